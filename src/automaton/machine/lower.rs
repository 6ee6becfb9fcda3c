//! Makes a machine of an automaton, deciding for each repeat whether to unroll it or to count it.

use std::sync::Arc;

use super::{Alphabet, ByState, FreeMove, Gap, Guard, LetterMove, LookSet, Machine, Symbol};
use crate::automaton::{Automaton, ClassId, Label, Repeat, StateId};
use crate::error::{Error, Result};

/// A repeat of a class like `.` with at least this many lengths is counted, however short: as
/// states, each of its lengths would combine with whatever follows in the lazy automata.
const MANY_LENGTHS: u64 = 5;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unrolling {
    /// Repeats of more letters than this become gaps.
    UpTo(u64),
    /// Only stars become gaps, so the transitions alone are exact.
    All,
}

impl Alphabet {
    pub fn of(automaton: &Automaton) -> Arc<Self> {
        let looks =
            automaton.edges().fold(LookSet::empty(), |looks, (_, transition)| match transition.label {
                Label::Look(look) => looks.insert(look),
                _ => looks,
            });
        Arc::new(Self::new(automaton.mode, automaton.classes(), looks))
    }
}

impl Machine {
    /// Fails only if unrolling everything passes the automaton's size limit.
    pub fn new(automaton: &Automaton, alphabet: Arc<Alphabet>, unrolling: Unrolling) -> Result<Self> {
        if matches!(unrolling, Unrolling::All) && unrolled_size(automaton) > automaton.size_limit() as u64 {
            return Err(Error::too_large(automaton.size_limit()));
        }
        let mut lowering = Lowering {
            alphabet: &alphabet,
            unrolling,
            state_count: automaton.state_count() as StateId,
            letters: Vec::new(),
            free: Vec::new(),
            gaps: Vec::new(),
        };
        for state in automaton.states() {
            lowering.lower_state(automaton, state);
        }
        let Lowering { state_count, mut letters, free, gaps, .. } = lowering;
        letters.sort_by_key(|(state, letter)| (*state, letter.symbol));
        let letters = ByState::new(state_count as usize, letters);
        Ok(Self { alphabet, letters, free: ByState::new(state_count as usize, free), gaps })
    }
}

/// The states and transitions that unrolling every repeat adds, at most.
fn unrolled_size(automaton: &Automaton) -> u64 {
    automaton.edges().fold(0, |size, (_, transition)| match transition.label {
        Label::Repeat(repeat) => size.saturating_add(3 * repeat.max.unwrap_or(repeat.min)),
        _ => size,
    })
}

struct Lowering<'a> {
    alphabet: &'a Alphabet,
    unrolling: Unrolling,
    state_count: StateId,
    letters: Vec<(StateId, LetterMove)>,
    free: Vec<(StateId, FreeMove)>,
    gaps: Vec<Gap>,
}

impl Lowering<'_> {
    fn lower_state(&mut self, automaton: &Automaton, state: StateId) {
        let transitions = automaton.transitions(state);
        // A loop on one class is a star, which the sweep can skip through.
        let looping = transitions.iter().find_map(|transition| match transition.label {
            Label::Letter(class) if transition.target == state => Some(class),
            _ => None,
        });
        let mut source = state;
        if let Some(class) = looping {
            source = self.add_state();
            self.add_free(state, Guard::Nothing, source);
            self.add_repeat(state, Repeat { class, min: 1, max: None, stride: 1 }, source);
        }
        for transition in transitions {
            let target = transition.target;
            match transition.label {
                Label::Letter(class) if target == state && looping == Some(class) => {}
                Label::Letter(class) => self.add_letter(source, class, target),
                Label::Repeat(repeat) => self.add_repeat(source, repeat, target),
                Label::Empty => self.add_free(source, Guard::Nothing, target),
                Label::Look(look) => self.add_free(source, Guard::Look(look), target),
                Label::Marker(marker) => self.add_free(source, Guard::Marker(marker), target),
            }
        }
    }

    fn add_repeat(&mut self, source: StateId, repeat: Repeat, target: StateId) {
        let Repeat { class, min, max, stride } = repeat;
        if self.is_counted(repeat) {
            return self.add_gap(source, repeat, target);
        }
        let before_min = self.add_chain(source, class, min - 1);
        match max {
            None if stride == 1 => self.add_gap(before_min, Repeat { min: 1, ..repeat }, target),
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

    fn is_counted(&self, Repeat { class, min, max, .. }: Repeat) -> bool {
        let Unrolling::UpTo(longest) = self.unrolling else { return false };
        let is_broad = || {
            let class = &self.alphabet.classes[class as usize];
            [' ', 'A', 'a'].into_iter().all(|letter| class.contains(letter.into()))
        };
        max.unwrap_or(min) > longest.max(1)
            || max.is_some_and(|max| max - min + 1 >= MANY_LENGTHS && is_broad())
    }

    /// The first letter of the repeat enters the gap, so that a gap is never crossed in place.
    fn add_gap(&mut self, source: StateId, Repeat { class, min, max, stride }: Repeat, exit: StateId) {
        let state = self.add_chain(source, class, 1);
        self.add_letter(state, class, state);
        self.add_free(state, Guard::Nothing, exit);
        self.gaps.push(Gap { state, exit, class, min: min - 1, max: max.map(|max| max - 1), stride });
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
