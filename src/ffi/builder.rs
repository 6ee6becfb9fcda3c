//! Building an automaton state by state.

use std::mem::MaybeUninit;

use libc::{c_char, size_t};

use super::args::{array, require, string};
use super::compile_options::spanex_compile_options;
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::guard::Guarded;
use super::handle::{GuardedHandle, free, handle, new};
use super::spanner::{make_spanner, spanex_spanner};
use super::status::spanex_status;
use crate::Builder;

/// A flag of spanex_builder_build: drop the runs that read their markers wrongly, instead of giving
/// SPANEX_ERROR_NOT_SEQUENTIAL. That may take exponentially many states in the number of variables.
pub const SPANEX_BUILD_MAKE_SEQUENTIAL: u32 = 1;

/// A variable-set automaton in the making. Unlike a pattern, it reads the whole document. It serves
/// one thread at a time, and a call that fails leaves it as it was.
pub struct spanex_builder(Guarded<Builder>);

handle!(spanex_builder guards Builder);

/// The body of every export that changes a builder.
fn edit(
    builder: Option<&mut spanex_builder>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
    change: impl FnOnce(&mut Builder) -> Result<(), Failure>,
) -> spanex_status {
    call_reporting(error, || {
        require!(builder);
        builder.with_mut(change)
    })
}

/// A builder with no states and no variables, or NULL if memory runs out.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_new() -> Option<Box<spanex_builder>> {
    new(Builder::new()).ok()
}

/// Adds a variable with a new, NUL-terminated name that is not empty, and gives its number v, from 0.
/// Marker 2v opens it and 2v + 1 closes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_builder_add_variable(
    builder: Option<&mut spanex_builder>,
    name: *const c_char,
    variable: Option<&mut MaybeUninit<u32>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| {
        // SAFETY: the header requires `name` to be a NUL-terminated string that does not change during
        // the call. The borrow does not outlive the call.
        let name = unsafe { string(name, "name") }?;
        require!(variable);
        variable.write(builder.add_variable(name)?);
        Ok(())
    })
}

/// Adds a state and gives its number, from 0. Any other number is SPANEX_ERROR_STATE_OUT_OF_RANGE below.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_add_state(
    builder: Option<&mut spanex_builder>,
    state: Option<&mut MaybeUninit<u32>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| {
        require!(state);
        state.write(builder.add_state()?);
        Ok(())
    })
}

/// Lets runs start in `state`, at the start of the document. Several states may be initial.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_set_initial(
    builder: Option<&mut spanex_builder>,
    state: u32,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| Ok(builder.set_initial(state)?))
}

/// Lets runs accept in `state`, at the end of the document.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_set_final(
    builder: Option<&mut spanex_builder>,
    state: u32,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| Ok(builder.set_final(state)?))
}

/// Adds a transition that reads a byte from `first` to `last`, both included.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_add_bytes(
    builder: Option<&mut spanex_builder>,
    source: u32,
    first: u8,
    last: u8,
    target: u32,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| Ok(builder.add_bytes(source, first..=last, target)?))
}

/// Adds a transition that reads nothing.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_add_empty(
    builder: Option<&mut spanex_builder>,
    source: u32,
    target: u32,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| Ok(builder.add_empty(source, target)?))
}

/// Adds a transition that reads `marker`, or gives SPANEX_ERROR_UNKNOWN_VARIABLE.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_add_marker(
    builder: Option<&mut spanex_builder>,
    source: u32,
    marker: u32,
    target: u32,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| Ok(builder.add_marker(source, marker, target)?))
}

/// Adds an extended transition, which reads the set of `count` markers at one position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_builder_add_marker_set(
    builder: Option<&mut spanex_builder>,
    source: u32,
    markers: *const u32,
    count: size_t,
    target: u32,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    edit(builder, error, |builder| {
        // SAFETY: the header requires `markers` to point to `count` markers. The builder copies the
        // markers, so the slice does not outlive the call.
        let markers = unsafe { array(markers, count, "markers") }?;
        Ok(builder.add_marker_set(source, markers, target)?)
    })
}

/// Makes the spanner of the automaton, in which every accepting run must set each variable once or
/// not at all. `flags` is 0 or SPANEX_BUILD_MAKE_SEQUENTIAL. Bytes mode and the limits come from
/// `options`. The builder stays usable.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_build(
    builder: Option<&spanex_builder>,
    flags: u32,
    options: Option<&spanex_compile_options>,
    out: Option<&mut MaybeUninit<Box<spanex_spanner>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    make_spanner(options, out, error, |options| {
        let build = match flags {
            0 => Builder::build,
            SPANEX_BUILD_MAKE_SEQUENTIAL => Builder::build_sequential,
            _ => return Err(Failure::Invalid("flags", "has an unknown flag")),
        };
        require!(builder);
        builder.with(|builder| build(builder, options))
    })
}

/// Frees a builder. Its spanners stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_builder_free(builder: Option<Box<spanex_builder>>) {
    free(builder);
}
