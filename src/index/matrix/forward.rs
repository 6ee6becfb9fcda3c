//! The forward automaton: a lazy DFA whose states are the sets of machine states that runs can be in.
//!
//! A transition reads a symbol and one more bit, which says whether a new run starts before the letter. So a row of the
//! table has two slots for each symbol, and starts cost the same however dense they are.
//!
//! Where a run meets a look-around, the letter does not tell the transition. The look-arounds are then decided on the
//! text, and the transition is *guarded*: it is remembered outside the table, under a key that names the look-arounds
//! that held.
//!
//! Each transition has a number, its [`Note`], which the forward pass writes into the trace. From the note, the
//! backward pass recovers all that the forward pass knew at a position, so the trace needs only one `u32` there.

use super::cache::{Cache, Clearing};
use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, FreeMove, LookSet, Machine, SIDES, START, Side, Symbol};
use crate::syntax::NodeId;
use crate::util::{Interner, Meter, Metered, Stop};

/// Where a state's row begins in the table, so that a look-up needs no multiplication. In direct mode
/// the table is empty, and this is the state's plain number.
pub(super) type State = u32;

/// The number of a transition, counted from 1, above two bits of flags. A note has a meaning only within
/// one [generation](Forward::generation).
pub(super) type Note = u32;

/// The flag of a note before whose letter a run accepts.
pub(super) const ACCEPTS: Note = 1;
/// The flag of a note after which no run is alive.
pub(super) const IDLES: Note = 2;
pub(super) const FLAG_BITS: u32 = 2;
/// Stands in a trace for each byte of a letter but the first.
pub(super) const PADDING: Note = 0;
/// Stands in a table for a transition that has not been worked out.
pub(super) const UNKNOWN: Note = Note::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub next: State,
    pub note: Note,
}

/// The state that a transition leaves, by its number in the cache, and what the transition reads.
#[derive(Clone, Copy, Debug)]
struct Origin {
    state: u32,
    symbol: Symbol,
    starts: bool,
    /// If a run met a look-around, the number of the transition's key in [`Forward::guarded_keys`].
    guarded: Option<u32>,
}

/// What a [`Note`] says about its position.
pub(super) struct NoteView<'a> {
    /// The states in which runs arrive at the position, sorted.
    pub states: &'a [StateId],
    /// Whether a new run starts at the position.
    pub starts: bool,
    /// The symbol of the letter after the position.
    pub symbol: Symbol,
    /// The assertions that hold at the position.
    holding: LookSet,
    /// The look-arounds that runs met at the position and that held, sorted.
    held: &'a [NodeId],
}

impl NoteView<'_> {
    #[inline]
    pub fn allows(&self, free: &FreeMove) -> bool {
        free.is_allowed(self.holding, |id| self.held.binary_search(&id).is_ok())
    }
}

/// How many numbers a key in [`Forward::guarded_keys`] has before its look-arounds.
const GUARDED_HEADER: usize = 3;

#[derive(Debug)]
pub(super) struct Forward {
    /// A state's key is the [`Side`] that assertions see behind the position, and then the sorted machine states.
    pub cache: Cache,
    table: Vec<Transition>,
    row_len: usize,
    /// The transitions on which a run met a look-around. Each key is a state, a symbol, whether a run starts, and then
    /// the look-arounds that held.
    guarded_keys: Interner,
    guarded: Vec<Transition>,
    /// The origin of each note.
    origins: Vec<Origin>,
    /// For each side, the state with no runs.
    idle_states: [Option<State>; SIDES],
    generation: u64,
    closure: Closure,
    /// Room for the key of a transition's target.
    next_key: Vec<u32>,
}

impl Forward {
    pub fn new(machine: &Machine) -> Self {
        let (row_len, closure) = (2 * machine.alphabet.len(), Closure::new(machine));
        let (cache, table, guarded_keys, guarded, origins, idle_states, generation, next_key) =
            Default::default();
        Self {
            cache,
            table,
            row_len,
            guarded_keys,
            guarded,
            origins,
            idle_states,
            generation,
            closure,
            next_key,
        }
    }

    /// The number of times that the cache has been cleared.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn is_full(&self) -> bool {
        let guarded = self.guarded_keys.used_bytes() + size_of_val(&self.guarded[..]);
        self.cache.is_full(guarded + size_of_val(&self.table[..]) + size_of_val(&self.origins[..]))
    }

    /// Makes every state and note void. A state can be carried across by its [key](Self::key).
    pub fn clear(&mut self, clearing: Clearing) {
        self.cache.clear(clearing);
        self.table.clear();
        self.guarded_keys.clear();
        self.guarded.clear();
        self.origins.clear();
        self.idle_states = [None; SIDES];
        self.generation += 1;
    }

    pub fn key(&self, state: State) -> &[u32] {
        self.cache.key(self.number(state))
    }

    pub fn state_of_key(&mut self, key: &[u32], meter: &mut Meter) -> Metered<State> {
        let number = self.cache.add(key, meter)?;
        self.state_of_number(number, meter)
    }

    /// The state with no runs, at a position that has `side` behind it.
    #[inline]
    pub fn idle_state(&mut self, side: Side, meter: &mut Meter) -> Metered<State> {
        if let Some(state) = self.idle_states[usize::from(side)] {
            return Ok(state);
        }
        let state = self.state_of_key(&[side.into()], meter)?;
        self.idle_states[usize::from(side)] = Some(state);
        Ok(state)
    }

    /// The transition from `state`, if it is remembered. The stand-in symbol of a byte that is no letter by
    /// itself lies past the table, and so gives `None`.
    #[inline(always)]
    pub fn known(&self, state: State, symbol: Symbol, starts: bool) -> Option<Transition> {
        let transition = self.table.get(usize::try_from(slot(state, symbol, starts)).ok()?)?;
        (transition.note != UNKNOWN).then_some(*transition)
    }

    /// Works out the transition from `state` at an offset of a document, and remembers it unless the mode is direct.
    #[inline(never)]
    pub fn work_out(
        &mut self,
        machine: &Machine,
        (state, symbol, starts): (State, Symbol, bool),
        place: (&[u8], usize),
        meter: &mut Meter,
    ) -> Metered<Transition> {
        let mut origin = Origin { state: self.number(state), symbol, starts, guarded: None };
        if machine.has_look_arounds {
            origin.guarded = self.decide_look_arounds(machine, origin, place, meter)?;
        }
        if let Some(&known) = origin.guarded.and_then(|number| self.guarded.get(number as usize)) {
            return Ok(known);
        }
        self.cache.count_miss();
        meter.push(&mut self.origins, origin)?;
        if self.origins.len() >= (UNKNOWN >> FLAG_BITS) as usize {
            return Err(Stop::TableFull);
        }
        let accepts = self.find_next_key(machine, origin, meter)?;
        let note = (self.origins.len() as Note) << FLAG_BITS
            | if accepts { ACCEPTS } else { 0 }
            | if self.next_key.len() == 1 { IDLES } else { 0 };

        let number = self.cache.add(&self.next_key, meter)?;
        let transition = Transition { next: self.state_of_number(number, meter)?, note };
        if origin.guarded.is_some() {
            meter.push(&mut self.guarded, transition)?;
        } else if !self.cache.is_direct() {
            self.table[slot(state, symbol, starts) as usize] = transition;
        }
        Ok(transition)
    }

    /// The number of the transition's key among the guarded ones, if a run meets a look-around.
    fn decide_look_arounds(
        &mut self,
        machine: &Machine,
        origin: Origin,
        (document, offset): (&[u8], usize),
        meter: &mut Meter,
    ) -> Metered<Option<u32>> {
        let NoteView { states, starts, holding, .. } = origin.view(machine, &self.cache, &self.guarded_keys);
        let (key, mut has_met_any, mut work) = (&mut self.next_key, false, states.len());
        key.clear();
        key.extend::<[u32; GUARDED_HEADER]>([origin.state, origin.symbol, starts.into()]);
        let roots = states.iter().copied().filter(|&state| !machine.free.has_none(state));
        self.closure.of(machine, roots.chain(starts.then_some(START)), |free| {
            free.is_allowed(holding, |id| {
                let holds = machine.look_around_holds(id, document, offset, &mut work);
                key.extend(holds.then_some(id));
                has_met_any = true;
                holds
            })
        });
        meter.spend(work)?;
        key[GUARDED_HEADER..].sort_unstable();
        has_met_any.then(|| self.guarded_keys.intern(key, meter)).transpose()
    }

    /// `note` must not be [`PADDING`].
    #[inline]
    pub fn view(&self, machine: &Machine, note: Note) -> NoteView<'_> {
        self.origins[(note >> FLAG_BITS) as usize - 1].view(machine, &self.cache, &self.guarded_keys)
    }

    /// Moves every run over the letter, into `next_key`. Returns whether a run accepts before the letter.
    fn find_next_key(&mut self, machine: &Machine, origin: Origin, meter: &mut Meter) -> Metered<bool> {
        let note @ NoteView { states, starts, symbol, .. } =
            origin.view(machine, &self.cache, &self.guarded_keys);
        let targets = &mut self.next_key;
        targets.clear();
        // Most states of a large set have no free move, and are quicker to read without a closure.
        let (mut accepts, mut has_free_moves, mut work) = (false, false, states.len() + 16);
        for &state in states {
            if machine.free.has_none(state) {
                accepts |= state == ACCEPT;
                machine.read(state, symbol, |target| {
                    // All states of an unrolled repeat lead to its exit. Leaving out the duplicates keeps the targets
                    // nearly sorted.
                    if targets.first() != Some(&target) {
                        targets.push(target);
                    }
                });
            } else {
                has_free_moves = true;
            }
        }
        if has_free_moves || starts {
            let roots = states.iter().copied().filter(|&state| !machine.free.has_none(state));
            let roots = roots.chain(starts.then_some(START));
            let reached = self.closure.of(machine, roots, |free| note.allows(free));
            for &state in reached.members() {
                machine.read(state, symbol, |target| targets.push(target));
            }
            accepts |= reached.contains(ACCEPT);
            work += reached.members().len();
        }
        meter.spend(work + targets.len())?;
        targets.sort_unstable();
        targets.dedup();
        targets.insert(0, machine.alphabet.side_after(symbol).into());
        Ok(accepts)
    }

    fn number(&self, state: State) -> u32 {
        if self.cache.is_direct() { state } else { state / self.row_len as u32 }
    }

    /// Adds a row for the state if it needs one.
    fn state_of_number(&mut self, number: u32, meter: &mut Meter) -> Metered<State> {
        if self.cache.is_direct() {
            return Ok(number);
        }
        let end = (number + 1).checked_mul(self.row_len as u32).ok_or(Stop::TableFull)?;
        meter.lengthen(&mut self.table, end as usize, Transition { next: 0, note: UNKNOWN })?;
        Ok(end - self.row_len as u32)
    }
}

impl Origin {
    #[inline]
    fn view<'a>(self, machine: &Machine, cache: &'a Cache, guarded_keys: &'a Interner) -> NoteView<'a> {
        let key = cache.key(self.state);
        let holding = machine.alphabet.holding(key[0] as Side, self.symbol);
        let held = self.guarded.map_or(&[][..], |number| &guarded_keys.get(number)[GUARDED_HEADER..]);
        NoteView { states: &key[1..], starts: self.starts, symbol: self.symbol, holding, held }
    }
}

/// Where a transition lies in the table.
#[inline(always)]
fn slot(state: State, symbol: Symbol, starts: bool) -> u64 {
    u64::from(state) + 2 * u64::from(symbol) + u64::from(starts)
}
