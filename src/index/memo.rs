//! The lazy automaton that reads a trace backward.
//!
//! Its states are sets of live vertices, in whatever encoding a builder chooses. A transition reads
//! one step of the trace, and carries the number of an action for the builder, or [`NO_ACTION`].

use crate::scan::{ACCEPTS, DIRECT, Dfa, PADDING, STEP_UNIT, Step};
use crate::util::bits::ones_descending;
use crate::util::{Interner, Meter, Metered};

/// A state's number times [`SCATTER`]: where its row starts in a table whose rows overlap.
pub(super) type Live = u32;

/// The state whose key is empty.
pub(super) const NOTHING_LIVE: Live = 0;
pub(super) const NO_ACTION: u32 = 0;
/// The steps that are read before their actions are done.
pub(super) const BATCH: usize = 64;

const SCATTER: u32 = 0x9E37_79B1;
const UNSCATTER: u32 = 0x0E8B_2F51;
const _: () = assert!(SCATTER.wrapping_mul(UNSCATTER) == 1);
const VACANT: Slot = Slot { live: 0, step: Step::MAX, next: 0, action: 0 };
/// The slots beyond which a table is too large for the cache of a processor.
const LARGE: usize = 1 << 14;
/// The times that the cache fills without look-ups after it has filled in vain.
const DIRECT_FILLS: u32 = 8;

#[derive(Clone, Copy, Debug)]
struct Slot {
    live: Live,
    step: Step,
    next: Live,
    action: u32,
}

/// Works out the transitions that the memo does not have.
pub(super) trait Teacher {
    /// Whether nothing becomes live but at a step that accepts.
    const WAKES_ON_ACCEPT: bool;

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

#[derive(Debug)]
pub(super) struct Memo {
    pub live: Live,
    /// The action of each step of the last batch.
    actions: [u32; BATCH],
    /// Open addressing; a power of two in length.
    slots: Vec<Slot>,
    len: usize,
    states: Interner,
    key: Vec<u32>,
    /// The generation of the forward DFA that the steps belong to.
    generation: u64,
    direct_fills: u32,
    steps_read: usize,
    /// Whether the cache's size has to be checked.
    has_grown: bool,
    capacity: usize,
}

impl Memo {
    pub fn new() -> Self {
        Self {
            live: NOTHING_LIVE,
            actions: [NO_ACTION; BATCH],
            slots: Vec::new(),
            len: 0,
            states: Interner::default(),
            key: Vec::new(),
            generation: 0,
            direct_fills: 0,
            steps_read: 0,
            has_grown: false,
            capacity: 0,
        }
    }

    /// Starts on a new document, with room for `capacity` bytes.
    pub fn reset(&mut self, capacity: usize) {
        (self.live, self.capacity) = (NOTHING_LIVE, capacity);
    }

    #[inline]
    pub fn key(&self) -> &[u32] {
        if self.live == NOTHING_LIVE { &[] } else { self.states.get(self.live.wrapping_mul(UNSCATTER)) }
    }

    /// Must come before the steps of each block, which `dfa` may have numbered anew.
    pub fn begin_block(&mut self, dfa: &Dfa, teacher: &mut impl Teacher, meter: &mut Meter) -> Metered {
        if self.generation == dfa.generation() {
            return Ok(());
        }
        self.generation = dfa.generation();
        self.clear(false, teacher, meter)
    }

    #[cold]
    fn make_room(&mut self, teacher: &mut impl Teacher, meter: &mut Meter) -> Metered {
        self.has_grown = false;
        let used = self.states.used_bytes() + 4 * size_of::<Slot>() * self.len + teacher.used_bytes();
        if used > self.capacity { self.clear(true, teacher, meter) } else { Ok(()) }
    }

    fn clear(&mut self, is_full: bool, teacher: &mut impl Teacher, meter: &mut Meter) -> Metered {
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
        (self.len, self.steps_read) = (0, 0);
        self.live = self.add_key(false, meter)?;
        Ok(())
    }

    /// Reads at most [`BATCH`] steps, from the last to the first, and returns in that order the
    /// indexes of those that have an [action](Self::action). The actions of earlier batches may be forgotten.
    #[inline(always)]
    pub fn read<T: Teacher>(
        &mut self,
        steps: &[Step],
        dfa: &Dfa,
        teacher: &mut T,
        meter: &mut Meter,
    ) -> Metered<impl Iterator<Item = usize> + use<T>> {
        if self.has_grown {
            self.make_room(teacher, meter)?;
        }
        self.steps_read += steps.len();
        // A mispredicted branch costs less than a look-up in a table that is not in the processor's cache.
        let skips = T::WAKES_ON_ACCEPT
            && (self.slots.len() > LARGE || self.direct_fills > 0 || steps[0] & DIRECT != 0);
        let read = if skips { read_known::<true> } else { read_known::<false> };
        let (mut unread, mut acting) = (steps.len().min(BATCH), 0);
        loop {
            (self.live, unread, acting) =
                read(&self.slots, self.live, &steps[..unread], &mut self.actions, acting);
            let Some(index) = unread.checked_sub(1) else { return Ok(ones_descending(acting)) };
            self.actions[index] = self.probe(steps[index], dfa, teacher, meter)?;
            (unread, acting) = (index, acting << 1 | u64::from(self.actions[index] != NO_ACTION));
        }
    }

    #[inline]
    pub fn action(&self, index: usize) -> u32 {
        self.actions[index % BATCH]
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
        let slot = &self.slots[home(self.live, step) & (self.slots.len() - 1)];
        if (slot.live, slot.step) != (self.live, step) {
            return self.probe(step, dfa, teacher, meter);
        }
        self.live = slot.next;
        Ok(slot.action)
    }

    #[inline(never)]
    fn probe(
        &mut self,
        step: Step,
        dfa: &Dfa,
        teacher: &mut impl Teacher,
        meter: &mut Meter,
    ) -> Metered<u32> {
        let is_direct = step & DIRECT != 0 || self.direct_fills > 0;
        let mut slot = if is_direct { VACANT } else { self.slots[self.find(self.live, step)] };
        if slot.step != VACANT.step {
            self.live = slot.next;
            return Ok(slot.action);
        }
        slot = Slot { live: self.live, step, next: self.live, action: NO_ACTION };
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
            for &slot in old.iter().filter(|slot| slot.step != VACANT.step) {
                let index = self.find(slot.live, slot.step);
                self.slots[index] = slot;
            }
            meter.free(old);
        }
        let index = self.find(slot.live, slot.step);
        self.slots[index] = slot;
        Ok(())
    }

    /// The slot that holds a transition, or the vacant one where it belongs.
    fn find(&self, live: Live, step: Step) -> usize {
        // Rows are dense in places, so a second try is made far away.
        let hop = ((live ^ step).wrapping_mul(SCATTER) >> 8 | 1) as usize;
        let mut index = home(live, step);
        loop {
            index &= self.slots.len() - 1;
            let slot = &self.slots[index];
            if (slot.live, slot.step) == (live, step) || slot.step == VACANT.step {
                return index;
            }
            index += hop;
        }
    }
}

#[inline]
fn home(live: Live, step: Step) -> usize {
    live.wrapping_add(step / STEP_UNIT) as usize
}

/// Reads `steps` backward while each is in its first slot, with no branch on the actions. Returns
/// the state, the number of steps left, and `acting` with a bit shifted in for each step read.
#[inline(never)]
fn read_known<const SKIPS: bool>(
    slots: &[Slot],
    mut live: Live,
    steps: &[Step],
    actions: &mut [u32; BATCH],
    mut acting: u64,
) -> (Live, usize, u64) {
    let Some(mask) = slots.len().checked_sub(1) else { return (live, steps.len(), acting) };
    let actions = &mut actions[..steps.len()];
    let mut unread = steps.len();
    while unread > 0 {
        let step = steps[unread - 1];
        if SKIPS && live == NOTHING_LIVE && step & ACCEPTS == 0 {
            (unread, acting) = (unread - 1, 2 * acting);
            continue;
        }
        let slot = &slots[home(live, step) & mask];
        if slot.live != live || slot.step != step {
            break;
        }
        unread -= 1;
        (live, actions[unread]) = (slot.next, slot.action);
        acting = 2 * acting + u64::from(slot.action != NO_ACTION);
    }
    (live, unread, acting)
}
