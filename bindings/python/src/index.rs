//! The library's index with its document. `spanex.Index` makes a sequence of it.

use std::sync::Arc;

use pyo3::prelude::*;
use spanex::Cursor;

use crate::document::{Document, Text};
use crate::engine::Engine;
use crate::errors::OrRaise;
use crate::interpreter;
use crate::matches::Matches;
use crate::window::Window;

#[pyclass(module = "spanex._native", frozen)]
pub struct Index {
    engine: Py<Engine>,
    index: spanex::Index,
    text: Text,
    window: Arc<Window>,
}

impl Index {
    pub fn build(engine: &Bound<'_, Engine>, text: Text) -> PyResult<Self> {
        let (py, searcher) = (engine.py(), engine.get());
        let mut window = Window::default();
        window.push(Document::new(py, &searcher.spanner, text.clone_ref(py))?)?;
        let bytes = window.last();
        let build = || searcher.spanner.index_with(bytes, &searcher.index_options());
        let index = interpreter::run(py, bytes.len(), build).or_raise()?;
        Ok(Self { engine: engine.clone().unbind(), index, text, window: Arc::new(window) })
    }
}

#[pymethods]
impl Index {
    fn count(&self, py: Python<'_>) -> PyResult<u64> {
        let count = || self.index.count_with(&self.engine.get().index_options());
        interpreter::run(py, self.window.last().len(), count).or_raise()
    }

    /// The matches numbered `start`, `start + step` and so on, up to `most` of them.
    fn matches(&self, py: Python<'_>, start: u64, step: i128, most: u128) -> Matches {
        let (engine, window) = (self.engine.clone_ref(py), Arc::clone(&self.window));
        let walk =
            Walk { engine, window, cursor: self.index.cursor(), at: 0, next: start.into(), step, left: most };
        Matches::of_index(py, self.engine.clone_ref(py), walk, self.text.clone_ref(py))
    }
}

/// A cursor that visits the mappings whose numbers are in a range.
pub struct Walk {
    engine: Py<Engine>,
    window: Arc<Window>,
    cursor: Cursor,
    /// The number of the mapping that the cursor would give.
    at: i128,
    /// The number of the mapping that is wanted.
    next: i128,
    step: i128,
    left: u128,
}

impl Walk {
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// As [`Cursor::next_batch`].
    pub fn next_batch(&mut self, py: Python<'_>, positions: &mut [u64], max_rows: usize) -> PyResult<usize> {
        if self.left == 0 {
            return Ok(0);
        }
        if self.next != self.at {
            let seek = || self.cursor.seek_with(self.next as u64, &self.engine.get().index_options());
            interpreter::run(py, self.window.last().len(), seek).or_raise()?;
        }
        let wanted = if self.step == 1 { self.left.min(max_rows as u128) as usize } else { 1 };
        let rows = self.cursor.next_batch(positions, wanted);
        self.at = self.next + rows as i128;
        self.next += self.step * rows as i128;
        self.left -= rows as u128;
        Ok(rows)
    }
}
