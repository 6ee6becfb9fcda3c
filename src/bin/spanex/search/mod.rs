//! Running the pattern on each file.
//!
//! Reading the files gives a row of [`Event`]s, which the [`Writer`] turns into output, in order. With several
//! [threads], each piece of text is searched ahead by a [`Searcher`](searcher::Searcher) of its own.

mod locator;
mod searcher;
mod threads;
mod window;
mod writer;

use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use self::searcher::Searchers;
use self::writer::Writer;
use crate::Status;
use crate::args::{Args, Report};
use crate::failure::{self, Stop};
use crate::input::{self, Consumer, Piece, Reader, Source};
use crate::output::{Printer, Progress, Stdout, is_same_file, printable, report};
use crate::patterns::Query;
use crate::pool::Pool;
use crate::stats::Stats;

/// A piece stays in the processor's cache, unless it must repay being handed to another thread.
const PIECE_LEN: usize = 128 << 10;
const SHARED_PIECE_LEN: usize = 512 << 10;
/// A single file that is shorter does not repay starting threads.
const THREADED_LEN: u64 = 1 << 20;

#[derive(Default)]
pub struct File {
    /// As messages name it.
    name: String,
    /// What each of its lines of output starts with.
    prefix: Vec<u8>,
    is_last: bool,
    /// Tells a reader on another thread that the rest is not wanted.
    has_failed: AtomicBool,
}

enum Event {
    Start(Arc<File>),
    /// The file is open, and has this size.
    Size(Option<u64>),
    Piece(Piece),
    Warning(String),
    /// With why the file could not be read to its end.
    End(Option<String>),
}

/// Searches every file. It reports a file's failure itself, and returns that of the output.
pub fn run(
    args: &Args,
    query: &Query,
    stdout: Stdout,
    progress: &Progress,
) -> (io::Result<()>, Status, Stats) {
    let mut spanner = query.spanner.clone();
    // On a circle, only its markers tell whether a mapping counts.
    if args.quiet && !args.circular {
        // With no variables there is at most one mapping, which comes as soon as any run accepts.
        match spanner.without_variables(&args.compile_options()) {
            Ok(bare) => spanner = bare,
            Err(error) => {
                report(&failure::explain(&error));
                return (Ok(()), Status::Error, Stats::default());
            }
        }
    }
    let printer = Arc::new(Printer::new(args, args.style(stdout.is_capable_terminal()), query));
    let output = stdout.file().filter(|_| matches!(args.report(), Report::Mappings | Report::DocumentCounts));
    let files = Files { args: args.clone(), printer: Arc::clone(&printer), output, buffers: Pool::new() };
    let searchers = Searchers::new(args, spanner, printer, progress);
    let mut writer = Writer::new(args, searchers.clone(), stdout, progress);
    let searched = match args.threads() {
        threads @ 2.. if files.are_worth_threads() => threads::run(threads, files, &searchers, &mut writer),
        _ => files.read(&AtomicUsize::new(PIECE_LEN), &mut |event| writer.take(event, None)),
    };
    writer.finish(searched, query)
}

/// What reading the files needs.
struct Files {
    args: Args,
    printer: Arc<Printer>,
    /// The file that mappings are written to, which must not be read.
    output: Option<Metadata>,
    buffers: Pool<Vec<u8>>,
}

/// Takes each event. [`Stop::File`] ends the reading of the present file, and any other error that of all.
type Sink<'a> = &'a mut dyn FnMut(Event) -> Result<(), Stop>;

impl Consumer for Sink<'_> {
    fn piece(&mut self, piece: Piece) -> Result<(), Stop> {
        self(Event::Piece(piece))
    }

    fn warning(&mut self, message: String) -> Result<(), Stop> {
        self(Event::Warning(message))
    }
}

impl Files {
    fn are_worth_threads(&self) -> bool {
        let is_small = |file: Metadata| file.is_file() && file.len() < THREADED_LEN;
        !matches!(&self.args.files[..], [only] if only.metadata().is_ok_and(is_small))
    }

    fn read(&self, piece_len: &AtomicUsize, mut sink: Sink) -> Result<(), Stop> {
        let stdin = [PathBuf::from(input::STDIN)];
        let paths = if self.args.files.is_empty() { &stdin[..] } else { &self.args.files };
        for (number, path) in (1..).zip(paths) {
            let prefix = self.printer.file_prefix(self.args.shows_file_names().then_some(path));
            sink(Event::Start(Arc::new(File {
                name: printable(input::name(path)),
                prefix,
                is_last: number == paths.len(),
                has_failed: false.into(),
            })))?;
            match self.read_file(path, piece_len, &mut sink) {
                Ok(()) => sink(Event::End(None))?,
                Err(Stop::File(message)) => sink(Event::End(Some(message)))?,
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn read_file(&self, path: &Path, piece_len: &AtomicUsize, sink: &mut Sink) -> Result<(), Stop> {
        let file = input::open(path).map_err(Stop::unreadable)?;
        if self
            .output
            .as_ref()
            .is_some_and(|output| file.metadata().is_ok_and(|input| is_same_file(&input, output)))
        {
            return Err(Stop::File("the input file is also the output".into()));
        }
        let source = Source::new(file, self.args.decoding(), !self.args.bytes)?;
        sink(Event::Size(source.size()))?;
        if let Some(warning) = self.args.forgotten_format(source.sample()) {
            sink(Event::Warning(warning))?;
        }
        Reader::new(source, self.args.views(), piece_len, &self.buffers, sink).read(self.args.split())
    }
}
