//! The lazy automaton that reads a trace backward.
//!
//! Its states are sets of live vertices, in whatever encoding a builder chooses. A transition reads
//! one step of the trace, and carries the number of an action for the builder, or [`NO_ACTION`].

use crate::scan::{DIRECT, Dfa, PADDING, Step};
use crate::util::{Interner, Meter, Metered};

/// A state's number times [`SCATTER`], so that a look-up need not hash it.
pub(super) type Live = u32;

/// The state whose key is empty.
pub(super) const NOTHING_LIVE: Live = 0;
pub(super) const NO_ACTION: u32 = 0;
/// The steps that are read before their actions are done.
pub(super) const BATCH: usize = 64;

const SCATTER: u32 = 0x9E37_79B1;
const UNSCATTER: u32 = 0x0E8B_2F51;
const _: () = assert!(SCATTER.wrapping_mul(UNSCATTER) == 1);
/// The fraction of √2, scaled for the flags below a step's number.
const STEP_SCATTER: u32 = 0x66A0_9E67;
const VACANT: Slot = Slot { key: u64::MAX, next: 0, action: 0 };
/// The times that the cache fills without look-ups after it has filled in vain.
const DIRECT_FILLS: u32 = 8;

#[derive(Clone, Copy, Debug)]
struct Slot {
    key: u64,
    next: Live,
    action: u32,
}

/// The actions of a batch, the last step's first, each with the index of its step.
#[derive(Debug)]
pub(super) struct Actions {
    items: [(u32, u32); BATCH],
    len: usize,
}

impl Actions {
    pub fn new() -> Self {
        Self { items: [(0, 0); BATCH], len: 0 }
    }

    #[inline]
    pub fn take(&mut self) -> &[(u32, u32)] {
        &self.items[..std::mem::take(&mut self.len)]
    }
}

/// Works out the transitions that the memo does not have.
pub(super) trait Teacher {
    /// Writes to `next` the key of the state before `step`, and returns the action.
    fn learn(
        &mut self,
        live: &[u32],
        step: Step,
        dfa: &Dfa,
        next: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered<u32>;

    /// The bytes that its actions take.
    fn used_bytes(&self) -> usize;

    fn forget_actions(&mut self);
}

#[derive(Debug, Default)]
pub(super) struct Memo {
    pub live: Live,
    /// Open addressing; a power of two in length.
    slots: Vec<Slot>,
    len: usize,
    states: Interner,
    key: Vec<u32>,
    /// The generation of the forward DFA that the steps belong to.
    generation: u64,
    direct_fills: u32,
    steps_read: usize,
    /// Whether anything was learnt since the cache's size was checked.
    has_grown: bool,
    pub capacity: usize,
}

impl Memo {
    #[inline]
    pub fn key(&self) -> &[u32] {
        if self.live == NOTHING_LIVE { &[] } else { self.states.get(self.live.wrapping_mul(UNSCATTER)) }
    }

    /// Clears the cache if it is full or its steps have lost their meaning. No action may be
    /// pending.
    #[inline]
    pub fn refresh(&mut self, dfa: &Dfa, teacher: &mut impl Teacher, meter: &mut Meter) -> Metered {
        if self.generation == dfa.generation() && !self.has_grown {
            return Ok(());
        }
        self.has_grown = false;
        let is_full = self.states.used_bytes() + 4 * size_of::<Slot>() * self.len + teacher.used_bytes()
            > self.capacity;
        if self.generation == dfa.generation() && !is_full {
            return Ok(());
        }
        self.direct_fills = match self.direct_fills {
            0 if is_full && self.steps_read < 3 * self.len => DIRECT_FILLS,
            fills => fills.saturating_sub(1),
        };
        teacher.forget_actions();
        self.key = self.key().to_vec();
        self.states.clear();
        self.states.intern(&[], meter)?;
        let len = self.slots.len().max(256);
        meter.spend(len / 8)?;
        if self.len > 0 || self.slots.is_empty() {
            meter.refill(&mut self.slots, len, VACANT)?;
        }
        (self.len, self.steps_read, self.generation) = (0, 0, dfa.generation());
        self.live = self.add_key(false, meter)?;
        Ok(())
    }

    /// Reads at most [`BATCH`] steps, from the last to the first.
    #[inline]
    pub fn read(
        &mut self,
        steps: &[Step],
        dfa: &Dfa,
        teacher: &mut impl Teacher,
        actions: &mut Actions,
        meter: &mut Meter,
    ) -> Metered {
        self.steps_read += steps.len();
        let (mut live, mut len) = (self.live, 0);
        let mut index = steps.len();
        while index > 0 {
            // Only the first slot is tried here, and no branch depends on the action.
            let (slots, shift) = (&self.slots[..], self.shift());
            while index > 0 {
                let slot = &slots[home(live, steps[index - 1], shift)];
                if slot.key != key(live, steps[index - 1]) {
                    break;
                }
                index -= 1;
                live = slot.next;
                actions.items[len % BATCH] = (index as u32, slot.action);
                len += usize::from(slot.action != NO_ACTION);
            }
            if index > 0 {
                index -= 1;
                self.live = live;
                let action = self.follow(steps[index], dfa, teacher, meter)?;
                live = self.live;
                actions.items[len % BATCH] = (index as u32, action);
                len += usize::from(action != NO_ACTION);
            }
        }
        (self.live, actions.len) = (live, len);
        Ok(())
    }

    /// Takes one transition, and returns its action.
    #[inline]
    pub fn follow(
        &mut self,
        step: Step,
        dfa: &Dfa,
        teacher: &mut impl Teacher,
        meter: &mut Meter,
    ) -> Metered<u32> {
        let slot = self.slots[self.find(key(self.live, step))];
        if slot.key == VACANT.key {
            return self.learn(step, dfa, teacher, meter);
        }
        self.live = slot.next;
        Ok(slot.action)
    }

    #[cold]
    fn learn(
        &mut self,
        step: Step,
        dfa: &Dfa,
        teacher: &mut impl Teacher,
        meter: &mut Meter,
    ) -> Metered<u32> {
        let is_direct = step & DIRECT != 0 || self.direct_fills > 0;
        let mut slot = Slot { key: key(self.live, step), next: self.live, action: NO_ACTION };
        if step != PADDING {
            self.key.clear();
            let live = self.states.get(self.live.wrapping_mul(UNSCATTER));
            slot.action = teacher.learn(live, step, dfa, &mut self.key, meter)?;
            slot.next = self.add_key(is_direct, meter)?;
        }
        (self.live, self.has_grown) = (slot.next, true);
        if !is_direct {
            self.insert(slot, meter)?;
        }
        Ok(slot.action)
    }

    fn add_key(&mut self, is_direct: bool, meter: &mut Meter) -> Metered<Live> {
        let state = match &self.key[..] {
            [] => 0,
            key if is_direct => self.states.append(key, meter)?,
            key => self.states.intern(key, meter)?,
        };
        Ok(state.wrapping_mul(SCATTER))
    }

    fn insert(&mut self, slot: Slot, meter: &mut Meter) -> Metered {
        self.len += 1;
        // A small table is kept emptier, as a collision costs a mispredicted branch.
        if self.len * if self.len < 512 { 16 } else { 2 } > self.slots.len() {
            let old = std::mem::take(&mut self.slots);
            meter.refill(&mut self.slots, 2 * old.len(), VACANT)?;
            for &slot in old.iter().filter(|slot| slot.key != VACANT.key) {
                let index = self.find(slot.key);
                self.slots[index] = slot;
            }
            meter.free(old);
        }
        let index = self.find(slot.key);
        self.slots[index] = slot;
        Ok(())
    }

    /// The slot that holds `key`, or the vacant one where it belongs.
    #[inline]
    fn find(&self, key: u64) -> usize {
        let mut index = home(key as u32, (key >> 32) as u32, self.shift());
        while ![key, VACANT.key].contains(&self.slots[index].key) {
            index = (index + 1) & (self.slots.len() - 1);
        }
        index
    }

    #[inline]
    fn shift(&self) -> u32 {
        32 - self.slots.len().trailing_zeros()
    }
}

#[inline]
fn key(live: Live, step: Step) -> u64 {
    u64::from(step) << 32 | u64::from(live)
}

#[inline]
fn home(live: Live, step: Step, shift: u32) -> usize {
    (live.wrapping_add(step.wrapping_mul(STEP_SCATTER)) >> shift) as usize
}
