//! Copies some of a lane's nodes to lanes of their own.

use super::table::Sizes;
use super::{Children, Graph, Key, Lane, LaneId, List};
use crate::plan::costs;
use crate::util::{FastPath, Meter, Metered};

impl Graph {
    /// Returns a new lane with the nodes of `lane` that have these `ranks`, each with its mappings.
    pub(super) fn copy_nodes(&mut self, lane: LaneId, ranks: &[u32], meter: &mut Meter) -> Metered<LaneId> {
        let first = self.lanes.len() as LaneId;
        let children = self.copy_aligned(lane, ranks, meter)?;
        self.copy_lists(children, ranks, meter)?;
        Ok(self.align_from(first).lane)
    }

    /// Copies the nodes of `lane` that have these `ranks`, and returns their list. If each has one mapping, they become
    /// a table, which replaces all that the graph has gained since `before`. It may overwrite `ranks`.
    pub(super) fn keep_only(
        &mut self,
        lane: LaneId,
        ranks: &mut [u32],
        before: Sizes,
        meter: &mut Meter,
    ) -> Metered<List> {
        let copies = self.sizes();
        let mut children = self.copy_aligned(lane, ranks, meter)?;
        while let Children::Listed(first) = children {
            let lists = &self.lists[first..];
            let next = lists[ranks[0] as usize].lane;
            let is_single =
                |&rank: &u32| lists[rank as usize].lane == next && lists[rank as usize].len() == 1;
            if !meter.all_parts(ranks.len(), |part| ranks[part].iter().all(is_single))? {
                self.copy_lists(children, ranks, meter)?;
                return Ok(self.align_from(copies.lanes as LaneId));
            } else if next == List::END.lane {
                break;
            }
            meter.in_parts(ranks.len(), |part| {
                ranks[part].iter_mut().for_each(|rank| *rank = lists[*rank as usize].start)
            })?;
            children = self.copy_aligned(next, ranks, meter)?;
        }
        self.replace_with_table(before, copies, meter)
    }

    /// Makes a table of `root`, if nearly all its nodes have one mapping. A node with two children gets two rows, as
    /// `dog` does for `\w+(?:'s)?` in `dog's`. The table replaces all that the graph has gained since `before`.
    pub(super) fn unfold(
        &mut self,
        root: List,
        before: Sizes,
        ranks: &mut [Vec<u32>; 2],
        meter: &mut Meter,
    ) -> Metered<List> {
        let is_wanted = root.len() <= costs::TABLE_ROWS && self.switches.allow(FastPath::Unfolding);
        let lane = self.lane(root.lane).filter(|_| is_wanted);
        let Some(Children::Listed(first)) = lane.map(|lane| lane.children) else { return Ok(root) };
        let lists = &self.lists[first..][root.ranks()];
        let has_no_choice =
            |&id: &LaneId| self.lane(id).is_some_and(|lane| lane.last_children == Children::None);
        let Some(second) = lists.first().map(|list| list.lane).filter(has_no_choice) else { return Ok(root) };
        let (rows, strays) =
            lists.iter().fold((0, 0), |sum, list| (sum.0 + list.len(), sum.1 | list.lane ^ second));
        if strays != 0 || rows > root.len() + root.len() / 8 {
            return Ok(root);
        }
        FastPath::Unfolding.note_taken();
        meter.spend(rows)?;
        ranks.iter_mut().try_for_each(|ranks| meter.lengthen(ranks, rows, 0))?;
        let ([parents, children], mut row) = (ranks.each_mut().map(|ranks| &mut ranks[..rows]), 0);
        for (parent, list) in (root.start..).zip(lists) {
            for child in list.start..list.end {
                (parents[row], children[row], row) = (parent, child, row + 1);
            }
        }
        let copies = self.sizes();
        self.copy_aligned(root.lane, parents, meter)?;
        self.copy_aligned(second, children, meter)?;
        self.replace_with_table(before, copies, meter)
    }

    /// Drops what the graph gained from `before` to `copies`, and aligns the later lanes as a table.
    fn replace_with_table(&mut self, before: Sizes, copies: Sizes, meter: &mut Meter) -> Metered<List> {
        let len = self.keys.len() - copies.keys;
        meter.in_vector_parts(len, |part| {
            self.keys.copy_within(copies.keys + part.start..copies.keys + part.end, before.keys + part.start)
        })?;
        self.lanes.drain(before.lanes..copies.lanes);
        for lane in &mut self.lanes[before.lanes..] {
            (lane.keys, lane.is_copy) = (lane.keys - (copies.keys - before.keys), false);
        }
        self.truncate(Sizes { lanes: self.lanes.len(), keys: before.keys + len, ..before });
        Ok(self.align_from(before.lanes as LaneId))
    }

    /// Copies the nodes with these `ranks` from `lane` and each lane aligned with it. Returns the last original's
    /// children.
    fn copy_aligned(&mut self, mut lane: LaneId, ranks: &[u32], meter: &mut Meter) -> Metered<Children> {
        // Where the keys of the last original start, and those of its copy. Lanes that share keys get copies that share
        // keys.
        let mut shared = (usize::MAX, 0);
        loop {
            let original = self.lanes[lane as usize];
            if shared.0 != original.keys {
                shared = (original.keys, self.keys.len());
                meter.lengthen(&mut self.keys, shared.1 + ranks.len(), Key::NONE)?;

                let (originals, copies) = self.keys[original.keys..].split_at_mut(shared.1 - original.keys);
                let copy = |(copy, &rank): (&mut Key, &u32)| *copy = originals[rank as usize];
                meter.in_parts(ranks.len(), |part| {
                    copies[part.clone()].iter_mut().zip(&ranks[part]).for_each(copy)
                })?;
            }
            let (keys, len, children) = (shared.1, ranks.len() as u32, Children::None);
            let copy = Lane { keys, len, children, last_children: children, is_copy: true, ..original };
            self.push_lane(copy, meter)?;
            match original.children {
                Children::Aligned(next) => lane = next,
                children => return Ok(children),
            }
        }
    }

    /// Gives the newest lane the lists that the nodes with these `ranks` have in `children`.
    fn copy_lists(&mut self, children: Children, ranks: &[u32], meter: &mut Meter) -> Metered {
        if let Children::Listed(first) = children {
            self.set_children(self.lanes.len() as LaneId - 1, Children::Listed(self.lists.len()));
            meter.reserve(&mut self.lists, ranks.len())?;
            meter.in_parts(ranks.len(), |part| {
                ranks[part].iter().for_each(|&rank| self.lists.push(self.lists[first + rank as usize]))
            })?;
        }
        Ok(())
    }
}
