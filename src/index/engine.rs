//! Runs an automaton on documents, and picks the way to index each.

use std::sync::{Arc, OnceLock};

use super::Form;
use super::graph::{ChainBuilder, GraphBuilder, Key, Layout, LexiconBuilder};
use super::matrix::MatrixBuilder;
use super::runner::{Runner, Scratch};
use crate::automaton::Automaton;
use crate::automaton::chain::Chain;
use crate::automaton::machine::{Alphabet, Machine, Unrolling};
use crate::error::{Error, ErrorKind, Result};
use crate::options::Algorithm;
use crate::scan::ChainScanner;
use crate::util::{Meter, Metered, Stop, Tuning};

/// About the nanoseconds that a scan with bitmaps takes to set up.
const BITMAPS_SETUP: f32 = 30_000.0;

#[derive(Debug)]
pub(crate) struct Engine {
    pub automaton: Automaton,
    counting: Runner<GraphBuilder>,
    /// `None` if the automaton has too many marker sets for the graph form.
    layout: Option<Arc<Layout>>,
    chain: Option<ChainBuilder>,
    lexicon: Option<LexiconBuilder>,
    /// What all but the runners hold.
    fixed_bytes: usize,
    /// Made when the matrix form is first needed.
    unrolled: OnceLock<Result<Runner<MatrixBuilder>>>,
}

impl Engine {
    /// `automaton` must be sequential.
    pub fn new(automaton: Automaton, tuning: Tuning) -> Result<Self> {
        let automaton = automaton.trim();
        let machine = Machine::new(&automaton, Alphabet::of(&automaton), Unrolling::UpTo(tuning.unrolled))?;
        let layout = Layout::new(&machine).map(Arc::new);
        let scanner = Chain::new(&automaton)
            .and_then(|chain| ChainScanner::new(chain, Arc::clone(&machine.alphabet), tuning));
        let chain =
            scanner.zip(layout.as_ref()).and_then(|(scanner, layout)| ChainBuilder::new(scanner, layout));
        let is_large = machine.state_count() >= tuning.lexicon_states;
        let lexicon =
            layout.as_ref().filter(|_| is_large).and_then(|layout| LexiconBuilder::new(&machine, layout));
        let fixed_bytes = automaton.allocated_bytes()
            + machine.alphabet.allocated_bytes()
            + layout.as_deref().map_or(0, Layout::allocated_bytes)
            + lexicon.as_ref().map_or(0, |builder| builder.lexicon.allocated_bytes());
        Ok(Self {
            fixed_bytes,
            lexicon,
            automaton,
            counting: Runner::new(machine, tuning, true),
            layout,
            chain,
            unrolled: OnceLock::new(),
        })
    }

    /// All but some small tables.
    pub fn allocated_bytes(&self) -> usize {
        let unrolled = self.unrolled.get().and_then(|runner| runner.as_ref().ok());
        self.fixed_bytes + self.counting.allocated_bytes() + unrolled.map_or(0, Runner::allocated_bytes)
    }

    /// Whether `algorithm` starts with the graph form.
    #[inline]
    pub fn tries_graph(&self, algorithm: Algorithm) -> bool {
        algorithm == Algorithm::Auto && self.layout.is_some()
    }

    /// The progress of `meter` must run up to the document's length.
    pub fn is_match(&self, document: &[u8], meter: &mut Meter) -> Result<bool> {
        let found = self.counting.run(meter, |Scratch { sweep, .. }, meter| {
            sweep.prepare(document, meter)?;
            sweep.is_match(document, meter)
        });
        found.map_err(|stop| meter.error(stop))
    }

    /// `None` if `document` has no mapping. The progress of `meter` must run up to twice its length.
    #[inline]
    pub fn index(
        &self,
        document: &[u8],
        algorithm: Algorithm,
        meter: &mut Meter,
    ) -> Result<Option<Box<Form>>> {
        let layout = self.layout.as_ref().filter(|_| algorithm == Algorithm::Auto);
        if let Some(layout) = layout.filter(|_| (document.len() as u64) < Key::POSITION_LIMIT) {
            let built = match &self.lexicon {
                Some(lexicon) => lexicon
                    .build(document, meter)
                    .map(|graph| graph.map(|graph| Form::Graph(graph).hand_over(meter))),
                None => self
                    .counting
                    .run(meter, |scratch, meter| self.index_as_graph(layout, scratch, document, meter)),
            };
            match built {
                Err(Stop::OverBudget) => {}
                built => return built.map_err(|stop| meter.error(stop)),
            }
        }
        self.index_as_matrix(document, meter)
    }

    #[inline]
    fn index_as_graph(
        &self,
        layout: &Arc<Layout>,
        Scratch { sweep, builder, .. }: &mut Scratch<GraphBuilder>,
        document: &[u8],
        meter: &mut Meter,
    ) -> Metered<Option<Box<Form>>> {
        let Runner { machine, tuning, .. } = &self.counting;
        let sweep_cost = sweep.prepare(document, meter)?;
        let pays = |chain: &ChainBuilder| {
            let saved = sweep_cost.map_or(0.0, |cost| cost - chain.scanner.cost) * document.len() as f32;
            saved > BITMAPS_SETUP && chain.scanner.memory(document.len()) <= meter.limit() / 4
        };
        if let Some(chain) = self.chain.as_ref().filter(|chain| tuning.bitmaps.unwrap_or_else(|| pays(chain)))
        {
            return Ok(chain.build(document, meter)?.map(|graph| Form::Graph(graph).hand_over(meter)));
        }
        if !sweep.trace(document, meter)? {
            return Ok(None);
        }
        let builder =
            builder.get_or_insert_with(|| GraphBuilder::new(Arc::clone(machine), Arc::clone(layout)));
        Ok(Some(Form::Graph(builder.build(sweep, document, tuning, meter)?).hand_over(meter)))
    }

    #[inline(never)]
    fn index_as_matrix(&self, document: &[u8], meter: &mut Meter) -> Result<Option<Box<Form>>> {
        let runner = self.unrolled.get_or_init(|| self.unroll()).as_ref().map_err(Error::clone)?;
        let built = runner.run(meter, |Scratch { sweep, builder, .. }, meter| {
            sweep.prepare(document, meter)?;
            if !sweep.trace(document, meter)? {
                return Ok(None);
            }
            let builder = builder.get_or_insert_with(|| MatrixBuilder::new(Arc::clone(&runner.machine)));
            Ok(Some(Form::Matrix(builder.build(sweep, document, meter)?).hand_over(meter)))
        });
        built.map_err(|stop| meter.error(stop))
    }

    fn unroll(&self) -> Result<Runner<MatrixBuilder>> {
        let Runner { machine, tuning, .. } = &self.counting;
        match Machine::new(&self.automaton, Arc::clone(&machine.alphabet), Unrolling::All) {
            Ok(machine) => Ok(Runner::new(machine, *tuning, false)),
            Err(error) => Err(Error::new(
                ErrorKind::SizeLimit,
                format!("the matrix form unrolls counted repeats, and {error}"),
            )),
        }
    }
}
