//! One byte for each letter, so that vector instructions can test many letters at once.
//!
//! That byte is the letter's *code*. A letter of one byte is its own code, so ASCII text is read in place. Any other
//! letter is *wide*, and gets a code from 128 up for its *symbol*: the group of letters that the pattern cannot tell
//! from it. If all the characters that start with some byte have one symbol, that byte can be their code too.

use std::sync::OnceLock;

use crate::automaton::machine::{Alphabet, LookSet, Symbol, WIDE, look, utf8};
use crate::syntax::{Class, ClassId, Letter, Mode};
use crate::util::capacity_bytes;
use crate::vector::ByteTable;

const WIDE_CODES: usize = 128;
/// The bytes from 128 to 191 start no character. First bytes can be codes only if these 64 suffice for all symbols.
const FREE_CODES: usize = 64;

#[derive(Debug)]
pub(crate) struct Coding {
    pub alphabet: Alphabet,
    /// The symbols that wide letters have.
    wide_symbols: Vec<Symbol>,
    /// For each wide symbol, its code. If there are more than 128, some share a code.
    codes: Vec<u8>,
    /// The first bytes that are codes themselves, each with the symbol that all its characters have.
    deciding: Vec<(u8, Symbol)>,
    /// The other bytes from 128 up, whose letters must be looked up.
    pub undecided: ByteTable,
    pub non_ascii: ByteTable,
    /// Made on first use, as ASCII text does not need it.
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
        let first_bytes = (0xC2..=0xF4).filter(|_| mode == Mode::Utf8 && wide_symbols.len() <= FREE_CODES);
        let deciding: Vec<_> =
            first_bytes.filter_map(|byte| Some((byte, only_symbol(&alphabet, byte)?))).collect();
        let undecided =
            (0x80..=u8::MAX).filter(|&byte| deciding.binary_search_by_key(&byte, |entry| entry.0).is_err());
        let (undecided, non_ascii) = (ByteTable::of_bytes(undecided), ByteTable::of_bytes(0x80..=u8::MAX));
        Self { alphabet, wide_symbols, codes, deciding, undecided, non_ascii, table: OnceLock::new() }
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

/// The symbol of the characters that start with `first_byte`, if they all have one.
fn only_symbol(alphabet: &Alphabet, first_byte: u8) -> Option<Symbol> {
    let letters = utf8::letters_starting_with(first_byte);
    let range_of = |letter: &Letter| alphabet.ranges().partition_point(|range| range.0 <= *letter);
    (range_of(letters.start()) == range_of(letters.end())).then(|| alphabet.symbol_of(*letters.start()))
}

/// The codes of well-formed wide characters, in rows that are indexed by the low six bits of a byte. An entry of 0 says
/// that the code depends on a later byte.
#[derive(Debug)]
pub(crate) struct CodeTable {
    /// For each first byte, a row for the second.
    by_second: Box<[[u8; 64]; 64]>,
    /// For each first and second byte, the index of a row for the third. Row 0, the default, is all 0.
    third_rows: Box<[[u16; 64]; 64]>,
    by_third: Vec<[u8; 64]>,
}

impl CodeTable {
    fn new(coding: &Coding) -> Self {
        let (mut by_second, mut third_rows) = (Box::new([[0; 64]; 64]), Box::new([[0; 64]; 64]));
        let (seconds, mut by_third) = (by_second.as_flattened_mut(), vec![[0; 64]]);
        let code = |symbol: Symbol| coding.codes[symbol as usize];
        (0x80..0x800).for_each(|letter| seconds[letter] = code(coding.alphabet.symbol_of(letter as Letter)));
        let mut ranges = coding.alphabet.ranges();
        for first in (0x800..0x1_0000).step_by(64) {
            while ranges.get(1).is_some_and(|next| next.0 as usize <= first) {
                ranges = &ranges[1..];
            }
            let (mut row, prefix) = ([code(ranges[0].1); 64], 0x800 + first / 64);
            let inside = ranges[1..].iter().take_while(|next| (next.0 as usize) < first + 64);
            if inside.map(|&(letter, symbol)| row[letter as usize - first..].fill(code(symbol))).count() == 0
            {
                seconds[prefix] = row[0];
            } else {
                third_rows.as_flattened_mut()[prefix] = by_third.len() as u16;
                by_third.push(row);
            }
        }
        Self { by_second, third_rows, by_third }
    }

    #[inline(always)]
    pub fn by_second(&self, first: u8) -> &[u8; 64] {
        &self.by_second[usize::from(first) % 64]
    }

    #[inline(always)]
    pub fn by_third(&self, first: u8, second: u8) -> &[u8; 64] {
        &self.by_third[usize::from(self.third_rows[usize::from(first) % 64][usize::from(second) % 64])]
    }

    /// The code of the wide character that `bytes` start with, or 0 if it has four bytes.
    #[inline(always)]
    pub fn code(&self, [first, second, third]: [u8; 3]) -> u8 {
        self.by_second(first)[usize::from(second) % 64]
            | self.by_third(first, second)[usize::from(third) % 64]
    }

    fn allocated_bytes(&self) -> usize {
        size_of_val(&*self.by_second) + size_of_val(&*self.third_rows) + capacity_bytes(&self.by_third)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LetterSet {
    Class(ClassId),
    /// In bytes mode, the bytes that start a Unicode word character, and those that end one.
    WordStarts,
    WordEnds,
}

/// A set of letters, as a set of codes.
#[derive(Debug)]
pub(crate) struct LetterTest {
    pub(super) set: LetterSet,
    pub codes: ByteTable,
    /// A table that is quicker to use, and right for ASCII codes only.
    pub ascii: ByteTable,
    /// Whether `codes` alone decides. If not, a wide letter that passes must be [looked up](Self::contains) by symbol.
    pub is_exact: bool,
    pub has_all_ascii: bool,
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
            coding.wide_symbols.iter().copied().filter(|&wide| contains(set, alphabet, wide)).for_each(add);
        } else if let Some(class) = class.filter(|class| class.len() <= 2 * WIDE_CODES) {
            class.letters().filter(|&letter| letter >= 0x80).for_each(|wide| add(alphabet.symbol_of(wide)));
        } else {
            members[WIDE_CODES..].fill(true);
        }
        for &(byte, symbol) in &coding.deciding {
            members[usize::from(byte)] = members[usize::from(coding.codes[symbol as usize])];
        }
        let codes = ByteTable::new(|code| members[usize::from(code)]);
        Self {
            set,
            codes,
            ascii: codes.for_ascii(),
            is_exact: is_exact || !members[WIDE_CODES..].contains(&true),
            has_all_ascii: !members[..0x80].contains(&false),
        }
    }

    pub fn contains(&self, alphabet: &Alphabet, symbol: Symbol) -> bool {
        contains(self.set, alphabet, symbol)
    }
}

fn contains(set: LetterSet, alphabet: &Alphabet, symbol: Symbol) -> bool {
    match set {
        LetterSet::Class(class) => alphabet.contains(class, symbol),
        LetterSet::WordStarts => alphabet.sides(symbol).0 & look::UNICODE_WORD != 0,
        LetterSet::WordEnds => alphabet.sides(symbol).1 & look::UNICODE_WORD != 0,
    }
}
