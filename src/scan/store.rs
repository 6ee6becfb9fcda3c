//! Keeps the finished sets of one segment end to end, so that all are dropped at once.

use super::positions::View;
use crate::util::{Meter, Metered, Stop};

/// The number of a set in a [`Store`]. Moves that change nothing pass it on as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

#[derive(Debug)]
struct Entry {
    first: usize,
    len: usize,
    words: usize,
    /// `None` for a dense set.
    indexes: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Store {
    entries: Vec<Entry>,
    words: Vec<u64>,
    indexes: Vec<u32>,
}

impl Store {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.words.clear();
        self.indexes.clear();
    }

    /// `set` must have settled.
    #[inline]
    pub fn add(&mut self, set: View, meter: &mut Meter) -> Metered<Set> {
        if set.words.is_empty() {
            return Ok(Set::EMPTY);
        }
        let indexes = (!set.is_dense()).then_some(self.indexes.len());
        meter.push(
            &mut self.entries,
            Entry { first: set.first, len: set.words.len(), words: self.words.len(), indexes },
        )?;
        meter.extend(&mut self.words, set.words)?;
        meter.extend(&mut self.indexes, set.indexes)?;
        meter.spend(4 + set.words.len())?;
        u32::try_from(self.entries.len()).map(Set).map_err(|_| Stop::TableFull)
    }

    #[inline(always)]
    pub fn get(&self, set: Set) -> View<'_> {
        let Some(entry) = self.entries.get((set.0 as usize).wrapping_sub(1)) else {
            return View { first: 0, indexes: &[], words: &[] };
        };
        let indexes = entry.indexes.map_or(&[][..], |start| &self.indexes[start..][..entry.len]);
        View { first: entry.first, indexes, words: &self.words[entry.words..][..entry.len] }
    }

    pub fn used_bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.indexes)
    }
}
