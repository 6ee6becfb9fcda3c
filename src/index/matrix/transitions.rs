//! The transitions of the backward automaton, in a hash table that is nearly as quick as an array.
//!
//! The backward automaton reads the [`Note`]s that the forward one wrote. There are many notes, and each backward state
//! meets only a few, so a row for each state would be mostly empty. Instead the rows overlap in one table: each row
//! begins at a scattered slot, and a transition's first choice is the slot at the row's beginning plus the note's
//! number. A look-up that succeeds there costs an addition, a load and a comparison.

use super::forward::{FLAG_BITS, Note, UNKNOWN};
use super::passage::PassageId;
use crate::util::{Meter, Metered};

/// An odd number, so that multiplying by it permutes the `u32` values, and its inverse.
const SCATTER: u32 = 0x9E37_79B1;
const UNSCATTER: u32 = 0x0E8B_2F51;
const _: () = assert!(SCATTER.wrapping_mul(UNSCATTER) == 1);

const FEWEST_SLOTS: usize = 256;
/// A table with fewer transitions than this is kept nearly empty, as a collision costs a mispredicted
/// branch and the memory is negligible.
const FEW_TRANSITIONS: usize = 512;

/// A backward state, as the slot at which its row begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Row(u32);

impl Row {
    pub fn of_state(number: u32) -> Self {
        Self(number.wrapping_mul(SCATTER))
    }

    /// The state's number in the cache.
    pub fn state(self) -> u32 {
        self.0.wrapping_mul(UNSCATTER)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub from: Row,
    pub note: Note,
    pub to: Row,
    /// `None` if the note's level changes nothing for the index.
    pub passage: Option<PassageId>,
}

const VACANT: Transition = Transition { from: Row(0), note: UNKNOWN, to: Row(0), passage: None };

#[derive(Debug)]
pub(super) struct Transitions {
    /// A power of two in length, and at most half full.
    slots: Vec<Transition>,
    len: usize,
}

impl Transitions {
    pub fn new(meter: &mut Meter) -> Metered<Self> {
        let mut slots = Vec::new();
        meter.refill(&mut slots, FEWEST_SLOTS, VACANT)?;
        Ok(Self { slots, len: 0 })
    }

    /// About the bytes that the transitions take, with the vacant slots that they need.
    pub fn used_bytes(&self) -> usize {
        4 * size_of::<Transition>() * self.len
    }

    pub fn clear(&mut self, meter: &mut Meter) -> Metered {
        if std::mem::take(&mut self.len) > 0 {
            self.slots.fill(VACANT);
            meter.spend(self.slots.len() / 8)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn get(&self, from: Row, note: Note) -> Option<Transition> {
        let first = self.slots[first_choice(from, note) & (self.slots.len() - 1)];
        if first.from == from && first.note == note {
            return Some(first);
        }
        Some(self.slots[self.find(from, note)]).filter(|found| found.note != VACANT.note)
    }

    pub fn insert(&mut self, transition: Transition, meter: &mut Meter) -> Metered {
        self.len += 1;
        if self.len * if self.len < FEW_TRANSITIONS { 16 } else { 2 } > self.slots.len() {
            let old = std::mem::take(&mut self.slots);
            meter.refill(&mut self.slots, 2 * old.len(), VACANT)?;
            old.iter().filter(|old| old.note != VACANT.note).for_each(|&old| self.place(old));
            meter.free(old);
        }
        self.place(transition);
        Ok(())
    }

    fn place(&mut self, transition: Transition) {
        let index = self.find(transition.from, transition.note);
        self.slots[index] = transition;
    }

    /// The slot that holds a transition, or the vacant slot where the transition belongs.
    #[inline(never)]
    fn find(&self, from: Row, note: Note) -> usize {
        // The slots next to a taken one often belong to the same row, so further tries are made far away.
        let hop = ((from.0 ^ note).wrapping_mul(SCATTER) >> 8 | 1) as usize;
        let mut index = first_choice(from, note);
        loop {
            index &= self.slots.len() - 1;
            let slot = &self.slots[index];
            if (slot.from, slot.note) == (from, note) || slot.note == VACANT.note {
                return index;
            }
            index += hop;
        }
    }
}

#[inline(always)]
fn first_choice(from: Row, note: Note) -> usize {
    from.0.wrapping_add(note >> FLAG_BITS) as usize
}
