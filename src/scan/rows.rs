//! Mappings that are written out one by one.

use std::ops::Range;

use super::sieve::Sieve;
use crate::syntax::Marker;
use crate::util::{Meter, Metered, capacity_bytes};

/// A byte offset, called its position, and a marker. Keys compare in document order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(pub u64);

impl Key {
    const MARKER_BITS: u32 = 24;
    /// It comes after every key, as a mapping that has ended comes after those that go on.
    pub const NONE: Self = Self(u64::MAX);

    /// Whether a key has enough bits for a document of `len` bytes and for this many `markers`.
    pub fn can_hold(len: usize, markers: usize) -> bool {
        (len as u64) < (1 << (u64::BITS - Self::MARKER_BITS)) - 1 && markers <= 1 << Self::MARKER_BITS
    }

    #[inline(always)]
    pub fn new(position: usize, marker: Marker) -> Self {
        Self((position as u64) << Self::MARKER_BITS | u64::from(marker))
    }

    #[inline(always)]
    pub fn position(self) -> u64 {
        self.0 >> Self::MARKER_BITS
    }

    #[inline(always)]
    pub fn marker(self) -> Marker {
        (self.0 % (1 << Self::MARKER_BITS)) as Marker
    }
}

/// Mappings as rows of `width` keys in ascending order. A shorter mapping is padded with [`Key::NONE`].
#[derive(Debug, Default)]
pub(crate) struct Rows {
    pub width: usize,
    pub keys: Vec<Key>,
    /// Whether the mapping that sets no variable was found. It has no row.
    pub has_empty_mapping: bool,
    /// The rows have every mapping whose first marker lies in the range of offsets that ends here.
    pub decided: usize,
    /// Whether a run has given a mapping whose first marker lies after that range, and the first such run's start.
    pub has_later: bool,
    pub later_start: Option<usize>,
    is_unsorted: bool,
    kept: Vec<u32>,
    order: Vec<usize>,
    spare: Vec<Key>,
}

impl Rows {
    #[inline]
    pub fn clear(&mut self, width: usize) {
        self.keys.clear();
        (self.width, self.has_empty_mapping, self.is_unsorted) = (width, false, false);
        (self.has_later, self.later_start) = (false, None);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && !self.has_empty_mapping
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        let Self { keys, order, kept, spare, .. } = self;
        capacity_bytes(keys) + capacity_bytes(order) + capacity_bytes(kept) + capacity_bytes(spare)
    }

    /// Adds the mapping of a run that has read `keys`, if the position of its first marker is among `owned`.
    #[inline(always)]
    pub(super) fn push(&mut self, keys: &[Key], owned: &Range<usize>, meter: &mut Meter) -> Metered {
        let Some(first) = keys.first() else {
            self.has_empty_mapping = true;
            return Ok(());
        };
        if !owned.contains(&(first.position() as usize)) {
            self.has_later |= first.position() as usize >= owned.end;
            return Ok(());
        }
        let start = self.keys.len();
        meter.reserve(&mut self.keys, self.width)?;
        // A run can read the markers of one position in any order.
        let (mut last, mut is_sorted) = (Key(0), true);
        self.keys.extend((0..self.width).map(|index| {
            let key = keys.get(index).copied().unwrap_or(Key::NONE);
            is_sorted &= std::mem::replace(&mut last, key) <= key;
            key
        }));
        let (earlier, row) = self.keys.split_at_mut(start);
        if !is_sorted {
            row.sort_unstable();
        }
        let before = earlier.get(start.wrapping_sub(self.width)..);
        self.is_unsorted |= before.is_some_and(|before| before[0] >= row[0] && *before >= *row);
        Ok(())
    }

    /// Puts the rows in document order, and keeps those that start before the offset `decided` and pass `sieve`.
    #[inline]
    pub(super) fn finish(&mut self, decided: usize, sieve: Option<&mut Sieve>, meter: &mut Meter) -> Metered {
        self.sort(meter)?;
        self.decided = decided;
        while let Some(last) = self.keys.len().checked_sub(self.width.max(1))
            && self.keys[last].position() >= decided as u64
        {
            self.keys.truncate(last);
        }
        sieve.map_or(Ok(()), |sieve| self.select(sieve, meter))
    }

    /// Sorts the rows and drops duplicates.
    #[inline]
    fn sort(&mut self, meter: &mut Meter) -> Metered {
        if !std::mem::take(&mut self.is_unsorted) {
            return Ok(());
        }
        let Self { width, keys, order, spare, .. } = self;
        let row = |start: usize| &keys[start..start + *width];
        order.clear();
        meter.reserve(order, keys.len() / *width)?;
        order.extend((0..keys.len()).step_by(*width));
        order.sort_unstable_by_key(|&start| row(start));
        order.dedup_by_key(|&mut start| row(start));
        spare.clear();
        order.iter().try_for_each(|&start| meter.extend(spare, row(start)))?;
        std::mem::swap(keys, spare);
        meter.spend(4 * spare.len())
    }

    /// Drops the rows that `sieve` rejects. They must be sorted. If a row could yet be dropped for one that starts at
    /// or after `decided`, it moves `decided` back to the row's start.
    fn select(&mut self, sieve: &mut Sieve, meter: &mut Meter) -> Metered {
        let Self { width, keys, kept, decided, .. } = self;
        let (width, count) = (*width, keys.len().checked_div(*width).unwrap_or(0));
        let start_of = |row: usize| keys[row * width].position();
        let last_of = |row: usize| keys[row * width..][..width].iter().rfind(|&&key| key != Key::NONE);
        let end_of = |row: usize| last_of(row).map_or(0, |key| key.position());
        sieve.sift(count, (start_of, end_of), u64::MAX, kept, meter)?;
        if sieve.selection.looks_ahead() {
            let settled = kept.partition_point(|&row| end_of(row as usize) < *decided as u64);
            *decided = kept.drain(settled..).next().map_or(*decided, |row| start_of(row as usize) as usize);
        }
        for (slot, &row) in kept.iter().enumerate().filter(|&(slot, &row)| slot != row as usize) {
            keys.copy_within(row as usize * width..(row as usize + 1) * width, slot * width);
        }
        keys.truncate(kept.len() * width);
        Ok(())
    }
}
