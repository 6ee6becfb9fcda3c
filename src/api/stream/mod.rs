//! Searching a document as it arrives, or many documents in turn.

mod command;
mod in_place;
mod many;

use std::fmt;
use std::ops::ControlFlow;

use super::index::exact_count;
use super::{Mapping, Spanner};
use crate::error::{Error, ErrorKind, Result};
use crate::index::Engine;
use crate::options::{Algorithm, IndexOptions, Progress};
use crate::scan::{Input, Outcome, Rest};
use crate::stream::Search;
use crate::util::{Meter, capacity_bytes};

/// The most bytes of text that are kept for the next document, beyond what it needs.
const KEPT_TEXT: usize = 4 << 20;

/// One reusable handle that searches a document as it arrives, or many documents in turn.
///
/// It gives the mappings that the [`Index`](crate::Index) of the whole document has, in the same order, however
/// the document is cut. Its memory follows what is undecided or unread, and not what has been written.
///
/// ```
/// let mut stream = spanex::Spanner::new(r"\b\d+\b")?.stream();
/// stream.write("pay 1")?;
/// stream.write("0 or 2")?;
/// stream.flush()?;
/// assert_eq!(stream.next_mapping().unwrap().span(0), Some(4..6));
/// assert_eq!(stream.next_mapping(), None); // More digits may follow the 2.
/// stream.finish()?;
/// assert_eq!(stream.next_mapping().unwrap().span(0), Some(10..11));
/// # Ok::<(), spanex::Error>(())
/// ```
///
/// If a call that searches fails, the mappings that were ready before can still be read, and they are the first
/// of the document's. Every later write, flush or finish gives the same error, until the stream is reset or loaded.
pub struct Stream<'a> {
    spanner: Spanner,
    pub(super) memory_limit: usize,
    progress: Option<Box<dyn Fn(Progress) -> ControlFlow<()> + Send + 'a>>,
    search: Search,
    /// What has been written and is still needed.
    text: Vec<u8>,
    /// Whether `text` counts against the memory limit.
    charges_text: bool,
    written: u64,
    /// The work on this document since the callback was last polled.
    unpolled: u64,
    state: State,
}

#[derive(Debug)]
enum State {
    /// With whether anything has been written since the last flush.
    Open {
        is_dirty: bool,
    },
    Finished,
    Failed(Error),
}

impl Spanner {
    /// A stream with the default options, ready for a first document.
    pub fn stream(&self) -> Stream<'static> {
        let IndexOptions { algorithm, memory_limit, .. } = IndexOptions::new();
        let (search, state) = (Search::new(self.engine(), algorithm), State::Open { is_dirty: false });
        Stream {
            spanner: self.clone(),
            memory_limit,
            progress: None,
            search,
            text: Vec::new(),
            charges_text: true,
            written: 0,
            unpolled: 0,
            state,
        }
    }
}

impl<'a> Stream<'a> {
    /// As [`IndexOptions::algorithm`]. It holds from the next document on.
    #[must_use]
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.search.algorithm = algorithm;
        self
    }

    /// The most bytes that the stream may hold: undecided text, unread mappings and working memory.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// As [`IndexOptions::progress`], for each call that searches or counts.
    #[must_use]
    pub fn progress(self, callback: impl Fn(Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { progress: Some(Box::new(callback)), ..self }
    }

    /// The spanner that it searches for.
    pub fn spanner(&self) -> &Spanner {
        &self.spanner
    }

    /// Does `work` under the stream's limit and callback, with progress that goes up to `total`.
    #[inline]
    fn metered<R>(
        &mut self,
        total: usize,
        work: impl FnOnce(&Engine, &mut Search, &mut Vec<u8>, &mut Meter) -> Result<R>,
    ) -> Result<R> {
        let progress = self.progress.as_deref().map(|callback| callback as _);
        let options =
            IndexOptions { algorithm: self.search.algorithm, memory_limit: self.memory_limit, progress };
        let mut meter = Meter::new(&options, total as u64).after_unpolled(self.unpolled);
        let text_bytes = if self.charges_text { capacity_bytes(&self.text) } else { 0 };
        meter.charge(self.search.allocated_bytes() + text_bytes).map_err(|stop| meter.error(stop))?;
        let result = work(self.spanner.engine(), &mut self.search, &mut self.text, &mut meter);
        self.unpolled = meter.unpolled();
        result
    }

    /// Puts the stream in `state`, or notes the error.
    #[inline]
    fn settle(&mut self, result: Result<()>, state: State) -> Result<()> {
        self.state = result.as_ref().map_or_else(|error| State::Failed(error.clone()), |()| state);
        result
    }

    /// Adds `bytes` to the document. They may end anywhere, also inside a character.
    ///
    /// Text is searched a segment at a time, so mappings become ready up to about a megabyte late, or eight times
    /// the length of a match that is still undecided. A [flush](Self::flush) does not wait.
    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        let bytes = bytes.as_ref();
        match &self.state {
            State::Open { .. } => {}
            State::Failed(error) => return Err(error.clone()),
            State::Finished => {
                let message = "the stream's document has been finished; reset the stream to write another";
                return Err(Error::new(ErrorKind::InvalidArgument, message));
            }
        }
        self.written += bytes.len() as u64;
        let charges_text = self.charges_text;
        let result = self.metered(bytes.len(), |engine, search, text, meter| {
            let mut rest = bytes;
            while !rest.is_empty() {
                rest =
                    in_place::take_in_place(engine, search, text, (rest, bytes.len() - rest.len()), meter)?;
                // No more is copied than the next segment takes. Three bytes more complete a character.
                let wanted = search.wanted(engine);
                let piece;
                (piece, rest) = rest.split_at(rest.len().min(wanted.saturating_sub(text.len()).max(3)));
                if !charges_text {
                    text.try_reserve(piece.len()).map_err(|_| Error::out_of_memory())?;
                }
                meter.extend(text, piece).map_err(|stop| meter.error(stop))?;
                if text.len() >= wanted {
                    meter.without_progress(|meter| scan(engine, search, text, Rest::Awaited, meter))?;
                }
                meter.reach((bytes.len() - rest.len()) as u64);
            }
            Ok(())
        });
        self.settle(result, State::Open { is_dirty: true })
    }

    /// Makes ready every mapping that later text cannot change or come before: those whose first marker lies
    /// before that of any run which is still open. It takes time in proportion to the text that the stream holds.
    pub fn flush(&mut self) -> Result<()> {
        match &self.state {
            State::Open { is_dirty: true } => {}
            State::Failed(error) => return Err(error.clone()),
            State::Open { .. } | State::Finished => return Ok(()),
        }
        let result = self.metered(2 * self.text.len(), |engine, search, text, meter| {
            scan(engine, search, text, Rest::Later, meter)
        });
        self.settle(result, State::Open { is_dirty: false })
    }

    /// Ends the document, which makes all its mappings ready.
    pub fn finish(&mut self) -> Result<()> {
        match &self.state {
            State::Open { .. } => {}
            State::Failed(error) => return Err(error.clone()),
            State::Finished => return Ok(()),
        }
        let result =
            self.metered(2 * self.text.len(), |engine, search, text, meter| match search.has_begun() {
                true => scan(engine, search, text, Rest::None, meter),
                false => search.load(engine, text, 0, meter),
            });
        self.settle(result, State::Finished)
    }

    /// Drops the document and its unread mappings, and any error. The stream keeps some memory for the next.
    #[inline]
    pub fn reset(&mut self) {
        let has_failed = matches!(self.state, State::Failed(_));
        if has_failed
            || self.search.allocated_bytes() + capacity_bytes(&self.text)
                > KEPT_TEXT.min(self.memory_limit / 4)
        {
            (self.search, self.text) =
                (Search::new(self.spanner.engine(), self.search.algorithm), Vec::new());
        }
        self.search.reset();
        self.text.clear();
        (self.written, self.unpolled, self.state) = (0, 0, State::Open { is_dirty: false });
    }

    /// Resets, writes and finishes in one call, with no copy of `document`. Once the stream is warm, a document of
    /// up to 16 KB costs no allocation, unless it takes the matrix form.
    #[inline]
    pub fn load(&mut self, document: impl AsRef<[u8]>) -> Result<()> {
        let document = document.as_ref();
        self.reset();
        (self.written, self.state) = (document.len() as u64, State::Finished);
        if self.search.rules_out(self.spanner.engine(), document) {
            return Ok(());
        }
        let result = self
            .metered(2 * document.len(), |engine, search, _, meter| search.load(engine, document, 0, meter));
        self.settle(result, State::Finished)
    }

    /// The next mapping in document order. Before the finish, `None` means that no more is ready yet.
    #[inline]
    pub fn next_mapping(&mut self) -> Option<Mapping<'_>> {
        self.search.queue.next().map(|(path, _)| Mapping::new(path))
    }

    /// As [`Cursor::next_batch`](crate::Cursor::next_batch), for the mappings that are ready.
    ///
    /// # Panics
    ///
    /// If `buffer` is shorter than `max_rows` rows.
    #[inline]
    pub fn next_batch(&mut self, buffer: &mut [u64], max_rows: usize) -> usize {
        self.fill(buffer, &mut [], max_rows)
    }

    /// The same, for up to as many rows as `documents` is long. It writes there the number of each row's document.
    ///
    /// # Panics
    ///
    /// If `buffer` is shorter than so many rows.
    #[inline]
    pub fn next_numbered_batch(&mut self, buffer: &mut [u64], documents: &mut [u64]) -> usize {
        self.fill(buffer, documents, documents.len())
    }

    #[inline]
    fn fill(&mut self, buffer: &mut [u64], documents: &mut [u64], max_rows: usize) -> usize {
        let width = 2 * self.spanner.variable_count();
        let buffer = &mut buffer[..max_rows.saturating_mul(width)];
        if self.search.queue.is_empty() {
            0
        } else {
            self.search.queue.fill(buffer, width, documents, max_rows)
        }
    }

    /// Passes over the mappings that are ready, without enumerating them, and returns how many they were. After an
    /// error they are still there.
    pub fn count(&mut self) -> Result<u64> {
        if self.search.queue.is_empty() {
            return Ok(0);
        }
        let count = self
            .metered(0, |_, search, _, meter| search.queue.count(meter).map_err(|stop| meter.error(stop)))?;
        exact_count(count).inspect(|_| self.search.queue.clear())
    }

    pub(super) fn held_text(&self) -> usize {
        self.text.len()
    }

    pub(super) fn has_ready(&self) -> bool {
        !self.search.queue.is_empty()
    }

    /// No mapping that is still to be read has a position below this, so the text before it may be dropped.
    pub fn needed_from(&self) -> u64 {
        let undecided =
            if matches!(self.state, State::Finished) { self.written } else { self.search.decided() };
        self.search.queue.needed_from().unwrap_or(undecided)
    }

    /// The bytes that the stream holds, apart from its spanner.
    pub fn memory_usage(&self) -> usize {
        size_of::<Self>()
            + self.search.allocated_bytes()
            + self.search.queue.spare_bytes()
            + capacity_bytes(&self.text)
    }
}

/// Scans as much of `text` as its `rest` allows, and drops what is then no longer needed.
fn scan(
    engine: &Engine,
    search: &mut Search,
    text: &mut Vec<u8>,
    rest: Rest,
    meter: &mut Meter,
) -> Result<()> {
    let input = input_of(engine, text, rest);
    while search.scan_segment(engine, input, meter)? == Outcome::GoesOn
        && (rest != Rest::Awaited || text.len() >= search.wanted(engine))
    {}
    search.trim(text);
    Ok(())
}

fn input_of<'a>(engine: &Engine, text: &'a [u8], rest: Rest) -> Input<'a> {
    let has_characters = engine.scanner.net.conditions.coding.has_wide_letters();
    if has_characters { Input::of_characters(text, rest) } else { Input { bytes: text, rest } }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("spanner", &self.spanner)
            .field("written", &self.written)
            .finish_non_exhaustive()
    }
}
