//! `spanex.Table`: the mappings of many documents, as columns.

use std::collections::HashSet;
use std::ffi::CString;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};
use spanex::{OffsetMap, OffsetUnit, Stream, UNSET};

use crate::arrow::export::{self, Batch, Column, Nulls, Values};
use crate::column::{Group, for_each_group};
use crate::document::check_mode;
use crate::engine::Engine;
use crate::errors::OrRaise;
use crate::interpreter;
use crate::room::{BATCH, Room, trimmed};

/// See [`copy_start`].
const SHORT_TEXT: usize = 16;

/// A row for each mapping. Pass it to `polars.DataFrame`, `pandas.DataFrame.from_arrow` or `pyarrow.table`.
#[pyclass(module = "spanex", frozen)]
pub struct Table(Arc<Batch>);

impl Table {
    pub fn collect(engine: &Engine, documents: &Bound<'_, PyAny>, has_text: bool) -> PyResult<Self> {
        let names = column_names(engine.spanner.variable_names(), has_text)?;
        let mut builder = Builder::new(engine, has_text);
        for_each_group(documents, |group| builder.search(group))?;
        Ok(Self(Arc::new(builder.finish(names)?)))
    }
}

#[pymethods]
impl Table {
    fn __len__(&self) -> usize {
        self.0.rows
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let names = PyList::new(py, self.0.columns.iter().map(|column| column.name.to_string_lossy()))?;
        Ok(format!("<spanex.Table of {} rows and the columns {names}>", self.0.rows))
    }

    /// Arrow's PyCapsule interface. As that allows, the table keeps its own schema.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        let _ = requested_schema;
        export::stream(py, Arc::clone(&self.0))
    }
}

fn column_names<'a>(variables: impl Iterator<Item = &'a str>, has_text: bool) -> PyResult<Vec<CString>> {
    let mut names = vec!["document".to_owned()];
    for variable in variables {
        names.extend(has_text.then(|| variable.to_owned()));
        names.extend([format!("{variable}_start"), format!("{variable}_end")]);
    }
    let mut seen = HashSet::new();
    if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
        return Err(PyValueError::new_err(format!(
            "two columns would be called '{name}'; rename that variable"
        )));
    }
    names.into_iter().map(|name| Ok(CString::new(name)?)).collect()
}

struct Builder {
    stream: Box<Stream<'static>>,
    room: Room,
    is_str: bool,
    documents: Vec<u64>,
    variables: Vec<Variable>,
    /// A batch of the stream's rows, and the number in its group of each row's document.
    positions: Vec<u64>,
    numbers: Vec<u64>,
}

/// The columns of one variable.
struct Variable {
    starts: Vec<u64>,
    ends: Vec<u64>,
    /// The offsets and the bytes.
    texts: Option<(Vec<u64>, Vec<u8>)>,
    unset: usize,
}

impl Builder {
    fn new(engine: &Engine, has_text: bool) -> Self {
        let variables = engine.variables.iter().map(|_| Variable {
            starts: Vec::new(),
            ends: Vec::new(),
            texts: has_text.then(|| (vec![0], Vec::new())),
            unset: 0,
        });
        Self {
            stream: engine.stream(),
            room: Room::new(engine.memory_limit),
            is_str: !engine.spanner.is_bytes(),
            documents: Vec::new(),
            variables: variables.collect(),
            positions: vec![0; BATCH * 2 * engine.variables.len()],
            numbers: vec![0; BATCH],
        }
    }

    fn search(&mut self, group: &Group) -> PyResult<()> {
        self.is_str = group.is_str.unwrap_or(self.is_str);
        check_mode(self.stream.spanner(), self.is_str)?;
        self.stream.load_many(group.bytes, group.offsets).or_raise()?;
        let (mut is_ascii, mut characters) = (None, None);
        while let rows @ 1.. = self.stream.next_numbered_batch(&mut self.positions, &mut self.numbers) {
            let (first, numbers) = (self.documents.len(), &self.numbers[..rows]);
            self.room.reserve(&mut self.documents, rows)?;
            self.documents.extend(numbers.iter().map(|&number| group.rows[number as usize]));
            let (spans, variables) = (self.positions.as_chunks().0, self.variables.len());
            for (number, variable) in self.variables.iter_mut().enumerate() {
                variable.add_spans(
                    &mut self.room,
                    spans[..rows * variables].chunks_exact(variables).map(|row| row[number]),
                )?;
                variable.add_texts(&mut self.room, group, numbers)?;
            }
            // One look at the whole group pays only where mappings are many.
            let skips = rows == BATCH && *is_ascii.get_or_insert_with(|| group.bytes.is_ascii());
            if self.is_str && !skips {
                count_characters(group, numbers, &mut self.variables, first, &mut characters)?;
            }
            interpreter::poll()?;
        }
        Ok(())
    }

    fn finish(mut self, names: Vec<CString>) -> PyResult<Batch> {
        let rows = self.documents.len();
        let mut columns = vec![(Values::Integers(trimmed(self.documents)), None)];
        for variable in self.variables {
            let nulls = variable.nulls(&mut self.room)?.map(Arc::new);
            let texts = variable.texts.map(|(offsets, bytes)| Values::Texts {
                offsets: trimmed(offsets),
                bytes: trimmed(bytes),
                is_utf8: self.is_str,
            });
            let all =
                texts.into_iter().chain([variable.starts, variable.ends].map(trimmed).map(Values::Integers));
            columns.extend(all.map(|values| (values, nulls.clone())));
        }
        let columns =
            names.into_iter().zip(columns).map(|(name, (values, nulls))| Column { name, values, nulls });
        Ok(Batch { rows, columns: columns.collect() })
    }
}

/// Turns the offsets of the rows from `first` on from bytes into characters. `last` has the map of the document that
/// came last, whose rows may go on in this batch.
fn count_characters(
    group: &Group,
    numbers: &[u64],
    variables: &mut [Variable],
    mut first: usize,
    last: &mut Option<(u64, OffsetMap)>,
) -> PyResult<()> {
    for run in numbers.chunk_by(|a, b| a == b) {
        let (_, map) = match last {
            Some(last) if last.0 == run[0] => last,
            _ => {
                let map = OffsetMap::new(group.document(run[0] as usize), OffsetUnit::Characters);
                last.insert((run[0], map.or_raise()?))
            }
        };
        for offsets in variables.iter_mut().flat_map(|variable| [&mut variable.starts, &mut variable.ends]) {
            map.convert_all(&mut offsets[first..][..run.len()]).or_raise()?;
        }
        first += run.len();
    }
    Ok(())
}

/// Copies at least `len` bytes. A copy of fixed length is one instruction, and any other a call.
#[inline]
fn copy_start(source: &[u8], target: &mut [u8], len: usize) {
    let mut copied = 0;
    if let (Some(source), Some(target)) = (source.first_chunk::<SHORT_TEXT>(), target.first_chunk_mut()) {
        (*target, copied) = (*source, SHORT_TEXT);
    }
    if copied < len {
        target[copied..len].copy_from_slice(&source[copied..len]);
    }
}

impl Variable {
    /// Out of line, as is the next, so that their loops have the registers to themselves.
    #[inline(never)]
    fn add_spans(
        &mut self,
        room: &mut Room,
        spans: impl ExactSizeIterator<Item = [u64; 2]> + Clone,
    ) -> PyResult<()> {
        room.reserve(&mut self.starts, spans.len())?;
        room.reserve(&mut self.ends, spans.len())?;
        let first = self.starts.len();
        self.starts.extend(spans.clone().map(|[start, _]| start));
        self.ends.extend(spans.map(|[_, end]| end));
        self.unset += self.starts[first..].iter().filter(|&&start| start == UNSET).count();
        Ok(())
    }

    /// Adds the texts of the spans that were added last, which are still in bytes. `numbers` has their documents.
    #[inline(never)]
    fn add_texts(&mut self, room: &mut Room, group: &Group, numbers: &[u64]) -> PyResult<()> {
        let Some((offsets, bytes)) = &mut self.texts else { return Ok(()) };
        let first = self.starts.len() - numbers.len();
        let spans = self.starts[first..].iter().zip(&self.ends[first..]);
        let total: usize = spans.clone().map(|(start, end)| (end - start) as usize).sum();
        room.reserve(offsets, numbers.len())?;
        room.reserve(bytes, total + SHORT_TEXT)?;
        let mut written = bytes.len();
        offsets.resize(offsets.len() + numbers.len(), 0);
        bytes.resize(written + total + SHORT_TEXT, 0);
        let (source, documents, target) = (group.bytes, group.offsets, &mut bytes[..]);
        for ((offset, &number), (&start, &end)) in offsets[first + 1..].iter_mut().zip(numbers).zip(spans) {
            if start != UNSET {
                let (from, len) = (documents[number as usize] + start as usize, (end - start) as usize);
                copy_start(&source[from..], &mut target[written..], len);
                written += len;
            }
            *offset = written as u64;
        }
        bytes.truncate(written);
        Ok(())
    }

    fn nulls(&self, room: &mut Room) -> PyResult<Option<Nulls>> {
        if self.unset == 0 {
            return Ok(None);
        }
        let mut validity = Vec::new();
        room.reserve(&mut validity, self.starts.len().div_ceil(8))?;
        let bits =
            |starts: &[u64]| starts.iter().rev().fold(0, |bits, &start| bits << 1 | u8::from(start != UNSET));
        validity.extend(self.starts.chunks(8).map(bits));
        Ok(Some(Nulls { count: self.unset, validity }))
    }
}
