//! An automaton for circles, each of which is unrolled into a line.
//!
//! The line has a *body* that markers lie in, and on either side a *margin* for context and look-around. Side 0 is
//! its start, and side 1 its end.

mod context;
mod margins;

use self::context::{Edge, Length};
pub(crate) use self::margins::{Counter, Margins, Stretch};
use super::{Automaton, Class, ClassId, Label, Repeat, StateId, Transition};
use crate::error::Result;
use crate::syntax::{Expression, LookAround, Node};

const ENDS: [StateId; 2] = [Automaton::START, Automaton::ACCEPT];

/// A margin always has room for context of up to this many letters, so that such context cannot find the line's end.
const SHORT_CONTEXT: u64 = 64;

pub(crate) struct Circular {
    automaton: Automaton,
    context: [(Vec<Edge>, Length); 2],
    /// The most letters from a first marker to a last.
    extent: u64,
    /// The most letters that assertions and look-around see behind a run, and ahead of it.
    overhang: [u64; 2],
}

impl Circular {
    pub fn new(automaton: &Automaton) -> Self {
        let automaton = automaton.clone().with_least_context(0).with_least_context(1);
        let context = [0, 1].map(|side| {
            let edges = automaton.context(side);
            let length = automaton.length(&edges);
            (edges, length)
        });
        let overhang = [0, 1].map(|side| {
            let overhangs = automaton.edges().map(|(_, transition)| match transition.label {
                Label::Look(_) => 1,
                Label::LookAround(id) => automaton.look_arounds.facts(id).overhang[side].into(),
                _ => 0,
            });
            overhangs.max().unwrap_or(0)
        });
        Self { extent: automaton.length(&automaton.extent()).most, automaton, context, overhang }
    }

    /// For any circle of `len` letters: a first margin that is enough, the most letters in an extent, and a second
    /// margin that is enough.
    pub fn reach(&self, len: u64) -> [u64; 3] {
        let margin = |side: usize| self.enough_context(side, len).saturating_add(self.overhang[side]);
        [margin(0), self.extent, margin(1)]
    }

    fn enough_context(&self, side: usize, len: u64) -> u64 {
        let length = self.context[side].1;
        if length.most <= SHORT_CONTEXT { length.most } else { length.on(len) }
    }

    /// The automaton whose look-around never sees past an end of the line, and whose markers lie in none of the
    /// `fence`'s letters at its start and at its end. `None` if the one for linear text will do.
    pub fn for_line(&self, fence: [u64; 2]) -> Result<Option<Automaton>> {
        // `(?<x>a).*(?!.)` would hold at the end of any margin. So a run that can get there must read on over all
        // that it may look at. A run that sets no marker can be anywhere.
        let may_set_no_marker = self.context[0].0.iter().any(|edge| edge.2 == Automaton::ACCEPT);
        let may_find_end = |side: usize| may_set_no_marker || self.context[side].1.most > SHORT_CONTEXT;
        let padding = [0, 1].map(|side| if may_find_end(side) { self.overhang[side] } else { 0 });
        if padding == [0, 0] && fence == [0, 0] {
            return Ok(None);
        }
        let edges = self.automaton.edges().map(|(source, next)| (source, next.label, next.target));
        let (mut line, any) = self.with_new_ends(edges)?;
        for side in 0..2 {
            line.add_outward(side, [moved(ENDS[side]), ENDS[side]], &[exactly(any, padding[side])])?;
            if fence[side] > 0 {
                line.add_fence(side, any, fence[side])?;
            }
        }
        Ok(Some(line))
    }

    /// An automaton with these of the edges, whose states are [`moved`]. Also its class of all that a line can hold.
    fn with_new_ends(&self, edges: impl IntoIterator<Item = Edge>) -> Result<(Automaton, ClassId)> {
        let states = vec![Vec::new(); ENDS.len() + self.automaton.state_count()];
        // It has a few states and transitions for each of a pattern that is within the limit.
        let size_limit = self.automaton.size_limit.saturating_mul(8).min(1 << 30);
        let mut new = Automaton { size: states.len(), size_limit, states, ..self.automaton.clone() };
        for (source, label, target) in edges {
            new.add_transition(moved(source), label, moved(target))?;
        }
        let any =
            new.add_class(&Class::any(new.mode).difference(&Class::new([(b'\n'.into(), b'\n'.into())])))?;
        Ok((new, any))
    }
}

/// The number that `state` has once it has made room for new ends.
fn moved(state: StateId) -> StateId {
    state + ENDS.len() as StateId
}

fn exactly(body: ClassId, len: u64) -> Label {
    Label::Repeat(Repeat { body, min: len, max: Some(len), stride: 1 })
}

impl Automaton {
    /// Adds a path that has the `labels` in order from `inner` to `outer`, which is nearer to the end on `side`.
    fn add_outward(&mut self, side: usize, [mut inner, outer]: [StateId; 2], labels: &[Label]) -> Result<()> {
        for (&label, number) in labels.iter().zip(1..) {
            let next = if number == labels.len() { outer } else { self.add_state()? };
            let [source, target] = if side == 0 { [next, inner] } else { [inner, next] };
            match label {
                Label::Repeat(repeat) => self.add_repeat(source, repeat, target)?,
                _ => self.add_transition(source, label, target)?,
            }
            inner = next;
        }
        Ok(())
    }

    /// Lets a variable open (for `side` 0) or close only where there are `len` letters of `any` on that side.
    fn add_fence(&mut self, side: usize, any: ClassId, len: u64) -> Result<()> {
        let mut guard = Expression::default();
        let body = guard.classes.add(&self.classes[any]);
        let body = guard.add(Node::Repeat(Repeat { body, min: len, max: Some(len), stride: 1 }));
        let id = guard.add(Node::LookAround(LookAround { body, is_behind: side == 0, is_negated: false }));
        let guard = self.add_look_around(&guard, id)?;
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
