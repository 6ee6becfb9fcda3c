//! Sweeps a whole document forward, and gives its trace back from the end, in bounded memory.
//!
//! A trace can take four times the document's size, and its notes become void when the forward automaton's cache is
//! cleared. So the document is cut into *blocks*, each with a *checkpoint*: the set of states at the block's start. A
//! block ends when its trace is long or the cache is full. Traces are kept while they fit a budget. Any other block is
//! swept again from its checkpoint when the backward pass needs it, so no letter is read more than twice.

use std::ops::Range;

use super::cache::Clearing;
use super::forward::{Forward, Note};
use super::trace::TraceLen;
use super::tracer::{CHUNK, Input, Tracer};
use crate::automaton::machine::Machine;
use crate::util::{Meter, Metered};

/// A block's trace grows to at least this many times the size of the next checkpoint. Otherwise the
/// checkpoints of a large automaton would take more memory than the traces that they replace.
const TRACE_PER_CHECKPOINT: usize = 8;

/// Limits in bytes for the indexing of one document.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    /// The trace of one block.
    pub block: usize,
    /// All traces that are kept.
    pub kept_trace: usize,
    /// The cache of each lazy automaton.
    pub cache: usize,
}

#[derive(Debug)]
struct Block {
    positions: Range<usize>,
    /// Where the block's checkpoint begins in [`Sweep::checkpoints`].
    checkpoint: usize,
    has_accepted: bool,
    /// Whether the forward automaton was in direct mode.
    is_direct: bool,
    /// If the trace was kept: the automaton's generation, and where the trace begins.
    kept: Option<(u64, TraceLen)>,
}

/// The caches and working memory of the forward pass.
#[derive(Debug)]
pub(super) struct Sweep {
    tracer: Tracer,
    /// The blocks that the backward pass has yet to read.
    blocks: Vec<Block>,
    /// The checkpoints of those blocks, end to end.
    checkpoints: Vec<u32>,
    /// The length of the kept traces of those blocks. What follows in the trace is the block being read.
    kept_len: TraceLen,
}

impl Sweep {
    pub fn new(machine: &Machine) -> Self {
        let tracer = Tracer::new(machine);
        Self { tracer, blocks: Vec::new(), checkpoints: Vec::new(), kept_len: TraceLen::default() }
    }

    /// Sweeps the document, and returns whether any run accepts.
    pub fn trace(&mut self, input: &Input, budget: Budget, meter: &mut Meter) -> Metered<bool> {
        self.blocks.clear();
        self.checkpoints.clear();
        self.kept_len = TraceLen::default();
        if let Some(clearing) = self.tracer.forward.cache.begin_document(budget.cache) {
            self.clear_cache(clearing);
        }
        let (mut start, mut checkpoint, mut has_accepted) = (0, 0, false);
        loop {
            self.resume(start, checkpoint, meter)?;
            let is_full = self.trace_block(input, budget.block, meter)?;
            let Tracer { forward, trace, position, .. } = &self.tracer;
            has_accepted |= self.tracer.has_accepted;
            let is_last = *position >= input.end();
            if is_last && !has_accepted {
                return Ok(false);
            }

            // The last block is the first that the backward pass reads, so it is always kept.
            let is_kept = is_last || trace.len().bytes() <= budget.kept_trace;
            let block = Block {
                positions: start..*position,
                checkpoint,
                has_accepted: self.tracer.has_accepted,
                is_direct: forward.cache.is_direct(),
                kept: is_kept.then_some((forward.generation(), self.kept_len)),
            };
            meter.push(&mut self.blocks, block)?;
            if is_kept {
                self.kept_len = trace.len();
            }
            if is_last {
                return Ok(true);
            }

            (start, checkpoint) = (*position, self.checkpoints.len());
            meter.extend(&mut self.checkpoints, self.tracer.checkpoint())?;
            // A larger cache fills less often, and so needs fewer checkpoints. Growing both alike keeps
            // each near the square root of what a set of states for every position would take.
            self.tracer.forward.cache.widen(size_of_val(&self.checkpoints[..]));
            if is_full {
                self.clear_cache(Clearing::Full);
            }
        }
    }

    /// Moves back to the previous block that may hold a live vertex, or returns `false` if there is none.
    ///
    /// `has_live_run` says whether an accepting run may come from the text before the last block read. If
    /// not, blocks in which no run accepts are skipped.
    pub fn previous_block(&mut self, input: &Input, has_live_run: bool, meter: &mut Meter) -> Metered<bool> {
        while let Some(block) = self.blocks.pop() {
            meter.reach(meter.total().saturating_sub(block.positions.end as u64));
            self.tracer.trace.truncate(self.kept_len);
            let is_needed = has_live_run || block.has_accepted;
            match block.kept {
                Some((generation, start)) if generation == self.tracer.forward.generation() => {
                    self.kept_len = start;
                }
                _ if is_needed => self.trace_again(input, &block, meter)?,
                _ => {}
            }
            self.checkpoints.truncate(block.checkpoint);
            if is_needed {
                return Ok(true);
            }
        }
        meter.reach(meter.total());
        Ok(false)
    }

    /// The position and notes of each stretch of the present block, from the last stretch to the first.
    pub fn stretches(&self) -> impl Iterator<Item = (usize, &[Note])> {
        self.tracer.trace.stretches_back_to(self.kept_len)
    }

    /// The automaton whose notes the present block holds.
    pub fn forward(&self) -> &Forward {
        &self.tracer.forward
    }

    /// Traces until the block has `block_bytes` of trace or the document ends. Returns `true` if it
    /// stopped because the cache is full.
    fn trace_block(&mut self, input: &Input, block_bytes: usize, meter: &mut Meter) -> Metered<bool> {
        let tracer = &mut self.tracer;
        let chunk = (block_bytes / size_of::<Note>()).clamp(1, CHUNK);
        loop {
            let is_full = tracer.advance(input, input.end(), chunk, meter)?;
            meter.reach(tracer.position.min(input.document.len()) as u64);
            let traced = tracer.trace.len().bytes() - self.kept_len.bytes();
            let is_long =
                traced >= block_bytes && traced >= TRACE_PER_CHECKPOINT * size_of_val(tracer.checkpoint());
            if is_full || is_long || tracer.position >= input.end() {
                return Ok(is_full);
            }
        }
    }

    /// Sweeps `block` again. Clearing the cache would void the block's notes, so the block is swept in the mode of its
    /// first sweep, in which it is known to add no more than one cache's worth.
    fn trace_again(&mut self, input: &Input, block: &Block, meter: &mut Meter) -> Metered {
        let forward = &self.tracer.forward;
        if forward.is_full() || forward.cache.is_direct() != block.is_direct {
            self.clear_cache(Clearing::Restart { is_direct: block.is_direct });
        }
        self.resume(block.positions.start, block.checkpoint, meter)?;
        while self.tracer.position < block.positions.end {
            self.tracer.advance(input, block.positions.end, CHUNK, meter)?;
        }
        Ok(())
    }

    /// Restarts the tracer at `position` from the last checkpoint, which begins at the index `checkpoint`. Drops the
    /// trace that is not kept.
    #[inline]
    fn resume(&mut self, position: usize, checkpoint: usize, meter: &mut Meter) -> Metered {
        self.tracer.trace.truncate(self.kept_len);
        self.tracer.resume(position, &self.checkpoints[checkpoint..], meter)
    }

    /// The kept traces go with the cache, as their notes become void.
    fn clear_cache(&mut self, clearing: Clearing) {
        self.tracer.forward.clear(clearing);
        self.kept_len = TraceLen::default();
    }
}
