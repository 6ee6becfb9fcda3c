//! What the text must look like after a position for a run from some states to get anywhere.
//!
//! A strand is a sequence of byte sets. Every run that goes on to accept reads text that starts
//! with one of the strands.

use std::sync::Arc;

use super::sample::{ByteSet, Model};
use crate::automaton::machine::{ACCEPT, Closure, LetterMove};
use crate::automaton::{ClassId, StateId};

/// Strands branch only while there are fewer than this.
const MAX_STRANDS: usize = 96;
/// A strand ends at this length, which keeps its offsets within the kernels' reach.
pub(super) const MAX_LEN: usize = 48;
/// A strand ends where it could go on in more ways than this.
const MAX_MOVES: usize = 512;
/// A strand ends once the chance of seeing it is this low.
const RARE: f32 = 1e-8;
const BROAD: f32 = 0.9;

pub(super) struct Strands {
    pub strands: Vec<Vec<ByteSet>>,
    /// Whether letters outside ASCII were left out.
    pub is_partial: bool,
}

#[derive(Clone)]
struct Growing {
    sets: Vec<ByteSet>,
    chance: f32,
    states: Vec<StateId>,
}

/// The strands from `states`. With `ascii`, they hold only for ASCII text, where every letter is
/// one byte and so offsets stay fixed across classes like `.` and `\w`.
pub(super) fn strands(model: &mut Model, closure: &mut Closure, states: &[StateId], ascii: bool) -> Strands {
    let machine = Arc::clone(&model.machine);
    let mut found = Strands { strands: Vec::new(), is_partial: false };
    let mut growing = std::collections::VecDeque::from([Growing {
        sets: Vec::new(),
        chance: 1.0,
        states: states.to_vec(),
    }]);
    let mut moves: Vec<LetterMove> = Vec::new();
    while let Some(strand) = growing.pop_front() {
        let reached = closure.of(&machine, strand.states.iter().copied(), |_| true);
        moves.clear();
        moves.extend(
            reached.members().iter().flat_map(|&state| machine.letters.of(state)).take(MAX_MOVES + 1),
        );
        // A gap that takes almost any letter leaves nothing to test.
        let is_open = moves
            .iter()
            .any(|letter| machine.gap_at(letter.target).is_some() && model.chance(letter.class) > BROAD);
        if is_open
            || reached.contains(ACCEPT)
            || moves.len() > MAX_MOVES
            || strand.sets.len() + 4 > MAX_LEN
            || strand.chance < RARE
        {
            found.strands.push(strand.sets);
            continue;
        }
        moves.sort_by_key(|letter| letter.class);
        // Past a gap offsets are no longer fixed, so one more letter is all there is to learn.
        let is_last = strand.states.iter().any(|&state| machine.gap_at(state).is_some());

        let mut branches = Vec::new();
        for same_class in moves.chunk_by(|left, right| left.class == right.class) {
            let targets: Vec<_> = same_class.iter().map(|letter| letter.target).collect();
            add_branches(model, same_class[0].class, targets, ascii, &mut branches, &mut found.is_partial);
        }
        if is_last || found.strands.len() + growing.len() + branches.len() > MAX_STRANDS {
            branches = merge(branches).into_iter().collect();
        }
        let mut parents = std::iter::repeat_n(strand, branches.len());
        for (branch, mut strand) in branches.into_iter().zip(&mut parents) {
            strand.chance *= branch.sets.iter().map(|set| model.share(set)).product::<f32>();
            strand.sets.extend(branch.sets);
            match branch.targets {
                Some(states) if !is_last => growing.push_back(Growing { states, ..strand }),
                _ => found.strands.push(strand.sets),
            }
        }
    }
    found
}

/// One way for a strand to go on.
struct Branch {
    sets: Vec<ByteSet>,
    /// `None` where the letter's length is not known, which ends the strand.
    targets: Option<Vec<StateId>>,
}

fn add_branches(
    model: &mut Model,
    class: ClassId,
    targets: Vec<StateId>,
    ascii: bool,
    branches: &mut Vec<Branch>,
    is_partial: &mut bool,
) {
    let spelling = model.spelling(class);
    let long = spelling.long.iter().filter(|sets| !sets.is_empty());
    if ascii {
        *is_partial |= long.count() > 0 || spelling.has_ill_formed;
    } else {
        branches.extend(merge(
            long.map(|sets| Branch { sets: sets.clone(), targets: Some(targets.clone()) }).collect(),
        ));
    }
    if !spelling.single.is_empty() {
        branches.push(Branch { sets: vec![spelling.single], targets: Some(targets) });
    }
}

/// One branch that covers all of `branches`.
fn merge(branches: Vec<Branch>) -> Option<Branch> {
    branches.into_iter().reduce(|mut merged, branch| {
        let same_len = merged.sets.len() == branch.sets.len();
        merged.sets.truncate(branch.sets.len());
        merged.sets.iter_mut().zip(&branch.sets).for_each(|(set, other)| set.add(other));
        merged.targets = merged.targets.zip(branch.targets).filter(|_| same_len).map(|(mut all, more)| {
            all.extend(more);
            all
        });
        merged
    })
}
