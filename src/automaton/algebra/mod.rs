//! Operations on automata. Each takes sequential ones and gives a sequential one.
//!
//! Variables are matched by name.

mod follows;
mod join;
mod operand;
mod pair;
mod side;

use super::{Automaton, ClassId, Label, Repeat, StateId, Transition};
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

impl Automaton {
    pub fn union(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        let mut union = self.blank_with(other, options)?;
        for operand in [self, other] {
            union.embed(operand, &union.numbers_of(operand), Self::START, Self::ACCEPT)?;
        }
        Ok(union)
    }

    /// The union of `operands`, of one mode, in which no two share a variable. Also the numbers there of each
    /// one's variables, whose names get the operand's number.
    pub fn side_by_side(
        operands: &[&Self],
        options: &CompileOptions,
    ) -> Result<(Self, Vec<Vec<Option<u32>>>)> {
        let (mut names, mut numbers) = (Vec::new(), Vec::new());
        for (operand, number) in operands.iter().zip(1..) {
            numbers.push((names.len() as u32..).take(operand.variables.len()).map(Some).collect::<Vec<_>>());
            names.extend(operand.variables.iter().map(|name| format!("{name}.{number}")));
        }
        let mut union = Self::new(operands[0].mode, names, options.size_limit);
        for (operand, own) in operands.iter().zip(&numbers) {
            union.embed(operand, own, Self::START, Self::ACCEPT)?;
        }
        Ok((union, numbers))
    }

    /// Keeps the variables in `names`, numbered in that order.
    pub fn project(&self, names: &[&str], options: &CompileOptions) -> Result<Self> {
        names.iter().try_for_each(|name| self.variable(name).map(drop))?;
        let mut projection = Self::with_names(self.mode, names, options)?;
        projection.embed(self, &projection.numbers_of(self), Self::START, Self::ACCEPT)?;
        Ok(projection)
    }

    /// Gives all the variables of `renamings` their new names at once.
    pub fn rename(&self, renamings: &[(&str, &str)], options: &CompileOptions) -> Result<Self> {
        let mut new_names = vec![None; self.variables.len()];
        for &(old, new) in renamings {
            if new_names[self.variable(old)? as usize].replace(new).is_some() {
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    format!("the variable {old:?} is renamed twice"),
                ));
            }
        }
        let names: Vec<&str> =
            new_names.iter().zip(&self.variables).map(|(new, old)| new.unwrap_or(old)).collect();
        let mut renamed = Self::with_names(self.mode, &names, options)?;
        renamed.embed(self, &self.numbers_of(self), Self::START, Self::ACCEPT)?;
        Ok(renamed)
    }

    /// An automaton with no transitions, and the variables of `self` and then the others of `other`.
    fn blank_with(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        if self.mode != other.mode {
            let message =
                "one spanner is in bytes mode and the other reads UTF-8; make both in the same mode";
            return Err(Error::new(ErrorKind::ModeMismatch, message));
        }
        let others =
            other.variables.iter().zip(self.numbers_of(other)).filter(|(_, number)| number.is_none());
        let names: Vec<&str> =
            self.variables.iter().chain(others.map(|(name, _)| name)).map(String::as_str).collect();
        Self::with_names(self.mode, &names, options)
    }

    pub fn variable(&self, name: &str) -> Result<u32> {
        let found = self.variables.iter().position(|known| known == name).map(|variable| variable as u32);
        found.ok_or_else(|| {
            Error::new(
                ErrorKind::UnknownVariable,
                format!("there is no variable {name:?}; there are {:?}", self.variables),
            )
        })
    }

    /// For each variable of `other`, the number here of the one with its name.
    pub fn numbers_of(&self, other: &Self) -> Vec<Option<u32>> {
        let numbers: hashbrown::HashMap<_, _> = self.variables.iter().zip(0..).collect();
        other.variables.iter().map(|name| numbers.get(name).copied()).collect()
    }

    /// Copies `other` in between `source` and `target`. Its variables get the `numbers`, and those
    /// with none are dropped.
    fn embed(
        &mut self,
        other: &Self,
        numbers: &[Option<u32>],
        source: StateId,
        target: StateId,
    ) -> Result<()> {
        let classes: Vec<ClassId> =
            other.classes().iter().map(|class| self.add_class(class)).collect::<Result<_>>()?;
        let copy = |state| if state == Self::ACCEPT { Ok(target) } else { self.add_state() };
        let states: Vec<StateId> = other.states().map(copy).collect::<Result<_>>()?;
        self.add_transition(source, Label::Empty, states[Self::START as usize])?;
        for state in other.states() {
            for &Transition { label, target } in other.transitions(state) {
                let label = match label {
                    Label::Letter(class) => Label::Letter(classes[class as usize]),
                    Label::Repeat(repeat) => {
                        Label::Repeat(Repeat { body: classes[repeat.body as usize], ..repeat })
                    }
                    Label::Marker(marker) => numbers[marker as usize / 2]
                        .map_or(Label::Empty, |variable| Label::Marker(2 * variable + marker % 2)),
                    Label::LookAround(id) => self.add_look_around(&other.look_arounds, id)?,
                    Label::Empty | Label::Look(_) => label,
                };
                self.add_transition(states[state as usize], label, states[target as usize])?;
            }
        }
        Ok(())
    }
}
