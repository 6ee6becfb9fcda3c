//! The strongly connected components of an automaton, by Kosaraju's method.

use super::{Automaton, StateId};

impl Automaton {
    /// The states of each component, and for each state the number of its own. No transition leads to an earlier one.
    pub(super) fn components(&self) -> (Vec<Vec<StateId>>, Vec<usize>) {
        let mut sources = vec![Vec::new(); self.state_count()];
        self.edges().for_each(|(source, transition)| sources[transition.target as usize].push(source));
        let (mut components, mut numbers) = (Vec::new(), vec![usize::MAX; self.state_count()]);
        for root in self.finishing_order().into_iter().rev() {
            let (mut members, mut stack) = (Vec::new(), vec![root]);
            while let Some(state) = stack.pop() {
                if numbers[state as usize] == usize::MAX {
                    numbers[state as usize] = components.len();
                    members.push(state);
                    stack.extend(&sources[state as usize]);
                }
            }
            components.extend((!members.is_empty()).then_some(members));
        }
        (components, numbers)
    }

    /// The states, as a depth-first search leaves them.
    fn finishing_order(&self) -> Vec<StateId> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.state_count()]);
        let mut stack: Vec<_> = self.states().map(|state| (state, false)).collect();
        while let Some((state, is_finished)) = stack.pop() {
            if is_finished {
                order.push(state);
            } else if !std::mem::replace(&mut is_seen[state as usize], true) {
                stack.push((state, true));
                stack.extend(self.transitions(state).iter().map(|transition| (transition.target, false)));
            }
        }
        order
    }
}
