//! Which lane each node goes to.
//!
//! A region is a part of the machine that is connected without markers. All the nodes by which
//! runs leave a region share a lane. Lanes only decide how compact lists are, so regions may share
//! one when there are too many.

use std::sync::Arc;

use super::{Lane, Legend};
use crate::automaton::machine::{ACCEPT, Machine, MarkerSets};
use crate::automaton::{Marker, StateId};

/// Each is a lane of parents and a lane of leaves. The first is kept for unions and the end.
const LANE_PAIRS: usize = 127;

#[derive(Debug)]
pub(in crate::index) struct Layout {
    pub(super) legend: Arc<Legend>,
    /// For each state, the lane of its region.
    pub(super) lanes: Vec<Lane>,
    /// For each gap, whether its exits lead to leaves alone, and the first of its own pairs.
    gaps: Vec<(bool, usize)>,
    /// For each state, whether a run can reach it after a marker.
    pub(super) follows_marker: Vec<bool>,
}

impl Layout {
    pub fn allocated_bytes(&self) -> usize {
        self.legend.sets.allocated_bytes() + 2 * self.lanes.len() + size_of_val(&*self.gaps)
    }
    /// `None` if the machine has too many marker sets for the graph form.
    pub fn new(machine: &Machine) -> Option<Self> {
        let sets = MarkerSets::new(machine)?;
        let regions = regions(machine);
        let region = |state: StateId| regions[state as usize] as usize;
        let sources = || machine.states().filter(|&state| !sets.moves.of(state).is_empty());

        let mut pairs = vec![None; regions.len()];
        let mut pair_count = 0;
        for source in sources() {
            pairs[region(source)].get_or_insert_with(|| {
                pair_count += 1;
                pair_count - 1
            });
        }
        let mut has_parents = vec![false; regions.len()];
        for source in sources() {
            has_parents[region(source)] |=
                sets.moves.of(source).iter().any(|next| pairs[region(next.target)].is_some());
        }
        let lanes = machine
            .states()
            .map(|state| lane(pairs[region(state)].unwrap_or(0), !has_parents[region(state)]));
        let gaps = machine.gaps.iter().map(|gap| {
            pair_count += gap.stride as usize;
            (!has_parents[region(gap.exit)], pair_count - gap.stride as usize)
        });
        let (lanes, gaps): (Vec<_>, Vec<_>) = (lanes.collect(), gaps.collect());
        let mut lane_markers = lane_markers(machine, &sets, &lanes, &gaps);
        lane_markers.truncate(2 * LANE_PAIRS.min(pair_count + 1));
        Some(Self {
            legend: Arc::new(Legend { sets: Arc::new(sets), lane_markers }),
            lanes,
            gaps,
            follows_marker: follows_marker(machine),
        })
    }

    /// The lane to which a gap copies those of its exits that would not be neighbours otherwise.
    pub(super) fn gap_lane(&self, gap: usize, remainder: usize) -> Lane {
        let (is_leaves, first_pair) = self.gaps[gap];
        lane(first_pair + remainder, is_leaves)
    }
}

fn lane(pair: usize, is_leaves: bool) -> Lane {
    (2 * (1 + pair % (LANE_PAIRS - 1)) + usize::from(is_leaves)) as Lane
}

fn lane_markers(
    machine: &Machine,
    sets: &MarkerSets,
    lanes: &[Lane],
    gaps: &[(bool, usize)],
) -> Vec<Option<Marker>> {
    // For each lane, `None` until it is seen to hold anything.
    let mut seen: [Option<Option<Marker>>; 2 * LANE_PAIRS] = [None; 2 * LANE_PAIRS];
    let add = |seen: &mut Option<_>, marker| {
        *seen = Some(if seen.is_none_or(|old| old == marker) { marker } else { None })
    };
    for state in machine.states() {
        for next in sets.moves.of(state) {
            add(&mut seen[usize::from(lanes[state as usize])], sets.only_marker(next.set));
        }
    }
    let of_regions = seen;
    for (gap, &(is_leaves, first_pair)) in machine.gaps.iter().zip(gaps) {
        let Some(marker) = of_regions[usize::from(lanes[gap.exit as usize])] else { continue };
        (first_pair..)
            .take(gap.stride as usize)
            .for_each(|pair| add(&mut seen[usize::from(lane(pair, is_leaves))], marker));
    }
    seen.map(Option::flatten).to_vec()
}

/// For each state, the state that stands for its region.
fn regions(machine: &Machine) -> Vec<StateId> {
    fn root(parents: &mut [StateId], mut state: StateId) -> StateId {
        while parents[state as usize] != state {
            parents[state as usize] = parents[parents[state as usize] as usize];
            state = parents[state as usize];
        }
        state
    }
    let mut parents: Vec<StateId> = machine.states().collect();
    for state in machine.states() {
        for target in machine.unmarked_successors(state).filter(|&target| target != ACCEPT) {
            let (source, target) = (root(&mut parents, state), root(&mut parents, target));
            parents[source.max(target) as usize] = source.min(target);
        }
    }
    machine.states().map(|state| root(&mut parents, state)).collect()
}

fn follows_marker(machine: &Machine) -> Vec<bool> {
    let moves = machine.states().flat_map(|state| machine.free.of(state));
    let mut pending: Vec<StateId> =
        moves.filter(|free| free.marker().is_some()).map(|free| free.target).collect();
    let mut follows = vec![false; machine.state_count()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut follows[state as usize], true) {
            pending.extend(machine.successors(state));
        }
    }
    follows
}
