//! The union of two lists of one lane.
//!
//! Ranges that overlap or touch make one range, and that is nearly every union. Any other result is a
//! few pieces in order, each a range of the lane or of a [mask](super::masks). Where two masks overlap
//! widely, their union is one more mask, which is made once and serves every later pair of their ranges.
//! Short pieces are absorbed by a neighbour, so that a list stays a few pieces however it was made.

mod overlay;

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

pub(super) use self::overlay::MAX_LAYERS;
use super::masks::{Mask, Masks, indexes, within};
use super::{LaneId, List, list_of_pieces};
use crate::util::{Interner, Meter, Metered, Switches};

/// A list has at most this many pieces.
const MAX_PIECES: usize = 12;
/// A piece absorbs a neighbour only if that stretches it by at most this many times [`Unions::short`] ranks.
const REACH: u32 = 32;

#[derive(Debug, Default)]
pub(super) struct Unions {
    pub masks: Masks,
    pub switches: Switches,
    /// The most ranks that a *short* list spans. Short lists are united bit by bit.
    pub short: u32,
    /// The pieces of all lists that are not yet settled.
    pieces: Vec<List>,
    /// The pieces of the union that is being made.
    result: Vec<List>,
    /// Sets of masks, as sorted numbers, and for each set the latest mask that is its union.
    sets: Interner,
    mask_of_set: Vec<LaneId>,
    /// For two masks that have been united, the number in `sets` of all their sources.
    set_of_pair: HashTable<([LaneId; 2], u32)>,
    hasher: DefaultHashBuilder,
    sources: Vec<u32>,
}

/// The union of two lists with no pieces, if it is one range of the same lane or mask.
#[inline(always)]
pub(super) fn join(left: List, right: List) -> Option<List> {
    let meets =
        left.lane == right.lane && left.start <= right.end && right.start <= left.end && !left.has_pieces();
    meets.then(|| List { start: left.start.min(right.start), end: left.end.max(right.end), ..left })
}

impl Unions {
    pub fn clear(&mut self) {
        self.masks.clear();
        self.pieces.clear();
        self.sets.clear();
        self.mask_of_set.clear();
        self.set_of_pair.clear();
    }

    /// Whether every list so far is a plain range.
    pub fn is_unused(&self) -> bool {
        self.masks.is_empty() && self.pieces.is_empty()
    }

    /// The pieces of `list`, or else the list alone, and their number.
    #[inline(always)]
    pub fn pieces(&self, list: List) -> ([List; MAX_PIECES], usize) {
        let mut pieces = [list; MAX_PIECES];
        if !list.has_pieces() {
            return (pieces, 1);
        }
        pieces[..list.len()].copy_from_slice(&self.pieces[list.ranks()]);
        (pieces, list.len())
    }

    #[inline(always)]
    pub fn union(&mut self, left: List, right: List, meter: &mut Meter) -> Metered<List> {
        if left.is_empty() {
            return Ok(right);
        }
        match join(left, right) {
            _ if right.is_empty() || left == right => Ok(left),
            Some(both) => Ok(both),
            None => self.merge(left, right, meter),
        }
    }

    #[inline(never)]
    fn merge(&mut self, left: List, right: List, meter: &mut Meter) -> Metered<List> {
        meter.spend(8)?;
        let (left, right) = (self.in_order(left, meter)?, self.in_order(right, meter)?);
        let span = left.start.min(right.start)..left.end.max(right.end);
        if !left.has_pieces() && !right.has_pieces() && span.len() <= self.short as usize {
            return self.flatten(left, right, meter);
        }
        let ((mut lefts, left_len), (mut rights, right_len)) = (self.pieces(left), self.pieces(right));
        let (mut first, mut second) = (&mut lefts[..left_len], &mut rights[..right_len]);
        self.result.clear();
        meter.reserve(&mut self.result, 4 * MAX_PIECES)?;
        while !first.is_empty() || !second.is_empty() {
            if first.first().is_none_or(|piece| second.first().is_some_and(|other| other.start < piece.start))
            {
                std::mem::swap(&mut first, &mut second);
            }
            // `first` has the earlier piece. It stands alone until the other starts, and they go on together.
            let (mut piece, other) = (first[0], second.first().copied());
            match other.filter(|other| other.start < piece.end) {
                Some(other) if other.start == piece.start => {
                    piece.end = piece.end.min(other.end);
                    piece = self.superpose(piece, List { end: piece.end, ..other }, meter)?;
                    second[0].start = piece.end;
                }
                Some(other) => piece.end = other.start,
                None => {}
            }
            first[0].start = piece.end;
            for pieces in [&mut first, &mut second] {
                if pieces.first().is_some_and(|piece| piece.is_empty()) {
                    *pieces = &mut std::mem::take(pieces)[1..];
                }
            }
            self.append(piece, meter)?;
        }
        while self.result.len() > MAX_PIECES {
            self.merge_neighbours(meter)?;
        }
        let is_result = |list: &List| list.has_pieces() && self.pieces[list.ranks()] == self.result;
        match (&self.result[..], [left, right].into_iter().find(is_result)) {
            (&[only], _) | (_, Some(only)) => Ok(only),
            _ => list_of_pieces(&mut self.pieces, &self.result, meter),
        }
    }

    /// The union of two lists with no pieces, as one range of a lane or of a mask.
    fn flatten(&mut self, left: List, right: List, meter: &mut Meter) -> Metered<List> {
        let span = left.start.min(right.start)..left.end.max(right.end);
        let both = |masks: &Masks, index: u32| masks.members(left, index) | masks.members(right, index);
        let plain = List { lane: self.masks.lane_of(left), start: span.start, end: span.end };
        // A mask may know ranks beyond its list, so the lane or either mask may already hold exactly the union.
        'known: for lane in [plain.lane, left.lane, right.lane] {
            let known = List { lane, ..plain };
            let knows = |mask: &Mask| mask.ranks.start <= span.start && span.end <= mask.ranks.end;
            if self.masks.get(lane).is_none_or(knows) {
                for index in indexes(span.clone()) {
                    self.masks.pay(1, meter)?;
                    if self.masks.members(known, index) != both(&self.masks, index) {
                        continue 'known;
                    }
                }
                return Ok(known);
            }
        }
        self.masks.add(plain.lane, span, both, meter)
    }

    /// The union of two pieces that span the same ranks.
    fn superpose(&mut self, left: List, right: List, meter: &mut Meter) -> Metered<List> {
        let (Some(left_mask), Some(right_mask)) = (self.masks.get(left.lane), self.masks.get(right.lane))
        else {
            // A plain range holds all that any mask does.
            return Ok(if left.lane < right.lane { left } else { right });
        };
        if left.lane == right.lane {
            return Ok(left);
        }
        if left.len() <= self.short as usize {
            return self.flatten(left, right, meter);
        }
        let (lane, own_sets) = (left_mask.lane, [left_mask.sources, right_mask.sources]);
        let set = self.set_of([left.lane, right.lane], own_sets, meter)?;
        if let Some(holder) = own_sets.iter().position(|&own| own == Some(set)) {
            return Ok([left, right][holder]);
        }
        let both = |masks: &Masks, index: u32| masks.members(left, index) | masks.members(right, index);
        let id = self.mask_of_set[set as usize];
        if self.masks.get(id).is_some_and(|mask| mask.ranks.start <= left.end && left.start <= mask.ranks.end)
        {
            self.masks.grow(id, left.start..left.end, both, meter)?;
            return Ok(List { lane: id, ..left });
        }
        let union = self.masks.add(lane, left.start..left.end, both, meter)?;
        self.masks.get_mut(union.lane).sources = Some(set);
        self.mask_of_set[set as usize] = union.lane;
        Ok(union)
    }

    /// The number of the set of *sources* of the `pair`: the masks that were united to make them, or else the masks
    /// themselves. Naming a union by its sources makes `a ∪ (a ∪ b)` the known mask `a ∪ b`, and not a new one.
    fn set_of(&mut self, pair: [LaneId; 2], own_sets: [Option<u32>; 2], meter: &mut Meter) -> Metered<u32> {
        let hash = self.hasher.hash_one(pair);
        if let Some(&(_, set)) = self.set_of_pair.find(hash, |entry| entry.0 == pair) {
            return Ok(set);
        }
        self.sources.clear();
        for (mask, set) in pair.iter().zip(own_sets) {
            let sources = set.map_or(std::slice::from_ref(mask), |set| self.sets.get(set));
            meter.extend(&mut self.sources, sources)?;
        }
        self.masks.pay(4 + self.sources.len(), meter)?;
        self.sources.sort_unstable();
        self.sources.dedup();
        let set = self.sets.intern(&self.sources, meter)?;
        meter.lengthen(&mut self.mask_of_set, set as usize + 1, 0)?;
        let rehash = |entry: &([LaneId; 2], u32)| self.hasher.hash_one(entry.0);
        meter.reserve_entry(&mut self.set_of_pair, rehash)?;
        self.set_of_pair.insert_unique(hash, (pair, set), rehash);
        Ok(set)
    }

    /// Adds `piece` to the result, and merges it with the pieces before it while merging is cheap.
    #[inline(always)]
    fn append(&mut self, mut piece: List, meter: &mut Meter) -> Metered {
        while let Some(&last) = self.result.last().filter(|_| piece != List::END) {
            let (longer, shorter) = if last.len() >= piece.len() { (last, piece) } else { (piece, last) };
            let both = match join(last, piece) {
                None => self.absorb(longer, shorter, meter)?,
                both => both,
            };
            piece = match both {
                Some(both) => both,
                None if piece.end - last.start <= self.short => self.flatten(last, piece, meter)?,
                None => break,
            };
            self.result.pop();
        }
        self.result.push(piece);
        Ok(())
    }

    /// `host` stretched over `guest`, which lies to one side of it, if the host's lane or mask has just
    /// the guest's members there or can be given them.
    fn absorb(&mut self, host: List, guest: List, meter: &mut Meter) -> Metered<Option<List>> {
        let both = List { start: host.start.min(guest.start), end: host.end.max(guest.end), ..host };
        let mut added = if guest.start < host.start { guest.start..host.start } else { host.end..guest.end };
        if host.lane == guest.lane {
            added = host.end.min(guest.end)..host.start.max(guest.start);
        } else if guest.len() > self.short as usize {
            return Ok(None);
        }
        if added.len() > (REACH * self.short) as usize {
            return Ok(None);
        }
        let mask = self.masks.get(host.lane);
        let known = mask
            .map_or(added.clone(), |mask| added.start.max(mask.ranks.start)..added.end.min(mask.ranks.end));
        let may_grow = mask.is_some_and(|mask| mask.sources.is_none() && mask.copy.is_none());
        let agrees = |index: u32| {
            let own = self.masks.members(List { start: known.start, end: known.end, ..host }, index);
            own == self.masks.members(guest, index) & within(known.clone(), index)
        };
        if known != added && !may_grow || !indexes(known.clone()).all(agrees) {
            return Ok(None);
        }
        if known != added {
            self.masks.grow(host.lane, added, |masks, index| masks.members(guest, index), meter)?;
        }
        Ok(Some(both))
    }

    /// Makes one piece of the two neighbours that are most alike in length. As in a binary counter, a
    /// rank then takes part in few such merges.
    fn merge_neighbours(&mut self, meter: &mut Meter) -> Metered {
        let waste = |&index: &usize| {
            let (left, right) = (self.result[index], self.result[index + 1]);
            let shorter = left.len().min(right.len()) as u64 + u64::from(self.short);
            if right == List::END { u64::MAX } else { 16 * u64::from(right.end - left.start) / shorter }
        };
        let index = (0..self.result.len() - 1).min_by_key(waste).unwrap_or_default();
        let right = self.result.remove(index + 1);
        self.result[index] = self.flatten(self.result[index], right, meter)?;
        Ok(())
    }
}
