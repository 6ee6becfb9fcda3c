//! Carries lists back across one move, from the positions that it leads to.

use super::{Linked, Linker, Linking, List, Lists, POSITION_CREDIT};
use crate::index::graph::edges::Edges;
use crate::index::graph::window::{Window, find_rows};
use crate::plan::net::{Label, Move, MoveId, Stage};
use crate::util::{FastPath, Meter, Metered, inlined};

impl Linking<'_, '_> {
    /// For each live entry of the move `id`, the union of the lists of the positions that it leads to.
    pub(super) fn lists_beyond(&mut self, id: MoveId, meter: &mut Meter) -> Metered<Lists> {
        let net = self.segment.net;
        let next = &net.moves[id as usize];
        // A step or a marker pairs its entries with its target's positions. Side runs break the pairing, as one can
        // fail where the target of the move beside it is live.
        let is_fixed = matches!(next.label, Label::Step { .. } | Label::Marker(_)) && !net.has_side_runs;
        if is_fixed && net.is_only_way_in(next) && net.place(next.target).stage != Stage::After {
            return Ok(std::mem::take(&mut self.linker.places[next.target as usize].lists));
        }
        let count = self.count(self.segment.live_at(id), meter)?;
        self.linker.earn(POSITION_CREDIT, count);
        if net.place(next.target).stage == Stage::After {
            let mut lists = self.linker.new_lists(count, meter)?;
            meter.lengthen(&mut lists, count, List::END)?;
            return Ok(Lists::Each(lists));
        }
        if self.graph.switches.allow(FastPath::OneToOne)
            && count == self.count(self.segment.live_in(next.target), meter)?
            && self.is_one_to_one(next, meter)?
        {
            FastPath::OneToOne.note_taken();
            if net.is_only_way_in(next) {
                return Ok(std::mem::take(&mut self.linker.places[next.target as usize].lists));
            }
            if let Lists::Aligned(lane) = self.linker.places[next.target as usize].lists {
                return Ok(Lists::Aligned(lane));
            }
            let mut copy = self.linker.new_lists(count, meter)?;
            self.linker.places[next.target as usize].lists.append_to(&mut copy, count, meter)?;
            return Ok(Lists::Each(copy));
        }

        let targets = self.take_positions(next.target, meter)?;
        let entries = self.linker.write_out(self.segment.live_at(id), self.kernels, meter)?;
        let target_lists = std::mem::take(&mut self.linker.places[next.target as usize].lists);
        let lists = inlined!(self.kernels.widened(|| {
            self.linker.edges.find(self.segment, id, (&entries, &targets), true, meter)?;
            self.unite_exits(&entries, &target_lists, targets.len(), meter)
        }))?;
        self.linker.places[next.target as usize] = Linked { lists: target_lists, positions: targets };
        self.linker.recycle_positions(entries, meter)?;
        Ok(lists)
    }

    /// Whether entry number `n` of `next` has only exit number `n`, given that entries and exits are equally many.
    fn is_one_to_one(&mut self, next: &Move, meter: &mut Meter) -> Metered<bool> {
        match next.label {
            Label::Keywords(_) => Ok(false),
            // If no run could read on from an exit, each entry has just the first exit after it.
            Label::Repeat { repeat, .. } => Ok(repeat.stride == 1
                && self.segment.net.is_only_way_in(next)
                && !self.segment.holds_in(next.target, repeat.body, meter)?),
            _ => Ok(true),
        }
    }

    /// For each of the `entries` whose edges were last found, the union of its exits' lists. `target` has `len` lists.
    #[inline(always)]
    fn unite_exits(
        &mut self,
        entries: &[usize],
        target: &Lists,
        len: usize,
        meter: &mut Meter,
    ) -> Metered<Lists> {
        let mut lists = self.linker.new_lists(entries.len(), meter)?;
        let Edges { ranges, order, .. } = &self.linker.edges;
        if let (&Lists::Aligned(lane), true) = (target, order.is_empty()) {
            let is_own = |rank: usize| ranges[rank] == (rank as u32, rank as u32 + 1);
            let is_aligned = ranges.len() == len && meter.all_parts(len, |mut part| part.all(is_own))?;
            if is_aligned {
                self.linker.recycle(Lists::Each(lists), meter)?;
                return Ok(Lists::Aligned(lane));
            }
            let list_of = move |&(start, end): &(u32, u32)| List { lane, start, end };
            meter.append(&mut lists, ranges.len(), |part| ranges[part].iter().map(list_of))?;
            return Ok(Lists::Each(lists));
        }
        let first_list = |&(start, _): &(u32, u32)| target.get(self.linker.edges.target_of(start as usize));
        if meter.all_parts(ranges.len(), |part| ranges[part].iter().all(|&(start, end)| end == start + 1))? {
            meter.append(&mut lists, ranges.len(), |part| ranges[part].iter().map(first_list))?;
            return Ok(Lists::Each(lists));
        }

        let exit_count = if order.is_empty() { len } else { order.len() };
        let (mut exits, mut far_unions) =
            (self.linker.new_lists(exit_count, meter)?, self.linker.new_lists(exit_count, meter)?);
        self.linker.earn(POSITION_CREDIT, exit_count);
        let Linker { edges, unions, rows, layers, windows, .. } = &mut *self.linker;
        meter.append(&mut exits, exit_count, |part| part.map(|exit| target.get(edges.target_of(exit))))?;
        find_rows(&mut exits, rows, &mut unions.masks, meter)?;
        layers.clear();
        meter.refill(windows, edges.frame_count, Window::NEW)?;
        meter.lengthen(&mut lists, entries.len(), List::EMPTY)?;
        meter.lengthen(&mut far_unions, exit_count, List::EMPTY)?;
        for ((list, &(start, end)), &entry) in lists.iter_mut().zip(&edges.ranges).zip(entries).rev() {
            let (first, last) = (start as usize, end as usize - 1);
            *list = if rows[last] <= start {
                List { end: exits[last].end, ..exits[first] }
            } else if let Some(list) = layers.union(&exits, first..last + 1, unions, meter)? {
                list
            } else {
                let window = &mut windows[edges.frame(entry)];
                window.union(first..last + 1, |exit| exits[exit], &mut far_unions, unions, meter)?
            };
            meter.spend(1)?;
        }
        self.linker.recycle(Lists::Each(exits), meter)?;
        self.linker.recycle(Lists::Each(far_unions), meter)?;
        Ok(Lists::Each(lists))
    }
}
