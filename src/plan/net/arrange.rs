//! Numbers the places in the order in which the scanner visits them, and finds their cycles, stages and regions.

use hashbrown::HashMap;

use super::markers::Staged;
use super::{Draft, Label, Move, Net, Place, PlaceId, START, Stage, Ticks};
use crate::automaton::machine::ByState;

/// The places, the moves and the accepting places of a net.
pub(super) fn arrange(staged: &Staged) -> (Vec<Place>, Vec<Move>, Vec<PlaceId>) {
    let draft = &staged.draft;
    let incoming = draft.grouped(|next| next.target, |_| true);
    let components = components(draft, &incoming);
    // Within a cycle, moves that read nothing lead forward as far as they can.
    let mut order =
        reverse_postorder(draft, &draft.grouped(|next| next.source, |next| next.label.may_read_nothing()));
    order.sort_by_key(|&place| components[place as usize]);
    let mut numbers = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&place, number)| numbers[place as usize] = number);
    let number = |place: PlaceId| numbers[place as usize];

    let renumbered = |next: &Move| Move { source: number(next.source), target: number(next.target), ..*next };
    let mut moves: Vec<_> = draft.moves.iter().map(renumbered).collect();
    moves.sort_by_key(|next| next.source);
    let (stages, may_end) = (stages(staged, &incoming), may_end(staged, &incoming));
    let mut places: Vec<Place> = Vec::with_capacity(order.len());
    let mut end = 0;
    for component in order.chunk_by(|&left, &right| components[left as usize] == components[right as usize]) {
        let members = places.len() as PlaceId..(places.len() + component.len()) as PlaceId;
        for (&old, place) in component.iter().zip(members.clone()) {
            let start = end;
            end += moves[start..].iter().take_while(|next| next.source == place).count();
            let is_cyclic = moves[start..end].iter().any(|next| members.contains(&next.target));
            let cycle = is_cyclic.then(|| members.clone());
            places.push(Place {
                moves: start as u32..end as u32,
                stage: stages[old as usize],
                may_end: may_end[old as usize],
                cycle,
                region: 0,
                steps: if place == START { 0 } else { u32::MAX },
            });
        }
    }
    assign_regions(&mut places, &moves);
    for next in &moves {
        let steps =
            places[next.source as usize].steps.saturating_add((!next.label.may_read_nothing()).into());
        places[next.target as usize].steps = steps.min(places[next.target as usize].steps);
    }
    (places, moves, staged.accepting.iter().map(|&place| number(place)).collect())
}

/// All places, in an order in which each of `moves` that closes no cycle leads forward.
fn reverse_postorder(draft: &Draft, moves: &ByState<Move>) -> Vec<PlaceId> {
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    let mut is_seen = vec![false; draft.place_count as usize];
    let mut is_new = |place: PlaceId| !std::mem::replace(&mut is_seen[place as usize], true);
    for root in 0..draft.place_count {
        stack.extend(is_new(root).then(|| (root, moves.of(root).iter())));
        while let Some((place, onward)) = stack.last_mut() {
            if let Some(next) = onward.find(|next| is_new(next.target)) {
                stack.push((next.target, moves.of(next.target).iter()));
            } else {
                order.push(*place);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

/// For each place, the number of its strongly connected component, by Kosaraju's method. No move
/// leads to a lower number.
fn components(draft: &Draft, incoming: &ByState<Move>) -> Vec<u32> {
    let mut components = vec![u32::MAX; draft.place_count as usize];
    let mut pending = Vec::new();
    let order = reverse_postorder(draft, &draft.grouped(|next| next.source, |_| true));
    for (root, number) in order.into_iter().zip(0..) {
        pending.push(root);
        while let Some(place) = pending.pop() {
            if components[place as usize] == u32::MAX {
                components[place as usize] = number;
                pending.extend(incoming.of(place).iter().map(|next| next.source));
            }
        }
    }
    components
}

fn stages(staged: &Staged, incoming: &ByState<Move>) -> Vec<Stage> {
    let stage = |&is_marked: &bool| if is_marked { Stage::After } else { Stage::Before };
    let mut stages: Vec<_> = staged.is_marked.iter().map(stage).collect();
    let markers = staged.draft.moves.iter().filter(|next| matches!(next.label, Label::Marker(_)));
    let mut pending: Vec<_> = markers.map(|next| next.source).collect();
    while let Some(place) = pending.pop() {
        if stages[place as usize] == Stage::After {
            stages[place as usize] = Stage::Between;
            pending.extend(incoming.of(place).iter().map(|next| next.source));
        }
    }
    stages
}

fn may_end(staged: &Staged, incoming: &ByState<Move>) -> Vec<bool> {
    let (mut may_end, mut pending) = (vec![false; staged.is_marked.len()], staged.accepting.clone());
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut may_end[place as usize], true) {
            let unmarked = incoming.of(place).iter().filter(|next| !matches!(next.label, Label::Marker(_)));
            pending.extend(unmarked.map(|next| next.source));
        }
    }
    may_end
}

/// Regions are the sets of a union-find structure, and are named after their first place.
fn assign_regions(places: &mut [Place], moves: &[Move]) {
    fn find(places: &mut [Place], mut place: PlaceId) -> PlaceId {
        while places[place as usize].region != place {
            let parent = places[place as usize].region;
            places[place as usize].region = places[parent as usize].region;
            place = parent;
        }
        place
    }
    /// Returns whether the two were apart.
    fn unite(places: &mut [Place], left: PlaceId, right: PlaceId) -> bool {
        let (left, right) = (find(places, left), find(places, right));
        places[left.max(right) as usize].region = left.min(right);
        left != right
    }

    for (place, own) in places.iter_mut().zip(0..) {
        place.region = if place.stage == Stage::Before { START } else { own };
    }
    let mut markers = Vec::new();
    for next in moves {
        let is_between = |place: PlaceId| places[place as usize].stage == Stage::Between;
        match next.label {
            _ if !is_between(next.target) => {}
            Label::Marker(marker) => markers.push((marker, next)),
            _ if is_between(next.source) => _ = unite(places, next.source, next.target),
            _ => {}
        }
    }
    // Two moves on one marker at one position make one node. Its children are the union of what follows each move, and
    // a union is taken within one region, so the two targets must share a region.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let mut targets = HashMap::new();
        for &(marker, next) in &markers {
            let known = *targets.entry((find(places, next.source), marker)).or_insert(next.target);
            has_changed |= unite(places, known, next.target);
        }
    }
    for place in 0..places.len() {
        places[place].region = find(places, place as PlaceId);
    }
}

/// The most letters that a run reads on `next`. `None` if there is no bound, or if `next` starts on a cycle.
fn most_letters(net: &Net, next: &Move) -> Option<u32> {
    match next.label {
        _ if net.place(next.source).cycle.is_some() => None,
        Label::Repeat { repeat, ticks } => repeat.max.filter(|_| !Ticks::are_counted(ticks))?.try_into().ok(),
        label => net.longest_read(label).try_into().ok(),
    }
}

/// The [depth](Net::depths) of each move.
pub(super) fn depths(net: &Net) -> Vec<u32> {
    let mut places = vec![0_u32; net.places.len()];
    let depth_of = |next: &Move| {
        let letters = most_letters(net, next).unwrap_or(u32::MAX);
        let depth = places[next.source as usize].saturating_add(letters);
        places[next.target as usize] = depth.max(places[next.target as usize]);
        depth
    };
    net.moves.iter().map(depth_of).collect()
}
