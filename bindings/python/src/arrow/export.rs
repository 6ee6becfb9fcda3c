//! Lends columns to a consumer of Arrow, with no copy.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::{Array, ArrayStream, STREAM_CAPSULE, Schema};

const NULLABLE: i64 = 2;

pub struct Column {
    pub name: CString,
    pub values: Values,
    pub nulls: Option<Arc<Nulls>>,
}

pub enum Values {
    /// They are read as signed, as are the offsets.
    Integers(Vec<u64>),
    /// `offsets` has one more item than there are rows.
    Texts { offsets: Vec<u64>, bytes: Vec<u8>, is_utf8: bool },
}

pub struct Nulls {
    pub count: usize,
    /// A bit for each row, which is set if the row has a value.
    pub validity: Vec<u8>,
}

/// Columns of one length.
pub struct Batch {
    pub rows: usize,
    pub columns: Vec<Column>,
}

/// A capsule with a stream of the one `batch`, as `__arrow_c_stream__` returns it.
pub fn stream(py: Python<'_>, batch: Arc<Batch>) -> PyResult<Bound<'_, PyCapsule>> {
    let stream = ArrayStream {
        get_schema: Some(get_schema),
        get_next: Some(get_next),
        get_last_error: Some(get_last_error),
        release: Some(release_stream),
        private_data: Box::into_raw(Box::new(StreamState { batch, is_taken: false })).cast(),
    };
    PyCapsule::new_with_value(py, stream, STREAM_CAPSULE)
}

struct StreamState {
    batch: Arc<Batch>,
    is_taken: bool,
}

/// What a schema or an array owns. A consumer may move a child out and keep it longer, so each has the batch.
struct Owned<T> {
    _batch: Arc<Batch>,
    buffers: Vec<*const c_void>,
    children: Vec<*mut T>,
}

impl<T> Owned<T> {
    fn new(batch: &Arc<Batch>, buffers: Vec<*const c_void>, children: Vec<T>) -> Box<Self> {
        let children = children.into_iter().map(|child| Box::into_raw(Box::new(child))).collect();
        Box::new(Self { _batch: Arc::clone(batch), buffers, children })
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        for &child in &self.children {
            // SAFETY: `new` boxed it. One that was moved out has no `release` left, so only the box is freed.
            drop(unsafe { Box::from_raw(child) });
        }
    }
}

/// `name` must live as long as `batch`.
fn schema(batch: &Arc<Batch>, format: &'static CStr, name: &CStr, children: Vec<Schema>) -> Schema {
    let mut owned = Owned::new(batch, Vec::new(), children);
    Schema {
        format: format.as_ptr(),
        name: name.as_ptr(),
        metadata: ptr::null(),
        flags: NULLABLE,
        n_children: owned.children.len() as i64,
        children: owned.children.as_mut_ptr(),
        dictionary: ptr::null_mut(),
        release: Some(release_schema),
        private_data: Box::into_raw(owned).cast(),
    }
}

/// `nulls` and `buffers` must live as long as `batch`.
fn array(
    batch: &Arc<Batch>,
    nulls: Option<&Nulls>,
    buffers: &[*const c_void],
    children: Vec<Array>,
) -> Array {
    let validity = nulls.map_or(ptr::null(), |nulls| address(&nulls.validity));
    let mut owned = Owned::new(batch, [&[validity], buffers].concat(), children);
    Array {
        length: batch.rows as i64,
        null_count: nulls.map_or(0, |nulls| nulls.count as i64),
        offset: 0,
        n_buffers: owned.buffers.len() as i64,
        n_children: owned.children.len() as i64,
        buffers: owned.buffers.as_mut_ptr(),
        children: owned.children.as_mut_ptr(),
        dictionary: ptr::null_mut(),
        release: Some(release_array),
        private_data: Box::into_raw(owned).cast(),
    }
}

/// An empty vector's pointer dangles, and some consumers check that even an empty buffer is aligned.
fn address<T>(buffer: &[T]) -> *const c_void {
    static EMPTY: u64 = 0;
    if buffer.is_empty() { (&raw const EMPTY).cast() } else { buffer.as_ptr().cast() }
}

unsafe extern "C" fn get_schema(stream: *mut ArrayStream, out: *mut Schema) -> c_int {
    // SAFETY: the consumer passes a live stream that `stream` made.
    let StreamState { batch, .. } = unsafe { &*(*stream).private_data.cast() };
    let fields = batch.columns.iter().map(|column| {
        let format = match column.values {
            Values::Integers(_) => c"l",
            Values::Texts { is_utf8: true, .. } => c"U",
            Values::Texts { is_utf8: false, .. } => c"Z",
        };
        schema(batch, format, &column.name, Vec::new())
    });
    // SAFETY: the consumer passes room for a schema, which `write` does not read.
    unsafe { out.write(schema(batch, c"+s", c"", fields.collect())) };
    0
}

unsafe extern "C" fn get_next(stream: *mut ArrayStream, out: *mut Array) -> c_int {
    // SAFETY: the consumer passes a live stream that `stream` made, and makes one call at a time.
    let StreamState { batch, is_taken } = unsafe { &mut *(*stream).private_data.cast() };
    let columns = batch.columns.iter().map(|column| {
        let buffers: &[_] = match &column.values {
            Values::Integers(integers) => &[address(integers)],
            Values::Texts { offsets, bytes, .. } => &[address(offsets), address(bytes)],
        };
        array(batch, column.nulls.as_deref(), buffers, Vec::new())
    });
    let next = if *is_taken { Array::released() } else { array(batch, None, &[], columns.collect()) };
    *is_taken = true;
    // SAFETY: the consumer passes room for an array, which `write` does not read.
    unsafe { out.write(next) };
    0
}

extern "C" fn get_last_error(_: *mut ArrayStream) -> *const c_char {
    ptr::null()
}

macro_rules! release {
    ($name:ident, $released:ty, $private:ty) => {
        unsafe extern "C" fn $name(released: *mut $released) {
            // SAFETY: the consumer passes a live struct of this module's, once. Its private data is a box of this type.
            unsafe {
                drop(Box::from_raw((*released).private_data.cast::<$private>()));
                (*released).release = None;
            }
        }
    };
}

release!(release_schema, Schema, Owned<Schema>);
release!(release_array, Array, Owned<Array>);
release!(release_stream, ArrayStream, StreamState);
