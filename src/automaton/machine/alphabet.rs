//! Symbols: the groups of letters that an automaton cannot tell apart.
//!
//! The engine reads one symbol for each letter, so `\w` or `\b` costs no more on ASCII text than
//! `[a-z]` does, and one table look-up more on other scripts.

use regex_syntax::hir::LookSet;

use super::look::{self, EDGE, Side, UNICODE_WORD, WORD};
use super::utf8;
use crate::automaton::{Class, ClassId, ILL_FORMED, Letter, Mode};

pub(crate) type Symbol = u32;

/// In [`Alphabet::byte_symbols`], a byte whose symbol depends on its neighbours. It lies past the
/// end of any table.
pub(crate) const WIDE: Symbol = Symbol::MAX;
/// Letters below this have their symbols in a plain table.
const TABLED: Letter = 0x800;
/// An alphabet with this many symbols has the whole basic plane in that table, as a search would be slow.
const MANY_SYMBOLS: Symbol = 256;
/// Past this much work, equivalent ranges of letters are left as different symbols.
const MERGE_WORK: usize = 1 << 24;

#[derive(Debug)]
struct SymbolInfo {
    /// One of its letters.
    letter: Letter,
    /// Whether any of its letters is outside ASCII.
    is_wide: bool,
    /// The symbol that stands for the same letters in transitions.
    plain: Symbol,
    /// How it looks from the position before it, and from the position after it.
    ahead: Side,
    behind: Side,
}

#[derive(Debug)]
pub(crate) struct Alphabet {
    pub mode: Mode,
    pub byte_symbols: [Symbol; 256],
    pub classes: Vec<Class>,
    first_members: Vec<u64>,
    /// For each class, its only symbol, if it has just one.
    sole_symbols: Vec<Option<Symbol>>,
    /// The first letter of each range of equivalent letters, and its symbol.
    ranges: Vec<(Letter, Symbol)>,
    /// For each 256 letters of the basic plane, the range that holds the first.
    pages: Vec<u32>,
    tabled: Vec<Symbol>,
    /// The last one stands for the end of the document.
    symbols: Vec<SymbolInfo>,
    plain_count: Symbol,
    looks: LookSet,
}

impl Alphabet {
    pub fn new(mode: Mode, classes: &[Class], looks: LookSet) -> Self {
        let distinctions = look::distinctions(looks);
        let all: Vec<&Class> = classes.iter().chain(distinctions.iter().map(|(_, class)| class)).collect();
        let ranges = partition(&all, if mode == Mode::Bytes { 0x100 } else { ILL_FORMED + 0x100 });

        let mut symbols = Vec::new();
        for (index, &(letter, plain)) in ranges.iter().enumerate() {
            if plain as usize == symbols.len() {
                let visible = distinctions.iter().filter(|(_, class)| class.contains(letter));
                let side = visible.fold(0, |side, (flag, _)| side | flag);
                symbols.push(SymbolInfo { letter, is_wide: false, plain, ahead: side, behind: side });
            }
            symbols[plain as usize].is_wide |= ranges.get(index + 1).is_none_or(|next| next.0 > 0x80);
        }
        let plain_count = symbols.len() as Symbol;
        // In bytes mode a byte of a character tells a Unicode word boundary nothing by itself. Each
        // symbol gets four variants, for whether a word character starts with it and ends with it.
        let has_variants = mode == Mode::Bytes && looks.contains_word_unicode();
        for variant in (0..4).filter(|_| has_variants) {
            let side = |bit: u32| if variant & bit == 0 { 0 } else { UNICODE_WORD };
            for plain in 0..plain_count {
                let letter = symbols[plain as usize].letter;
                symbols.push(SymbolInfo { letter, is_wide: true, plain, ahead: side(1), behind: side(2) });
            }
        }
        let edge = if looks.contains_anchor() { EDGE } else { 0 };
        symbols.push(SymbolInfo {
            letter: Letter::MAX,
            is_wide: false,
            plain: symbols.len() as Symbol,
            ahead: edge,
            behind: edge,
        });

        let range_of = |letter: Letter| ranges.partition_point(|&(first, _)| first <= letter) - 1;
        let end = if plain_count >= MANY_SYMBOLS && mode == Mode::Utf8 { 0x1_0000 } else { TABLED };
        let mut tabled = Vec::with_capacity(end as usize);
        for (index, &(_, symbol)) in ranges.iter().enumerate().take_while(|(_, range)| range.0 < end) {
            tabled.resize(ranges.get(index + 1).map_or(end, |next| next.0.min(end)) as usize, symbol);
        }
        let plain_bytes = if mode == Mode::Bytes && !has_variants { 0x100 } else { 0x80 };
        let sole_symbol = |class: &Class| {
            let covered =
                class.ranges().iter().flat_map(|&(first, last)| &ranges[range_of(first)..=range_of(last)]);
            // A class of many ranges gains nothing from being found by its symbol.
            let mut covered = covered.map(|&(_, symbol)| symbol);
            let first = covered.next()?;
            (covered.by_ref().take(8).all(|symbol| symbol == first) && covered.next().is_none())
                .then_some(first)
        };
        let first_members = |class: &Class| {
            symbols
                .iter()
                .take(64)
                .rev()
                .fold(0, |members, symbol| members << 1 | u64::from(class.contains(symbol.letter)))
        };
        Self {
            mode,
            byte_symbols: std::array::from_fn(|byte| if byte < plain_bytes { tabled[byte] } else { WIDE }),
            classes: classes.to_vec(),
            first_members: classes.iter().map(first_members).collect(),
            sole_symbols: classes.iter().map(sole_symbol).collect(),
            pages: (0..=0x100).map(|page| range_of(page << 8) as u32).collect(),
            ranges,
            tabled,
            symbols,
            plain_count,
            looks,
        }
    }

    /// The number of symbols, [`end`](Self::end) included.
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    /// The symbol at the end of the document, which is in no class.
    pub fn end(&self) -> Symbol {
        self.symbols.len() as Symbol - 1
    }

    pub fn contains(&self, class: ClassId, symbol: Symbol) -> bool {
        self.classes[class as usize].contains(self.symbols[symbol as usize].letter)
    }

    /// A bit for each of the first 64 symbols that is in `class`.
    pub(super) fn first_members(&self, class: ClassId) -> u64 {
        self.first_members[class as usize]
    }

    /// Whether `symbol` is that of some letter outside ASCII.
    pub fn is_wide(&self, symbol: Symbol) -> bool {
        self.symbols.get(symbol as usize).is_some_and(|symbol| symbol.is_wide)
    }

    pub fn allocated_bytes(&self) -> usize {
        let by_class = size_of_val(&*self.first_members) + size_of_val(&*self.sole_symbols);
        let by_letter = size_of_val(&*self.ranges) + size_of_val(&*self.pages) + size_of_val(&*self.tabled);
        size_of::<Self>()
            + Class::allocated_bytes(&self.classes)
            + by_class
            + by_letter
            + size_of_val(&*self.symbols)
    }

    pub(super) fn sole_symbol(&self, class: ClassId) -> Option<Symbol> {
        self.sole_symbols[class as usize]
    }

    #[inline]
    pub(super) fn plain(&self, symbol: Symbol) -> Symbol {
        if symbol < self.plain_count { symbol } else { self.symbols[symbol as usize].plain }
    }

    /// The symbol of the letter that starts at `position`, and that letter's length.
    #[inline(always)]
    pub fn symbol_at(&self, document: &[u8], position: usize) -> (Symbol, usize) {
        match self.byte_symbols[usize::from(document[position])] {
            WIDE => self.wide_symbol_at(document, position),
            symbol => (symbol, 1),
        }
    }

    /// The symbol of the letter that ends at `position`, and that letter's length.
    #[inline(always)]
    pub fn symbol_before(&self, document: &[u8], position: usize) -> (Symbol, usize) {
        match self.byte_symbols[usize::from(document[position - 1])] {
            WIDE => self.wide_symbol_before(document, position),
            symbol => (symbol, 1),
        }
    }

    #[inline(never)]
    fn wide_symbol_before(&self, document: &[u8], position: usize) -> (Symbol, usize) {
        self.wide_symbol_at(document, self.letter_start(document, position - 1))
    }

    #[inline]
    pub fn symbol_of(&self, letter: Letter) -> Symbol {
        self.tabled.get(letter as usize).copied().unwrap_or_else(|| self.search(letter))
    }

    /// The first letter of each range of equivalent letters, and its symbol.
    pub fn ranges(&self) -> &[(Letter, Symbol)] {
        &self.ranges
    }

    #[inline(always)]
    fn wide_symbol_at(&self, document: &[u8], position: usize) -> (Symbol, usize) {
        match utf8::short_letter_at(document, position) {
            Some(letter) if self.mode == Mode::Utf8 => (self.tabled[letter as usize], 2),
            _ => self.rare_symbol_at(document, position),
        }
    }

    #[inline(never)]
    fn rare_symbol_at(&self, document: &[u8], position: usize) -> (Symbol, usize) {
        if self.mode == Mode::Bytes {
            return (self.variant_at(document, position), 1);
        }
        let (letter, len) = utf8::letter_at(document, position);
        (self.symbol_of(letter), len)
    }

    fn search(&self, letter: Letter) -> Symbol {
        let page = (letter as usize >> 8).min(0x100);
        let end = self.pages.get(page + 1).map_or(self.ranges.len(), |&next| next as usize + 1);
        let ranges = &self.ranges[self.pages[page] as usize..end];
        ranges[ranges.partition_point(|&(first, _)| first <= letter) - 1].1
    }

    #[cold]
    fn variant_at(&self, document: &[u8], offset: usize) -> Symbol {
        let start = utf8::letter_start(document, offset);
        let (letter, len) = utf8::letter_at(document, start);
        let is_word = WORD.contains(letter);
        let variant = Symbol::from(is_word && offset == start)
            | Symbol::from(is_word && offset + 1 == start + len) << 1;
        self.tabled[usize::from(document[offset])] + (1 + variant) * self.plain_count
    }

    #[inline]
    fn letter_start(&self, document: &[u8], offset: usize) -> usize {
        if self.mode == Mode::Bytes { offset } else { utf8::letter_start(document, offset) }
    }

    /// The first position at or after the byte offset `offset`.
    #[inline]
    pub fn position_from(&self, document: &[u8], mut offset: usize) -> usize {
        while offset < document.len() && self.letter_start(document, offset) != offset {
            offset += 1;
        }
        offset
    }

    /// What assertions see behind `position`.
    #[inline]
    pub fn side_before(&self, document: &[u8], position: usize) -> Side {
        if self.looks.is_empty() {
            return 0;
        }
        self.side_after(if position == 0 { self.end() } else { self.symbol_before(document, position).0 })
    }

    /// What assertions see behind them once `symbol` is read.
    pub fn side_after(&self, symbol: Symbol) -> Side {
        self.symbols[symbol as usize].behind
    }

    /// What assertions see of `symbol` from before it and from after it.
    pub fn sides(&self, symbol: Symbol) -> (Side, Side) {
        (self.symbols[symbol as usize].ahead, self.side_after(symbol))
    }

    /// The automaton's assertions that hold at `position`.
    pub(super) fn holding_at(&self, document: &[u8], position: usize) -> LookSet {
        let ahead = if position < document.len() { self.symbol_at(document, position).0 } else { self.end() };
        self.holding(self.side_before(document, position), ahead)
    }

    /// The automaton's assertions that hold between `behind` and `symbol`.
    #[inline]
    pub fn holding(&self, behind: Side, symbol: Symbol) -> LookSet {
        if self.looks.is_empty() {
            return self.looks;
        }
        look::holding(self.looks, behind, self.symbols[symbol as usize].ahead)
    }
}

/// Cuts the letters below `end` into ranges that no class splits. Ranges that lie in the same
/// classes get the same symbol, and symbols are numbered by their first letters.
fn partition(classes: &[&Class], end: Letter) -> Vec<(Letter, Symbol)> {
    let bounds = classes.iter().flat_map(|class| class.ranges()).flat_map(|&(first, last)| [first, last + 1]);
    let mut firsts: Vec<Letter> = bounds.chain([0]).filter(|&letter| letter < end).collect();
    firsts.sort();
    firsts.dedup();

    let mut groups = vec![0; firsts.len()];
    // For each group: the last class that split it, and the group that its inside became.
    let mut splits = vec![(usize::MAX, 0)];
    let mut work = 0;
    for (number, class) in classes.iter().enumerate() {
        let mut range = 0;
        for &(first, last) in class.ranges() {
            if firsts.get(range + 1) == Some(&first) {
                range += 1;
            } else {
                range += firsts[range..].partition_point(|&letter| letter < first);
            }
            while firsts.get(range).is_some_and(|&letter| letter <= last) {
                let group = groups[range];
                if splits[group].0 != number {
                    splits[group] = (number, splits.len());
                    splits.push((usize::MAX, 0));
                }
                groups[range] = splits[group].1;
                range += 1;
                work += 1;
            }
        }
        if work > MERGE_WORK || splits.len() > MERGE_WORK / 16 {
            return firsts.into_iter().zip(0..).collect();
        }
    }

    let mut symbols = vec![None; splits.len()];
    let mut numbers = 0..;
    let mut symbol_of =
        |group: usize| *symbols[group].get_or_insert_with(|| numbers.next().unwrap_or_default());
    firsts.into_iter().zip(groups).map(|(first, group)| (first, symbol_of(group))).collect()
}
