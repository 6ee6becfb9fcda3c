//! Walking the mappings of an index.

use std::ops::Range;

use super::Index;
use crate::error::Result;
use crate::options::IndexOptions;

/// In a row of a batch, both positions of a variable that the mapping leaves unset.
pub const UNSET: u64 = u64::MAX;

/// A place in the mappings of an index, which it keeps alive.
#[derive(Debug)]
pub struct Cursor {
    index: Index,
}

/// One mapping, as its markers and their positions, sorted by position and then by marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapping<'a> {
    markers: &'a [u32],
    positions: &'a [u64],
}

impl<'a> Mapping<'a> {
    /// The markers: `2v` opens variable `v`, and `2v + 1` closes it.
    pub fn markers(&self) -> &'a [u32] {
        self.markers
    }

    /// The byte offset of each marker.
    pub fn positions(&self) -> &'a [u64] {
        self.positions
    }

    /// The bytes of the document that `variable` spans, or `None` if it is unset.
    pub fn span(&self, variable: usize) -> Option<Range<usize>> {
        let pairs = self.markers.iter().zip(self.positions);
        let mut ends =
            pairs.filter(|&(&marker, _)| marker as usize / 2 == variable).map(|(_, &at)| at as usize);
        Some(ends.next()?..ends.next()?)
    }
}

impl Cursor {
    /// The index that this cursor walks.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// The next mapping in document order, or `None` after the last.
    pub fn next_mapping(&mut self) -> Option<Mapping<'_>> {
        todo!()
    }

    /// Writes the next mappings to `buffer` and returns how many: at most `max_rows`, and 0 only
    /// after the last mapping or for a `max_rows` of 0.
    ///
    /// A row is `2 * variable_count` positions, indexed by marker, with [`UNSET`] for no position.
    ///
    /// # Panics
    ///
    /// If `buffer` is shorter than `max_rows` rows.
    pub fn next_batch(&mut self, buffer: &mut [u64], max_rows: usize) -> usize {
        todo!()
    }

    /// Moves, forward or back, so that the next mapping is the `n`-th, counted from 0. If there is
    /// none, it returns `false` and the cursor is at the end.
    pub fn seek(&mut self, n: u64) -> Result<bool> {
        self.seek_with(n, &IndexOptions::new())
    }

    /// [`seek`](Self::seek), under the memory limit and callback of `options`. After an error the
    /// cursor is where it was.
    pub fn seek_with(&mut self, n: u64, options: &IndexOptions<'_>) -> Result<bool> {
        todo!()
    }
}
