//! The states of a lazy automaton, and the rules that the forward and backward automata share.
//!
//! A lazy automaton works out a transition the first time that it is taken, and remembers it. It could
//! have exponentially many, so when its cache is full it forgets everything and starts again.
//!
//! Remembering pays only if transitions recur. For `a[ab]{20}` on random text nearly every letter leads to a new state,
//! and hashing and storing that state is wasted. A cache that filled in this way has *thrashed*, and the automaton then
//! goes into *direct* mode: it works out every transition, and neither looks up nor remembers any. After a few fills it
//! tries again, as the text may have changed.
//!
//! The mode lasts for one document at most. The next document keeps the remembered transitions, and nothing else.

use crate::util::{Interner, Meter, Metered};

/// A cache has thrashed if it filled with fewer notes written or read than this for each transition worked out.
const NOTES_PER_MISS: usize = 3;
/// The number of times that a cache fills in direct mode before transitions are remembered again.
const DIRECT_FILLS: u32 = 8;

#[derive(Debug, Default)]
pub(super) struct Cache {
    /// The key of each state. What a key means is up to the automaton.
    states: Interner,
    /// The bytes beyond which the cache is full.
    capacity: usize,
    /// The fills that are left in direct mode, or 0 outside that mode.
    direct_fills: u32,
    /// Whether earlier documents filled a part of the cache.
    is_inherited: bool,
    /// The notes written or read, and the transitions worked out, since the document began or the cache was cleared.
    notes: usize,
    misses: usize,
}

/// Why a cache is cleared, which decides the mode that it fills in next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Clearing {
    /// The cache is full, and picks the mode by how useful it has been.
    Full,
    /// The automaton needs an empty cache in this mode.
    Restart { is_direct: bool },
}

impl Cache {
    /// Starts a document. Returns the clearing that the automaton must do first, if there is one.
    #[must_use]
    pub fn begin_document(&mut self, capacity: usize) -> Option<Clearing> {
        (self.capacity, self.is_inherited) = (capacity, self.states.len() > 0);
        (self.notes, self.misses) = (0, 0);
        self.is_direct().then_some(Clearing::Restart { is_direct: false })
    }

    /// Raises the capacity to at least `bytes` for the rest of the document.
    pub fn widen(&mut self, bytes: usize) {
        self.capacity = self.capacity.max(bytes);
    }

    #[inline]
    pub fn is_direct(&self) -> bool {
        self.direct_fills > 0
    }

    /// Whether the states, with the automaton's `table_bytes`, are past the capacity.
    pub fn is_full(&self, table_bytes: usize) -> bool {
        self.states.used_bytes() + table_bytes > self.capacity
    }

    #[inline]
    pub fn count_notes(&mut self, notes: usize) {
        self.notes += notes;
    }

    pub fn count_miss(&mut self) {
        self.misses += 1;
    }

    #[inline]
    pub fn key(&self, state: u32) -> &[u32] {
        self.states.get(state)
    }

    /// The number of the state with `key`. In direct mode every call gives a new number.
    #[inline]
    pub fn add(&mut self, key: &[u32], meter: &mut Meter) -> Metered<u32> {
        if self.is_direct() { self.states.append(key, meter) } else { self.states.intern(key, meter) }
    }

    /// Forgets every state. The automaton must forget its transitions too.
    pub fn clear(&mut self, clearing: Clearing) {
        // An inherited cache may fill after a handful of notes, which say nothing about this document.
        let has_thrashed = !self.is_inherited && self.notes < NOTES_PER_MISS * self.misses;
        self.direct_fills = match clearing {
            Clearing::Full if self.is_direct() => self.direct_fills - 1,
            Clearing::Full if has_thrashed => DIRECT_FILLS,
            Clearing::Restart { is_direct: true } => DIRECT_FILLS,
            Clearing::Full | Clearing::Restart { is_direct: false } => 0,
        };
        self.states.clear();
        (self.is_inherited, self.notes, self.misses) = (false, 0, 0);
    }
}
