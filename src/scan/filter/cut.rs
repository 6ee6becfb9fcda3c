//! Finds where in an automaton a search is most selective.
//!
//! A cut is a set of states that every accepting run passes. Each state is weighed by what a search
//! for the text that follows it would cost, and a maximum flow gives the lightest cut. In a union,
//! each branch so gets its own best place.

use std::collections::VecDeque;
use std::sync::Arc;

use super::sample::Model;
use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, Machine, START};

/// Larger machines are searched for from their start.
const MAX_SIZE: usize = 6000;
/// The letters after a state that its weight takes into account.
const DEPTH: usize = 5;
/// Nanoseconds for a hit, and for each letter that is read backward from it.
const HIT_COST: f32 = 100.0;
const LETTER_COST: f32 = 6.0;
/// The rate that a state is taken to have at least: each chunk's end counts as a hit.
const LEAST_RATE: f32 = 3e-5;
const UNCUTTABLE: u64 = u64::MAX / 4;

pub(super) struct Cut {
    pub states: Vec<StateId>,
    /// Nanoseconds to go back from a hit to the starts.
    pub hit_cost: f32,
}

/// The lightest cut, unless that is the start. With `avoid_start`, any other cut is lighter.
pub(super) fn lightest_cut(model: &mut Model, closure: &mut Closure, avoid_start: bool) -> Option<Cut> {
    let machine = Arc::clone(&model.machine);
    if machine.size() > MAX_SIZE {
        return None;
    }
    let (rates, distances) = (rates(model, closure)?, distances(model));
    let hit_cost = |state: StateId| HIT_COST + LETTER_COST * distances[state as usize];
    let weight = |state: StateId| match machine.gap_at(state) {
        Some(_) => UNCUTTABLE,
        None if avoid_start && distances[state as usize] == 0.0 => UNCUTTABLE >> 16,
        None => ((rates[state as usize] + LEAST_RATE) * hit_cost(state) * 1e5).min(1e13) as u64,
    };
    let states = minimum_cut(&machine, weight);
    let hit_cost = states.iter().map(|&state| hit_cost(state)).fold(0.0, f32::max);
    (hit_cost > HIT_COST && !states.contains(&START)).then_some(Cut { states, hit_cost })
}

/// For each state, the chance that the text at a position could follow it.
fn rates(model: &mut Model, closure: &mut Closure) -> Option<Vec<f32>> {
    let machine = Arc::clone(&model.machine);
    let mut chances = vec![None; machine.alphabet.classes.len()];
    let mut moves = Vec::new();
    let mut accepting = Vec::new();
    for state in machine.states() {
        let reached = closure.of(&machine, [state], |_| true);
        if reached.contains(ACCEPT) {
            accepting.push(state);
        }
        for letter in reached.members().iter().flat_map(|&member| machine.letters.of(member)) {
            let chance = *chances[letter.class as usize].get_or_insert_with(|| model.chance(letter.class));
            moves.push((state as usize, chance, letter.target as usize));
        }
        if moves.len() > 8 * MAX_SIZE {
            return None;
        }
    }
    let mut rates = vec![1.0; machine.state_count()];
    for _ in 0..DEPTH {
        let mut longer = vec![0.0f32; rates.len()];
        for &(state, chance, target) in &moves {
            longer[state] = (longer[state] + chance * rates[target]).min(1.0);
        }
        // A search cannot see past a gap, nor past the end.
        for state in machine.gaps.iter().map(|gap| gap.state).chain(accepting.iter().copied()) {
            longer[state as usize] = 1.0;
        }
        rates = longer;
    }
    Some(rates)
}

/// For each state, about how many letters a run reads before it. Paths that part and meet again
/// count as the longer; cycles other than gaps count once.
fn distances(model: &mut Model) -> Vec<f32> {
    let machine = Arc::clone(&model.machine);
    let order = reverse_postorder(&machine);
    let mut distances = vec![0.0f32; machine.state_count()];
    let mut is_settled = vec![false; machine.state_count()];
    for state in order {
        is_settled[state as usize] = true;
        distances[state as usize] += machine.gap_at(state).map_or(0.0, |gap| model.stay(gap));
        let letters = machine.letters.of(state).iter().map(|letter| (letter.target, 1.0));
        for (target, len) in letters.chain(machine.free.of(state).iter().map(|free| (free.target, 0.0))) {
            if !is_settled[target as usize] {
                distances[target as usize] = distances[target as usize].max(distances[state as usize] + len);
            }
        }
    }
    distances
}

fn reverse_postorder(machine: &Machine) -> Vec<StateId> {
    let mut order = Vec::new();
    let mut is_seen = vec![false; machine.state_count()];
    let mut stack = vec![(START, machine.successors(START))];
    is_seen[START as usize] = true;
    while let Some((state, successors)) = stack.last_mut() {
        if let Some(next) = successors.find(|&next| !is_seen[next as usize]) {
            is_seen[next as usize] = true;
            stack.push((next, machine.successors(next)));
        } else {
            order.push(*state);
            stack.pop();
        }
    }
    order.reverse();
    order
}

/// Edmonds and Karp's method, with state `s` as an arc from node `2s` to node `2s + 1`.
fn minimum_cut(machine: &Machine, weight: impl Fn(StateId) -> u64) -> Vec<StateId> {
    // Arc `a` and its reverse `a ^ 1`, each as its head and its spare capacity.
    let mut arcs: Vec<(usize, u64)> = Vec::new();
    let mut outgoing = Vec::new();
    for state in machine.states() {
        let node = 2 * state as usize;
        let onward = machine.successors(state).map(|target| (node + 1, 2 * target as usize, UNCUTTABLE));
        for (tail, head, capacity) in onward.chain([(node, node + 1, weight(state))]) {
            outgoing.extend([(tail as StateId, arcs.len()), (head as StateId, arcs.len() + 1)]);
            arcs.extend([(head, capacity), (tail, 0)]);
        }
    }
    let outgoing = crate::automaton::machine::ByState::new(2 * machine.state_count(), outgoing);
    let (source, sink) = (2 * START as usize, 2 * ACCEPT as usize + 1);
    let mut arrivals = vec![None; 2 * machine.state_count()];
    let mut queue = VecDeque::new();
    // Giving up leaves the start as the cut.
    for _ in 0..200 {
        arrivals.fill(None);
        arrivals[source] = Some(usize::MAX);
        queue.clear();
        queue.push_back(source);
        while let Some(node) = queue.pop_front().filter(|_| arrivals[sink].is_none()) {
            for &arc in outgoing.of(node as StateId) {
                let (head, spare) = arcs[arc];
                if spare > 0 && arrivals[head].is_none() {
                    arrivals[head] = Some(arc);
                    queue.push_back(head);
                }
            }
        }
        if arrivals[sink].is_none() {
            let is_cut = |&state: &StateId| {
                arrivals[2 * state as usize].is_some() && arrivals[2 * state as usize + 1].is_none()
            };
            return machine.states().filter(is_cut).collect();
        }
        let previous = |&arc: &usize| arrivals[arcs[arc ^ 1].0].filter(|&arc| arc != usize::MAX);
        let path: Vec<usize> = std::iter::successors(arrivals[sink], previous).collect();
        let flow = path.iter().map(|&arc| arcs[arc].1).min().unwrap_or(0);
        for arc in path {
            arcs[arc].1 -= flow;
            arcs[arc ^ 1].1 += flow;
        }
    }
    vec![START]
}
