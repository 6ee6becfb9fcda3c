//! The record of a forward sweep, which the backward pass reads from the end.
//!
//! A trace is a list of *stretches*. A stretch is a piece of the document with one [`Step`] for each byte,
//! and one for the document's end. No accepting run passes through the text between two stretches. For
//! `ab` on `xxabxxxxab`, with exact starts, the stretches begin at 2 and 8 and have three steps each.

use super::forward::{PADDING, Step};
use crate::util::{Meter, Metered};

#[derive(Clone, Copy, Debug)]
struct Stretch {
    /// Where the stretch begins in the document.
    position: usize,
    /// Where its steps begin in the trace.
    first_step: usize,
}

/// A length of a trace, to which the trace can be cut back.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TraceLen {
    steps: usize,
    stretches: usize,
}

impl TraceLen {
    pub fn bytes(self) -> usize {
        self.steps * size_of::<Step>() + self.stretches * size_of::<Stretch>()
    }
}

#[derive(Debug, Default)]
pub(super) struct Trace {
    /// The first `step_count` are the steps. The rest is [room](Self::room).
    steps: Vec<Step>,
    step_count: usize,
    stretches: Vec<Stretch>,
}

impl Trace {
    #[inline]
    pub fn len(&self) -> TraceLen {
        TraceLen { steps: self.step_count, stretches: self.stretches.len() }
    }

    #[inline]
    pub fn truncate(&mut self, len: TraceLen) {
        self.step_count = len.steps;
        self.stretches.truncate(len.stretches);
    }

    /// Begins a stretch whose first step will be at `position`.
    #[inline]
    pub fn begin_stretch(&mut self, position: usize, meter: &mut Meter) -> Metered {
        meter.push(&mut self.stretches, Stretch { position, first_step: self.step_count })
    }

    #[inline]
    pub fn drop_last_stretch(&mut self) {
        if let Some(stretch) = self.stretches.pop() {
            self.step_count = stretch.first_step;
        }
    }

    /// Room to write the next `count` steps in, which [`commit`](Self::commit) then adds to the trace.
    #[inline]
    pub fn room(&mut self, count: usize, meter: &mut Meter) -> Metered<&mut [Step]> {
        meter.lengthen(&mut self.steps, self.step_count + count, PADDING)?;
        Ok(&mut self.steps[self.step_count..][..count])
    }

    #[inline]
    pub fn commit(&mut self, count: usize) {
        self.step_count += count;
    }

    /// The position and steps of each stretch that follows `start`, from the last stretch to the first.
    pub fn stretches_back_to(&self, start: TraceLen) -> impl Iterator<Item = (usize, &[Step])> {
        let mut end = self.step_count;
        self.stretches[start.stretches..].iter().rev().map(move |stretch| {
            let end = std::mem::replace(&mut end, stretch.first_step);
            (stretch.position, &self.steps[stretch.first_step..end])
        })
    }
}
