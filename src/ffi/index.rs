//! Building an index, and measuring it.

use std::mem::MaybeUninit;

use libc::size_t;

use super::args::{array, require};
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::guard::{Guarded, call};
use super::handle::{GuardedHandle, free, give, handle, memory_usage};
use super::index_options::spanex_index_options;
use super::spanner::spanex_spanner;
use super::status::spanex_status;
use crate::{Index, IndexForm};

/// The form that an index took, a SPANEX_FORM_*.
pub const SPANEX_STATISTIC_FORM: u32 = 0;
/// The number of positions at which an index keeps anything.
pub const SPANEX_STATISTIC_LEVELS: u32 = 1;
/// The most nodes (graph form) or vertices (matrix form) at one position.
pub const SPANEX_STATISTIC_WIDTH: u32 = 2;
/// The bytes that an index holds, as spanex_index_memory_usage gives them.
pub const SPANEX_STATISTIC_BYTES: u32 = 3;

/// Level sets stored as nodes: a step is a pointer, and counting is a sum.
pub const SPANEX_FORM_GRAPH: u64 = 0;
/// Jump levels and reachability matrices.
pub const SPANEX_FORM_MATRIX: u64 = 1;

/// All the mappings of a spanner on a document.
pub struct spanex_index(Guarded<Index>);

handle!(spanex_index guards Index);

/// Indexes the `len` bytes at `document`, in time linear in `len`. They may be any bytes. The index
/// keeps no pointer to them, so they may be freed or changed as soon as this returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_index_build(
    spanner: Option<&spanex_spanner>,
    document: *const u8,
    len: size_t,
    options: Option<&spanex_index_options>,
    out: Option<&mut MaybeUninit<Box<spanex_index>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(spanner, out);
        // SAFETY: the header requires `document` to point to `len` bytes that do not change during
        // the call. The slice does not outlive the call.
        let document = unsafe { array(document, len, "document") }?;
        let index = spanex_index_options::lend(options, |options| {
            spanner.with(|spanner| spanner.index_with(document, options))
        })?;
        give(out, index)
    })
}

/// Counts the mappings exactly, or gives SPANEX_ERROR_COUNT_OVERFLOW. On the graph form it does not
/// enumerate them. Of the options it uses the memory limit and the callback.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_count(
    index: Option<&spanex_index>,
    options: Option<&spanex_index_options>,
    count: Option<&mut MaybeUninit<u64>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(index, count);
        let total =
            spanex_index_options::lend(options, |options| index.with(|index| index.count_with(options)))?;
        count.write(total);
        Ok(())
    })
}

/// The bytes that the index holds, apart from its spanner. It is 0 for a poisoned handle.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_memory_usage(index: Option<&spanex_index>) -> size_t {
    memory_usage(index, Index::memory_usage)
}

/// Measures one SPANEX_STATISTIC_* of the index, in time at most linear in its size.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_statistic(
    index: Option<&spanex_index>,
    statistic: u32,
    value: Option<&mut MaybeUninit<u64>>,
) -> spanex_status {
    call(|| {
        require!(index, value);
        value.write(index.with(|index| measure(index, statistic))?);
        Ok(())
    })
}

fn measure(index: &Index, statistic: u32) -> Result<u64, Failure> {
    Ok(match statistic {
        SPANEX_STATISTIC_FORM => match index.stats().form {
            IndexForm::Graph => SPANEX_FORM_GRAPH,
            IndexForm::Matrix => SPANEX_FORM_MATRIX,
        },
        SPANEX_STATISTIC_LEVELS => index.stats().levels,
        SPANEX_STATISTIC_WIDTH => index.stats().width,
        SPANEX_STATISTIC_BYTES => index.memory_usage() as u64,
        _ => return Err(Failure::Invalid("statistic", "is not a SPANEX_STATISTIC_* value")),
    })
}

/// Frees an index. Its cursors stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_free(index: Option<Box<spanex_index>>) {
    free(index);
}
