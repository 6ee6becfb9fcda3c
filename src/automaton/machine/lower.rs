//! Makes a machine of an automaton, by unrolling its repeats.

use super::{Alphabet, ByState, FreeMove, Guard, LetterMove, LookSet, Machine, Symbol};
use crate::automaton::{Automaton, ClassId, Label, Repeat, StateId, Transition};
use crate::error::{Error, Result};

impl Alphabet {
    fn of(automaton: &Automaton) -> Self {
        let looks =
            automaton.edges().fold(LookSet::empty(), |looks, (_, transition)| match transition.label {
                Label::Look(look) => looks.insert(look),
                _ => looks,
            });
        let looks = automaton.look_arounds.assertions().fold(looks, LookSet::insert);
        Self::new(automaton.mode, automaton.classes(), looks)
    }
}

impl Machine {
    /// Fails only if unrolling passes the automaton's size limit.
    pub fn new(automaton: &Automaton) -> Result<Self> {
        if unrolled_size(automaton) > automaton.size_limit() as u64 {
            return Err(Error::too_large(automaton.size_limit()));
        }
        let (alphabet, state_count) = (Alphabet::of(automaton), automaton.state_count() as StateId);
        let mut lowering =
            Lowering { alphabet: &alphabet, state_count, letters: Vec::new(), free: Vec::new() };
        automaton.edges().for_each(|(source, transition)| lowering.add_transition(source, transition));
        let Lowering { state_count, mut letters, free, .. } = lowering;
        letters.sort_by_key(|(state, letter)| (*state, letter.symbol));
        let letters = ByState::new(state_count as usize, letters);
        let has_look_arounds = free.iter().any(|(_, free)| matches!(free.guard, Guard::LookAround(_)));
        let (free, look_arounds) = (ByState::new(state_count as usize, free), automaton.look_arounds.clone());
        Ok(Self { alphabet, letters, free, has_look_arounds, look_arounds })
    }
}

/// The states and transitions that unrolling every repeat adds, at most.
pub(crate) fn unrolled_size(automaton: &Automaton) -> u64 {
    automaton.edges().fold(0, |size, (_, transition)| match transition.label {
        Label::Repeat(repeat) => {
            size.saturating_add(3 * repeat.max.unwrap_or(repeat.min + u64::from(repeat.stride) - 1))
        }
        _ => size,
    })
}

struct Lowering<'a> {
    alphabet: &'a Alphabet,
    state_count: StateId,
    letters: Vec<(StateId, LetterMove)>,
    free: Vec<(StateId, FreeMove)>,
}

impl Lowering<'_> {
    fn add_transition(&mut self, source: StateId, &Transition { label, target }: &Transition) {
        match label {
            Label::Letter(class) => self.add_letter(source, class, target),
            Label::Repeat(repeat) => self.add_repeat(source, repeat, target),
            Label::Empty => self.add_free(source, Guard::Nothing, target),
            Label::Look(look) => self.add_free(source, Guard::Look(look), target),
            Label::LookAround(id) => self.add_free(source, Guard::LookAround(id), target),
            Label::Marker(marker) => self.add_free(source, Guard::Marker(marker), target),
        }
    }

    fn add_repeat(&mut self, source: StateId, repeat: Repeat, target: StateId) {
        let Repeat { body: class, min, max, stride } = repeat;
        let before_min = self.add_chain(source, class, min - 1);
        match max {
            None => {
                let at_min = self.add_chain(before_min, class, 1);
                let last = self.add_chain(at_min, class, u64::from(stride) - 1);
                self.add_letter(last, class, at_min);
                self.add_free(at_min, Guard::Nothing, target);
            }
            Some(max) => {
                let mut before_exit = before_min;
                for _ in 0..(max - min) / u64::from(stride) {
                    self.add_letter(before_exit, class, target);
                    before_exit = self.add_chain(before_exit, class, stride.into());
                }
                self.add_letter(before_exit, class, target);
            }
        }
    }

    /// Returns the state that `len` letters lead to.
    fn add_chain(&mut self, source: StateId, class: ClassId, len: u64) -> StateId {
        (0..len).fold(source, |state, _| {
            let next = self.add_state();
            self.add_letter(state, class, next);
            next
        })
    }

    fn add_state(&mut self) -> StateId {
        self.state_count += 1;
        self.state_count - 1
    }

    fn add_letter(&mut self, source: StateId, class: ClassId, target: StateId) {
        let symbol = self.alphabet.sole_symbol(class).unwrap_or(Symbol::MAX);
        self.letters.push((
            source,
            LetterMove { symbol, first_members: self.alphabet.first_members(class), class, target },
        ));
    }

    fn add_free(&mut self, source: StateId, guard: Guard, target: StateId) {
        self.free.push((source, FreeMove { guard, target }));
    }
}
