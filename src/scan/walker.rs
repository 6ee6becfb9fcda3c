//! Moves the runs of a machine forward through a document, and traces them.
//!
//! The lazy DFA reads letters only while some run is outside a counted gap. Otherwise the walker
//! is idle, and jumps to the next place where a filter lets a run start or leave a gap.

use super::counter::{Counter, Snapshot};
use super::dfa::{ACCEPTS, Command, DIRECT_ROW, Dfa, ENTERS, Entry, IDLES, PADDING, Step, UNKNOWN};
use super::filter::Model;
use super::trace::{Crossing, Extent, Trace};
use crate::automaton::machine::Symbol;
use crate::util::{Meter, Metered, capacity_bytes};

/// Where runs start.
#[derive(Clone, Copy)]
pub(super) enum Starts<'a> {
    Everywhere,
    /// At those of these ascending offsets that are positions.
    At(&'a [usize]),
}

/// When a walk ends before it has gone all the way.
#[derive(Clone, Copy)]
pub(super) struct Pauses {
    pub on_accept: bool,
    /// When the DFA's cache passes this many bytes.
    pub cache: usize,
}

#[derive(Debug)]
pub(super) struct Walker {
    pub model: Model,
    pub dfa: Dfa,
    pub trace: Trace,
    pub counters: Vec<Counter>,
    active: Vec<u32>,
    /// The counters that have seen this document.
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    /// When the first active counter is due.
    due: usize,
    /// One past the document's length once its end is read.
    pub position: usize,
    /// The DFA's state, or `None` while idle.
    row: Option<u32>,
    starts_everywhere: bool,
    /// The trace since no run was alive: it is dropped if all its runs die without accepting.
    episode: Extent,
    episode_flags: Step,
    /// Whether a run has accepted since this was last cleared.
    pub has_accepted: bool,
}

/// All that is needed to walk on from a position.
#[derive(Debug, Default)]
pub(super) struct Checkpoint {
    pub position: usize,
    /// Empty while idle.
    key: Vec<u32>,
    starts_everywhere: bool,
    counters: Vec<(u32, Snapshot)>,
}

impl Checkpoint {
    pub fn bytes(&self) -> usize {
        let windows = self.counters.iter().map(|(_, snapshot)| capacity_bytes(&snapshot.windows));
        capacity_bytes(&self.key) + capacity_bytes(&self.counters) + windows.sum::<usize>()
    }
}

impl Walker {
    pub fn new(model: Model) -> Self {
        Self {
            dfa: Dfa::new(model.machine.clone()),
            model,
            trace: Trace::default(),
            counters: Vec::new(),
            active: Vec::new(),
            touched: Vec::new(),
            is_touched: Vec::new(),
            due: usize::MAX,
            position: 0,
            row: None,
            starts_everywhere: false,
            episode: Extent::default(),
            episode_flags: 0,
            has_accepted: false,
        }
    }

    /// Gives each of `gaps` a counter, and leaves the others to the DFA.
    pub fn count_gaps(&mut self, gaps: &[u32], meter: &mut Meter) -> Metered {
        let is_same =
            self.counters.iter().map(|counter| &counter.number).eq(gaps) && self.dfa.generation() > 0;
        self.counters.drain(..).for_each(|counter| counter.free(meter));
        let all = &self.model.machine.gaps;
        self.counters.extend(gaps.iter().map(|&gap| Counter::new(all[gap as usize], gap)));
        self.touched.clear();
        self.is_touched = vec![false; gaps.len()];
        if is_same { Ok(()) } else { self.dfa.count_gaps(gaps, meter) }
    }

    /// About the bytes of a checkpoint taken now.
    pub fn checkpoint_bytes(&self) -> usize {
        let windows =
            self.active.iter().map(|&counter| 64 + 16 * self.counters[counter as usize].window_count());
        self.row.map_or(0, |row| 4 * self.dfa.key(row).len()) + windows.sum::<usize>()
    }

    pub fn checkpoint(&self, meter: &mut Meter) -> Metered<Checkpoint> {
        let Self { position, starts_everywhere, .. } = *self;
        let mut checkpoint = Checkpoint { position, starts_everywhere, ..Checkpoint::default() };
        meter.extend(&mut checkpoint.key, self.row.map_or(&[], |row| self.dfa.key(row)))?;
        for &counter in &self.active {
            let snapshot = self.counters[counter as usize].snapshot(meter)?;
            meter.push(&mut checkpoint.counters, (counter, snapshot))?;
        }
        Ok(checkpoint)
    }

    /// Goes to `checkpoint`, to trace on from the trace's present end.
    #[inline]
    pub fn restore(&mut self, checkpoint: &Checkpoint, meter: &mut Meter) -> Metered {
        for counter in self.touched.drain(..) {
            self.counters[counter as usize].reset();
            self.is_touched[counter as usize] = false;
        }
        self.active.clear();
        (self.position, self.starts_everywhere) = (checkpoint.position, checkpoint.starts_everywhere);
        (self.episode, self.episode_flags, self.has_accepted) = (self.trace.extent(), 0, false);
        (self.row, self.due) = (None, usize::MAX);
        for (counter, snapshot) in &checkpoint.counters {
            self.counters[*counter as usize].restore(snapshot, self.position, meter)?;
            self.activate(*counter);
        }
        if !checkpoint.key.is_empty() {
            self.row = Some(self.dfa.row_of_key(&checkpoint.key, meter)?);
            self.trace.resume(self.position, meter)?;
        }
        Ok(())
    }

    /// Drops the trace, for a sweep that has no use for it.
    pub fn forget_trace(&mut self) {
        self.episode = Extent::default();
        self.trace.truncate(self.episode);
    }

    /// Drops the trace and clears the DFA's cache, keeping the present state.
    pub fn make_room(&mut self, meter: &mut Meter) -> Metered {
        self.forget_trace();
        let key = self.row.map(|row| self.dfa.key(row).to_vec());
        self.dfa.make_room(meter)?;
        self.row = key.map(|key| self.dfa.row_of_key(&key, meter)).transpose()?;
        Ok(())
    }

    /// Walks to `end`, and returns `false` if it paused for a full cache.
    pub fn walk(
        &mut self,
        document: &[u8],
        end: usize,
        starts: Starts,
        pauses: Pauses,
        meter: &mut Meter,
    ) -> Metered<bool> {
        self.trace.make_room(end - self.position, meter)?;
        let mut starts = self.switch_starts(document, starts, meter)?;
        let stops = ENTERS | IDLES | if pauses.on_accept { ACCEPTS } else { 0 };
        while self.position < end {
            while let Some((&start, later)) =
                starts.split_first().filter(|(start, _)| **start <= self.position)
            {
                starts = later;
                if start == self.position {
                    self.command(document, Command::StartOnce, meter)?;
                }
            }
            if self.due <= self.position {
                self.poll_counters(document, meter)?;
            }
            let limit = starts.first().map_or(end, |&start| start.min(end)).min(self.due);
            let Some(row) = self.row else {
                if self.active.is_empty() {
                    self.end_episode();
                }
                self.position = self.model.machine.alphabet.position_from(document, limit);
                continue;
            };

            let is_untabled = self.position == document.len() || row == DIRECT_ROW;
            let mut step = if is_untabled { UNKNOWN } else { self.read_known(document, row, limit, stops) };
            let is_new = step == UNKNOWN;
            if is_new {
                step = self.read_one(document, meter)?;
            }
            if step & ENTERS != 0 {
                self.enter_gaps(document, step, meter)?;
            }
            if step & IDLES != 0 {
                self.row = None;
            }
            self.has_accepted |= self.episode_flags & ACCEPTS != 0;
            if pauses.on_accept && self.has_accepted {
                break;
            }
            if is_new && self.dfa.used_bytes() > pauses.cache {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tells the DFA whether runs start everywhere, and returns the offsets at which they do if not.
    fn switch_starts<'a>(
        &mut self,
        document: &[u8],
        starts: Starts<'a>,
        meter: &mut Meter,
    ) -> Metered<&'a [usize]> {
        let everywhere = matches!(starts, Starts::Everywhere);
        if everywhere != self.starts_everywhere {
            self.starts_everywhere = everywhere;
            self.command(
                document,
                if everywhere { Command::StartAlways } else { Command::StopStarting },
                meter,
            )?;
        }
        Ok(if let Starts::At(offsets) = starts { offsets } else { &[] })
    }

    #[inline(always)]
    fn command(&mut self, document: &[u8], command: Command, meter: &mut Meter) -> Metered {
        let row = match self.row {
            Some(row) => row,
            None => {
                // An exit has its own mark.
                if !matches!(command, Command::Exit(_)) {
                    self.trace.resume(self.position, meter)?;
                }
                self.dfa.idle_row(self.model.machine.alphabet.side_before(document, self.position), meter)?
            }
        };
        self.row = Some(self.dfa.apply(row, command, meter)?);
        Ok(())
    }

    #[inline]
    fn end_episode(&mut self) {
        if self.episode_flags & ACCEPTS == 0 {
            self.trace.truncate(self.episode);
        }
        (self.episode, self.episode_flags) = (self.trace.extent(), 0);
    }

    /// Reads letters towards `limit` until a step has one of the flags `stops`, and returns
    /// that step. It returns [`UNKNOWN`] before a transition that is not in the table.
    #[inline]
    fn read_known(&mut self, document: &[u8], mut row: u32, limit: usize, stops: Step) -> Step {
        let (alphabet, table) = (&*self.model.machine.alphabet, &self.dfa.table[..]);
        let bytes = &document[self.position..limit.min(document.len())];
        let steps = &mut self.trace.steps[self.trace.len..];
        let (mut read, mut flags) = (0, 0);
        let step = loop {
            let mut entry;
            (read, row, flags, entry) =
                read_plain(&alphabet.byte_symbols, table, bytes, steps, stops, (read, row, flags));
            let mut len = 1;
            if entry.step == UNKNOWN {
                // Letters of several bytes tend to come together, so they have a loop of their own.
                while read < bytes.len() {
                    let symbol;
                    (symbol, len) = alphabet.symbol_at(document, self.position + read);
                    entry = table[row as usize + symbol as usize];
                    steps[read..][..4].copy_from_slice(&[entry.step, PADDING, PADDING, PADDING]);
                    if entry.step & stops != 0 {
                        break;
                    }
                    (read, row, flags) = (read + len, entry.next, flags | entry.step);
                    if len == 1 && bytes[read..].first_chunk::<4>().is_some_and(|next| next.is_ascii()) {
                        break;
                    }
                }
            }
            if entry.step & stops != 0 {
                if entry.step != UNKNOWN {
                    (read, row, flags) = (read + len, entry.next, flags | entry.step);
                }
                break entry.step;
            }
            if read >= bytes.len() {
                break PADDING;
            }
        };
        self.row = Some(row);
        self.episode_flags |= flags;
        self.pass(read);
        step
    }

    /// Reads the next letter or the end of the document, whether or not its transition is known.
    fn read_one(&mut self, document: &[u8], meter: &mut Meter) -> Metered<Step> {
        let alphabet = &self.model.machine.alphabet;
        let (symbol, len) = if self.position < document.len() {
            alphabet.symbol_at(document, self.position)
        } else {
            (alphabet.end(), 1)
        };
        let row = self.row.unwrap_or_default();
        let Entry { next, step } = match self.dfa.table[(row + symbol) as usize] {
            Entry { step: UNKNOWN, .. } => self.dfa.learn(row, symbol, meter)?,
            known => known,
        };
        self.trace.steps[self.trace.len..][..4].copy_from_slice(&[step, PADDING, PADDING, PADDING]);
        self.row = Some(next);
        self.episode_flags |= step;
        self.pass(len);
        Ok(step)
    }

    #[inline]
    fn pass(&mut self, bytes: usize) {
        self.position += bytes;
        self.trace.len += bytes;
        self.dfa.letters_read += bytes;
    }

    #[inline]
    fn enter_gaps(&mut self, document: &[u8], step: Step, meter: &mut Meter) -> Metered {
        for index in self.dfa.entered_range(step) {
            let number = self.dfa.entered(index);
            let counter = &mut self.counters[number as usize];
            let is_first =
                counter.enter(&mut self.model, &mut self.dfa.closure, document, self.position, meter)?;
            let crossing = if is_first { Crossing::FirstEntry } else { Crossing::Entry };
            self.trace.cross(self.position, crossing, counter.number, counter.time(), meter)?;
            self.due = self.due.min(counter.due);
            if !std::mem::replace(&mut counter.is_active, true) {
                self.activate(number);
            }
        }
        Ok(())
    }

    #[inline]
    fn activate(&mut self, counter: u32) {
        self.active.push(counter);
        self.due = self.due.min(self.counters[counter as usize].due);
        if !std::mem::replace(&mut self.is_touched[counter as usize], true) {
            self.touched.push(counter);
        }
    }

    #[inline]
    fn poll_counters(&mut self, document: &[u8], meter: &mut Meter) -> Metered {
        meter.spend(self.active.len())?;
        self.due = usize::MAX;
        for index in (0..self.active.len()).rev() {
            let number = self.active[index];
            let counter = &mut self.counters[number as usize];
            let may_leave =
                counter.due <= self.position && counter.poll(&mut self.model, document, self.position);
            if counter.is_active {
                self.due = self.due.min(counter.due);
            } else {
                self.active.swap_remove(index);
            }
            if may_leave {
                self.trace.cross(self.position, Crossing::Exit, counter.number, counter.time(), meter)?;
                self.command(document, Command::Exit(number), meter)?;
            }
        }
        Ok(())
    }
}

/// Reads `bytes` from the index `read` on, and stops at their end or before a step with one of the
/// flags `stops`, whose entry it returns. A byte that is not a letter by itself has no known step.
#[inline(always)]
fn read_plain(
    symbols: &[Symbol; 256],
    table: &[Entry],
    bytes: &[u8],
    steps: &mut [Step],
    stops: Step,
    (mut read, mut row, mut flags): (usize, u32, Step),
) -> (usize, u32, Step, Entry) {
    let steps = &mut steps[..bytes.len()];
    while read < bytes.len() {
        let column = symbols[usize::from(bytes[read])];
        let Some(&entry) = table.get((row as usize).saturating_add(column as usize)) else {
            return (read, row, flags, Entry { next: row, step: UNKNOWN });
        };
        steps[read] = entry.step;
        if entry.step & stops != 0 {
            return (read, row, flags, entry);
        }
        (read, row, flags) = (read + 1, entry.next, flags | entry.step);
    }
    (read, row, flags, Entry { next: row, step: PADDING })
}
