//! One byte for each letter.
//!
//! A letter of one byte is its own code, so ASCII text is read in place. Any other letter's code is
//! 128 plus its symbol.

use std::cell::OnceCell;
use std::hint::select_unpredictable;
use std::sync::Arc;

use crate::automaton::Mode;
use crate::automaton::machine::{Alphabet, Symbol, WIDE};
use crate::scan::vector::{Kernels, WORD};
use crate::util::bits::ones;

const FIRST_WIDE_CODE: usize = 0x80;
/// The characters of one or two bytes.
const SHORT_LETTERS: usize = 0x800;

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

/// Reads a word of text at once where it can. A branch on each letter's length would be mispredicted
/// at every space between Cyrillic or Greek words.
#[derive(Debug)]
pub(super) struct Reader {
    pub alphabet: Arc<Alphabet>,
    pub kernels: Kernels,
    short_codes: OnceCell<Box<[u8; SHORT_LETTERS]>>,
}

impl Reader {
    pub fn new(alphabet: Arc<Alphabet>, kernels: Kernels) -> Self {
        Self { alphabet, kernels, short_codes: OnceCell::new() }
    }

    /// A bit for the start of each of the first letters of `text`, which is not empty, and their bytes.
    #[inline(always)]
    pub fn starts(&self, text: &[u8]) -> (u64, usize) {
        let (mut starts, mut len) = self.short_characters(text).unwrap_or((0, 0));
        while len < WORD.min(text.len()) {
            starts |= 1 << len;
            len += self.alphabet.letter_len(text, len);
        }
        (starts, len)
    }
    /// As [`Kernels::short_characters`], if `text` starts with any and has a byte to spare.
    #[inline(always)]
    fn short_characters(&self, text: &[u8]) -> Option<(u64, usize)> {
        let may_start = text.len() > WORD && text[0] < 0xE0 && self.alphabet.mode == Mode::Utf8;
        let word = text.first_chunk().filter(|_| may_start)?;
        Some(self.kernels.short_characters(word)).filter(|&(_, len)| len > 0)
    }

    /// Fills `codes` from `offset` on, and returns the number of letters and the offset after them.
    #[inline(always)]
    pub fn encode(&self, document: &[u8], mut offset: usize, codes: &mut [u8]) -> (usize, usize) {
        let mut len = 0;
        while len < codes.len() && offset < document.len() {
            let text = &document[offset..];
            if let Some(room) = codes[len..].first_chunk_mut()
                && let Some((starts, bytes)) = self.short_characters(text)
            {
                len += self.encode_short(text, starts, room);
                offset += bytes;
                continue;
            }
            let (symbol, bytes) = self.alphabet.symbol_at(document, offset);
            let is_wide = self.alphabet.byte_symbols[usize::from(text[0])] == WIDE;
            codes[len] = if is_wide { wide_code(symbol) } else { text[0] };
            (len, offset) = (len + 1, offset + bytes);
        }
        (len, offset)
    }

    #[inline(always)]
    fn encode_short(&self, text: &[u8], starts: u64, codes: &mut [u8; WORD]) -> usize {
        let text = &text[..WORD + 1];
        if starts == u64::MAX {
            codes.copy_from_slice(&text[..WORD]);
            return WORD;
        }
        let table = self.short_codes.get_or_init(|| {
            let code = |letter| {
                if letter < 0x80 { letter as u8 } else { wide_code(self.alphabet.short_symbol(letter as _)) }
            };
            Box::new(std::array::from_fn(code))
        });
        let mut len = 0;
        for start in ones(starts) {
            let [first, second] = [0, 1].map(|at| usize::from(text[start % WORD + at]));
            let pair = (first & 0x1F) << 6 | second & 0x3F;
            codes[len % WORD] = table[select_unpredictable(first < 0x80, first, pair) % SHORT_LETTERS];
            len += 1;
        }
        len
    }
}

fn wide_code(symbol: Symbol) -> u8 {
    (FIRST_WIDE_CODE + symbol as usize) as u8
}
