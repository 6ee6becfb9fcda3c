//! The error handle, which describes a failure to C, and the wrapper for exports that give one.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::mem::MaybeUninit;
use std::ptr;

use libc::c_char;

use super::failure::Failure;
use super::guard::{Success, catch, wrap_panic_hook};
use super::handle::boxed;
use super::status::{SPANEX_ERROR_NULL_ARGUMENT, SPANEX_ERROR_OUT_OF_MEMORY, spanex_status};
use crate::UNSET;

/// Runs the body of an export, and describes its failure in `error`.
#[inline]
pub(super) fn call_reporting<S: Success>(
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
    body: impl FnOnce() -> Result<S, Failure>,
) -> spanex_status {
    // Every export that makes a spanner passes through here, and the engine cannot run without a
    // spanner. So `guard::call` need not repeat this check on each step of a cursor.
    wrap_panic_hook();
    match catch(body) {
        Ok(Ok(success)) => success.status(),
        Ok(Err(failure)) => report(failure, error),
        Err(payload) => report(Failure::Panic(payload), error),
    }
}

/// Writes an error handle to `out`, unless `out` is NULL, and returns the status of that error.
#[cold]
fn report(failure: Failure, out: Option<&mut MaybeUninit<*mut spanex_error>>) -> spanex_status {
    let Some(out) = out else { return failure.status() };
    let (handle, status) = match describe(&failure) {
        Some(handle) => (Box::into_raw(handle), failure.status()),
        None => (ptr::from_ref(&OUT_OF_MEMORY).cast_mut(), OUT_OF_MEMORY.status),
    };
    out.write(handle);
    status
}

/// Allocates the error handle for `failure`, or returns `None` if memory runs out.
fn describe(failure: &Failure) -> Option<Box<spanex_error>> {
    let mut message = CText(String::new());
    write!(message, "{failure}").ok()?;
    message.append("\0").ok()?;
    let offset = if let Failure::Library(error) = failure { error.offset() } else { None };
    let offset = offset.map_or(UNSET, |offset| offset as u64);
    boxed(spanex_error { status: failure.status(), message: message.0.into(), offset }).ok()
}

/// A message for C. Appending fails, and does not abort, when memory runs out. Formatting writes each
/// NUL as the two characters `\0`, because C would take a NUL for the end of the message.
struct CText(String);

impl CText {
    fn append(&mut self, text: &str) -> fmt::Result {
        self.0.try_reserve(text.len()).map_err(|_| fmt::Error)?;
        self.0.push_str(text);
        Ok(())
    }
}

impl Write for CText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut pieces = text.split('\0');
        self.append(pieces.next().unwrap_or_default())?;
        pieces.try_for_each(|piece| self.append("\\0").and_then(|()| self.append(piece)))
    }
}

/// Why a call failed: a status, a message, and perhaps an offset in the pattern.
pub struct spanex_error {
    status: spanex_status,
    /// A C string: the last byte is NUL, and no other byte is.
    message: Cow<'static, str>,
    offset: u64,
}

/// The error that C gets when no memory is left to allocate an error. `spanex_error_free` skips it.
static OUT_OF_MEMORY: spanex_error = spanex_error {
    status: SPANEX_ERROR_OUT_OF_MEMORY,
    message: Cow::Borrowed("out of memory: the system refused an allocation\0"),
    offset: UNSET,
};

/// The status that the failed call returned.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_error_status(error: Option<&spanex_error>) -> spanex_status {
    error.map_or(SPANEX_ERROR_NULL_ARGUMENT, |error| error.status)
}

/// What went wrong and what to do about it, in UTF-8. The string lasts until the error is freed.
/// The wording may change between versions. For NULL it is "", so that it is always safe to print.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_error_message(error: Option<&spanex_error>) -> *const c_char {
    error.map_or(c"".as_ptr(), |error| error.message.as_ptr().cast())
}

/// The byte offset in the pattern at which the fault stands, or SPANEX_UNSET if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_error_offset(error: Option<&spanex_error>) -> u64 {
    error.map_or(UNSET, |error| error.offset)
}

/// Frees an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_error_free(error: *mut spanex_error) {
    if !error.is_null() && !ptr::eq(error, &OUT_OF_MEMORY) {
        // SAFETY: every error but `OUT_OF_MEMORY` comes from `Box::into_raw` in `report`, and the
        // header requires the caller to free each error only once.
        drop(unsafe { Box::from_raw(error) });
    }
}
