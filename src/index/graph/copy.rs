//! Copies some of a lane's nodes to lanes of their own, a column at a time.

use super::table::Sizes;
use super::{Children, Graph, Lane, LaneId, List};
use crate::util::{Meter, Metered};

impl Graph {
    /// Returns a new lane with the nodes of `lane` that have these `ranks`, and the same mappings under each.
    pub(super) fn copy_nodes(&mut self, lane: LaneId, ranks: &[u32], meter: &mut Meter) -> Metered<LaneId> {
        let first = self.lanes.len() as LaneId;
        let children = self.copy_columns(lane, ranks, meter)?;
        self.copy_lists(children, ranks, meter)?;
        Ok(self.align_from(first).lane)
    }

    /// The list of the nodes of `lane` that have these `ranks`. If none leads to a choice, they become a table, which
    /// replaces all that the graph has gained since `before`.
    pub(super) fn keep_only(
        &mut self,
        lane: LaneId,
        ranks: &mut [u32],
        before: Sizes,
        meter: &mut Meter,
    ) -> Metered<List> {
        let copies = self.sizes();
        let mut children = self.copy_columns(lane, ranks, meter)?;
        while let Children::Listed(first) = children {
            let lists = &self.lists[first..];
            let next = lists[ranks[0] as usize].lane;
            if !ranks
                .iter()
                .map(|&rank| lists[rank as usize])
                .all(|list| list.lane == next && list.len() == 1)
            {
                self.copy_lists(children, ranks, meter)?;
                return Ok(self.align_from(copies.lanes as LaneId));
            } else if next == List::END.lane {
                break;
            }
            ranks.iter_mut().for_each(|rank| *rank = lists[*rank as usize].start);
            children = self.copy_columns(next, ranks, meter)?;
        }
        self.keys.drain(before.keys..copies.keys);
        self.lanes.drain(before.lanes..copies.lanes);
        for lane in &mut self.lanes[before.lanes..] {
            (lane.keys, lane.is_copy) = (lane.keys - (copies.keys - before.keys), false);
        }
        self.truncate(Sizes { lanes: self.lanes.len(), keys: self.keys.len(), ..before });
        Ok(self.align_from(before.lanes as LaneId))
    }

    /// Adds a lane for `lane` and for each that is aligned with it. Returns the children of the last original.
    fn copy_columns(&mut self, mut lane: LaneId, ranks: &[u32], meter: &mut Meter) -> Metered<Children> {
        // Where the keys of the last original start, and those of its copy. A lane that shares keys goes on doing so.
        let mut shared = (usize::MAX, 0);
        loop {
            let original = self.lanes[lane as usize];
            if shared.0 != original.keys {
                shared = (original.keys, self.keys.len());
                meter.lengthen(&mut self.keys, shared.1 + ranks.len(), super::Key::NONE)?;
                meter.spend(ranks.len())?;
                let (originals, copies) = self.keys[original.keys..].split_at_mut(shared.1 - original.keys);
                copies.iter_mut().zip(ranks).for_each(|(copy, &rank)| *copy = originals[rank as usize]);
            }
            let (len, children) = (ranks.len() as u32, Children::None);
            self.push_lane(
                Lane { keys: shared.1, len, children, last_children: children, is_copy: true, ..original },
                meter,
            )?;
            match original.children {
                Children::Aligned(next) => lane = next,
                children => return Ok(children),
            }
        }
    }

    /// Gives the last lane the lists of the nodes that have these `ranks` and `children`.
    fn copy_lists(&mut self, children: Children, ranks: &[u32], meter: &mut Meter) -> Metered {
        if let Children::Listed(first) = children {
            self.set_children(self.lanes.len() as LaneId - 1, Children::Listed(self.lists.len()));
            meter.reserve(&mut self.lists, ranks.len())?;
            ranks.iter().for_each(|&rank| self.lists.push(self.lists[first + rank as usize]));
        }
        Ok(())
    }
}
