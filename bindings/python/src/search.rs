//! A stream of the library, fed from a Python object as far as results are asked for.

use pyo3::prelude::*;
use pyo3::types::PyIterator;
use spanex::{Spanner, Stream};

use crate::document::{Document, Text};
use crate::engine::Engine;
use crate::errors::{OrRaise, over_memory_limit};
use crate::interpreter;
use crate::window::Window;

/// The bytes of a `str` or `bytes` that are written at once. A shorter one is loaded, with no copy.
const STRIDE: usize = 256 << 10;

pub struct Search {
    pub stream: Box<Stream<'static>>,
    pub window: Window,
    source: Source,
    memory_limit: usize,
    /// Whether the window keeps the text of undecided mappings.
    keeps_text: bool,
}

enum Source {
    /// The window's only piece, of which so many bytes have been written.
    Whole {
        written: usize,
    },
    /// An iterator of `(piece, may_wait)`, where the next piece may be slow to come if `may_wait` is true. It gives
    /// at least one piece.
    Pieces {
        pieces: Py<PyIterator>,
        written: u64,
        credit: FlushCredit,
    },
    Ended,
}

impl Search {
    /// `source` is a `str`, a `bytes` or an iterator of pieces.
    pub fn new(engine: &Engine, source: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut window = Window::default();
        let source = match Text::of(source) {
            Some(text) => {
                window.push(Document::new(source.py(), &engine.spanner, text)?)?;
                Source::Whole { written: 0 }
            }
            None => {
                Source::Pieces { pieces: source.try_iter()?.unbind(), written: 0, credit: FlushCredit::new() }
            }
        };
        Ok(Self {
            stream: engine.stream(),
            window,
            source,
            memory_limit: engine.memory_limit,
            keeps_text: true,
        })
    }

    /// For a caller that reads no position.
    pub fn without_text(self) -> Self {
        Self { keeps_text: false, ..self }
    }

    pub fn spanner(&self) -> &Spanner {
        self.stream.spanner()
    }

    /// Searches some more of the document, and returns whether there was any. The mappings that were ready must have
    /// been read.
    pub fn feed(&mut self, py: Python<'_>) -> PyResult<bool> {
        let Self { stream, window, source, .. } = self;
        match source {
            Source::Ended => return Ok(false),
            Source::Whole { .. } if window.last().len() <= STRIDE => {
                let bytes = window.last();
                interpreter::run(py, bytes.len(), || stream.load(bytes)).or_raise()?;
                *source = Source::Ended;
            }
            Source::Whole { written } => match window.last()[*written..].chunks(STRIDE).next() {
                Some(bytes) => {
                    py.detach(|| stream.write(bytes)).or_raise()?;
                    *written += bytes.len();
                }
                None => self.finish(py)?,
            },
            Source::Pieces { pieces, written, credit } => {
                let Some(next) = pieces.bind(py).clone().next() else {
                    return self.finish(py).map(|()| true);
                };
                let (piece, may_wait): (Bound<'_, PyAny>, bool) = next?.extract()?;
                window.push(Document::new(py, stream.spanner(), Text::require(&piece)?)?)?;
                window.drop_before(if self.keeps_text { stream.needed_from() } else { u64::MAX });
                // The stream may drop the text of a long match, so its own account does not bound the window.
                if window.held_bytes() > self.memory_limit as u64 {
                    return Err(over_memory_limit("the undecided text", self.memory_limit, "bound the gap"));
                }
                let bytes = window.last();
                interpreter::run(py, bytes.len(), || stream.write(bytes)).or_raise()?;
                *written += bytes.len() as u64;
                let undecided = *written - stream.needed_from();
                if may_wait && credit.allows(bytes.len() as u64, undecided) {
                    interpreter::run(py, undecided as usize, || stream.flush()).or_raise()?;
                }
            }
        }
        Ok(true)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        self.source = Source::Ended;
        py.detach(|| self.stream.finish()).or_raise()
    }

    pub fn finds_any(&mut self, py: Python<'_>) -> PyResult<bool> {
        while self.feed(py)? {
            if self.stream.next_mapping().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn count(&mut self, py: Python<'_>) -> PyResult<u128> {
        let mut count = 0;
        while self.feed(py)? {
            let len = self.window.held_bytes() as usize;
            count += u128::from(interpreter::run(py, len, || self.stream.count()).or_raise()?);
        }
        Ok(count)
    }
}

/// A flush reads the undecided text again, so one after every short piece of a long match would take quadratic time.
/// Pieces earn this credit, in bytes, and flushes spend it, at the rates of the library's own reader.
struct FlushCredit(u64);

impl FlushCredit {
    fn new() -> Self {
        Self(64 << 20)
    }

    /// Notes a piece of `len` bytes, and says whether to flush after it.
    fn allows(&mut self, len: u64, undecided: u64) -> bool {
        self.0 = self.0.saturating_add(1024 + 64 * len);
        self.0.checked_sub(undecided).inspect(|&rest| self.0 = rest).is_some()
    }
}
