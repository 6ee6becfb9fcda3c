//! The union of a [window](super::window) whose exits have lists on a few different masks.
//!
//! Before a repeat with a stride of three, as in `.{0,99}(?:...)*`, successive exits of the gap have lists on three
//! different masks, so they form no [row](find_rows). But the lists on any one mask do. The window's union is then an
//! overlay with one range, or *layer*, for each mask, and each layer is read off the two ends of its row.

use std::ops::Range;

use super::List;
use super::union::{MAX_LAYERS, Unions};
use super::window::find_rows;
use crate::util::{FastPath, Meter, Metered};

#[derive(Debug, Default)]
struct Layer {
    /// The exits' ranges on one lane or mask, and for each range the index at which its row starts.
    lists: Vec<List>,
    rows: Vec<u32>,
    /// For each exit, and for the end of the exits, how many of `lists` belong to earlier exits.
    before: Vec<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Layers {
    all: [Layer; MAX_LAYERS],
    /// How many of `all` are in use: `None` until the exits are split, and 0 if they do not fit into layers.
    len: Option<usize>,
}

impl Layers {
    /// Forgets the split. It must be called whenever the exits change.
    pub fn clear(&mut self) {
        self.len = None;
    }

    /// The union of `exits[window]`, if each mask's ranges in the window lie in one row.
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

/// Sorts the ranges of `exits` into `layers` by lane or mask. Returns the number of layers, or 0 if they do not fit.
#[inline(never)]
fn split(layers: &mut [Layer], exits: &[List], unions: &mut Unions, meter: &mut Meter) -> Metered<usize> {
    let (mut lanes, mut len) = ([0; MAX_LAYERS], 0);
    for (number, exit) in exits.iter().enumerate() {
        meter.spend(1)?;
        let Some(pieces) = unions.layers_of(exit) else { return Ok(0) };
        for &piece in pieces {
            // Comparing with every known lane spares a branch that is hard to predict.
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
