//! `spanex.Match`: one mapping, with the text of its variables.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString, PyTuple};
use smallvec::SmallVec;
use spanex::UNSET;

use crate::document::Text;
use crate::engine::Engine;

/// Text that matches share: a whole document, or the part of one that starts `origin` units into it.
pub struct Excerpt {
    pub engine: Py<Engine>,
    pub text: Text,
    pub origin: u64,
}

/// One mapping: a span of the document for each variable that it sets.
///
/// A group is a variable's name, or 0 for the text from the first start to the last end.
#[pyclass(module = "spanex", frozen, generic, mapping)]
#[derive(Clone)]
pub struct Match {
    excerpt: Arc<Excerpt>,
    /// The start and end of each variable, in units.
    positions: SmallVec<[u64; 4]>,
}

/// From the first of `positions` to the last, if any is set.
#[inline]
pub fn extent(positions: &[u64]) -> Option<Range<u64>> {
    // `UNSET` is the largest number, and adding 1 wraps it to the least.
    let (first, after_last) = positions.iter().fold((UNSET, 0), |(first, after_last), &position| {
        (position.min(first), position.wrapping_add(1).max(after_last))
    });
    (first != UNSET).then(|| first..after_last - 1)
}

impl Match {
    /// `excerpt` must cover the positions.
    #[inline]
    pub fn new(excerpt: Arc<Excerpt>, positions: &[u64]) -> Self {
        // The usual sizes are spelled out, which saves a call of `memcpy`.
        let positions = match *positions {
            [start, end] => SmallVec::from_buf_and_len([start, end, 0, 0], 2),
            [a, b, c, d] => SmallVec::from_buf([a, b, c, d]),
            _ => SmallVec::from_slice(positions),
        };
        Self { excerpt, positions }
    }

    fn variables(&self) -> &[Py<PyString>] {
        &self.excerpt.engine.get().variables
    }

    fn variable_span(&self, variable: usize) -> Option<Range<u64>> {
        let (start, end) = (self.positions[2 * variable], self.positions[2 * variable + 1]);
        (start != UNSET).then_some(start..end)
    }

    #[inline]
    fn group_span(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<Option<Range<u64>>> {
        let engine = self.excerpt.engine.get();
        let Some(group) = group.filter(|group| !group.is(&engine.zero)) else {
            return Ok(extent(&self.positions));
        };
        match engine.variables.iter().position(|name| name.is(group)) {
            Some(variable) => Ok(self.variable_span(variable)),
            None => self.group_span_by_value(group),
        }
    }

    /// Python interns 0 and the names in source code, so only other groups are not found by their address.
    #[cold]
    fn group_span_by_value(&self, group: &Bound<'_, PyAny>) -> PyResult<Option<Range<u64>>> {
        let name = group.cast::<PyString>().ok().and_then(|name| name.to_str().ok());
        if let Some(variable) = name.and_then(|name| self.excerpt.engine.get().spanner.variable_index(name)) {
            Ok(self.variable_span(variable))
        } else if group.is_instance_of::<PyInt>() && group.eq(0)? {
            Ok(extent(&self.positions))
        } else {
            let names = PyTuple::new(group.py(), self.variables())?;
            Err(PyIndexError::new_err(format!(
                "no such group: {group:?}; a group is 0 or one of {names}, as only named groups capture"
            )))
        }
    }

    #[inline]
    fn text<'py>(&self, py: Python<'py>, span: Option<Range<u64>>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Excerpt { text, origin, .. } = &*self.excerpt;
        span.map(|span| text.slice(py, span.start - origin..span.end - origin)).transpose()
    }

    /// As an item of `findall`.
    pub fn found<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        match self.variables().len() {
            1 => self.text(py, self.variable_span(0)),
            _ => Ok(Some(self.groups(py, None)?.into_any())),
        }
    }

    fn display<'py>(match_: &Bound<'py, Self>, function: &str) -> PyResult<Bound<'py, PyAny>> {
        match_.py().import("spanex._display")?.call_method1(function, (match_,))
    }
}

#[pymethods]
impl Match {
    fn __getitem__<'py>(&self, group: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.text(group.py(), self.group_span(Some(group))?)
    }

    /// The text of a group, or None if it is unset; for several groups, a tuple.
    #[pyo3(signature = (*groups))]
    fn group<'py>(&self, groups: &Bound<'py, PyTuple>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let py = groups.py();
        if groups.len() <= 1 {
            return self.text(py, self.group_span(groups.iter().next().as_ref())?);
        }
        let texts = groups.iter().map(|group| self.__getitem__(&group)).collect::<PyResult<Vec<_>>>()?;
        Ok(Some(PyTuple::new(py, texts)?.into_any()))
    }

    /// The text of each variable, or `default` for one that is unset.
    #[pyo3(signature = (default = None))]
    fn groups<'py>(
        &self,
        py: Python<'py>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let texts = (0..self.variables().len())
            .map(|variable| Ok(self.text(py, self.variable_span(variable))?.or_else(|| default.clone())));
        PyTuple::new(py, texts.collect::<PyResult<SmallVec<[_; 4]>>>()?)
    }

    /// The same, by name.
    #[pyo3(signature = (default = None))]
    fn groupdict<'py>(
        &self,
        py: Python<'py>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let texts = PyDict::new(py);
        for (name, text) in self.variables().iter().zip(self.groups(py, default)?) {
            texts.set_item(name, text)?;
        }
        Ok(texts)
    }

    /// The start and end of a group, which slice the document; (-1, -1) if it is unset.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn span(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<(i64, i64)> {
        Ok(self.group_span(group)?.map_or((-1, -1), |span| (span.start as i64, span.end as i64)))
    }

    /// Where a group starts, or -1 if it is unset.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn start(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<i64> {
        Ok(self.span(group)?.0)
    }

    /// Where a group ends, or -1 if it is unset.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn end(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<i64> {
        Ok(self.span(group)?.1)
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        Ok(self.positions == other.positions && self.groupdict(py, None)?.eq(other.groupdict(py, None)?)?)
    }

    fn __hash__(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.positions.hash(&mut hasher);
        hasher.finish()
    }

    fn __repr__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        Self::display(slf, "describe_match")
    }

    fn _repr_html_<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        Self::display(slf, "highlight_match")
    }

    /// The names of the variables, the text at hand, and its offset in the document.
    fn _context<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyAny>, u64)> {
        Ok((PyTuple::new(py, self.variables())?, self.excerpt.text.bind(py).clone(), self.excerpt.origin))
    }
}
