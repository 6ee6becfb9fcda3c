//! Lends each call a sweep and a builder whose caches are warm.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use regex_automata::util::pool::Pool;

use crate::automaton::machine::Machine;
use crate::scan::Sweep;
use crate::util::{Meter, Metered, Tuning};

/// Working memory is kept for the next call if it is within this many caches and one trace.
const KEPT_CACHES: usize = 6;

#[derive(Debug)]
pub(super) struct Scratch<B> {
    pub sweep: Sweep,
    /// Made when a document first matches.
    pub builder: Option<B>,
    /// What the meter of its last call counted for it.
    held: usize,
    all_held: Arc<AtomicUsize>,
}

impl<B> Scratch<B> {
    #[inline]
    fn set_held(&mut self, held: usize) {
        // Most calls change nothing, and so threads seldom meet at the sum.
        if held != self.held {
            self.all_held.fetch_add(held.wrapping_sub(self.held), Ordering::Relaxed);
            self.held = held;
        }
    }
}

impl<B> Drop for Scratch<B> {
    fn drop(&mut self) {
        self.set_held(0);
    }
}

/// One machine, and the working memory of the calls that run it.
#[derive(Debug)]
pub(super) struct Runner<B> {
    pub machine: Arc<Machine>,
    pub tuning: Tuning,
    counts_stars: bool,
    /// A call takes the scratch out of its slot, so one that fails or panics leaves none behind.
    pool: Pool<Option<Box<Scratch<B>>>>,
    /// The sum of what the scratches hold.
    all_held: Arc<AtomicUsize>,
}

impl<B: Send> Runner<B> {
    pub fn new(machine: Machine, tuning: Tuning, counts_stars: bool) -> Self {
        Self {
            machine: Arc::new(machine),
            tuning,
            counts_stars,
            pool: Pool::new(|| None),
            all_held: Arc::default(),
        }
    }

    pub fn allocated_bytes(&self) -> usize {
        self.machine.allocated_bytes() + self.all_held.load(Ordering::Relaxed)
    }

    /// What `meter` holds after `work` is taken to be the scratch's.
    #[inline]
    pub fn run<T>(
        &self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Scratch<B>, &mut Meter) -> Metered<T>,
    ) -> Metered<T> {
        let mut slot = self.pool.get();
        let mut scratch = match slot.take().filter(|scratch| scratch.held <= meter.limit() / 4) {
            Some(scratch) => scratch,
            None => self.new_scratch(meter)?,
        };
        meter.held = scratch.held;
        let result = work(&mut scratch, meter)?;
        let has_grown = scratch.held < meter.held;
        scratch.set_held(meter.held);
        if !has_grown || meter.held <= KEPT_CACHES * scratch.sweep.cache_size(meter) + self.tuning.kept_trace
        {
            *slot = Some(scratch);
        }
        Ok(result)
    }

    #[cold]
    fn new_scratch(&self, meter: &mut Meter) -> Metered<Box<Scratch<B>>> {
        meter.held = 0;
        let sweep = Sweep::new(Arc::clone(&self.machine), self.tuning, self.counts_stars, meter)?;
        let mut scratch =
            Box::new(Scratch { sweep, builder: None, held: 0, all_held: Arc::clone(&self.all_held) });
        scratch.set_held(meter.held);
        Ok(scratch)
    }
}
