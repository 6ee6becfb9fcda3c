//! Stores mappings as a table: a row of aligned lanes, one for each column.
//!
//! The backtracker's mappings come in that form, and a linked segment is put in it if no start has a
//! choice. In `(?<word>\w+),|(?<number>\d+);` the starts of both branches share a lane, and each needs a list to
//! say which lane its end is in. In a table the ends stand in the order of their starts, so the lists
//! go, and a cursor copies columns.
//!
//! A mapping that is shorter than the others repeats its last key, which a cursor passes over.

use super::{Children, Graph, Key, LaneId, List};
use crate::util::{Meter, Metered};

/// How much of a graph was there before the present segment.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sizes {
    lanes: usize,
    lists: usize,
    keys: usize,
    pieces: usize,
}

impl Graph {
    pub(super) fn sizes(&self) -> Sizes {
        Sizes {
            lanes: self.lanes.len(),
            lists: self.lists.len(),
            keys: self.keys.len(),
            pieces: self.pieces.len(),
        }
    }

    /// Adds the mappings that `keys` has as [rows](crate::scan::Rows), and returns their list.
    pub(super) fn add_table(&mut self, keys: &[Key], width: usize, meter: &mut Meter) -> Metered<List> {
        let (rows, first_lane) = (keys.chunks_exact(width), self.lanes.len() as LaneId);
        meter.reserve(&mut self.lanes, width)?;
        meter.spend(keys.len())?;
        for column in 0..width {
            let (top, lane) = (keys[column], self.lanes.len() as LaneId);
            let step = |row: &[Key]| row[column].0.wrapping_sub(row[column - 1].0);
            if top == Key::NONE && rows.clone().all(|row| row[column] == Key::NONE) {
                break;
            } else if column > 0
                && top != Key::NONE
                && self.lanes[lane as usize - 1].marker.is_some()
                && rows.clone().all(|row| step(row) == step(keys))
            {
                self.add_shifted_lane(
                    lane - 1,
                    (top.position() - keys[column - 1].position()) as usize,
                    top.marker(),
                    meter,
                )?;
            } else {
                let first_key = self.keys.len();
                meter.reserve(&mut self.keys, rows.len())?;
                self.keys.extend(rows.clone().map(|row| row[column]));
                let own = &mut self.keys[first_key..];
                let is_mixed = top == Key::NONE
                    || own.iter().fold(false, |is_mixed, key| is_mixed | (key.marker() != top.marker()));
                for (key, row) in own
                    .iter_mut()
                    .zip(rows.clone())
                    .take_while(|_| is_mixed)
                    .filter(|(key, _)| **key == Key::NONE)
                {
                    *key = row[row.partition_point(|&key| key != Key::NONE) - 1];
                }
                self.add_lane(first_key, (!is_mixed).then(|| top.marker()), false, meter)?;
            }
        }
        for lane in (first_lane + 1..self.lanes.len() as LaneId).rev() {
            self.set_children(lane - 1, Children::Aligned(lane));
        }
        Ok(List { lane: first_lane, start: 0, end: rows.len() as u32 })
    }

    /// Replaces all that it has gained since `before` by a table, if no node of `root` leads to a choice and if
    /// the table is smaller. Returns the root. `keys` is room for the rows.
    pub(super) fn tabulate(
        &mut self,
        root: List,
        before: Sizes,
        keys: &mut Vec<Key>,
        meter: &mut Meter,
    ) -> Metered<List> {
        let lists = &self.lists[before.lists..];
        let has_choices =
            lists.iter().fold(false, |has_choices, list| has_choices | (list.len() != 1) | list.has_pieces());
        if lists.is_empty() || root.is_empty() || has_choices {
            return Ok(root);
        }
        let width = (self.keys.len() - before.keys + size_of_val(lists) / size_of::<Key>()) / root.len();
        meter.refill(keys, width * root.len(), Key::NONE)?;
        for (row, rank) in keys.chunks_exact_mut(width.max(1)).zip(root.start..) {
            let (mut node, mut row) = (List::single(root.lane, rank), row.iter_mut());
            while let Some(lane) = self.lane(node.lane) {
                let Some(key) = row.next() else { return Ok(root) };
                (*key, node) = (self.key(lane, node.start), self.children(lane.children, node.start));
            }
        }
        self.lanes.truncate(before.lanes);
        self.lists.truncate(before.lists);
        self.keys.truncate(before.keys);
        self.pieces.truncate(before.pieces);
        self.add_table(keys, width, meter)
    }
}
