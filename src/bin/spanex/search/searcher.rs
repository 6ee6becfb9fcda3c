//! One stream, with what it takes to print its mappings.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use spanex::{Algorithm, ErrorKind, Spanner, Stream};

use super::File;
use super::window::Window;
use crate::args::Args;
use crate::input::{Contents, Part, Piece, Place};
use crate::output::{Printer, Progress};
use crate::pool::Pool;

/// The positions in one batch of mappings: few enough to stay in the first-level cache.
const BATCH_POSITIONS: usize = 2048;
/// Up to this limit, a count steps through the mappings, which is faster than counting the rest too.
const STEPPED: u64 = 1 << 16;

const STEP: usize = 64 << 10;

/// Makes searchers, and keeps those that are idle.
#[derive(Clone)]
pub struct Searchers {
    spanner: Spanner,
    algorithm: Algorithm,
    memory_limit: Option<usize>,
    /// `None` if mappings are only counted.
    printer: Option<Arc<Printer>>,
    pub count_printer: Arc<Printer>,
    progress: Progress,
    idle: Pool<Searcher>,
}

impl Searchers {
    pub fn new(args: &Args, spanner: Spanner, printer: Arc<Printer>, progress: &Progress) -> Self {
        Self {
            spanner,
            algorithm: args.algorithm(),
            memory_limit: args.memory_limit,
            printer: (!args.count && !args.quiet).then(|| Arc::clone(&printer)),
            count_printer: printer,
            progress: progress.clone(),
            idle: Pool::new(),
        }
    }

    pub fn take(&self) -> Searcher {
        self.idle.take().unwrap_or_else(|| {
            let mut stream = self.spanner.stream().algorithm(self.algorithm).exempt_text();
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
            let width = 2 * self.spanner.variable_count();
            let rows = (BATCH_POSITIONS / width.max(1)).max(1);
            let batch =
                Batch { cells: vec![0; rows * width], numbers: vec![0; rows], width, unprinted: 0..0 };
            let (window, prefix) = Default::default();
            Searcher {
                stream,
                printer: self.printer.clone(),
                batch,
                documents: None,
                window,
                prefix,
                file_prefix_len: 0,
                at: None,
            }
        })
    }

    pub fn put(&self, mut searcher: Searcher) {
        searcher.documents = None;
        searcher.window.clear();
        searcher.stream.reset();
        self.idle.put(searcher);
    }
}

struct Batch {
    cells: Vec<u64>,
    /// The number of each row's document.
    numbers: Vec<u64>,
    width: usize,
    unprinted: Range<usize>,
}

pub struct Searcher {
    pub stream: Stream<'static>,
    printer: Option<Arc<Printer>>,
    batch: Batch,
    /// The whole documents that are loaded, or else the text of the one that is being written.
    documents: Option<Piece>,
    window: Window,
    /// What the lines of the present document start with, and how much of that is about its file.
    prefix: Vec<u8>,
    file_prefix_len: usize,
    /// Among whole documents, the one that `prefix` is for: where it starts, and its number in the file.
    at: Option<(usize, u64)>,
}

impl Searcher {
    fn start_file(&mut self, file: &File) {
        self.window.clear();
        self.prefix.clone_from(&file.prefix);
        (self.file_prefix_len, self.batch.unprinted, self.documents, self.at) =
            (file.prefix.len(), 0..0, None, None);
    }

    /// Searches `piece`, whatever came before it. With `flushes`, a part gives all that it can.
    pub fn start(&mut self, file: &File, piece: &Piece, flushes: bool) -> spanex::Result<()> {
        self.start_in_steps(file, piece, flushes, &mut |_| Ok(()))
    }

    /// The same. It calls `between` after each step of a long part, as mappings are read fastest while they are
    /// in the cache.
    pub fn start_in_steps(
        &mut self,
        file: &File,
        piece: &Piece,
        flushes: bool,
        between: &mut dyn FnMut(&mut Self) -> spanex::Result<()>,
    ) -> spanex::Result<()> {
        self.start_file(file);
        let part = match &piece.contents {
            Contents::Part(part) => part,
            whole => {
                self.documents = Some(piece.clone());
                return match whole {
                    Contents::Records(records) => self.stream.load_many(&**piece.text, &records.offsets),
                    _ => self.stream.load_lines(&piece.text),
                };
            }
        };
        self.name(&part.place);
        if part.start() > 0 {
            self.stream.start_after(&piece.text[..part.context], part.origin);
        } else if part.is_last {
            self.window.push(0, &piece.text);
            return self.stream.load(&**piece.text);
        } else {
            self.stream.reset();
        }
        for start in (part.context..piece.text.len().max(part.context + 1)).step_by(STEP) {
            self.write(piece, part, start..piece.text.len().min(start + STEP))?;
            between(self)?;
        }
        self.end_part(part, flushes)
    }

    /// Searches one of the whole documents of `piece` by itself.
    pub fn start_alone(
        &mut self,
        file: &File,
        piece: &Piece,
        place: &Place,
        bytes: Range<usize>,
    ) -> spanex::Result<()> {
        self.start_file(file);
        self.name(place);
        self.documents =
            Some(Piece { contents: Contents::Part(Part::first(place.clone())), ..piece.clone() });
        self.at = Some((bytes.start, 0));
        self.stream.load(&piece.text[bytes])
    }

    fn name(&mut self, place: &Place) {
        match (&self.printer, place) {
            (Some(printer), &Place::Line(number)) => printer.add_line_number(&mut self.prefix, number),
            (Some(printer), Place::Record(name)) => printer.add_record_name(&mut self.prefix, name),
            _ => {}
        }
    }

    /// Goes on with these `bytes` of a part's text.
    pub fn write(&mut self, piece: &Piece, part: &Part, bytes: Range<usize>) -> spanex::Result<()> {
        if self.printer.is_some() {
            self.window.drop_before(self.stream.needed_from());
            self.window.push(part.origin, &piece.text);
        }
        self.stream.write(&piece.text[bytes])
    }

    pub fn end_part(&mut self, part: &Part, flushes: bool) -> spanex::Result<()> {
        match (part.is_last, flushes) {
            (true, _) => self.stream.finish(),
            (_, true) => self.stream.flush(),
            _ => Ok(()),
        }
    }

    /// Prints or counts up to `most` of the mappings that are ready, and returns how many. It stops early once
    /// `out` has `full` bytes.
    pub fn drain(&mut self, out: &mut Vec<u8>, full: usize, most: Option<u64>) -> spanex::Result<u64> {
        let Some(printer) = self.printer.take() else { return self.count(most) };
        let mut count = 0;
        while out.len() < full && Some(count) != most {
            if self.batch.unprinted.is_empty() {
                self.batch.unprinted =
                    0..self.stream.next_numbered_batch(&mut self.batch.cells, &mut self.batch.numbers);
            }
            let Some(row) = self.batch.unprinted.next() else { break };
            let start = self.go_to(self.batch.numbers[row], &printer);
            let row = &self.batch.cells[row * self.batch.width..][..self.batch.width];
            match &self.documents {
                Some(Piece { text, .. }) => printer.mapping(out, &self.prefix, row, |from, to| {
                    text[start + from as usize..start + to as usize].into()
                }),
                None => printer.mapping(out, &self.prefix, row, |from, to| self.window.get(from, to)),
            }
            count += 1;
        }
        self.printer = Some(printer);
        Ok(count)
    }

    fn count(&mut self, most: Option<u64>) -> spanex::Result<u64> {
        match most {
            None => self.stream.count(),
            Some(most @ ..=STEPPED) => {
                Ok((0..most).map_while(|_| self.stream.next_mapping().map(drop)).count() as u64)
            }
            Some(most) => match self.stream.count() {
                Err(error) if error.kind() == ErrorKind::CountOverflow => Ok(most),
                count => Ok(count?.min(most)),
            },
        }
    }

    /// Makes the prefix that of the loaded document with this `number`, and returns where its text starts.
    #[inline]
    fn go_to(&mut self, number: u64, printer: &Printer) -> usize {
        match &self.documents {
            Some(Piece { contents: Contents::Lines(first), text, .. })
                if self.at.is_none_or(|at| at.0 as u64 != number) =>
            {
                let (start, line) = self.at.unwrap_or((0, *first));
                let line = line + bytecount::count(&text[start..number as usize], b'\n') as u64;
                self.at = Some((number as usize, line));
                self.prefix.truncate(self.file_prefix_len);
                printer.add_line_number(&mut self.prefix, line);
            }
            Some(Piece { contents: Contents::Records(records), .. })
                if self.at.is_none_or(|at| at.1 != number) =>
            {
                self.at = Some((records.offsets[number as usize], number));
                self.prefix.truncate(self.file_prefix_len);
                printer.add_record_name(&mut self.prefix, &records.names[number as usize]);
            }
            _ => {}
        }
        self.at.map_or(0, |at| at.0)
    }
}
