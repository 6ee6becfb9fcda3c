//! Offsets in other units than bytes.

use std::mem::MaybeUninit;

use libc::size_t;

use super::args::{array, array_mut, require};
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::guard::call;
use super::handle::{free, give, handle};
use super::status::spanex_status;
use crate::{OffsetMap, OffsetUnit};

/// Characters (Unicode scalar values), as SQL and Python count.
pub const SPANEX_UNIT_CHARACTERS: u32 = 0;
/// UTF-16 code units, as Java and JavaScript count: two for a character above U+FFFF.
pub const SPANEX_UNIT_UTF16: u32 = 1;

/// Turns the byte offsets of one document into another unit.
pub struct spanex_offset_map(OffsetMap);

handle!(spanex_offset_map holds OffsetMap);

/// Makes a map from byte offsets in this UTF-8 document to a SPANEX_UNIT_*. Each ill-formed byte
/// counts as one unit. The map keeps no pointer to the document. It holds no table for ASCII, and
/// otherwise one of at most a quarter of the document's size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_offset_map_build(
    document: *const u8,
    len: size_t,
    unit: u32,
    out: Option<&mut MaybeUninit<Box<spanex_offset_map>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        // SAFETY: the header requires `document` to point to `len` bytes that do not change during
        // the call. The slice does not outlive the call.
        let document = unsafe { array(document, len, "document") }?;
        require!(out);
        let unit = match unit {
            SPANEX_UNIT_CHARACTERS => OffsetUnit::Characters,
            SPANEX_UNIT_UTF16 => OffsetUnit::Utf16,
            _ => return Err(Failure::Invalid("unit", "is not a SPANEX_UNIT_* value")),
        };
        give(out, OffsetMap::new(document, unit)?)
    })
}

/// Converts `count` byte offsets in place, at constant cost each, and leaves SPANEX_UNSET alone, so
/// a whole batch can be passed. An offset past the document's end is SPANEX_ERROR_INVALID_ARGUMENT,
/// and then none is changed. One inside a character, which only bytes mode gives, lands on or between
/// that character's ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_offset_map_convert(
    map: Option<&spanex_offset_map>,
    offsets: *mut u64,
    count: size_t,
) -> spanex_status {
    call(|| {
        require!(map);
        // SAFETY: the header requires `offsets` to point to `count` offsets for this call to rewrite, so
        // nothing else uses them meanwhile. The slice does not outlive the call.
        let offsets = unsafe { array_mut(offsets, count, "offsets") }?;
        Ok(map.0.convert_all(offsets)?)
    })
}

/// Frees an offset map.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_offset_map_free(map: Option<Box<spanex_offset_map>>) {
    free(map);
}
