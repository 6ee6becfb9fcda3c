//! Clues: short pieces of text that a search can find much faster than the net can be run.
//!
//! The clues of a move are what must stand where a run takes it. They reach on into the next moves, as
//! far as the distance is fixed: the first move of `\b(?<h>\d\d):(?:am|pm)` has `\b\d\d:am` and `\b\d\d:pm`.

use std::iter::repeat;

use super::costs::{CLUE_LEN, COMMON_CONDITION, RARE_CLUE, WEAK_CLUE};
use super::net::{Condition, ConditionId, Label, MoveId, Net, Part};
use super::sample::{Sample, rarest_first};
use crate::syntax::Repeat;

/// A choice in a step gives a clue for each branch, up to this many for a move. Only a list of keywords has more.
pub(super) const MAX_CLUES: usize = 32;
/// A clue is extended past a branching place only if that leaves at most this many clues.
const MAX_BRANCHES: usize = 8;
/// The most later moves that the clues of one move are extended into.
const MAX_MOVES: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Clue {
    pub of: MoveId,
    /// The rarest first. With none, the clue stands everywhere.
    pub parts: Vec<Part>,
    /// The share of positions at which it is expected.
    pub rate: f32,
}

impl Clue {
    pub(super) fn everywhere(of: MoveId) -> Self {
        Self { of, parts: Vec::new(), rate: 1.0 }
    }
}

/// The clues of the move `of`. Wherever an accepting run takes the move, at least one of them stands.
pub(super) fn clues_of(net: &Net, of: MoveId, sample: &Sample, rates: &[f32]) -> Vec<Clue> {
    let mut done = Vec::new();
    let mut growing = vec![(Clue::everywhere(of), 0, of)];
    let mut moves_left = MAX_MOVES;
    while let Some((clue, offset, id)) = growing.pop() {
        let next = &net.moves[id as usize];
        // The ways through the move: the clues of each, and how many letters it reads if that is fixed.
        let (mut ways, is_only_clue) = (Vec::new(), done.is_empty() && growing.is_empty());
        let (condition, len) = match next.label {
            Label::Step { condition, len } => (Some(condition), Some(len)),
            Label::Keywords(list)
                if net.keyword_lists[list as usize].spellings.is_empty() || !is_only_clue =>
            {
                (Some(net.keyword_lists[list as usize].first), None)
            }
            Label::Keywords(list) => {
                let speller = Speller { net, rates, room: 1 };
                for letters in &net.keyword_lists[list as usize].spellings {
                    let mut keyword = vec![clue.clone()];
                    (offset..).zip(letters).for_each(|(at, &letter)| speller.add(&mut keyword, letter, at));
                    done.append(&mut keyword);
                }
                continue;
            }
            // A run reads the body once, or else goes on to the next move.
            Label::Repeat { repeat: Repeat { body, min: 0, max, stride }, ticks: None }
                if clue.rate > WEAK_CLUE && done.len() + growing.len() < MAX_BRANCHES =>
            {
                let mut once = vec![clue.clone()];
                Speller { net, rates, room: 1 }.add(&mut once, body, offset);
                ways.push((once, (max == Some(stride.into())).then_some(stride as usize)));
                (None, Some(0))
            }
            Label::Repeat { .. } => (None, None),
            Label::Marker(_) | Label::SideFork | Label::SideJoin => (None, Some(0)),
        };
        let mut clues = vec![clue];
        if let Some(condition) = condition {
            let room = MAX_CLUES.saturating_sub(done.len() + growing.len());
            Speller { net, rates, room }.add(&mut clues, condition, offset);
        }
        let onward = || net.moves_from(next.target).filter(|(_, next)| next.label != Label::SideFork);
        let branches = net.place(next.target).moves.len();
        ways.push((clues, len));
        for (clue, len) in ways.into_iter().flat_map(|(clues, len)| clues.into_iter().zip(repeat(len))) {
            let has_room =
                branches == 1 || branches > 1 && done.len() + growing.len() + branches <= MAX_BRANCHES;
            let is_common =
                || clue.rate > RARE_CLUE || sample.rate_of(&clue.parts, &net.conditions, rates) > WEAK_CLUE;
            match len.map(|len| offset + len).filter(|&end| end < CLUE_LEN && is_common()) {
                Some(end) if has_room && branches <= moves_left => {
                    moves_left -= branches;
                    growing.extend(onward().map(|(id, _)| (clue.clone(), end, id)));
                }
                _ => done.push(clue),
            }
        }
    }
    done.iter_mut().for_each(|clue| rarest_first(&mut clue.parts, rates));
    // A clue that has all the parts of a shorter one finds nothing more.
    done.sort_by_key(|clue| clue.parts.len());
    let mut needed: Vec<Clue> = Vec::new();
    for clue in done {
        let covers = |shorter: &Clue| shorter.parts.iter().all(|part| clue.parts.contains(part));
        if !needed.iter().take(MAX_CLUES).any(covers) {
            needed.push(Clue { rate: sample.rate_of(&clue.parts, &net.conditions, rates), ..clue });
        }
    }
    needed
}

struct Speller<'a> {
    net: &'a Net,
    rates: &'a [f32],
    /// The most clues that there may be.
    room: usize,
}

impl Speller<'_> {
    /// Adds `condition` to each of `clues`, letter by letter. What is common or lies beyond [`CLUE_LEN`] is left out.
    fn add(&self, clues: &mut Vec<Clue>, condition: ConditionId, offset: usize) {
        let rate = self.rates[condition as usize];
        match *self.net.conditions.get(condition) {
            _ if offset + 1 >= CLUE_LEN || rate > COMMON_CONDITION => {}
            Condition::All(ref parts) => {
                let near = parts.iter().take_while(|part| offset + part.offset < CLUE_LEN);
                near.for_each(|part| self.add(clues, part.condition, offset + part.offset));
            }
            Condition::Stretch { body, len } => {
                (offset..).take(len.min(8)).for_each(|at| self.add(clues, body, at))
            }
            Condition::Any(ref branches) if clues.len() * branches.len() <= self.room => {
                let (before, room) = (std::mem::take(clues), self.room / branches.len());
                for &branch in branches {
                    let mut copies = before.clone();
                    Speller { room, ..*self }.add(&mut copies, branch, offset);
                    clues.extend(copies);
                }
            }
            Condition::Any(_) | Condition::Always | Condition::Earlier { .. } => {}
            Condition::Letter(_) | Condition::Assertion(_) | Condition::LookAround { .. } => {
                for clue in clues {
                    clue.parts.push(Part { offset, condition });
                    clue.rate *= rate;
                }
            }
        }
    }
}
