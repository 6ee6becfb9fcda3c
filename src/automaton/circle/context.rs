//! Context: what an automaton reads before its first marker (on side 0) and after its last (on side 1).

use super::ENDS;
use crate::automaton::machine::ByState;
use crate::automaton::{Automaton, Label, Repeat, StateId, Transition};

/// A source, a label and a target.
pub(super) type Edge = (StateId, Label, StateId);

/// Bounds on the letters that some paths read.
#[derive(Clone, Copy, Default)]
pub(super) struct Length {
    pub most: u64,
    /// On a circle they need no more than `fixed` letters and so many `turns`.
    pub fixed: u64,
    pub turns: u64,
}

impl Length {
    pub fn of(label: Label) -> Self {
        match label {
            // After `stride` turns, a repeat is at the same place and in the same step of its stride.
            Label::Repeat(Repeat { min, max, stride, .. }) if max != Some(min) => {
                Self { most: max.unwrap_or(u64::MAX), fixed: min, turns: stride.into() }
            }
            Label::Repeat(Repeat { min, .. }) => Self { most: min, fixed: min, turns: 0 },
            Label::Letter(_) => Self { most: 1, fixed: 1, turns: 0 },
            _ => Self::default(),
        }
    }

    /// The most that they need on a circle of `len` letters.
    pub fn on(self, len: u64) -> u64 {
        self.most.min(self.fixed.saturating_add(self.turns.saturating_mul(len)))
    }

    fn combine(self, other: Self, both: fn(u64, u64) -> u64) -> Self {
        Self {
            most: both(self.most, other.most),
            fixed: both(self.fixed, other.fixed),
            turns: both(self.turns, other.turns),
        }
    }
}

/// The state of `edge` that is nearer to the automaton's end on `side`, and then the other.
pub(super) fn outer_and_inner(side: usize, (source, _, target): Edge) -> [StateId; 2] {
    if side == 0 { [source, target] } else { [target, source] }
}

impl Automaton {
    pub(super) fn context(&self, side: usize) -> Vec<Edge> {
        let is_context = self.reached_inward(side, vec![ENDS[side]], |label| !is_marker(label));
        self.edges_where(|edge| !is_marker(edge.1) && is_context[outer_and_inner(side, edge)[0] as usize])
    }

    /// The edges between two markers.
    pub(super) fn extent(&self) -> Vec<Edge> {
        let [follows_marker, precedes_marker] = [0, 1].map(|side| self.within_markers(side));
        self.edges_where(|(source, _, target)| {
            follows_marker[source as usize] && precedes_marker[target as usize]
        })
    }

    /// Context only has to match somehow, so at the very end of `side` a repeat or a loop needs only its fewest copies.
    pub(super) fn with_least_context(mut self, side: usize) -> Self {
        if !self.context(side).iter().any(|edge| edge.1.reads_letters()) {
            return self;
        }
        let is_end = self.reached_inward(side, vec![ENDS[side]], |label| label == Label::Empty);
        let is_within = self.within_markers(side);
        for (transitions, source) in self.states.iter_mut().zip(0..) {
            transitions.retain_mut(|Transition { label, target }| {
                let [outer, inner] =
                    outer_and_inner(side, (source, *label, *target)).map(|state| state as usize);
                if is_marker(*label) || is_within[outer] || is_end[outer] && *label == Label::Empty {
                    return true;
                }
                if let (Label::Repeat(repeat), true) = (label, is_end[outer]) {
                    (repeat.max, repeat.stride) = (Some(repeat.min), 1);
                }
                !is_end[inner]
            });
        }
        self.trim()
    }

    /// Of the longest paths that `edges` make.
    pub(super) fn length(&self, edges: &[Edge]) -> Length {
        let leaving = ByState::new(self.state_count(), edges.iter().map(|&edge| (edge.0, edge)).collect());
        let mut unseen_entries = vec![0_u32; self.state_count()];
        edges.iter().for_each(|edge| unseen_entries[edge.2 as usize] += 1);
        let mut ready: Vec<_> = self.states().filter(|&state| unseen_entries[state as usize] == 0).collect();
        let mut lengths = vec![Length::default(); self.state_count()];
        while let Some(state) = ready.pop() {
            for &(_, label, target) in leaving.of(state) {
                let further = lengths[state as usize].combine(Length::of(label), u64::saturating_add);
                lengths[target as usize] = lengths[target as usize].combine(further, u64::max);
                unseen_entries[target as usize] -= 1;
                ready.extend((unseen_entries[target as usize] == 0).then_some(target));
            }
        }
        if unseen_entries.iter().any(|&entries| entries > 0) {
            // With its repeats written out, a run need not read any letter twice at one place of the circle.
            let letters = edges.iter().map(|&(_, label, _)| written_out(label));
            return Length { most: u64::MAX, fixed: 0, turns: letters.fold(0, u64::saturating_add) };
        }
        lengths.into_iter().fold(Length::default(), |all, own| all.combine(own, u64::max))
    }

    /// For each state, whether a marker can lie between it and the end on `side`.
    fn within_markers(&self, side: usize) -> Vec<bool> {
        let markers = self.edges_where(|edge| is_marker(edge.1));
        self.reached_inward(
            side,
            markers.iter().map(|&edge| outer_and_inner(side, edge)[1]).collect(),
            |_| true,
        )
    }

    /// For each state, whether labels that a path `may_take` lead there from one of `pending`, away from `side`.
    fn reached_inward(
        &self,
        side: usize,
        mut pending: Vec<StateId>,
        may_take: fn(Label) -> bool,
    ) -> Vec<bool> {
        let steps = self.edges_where(|edge| may_take(edge.1)).into_iter();
        let inward =
            ByState::new(self.state_count(), steps.map(|edge| outer_and_inner(side, edge).into()).collect());
        let mut is_reached = vec![false; self.state_count()];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_reached[state as usize], true) {
                pending.extend(inward.of(state));
            }
        }
        is_reached
    }

    fn edges_where(&self, keeps: impl Fn(Edge) -> bool) -> Vec<Edge> {
        self.edges()
            .map(|(source, next)| (source, next.label, next.target))
            .filter(|&edge| keeps(edge))
            .collect()
    }
}

/// The letters of `label`. An unbounded repeat has those that it must read, and a loop of one stride.
pub(super) fn written_out(label: Label) -> u64 {
    match label {
        Label::Repeat(Repeat { min, max, stride, .. }) => max.unwrap_or(min + u64::from(stride)),
        _ => label.reads_letters().into(),
    }
}

fn is_marker(label: Label) -> bool {
    matches!(label, Label::Marker(_))
}
