//! Chooses the moves whose clues are searched for.
//!
//! Every accepting run must take one of them, so they are a *cut* of the net. In `\w+@\w+` the best cut is the `@`: it
//! is rare, and little has to be read backward from it. In a union, each branch gets the cut that suits it.
//!
//! The cheapest cut is found from the last place to the first. A place's *junction* is the first place where all the
//! ways from it meet again. Either each way gets its own cut, or they all share the best cut from the junction on.

use super::clues::{Clue, MAX_CLUES, clues_of};
use super::costs;
use super::net::{Label, Move, MoveId, Net, PlaceId, START, Ticks};
use super::sample::Sample;
use crate::util::{FastPath, Tuning};

/// How the clues limit the positions at which the scanner tries a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guide {
    /// The move is tried wherever a run gets to it.
    None,
    /// The move is tried only where one of its clues was found.
    Clue,
    /// Every way on from the move passes a move with clues, so it is tried only where it leads to one.
    BeforeClue,
}

/// What the scanner has to do between the start and a place.
#[derive(Clone, Copy, Default)]
struct Distance {
    /// The last earlier place that every way from the start to here passes.
    fork: PlaceId,
    moves: f32,
    letters: f32,
}

/// The cheapest cut of the runs from one place on.
#[derive(Clone, Copy)]
struct Best {
    cost: f32,
    junction: PlaceId,
    is_at_junction: bool,
    /// The cost of all the moves from here on, in plain moves, each weighted by the chance that a run reaches it.
    moves: f32,
}

/// A guide for each move, and the clues.
pub(super) fn choose(net: &Net, sample: &Sample, rates: &[f32], tuning: &Tuning) -> (Vec<Guide>, Vec<Clue>) {
    let branches = net.places.iter().map(|place| place.moves.len()).max().unwrap_or(0);
    let is_small = net.moves.len() <= costs::PLANNED_MOVES.max(costs::PLANNED_BRANCH_MOVES * branches);
    let clues = match tuning.switches.take(FastPath::Clues, is_small) {
        true => cheapest(net, &distances(net, rates), &Scales { sample, rates, tuning }),
        false => net.place(START).moves.clone().map(Clue::everywhere).collect(),
    };
    (guides(net, &clues), clues)
}

struct Scales<'a> {
    sample: &'a Sample,
    rates: &'a [f32],
    tuning: &'a Tuning,
}

fn cheapest(net: &Net, distances: &[Distance], scales: &Scales) -> Vec<Clue> {
    let mut clues = Vec::new();
    // One place past the last stands for the end of all runs. A cycle counts as its first place.
    let end = net.places.len() as PlaceId;
    let uncut = Best { cost: f32::INFINITY, junction: end, is_at_junction: false, moves: 0.0 };
    let mut best = vec![uncut; end as usize + 1];
    let target = |next: &Move| net.component(next.target).start;
    // For each move, its clues if they are cheaper than a cut beyond it.
    let mut cuts: Vec<Option<Vec<Clue>>> = vec![None; net.moves.len()];
    // The cost of the moves out of all the places visited so far.
    let mut all_moves = 0.0;

    for place in (0..end).rev().filter(|&place| net.component(place).start == place) {
        let meet = |mut left: PlaceId, mut right: PlaceId| {
            while left != right {
                let earlier = if left < right { &mut left } else { &mut right };
                *earlier = best[*earlier as usize].junction;
            }
            left
        };
        let Some(junction) = exits(net, place).map(|(_, next)| target(next)).reduce(meet) else { continue };
        let shared = best[junction as usize];
        let (mut cost, mut moves) = (0.0, shared.moves);
        for (id, next) in exits(net, place) {
            let beyond = best[target(next) as usize];
            let own_moves = costs::survival(net.place(place).steps) * move_count(net, next);
            all_moves += own_moves;
            moves += own_moves + beyond.moves - shared.moves;
            // A marker has the clues of the one move after it, which has been weighed already.
            let adds_nothing = matches!(next.label, Label::Marker(_))
                && net.place(next.target).moves.len() == 1
                && scales.tuning.arbitrary_cut.is_none();
            let (own_cost, own) = match adds_nothing && beyond.cost.is_finite() {
                true => (f32::INFINITY, Vec::new()),
                false => weigh(net, id, distances[place as usize], beyond.moves, scales),
            };
            cuts[id as usize] = (own_cost <= beyond.cost).then_some(own);
            cost += own_cost.min(beyond.cost);
        }
        // Ways that meet before the junction would be counted twice.
        let moves = moves.min(all_moves);
        best[place as usize] =
            Best { cost: cost.min(shared.cost), junction, is_at_junction: shared.cost < cost, moves };
    }

    let (mut pending, mut is_seen) = (vec![START], vec![false; best.len()]);
    while let Some(place) = pending.pop() {
        if std::mem::replace(&mut is_seen[place as usize], true) {
            continue;
        }
        if best[place as usize].is_at_junction {
            pending.push(best[place as usize].junction);
            continue;
        }
        for (id, next) in exits(net, place) {
            match cuts[id as usize].take() {
                Some(own) => clues.extend(own),
                None => pending.push(target(next)),
            }
        }
    }
    clues
}

/// The moves by which the main run can leave `place`, or the cycle that it lies on.
fn exits(net: &Net, place: PlaceId) -> impl Iterator<Item = (MoveId, &Move)> {
    let moves = net.component(place).flat_map(|member| net.moves_from(member));
    moves.filter(|(_, next)| !net.is_on_cycle(next) && next.label != Label::SideFork)
}

/// The cost for each word of text of starting the scan from the clues of one move, and those clues.
fn weigh(net: &Net, id: MoveId, before: Distance, moves_after: f32, scales: &Scales) -> (f32, Vec<Clue>) {
    let (next, &Scales { sample, rates, tuning }) = (&net.moves[id as usize], scales);
    let clues = clues_of(net, id, sample, rates);
    let rate = clues.iter().map(|clue| clue.rate).sum::<f32>() + costs::SEGMENT_END_RATE;
    if let Some(seed) = tuning.arbitrary_cut {
        return (((id ^ seed).wrapping_mul(0x9E37_79B1) >> 24) as f32, clues);
    }
    let moves = costs::PASSES_BEFORE_CLUE * before.moves + move_count(net, next) + moves_after;
    let everywhere = costs::MOVE * moves;

    let search =
        if clues.len() > MAX_CLUES { costs::KEYWORD_CLUES } else { costs::CLUE * clues.len() as f32 };

    let cost = search + costs::share_of_words(rate, before.letters) * everywhere;
    if cost < everywhere && costs::share_of_words(rate, 0.0) < costs::COMMON_CLUE {
        return (cost, clues);
    }
    (everywhere, vec![Clue::everywhere(id)])
}

/// The cost of `next`, as a number of plain moves.
fn move_count(net: &Net, next: &Move) -> f32 {
    match next.label {
        _ if net.place(next.source).cycle.is_some() => costs::CYCLE_MOVES,
        Label::Keywords(_) => costs::KEYWORDS_MOVES,
        Label::EMPTY | Label::Marker(_) => 0.1,
        _ => 1.0,
    }
}

/// The distance of each component from the start: the cost of all the moves that lead to it, and the most letters.
fn distances(net: &Net, rates: &[f32]) -> Vec<Distance> {
    let mut distances = vec![Distance::default(); net.places.len()];
    let source = |next: &Move| net.component(next.source).start;
    // The cost of the moves into all the places visited so far.
    let mut all_moves = 0.0;
    for place in (1..net.places.len() as PlaceId).filter(|&place| net.component(place).start == place) {
        let incoming = net.component(place).flat_map(|member| net.incoming.of(member));
        let ways_in = incoming.map(|&id| &net.moves[id as usize]).filter(|next| !net.is_on_cycle(next));
        let part = |mut left: PlaceId, mut right: PlaceId| {
            while left != right {
                let later = if left > right { &mut left } else { &mut right };
                *later = distances[*later as usize].fork;
            }
            left
        };
        let fork = ways_in.clone().map(source).reduce(part).unwrap_or(START);
        let shared = distances[fork as usize].moves;
        let mut own = Distance { fork, moves: shared, letters: 0.0 };
        for next in ways_in {
            let before = distances[source(next) as usize];
            all_moves += move_count(net, next);
            own.moves += before.moves - shared + move_count(net, next);
            own.letters = own.letters.max(before.letters + letters_read(net, next, rates));
        }
        // Ways that part again after the fork would be counted twice.
        distances[place as usize] = Distance { moves: own.moves.min(all_moves), ..own };
    }
    distances
}

/// How many more letters than its fewest a run is expected to read on `next`.
fn letters_read(net: &Net, next: &Move, rates: &[f32]) -> f32 {
    match next.label {
        Label::Repeat { repeat, ticks } => {
            let unit = if Ticks::are_counted(ticks) { costs::TICK_LETTERS } else { 1.0 };
            let until_break = repeat.stride as f32 / (1.0 - rates[repeat.body as usize]).max(1e-9);
            until_break.min(repeat.max.map_or(f32::MAX, |max| unit * (max - repeat.min) as f32))
        }
        _ => {
            // A run stays on a cycle for many turns, each as long as the cycle's longest repeat.
            let cycle = net.place(next.source).cycle.clone().unwrap_or_default();
            let moves = cycle.flat_map(|place| net.moves_from(place));
            let letters = |(_, inner): (_, &Move)| {
                if let Label::Repeat { .. } = inner.label { letters_read(net, inner, rates) } else { 1.0 }
            };
            costs::CYCLE_TURNS * moves.take(costs::WEIGHED).map(letters).fold(0.0, f32::max)
        }
    }
}

fn guides(net: &Net, clues: &[Clue]) -> Vec<Guide> {
    let mut guides = vec![Guide::None; net.moves.len()];
    clues.iter().for_each(|clue| guides[clue.of as usize] = Guide::Clue);
    // For the first place of each component, whether every way on from it passes a clue.
    let mut is_before_clues = vec![false; net.places.len()];
    for place in (0..net.places.len() as PlaceId).rev().filter(|&place| net.component(place).start == place) {
        let leads_to_clue = |&(id, next): &(MoveId, &Move)| {
            guides[id as usize] == Guide::Clue || is_before_clues[net.component(next.target).start as usize]
        };
        if exits(net, place).next().is_some() && exits(net, place).all(|exit| leads_to_clue(&exit)) {
            is_before_clues[place as usize] = true;
            for (id, next) in net.component(place).flat_map(|member| net.moves_from(member)) {
                if guides[id as usize] == Guide::None && next.label != Label::SideFork {
                    guides[id as usize] = Guide::BeforeClue;
                }
            }
        }
    }
    guides
}
