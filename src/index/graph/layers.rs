//! The union of a [window](super::window) whose exits have lists on a few different masks.
//!
//! After a repeat with a stride of three, the exits of a gap take their lists from three masks in turn, so they form
//! no row. But those of one mask, its *layer*, do. The window's union is then one range for each layer, which is
//! read off with no union at all.

use std::ops::Range;

use super::List;
use super::union::{MAX_LAYERS, Unions};
use super::window::find_rows;
use crate::util::{FastPath, Meter, Metered};

#[derive(Debug, Default)]
struct Layer {
    /// The exits' ranges of one lane or mask, and where the row of each starts.
    lists: Vec<List>,
    rows: Vec<u32>,
    /// For each exit and for the end, the number of those ranges that earlier exits have.
    before: Vec<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Layers {
    all: [Layer; MAX_LAYERS],
    /// How many are in use, once the exits have been split. It is 0 if they need too many.
    len: Option<usize>,
}

impl Layers {
    /// Must come before the first window of other exits.
    pub fn clear(&mut self) {
        self.len = None;
    }

    /// The union of the lists of the `window` of `exits`, if each layer is a row there.
    #[inline(always)]
    pub fn union(
        &mut self,
        exits: &[List],
        window: Range<usize>,
        unions: &mut Unions,
        meter: &mut Meter,
    ) -> Metered<Option<List>> {
        let len = match self.len {
            Some(len) => len,
            None if !unions.switches.allow(FastPath::Overlays) => 0,
            None => *self.len.insert(split(&mut self.all, exits, unions, meter)?),
        };
        let (mut pieces, mut count) = ([List::EMPTY; MAX_LAYERS], 0);
        for Layer { lists, rows, before } in &self.all[..len] {
            let (first, end) = (before[window.start], before[window.end] as usize);
            if first as usize == end {
                continue;
            } else if rows[end - 1] > first {
                return Ok(None);
            }
            pieces[count] = List { end: lists[end - 1].end, ..lists[first as usize] };
            count += 1;
        }
        (count > 0).then(|| unions.overlay_of(&pieces[..count], meter)).transpose()
    }
}

/// Returns the number of layers, or 0 if that would be too many.
#[inline(never)]
fn split(layers: &mut [Layer], exits: &[List], unions: &mut Unions, meter: &mut Meter) -> Metered<usize> {
    let (mut lanes, mut len) = ([0; MAX_LAYERS], 0);
    for (number, exit) in exits.iter().enumerate() {
        meter.spend(1)?;
        let Some(pieces) = unions.layers_of(exit) else { return Ok(0) };
        for &piece in pieces {
            // Comparing with all spares a branch that is hard to predict.
            let is_known =
                (0..len).fold(0_u32, |bits, slot| bits | u32::from(lanes[slot] == piece.lane) << slot);
            let slot = (is_known | 1 << len).trailing_zeros() as usize;
            let Some(layer) = layers.get_mut(slot) else { return Ok(0) };
            if slot == len {
                (lanes[slot], len) = (piece.lane, len + 1);
                layer.lists.clear();
                meter.reserve(&mut layer.lists, exits.len() - number)?;
                meter.refill(&mut layer.before, exits.len() + 1, 0)?;
            }
            layer.lists.push(piece);
            layer.before[number + 1] = 1;
        }
    }
    for Layer { lists, rows, before } in &mut layers[..len] {
        meter.in_parts(exits.len(), |part| part.for_each(|exit| before[exit + 1] += before[exit]))?;
        find_rows(lists, rows, &mut unions.masks, meter)?;
    }
    Ok(len)
}
