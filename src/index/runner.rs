//! Lends each call a sweep and a builder whose caches are warm.

use std::sync::Arc;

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
}

/// One machine, and the working memory of the calls that run it.
#[derive(Debug)]
pub(super) struct Runner<B> {
    pub machine: Arc<Machine>,
    pub tuning: Tuning,
    counts_stars: bool,
    /// A call takes the scratch out of its slot, so one that fails or panics leaves none behind.
    pool: Pool<Option<Box<Scratch<B>>>>,
}

impl<B: Send> Runner<B> {
    pub fn new(machine: Machine, tuning: Tuning, counts_stars: bool) -> Self {
        Self { machine: Arc::new(machine), tuning, counts_stars, pool: Pool::new(|| None) }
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
        let has_grown = std::mem::replace(&mut scratch.held, meter.held) < meter.held;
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
        Ok(Box::new(Scratch { sweep, builder: None, held: meter.held }))
    }
}
