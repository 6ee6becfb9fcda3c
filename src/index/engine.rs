//! Runs one spanner on documents: the match test, and the choice between the two forms of an index.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::Form;
use super::graph::{Graph, Linker};
use super::matrix::MatrixEngine;
use crate::automaton::Automaton;
use crate::automaton::machine::unrolled_size;
use crate::error::{Error, Result};
use crate::options::{Algorithm, Selection};
use crate::plan::net::Net;
use crate::plan::{self, NormalForm};
use crate::scan::{Decision, Key, Purpose, Scanner, Scratch, Sieve};
use crate::util::{Meter, Metered, Pool, Stop, Tuning};

/// Working memory is kept for the next call if it is no more than this many bytes, and so many for each move.
const KEPT_BYTES: usize = 16 << 20;
const KEPT_BYTES_PER_MOVE: usize = 256;
/// The matrix form is tried after the graph form's working memory has passed the limit, if the repeats
/// unroll to no more than this. With more it would be too slow to be of use.
const SMALL_UNROLLING: u64 = 3000;

#[derive(Debug)]
pub(crate) struct Engine {
    pub automaton: Automaton,
    pub normal_form: NormalForm,
    pub scanner: Scanner,
    pool: Pool<(Scratch, Linker)>,
    /// What the automaton and the normal form hold.
    fixed_bytes: usize,
    /// Whether the matrix form can unroll the automaton, and how much that adds.
    unrolling: Option<u64>,
    /// Made when the matrix form is first needed.
    matrix: OnceLock<Result<MatrixEngine>>,
}

impl Engine {
    /// `automaton` must be sequential, and `normal_form` must have the same mappings.
    pub fn new(
        automaton: Automaton,
        normal_form: Option<NormalForm>,
        selection: Option<Selection>,
        tuning: Tuning,
    ) -> Self {
        let automaton = automaton.trim();
        let with_net = |form: NormalForm| {
            let form = form.for_selection(selection);
            Some((Net::new(&form, automaton.mode, &tuning)?, form))
        };
        let planned =
            normal_form.and_then(with_net).or_else(|| with_net(NormalForm::of_automaton(&automaton)));
        let (net, normal_form) = planned.expect("an automaton has no side context, and so has a net");
        Self {
            fixed_bytes: automaton.allocated_bytes() + normal_form.expression.allocated_bytes(),
            unrolling: Some(unrolled_size(&automaton)).filter(|&size| size <= automaton.size_limit() as u64),
            scanner: Scanner::new(net, &normal_form, selection, tuning),
            automaton,
            normal_form,
            pool: Pool::new(),
            matrix: OnceLock::new(),
        }
    }

    /// All but some small tables.
    pub fn allocated_bytes(&self) -> usize {
        let matrix = self.matrix.get().and_then(|engine| engine.as_ref().ok());
        let kept = self.pool.allocated_bytes() + matrix.map_or(0, MatrixEngine::allocated_bytes);
        self.fixed_bytes + self.scanner.allocated_bytes() + kept
    }

    pub fn tuning(&self) -> Tuning {
        self.scanner.tuning
    }

    /// Whether `algorithm` starts with the graph form.
    #[inline]
    pub fn tries_graph(&self, algorithm: Algorithm) -> bool {
        algorithm == Algorithm::Auto && self.scanner.net.has_ordered_markers
    }

    /// Lends working memory to `work`, which must [hand over](Meter::hand_over) all else that it allocates.
    #[inline]
    pub fn with_scratch<R>(
        &self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Scratch, &mut Linker, &mut Meter) -> Metered<R>,
    ) -> Metered<R> {
        let kept_bytes = KEPT_BYTES + KEPT_BYTES_PER_MOVE * self.scanner.net.moves.len();
        self.pool.lend(
            meter,
            kept_bytes,
            |_| Ok(Default::default()),
            |(scratch, linker), meter| work(scratch, linker, meter),
        )
    }

    /// The plan for `document`, in plain words.
    pub fn explain(&self, document: &[u8], meter: &mut Meter) -> Result<String> {
        let sample = plan::is_worth_a_plan(&self.scanner.net, document.len(), None, &self.scanner.tuning)
            .then(|| {
                self.with_scratch(meter, |scratch, _, meter| self.scanner.sample(document, scratch, meter))
            });
        let sample = sample.transpose().map_err(|stop| meter.error(stop))?;
        Ok(plan::explain(
            &self.normal_form,
            &self.automaton,
            &self.scanner.net,
            self.scanner.program.is_some(),
            self.scanner.selection,
            sample,
            &self.scanner.tuning,
        ))
    }

    /// The progress of `meter` must go up to the document's length.
    pub fn is_match(&self, document: &[u8], meter: &mut Meter) -> Result<bool> {
        if self.scanner.rules_out(document) {
            return Ok(false);
        }
        // Only a backward pass can tell whether a side run accepts.
        let purpose = if self.scanner.net.has_side_runs { Purpose::Mappings } else { Purpose::Match };
        let found = self.with_scratch(meter, |scratch, _, meter| {
            if let Some(rows) =
                self.scanner.backtrack_document(document, true, &mut scratch.backtrack, meter)?
            {
                return Ok(!rows.is_empty());
            }
            self.scanner.scan(document, purpose, scratch, meter, &mut |decision, _, _| {
                let is_found = decision.accepts_unmarked()
                    || match decision {
                        Decision::Rows(rows) => !rows.is_empty(),
                        Decision::Sets(segment, found) => {
                            purpose == Purpose::Mappings && segment.starts_mapping(found.decided)
                        }
                    };
                Ok(if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })
        });
        found.map_err(|stop| meter.error(stop))
    }

    /// `None` if `document` has no mapping. The progress of `meter` must go up to twice its length.
    #[inline]
    pub fn index(&self, document: &[u8], algorithm: Algorithm, meter: &mut Meter) -> Result<Option<Form>> {
        if self.tries_graph(algorithm) && self.scanner.rules_out(document) {
            return Ok(None);
        }
        self.index_with(document, algorithm, true, &mut Graph::default(), meter)
    }

    /// The same, but a graph is built in `spare`, which must be empty and is taken only if it gets a mapping.
    /// Without `backtracks`, a short document goes to the sets at once.
    #[inline]
    pub fn index_with(
        &self,
        document: &[u8],
        algorithm: Algorithm,
        backtracks: bool,
        spare: &mut Graph,
        meter: &mut Meter,
    ) -> Result<Option<Form>> {
        if self.tries_graph(algorithm) && self.has_keys_for(document) {
            let built = self.build_graph(true, spare, meter, |scratch, linker, graph, meter| {
                let scratch_for_rows = &mut scratch.backtrack;
                if backtracks
                    && let Some(rows) =
                        self.scanner.backtrack_document(document, false, scratch_for_rows, meter)?
                {
                    linker.add(Decision::Rows(rows), graph, meter)?;
                    return linker.finish(rows.has_empty_mapping, graph, meter);
                }
                let mut has_empty_mapping = false;
                self.scanner.scan(
                    document,
                    Purpose::Mappings,
                    scratch,
                    meter,
                    &mut |decision, offsets, meter| {
                        has_empty_mapping |= decision.accepts_unmarked();
                        linker.add(decision, graph, meter)?;
                        if offsets.end < document.len() {
                            graph.forecast(offsets.end, document.len(), meter);
                        }
                        Ok(ControlFlow::Continue(()))
                    },
                )?;
                linker.finish(has_empty_mapping, graph, meter)
            });
            match built {
                Ok(()) => return Ok((!spare.root.is_empty()).then(|| Form::Graph(std::mem::take(spare)))),
                Err(Stop::OverBudget) => {}
                Err(stop) => return Err(meter.error(stop)),
            }
        }
        self.index_as_matrix(document, meter)
    }

    pub fn has_keys_for(&self, document: &[u8]) -> bool {
        Key::can_hold(document.len(), 2 * self.automaton.variables.len())
    }

    /// Has `build` fill the empty `graph`, whose memory is not yet on the meter and is afterwards. If it
    /// `may_give_up`, [`Stop::OverBudget`] says that the matrix form should take over.
    #[inline]
    pub fn build_graph<R>(
        &self,
        may_give_up: bool,
        graph: &mut Graph,
        meter: &mut Meter,
        build: impl FnOnce(&mut Scratch, &mut Linker, &mut Graph, &mut Meter) -> Metered<R>,
    ) -> Metered<R> {
        // A slow answer is better than none, so there is no budget where the matrix form cannot take over.
        let unrolling = self.unrolling.filter(|_| may_give_up);
        let built = self.with_scratch(meter, |scratch, linker, meter| {
            let warm_bytes = graph.allocated_bytes();
            meter.charge(warm_bytes)?;
            linker.begin(unrolling.is_some(), &self.scanner.tuning);
            let result = build(scratch, linker, graph, meter)?;
            if graph.allocated_bytes() > warm_bytes {
                graph.shrink(meter);
            }
            meter.hand_over(graph.allocated_bytes());
            Ok(result)
        });
        built.map_err(|stop| {
            // One match over a long text needs working memory in proportion, where the matrix form needs little.
            let is_scratch_full = stop == Stop::MemoryLimit && graph.allocated_bytes() < meter.limit() / 4;
            *graph = Graph::default();
            if is_scratch_full && unrolling.is_some_and(|size| size <= SMALL_UNROLLING) {
                Stop::OverBudget
            } else {
                stop
            }
        })
    }

    pub fn matrix(&self) -> Result<&MatrixEngine> {
        let engine =
            self.matrix.get_or_init(|| MatrixEngine::new(&self.automaton, self.scanner.tuning.matrix));
        engine.as_ref().map_err(Error::clone)
    }

    #[inline(never)]
    fn index_as_matrix(&self, document: &[u8], meter: &mut Meter) -> Result<Option<Form>> {
        let (tuning, engine) = (&self.scanner.tuning, self.matrix()?);
        // The matrix form's automaton starts where a side run does, which the net does not tell. And a bitmap
        // of starts only saves time, so it must not crowd out the index.
        let is_guided = tuning.guides_matrix
            && !self.scanner.net.has_side_runs
            && document.len() / 8 <= meter.limit() / 8;
        let starts = match is_guided.then(|| self.starts(document, meter)) {
            Some(Ok(starts)) if starts.is_empty() => return Ok(None),
            Some(Ok(starts)) => Some(starts),
            None | Some(Err(Stop::MemoryLimit)) => None,
            Some(Err(stop)) => return Err(meter.error(stop)),
        };
        let matrix = engine.index(document, starts.as_deref(), meter).and_then(|matrix| {
            match (matrix, self.scanner.selection) {
                (Some(matrix), Some(selection)) => {
                    matrix.select(&mut Sieve::new(selection), 0..u64::MAX, meter)
                }
                (matrix, _) => Ok(matrix),
            }
        });
        Ok(matrix.map_err(|stop| meter.error(stop))?.map(Form::Matrix))
    }

    /// A bit for each byte offset at which the matrix form has to start a run. It is empty if there is no match.
    fn starts(&self, document: &[u8], meter: &mut Meter) -> Metered<Vec<u64>> {
        self.with_scratch(meter, |scratch, _, meter| {
            let (mut starts, mut accepts) = (Vec::new(), false);
            self.scanner.scan(document, Purpose::Starts, scratch, meter, &mut |decision, _, meter| {
                let Decision::Sets(segment, found) = decision else { unreachable!("no rows hold starts") };
                accepts |= found.accepts_unmarked;
                segment.add_starts(0..document.len(), &mut starts, meter).map(ControlFlow::Continue)
            })?;
            if !accepts {
                meter.free(std::mem::take(&mut starts));
            }
            meter.hand_over(crate::util::capacity_bytes(&starts));
            Ok(starts)
        })
    }
}
