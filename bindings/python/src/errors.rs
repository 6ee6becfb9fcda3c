//! The library's errors as Python's exceptions.

use pyo3::exceptions::{PyMemoryError, PyOverflowError};
use pyo3::prelude::*;
use spanex::ErrorKind;

pyo3::import_exception!(spanex, Error);
pyo3::import_exception!(spanex, LimitError);

pub trait OrRaise<T> {
    /// It must be called straight after the call that failed, as a cancelled one has left its exception set.
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for spanex::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(&error))
    }
}

/// The offset is in bytes of UTF-8. The package restates it for the pattern that it was given.
fn exception(error: &spanex::Error) -> PyErr {
    let message = error.to_string();
    let keyword = match error.kind() {
        ErrorKind::Cancelled => return Python::attach(PyErr::fetch),
        ErrorKind::OutOfMemory => return PyMemoryError::new_err(message),
        ErrorKind::CountOverflow => return PyOverflowError::new_err(message),
        ErrorKind::PatternLimit => "pattern_limit",
        ErrorKind::NestingLimit => "nesting_limit",
        ErrorKind::VariableLimit => "variable_limit",
        ErrorKind::SizeLimit => "size_limit",
        ErrorKind::MemoryLimit => "memory_limit",
        _ => return Error::new_err((message, None::<String>, error.offset())),
    };
    let message = format!("{message} (`{keyword}` of spanex.compile)");
    LimitError::new_err((message, None::<String>, error.offset()))
}

/// For what the binding holds itself. `remedy` is the way out other than a higher limit.
pub fn over_memory_limit(what: &str, limit: usize, remedy: &str) -> PyErr {
    LimitError::new_err(format!(
        "{what} would pass the memory limit of {limit} bytes; {remedy}, or raise `memory_limit` of spanex.compile"
    ))
}
