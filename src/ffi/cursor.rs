//! Walking the mappings of an index.

use std::mem::MaybeUninit;

use libc::size_t;

use super::args::{array_mut, require};
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::guard::{Guarded, call};
use super::handle::{GuardedHandle, free, give, handle};
use super::index::spanex_index;
use super::index_options::spanex_index_options;
use super::status::{SPANEX_DONE, SPANEX_OK, spanex_status};
use crate::{Cursor, Index, Mapping, Spanner};

/// No position: in a row of a batch, both ends of a variable that the mapping leaves unset.
pub const SPANEX_UNSET: u64 = u64::MAX;

const _: () = assert!(SPANEX_UNSET == crate::UNSET);

/// A place in the mappings of an index.
pub struct spanex_cursor(Guarded<Cursor>);

handle!(spanex_cursor guards Cursor);

/// One mapping, as `len` markers and their positions, sorted by position and then by marker. An
/// unset variable has no markers in it.
#[repr(C)]
pub struct spanex_mapping {
    /// 2v opens variable v, and 2v + 1 closes it.
    pub markers: *const u32,
    /// The byte offset of each marker.
    pub positions: *const u64,
    /// The length of both arrays.
    pub len: size_t,
}

pub(super) fn ok_or_done(found: bool) -> spanex_status {
    if found { SPANEX_OK } else { SPANEX_DONE }
}

#[inline]
pub(super) fn give_mapping(mapping: Option<Mapping>, out: &mut MaybeUninit<spanex_mapping>) -> spanex_status {
    let Some(mapping) = mapping else { return SPANEX_DONE };
    let (markers, positions) = (mapping.markers(), mapping.positions());
    out.write(spanex_mapping {
        markers: markers.as_ptr(),
        positions: positions.as_ptr(),
        len: markers.len(),
    });
    SPANEX_OK
}

/// Borrows the buffer of a batch. Its positions may be uninitialised, because a batch reads none that it
/// has not written.
///
/// # Safety
///
/// `buffer` is NULL, or has room for `max_rows` rows of `spanner` that nothing else uses during `'a`.
#[inline]
pub(super) unsafe fn batch_buffer<'a>(
    buffer: *mut u64,
    max_rows: size_t,
    spanner: &Spanner,
) -> Result<&'a mut [u64], Failure> {
    if max_rows == 0 {
        // A batch of 0 rows would give SPANEX_DONE, which wrongly says that no mapping is left.
        return Err(Failure::Invalid("max_rows", "must not be 0"));
    }
    // On overflow the product is `usize::MAX`, which `array_mut` rejects as too long.
    let len = max_rows.saturating_mul(2 * spanner.variable_count());
    // SAFETY: the caller guarantees room for `max_rows` rows, which is `len` positions.
    unsafe { array_mut(buffer, len, "buffer") }
}

/// Makes a cursor before the first mapping. An index may have any number of them.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_cursor_new(
    index: Option<&spanex_index>,
    out: Option<&mut MaybeUninit<Box<spanex_cursor>>>,
) -> spanex_status {
    call(|| {
        require!(index, out);
        give(out, index.read(Index::cursor)?)
    })
}

/// Gives the next mapping in document order, or SPANEX_DONE after the last. The mapping's arrays last
/// until the next call on this cursor.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_cursor_next(
    cursor: Option<&mut spanex_cursor>,
    out: Option<&mut MaybeUninit<spanex_mapping>>,
) -> spanex_status {
    call(|| {
        require!(cursor, out);
        cursor.with_mut(|cursor| Ok::<_, Failure>(give_mapping(cursor.next_mapping(), out)))
    })
}

/// Writes up to `max_rows` of the next mappings to `buffer`, and their number to `*rows`. It gives
/// SPANEX_OK with `*rows` above 0, or SPANEX_DONE with `*rows` 0 after the last mapping. This is the
/// fastest way to read many mappings, and may be mixed with spanex_cursor_next.
///
/// A row is 2 * variable_count positions, indexed by marker, with SPANEX_UNSET for no position.
/// `buffer` must have room for `max_rows` rows, and `max_rows` must not be 0. Past `*rows` rows,
/// what it holds afterwards is unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_cursor_next_batch(
    cursor: Option<&mut spanex_cursor>,
    buffer: *mut u64,
    max_rows: size_t,
    rows: Option<&mut MaybeUninit<size_t>>,
) -> spanex_status {
    call(|| {
        require!(cursor, rows);
        cursor.with_mut(|cursor| -> Result<_, Failure> {
            // SAFETY: the header requires `buffer` to have room for `max_rows` rows, for this call's use.
            let buffer = unsafe { batch_buffer(buffer, max_rows, cursor.index().spanner()) }?;
            Ok(ok_or_done(*rows.write(cursor.next_batch(buffer, max_rows)) > 0))
        })
    })
}

/// Moves, forward or back, so that the next mapping is the `n`-th, counted from 0. If there is none,
/// it gives SPANEX_DONE and the cursor is at the end. Of the options it uses the memory limit and the
/// callback.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_cursor_seek(
    cursor: Option<&mut spanex_cursor>,
    n: u64,
    options: Option<&spanex_index_options>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(cursor);
        spanex_index_options::lend(options, |options| {
            cursor.with_mut(|cursor| cursor.seek_with(n, options).map(ok_or_done))
        })
    })
}

/// Frees a cursor.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_cursor_free(cursor: Option<Box<spanex_cursor>>) {
    free(cursor);
}
