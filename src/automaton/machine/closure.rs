//! Sets of states, and what they reach without reading a letter.

use super::{FreeMove, Machine};
use crate::automaton::StateId;

/// A set of states that empties in constant time, and lists them in the order of insertion.
#[derive(Debug)]
pub(crate) struct StateSet {
    members: Vec<StateId>,
    /// For a member, its index in `members`; stale for any other state.
    indexes: Vec<u32>,
}

impl StateSet {
    pub fn new(machine: &Machine) -> Self {
        Self { members: Vec::new(), indexes: vec![0; machine.state_count()] }
    }

    pub fn clear(&mut self) {
        self.members.clear();
    }

    pub fn members(&self) -> &[StateId] {
        &self.members
    }

    #[inline]
    pub fn index_of(&self, state: StateId) -> Option<usize> {
        let index = self.indexes[state as usize] as usize;
        (self.members.get(index) == Some(&state)).then_some(index)
    }

    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.index_of(state).is_some()
    }

    /// Returns whether `state` is new.
    #[inline]
    pub fn insert(&mut self, state: StateId) -> bool {
        let is_new = !self.contains(state);
        if is_new {
            self.indexes[state as usize] = self.members.len() as u32;
            self.members.push(state);
        }
        is_new
    }
}

/// Room to compute closures in.
#[derive(Debug)]
pub(crate) struct Closure(StateSet);

impl Closure {
    pub fn new(machine: &Machine) -> Self {
        Self(StateSet::new(machine))
    }

    /// `roots`, and then the states that they reach by the free moves that `follow` allows.
    #[inline]
    pub fn of(
        &mut self,
        machine: &Machine,
        roots: impl IntoIterator<Item = StateId>,
        mut follow: impl FnMut(&FreeMove) -> bool,
    ) -> &StateSet {
        self.0.clear();
        for root in roots {
            self.0.insert(root);
        }
        let mut done = 0;
        while let Some(&state) = self.0.members.get(done) {
            for free in machine.free.of(state).iter().filter(|free| follow(free)) {
                self.0.insert(free.target);
            }
            done += 1;
        }
        &self.0
    }
}
