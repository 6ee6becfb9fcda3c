//! Carries lists back across one move, from the positions that it leads to.

use super::{Linked, Linker, Linking, List, Lists, POSITION_CREDIT};
use crate::index::graph::edges::Edges;
use crate::index::graph::window::{Window, find_rows};
use crate::plan::net::{Label, Move, MoveId, Stage};
use crate::util::{Meter, Metered};

impl Linking<'_, '_> {
    /// For each live entry of the move `id`, the union of the lists of the positions that it leads to.
    pub(super) fn lists_beyond(&mut self, id: MoveId, meter: &mut Meter) -> Metered<Lists> {
        let net = self.segment.net;
        let next = &net.moves[id as usize];
        // A side run can fail where the target of the move beside it is live.
        let is_fixed = matches!(next.label, Label::Step { .. } | Label::Marker(_)) && !net.has_side_runs;
        if is_fixed && net.is_only_way_in(next) && net.place(next.target).stage != Stage::After {
            return Ok(std::mem::take(&mut self.linker.places[next.target as usize].lists));
        }
        let count = self.count(self.segment.live_at(id));
        self.linker.earn(POSITION_CREDIT, count);
        if net.place(next.target).stage == Stage::After {
            let mut lists = self.linker.new_lists(count, meter)?;
            lists.resize(count, List::END);
            return Ok(Lists::Each(lists));
        }
        if count == self.count(self.segment.live_in(next.target)) && self.is_one_to_one(next, meter)? {
            if net.is_only_way_in(next) {
                return Ok(std::mem::take(&mut self.linker.places[next.target as usize].lists));
            }
            if let Lists::Aligned(lane) = self.linker.places[next.target as usize].lists {
                return Ok(Lists::Aligned(lane));
            }
            let mut copy = self.linker.new_lists(count, meter)?;
            self.linker.places[next.target as usize].lists.append_to(&mut copy, count);
            return Ok(Lists::Each(copy));
        }

        let targets = self.take_positions(next.target, meter)?;
        let entries = self.linker.write_out(self.segment.live_at(id), self.kernels, meter)?;
        let target_lists = std::mem::take(&mut self.linker.places[next.target as usize].lists);
        let lists = self.kernels.widened(
            #[inline(always)]
            || {
                self.linker.edges.find(self.segment, id, (&entries, &targets), true, meter)?;
                self.unite_exits(next.label, &entries, &target_lists, targets.len(), meter)
            },
        )?;
        self.linker.places[next.target as usize] = Linked { lists: target_lists, positions: targets };
        self.linker.recycle_positions(entries, meter)?;
        Ok(lists)
    }

    /// Whether each entry of `next` has the exit of the same rank and no other, if they are equally many.
    fn is_one_to_one(&mut self, next: &Move, meter: &mut Meter) -> Metered<bool> {
        match next.label {
            Label::Words(_) => Ok(false),
            // If no run could read on from an exit, each entry has just the first exit after it.
            Label::Repeat { repeat, .. } => Ok(repeat.stride == 1
                && self.segment.net.is_only_way_in(next)
                && !self.segment.holds_in(next.target, repeat.body, meter)?),
            _ => Ok(true),
        }
    }

    /// For each range of the edges that were last found, the union of its exits' lists.
    #[inline(always)]
    fn unite_exits(
        &mut self,
        label: Label,
        entries: &[usize],
        target: &Lists,
        target_len: usize,
        meter: &mut Meter,
    ) -> Metered<Lists> {
        let mut lists = self.linker.new_lists(entries.len(), meter)?;
        let Edges { ranges, order, .. } = &self.linker.edges;
        if let (&Lists::Aligned(lane), true) = (target, order.is_empty()) {
            let is_aligned = ranges.len() == target_len
                && ranges.iter().zip(0..).all(|(&range, rank)| range == (rank, rank + 1));
            if is_aligned {
                self.linker.recycle(Lists::Each(lists), meter)?;
                return Ok(Lists::Aligned(lane));
            }
            lists.extend(ranges.iter().map(|&(start, end)| List { lane, start, end }));
            return Ok(Lists::Each(lists));
        }
        if ranges.iter().all(|&(start, end)| end == start + 1) {
            lists.extend(
                ranges.iter().map(|&(start, _)| target.get(self.linker.edges.target_of(start as usize))),
            );
            return Ok(Lists::Each(lists));
        }

        let exit_count = if order.is_empty() { target_len } else { order.len() };
        let (mut exits, mut far_unions) =
            (self.linker.new_lists(exit_count, meter)?, self.linker.new_lists(exit_count, meter)?);
        self.linker.earn(POSITION_CREDIT, exit_count);
        let Linker { edges, unions, rows, layers, windows, .. } = &mut *self.linker;
        exits.extend((0..exit_count).map(|exit| target.get(edges.target_of(exit))));
        find_rows(&mut exits, rows, &mut unions.masks, meter)?;
        layers.clear();
        let has_frames = matches!(label, Label::Repeat { .. });
        meter.refill(
            windows,
            if has_frames { edges.ruler.frame_count(self.segment.reader.text.len) } else { 1 },
            Window::NEW,
        )?;
        lists.resize(entries.len(), List::EMPTY);
        far_unions.resize(exit_count, List::EMPTY);
        for ((list, &(start, end)), &entry) in lists.iter_mut().zip(&edges.ranges).zip(entries).rev() {
            let (first, last) = (start as usize, end as usize - 1);
            *list = if rows[last] <= start {
                List { end: exits[last].end, ..exits[first] }
            } else if let Some(list) = layers.union(&exits, first..last + 1, unions, meter)? {
                list
            } else {
                let window = &mut windows[if has_frames { edges.ruler.frame(entry) } else { 0 }];
                window.union(first..last + 1, |exit| exits[exit], &mut far_unions, unions, meter)?
            };
        }
        meter.spend(entries.len() + exit_count)?;
        self.linker.recycle(Lists::Each(exits), meter)?;
        self.linker.recycle(Lists::Each(far_unions), meter)?;
        Ok(Lists::Each(lists))
    }
}
