//! Running the pattern on each document of each file.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use spanex::{ErrorKind, Index, IndexOptions, Spanner};

use crate::Status;
use crate::args::Args;
use crate::failure::{Stop, explain};
use crate::input::{self, Consumer, Document, Place, Source};
use crate::output::{Printer, Progress, Stdout, Style, printable, report};
use crate::stats::Stats;

/// The positions in one batch of mappings: few enough to stay in the first-level cache.
const BATCH_POSITIONS: usize = 2048;

pub struct Search<'a> {
    args: &'a Args,
    spanner: &'a Spanner,
    printer: Printer<'a>,
    progress: &'a Progress,
    batch: Vec<u64>,
    /// The current file, as messages name it.
    file_name: String,
    file_count: u64,
    stats: Stats,
    failed: bool,
}

impl<'a> Search<'a> {
    pub fn new(args: &'a Args, spanner: &'a Spanner, stdout: Stdout<'a>, progress: &'a Progress) -> Self {
        let style = match args.json {
            true => Style::Json,
            false if args.uses_color(stdout.is_capable_terminal()) => Style::Color,
            false => Style::Plain,
        };
        Self {
            args,
            spanner,
            printer: Printer::new(stdout, style, spanner),
            progress,
            batch: vec![0; BATCH_POSITIONS.max(2 * spanner.variable_count())],
            file_name: String::new(),
            file_count: 0,
            stats: Stats::default(),
            failed: false,
        }
    }

    /// Searches every file. It reports a file's failure itself, and returns that of the output.
    pub fn run(&mut self) -> io::Result<()> {
        let stdin = [PathBuf::from(input::STDIN)];
        let args = self.args;
        for path in if args.files.is_empty() { &stdin[..] } else { &args.files } {
            match self.search_file(path) {
                Ok(()) => self.printer.flush()?,
                Err(Stop::File(message)) => {
                    self.failed = true;
                    self.report(&message)?;
                }
                Err(Stop::Write(error)) => return Err(error),
                Err(Stop::Enough) => break,
            }
        }
        self.printer.flush()
    }

    pub fn status(&self) -> Status {
        let found = self.stats.mappings > 0;
        // As in grep, a match settles the question that `--quiet` asks, whatever else failed.
        if found && (self.args.quiet || !self.failed) {
            Status::Success
        } else if self.failed {
            Status::Error
        } else {
            Status::NoMapping
        }
    }

    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    fn search_file(&mut self, path: &Path) -> Result<(), Stop> {
        self.file_name = printable(input::name(path));
        self.file_count = 0;
        self.printer.start_file(self.args.shows_file_names().then_some(path)).map_err(Stop::Write)?;
        let searched = self.check_limit().and_then(|()| self.read_file(path));
        if self.args.count && !self.args.quiet && matches!(searched, Ok(()) | Err(Stop::Enough)) {
            self.printer.count(self.file_count).map_err(Stop::Write)?;
        }
        searched
    }

    fn read_file(&mut self, path: &Path) -> Result<(), Stop> {
        let file = input::open(path).map_err(Stop::unreadable)?;
        if !self.args.quiet && !self.args.count && self.printer.stdout().writes_to(&file) {
            return Err(Stop::File("the input file is also the output".into()));
        }
        let source = Source::new(file, self.args.decoding())?;
        self.progress.start_file(&self.file_name, source.size());
        input::read_documents(source, self.args.split(), self)
    }

    /// How many more mappings `--limit` allows.
    fn allowance(&self) -> Option<u64> {
        self.args.limit.map(|limit| limit - self.stats.mappings as u64)
    }

    fn check_limit(&self) -> Result<(), Stop> {
        let answered = self.args.quiet && self.stats.mappings > 0;
        if answered || self.allowance() == Some(0) { Err(Stop::Enough) } else { Ok(()) }
    }

    /// Makes a call into the library that may run long, and shows its progress as `activity`.
    fn watch<T>(&self, activity: &str, call: impl FnOnce(&IndexOptions<'_>) -> T) -> T {
        let show = |step: spanex::Progress| {
            self.progress.working(activity, step.done, step.total);
            ControlFlow::Continue(())
        };
        let options = self.args.index_options();
        call(&if self.progress.is_enabled() { options.progress(&show) } else { options })
    }

    fn index(&mut self, text: &[u8]) -> spanex::Result<Index> {
        let started = self.args.stats.then(Instant::now);
        let index = self.watch("indexing", |options| self.spanner.index_with(text, options))?;
        if let Some(started) = started {
            self.stats.add_index(&index, started.elapsed());
        }
        Ok(index)
    }

    fn count(&self, index: &Index) -> spanex::Result<u64> {
        self.watch("counting", |options| {
            let Some(allowance) = self.allowance() else { return index.count_with(options) };
            // Seeking stops at the limit, where counting a matrix index would go on to the end.
            match index.cursor().seek_with(allowance - 1, options) {
                Ok(true) => Ok(allowance),
                Ok(false) => index.count_with(options),
                Err(error) if error.kind() == ErrorKind::CountOverflow => Ok(allowance),
                Err(error) => Err(error),
            }
        })
    }

    fn print(&mut self, index: &Index, document: Document<'_>) -> io::Result<()> {
        let mut cursor = index.cursor();
        let width = 2 * self.spanner.variable_count();
        loop {
            let room = (self.batch.len() / width) as u64;
            let wanted = self.allowance().map_or(room, |allowance| allowance.min(room));
            let rows = cursor.next_batch(&mut self.batch, wanted as usize);
            if rows == 0 {
                return Ok(());
            }
            self.stats.mappings += rows as u128;
            self.printer.mappings(document, &self.batch[..rows * width])?;
            if rows as u64 == room {
                self.progress.printing(self.stats.mappings);
            }
        }
    }

    /// Writes a message about the current file, after the results that came before it.
    fn report(&mut self, message: &str) -> io::Result<()> {
        let flushed = self.printer.flush();
        self.progress.clear();
        report(&format!("{}: {message}", self.file_name));
        flushed
    }
}

impl Consumer for Search<'_> {
    fn document(&mut self, document: Document<'_>) -> Result<(), Stop> {
        self.stats.documents += 1;
        self.stats.document_bytes += document.text.len() as u64;
        let refused = |error| refusal(document.place, &error);
        if self.args.quiet {
            let found = self.watch("searching", |options| self.spanner.is_match_with(document.text, options));
            self.stats.mappings += u128::from(found.map_err(refused)?);
        } else if self.args.count {
            let count = self.index(document.text).and_then(|index| self.count(&index)).map_err(refused)?;
            self.stats.mappings += u128::from(count);
            let overflow = || Stop::File("there are more than 2^64 - 1 mappings in all".into());
            self.file_count = self.file_count.checked_add(count).ok_or_else(overflow)?;
        } else {
            let index = self.index(document.text).map_err(refused)?;
            self.print(&index, document).map_err(Stop::Write)?;
        }
        self.check_limit()
    }

    fn before_read(&mut self, bytes_read: u64) -> Result<(), Stop> {
        self.printer.flush().map_err(Stop::Write)?;
        self.progress.reading(bytes_read);
        Ok(())
    }

    fn warning(&mut self, message: &str) -> Result<(), Stop> {
        self.report(&format!("warning: {message}")).map_err(Stop::Write)
    }
}

fn refusal(place: Place<'_>, error: &spanex::Error) -> Stop {
    let message = explain(error);
    Stop::File(match place {
        Place::File => message,
        Place::Line(number) => format!("line {number}: {message}"),
        Place::Record(name) => format!("record {}: {message}", printable(name)),
    })
}
