//! An automaton in the form that the engine runs.
//!
//! A [`Machine`] has flat tables, reads [symbols](Alphabet), and has each counted repeat either
//! unrolled or turned into a [`Gap`]. It is immutable; the caches that run it are kept apart.

mod alphabet;
mod closure;
mod lexicon;
mod look;
mod lower;
mod marker_sets;
mod utf8;

use std::sync::Arc;

use hashbrown::HashSet;
pub(crate) use regex_syntax::hir::LookSet;

pub(crate) use self::alphabet::{Alphabet, Symbol, WIDE};
pub(crate) use self::closure::{Closure, StateSet};
pub(crate) use self::lexicon::Lexicon;
pub(crate) use self::look::{SIDES, Side};
pub(crate) use self::lower::Unrolling;
pub(crate) use self::marker_sets::{MarkerSets, SetId};
use super::{Automaton, ClassId, Look, Marker, StateId};
use crate::util::capacity_bytes;

pub(crate) const START: StateId = Automaton::START;
pub(crate) const ACCEPT: StateId = Automaton::ACCEPT;
/// The states after which a search for a gap gives up.
const SEARCHED: usize = 1000;

/// A state in which a run waits for `min` to `max` letters of a class, in steps of `stride`.
///
/// Only letter transitions enter it. Its own transitions are those of a star: a loop on the class,
/// and a free move to `exit`. They are exact for a [star](Self::is_star) and accept too much for
/// any other gap, which suits a filter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub state: StateId,
    pub exit: StateId,
    pub class: ClassId,
    pub min: u64,
    pub max: Option<u64>,
    pub stride: u32,
}

impl Gap {
    pub fn is_star(&self) -> bool {
        self.min == 0 && self.max.is_none() && self.stride == 1
    }

    /// The remainder of `time` by the stride.
    #[inline]
    pub fn remainder(&self, time: u64) -> usize {
        if self.stride == 1 { 0 } else { (time % u64::from(self.stride)) as usize }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LetterMove {
    /// The only symbol of the class, or else `Symbol::MAX`. A state's moves are sorted by it.
    symbol: Symbol,
    /// A bit for each of the first 64 symbols that is in the class.
    first_members: u64,
    pub class: ClassId,
    pub target: StateId,
}

/// What a transition that reads no letter asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guard {
    Nothing,
    Look(Look),
    Marker(Marker),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeMove {
    pub guard: Guard,
    pub target: StateId,
}

impl FreeMove {
    /// Whether its assertion, if it has one, is among those that hold.
    pub fn is_allowed(&self, holding: LookSet) -> bool {
        !matches!(self.guard, Guard::Look(look) if !holding.contains(look))
    }

    pub fn marker(&self) -> Option<Marker> {
        if let Guard::Marker(marker) = self.guard { Some(marker) } else { None }
    }
}

/// Items grouped by the state that they belong to.
#[derive(Debug)]
pub(crate) struct ByState<T> {
    bounds: Vec<(u32, u32)>,
    items: Vec<T>,
}

impl<T> ByState<T> {
    /// Groups `pairs`, keeping the order of each state's items.
    pub fn new(state_count: usize, mut pairs: Vec<(StateId, T)>) -> Self {
        pairs.sort_by_key(|&(state, _)| state);
        let mut bounds = vec![(0, 0); state_count];
        let mut start = 0;
        for group in pairs.chunk_by(|left, right| left.0 == right.0) {
            bounds[group[0].0 as usize] = (start, start + group.len() as u32);
            start += group.len() as u32;
        }
        Self { bounds, items: pairs.into_iter().map(|(_, item)| item).collect() }
    }

    #[inline]
    pub fn of(&self, state: StateId) -> &[T] {
        let (start, end) = self.bounds[state as usize];
        &self.items[start as usize..end as usize]
    }

    #[inline]
    pub fn has_none(&self, state: StateId) -> bool {
        self.bounds[state as usize].1 == 0
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.bounds) + capacity_bytes(&self.items)
    }
}

#[derive(Debug)]
pub(crate) struct Machine {
    pub alphabet: Arc<Alphabet>,
    pub letters: ByState<LetterMove>,
    pub free: ByState<FreeMove>,
    /// In the order of their states.
    pub gaps: Vec<Gap>,
}

impl Machine {
    pub fn state_count(&self) -> usize {
        self.letters.bounds.len()
    }

    /// Without the alphabet, which machines share.
    pub fn allocated_bytes(&self) -> usize {
        self.letters.allocated_bytes() + self.free.allocated_bytes() + capacity_bytes(&self.gaps)
    }

    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.state_count() as StateId
    }

    /// The number of states and transitions.
    pub fn size(&self) -> usize {
        self.state_count() + self.letters.items.len() + self.free.items.len()
    }

    pub fn gap_at(&self, state: StateId) -> Option<&Gap> {
        self.gaps.binary_search_by_key(&state, |gap| gap.state).ok().map(|gap| &self.gaps[gap])
    }

    /// Whether a run can go from `state` into a gap that is no star, with no marker on the way.
    pub fn leads_to_counted_gap(&self, state: StateId) -> bool {
        let (mut seen, mut pending) = (HashSet::<_>::from([state]), vec![state]);
        while let Some(state) = pending.pop().filter(|_| seen.len() <= SEARCHED) {
            if self.gap_at(state).is_some_and(|gap| !gap.is_star()) {
                return true;
            }
            pending.extend(self.unmarked_successors(state).filter(|&target| seen.insert(target)));
        }
        false
    }

    /// The targets of the transitions of `state` that carry no marker.
    pub fn unmarked_successors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let free = self.free.of(state).iter().filter(|free| free.marker().is_none());
        free.map(|free| free.target).chain(self.letters.of(state).iter().map(|letter| letter.target))
    }

    /// The targets of all the transitions of `state`.
    pub fn successors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let letters = self.letters.of(state).iter().map(|letter| letter.target);
        letters.chain(self.free.of(state).iter().map(|free| free.target))
    }

    /// Calls `visit` with each state that `symbol` leads to from `state`.
    #[inline(always)]
    pub fn read(&self, state: StateId, symbol: Symbol, mut visit: impl FnMut(StateId)) {
        let moves = self.letters.of(state);
        if symbol >= u64::BITS || moves.len() > 8 {
            return self.search(moves, symbol, &mut visit);
        }
        for letter in moves {
            if letter.first_members >> symbol & 1 == 1 {
                visit(letter.target);
            }
        }
    }

    #[inline(never)]
    fn search(&self, mut moves: &[LetterMove], symbol: Symbol, visit: &mut impl FnMut(StateId)) {
        let plain = self.alphabet.plain(symbol);
        if moves.len() > 8 {
            let rest = &moves[moves.partition_point(|letter| letter.symbol < plain)..];
            rest.iter().take_while(|letter| letter.symbol == plain).for_each(|letter| visit(letter.target));
            moves = &rest[rest.partition_point(|letter| letter.symbol != Symbol::MAX)..];
        }
        for letter in moves {
            if letter.symbol == plain
                || letter.symbol == Symbol::MAX && self.alphabet.contains(letter.class, symbol)
            {
                visit(letter.target);
            }
        }
    }
}
