//! Runs an automaton on documents: picks the form, and lends each call its working memory.

use std::sync::{Arc, OnceLock};

use regex_automata::util::pool::Pool;

use super::Form;
use super::graph::{GraphBuilder, Key, Layout};
use super::matrix::MatrixBuilder;
use crate::automaton::Automaton;
use crate::automaton::machine::{Alphabet, Machine, Unrolling};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Algorithm;
use crate::scan::Sweep;
use crate::util::{Meter, Metered, Stop, Tuning};

/// Working memory is kept for the next call if it is within this many caches and one trace.
const KEPT_CACHES: usize = 6;

/// A sweep and a builder with their warm caches.
#[derive(Debug)]
struct Scratch<B> {
    sweep: Sweep,
    /// Made when a document first matches.
    builder: Option<B>,
    /// What the meter of its last call counted for it.
    held: usize,
}

/// One way to run the automaton.
#[derive(Debug)]
struct Runner<B> {
    machine: Arc<Machine>,
    /// A call takes the scratch out of its slot, so one that fails or panics leaves none behind.
    pool: Pool<Option<Box<Scratch<B>>>>,
    tuning: Tuning,
    counts_stars: bool,
}

impl<B: Send> Runner<B> {
    fn new(machine: Machine, tuning: Tuning, counts_stars: bool) -> Self {
        Self { machine: Arc::new(machine), pool: Pool::new(|| None), tuning, counts_stars }
    }

    /// Runs `work`, which returns a result and the bytes that the result takes with it.
    #[inline]
    fn run<T>(
        &self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Scratch<B>, &mut Meter) -> Metered<(T, usize)>,
    ) -> Metered<T> {
        let mut slot = self.pool.get();
        meter.held = 0;
        let mut scratch = match slot.take().filter(|scratch| scratch.held <= meter.limit() / 4) {
            Some(scratch) => {
                meter.held = scratch.held;
                scratch
            }
            None => {
                let sweep = Sweep::new(Arc::clone(&self.machine), self.tuning, self.counts_stars, meter)?;
                Box::new(Scratch { sweep, builder: None, held: 0 })
            }
        };
        let (result, bytes) = work(&mut scratch, meter)?;
        scratch.held = meter.held - bytes;
        if scratch.held <= KEPT_CACHES * scratch.sweep.cache_size(meter) + self.tuning.kept_trace {
            *slot = Some(scratch);
        }
        Ok(result)
    }

    #[inline]
    fn index(
        &self,
        document: &[u8],
        meter: &mut Meter,
        new_builder: impl FnOnce() -> B,
        build: impl FnOnce(&mut B, &mut Sweep, &mut Meter) -> Metered<Form>,
    ) -> Metered<Option<Form>> {
        self.run(meter, |Scratch { sweep, builder, .. }, meter| {
            if !sweep.trace(document, meter)? {
                return Ok((None, 0));
            }
            let form = build(builder.get_or_insert_with(new_builder), sweep, meter)?;
            let bytes = form.allocated_bytes();
            Ok((Some(form), bytes))
        })
    }
}

#[derive(Debug)]
pub(crate) struct Engine {
    pub automaton: Automaton,
    counting: Runner<GraphBuilder>,
    /// `None` if the automaton has too many marker sets for the graph form.
    layout: Option<Arc<Layout>>,
    /// Made when the matrix form is first needed.
    unrolled: OnceLock<Result<Runner<MatrixBuilder>>>,
}

impl Engine {
    /// `automaton` must be sequential.
    pub fn new(automaton: Automaton, tuning: Tuning) -> Result<Self> {
        let automaton = automaton.trim();
        let machine = Machine::new(&automaton, Alphabet::of(&automaton), Unrolling::UpTo(tuning.unrolled))?;
        let layout = Layout::new(&machine).map(Arc::new);
        Ok(Self {
            automaton,
            counting: Runner::new(machine, tuning, true),
            layout,
            unrolled: OnceLock::new(),
        })
    }

    /// Whether `algorithm` starts with the graph form.
    pub fn tries_graph(&self, algorithm: Algorithm) -> bool {
        algorithm == Algorithm::Auto && self.layout.is_some()
    }

    /// The progress of `meter` must run up to the document's length.
    pub fn is_match(&self, document: &[u8], meter: &mut Meter) -> Result<bool> {
        let found =
            self.counting.run(meter, |scratch, meter| Ok((scratch.sweep.is_match(document, meter)?, 0)));
        found.map_err(|stop| meter.error(stop))
    }

    /// `None` if `document` has no mapping. The progress of `meter` must run up to twice its length.
    #[inline]
    pub fn index(&self, document: &[u8], algorithm: Algorithm, meter: &mut Meter) -> Result<Option<Form>> {
        let layout = self.layout.as_ref().filter(|_| algorithm == Algorithm::Auto);
        if let Some(layout) = layout.filter(|_| (document.len() as u64) < Key::POSITION_LIMIT) {
            let Runner { machine, tuning, .. } = &self.counting;
            let built = self.counting.index(
                document,
                meter,
                || GraphBuilder::new(Arc::clone(machine), Arc::clone(layout)),
                |builder, sweep, meter| {
                    builder.build(sweep, document, tuning.graph_credit, meter).map(Form::Graph)
                },
            );
            if !matches!(built, Err(Stop::OverBudget)) {
                return built.map_err(|stop| meter.error(stop));
            }
        }
        self.index_as_matrix(document, meter)
    }

    fn index_as_matrix(&self, document: &[u8], meter: &mut Meter) -> Result<Option<Form>> {
        let unrolled = self.unrolled.get_or_init(|| {
            let Runner { machine, tuning, .. } = &self.counting;
            let machine = Machine::new(&self.automaton, Arc::clone(&machine.alphabet), Unrolling::All);
            let explain = |error| {
                Error::new(
                    ErrorKind::SizeLimit,
                    format!("the matrix form unrolls counted repeats, and {error}"),
                )
            };
            Ok(Runner::new(machine.map_err(explain)?, *tuning, false))
        });
        let runner = unrolled.as_ref().map_err(Error::clone)?;
        let built = runner.index(
            document,
            meter,
            || MatrixBuilder::new(Arc::clone(&runner.machine)),
            |builder, sweep, meter| builder.build(sweep, document, meter).map(Form::Matrix),
        );
        built.map_err(|stop| meter.error(stop))
    }
}
