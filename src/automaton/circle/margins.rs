//! Finds the margins that one circle really needs.
//!
//! Take a *window* at the inner edge of a margin, so wide that no run can pass it without taking a transition there.
//! A *probe* counts the pairs of a transition and a place in the window from which the context can be finished within
//! the margin. If one more turn adds no pair, no number of turns does: a longer run passes the window again a turn
//! further out, and could be cut short from there. The margin is then enough.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::context::{Length, outer_and_inner, written_out};
use super::{Circular, ENDS, SHORT_CONTEXT, exactly, moved};
use crate::automaton::{Automaton, Label, Look, Marker, Repeat};
use crate::error::Result;

/// Searching so many letters takes about as long as probing whether fewer will do.
const UNPROBED_CONTEXT: u64 = 8192;
const GROWTH: u64 = 4;

/// Counts the mappings of one automaton in a text.
pub(crate) type Counter = Arc<dyn Fn(&[u8]) -> Result<u64> + Send + Sync>;

/// Gives the text of these letters of a circle. The body starts at 0.
pub(crate) type Stretch<'a> = &'a dyn Fn(Range<i64>) -> Vec<u8>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// Whether anything matches if context is left out.
    HasCandidate,
    Probe {
        side: usize,
        window: u64,
    },
}

pub(crate) struct Margins<C> {
    circular: Arc<Circular>,
    compile: C,
    counters: Mutex<HashMap<Question, Counter>>,
}

impl<C: Fn(Automaton) -> Counter> Margins<C> {
    pub fn new(circular: Arc<Circular>, compile: C) -> Self {
        Self { circular, compile, counters: Mutex::default() }
    }

    /// Margins that are enough for a circle of `len` letters. One that is more than `limit` may not be.
    pub fn of(&self, len: u64, stretch: Stretch, limit: u64) -> Result<[u64; 2]> {
        let Circular { extent, overhang, .. } = *self.circular;
        let body_end = (len + len.min(extent)) as i64;
        let count = |question, Range { start, end }: Range<i64>| {
            self.counter(question)?(&stretch(start - overhang[0] as i64..end + overhang[1] as i64))
        };
        let has_candidate = count(Question::HasCandidate, 0..body_end)? > 0;
        let context = |side| -> Result<u64> {
            let enough = self.circular.enough_context(side, len);
            if !has_candidate {
                return Ok(if enough <= SHORT_CONTEXT { enough } else { 0 });
            }
            let window = self.circular.window(side, len);
            let pairs = |margin: u64| {
                let letters =
                    if side == 0 { -(margin as i64)..0 } else { body_end..body_end + margin as i64 };
                count(Question::Probe { side, window }, letters)
            };
            // A margin that has fewer pairs than are known is too short, which saves reading a turn to see that.
            let (mut margin, mut known_pairs) = (window, 0);
            while enough > UNPROBED_CONTEXT && margin < enough && margin <= limit {
                let own_pairs = pairs(margin)?;
                if own_pairs >= known_pairs {
                    known_pairs = pairs(margin + len)?;
                    if known_pairs == own_pairs {
                        return Ok(margin);
                    }
                }
                margin = if margin < limit { limit.min(GROWTH * margin) } else { enough };
            }
            Ok(enough)
        };
        Ok([context(0)?.saturating_add(overhang[0]), context(1)?.saturating_add(overhang[1])])
    }

    fn counter(&self, question: Question) -> Result<Counter> {
        let mut counters = self.counters.lock().unwrap_or_else(PoisonError::into_inner);
        if !counters.contains_key(&question) {
            let automaton = match question {
                Question::HasCandidate => self.circular.candidates()?,
                Question::Probe { side, window } => self.circular.probe(side, window)?,
            };
            counters.insert(question, (self.compile)(automaton));
        }
        Ok(Arc::clone(&counters[&question]))
    }
}

impl Circular {
    /// It is a power of two, so that circles of many lengths share a probe.
    fn window(&self, side: usize, len: u64) -> u64 {
        // A run that passes the window in an unbounded repeat could as well enter that there.
        let steps =
            self.context[side].0.iter().map(|edge| written_out(edge.1).min(Length::of(edge.1).on(len)));
        steps.max().unwrap_or(0).checked_next_power_of_two().unwrap_or(u64::MAX)
    }

    /// It has a variable for each transition that reads context on `side`. Its text is a margin with the overhangs.
    fn probe(&self, side: usize, window: u64) -> Result<Automaton> {
        let (edges, other) = (&self.context[side].0, 1 - side);
        let (mut probe, any) = self.with_new_ends(edges.iter().copied())?;
        probe.add_outward(side, [moved(ENDS[side]), ENDS[side]], &[exactly(any, self.overhang[side])])?;
        let (in_window, anchor) = (probe.add_state()?, Label::Look([Look::End, Look::Start][side]));
        let skipped = Label::Repeat(Repeat { body: any, min: 0, max: Some(window), stride: 1 });
        probe.add_outward(
            side,
            [ENDS[other], in_window],
            &[anchor, exactly(any, self.overhang[other]), skipped],
        )?;
        probe.variables.clear();
        for (variable, &edge) in edges.iter().filter(|edge| edge.1.reads_letters()).enumerate() {
            probe.variables.push(variable.to_string());
            let [inner, outer] = [other, side].map(|end| Label::Marker((2 * variable + end) as Marker));
            probe.add_outward(
                side,
                [in_window, moved(outer_and_inner(side, edge)[0])],
                &[inner, outer, edge.1],
            )?;
        }
        Ok(probe)
    }

    /// It has no variables, and a run may start or end anywhere in the context.
    fn candidates(&self) -> Result<Automaton> {
        let edges = self.automaton.edges().map(|(source, next)| match next.label {
            Label::Marker(_) => (source, Label::Empty, next.target),
            label => (source, label, next.target),
        });
        let (mut candidates, _) = self.with_new_ends(edges)?;
        candidates.variables.clear();
        for (side, end) in ENDS.into_iter().enumerate() {
            for state in self.context[side].0.iter().map(|&edge| outer_and_inner(side, edge)[1]).chain([end])
            {
                candidates.add_outward(side, [moved(state), end], &[Label::Empty])?;
            }
        }
        Ok(candidates.with_least_context(0).with_least_context(1))
    }
}
