//! Sweeps a whole document forward, and hands its trace back from the end, in bounded memory.
//!
//! The document is filtered in chunks and traced in blocks. Each block starts with a checkpoint.
//! Traces are kept while they fit a budget; any other block is walked again when its turn comes,
//! which gives the same steps because the choice made for each chunk is remembered.

use std::sync::Arc;

use super::filter::{Finder, Model, Sample, StartFilter};
use super::trace::{Backward, Extent};
use super::vector::Kernels;
use super::walker::{Checkpoint, Pauses, Starts, Walker};
use crate::automaton::machine::{Gap, Machine};
use crate::util::{Meter, Metered, Tuning};

/// A star gets a counter if runs stay in it for this many letters and rarely find a place to leave. So does
/// one that leads to a counted gap, whose windows only a counter unites cheaply.
const LONG_STAY: f32 = 100.0;
const RARE_EXIT: f32 = 0.02;
/// About the nanoseconds to follow one exit of a gap, forward and backward.
const EXIT_COST: f32 = 150.0;
/// The share of the text below which runs wait in a gap too seldom for its exits to matter.
const RARE_WAIT: f32 = 0.01;
/// The cost decides only for chains, which have no more gaps than this.
const COSTED_GAPS: usize = 6;
/// The stars that are considered for a counter.
const MAX_STARS: usize = 64;
/// The most chunks for which a filter that gave up is left off.
const MAX_REST: usize = 32;
/// A document up to this long is first tested for having no hit at all.
const SHORT: usize = 1000;

#[derive(Debug)]
struct Block {
    checkpoint: Checkpoint,
    end: usize,
    has_accepted: bool,
    /// Where its trace starts, or would.
    trace_start: Extent,
    /// The generation of the DFA in which it was traced, if the trace was kept.
    kept: Option<u64>,
}

/// The caches and working memory for sweeping with one machine.
#[derive(Debug)]
pub(crate) struct Sweep {
    tuning: Tuning,
    counts_stars: bool,
    walker: Walker,
    sample: Sample,
    filter: Option<StartFilter>,
    /// About the nanoseconds that a byte takes with that filter.
    cost: Option<f32>,
    starts: Vec<usize>,
    /// For each chunk so far, whether its starts are filtered.
    is_filtered: Vec<bool>,
    /// The chunks for which the filter stays off, and for how many it will if it gives up again.
    rest: usize,
    next_rest: usize,
    blocks: Vec<Block>,
    checkpoint_bytes: usize,
}

impl Sweep {
    /// Without `counts_stars`, only the gaps that need a counter get one.
    pub fn new(
        machine: Arc<Machine>,
        tuning: Tuning,
        counts_stars: bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        // The sets and tables that have a word or two for each state or gap.
        meter.charge(32 * machine.state_count() + 256 * machine.gaps.len())?;
        let mut sweep = Self {
            tuning,
            counts_stars,
            walker: Walker::new(Model::new(machine, Kernels::new(tuning.vectors))),
            sample: Sample::new(),
            filter: None,
            cost: None,
            starts: Vec::new(),
            is_filtered: Vec::new(),
            rest: 0,
            next_rest: 1,
            blocks: Vec::new(),
            checkpoint_bytes: 0,
        };
        sweep.choose_counters(0, meter)?;
        Ok(sweep)
    }

    /// The bytes that each lazy automaton may hold.
    pub fn cache_size(&self, meter: &Meter) -> usize {
        let Tuning { cache, cache_per_state, .. } = self.tuning;
        (cache + cache_per_state * self.walker.model.machine.state_count())
            .min(meter.limit() / 16)
            .min(1 << 28)
    }

    /// Whether any run accepts. It stops at the first.
    pub fn is_match(&mut self, document: &[u8], meter: &mut Meter) -> Metered<bool> {
        if !self.begin(document, meter)? {
            return Ok(false);
        }
        let pauses = Pauses { on_accept: true, cache: self.cache_size(meter) };
        while self.walker.position <= document.len() && !self.walker.has_accepted {
            if self.walk_chunk(document, usize::MAX, pauses, meter)? {
                self.walker.forget_trace();
            } else {
                self.walker.make_room(meter)?;
            }
            meter.reach(self.walker.position as u64);
        }
        Ok(self.walker.has_accepted)
    }

    /// Traces `document`, and returns whether any run accepts. If so, [`unwind`](Self::unwind)
    /// must follow.
    #[inline]
    pub fn trace(&mut self, document: &[u8], meter: &mut Meter) -> Metered<bool> {
        Ok(self.begin(document, meter)? && self.trace_blocks(document, meter)?)
    }

    #[inline(never)]
    fn trace_blocks(&mut self, document: &[u8], meter: &mut Meter) -> Metered<bool> {
        let cache = self.cache_size(meter);
        let budget =
            self.tuning.kept_trace.max(cache / 2) + document.len() / 16 * self.tuning.kept_trace_share;
        let budget = budget.min(meter.limit() / 8).min(1 << 30);
        let (mut checkpoint, mut trace_start) = (Checkpoint::default(), Extent::default());
        let mut has_accepted = false;
        loop {
            // Letting the cache grow with the checkpoints keeps both near the square root of what
            // a set of states for each position would take.
            let pauses = Pauses { on_accept: false, cache: cache.max(self.checkpoint_bytes) };
            let has_room = self.walk_chunk(document, usize::MAX, pauses, meter)?;
            let walker = &mut self.walker;
            meter.reach(walker.position as u64);
            has_accepted |= walker.has_accepted;
            let is_last = walker.position > document.len();
            if is_last && !has_accepted {
                meter.held -= checkpoint.bytes();
                return Ok(false);
            }
            let traced = walker.trace.extent().bytes();
            let is_long =
                traced - trace_start.bytes() >= self.tuning.block.max(8 * walker.checkpoint_bytes());
            if has_room && !is_last && !is_long {
                continue;
            }

            let kept = (is_last || has_room && traced <= budget).then(|| walker.dfa.generation());
            let block = Block {
                checkpoint,
                end: walker.position,
                has_accepted: walker.has_accepted,
                trace_start,
                kept,
            };
            meter.push(&mut self.blocks, block)?;
            if is_last {
                return Ok(true);
            }
            checkpoint = walker.checkpoint(meter)?;
            self.checkpoint_bytes += checkpoint.bytes();
            if kept.is_none() {
                walker.trace.truncate(trace_start);
            }
            if !has_room {
                walker.dfa.make_room(meter)?;
            }
            trace_start = walker.trace.extent();
            walker.restore(&checkpoint, meter)?;
        }
    }

    /// Shows `builder` the trace of `document`, from its end to its start.
    pub fn unwind(&mut self, document: &[u8], builder: &mut impl Backward, meter: &mut Meter) -> Metered {
        while let Some(block) = self.blocks.pop() {
            if block.has_accepted || builder.is_waiting() {
                if block.kept != Some(self.walker.dfa.generation()) {
                    self.walk_again(document, &block, meter)?;
                }
                self.walker.trace.unwind(block.trace_start, &self.walker.dfa, builder, meter)?;
            }
            self.walker.trace.truncate(block.trace_start);
            meter.held -= block.checkpoint.bytes();
            meter.reach(meter.total() - block.checkpoint.position as u64);
        }
        Ok(())
    }

    fn walk_again(&mut self, document: &[u8], block: &Block, meter: &mut Meter) -> Metered {
        if self.walker.dfa.used_bytes() > self.cache_size(meter) {
            self.walker.dfa.make_room(meter)?;
        }
        self.walker.trace.truncate(block.trace_start);
        self.walker.restore(&block.checkpoint, meter)?;
        while self.walker.position < block.end {
            self.walk_chunk(document, block.end, Pauses { on_accept: false, cache: usize::MAX }, meter)?;
        }
        Ok(())
    }

    /// Must come before each document. Returns about the nanoseconds that a byte of it will take,
    /// once enough text has been seen to tell.
    #[inline]
    pub fn prepare(&mut self, document: &[u8], meter: &mut Meter) -> Metered<Option<f32>> {
        if self.sample.update(document, &mut self.walker.model, self.tuning.least_sample) {
            self.choose_filters(meter)?;
        }
        Ok(self.cost)
    }

    /// Goes to the start of `document`, unless it is plain that no run accepts it.
    #[inline(always)]
    fn begin(&mut self, document: &[u8], meter: &mut Meter) -> Metered<bool> {
        // Most rows of a database end here.
        let filter = self.filter.as_mut().filter(|_| document.len() <= SHORT && self.rest == 0);
        if filter.is_some_and(|filter| filter.rules_out(&mut self.walker.model, document)) {
            return Ok(false);
        }
        self.rewind(meter).map(|()| true)
    }

    fn rewind(&mut self, meter: &mut Meter) -> Metered {
        for block in self.blocks.drain(..) {
            meter.held -= block.checkpoint.bytes();
        }
        self.is_filtered.clear();
        self.checkpoint_bytes = 0;
        self.walker.trace.truncate(Extent::default());
        self.walker.restore(&Checkpoint::default(), meter)
    }

    #[cold]
    fn choose_filters(&mut self, meter: &mut Meter) -> Metered {
        if let Some(filter) = self.filter.take() {
            filter.free(meter);
        }
        let cache = self.cache_size(meter) / 4;
        let Walker { model, dfa, .. } = &mut self.walker;
        let filter = StartFilter::new(model, &mut dfa.closure, cache, self.tuning.eager_filters);
        (self.rest, self.next_rest) = (0, 1);
        self.choose_counters(if self.counts_stars { MAX_STARS } else { 0 }, meter)?;

        // While runs wait in a gap, its exits are followed too, and then the whole trace backward.
        let Walker { model, counters, dfa, .. } = &mut self.walker;
        let mut gap_cost = |gap: &Gap| {
            let waiting = (model.stay(gap) * filter.rate).min(1.0);
            let exits = match waiting < RARE_WAIT {
                true => 0.0,
                false => Finder::new(model, &mut dfa.closure, &[gap.exit]).estimate(model).0,
            };
            waiting * (2.0 * filter.cost).max(filter.cost + exits * EXIT_COST)
        };
        let gaps = counters.iter().take(COSTED_GAPS).map(|counter| gap_cost(&counter.gap));
        self.cost = Some(filter.cost + gaps.fold(0.0, f32::max));
        self.filter = Some(filter);
        Ok(())
    }

    /// Gives a counter to each gap that needs one, and to those of the first `stars` stars that
    /// gain from it.
    fn choose_counters(&mut self, mut stars: usize, meter: &mut Meter) -> Metered {
        let Walker { model, dfa, .. } = &mut self.walker;
        let mut counted = Vec::new();
        for (number, gap) in Arc::clone(&model.machine).gaps.iter().enumerate() {
            if gap.is_star() {
                let Some(left) = stars.checked_sub(1) else { continue };
                stars = left;
                let gains = self.tuning.eager_filters
                    || model.stay(gap) >= LONG_STAY
                        && (model.machine.leads_to_counted_gap(gap.exit)
                            || Finder::new(model, &mut dfa.closure, &[gap.exit]).estimate(model).0
                                <= RARE_EXIT);
                if !gains {
                    continue;
                }
            }
            counted.push(number as u32);
        }
        self.walker.count_gaps(&counted, meter)
    }

    /// Walks to the end of the present chunk or to `end`. Returns `false` if the cache is full.
    fn walk_chunk(
        &mut self,
        document: &[u8],
        end: usize,
        pauses: Pauses,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let number = self.walker.position / self.tuning.chunk;
        let alphabet = &self.walker.model.machine.alphabet;
        let bound = |number: usize| {
            alphabet.position_from(document, (number * self.tuning.chunk).min(document.len() + 1))
        };
        let chunk = bound(number)..bound(number + 1);
        let end = end.min(chunk.end);
        meter.spend(end - self.walker.position)?;

        let is_new = number == self.is_filtered.len();
        let is_wanted = if is_new { self.rest == 0 } else { self.is_filtered[number] };
        let is_filtered = match &mut self.filter {
            Some(filter) if is_wanted => {
                let may_give_up = is_new && !self.tuning.eager_filters;
                filter.find(&mut self.walker.model, document, chunk, may_give_up, &mut self.starts, meter)?
            }
            _ => false,
        };
        if is_new {
            meter.push(&mut self.is_filtered, is_filtered)?;
            (self.rest, self.next_rest) = match (is_wanted, is_filtered) {
                (true, true) => (0, 1),
                (true, false) => (self.next_rest - 1, MAX_REST.min(2 * self.next_rest)),
                (false, _) => (self.rest - 1, self.next_rest),
            };
        }
        let starts = if is_filtered { Starts::At(&self.starts) } else { Starts::Everywhere };
        self.walker.walk(document, end, starts, pauses, meter)
    }
}
