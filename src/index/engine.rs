//! Runs one spanner on documents: the match test, and the choice between the two forms of an index.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::Form;
use super::graph::{Budget, Graph, Linker};
use super::matrix::MatrixEngine;
use crate::automaton::Automaton;
use crate::automaton::machine::unrolled_size;
use crate::error::{Error, Result};
use crate::options::{Algorithm, Selection};
use crate::plan::explain::explain;
use crate::plan::{NormalForm, costs};
use crate::scan::{Decision, Key, Purpose, Scanner, Scratch, Sieve};
use crate::util::{FastPath, Meter, Metered, Pool, Stop, Tuning};

/// Working memory is kept for the next call up to `KEPT_BYTES`, plus `KEPT_BYTES_PER_MOVE` for each move of the net.
const KEPT_BYTES: usize = 16 << 20;
const KEPT_BYTES_PER_MOVE: usize = 256;

#[derive(Debug)]
pub(crate) struct Engine {
    pub automaton: Automaton,
    pub normal_form: NormalForm,
    pub scanner: Scanner,
    /// The scanner for the whole pattern, if `scanner` leaves out the pattern's tail: the matrix form reads all of it.
    scanner_with_tail: Option<(Scanner, Pool<(Scratch, Linker)>)>,
    pool: Pool<(Scratch, Linker)>,
    /// The bytes of the automaton and the normal form.
    fixed_bytes: usize,
    /// The size that unrolling the repeats adds. `None` past the size limit, where the matrix form is not available.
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
        let with_scanner = |form: NormalForm| {
            let form = form.for_selection(selection, tuning.switches);
            Some((Scanner::new(&form, automaton.mode, selection, tuning)?, form))
        };
        let planned =
            normal_form.and_then(with_scanner).or_else(|| with_scanner(NormalForm::of_automaton(&automaton)));
        let (mut scanner, normal_form) = planned.expect("an automaton has no side context, and so has a net");
        let scanner_with_tail = scanner
            .without_tail(&normal_form)
            .map(|shorter| (std::mem::replace(&mut scanner, shorter), Pool::new()));
        Self {
            fixed_bytes: automaton.allocated_bytes() + normal_form.expression.allocated_bytes(),
            unrolling: Some(unrolled_size(&automaton)).filter(|&size| size <= automaton.size_limit() as u64),
            scanner,
            scanner_with_tail,
            automaton,
            normal_form,
            pool: Pool::new(),
            matrix: OnceLock::new(),
        }
    }

    /// Leaves out some small tables.
    pub fn allocated_bytes(&self) -> usize {
        let matrix = self.matrix.get().and_then(|engine| engine.as_ref().ok());
        let with_tail = self.scanner_with_tail.as_ref();
        let kept = self.pool.allocated_bytes() + matrix.map_or(0, MatrixEngine::allocated_bytes);
        self.fixed_bytes
            + self.scanner.allocated_bytes()
            + with_tail.map_or(0, |(scanner, pool)| scanner.allocated_bytes() + pool.allocated_bytes())
            + kept
    }

    /// Lends `work` the scanner that tells the matrix form where runs start, and working memory for it.
    pub fn with_matrix_scanner<R>(
        &self,
        meter: &mut Meter,
        work: impl FnOnce(&Scanner, &mut Scratch, &mut Meter) -> Metered<R>,
    ) -> Metered<R> {
        // What is kept lies idle and off the meter while the matrix form is built, so it must be a small share of the limit.
        let kept_bytes = KEPT_BYTES.min(meter.limit() / 64);
        let (scanner, pool) =
            self.scanner_with_tail.as_ref().map_or((&self.scanner, &self.pool), |own| (&own.0, &own.1));
        pool.lend(
            meter,
            kept_bytes,
            |_| Ok(Default::default()),
            |lent, meter| work(scanner, &mut lent.0, meter),
        )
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
        let make = |_: &mut Meter| Ok(Default::default());
        self.pool.lend(meter, kept_bytes, make, |(scratch, linker), meter| work(scratch, linker, meter))
    }

    /// The plan for `document`, as text for the user.
    pub fn explain(&self, document: &[u8], meter: &mut Meter) -> Result<String> {
        let sample = self.scanner.needs_plan(document.len(), None).then(|| {
            self.with_scratch(meter, |scratch, _, meter| {
                self.scanner.sample(document, &mut scratch.text, meter)
            })
        });
        let sample = sample.transpose().map_err(|stop| meter.error(stop))?;
        let Scanner { net, program, selection, tuning, .. } = &self.scanner;
        Ok(explain(&self.normal_form, &self.automaton, net, program.is_some(), *selection, sample, tuning))
    }

    /// The progress of `meter` must go up to the document's length.
    pub fn is_match(&self, document: &[u8], meter: &mut Meter) -> Result<bool> {
        if self.scanner.rules_out(document) {
            return Ok(false);
        }
        // Only a backward pass can tell whether a side run accepts.
        let purpose = if self.scanner.net.has_side_runs { Purpose::Mappings } else { Purpose::Match };
        let found = self.with_scratch(meter, |scratch, _, meter| {
            let rows = &mut scratch.backtrack;
            if let Some(rows) = self.scanner.backtrack_document(document, true, rows, meter)? {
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

    /// As [`index`](Self::index), but a graph is built in `spare`, which must be empty and is taken only if it gets a
    /// mapping. Without `backtracks`, even a short document is scanned and not first given to the backtracker.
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
                let rows = &mut scratch.backtrack;
                if backtracks
                    && let Some(rows) = self.scanner.backtrack_document(document, false, rows, meter)?
                {
                    linker.add(Decision::Rows(rows), graph, meter)?;
                    return linker.finish(rows.has_empty_mapping, graph, meter);
                }
                let (len, mut has_empty_mapping) = (document.len(), false);
                self.scanner.scan(
                    document,
                    Purpose::Mappings,
                    scratch,
                    meter,
                    &mut |decision, offsets, meter| {
                        has_empty_mapping |= decision.accepts_unmarked();
                        linker.add(decision, graph, meter)?;
                        graph.forecast(offsets.end, len, meter);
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

    /// Has `build` fill the empty `graph`. The graph's memory is charged to `meter` here, and stays charged. With
    /// `may_give_up`, the error [`Stop::OverBudget`] says that the matrix form should take over.
    #[inline]
    pub fn build_graph<R>(
        &self,
        may_give_up: bool,
        graph: &mut Graph,
        meter: &mut Meter,
        build: impl FnOnce(&mut Scratch, &mut Linker, &mut Graph, &mut Meter) -> Metered<R>,
    ) -> Metered<R> {
        // A slow answer is better than none, so there is no budget where the matrix form cannot take over.
        let budget = match self.unrolling.filter(|_| may_give_up) {
            None => Budget::Unlimited,
            Some(..=costs::SMALL_UNROLLING) => Budget::Tight,
            Some(_) => Budget::Generous,
        };
        let built = self.with_scratch(meter, |scratch, linker, meter| {
            let warm_bytes = graph.allocated_bytes();
            meter.charge(warm_bytes)?;
            linker.begin(budget, graph, &self.scanner.tuning);
            let result = build(scratch, linker, graph, meter)?;
            if graph.allocated_bytes() > warm_bytes {
                graph.shrink(meter)?;
            }
            meter.hand_over(graph.allocated_bytes());
            Ok(result)
        });
        built.map_err(|stop| {
            *graph = Graph::default();
            // The matrix form often needs far less memory.
            if stop == Stop::MemoryLimit && budget == Budget::Tight { Stop::OverBudget } else { stop }
        })
    }

    pub fn matrix(&self) -> Result<&MatrixEngine> {
        let engine = self.matrix.get_or_init(|| MatrixEngine::new(&self.automaton, &self.scanner.tuning));
        engine.as_ref().map_err(Error::clone)
    }

    #[inline(never)]
    fn index_as_matrix(&self, document: &[u8], meter: &mut Meter) -> Result<Option<Form>> {
        let (tuning, engine) = (&self.scanner.tuning, self.matrix()?);
        // The matrix form's automaton starts where a side run does, which the net does not tell. And a bitmap
        // of starts only saves time, so it must not crowd out the index.
        let is_guided = !self.scanner.net.has_side_runs
            && tuning.switches.take(FastPath::MatrixStarts, document.len() / 8 <= meter.limit() / 8);
        let starts = match is_guided.then(|| self.starts(document, meter)) {
            Some(Ok(starts)) if starts.is_empty() => return Ok(None),
            Some(Ok(starts)) => Some(starts),
            None | Some(Err(Stop::MemoryLimit)) => None,
            Some(Err(stop)) => return Err(meter.error(stop)),
        };
        let mut matrix = engine.index(document, starts.as_deref(), meter);
        if let (Ok(Some(all)), Some(selection)) = (&matrix, self.scanner.selection) {
            matrix = all.select(&mut Sieve::new(selection), 0..u64::MAX, meter);
        }
        Ok(matrix.map_err(|stop| meter.error(stop))?.map(Form::Matrix))
    }

    /// A bit for each byte offset at which the matrix form has to start a run. It is empty if there is no match.
    fn starts(&self, document: &[u8], meter: &mut Meter) -> Metered<Vec<u64>> {
        self.with_matrix_scanner(meter, |scanner, scratch, meter| {
            let (mut starts, mut accepts) = (Vec::new(), false);
            scanner.scan(document, Purpose::Starts, scratch, meter, &mut |decision, _, meter| {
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
