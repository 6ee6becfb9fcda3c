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

    /// Adds the mappings that `keys` has as rows of `width` keys, padded with [`Key::NONE`], and returns their list.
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
        Ok(self.align_from(first_lane))
    }

    /// Makes the lanes from `first` on the columns of a table, and returns the list of its mappings.
    fn align_from(&mut self, first: LaneId) -> List {
        for lane in (first + 1..self.lanes.len() as LaneId).rev() {
            self.set_children(lane - 1, Children::Aligned(lane));
        }
        List { lane: first, start: 0, end: self.lanes[first as usize].len }
    }
}

#[derive(Debug, Default)]
pub(super) struct Tabulator {
    /// For each mapping, the list that it has got to.
    lists: Vec<List>,
    /// The table, column by column.
    keys: Vec<Key>,
}

impl Tabulator {
    /// Replaces all that `graph` has gained since `before` by a table, if no node of `root` leads to a choice
    /// and if the table is smaller. Returns the root.
    pub fn tabulate(
        &mut self,
        root: List,
        before: Sizes,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<List> {
        let (lists, rows) = (&graph.lists[before.lists..], root.len());
        let Some(lane) = graph.lane(root.lane).filter(|_| rows > 0 && !lists.is_empty()) else {
            return Ok(root);
        };
        if lists.iter().any(|list| list.len() != 1) {
            return Ok(root);
        }
        let room = graph.keys.len() - before.keys + size_of_val(lists) / size_of::<Key>();
        self.keys.clear();
        self.lists.clear();
        meter.reserve(&mut self.keys, rows)?;
        meter.reserve(&mut self.lists, rows)?;
        self.keys.extend(graph.keys(lane, root.ranks()));
        match lane.children {
            Children::Listed(first) => self.lists.extend_from_slice(&graph.lists[first..][root.ranks()]),
            children => self.lists.extend((root.start..root.end).map(|rank| graph.children(children, rank))),
        }
        while self.add_column(graph, meter)? {
            if self.keys.len() + rows > room {
                return Ok(root);
            }
            for list in &mut self.lists {
                *list =
                    graph.lane(list.lane).map_or(List::END, |lane| graph.children(lane.children, list.start));
            }
        }

        graph.lanes.truncate(before.lanes);
        graph.lists.truncate(before.lists);
        graph.keys.truncate(before.keys);
        graph.pieces.truncate(before.pieces);
        for column in self.keys.chunks(rows) {
            meter.extend(&mut graph.keys, column)?;
            graph.add_lane(graph.keys.len() - rows, None, false, meter)?;
        }
        Ok(graph.align_from(before.lanes as LaneId))
    }

    /// Adds the key of each of the lists. Returns whether any of those nodes has children.
    fn add_column(&mut self, graph: &Graph, meter: &mut Meter) -> Metered<bool> {
        let (first, mut goes_on) = (self.keys.len(), false);
        meter.reserve(&mut self.keys, self.lists.len())?;
        meter.spend(self.lists.len())?;
        self.keys.extend_from_within(first - self.lists.len()..);
        for (key, list) in self.keys[first..].iter_mut().zip(&self.lists) {
            if let Some(lane) = graph.lane(list.lane) {
                (*key, goes_on) =
                    (graph.key(lane, list.start), goes_on | !matches!(lane.children, Children::None));
            }
        }
        Ok(goes_on)
    }
}
