//! What the text looks like: byte frequencies, sampled as documents come.

use std::sync::Arc;

use crate::automaton::machine::{Gap, Machine};
use crate::automaton::{Class, ClassId, ILL_FORMED, Letter, Mode};
use crate::scan::vector::{Bank, Kernels, REACH, WORD};
use crate::util::bits;

const MOST: usize = 8 << 10;
const SLICE: usize = 64;
/// The text between two samples.
const INTERVAL: usize = 1 << 20;
/// The sum of the changes in frequency at which the filters are made anew.
const DRIFT: f32 = 0.4;
/// A byte that was not seen is rare, not impossible.
const UNSEEN: f32 = 1e-5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ByteSet([u32; 8]);

impl ByteSet {
    pub fn add_range(&mut self, first: u8, last: u8) {
        (first..=last).for_each(|byte| bits::insert(&mut self.0, byte.into()));
    }

    pub fn add(&mut self, other: &Self) {
        bits::union(&mut self.0, &other.0);
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn bytes(&self) -> impl Iterator<Item = usize> {
        bits::members(&self.0)
    }
}

/// The bytes that a class can be written with, for each length of letter from 1 to 4.
#[derive(Clone, Debug, Default)]
pub(super) struct Spelling {
    pub single: ByteSet,
    /// Whether `single` has bytes that stand alone only in ill-formed text.
    pub has_ill_formed: bool,
    pub long: [Vec<ByteSet>; 3],
}

impl Spelling {
    fn new(class: &Class, mode: Mode) -> Self {
        let mut spelling = Self::default();
        let single_end = if mode == Mode::Bytes { 0x100 } else { 0x80 };
        for &(first, last) in class.ranges() {
            if first < single_end {
                spelling.single.add_range(first as u8, last.min(single_end - 1) as u8);
            }
            if last >= ILL_FORMED {
                spelling.single.add_range(0x80, 0xFF);
                spelling.has_ill_formed = true;
            }
            for (len, least, most) in [(2, single_end, 0x7FF), (3, 0x800, 0xFFFF), (4, 0x1_0000, 0x10_FFFF)] {
                if first <= most && last >= least {
                    spelling.add_long(len, first.max(least), last.min(most));
                }
            }
        }
        spelling
    }

    fn add_long(&mut self, len: usize, first: Letter, last: Letter) {
        let sets = &mut self.long[len - 2];
        sets.resize(len, ByteSet::default());
        let mut shares_prefix = true;
        for (index, set) in sets.iter_mut().enumerate() {
            let digit = |letter: Letter| (letter >> (6 * (len - 1 - index)) & 0x3F) as u8;
            let tag = if index == 0 { 0xF0 << (4 - len) } else { 0x80 };
            if shares_prefix {
                set.add_range(tag | digit(first), tag | digit(last));
            } else {
                set.0[4..6].fill(u32::MAX);
            }
            shares_prefix &= digit(first) == digit(last);
        }
    }
}

/// A machine, and what is known of the text that it runs on.
#[derive(Debug)]
pub(in crate::scan) struct Model {
    pub machine: Arc<Machine>,
    pub kernels: Kernels,
    /// The sampled slices, end to end.
    text: Vec<u8>,
    /// The chance of each byte in a letter, where its kind of byte can stand.
    frequencies: [f32; 256],
    spellings: hashbrown::HashMap<ClassId, Spelling>,
}

impl Model {
    pub fn new(machine: Arc<Machine>, kernels: Kernels) -> Self {
        Self {
            machine,
            kernels,
            text: Vec::new(),
            frequencies: [1.0 / 256.0; 256],
            spellings: hashbrown::HashMap::new(),
        }
    }

    fn learn(&mut self, text: &[u8], mut shares: [f32; 256]) {
        if self.machine.alphabet.mode == Mode::Utf8 {
            let continuation: f32 = shares[0x80..0xC0].iter().sum();
            for (byte, share) in shares.iter_mut().enumerate() {
                *share /= if (0x80..0xC0).contains(&byte) {
                    continuation.max(0.01)
                } else {
                    (1.0 - continuation).max(0.25)
                };
            }
        }
        self.frequencies = shares;
        text.clone_into(&mut self.text);
    }

    pub(super) fn frequency(&self, byte: usize) -> f32 {
        self.frequencies[byte]
    }

    pub(super) fn share(&self, set: &ByteSet) -> f32 {
        set.bytes().map(|byte| self.frequencies[byte]).sum::<f32>().min(1.0)
    }

    /// The share of the sample's offsets that pass `bank`. Unlike a product of frequencies, it
    /// knows which bytes go together; but it sees only common hits.
    pub(super) fn measure(&self, bank: &Bank) -> f32 {
        let words = self.text.len().saturating_sub(REACH) / WORD;
        let mut masks = [0; MOST / WORD];
        let masks = &mut masks[..words.min(MOST / WORD)];
        if masks.is_empty() {
            return 0.0;
        }
        self.kernels.probe(bank, &self.text, masks);
        let hits: u32 = masks.iter().map(|mask| mask.count_ones()).sum();
        hits.saturating_sub(1) as f32 / (masks.len() * WORD) as f32
    }

    /// The share of the text's words of 64 bytes that are expected to hold non-ASCII bytes.
    pub(super) fn non_ascii_words(&self) -> f32 {
        let pairs = self.text.chunks(2 * WORD);
        pairs.clone().filter(|pair| !pair.is_ascii()).count() as f32 / pairs.len().max(1) as f32
    }

    pub(super) fn spelling(&mut self, class: ClassId) -> &Spelling {
        let alphabet = &self.machine.alphabet;
        self.spellings
            .entry(class)
            .or_insert_with(|| Spelling::new(&alphabet.classes[class as usize], alphabet.mode))
    }

    /// The chance that a letter of the text is in `class`.
    pub(super) fn chance(&mut self, class: ClassId) -> f32 {
        let Spelling { single, long, .. } = self.spelling(class).clone();
        let long = long.iter().filter(|sets| !sets.is_empty());
        let long = long.map(|sets| sets.iter().map(|set| self.share(set)).product::<f32>());
        (self.share(&single) + long.sum::<f32>()).min(1.0)
    }

    /// The number of letters that a run is expected to stay in `gap`.
    pub fn stay(&mut self, gap: &Gap) -> f32 {
        let leaving = (1.0 - self.chance(gap.class)).max(1e-6);
        gap.max.map_or(f32::MAX, |max| max as f32).min(1.0 / leaving)
    }
}

/// Counts bytes now and then, to notice when the text has changed its kind.
#[derive(Debug)]
pub(in crate::scan) struct Sample {
    text: Vec<u8>,
    /// The shares of the bytes in the sample that the model has, if it has one.
    shares: Option<[f32; 256]>,
    /// The text to pass over before the next sample.
    pause: usize,
}

impl Sample {
    pub fn new() -> Self {
        Self { text: Vec::new(), shares: None, pause: 0 }
    }

    /// Looks at `document`, and returns whether that gave `model` new frequencies. The first
    /// sample has at least `least` bytes.
    #[inline]
    pub fn update(&mut self, document: &[u8], model: &mut Model, least: usize) -> bool {
        self.pause = self.pause.saturating_sub(document.len());
        self.pause == 0 && self.take(document, model, least)
    }

    fn take(&mut self, document: &[u8], model: &mut Model, least: usize) -> bool {
        let spacing = (document.len() / (MOST / SLICE)).max(SLICE);
        for chunk in document.chunks(spacing) {
            self.text.extend(&chunk[..chunk.len().min(SLICE).min(MOST - self.text.len())]);
        }
        if self.text.len() < if self.shares.is_none() { least } else { MOST } {
            return false;
        }
        let mut counts = [0u32; 256];
        self.text.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let shares = counts.map(|count| count as f32 / self.text.len().max(1) as f32 + UNSEEN);
        let drift =
            |old: &[f32; 256]| shares.iter().zip(old).map(|(new, old)| (new - old).abs()).sum::<f32>();
        let is_new = self.shares.as_ref().is_none_or(|old| drift(old) > DRIFT);
        if is_new {
            model.learn(&self.text, shares);
            self.shares = Some(shares);
        }
        self.text.clear();
        self.pause = INTERVAL;
        is_new
    }
}
