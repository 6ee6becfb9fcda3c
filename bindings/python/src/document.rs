//! A `str` or `bytes`, and the bytes that the library reads for it.

use std::ops::Range;

use pyo3::exceptions::{PyMemoryError, PyTypeError, PyUnicodeEncodeError};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyString};
use pyo3::{ffi, intern};
use spanex::{OffsetMap, OffsetUnit, Spanner};

use crate::errors::OrRaise;

/// Neither kind can change, so it may be read without the GIL. A *unit* is what its indexes count.
pub enum Text {
    Str(Py<PyString>),
    Bytes(Py<PyBytes>),
}

impl Text {
    pub fn of(object: &Bound<'_, PyAny>) -> Option<Self> {
        let text = object.cast::<PyString>().map(|text| Self::Str(text.clone().unbind()));
        text.or_else(|_| object.cast::<PyBytes>().map(|bytes| Self::Bytes(bytes.clone().unbind()))).ok()
    }

    pub fn require(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        match Self::of(object) {
            Some(text) => Ok(text),
            None => {
                Err(PyTypeError::new_err(format!("expected str or bytes, not {}", object.get_type().name()?)))
            }
        }
    }

    pub fn is_str(&self) -> bool {
        matches!(self, Self::Str(_))
    }

    pub fn bind<'a, 'py>(&'a self, py: Python<'py>) -> &'a Bound<'py, PyAny> {
        match self {
            Self::Str(text) => text.bind(py).as_any(),
            Self::Bytes(bytes) => bytes.bind(py).as_any(),
        }
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        match self {
            Self::Str(text) => Self::Str(text.clone_ref(py)),
            Self::Bytes(bytes) => Self::Bytes(bytes.clone_ref(py)),
        }
    }

    /// Not by `len()`, which a subclass could override.
    pub fn units(&self, py: Python<'_>) -> usize {
        match self {
            // SAFETY: `text` is a live `str`, and the GIL is held.
            Self::Str(text) => unsafe { ffi::PyUnicode_GetLength(text.as_ptr()) as usize },
            Self::Bytes(bytes) => bytes.as_bytes(py).len(),
        }
    }

    #[inline]
    pub fn slice<'py>(&self, py: Python<'py>, units: Range<u64>) -> PyResult<Bound<'py, PyAny>> {
        let slice = match self {
            // SAFETY: `text` is a live `str`, the GIL is held, and the call checks its bounds.
            Self::Str(text) => unsafe {
                ffi::PyUnicode_Substring(text.as_ptr(), units.start as isize, units.end as isize)
            },
            Self::Bytes(bytes) => {
                let part = &bytes.as_bytes(py)[units.start as usize..units.end as usize];
                // SAFETY: the pointer and length are those of a slice. `PyBytes::new` would panic for want of memory.
                unsafe { ffi::PyBytes_FromStringAndSize(part.as_ptr().cast(), part.len() as isize) }
            }
        };
        // SAFETY: both calls return a new reference, or null with an exception set.
        unsafe { Bound::from_owned_ptr_or_err(py, slice) }
    }

    /// The bytes to search, which for a `str` are its UTF-8.
    pub fn encode(&self, py: Python<'_>) -> PyResult<Encoded> {
        match self {
            Self::Bytes(bytes) => Ok(Encoded::Bytes(bytes.bind(py).clone().into())),
            Self::Str(text) => match text.bind(py).clone().try_into() {
                Ok(utf8) => Ok(Encoded::Utf8(utf8)),
                Err(error) if PyErr::is_instance_of::<PyUnicodeEncodeError>(&error, py) => {
                    mask_surrogates(text.bind(py)).map(Encoded::Masked)
                }
                Err(error) => Err(error),
            },
        }
    }
}

pub enum Encoded {
    Bytes(PyBackedBytes),
    Utf8(PyBackedStr),
    Masked(Vec<u8>),
}

impl AsRef<[u8]> for Encoded {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Utf8(text) => text.as_bytes(),
            Self::Masked(bytes) => bytes,
        }
    }
}

/// A surrogate, as `errors="surrogateescape"` leaves them, has no UTF-8. It becomes one ill-formed byte, which
/// matches nothing and counts as one character.
fn mask_surrogates(text: &Bound<'_, PyString>) -> PyResult<Vec<u8>> {
    let py = text.py();
    let encoded =
        py.get_type::<PyString>().call_method1(intern!(py, "encode"), (text, "utf-8", "surrogatepass"))?;
    let mut rest = encoded.cast::<PyBytes>()?.as_bytes();
    let mut masked = Vec::new();
    masked.try_reserve_exact(rest.len()).map_err(|_| PyMemoryError::new_err(()))?;
    while !rest.is_empty() {
        let (byte, len) = if let [0xED, 0xA0..=0xBF, _, ..] = rest { (0xFF, 3) } else { (rest[0], 1) };
        masked.push(byte);
        rest = &rest[len..];
    }
    Ok(masked)
}

/// A span of bytes could start inside a character, where a `str` has no index.
pub fn check_mode(spanner: &Spanner, is_str: bool) -> PyResult<()> {
    if is_str && spanner.is_bytes() {
        return Err(PyTypeError::new_err(
            "cannot use a bytes pattern on a str; encode it, or use a str pattern",
        ));
    }
    Ok(())
}

/// A text that is ready to be searched, with the way back from the offsets of its bytes to its units.
pub struct Document {
    pub text: Text,
    encoded: Encoded,
    pub units: u64,
    /// `None` where each byte is a unit.
    offsets: Option<OffsetMap>,
}

impl Document {
    pub fn new(py: Python<'_>, spanner: &Spanner, text: Text) -> PyResult<Self> {
        check_mode(spanner, text.is_str())?;
        let (encoded, units) = (text.encode(py)?, text.units(py));
        let is_wide = encoded.as_ref().len() != units;
        let offsets =
            is_wide.then(|| OffsetMap::new(&encoded, OffsetUnit::Characters)).transpose().or_raise()?;
        Ok(Self { text, encoded, units: units as u64, offsets })
    }

    pub fn bytes(&self) -> &[u8] {
        self.encoded.as_ref()
    }

    /// The units before `offset`, which is in bytes.
    pub fn units_before(&self, offset: u64) -> u64 {
        self.offsets.as_ref().map_or(offset, |offsets| offsets.convert(offset).unwrap_or(self.units))
    }
}
