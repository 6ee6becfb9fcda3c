//! The text that a search has read and may still need.

use std::collections::VecDeque;
use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use spanex::UNSET;

use crate::document::{Document, Text};

/// Consecutive pieces of a document. A `str` or `bytes` is its own only piece.
#[derive(Default)]
pub struct Window {
    pieces: VecDeque<Piece>,
    /// The offset at which the last piece ends.
    end: Offset,
}

struct Piece {
    start: Offset,
    document: Document,
}

#[derive(Clone, Copy, Default)]
struct Offset {
    bytes: u64,
    units: u64,
}

impl Window {
    pub fn push(&mut self, document: Document) -> PyResult<()> {
        if self.pieces.back().is_some_and(|last| last.document.text.is_str() != document.text.is_str()) {
            return Err(PyTypeError::new_err("the file's read() gave both str and bytes"));
        }
        let start = self.end;
        self.end.bytes += document.bytes().len() as u64;
        self.end.units += document.units;
        self.pieces.push_back(Piece { start, document });
        Ok(())
    }

    /// The bytes of the piece that was pushed last.
    pub fn last(&self) -> &[u8] {
        self.pieces.back().map_or(&[], |piece| piece.document.bytes())
    }

    /// Drops the pieces that end at or before the byte `offset`, but never the last.
    pub fn drop_before(&mut self, offset: u64) {
        while self.pieces.get(1).is_some_and(|second| second.start.bytes <= offset) {
            self.pieces.pop_front();
        }
    }

    pub fn held_bytes(&self) -> u64 {
        self.pieces.front().map_or(0, |first| self.end.bytes - first.start.bytes)
    }

    /// The units of the document that the window has.
    pub fn units(&self) -> Range<u64> {
        self.pieces.front().map_or(0, |first| first.start.units)..self.end.units
    }

    /// Turns `positions` from bytes into units.
    pub fn convert(&self, positions: &mut [u64]) {
        if self.end.bytes == self.end.units {
            return;
        }
        for position in positions.iter_mut().filter(|position| **position != UNSET) {
            let after = self.pieces.partition_point(|piece| piece.start.bytes <= *position);
            let Piece { start, document } = &self.pieces[after - 1];
            *position = start.units + document.units_before(*position - start.bytes);
        }
    }

    /// A copy of `units`, which the window must have.
    pub fn copy(&self, py: Python<'_>, units: Range<u64>) -> PyResult<Text> {
        let first = self.pieces.partition_point(|piece| piece.start.units <= units.start) - 1;
        let parts =
            self.pieces.range(first..).take_while(|piece| piece.start.units < units.end).map(|piece| {
                let within = |unit: u64| unit.saturating_sub(piece.start.units).min(piece.document.units);
                piece.document.text.slice(py, within(units.start)..within(units.end))
            });
        let parts = parts.collect::<PyResult<Vec<_>>>()?;
        let empty = self.pieces[first].document.text.slice(py, 0..0)?;
        Text::require(&empty.call_method1(intern!(py, "join"), (parts,))?)
    }
}
