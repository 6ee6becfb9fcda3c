//! Builds matrix indexes for one automaton: the entry point of the matrix form.

use super::Matrix;
use super::build::Builder;
use super::starts::Starts;
use super::sweep::{Budget, Sweep};
use super::tracer::Input;
use crate::automaton::Automaton;
use crate::automaton::machine::Machine;
use crate::error::{Error, ErrorKind, Result};
use crate::util::{MatrixTuning, Meter, Metered, Pool, Switches, Tuning};

/// About the bytes of scratch for each state of the machine, in sets that do not grow through the meter.
const SCRATCH_BYTES_PER_STATE: usize = 24;
/// A scratch is kept for the next call if it is no larger than this many cache budgets plus the usual kept trace. There
/// are two caches, and their vectors have spare capacity.
const KEPT_CACHES: usize = 6;

/// The working memory of one call.
#[derive(Debug)]
struct Scratch {
    sweep: Sweep,
    builder: Builder,
}

/// An automaton with its repeats unrolled, and the caches that its calls share.
#[derive(Debug)]
pub(crate) struct MatrixEngine {
    machine: Machine,
    tuning: MatrixTuning,
    switches: Switches,
    pool: Pool<Scratch>,
}

impl MatrixEngine {
    /// `automaton` must be sequential and trimmed. Fails if unrolling passes its size limit.
    pub fn new(automaton: &Automaton, tuning: &Tuning) -> Result<Self> {
        let machine = Machine::new(automaton).map_err(|error| {
            Error::new(ErrorKind::SizeLimit, format!("the matrix form unrolls counted repeats, and {error}"))
        })?;
        Ok(Self { machine, tuning: tuning.matrix, switches: tuning.switches, pool: Pool::new() })
    }

    /// The bytes of the machine and the kept caches.
    pub fn allocated_bytes(&self) -> usize {
        self.machine.allocated_bytes() + self.pool.allocated_bytes()
    }

    /// The index of `document`, or `None` if it has no mapping.
    ///
    /// `starts` must hold every offset at which an accepting run starts, and may hold any others. Bit `i % 64` of word
    /// `i / 64` stands for the byte offset `i`, and missing words are zeros. `None` stands for every offset.
    ///
    /// The total of `meter` must be twice the document's length. The index's bytes stay charged to `meter`.
    pub fn index(
        &self,
        document: &[u8],
        starts: Option<&[u64]>,
        meter: &mut Meter,
    ) -> Metered<Option<Matrix>> {
        let machine = &self.machine;
        let input = Input { machine, document, starts: Starts(starts) };
        let budget = self.budget(document.len(), meter.limit());
        let fixed_bytes = SCRATCH_BYTES_PER_STATE * machine.state_count();
        let kept_bytes = (fixed_bytes + KEPT_CACHES * budget.cache).saturating_add(self.tuning.kept_trace);
        let make = |meter: &mut Meter| {
            meter.charge(fixed_bytes)?;
            Ok(Scratch { sweep: Sweep::new(machine), builder: Builder::new(machine, self.switches, meter)? })
        };
        self.pool.lend(meter, kept_bytes, make, |Scratch { sweep, builder }, meter| {
            if !sweep.trace(&input, budget, meter)? {
                return Ok(None);
            }
            let matrix = builder.build(&input, sweep, budget.cache, meter)?;
            meter.hand_over(matrix.allocated_bytes());
            Ok(Some(matrix))
        })
    }

    /// Caches and traces only save time, so under a low `memory_limit` they leave most of it to the index.
    fn budget(&self, document_len: usize, memory_limit: usize) -> Budget {
        let MatrixTuning { block, kept_trace, kept_trace_share, cache, cache_per_state } = self.tuning;
        let cache = cache.saturating_add(cache_per_state.saturating_mul(self.machine.state_count()));
        // The tables of a cache have 32-bit indexes.
        let cache = cache.min(memory_limit / 16).min(1 << 28);
        let kept_trace = kept_trace.saturating_add(document_len / 16 * kept_trace_share);
        Budget { block: block.min(memory_limit / 16), kept_trace: kept_trace.min(memory_limit / 8), cache }
    }
}
