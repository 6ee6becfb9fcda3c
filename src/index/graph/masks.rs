//! Masks: lists that take only some of the nodes of a lane.
//!
//! After `ATG(?:...)*` a run can reach every third position, so its list is not a range of the lane of
//! stop codons. But it is a range of a *mask*, which has a bit for each rank of that lane, and all the
//! runs in the same frame share that mask. A [`List`] names a mask in place of its lane.
//!
//! A mask knows its bits for one range of ranks. Known bits never change, but the range may grow, as no list refers to
//! ranks outside it.
//!
//! Masks, and the copies that are later made of them, are all that can make linking more than linear.
//! So they are paid for from a *credit* that grows only with the text and its live positions. When the
//! credit runs out, the graph form is given up.

use std::ops::Range;

use super::{LaneId, List};
use crate::util::bits::read_bits;
use crate::util::{Meter, Metered, Stop, parts};

/// The ranks in one word of a mask.
pub(super) const WORD: u32 = u64::BITS;

#[derive(Clone, Debug)]
pub(super) struct Mask {
    pub lane: LaneId,
    pub ranks: Range<u32>,
    /// The indexes of the words that it has room for. The first of them is stored at `offset` in [`Masks::words`].
    room: Range<u32>,
    offset: usize,
    /// If it is a union of other masks, the number of that set of masks. It may then grow only by their bits.
    pub sources: Option<u32>,
    /// The lane that its nodes were [copied](super::settle) to, and where the table from old ranks to new ones starts.
    pub copy: Option<(LaneId, usize)>,
}

#[derive(Debug, Default)]
pub(super) struct Masks {
    pub credit: u64,
    all: Vec<Mask>,
    words: Vec<u64>,
}

impl Masks {
    pub fn clear(&mut self) {
        self.all.clear();
        self.words.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Takes `words` from the credit, for about that much work or memory.
    #[inline]
    pub fn pay(&mut self, words: usize, meter: &mut Meter) -> Metered {
        self.credit = self.credit.checked_sub(words as u64).ok_or(Stop::OverBudget)?;
        meter.spend(words)
    }

    /// `None` if `id` is a plain lane.
    #[inline(always)]
    pub fn get(&self, id: LaneId) -> Option<&Mask> {
        self.all.get(id.wrapping_sub(List::FIRST_MASK) as usize)
    }

    pub fn get_mut(&mut self, id: LaneId) -> &mut Mask {
        &mut self.all[(id - List::FIRST_MASK) as usize]
    }

    /// The plain lane that `list` takes its nodes from.
    #[inline(always)]
    pub fn lane_of(&self, list: List) -> LaneId {
        self.get(list.lane).map_or(list.lane, |mask| mask.lane)
    }

    /// A bit for each member of `list`, which has no pieces, among the ranks of word `index`.
    #[inline(always)]
    pub fn members(&self, list: List, index: u32) -> u64 {
        match (within(list.start..list.end, index), self.get(list.lane)) {
            (0, _) => 0,
            (inside, None) => inside,
            (inside, Some(mask)) => inside & self.words[mask.offset + (index - mask.room.start) as usize],
        }
    }

    /// A bit for each member of `list` among the 64 ranks from `rank` on.
    #[inline(always)]
    pub fn members_from(&self, list: List, rank: u32) -> u64 {
        read_bits(&[0, 1].map(|next| self.members(list, rank / WORD + next)), (rank % WORD) as usize)
    }

    /// A new mask on `lane`, as the list of all its `ranks`. `word` gives its words by their index.
    #[inline]
    pub fn add(
        &mut self,
        lane: LaneId,
        ranks: Range<u32>,
        mut word: impl FnMut(&Self, u32) -> u64,
        meter: &mut Meter,
    ) -> Metered<List> {
        let (room, offset) = (indexes(ranks.clone()), self.words.len());
        self.pay(size_of::<Mask>() / 8, meter)?;
        for index in room.clone() {
            let bits = word(self, index) & within(ranks.clone(), index);
            self.pay(1, meter)?;
            meter.push(&mut self.words, bits)?;
        }
        let id =
            LaneId::try_from(self.all.len()).ok().and_then(|number| List::FIRST_MASK.checked_add(number));
        let id = id.filter(|&id| id < List::OVERLAY).ok_or(Stop::TableFull)?;
        let list = List { lane: id, start: ranks.start, end: ranks.end };
        meter.push(&mut self.all, Mask { lane, ranks, room, offset, sources: None, copy: None })?;
        Ok(list)
    }

    /// Makes the mask `id` know `ranks`, which must touch or overlap its known ranks. `word` gives the new bits.
    pub fn grow(
        &mut self,
        id: LaneId,
        ranks: Range<u32>,
        word: impl Fn(&Self, u32) -> u64,
        meter: &mut Meter,
    ) -> Metered {
        let mut mask = self.get_mut(id).clone();
        let (known, all) =
            (mask.ranks.clone(), ranks.start.min(mask.ranks.start)..ranks.end.max(mask.ranks.end));
        if all == known {
            return Ok(());
        }
        let needed = indexes(all.clone());
        if needed.start < mask.room.start || needed.end > mask.room.end {
            // Room to spare at both ends makes growth take constant time for each word.
            let spare = needed.len() as u32 / 2 + 1;
            let (room, offset) = (needed.start.saturating_sub(spare)..needed.end + spare, self.words.len());
            parts(room.len()).try_for_each(|part| self.pay(part.len(), meter))?;
            meter.lengthen(&mut self.words, offset + room.len(), 0)?;
            let old = indexes(known.clone());
            let from = mask.offset + (old.start - mask.room.start) as usize;
            let to = offset + (old.start - room.start) as usize;
            meter.in_vector_parts(old.len(), |part| {
                self.words.copy_within(from + part.start..from + part.end, to + part.start)
            })?;
            (mask.room, mask.offset) = (room, offset);
        }
        for new in [all.start..known.start, known.end..all.end].into_iter().filter(|new| !new.is_empty()) {
            for index in indexes(new.clone()) {
                let bits = word(self, index) & within(new.clone(), index);
                self.words[mask.offset + (index - mask.room.start) as usize] |= bits;
                meter.spend(1)?;
            }
        }
        *self.get_mut(id) = Mask { ranks: all, copy: None, ..mask };
        Ok(())
    }
}

/// The indexes of the words that hold `ranks`.
#[inline(always)]
pub(super) fn indexes(ranks: Range<u32>) -> Range<u32> {
    ranks.start / WORD..ranks.end.div_ceil(WORD)
}

/// The bits of word `index` that stand for `ranks`.
#[inline(always)]
pub(super) fn within(ranks: Range<u32>, index: u32) -> u64 {
    let from = |rank: u32| u64::MAX.unbounded_shl(rank.saturating_sub(WORD * index));
    from(ranks.start) & !from(ranks.end)
}
