//! Cuts a document into segments, and scans one after another.
//!
//! For each segment it chooses a [strategy](super::strategy), runs it, and hands over to the next segment.
//!
//! A segment [decides](super::handover) the mappings that start in it up to some position. The next segment starts
//! about there, so segments overlap by the length of a match. If less than half of a segment is decided, it is scanned
//! again at eight times the length. That keeps the total work linear, also where one match spans the document.

use std::ops::{ControlFlow, Range};

use super::attempt::Attempt;
use super::handover::{Found, Purpose, Restart};
use super::input::{Input, Rest};
use super::reader::Reader;
use super::rows::Rows;
use super::scanner::Scanner;
use super::segment::{Scratch, Segment};
use super::state::Scan;
use super::strategy::Strategy;
use super::text::Text;
use crate::options::Selection;
use crate::plan::{Assertions, Plan, costs};
use crate::util::{Meter, Metered};
use crate::vector::REACH;

/// The mappings of a part of the document. Decisions come in document order.
pub(crate) enum Decision<'a, 'b> {
    /// As the live positions of a segment.
    Sets(&'a mut Segment<'b>, Found),
    /// Written out by the backtracker.
    Rows(&'a Rows),
}

impl Decision<'_, '_> {
    /// Whether the document has the mapping that sets no variable. In a match test, whether it has a match.
    pub fn accepts_unmarked(&self) -> bool {
        match self {
            Self::Sets(_, found) => found.accepts_unmarked,
            Self::Rows(rows) => rows.has_empty_mapping,
        }
    }
}

/// A visitor is shown each decision, and the range of byte offsets in which the decision's first markers lie.
type Visit<'a> = dyn FnMut(Decision, Range<usize>, &mut Meter) -> Metered<ControlFlow<()>> + 'a;

/// What a scan can do after one segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    GoesOn,
    NeedsText,
    Ended,
    BrokenOff,
}

struct SegmentScan<'a, 'v> {
    scanner: &'a Scanner,
    scan: &'a mut Scan,
    input: Input<'a>,
    /// The byte offset at which the segment ends.
    end: usize,
    /// `GoesOn` for a full segment, `NeedsText` for one that a flush cuts short, and `Ended` for the document's last.
    outcome: Outcome,
    visit: &'a mut Visit<'v>,
}

impl Scanner {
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
        scan.check_tail(document, self, meter)?;
        loop {
            match self.scan_segment(&mut scan, Input::whole(document), scratch, meter, visit)? {
                Outcome::GoesOn if purpose == Purpose::Starts => {}
                Outcome::GoesOn => meter
                    .reach((u128::from(meter.total()) * scan.start as u128 / document.len() as u128) as u64),
                outcome => return Ok(outcome == Outcome::BrokenOff),
            }
        }
    }

    /// Scans the next segment, if `input` has it. If `visit` fails, the segment can be scanned again.
    pub fn scan_segment(
        &self,
        scan: &mut Scan,
        input: Input,
        scratch: &mut Scratch,
        meter: &mut Meter,
        visit: &mut Visit,
    ) -> Metered<Outcome> {
        let Some((end, outcome)) = self.next_end(scan, input) else { return Ok(Outcome::NeedsText) };
        let work = meter.work();
        if scan.work == 0 {
            scratch.columns.begin_document();
        }
        self.renew_plan(scan, input, scratch, meter)?;
        let own_plan = scan.plan.take();
        let plan = own_plan.as_ref().map_or_else(|| self.typical_plan(Assertions::Used), |(plan, _)| plan);
        let outcome =
            SegmentScan { scanner: self, scan, input, end, outcome, visit }.run(plan, scratch, meter);
        (scan.plan, scan.work) = (own_plan, scan.work + meter.work() - work);
        outcome
    }

    /// The next segment's end offset and its [outcome](SegmentScan::outcome). `None` if it must wait for more text.
    fn next_end(&self, scan: &mut Scan, Input { bytes, rest }: Input) -> Option<(usize, Outcome)> {
        let short_len = scan.short_len.take().filter(|_| bytes.len() >= scan.awaited);
        let full_len = short_len.or((bytes.len() >= scan.wanted()).then_some(scan.len));
        match (rest, full_len) {
            (Rest::None, _) => {
                let end = self.segment_end(bytes, scan.start, scan.len);
                Some((end, if end == bytes.len() { Outcome::Ended } else { Outcome::GoesOn }))
            }
            (_, Some(len)) => Some((self.position_from(bytes, scan.start + len), Outcome::GoesOn)),
            (Rest::Awaited, None) => None,
            (Rest::Later, None) => Some((bytes.len(), Outcome::NeedsText)),
        }
    }

    fn renew_plan(&self, scan: &mut Scan, input: Input, scratch: &mut Scratch, meter: &mut Meter) -> Metered {
        scan.seen = scan.dropped.saturating_add(input.bytes.len());
        if self.needs_plan(scan.seen, scan.plan.as_ref().map(|&(_, then)| then..scan.work)) {
            meter.spend(64 * self.net.moves.len())?;
            let sample = self.sample(&input.bytes[scan.start..], &mut scratch.text, meter)?;
            scan.plan = Some((Plan::new(&self.net, &sample, Assertions::Used, &self.tuning), scan.work));
        }
        Ok(())
    }
}

impl SegmentScan<'_, '_> {
    fn run(mut self, plan: &Plan, scratch: &mut Scratch, meter: &mut Meter) -> Metered<Outcome> {
        let (Scanner { net, kernels, tuning, .. }, first) = (self.scanner, self.first_possible(plan));
        let mut strategy = self.scan.record.choose(first, tuning.switches);
        if let (Strategy::BacktrackFromBytes, Some(search)) = (strategy, &plan.byte_search) {
            let bytes = self.scan.start..self.end;
            let owned_end = if self.outcome == Outcome::Ended { usize::MAX } else { self.end };
            if let Some(rows) = self.attempt(owned_end).follow_bytes(search, bytes, scratch, meter)? {
                return self.hand_over_rows(rows, meter);
            }
            self.scan.record.note_failure();
            strategy = self.scan.record.choose(Strategy::BacktrackFromClues, tuning.switches);
        }

        let Scratch { text, columns, sets, backtrack } = scratch;
        let text =
            Text::new(self.input, self.scan.start..self.end, &net.conditions.coding, *kernels, text, meter)?;
        let reader = Reader::new(text, &net.conditions, plan, tuning.switches, columns, meter)?;
        let mut segment = Segment::new(net, plan, reader, self.outcome == Outcome::GoesOn, sets, meter)?;
        segment.reader.make_shared_columns(meter)?;
        if !segment.find_clues(meter)? && self.outcome == Outcome::Ended && !self.scan.is_carrying() {
            return Ok(Outcome::Ended);
        }
        segment.follow_clues(meter)?;
        let decided = segment.horizon().min(self.stop_in(&text));
        if strategy == Strategy::BacktrackFromClues
            && decided.saturating_sub(self.scanner.lead().unwrap_or(0)) >= self.enough(&text)
        {
            let attempt = self.attempt(text.document_offset(decided));
            if let Some(rows) = attempt.follow_clues(&mut segment, decided, backtrack, meter)? {
                return self.hand_over_rows(rows, meter);
            }
            self.scan.record.note_failure();
        }
        let (found, restart) = self.run_sets(&mut segment, meter)?;
        self.hand_over_sets(&mut segment, found, restart, meter)
    }

    /// The cheapest strategy that could decide this segment.
    fn first_possible(&self, plan: &Plan) -> Strategy {
        let (scanner, scan) = (self.scanner, &*self.scan);
        // The backtracker follows whole runs from their starts, so it cannot take over runs from another segment.
        let sees_all_runs = scanner.lead().is_some()
            || !scan.is_carrying() && !scanner.selection.is_some_and(Selection::looks_ahead);
        let is_full_and_short =
            self.outcome != Outcome::NeedsText && self.end - scan.start <= costs::BACKTRACKED_BYTES;
        let has_rows = scan.purpose == Purpose::Mappings && scanner.program.is_some();
        if !(has_rows && sees_all_runs && is_full_and_short) {
            return Strategy::Sets;
        }
        let has_room = (scan.decided + 1..=scan.stop).contains(&self.end)
            && (self.input.rest == Rest::None || self.end + REACH <= self.input.bytes.len());
        match plan.byte_search.as_ref().is_some_and(|search| has_room && scan.start >= search.behind) {
            true => Strategy::BacktrackFromBytes,
            false => Strategy::BacktrackFromClues,
        }
    }

    /// An attempt of the backtracker on the mappings whose first marker lies before the offset `end`.
    fn attempt(&mut self, end: usize) -> Attempt<'_> {
        let owned = self.scan.first_marker_from()..end;
        Attempt { scanner: self.scanner, input: self.input, owned, scan: self.scan }
    }

    /// [`Scan::stop`] as a position in `text`, or `usize::MAX` if it lies at or past the segment's end.
    fn stop_in(&self, text: &Text) -> usize {
        if self.scan.stop < self.end { text.position(self.scan.stop) } else { usize::MAX }
    }

    /// The position that the next segment must start at or after, for the work to stay linear.
    fn enough(&self, text: &Text) -> usize {
        let half = (text.len / 2).max(self.scanner.net.conditions.behind + 1);
        if self.outcome == Outcome::GoesOn { half } else { 0 }
    }

    fn run_sets(&mut self, segment: &mut Segment, meter: &mut Meter) -> Metered<(Found, Restart)> {
        let (text, scan) = (segment.reader.text, &*self.scan);
        let position = |offset: usize| if offset <= self.end { text.position(offset) } else { text.len + 1 };
        segment.sieve = scan.sieve;
        segment.take_over(&scan.carried, meter)?;
        segment.forward(position(scan.first_marker_from()), meter)?;
        let mut found = segment.decide(scan.purpose, meter)?;
        found.decided = found.decided.min(self.stop_in(&text));
        let restart = match self.scanner.lead() {
            _ if self.outcome == Outcome::Ended => Restart { position: text.len, carries: false },
            Some(lead) if scan.purpose.is_for_mappings() => {
                Restart { position: found.decided.saturating_sub(lead), carries: false }
            }
            _ => {
                let near = (text.len / 2).max(self.scanner.tuning.first_segment / costs::NEAR_STARTS);
                let decided = position(scan.decided).min(text.len)..found.decided;
                segment.restart(decided, near, scan.purpose, &scan.carried, meter)?
            }
        };
        if scan.purpose.is_for_mappings() {
            segment.thin(found.decided, scan.purpose == Purpose::MatrixMappings, meter)?;
        }
        Ok((found, restart))
    }

    fn hand_over_rows(&mut self, rows: &Rows, meter: &mut Meter) -> Metered<Outcome> {
        self.scan.record.note_success();
        if (self.visit)(Decision::Rows(rows), self.scan.decided..rows.decided, meter)?.is_break() {
            return Ok(Outcome::BrokenOff);
        }
        let (conditions, decided) =
            (&self.scanner.net.conditions, rows.decided.clamp(self.scan.decided.min(self.end), self.end));
        let (restart, lead) =
            self.scanner.lead().map_or((rows.later_start.unwrap_or(decided), 0), |lead| (decided, lead));
        let back = |&offset: &usize| {
            let letter_len = || conditions.coding.alphabet.symbol_before(self.input.bytes, offset).1;
            (offset > self.scan.start).then(|| offset - letter_len())
        };
        let start = std::iter::successors(Some(restart), back)
            .take(1 + lead + conditions.behind)
            .last()
            .unwrap_or(restart);
        self.scan.decided = self.scan.decided.max(decided);
        self.move_on(start, 0, meter);
        Ok(self.outcome)
    }

    fn hand_over_sets(
        &mut self,
        segment: &mut Segment,
        found: Found,
        restart: Restart,
        meter: &mut Meter,
    ) -> Metered<Outcome> {
        let (text, purpose, context) =
            (segment.reader.text, self.scan.purpose, self.scanner.net.conditions.behind);
        let is_settled = purpose == Purpose::Match && found.accepts_unmarked;
        let grows = restart.position < self.enough(&text) && !is_settled;
        // Mappings that are decided are given at once, even if the segment must grow and be scanned again. For the
        // other purposes a segment that grows decides nothing, as its open runs have not been carried.
        if !grows || purpose.is_for_mappings() {
            let decided = text.document_offset(found.decided).max(self.scan.decided);
            if (self.visit)(Decision::Sets(segment, found), self.scan.decided..decided, meter)?.is_break() {
                return Ok(Outcome::BrokenOff);
            } else if self.outcome == Outcome::Ended || is_settled {
                return Ok(Outcome::Ended);
            }
            (self.scan.decided, self.scan.sieve) = (decided, segment.sieve);
        }
        if grows {
            self.scan.len = self.scan.len.saturating_mul(costs::SEGMENT_GROWTH);
        } else if restart.position > context {
            self.scan.carried.runs.clear();
            if restart.carries {
                segment.carry(restart.position..found.decided, purpose, &mut self.scan.carried, meter)?;
            }
            let start = text.document_offset(restart.position - context);
            self.move_on(start, segment.sets.store.used_bytes(), meter);
        }
        Ok(self.outcome)
    }

    /// Makes the next segment begin at the offset `start`. This segment's sets took `memory` bytes.
    fn move_on(&mut self, start: usize, memory: usize, meter: &Meter) {
        let Scanner { net, tuning, .. } = self.scanner;
        let overlap = if self.scan.awaited > self.input.bytes.len() { 0 } else { self.end - start };
        let len =
            costs::next_segment_len(net.moves.len(), [self.scan.len, overlap], memory, meter.limit(), tuning);
        (self.scan.start, self.scan.len) = (start, len.max(tuning.overlaps.saturating_mul(overlap)));
    }
}
