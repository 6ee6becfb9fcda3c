//! Cuts a document into segments, and scans one after another.
//!
//! A segment *decides* the mappings that start in it before its first open run, which is a run that
//! reaches the segment's end. The next segment starts about there, so segments overlap by the length of
//! a match. If less than half of a segment is decided, it is scanned again at eight times the length.
//! That keeps the total work linear, also where one match spans the document.
//!
//! Runs that have not read a marker do not hold a segment back. They are *carried* into the next one,
//! as the positions at which they are in each place near the cut.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::columns::Reader;
use super::segment::{Goal, Scratch, Segment};
use super::store::{Set, Store};
use super::text::Text;
use crate::plan::net::{Label, Net, PlaceId, START, Stage, letters};
use crate::plan::{Plan, Sample, is_worth_a_plan, next_segment_len};
use crate::syntax::Repeat;
use crate::util::{Meter, Metered, Tuning};
use crate::vector::{Kernels, WORD};

const GROWTH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To find the live positions from the first markers on.
    Mappings,
    /// To find whether any run accepts. Markers are ignored, so all runs are carried.
    Match,
    /// The same, and where runs start that accept or are still open.
    Starts,
}

/// What a segment has decided.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    /// The mappings that start before this position are complete, and no other segment has them.
    pub decided: usize,
    /// Whether a run accepts for which markers play no part: any run, unless the purpose is mappings.
    pub accepts_unmarked: bool,
}

#[derive(Debug)]
pub(crate) struct Scanner {
    pub net: Net,
    pub tuning: Tuning,
    kernels: Kernels,
    /// For documents that are too short to repay a plan of their own.
    typical_plan: OnceLock<Plan>,
}

/// Where a segment lies.
#[derive(Clone, Copy)]
struct Extent {
    /// Byte offsets in the document.
    start: usize,
    len: usize,
    /// The position before which an earlier segment has decided all mappings.
    from: usize,
}

impl Scanner {
    pub fn new(net: Net, tuning: Tuning) -> Self {
        Self { net, tuning, kernels: Kernels::new(tuning.vectors), typical_plan: OnceLock::new() }
    }

    pub fn allocated_bytes(&self) -> usize {
        self.net.allocated_bytes() + self.typical_plan.get().map_or(0, Plan::allocated_bytes)
    }

    fn typical_plan(&self) -> &Plan {
        self.typical_plan.get_or_init(|| Plan::new(&self.net, &Sample::typical(), &self.tuning))
    }

    /// What the start of `document` is like, or `None` if it is too short to be sampled.
    pub fn sample(
        &self,
        document: &[u8],
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Metered<Option<Sample>> {
        let end = self.segment_end(document, 0, self.tuning.first_segment);
        let mut text =
            Text::new(document, 0..end, &self.net.conditions.coding, self.kernels, &mut scratch.text, meter)?;
        Ok(is_worth_a_plan(&self.net, document.len(), None, &self.tuning).then(|| text.sample()))
    }

    fn segment_end(&self, document: &[u8], start: usize, len: usize) -> usize {
        // A short last segment would cost more than it saves.
        if document.len() - start <= len.saturating_add(len / 2) {
            return document.len();
        }
        self.net.conditions.coding.alphabet.position_from(document, start + len)
    }

    /// Shows `visit` each segment in which runs are alive, until it breaks off. Returns whether it did.
    pub fn scan(
        &self,
        document: &[u8],
        purpose: Purpose,
        scratch: &mut Scratch,
        meter: &mut Meter,
        mut visit: impl FnMut(&mut Segment, Found, &mut Meter) -> Metered<ControlFlow<()>>,
    ) -> Metered<bool> {
        let (net, tuning) = (&self.net, &self.tuning);
        let mut extent = Extent { start: 0, len: tuning.first_segment, from: 0 };
        // The plan for this document, and the work that had been done when it was made.
        let mut own_plan: Option<(Plan, u64)> = None;
        scratch.carried.clear();
        loop {
            let Scratch { text, columns, sets, carried, carried_sets } = &mut *scratch;
            let bytes = extent.start..self.segment_end(document, extent.start, extent.len);
            let mut text = Text::new(document, bytes, &net.conditions.coding, self.kernels, text, meter)?;
            let since = own_plan.as_ref().map(|(_, work)| meter.work() - work);
            if is_worth_a_plan(net, document.len() - extent.start, since, tuning) {
                meter.spend(64 * net.moves.len())?;
                own_plan = Some((Plan::new(net, &text.sample(), tuning), meter.work()));
            }
            let plan = own_plan.as_ref().map_or_else(|| self.typical_plan(), |(plan, _)| plan);
            let reader = Reader::new(text, &net.conditions, plan, columns, meter)?;
            let mut segment = Segment::new(net, plan, reader, sets, meter)?;
            let is_last = segment.reader.text.is_last();
            if !segment.find_clues(meter)? && is_last && carried.is_empty() {
                return Ok(false);
            }
            segment.follow_clues(meter)?;
            for &(place, set) in carried.iter() {
                let set = segment.sets.store.add(carried_sets.get(set), meter)?;
                segment.take_over(place, set);
            }
            segment.forward(extent.from, meter)?;

            let found = segment.decide(purpose, meter)?;
            let restart =
                if is_last { found.decided } else { segment.restart(found.decided, purpose, meter)? };
            let is_enough = is_last || restart >= (segment.reader.text.len / 2).max(2);
            let is_settled = purpose == Purpose::Match && found.accepts_unmarked;
            if !is_enough && !is_settled {
                extent.len = extent.len.saturating_mul(GROWTH);
                continue;
            }
            let has_broken_off = visit(&mut segment, found, meter)?.is_break();
            if has_broken_off || is_last || is_settled {
                return Ok(has_broken_off);
            }

            segment.carry(restart..found.decided, purpose, carried, carried_sets, meter)?;
            let text = &segment.reader.text;
            let start = extent.start + text.offset(restart - 1);
            let overlap = extent.start + text.bytes.len() - start;
            let len =
                next_segment_len(net, extent.len, segment.sets.store.used_bytes(), meter.limit(), tuning);
            extent = Extent {
                start,
                len: len.max(tuning.overlaps * overlap),
                from: found.decided - (restart - 1),
            };
            if purpose != Purpose::Starts {
                meter.reach((u128::from(meter.total()) * start as u128 / document.len() as u128) as u64);
            }
        }
    }
}

impl Segment<'_> {
    /// Runs the backward passes that `purpose` needs.
    fn decide(&mut self, purpose: Purpose, meter: &mut Meter) -> Metered<Found> {
        let (net, horizon) = (self.net, self.horizon());
        let first = |segment: &Self, set: Set| segment.sets.store.get(set).first_from(0);
        let mut accepting = net.accepting.iter().filter(|&&place| is_carried(net, place, purpose));
        let accepts_unmarked = accepting.any(|&place| {
            first(self, self.sets.places[place as usize].reached).is_some_and(|first| first < horizon)
        });
        let mut decided = horizon.saturating_sub(self.fringe());
        let is_marked = self.sets.reached.iter().any(|&place| net.place(place).stage != Stage::Before);
        if purpose == Purpose::Starts || purpose == Purpose::Mappings && is_marked {
            self.backward(Goal::Live, purpose == Purpose::Starts, meter)?;
            if !self.reader.text.is_last() {
                self.backward(Goal::Open, purpose == Purpose::Starts, meter)?;
            }
        }
        if purpose == Purpose::Mappings && !self.reader.text.is_last() {
            let moves = self.sets.reached.iter().flat_map(|&place| net.moves_from(place));
            let first_markers = moves.filter(|(_, next)| net.is_first_marker(next));
            let open = first_markers
                .filter_map(|(id, _)| first(self, self.sets.moves[id as usize].towards[Goal::Open as usize]));
            decided = open.fold(decided, usize::min);
        }
        Ok(Found { decided, accepts_unmarked })
    }

    /// The position from which the next segment must follow the carried runs, so that it misses none
    /// that is in the middle of a move at `cut`.
    fn restart(&mut self, cut: usize, purpose: Purpose, meter: &mut Meter) -> Metered<usize> {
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
                        self.sets.ruler.prepare(
                            &mut self.reader,
                            Repeat { min: 0, ..repeat },
                            ticks,
                            meter,
                        )?;
                        self.sets.ruler.entries(&mut self.reader, cut, meter)?.start
                    }
                    label => cut.saturating_sub(net.longest_read(label)),
                };
                restart = self
                    .sets
                    .store
                    .get(entries)
                    .first_from(earliest)
                    .map_or(restart, |entry| entry.min(restart));
            }
        }
        Ok(restart)
    }

    /// Notes the carried runs at `positions`, for a segment that starts one letter before those.
    fn carry(
        &mut self,
        positions: std::ops::Range<usize>,
        purpose: Purpose,
        carried: &mut Vec<(PlaceId, Set)>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered {
        let net = self.net;
        carried.clear();
        store.clear();
        for index in 0..self.sets.reached.len() {
            let place = self.sets.reached[index];
            let mut set = self.sets.places[place as usize].reached;
            if set.is_empty() || !is_carried(net, place, purpose) {
                continue;
            }
            if let Some((id, star)) = net.moves_from(place).next().filter(|(_, next)| next.label.is_star()) {
                let has_own_target =
                    net.is_only_way_in(star) && !self.sets.moves[id as usize].reached.is_empty();
                set = if has_own_target {
                    self.sets.places[star.target as usize].reached
                } else {
                    self.advance(id, meter)?
                };
            }
            let set = self.sets.store.moved(set, 1 - positions.start as isize, meter)?;
            self.load_from(0, set, 1..positions.len() + 1, meter)?;
            let set = self.save(meter)?;
            if !set.is_empty() {
                let set = store.add(self.sets.store.get(set), meter)?;
                meter.push(carried, (place, set))?;
            }
        }
        Ok(())
    }

    /// Whether a mapping with a marker starts before the position `end`.
    pub fn starts_mapping(&self, end: usize) -> bool {
        let moves = self.sets.reached.iter().flat_map(|&place| self.net.moves_from(place));
        let mut live =
            moves.filter(|(_, next)| self.net.is_first_marker(next)).filter_map(|(id, _)| self.live_at(id));
        live.any(|live| live.first_from(0).is_some_and(|first| first < end))
    }

    /// After a scan for starts, sets the bit of each in `starts`, which has one for each byte of the document.
    pub fn add_starts(&self, starts: &mut Vec<u64>, meter: &mut Meter) -> Metered {
        let text = &self.reader.text;
        let sets =
            [Goal::Live, Goal::Open].map(|goal| self.sets.places[START as usize].towards[goal as usize]);
        for set in sets.into_iter().filter(|set| !set.is_empty()) {
            meter.lengthen(starts, text.document.len() / WORD + 1, 0)?;
            text.kernels.widened(
                #[inline(always)]
                || {
                    self.sets.store.get(set).for_each(text.kernels, |position| {
                        let offset = text.start + text.offset(position);
                        starts[offset / WORD] |= 1 << (offset % WORD);
                    });
                },
            );
        }
        Ok(())
    }
}

fn is_carried(net: &Net, place: PlaceId, purpose: Purpose) -> bool {
    purpose != Purpose::Mappings || net.place(place).stage == Stage::Before
}
