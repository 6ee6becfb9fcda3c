//! One stream, with what it takes to print its mappings.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use spanex::{Algorithm, ErrorKind, Spanner, Stream};

use super::File;
use super::locator::Locator;
use crate::args::{Args, Report};
use crate::input::{Contents, Name, Part, Piece};
use crate::output::{Printer, Progress};
use crate::pool::Pool;

/// Up to this limit, a count steps through the mappings, which is faster than counting the rest too.
const STEPPED: u64 = 1 << 16;

/// A thread takes its mappings after each so many bytes of a piece.
const STEP: usize = 128 << 10;

#[derive(Clone, Copy)]
struct Task {
    report: Report,
    /// Whether mappings must be looked at to be counted.
    is_circular: bool,
    /// Whether each document of a batch needs a search of its own.
    is_one_by_one: bool,
}

/// Makes searchers, and keeps those that are idle.
#[derive(Clone)]
pub struct Searchers {
    spanner: Spanner,
    algorithm: Algorithm,
    memory_limit: Option<usize>,
    task: Task,
    pub printer: Arc<Printer>,
    progress: Progress,
    idle: Pool<Searcher>,
}

impl Searchers {
    pub fn new(args: &Args, spanner: Spanner, printer: Arc<Printer>, progress: &Progress) -> Self {
        let report = args.report();
        // No marker would tell whose mapping it is. For `--quiet` any will do, unless it may be an empty circle's.
        let is_unplaced = spanner.may_set_no_variable() && (report != Report::Nothing || args.circular);
        let is_one_by_one = is_unplaced || report == Report::DocumentCounts;
        Self {
            spanner,
            algorithm: args.algorithm(),
            memory_limit: args.memory_limit,
            task: Task { report, is_circular: args.circular, is_one_by_one },
            printer,
            progress: progress.clone(),
            idle: Pool::new(),
        }
    }

    pub fn take(&self) -> Searcher {
        self.idle.take().unwrap_or_else(|| self.make(&self.spanner, true))
    }

    pub fn take_for(&self, piece: &Piece) -> Searcher {
        piece.spanner.as_ref().map_or_else(|| self.take(), |own| self.make(own, false))
    }

    fn make(&self, spanner: &Spanner, is_reusable: bool) -> Searcher {
        let mut stream = spanner.stream().algorithm(self.algorithm).exempt_text();
        if let Some(bytes) = self.memory_limit {
            stream = stream.memory_limit(bytes);
        }
        if self.progress.is_enabled() {
            let progress = self.progress.clone();
            stream = stream.progress(move |step| {
                progress.indexing(step.done, step.total);
                ControlFlow::Continue(())
            });
        }
        let (printer, locator) = (Arc::clone(&self.printer), Locator::default());
        Searcher {
            stream,
            is_reusable,
            task: self.task,
            printer,
            locator,
            owes_count: false,
            row: Vec::new(),
        }
    }

    pub fn put(&self, mut searcher: Searcher) {
        if searcher.is_reusable {
            searcher.locator.clear();
            searcher.stream.reset_alike();
            self.idle.put(searcher);
        }
    }
}

pub struct Searcher {
    pub stream: Stream<'static>,
    /// Whether the stream is of the query's spanner, and not of one piece's own.
    is_reusable: bool,
    task: Task,
    printer: Arc<Printer>,
    locator: Locator,
    /// Whether the count of the document that was last loaded is yet to be printed.
    owes_count: bool,
    /// Room for the printer to lay a mapping out.
    row: Vec<u64>,
}

impl Searcher {
    /// Searches `piece`, whatever came before it. With `flushes`, a part gives all that it can. Of a batch, documents
    /// may be left for [`load_next`](Self::load_next).
    pub fn start(&mut self, file: &File, piece: &Piece, flushes: bool) -> spanex::Result<()> {
        self.start_in_steps(file, piece, flushes, &mut |_| Ok(()))
    }

    /// The same. It calls `between` after each step of a long piece, as mappings are read fastest while they are
    /// in the cache.
    pub fn start_in_steps(
        &mut self,
        file: &File,
        piece: &Piece,
        flushes: bool,
        between: &mut dyn FnMut(&mut Self) -> spanex::Result<()>,
    ) -> spanex::Result<()> {
        self.locator.start(file, piece, &self.printer);
        let (text, part) = match &piece.contents {
            Contents::Part(part) => (&piece.text[..], Some(part)),
            // No document follows the last LF.
            Contents::Batch(_) => match piece.text.split_last() {
                Some((_, documents)) if !self.task.is_one_by_one => (documents, None),
                _ => {
                    self.take_one_by_one();
                    return Ok(());
                }
            },
        };
        let (context, is_last) = part.map_or((0, true), |part| (part.context, part.is_last));
        if let Some(part) = part {
            self.locator.hold(part, piece, 0);
        }
        let steps = ((text.len() - context) / STEP).max(1);
        match part.filter(|part| part.start() > 0) {
            Some(part) => {
                let skipped = context.saturating_sub(Stream::CONTEXT);
                self.stream.start_after(&text[skipped..context], part.origin + skipped as u64);
            }
            None if is_last && steps == 1 => return self.stream.load_alike(text),
            None => {}
        }
        let end_of = |step: usize| context + (text.len() - context) / steps * step;
        for step in 1..=steps {
            let end = if step == steps { text.len() } else { end_of(step) };
            self.stream.write_from(&text[..end], end_of(step - 1))?;
            between(self)?;
        }
        self.end_part(is_last, flushes)
    }

    /// Drops the mappings of the batch, and leaves all its documents for [`load_next`](Self::load_next).
    pub fn take_one_by_one(&mut self) {
        self.stream.reset();
        self.locator.take_one_by_one();
    }

    /// Searches the next document that is left of a batch, if there is one.
    pub fn load_next(&mut self) -> Option<spanex::Result<()>> {
        let loaded = self.stream.load(self.locator.next_document(&self.printer)?);
        self.owes_count = loaded.is_ok() && self.task.report == Report::DocumentCounts;
        Some(loaded)
    }

    /// Of the present document.
    pub fn name(&self) -> &Name {
        &self.locator.place.name
    }

    /// Goes on with these `bytes` of a part's text.
    pub fn write(&mut self, piece: &Piece, part: &Part, bytes: Range<usize>) -> spanex::Result<()> {
        if self.task.report == Report::Mappings {
            self.locator.hold(part, piece, self.stream.needed_from());
        }
        self.stream.write_from(&piece.text[..bytes.end], bytes.start)
    }

    pub fn end_part(&mut self, is_last: bool, flushes: bool) -> spanex::Result<()> {
        match (is_last, flushes) {
            (true, _) => self.stream.finish(),
            (_, true) => self.stream.flush(),
            _ => Ok(()),
        }
    }

    /// Prints or counts up to `most` of the mappings that are ready, and returns how many. It stops early once
    /// `out` has `full` bytes.
    pub fn drain(&mut self, out: &mut Vec<u8>, full: usize, most: Option<u64>) -> spanex::Result<u64> {
        let count = match most {
            _ if self.task.report == Report::Mappings => self.step_through(Some((out, full)), most),
            _ if self.task.is_circular => self.step_through(None, most),
            None => self.stream.count()?,
            Some(..=STEPPED) => self.step_through(None, most),
            Some(most) => match self.stream.count() {
                Err(error) if error.kind() == ErrorKind::CountOverflow => most,
                count => count?.min(most),
            },
        };
        if std::mem::take(&mut self.owes_count) {
            self.print_count(out, count);
        }
        Ok(count)
    }

    /// Prints `count` for the present document.
    pub fn print_count(&self, out: &mut Vec<u8>, count: u64) {
        self.printer.count(out, &self.locator.prefix, count);
    }

    /// Counts up to `most` mappings, and prints them if there is an output, until that has so many bytes.
    fn step_through(&mut self, mut output: Option<(&mut Vec<u8>, usize)>, most: Option<u64>) -> u64 {
        let (locator, mut count) = (&mut self.locator, 0);
        while Some(count) != most
            && output.as_ref().is_none_or(|(out, full)| out.len() < *full)
            && let Some(mapping) = self.stream.next_mapping()
        {
            let positions = mapping.positions();
            let extent = positions.first().zip(positions.last()).map(|(&first, &last)| {
                locator.go_to(first, &self.printer);
                first - locator.origin..last - locator.origin
            });
            if !locator.place.view.keeps(extent) {
                continue;
            }
            if let Some((out, _)) = &mut output {
                out.extend_from_slice(&locator.prefix);
                let text = |start, end| locator.text(start, end);
                self.printer.mapping(out, mapping, (locator.origin, locator.place.view), &mut self.row, text);
            }
            count += 1;
        }
        count
    }
}
