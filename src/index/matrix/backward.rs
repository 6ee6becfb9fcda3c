//! The backward automaton: a lazy DFA that reads a trace from its end, and whose states are the lists of live vertices.
//!
//! The live vertices of a level depend only on those of the next level and on the level's [`Note`] in the trace. So
//! [trimming](super::trim) a level is a transition that can be remembered, along with the [`Passage`] that the builder
//! needs for the level. Most levels then cost one look-up.

use super::cache::{Cache, Clearing};
use super::forward::{Forward, Note, PADDING};
use super::passage::{Passage, Passages};
use super::transitions::{Row, Transition, Transitions};
use super::trim::Trimmer;
use crate::automaton::StateId;
use crate::automaton::machine::Machine;
use crate::util::{Meter, Metered, Switches};

/// The number of notes that are reported to the meter and the cache at once.
const BATCH: usize = 64;

#[derive(Debug)]
pub(super) struct Backward {
    /// A state's key is a [list of live vertices](super::trim).
    cache: Cache,
    transitions: Transitions,
    passages: Passages,
    /// The state at the last level read.
    state: Row,
    /// The generation of the forward automaton whose notes the transitions read.
    generation: u64,
    trimmer: Trimmer,
    /// Room for the key of a new state.
    key: Vec<StateId>,
}

impl Backward {
    pub fn new(machine: &Machine, switches: Switches, meter: &mut Meter) -> Metered<Self> {
        let (transitions, trimmer) = (Transitions::new(meter)?, Trimmer::new(machine, switches));
        let (cache, passages, state, generation, key) = Default::default();
        Ok(Self { cache, transitions, passages, state, generation, trimmer, key })
    }

    /// Goes to the end of a document, where the list of live vertices is empty.
    pub fn begin_document(&mut self, capacity: usize, meter: &mut Meter) -> Metered {
        let clearing = self.cache.begin_document(capacity);
        self.state = Row::of_state(self.cache.add(&[], meter)?);
        clearing.map_or(Ok(()), |clearing| self.clear(clearing, meter))
    }

    /// Must come before the notes of each block, as `forward` may have numbered its notes anew.
    pub fn begin_block(&mut self, forward: &Forward, meter: &mut Meter) -> Metered {
        if std::mem::replace(&mut self.generation, forward.generation()) == forward.generation() {
            return Ok(());
        }
        // No note of a direct forward automaton recurs, so remembering transitions would be of no use.
        self.clear(Clearing::Restart { is_direct: forward.cache.is_direct() }, meter)
    }

    /// The list of live vertices at the last level read.
    pub fn live(&self) -> &[StateId] {
        self.cache.key(self.state.state())
    }

    /// Reads `notes` from the last to the first. For each note that has a passage, calls `visit` with the
    /// note's index and the passage.
    #[inline]
    pub fn read(
        &mut self,
        machine: &Machine,
        forward: &Forward,
        notes: &[Note],
        meter: &mut Meter,
        mut visit: impl FnMut(usize, Passage, &mut Meter) -> Metered,
    ) -> Metered {
        let (mut state, mut batch_start) = (self.state, notes.len());
        for batch in notes.rchunks(BATCH) {
            batch_start -= batch.len();
            meter.spend(batch.len())?;
            self.cache.count_notes(batch.len());
            for (index, &note) in batch.iter().enumerate().rev() {
                let transition = match self.transitions.get(state, note) {
                    Some(transition) => transition,
                    None => {
                        self.state = state;
                        self.work_out(machine, forward, note, meter)?
                    }
                };
                state = transition.to;
                if let Some(passage) = transition.passage {
                    visit(batch_start + index, self.passages.get(passage), meter)?;
                }
            }
        }
        self.state = state;
        Ok(())
    }

    /// Works out the transition from the present state, and remembers it unless the mode is direct.
    #[inline(never)]
    fn work_out(
        &mut self,
        machine: &Machine,
        forward: &Forward,
        note: Note,
        meter: &mut Meter,
    ) -> Metered<Transition> {
        if self.cache.is_full(self.transitions.used_bytes() + self.passages.used_bytes()) {
            self.clear(Clearing::Full, meter)?;
        }
        self.cache.count_miss();
        let mut transition = Transition { from: self.state, note, to: self.state, passage: None };
        if note != PADDING {
            let (later, note) = (self.cache.key(self.state.state()), forward.view(machine, note));
            if let Some(shape) = self.trimmer.trim(machine, &note, later, &mut self.key, meter)? {
                // A list leaves out vertex 0.
                transition.passage = self.passages.add(&shape, later.len() + 1, meter)?;
            }
            transition.to = Row::of_state(self.cache.add(&self.key, meter)?);
        }
        if !self.cache.is_direct() {
            self.transitions.insert(transition, meter)?;
        }
        Ok(transition)
    }

    /// Forgets all but the present state.
    #[cold]
    fn clear(&mut self, clearing: Clearing, meter: &mut Meter) -> Metered {
        self.key.clear();
        self.key.extend(self.cache.key(self.state.state()));
        self.cache.clear(clearing);
        self.passages.clear();
        self.transitions.clear(meter)?;
        self.state = Row::of_state(self.cache.add(&self.key, meter)?);
        Ok(())
    }
}
