//! Checks that every accepting run reads its markers rightly, or drops the runs that do not.
//!
//! As in the paper, only positions count: a variable may be closed before it is opened if no letter
//! lies between.

use hashbrown::HashMap;

use crate::automaton::{Automaton, Label, StateId, Transition};
use crate::error::{Error, ErrorKind, Result};

/// The passes over an automaton of the largest size that the check may make.
const MAX_PASSES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Status {
    Unset,
    Open,
    ClosedEarly,
    Set,
}

impl Status {
    /// The status of `variable` after `transition`, or what is wrong with the run.
    fn after(self, variable: usize, transition: &Transition) -> std::result::Result<Self, &'static str> {
        let status = match (transition.label, self) {
            (Label::Marker(marker), _) if marker as usize / 2 == variable => match (marker % 2, self) {
                (0, Self::Unset) => Self::Open,
                (0, Self::ClosedEarly) | (1, Self::Open) => Self::Set,
                (0, _) => return Err("opens it twice"),
                (_, Self::Unset) => Self::ClosedEarly,
                (_, _) => return Err("closes it twice"),
            },
            _ => self,
        };
        let is_last = transition.target == Automaton::ACCEPT;
        match status {
            Self::ClosedEarly if is_last || transition.label.reads_letters() => {
                Err("closes it without having opened it")
            }
            Self::Open if is_last => Err("opens it and never closes it"),
            _ => Ok(status),
        }
    }
}

impl Automaton {
    /// The automaton must be trimmed, so that any run can go on to accept.
    pub fn check_sequential(&self) -> Result<()> {
        if self.variables.len().saturating_mul(self.state_count() + self.edges().count()) / MAX_PASSES
            > self.size_limit()
        {
            return Err(Error::too_large(self.size_limit()));
        }
        for (variable, name) in self.variables.iter().enumerate() {
            let mut seen = vec![[false; 4]; self.state_count()];
            let mut stack = vec![(Self::START, Status::Unset)];
            while let Some((state, status)) = stack.pop() {
                for transition in self.transitions(state) {
                    let status = status.after(variable, transition).map_err(|fault| {
                        let message = format!(
                            "the automaton is not sequential in the variable {name:?}: an accepting run {fault}; \
                             correct it, or have it made sequential"
                        );
                        Error::new(ErrorKind::NotSequential, message)
                    })?;
                    if !std::mem::replace(&mut seen[transition.target as usize][status as usize], true) {
                        stack.push((transition.target, status));
                    }
                }
            }
        }
        Ok(())
    }

    /// An automaton with the valid runs alone: a copy of each state for each status of the variables
    /// in which a run reaches it.
    pub fn into_sequential(self) -> Result<Self> {
        let mut copies = Self::new(self.mode, self.variables.clone(), self.size_limit());
        self.classes().iter().try_for_each(|class| copies.add_class(class).map(drop))?;
        let mut numbers: HashMap<(StateId, Vec<Status>), StateId> = HashMap::new();
        let mut pending = vec![(Self::START, vec![Status::Unset; self.variables.len()], Self::START)];
        while let Some((state, statuses, source)) = pending.pop() {
            for transition in self.transitions(state) {
                copies.grow(1 + statuses.len() / 16)?;
                let after = statuses
                    .iter()
                    .enumerate()
                    .map(|(variable, status)| status.after(variable, transition).ok());
                let Some(statuses) = after.collect() else { continue };
                let key = (transition.target, statuses);
                let target = match numbers.get(&key) {
                    _ if transition.target == Self::ACCEPT => Self::ACCEPT,
                    Some(&copy) => copy,
                    None => {
                        let copy = copies.add_state()?;
                        pending.push((key.0, key.1.clone(), copy));
                        *numbers.entry(key).or_insert(copy)
                    }
                };
                copies.add_transition(source, transition.label, target)?;
            }
        }
        Ok(copies)
    }
}
