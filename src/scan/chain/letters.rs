//! A document as one byte for each letter, in stretches of a fixed number of letters.

use std::sync::Arc;

use super::codes::Reader;
use crate::automaton::Mode;
use crate::automaton::machine::{Alphabet, Side, WIDE};
use crate::scan::vector::{Kernels, WORD};
use crate::util::bits::ones;
use crate::util::{Meter, Metered};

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
    reader: Reader,
    stretch_len: usize,
    /// The offset of each stretch, and whether its letters are all single bytes.
    stretches: Vec<(usize, bool)>,
    /// The offset of the next stretch, if the end is still to come.
    next: Option<usize>,
    codes: Vec<u8>,
}

impl Letters {
    pub(super) fn new(alphabet: Arc<Alphabet>, kernels: Kernels, stretch_len: usize) -> Self {
        Self {
            reader: Reader::new(alphabet, kernels),
            stretch_len,
            stretches: Vec::new(),
            next: Some(0),
            codes: vec![0; stretch_len + WORD],
        }
    }

    pub(super) fn free(self, meter: &mut Meter) {
        meter.free(self.stretches);
    }

    #[inline(always)]
    pub(super) fn next_stretch<'a>(
        &'a mut self,
        document: &'a [u8],
        meter: &mut Meter,
    ) -> Metered<Option<Stretch<'a>>> {
        let Some(offset) = self.next else { return Ok(None) };
        let (reader @ Reader { alphabet, kernels, .. }, own) = (&self.reader, self.stretch_len);
        let in_place = document.get(offset..offset + own + WORD);
        let (codes, len, end) = match in_place
            .filter(|bytes| !alphabet.byte_symbols.ends_with(&[WIDE]) || kernels.is_ascii(bytes))
        {
            Some(bytes) => (bytes, bytes.len(), offset + own),
            None => {
                let (len, end) = reader.encode(document, offset, &mut self.codes[..own]);
                let (more, _) = reader.encode(document, end, &mut self.codes[own..]);
                (&self.codes[..], len + more, end)
            }
        };
        meter.push(&mut self.stretches, (offset, end - offset == len.min(own)))?;
        self.next = (len >= own).then_some(end);
        Ok(Some(Stretch { codes, len, offset, behind: alphabet.side_before(document, offset) }))
    }

    /// Whether each letter is one byte, so that positions are byte offsets already.
    pub fn are_bytes(&self) -> bool {
        self.reader.alphabet.mode == Mode::Bytes || self.stretches.iter().all(|&(_, is_plain)| is_plain)
    }

    /// Fills `blocks` with the stretch that holds `position`.
    #[inline(always)]
    fn cut(&self, document: &[u8], position: u64, blocks: &mut Vec<Block>, meter: &mut Meter) -> Metered {
        let number = position as usize / self.stretch_len;
        let end = self.stretches.get(number + 1).map_or(document.len(), |next| next.0);
        let (mut first, mut offset) = ((number * self.stretch_len) as u64, self.stretches[number].0);
        while offset < end {
            let (starts, len) = self.reader.starts(&document[offset..end]);
            meter.push(blocks, Block { first, offset, starts })?;
            (first, offset) = (first + u64::from(starts.count_ones()), offset + len);
        }
        meter.push(blocks, Block { first, offset, starts: 1 })?;
        meter.spend(self.stretch_len / 8)
    }
}

/// The letters that start within a word of bytes.
#[derive(Clone, Copy)]
struct Block {
    /// The position of the first.
    first: u64,
    offset: usize,
    starts: u64,
}

/// Finds the byte offsets of descending positions, and reads only the stretches that hold one.
#[derive(Default)]
pub(crate) struct Locator {
    /// What is left of the present stretch.
    blocks: Vec<Block>,
}

impl Locator {
    /// Sets `offsets` to those of some positions around `position`, and returns the first of these.
    /// The next call must be for a position before that.
    #[inline(always)]
    pub fn locate(
        &mut self,
        letters: &Letters,
        document: &[u8],
        position: u64,
        offsets: &mut [u64; WORD],
        meter: &mut Meter,
    ) -> Metered<u64> {
        loop {
            match self.blocks.pop() {
                None => letters.cut(document, position, &mut self.blocks, meter)?,
                Some(block) if block.first > position => {}
                Some(Block { first, offset, starts }) => {
                    offsets
                        .iter_mut()
                        .zip(ones(starts))
                        .for_each(|(at, start)| *at = (offset + start) as u64);
                    return meter.spend(WORD).map(|()| first);
                }
            }
        }
    }

    pub fn free(self, meter: &mut Meter) {
        meter.free(self.blocks);
    }
}
