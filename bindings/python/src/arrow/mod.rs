//! The structs of Arrow's C data and C stream interfaces, as its specification defines them.
//!
//! Each owns what it points to, until its `release` is called or is moved to another copy.

pub mod export;
pub mod import;

use std::ffi::{CStr, c_char, c_int, c_void};

const STREAM_CAPSULE: &CStr = c"arrow_array_stream";

#[repr(C)]
struct Schema {
    format: *const c_char,
    name: *const c_char,
    metadata: *const c_char,
    flags: i64,
    n_children: i64,
    children: *mut *mut Schema,
    dictionary: *mut Schema,
    release: Option<unsafe extern "C" fn(*mut Schema)>,
    private_data: *mut c_void,
}

#[repr(C)]
struct Array {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    n_children: i64,
    buffers: *mut *const c_void,
    children: *mut *mut Array,
    dictionary: *mut Array,
    release: Option<unsafe extern "C" fn(*mut Array)>,
    private_data: *mut c_void,
}

#[repr(C)]
struct ArrayStream {
    get_schema: Option<unsafe extern "C" fn(*mut ArrayStream, *mut Schema) -> c_int>,
    get_next: Option<unsafe extern "C" fn(*mut ArrayStream, *mut Array) -> c_int>,
    get_last_error: Option<unsafe extern "C" fn(*mut ArrayStream) -> *const c_char>,
    release: Option<unsafe extern "C" fn(*mut ArrayStream)>,
    private_data: *mut c_void,
}

macro_rules! released_on_drop {
    ($($name:ident),*) => {$(
        impl $name {
            /// One that owns nothing.
            fn released() -> Self {
                // SAFETY: each field is an integer, a raw pointer or an optional function, for which zero is valid.
                unsafe { std::mem::zeroed() }
            }
        }

        impl Drop for $name {
            fn drop(&mut self) {
                if let Some(release) = self.release {
                    // SAFETY: the callback is set only while the struct is live, and the struct may have moved.
                    unsafe { release(self) };
                }
            }
        }
    )*};
}

released_on_drop!(Schema, Array, ArrayStream);

// SAFETY: the stream interface lets any thread make the calls, one at a time.
unsafe impl Send for ArrayStream {}
