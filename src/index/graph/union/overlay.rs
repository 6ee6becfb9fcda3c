//! An *overlay* is a list of pieces that may overlap, each a range of a different mask. The pieces are its *layers*.
//!
//! The [windows of a repeat](crate::index::graph::layers) give overlays. An overlay is turned into ascending, disjoint
//! pieces only when a node or a union needs it in order.

use super::{MAX_PIECES, Unions};
use crate::index::graph::masks::WORD;
use crate::index::graph::{List, list_of_pieces};
use crate::util::bits::low_bits;
use crate::util::{FastPath, Meter, Metered, Stop};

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

    /// The union of a few `ranges`, each of a different lane or mask.
    #[inline(always)]
    pub fn overlay_of(&mut self, ranges: &[List], meter: &mut Meter) -> Metered<List> {
        if let [only] = *ranges {
            return Ok(only);
        }
        FastPath::Overlays.note_taken();
        Ok(List { lane: List::OVERLAY, ..list_of_pieces(&mut self.pieces, ranges, meter)? })
    }

    /// The members of `list`, as a list that is no overlay.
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

    /// The union of `layers` that start and end at nearly the same ranks, as those of a wide window do. The *core* that
    /// they all span is a range of the union of their masks, and the few members at its edges become plain ranges.
    #[inline(never)]
    fn core_and_edges(&mut self, layers: &[List], meter: &mut Meter) -> Metered<Option<List>> {
        let (mut core, mut span) = (layers[0], layers[0]);
        for layer in layers {
            (core.start, core.end) = (core.start.max(layer.start), core.end.min(layer.end));
            (span.start, span.end) = (span.start.min(layer.start), span.end.max(layer.end));
        }
        let edges = [span.start..core.start, core.end..span.end];
        if !self.switches.allow(FastPath::OverlayEdges)
            || core.end.saturating_sub(core.start) <= self.short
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
        FastPath::OverlayEdges.note_taken();
        let (lane, first) = (self.masks.lane_of(core), self.pieces.len());
        for layer in &layers[1..] {
            core = self.superpose(core, List { lane: layer.lane, ..core }, meter)?;
        }
        meter.reserve(&mut self.pieces, MAX_PIECES)?;
        meter.spend(8)?;
        for (side, mut bits) in members.into_iter().enumerate() {
            self.pieces.extend((side == 1).then_some(core));
            while bits != 0 {
                // The carry runs through the lowest stretch of ones.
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
