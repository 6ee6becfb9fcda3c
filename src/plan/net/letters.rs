//! One byte for each letter, so that vector instructions can test 32 letters at once.
//!
//! That byte is the letter's *code*. A letter of one byte is its own code, so ASCII text is read in
//! place. Any other letter is *wide*, and the codes from 128 up stand for the symbols of wide letters.

use std::hint::select_unpredictable;
use std::sync::OnceLock;

use super::conditions::LetterSet;
use crate::automaton::machine::{Alphabet, LookSet, Symbol, WIDE, look};
use crate::syntax::{Class, Letter, Mode};
use crate::util::capacity_bytes;
use crate::vector::{Bank, ByteTable, PairTable};

const WIDE_CODES: usize = 128;
/// The most wide characters that a [`Spelling`] searches for.
const MAX_EXCEPTIONS: usize = 6;

#[derive(Debug)]
pub(crate) struct Coding {
    pub alphabet: Alphabet,
    /// The symbols that wide letters have.
    wide_symbols: Vec<Symbol>,
    /// The code of each of those, by symbol. If there are more than 128, some share a code.
    codes: Vec<u8>,
    /// It is made for the first text that is not ASCII.
    table: OnceLock<CodeTable>,
}

impl Coding {
    pub(super) fn new(mode: Mode, classes: &[Class], looks: LookSet) -> Self {
        let alphabet = Alphabet::new(mode, classes, looks);
        let has_wide_letters = alphabet.byte_symbols.contains(&WIDE);
        let wide_symbols: Vec<_> =
            (0..alphabet.end()).filter(|&symbol| has_wide_letters && alphabet.is_wide(symbol)).collect();
        let mut codes = vec![0; alphabet.len()];
        for (rank, &symbol) in wide_symbols.iter().enumerate() {
            codes[symbol as usize] = (WIDE_CODES + rank % WIDE_CODES) as u8;
        }
        Self { alphabet, wide_symbols, codes, table: OnceLock::new() }
    }

    pub fn has_wide_letters(&self) -> bool {
        !self.wide_symbols.is_empty()
    }

    /// The code of the letter that starts at `offset`.
    pub fn code_at(&self, document: &[u8], offset: usize) -> u8 {
        match self.alphabet.byte_symbols[usize::from(document[offset])] {
            WIDE => self.codes[self.alphabet.symbol_at(document, offset).0 as usize],
            _ => document[offset],
        }
    }

    /// For UTF-8 mode only.
    pub fn table(&self) -> &CodeTable {
        self.table.get_or_init(|| CodeTable::new(self))
    }

    pub fn allocated_bytes(&self) -> usize {
        let tables = capacity_bytes(&self.wide_symbols) + capacity_bytes(&self.codes);
        tables + self.alphabet.allocated_bytes() + self.table.get().map_or(0, CodeTable::allocated_bytes)
    }
}

/// The codes of well-formed characters of two and three bytes, looked up by those bytes.
#[derive(Debug)]
pub(crate) struct CodeTable {
    /// By the low six bits of the first two bytes: a code, or from 256 up the number of a block. An entry
    /// past the last block is for characters of four bytes.
    pairs: Box<[u16; 1 << 12]>,
    /// By the low six bits of the third byte.
    blocks: Vec<[u8; 64]>,
    /// The codes among `pairs`, and 0 for its other entries.
    pub by_two_bytes: Box<PairTable>,
}

impl CodeTable {
    fn new(coding: &Coding) -> Self {
        let (mut pairs, mut blocks) = (Box::new([u16::MAX; 1 << 12]), Vec::new());
        let code = |letter: usize| coding.codes[coding.alphabet.symbol_of(letter as Letter) as usize];
        (0x80..0x800).for_each(|letter| pairs[letter] = code(letter).into());
        let mut ranges = coding.alphabet.ranges();
        for first in (0x800..0x1_0000).step_by(64) {
            while ranges.get(1).is_some_and(|next| next.0 as usize <= first) {
                ranges = &ranges[1..];
            }
            let mut block = [coding.codes[ranges[0].1 as usize]; 64];
            let inside = ranges[1..].iter().take_while(|next| (next.0 as usize) < first + 64);
            let splits = inside
                .map(|&(letter, symbol)| block[letter as usize - first..].fill(coding.codes[symbol as usize]))
                .count();
            pairs[0x800 + first / 64] = if splits == 0 { block[0].into() } else { 256 + blocks.len() as u16 };
            blocks.extend((splits > 0).then_some(block));
        }
        let mut by_two_bytes = Box::new([[0; 64]; 64]);
        for (code, &entry) in by_two_bytes.as_flattened_mut().iter_mut().zip(&*pairs) {
            *code = u8::try_from(entry).unwrap_or(0);
        }
        Self { pairs, blocks, by_two_bytes }
    }

    /// The code of the character that `bytes` start with, unless it has four bytes.
    #[inline(always)]
    pub fn code(&self, bytes: [u8; 3]) -> Option<u8> {
        let [first, second, third] = bytes.map(usize::from);
        let wide = self.pairs[(first & 0x3F) << 6 | second & 0x3F];
        // A branch here would be mispredicted at every space between Cyrillic or Greek words.
        let entry = select_unpredictable(first < 0x80, first, wide.into());
        u8::try_from(entry).ok().or_else(|| Some(self.blocks.get(entry - 256)?[third & 0x3F]))
    }

    fn allocated_bytes(&self) -> usize {
        size_of_val(&*self.pairs) + size_of::<PairTable>() + capacity_bytes(&self.blocks)
    }
}

/// A set of letters, as a set of codes.
#[derive(Debug)]
pub(crate) struct LetterTest {
    set: LetterSet,
    pub codes: ByteTable,
    /// The same, for text that is all ASCII.
    pub ascii: ByteTable,
    /// If not, symbols share codes, and a wide letter that passes must be [looked up](Self::contains).
    pub is_exact: bool,
    pub has_all_ascii: bool,
    pub spelling: Option<Spelling>,
}

/// A class that treats all but a few wide characters alike, such as `[^《》]` or `.`. It can be found in
/// well-formed UTF-8 without the cost of working out the codes.
#[derive(Debug)]
pub(crate) struct Spelling {
    /// The first bytes of the members, but for the exceptions.
    pub first_bytes: ByteTable,
    /// The bytes of each character for which `first_bytes` is wrong.
    pub exceptions: Vec<Bank>,
}

impl LetterTest {
    pub(super) fn new(set: LetterSet, coding: &Coding) -> Self {
        let alphabet = &coding.alphabet;
        let class = match set {
            LetterSet::Class(class) if alphabet.mode == Mode::Utf8 => Some(&alphabet.classes[class as usize]),
            _ => None,
        };
        let mut members =
            alphabet.byte_symbols.map(|symbol| symbol != WIDE && contains(set, alphabet, symbol));
        let mut add = |symbol: Symbol| members[usize::from(coding.codes[symbol as usize])] = true;
        let is_exact = coding.wide_symbols.len() <= WIDE_CODES;
        if is_exact {
            coding
                .wide_symbols
                .iter()
                .filter(|&&symbol| contains(set, alphabet, symbol))
                .for_each(|&symbol| add(symbol));
        } else if let Some(class) = class.filter(|class| class.len() <= 2 * WIDE_CODES) {
            class
                .letters()
                .filter(|&letter| letter >= 0x80)
                .for_each(|letter| add(alphabet.symbol_of(letter)));
        } else {
            members[WIDE_CODES..].fill(true);
        }
        let codes = ByteTable::new(|code| members[usize::from(code)]);
        Self {
            set,
            codes,
            ascii: codes.for_ascii(),
            is_exact: is_exact || !members[WIDE_CODES..].contains(&true),
            has_all_ascii: !members[..0x80].contains(&false),
            spelling: class.and_then(Spelling::new),
        }
    }

    pub fn contains(&self, alphabet: &Alphabet, symbol: Symbol) -> bool {
        contains(self.set, alphabet, symbol)
    }

    /// The set as a class of the pattern, if it is one.
    pub fn class<'a>(&self, coding: &'a Coding) -> Option<&'a Class> {
        if let LetterSet::Class(class) = self.set {
            Some(&coding.alphabet.classes[class as usize])
        } else {
            None
        }
    }
}

fn contains(set: LetterSet, alphabet: &Alphabet, symbol: Symbol) -> bool {
    match set {
        LetterSet::Class(class) => alphabet.contains(class, symbol),
        LetterSet::WordStarts => alphabet.sides(symbol).0 & look::UNICODE_WORD != 0,
        LetterSet::WordEnds => alphabet.sides(symbol).1 & look::UNICODE_WORD != 0,
    }
}

impl Spelling {
    fn new(class: &Class) -> Option<Self> {
        if class.ranges().len() > 0x40 + MAX_EXCEPTIONS {
            return None;
        }
        let wide = Class::new([(0x80, 0xD7FF), (0xE000, Letter::from(char::MAX))]);
        let (inside, outside) = (wide.intersection(class), wide.difference(class));
        let has_most = inside.len() > outside.len();
        let exceptions =
            Some(if has_most { outside } else { inside }).filter(|few| few.len() <= MAX_EXCEPTIONS)?;
        let bytes = |letter: char| Bank::Exact(letter.encode_utf8(&mut [0; 4]).bytes().enumerate().collect());
        Some(Self {
            first_bytes: ByteTable::new(
                |byte| if byte.is_ascii() { class.contains(byte.into()) } else { has_most },
            ),
            exceptions: exceptions.letters().filter_map(char::from_u32).map(bytes).collect(),
        })
    }
}
