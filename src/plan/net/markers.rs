//! Makes every run read the markers of one position in ascending order.
//!
//! Mappings come in the order of their sorted markers, and the graph form is a tree of choices in that
//! order. `(?<a>(?<b>x))` closes `b` before `a`, so it must be rewritten. A marker is *delayed* while a
//! smaller one could still come at the same position, and a place is copied for each set of delayed
//! markers that can reach it. Most nets delay nothing.
//!
//! A place is also copied if runs can reach it both before their first marker and after it.

use hashbrown::HashMap;

use super::{Draft, Label, Move, PlaceId, START};
use crate::automaton::machine::ByState;
use crate::syntax::{Marker, Repeat};

/// A draft in which each place is reached either only before the first marker or only after it.
#[derive(Default)]
pub(super) struct Staged {
    pub draft: Draft,
    /// For each place, whether it comes after a marker.
    pub is_marked: Vec<bool>,
    pub accepting: Vec<PlaceId>,
}

/// A place of the original draft, and what a run brings to it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    place: PlaceId,
    is_marked: bool,
    /// In ascending order.
    delayed: Vec<Marker>,
}

struct Ordering {
    out: Staged,
    /// For each original place, the least marker that can follow it with no letter between.
    next_marker: Vec<Marker>,
    places: HashMap<State, PlaceId>,
    pending: Vec<(State, PlaceId)>,
}

/// Copies `draft` with its markers in order, or without `reorders` as they stand. `None` if there are too many sets of
/// delayed markers, or if a side run would start before the first marker.
pub(super) fn order(draft: &Draft, reorders: bool) -> Option<Staged> {
    let moves = draft.grouped(|next| next.source, |_| true);
    let next_marker =
        if reorders { next_markers(draft) } else { vec![Marker::MAX; draft.place_count as usize] };
    let (out, places, pending) = Default::default();
    let mut ordering = Ordering { out, next_marker, places, pending };
    ordering.place_of(State { place: START, is_marked: false, delayed: Vec::new() });
    let mut budget = 100_000 + 8 * draft.moves.len();
    let mut meetings = Vec::new();
    while let Some((state, place)) = ordering.pending.pop() {
        let moves = moves.of(state.place);
        budget = budget.checked_sub(state.delayed.len() * moves.len())?;
        ordering.out.accepting.extend((state.place == Draft::ACCEPT).then_some(place));
        for next in moves {
            match next.label {
                Label::SideJoin => meetings.push((next.target, place)),
                Label::SideFork if !state.is_marked => return None,
                Label::SideFork => ordering.arrive(place, next.label, State::after_markers(next.target)),
                _ => ordering.follow(&state, place, next, moves.len() == 1),
            }
        }
    }
    let meetings = ByState::new(draft.place_count as usize, meetings);
    let mut copies: Vec<_> = ordering.places.iter().map(|(state, &copy)| (copy, state.place)).collect();
    copies.sort_unstable();
    for (copy, place) in copies {
        meetings.of(place).iter().for_each(|&side| ordering.out.draft.add_move(side, Label::SideJoin, copy));
    }
    Some(ordering.out)
}

impl State {
    fn after_markers(place: PlaceId) -> Self {
        Self { place, is_marked: true, delayed: Vec::new() }
    }
}

impl Ordering {
    fn add_place(&mut self, is_marked: bool) -> PlaceId {
        self.out.is_marked.push(is_marked);
        self.out.draft.add_place()
    }

    fn extend(&mut self, source: PlaceId, label: Label) -> PlaceId {
        let target = self.add_place(self.out.is_marked[source as usize] || matches!(label, Label::Marker(_)));
        self.out.draft.add_move(source, label, target);
        target
    }

    fn place_of(&mut self, state: State) -> PlaceId {
        self.places.get(&state).copied().unwrap_or_else(|| {
            let place = self.add_place(state.is_marked);
            self.places.insert(state.clone(), place);
            self.pending.push((state, place));
            place
        })
    }

    /// Copies the move `next` out of `state`, whose own place is `source`.
    fn follow(&mut self, state: &State, mut source: PlaceId, next: &Move, is_only_move: bool) {
        let mut onward = State { place: next.target, ..state.clone() };
        match next.label {
            Label::Marker(marker) => {
                onward.delayed.insert(onward.delayed.partition_point(|&other| other < marker), marker);
                self.arrive(source, Label::EMPTY, onward);
            }
            Label::Step { len: 0, .. } => self.arrive(source, next.label, onward),
            label if state.delayed.is_empty() => {
                if label.is_star() && (!is_only_move || source == START) {
                    source = self.extend(source, Label::EMPTY);
                }
                self.arrive(source, label, onward);
            }
            mut label => {
                let markers = state.delayed.iter().map(|&marker| Label::Marker(marker));
                let mut place = markers.fold(source, |place, marker| self.extend(place, marker));
                // The markers stay delayed if the repeat reads nothing, and are due if it reads anything.
                // A repeat with ticks has a letter to read after it, so no marker is delayed before one.
                if let Label::Repeat { repeat: repeat @ Repeat { min: 0, body, max, stride }, ticks } = label
                {
                    self.arrive(source, Label::EMPTY, onward);
                    place = self.extend(place, Label::Step { condition: body, len: stride as usize });
                    let max = max.map(|max| max.saturating_sub(stride.into()));
                    label = Label::Repeat { repeat: Repeat { max, ..repeat }, ticks };
                }
                self.arrive(place, label, State::after_markers(next.target));
            }
        }
    }

    /// Leads from `source` to `state` by `label`, and then by the markers that need no longer wait.
    fn arrive(&mut self, mut source: PlaceId, mut label: Label, mut state: State) {
        let due = state.delayed.partition_point(|&marker| marker < self.next_marker[state.place as usize]);
        for marker in state.delayed.drain(..due) {
            if label != Label::EMPTY {
                source = self.extend(source, label);
            }
            (label, state.is_marked) = (Label::Marker(marker), true);
        }
        let target = self.place_of(state);
        self.out.draft.add_move(source, label, target);
    }
}

fn next_markers(draft: &Draft) -> Vec<Marker> {
    let is_side = |next: &Move| matches!(next.label, Label::SideFork | Label::SideJoin);
    let incoming = draft.grouped(|next| next.target, |next| next.label.may_read_nothing() && !is_side(next));
    let markers = draft.moves.iter().filter_map(|next| match next.label {
        Label::Marker(marker) => Some((marker, next.source)),
        _ => None,
    });
    let mut pending: Vec<_> = markers.collect();
    // The least marker spreads first, so each place is set once.
    pending.sort_unstable_by(|left, right| right.cmp(left));
    let mut next_marker = vec![Marker::MAX; draft.place_count as usize];
    while let Some((marker, place)) = pending.pop() {
        if marker < next_marker[place as usize] {
            next_marker[place as usize] = marker;
            pending.extend(incoming.of(place).iter().map(|next| (marker, next.source)));
        }
    }
    next_marker
}
