//! Takes out of a long segment's live sets the starts and ends that its selection is sure to drop.
//!
//! `(*DISJOINT)(?:ab|a)+` has one mapping in a million `a`, but a million starts and a million ends are live, and
//! linking would make a node of each. So the runs of the first start are followed alone, which costs a few operations
//! for each 64 letters. That gives its best extent, and the starts and ends inside that extent need no node.
//!
//! Thinning goes on from extent to extent while they are long enough to repay it. The selection still runs on what is
//! left, and keeps the mappings that it would have kept without thinning.

use std::ops::Range;

use super::handover::MoveTest;
use super::positions::View;
use super::segment::{Goal, Segment, Sets};
use super::sieve::Sieve;
use super::store::Set;
use crate::options::Selection;
use crate::plan::costs;
use crate::plan::net::{Label, Move, MoveId, Net, Stage};
use crate::util::{FastPath, Meter, Metered};

/// The live sets of a segment before it is thinned.
struct Whole {
    /// Each move on a first marker, with its live positions.
    firsts: Vec<(MoveId, Set)>,
    starts: Set,
    ends: Set,
}

impl Segment<'_> {
    /// Thins the mappings that start before the position `decided`. With `to_start`, the live sets before the first
    /// markers are thinned too.
    pub(super) fn thin(&mut self, decided: usize, to_start: bool, meter: &mut Meter) -> Metered {
        let (net, text) = (self.net, self.reader.text);
        let can_thin = |sieve: &Sieve| sieve.selection != Selection::Shortest && !net.has_side_runs;
        let Some(sieve) = self.sieve.filter(can_thin) else { return Ok(()) };
        // Where a run can end without a marker, the first end of all is not known from the marker moves.
        let ends_unmarked = |(_, next): (_, &Move)| {
            net.place(next.source).stage == Stage::Between
                && net.place(next.target).stage == Stage::After
                && !net.is_last_marker(next)
        };
        if !self.reader.switches.favour(FastPath::Thinning, text.len > costs::THINNED_LETTERS)
            || !self.starts_mapping(decided)
            || sieve.selection == Selection::Minimal && self.reached_moves().any(ends_unmarked)
        {
            return Ok(());
        }
        let starts = self.markers(Goal::Live, Net::is_first_marker, meter)?;
        let ends = self.markers(Goal::Live, Net::is_last_marker, meter)?;
        let mut whole = Whole { firsts: Vec::new(), starts, ends };
        let (mut kept_starts, mut kept_ends) = (Vec::new(), Vec::new());
        for (id, _) in self.reached_moves().filter(|(_, next)| net.is_first_marker(next)) {
            meter.push(&mut whole.firsts, (id, self.sets.moves[id as usize].towards[Goal::Live as usize]))?;
        }

        // The starts before this position are dealt with.
        let mut from = text.position((sieve.next_start() as usize).clamp(text.start, self.end()));
        let (work, mut reach) = (meter.work(), 0);
        while let Some(start) = self.sets.store.get(starts).first_from(from).filter(|&start| start < decided)
            && self
                .reader
                .switches
                .favour(FastPath::Thinning, meter.work() - work <= costs::THINNING * reach as u64)
            && let Some((extent, next)) = self.best_extent(&whole, start, sieve.selection, meter)?
        {
            FastPath::Thinning.note_taken();
            meter.push(&mut kept_starts, extent.start)?;
            meter.push(&mut kept_ends, extent.end)?;
            (from, reach) = (next.max(extent.start + 1), extent.end);
        }
        let [starts, ends] = [kept_starts, kept_ends].map(|kept| {
            let set = self.set_of(&kept, from..text.len + 1, meter);
            meter.free(kept);
            set
        });
        self.scan_again(&whole, starts?, ends?, meter)?;
        meter.free(whole.firsts);

        if to_start { self.backward(Goal::Live, true, meter) } else { Ok(()) }
    }

    /// The extent that `selection` prefers from `start` on, and the next start that this extent does not rule out.
    fn best_extent(
        &mut self,
        whole: &Whole,
        start: usize,
        selection: Selection,
        meter: &mut Meter,
    ) -> Metered<Option<(Range<usize>, usize)>> {
        if selection == Selection::Minimal {
            let Some(end) = self.sets.store.get(whole.ends).first_from(start) else { return Ok(None) };
            let starts =
                self.live_markers(whole, [start..end + 1, end..end + 1], Net::is_first_marker, meter)?;
            return Ok(starts.last().map(|start| (start..end, start + 1)));
        }
        let is_marker = |_: &Net, next: &Move| matches!(next.label, Label::Marker(_));
        let (all, later) = (self.positions(), self.sets.store.get(whole.starts).first_from(start + 1));
        let markers = self.live_markers(whole, [start..start + 1, all.clone()], is_marker, meter)?;
        let Some(end) = markers.last() else { return Ok(None) };
        let next = match selection {
            Selection::Maximal if later.is_some_and(|later| later < end) => {
                let outlasting = [start + 1..end, end + 1..all.end];
                self.live_markers(whole, outlasting, Net::is_first_marker, meter)?.first_from(0)
            }
            Selection::Longest if later.is_some_and(|later| later < end) => return Ok(None),
            _ => None,
        };
        Ok(Some((start..end, next.unwrap_or(end))))
    }

    /// The live positions of the markers of some `kind`, in the mappings that start and end in these ranges.
    fn live_markers(
        &mut self,
        whole: &Whole,
        [starts, ends]: [Range<usize>; 2],
        kind: MoveTest,
        meter: &mut Meter,
    ) -> Metered<View<'_>> {
        let (starts, ends) =
            (self.clipped(whole.starts, starts, meter)?, self.clipped(whole.ends, ends, meter)?);
        self.scan_again(whole, starts, ends, meter)?;
        let markers = self.markers(Goal::Live, kind, meter)?;
        Ok(self.sets.store.get(markers))
    }

    /// The set of some `positions` and of all in `range`.
    fn set_of(&mut self, positions: &[usize], range: Range<usize>, meter: &mut Meter) -> Metered<Set> {
        positions.iter().for_each(|&position| self.sets.accumulator.insert(position));
        self.sets.accumulator.drain(&mut self.sets.work, meter)?;
        let single = self.save(meter)?;
        self.sets.work.fill(range, meter)?;
        let range = self.save(meter)?;
        self.union([single, range], meter)
    }

    /// Runs the passes again from the first markers on, for the runs that have these `starts` and `ends`.
    fn scan_again(&mut self, whole: &Whole, starts: Set, ends: Set, meter: &mut Meter) -> Metered {
        let (net, sets) = (self.net, &mut *self.sets);
        let is_marked = |place| net.place(place).stage != Stage::Before;
        meter.reserve(&mut sets.touched, sets.reached.len())?;
        for place in sets.reached.extract_if(.., |place| is_marked(*place)) {
            sets.touched.push(place);
            sets.places[place as usize] = Sets::default();
            for (id, _) in net.moves_from(place) {
                let own = &mut sets.moves[id as usize];
                let towards = [own.towards[Goal::Clue as usize], Set::EMPTY, Set::EMPTY];
                *own = Sets { towards, ..Sets::default() };
            }
        }
        sets.keywords_of_move.retain(|&(id, _)| !is_marked(net.moves[id as usize].source));
        for &(id, live) in &whole.firsts {
            self.sets.moves[id as usize].reached = self.intersection(live, starts, meter)?;
            self.schedule(net.moves[id as usize].target);
        }
        self.ends = Some(ends);
        self.visit_scheduled(0, meter)?;
        self.sets.reached.sort_unstable();
        self.backward(Goal::Live, false, meter)
    }
}
