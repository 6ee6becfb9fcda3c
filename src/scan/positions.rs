//! Sets of positions, as a bit for each position and 64 positions to a word.
//!
//! A *dense* set stores a row of words, which vector instructions work on. A *sparse* set stores only
//! the words that are not 0, each with its index. A set takes whichever form suits it, so the cost of
//! an operation follows the number of words in which anything happens.
//!
//! The loops here are inlined into [`Kernels::widened`](crate::vector::Kernels::widened).

use std::ops::Range;

use crate::util::bits::ones;
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// A set that is stored elsewhere.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View<'a> {
    /// In a dense set, the index of the first word.
    pub(super) first: usize,
    /// Ascending. A dense set has none.
    pub(super) indexes: &'a [u32],
    pub(super) words: &'a [u64],
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(super) fn is_dense(&self) -> bool {
        self.indexes.is_empty()
    }

    /// The index of the word that is stored in `slot`.
    #[inline(always)]
    pub(super) fn index(&self, slot: usize) -> usize {
        self.indexes.get(slot).map_or(self.first + slot, |&index| index as usize)
    }

    /// The first slot whose word has at least this index.
    #[inline(always)]
    fn slot_from(&self, index: usize) -> usize {
        if self.is_dense() {
            index.saturating_sub(self.first).min(self.words.len())
        } else {
            self.indexes.partition_point(|&other| (other as usize) < index)
        }
    }

    #[inline(always)]
    pub(super) fn word(&self, index: usize) -> u64 {
        let slot = self.slot_from(index);
        self.words.get(slot).copied().filter(|_| self.index(slot) == index).unwrap_or(0)
    }

    #[inline(always)]
    pub(super) fn contains(&self, position: usize) -> bool {
        self.word(position / WORD) >> (position % WORD) & 1 == 1
    }

    /// Each stored word, after its index.
    #[inline(always)]
    pub(super) fn words(self) -> impl DoubleEndedIterator<Item = (usize, u64)> + 'a {
        self.words.iter().enumerate().map(move |(slot, &word)| (self.index(slot), word))
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The first member at or after `position`.
    pub fn first_from(&self, position: usize) -> Option<usize> {
        (self.slot_from(position / WORD)..self.words.len()).find_map(|slot| {
            let base = WORD * self.index(slot);
            ones(self.words[slot] & u64::MAX << position.saturating_sub(base)).next().map(|bit| base + bit)
        })
    }

    /// Calls `visit` with each member, in ascending order.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize)) {
        for (index, word) in self.words() {
            for bit in ones(word) {
                visit(WORD * index + bit);
            }
        }
    }

    /// Sets the front of `out` to `convert` of each member. `out` must have room for [`SPILL`] more.
    #[inline(always)]
    pub fn write_to<T>(self, out: &mut [T], convert: impl Fn(usize) -> T) {
        let mut len = 0;
        for (index, mut word) in self.words() {
            // Writing a fixed number at a time spares the mispredicted branch that would end each word.
            let end = len + word.count_ones() as usize;
            loop {
                for slot in &mut out[len..len + SPILL] {
                    *slot = convert(WORD * index + word.trailing_zeros() as usize);
                    word &= word.wrapping_sub(1);
                }
                len += SPILL;
                if word == 0 {
                    break;
                }
            }
            len = end;
        }
    }
}

/// See [`View::write_to`].
pub(crate) const SPILL: usize = 4;

/// A set that is being worked on. Its vectors are longer than it, so that loops write without growing them.
#[derive(Debug, Default)]
pub(super) struct Positions {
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
        View { first: self.first, indexes, words: &self.words[..self.len] }
    }

    /// The number of stored words. Once the set has [settled](Self::settle), it is 0 only if the set is empty.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Makes the set empty and sparse.
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.is_dense, self.first, self.len) = (false, 0, 0);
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
        (self.is_dense, self.first, self.len) = (true, indexes.start, indexes.len());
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

    /// Makes it the members of `set` among `positions`.
    #[inline(always)]
    pub fn copy(&mut self, set: View, positions: Range<usize>, meter: &mut Meter) -> Metered {
        let start = if positions.start == 0 { 0 } else { set.slot_from(positions.start / WORD) };
        let end = set.words.len().max(start);
        if set.is_dense() {
            self.make_dense(set.first + start..set.first + end, meter)?.copy_from_slice(&set.words[start..]);
        } else {
            self.clear();
            self.reserve(end - start, meter)?;
            self.len = end - start;
            self.indexes[..self.len].copy_from_slice(&set.indexes[start..]);
            self.words[..self.len].copy_from_slice(&set.words[start..]);
        }
        self.clip(positions);
        Ok(())
    }

    /// Keeps the members among `positions`. No stored word may lie wholly before those.
    #[inline(always)]
    pub fn clip(&mut self, positions: Range<usize>) {
        if self.len > 0 && WORD * self.view().index(self.len - 1) >= positions.end {
            self.len = self.view().slot_from(positions.end.div_ceil(WORD));
        }
        if let Some(last) = self.len.checked_sub(1) {
            let [first_base, last_base] = [0, last].map(|slot| WORD * self.view().index(slot));
            self.words[0] &= u64::MAX << positions.start.saturating_sub(first_base);
            self.words[last] &= u64::MAX >> (last_base + WORD).saturating_sub(positions.end);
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
        if !self.is_dense {
            return self.retain(|index| read_bits(column, WORD * index + offset));
        }
        let column = column.get(self.first + offset / WORD..).unwrap_or_default();
        self.len = self.len.min(column.len().saturating_sub(1));
        and_shifted(&mut self.words[..self.len], column, offset % WORD);
    }

    /// Keeps the members of `other`. `zeros` is a word of 0 for each index, and is left so.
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
            other.words().for_each(|(index, word)| zeros[index] = word);
            self.retain(|index| zeros[index]);
            other.indexes.iter().for_each(|&index| zeros[index as usize] = 0);
        }
    }

    /// Makes it the members of `set`, each moved on by `letters`. None may become negative.
    #[inline(always)]
    pub fn shift(&mut self, set: View, letters: isize, meter: &mut Meter) -> Metered {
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
            let joined = if index == next_index { spilt } else { 0 };
            self.push(next_index, spilt ^ joined);
            self.push(index, word << bits | joined);
            (next_index, spilt) = (index.wrapping_add(1), spill(word));
        }
        self.push(next_index, spilt);
        Ok(())
    }

    /// Makes a dense set sparse if most of its words are 0.
    #[inline(always)]
    pub fn settle(&mut self, meter: &mut Meter) -> Metered {
        let words = &self.words[..self.len];
        if !self.is_dense {
            // Only the clipped words at its ends can be 0, which does no harm unless they are all it has.
            if self.len <= 2 && words.iter().all(|&word| word == 0) {
                self.clear();
            }
            return Ok(());
        }
        let used = words.iter().filter(|&&word| word != 0).count();
        if used < self.len.div_ceil(6) {
            let len = if used == 0 { 0 } else { self.len };
            (self.is_dense, self.len) = (false, 0);
            self.reserve(used, meter)?;
            (0..len).for_each(|slot| self.push(self.first + slot, self.words[slot]));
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
            self.view().words().for_each(|(index, word)| words[index - indexes.start] = word);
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

/// Gathers a set from words that come in any order.
#[derive(Debug, Default)]
pub(super) struct Accumulator {
    /// All 0 between two uses.
    pub words: Vec<u64>,
    /// A bit for each word that is in use.
    used: Vec<u64>,
    /// The first and the last index that is in use, if any is.
    bounds: Option<(usize, usize)>,
}

impl Accumulator {
    pub fn prepare(&mut self, words: usize, meter: &mut Meter) -> Metered {
        meter.lengthen(&mut self.words, words, 0)?;
        meter.lengthen(&mut self.used, words.div_ceil(WORD), 0)
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, word: u64) {
        self.words[index] |= word;
        self.used[index / WORD] |= 1 << (index % WORD);
        self.bounds =
            Some(self.bounds.map_or((index, index), |(first, last)| (first.min(index), last.max(index))));
    }

    #[inline(always)]
    pub fn add_set(&mut self, set: View) {
        let Some(last) = set.words.len().checked_sub(1) else { return };
        if !set.is_dense() {
            return set.words().for_each(|(index, word)| self.add(index, word));
        }
        self.words[set.first..].iter_mut().zip(set.words).for_each(|(sum, word)| *sum |= word);
        self.used[set.first / WORD..=set.index(last) / WORD].fill(u64::MAX);
        [0, last].into_iter().for_each(|slot| self.add(set.index(slot), 0));
    }

    /// Moves what has been gathered to `set`, which is left to [settle](Positions::settle).
    #[inline(always)]
    pub fn drain(&mut self, set: &mut Positions, meter: &mut Meter) -> Metered {
        set.clear();
        let Some((first, last)) = self.bounds.take() else { return Ok(()) };
        let used = &mut self.used[first / WORD..=last / WORD];
        let count: usize = used.iter().map(|word| word.count_ones() as usize).sum();
        if last - first < 3 * count {
            set.make_dense(first..last + 1, meter)?.copy_from_slice(&self.words[first..=last]);
            self.words[first..=last].fill(0);
        } else {
            set.reserve(count, meter)?;
            for (&word, group) in used.iter().zip(first / WORD..) {
                for index in ones(word).map(|bit| WORD * group + bit).take_while(|&index| index <= last) {
                    set.push(index, std::mem::take(&mut self.words[index]));
                }
            }
        }
        used.fill(0);
        Ok(())
    }
}
