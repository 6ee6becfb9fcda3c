//! Gathers a column of documents into groups that the library searches in one call.

use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::arrow::import::Reader;
use crate::document::Text;
use crate::interpreter;

/// A group is searched once it has so many bytes or documents. It and its mappings then stay in the cache.
const GROUP_BYTES: usize = 256 << 10;
const GROUP_DOCUMENTS: usize = 16 << 10;

/// Documents end to end. Missing ones are left out, so that they differ from empty ones.
pub struct Group {
    pub bytes: Vec<u8>,
    pub offsets: Vec<usize>,
    /// The row of each document in the column.
    pub rows: Vec<u64>,
    /// Whether the documents are `str`, once that is known.
    pub is_str: Option<bool>,
}

impl Group {
    pub fn document(&self, number: usize) -> &[u8] {
        &self.bytes[self.offsets[number]..self.offsets[number + 1]]
    }

    /// Returns whether the group is now full.
    #[inline]
    fn push(&mut self, row: u64, document: &[u8]) -> PyResult<bool> {
        self.bytes.try_reserve(document.len()).map_err(|_| PyMemoryError::new_err(()))?;
        self.bytes.extend_from_slice(document);
        self.offsets.push(self.bytes.len());
        self.rows.push(row);
        Ok(self.bytes.len() >= GROUP_BYTES || self.rows.len() >= GROUP_DOCUMENTS)
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.offsets.truncate(1);
        self.rows.clear();
    }
}

/// Calls `search` with each group of `documents`, and at least once. They are an Arrow column or any iterable.
pub fn for_each_group(
    documents: &Bound<'_, PyAny>,
    mut search: impl FnMut(&Group) -> PyResult<()> + Send,
) -> PyResult<()> {
    let py = documents.py();
    let mut group = Group { bytes: Vec::new(), offsets: vec![0], rows: Vec::new(), is_str: None };
    let mut empty_out = |group: &mut Group| {
        search(group)?;
        group.clear();
        interpreter::poll()
    };
    if let Some(mut reader) = Reader::open(documents)? {
        group.is_str = reader.is_utf8;
        let mut first_row = 0;
        while let Some(chunk) = reader.next()? {
            py.detach(|| {
                let rows = chunk.rows()?;
                for row in 0..chunk.len() {
                    if let Some(document) = rows.get(row)?
                        && group.push(first_row + row as u64, document)?
                    {
                        empty_out(&mut group)?;
                    }
                }
                PyResult::Ok(())
            })?;
            first_row += chunk.len() as u64;
        }
    } else {
        for (row, item) in (0..).zip(documents.try_iter()?) {
            if let Some(text) = text_of(row, &item?, &mut group.is_str)?
                && group.push(row, text.encode(py)?.as_ref())?
            {
                py.detach(|| empty_out(&mut group))?;
            }
        }
    }
    interpreter::run(py, group.bytes.len(), || empty_out(&mut group))
}

/// `None` for a missing value, which pandas writes as NaN.
fn text_of(row: u64, item: &Bound<'_, PyAny>, is_str: &mut Option<bool>) -> PyResult<Option<Text>> {
    match Text::of(item) {
        Some(text) if *is_str.get_or_insert(text.is_str()) == text.is_str() => Ok(Some(text)),
        None if item.is_none() || item.cast::<PyFloat>().is_ok_and(|number| number.value().is_nan()) => {
            Ok(None)
        }
        _ => Err(PyTypeError::new_err(format!(
            "document {row} is of type {}; the documents must be all str or all bytes, or None",
            item.get_type().name()?
        ))),
    }
}
