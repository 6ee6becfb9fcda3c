//! Cuts a column of documents into groups that the library searches in one call.

use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};

use crate::arrow::import::{Chunk, Reader};
use crate::document::Text;
use crate::interpreter;

/// A group is searched once it has so many bytes, or covers so many rows. It and its mappings then stay in the cache.
const GROUP_BYTES: usize = 512 << 10;
const GROUP_ROWS: usize = 16 << 10;

/// So many bytes that already lie end to end are worth a group of their own, which needs no copy.
const LENT_BYTES: usize = 64 << 10;

/// Documents end to end. Missing ones are left out, so that they differ from empty ones.
pub struct Group<'a> {
    pub bytes: &'a [u8],
    pub offsets: &'a [usize],
    /// The row of each document in the column.
    pub rows: &'a [u64],
    /// Whether the documents are `str`, once that is known.
    pub is_str: Option<bool>,
}

impl Group<'_> {
    pub fn document(&self, number: usize) -> &[u8] {
        &self.bytes[self.offsets[number]..self.offsets[number + 1]]
    }
}

/// Calls `search` with each group of `documents`, and at least once. They are an Arrow column or any iterable.
pub fn for_each_group(
    documents: &Bound<'_, PyAny>,
    search: impl FnMut(&Group) -> PyResult<()> + Send,
) -> PyResult<()> {
    let py = documents.py();
    let mut gatherer = Gatherer {
        search,
        bytes: Vec::new(),
        offsets: vec![0],
        rows: Vec::new(),
        is_str: None,
        first_row: 0,
        next_row: 0,
    };
    if let Some(mut reader) = Reader::open(documents)? {
        gatherer.is_str = reader.is_utf8;
        while let Some(chunk) = reader.next()? {
            py.detach(|| gatherer.add_chunk(&chunk))?;
        }
    } else {
        for item in documents.try_iter()? {
            gatherer.add_object(&item?)?;
            if gatherer.is_full() {
                py.detach(|| gatherer.hand_over(None))?;
            }
        }
    }
    interpreter::run(py, gatherer.bytes.len(), || gatherer.hand_over(None))
}

/// The next group, as far as it has come.
struct Gatherer<F> {
    search: F,
    bytes: Vec<u8>,
    offsets: Vec<usize>,
    rows: Vec<u64>,
    is_str: Option<bool>,
    /// The rows that it covers, with the missing ones.
    first_row: u64,
    next_row: u64,
}

impl<F: FnMut(&Group) -> PyResult<()>> Gatherer<F> {
    fn is_full(&self) -> bool {
        self.bytes.len() >= GROUP_BYTES || self.next_row - self.first_row >= GROUP_ROWS as u64
    }

    /// Notes the next rows, which end at `ends` in the bytes that come next.
    #[inline]
    fn add_rows(&mut self, ends: &[usize]) {
        let (start, next_row) = (self.bytes.len(), self.next_row + ends.len() as u64);
        self.offsets.extend(ends.iter().map(|end| start + end));
        self.rows.extend(self.next_row..next_row);
        self.next_row = next_row;
    }

    #[inline]
    fn copy(&mut self, bytes: &[u8], ends: &[usize]) -> PyResult<()> {
        self.bytes.try_reserve(bytes.len()).map_err(|_| PyMemoryError::new_err(()))?;
        self.add_rows(ends);
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Searches the group and starts another. Its bytes are those that were copied, unless some are `lent`.
    fn hand_over(&mut self, lent: Option<&[u8]>) -> PyResult<()> {
        let bytes = lent.unwrap_or(&self.bytes);
        (self.search)(&Group { bytes, offsets: &self.offsets, rows: &self.rows, is_str: self.is_str })?;
        self.bytes.clear();
        self.offsets.truncate(1);
        self.rows.clear();
        self.first_row = self.next_row;
        interpreter::poll()
    }

    fn add_chunk(&mut self, chunk: &Chunk) -> PyResult<()> {
        let (rows, first_row, mut ends) = (chunk.rows()?, self.next_row, Vec::new());
        while let row = (self.next_row - first_row) as usize
            && row < chunk.len()
        {
            if rows.is_null(row) {
                self.next_row += 1;
            } else {
                let run = rows.run(row..chunk.len().min(row + GROUP_ROWS), GROUP_BYTES, &mut ends)?;
                if run.len() < LENT_BYTES {
                    self.copy(run, &ends)?;
                } else {
                    self.hand_over(None)?;
                    self.add_rows(&ends);
                    self.hand_over(Some(run))?;
                }
            }
            if self.is_full() {
                self.hand_over(None)?;
            }
        }
        Ok(())
    }

    fn add_object(&mut self, item: &Bound<'_, PyAny>) -> PyResult<()> {
        // Most items are such, and this spares them the reference counts of the general way.
        if self.is_str == Some(true)
            && let Ok(text) = item.cast::<PyString>()
            && let Ok(text) = text.to_str()
        {
            return self.copy(text.as_bytes(), &[text.len()]);
        }
        let Some(text) = text_of(self.next_row, item, &mut self.is_str)? else {
            self.next_row += 1;
            return Ok(());
        };
        let encoded = text.encode(item.py())?;
        self.copy(encoded.as_ref(), &[encoded.as_ref().len()])
    }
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
