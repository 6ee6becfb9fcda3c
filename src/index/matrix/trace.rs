//! The record of a forward sweep, which the backward pass reads from the end.
//!
//! A trace is a list of *stretches*. A stretch is a piece of the document with one [`Note`] for each byte,
//! and one for the document's end. No accepting run passes through the text between two stretches. For
//! `ab` on `xxabxxxxab`, with exact starts, the stretches begin at 2 and 8 and have three notes each.

use super::forward::{Note, PADDING};
use crate::util::{Meter, Metered};

#[derive(Clone, Copy, Debug)]
struct Stretch {
    /// Where the stretch begins in the document.
    position: usize,
    /// Where its notes begin in the trace.
    first_note: usize,
}

/// A length of a trace, to which the trace can be cut back.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TraceLen {
    notes: usize,
    stretches: usize,
}

impl TraceLen {
    pub fn bytes(self) -> usize {
        self.notes * size_of::<Note>() + self.stretches * size_of::<Stretch>()
    }
}

#[derive(Debug, Default)]
pub(super) struct Trace {
    /// The first `note_count` are the notes. The rest is [room](Self::room).
    notes: Vec<Note>,
    note_count: usize,
    stretches: Vec<Stretch>,
}

impl Trace {
    #[inline]
    pub fn len(&self) -> TraceLen {
        TraceLen { notes: self.note_count, stretches: self.stretches.len() }
    }

    #[inline]
    pub fn truncate(&mut self, len: TraceLen) {
        self.note_count = len.notes;
        self.stretches.truncate(len.stretches);
    }

    /// Begins a stretch whose first note will be at `position`.
    #[inline]
    pub fn begin_stretch(&mut self, position: usize, meter: &mut Meter) -> Metered {
        meter.push(&mut self.stretches, Stretch { position, first_note: self.note_count })
    }

    #[inline]
    pub fn drop_last_stretch(&mut self) {
        if let Some(stretch) = self.stretches.pop() {
            self.note_count = stretch.first_note;
        }
    }

    /// Room to write the next `count` notes in, which [`commit`](Self::commit) then adds to the trace.
    #[inline]
    pub fn room(&mut self, count: usize, meter: &mut Meter) -> Metered<&mut [Note]> {
        meter.lengthen(&mut self.notes, self.note_count + count, PADDING)?;
        Ok(&mut self.notes[self.note_count..][..count])
    }

    #[inline]
    pub fn commit(&mut self, count: usize) {
        self.note_count += count;
    }

    /// The position and notes of each stretch that follows `start`, from the last stretch to the first.
    pub fn stretches_back_to(&self, start: TraceLen) -> impl Iterator<Item = (usize, &[Note])> {
        let mut end = self.note_count;
        self.stretches[start.stretches..].iter().rev().map(move |stretch| {
            let end = std::mem::replace(&mut end, stretch.first_note);
            (stretch.position, &self.notes[stretch.first_note..end])
        })
    }
}
