//! Moves the runs of a machine forward through a document, and writes their trace.
//!
//! While no run is alive, the tracer jumps to the next start and begins a stretch of the trace there. It
//! then reads letters with the forward automaton until no run is alive again. If no run accepted on the way,
//! the stretch is dropped, so the trace grows with the matches and not with the document.
//!
//! Letters are read a *chunk* at a time: few enough bytes that the chunk's start bits fit in one word.

use super::forward::{ACCEPTS, Forward, IDLES, Note, PADDING, State};
use super::starts::Starts;
use super::trace::Trace;
use crate::automaton::machine::Machine;
use crate::util::{Meter, Metered};

/// A start within this many bytes is reached sooner by reading on than by a jump.
const NEAR: usize = 8;
/// The most bytes in a chunk. The rest of the word of starts tells whether a start is near.
pub(super) const CHUNK: usize = 64 - NEAR;
const LONGEST_LETTER: usize = 4;

/// A document to index, with the machine and the offsets at which runs may start.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub machine: &'a Machine,
    pub document: &'a [u8],
    pub starts: Starts<'a>,
}

impl Input<'_> {
    /// Where a sweep stops. The end of the document is read as one more letter, since runs may accept there.
    pub fn end(&self) -> usize {
        self.document.len() + 1
    }
}

#[derive(Debug)]
pub(super) struct Tracer {
    pub forward: Forward,
    pub trace: Trace,
    /// The offset of the next letter.
    pub position: usize,
    /// Whether a run has accepted since the last [`resume`](Self::resume).
    pub has_accepted: bool,
    /// `None` between stretches.
    state: Option<State>,
    /// Whether a run has accepted in the present stretch.
    stretch_accepts: bool,
}

impl Tracer {
    pub fn new(machine: &Machine) -> Self {
        let (forward, trace) = (Forward::new(machine), Trace::default());
        Self { forward, trace, position: 0, has_accepted: false, state: None, stretch_accepts: false }
    }

    /// The runs at the present position, in a form that outlasts the cache. Empty if no run is alive.
    pub fn checkpoint(&self) -> &[u32] {
        self.state.map_or(&[], |state| self.forward.key(state))
    }

    /// Goes to `position`, where `checkpoint` was taken. New notes will follow the trace's present end.
    #[inline]
    pub fn resume(&mut self, position: usize, checkpoint: &[u32], meter: &mut Meter) -> Metered {
        (self.position, self.state, self.has_accepted, self.stretch_accepts) = (position, None, false, false);
        if !checkpoint.is_empty() {
            self.state = Some(self.forward.state_of_key(checkpoint, meter)?);
            self.trace.begin_stretch(position, meter)?;
        }
        Ok(())
    }

    /// Jumps to the next start if no run is alive, and then reads letters that begin before `end`, for
    /// at most `chunk` bytes. Returns `true` if it stopped because the automaton's cache is full.
    #[inline]
    pub fn advance(&mut self, input: &Input, end: usize, chunk: usize, meter: &mut Meter) -> Metered<bool> {
        let Input { machine, document, starts } = *input;
        let state = match self.state {
            Some(state) => state,
            None => {
                let start = starts.first_among(self.position..end, meter)?;
                // The bitmap may name an offset inside a letter.
                self.position = machine.alphabet.position_from(document, start);
                if self.position >= end {
                    return Ok(false);
                }
                self.trace.begin_stretch(self.position, meter)?;
                self.forward.idle_state(machine.alphabet.side_before(document, self.position), meter)?
            }
        };
        self.read(input, state, chunk.min(end - self.position), meter)
    }

    /// Reads the letters that begin in the next `len` bytes, or fewer if the cache fills or a jump is due.
    #[inline(never)]
    fn read(&mut self, input: &Input, mut state: State, len: usize, meter: &mut Meter) -> Metered<bool> {
        let (machine, document, alphabet) = (input.machine, input.document, &input.machine.alphabet);
        let (forward, position) = (&mut self.forward, self.position);
        let notes = self.trace.room(CHUNK + LONGEST_LETTER, meter)?;
        let mut starts = input.starts.bits_from(position);
        let (mut len, mut read, mut flags, mut is_full) = (len.min(CHUNK), 0, 0, false);
        let bytes = &document[position..document.len().min(position + len - 1)];
        let last_note = loop {
            // The usual letter has one byte and a known transition, and does not end the chunk. Such
            // letters get a loop with no calls in it, and the code below handles any other letter.
            while let Some(&byte) = bytes.get(read)
                && let Some(transition) =
                    forward.known(state, alphabet.byte_symbols[usize::from(byte)], starts & 1 == 1)
                && !is_jump_due(transition.note, starts >> 1)
            {
                notes[read] = transition.note;
                (state, flags) = (transition.next, flags | transition.note);
                (read, starts) = (read + 1, starts >> 1);
            }

            let (symbol, letter_len) = match position + read < document.len() {
                true => alphabet.symbol_at(document, position + read),
                false => (alphabet.end(), 1),
            };
            let transition = match forward.known(state, symbol, starts & 1 == 1) {
                Some(transition) => transition,
                None => {
                    let reading = (state, symbol, starts & 1 == 1);
                    let transition =
                        forward.work_out(machine, reading, (document, position + read), meter)?;
                    if forward.is_full() {
                        (len, is_full) = (0, true);
                    }
                    transition
                }
            };
            notes[read..][..LONGEST_LETTER].copy_from_slice(&[transition.note, PADDING, PADDING, PADDING]);
            (state, flags) = (transition.next, flags | transition.note);
            (read, starts) = (read + letter_len, starts >> letter_len);
            if read >= len || is_jump_due(transition.note, starts) {
                break transition.note;
            }
        };

        self.position += read;
        self.trace.commit(read);
        self.forward.cache.count_notes(read);
        self.stretch_accepts |= flags & ACCEPTS != 0;
        self.has_accepted |= self.stretch_accepts;
        self.state = (last_note & IDLES == 0).then_some(state);
        if self.state.is_none() && !std::mem::take(&mut self.stretch_accepts) {
            self.trace.drop_last_stretch();
        }
        meter.spend(read).map(|()| is_full)
    }
}

/// Whether no run is alive after `note`, and none of the following `starts` is near. Each half is hard to
/// predict by itself, so the two are folded into one test.
#[inline(always)]
fn is_jump_due(note: Note, starts: u64) -> bool {
    u64::from(!note & IDLES) | starts & ((1 << NEAR) - 1) == 0
}
