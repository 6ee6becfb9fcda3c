//! A document as one byte for each letter, in stretches of a fixed number of letters.
//!
//! A letter of one byte is its own code, so ASCII text is read in place. Any other letter's code is
//! 128 plus its symbol.

use std::sync::Arc;

use crate::automaton::Mode;
use crate::automaton::machine::{Alphabet, Side, Symbol, WIDE};
use crate::scan::vector::{Kernels, WORD};
use crate::util::{Meter, Metered};

const FIRST_WIDE_CODE: usize = 0x80;

pub(super) fn has_codes(alphabet: &Alphabet) -> bool {
    !alphabet.byte_symbols.contains(&WIDE) || alphabet.len() <= 0x100 - FIRST_WIDE_CODE
}

/// The symbol of `code`, if any letter has it.
pub(super) fn symbol_of(alphabet: &Alphabet, code: u8) -> Option<Symbol> {
    match alphabet.byte_symbols[usize::from(code)] {
        WIDE => {
            Some(Symbol::from(code) - FIRST_WIDE_CODE as Symbol).filter(|&symbol| alphabet.is_wide(symbol))
        }
        symbol => Some(symbol),
    }
}

pub(super) struct Stretch<'a> {
    /// Its codes and one word more, padded past the document's end.
    pub codes: &'a [u8],
    /// How many of those are letters.
    pub len: usize,
    /// Where it starts in the document, and what stands before it.
    pub offset: usize,
    pub behind: Side,
}

#[derive(Debug)]
pub(crate) struct Letters {
    alphabet: Arc<Alphabet>,
    stretch_len: usize,
    /// The offset of each stretch, and whether its letters are all single bytes.
    stretches: Vec<(usize, bool)>,
    /// The offset of the next stretch, if the end is still to come.
    next: Option<usize>,
    codes: Vec<u8>,
}

impl Letters {
    pub(super) fn new(alphabet: Arc<Alphabet>, stretch_len: usize) -> Self {
        Self {
            alphabet,
            stretch_len,
            stretches: Vec::new(),
            next: Some(0),
            codes: vec![0; stretch_len + WORD],
        }
    }

    pub(super) fn free(self, meter: &mut Meter) {
        meter.free(self.stretches);
    }

    pub(super) fn next_stretch<'a>(
        &'a mut self,
        document: &'a [u8],
        kernels: Kernels,
        meter: &mut Meter,
    ) -> Metered<Option<Stretch<'a>>> {
        let Some(offset) = self.next else { return Ok(None) };
        let (alphabet, own) = (&*self.alphabet, self.stretch_len);
        let in_place = document.get(offset..offset + own + WORD);
        let (codes, len, end) = match in_place
            .filter(|bytes| !alphabet.byte_symbols.ends_with(&[WIDE]) || kernels.is_ascii(bytes))
        {
            Some(bytes) => (bytes, bytes.len(), offset + own),
            None => {
                let (len, end) = encode(alphabet, document, offset, &mut self.codes[..own]);
                let (more, _) = encode(alphabet, document, end, &mut self.codes[own..]);
                (&self.codes[..], len + more, end)
            }
        };
        meter.push(&mut self.stretches, (offset, end - offset == len.min(own)))?;
        self.next = (len >= own).then_some(end);
        Ok(Some(Stretch { codes, len, offset, behind: alphabet.side_before(document, offset) }))
    }

    /// Whether each letter is one byte, so that positions are byte offsets already.
    pub fn are_bytes(&self) -> bool {
        self.alphabet.mode == Mode::Bytes || self.stretches.iter().all(|&(_, is_plain)| is_plain)
    }

    /// The position of the first letter of the stretch that holds `position`. It sets `offsets` to
    /// the byte offset of each position in that stretch.
    pub fn locate(
        &self,
        document: &[u8],
        position: u64,
        offsets: &mut Vec<u64>,
        meter: &mut Meter,
    ) -> Metered<u64> {
        let number = position as usize / self.stretch_len;
        let (start, is_plain) = self.stretches[number];
        offsets.clear();
        meter.reserve(offsets, self.stretch_len + 1)?;
        meter.spend(self.stretch_len)?;
        if is_plain {
            offsets.extend((start as u64..).take(self.stretch_len));
        } else {
            let (mut offset, end) =
                (start, self.stretches.get(number + 1).map_or(document.len(), |next| next.0));
            while offset < end {
                offsets.push(offset as u64);
                offset += self.alphabet.letter_len(document, offset);
            }
            offsets.push(end as u64);
        }
        Ok((number * self.stretch_len) as u64)
    }
}

/// Fills `codes` from `offset` on, and returns the number of letters and the offset after them.
fn encode(alphabet: &Alphabet, document: &[u8], mut offset: usize, codes: &mut [u8]) -> (usize, usize) {
    let mut len = 0;
    while len < codes.len() && offset < document.len() {
        let byte = document[offset];
        if alphabet.byte_symbols[usize::from(byte)] == WIDE {
            let (symbol, bytes) = alphabet.symbol_at(document, offset);
            codes[len] = (FIRST_WIDE_CODE + symbol as usize) as u8;
            (len, offset) = (len + 1, offset + bytes);
        } else if let Some((bytes, codes)) =
            document[offset..].first_chunk::<16>().zip(codes[len..].first_chunk_mut())
            && bytes.is_ascii()
        {
            *codes = *bytes;
            (len, offset) = (len + 16, offset + 16);
        } else {
            codes[len] = byte;
            (len, offset) = (len + 1, offset + 1);
        }
    }
    (len, offset)
}
