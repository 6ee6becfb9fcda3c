//! Goes back from the hits of a cut to the positions where their runs may have started.
//!
//! It is a lazy DFA over the reversed part of the machine before the cut. It accepts too much: it
//! ignores assertions and lower bounds, and all gaps share one deadline.

use std::ops::Range;

use crate::automaton::machine::{Alphabet, ByState, Machine, START, StateSet, Symbol};
use crate::automaton::{ClassId, StateId};
use crate::util::{Interner, Meter, Metered};

/// A state of the DFA is the offset of its row, shifted past these flags.
const HAS_START: u32 = 1;
const HAS_NEW_GAP: u32 = 2;
const IS_EMPTY: u32 = 4;
const FLAG_BITS: u32 = 3;
const UNKNOWN: u32 = u32::MAX;
const EMPTY: u32 = IS_EMPTY;

/// The columns that follow the symbols'.
const ADD_CUT: u32 = 0;
const ADD_ALL: u32 = 1;
const END_GAPS: u32 = 2;
const COMMANDS: u32 = 3;

#[derive(Debug)]
pub(super) struct Reverse {
    cut: Vec<StateId>,
    /// The states that a run can be in until it meets the cut.
    all: Vec<StateId>,
    letters: ByState<(ClassId, StateId)>,
    free: ByState<StateId>,
    /// The state and the exit of each gap that has an upper bound.
    bounded_gaps: Vec<(StateId, StateId)>,
    /// The most letters that such a gap takes.
    longest_gap: u64,
    symbols: u32,
    table: Vec<u32>,
    sets: Interner,
    capacity: usize,
    misses: usize,
    next: StateSet,
    sorted: Vec<StateId>,
}

impl Reverse {
    pub fn new(machine: &Machine, cut: Vec<StateId>, capacity: usize) -> Self {
        let mut all = StateSet::new(machine);
        for &state in cut.iter().chain(&[START]) {
            all.insert(state);
        }
        let (mut letters, mut free) = (Vec::new(), Vec::new());
        let mut done = cut.len();
        while let Some(&state) = all.members().get(done) {
            letters.extend(
                machine.letters.of(state).iter().map(|letter| (letter.target, (letter.class, state))),
            );
            free.extend(machine.free.of(state).iter().map(|free| (free.target, state)));
            for target in machine.successors(state) {
                all.insert(target);
            }
            done += 1;
        }
        let bounded = || machine.gaps.iter().filter(|gap| gap.max.is_some() && all.contains(gap.state));
        Self {
            cut,
            all: all.members().to_vec(),
            letters: ByState::new(machine.state_count(), letters),
            free: ByState::new(machine.state_count(), free),
            bounded_gaps: bounded().map(|gap| (gap.state, gap.exit)).collect(),
            longest_gap: bounded().filter_map(|gap| gap.max).max().map_or(0, |max| max + 1),
            symbols: machine.alphabet.len() as u32,
            table: Vec::new(),
            sets: Interner::default(),
            capacity,
            misses: 0,
            next: StateSet::new(machine),
            sorted: Vec::new(),
        }
    }

    pub fn free(self, meter: &mut Meter) {
        meter.held -= self.sets.allocated_bytes();
        meter.free(self.table);
    }

    /// Appends, in descending order, the positions of `chunk` from which a run may meet the cut at
    /// one of `hits` or after the chunk. Returns `false` after more than `most` misses of the DFA.
    #[expect(clippy::too_many_arguments, reason = "the hot loop keeps each in a register")]
    pub fn find_starts(
        &mut self,
        alphabet: &Alphabet,
        document: &[u8],
        chunk: Range<usize>,
        mut hits: &[usize],
        most: usize,
        starts: &mut Vec<usize>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        if self.table.is_empty() {
            self.clear(meter)?;
        }
        self.misses = 0;
        let mut position = chunk.end;
        let mut state = EMPTY;
        // The letters that the bounded gaps may still take.
        let mut patience = self.longest_gap;
        if position <= document.len() {
            state = self.follow(alphabet, EMPTY, self.symbols + ADD_ALL, meter)?;
        }
        loop {
            if state & IS_EMPTY == 0 {
                let stop = hits.last().copied().unwrap_or(chunk.start);
                while position > stop && state & IS_EMPTY == 0 {
                    if state & HAS_START != 0 && position < chunk.end {
                        starts.push(position);
                    }
                    patience = if state & HAS_NEW_GAP != 0 { self.longest_gap } else { patience };
                    if patience == 0 {
                        state = self.follow(alphabet, state, self.symbols + END_GAPS, meter)?;
                    }
                    patience = patience.wrapping_sub(1);
                    let (symbol, len) = alphabet.symbol_before(document, position);
                    state = self.follow(alphabet, state, symbol, meter)?;
                    position -= len;
                }
            }
            if self.misses > most {
                return Ok(false);
            }
            let Some((&hit, earlier)) = hits.split_last() else { break };
            hits = earlier;
            if state & IS_EMPTY != 0 && alphabet.position_from(document, hit) == hit {
                position = hit;
            }
            if position == hit {
                state = self.follow(alphabet, state, self.symbols + ADD_CUT, meter)?;
            }
        }
        if state & HAS_START != 0 && position < chunk.end {
            starts.push(position);
        }
        Ok(true)
    }

    #[inline]
    fn follow(&mut self, alphabet: &Alphabet, state: u32, column: u32, meter: &mut Meter) -> Metered<u32> {
        match self.table[((state >> FLAG_BITS) + column) as usize] {
            UNKNOWN => self.learn(alphabet, state, column, meter),
            next => Ok(next),
        }
    }

    #[cold]
    fn learn(&mut self, alphabet: &Alphabet, state: u32, column: Symbol, meter: &mut Meter) -> Metered<u32> {
        let row = state >> FLAG_BITS;
        let set = self.sets.get(row / (self.symbols + COMMANDS));
        self.sorted.clear();
        match column.checked_sub(self.symbols) {
            Some(ADD_CUT) => self.sorted.extend(set.iter().chain(&self.cut)),
            Some(ADD_ALL) => self.sorted.extend(&self.all),
            Some(_) => self
                .sorted
                .extend(set.iter().filter(|&&state| self.bounded_gaps.iter().all(|gap| gap.0 != state))),
            None => {
                let moves = set.iter().flat_map(|&state| self.letters.of(state));
                self.sorted.extend(
                    moves.filter(|(class, _)| alphabet.contains(*class, column)).map(|(_, source)| source),
                );
            }
        }
        self.next.clear();
        while let Some(state) = self.sorted.pop() {
            if self.next.insert(state) {
                self.sorted.extend(self.free.of(state));
            }
        }
        self.misses += 1;
        meter.spend(set.len() + self.next.members().len() + 16)?;

        let is_full = self.sets.used_bytes() + 4 * self.table.len() > self.capacity;
        if is_full {
            self.clear(meter)?;
        }
        self.sorted.extend(self.next.members());
        self.sorted.sort_unstable();
        let flag = |holds: bool, flag: u32| if holds { flag } else { 0 };
        let next = self.add_sorted(meter)? << FLAG_BITS
            | flag(self.next.contains(START), HAS_START)
            | flag(self.bounded_gaps.iter().any(|gap| self.next.contains(gap.1)), HAS_NEW_GAP)
            | flag(self.sorted.is_empty(), IS_EMPTY);
        if !is_full {
            self.table[(row + column) as usize] = next;
        }
        Ok(next)
    }

    /// The row of the set in `sorted`.
    fn add_sorted(&mut self, meter: &mut Meter) -> Metered<u32> {
        let stride = self.symbols + COMMANDS;
        let row = self.sets.intern(&self.sorted, meter)? * stride;
        meter.lengthen(&mut self.table, (row + stride) as usize, UNKNOWN)?;
        Ok(row)
    }

    /// Leaves only the empty set, in the first row.
    fn clear(&mut self, meter: &mut Meter) -> Metered {
        self.sets.clear();
        self.table.clear();
        self.sorted.clear();
        self.add_sorted(meter).map(drop)
    }
}
