//! Ranges of a few different masks, such as one for each frame of a gene, are first kept as an *overlay*: pieces that
//! may overlap, which are its *layers*. Two overlays unite mask by mask, and are put in order only if a node needs them.

use super::{MAX_PIECES, Unions, join};
use crate::index::graph::masks::WORD;
use crate::index::graph::{List, list_of_pieces};
use crate::util::bits::low_bits;
use crate::util::{Meter, Metered, Stop};

/// An overlay has at most this many layers.
pub(in crate::index::graph) const MAX_LAYERS: usize = 6;
/// The edges of an overlay get masks if they would be more pieces than this.
const MAX_EDGE_PIECES: u32 = 6;

impl Unions {
    /// The pieces of an overlay, or a list with no pieces alone.
    #[inline(always)]
    pub fn layers_of<'a>(&'a self, list: &'a List) -> Option<&'a [List]> {
        match list.lane {
            List::OVERLAY => Some(&self.pieces[list.ranks()]),
            List::PIECES => None,
            _ => Some(std::slice::from_ref(list)),
        }
    }

    /// The union of a few `ranges`, each of another lane or mask.
    #[inline(always)]
    pub fn overlay_of(&mut self, ranges: &[List], meter: &mut Meter) -> Metered<List> {
        match *ranges {
            [only] => Ok(only),
            _ => Ok(List { lane: List::OVERLAY, ..list_of_pieces(&mut self.pieces, ranges, meter)? }),
        }
    }

    #[inline(never)]
    pub(super) fn unite_apart(&mut self, left: List, right: List, meter: &mut Meter) -> Metered<List> {
        let start = self.pieces.len();
        meter.reserve(&mut self.pieces, 2 * MAX_LAYERS)?;
        meter.spend(2)?;
        if self.add_layers(left, start).and_then(|()| self.add_layers(right, start)).is_some() {
            let end = u32::try_from(self.pieces.len()).map_err(|_| Stop::TableFull)?;
            return Ok(List { lane: List::OVERLAY, start: start as u32, end });
        }
        self.pieces.truncate(start);
        let (left, right) = (self.in_order(left, meter)?, self.in_order(right, meter)?);
        self.merge(left, right, meter)
    }

    /// Adds `list` to the overlay that the pieces from `start` on are, if each mask then has one range.
    #[inline(always)]
    fn add_layers(&mut self, list: List, start: usize) -> Option<()> {
        match list.lane {
            List::OVERLAY if self.pieces.len() == start => self.pieces.extend_from_within(list.ranks()),
            List::OVERLAY => {
                for index in list.ranks() {
                    self.add_layer(self.pieces[index], start)?;
                }
            }
            List::PIECES => return None,
            // A short mask was made for one list, so no later range would join this one.
            _ if self.masks.get(list.lane).is_some_and(|mask| mask.ranks.len() <= self.short as usize) => {
                return None;
            }
            _ => self.add_layer(list, start)?,
        }
        (self.pieces.len() - start <= MAX_LAYERS).then_some(())
    }

    #[inline(always)]
    fn add_layer(&mut self, piece: List, start: usize) -> Option<()> {
        match self.pieces[start..].iter_mut().find(|layer| layer.lane == piece.lane) {
            Some(layer) => *layer = join(*layer, piece)?,
            None => self.pieces.push(piece),
        }
        Some(())
    }

    /// The same list, with no overlay.
    #[inline(always)]
    pub fn in_order(&mut self, list: List, meter: &mut Meter) -> Metered<List> {
        if list.lane != List::OVERLAY {
            return Ok(list);
        }
        let (pieces, len) = self.pieces(list);
        match self.core_and_edges(&pieces[..len], meter)? {
            Some(list) => Ok(list),
            None => pieces[1..len].iter().try_fold(pieces[0], |all, &piece| self.merge(all, piece, meter)),
        }
    }

    /// The union of `layers` that start and end at nearly the same ranks, as those of a wide window do. The *core*
    /// that they all span is a range of their common mask, and the few members at its edges need no mask.
    #[inline(never)]
    fn core_and_edges(&mut self, layers: &[List], meter: &mut Meter) -> Metered<Option<List>> {
        let (mut core, mut span) = (layers[0], layers[0]);
        for layer in layers {
            (core.start, core.end) = (core.start.max(layer.start), core.end.min(layer.end));
            (span.start, span.end) = (span.start.min(layer.start), span.end.max(layer.end));
        }
        let edges = [span.start..core.start, core.end..span.end];
        if core.end.saturating_sub(core.start) <= self.short
            || edges.iter().any(|edge| edge.len() >= WORD as usize)
        {
            return Ok(None);
        }
        let members = edges.clone().map(|edge| {
            let all = layers.iter().fold(0, |all, &layer| all | self.masks.members_from(layer, edge.start));
            all & low_bits(edge.len())
        });
        if members.iter().map(|bits| (bits & !(bits << 1)).count_ones()).sum::<u32>() > MAX_EDGE_PIECES {
            return Ok(None);
        }
        let (lane, first) = (self.masks.lane_of(core), self.pieces.len());
        for layer in &layers[1..] {
            core = self.superpose(core, List { lane: layer.lane, ..core }, meter)?;
        }
        meter.reserve(&mut self.pieces, MAX_PIECES)?;
        meter.spend(8)?;
        for (side, mut bits) in members.into_iter().enumerate() {
            self.pieces.extend((side == 1).then_some(core));
            while bits != 0 {
                // The carry runs through the lowest row of ones.
                let carried = bits + (bits & bits.wrapping_neg());
                let [start, end] = [bits, carried].map(|bits| edges[side].start + bits.trailing_zeros());
                self.pieces.push(List { lane, start, end });
                bits &= carried;
            }
        }
        let end = u32::try_from(self.pieces.len()).map_err(|_| Stop::TableFull)?;
        Ok(Some(if members == [0; 2] { core } else { List { lane: List::PIECES, start: first as u32, end } }))
    }
}
