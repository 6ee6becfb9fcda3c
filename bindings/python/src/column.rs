//! Gathers a column of documents into groups that the library searches in one call.

use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::arrow::import::Reader;
use crate::document::Text;
use crate::interpreter;

/// A group is searched once it has so many bytes, or covers so many rows. It and its mappings then stay in the cache.
const GROUP_BYTES: usize = 256 << 10;
const GROUP_ROWS: u64 = 16 << 10;

/// Documents end to end. Missing ones are left out, so that they differ from empty ones.
pub struct Group {
    pub bytes: Vec<u8>,
    pub offsets: Vec<usize>,
    /// The row of each document in the column.
    pub rows: Vec<u64>,
    /// Whether the documents are `str`, once that is known.
    pub is_str: Option<bool>,
    next_row: u64,
}

impl Group {
    pub fn document(&self, number: usize) -> &[u8] {
        &self.bytes[self.offsets[number]..self.offsets[number + 1]]
    }

    /// Adds the next row, which is `None` if it is missing, and returns whether the group is now full.
    #[inline]
    fn push(&mut self, document: Option<&[u8]>) -> PyResult<bool> {
        if let Some(document) = document {
            self.bytes.try_reserve(document.len()).map_err(|_| PyMemoryError::new_err(()))?;
            self.bytes.extend_from_slice(document);
            self.offsets.push(self.bytes.len());
            self.rows.push(self.next_row);
        }
        self.next_row += 1;
        Ok(self.bytes.len() >= GROUP_BYTES || self.next_row.is_multiple_of(GROUP_ROWS))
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
    let mut group =
        Group { bytes: Vec::new(), offsets: vec![0], rows: Vec::new(), is_str: None, next_row: 0 };
    let mut empty_out = |group: &mut Group| {
        search(group)?;
        group.clear();
        interpreter::poll()
    };
    if let Some(mut reader) = Reader::open(documents)? {
        group.is_str = reader.is_utf8;
        while let Some(chunk) = reader.next()? {
            py.detach(|| {
                let rows = chunk.rows()?;
                for row in 0..chunk.len() {
                    if group.push(rows.get(row)?)? {
                        empty_out(&mut group)?;
                    }
                }
                PyResult::Ok(())
            })?;
        }
    } else {
        for item in documents.try_iter()? {
            let text = text_of(group.next_row, &item?, &mut group.is_str)?;
            let encoded = text.map(|text| text.encode(py)).transpose()?;
            if group.push(encoded.as_ref().map(AsRef::as_ref))? {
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
