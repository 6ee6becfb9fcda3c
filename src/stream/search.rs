//! The search of one document after another, which puts their mappings in a queue.

use std::ops::{ControlFlow, Range};

use super::queue::{Content, Queue, Source};
use crate::cursor::MatrixPart;
use crate::error::Result;
use crate::index::{Engine, Form};
use crate::options::Algorithm;
use crate::scan::{BacktrackScratch, Decision, Input, Outcome, Purpose, Scan};
use crate::util::{Meter, Metered, Stop};

/// A document that is searched a segment at a time.
#[derive(Debug)]
struct Progress {
    scan: Scan,
    /// The offset in the document at which the input starts.
    origin: u64,
    /// No mapping is wanted whose first marker lies at or after this offset.
    stop: u64,
    /// The mapping that sets no variable comes last, so it waits here from when it is found.
    empty_mapping: EmptyMapping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum EmptyMapping {
    NotFound,
    Found,
    Queued,
}

#[derive(Debug)]
pub(crate) struct Search {
    pub algorithm: Algorithm,
    pub queue: Queue,
    /// Its own, so that a short document needs nothing from the spanner's pool.
    backtrack: BacktrackScratch,
    progress: Option<Box<Progress>>,
}

impl Search {
    pub fn new(engine: &Engine, algorithm: Algorithm) -> Self {
        let queue = Queue::new(2 * engine.automaton.variables.len());
        Self { algorithm, queue, backtrack: BacktrackScratch::default(), progress: None }
    }

    #[inline]
    pub fn reset(&mut self) {
        self.queue.clear();
        self.progress = None;
    }

    /// What a call must put on its meter before it goes on with the search.
    #[inline]
    pub fn allocated_bytes(&self) -> usize {
        let scan = self.progress.as_ref().map_or(0, |progress| progress.scan.allocated_bytes());
        self.queue.allocated_bytes() + self.backtrack.allocated_bytes() + scan
    }

    pub fn has_begun(&self) -> bool {
        self.progress.is_some()
    }

    /// No mapping that is yet to be decided has a position below this.
    pub fn decided(&self) -> u64 {
        self.progress.as_ref().map_or(0, |progress| progress.origin + progress.scan.decided as u64)
    }

    /// Begins in the middle of a document, after `context`, which starts at the offset `origin`.
    pub fn start_after(&mut self, engine: &Engine, context: &[u8], origin: u64) {
        let progress = self.begin(engine);
        progress.origin = origin;
        progress.scan.start_after(context, usize::try_from(origin).unwrap_or(usize::MAX), &engine.scanner);
    }

    pub fn stop_at(&mut self, engine: &Engine, offset: u64) {
        self.begin(engine).stop = offset;
    }

    fn begin(&mut self, engine: &Engine) -> &mut Progress {
        self.progress.get_or_insert_with(|| Progress::new(engine, self.algorithm))
    }

    pub fn scan(&mut self, engine: &Engine) -> &mut Scan {
        &mut self.begin(engine).scan
    }

    /// Ends the scan, for the next one to [learn from](Scan::learn_from).
    pub fn take_scan(&mut self) -> Option<Scan> {
        self.progress.take().map(|progress| progress.scan)
    }

    /// The length of input that the next segment waits for.
    pub fn wanted(&self, engine: &Engine) -> usize {
        self.progress.as_ref().map_or_else(
            || Scan::new(Purpose::Mappings, &engine.scanner).wanted(),
            |progress| progress.scan.wanted(),
        )
    }

    /// Drops what is no longer needed of `text`, which is the input, once that is most of it.
    pub fn trim(&mut self, text: &mut Vec<u8>) {
        if self.progress.as_ref().is_some_and(|progress| progress.scan.unneeded() > text.len() / 2) {
            text.drain(..self.drop_unneeded());
        }
    }

    /// Returns the bytes at the start of the input that are no longer needed. The input from now on must lack them.
    pub fn drop_unneeded(&mut self) -> usize {
        let Some(Progress { scan, origin, .. }) = self.progress.as_deref_mut() else { return 0 };
        let unneeded = scan.unneeded();
        scan.drop_front(unneeded);
        *origin += unneeded as u64;
        unneeded
    }

    /// Whether it is quick to see that `document` has no mapping.
    #[inline]
    pub fn rules_out(&self, engine: &Engine, document: &[u8]) -> bool {
        engine.tries_graph(self.algorithm) && engine.scanner.rules_out(document)
    }

    /// Queues all the mappings of a whole document, which has the `number`.
    #[inline]
    pub fn load(&mut self, engine: &Engine, document: &[u8], number: u64, meter: &mut Meter) -> Result<()> {
        let source = Source { document: number, from: 0 };
        if engine.tries_graph(self.algorithm) && engine.has_keys_for(document) {
            let rows = engine.scanner.backtrack_document(document, false, &mut self.backtrack, meter);
            if let Some(rows) = rows.map_err(|stop| meter.error(stop))? {
                let mut queued = self.queue.push_rows(rows, 0, source, meter);
                if rows.has_empty_mapping {
                    queued = queued.and_then(|()| self.queue.push(Content::Empty, source, meter));
                }
                return queued.map_err(|stop| meter.error(stop));
            }
        }
        self.load_as_index(engine, document, source, meter)
    }

    #[inline(never)]
    fn load_as_index(
        &mut self,
        engine: &Engine,
        document: &[u8],
        source: Source,
        meter: &mut Meter,
    ) -> Result<()> {
        let (mut form, queue) = (Ok(None), &mut self.queue);
        // Only a form that is queued stays on the meter.
        let charged = meter.scope(|meter| {
            form = engine.index_with(document, self.algorithm, false, &mut queue.spare, meter);
            meter.hand_over(form.as_ref().ok().and_then(Option::as_ref).map_or(0, Form::allocated_bytes));
            Ok(())
        });
        let content = match form? {
            Some(Form::Graph(graph)) => Ok(Some(Content::Graph(graph))),
            Some(Form::Matrix(matrix)) => {
                matrix_content(MatrixPart::new(matrix, None, markers(engine), meter))
            }
            None => Ok(None),
        };
        let queued = charged
            .and(content)
            .and_then(|content| content.map_or(Ok(()), |content| queue.push(content, source, meter)));
        queued.map_err(|stop| meter.error(stop))
    }

    /// Scans the next segment of the present document, and queues what that decides.
    pub fn scan_segment(&mut self, engine: &Engine, input: Input, meter: &mut Meter) -> Result<Outcome> {
        let progress = self.progress.get_or_insert_with(|| Progress::new(engine, self.algorithm));
        progress.scan.stop = usize::try_from(progress.stop - progress.origin).unwrap_or(usize::MAX);
        let mut outcome = Err(Stop::OverBudget);
        if progress.scan.purpose == Purpose::Mappings {
            // Under a dropped tail, any later byte can void the mappings so far.
            self.queue.is_held = engine.scanner.tail.is_some();
            if progress
                .scan
                .check_tail(input.bytes, &engine.scanner, meter)
                .map_err(|stop| meter.error(stop))?
            {
                self.queue.drop_parts();
            }
            outcome = progress.scan_as_graph(engine, input, &mut self.queue, meter);
        }
        if outcome == Err(Stop::OverBudget) {
            // The rest of the document is likely to be as hard, so the graph form is not tried again.
            progress.scan.purpose = Purpose::MatrixMappings;
            outcome = Ok(progress.scan_as_matrix(engine, input, &mut self.queue, meter)?);
        }
        let outcome = outcome.map_err(|stop| meter.error(stop))?;
        self.queue.is_held &= outcome != Outcome::Ended;
        if progress.empty_mapping == EmptyMapping::Found
            && (outcome == Outcome::Ended || markers(engine) == 0)
        {
            progress.empty_mapping = EmptyMapping::Queued;
            let source = progress.source(progress.scan.decided);
            self.queue.push(Content::Empty, source, meter).map_err(|stop| meter.error(stop))?;
        }
        Ok(outcome)
    }
}

impl Progress {
    fn new(engine: &Engine, algorithm: Algorithm) -> Box<Self> {
        let purpose = if engine.tries_graph(algorithm) { Purpose::Mappings } else { Purpose::MatrixMappings };
        let scan = Scan::new(purpose, &engine.scanner);
        Box::new(Self { scan, origin: 0, stop: u64::MAX, empty_mapping: EmptyMapping::NotFound })
    }

    fn source(&self, from: usize) -> Source {
        Source { document: 0, from: self.origin + from as u64 }
    }

    fn note(&mut self, accepts_unmarked: bool) {
        self.empty_mapping = self.empty_mapping.max(if accepts_unmarked {
            EmptyMapping::Found
        } else {
            EmptyMapping::NotFound
        });
    }

    fn scan_as_graph(
        &mut self,
        engine: &Engine,
        input: Input,
        queue: &mut Queue,
        meter: &mut Meter,
    ) -> Metered<Outcome> {
        let (source, origin, mut accepts) = (self.source(self.scan.decided), self.origin, false);
        // The matrix form cannot take over runs whose start has been dropped.
        let may_give_up = !self.scan.is_carrying() && engine.scanner.tail.is_none();
        let mut graph = std::mem::take(&mut queue.spare);
        if !engine.has_keys_for(input.bytes) {
            return Err(if may_give_up { Stop::OverBudget } else { Stop::TableFull });
        }
        let (sieve, mut has_moved_on) = (self.scan.sieve, false);
        let scanned = meter.scope(|meter| {
            let (carried_bytes, queue_bytes) = (self.scan.allocated_bytes(), queue.allocated_bytes());
            let outcome =
                engine.build_graph(may_give_up, &mut graph, meter, |scratch, linker, graph, meter| {
                    engine.scanner.scan_segment(
                        &mut self.scan,
                        input,
                        scratch,
                        meter,
                        &mut |decision, _, meter| {
                            accepts = decision.accepts_unmarked();
                            if let Decision::Rows(rows) = decision {
                                queue.push_rows(rows, origin, source, meter)?;
                                meter.hand_over(queue.allocated_bytes() - queue_bytes);
                            } else {
                                linker.add(decision, graph, meter)?;
                                linker.finish(false, graph, meter)?;
                            }
                            has_moved_on = true;
                            Ok(ControlFlow::Continue(()))
                        },
                    )
                })?;
            if graph.root.is_empty() {
                graph.clear();
                queue.spare = graph;
            } else {
                graph.origin = origin;
                queue.push(Content::Graph(graph), source, meter)?;
            }
            meter.hand_over(
                queue.allocated_bytes() - queue_bytes + self.scan.allocated_bytes() - carried_bytes,
            );
            Ok(outcome)
        });
        let (outcome, _) = scanned.map_err(|stop| {
            self.scan.sieve = sieve;
            // Once the scan has moved on, the matrix form would miss the mappings of this segment.
            if stop == Stop::OverBudget && has_moved_on { Stop::MemoryLimit } else { stop }
        })?;
        self.note(accepts);
        Ok(outcome)
    }

    /// The scanner says which mappings are decided and where their runs start, and the matrix form indexes those.
    fn scan_as_matrix(
        &mut self,
        engine: &Engine,
        input: Input,
        queue: &mut Queue,
        meter: &mut Meter,
    ) -> Result<Outcome> {
        let (matrix_engine, source, first) =
            (engine.matrix()?, self.source(self.scan.decided), self.scan.unneeded());
        let (mut starts, mut accepts) = (Vec::new(), false);
        // The bytes of the segment, and the offsets of the first markers that it decides.
        let mut decided: Option<[Range<usize>; 2]> = None;
        let queued = meter.scope(|meter| {
            let outcome = engine.with_matrix_scanner(meter, |scanner, scratch, meter| {
                scanner.scan_segment(
                    &mut self.scan,
                    input,
                    scratch,
                    meter,
                    &mut |decision, offsets, meter| {
                        accepts = decision.accepts_unmarked();
                        if let Decision::Sets(segment, found) = decision
                            && segment.starts_mapping(found.decided)
                        {
                            // In bytes mode, an assertion looks at the whole character after it.
                            let bytes = first..input.bytes.len().min(segment.end() + 4);
                            segment.add_starts(bytes.clone(), &mut starts, meter)?;
                            meter.hand_over(crate::util::capacity_bytes(&starts));
                            decided = Some([bytes, offsets]);
                        }
                        Ok(ControlFlow::Continue(()))
                    },
                )
            })?;
            let Some([bytes, offsets]) = decided else { return Ok(outcome) };
            let Some(mut matrix) = matrix_engine.index(&input.bytes[bytes], Some(&starts), meter)? else {
                return Ok(outcome);
            };
            matrix.move_by(first as u64, meter)?;
            if let Some(sieve) = &mut self.scan.sieve {
                let Some(selected) = matrix.select(sieve, offsets.start as u64..offsets.end as u64, meter)?
                else {
                    return Ok(outcome);
                };
                matrix = selected;
            }
            matrix.move_by(self.origin, meter)?;
            let range = self.origin + offsets.start as u64..self.origin.saturating_add(offsets.end as u64);
            let queue_bytes = queue.allocated_bytes();
            if let Some(content) =
                matrix_content(MatrixPart::new(matrix, Some(range), markers(engine), meter))?
            {
                queue.push(content, source, meter)?;
            }
            meter.hand_over(queue.allocated_bytes() - queue_bytes);
            Ok(outcome)
        });
        self.note(accepts);
        queued.map(|(outcome, _)| outcome).map_err(|stop| meter.error(stop))
    }
}

fn markers(engine: &Engine) -> usize {
    2 * engine.automaton.variables.len()
}

fn matrix_content(part: Metered<Option<MatrixPart>>) -> Metered<Option<Content>> {
    Ok(part?.map(|part| Content::Matrix(Box::new(part))))
}
