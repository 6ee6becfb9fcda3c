//! For each test of a chain, the positions of one stretch at which it holds.

use super::codes::symbol_of;
use super::letters::Stretch;
use crate::automaton::chain::Test;
use crate::automaton::machine::{Alphabet, Side, Symbol};
use crate::scan::vector::{ByteTable, Kernels, WORD};

enum Rule {
    Letter(ByteTable),
    /// The pairs of kinds, behind and ahead, between which an assertion holds.
    Look(Vec<(usize, usize)>),
}

/// The letters that look alike to assertions.
struct Kind {
    behind: Side,
    codes: ByteTable,
    /// Whether the end of the document looks so too.
    has_end: bool,
    column: Vec<u64>,
}

/// Each column is a word longer than a stretch, and is worked out when it is first asked for.
pub(super) struct Columns {
    kernels: Kernels,
    rules: Vec<Rule>,
    columns: Vec<Vec<u64>>,
    is_current: Vec<bool>,
    kinds: Vec<Kind>,
    kinds_are_current: bool,
}

impl Columns {
    pub fn new(alphabet: &Alphabet, tests: &[Test], words: usize, kernels: Kernels) -> Self {
        let table = |holds: &dyn Fn(Symbol) -> bool| {
            let members: Vec<bool> = (0..alphabet.len().min(0x200) as Symbol).map(holds).collect();
            ByteTable::new(|code| symbol_of(alphabet, code).is_some_and(|symbol| members[symbol as usize]))
        };
        let mut examples: Vec<(_, Symbol)> =
            (0..=alphabet.end()).map(|symbol| (alphabet.sides(symbol), symbol)).collect();
        examples.sort_unstable();
        examples.dedup_by_key(|example| example.0);
        let rule = |test: &Test| match *test {
            Test::Letter(class) => Rule::Letter(table(&|symbol| alphabet.contains(class, symbol))),
            Test::Look(look) => {
                let pairs = (0..examples.len())
                    .flat_map(|behind| (0..examples.len()).map(move |ahead| (behind, ahead)));
                let holds = |&(behind, ahead): &(usize, usize)| {
                    alphabet
                        .holding(alphabet.side_after(examples[behind].1), examples[ahead].1)
                        .contains(look)
                };
                Rule::Look(pairs.filter(holds).collect())
            }
        };
        let kind = |&(sides, example): &(_, Symbol)| Kind {
            behind: alphabet.side_after(example),
            codes: table(&|symbol| alphabet.sides(symbol) == sides),
            has_end: alphabet.sides(alphabet.end()) == sides,
            column: vec![0; words + 1],
        };
        Self {
            kernels,
            rules: tests.iter().map(rule).collect(),
            columns: vec![vec![0; words + 1]; tests.len()],
            is_current: vec![false; tests.len()],
            kinds: examples.iter().map(kind).collect(),
            kinds_are_current: false,
        }
    }

    /// Forgets the last stretch.
    pub fn begin(&mut self) {
        self.is_current.fill(false);
        self.kinds_are_current = false;
    }

    #[inline(always)]
    pub fn get(&mut self, test: usize, stretch: &Stretch) -> &[u64] {
        let column = &mut self.columns[test];
        if std::mem::replace(&mut self.is_current[test], true) {
            return column;
        }
        let classify = |table: &ByteTable, column: &mut [u64]| {
            self.kernels.classify(table, stretch.codes, column);
            clear_from(column, stretch.len);
        };
        match &self.rules[test] {
            Rule::Letter(table) => classify(table, column),
            Rule::Look(pairs) => {
                for kind in self.kinds.iter_mut().filter(|_| !self.kinds_are_current) {
                    classify(&kind.codes, &mut kind.column);
                    if let Some(word) = kind.column.get_mut(stretch.len / WORD) {
                        *word |= u64::from(kind.has_end) << (stretch.len % WORD);
                    }
                }
                self.kinds_are_current = true;
                column.fill(0);
                for &(behind, ahead) in pairs {
                    let (behind, ahead) = (&self.kinds[behind], &self.kinds[ahead].column);
                    column[0] |=
                        (behind.column[0] << 1 | u64::from(behind.behind == stretch.behind)) & ahead[0];
                    for ((word, pair), ahead) in
                        column[1..].iter_mut().zip(behind.column.windows(2)).zip(&ahead[1..])
                    {
                        *word |= (pair[1] << 1 | pair[0] >> (WORD - 1)) & ahead;
                    }
                }
            }
        }
        column
    }
}

/// Clears the bits from `position` on.
pub(super) fn clear_from(words: &mut [u64], position: usize) {
    if let Some((partial, rest)) = words.get_mut(position / WORD..).and_then(<[u64]>::split_first_mut) {
        *partial &= (1 << (position % WORD)) - 1;
        rest.fill(0);
    }
}
