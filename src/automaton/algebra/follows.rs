//! The mappings of a join in which one variable starts a given distance after another ends.

use super::join::join;
use super::operand::Operand;
use crate::automaton::{Automaton, Class, Label, MAX_BOUND, Marker, Repeat, StateId};
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

impl Automaton {
    /// `next`'s variable `second` starts from `min` to `max` letters after `first` of `self` ends.
    pub fn followed_by(
        &self,
        first: &str,
        next: &Self,
        second: &str,
        (min, max): (u64, Option<u64>),
        options: &CompileOptions,
    ) -> Result<Self> {
        let (close, open) = (2 * self.variable(first)? + 1, 2 * next.variable(second)?);
        let invalid = |message: String| Err(Error::new(ErrorKind::InvalidArgument, message));
        if first == second {
            return invalid(format!(
                "both variables are called {first:?}, which makes them one; rename one of them"
            ));
        }
        if max.is_some_and(|max| max < min) {
            return invalid(format!("no distance is at least {min} and at most {}", max.unwrap_or_default()));
        }
        let mut result = self.blank_with(next, options)?;
        let gap = (min.min(MAX_BOUND), max.filter(|&max| max < MAX_BOUND));

        let shares_none = result.variables.len() == self.variables.len() + next.variables.len();
        if shares_none && self.ends_with(close) && next.starts_with(open) {
            let (before, after) = (result.add_state()?, result.add_state()?);
            result.embed(self, &result.numbers_of(self), Self::START, before)?;
            result.add_gap(before, gap, after)?;
            result.embed(next, &result.numbers_of(next), after, Self::ACCEPT)?;
            return Ok(result);
        }

        // The context of one may overlap the gap or the other, so both are joined with a spanner
        // that sets the two variables in every way that has the distance.
        let (first, second) = (result.variable(first)?, result.variable(second)?);
        let mut spacer = result.clone();
        let mut state = Self::START;
        for (marker, gap) in [(2 * first, (0, None)), (2 * first + 1, gap), (2 * second, (0, None))] {
            let (marked, later) = (spacer.add_state()?, spacer.add_state()?);
            spacer.add_transition(state, Label::Marker(marker), marked)?;
            spacer.add_gap(marked, gap, later)?;
            state = later;
        }
        spacer.add_transition(state, Label::Marker(2 * second + 1), Self::ACCEPT)?;
        let spaced = join(result.clone(), [self, &spacer], Some(first))?.trim();
        join(result, [&spaced, next], Some(second))
    }

    fn add_gap(&mut self, source: StateId, (min, max): (u64, Option<u64>), target: StateId) -> Result<()> {
        let class = self.add_class(&Class::any(self.mode))?;
        self.add_repeat(source, Repeat { body: class, min, max, stride: 1 }, target)
    }

    /// Whether every run reads `marker`, and no letter after it.
    fn ends_with(&self, marker: Marker) -> bool {
        let operand = Operand::new(self);
        let reads_on = operand.can_read(Label::reads_letters);
        let mut after = self.edges().filter(|(_, transition)| transition.label == Label::Marker(marker));
        operand.always_reads(marker) && after.all(|(_, transition)| !reads_on[transition.target as usize])
    }

    /// Whether every run reads `marker`, and no letter before it.
    fn starts_with(&self, marker: Marker) -> bool {
        let operand = Operand::new(self);
        operand.always_reads(marker) && operand.lead(marker) == Some(0)
    }
}
