//! The library's spanner with its limits. `spanex.Spanner` is the public face of it.

use std::ops::Bound::{Included, Unbounded};
use std::sync::{Mutex, OnceLock};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyInt, PyList, PyMemoryView, PyString};
use spanex::{CompileOptions, IndexOptions, Selection, Spanner, Stream};

use crate::document::{Text, check_mode};
use crate::errors::OrRaise;
use crate::index::Index;
use crate::interpreter;
use crate::matches::Matches;
use crate::room::Room;
use crate::search::Search;
use crate::spans::Spans;
use crate::table::Table;

/// The library's own default, which it does not export.
const MEMORY_LIMIT: u64 = 4 << 30;

#[pyclass(module = "spanex._native", frozen)]
pub struct Options {
    compile: CompileOptions,
    memory_limit: usize,
}

#[pymethods]
impl Options {
    /// `flags` are letters of `imsRx` as in a pattern, and `b` for bytes mode.
    #[new]
    fn new(flags: &str, limits: Vec<(String, usize)>) -> PyResult<Self> {
        let mut compile = CompileOptions::new()
            .case_insensitive(flags.contains('i'))
            .multi_line(flags.contains('m'))
            .dot_matches_new_line(flags.contains('s'))
            .crlf(flags.contains('R'))
            .ignore_whitespace(flags.contains('x'))
            .bytes(flags.contains('b'));
        let mut memory_limit = usize::try_from(MEMORY_LIMIT).unwrap_or(usize::MAX);
        for (name, limit) in limits {
            match &*name {
                "pattern_limit" => compile = compile.pattern_limit(limit),
                "nesting_limit" => compile = compile.nesting_limit(limit),
                "variable_limit" => compile = compile.variable_limit(limit),
                "size_limit" => compile = compile.size_limit(limit),
                "memory_limit" => memory_limit = limit,
                _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
            }
        }
        Ok(Self { compile, memory_limit })
    }
}

/// A `source` is a `str`, a `bytes`, or the pieces of any other document.
#[pyclass(module = "spanex._native", frozen)]
pub struct Engine {
    pub spanner: Spanner,
    #[pyo3(get)]
    pub variables: Vec<Py<PyString>>,
    /// The group that is no variable.
    pub zero: Py<PyInt>,
    options: CompileOptions,
    pub memory_limit: usize,
    /// A warm stream searches a short document with no allocation.
    spare_stream: Mutex<Option<Box<Stream<'static>>>>,
    /// See [`Engine::without_variables`].
    bare: OnceLock<Box<Engine>>,
}

impl Engine {
    fn build(
        py: Python<'_>,
        options: &CompileOptions,
        memory_limit: usize,
        make: impl FnOnce(&CompileOptions) -> spanex::Result<Spanner> + Send,
    ) -> PyResult<Self> {
        let spanner = py.detach(|| make(options)).or_raise()?;
        let variables = spanner.variable_names().map(|name| PyString::intern(py, name).unbind()).collect();
        Ok(Self {
            spanner,
            variables,
            zero: PyInt::new(py, 0).unbind(),
            options: options.clone(),
            memory_limit,
            spare_stream: Mutex::default(),
            bare: OnceLock::new(),
        })
    }

    fn derive(
        &self,
        py: Python<'_>,
        make: impl FnOnce(&CompileOptions) -> spanex::Result<Spanner> + Send,
    ) -> PyResult<Self> {
        Self::build(py, &self.options, self.memory_limit, make)
    }

    /// Its one mapping comes as soon as any run accepts, where the first of `(?s)a.*b` waits for the end of a file.
    fn without_variables(&self, py: Python<'_>) -> PyResult<&Self> {
        if let Some(bare) = self.bare.get() {
            return Ok(bare);
        }
        let bare = self.derive(py, |options| self.spanner.without_variables(options))?;
        Ok(self.bare.get_or_init(|| Box::new(bare)))
    }

    pub fn index_options(&self) -> IndexOptions<'static> {
        IndexOptions::new().memory_limit(self.memory_limit).progress(&interpreter::on_progress)
    }

    /// A stream that is ready for a first document.
    pub fn stream(&self) -> Box<Stream<'static>> {
        let spare = self.spare_stream.try_lock().ok().and_then(|mut spare| spare.take());
        spare.unwrap_or_else(|| {
            Box::new(self.spanner.stream().memory_limit(self.memory_limit).progress(interpreter::on_progress))
        })
    }

    /// Takes a stream back for the next search.
    pub fn keep(&self, mut stream: Box<Stream<'static>>) {
        stream.reset();
        if let Ok(mut spare) = self.spare_stream.try_lock() {
            *spare = Some(stream);
        }
    }
}

#[pymethods]
impl Engine {
    #[staticmethod]
    fn compile(py: Python<'_>, pattern: &str, options: &Options) -> PyResult<Self> {
        Self::build(py, &options.compile, options.memory_limit, |options| {
            Spanner::with_options(pattern, options)
        })
    }

    #[staticmethod]
    fn dictionary(
        py: Python<'_>,
        variable: &str,
        words: Vec<PyBackedBytes>,
        whole_words: bool,
        options: &Options,
    ) -> PyResult<Self> {
        Self::build(py, &options.compile, options.memory_limit, |options| {
            Spanner::dictionary(variable, &words, whole_words, options)
        })
    }

    fn union(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.derive(py, |options| self.spanner.union(&other.spanner, options))
    }

    fn join(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.derive(py, |options| self.spanner.join(&other.spanner, options))
    }

    fn project(&self, py: Python<'_>, names: Vec<PyBackedStr>) -> PyResult<Self> {
        let names: Vec<&str> = names.iter().map(|name| &**name).collect();
        self.derive(py, |options| self.spanner.project(&names, options))
    }

    fn rename(&self, py: Python<'_>, renamings: Vec<(String, String)>) -> PyResult<Self> {
        let renamings: Vec<_> = renamings.iter().map(|(old, new)| (&**old, &**new)).collect();
        self.derive(py, |options| self.spanner.rename(&renamings, options))
    }

    fn followed_by(
        &self,
        py: Python<'_>,
        next: &Self,
        variable: &str,
        next_variable: &str,
        min: u64,
        max: Option<u64>,
    ) -> PyResult<Self> {
        let distance = (Included(min), max.map_or(Unbounded, Included));
        self.derive(py, |options| {
            self.spanner.followed_by(variable, &next.spanner, next_variable, distance, options)
        })
    }

    fn select(&self, py: Python<'_>, selection: &str) -> PyResult<Self> {
        let selection = match selection {
            "longest" => Selection::Longest,
            "shortest" => Selection::Shortest,
            "maximal" => Selection::Maximal,
            "minimal" => Selection::Minimal,
            "disjoint" => Selection::Disjoint,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "unknown selection '{selection}'; choose 'longest', 'shortest', 'maximal', 'minimal' or 'disjoint'"
                )));
            }
        };
        self.derive(py, |_| self.spanner.select(selection))
    }

    fn finditer(slf: &Bound<'_, Self>, source: &Bound<'_, PyAny>) -> PyResult<Matches> {
        Matches::of_search(slf, source)
    }

    fn findall<'py>(slf: &Bound<'py, Self>, source: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        Matches::of_search(slf, source)?.into_list(slf.py())
    }

    fn count(&self, source: &Bound<'_, PyAny>) -> PyResult<u128> {
        let mut search = Search::new(self, source)?.without_text();
        let count = search.count(source.py())?;
        self.keep(search.stream);
        Ok(count)
    }

    fn is_match(&self, source: &Bound<'_, PyAny>) -> PyResult<bool> {
        let py = source.py();
        let Some(text) = Text::of(source) else {
            return Search::new(self.without_variables(py)?, source)?.without_text().finds_any(py);
        };
        check_mode(&self.spanner, text.is_str())?;
        let encoded = text.encode(py)?;
        let bytes = encoded.as_ref();
        interpreter::run(py, bytes.len(), || self.spanner.is_match_with(bytes, &self.index_options()))
            .or_raise()
    }

    fn index(slf: &Bound<'_, Self>, document: &Bound<'_, PyAny>) -> PyResult<Index> {
        Index::build(slf, Text::require(document)?)
    }

    fn spans<'py>(&self, source: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyMemoryView>> {
        let mut search = Search::new(self, source)?;
        let spans = Spans::collect(source.py(), &mut search, Room::new(self.memory_limit))?;
        self.keep(search.stream);
        PyMemoryView::from(Bound::new(source.py(), spans)?.as_any())
    }

    fn table(&self, documents: &Bound<'_, PyAny>, has_text: bool) -> PyResult<Table> {
        Table::collect(self, documents, has_text)
    }
}
