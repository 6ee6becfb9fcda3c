//! The iterator of matches, which takes them a batch at a time from a search or an index.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::document::Text;
use crate::engine::Engine;
use crate::index::Walk;
use crate::interpreter;
use crate::mapping::{Excerpt, Match, extent};
use crate::search::Search;
use crate::window::Window;

/// Batches grow from a few rows to this many, so that taking a few matches costs little.
const LARGEST_BATCH: usize = 256;

/// The units on each side of a match that its excerpt has, if the window does, for a notebook to show.
const CONTEXT: u64 = 64;

/// An iterator of matches, which are found as they are asked for.
#[pyclass(module = "spanex._native", frozen)]
pub struct Matches(Mutex<State>);

struct State {
    engine: Py<Engine>,
    source: Source,
    /// The last one made, and the offset at which it ends.
    excerpt: Option<(Arc<Excerpt>, u64)>,
    ready: VecDeque<Match>,
    positions: Vec<u64>,
    batch_rows: usize,
}

enum Source {
    Search(Search),
    Index(Box<Walk>),
    Ended,
    /// To end quietly after an exception would pass off some of the matches as all of them.
    Failed,
}

impl Matches {
    pub fn of_search(engine: &Bound<'_, Engine>, source: &Bound<'_, PyAny>) -> PyResult<Self> {
        let search = Search::new(engine.get(), source)?;
        Ok(Self::new(engine.clone().unbind(), Source::Search(search), Text::of(source), engine.py()))
    }

    pub fn of_index(py: Python<'_>, engine: Py<Engine>, walk: Walk, whole: Text) -> Self {
        Self::new(engine, Source::Index(Box::new(walk)), Some(whole), py)
    }

    fn new(engine: Py<Engine>, source: Source, whole: Option<Text>, py: Python<'_>) -> Self {
        let excerpt =
            whole.map(|text| (Arc::new(Excerpt { engine: engine.clone_ref(py), text, origin: 0 }), u64::MAX));
        let (ready, positions) = Default::default();
        Self(Mutex::new(State { engine, source, excerpt, ready, positions, batch_rows: 4 }))
    }

    /// To wait for the lock could deadlock: its holder may need the GIL, or be further up this thread's stack.
    #[inline]
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.0.try_lock().map_err(|_| PyValueError::new_err("the iterator of matches is already executing"))
    }

    /// The rest, as `findall` gives them.
    pub fn into_list(self, py: Python<'_>) -> PyResult<Bound<'_, PyList>> {
        let (list, mut state) = (PyList::empty(py), self.state()?);
        while let Some(found) = state.next(py)? {
            list.append(found.found(py)?)?;
        }
        Ok(list)
    }
}

#[pymethods]
impl Matches {
    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Match>> {
        self.state()?.next(py)
    }

    /// A file is not shown, as reading it could wait.
    fn _repr_html_<'py>(slf: &Bound<'py, Self>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if !matches!(slf.get().state()?.excerpt, Some((_, u64::MAX))) {
            return Ok(None);
        }
        slf.py().import("spanex._display")?.call_method1("highlight_upcoming", (slf,)).map(Some)
    }

    /// Up to `count` of the next matches, which stay to be taken.
    fn _peek(&self, py: Python<'_>, count: usize) -> PyResult<Vec<Match>> {
        let mut state = self.state()?;
        while state.ready.len() < count && state.refill(py)? {}
        Ok(state.ready.iter().take(count).cloned().collect())
    }
}

impl State {
    #[inline]
    fn next(&mut self, py: Python<'_>) -> PyResult<Option<Match>> {
        if self.ready.is_empty() {
            self.refill(py)?;
        }
        Ok(self.ready.pop_front())
    }

    /// Adds a batch to the matches that are ready, and returns whether there was one.
    fn refill(&mut self, py: Python<'_>) -> PyResult<bool> {
        // `list(matches)` runs no bytecode, so nothing else would see a signal.
        if self.batch_rows == LARGEST_BATCH {
            interpreter::poll()?;
        }
        let result = self.take_batch(py);
        match result {
            Ok(true) => self.batch_rows = LARGEST_BATCH.min(4 * self.batch_rows),
            Ok(false) => {
                if let Source::Search(search) = std::mem::replace(&mut self.source, Source::Ended) {
                    self.engine.get().keep(search.stream);
                }
            }
            Err(_) => self.source = Source::Failed,
        }
        result
    }

    fn take_batch(&mut self, py: Python<'_>) -> PyResult<bool> {
        let width = 2 * self.engine.get().variables.len();
        self.positions.resize(self.batch_rows * width, 0);
        let (rows, window) = match &mut self.source {
            Source::Ended => return Ok(false),
            Source::Failed => {
                return Err(PyRuntimeError::new_err(
                    "an earlier exception stopped this search; start it again",
                ));
            }
            Source::Index(walk) => {
                (walk.next_batch(py, &mut self.positions, self.batch_rows)?, walk.window())
            }
            Source::Search(search) => loop {
                let rows = search.stream.next_batch(&mut self.positions, self.batch_rows);
                if rows > 0 || !search.feed(py)? {
                    break (rows, &search.window);
                }
            },
        };
        window.convert(&mut self.positions[..rows * width]);
        for row in 0..rows {
            let positions = &self.positions[row * width..][..width];
            let excerpt = match &self.excerpt {
                Some((excerpt, u64::MAX)) => excerpt,
                Some((excerpt, end)) if covers(excerpt.origin, *end, positions) => excerpt,
                _ => &self.excerpt.insert(excerpt_around(py, &self.engine, window, positions)?).0,
            };
            self.ready.push_back(Match::new(Arc::clone(excerpt), positions));
        }
        Ok(rows > 0)
    }
}

fn covers(start: u64, end: u64, positions: &[u64]) -> bool {
    extent(positions).is_none_or(|extent| start <= extent.start && extent.end <= end)
}

/// A match from a file must outlive the window, yet not keep all of it alive. It gets about twice its length, which
/// the next matches share as far as they can, so that long ones that overlap cost no more each than short ones.
fn excerpt_around(
    py: Python<'_>,
    engine: &Py<Engine>,
    window: &Window,
    positions: &[u64],
) -> PyResult<(Arc<Excerpt>, u64)> {
    let held = window.units();
    let extent = extent(positions).unwrap_or(held.end..held.end);
    let origin = extent.start.saturating_sub(CONTEXT).max(held.start);
    let end = (2 * extent.end - extent.start + 2 * CONTEXT).min(held.end);
    let text = window.copy(py, origin..end)?;
    Ok((Arc::new(Excerpt { engine: engine.clone_ref(py), text, origin }), end))
}
