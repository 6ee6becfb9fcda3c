//! An automaton in the form that the matrix form runs.
//!
//! A [`Machine`] has flat tables, reads [symbols](Alphabet), and has its repeats unrolled. It is
//! immutable; the caches that run it are kept apart.

mod alphabet;
mod closure;
pub(crate) mod look;
mod look_around;
mod lower;
pub(crate) mod utf8;

pub(crate) use regex_syntax::hir::LookSet;

pub(crate) use self::alphabet::{Alphabet, Symbol, WIDE};
pub(crate) use self::closure::{Closure, StateSet};
pub(crate) use self::look::{SIDES, Side};
pub(crate) use self::lower::unrolled_size;
use super::{Automaton, ClassId, Look, Marker, StateId};
use crate::syntax::{Expression, NodeId};
use crate::util::capacity_bytes;

pub(crate) const START: StateId = Automaton::START;
pub(crate) const ACCEPT: StateId = Automaton::ACCEPT;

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
    LookAround(NodeId),
    Marker(Marker),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeMove {
    pub guard: Guard,
    pub target: StateId,
}

impl FreeMove {
    /// Whether its assertion is among those that hold, or its look-around `holds`, if it has either.
    #[inline]
    pub fn is_allowed(&self, holding: LookSet, holds: impl FnOnce(NodeId) -> bool) -> bool {
        match self.guard {
            Guard::Look(look) => holding.contains(look),
            Guard::LookAround(id) => holds(id),
            Guard::Nothing | Guard::Marker(_) => true,
        }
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
    pub alphabet: Alphabet,
    pub letters: ByState<LetterMove>,
    pub free: ByState<FreeMove>,
    pub has_look_arounds: bool,
    look_arounds: Expression,
}

impl Machine {
    pub fn state_count(&self) -> usize {
        self.letters.bounds.len()
    }

    pub fn allocated_bytes(&self) -> usize {
        let moves = self.letters.allocated_bytes() + self.free.allocated_bytes();
        moves + self.alphabet.allocated_bytes() + self.look_arounds.allocated_bytes()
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
