//! Removes what no accepting run uses.

use super::{Automaton, Label, Repeat, StateId, Transition};

impl Automaton {
    /// Keeps the states that lie on a path from the start to the accepting state, and those two.
    pub fn trim(mut self) -> Self {
        let classes = &self.classes;
        for transitions in &mut self.states {
            transitions.retain(|transition| match transition.label {
                Label::Letter(class) | Label::Repeat(Repeat { body: class, .. }) => {
                    !classes[class].is_empty()
                }
                _ => true,
            });
        }
        let useful = self.useful_states();
        let mut numbers = Vec::with_capacity(useful.len());
        let mut states = Vec::new();
        for (state, transitions) in std::mem::take(&mut self.states).into_iter().enumerate() {
            numbers.push(states.len() as StateId);
            if useful[state] || state <= Self::ACCEPT as usize {
                states.push(transitions);
            }
        }
        for transitions in &mut states {
            transitions.retain(|transition| useful[transition.target as usize]);
            for Transition { target, .. } in transitions {
                *target = numbers[*target as usize];
            }
        }
        Self { states, ..self }
    }

    fn useful_states(&self) -> Vec<bool> {
        let mut reachable = vec![false; self.state_count()];
        let mut reversed = Vec::new();
        let mut stack = vec![Self::START];
        reachable[Self::START as usize] = true;
        while let Some(state) = stack.pop() {
            for &Transition { target, .. } in self.transitions(state) {
                reversed.push((target, state));
                if !std::mem::replace(&mut reachable[target as usize], true) {
                    stack.push(target);
                }
            }
        }
        reversed.sort_unstable();

        let mut useful = vec![false; self.state_count()];
        useful[Self::ACCEPT as usize] = true;
        stack.push(Self::ACCEPT);
        while let Some(state) = stack.pop() {
            let first = reversed.partition_point(|&(target, _)| target < state);
            for &(_, source) in reversed[first..].iter().take_while(|&&(target, _)| target == state) {
                if !std::mem::replace(&mut useful[source as usize], true) {
                    stack.push(source);
                }
            }
        }
        useful
    }
}
