//! Finds where each piece of a [chain](Chain) can stand, as one bit for each letter.
//!
//! It is the forward sweep for text in which hits are too many for following them one by one to
//! pay. The text is read a stretch at a time: [`columns`] say which letters are in each class, a
//! piece is the intersection of shifted columns, and [`spread`] carries runs across a gap.
//!
//! Positions here count letters. [`Letters`] turns them back into byte offsets.

mod codes;
mod columns;
mod letters;
mod spread;

use std::sync::Arc;

use self::columns::Columns;
pub(crate) use self::letters::{Letters, Locator};
use self::spread::Spread;
use super::vector::{Kernels, WORD};
use crate::automaton::chain::{Chain, Test};
use crate::automaton::machine::Alphabet;
use crate::util::{Meter, Metered, Tuning};

/// Nanoseconds a byte for each column, each test and each gap.
const COLUMN_COST: f32 = 0.04;
const TEST_COST: f32 = 0.01;
const GAP_COST: f32 = 0.25;

/// What a forward pass leaves.
#[derive(Debug)]
pub(crate) struct Bitmaps {
    /// For each piece, the positions at which a run from the first piece can start it.
    pub pieces: Vec<Vec<u64>>,
    /// For each different class of a gap, the letters in it.
    classes: Vec<Vec<u64>>,
    class_of_gap: Vec<usize>,
    pub letters: Letters,
}

impl Bitmaps {
    /// The letters in the class of the gap after piece `index`.
    pub fn gap_class(&self, index: usize) -> &[u64] {
        &self.classes[self.class_of_gap[index]]
    }

    pub fn free(self, meter: &mut Meter) {
        self.pieces.into_iter().chain(self.classes).for_each(|bitmap| meter.free(bitmap));
        self.letters.free(meter);
    }
}

#[derive(Debug)]
pub(crate) struct ChainScanner {
    pub chain: Chain,
    /// About the nanoseconds that a byte takes.
    pub cost: f32,
    alphabet: Arc<Alphabet>,
    /// The different tests of the chain. Those of its gaps come first.
    tests: Vec<Test>,
    gap_classes: usize,
    pub kernels: Kernels,
    /// The words in a stretch.
    words: usize,
}

impl ChainScanner {
    /// `None` if a letter cannot be told from the others in one byte.
    pub fn new(chain: Chain, alphabet: Arc<Alphabet>, tuning: Tuning) -> Option<Self> {
        let mut tests = Vec::new();
        let mut add = |test: Test| {
            tests.extend((!tests.contains(&test)).then_some(test));
            tests.len()
        };
        let gap_classes = chain.spacers.iter().fold(0, |_, spacer| add(Test::Letter(spacer.class)));
        chain.pieces.iter().flat_map(|piece| &piece.tests).for_each(|&(_, test)| _ = add(test));
        let uses: usize = chain.pieces.iter().map(|piece| piece.tests.len()).sum();
        let cost = COLUMN_COST * (1 + tests.len()) as f32
            + TEST_COST * uses as f32
            + GAP_COST * chain.spacers.len() as f32;
        codes::has_codes(&alphabet).then_some(Self {
            chain,
            cost,
            alphabet,
            tests,
            gap_classes,
            kernels: Kernels::new(tuning.vectors),
            words: tuning.stretch,
        })
    }

    /// The bytes of the bitmaps for a document of `len` bytes.
    pub fn memory(&self, len: usize) -> usize {
        (self.chain.pieces.len() + self.gap_classes) * (len / 8)
    }

    fn column_of(&self, test: Test) -> usize {
        self.tests.iter().take_while(|&&other| other != test).count()
    }

    /// Its loops gain from being inlined into [`Kernels::widened`].
    #[inline(always)]
    pub fn scan(&self, document: &[u8], meter: &mut Meter) -> Metered<Bitmaps> {
        let Chain { pieces, spacers } = &self.chain;
        let words = self.words;
        let mut bitmaps = Bitmaps {
            pieces: vec![Vec::new(); pieces.len()],
            classes: vec![Vec::new(); self.gap_classes],
            class_of_gap: spacers.iter().map(|spacer| self.column_of(Test::Letter(spacer.class))).collect(),
            letters: Letters::new(Arc::clone(&self.alphabet), self.kernels, words * WORD),
        };
        for bitmap in bitmaps.pieces.iter_mut().chain(&mut bitmaps.classes) {
            meter.reserve(bitmap, document.len() / WORD + words)?;
        }
        let kernels = self.kernels;
        let mut columns = Columns::new(&self.alphabet, &self.tests, words, kernels);
        let mut spreads: Vec<Spread> =
            spacers.iter().zip(pieces).map(|(spacer, piece)| Spread::new(piece.len, spacer, words)).collect();
        let tests: Vec<Vec<_>> = pieces
            .iter()
            .map(|piece| piece.tests.iter().map(|&(offset, test)| (offset, self.column_of(test))).collect())
            .collect();

        let mut first_word = 0;
        while let Some(stretch) = bitmaps.letters.next_stretch(document, meter)? {
            columns.begin();
            for (column, bitmap) in bitmaps.classes.iter_mut().enumerate() {
                bitmap.extend(&columns.get(column, &stretch)[..words]);
            }
            for (index, tests) in tests.iter().enumerate() {
                let (earlier, later) = bitmaps.pieces.split_at_mut(index);
                later[0].resize(first_word + words, u64::MAX);
                let places = &mut later[0][first_word..];
                if let Some(entries) = earlier.last() {
                    let class = &bitmaps.classes[bitmaps.class_of_gap[index - 1]][first_word..];
                    spreads[index - 1].carry(entries, first_word, class, places);
                }
                columns::clear_from(places, stretch.len + 1);
                if places.iter().any(|&word| word != 0) {
                    for &(offset, column) in tests {
                        intersect(places, columns.get(column, &stretch), offset);
                    }
                }
            }
            first_word += words;
            meter.reach(stretch.offset as u64);
            meter.spend(stretch.len.min(words * WORD))?;
        }
        Ok(bitmaps)
    }
}

/// Keeps the places at which the bit `offset` further on is set in `column`, which is a word longer.
#[inline(always)]
fn intersect(places: &mut [u64], column: &[u64], offset: usize) {
    for ((place, this), next) in places.iter_mut().zip(column).zip(&column[1..]) {
        *place &= this >> offset | next << 1 << (WORD - 1 - offset);
    }
}
