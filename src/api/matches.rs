//! Iterators of mappings that give their text.

use std::fmt;
use std::io::{self, Read};
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use super::{Mapping, Spanner, Stream};
use crate::error::{Error, ErrorKind, Result};
use crate::options::IndexOptions;
use crate::scan::{Input, Outcome};
use crate::stream::Search;
use crate::util::Meter;

/// The bytes that a reader is asked for at once.
const CHUNK: usize = 64 << 10;

/// Says when to flush. Any read may block, but a flush reads all the text that is held again, so one before every read
/// would take quadratic time. Reads earn this credit, in bytes, and flushes spend it.
#[derive(Debug)]
struct FlushCredit(u64);

impl FlushCredit {
    const AT_FIRST: u64 = 64 << 20;
    const FOR_EACH_READ: u64 = 1 << 10;
    const FOR_EACH_BYTE: u64 = 64;

    /// Notes a read of `len` bytes, and says whether to flush after it.
    fn allows(&mut self, len: usize, held: usize) -> bool {
        self.0 = self.0.saturating_add(Self::FOR_EACH_READ + Self::FOR_EACH_BYTE * len as u64);
        // After a full read more is most likely waiting, so only a cheap flush is worth it.
        let is_wanted = len < CHUNK || held <= 2 * CHUNK;
        self.0.checked_sub(held as u64).filter(|_| is_wanted).map(|rest| self.0 = rest).is_some()
    }
}

/// A mapping that stands by itself, with the text of its variables.
#[derive(Clone)]
pub struct Match<'a> {
    /// Each marker with its position.
    markers: Box<[(u32, u64)]>,
    text: Text<'a>,
}

#[derive(Clone)]
enum Text<'a> {
    Whole(&'a [u8]),
    /// The text from an offset on. Matches share it, so that one costs no more for being long.
    Window(u64, Arc<Vec<u8>>),
}

impl<'a> Match<'a> {
    fn new(mapping: Mapping, text: Text<'a>) -> Self {
        Self {
            markers: mapping.markers().iter().copied().zip(mapping.positions().iter().copied()).collect(),
            text,
        }
    }

    /// The bytes of the document that `variable` spans, or `None` if it is unset.
    pub fn span(&self, variable: usize) -> Option<Range<u64>> {
        let mut ends = self.markers.iter().filter(|&&(marker, _)| marker as usize / 2 == variable);
        Some(ends.next()?.1..ends.next()?.1)
    }

    /// The text of `variable`, or `None` if it is unset.
    pub fn text(&self, variable: usize) -> Option<&[u8]> {
        let (origin, bytes) = match &self.text {
            Text::Whole(bytes) => (0, *bytes),
            Text::Window(origin, bytes) => (*origin, &bytes[..]),
        };
        self.span(variable).map(|span| &bytes[(span.start - origin) as usize..(span.end - origin) as usize])
    }
}

impl fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match").field("markers", &self.markers).finish_non_exhaustive()
    }
}

impl Spanner {
    /// The mappings of `document` in order, found as they are asked for. The first costs about as much as the text
    /// up to it, and memory does not grow with the document. It has the default [options](IndexOptions).
    ///
    /// ```
    /// let spanner = spanex::Spanner::new(r"\b\d+\b")?;
    /// let first = spanner.matches(b"pay 10 or 20").next().unwrap()?;
    /// assert_eq!((first.span(0), first.text(0)), (Some(4..6), Some(&b"10"[..])));
    /// # Ok::<(), spanex::Error>(())
    /// ```
    pub fn matches<'a>(&self, document: &'a (impl AsRef<[u8]> + ?Sized)) -> Matches<'a> {
        let search = Search::new(self.engine(), IndexOptions::new().algorithm);
        Matches { spanner: self.clone(), document: document.as_ref(), search, has_ended: false }
    }
}

/// The iterator of [`Spanner::matches`]. It ends after an error.
#[derive(Debug)]
pub struct Matches<'a> {
    spanner: Spanner,
    document: &'a [u8],
    search: Search,
    has_ended: bool,
}

impl<'a> Iterator for Matches<'a> {
    type Item = Result<Match<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((path, _)) = self.search.queue.next() {
                return Some(Ok(Match::new(Mapping::new(path), Text::Whole(self.document))));
            } else if self.has_ended {
                return None;
            }
            let (engine, mut meter) = (self.spanner.engine(), Meter::new(&IndexOptions::new(), 0));
            let outcome = if self.document.len() < engine.scanner.tuning.first_segment {
                self.search.load(engine, self.document, 0, &mut meter).map(|()| Outcome::Ended)
            } else {
                self.search.scan_segment(engine, Input::whole(self.document), &mut meter)
            };
            self.has_ended = outcome != Ok(Outcome::GoesOn);
            if let Err(error) = outcome {
                self.search.reset();
                return Some(Err(error));
            }
        }
    }
}

impl FusedIterator for Matches<'_> {}

impl<'a> Stream<'a> {
    /// Resets the stream, and searches all that `reader` gives. A mapping comes as soon as it is decided, so the
    /// reader may be one that waits for more. Only after a match has stayed open for long may one wait for more
    /// input, which keeps the time linear.
    ///
    /// The memory limit applies to the search and, apart from that, to the undecided text. An error of the search
    /// is an [`io::Error`] around an [`Error`].
    ///
    /// ```
    /// let reader = std::io::Cursor::new("pay 10 or 20");
    /// for found in spanex::Spanner::new(r"\b\d+\b")?.stream().read(reader) {
    ///     assert_eq!(found?.text(0).unwrap().len(), 2);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read<R: Read>(mut self, reader: R) -> ReadMatches<'a, R> {
        self.reset();
        let (chunk, window) = (vec![0; CHUNK], Arc::default());
        ReadMatches {
            stream: self,
            reader: Some(reader),
            chunk,
            origin: 0,
            window,
            credit: FlushCredit(FlushCredit::AT_FIRST),
            error: None,
        }
    }
}

/// The iterator of [`Stream::read`]. It ends after an error, which comes after the mappings before it.
#[derive(Debug)]
pub struct ReadMatches<'a, R> {
    stream: Stream<'a>,
    /// `None` after its end or an error.
    reader: Option<R>,
    chunk: Vec<u8>,
    /// The text from `origin` on.
    origin: u64,
    window: Arc<Vec<u8>>,
    credit: FlushCredit,
    error: Option<io::Error>,
}

impl<R: Read> ReadMatches<'_, R> {
    /// Returns whether there is more.
    fn read(&mut self, reader: &mut R) -> io::Result<bool> {
        let unneeded = (self.stream.needed_from() - self.origin) as usize;
        let needed = self.window.len() - unneeded;
        // The stream may drop the text of a long match, so its own account does not bound the window.
        if needed > self.stream.memory_limit {
            let decided = self.stream.needed_from();
            self.stream.flush().map_err(io::Error::other)?;
            if self.stream.needed_from() == decided && !self.stream.has_ready() {
                let limit = self.stream.memory_limit;
                let message = format!("the undecided text is longer than the memory limit of {limit} bytes");
                return Err(io::Error::other(Error::new(ErrorKind::MemoryLimit, message)));
            }
            return Ok(true);
        }
        let len = match reader.read(&mut self.chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            // What was read before an error is still searched.
            Err(error) => return self.stream.flush().map_err(io::Error::other).and(Err(error)),
            Ok(0) => return self.stream.finish().map(|()| false).map_err(io::Error::other),
            Ok(len) => len,
        };
        match Arc::get_mut(&mut self.window) {
            Some(window) if unneeded <= needed => window.try_reserve(len)?,
            Some(window) => self.origin += window.drain(..unneeded).len() as u64,
            None => {
                (self.window, self.origin) =
                    (Arc::new(self.window[unneeded..].to_vec()), self.origin + unneeded as u64)
            }
        }
        Arc::make_mut(&mut self.window).extend_from_slice(&self.chunk[..len]);
        self.stream.write(&self.chunk[..len]).map_err(io::Error::other)?;
        if self.credit.allows(len, self.stream.held_text()) {
            self.stream.flush().map_err(io::Error::other)?;
        }
        Ok(true)
    }
}

impl<R: Read> Iterator for ReadMatches<'_, R> {
    type Item = io::Result<Match<'static>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(mapping) = self.stream.next_mapping() {
                return Some(Ok(Match::new(mapping, Text::Window(self.origin, Arc::clone(&self.window)))));
            }
            let Some(mut reader) = self.reader.take() else { return self.error.take().map(Err) };
            match self.read(&mut reader) {
                Ok(has_more) => self.reader = has_more.then_some(reader),
                Err(error) => self.error = Some(error),
            }
        }
    }
}

impl<R: Read> FusedIterator for ReadMatches<'_, R> {}
