//! What a scan keeps from one segment to the next.

use super::handover::{Carried, Purpose};
use super::input::CONTEXT;
use super::scanner::Scanner;
use super::sieve::Sieve;
use super::strategy::{Record, Strategy};
use crate::plan::Plan;
use crate::plan::costs::LOOK_AHEAD;
use crate::util::{Meter, Metered};

/// How far the scan of one document has come. Offsets count from the start of the [input](super::Input).
#[derive(Debug, Default)]
pub(crate) struct Scan {
    pub purpose: Purpose,
    /// The next segment's offset, and about its length.
    pub(super) start: usize,
    pub(super) len: usize,
    /// What [`end_by`](Self::end_by) has made of that length, for one segment.
    pub(super) short_len: Option<usize>,
    /// Earlier segments have decided all mappings whose first marker lies before this offset.
    pub decided: usize,
    /// No mapping is decided whose first marker lies at or after this offset. It must not be set at the end.
    pub stop: usize,
    /// The bytes of text that came before the input, and those up to its end. They tell whether a plan repays.
    pub(super) dropped: usize,
    pub(super) seen: usize,
    pub(super) carried: Carried,
    pub sieve: Option<Sieve>,
    /// The work so far, and the plan for this document with the work that had been done when it was made.
    pub(super) work: u64,
    pub(super) plan: Option<(Plan, u64)>,
    pub(super) record: Record,
    /// The backtracker has had its credit for passing the text before this offset.
    pub(super) frontier: usize,
    /// If the pattern's [tail](crate::plan::Tail) was dropped: the text before `checked` has been searched for
    /// ill-formed bytes, and those have voided the mappings that start before `voided`.
    checked: usize,
    voided: usize,
}

impl Scan {
    pub fn new(purpose: Purpose, scanner: &Scanner) -> Self {
        let (len, sieve) = (scanner.tuning.first_segment, scanner.selection.map(Sieve::new));
        Self { purpose, len, stop: usize::MAX, sieve, ..Self::default() }
    }

    /// Takes over what the `last` scan has learnt, as its text was much like this one's.
    pub fn learn_from(&mut self, last: Self, scanner: &Scanner) {
        (self.len, self.dropped, self.seen) =
            (last.len.min(scanner.tuning.longest_segment), last.seen, last.seen);
        (self.work, self.plan, self.record) = (last.work, last.plan, last.record);
    }

    /// Must come before each segment for which `input` has grown. Returns whether its new text voids all the mappings
    /// so far, as an ill-formed byte does if the pattern's tail was dropped.
    pub fn check_tail(&mut self, input: &[u8], scanner: &Scanner, meter: &mut Meter) -> Metered<bool> {
        let voided = scanner.voided_before(input, self.checked, meter)?;
        (self.checked, self.voided) = (self.checked.max(input.len()), voided.unwrap_or(self.voided));
        Ok(voided.is_some())
    }

    /// No mapping that is still to be given has its first marker before this offset.
    pub(super) fn first_marker_from(&self) -> usize {
        self.decided.max(self.voided)
    }

    /// Makes the next segment take all that it can of an input of `len` bytes, if that is about its length anyway.
    pub fn fit(&mut self, len: usize) {
        let fitting = len.saturating_sub(self.start) / (LOOK_AHEAD + 1) * LOOK_AHEAD;
        if (self.len / 2..=self.len.saturating_add(self.len / 2)).contains(&fitting) {
            self.len = fitting.max(1);
        }
    }

    /// Makes the next segment of a stream take no text past about the offset `end`, and wait for none.
    pub fn end_by(&mut self, end: usize) {
        self.short_len = Some(end.saturating_sub(self.start).clamp(1, self.len));
    }

    /// Whether a segment costs next to nothing to set up, so that short ones do no harm.
    pub fn is_by_bytes(&self) -> bool {
        self.record.last == Strategy::BacktrackFromBytes
    }

    /// Leaves the mappings before the end of `context` to another scan. The input starts with that text, which lies
    /// `dropped` bytes into the document. The scanner must be able to [split](Scanner::can_split) it.
    pub fn start_after(&mut self, context: &[u8], dropped: usize, scanner: &Scanner) {
        let start = if dropped == 0 { 0 } else { scanner.position_from(context, CONTEXT) };
        (self.start, self.decided, self.dropped) = (start, context.len(), dropped.max(self.dropped));
    }

    /// The bytes that are no longer needed at the start of the input.
    pub fn unneeded(&self) -> usize {
        self.start.saturating_sub(CONTEXT)
    }

    /// The input from now on starts this many `bytes` later.
    pub fn drop_front(&mut self, bytes: usize) {
        (self.start, self.decided, self.dropped) =
            (self.start - bytes, self.decided - bytes, self.dropped.saturating_add(bytes));
        for offset in [&mut self.frontier, &mut self.checked, &mut self.voided] {
            *offset = offset.saturating_sub(bytes);
        }
        self.sieve.iter_mut().for_each(|sieve| sieve.drop_front(bytes as u64));
    }

    /// The length of input that the next segment waits for.
    pub fn wanted(&self) -> usize {
        self.start.saturating_add(self.len).saturating_add(self.len / LOOK_AHEAD)
    }

    pub fn is_carrying(&self) -> bool {
        !self.carried.runs.is_empty()
    }

    /// All but its plan, whose size depends on the pattern alone.
    pub fn allocated_bytes(&self) -> usize {
        self.carried.allocated_bytes()
    }
}
