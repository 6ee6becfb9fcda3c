//! Cuts a document into segments, and scans one after another.
//!
//! A segment *decides* the mappings that start in it before its first open run, which is a run that
//! reaches the segment's end. The next segment starts about there, so segments overlap by the length of
//! a match. If less than half of a segment is decided, it is scanned again at eight times the length.
//! That keeps the total work linear, also where one match spans the document.
//!
//! Runs that have not read a marker do not hold a segment back. They are *carried* into the next one,
//! as the positions at which they are in each place near the cut.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use super::backtrack::{BacktrackScratch, Backtracker, has_required_bytes};
use super::columns::Reader;
use super::rows::Rows;
use super::segment::{Goal, Scratch, Segment};
use super::store::{Set, Store};
use super::text::Text;
use crate::plan::net::{Label, Net, PlaceId, START, Stage, letters};
use crate::plan::{BacktrackCredit, NormalForm, Plan, Program, Sample, is_worth_a_plan, next_segment_len};
use crate::syntax::Repeat;
use crate::util::bits::ones;
use crate::util::{Meter, Metered, Stop, Tuning};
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

/// The mappings of a part of the document, which come after those of the parts before.
pub(crate) enum Decision<'a, 'b> {
    /// As the live positions of a segment.
    Sets(&'a mut Segment<'b>, Found),
    /// Written out by the backtracker.
    Rows(&'a Rows),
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
    pub program: Option<Program>,
    pub tuning: Tuning,
    kernels: Kernels,
    /// For documents that are too short to repay a plan of their own.
    typical_plan: OnceLock<Plan>,
}

/// Spaces out the backtracker's attempts while they fail: it sits out one segment, then two, then four.
#[derive(Default)]
struct Attempts {
    failures: u32,
    pause: u32,
}

impl Attempts {
    fn is_due(&mut self) -> bool {
        let left = self.pause.checked_sub(1);
        self.pause = left.unwrap_or(0);
        left.is_none()
    }

    fn note(&mut self, has_succeeded: bool) {
        self.failures = if has_succeeded { 0 } else { self.failures + 1 };
        self.pause = 1 << self.failures.min(4) >> 1;
    }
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
    pub fn new(net: Net, form: &NormalForm, tuning: Tuning) -> Self {
        let program = Program::new(form, &net).filter(|_| tuning.backtrack_credit > 0);
        Self { net, program, tuning, kernels: Kernels::new(tuning.vectors), typical_plan: OnceLock::new() }
    }

    pub fn allocated_bytes(&self) -> usize {
        self.net.allocated_bytes()
            + self.program.as_ref().map_or(0, Program::allocated_bytes)
            + self.typical_plan.get().map_or(0, Plan::allocated_bytes)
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

    /// A quick test that needs no working memory. It tells only of short documents that they have no match.
    #[inline]
    pub fn rules_out(&self, document: &[u8]) -> bool {
        self.program.as_ref().is_some_and(|program| {
            BacktrackCredit::for_document(program, document.len(), &self.tuning).is_some()
                && !self.kernels.widened(
                    #[inline(always)]
                    || has_required_bytes(program, document, self.kernels),
                )
        })
    }

    /// The mappings of a short document, or the first that is found, if the backtracker gets through it.
    #[inline]
    fn backtrack_document<'s>(
        &self,
        document: &[u8],
        stops_at_first: bool,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let Some(program) = &self.program else { return Ok(None) };
        let Some(credit) = BacktrackCredit::for_document(program, document.len(), &self.tuning) else {
            return Ok(None);
        };
        let followed = self.kernels.widened(
            #[inline(always)]
            || {
                let mut backtracker =
                    Backtracker::new((program, &self.net), document, self.kernels, scratch, meter)?;
                (backtracker.credit, backtracker.stops_at_first) = (credit, stops_at_first);
                let followed = backtracker.run_everywhere(meter);
                meter.spend((credit - backtracker.credit) as usize).and(followed)
            },
        );
        sorted_rows(followed, scratch, meter)
    }

    /// The mappings of `segment` whose first markers are at these `positions`, if the backtracker is worth
    /// trying and gets through them.
    fn backtrack_segment<'s>(
        &self,
        program: &Program,
        segment: &mut Segment,
        positions: Range<usize>,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let starts = segment.starts(positions.end, meter)?;
        let (text, starts) = (&segment.reader.text, segment.sets.store.get(starts));
        let count = self.kernels.widened(
            #[inline(always)]
            || starts.count(),
        );
        let Some(credit) =
            BacktrackCredit::for_segment(program, &self.net, count, text.words(), &self.tuning)
        else {
            return Ok(None);
        };
        let offset = |position: usize| {
            if position > text.len { usize::MAX } else { text.start + text.offset(position) }
        };
        let followed = self.kernels.widened(
            #[inline(always)]
            || {
                let mut backtracker =
                    Backtracker::new((program, &self.net), text.document, self.kernels, scratch, meter)?;
                (backtracker.credit, backtracker.owned) =
                    (credit.at_first, offset(positions.start)..offset(positions.end));
                for (index, word) in starts.words() {
                    for position in ones(word).map(|bit| starts.base(index).wrapping_add(bit)) {
                        let granted = backtracker.credit + credit.for_each_start;
                        backtracker.credit = granted;
                        let followed = backtracker.run_from(text.start + text.offset(position), meter);
                        meter.spend((granted - backtracker.credit) as usize).and(followed)?;
                    }
                }
                Ok(())
            },
        );
        sorted_rows(followed, scratch, meter)
    }

    /// Shows `visit` each segment in which runs are alive, until it breaks off. Returns whether it did.
    pub fn scan(
        &self,
        document: &[u8],
        purpose: Purpose,
        scratch: &mut Scratch,
        meter: &mut Meter,
        mut visit: impl FnMut(Decision, &mut Meter) -> Metered<ControlFlow<()>>,
    ) -> Metered<bool> {
        let (net, tuning) = (&self.net, &self.tuning);
        if purpose != Purpose::Starts
            && let Some(rows) =
                self.backtrack_document(document, purpose == Purpose::Match, &mut scratch.backtrack, meter)?
        {
            return Ok(visit(Decision::Rows(rows), meter)?.is_break());
        }
        // A net with a short lead carries no runs, so that either method can take the next segment.
        let lead = (purpose == Purpose::Mappings && net.lead <= BacktrackCredit::LEAD && !net.has_side_runs)
            .then_some(net.lead as usize);
        let mut attempts = Attempts::default();
        let mut extent = Extent { start: 0, len: tuning.first_segment, from: 0 };
        // The plan for this document, and the work that had been done when it was made.
        let mut own_plan: Option<(Plan, u64)> = None;
        scratch.carried.clear();
        loop {
            let Scratch { text, columns, sets, backtrack, carried, carried_sets } = &mut *scratch;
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
            let is_enough = |restart: usize, segment: &Segment| {
                is_last || restart >= (segment.reader.text.len / 2).max(2)
            };

            let (mut decided, mut rows) = (segment.horizon().saturating_sub(segment.fringe()), None);
            let mut restart = decided.saturating_sub(lead.unwrap_or(0));
            if let Some(program) = self
                .program
                .as_ref()
                .filter(|_| lead.is_some() && is_enough(restart, &segment) && attempts.is_due())
            {
                rows =
                    self.backtrack_segment(program, &mut segment, extent.from..decided, backtrack, meter)?;
                attempts.note(rows.is_some());
            }
            let decision = if let Some(rows) = rows {
                Decision::Rows(rows)
            } else {
                for &(place, set) in carried.iter() {
                    let set = segment.sets.store.add(carried_sets.get(set), meter)?;
                    segment.take_over(place, set);
                }
                segment.forward(extent.from, meter)?;
                let found = segment.decide(purpose, meter)?;
                decided = found.decided;
                restart = match lead {
                    None if !is_last => segment.restart(decided, purpose, meter)?,
                    _ => decided.saturating_sub(lead.unwrap_or(0)),
                };
                if purpose == Purpose::Match && found.accepts_unmarked {
                    return Ok(visit(Decision::Sets(&mut segment, found), meter)?.is_break());
                } else if !is_enough(restart, &segment) {
                    extent.len = extent.len.saturating_mul(GROWTH);
                    continue;
                }
                Decision::Sets(&mut segment, found)
            };
            let has_broken_off = visit(decision, meter)?.is_break();
            if has_broken_off || is_last {
                return Ok(has_broken_off);
            }

            if lead.is_none() {
                segment.carry(restart..decided, purpose, carried, carried_sets, meter)?;
            }
            let text = &segment.reader.text;
            let start = extent.start + text.offset(restart - 1);
            let overlap = extent.start + text.bytes.len() - start;
            let len =
                next_segment_len(net, extent.len, segment.sets.store.used_bytes(), meter.limit(), tuning);
            extent = Extent { start, len: len.max(tuning.overlaps * overlap), from: decided - (restart - 1) };
            if purpose != Purpose::Starts {
                meter.reach((u128::from(meter.total()) * start as u128 / document.len() as u128) as u64);
            }
        }
    }
}

/// `None` if the backtracker's credit ran out while it `followed` the runs.
#[inline]
fn sorted_rows<'s>(
    followed: Metered,
    scratch: &'s mut BacktrackScratch,
    meter: &mut Meter,
) -> Metered<Option<&'s Rows>> {
    if followed == Err(Stop::OverBudget) {
        return Ok(None);
    }
    followed.and_then(|()| scratch.rows.sort(meter))?;
    Ok(Some(&scratch.rows))
}

impl Segment<'_> {
    /// The positions before `end` from which the clues were followed back to the start.
    fn starts(&mut self, end: usize, meter: &mut Meter) -> Metered<Set> {
        for id in self.net.place(START).moves.clone() {
            self.add_term(self.sets.moves[id as usize].towards[Goal::Clue as usize], meter)?;
        }
        let starts = self.unite_terms(0, meter)?;
        self.clipped(starts, usize::from(!self.reader.text.is_first())..end, meter)
    }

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
        positions: Range<usize>,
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
