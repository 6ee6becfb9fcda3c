//! Searches a long write where it lies. For a pattern that is found by its bytes, a copy of the text would take as
//! long as the search.

use super::input_of;
use crate::error::Result;
use crate::index::Engine;
use crate::scan::{Outcome, Rest};
use crate::stream::Search;
use crate::util::{FastPath, Meter};
use crate::vector::REACH;

/// Takes a front part of `bytes`, which follow the `held` text, if that is faster than copying. Returns the rest, which
/// follows what is held then. `done` bytes of the write came before.
pub(super) fn take_in_place<'b>(
    engine: &Engine,
    search: &mut Search,
    held: &mut Vec<u8>,
    (bytes, done): (&'b [u8], usize),
    meter: &mut Meter,
) -> Result<&'b [u8]> {
    // A run that starts in a segment gets this much text beyond it. A write must be a few times that to repay this.
    let reach = engine.tuning().first_segment / 16 + REACH;
    let (old_len, context) = (held.len(), engine.scanner.context_len());
    if bytes.len() < context + 4 * reach
        || !search.has_begun()
        || !search.scan(engine).is_by_bytes()
        || !engine.tuning().switches.take(FastPath::InPlace, true)
    {
        return Ok(bytes);
    }
    let scan_to = |end: usize, search: &mut Search, text: &[u8], meter: &mut Meter| {
        search.scan(engine).end_by(end);
        meter.without_progress(|meter| {
            search.scan_segment(engine, input_of(engine, text, Rest::Awaited), meter)
        })
    };
    // One short segment leads from the held text into the new.
    let (bridge, after_bridge) = bytes.split_at(context + reach);
    meter.extend(held, bridge).map_err(|stop| meter.error(stop))?;
    scan_to(old_len + context, search, held, meter)?;
    if search.scan(engine).unneeded() < old_len {
        return Ok(after_bridge);
    }
    held.clear();
    let mut rest = &bytes[search.drop_unneeded() - old_len..];
    while search.scan(engine).is_by_bytes()
        && rest.len() >= context + 2 * reach
        && scan_to(rest.len() - reach, search, rest, meter)? == Outcome::GoesOn
    {
        rest = &rest[search.drop_unneeded()..];
        meter.reach((done + bytes.len() - rest.len()) as u64);
    }
    Ok(rest)
}
