//! Gives each distinct slice of words a number, so that a slice is stored once and compared in one step.
//!
//! Interning `[1, 2]`, `[3]` and `[1, 2]` gives 0, 1 and 0. The states of the lazy automata and the
//! tables of a matrix index are kept this way.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Meter, Metered, Stop, capacity_bytes};

/// Slices stored end to end, numbered from 0.
#[derive(Debug, Default)]
pub(crate) struct Interner {
    words: Vec<u32>,
    /// Where each slice starts and ends.
    bounds: Vec<(u32, u32)>,
    /// The numbers of the interned slices, hashed by the slices' contents.
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Interner {
    #[inline]
    pub fn get(&self, id: u32) -> &[u32] {
        slice(&self.words, &self.bounds, id)
    }

    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// The number of `words`, which equal slices share.
    pub fn intern(&mut self, words: &[u32], meter: &mut Meter) -> Metered<u32> {
        let hash = self.hasher.hash_one(words);
        if let Some(&id) = self.ids.find(hash, |&id| self.get(id) == words) {
            return Ok(id);
        }
        let id = self.append(words, meter)?;
        let rehash = |&id: &u32| self.hasher.hash_one(slice(&self.words, &self.bounds, id));
        meter.reserve_entry(&mut self.ids, rehash)?;
        self.ids.insert_unique(hash, id, rehash);
        Ok(id)
    }

    /// Stores `words` under a new number, without hashing. [`intern`](Self::intern) will not find
    /// this copy.
    #[inline]
    pub fn append(&mut self, words: &[u32], meter: &mut Meter) -> Metered<u32> {
        let start = self.words.len() as u32;
        let end = u32::try_from(self.words.len() + words.len()).map_err(|_| Stop::TableFull)?;
        meter.extend(&mut self.words, words)?;
        meter.push(&mut self.bounds, (start, end))?;
        Ok(self.bounds.len() as u32 - 1)
    }

    /// Forgets every slice and keeps the memory.
    pub fn clear(&mut self) {
        self.words.clear();
        self.bounds.clear();
        self.ids.clear();
    }

    /// Frees the hash table, for an interner that will only be read from now on.
    pub fn freeze(&mut self, meter: &mut Meter) {
        meter.free_table(std::mem::take(&mut self.ids));
    }

    /// Frees an interner that grew through `meter`.
    pub fn free(self, meter: &mut Meter) {
        meter.free(self.words);
        meter.free(self.bounds);
        meter.free_table(self.ids);
    }

    /// About the bytes that the present slices take, without spare capacity.
    pub fn used_bytes(&self) -> usize {
        4 * self.words.len() + 16 * self.bounds.len()
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.words) + capacity_bytes(&self.bounds) + self.ids.allocation_size()
    }
}

#[inline]
fn slice<'a>(words: &'a [u32], bounds: &[(u32, u32)], id: u32) -> &'a [u32] {
    let (start, end) = bounds[id as usize];
    &words[start as usize..end as usize]
}
