//! Keeps runs away from the ends of a line that a circle is unrolled into, as the circle does not end there.

use super::reach::Reach;
use super::{Automaton, Class, ClassId, Label, Repeat, Transition};
use crate::error::Result;
use crate::syntax::{Expression, LookAround, Node};

impl Automaton {
    /// The automaton whose look-around never sees past an end of the line, and whose markers lie in none of the
    /// `fence`'s letters at its start and at its end. `None` if this one will do.
    pub fn kept_from_line_ends(&self, reach: &Reach, fence: [u64; 2]) -> Result<Option<Self>> {
        // `(?<x>a).*(?!.)` would hold at the end of any margin. So a run that can get there must read on over all
        // that it may look at.
        let padding = [0, 1].map(|side| {
            if reach.context[side].is_open() || reach.has_unmarked_run { reach.overhang[side] } else { 0 }
        });
        if padding == [0, 0] && fence == [0, 0] {
            return Ok(None);
        }
        let in_line = Class::any(self.mode).difference(&Class::new([(b'\n'.into(), b'\n'.into())]));
        let mut kept = Self::new(self.mode, self.variables.clone(), self.size_limit);
        let (body, first, last) = (kept.add_class(&in_line)?, kept.add_state()?, kept.add_state()?);
        kept.add_repeat(Self::START, exactly(body, padding[0]), first)?;
        kept.embed(self, &self.numbers_of(self), first, last)?;
        kept.add_repeat(last, exactly(body, padding[1]), Self::ACCEPT)?;
        for side in (0..2).filter(|&side| fence[side] > 0) {
            let mut guard = Expression::default();
            let letters = exactly(guard.classes.add(&in_line), fence[side]);
            let body = guard.add(Node::Repeat(letters));
            let id =
                guard.add(Node::LookAround(LookAround { body, is_behind: side == 0, is_negated: false }));
            let label = kept.add_look_around(&guard, id)?;
            kept.guard_markers(side, label)?;
        }
        Ok(Some(kept))
    }

    /// Puts `guard` before each marker that opens a variable, for `side` 0, or that closes one.
    fn guard_markers(&mut self, side: usize, guard: Label) -> Result<()> {
        for state in self.states() {
            for index in 0..self.transitions(state).len() {
                let Transition { label, target } = self.transitions(state)[index];
                if matches!(label, Label::Marker(marker) if marker as usize % 2 == side) {
                    let guarded = self.add_state()?;
                    self.add_transition(guarded, label, target)?;
                    self.states[state as usize][index] = Transition { label: guard, target: guarded };
                }
            }
        }
        Ok(())
    }
}

fn exactly(body: ClassId, len: u64) -> Repeat {
    Repeat { body, min: len, max: Some(len), stride: 1 }
}
