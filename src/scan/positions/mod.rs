//! Sets of positions, as a bit for each position and 64 positions to a word.
//!
//! A *dense* set stores a row of words, which vector instructions work on. A *sparse* set stores only
//! the words that are not 0, each with its index. A set takes whichever form suits it, so the cost of
//! an operation follows the number of words in which anything happens.
//!
//! The words count from the set's *origin*, which need not be 0. So moving all its members by the same
//! distance, as a step does, changes one number and no word.
//!
//! The loops here are inlined into [`Kernels::widened`](crate::vector::Kernels::widened).

mod accumulator;
mod view;

use std::hint::select_unpredictable;
use std::ops::Range;

pub(super) use self::accumulator::Accumulator;
pub(crate) use self::view::{SPILL, View};
use crate::util::bits::{low_bits, ones};
use crate::util::{Meter, Metered};
use crate::vector::{Kernels, WORD};

/// A set is sparse if fewer than one in so many of its words are in use.
const SPARSE: usize = 6;

/// A set that is being worked on. Its vectors are longer than it, so that loops write without growing them.
#[derive(Debug, Default)]
pub(super) struct Positions {
    pub origin: usize,
    is_dense: bool,
    first: usize,
    len: usize,
    indexes: Vec<u32>,
    words: Vec<u64>,
}

impl Positions {
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        let indexes = if self.is_dense { &[] } else { &self.indexes[..self.len] };
        View { origin: self.origin as isize, first: self.first, indexes, words: &self.words[..self.len] }
    }

    /// The number of stored words. Once the set has [settled](Self::settle), it is 0 only if the set is empty.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The vector of its words, for a store to take in exchange for another.
    pub fn words_mut(&mut self) -> &mut Vec<u64> {
        &mut self.words
    }

    /// Makes the set empty and sparse.
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.origin, self.is_dense, self.first, self.len) = (0, false, 0, 0);
    }

    /// Makes room to [`push`](Self::push) so many more words.
    #[inline(always)]
    pub fn reserve(&mut self, words: usize, meter: &mut Meter) -> Metered {
        meter.lengthen(&mut self.indexes, self.len + words + 1, 0)?;
        meter.lengthen(&mut self.words, self.len + words + 1, 0)
    }

    /// Appends a word to a sparse set, unless it is 0.
    #[inline(always)]
    pub fn push(&mut self, index: usize, word: u64) {
        (self.indexes[self.len], self.words[self.len]) = (index as u32, word);
        self.len += usize::from(word != 0);
    }

    /// Puts words that were pushed in descending order into ascending order.
    pub fn reverse(&mut self) {
        self.indexes[..self.len].reverse();
        self.words[..self.len].reverse();
    }

    /// Makes the set dense, and returns its words for the caller to fill.
    #[inline(always)]
    pub fn make_dense(&mut self, indexes: Range<usize>, meter: &mut Meter) -> Metered<&mut [u64]> {
        (self.origin, self.is_dense, self.first, self.len) = (0, true, indexes.start, indexes.len());
        meter.lengthen(&mut self.words, self.len, 0)?;
        Ok(&mut self.words[..self.len])
    }

    /// Makes it the set of all of `positions`.
    #[inline(always)]
    pub fn fill(&mut self, positions: Range<usize>, meter: &mut Meter) -> Metered {
        self.make_dense(positions.start / WORD..positions.end.div_ceil(WORD), meter)?.fill(u64::MAX);
        self.clip(positions);
        Ok(())
    }

    /// Makes it the members of `set` among `positions`, counted from `origin`. Those before that are left out.
    #[inline(always)]
    pub fn copy(&mut self, set: View, positions: Range<usize>, origin: usize, meter: &mut Meter) -> Metered {
        let positions = positions.start.max(origin)..positions.end.max(origin);
        let [start, end] = [positions.start, positions.end].map(|end| end.saturating_add_signed(-set.origin));
        let set = set.around(start..end);
        if set.origin != origin as isize {
            self.shift(set, set.origin - origin as isize, meter)?;
        } else if set.is_dense() {
            self.make_dense(set.first..set.first + set.words.len(), meter)?.copy_from_slice(set.words);
        } else {
            self.clear();
            self.reserve(set.words.len(), meter)?;
            self.len = set.words.len();
            self.indexes[..self.len].copy_from_slice(set.indexes);
            self.words[..self.len].copy_from_slice(set.words);
        }
        self.origin = origin;
        self.clip(positions);
        Ok(())
    }

    /// Keeps the members among `positions`. Only the first two and the last two words may have others.
    #[inline(always)]
    pub fn clip(&mut self, positions: Range<usize>) {
        let Some(last) = self.len.checked_sub(1) else { return };
        for slot in [0, last.min(1), last.saturating_sub(1), last] {
            let base = self.origin + WORD * self.view().index(slot);
            self.words[slot] &= low_bits(positions.end.saturating_sub(base))
                & !low_bits(positions.start.saturating_sub(base));
        }
        while self.words[..self.len].last() == Some(&0) && self.len + 2 > last {
            self.len -= 1;
        }
    }

    /// Keeps in each word the bits that `keep` gives for the word's index.
    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> u64) {
        let words = &mut self.words[..self.len];
        if self.is_dense {
            for (word, index) in words.iter_mut().zip(self.first..).filter(|(word, _)| **word != 0) {
                *word &= keep(index);
            }
            return;
        }
        let (indexes, mut len) = (&mut self.indexes[..words.len()], 0);
        for slot in 0..words.len() {
            let word = words[slot] & keep(indexes[slot] as usize);
            (indexes[len], words[len]) = (indexes[slot], word);
            len += usize::from(word != 0);
        }
        self.len = len;
    }

    /// Keeps the members `p` for which bit `p + offset` of `column` is set.
    #[inline(always)]
    pub fn retain_in(&mut self, column: &[u64], offset: usize) {
        let offset = self.origin + offset;
        if !self.is_dense {
            return self.retain(|index| read_bits(column, WORD * index + offset));
        }
        let column = column.get(self.first + offset / WORD..).unwrap_or_default();
        self.len = self.len.min(column.len().saturating_sub(1));
        and_shifted(&mut self.words[..self.len], column, offset % WORD);
    }

    /// Keeps the members of `other`, which has the same origin. `zeros` is a word of 0 for each index, and is left so.
    #[inline(always)]
    pub fn intersect(&mut self, other: View, zeros: &mut [u64]) {
        if self.is_dense && other.is_dense() {
            let skipped = other.first.saturating_sub(self.first).min(self.len);
            let others = &other.words[other.slot_from(self.first)..];
            self.len = self.len.min(skipped + others.len());
            self.words[..skipped].fill(0);
            self.words[skipped..self.len].iter_mut().zip(others).for_each(|(word, other)| *word &= other);
        } else if other.is_dense() {
            self.retain(|index| other.words.get(index.wrapping_sub(other.first)).copied().unwrap_or(0));
        } else if self.len < other.words.len() / 16 {
            self.retain(|index| other.word(index));
        } else {
            for (&index, &word) in other.indexes.iter().zip(other.words) {
                zeros[index as usize] = word;
            }
            self.retain(|index| zeros[index]);
            other.indexes.iter().for_each(|&index| zeros[index as usize] = 0);
        }
    }

    /// Adds the members of `other`, which has the same origin. The set must be dense, and have room for them.
    #[inline(always)]
    pub fn unite(&mut self, other: View) {
        if other.is_dense() {
            let words = self.words[other.first.saturating_sub(self.first)..].iter_mut();
            return words.zip(other.words).for_each(|(word, other)| *word |= other);
        }
        for (&index, &word) in other.indexes.iter().zip(other.words) {
            self.words[index as usize - self.first] |= word;
        }
    }

    /// Makes it the bits of `set`, each moved on by `letters`. Only the first word may have any that become
    /// negative, and those are dropped.
    #[inline(always)]
    fn shift(&mut self, set: View, letters: isize, meter: &mut Meter) -> Metered {
        let (words, bits) = (letters.div_euclid(WORD as isize), letters.rem_euclid(WORD as isize));
        let spill = |word: u64| word >> 1 >> (WORD as isize - 1 - bits);
        self.clear();
        let Some(&last) = set.words.last() else { return Ok(()) };
        if set.is_dense() {
            let first = set.first as isize + words;
            let (first, skipped) = (first.max(0) as usize, usize::from(first < 0));
            let len = set.words.len() + usize::from(spill(last) != 0) - skipped;
            let (head, rest) = self.make_dense(first..first + len, meter)?.split_at_mut(1 - skipped);
            head.fill(set.words[0] << bits);
            for ((word, &earlier), &this) in rest.iter_mut().zip(set.words).zip(&set.words[1..]) {
                *word = this << bits | spill(earlier);
            }
            rest[set.words.len() - 1..].fill(spill(last));
            return Ok(());
        }
        self.reserve(2 * set.words.len(), meter)?;
        let (mut next_index, mut spilt) = (0, 0);
        for (&index, &word) in set.indexes.iter().zip(set.words) {
            let index = (index as usize).wrapping_add_signed(words);
            let joined = select_unpredictable(index == next_index, spilt, 0);
            self.push(next_index, spilt ^ joined);
            self.push(index, if index == usize::MAX { 0 } else { word << bits | joined });
            (next_index, spilt) = (index.wrapping_add(1), spill(word));
        }
        self.push(next_index, spilt);
        Ok(())
    }

    /// Makes a dense set sparse if most of its words are 0.
    #[inline(always)]
    pub fn settle(&mut self, kernels: Kernels, meter: &mut Meter) -> Metered {
        let words = &self.words[..self.len];
        if !self.is_dense {
            // Only the clipped words at its ends can be 0, which does no harm unless they are all it has.
            if words.iter().all(|&word| word == 0) {
                self.clear();
            }
            return Ok(());
        }
        // Counting stops as soon as the set is seen to stay dense.
        let (enough, mut used) = (self.len.div_ceil(SPARSE), 0);
        for chunk in words.chunks(4 * WORD) {
            used += chunk.iter().filter(|&&word| word != 0).count();
            if used >= enough {
                return Ok(());
            }
        }
        let len = if used == 0 { 0 } else { self.len };
        (self.is_dense, self.len) = (false, 0);
        self.reserve(used, meter)?;
        for start in (0..len).step_by(WORD) {
            for slot in
                ones(kernels.non_zero(&self.words[start..len.min(start + WORD)])).map(|bit| start + bit)
            {
                self.push(self.first + slot, self.words[slot]);
            }
        }
        Ok(())
    }

    /// Makes a sparse set dense if many of the words between its ends are in use.
    #[inline(always)]
    pub fn thicken(&mut self, spare: &mut Self, meter: &mut Meter) -> Metered {
        let Some(&last) = self.indexes.get(self.len.wrapping_sub(1)).filter(|_| !self.is_dense) else {
            return Ok(());
        };
        let indexes = self.indexes[0] as usize..last as usize + 1;
        if indexes.len() == self.len {
            (self.is_dense, self.first) = (true, indexes.start);
        } else if indexes.len() < 3 * self.len {
            let words = spare.make_dense(indexes.clone(), meter)?;
            words.fill(0);
            for (&index, &word) in self.indexes[..self.len].iter().zip(&self.words) {
                words[index as usize - indexes.start] = word;
            }
            spare.origin = self.origin;
            std::mem::swap(self, spare);
        }
        Ok(())
    }
}

/// The 64 bits of `column` from bit `position` on, or 0 if it does not have a word beyond those.
#[inline(always)]
pub(super) fn read_bits(column: &[u64], position: usize) -> u64 {
    let pair = column.get(position / WORD..).and_then(<[u64]>::first_chunk);
    pair.map_or(0, |&[low, high]| ((u128::from(high) << WORD | u128::from(low)) >> (position % WORD)) as u64)
}

/// Keeps in `words` the bits for which the bit `offset` (below 64) further on is set in `column`.
#[inline(always)]
pub(super) fn and_shifted(words: &mut [u64], column: &[u64], offset: usize) {
    for ((word, this), next) in words.iter_mut().zip(column).zip(column.get(1..).unwrap_or_default()) {
        *word &= this >> offset | next << 1 << (WORD - 1 - offset);
    }
}

/// Keeps the bits of `words` for which the bit `distance` further on is set too.
#[inline(always)]
pub(super) fn and_with_later(words: &mut [u64], distance: usize) {
    for start in (0..words.len()).step_by(WORD) {
        let known = words.get(start + distance / WORD..).unwrap_or_default();
        let padded = || std::array::from_fn(|index| known.get(index).copied().unwrap_or(0));
        let later: [u64; WORD + 1] = known.first_chunk().copied().unwrap_or_else(padded);
        and_shifted(&mut words[start..], &later, distance % WORD);
    }
}
