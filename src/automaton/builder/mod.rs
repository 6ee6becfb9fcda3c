//! Automata that are given state by state, over bytes, and read the whole document.

mod letters;
mod sequential;

use super::{Automaton, Class, Label, Look, Marker, Mode, StateId};
use crate::error::Result;
use crate::options::CompileOptions;

#[derive(Clone, Debug)]
pub(crate) enum Reads {
    Bytes(u8, u8),
    /// All at one position. No markers make an empty transition.
    Markers(Vec<Marker>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DraftState {
    pub is_initial: bool,
    pub is_final: bool,
    pub transitions: Vec<(Reads, StateId)>,
}

/// What the caller has said. Its states and markers are in range.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub variables: Vec<String>,
    pub states: Vec<DraftState>,
}

impl Draft {
    /// The trimmed automaton, which may not be sequential.
    pub fn lower(&self, options: &CompileOptions) -> Result<Automaton> {
        let names: Vec<&str> = self.variables.iter().map(String::as_str).collect();
        let mut automaton = Automaton::with_names(Mode::of(options), &names, options)?;
        let states: Vec<StateId> =
            self.states.iter().map(|_| automaton.add_state()).collect::<Result<_>>()?;
        let mut is_entered = vec![false; states.len()];
        for (source, state) in (0..).zip(&self.states) {
            for transition in state.transitions.iter().filter(|transition| !is_byte_loop(source, transition))
            {
                is_entered[transition.1 as usize] = true;
            }
        }

        let mut speller = letters::Speller::new(self, automaton.mode);
        for (number, state) in (0..).zip(&self.states) {
            let source = states[number as usize];
            let mut letters = speller.letters_from(number, &mut automaton)?;
            // A loop on every letter at either end is the search that every automaton makes anyway.
            // Without it and its anchor, the filters can skip.
            let looping = letters
                .iter()
                .position(|(target, class)| *target == number && *class == Class::any(automaton.mode));
            let only_loops = state.transitions.iter().all(|transition| is_byte_loop(number, transition));
            if let Some(looping) = looping
                .filter(|_| state.is_initial && !is_entered[number as usize] || state.is_final && only_loops)
            {
                letters.swap_remove(looping);
            }
            let anchor = |look| if looping.is_some() { Label::Empty } else { Label::Look(look) };
            if state.is_initial {
                automaton.add_transition(Automaton::START, anchor(Look::Start), source)?;
            }
            if state.is_final {
                automaton.add_transition(source, anchor(Look::End), Automaton::ACCEPT)?;
            }
            for (target, class) in letters {
                let class = automaton.add_class(&class)?;
                automaton.add_transition(source, Label::Letter(class), states[target as usize])?;
            }
            for (reads, target) in &state.transitions {
                if let Reads::Markers(markers) = reads {
                    automaton.add_markers(source, markers, states[*target as usize])?;
                }
            }
        }
        Ok(automaton.trim())
    }
}

fn is_byte_loop(source: StateId, (reads, target): &(Reads, StateId)) -> bool {
    matches!(reads, Reads::Bytes(..)) && *target == source
}

impl Automaton {
    fn add_markers(&mut self, mut source: StateId, markers: &[Marker], target: StateId) -> Result<()> {
        let Some((&last, others)) = markers.split_last() else {
            return self.add_transition(source, Label::Empty, target);
        };
        for &marker in others {
            let next = self.add_state()?;
            self.add_transition(source, Label::Marker(marker), next)?;
            source = next;
        }
        self.add_transition(source, Label::Marker(last), target)
    }
}
