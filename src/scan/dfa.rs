//! The lazy DFA whose states are the sets of machine states that runs can be in.
//!
//! A state is a row of a table, and a transition is worked out the first time it is taken. When
//! the table is full it is cleared. If it filled without being of use, states are for a while
//! neither looked up nor given rows: the sets are then stepped directly.
//!
//! Runs that wait in a counted gap are not part of the state: see [`Counter`](super::counter).

use std::sync::Arc;

use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, LookSet, Machine, SIDES, START, Side, Symbol};
use crate::util::{Interner, Meter, Metered, Stop};

/// The number of a transition, shifted past the flags below. It is what a trace records.
pub(crate) type Step = u32;

/// A run accepts before the letter.
pub(crate) const ACCEPTS: Step = 1;
/// The letter enters a counted gap.
pub(super) const ENTERS: Step = 2;
/// No run is left after the letter, and none starts unasked.
pub(super) const IDLES: Step = 4;
/// The transition is in no table, so its number will not be seen again.
pub(crate) const DIRECT: Step = 8;
const FLAG_BITS: u32 = 4;
/// The distance between the steps of successive transitions.
pub(crate) const STEP_UNIT: Step = 1 << FLAG_BITS;
/// Steps are below this, which leaves other numbers for callers' own use.
pub(crate) const STEP_LIMIT: Step = 1 << 30;
/// Stands in a trace for each byte of a letter but the first.
pub(crate) const PADDING: Step = 0;
pub(super) const UNKNOWN: Step = Step::MAX;

/// The first word of a state holds the [`Side`] behind it, and these.
const STARTS_ONCE: u32 = 1 << 8;
const STARTS_ALWAYS: u32 = 1 << 9;

/// The row that all states without one share.
pub(super) const DIRECT_ROW: u32 = 0;
const NO_COUNTER: u32 = u32::MAX;
/// The times that the cache fills in direct mode before tables are tried again.
const DIRECT_FILLS: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub next: u32,
    pub step: Step,
}

/// A change of state that reads no letter.
#[derive(Clone, Copy, Debug)]
pub(super) enum Command {
    StartOnce,
    StartAlways,
    StopStarting,
    /// A run leaves the gap of this counter.
    Exit(u32),
}

#[derive(Clone, Copy, Debug, Default)]
struct Transition {
    state: u32,
    symbol: Symbol,
    /// A range of `Dfa::entered`.
    entered: (u32, u32),
}

/// What a [`Step`] stands for.
pub(crate) struct StepView<'a> {
    /// The states that runs are in before it, sorted.
    pub states: &'a [StateId],
    /// Whether a run starts before it too.
    pub starts: bool,
    pub symbol: Symbol,
    pub holding: LookSet,
}

#[derive(Debug)]
pub(crate) struct Dfa {
    machine: Arc<Machine>,
    /// For each machine state, the counter that takes the runs that enter it.
    counter_of: Vec<u32>,
    /// For each counter, the state that its runs leave to.
    exits: Vec<StateId>,
    /// A row has a column for each symbol, one whose `next` is the state's number, and one for
    /// each command.
    pub(super) table: Vec<Entry>,
    symbols: u32,
    states: Interner,
    rows: Vec<u32>,
    idle_rows: [Option<u32>; SIDES],
    transitions: Vec<Transition>,
    entered: Vec<u32>,
    /// Changes whenever steps lose their meaning.
    generation: u64,
    direct_fills: u32,
    /// The letters read since the cache was cleared.
    pub(super) letters_read: usize,
    pub(super) closure: Closure,
    key: Vec<u32>,
}

impl Dfa {
    pub(super) fn new(machine: Arc<Machine>) -> Self {
        Self {
            counter_of: vec![NO_COUNTER; machine.state_count()],
            exits: Vec::new(),
            table: Vec::new(),
            symbols: machine.alphabet.len() as u32,
            states: Interner::default(),
            rows: Vec::new(),
            idle_rows: [None; SIDES],
            transitions: Vec::new(),
            entered: Vec::new(),
            generation: 0,
            direct_fills: 0,
            letters_read: 0,
            closure: Closure::new(&machine),
            key: Vec::new(),
            machine,
        }
    }

    /// Hands the runs in these gaps to counters, numbered in order, and clears the cache.
    pub(super) fn count_gaps(&mut self, gaps: &[u32], meter: &mut Meter) -> Metered {
        self.counter_of.fill(NO_COUNTER);
        self.exits.clear();
        for (counter, &gap) in gaps.iter().enumerate() {
            let gap = &self.machine.gaps[gap as usize];
            self.counter_of[gap.state as usize] = counter as u32;
            self.exits.push(gap.exit);
        }
        self.clear(meter)
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    #[inline]
    pub fn view(&self, step: Step) -> StepView<'_> {
        let Transition { state, symbol, .. } = self.transitions[(step >> FLAG_BITS) as usize];
        self.view_of(state, symbol)
    }

    fn view_of(&self, state: u32, symbol: Symbol) -> StepView<'_> {
        let key = self.states.get(state);
        let holding = self.machine.alphabet.holding(key[0] as Side, symbol);
        StepView { states: &key[1..], starts: key[0] & (STARTS_ONCE | STARTS_ALWAYS) != 0, symbol, holding }
    }

    /// Where the counters that `step` enters are listed, for [`entered`](Self::entered).
    #[inline]
    pub(super) fn entered_range(&self, step: Step) -> std::ops::Range<u32> {
        let (start, end) = self.transitions[(step >> FLAG_BITS) as usize].entered;
        start..end
    }

    #[inline]
    pub(super) fn entered(&self, index: u32) -> u32 {
        self.entered[index as usize]
    }

    pub(super) fn used_bytes(&self) -> usize {
        size_of_val(&self.table[..])
            + size_of_val(&self.transitions[..])
            + 4 * self.entered.len()
            + self.states.used_bytes()
    }

    /// Whether most letters since the cache was cleared needed a new transition.
    pub(super) fn is_thrashing(&self) -> bool {
        self.letters_read < 3 * self.transitions.len()
    }

    /// Clears a cache that is full, and picks the mode to fill it in next.
    pub(super) fn make_room(&mut self, meter: &mut Meter) -> Metered {
        self.direct_fills = match self.direct_fills {
            0 if self.is_thrashing() => DIRECT_FILLS,
            fills => fills.saturating_sub(1),
        };
        self.clear(meter)
    }

    fn clear(&mut self, meter: &mut Meter) -> Metered {
        self.generation += 1;
        self.letters_read = 0;
        self.table.clear();
        self.states.clear();
        self.rows.clear();
        self.entered.clear();
        self.idle_rows = [None; SIDES];
        meter.refill(&mut self.transitions, 1, Transition::default())?;
        self.add_row(meter).map(drop)
    }

    /// What identifies the state of `row` once the cache is cleared.
    pub(super) fn key(&self, row: u32) -> &[u32] {
        self.states.get(self.state_of(row))
    }

    pub(super) fn row_of_key(&mut self, key: &[u32], meter: &mut Meter) -> Metered<u32> {
        self.key.clear();
        self.key.extend(key);
        self.add_key(meter)
    }

    /// The state with no runs, after `side`.
    #[inline]
    pub(super) fn idle_row(&mut self, side: Side, meter: &mut Meter) -> Metered<u32> {
        if let Some(row) = self.idle_rows[usize::from(side)] {
            return Ok(row);
        }
        let row = self.row_of_key(&[side.into()], meter)?;
        self.idle_rows[usize::from(side)] = (row != DIRECT_ROW).then_some(row);
        Ok(row)
    }

    #[inline]
    pub(super) fn apply(&mut self, row: u32, command: Command, meter: &mut Meter) -> Metered<u32> {
        let column = match command {
            Command::StartOnce => 1,
            Command::StartAlways => 2,
            Command::StopStarting => 3,
            Command::Exit(counter) => 4 + counter,
        };
        match self.table[(row + self.symbols + column) as usize] {
            Entry { step: UNKNOWN, .. } => self.learn_command(row, self.symbols + column, command, meter),
            Entry { next, .. } => Ok(next),
        }
    }

    #[cold]
    fn learn_command(&mut self, row: u32, column: u32, command: Command, meter: &mut Meter) -> Metered<u32> {
        self.key.clear();
        self.key.extend(self.states.get(self.state_of(row)));
        match command {
            Command::StartOnce => self.key[0] |= STARTS_ONCE,
            Command::StartAlways => self.key[0] |= STARTS_ALWAYS,
            Command::StopStarting => self.key[0] &= !STARTS_ALWAYS,
            Command::Exit(counter) => {
                let exit = self.exits[counter as usize];
                if let Err(index) = self.key[1..].binary_search(&exit) {
                    self.key.insert(1 + index, exit);
                }
            }
        }
        meter.spend(self.key.len())?;
        let next = self.add_key(meter)?;
        self.remember(row, column, Entry { next, step: PADDING });
        Ok(next)
    }

    /// Works out the transition from `row` on `symbol`.
    #[inline(never)]
    pub(super) fn learn(&mut self, row: u32, symbol: Symbol, meter: &mut Meter) -> Metered<Entry> {
        let state = self.state_of(row);
        let machine = &*self.machine;
        let key = self.states.get(state);
        let holding = machine.alphabet.holding(key[0] as Side, symbol);
        let targets = &mut self.key;
        targets.clear();
        // Most states of a large set have no free move, and need no closure.
        let (mut accepts, mut has_free_moves, mut work) = (false, false, key.len() + 16);
        for &state in &key[1..] {
            if machine.free.has_none(state) {
                accepts |= state == ACCEPT;
                machine.read(state, symbol, |target| add(targets, target));
            } else {
                has_free_moves = true;
            }
        }
        let start = (key[0] & (STARTS_ONCE | STARTS_ALWAYS) != 0).then_some(START);
        if has_free_moves || start.is_some() {
            let roots = key[1..].iter().copied().filter(|&state| !machine.free.has_none(state)).chain(start);
            let reached = self.closure.of(machine, roots, |free| free.is_allowed(holding));
            for &state in reached.members() {
                machine.read(state, symbol, |target| targets.push(target));
            }
            accepts |= reached.contains(ACCEPT);
            work += reached.members().len();
        }
        meter.spend(work + targets.len())?;

        targets.sort_unstable();
        targets.dedup();
        let first_entered = self.entered.len() as u32;
        if !self.exits.is_empty() {
            meter.reserve(&mut self.entered, self.exits.len())?;
            let counted =
                targets.extract_if(.., |&mut target| self.counter_of[target as usize] != NO_COUNTER);
            self.entered.extend(counted.map(|target| self.counter_of[target as usize]));
        }
        targets.insert(0, key[0] & STARTS_ALWAYS | u32::from(machine.alphabet.side_after(symbol)));
        let entered = (first_entered, self.entered.len() as u32);

        let flag = |holds: bool, flag: Step| if holds { flag } else { 0 };
        let mut step = (self.transitions.len() as Step) << FLAG_BITS
            | flag(accepts, ACCEPTS)
            | flag(entered.0 < entered.1, ENTERS)
            | flag(self.key.len() == 1 && self.key[0] & STARTS_ALWAYS == 0, IDLES);
        if step >= STEP_LIMIT {
            return Err(Stop::TableFull);
        }
        meter.push(&mut self.transitions, Transition { state, symbol, entered })?;
        let next = self.add_key(meter)?;
        step |= flag(!self.remember(row, symbol, Entry { next, step }), DIRECT);
        Ok(Entry { next, step })
    }

    /// Returns `false` if the entry cannot be kept.
    fn remember(&mut self, row: u32, column: u32, entry: Entry) -> bool {
        let has_rows = row != DIRECT_ROW && entry.next != DIRECT_ROW;
        if has_rows {
            self.table[(row + column) as usize] = entry;
        }
        has_rows
    }

    fn state_of(&self, row: u32) -> u32 {
        self.table[(row + self.symbols) as usize].next
    }

    /// The row of the state in `key`.
    #[inline]
    fn add_key(&mut self, meter: &mut Meter) -> Metered<u32> {
        let is_direct = self.direct_fills > 0;
        let state = if is_direct {
            self.states.append(&self.key, meter)?
        } else {
            self.states.intern(&self.key, meter)?
        };
        if state as usize == self.rows.len() {
            let row = if is_direct { DIRECT_ROW } else { self.add_row(meter)? };
            meter.push(&mut self.rows, row)?;
        }
        let row = self.rows[state as usize];
        self.table[(row + self.symbols) as usize].next = state;
        Ok(row)
    }

    fn add_row(&mut self, meter: &mut Meter) -> Metered<u32> {
        let row = self.table.len();
        let end = row + self.symbols as usize + 4 + self.exits.len();
        u32::try_from(end).map_err(|_| Stop::TableFull)?;
        meter.lengthen(&mut self.table, end, Entry { next: 0, step: UNKNOWN })?;
        Ok(row as u32)
    }
}

/// The states of an unrolled repeat all lead to its exit, which so comes up again and again.
#[inline(always)]
fn add(targets: &mut Vec<StateId>, target: StateId) {
    if targets.first() != Some(&target) {
        targets.push(target);
    }
}
