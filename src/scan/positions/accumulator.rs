//! Gathers a set from words that come in any order.

use super::{Positions, View};
use crate::plan::costs::DENSE;
use crate::util::bits::ones;
use crate::util::{Meter, Metered};
use crate::vector::WORD;

#[derive(Debug, Default)]
pub(in crate::scan) struct Accumulator {
    /// The word of each index. All are 0 after a [`drain`](Self::drain).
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
    pub fn insert(&mut self, position: usize) {
        self.add(position / WORD, 1 << (position % WORD));
    }

    /// All the sets that are added before one [`drain`](Self::drain) must have the same origin.
    #[inline(always)]
    pub fn add_set(&mut self, set: View, meter: &mut Meter) -> Metered {
        for set in set.parts() {
            let last = set.words.len() - 1;
            set.add_to(&mut self.words, 0);
            if set.is_dense() {
                self.used[set.first / WORD..=set.index(last) / WORD].fill(u64::MAX);
            }
            let indexes = set.indexes.iter().map(|&index| index as usize);
            indexes.for_each(|index| self.used[index / WORD] |= 1 << (index % WORD));
            [0, last].into_iter().for_each(|slot| self.add(set.index(slot), 0));
            meter.spend(set.words.len())?;
        }
        Ok(())
    }

    /// Moves what has been gathered to `set`. The caller must then [settle](Positions::settle) the set.
    #[inline(always)]
    pub fn drain(&mut self, set: &mut Positions, meter: &mut Meter) -> Metered {
        set.clear();
        let Some((first, last)) = self.bounds.take() else { return Ok(()) };
        let used = &mut self.used[first / WORD..=last / WORD];
        let count: usize = used.iter().map(|word| word.count_ones() as usize).sum();
        if last - first < DENSE * count {
            let (words, own) = (set.make_dense(first..last + 1, meter)?, &mut self.words[first..]);
            meter.in_vector_parts(words.len(), |part| {
                words[part.clone()].copy_from_slice(&own[part.clone()]);
                own[part].fill(0);
            })?;
        } else {
            set.reserve(count, meter)?;
            for (&word, group) in used.iter().zip(first / WORD..) {
                for index in ones(word).map(|bit| WORD * group + bit).take_while(|&index| index <= last) {
                    set.push(index, std::mem::take(&mut self.words[index]));
                }
                meter.spend(word.count_ones() as usize)?;
            }
        }
        used.fill(0);
        Ok(())
    }
}
