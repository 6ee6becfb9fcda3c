//! Sets of positions, as a bit for each position and 64 positions to a word.
//!
//! A *dense* set stores a row of words, which vector instructions work on. A *sparse* set stores only the words that
//! are not 0. So a word's *index* says where it lies in the text, and its *slot* where it is stored. A set takes
//! whichever form suits it, so the cost of an operation follows the number of words in which anything happens.
//!
//! Bit `b` of the word with index `i` is the position `origin + 64 * i + b`. So moving all of a set's members by one
//! distance, as a step does, changes its *origin* and no word.
//!
//! The loops here are inlined into [`Kernels::widened`](crate::vector::Kernels::widened).

pub(super) mod accumulator;
mod view;

use std::hint::select_unpredictable;
use std::ops::Range;

pub(crate) use self::view::{SPILL, View};
use crate::plan::costs::{DENSE, SPARSE};
use crate::util::bits::{low_bits, ones, read_bits};
use crate::util::{Meter, Metered, inlined, parts};
use crate::vector::{Kernels, WORD};

/// A set that is being worked on. Its vectors have room beyond `len`, so that loops write without growing them.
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

    /// Makes room to [`push`](Self::push) this many more `words`.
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
    pub fn reverse(&mut self, meter: &mut Meter) -> Metered {
        let Self { indexes, words, len, .. } = self;
        meter.in_parts(*len / 2, |slots| {
            for slot in slots {
                indexes.swap(slot, *len - 1 - slot);
                words.swap(slot, *len - 1 - slot);
            }
        })
    }

    /// Makes the set dense, and returns its words for the caller to fill.
    #[inline(always)]
    pub fn make_dense(&mut self, indexes: Range<usize>, meter: &mut Meter) -> Metered<&mut [u64]> {
        (self.origin, self.is_dense, self.first, self.len) = (0, true, indexes.start, indexes.len());
        meter.lengthen(&mut self.words, self.len, 0)?;
        Ok(&mut self.words[..self.len])
    }

    /// Makes the set dense, with no member in the words of these `indexes`.
    #[inline(always)]
    pub fn make_empty(&mut self, indexes: Range<usize>, meter: &mut Meter) -> Metered {
        let words = self.make_dense(indexes, meter)?;
        meter.in_vector_parts(words.len(), |part| words[part].fill(0))
    }

    /// Makes it the set of all of `positions`.
    #[inline(always)]
    pub fn fill(&mut self, positions: Range<usize>, meter: &mut Meter) -> Metered {
        let words = self.make_dense(positions.start / WORD..positions.end.div_ceil(WORD), meter)?;
        meter.in_vector_parts(words.len(), |part| words[part].fill(u64::MAX))?;
        self.clip(positions);
        Ok(())
    }

    /// Makes it the members of `set` among `positions`, counted from `origin`. Members before `origin` are left out.
    #[inline(always)]
    pub fn copy(&mut self, set: View, positions: Range<usize>, origin: usize, meter: &mut Meter) -> Metered {
        let positions = positions.start.max(origin)..positions.end.max(origin);
        let [start, end] = [positions.start, positions.end].map(|end| end.saturating_add_signed(-set.origin));
        let set = set.around(start..end);
        if set.origin != origin as isize {
            self.shift(set, set.origin - origin as isize, meter)?;
        } else {
            self.make_dense(set.first..set.first + set.words.len(), meter)?;
            self.is_dense = set.is_dense();
            meter.lengthen(&mut self.indexes, set.indexes.len(), 0)?;
            meter.copy(set.words, &mut self.words)?;
            meter.copy(set.indexes, &mut self.indexes)?;
        }
        self.origin = origin;
        self.clip(positions);
        Ok(())
    }

    /// Keeps the members among `positions`. Members outside them may lie only in the first two and the last two words.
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
    pub fn retain(&mut self, meter: &mut Meter, mut keep: impl FnMut(usize) -> u64) -> Metered {
        let mut len = 0;
        for part in parts(self.len) {
            meter.spend(part.len())?;
            if self.is_dense {
                len = part.end;
                let words = self.words[part.clone()].iter_mut().zip(self.first + part.start..);
                for (word, index) in words.filter(|(word, _)| **word != 0) {
                    *word &= keep(index);
                }
                continue;
            }
            let (indexes, words) = (&mut self.indexes[..part.end], &mut self.words[..part.end]);
            for slot in part {
                let word = words[slot] & keep(indexes[slot] as usize);
                (indexes[len], words[len]) = (indexes[slot], word);
                len += usize::from(word != 0);
            }
        }
        self.len = len;
        Ok(())
    }

    /// Keeps the members `p` for which bit `p + offset` of `column` is set.
    #[inline(always)]
    pub fn retain_in(&mut self, column: &[u64], offset: usize, meter: &mut Meter) -> Metered {
        let offset = self.origin + offset;
        if !self.is_dense {
            return inlined!(self.retain(meter, |index| read_bits(column, WORD * index + offset)));
        }
        let column = column.get(self.first + offset / WORD..).unwrap_or_default();
        self.len = self.len.min(column.len().saturating_sub(1));
        inlined!(meter.in_vector_parts(self.len, |part| and_shifted(
            &mut self.words[part.clone()],
            &column[part.start..],
            offset % WORD
        )))
    }

    /// Keeps the members of `other`, which has the same origin. `zeros` is scratch: a 0 for each index, and left so.
    #[inline(always)]
    pub fn intersect(&mut self, other: View, zeros: &mut [u64], meter: &mut Meter) -> Metered {
        if self.is_dense && other.is_dense() {
            let skipped = other.first.saturating_sub(self.first).min(self.len);
            let others = &other.words[other.slot_from(self.first)..];
            self.len = self.len.min(skipped + others.len());
            let (before, words) = self.words[..self.len].split_at_mut(skipped);
            meter.in_vector_parts(skipped, |part| before[part].fill(0))?;
            inlined!(meter.in_vector_parts(words.len(), |part| {
                words[part.clone()].iter_mut().zip(&others[part]).for_each(|(word, other)| *word &= other)
            }))
        } else if other.is_dense() {
            self.retain(meter, |index| other.words.get(index.wrapping_sub(other.first)).copied().unwrap_or(0))
        } else if self.len < other.words.len() / 16 {
            self.retain(meter, |index| other.word(index))
        } else {
            meter.in_vector_parts(other.words.len(), |part| other.slots(part).add_to(zeros, 0))?;
            self.retain(meter, |index| zeros[index])?;
            meter.in_vector_parts(other.words.len(), |part| {
                other.indexes[part].iter().for_each(|&index| zeros[index as usize] = 0)
            })
        }
    }

    /// Adds the members of `other`, which has the same origin. The set must be dense, and have room for them.
    #[inline(always)]
    pub fn unite(&mut self, other: View, meter: &mut Meter) -> Metered {
        inlined!(
            meter.in_vector_parts(other.words.len(), |part| other
                .slots(part)
                .add_to(&mut self.words, self.first))
        )
    }

    /// Makes it the bits of `set`, each moved on by `letters`. Bits that land before 0 are dropped, and only the first
    /// word may have such bits.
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
            rest[set.words.len() - 1..].fill(spill(last));
            return inlined!(meter.in_vector_parts(set.words.len() - 1, |part| {
                let from = &set.words[part.start..];
                for ((word, &earlier), &this) in rest[part].iter_mut().zip(from).zip(&from[1..]) {
                    *word = this << bits | spill(earlier);
                }
            }));
        }
        self.reserve(2 * set.words.len(), meter)?;
        let (mut next_index, mut spilt) = (0, 0);
        for (&index, &word) in set.indexes.iter().zip(set.words) {
            let index = (index as usize).wrapping_add_signed(words);
            let joined = select_unpredictable(index == next_index, spilt, 0);
            self.push(next_index, spilt ^ joined);
            self.push(index, if index == usize::MAX { 0 } else { word << bits | joined });
            (next_index, spilt) = (index.wrapping_add(1), spill(word));
            meter.spend(1)?;
        }
        self.push(next_index, spilt);
        Ok(())
    }

    /// Makes a dense set sparse if most of its words are 0, and drops all the words of a set that has no member.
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
            meter.spend(chunk.len() / 16)?;
            if used >= enough {
                return Ok(());
            }
        }
        let len = if used == 0 { 0 } else { self.len };
        (self.is_dense, self.len) = (false, 0);
        self.reserve(used, meter)?;
        for start in (0..len).step_by(WORD) {
            for bit in ones(kernels.non_zero(&self.words[start..len.min(start + WORD)])) {
                self.push(self.first + start + bit, self.words[start + bit]);
            }
            meter.spend(WORD / 16)?;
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
        } else if indexes.len() < DENSE * self.len {
            spare.make_empty(indexes, meter)?;
            spare.unite(self.view(), meter)?;
            spare.origin = self.origin;
            std::mem::swap(self, spare);
        }
        Ok(())
    }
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
pub(super) fn and_with_later(words: &mut [u64], distance: usize, meter: &mut Meter) -> Metered {
    for start in (0..words.len()).step_by(WORD) {
        let known = words.get(start + distance / WORD..).unwrap_or_default();
        let padded = || std::array::from_fn(|index| known.get(index).copied().unwrap_or(0));
        let later: [u64; WORD + 1] = known.first_chunk().copied().unwrap_or_else(padded);
        and_shifted(&mut words[start..], &later, distance % WORD);
        meter.spend(WORD / 4)?;
    }
    Ok(())
}
