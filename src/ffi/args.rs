//! Turns the pointers that C passes into Rust references, and rejects those that are visibly invalid.
//!
//! Each `name` parameter is the argument's name in the header, for use in error messages.

use std::alloc::Layout;
use std::ffi::CStr;
use std::{slice, str};

use libc::{c_char, size_t};

use super::failure::Failure;
use crate::error::{Error, ErrorKind};

/// Unwraps a handle or an output, and fails for NULL.
#[inline]
pub(super) fn required<T>(argument: Option<T>, name: &'static str) -> Result<T, Failure> {
    argument.ok_or(Failure::Null(name))
}

/// Rebinds each named `Option` parameter to its content, or returns [`Failure::Null`] for the first
/// that is NULL. The failure carries the parameter's own name, so messages agree with the header.
macro_rules! require {
    ($($argument:ident),+) => {
        $(let $argument = $crate::ffi::args::required($argument, stringify!($argument))?;)+
    };
}
pub(super) use require;

/// Checks that a non-empty array is not NULL, is aligned, and has at most `isize::MAX` bytes.
#[inline]
fn check_array<T>(start: *const T, len: size_t, name: &'static str) -> Result<(), Failure> {
    if start.is_null() {
        Err(Failure::Null(name))
    } else if !start.is_aligned() {
        Err(Failure::Invalid(name, "is not aligned for its type"))
    } else if Layout::array::<T>(len).is_err() {
        Err(Failure::Invalid(name, "has a length that no array can have"))
    } else {
        Ok(())
    }
}

/// Borrows a C array as a slice. A `len` of 0 gives an empty slice, even if `start` is NULL.
///
/// # Safety
///
/// `start` is NULL, or points to `len` elements that nothing changes during `'a`.
#[inline]
pub(super) unsafe fn array<'a, T>(
    start: *const T,
    len: size_t,
    name: &'static str,
) -> Result<&'a [T], Failure> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(start, len, name)?;
    // SAFETY: `check_array` has ruled out NULL, misalignment and an oversized length. The caller
    // guarantees that the `len` elements exist and do not change during `'a`.
    Ok(unsafe { slice::from_raw_parts(start, len) })
}

/// Borrows a C array as a mutable slice. A `len` of 0 gives an empty slice, even if `start` is NULL.
///
/// # Safety
///
/// `start` is NULL, or points to `len` elements that nothing else uses during `'a`.
#[inline]
pub(super) unsafe fn array_mut<'a, T>(
    start: *mut T,
    len: size_t,
    name: &'static str,
) -> Result<&'a mut [T], Failure> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(start, len, name)?;
    // SAFETY: `check_array` has ruled out NULL, misalignment and an oversized length. The caller
    // guarantees that the `len` elements exist and that nothing else uses them during `'a`.
    Ok(unsafe { slice::from_raw_parts_mut(start, len) })
}

/// Borrows the bytes of a NUL-terminated string, without the NUL.
///
/// # Safety
///
/// `start` is NULL, or points to a NUL-terminated string that nothing changes during `'a`.
pub(super) unsafe fn terminated<'a>(start: *const c_char, name: &'static str) -> Result<&'a [u8], Failure> {
    if start.is_null() {
        return Err(Failure::Null(name));
    }
    // SAFETY: `start` is not NULL, so the caller guarantees a NUL-terminated string that does not
    // change during `'a`.
    Ok(unsafe { CStr::from_ptr(start) }.to_bytes())
}

/// Borrows a NUL-terminated string, and fails unless the string is UTF-8.
///
/// # Safety
///
/// As for [`terminated`].
pub(super) unsafe fn string<'a>(start: *const c_char, name: &'static str) -> Result<&'a str, Failure> {
    // SAFETY: this function asks of its caller exactly what `terminated` requires.
    str::from_utf8(unsafe { terminated(start, name) }?).map_err(|_| Failure::Invalid(name, "is not UTF-8"))
}

/// Borrows each string of an array of NUL-terminated UTF-8 strings.
///
/// # Safety
///
/// As for [`array`], and for each element as for [`terminated`].
pub(super) unsafe fn strings<'a>(
    start: *const *const c_char,
    len: size_t,
    name: &'static str,
) -> Result<Vec<&'a str>, Failure> {
    // SAFETY: the caller guarantees what `array` requires of `start`, and what `string` requires of
    // each element.
    unsafe { array(start, len, name)?.iter().map(|&element| string(element, name)).collect() }
}

/// Reads a pattern as UTF-8. Invalid UTF-8 is a syntax error, so that the error has an offset.
pub(super) fn pattern_text(bytes: &[u8]) -> Result<&str, Failure> {
    str::from_utf8(bytes).map_err(|fault| {
        let offset = fault.valid_up_to();
        let message = format!(
            "the pattern is not UTF-8 at offset {offset}; convert it to UTF-8, \
             or write the byte as \\x{:02X} in bytes mode",
            bytes[offset]
        );
        Error::new(ErrorKind::Syntax, message).at(offset).into()
    })
}
