//! Spanners from other spanners and from lists of words, and the export to Graphviz.

use std::ffi::CString;
use std::mem::MaybeUninit;
use std::ops::Bound;

use libc::{c_char, size_t};

use super::args::{array, require, required, string, strings, terminated};
use super::compile_options::spanex_compile_options;
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::handle::{GuardedHandle, free};
use super::spanner::{make_spanner, spanex_spanner};
use super::status::spanex_status;
use crate::{Selection, Spanner};

/// As the `max` of spanex_spanner_followed_by: no upper bound.
pub const SPANEX_UNBOUNDED: u64 = u64::MAX;
/// A flag of spanex_spanner_dictionary: a word counts only with \b at both ends.
pub const SPANEX_DICTIONARY_WHOLE_WORDS: u32 = 1;

/// A selection: for each start, the longest extent. An extent runs from a mapping's first marker to its last.
pub const SPANEX_SELECT_LONGEST: u32 = 1;
/// A selection: for each start, the shortest extent.
pub const SPANEX_SELECT_SHORTEST: u32 = 2;
/// A selection: the extents that lie inside no other.
pub const SPANEX_SELECT_MAXIMAL: u32 = 3;
/// A selection: the extents with no other inside them.
pub const SPANEX_SELECT_MINIMAL: u32 = 4;
/// A selection: the leftmost, longest extent, and then the same among those that start at or after its end
/// and end after it.
pub const SPANEX_SELECT_DISJOINT: u32 = 5;

/// Clones the spanner out of a handle. The operation then runs outside the guard of the handle, so a
/// panic in the operation does not poison an operand.
fn operand(handle: Option<&spanex_spanner>, name: &'static str) -> Result<Spanner, Failure> {
    required(handle, name)?.read(Spanner::clone)
}

/// Makes a spanner with the mappings of either, each once.
///
/// In this call and those below, variables are matched by name. The result has those of `left` and
/// then the others of `right`, and does not depend on its operands, which must be in one mode. Of
/// `options`, only the limits apply.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_union(
    left: Option<&spanex_spanner>,
    right: Option<&spanex_spanner>,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        Ok(operand(left, "left")?.union(&operand(right, "right")?, options)?)
    })
}

/// Makes a spanner with each mapping of `left` together with each of `right` that agrees with it on
/// the variables that both set.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_join(
    left: Option<&spanex_spanner>,
    right: Option<&spanex_spanner>,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        Ok(operand(left, "left")?.join(&operand(right, "right")?, options)?)
    })
}

/// Makes a spanner with only the `count` variables in `names`, numbered in that order, and each
/// mapping once. With no variable, it has one mapping on a document that matches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_project(
    spanner: Option<&spanex_spanner>,
    names: *const *const c_char,
    count: size_t,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        // SAFETY: the header requires `names` to hold `count` NUL-terminated strings, which do not
        // change during the call. No borrow outlives the call.
        let names = unsafe { strings(names, count, "names") }?;
        Ok(operand(spanner, "spanner")?.project(&names, options)?)
    })
}

/// Makes a spanner in which each of the `count` variables in `old_names` has the name at the same
/// index of `new_names`. All change at once, so two may swap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_rename(
    spanner: Option<&spanex_spanner>,
    old_names: *const *const c_char,
    new_names: *const *const c_char,
    count: size_t,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        // SAFETY: the header requires each array to hold `count` NUL-terminated strings, which do not
        // change during the call. No borrow outlives the call.
        let (old, new) =
            unsafe { (strings(old_names, count, "old_names")?, strings(new_names, count, "new_names")?) };
        Ok(operand(spanner, "spanner")?.rename(&old.into_iter().zip(new).collect::<Vec<_>>(), options)?)
    })
}

/// Makes a spanner with the mappings whose extents `selection`, a SPANEX_SELECT_*, keeps. A mapping that
/// sets no variable always stays. Selection comes last: to pass the result, or a pattern that starts with an
/// option such as (*LONGEST), to any call here that makes a spanner is SPANEX_ERROR_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_select(
    spanner: Option<&spanex_spanner>,
    selection: u32,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(None, out, error, |_| {
        Ok(operand(spanner, "spanner")?.select(match selection {
            SPANEX_SELECT_LONGEST => Selection::Longest,
            SPANEX_SELECT_SHORTEST => Selection::Shortest,
            SPANEX_SELECT_MAXIMAL => Selection::Maximal,
            SPANEX_SELECT_MINIMAL => Selection::Minimal,
            SPANEX_SELECT_DISJOINT => Selection::Disjoint,
            _ => return Err(Failure::Invalid("selection", "is not a SPANEX_SELECT_* value")),
        })?)
    })
}

/// Makes the join of the mappings of `left` that set `left_variable` with those of `right` that set
/// `right_variable`, where the second starts from `min` to `max` characters after the first ends. In
/// bytes mode the distance is in bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_followed_by(
    left: Option<&spanex_spanner>,
    left_variable: *const c_char,
    right: Option<&spanex_spanner>,
    right_variable: *const c_char,
    min: u64,
    max: u64,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        // SAFETY: the header requires both names to be NUL-terminated strings that do not change
        // during the call. No borrow outlives the call.
        let (first, second) =
            unsafe { (string(left_variable, "left_variable")?, string(right_variable, "right_variable")?) };
        let distance = (
            Bound::Included(min),
            if max == SPANEX_UNBOUNDED { Bound::Unbounded } else { Bound::Included(max) },
        );
        Ok(operand(left, "left")?.followed_by(first, &operand(right, "right")?, second, distance, options)?)
    })
}

/// Makes a spanner that sets `variable` to each occurrence of any of the `count` words.
///
/// `lengths` gives the bytes of each word, or is NULL if they are NUL-terminated. `flags` is 0 or
/// SPANEX_DICTIONARY_WHOLE_WORDS. Case-insensitivity, bytes mode and the limits come from `options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_spanner_dictionary(
    variable: *const c_char,
    words: *const *const c_char,
    lengths: *const size_t,
    count: size_t,
    flags: u32,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        if flags & !SPANEX_DICTIONARY_WHOLE_WORDS != 0 {
            return Err(Failure::Invalid("flags", "has an unknown flag"));
        }
        // SAFETY: the header requires a NUL-terminated `variable` and `count` words. Each word has its
        // length in `lengths`, or is NUL-terminated if `lengths` is NULL. No text changes during the
        // call, and no borrow outlives the call.
        let (variable, words) = unsafe {
            let words = array(words, count, "words")?.iter();
            let words: Result<Vec<&[u8]>, _> = if lengths.is_null() {
                words.map(|&word| terminated(word, "words")).collect()
            } else {
                words
                    .zip(array(lengths, count, "lengths")?)
                    .map(|(&word, &len)| array(word.cast(), len, "words"))
                    .collect()
            };
            (string(variable, "variable")?, words?)
        };
        Ok(Spanner::dictionary(variable, words, flags != 0, options)?)
    })
}

/// Sets `*out` to the automaton in Graphviz's DOT language: NUL-terminated UTF-8, to be freed with
/// spanex_string_free. It is a picture, and its details may change.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_spanner_to_dot(
    spanner: Option<&spanex_spanner>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        let spanner = operand(spanner, "spanner")?;
        require!(out);
        out.write(CString::new(spanner.to_dot()).expect("control characters are escaped").into_raw());
        Ok(())
    })
}

/// Frees a string that a call has handed over, and whose length has not been changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_string_free(string: *mut c_char) {
    // SAFETY: `string` is not NULL, so the header requires it to be a string from this library with
    // its length unchanged. Every such string comes from `CString::into_raw`.
    free((!string.is_null()).then(|| unsafe { CString::from_raw(string) }.into_boxed_c_str()));
}
