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
    /// The next segment's offset, and its rough length in bytes.
    pub(super) start: usize,
    pub(super) len: usize,
    /// A shorter length that [`end_by`](Self::end_by) has set, for the next segment only.
    pub(super) short_len: Option<usize>,
    /// Earlier segments have decided all mappings whose first marker lies before this offset.
    pub decided: usize,
    /// No mapping is decided whose first marker lies at or after this offset. It must not be set at the end.
    pub stop: usize,
    /// The bytes of text before the input's start, and before its end. They tell whether a plan repays its cost.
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
    /// A run of the backtracker has met the end of a stream's text, and waits until the input has this length.
    pub(super) awaited: usize,
    /// If the pattern's [tail](crate::plan::Tail) was dropped: the text before `checked` has been searched for
    /// ill-formed bytes, and the mappings that start before `voided` are [void](Scanner::voided_before).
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

    /// Fits the next segment and its look-ahead to an input of `len` bytes, if that changes its length by half at most.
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

    /// Whether the last segment was searched by its bytes. Such a segment needs no set-up, so short ones do no harm.
    pub fn is_by_bytes(&self) -> bool {
        self.record.last == Strategy::BacktrackFromBytes
    }

    /// Leaves the mappings before the end of `context` to another scan. The input starts with `context`, which lies
    /// `dropped` bytes into the document. The scanner must be able to [split](Scanner::can_split) the document.
    pub fn start_after(&mut self, context: &[u8], dropped: usize, scanner: &Scanner) {
        let start = if dropped == 0 { 0 } else { scanner.position_from(context, CONTEXT) };
        (self.start, self.decided, self.dropped) = (start, context.len(), dropped.max(self.dropped));
    }

    /// The number of bytes at the start of the input that no later segment needs.
    pub fn unneeded(&self) -> usize {
        self.start.saturating_sub(CONTEXT)
    }

    /// Adjusts the offsets to an input whose first `bytes` have been dropped.
    pub fn drop_front(&mut self, bytes: usize) {
        (self.start, self.decided, self.dropped) =
            (self.start - bytes, self.decided - bytes, self.dropped.saturating_add(bytes));
        for offset in [&mut self.frontier, &mut self.awaited, &mut self.checked, &mut self.voided] {
            *offset = offset.saturating_sub(bytes);
        }
        self.sieve.iter_mut().for_each(|sieve| sieve.drop_front(bytes as u64));
    }

    /// The length of input that the next segment waits for.
    pub fn wanted(&self) -> usize {
        self.start.saturating_add(self.len).saturating_add(self.len / LOOK_AHEAD).max(self.awaited)
    }

    pub fn is_carrying(&self) -> bool {
        !self.carried.runs.is_empty()
    }

    /// It leaves out the plan, whose size depends on the pattern alone.
    pub fn allocated_bytes(&self) -> usize {
        self.carried.allocated_bytes()
    }
}
