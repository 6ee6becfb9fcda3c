//! What a segment decides, and what it hands over to the next one.
//!
//! A segment *decides* the mappings that start in it before the first marker of any open run, which is a run that
//! reaches the segment's end. So an open run that has read no marker holds nothing back. The next segment starts early
//! enough to follow such a run again. If the run started too long ago it is *carried* instead: the next segment is
//! given its place and its position near the *cut*, where the decided part ends.
//!
//! A selection of short extents does not wait for every open run. In `(*SHORTEST)a.*b` the run from the first `a`
//! stays open for ever, but the first `b` decides that start.

use std::ops::Range;

use super::segment::{Goal, Segment};
use super::store::{Set, Store};
use crate::options::Selection;
use crate::plan::net::{Label, Move, Net, PlaceId, START, Stage, letters};
use crate::syntax::Repeat;
use crate::util::{Meter, Metered, capacity_bytes, inlined};
use crate::vector::WORD;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To find the live positions from the first markers on.
    #[default]
    Mappings,
    /// To find all live positions, from the runs' starts on. No run is carried, as the matrix form reads each whole.
    MatrixMappings,
    /// To find whether any run accepts. Markers are ignored, so all runs are carried.
    Match,
    /// To find whether any run accepts, and where the runs start that accept or are still open.
    Starts,
}

impl Purpose {
    pub(super) fn is_for_mappings(self) -> bool {
        matches!(self, Self::Mappings | Self::MatrixMappings)
    }
}

/// The runs that the next segment takes over: their places, and their positions there.
#[derive(Debug, Default)]
pub(super) struct Carried {
    pub runs: Vec<(PlaceId, Set)>,
    pub store: Store,
}

impl Carried {
    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.runs) + self.store.allocated_bytes()
    }
}

pub(super) type MoveTest = fn(&Net, &Move) -> bool;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    /// The mappings that start before this position are complete, and no other segment has them.
    pub decided: usize,
    /// If the purpose is mappings, whether a run with no marker accepts. Otherwise, whether any run accepts.
    pub accepts_unmarked: bool,
}

/// Where the next segment takes up the runs that this one leaves.
#[derive(Clone, Copy)]
pub(super) struct Restart {
    pub position: usize,
    /// Whether runs from before that position are carried there.
    pub carries: bool,
}

impl Segment<'_> {
    /// Puts the runs that the last segment has `carried` in their places, before the forward pass.
    pub(super) fn take_over(&mut self, carried: &Carried, meter: &mut Meter) -> Metered {
        for &(place, set) in &carried.runs {
            self.sets.places[place as usize].reached = self.sets.store.add(carried.store.get(set), meter)?;
            self.schedule(place);
        }
        Ok(())
    }

    /// The positions before `end` from which the clues were followed back to the start.
    pub(super) fn starts(&mut self, end: usize, meter: &mut Meter) -> Metered<Set> {
        for id in self.net.place(START).moves.clone() {
            self.add_term(self.sets.moves[id as usize].towards[Goal::Clue as usize], meter)?;
        }
        let starts = self.unite_terms(0, meter)?;
        self.clipped(starts, self.context()..end, meter)
    }

    /// Runs the backward passes that `purpose` needs.
    pub(super) fn decide(&mut self, purpose: Purpose, meter: &mut Meter) -> Metered<Found> {
        let (net, is_last) = (self.net, self.reader.text.is_last());
        let mut accepting = net.accepting.iter().filter(|&&place| is_carried(net, place, purpose));
        let accepts_unmarked = accepting.any(|&place| !self.sets.places[place as usize].reached.is_empty());
        let is_marked = self.sets.reached.iter().any(|&place| net.place(place).stage != Stage::Before);
        let has_mappings = purpose.is_for_mappings() && is_marked;
        let selection = self.sieve.map(|sieve| sieve.selection).filter(|_| has_mappings && !is_last);
        if selection.is_some_and(Selection::looks_ahead) {
            self.marker_limit = Some(self.horizon());
        }
        if purpose == Purpose::Starts || has_mappings {
            self.find_live_and_open(purpose, meter)?;
        }
        let mut decided = self.horizon();
        if has_mappings && !is_last {
            decided = self.first_open_marker(|next| net.is_first_marker(next));
            // `decide_shortest` takes a second pass, which only a long overlap or a flush makes worth while.
            let is_held_back = decided < if self.fringe == 0 { self.horizon() } else { self.horizon() / 2 };
            if selection.is_some_and(|selection| {
                selection.looks_ahead() || !selection.prefers_longest() && is_held_back
            }) {
                decided = self.decide_shortest(purpose, meter)?;
            }
        }
        Ok(Found { decided, accepts_unmarked })
    }

    fn find_live_and_open(&mut self, purpose: Purpose, meter: &mut Meter) -> Metered {
        self.backward(Goal::Live, purpose != Purpose::Mappings, meter)?;
        let is_last = self.reader.text.is_last();
        if is_last { Ok(()) } else { self.backward(Goal::Open, purpose == Purpose::Starts, meter) }
    }

    /// The first position at which an open run takes a marker move that `counts`, or else the horizon.
    fn first_open_marker(&self, counts: impl Fn(&Move) -> bool) -> usize {
        let moves = self.reached_moves();
        let markers = moves.filter(|(_, next)| matches!(next.label, Label::Marker(_)) && counts(next));
        let open = markers.map(|(id, _)| self.sets.moves[id as usize].towards[Goal::Open as usize]);
        open.filter_map(|set| self.sets.store.get(set).first_from(0)).fold(self.horizon(), usize::min)
    }

    /// The first start for which later text could still change the shortest extent, or an extent inside it.
    ///
    /// It finds a position before which no open run can have its last marker, and makes only the mappings that end
    /// before there live. A start that has such a mapping is decided.
    fn decide_shortest(&mut self, purpose: Purpose, meter: &mut Meter) -> Metered<usize> {
        let net = self.net;
        let limit = self.first_open_marker(|next| net.place(next.target).may_end || net.has_side_runs);
        if self.marker_limit.replace(limit) != Some(limit) {
            self.find_live_and_open(purpose, meter)?;
        }
        let [open, live] =
            [Goal::Open, Goal::Live].map(|goal| self.markers(goal, Net::is_first_marker, meter));
        let (open, live) = (self.sets.store.get(open?), self.sets.store.get(live?));
        for part in open.parts() {
            meter.spend(part.words.len())?;
            if let Some(start) = part.first_outside(live) {
                return Ok(start.min(self.horizon()));
            }
        }
        Ok(self.horizon())
    }

    /// The positions from which a marker move of some `kind` leads to `goal`.
    pub(super) fn markers(&mut self, goal: Goal, kind: MoveTest, meter: &mut Meter) -> Metered<Set> {
        let net = self.net;
        for index in 0..self.sets.reached.len() {
            for (id, _) in net.moves_from(self.sets.reached[index]).filter(|(_, next)| kind(net, next)) {
                self.add_term(self.sets.moves[id as usize].towards[goal as usize], meter)?;
            }
        }
        self.unite_terms(0, meter)
    }

    /// Where the next segment must take up the open runs, once the positions `decided` are done. It reads the runs
    /// again if their starts lie within `near` letters of the end, and else they are carried.
    pub(super) fn restart(
        &mut self,
        decided: Range<usize>,
        near: usize,
        purpose: Purpose,
        carried: &Carried,
        meter: &mut Meter,
    ) -> Metered<Restart> {
        if purpose.is_for_mappings()
            && let Some(position) = self.earliest_start(decided.end, carried, decided.start, meter)?
            && (self.reader.text.len - position <= near || purpose == Purpose::MatrixMappings)
        {
            return Ok(Restart { position, carries: false });
        }
        Ok(Restart { position: self.earliest_entry(decided.end, purpose, meter)?, carries: true })
    }

    /// The first position at which a run starts whose first marker could lie at or after `cut`. `None` if that
    /// could be one of the `carried` runs, which were taken over before the position `from`.
    fn earliest_start(
        &mut self,
        cut: usize,
        carried: &Carried,
        from: usize,
        meter: &mut Meter,
    ) -> Metered<Option<usize>> {
        self.cut = Some(cut);
        let mut unvisited = self.sets.reached.len();
        while let Some(&place) = self.sets.reached[..unvisited].last() {
            let component = self.net.component(place);
            unvisited -= component.len();
            if self.net.place(place).stage == Stage::Before {
                self.visit_backward(component, Goal::Open, meter)?;
            }
        }
        let first_open = |place: PlaceId| {
            self.sets.store.get(self.sets.places[place as usize].towards[Goal::Open as usize]).first_from(0)
        };
        let goes_on =
            carried.runs.iter().any(|&(place, _)| first_open(place).is_some_and(|first| first < from));
        Ok((!goes_on).then(|| first_open(START).map_or(cut, |start| start.min(cut))))
    }

    /// The position from which the next segment must follow the carried runs, so that it misses none
    /// that is in the middle of a move at `cut`.
    fn earliest_entry(&mut self, cut: usize, purpose: Purpose, meter: &mut Meter) -> Metered<usize> {
        let (net, mut restart) = (self.net, cut);
        for index in 0..self.sets.reached.len() {
            let place = self.sets.reached[index];
            for (id, next) in net.moves_from(place).filter(|_| is_carried(net, place, purpose)) {
                let entries = self.sets.moves[id as usize].reached;
                let earliest = match next.label {
                    _ if entries.is_empty() => continue,
                    // A run in a star is carried by its last turn before the cut, as if it had entered there.
                    label if label.is_star() => {
                        restart = restart.min(cut.saturating_sub(net.longest_read(label)));
                        continue;
                    }
                    Label::Repeat { repeat, ticks: None } if repeat.stride > 1 => {
                        cut.saturating_sub(repeat.max.map_or(cut, letters))
                    }
                    Label::Repeat { repeat, ticks } => {
                        let repeat = Repeat { min: 0, ..repeat };
                        self.sets.ruler.prepare(&mut self.reader, repeat, ticks, meter)?;
                        // The last turn before the cut may depend on the letter after it.
                        self.sets.ruler.entries(&mut self.reader, cut.saturating_sub(1), meter)?.start
                    }
                    label => cut.saturating_sub(net.longest_read(label)),
                };
                restart = restart.min(self.sets.store.get(entries).first_from(earliest).unwrap_or(cut));
            }
        }
        Ok(restart)
    }

    /// Sets `carried` to the runs at `positions`, renumbered for a segment in which `positions` follow the context.
    pub(super) fn carry(
        &mut self,
        positions: Range<usize>,
        purpose: Purpose,
        carried: &mut Carried,
        meter: &mut Meter,
    ) -> Metered {
        let (net, bytes) = (self.net, carried.allocated_bytes());
        carried.runs.clear();
        carried.store.clear();
        for index in 0..self.sets.reached.len() {
            let place = self.sets.reached[index];
            let mut set = self.sets.places[place as usize].reached;
            if set.is_empty() || !is_carried(net, place, purpose) {
                continue;
            }
            if let Some((id, star)) = net.moves_from(place).next().filter(|(_, next)| next.label.is_star()) {
                let has_own_target =
                    net.is_only_way_in(star) && !self.sets.moves[id as usize].reached.is_empty();
                let arrived = self.sets.places[star.target as usize].reached;
                set = if has_own_target { arrived } else { self.advance(id, meter)? };
            }
            let context = net.conditions.behind;
            let set = self.sets.store.moved(set, context as isize - positions.start as isize, meter)?;
            self.load_from(0, set, context..context + positions.len(), meter)?;
            let set = self.save(meter)?;
            if !set.is_empty() {
                let set = carried.store.add(self.sets.store.get(set), meter)?;
                meter.push(&mut carried.runs, (place, set))?;
            }
        }
        meter.hand_over(carried.allocated_bytes() - bytes);
        Ok(())
    }

    /// The byte offset at which the segment ends.
    pub fn end(&self) -> usize {
        self.reader.text.start + self.reader.text.bytes.len()
    }

    /// Whether a mapping with a marker starts before the position `end`.
    pub fn starts_mapping(&self, end: usize) -> bool {
        let moves = self.reached_moves();
        let mut live =
            moves.filter(|(_, next)| self.net.is_first_marker(next)).filter_map(|(id, _)| self.live_at(id));
        live.any(|live| live.first_from(0).is_some_and(|first| first < end))
    }

    /// Sets the bit of each start of a live or open run in `starts`, which has a bit for each of these `bytes`.
    pub fn add_starts(&self, bytes: Range<usize>, starts: &mut Vec<u64>, meter: &mut Meter) -> Metered {
        let text = &self.reader.text;
        // The automaton of a follows starts where a side run does, which the net does not tell.
        if self.net.has_side_runs {
            let first = text.document_offset(self.context().min(text.len)) - bytes.start;
            meter.refill(starts, bytes.len() / WORD + 1, u64::MAX)?;
            starts[first / WORD] <<= first % WORD;
            return Ok(());
        }
        let sets =
            [Goal::Live, Goal::Open].map(|goal| self.sets.places[START as usize].towards[goal as usize]);
        for part in sets.into_iter().flat_map(|set| self.sets.store.get(set).parts()) {
            meter.lengthen(starts, bytes.len() / WORD + 1, 0)?;
            meter.spend(part.words.len())?;
            inlined!(text.kernels.widened(|| {
                part.for_each(text.kernels, |position| {
                    let offset = text.start + text.offset(position) - bytes.start;
                    starts[offset / WORD] |= 1 << (offset % WORD);
                });
            }));
        }
        Ok(())
    }
}

fn is_carried(net: &Net, place: PlaceId, purpose: Purpose) -> bool {
    !purpose.is_for_mappings() || net.place(place).stage == Stage::Before
}
