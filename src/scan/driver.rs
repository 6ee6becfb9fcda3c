//! Cuts a document into segments, and scans one after another.
//!
//! A segment [decides](super::handover) the mappings that start in it up to some position. The next one starts
//! about there, so segments overlap by the length of a match. If less than half of a segment is decided, it
//! is scanned again at eight times the length. That keeps the total work linear, also where one match spans
//! the document.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use super::handover::{Carried, Found, Purpose};
use super::input::{CONTEXT, Input, Rest};
use super::reader::Reader;
use super::rows::Rows;
use super::segment::{Scratch, Segment};
use super::state::Scan;
use super::text::Text;
use crate::options::Selection;
use crate::plan::net::{Net, Stage};
use crate::plan::{
    Assertions, BacktrackCredit, NormalForm, Plan, Program, Sample, is_worth_a_plan, next_segment_len,
};
use crate::util::{Meter, Metered, Tuning};
use crate::vector::{Kernels, REACH};

const GROWTH: usize = 8;

/// The mappings of a part of the document, which come after those of the parts before.
pub(crate) enum Decision<'a, 'b> {
    /// As the live positions of a segment.
    Sets(&'a mut Segment<'b>, Found),
    /// Written out by the backtracker.
    Rows(&'a Rows),
}

impl Decision<'_, '_> {
    /// Whether the document has the mapping that sets no variable, or with no need for mappings, has a match.
    pub fn accepts_unmarked(&self) -> bool {
        match self {
            Self::Sets(_, found) => found.accepts_unmarked,
            Self::Rows(rows) => rows.has_empty_mapping,
        }
    }
}

/// It is shown each decision, and the byte offsets of the first markers that the decision is about.
type Visit<'a> = dyn FnMut(Decision, Range<usize>, &mut Meter) -> Metered<ControlFlow<()>> + 'a;

#[derive(Debug)]
pub(crate) struct Scanner {
    pub net: Net,
    pub program: Option<Program>,
    pub selection: Option<Selection>,
    pub tuning: Tuning,
    pub(super) kernels: Kernels,
    /// For text that is too short to repay a plan of its own: one with assertions, and one without.
    typical_plans: [OnceLock<Plan>; 2],
}

/// How one step of a scan ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    GoesOn,
    NeedsText,
    Ended,
    BrokenOff,
}

/// Where the next segment ends, and why there.
#[derive(Clone, Copy)]
struct End {
    offset: usize,
    /// What the step gives unless it is broken off: whether the segment is a full one, all that a stream has
    /// for now, or the last.
    step: Step,
}

impl End {
    fn after(self, flow: ControlFlow<()>) -> Step {
        if flow.is_break() { Step::BrokenOff } else { self.step }
    }
}

impl Scanner {
    pub fn new(net: Net, form: &NormalForm, selection: Option<Selection>, tuning: Tuning) -> Self {
        let program = Program::new(form, &net).filter(|_| tuning.backtrack_credit > 0);
        Self {
            net,
            program,
            selection,
            tuning,
            kernels: Kernels::new(tuning.vectors),
            typical_plans: Default::default(),
        }
    }

    pub fn allocated_bytes(&self) -> usize {
        let plans: usize =
            self.typical_plans.iter().filter_map(OnceLock::get).map(Plan::allocated_bytes).sum();
        self.net.allocated_bytes() + self.program.as_ref().map_or(0, Program::allocated_bytes) + plans
    }

    pub(super) fn typical_plan(&self, assertions: Assertions) -> &Plan {
        self.typical_plans[assertions as usize]
            .get_or_init(|| Plan::new(&self.net, &Sample::typical(), assertions, &self.tuning))
    }

    /// What `text` is like.
    pub fn sample(&self, text: &[u8], scratch: &mut Scratch, meter: &mut Meter) -> Metered<Sample> {
        let (coding, mut pieces) = (&self.net.conditions.coding, Vec::new());
        for piece in Sample::pieces(text.len()) {
            let [start, end] =
                [piece.start, piece.end].map(|offset| coding.alphabet.position_from(text, offset));
            pieces.extend_from_slice(&text[start..end]);
        }
        Ok(Text::new(Input::whole(&pieces), 0..pieces.len(), coding, self.kernels, &mut scratch.text, meter)?
            .sample())
    }

    pub(super) fn segment_end(&self, document: &[u8], start: usize, len: usize) -> usize {
        // A short last segment would cost more than it saves.
        if document.len() - start <= len.saturating_add(len / 2) {
            return document.len();
        }
        self.net.conditions.coding.alphabet.position_from(document, start + len)
    }

    /// Shows `visit` each decision of a whole document, until it breaks off. Returns whether it did.
    pub fn scan(
        &self,
        document: &[u8],
        purpose: Purpose,
        scratch: &mut Scratch,
        meter: &mut Meter,
        visit: &mut Visit,
    ) -> Metered<bool> {
        let mut scan = Scan::new(purpose, self);
        loop {
            match self.step(&mut scan, Input::whole(document), scratch, meter, visit)? {
                Step::GoesOn if purpose == Purpose::Starts => {}
                Step::GoesOn => meter
                    .reach((u128::from(meter.total()) * scan.start as u128 / document.len() as u128) as u64),
                step => return Ok(step == Step::BrokenOff),
            }
        }
    }

    /// Scans the next segment, if `input` has it. If `visit` fails, the step can be taken again.
    pub fn step(
        &self,
        scan: &mut Scan,
        input: Input,
        scratch: &mut Scratch,
        meter: &mut Meter,
        visit: &mut Visit,
    ) -> Metered<Step> {
        let (len, alphabet, work) = (input.bytes.len(), &self.net.conditions.coding.alphabet, meter.work());
        let full_len = scan.short_len.take().or((len >= scan.wanted()).then_some(scan.len));
        let end = match (input.rest, full_len) {
            (Rest::None, _) => {
                let offset = self.segment_end(input.bytes, scan.start, scan.len);
                End { offset, step: if offset == len { Step::Ended } else { Step::GoesOn } }
            }
            (_, Some(full_len)) => {
                End { offset: alphabet.position_from(input.bytes, scan.start + full_len), step: Step::GoesOn }
            }
            (Rest::Awaited, None) => return Ok(Step::NeedsText),
            (Rest::Later, None) => End { offset: len, step: Step::NeedsText },
        };
        let planned = scan.plan.as_ref().map(|&(_, then)| then..scan.work);
        scan.seen = scan.dropped.saturating_add(len);
        let needs_plan = is_worth_a_plan(&self.net, scan.seen, planned, &self.tuning);
        if needs_plan {
            meter.spend(64 * self.net.moves.len())?;
            let sample = self.sample(&input.bytes[scan.start..], scratch, meter)?;
            scan.plan = Some((Plan::new(&self.net, &sample, Assertions::Used, &self.tuning), scan.work));
        }
        let may_backtrack = scan.purpose == Purpose::Mappings
            && end.step != Step::NeedsText
            && (self.lead().is_some()
                || !scan.is_carrying() && !self.selection.is_some_and(Selection::looks_ahead))
            && self.program.is_some();
        let step = match may_backtrack && scan.byte_attempts.is_due() {
            true => self.step_by_bytes(scan, input, end, scratch, meter, visit)?,
            false => None,
        };
        scan.is_by_bytes = step.is_some();
        let may_backtrack = may_backtrack && step.is_none() && scan.attempts.is_due();
        let step = step.map_or_else(
            || self.step_by_letters(scan, (input, end), may_backtrack, scratch, meter, visit),
            Ok,
        );
        scan.work += meter.work() - work;
        step
    }

    /// The most letters before a first marker, if they are so few that the next segment can read them again.
    /// No runs are carried then, so either the sets or the backtracker can take any segment. With more, the
    /// backtracker takes a segment only if no run has been carried into it.
    pub(super) fn lead(&self) -> Option<usize> {
        (self.net.lead <= BacktrackCredit::LEAD && !self.net.has_side_runs).then_some(self.net.lead as usize)
    }

    /// The most bytes before the end of a segment that the next one needs, if it has been searched by its bytes.
    pub fn context_len(&self) -> usize {
        CONTEXT + 4 * (self.lead().unwrap_or(0) + self.net.conditions.behind)
    }

    /// Whether the parts of a document can be scanned apart, each with a little of the text before it.
    pub fn can_split(&self) -> bool {
        let is_near = |lead: usize| lead + self.net.conditions.behind <= BacktrackCredit::LEAD as usize + 1;
        self.lead().is_some_and(is_near)
            && !self.accepts_unmarked()
            && !self.selection.is_some_and(Selection::looks_back)
    }

    /// Whether a mapping can set no variable.
    pub fn accepts_unmarked(&self) -> bool {
        self.net.accepting.iter().any(|&place| self.net.place(place).stage == Stage::Before)
    }

    /// Tries the plan's search of the bytes themselves, if it has one.
    fn step_by_bytes(
        &self,
        scan: &mut Scan,
        input: Input,
        end: End,
        scratch: &mut Scratch,
        meter: &mut Meter,
        visit: &mut Visit,
    ) -> Metered<Option<Step>> {
        let has_room = end.offset > scan.decided
            && end.offset <= scan.stop
            && (input.rest == Rest::None || end.offset + REACH <= input.bytes.len());
        let search = scan.plan.as_ref().and_then(|(plan, _)| plan.byte_search.as_ref());
        let Some(search) = search.filter(|search| has_room && scan.start >= search.behind) else {
            return Ok(None);
        };
        let owned = scan.decided..if end.step == Step::Ended { usize::MAX } else { end.offset };
        let rows = self.backtrack_bytes(
            search,
            input,
            [scan.start..end.offset, owned],
            &mut scan.sieve,
            scratch,
            meter,
        )?;
        scan.byte_attempts.note(rows.is_some());
        let Some(rows) = rows else { return Ok(None) };
        let decided = rows.decided.min(end.offset);
        let flow = visit(Decision::Rows(rows), scan.decided..rows.decided, meter)?;
        let alphabet = &self.net.conditions.coding.alphabet;
        let back = |offset: usize| {
            if offset <= scan.start { offset } else { offset - alphabet.symbol_before(input.bytes, offset).1 }
        };
        let (restart, lead) =
            self.lead().map_or((rows.later_start.unwrap_or(decided), 0), |lead| (decided, lead));
        let start = (0..lead + self.net.conditions.behind).fold(restart, |offset, _| back(offset));
        self.move_on(scan, [start, decided, end.offset], 0, meter);
        Ok(Some(end.after(flow)))
    }

    fn step_by_letters(
        &self,
        scan: &mut Scan,
        (input, end): (Input, End),
        may_backtrack: bool,
        Scratch { text, columns, sets, backtrack }: &mut Scratch,
        meter: &mut Meter,
        visit: &mut Visit,
    ) -> Metered<Step> {
        let (net, purpose, context) = (&self.net, scan.purpose, self.net.conditions.behind);
        let text =
            Text::new(input, scan.start..end.offset, &net.conditions.coding, self.kernels, text, meter)?;
        let plan = scan.plan.as_ref().map_or_else(|| self.typical_plan(Assertions::Used), |(plan, _)| plan);
        let from = text.position(scan.decided.min(end.offset) - scan.start);
        let stop = if scan.stop < end.offset { text.position(scan.stop - scan.start) } else { usize::MAX };
        let enough = if end.step == Step::GoesOn { (text.len / 2).max(context + 1) } else { 0 };
        let reader = Reader::new(text, &net.conditions, plan, columns, meter)?;
        let mut segment = Segment::new(net, plan, reader, end.step == Step::GoesOn, sets, meter)?;
        segment.sieve = scan.sieve;
        segment.reader.make_shared_columns(meter)?;
        if !segment.find_clues(meter)? && end.step == Step::Ended && scan.carried.runs.is_empty() {
            return Ok(Step::Ended);
        }
        segment.follow_clues(meter)?;

        let (mut found, mut rows) =
            (Found { decided: segment.horizon().min(stop), accepts_unmarked: false }, None);
        let lead = self.lead();
        let mut restart =
            Restart { position: found.decided.saturating_sub(lead.unwrap_or(0)), carries: false };
        if may_backtrack && restart.position >= enough {
            rows = self.backtrack_segment(input, &mut segment, from..found.decided, backtrack, meter)?;
            scan.attempts.note(rows.is_some());
        }
        if let Some(rows) = rows {
            if rows.decided < segment.reader.text.document_offset(found.decided) {
                found.decided = segment.reader.text.position(rows.decided - scan.start);
                restart.position = found.decided.saturating_sub(lead.unwrap_or(0));
            }
            if let (Some(start), None) = (rows.later_start, lead) {
                restart.position = segment.reader.text.position(start - scan.start);
            }
        } else {
            for &(place, set) in &scan.carried.runs {
                let set = segment.sets.store.add(scan.carried.store.get(set), meter)?;
                segment.take_over(place, set);
            }
            segment.forward(from, meter)?;
            found = segment.decide(purpose, meter)?;
            found.decided = found.decided.min(stop);
            if end.step != Step::Ended {
                restart = self.restart(&mut segment, from..found.decided, purpose, &scan.carried, meter)?;
            }
        }
        let is_settled = purpose == Purpose::Match && found.accepts_unmarked;
        // Mappings that are decided are given at once, even if the segment must then be scanned again. The other
        // purposes decide nothing then, as they have open runs before that position which were not carried.
        let grows = restart.position < enough && !is_settled;
        if grows && !purpose.is_for_mappings() {
            scan.len = scan.len.saturating_mul(GROWTH);
            return Ok(Step::GoesOn);
        }
        let decided = segment.reader.text.document_offset(found.decided).max(scan.decided);
        let flow = visit(
            rows.map_or(Decision::Sets(&mut segment, found), Decision::Rows),
            scan.decided..decided,
            meter,
        )?;
        if flow.is_break() || end.step == Step::Ended || is_settled {
            return Ok(End { step: Step::Ended, ..end }.after(flow));
        }
        (scan.decided, scan.sieve) = (decided, segment.sieve);
        if grows {
            scan.len = scan.len.saturating_mul(GROWTH);
        } else if restart.position > context {
            scan.carried.runs.clear();
            if restart.carries {
                segment.carry(restart.position..found.decided, purpose, &mut scan.carried, meter)?;
            }
            let (start, memory) = (
                segment.reader.text.document_offset(restart.position - context),
                segment.sets.store.used_bytes(),
            );
            self.move_on(scan, [start, decided, end.offset], memory, meter);
        }
        Ok(end.step)
    }

    /// Where the next segment must take up the runs that `segment` leaves, having `decided` those positions.
    fn restart(
        &self,
        segment: &mut Segment,
        decided: Range<usize>,
        purpose: Purpose,
        carried: &Carried,
        meter: &mut Meter,
    ) -> Metered<Restart> {
        let len = segment.reader.text.len;
        let is_near = |start: usize| {
            len - start <= (len / 2).max(self.tuning.first_segment / 128)
                || purpose == Purpose::MatrixMappings
        };
        let position = match self.lead() {
            _ if !purpose.is_for_mappings() => None,
            Some(lead) => Some(decided.end.saturating_sub(lead)),
            None => segment
                .earliest_start(decided.end, carried, decided.start, meter)?
                .filter(|&start| is_near(start)),
        };
        Ok(match position {
            Some(position) => Restart { position, carries: false },
            None => Restart { position: segment.restart(decided.end, purpose, meter)?, carries: true },
        })
    }

    /// After a segment that ended at `end` and whose sets took `memory`, makes the next one begin at `start`.
    fn move_on(&self, scan: &mut Scan, [start, decided, end]: [usize; 3], memory: usize, meter: &Meter) {
        let len = next_segment_len(&self.net, [scan.len, end - start], memory, meter.limit(), &self.tuning);
        (scan.start, scan.len, scan.decided) =
            (start, len.max(self.tuning.overlaps.saturating_mul(end - start)), decided);
    }
}

#[derive(Clone, Copy)]
struct Restart {
    position: usize,
    /// Whether runs from before that position are carried there.
    carries: bool,
}
