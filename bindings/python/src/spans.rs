//! All the spans of a search as one array, behind Python's buffer protocol.

use std::ffi::{CStr, c_int, c_long};
use std::ptr;

use pyo3::exceptions::PyBufferError;
use pyo3::ffi;
use pyo3::prelude::*;

use crate::interpreter;
use crate::room::{BATCH, Room, trimmed};
use crate::search::Search;

/// The C type that NumPy's `int64` is.
const FORMAT: &CStr = if size_of::<c_long>() == 8 { c"l" } else { c"q" };

/// An array of mappings by variables by 2. It is read as signed, which makes an unset position -1.
#[pyclass(module = "spanex._native", frozen)]
pub struct Spans {
    positions: Vec<u64>,
    shape: [isize; 3],
    strides: [isize; 3],
}

impl Spans {
    pub fn collect(py: Python<'_>, search: &mut Search, mut room: Room) -> PyResult<Self> {
        let variables = search.spanner().variable_count();
        let (mut positions, mut batch, mut mappings) = (Vec::new(), vec![0; BATCH * 2 * variables], 0);
        while search.feed(py)? {
            let Search { stream, window, .. } = search;
            interpreter::run(py, window.held_bytes() as usize, || {
                while let rows @ 1.. = stream.next_batch(&mut batch, BATCH) {
                    let batch = &mut batch[..rows * 2 * variables];
                    window.convert(batch);
                    room.reserve(&mut positions, batch.len())?;
                    positions.extend_from_slice(batch);
                    mappings += rows;
                    interpreter::poll()?;
                }
                PyResult::Ok(())
            })?;
        }
        let positions = trimmed(positions);
        let (item, variables) = (size_of::<u64>() as isize, variables as isize);
        Ok(Self {
            positions,
            shape: [mappings as isize, variables, 2],
            strides: [2 * variables * item, 2 * item, item],
        })
    }
}

#[pymethods]
impl Spans {
    /// Only `memoryview` asks, and it serves the simpler requests of others.
    unsafe fn __getbuffer__(slf: Bound<'_, Self>, view: *mut ffi::Py_buffer, flags: c_int) -> PyResult<()> {
        if flags != ffi::PyBUF_FULL_RO {
            return Err(PyBufferError::new_err("spans are read through a memoryview"));
        }
        let Self { positions, shape, strides } = slf.get();
        let buffer = ffi::Py_buffer {
            buf: positions.as_ptr().cast_mut().cast(),
            obj: slf.clone().into_ptr(),
            len: size_of_val(&positions[..]) as isize,
            itemsize: size_of::<u64>() as isize,
            readonly: 1,
            ndim: shape.len() as c_int,
            format: FORMAT.as_ptr().cast_mut(),
            shape: shape.as_ptr().cast_mut(),
            strides: strides.as_ptr().cast_mut(),
            suboffsets: ptr::null_mut(),
            internal: ptr::null_mut(),
        };
        // SAFETY: Python passes a view to fill. Its pointers lead into this object, which never changes or moves,
        // and which the view's `obj` keeps alive.
        unsafe { view.write(buffer) };
        Ok(())
    }
}
