//! Cuts a document into segments, and scans one after another.
//!
//! A segment [decides](super::handover) the mappings that start in it up to some position. The next one starts
//! about there, so segments overlap by the length of a match. If less than half of a segment is decided, it
//! is scanned again at eight times the length. That keeps the total work linear, also where one match spans
//! the document.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::attempt::Attempts;
use super::handover::{Found, Purpose};
use super::reader::Reader;
use super::rows::Rows;
use super::segment::{Scratch, Segment};
use super::text::Text;
use crate::plan::net::Net;
use crate::plan::{BacktrackCredit, NormalForm, Plan, Program, Sample, is_worth_a_plan, next_segment_len};
use crate::util::{Meter, Metered, Tuning};
use crate::vector::Kernels;

const GROWTH: usize = 8;

/// The mappings of a part of the document, which come after those of the parts before.
pub(crate) enum Decision<'a, 'b> {
    /// As the live positions of a segment.
    Sets(&'a mut Segment<'b>, Found),
    /// Written out by the backtracker.
    Rows(&'a Rows),
}

#[derive(Debug)]
pub(crate) struct Scanner {
    pub net: Net,
    pub program: Option<Program>,
    pub tuning: Tuning,
    pub(super) kernels: Kernels,
    /// For documents that are too short to repay a plan of their own.
    typical_plan: OnceLock<Plan>,
}

/// It is shown each decision, and about the offset that the decision reaches.
type Visit<'a> = dyn FnMut(Decision, usize, &mut Meter) -> Metered<ControlFlow<()>> + 'a;

/// How far the scan of one document has come.
#[derive(Debug)]
pub(crate) struct Scan {
    purpose: Purpose,
    /// The next segment's offset in the document, and about its length.
    start: usize,
    len: usize,
    /// Earlier segments have decided all mappings whose first marker lies before this offset.
    decided: usize,
    /// The plan for this document, and the work that had been done when it was made.
    plan: Option<(Plan, u64)>,
    attempts: Attempts,
}

/// How one step of a scan ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    GoesOn,
    Ended,
    BrokenOff,
}

impl Step {
    fn after(flow: ControlFlow<()>, is_last: bool) -> Self {
        match flow {
            ControlFlow::Break(()) => Self::BrokenOff,
            _ if is_last => Self::Ended,
            _ => Self::GoesOn,
        }
    }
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

    /// Shows `visit` each decision and about the offset that it reaches, until `visit` breaks off. Returns
    /// whether it did.
    pub fn scan(
        &self,
        document: &[u8],
        purpose: Purpose,
        scratch: &mut Scratch,
        meter: &mut Meter,
        mut visit: impl FnMut(Decision, usize, &mut Meter) -> Metered<ControlFlow<()>>,
    ) -> Metered<bool> {
        if purpose != Purpose::Starts
            && let Some(rows) =
                self.backtrack_document(document, purpose == Purpose::Match, &mut scratch.backtrack, meter)?
        {
            return Ok(visit(Decision::Rows(rows), document.len(), meter)?.is_break());
        }
        let mut scan = Scan {
            purpose,
            start: 0,
            len: self.tuning.first_segment,
            decided: 0,
            plan: None,
            attempts: Attempts::default(),
        };
        scratch.carried.clear();
        loop {
            match self.step(&mut scan, document, scratch, meter, &mut visit)? {
                Step::GoesOn if purpose == Purpose::Starts => {}
                Step::GoesOn => meter
                    .reach((u128::from(meter.total()) * scan.start as u128 / document.len() as u128) as u64),
                step => return Ok(step == Step::BrokenOff),
            }
        }
    }

    /// The most letters before a first marker, if they are so few that the next segment can read them again.
    /// No runs are carried then, so either the sets or the backtracker can take any segment.
    fn lead(&self, purpose: Purpose) -> Option<usize> {
        let is_short = self.net.lead <= BacktrackCredit::LEAD && !self.net.has_side_runs;
        (purpose == Purpose::Mappings && is_short).then_some(self.net.lead as usize)
    }

    /// Scans the next segment.
    fn step(
        &self,
        scan: &mut Scan,
        document: &[u8],
        scratch: &mut Scratch,
        meter: &mut Meter,
        visit: &mut Visit,
    ) -> Metered<Step> {
        let (net, tuning, lead) = (&self.net, &self.tuning, self.lead(scan.purpose));
        let end = self.segment_end(document, scan.start, scan.len);
        let (is_last, work) =
            (end == document.len(), scan.plan.as_ref().map(|&(_, then)| then..meter.work()));
        let needs_plan = is_worth_a_plan(net, document.len() - scan.start, work, tuning);
        let mut may_backtrack = lead.is_some() && self.program.is_some() && scan.attempts.is_due();

        let byte_search = scan.plan.as_ref().and_then(|(plan, _)| plan.byte_search.as_ref());
        if let Some(search) = byte_search
            .filter(|_| may_backtrack && (!needs_plan || tuning.always_plans) && end > scan.decided)
        {
            let ranges = [scan.start..end, scan.decided..if is_last { usize::MAX } else { end }];
            let rows = self.backtrack_bytes(search, document, ranges, scratch, meter)?;
            scan.attempts.note(rows.is_some());
            if let Some(rows) = rows {
                let back = |offset: usize| {
                    if offset == 0 {
                        0
                    } else {
                        offset - net.conditions.coding.alphabet.symbol_before(document, offset).1
                    }
                };
                let start = (0..=net.lead).fold(end, |offset, _| back(offset));
                let flow = visit(Decision::Rows(rows), end, meter)?;
                self.move_on(scan, [start, end, end], 0, meter);
                return Ok(Step::after(flow, is_last));
            }
            may_backtrack = false;
        }

        let Scratch { text, columns, sets, backtrack, carried, carried_sets } = scratch;
        let mut text =
            Text::new(document, scan.start..end, &net.conditions.coding, self.kernels, text, meter)?;
        if needs_plan {
            meter.spend(64 * net.moves.len())?;
            scan.plan = Some((Plan::new(net, &text.sample(), tuning), meter.work()));
        }
        let plan = scan.plan.as_ref().map_or_else(|| self.typical_plan(), |(plan, _)| plan);
        let (from, enough) = (
            text.position(scan.decided.min(end) - scan.start),
            if is_last { 0 } else { (text.len / 2).max(2) },
        );
        let reader = Reader::new(text, &net.conditions, plan, columns, meter)?;
        let mut segment = Segment::new(net, plan, reader, sets, meter)?;
        if !segment.find_clues(meter)? && is_last && carried.is_empty() {
            return Ok(Step::Ended);
        }
        segment.follow_clues(meter)?;

        let (mut decided, mut rows) = (segment.horizon().saturating_sub(segment.fringe()), None);
        let mut restart = decided.saturating_sub(lead.unwrap_or(0));
        if may_backtrack && restart >= enough {
            rows = self.backtrack_segment(&mut segment, from..decided, backtrack, meter)?;
            scan.attempts.note(rows.is_some());
        }
        let mut is_settled = false;
        let decision = if let Some(rows) = rows {
            Decision::Rows(rows)
        } else {
            for &(place, set) in carried.iter() {
                let set = segment.sets.store.add(carried_sets.get(set), meter)?;
                segment.take_over(place, set);
            }
            segment.forward(from, meter)?;
            let found = segment.decide(scan.purpose, meter)?;
            (decided, is_settled) = (found.decided, scan.purpose == Purpose::Match && found.accepts_unmarked);
            restart = match lead {
                None if !is_last => segment.restart(decided, scan.purpose, meter)?,
                _ => decided.saturating_sub(lead.unwrap_or(0)),
            };
            if restart < enough && !is_settled {
                scan.len = scan.len.saturating_mul(GROWTH);
                return Ok(Step::GoesOn);
            }
            Decision::Sets(&mut segment, found)
        };
        let step = Step::after(visit(decision, end, meter)?, is_last || is_settled);
        if step == Step::GoesOn {
            if lead.is_none() {
                segment.carry(restart..decided, scan.purpose, carried, carried_sets, meter)?;
            }
            let [start, decided] =
                [restart - 1, decided].map(|position| segment.reader.text.document_offset(position));
            let memory = segment.sets.store.used_bytes();
            self.move_on(scan, [start, decided, end], memory, meter);
        }
        Ok(step)
    }

    /// After a segment that ended at `end` and whose sets took `memory`, makes the next one begin at `start`.
    fn move_on(&self, scan: &mut Scan, [start, decided, end]: [usize; 3], memory: usize, meter: &Meter) {
        let len = next_segment_len(&self.net, scan.len, memory, meter.limit(), &self.tuning);
        (scan.start, scan.len, scan.decided) =
            (start, len.max(self.tuning.overlaps * (end - start)), decided.max(scan.decided));
    }
}
