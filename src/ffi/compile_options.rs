//! Options for making a spanner.

use std::borrow::Cow;
use std::mem;

use libc::size_t;

use super::args::require;
use super::guard::call;
use super::handle::{free, handle, new};
use super::status::{SPANEX_ERROR_INVALID_ARGUMENT, spanex_status};
use crate::CompileOptions;

/// Letters match in either case, as under (?i).
pub const SPANEX_FLAG_CASE_INSENSITIVE: u32 = 1 << 0;
/// ^ and $ match at the ends of lines, as under (?m).
pub const SPANEX_FLAG_MULTI_LINE: u32 = 1 << 1;
/// A dot matches \n, as under (?s).
pub const SPANEX_FLAG_DOT_MATCHES_NEW_LINE: u32 = 1 << 2;
/// \r, \n and \r\n all end a line, as under (?R).
pub const SPANEX_FLAG_CRLF: u32 = 1 << 3;
/// White space and # comments in the pattern are ignored, as under (?x).
pub const SPANEX_FLAG_IGNORE_WHITESPACE: u32 = 1 << 4;
/// Bytes mode: a letter is a byte, any offset is a position, and the pattern starts under (?-u).
pub const SPANEX_FLAG_BYTES: u32 = 1 << 5;

const KNOWN_FLAGS: u32 = SPANEX_FLAG_CASE_INSENSITIVE
    | SPANEX_FLAG_MULTI_LINE
    | SPANEX_FLAG_DOT_MATCHES_NEW_LINE
    | SPANEX_FLAG_CRLF
    | SPANEX_FLAG_IGNORE_WHITESPACE
    | SPANEX_FLAG_BYTES;

/// Flags and limits for making a spanner.
pub struct spanex_compile_options(CompileOptions);

handle!(spanex_compile_options holds CompileOptions);

impl spanex_compile_options {
    /// The Rust options inside the handle, or the default options for NULL.
    pub(super) fn or_default(options: Option<&Self>) -> Cow<'_, CompileOptions> {
        options.map_or_else(Cow::default, |options| Cow::Borrowed(&options.0))
    }
}

/// The body of every setter: replaces the options in the handle with the result of `change`.
fn set(
    options: Option<&mut spanex_compile_options>,
    change: impl FnOnce(CompileOptions) -> CompileOptions,
) -> spanex_status {
    call(|| {
        require!(options);
        options.0 = change(mem::take(&mut options.0));
        Ok(())
    })
}

/// New options that hold the defaults, or NULL if there is no memory for them.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_new() -> Option<Box<spanex_compile_options>> {
    new(CompileOptions::new()).ok()
}

/// Sets all the flags at once, to SPANEX_FLAG_* values joined by |. The default is 0.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_set_flags(
    options: Option<&mut spanex_compile_options>,
    flags: u32,
) -> spanex_status {
    if flags & !KNOWN_FLAGS != 0 {
        return SPANEX_ERROR_INVALID_ARGUMENT;
    }
    set(options, |options| {
        options
            .case_insensitive(flags & SPANEX_FLAG_CASE_INSENSITIVE != 0)
            .multi_line(flags & SPANEX_FLAG_MULTI_LINE != 0)
            .dot_matches_new_line(flags & SPANEX_FLAG_DOT_MATCHES_NEW_LINE != 0)
            .crlf(flags & SPANEX_FLAG_CRLF != 0)
            .ignore_whitespace(flags & SPANEX_FLAG_IGNORE_WHITESPACE != 0)
            .bytes(flags & SPANEX_FLAG_BYTES != 0)
    })
}

/// Sets the most bytes that a pattern may have. The default is 1 MiB.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_set_pattern_limit(
    options: Option<&mut spanex_compile_options>,
    bytes: size_t,
) -> spanex_status {
    set(options, |options| options.pattern_limit(bytes))
}

/// Sets the deepest that a pattern may nest. The default is 250.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_set_nesting_limit(
    options: Option<&mut spanex_compile_options>,
    depth: size_t,
) -> spanex_status {
    set(options, |options| options.nesting_limit(depth))
}

/// Sets the most variables that a spanner may have. The default is 1,024.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_set_variable_limit(
    options: Option<&mut spanex_compile_options>,
    variables: size_t,
) -> spanex_status {
    set(options, |options| options.variable_limit(variables))
}

/// Sets the largest automaton, counted in states, transitions and ranges of letters. The default
/// is 4,000,000.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_set_size_limit(
    options: Option<&mut spanex_compile_options>,
    size: size_t,
) -> spanex_status {
    set(options, |options| options.size_limit(size))
}

/// Frees options. Spanners made with them are not affected.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_compile_options_free(options: Option<Box<spanex_compile_options>>) {
    free(options);
}
