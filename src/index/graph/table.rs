//! Stores a segment's mappings as a table, where each start has only one.
//!
//! In `(?<word>\w+),|(?<number>\d+);` the starts of both branches share a lane, and each needs a list to
//! say which lane its end is in. But if no list offers a choice, the ends can be written in the order of
//! their starts. The lanes are then [aligned](Children::Aligned): the lists go, and a cursor copies columns.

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
}

#[derive(Debug, Default)]
pub(super) struct Tabulator {
    /// For each mapping, the node that it has got to.
    nodes: Vec<(LaneId, u32)>,
    /// The table, column by column.
    keys: Vec<Key>,
}

impl Tabulator {
    /// Replaces all that `graph` has gained since `before` by a table, if its mappings, which are those of
    /// `root`, have one length and a start each, and if the table is smaller. Returns the root.
    pub fn tabulate(
        &mut self,
        root: List,
        before: Sizes,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<List> {
        let lists = &graph.lists[before.lists..];
        if lists.is_empty()
            || root.is_empty()
            || !lists.iter().all(|list| list.len() == 1 && !list.has_pieces())
        {
            return Ok(root);
        }
        let room = graph.keys.len() - before.keys + size_of_val(lists) / size_of::<Key>();
        self.keys.clear();
        meter.refill(&mut self.nodes, root.len(), (root.lane, 0))?;
        self.nodes.iter_mut().zip(root.start..).for_each(|(node, rank)| node.1 = rank);
        while self.nodes.iter().any(|node| node.0 != List::END.lane) {
            let first = self.keys.len();
            if first + root.len() > room {
                return Ok(root);
            }
            meter.lengthen(&mut self.keys, first + root.len(), Key::default())?;
            meter.spend(root.len())?;
            for (node, key) in self.nodes.iter_mut().zip(&mut self.keys[first..]) {
                let Some(lane) = graph.lane(node.0) else { return Ok(root) };
                let child = graph.children(lane.children, node.1);
                (*key, *node) = (graph.key(lane, node.1), (child.lane, child.start));
            }
        }

        graph.lanes.truncate(before.lanes);
        graph.lists.truncate(before.lists);
        graph.keys.truncate(before.keys);
        graph.pieces.truncate(before.pieces);
        let mut children = Children::None;
        let mut lane = root.lane;
        for column in self.keys.chunks(root.len()).rev() {
            meter.extend(&mut graph.keys, column)?;
            lane = graph.add_lane(graph.keys.len() - column.len(), None, false, meter)?;
            graph.set_children(lane, children);
            children = Children::Aligned(lane);
        }
        Ok(List { lane, start: 0, end: root.len() as u32 })
    }
}
