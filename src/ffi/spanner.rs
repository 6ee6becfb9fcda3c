//! Compiling a pattern, and what a spanner can tell without an index.

use std::ffi::CString;
use std::mem::MaybeUninit;
use std::ptr;

use libc::{c_char, size_t};

use super::args::{array, pattern_text, require, string};
use super::compile_options::spanex_compile_options;
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::guard::{Guarded, call};
use super::handle::{GuardedHandle, Handle, free, give, memory_usage};
use super::index_options::spanex_index_options;
use super::status::{SPANEX_ERROR_UNKNOWN_VARIABLE, SPANEX_OK, spanex_status};
use crate::{CompileOptions, Spanner};

/// A compiled pattern or automaton.
pub struct spanex_spanner {
    spanner: Guarded<Spanner>,
    // These two fields copy facts from the spanner. The exports that read them return no status and
    // cannot report a poisoned handle, so the copies stand outside the `Guarded`.
    names: Vec<CString>,
    is_bytes: bool,
}

impl Handle for spanex_spanner {
    type Value = Spanner;

    fn wrap(spanner: Spanner) -> Result<Self, Failure> {
        let names = spanner.variable_names().map(CString::new).collect::<Result<_, _>>();
        let names = names.map_err(|_| Failure::Invalid("name", "holds a NUL"))?;
        Ok(Self { names, is_bytes: spanner.is_bytes(), spanner: Guarded::new(spanner) })
    }
}

impl GuardedHandle for spanex_spanner {
    fn guarded(&self) -> &Guarded<Spanner> {
        &self.spanner
    }

    fn guarded_mut(&mut self) -> &mut Guarded<Spanner> {
        &mut self.spanner
    }
}

/// The body of every export that makes a spanner.
pub(super) fn make_spanner(
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
    make: impl FnOnce(&CompileOptions) -> Result<Spanner, Failure>,
) -> spanex_status {
    call_reporting(error, || {
        require!(out);
        give(out, make(&spanex_compile_options::or_default(options))?)
    })
}

/// Compiles the `len` bytes of UTF-8 at `pattern`, in the syntax of Rust's regex crate.
///
/// Named groups, (?<x>...), are the variables, numbered from 0 by first appearance. A pattern with
/// none gets one, "match", around it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_compile(
    pattern: *const c_char,
    len: size_t,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        // SAFETY: the header requires `pattern` to point to `len` bytes that do not change during
        // the call. The slice does not outlive the call.
        let pattern = unsafe { array(pattern.cast(), len, "pattern") }?;
        Ok(Spanner::with_options(pattern_text(pattern)?, options)?)
    })
}

/// The number of variables. A row of a batch has twice as many positions.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_variable_count(spanner: Option<&spanex_spanner>) -> size_t {
    spanner.map_or(0, |spanner| spanner.names.len())
}

/// The name of a variable, in UTF-8, or NULL if there is no such variable. The string lasts until
/// this handle is freed.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_variable_name(
    spanner: Option<&spanex_spanner>,
    variable: size_t,
) -> *const c_char {
    spanner.and_then(|spanner| spanner.names.get(variable)).map_or(ptr::null(), |name| name.as_ptr())
}

/// Finds the number of the variable with this NUL-terminated name, or gives
/// SPANEX_ERROR_UNKNOWN_VARIABLE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_variable_index(
    spanner: Option<&spanex_spanner>,
    name: *const c_char,
    variable: Option<&mut MaybeUninit<size_t>>,
) -> spanex_status {
    call(|| {
        require!(spanner, variable);
        // SAFETY: the header requires `name` to be a NUL-terminated string that does not change during
        // the call. The borrow does not outlive the call.
        let name = unsafe { string(name, "name") }?;
        let Some(found) = spanner.names.iter().position(|known| known.as_bytes() == name.as_bytes()) else {
            return Ok(SPANEX_ERROR_UNKNOWN_VARIABLE);
        };
        variable.write(found);
        Ok(SPANEX_OK)
    })
}

/// 1 if the spanner is in bytes mode, and 0 if it reads UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_is_bytes(spanner: Option<&spanex_spanner>) -> u32 {
    spanner.is_some_and(|spanner| spanner.is_bytes).into()
}

/// About the bytes that the spanner holds, with the caches that it keeps between calls. It is 0
/// for a poisoned handle.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_memory_usage(spanner: Option<&spanex_spanner>) -> size_t {
    memory_usage(spanner, Spanner::memory_usage)
}

/// Sets `*matched` to 1 if the document has any mapping, and to 0 if not. It builds no index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_is_match(
    spanner: Option<&spanex_spanner>,
    document: *const u8,
    len: size_t,
    options: Option<&spanex_index_options>,
    matched: Option<&mut MaybeUninit<u32>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(spanner, matched);
        // SAFETY: the header requires `document` to point to `len` bytes that do not change during
        // the call. The slice does not outlive the call.
        let document = unsafe { array(document, len, "document") }?;
        let found = spanex_index_options::lend(options, |options| {
            spanner.with(|spanner| spanner.is_match_with(document, options))
        })?;
        matched.write(found.into());
        Ok(())
    })
}

/// Frees a spanner. Its indexes stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_free(spanner: Option<Box<spanex_spanner>>) {
    free(spanner);
}
