//! Stores mappings as a table: a row for each mapping, and a lane for each of its markers. The lanes are aligned, so
//! the table needs no lists, and a cursor copies a lane at a time.
//!
//! The backtracker's mappings come as a table. A linked segment is [made into one](Graph::unfold) if few of its starts
//! have a choice. Mappings that begin alike share no nodes here, so a key can recur in a lane.
//!
//! A mapping that is shorter than the others repeats its last key, which a cursor passes over.

use super::{Children, Graph, Key, LaneId, List};
use crate::util::{Meter, Metered};

/// How much of a graph was there before the present segment.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sizes {
    pub lanes: usize,
    pub lists: usize,
    pub keys: usize,
    pub pieces: usize,
}

impl Graph {
    pub(super) fn sizes(&self) -> Sizes {
        let Self { lanes, lists, keys, pieces, .. } = self;
        Sizes { lanes: lanes.len(), lists: lists.len(), keys: keys.len(), pieces: pieces.len() }
    }

    pub(super) fn truncate(&mut self, sizes: Sizes) {
        self.lanes.truncate(sizes.lanes);
        self.lists.truncate(sizes.lists);
        self.keys.truncate(sizes.keys);
        self.pieces.truncate(sizes.pieces);
    }

    /// Adds the mappings that `keys` has as rows of `width` keys, padded with [`Key::NONE`], and returns their list.
    pub(super) fn add_table(&mut self, keys: &[Key], width: usize, meter: &mut Meter) -> Metered<List> {
        let (rows, first_lane) = (keys.chunks_exact(width), self.lanes.len() as LaneId);
        meter.reserve(&mut self.lanes, width)?;
        meter.spend(keys.len())?;
        for lane in 0..width {
            let (top, first_key) = (keys[lane], self.keys.len());
            let distance = |row: &[Key]| row[lane].0.wrapping_sub(row[lane - 1].0);
            let may_shift = lane > 0 && top != Key::NONE && self.lanes[self.lanes.len() - 1].marker.is_some();
            if top == Key::NONE && rows.clone().all(|row| row[lane] == Key::NONE) {
                break;
            } else if may_shift && rows.clone().all(|row| distance(row) == distance(keys)) {
                let bytes = (top.position() - keys[lane - 1].position()) as usize;
                self.add_shifted_lane(self.lanes.len() as LaneId - 1, bytes, top.marker(), meter)?;
                continue;
            }
            meter.reserve(&mut self.keys, rows.len())?;
            self.keys.extend(rows.clone().map(|row| row[lane]));
            let own = &mut self.keys[first_key..];
            let is_mixed = own.iter().fold(top == Key::NONE, |any, key| any | (key.marker() != top.marker()));
            let mixed = own.iter_mut().zip(rows.clone()).take_while(|_| is_mixed);
            for (key, row) in mixed.filter(|(key, _)| **key == Key::NONE) {
                *key = row[row.partition_point(|&key| key != Key::NONE) - 1];
            }
            self.add_lane(first_key, (!is_mixed).then(|| top.marker()), meter)?;
        }
        Ok(self.align_from(first_lane))
    }

    /// Aligns each lane from `first` on with the next, which makes them a table. Returns the list of its mappings.
    pub(super) fn align_from(&mut self, first: LaneId) -> List {
        for lane in (first + 1..self.lanes.len() as LaneId).rev() {
            self.set_children(lane - 1, Children::Aligned(lane));
        }
        List { lane: first, start: 0, end: self.lanes[first as usize].len }
    }
}
