//! Keeps the finished sets of one segment end to end, so that all are dropped at once.

use super::positions::{Positions, View};
use crate::util::{Meter, Metered, Stop, capacity_bytes};

/// The number of a set in a [`Store`]. A stored set never changes, so many places and moves can share one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

/// A dense set of at least this many words is not copied: the store takes its vector.
const LARGE: usize = 128;

#[derive(Clone, Copy, Debug)]
enum Storage {
    /// Where its words start, and its indexes if it is sparse.
    Shared { words: usize, indexes: Option<usize> },
    /// The index in `vectors` of the vector that the store took from the set.
    Own(usize),
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    origin: isize,
    first: usize,
    len: usize,
    storage: Storage,
}

#[derive(Debug, Default)]
pub(super) struct Store {
    entries: Vec<Entry>,
    words: Vec<u64>,
    indexes: Vec<u32>,
    /// The words of large sets. The vectors from `used_vectors` on are spare.
    vectors: Vec<Vec<u64>>,
    used_vectors: usize,
}

impl Store {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.words.clear();
        self.indexes.clear();
        self.used_vectors = 0;
    }

    /// `set` must have settled.
    #[inline]
    pub fn add(&mut self, set: View, meter: &mut Meter) -> Metered<Set> {
        if set.words.is_empty() {
            return Ok(Set::EMPTY);
        }
        let storage = Storage::Shared {
            words: self.words.len(),
            indexes: (!set.is_dense()).then_some(self.indexes.len()),
        };
        meter.extend(&mut self.words, set.words)?;
        meter.extend(&mut self.indexes, set.indexes)?;
        self.push(Entry { origin: set.origin, first: set.first, len: set.words.len(), storage }, meter)
    }

    /// Like [`add`](Self::add), but it takes a large set's vector in place of a copy, which leaves `set` empty.
    #[inline]
    pub fn take(&mut self, set: &mut Positions, meter: &mut Meter) -> Metered<Set> {
        let (View { origin, first, .. }, len) = (set.view(), set.len());
        if !set.view().is_dense() || len < LARGE.max(set.words_mut().capacity() / 4) {
            return self.add(set.view(), meter);
        }
        let number = self.used_vectors;
        meter.lengthen_with(&mut self.vectors, number + 1, Vec::new)?;
        std::mem::swap(&mut self.vectors[number], set.words_mut());
        set.clear();
        self.used_vectors += 1;
        self.push(Entry { origin, first, len, storage: Storage::Own(number) }, meter)
    }

    /// The members of `set`, each moved on by `letters`. The new set shares the words of `set`.
    #[inline]
    pub fn moved(&mut self, set: Set, letters: isize, meter: &mut Meter) -> Metered<Set> {
        match self.entry(set) {
            Some(&entry) if letters != 0 => {
                self.push(Entry { origin: entry.origin + letters, ..entry }, meter)
            }
            _ => Ok(set),
        }
    }

    #[inline]
    fn push(&mut self, entry: Entry, meter: &mut Meter) -> Metered<Set> {
        meter.push(&mut self.entries, entry)?;
        meter.spend(4)?;
        u32::try_from(self.entries.len()).map(Set).map_err(|_| Stop::TableFull)
    }

    #[inline(always)]
    fn entry(&self, set: Set) -> Option<&Entry> {
        self.entries.get((set.0 as usize).wrapping_sub(1))
    }

    #[inline(always)]
    pub fn get(&self, set: Set) -> View<'_> {
        let Some(&Entry { origin, first, len, storage }) = self.entry(set) else {
            return View { origin: 0, first: 0, indexes: &[], words: &[] };
        };
        let (words, indexes) = match storage {
            Storage::Shared { words, indexes } => (&self.words[words..], indexes),
            Storage::Own(number) => (&self.vectors[number][..], None),
        };
        let indexes = indexes.map_or(&[][..], |start| &self.indexes[start..][..len]);
        View { origin, first, indexes, words: &words[..len] }
    }

    /// An origin from which `set` can be worked on. It is the set's own, unless that lies before the text.
    #[inline(always)]
    pub fn origin(&self, set: Set) -> usize {
        self.entry(set).map_or(0, |entry| entry.origin.max(0) as usize)
    }

    pub fn allocated_bytes(&self) -> usize {
        let vectors = capacity_bytes(&self.vectors) + self.vectors.iter().map(capacity_bytes).sum::<usize>();
        vectors + capacity_bytes(&self.entries) + capacity_bytes(&self.words) + capacity_bytes(&self.indexes)
    }

    pub fn used_bytes(&self) -> usize {
        let vectors: usize =
            self.vectors[..self.used_vectors].iter().map(|words| size_of_val(&**words)).sum();
        vectors + size_of_val(&*self.words) + size_of_val(&*self.indexes)
    }
}
