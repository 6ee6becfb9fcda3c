//! Turns the events of the files into output, in order.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use spanex::Algorithm;

use super::events::{Event, File};
use super::searcher::{Searcher, Searchers};
use super::threads::Ahead;
use crate::Status;
use crate::args::{Args, Report};
use crate::failure::{Stop, explain};
use crate::input::{Contents, Part, Piece};
use crate::output::{Progress, Stdout, report};
use crate::patterns::{Evidence, Query};
use crate::stats::Stats;

const BUFFER_LEN: usize = 64 << 10;
/// The results of a file that never keeps its reader waiting are held back for about this long, to save writes.
const HOLD: Duration = Duration::from_millis(20);
/// The bytes of the next part that a stream first gets, to decide the matches that reach into that part.
const FIRST_REACH: usize = 1 << 10;
/// A flush reads all undecided text again. It is left out while that is more than this many bytes and this many
/// times the new text, which keeps the time linear.
const FLUSHED_BYTES: u64 = 256 << 10;
const FLUSHED_TIMES: u64 = 4;
/// Before a wait, longer flushes are paid for from a credit of so many bytes, which each piece adds so many to.
const FIRST_CREDIT: u64 = 64 << 20;
const PIECE_CREDIT: u64 = 64 << 10;

pub struct Writer {
    args: Arc<Args>,
    searchers: Searchers,
    stdout: Stdout,
    progress: Progress,
    /// Output that is held back.
    out: Vec<u8>,
    flushed_at: Instant,
    may_hold: bool,
    file: Arc<File>,
    file_count: u64,
    /// What `file_count` was when the present document began.
    earlier_count: u64,
    /// Why the present file cannot be searched further.
    file_failure: Option<String>,
    /// The searcher of a document whose last part is yet to come, and the bytes since it was flushed.
    open: Option<Searcher>,
    unflushed: u64,
    credit: u64,
    stats: Stats,
    /// What the sequences are like, in case nothing is found in them.
    evidence: Option<Evidence>,
    has_failed: bool,
}

impl Writer {
    pub fn new(args: Arc<Args>, searchers: Searchers, stdout: Stdout, progress: Progress) -> Self {
        Self {
            out: searchers.printer.header.clone(),
            searchers,
            stdout,
            progress,
            flushed_at: Instant::now(),
            may_hold: false,
            file: Arc::default(),
            file_count: 0,
            earlier_count: 0,
            file_failure: None,
            open: None,
            unflushed: 0,
            credit: FIRST_CREDIT,
            stats: Stats::default(),
            evidence: (args.split().has_records() && !args.quiet).then(Evidence::default),
            has_failed: false,
            args,
        }
    }

    /// Takes the next event, or `None` at their end, and says whether the search is over. A piece may have been
    /// searched `ahead`.
    pub fn take(&mut self, event: Option<Event>, ahead: Option<Ahead>) -> ControlFlow<Result<(), Stop>> {
        match event.map(|event| self.write(event, ahead)) {
            None => ControlFlow::Break(Ok(())),
            // Another thread may be waiting for more of it.
            Some(Err(Stop::File(_))) if self.file.is_last => {
                ControlFlow::Break(self.write(Event::End(None), None))
            }
            // A file's failure is noted, and reported at its end.
            Some(Ok(()) | Err(Stop::File(_))) => ControlFlow::Continue(()),
            Some(stopped) => ControlFlow::Break(stopped),
        }
    }

    fn write(&mut self, event: Event, ahead: Option<Ahead>) -> Result<(), Stop> {
        match event {
            Event::Start(file) => {
                (self.file, self.file_count, self.open) = (file, 0, None);
                self.check_limit()
            }
            Event::Open { size, warning } => {
                self.progress.start_file(&self.file.name, size);
                self.may_hold = size.is_some();
                warning.map_or(Ok(()), |message| self.write(Event::Warning(message), None))
            }
            Event::End(failure) => match self.file_failure.take().or(failure) {
                Some(message) => {
                    self.has_failed = true;
                    self.report(&message)
                }
                None => self.end_file(),
            },
            _ if self.file_failure.is_some() => Ok(()),
            Event::Warning(message) => self.report(&format!("warning: {message}")),
            Event::Piece(_, piece) => {
                self.progress.reading(piece.bytes_read);
                self.search(&piece, ahead).inspect_err(|stop| {
                    if let Stop::File(message) = stop {
                        self.file_failure = Some(message.clone());
                        self.file.has_failed.store(true, Ordering::Relaxed);
                    }
                })?;
                if let (Some(evidence), 0) = (&mut self.evidence, self.stats.mappings) {
                    evidence.note(&piece.text);
                }
                if self.may_hold && self.flushed_at.elapsed() < HOLD { Ok(()) } else { self.flush() }
            }
        }
    }

    /// Ends the search, which has ended with `searched`.
    pub fn finish(mut self, searched: Result<(), Stop>, query: &Query) -> (io::Result<()>, Status, Stats) {
        let ended = if matches!(searched, Err(Stop::Enough)) { self.end_file() } else { searched };
        let written = match ended {
            Err(Stop::Write(error)) => Err(error),
            Err(Stop::File(message)) => {
                self.has_failed = true;
                report(&message);
                Ok(())
            }
            Ok(()) | Err(Stop::Enough) => Ok(()),
        };
        let found = self.stats.mappings > 0;
        // As in grep, a match settles the question that `--quiet` asks, whatever else failed.
        let status = match (found, self.has_failed) {
            (true, failed) if self.args.quiet || !failed => Status::Success,
            (_, true) => Status::Error,
            _ => Status::NoMapping,
        };
        if matches!(status, Status::NoMapping)
            && let Some(hint) = self.evidence.and_then(|seen| seen.hint(query, &self.args))
        {
            self.progress.clear();
            report(&format!("nothing was found; {hint}"));
        }
        (written, status, self.stats)
    }

    fn end_file(&mut self) -> Result<(), Stop> {
        if self.args.report() == Report::FileCounts {
            self.searchers.printer.count(&mut self.out, &self.file.prefix, self.file_count);
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<(), Stop> {
        let written = self.stdout.write_all(&self.out);
        self.out.clear();
        self.flushed_at = Instant::now();
        written.map_err(Stop::Write)
    }

    /// Writes a message about the present file, after the results that came before it.
    fn report(&mut self, message: &str) -> Result<(), Stop> {
        let flushed = self.flush();
        self.progress.clear();
        report(&format!("{}: {message}", self.file.name));
        flushed
    }

    /// How many more mappings are wanted.
    fn allowance(&self) -> Option<u64> {
        let limit = if self.args.quiet { Some(self.args.limit.unwrap_or(1).min(1)) } else { self.args.limit };
        limit.map(|limit| limit - self.stats.mappings as u64)
    }

    fn check_limit(&self) -> Result<(), Stop> {
        if self.allowance() == Some(0) { Err(Stop::Enough) } else { Ok(()) }
    }

    fn search(&mut self, piece: &Piece, ahead: Option<Ahead>) -> Result<(), Stop> {
        if self.args.stats {
            self.count_documents(piece);
        }
        let part = if let Contents::Part(part) = &piece.contents { Some(part) } else { None };
        if self.open.is_none() {
            self.earlier_count = self.file_count;
        }
        let mut searcher = match (self.open.take().zip(part), ahead) {
            (None, Some(ahead)) => self.adopt(ahead)?,
            (None, None) => self.start(piece)?,
            (Some((open, part)), ahead) => self.go_on(open, (piece, part), ahead)?,
        };
        self.drain_after(Ok(()), &mut searcher)?;
        while let Some(loaded) = searcher.load_next() {
            self.drain_after(loaded, &mut searcher)?;
        }
        if part.is_some_and(|part| !part.is_last) {
            self.open = Some(searcher);
            return Ok(());
        }
        if part.is_some() && self.args.report() == Report::DocumentCounts {
            searcher.print_count(&mut self.out, self.file_count - self.earlier_count);
        }
        self.searchers.put(searcher);
        Ok(())
    }

    fn start(&mut self, piece: &Piece) -> Result<Searcher, Stop> {
        let (mut searcher, file) = (self.searchers.take_for(piece), Arc::clone(&self.file));
        let started = self.timed(|| searcher.start(&file, piece, piece.is_waiting));
        if matches!(piece.contents, Contents::Part(_)) {
            return self.drain_after(started, &mut searcher).map(|()| searcher);
        }
        // Documents that fail together may each do well alone, and else the error must name the one that fails.
        match started.map(|()| self.drain_after(Ok(()), &mut searcher)) {
            // A count that fails has added nothing.
            Err(_) | Ok(Err(Stop::File(_))) => searcher.take_one_by_one(),
            Ok(drained) => drained?,
        }
        Ok(searcher)
    }

    /// Gives the `open` searcher the next part of its document, and returns the searcher that has that part.
    ///
    /// If the part was searched `ahead`, the open searcher takes only as much of it as decides the matches that
    /// start before it. A match that reaches through the whole part makes the work ahead useless.
    fn go_on(
        &mut self,
        mut open: Searcher,
        (piece, part): (&Piece, &Part),
        ahead: Option<Ahead>,
    ) -> Result<Searcher, Stop> {
        let (mut written, len) = (part.context, piece.text.len());
        self.unflushed += (len - written) as u64;
        let undecided = part.start().saturating_sub(open.stream.needed_from());
        let mut may_flush = undecided <= FLUSHED_BYTES + FLUSHED_TIMES * self.unflushed;
        self.credit += PIECE_CREDIT;
        if !may_flush && piece.is_waiting && undecided <= self.credit {
            (may_flush, self.credit) = (true, self.credit - undecided);
        }
        if may_flush && (ahead.is_some() || piece.is_waiting) {
            self.unflushed = 0;
        }
        if let Some(ahead) = ahead.filter(|_| may_flush) {
            open.stream.stop_at(part.start());
            while open.stream.needed_from() < part.start() && written < len {
                let end = len.min(written + FIRST_REACH + 3 * (written - part.context));
                let flushed = open.write(piece, part, written..end).and_then(|()| open.stream.flush());
                self.drain_after(flushed, &mut open)?;
                written = end;
            }
            if open.stream.needed_from() >= part.start() {
                self.searchers.put(open);
                return self.adopt(ahead);
            }
            open.stream.stop_at(u64::MAX);
        }
        let ended = self.timed(|| {
            open.write(piece, part, written..len)
                .and_then(|()| open.end_part(part.is_last, may_flush && piece.is_waiting))
        });
        self.drain_after(ended, &mut open)?;
        Ok(open)
    }

    fn adopt(&mut self, Ahead { searcher, count, mut lines, buffers }: Ahead) -> Result<Searcher, Stop> {
        self.add(count)?;
        if lines.len() < BUFFER_LEN {
            self.out.extend_from_slice(&lines);
        } else {
            self.flush()?;
            self.stdout.write_all(&lines).map_err(Stop::Write)?;
        }
        lines.clear();
        buffers.put(lines);
        Ok(searcher)
    }

    /// Writes what `searcher` has ready after a call that gave `result`. If that failed, those mappings are the last.
    fn drain_after(&mut self, result: spanex::Result<()>, searcher: &mut Searcher) -> Result<(), Stop> {
        if self.args.stats {
            let (index, matrices) = searcher.stream.measure();
            self.stats.add_index(index);
            self.stats.matrix_indexes = (self.stats.matrix_indexes + matrices).min(self.stats.indexes);
        }
        loop {
            let allowance = self.allowance();
            let count = searcher.drain(&mut self.out, BUFFER_LEN, allowance);
            self.add(count.map_err(|error| searcher.name().failure(&explain(&error)))?)?;
            self.check_limit()?;
            if self.out.len() < BUFFER_LEN {
                return result.map_err(|error| searcher.name().failure(&explain(&error)));
            }
            self.flush()?;
            self.progress.printing(self.stats.mappings);
        }
    }

    fn add(&mut self, count: u64) -> Result<(), Stop> {
        self.stats.mappings += u128::from(count);
        let overflow = || Stop::File("there are more than 2^64 - 1 mappings in all".into());
        self.file_count = self.file_count.checked_add(count).ok_or_else(overflow)?;
        Ok(())
    }

    fn timed<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let (started, result) = (Instant::now(), work());
        self.stats.index_time += started.elapsed();
        result
    }

    fn count_documents(&mut self, piece: &Piece) {
        let (count, bytes) = match &piece.contents {
            Contents::Part(part) => (u64::from(part.start() == 0), piece.text.len() - part.context),
            Contents::Batch(batch) => {
                (batch.document_count() as u64, piece.text.len() - batch.document_count())
            }
        };
        self.stats.documents += count;
        self.stats.document_bytes += bytes as u64;
        self.stats.indexes += if self.args.quiet { 0 } else { count };
        if self.args.algorithm() == Algorithm::Matrix {
            self.stats.matrix_indexes = self.stats.indexes;
        }
    }
}
