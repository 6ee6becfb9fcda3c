//! Links a union of rules whose markers lie at fixed distances, such as `(?<g>.{20})GG|CC(?<r>.{20})`.
//!
//! The first marker of such a mapping tells all the others, so the [table](crate::index::graph::table) that
//! linking would end with is written at once.

use super::lanes::merge_rows;
use super::{Key, LaneId, Linker, Linking, MarkerMove};
use crate::plan::costs;
use crate::plan::net::{Label, Move, Stage};
use crate::util::{FastPath, Meter, Metered};

/// A table with more lanes than this takes more memory than lists do.
const MAX_LANES: usize = 4;

/// The keys of a mapping whose first marker is at the position 0. A shorter mapping repeats its last key.
pub(super) type Shape = [Key; MAX_LANES];

impl Linking<'_, '_> {
    /// The shape of the mappings that begin with the move `first`, and the number of their markers.
    fn shape(&self, first: &MarkerMove) -> Option<(Shape, usize)> {
        let net = self.segment.net;
        let (mut shape, mut len) = ([Key::new(0, first.marker); MAX_LANES], 1);
        let (mut place, mut letters) = (net.moves[first.id as usize].target, 0);
        while net.place(place).stage != Stage::After {
            let is_only_way = |_: &_| net.place(place).moves.len() == 1 && net.place(place).cycle.is_none();
            let (_, &Move { label, target, .. }) = net.moves_from(place).next().filter(is_only_way)?;
            match label {
                Label::Step { len, .. } => letters += len,
                Label::Marker(marker) if len < MAX_LANES => {
                    shape[len..].fill(Key::new(letters, marker));
                    len += 1;
                }
                _ => return None,
            }
            place = target;
        }
        Some((shape, len))
    }

    /// Adds the mappings that begin with the sorted moves `firsts` before the position `decided`. Returns `false`, with
    /// nothing added, if a move has no shape, two moves share a marker, or a table would not pay.
    pub fn link_fixed(&mut self, firsts: &[MarkerMove], decided: usize, meter: &mut Meter) -> Metered<bool> {
        let has_twins = firsts.windows(2).any(|pair| pair[0].marker == pair[1].marker);
        let (text, switches) = (self.segment.reader.text, self.graph.switches);
        let pays = firsts.len() > 1 && text.len <= costs::TABLE_ROWS;
        if has_twins || !text.letters_are_bytes() || !switches.favour(FastPath::FixedShapes, pays) {
            return Ok(false);
        }
        self.linker.shapes.clear();
        let mut width = 0;
        for first in firsts {
            let Some((shape, len)) = self.shape(first) else { return Ok(false) };
            meter.push(&mut self.linker.shapes, shape)?;
            width = width.max(len);
        }

        FastPath::FixedShapes.note_taken();
        let (first_key, first_lane) = (self.graph.keys.len(), self.graph.lanes.len() as LaneId);
        self.add_numbered_keys(firsts, meter)?;
        let Linker { spare_keys, row_ends, shapes, roots, .. } = &mut *self.linker;
        let keys = &mut self.graph.keys[first_key..];
        meter.lengthen(spare_keys, keys.len(), Key::NONE)?;
        merge_rows(keys, spare_keys, row_ends, meter)?;
        let end = self.segment.reader.text.document_offset(decided) as u64;
        let rows = keys.partition_point(|key| key.position() < end);
        spare_keys[..rows].copy_from_slice(&keys[..rows]);
        self.graph.keys.truncate(first_key);
        if rows == 0 {
            return Ok(true);
        }
        #[expect(clippy::needless_range_loop, reason = "it indexes each shape, not the shapes")]
        for lane in 0..width {
            meter.reserve(&mut self.graph.keys, rows)?;
            meter.spend(rows)?;
            self.graph.keys.extend(spare_keys[..rows].iter().map(|key| {
                Key(Key::new(key.position() as usize, 0).0 + shapes[key.marker() as usize][lane].0)
            }));
            self.graph.add_lane(self.graph.keys.len() - rows, None, meter)?;
        }
        meter.push(roots, self.graph.align_from(first_lane)).map(|()| true)
    }
}
