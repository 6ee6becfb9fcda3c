//! What a scan needs of one spanner. It does not change from one document to the next.

use std::ops::Range;
use std::sync::OnceLock;

use super::input::{CONTEXT, Input};
use super::text::{Text, TextScratch};
use crate::options::Selection;
use crate::plan::net::{Net, Stage};
use crate::plan::program::compile::compile;
use crate::plan::{Assertions, NormalForm, Plan, Program, Sample, Tail, costs};
use crate::syntax::Mode;
use crate::util::{FastPath, Meter, Metered, Tuning};
use crate::vector::Kernels;

#[derive(Debug)]
pub(crate) struct Scanner {
    pub net: Net,
    pub program: Option<Program>,
    pub selection: Option<Selection>,
    /// The end of the pattern that the scanner does not read, if there is one. See [`Self::without_tail`].
    pub tail: Option<Tail>,
    pub tuning: Tuning,
    pub(super) kernels: Kernels,
    /// For text that is too short to repay a plan of its own: one plan with assertions, and one without.
    typical_plans: [OnceLock<Plan>; 2],
}

impl Scanner {
    /// `None` if `form` has no [net](Net::new).
    pub fn new(form: &NormalForm, mode: Mode, selection: Option<Selection>, tuning: Tuning) -> Option<Self> {
        let net = Net::new(form, mode, &tuning)?;
        Some(Self {
            program: compile(&form.expression, &net).filter(|_| tuning.backtrack_credit > 0),
            net,
            selection,
            tail: None,
            tuning,
            kernels: Kernels::new(tuning.switches.take(FastPath::Vectors, true)),
            typical_plans: Default::default(),
        })
    }

    /// A scanner for the mappings of `form` that does not read its [`Tail`], if it has one.
    pub fn without_tail(&self, form: &NormalForm) -> Option<Self> {
        let mode = self.net.conditions.coding.alphabet.mode;
        let (form, tail) = form.without_tail(mode)?;
        // An ill-formed byte voids a mapping by where its first marker lies, so every mapping needs one.
        let is_taken = !self.accepts_unmarked() && self.tuning.switches.take(FastPath::DroppedTail, true);
        let scanner = is_taken.then(|| Self::new(&form, mode, self.selection, self.tuning))??;
        Some(Self { tail: Some(tail), ..scanner })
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

    /// Whether to make a plan for a text of `len` bytes. See [`costs::is_worth_a_plan`].
    pub fn needs_plan(&self, len: usize, work: Option<Range<u64>>) -> bool {
        costs::is_worth_a_plan(Plan::cost(&self.net), len, work, &self.tuning)
    }

    /// A sample of `text`, from which the planner learns which clues are rare.
    pub fn sample(&self, text: &[u8], scratch: &mut TextScratch, meter: &mut Meter) -> Metered<Sample> {
        let (coding, mut pieces) = (&self.net.conditions.coding, Vec::new());
        for piece in Sample::pieces(text.len()) {
            let [start, end] = [piece.start, piece.end].map(|offset| self.position_from(text, offset));
            pieces.extend_from_slice(&text[start..end]);
        }
        Ok(Text::new(Input::whole(&pieces), 0..pieces.len(), coding, self.kernels, scratch, meter)?.sample())
    }

    /// The first offset of `text` from `offset` on that lies between two letters.
    pub(super) fn position_from(&self, text: &[u8], offset: usize) -> usize {
        self.net.conditions.coding.alphabet.position_from(text, offset)
    }

    /// Where a segment of about `len` bytes from `start` ends, in a `document` that is all there.
    pub(super) fn segment_end(&self, document: &[u8], start: usize, len: usize) -> usize {
        // A short last segment would cost more than it saves.
        if document.len() - start <= len.saturating_add(len / 2) {
            return document.len();
        }
        self.position_from(document, start + len)
    }

    /// The *lead* is the most letters before a first marker. It is `None` unless the next segment can read them again.
    /// With a lead no runs are carried, so either the sets or the backtracker can take any segment.
    pub(super) fn lead(&self) -> Option<usize> {
        Some(self.net.lead as usize).filter(|&lead| lead <= costs::LEAD && !self.net.has_side_runs)
    }

    /// The most bytes before a segment's end that the next segment needs, after a search of the segment's bytes.
    pub fn context_len(&self) -> usize {
        CONTEXT + 4 * (self.lead().unwrap_or(0) + self.net.conditions.behind)
    }

    /// Whether the parts of a document can be scanned apart, each with a little of the text before it.
    pub fn can_split(&self) -> bool {
        self.lead().is_some_and(|lead| lead + self.net.conditions.behind <= costs::LEAD + 1)
            && !self.accepts_unmarked()
            && !self.selection.is_some_and(Selection::looks_back)
            && self.tail.is_none()
    }

    /// Whether a mapping can set no variable.
    pub fn accepts_unmarked(&self) -> bool {
        self.net.accepting.iter().any(|&place| self.net.place(place).stage == Stage::Before)
    }

    /// A dropped tail cannot match an ill-formed byte, so such a byte *voids* the mappings that start before it. If
    /// `text` has one from the offset `from` on, returns the least offset at which a first marker may still lie.
    #[inline]
    pub fn voided_before(&self, text: &[u8], mut from: usize, meter: &mut Meter) -> Metered<Option<usize>> {
        const CHECKED_AT_ONCE: usize = 64 << 10;
        let Some(Tail { has_head }) = self.tail else { return Ok(None) };
        let mut voided = None;
        while from < text.len() && self.net.conditions.coding.alphabet.mode == Mode::Utf8 {
            let bytes = &text[from..self.segment_end(text, from, CHECKED_AT_ONCE)];
            from += bytes.len();
            meter.spend(bytes.len() / 64)?;
            if simdutf8::basic::from_utf8(bytes).is_err() {
                let last = bytes.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
                let after = from - last.map_or(0, |chunk| chunk.valid().len());
                voided = Some(if has_head { usize::MAX } else { after });
            }
        }
        Ok(voided)
    }
}
