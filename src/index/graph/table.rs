//! Stores mappings as a table: a row of aligned lanes, one for each column.
//!
//! The backtracker's mappings come in that form, and a linked segment is put in it if no start has a
//! choice. In `(?<word>\w+),|(?<number>\d+);` the starts of both branches share a lane, and each needs a list to
//! say which lane its end is in. In a table the ends stand in the order of their starts, so the lists
//! go, and a cursor copies columns.
//!
//! A mapping that is shorter than the others repeats its last key, which a cursor passes over.

use super::{Children, Graph, Key, Lane, LaneId, List};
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
        Sizes {
            lanes: self.lanes.len(),
            lists: self.lists.len(),
            keys: self.keys.len(),
            pieces: self.pieces.len(),
        }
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
    pub(super) fn align_from(&mut self, first: LaneId) -> List {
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
    /// For each mapping, the rank of its second node, and the lanes that it passes.
    ranks: Vec<u32>,
    lanes: Vec<Lane>,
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
        if graph.lane(root.lane).is_none() || rows == 0 || lists.is_empty() {
            return Ok(root);
        }
        if let Some(root) = self.unfold(root, before, graph, meter)? {
            return Ok(root);
        }
        let (lane, lists) = (&graph.lanes[root.lane as usize], &graph.lists[before.lists..]);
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

        graph.truncate(before);
        for column in self.keys.chunks(rows) {
            meter.extend(&mut graph.keys, column)?;
            graph.add_lane(graph.keys.len() - rows, None, false, meter)?;
        }
        Ok(graph.align_from(before.lanes as LaneId))
    }

    /// The same where the nodes of `root` have their few children in one lane, with no choice after those. A node
    /// with two children gets two rows, as `dog` does for `\w+(?:'s)?` in `dog's`.
    fn unfold(
        &mut self,
        root: List,
        before: Sizes,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<Option<List>> {
        let lane = graph.lanes[root.lane as usize];
        let Children::Listed(first) = lane.children else { return Ok(None) };
        let lists = &graph.lists[first..][root.ranks()];
        let Some(second) = graph.lane(lists[0].lane).filter(|second| second.last_children == Children::None)
        else {
            return Ok(None);
        };
        let (rows, strays) = lists
            .iter()
            .fold((0, 0), |(rows, strays), list| (rows + list.len(), strays | list.lane ^ lists[0].lane));
        self.lanes.clear();
        for &lane in [&lane].into_iter().chain(graph.aligned(second)) {
            meter.push(&mut self.lanes, lane)?;
        }
        // A lane that shares the keys of the one before still does so in the table.
        let is_shifted =
            |pair: &[Lane]| pair[0].keys == pair[1].keys && pair[0].marker.and(pair[1].marker).is_some();
        let own = || self.lanes[1..].windows(2).filter(|pair| !is_shifted(pair)).map(|pair| &pair[1]);
        let room = graph.keys.len() - before.keys + size_of_val(lists) / size_of::<Key>();
        if strays != 0 || rows > root.len() + root.len() / 8 || rows * (2 + own().count()) > room {
            return Ok(None);
        }

        meter.spend(rows * self.lanes.len())?;
        meter.lengthen(&mut self.keys, rows, Key::NONE)?;
        meter.lengthen(&mut self.ranks, rows, 0)?;
        self.keys.truncate(rows);
        let mut row = 0;
        for (key, list) in graph.keys(&lane, root.ranks()).zip(lists) {
            for rank in list.start..list.end {
                (self.keys[row], self.ranks[row], row) = (key, rank, row + 1);
            }
        }
        for lane in [second].into_iter().chain(own()) {
            meter.reserve(&mut self.keys, rows)?;
            self.keys.extend(graph.keys_at(lane, &self.ranks[..rows]));
        }
        graph.truncate(before);
        let mut columns = self.keys.chunks(rows);
        for (number, lane) in self.lanes.iter().enumerate() {
            let pair =
                (number >= 2).then(|| &self.lanes[number - 1..=number]).filter(|pair| is_shifted(pair));
            if let Some(pair) = pair {
                let earlier = graph.lanes[graph.lanes.len() - 1];
                let shift = earlier.shift.wrapping_add(lane.shift.wrapping_sub(pair[0].shift));
                graph.push_lane(
                    Lane { shift, marker: lane.marker, is_copy: lane.is_copy, ..earlier },
                    meter,
                )?;
            } else {
                meter.extend(&mut graph.keys, columns.next().unwrap_or_default())?;
                graph.add_lane(graph.keys.len() - rows, lane.marker, false, meter)?;
            }
        }
        Ok(Some(graph.align_from(before.lanes as LaneId)))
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
