//! Reads a set of positions that is stored elsewhere.

use std::ops::Range;

use crate::util::bits::{low_bits, ones, read_bits};
use crate::util::{Meter, Metered, inlined};
use crate::vector::{Kernels, Shuffler, WORD};

#[derive(Clone, Copy, Debug)]
pub(crate) struct View<'a> {
    /// The position of the lowest bit of the word with index 0.
    pub(in crate::scan) origin: isize,
    /// In a dense set, the index of the first word.
    pub(in crate::scan) first: usize,
    /// Ascending. A dense set has none.
    pub(in crate::scan) indexes: &'a [u32],
    pub(in crate::scan) words: &'a [u64],
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(in crate::scan) fn is_dense(&self) -> bool {
        self.indexes.is_empty()
    }

    /// The index of the word that is stored in `slot`.
    #[inline(always)]
    pub(in crate::scan) fn index(&self, slot: usize) -> usize {
        self.indexes.get(slot).map_or(self.first + slot, |&index| index as usize)
    }

    /// The first slot whose word has the index `index` or a higher one.
    #[inline(always)]
    pub(super) fn slot_from(&self, index: usize) -> usize {
        if self.is_dense() {
            index.saturating_sub(self.first).min(self.words.len())
        } else {
            self.indexes.partition_point(|&other| (other as usize) < index)
        }
    }

    #[inline(always)]
    pub(in crate::scan) fn word(&self, index: usize) -> u64 {
        let slot = self.slot_from(index);
        self.words.get(slot).copied().filter(|_| self.index(slot) == index).unwrap_or(0)
    }

    #[inline(always)]
    pub(in crate::scan) fn contains(&self, position: usize) -> bool {
        let bit = position.checked_add_signed(-self.origin);
        bit.is_some_and(|bit| self.word(bit / WORD) >> (bit % WORD) & 1 == 1)
    }

    /// A bit for each of the 64 positions from `position` on.
    pub(in crate::scan) fn bits_from(&self, position: usize) -> u64 {
        let bit = position as isize - self.origin;
        let index = bit.div_euclid(WORD as isize);
        let words =
            [index, index + 1].map(|index| usize::try_from(index).map_or(0, |index| self.word(index)));
        read_bits(&words, bit.rem_euclid(WORD as isize) as usize)
    }

    pub(in crate::scan) fn has_any_before(&self, position: usize) -> bool {
        let end = position.saturating_add_signed(-self.origin);
        self.around(0..end).words().any(|(index, word)| word & low_bits(end - WORD * index) != 0)
    }

    /// The position of the lowest bit of word `index`. Before the text it wraps around.
    #[inline(always)]
    pub(in crate::scan) fn base(&self, index: usize) -> usize {
        (WORD * index).wrapping_add_signed(self.origin)
    }

    /// The set cut down to the words that overlap `bits`, which count from the origin.
    #[inline(always)]
    pub(super) fn around(self, bits: Range<usize>) -> Self {
        let start = if bits.start < WORD { 0 } else { self.slot_from(bits.start / WORD) };
        let is_cut = self.words.len().checked_sub(1).is_some_and(|last| WORD * self.index(last) >= bits.end);
        let end = if is_cut { self.slot_from(bits.end.div_ceil(WORD)).max(start) } else { self.words.len() };
        self.slots(start..end)
    }

    /// The members in some of its stored words.
    #[inline(always)]
    pub(super) fn slots(self, slots: Range<usize>) -> Self {
        let indexes = self.indexes.get(slots.clone()).unwrap_or_default();
        Self { first: self.first + slots.start, indexes, words: &self.words[slots], ..self }
    }

    /// The set in ascending parts, each short enough to be read without a call of the meter.
    #[inline(always)]
    pub fn parts(self) -> impl Iterator<Item = Self> {
        const WORDS: usize = 512;
        (0..self.words.len())
            .step_by(WORDS)
            .map(move |start| self.slots(start..self.words.len().min(start + WORDS)))
    }

    /// The index and the bits of each stored word.
    #[inline(always)]
    pub(in crate::scan) fn words(self) -> impl DoubleEndedIterator<Item = (usize, u64)> + 'a {
        self.words.iter().enumerate().map(move |(slot, &word)| (self.index(slot), word))
    }

    /// Sets each `all[index]` to the word with that index, or to 0 if none is stored.
    #[inline(always)]
    pub(in crate::scan) fn write_dense(self, all: &mut [u64], meter: &mut Meter) -> Metered {
        inlined!(meter.in_vector_parts(all.len(), |indexes| {
            let (part, first, all) =
                (self.around(WORD * indexes.start..WORD * indexes.end), indexes.start, &mut all[indexes]);
            if part.is_dense() && part.words.len() == all.len() {
                return all.copy_from_slice(part.words);
            }
            all.fill(0);
            part.add_to(all, first);
        }))
    }

    /// Adds its members to `words`, which has a word for each index from `first` on.
    #[inline(always)]
    pub(super) fn add_to(self, words: &mut [u64], first: usize) {
        if self.is_dense() {
            let words = words.iter_mut().skip(self.first.saturating_sub(first));
            return words.zip(self.words).for_each(|(word, own)| *word |= own);
        }
        for (&index, &word) in self.indexes.iter().zip(self.words) {
            words[index as usize - first] |= word;
        }
    }

    /// The number of members, of a set of any length.
    #[inline(always)]
    pub fn len(self, meter: &mut Meter) -> Metered<usize> {
        let mut count = 0;
        inlined!(meter.in_vector_parts(self.words.len(), |slots| count += self.slots(slots).count()))?;
        Ok(count)
    }

    /// The number of members, of a short set or a [part](Self::parts).
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The first member at or after `position`.
    pub fn first_from(&self, position: usize) -> Option<usize> {
        let from = position.saturating_add_signed(-self.origin);
        (self.slot_from(from / WORD)..self.words.len()).find_map(|slot| {
            let index = self.index(slot);
            let bit = ones(self.words[slot] & u64::MAX << from.saturating_sub(WORD * index)).next()?;
            Some(self.base(index).wrapping_add(bit))
        })
    }

    pub(in crate::scan) fn last(self) -> Option<usize> {
        self.words()
            .rev()
            .find_map(|(index, word)| Some(self.base(index).wrapping_add(word.checked_ilog2()? as usize)))
    }

    /// The first member that is not in `other`.
    pub(in crate::scan) fn first_outside(self, other: View) -> Option<usize> {
        self.words().filter(|&(_, word)| word != 0).find_map(|(index, word)| {
            // The word may begin before the text, so it is read from its first member on.
            let (skipped, base) = (word.trailing_zeros(), self.base(index));
            let first = base.wrapping_add(skipped as usize);
            Some(first + ones(word >> skipped & !other.bits_from(first)).next()?)
        })
    }

    /// Calls `visit(base, word)` for each stored word, except a dense set's 0s. `base` is the position of bit 0.
    #[inline(always)]
    fn for_each_word(self, kernels: Kernels, mut visit: impl FnMut(usize, u64)) {
        if !self.is_dense() {
            for (&index, &word) in self.indexes.iter().zip(self.words) {
                visit(self.base(index as usize), word);
            }
            return;
        }
        for (words, first) in self.words.chunks(WORD).zip((self.first..).step_by(WORD)) {
            for slot in ones(kernels.non_zero(words)) {
                visit(self.base(first + slot), words[slot]);
            }
        }
    }

    /// Calls `visit` with each member, in ascending order.
    #[inline(always)]
    pub fn for_each(self, kernels: Kernels, mut visit: impl FnMut(usize)) {
        inlined!(self.for_each_word(kernels, |base, word| {
            for bit in ones(word) {
                visit(base.wrapping_add(bit));
            }
        }));
    }

    /// Sets the front of `out` to `convert` of each member, and returns the number of members. `out` must have room for
    /// [`SPILL`] more items. They are filled with `convert` of arbitrary numbers, so `convert` must not overflow.
    #[inline(always)]
    pub fn write_to<T>(self, out: &mut [T], kernels: Kernels, convert: impl Fn(usize) -> T) -> usize {
        if let Some(shuffler) = kernels.shuffler() {
            self.write_listed(out, kernels, shuffler, convert)
        } else if out.len() < 2 * self.words.len() {
            self.write_by::<2, T>(out, kernels, convert)
        } else {
            self.write_by::<6, T>(out, kernels, convert)
        }
    }

    /// One instruction lists the members of a word, and they are converted a vector at a time.
    #[inline(always)]
    fn write_listed<T>(
        self,
        out: &mut [T],
        kernels: Kernels,
        by: Shuffler,
        convert: impl Fn(usize) -> T,
    ) -> usize {
        let (numbers, mut len) = (std::array::from_fn(|bit| bit as u8), 0);
        inlined!(self.for_each_word(kernels, |base, word| {
            let (bits, count) = (by.compress(&numbers, word), word.count_ones() as usize);
            for (group, bits) in bits.as_chunks::<SPILL>().0.iter().enumerate() {
                for (slot, &bit) in out[len + SPILL * group..][..SPILL].iter_mut().zip(bits) {
                    *slot = convert(base.wrapping_add(bit.into()));
                }
                if count <= SPILL * (group + 1) {
                    break;
                }
            }
            len += count;
        }));
        len
    }

    /// Writing `GROUP` members at a time spares the mispredicted branch that would end each word.
    #[inline(always)]
    fn write_by<const GROUP: usize, T>(
        self,
        out: &mut [T],
        kernels: Kernels,
        convert: impl Fn(usize) -> T,
    ) -> usize {
        let mut len = 0;
        inlined!(self.for_each_word(kernels, |base, mut word| {
            let end = len + word.count_ones() as usize;
            loop {
                for slot in &mut out[len..len + GROUP] {
                    *slot = convert(base.wrapping_add(word.trailing_zeros() as usize));
                    word &= word.wrapping_sub(1);
                }
                len += GROUP;
                if word == 0 {
                    break;
                }
            }
            len = end;
        }));
        len
    }
}

/// The most items that [`View::write_to`] writes past the last member.
pub(crate) const SPILL: usize = 8;
