//! Why an export failed, and the handle that tells C.

use std::any::Any;
use std::borrow::Cow;
use std::ffi::c_char;
use std::fmt::{self, Write};
use std::mem::MaybeUninit;
use std::ptr;

use super::args::boxed;
use super::cursor::SPANEX_UNSET;
use super::status::{
    SPANEX_ERROR_INVALID_ARGUMENT, SPANEX_ERROR_NULL_ARGUMENT, SPANEX_ERROR_OUT_OF_MEMORY,
    SPANEX_ERROR_PANIC, SPANEX_ERROR_POISONED, spanex_status, status_of,
};
use crate::Error;

/// Why an export failed. Its message is put together only if the caller asks for one.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    /// The name of the argument.
    #[error("the argument `{0}` must not be NULL")]
    Null(&'static str),
    /// The name of the argument, and what is wrong with it.
    #[error("the argument `{0}` {1}")]
    Invalid(&'static str, &'static str),
    #[error("a bug in spanex stopped the call; please report it: {}", panic_message(.0.as_ref()))]
    Panic(Box<dyn Any + Send>),
    #[error("a bug in spanex stopped an earlier call on this handle; free it and make another")]
    Poisoned,
    #[error(transparent)]
    Library(#[from] Error),
}

fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

impl Failure {
    #[inline]
    pub(super) fn status(&self) -> spanex_status {
        match self {
            Self::Null(_) => SPANEX_ERROR_NULL_ARGUMENT,
            Self::Invalid(..) => SPANEX_ERROR_INVALID_ARGUMENT,
            Self::Panic(_) => SPANEX_ERROR_PANIC,
            Self::Poisoned => SPANEX_ERROR_POISONED,
            Self::Library(error) => status_of(error.kind()),
        }
    }

    /// Gives the caller an error handle if it wants one, and returns the status that goes with it.
    #[cold]
    pub(super) fn report(self, out: Option<&mut MaybeUninit<*mut spanex_error>>) -> spanex_status {
        let Some(out) = out else { return self.status() };
        let (handle, status) = match self.to_handle() {
            Some(handle) => (Box::into_raw(handle), self.status()),
            None => (ptr::from_ref(&OUT_OF_MEMORY).cast_mut(), OUT_OF_MEMORY.status),
        };
        out.write(handle);
        status
    }

    /// `None` if there is no memory for it.
    fn to_handle(&self) -> Option<Box<spanex_error>> {
        let mut message = CText(String::new());
        write!(message, "{self}").ok()?;
        message.append("\0").ok()?;
        let offset = if let Self::Library(error) = self { error.offset() } else { None };
        let offset = offset.map_or(SPANEX_UNSET, |offset| offset as u64);
        boxed(spanex_error { status: self.status(), message: message.0.into(), offset }).ok()
    }
}

/// Text for C, which grows without aborting. A NUL would cut it short, so it is written as `\0`.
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
    /// Ends with its only NUL.
    message: Cow<'static, str>,
    offset: u64,
}

/// Stands in for an error that there is no memory to describe.
static OUT_OF_MEMORY: spanex_error = spanex_error {
    status: SPANEX_ERROR_OUT_OF_MEMORY,
    message: Cow::Borrowed("out of memory: the system refused an allocation\0"),
    offset: SPANEX_UNSET,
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
    error.map_or(SPANEX_UNSET, |error| error.offset)
}

/// Frees an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_error_free(error: *mut spanex_error) {
    if !error.is_null() && !ptr::eq(error, &OUT_OF_MEMORY) {
        // SAFETY: every other error comes from `Box::into_raw` in `report`, and is freed once.
        drop(unsafe { Box::from_raw(error) });
    }
}
