//! The runs that wait in one gap, kept as times instead of as states.
//!
//! A counter has a clock that counts letters. A run that enters at time `t` may leave from
//! `t + min` to `t + max`, and such windows merge where they meet. The clock is moved only when a
//! run enters or a filter finds a place to leave, so the letters between cost one vector test for
//! their class.

use std::sync::Arc;

use super::filter::{Finder, Model};
use super::vector::ByteTable;
use crate::automaton::machine::{Alphabet, Closure, Gap, WIDE};
use crate::util::{Meter, Metered, Queue};

/// How far ahead of its clock a counter looks.
const HORIZON: u64 = 4000;

/// The first and the last time at which a run may leave.
type Window = (u64, u64);

#[derive(Debug)]
pub(super) struct Counter {
    pub gap: Gap,
    /// The gap's number in its machine.
    pub number: u32,
    /// Made when the first run enters.
    filters: Option<Box<Filters>>,
    /// For each remainder of the time by the stride.
    windows: Vec<Queue<Window>>,
    clock: Clock,
    /// The bytes from the clock up to here are each a letter of the class.
    plain_end: usize,
    /// The next offset at which the counter must be polled.
    pub due: usize,
    due_is_hit: bool,
    /// Whether the sweep polls it. It may have run out since.
    pub is_active: bool,
}

#[derive(Debug)]
struct Filters {
    exits: Finder,
    plain_bytes: ByteTable,
}

#[derive(Clone, Copy, Debug, Default)]
struct Clock {
    position: usize,
    /// The letters read since the gap was last empty.
    time: u64,
    deadline: u64,
}

impl Clock {
    /// An offset by which the deadline has passed, however long the letters are.
    #[inline]
    fn expiry(&self) -> usize {
        let bytes = (self.deadline - self.time).saturating_mul(4).saturating_add(1);
        self.position.saturating_add(bytes.try_into().unwrap_or(usize::MAX))
    }
}

/// An active counter as it stood at the start of a block.
#[derive(Debug)]
pub(super) struct Snapshot {
    clock: Clock,
    pub windows: Vec<Window>,
}

impl Counter {
    pub fn new(gap: Gap, number: u32) -> Self {
        Self {
            gap,
            number,
            filters: None,
            windows: (0..gap.stride).map(|_| Queue::default()).collect(),
            clock: Clock::default(),
            plain_end: 0,
            due: 0,
            due_is_hit: false,
            is_active: false,
        }
    }

    pub fn free(self, meter: &mut Meter) {
        meter.held -= self.filters.map_or(0, |_| FILTER_BYTES);
        self.windows.into_iter().for_each(|queue| queue.free(meter));
    }

    /// Forgets its runs, and what it has seen of the document.
    pub fn reset(&mut self) {
        self.is_active = false;
        self.plain_end = 0;
        if let Some(filters) = &mut self.filters {
            filters.exits.reset();
        }
    }

    pub fn time(&self) -> u64 {
        self.clock.time
    }

    #[cold]
    fn make_filters(&mut self, model: &mut Model, closure: &mut Closure, meter: &mut Meter) -> Metered {
        meter.charge(FILTER_BYTES)?;
        meter.spend(4096)?;
        let alphabet = Arc::clone(&model.machine.alphabet);
        let is_plain = |symbol| symbol != WIDE && alphabet.contains(self.gap.class, symbol);
        self.filters = Some(Box::new(Filters {
            exits: Finder::new(model, closure, &[self.gap.exit]),
            plain_bytes: ByteTable::new(|byte| is_plain(alphabet.byte_symbols[usize::from(byte)])),
        }));
        Ok(())
    }

    /// Adds a run at `position`, and returns whether it is the only one.
    #[inline]
    pub fn enter(
        &mut self,
        model: &mut Model,
        closure: &mut Closure,
        document: &[u8],
        position: usize,
        meter: &mut Meter,
    ) -> Metered<bool> {
        if self.filters.is_none() {
            self.make_filters(model, closure, meter)?;
        }
        let is_first = !(self.is_active && self.advance(model, document, position));
        if is_first {
            self.windows.iter_mut().for_each(Queue::clear);
            self.clock = Clock { position, time: 0, deadline: 0 };
        }
        let time = self.clock.time;
        let window = (time + self.gap.min, self.gap.max.map_or(u64::MAX, |max| time + max));
        self.clock.deadline = window.1;
        let stride = u64::from(self.gap.stride);
        let queue = self.current_windows(window.0);
        match queue.items_mut().last_mut() {
            Some(last) if window.0.saturating_sub(stride) <= last.1 => last.1 = window.1,
            _ => queue.push(window, meter)?,
        }
        if is_first {
            self.schedule(model, document, position);
        }
        Ok(is_first)
    }

    /// Returns whether a run may leave at `position`, which is at or just past [`due`](Self::due).
    /// It then is due later, or is no longer active.
    #[inline]
    pub fn poll(&mut self, model: &mut Model, document: &[u8], position: usize) -> bool {
        if !self.advance(model, document, position) {
            self.is_active = false;
            return false;
        }
        if !self.due_is_hit || self.due < position {
            self.schedule(model, document, position);
            if self.due > position {
                return false;
            }
        }
        let time = self.clock.time;
        let may_leave = self.current_windows(time).items().first().is_some_and(|window| window.0 <= time);
        self.schedule(model, document, position + 1);
        may_leave
    }

    /// The windows that `time` could lie in, less those that have passed.
    #[inline]
    fn current_windows(&mut self, time: u64) -> &mut Queue<Window> {
        let queue = &mut self.windows[self.gap.remainder(time)];
        while queue.items().first().is_some_and(|window| window.1 < self.clock.time) {
            queue.pop(1);
        }
        queue
    }

    #[inline]
    fn schedule(&mut self, model: &mut Model, document: &[u8], from: usize) {
        // A letter is at least one byte, so a time lies no nearer than this.
        let Clock { position, time, .. } = self.clock;
        let offset = |later: u64| position + later.saturating_sub(time).min(HORIZON) as usize;
        let from = match &self.windows[..] {
            [only] => only.items().first().map_or(from, |window| offset(window.0).max(from)),
            _ => from,
        };
        // A near deadline is left until it must have passed, which spares counting the letters.
        let horizon = (self.clock.expiry().min(position + HORIZON as usize)).max(from + 1);
        (self.due, self.due_is_hit) = match &mut self.filters {
            Some(filters) if from <= document.len() => {
                match filters.exits.next(model, document, from, horizon) {
                    (hit, _) if hit > horizon => (horizon, false),
                    found => found,
                }
            }
            _ => (from, false),
        };
    }

    /// Moves the clock to `position`, and returns whether any run is still waiting there.
    #[inline]
    fn advance(&mut self, model: &Model, document: &[u8], position: usize) -> bool {
        if position > self.plain_end
            && (position >= self.clock.expiry() || !self.read_towards(model, document, position))
        {
            return false;
        }
        self.clock.time += (position - self.clock.position) as u64;
        self.clock.position = position;
        self.clock.time <= self.clock.deadline
    }

    /// Moves the clock until only plain bytes lie before `position`. Returns `false` at a letter
    /// that is not in the class.
    #[inline(never)]
    fn read_towards(&mut self, model: &Model, document: &[u8], position: usize) -> bool {
        let Some(filters) = &self.filters else { return false };
        let alphabet: &Alphabet = &model.machine.alphabet;
        let clock = &mut self.clock;
        self.plain_end = self.plain_end.max(clock.position);
        while self.plain_end < position {
            clock.time += (self.plain_end - clock.position) as u64;
            clock.position = self.plain_end;
            if filters.plain_bytes.contains(document[clock.position]) {
                let ahead = clock.deadline.saturating_sub(clock.time).min(HORIZON) as usize;
                let len = (position - clock.position).max(ahead).next_multiple_of(32);
                let bytes = &document[clock.position..document.len().min(clock.position + len)];
                self.plain_end += model.kernels.run_length(&filters.plain_bytes, bytes);
                continue;
            }
            let (symbol, len) = alphabet.symbol_at(document, clock.position);
            if !alphabet.contains(self.gap.class, symbol) {
                return false;
            }
            clock.time += 1;
            clock.position += len;
            self.plain_end = clock.position;
        }
        true
    }

    pub fn window_count(&self) -> usize {
        self.windows.iter().map(|queue| queue.items().len()).sum()
    }

    pub fn snapshot(&self, meter: &mut Meter) -> Metered<Snapshot> {
        let mut windows = Vec::new();
        for queue in &self.windows {
            meter.extend(&mut windows, queue.items())?;
        }
        Ok(Snapshot { clock: self.clock, windows })
    }

    /// Goes back to `snapshot`, due at `position`.
    pub fn restore(&mut self, snapshot: &Snapshot, position: usize, meter: &mut Meter) -> Metered {
        self.windows.iter_mut().for_each(Queue::clear);
        for &window in &snapshot.windows {
            self.windows[self.gap.remainder(window.0)].push(window, meter)?;
        }
        (self.clock, self.due, self.due_is_hit, self.is_active) = (snapshot.clock, position, false, true);
        Ok(())
    }
}

/// What [`Filters`] hold, at most.
const FILTER_BYTES: usize = 3 << 10;
