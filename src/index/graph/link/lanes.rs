//! Makes the lanes of a segment: the keys of each region's marker moves, in document order.

use std::hint::select_unpredictable;

use super::{Children, Key, LaneId, Linker, Linking, List, Nodes, append};
use crate::plan::net::{Label, Move, MoveId, Stage};
use crate::util::{Meter, Metered, Stop};

impl Linking<'_, '_> {
    /// Appends the keys of the marker move `id` to the graph.
    fn add_keys(&mut self, id: MoveId, meter: &mut Meter) -> Metered<Option<u32>> {
        let (Label::Marker(marker), Some(live)) =
            (self.segment.net.moves[id as usize].label, self.segment.live_at(id))
        else {
            return Ok(None);
        };
        let (text, keys) = (&self.segment.reader.text, &mut self.graph.keys);
        let (start, first) = (text.start, keys.len());
        append(keys, live, |position| Key::new(start + position, marker), self.kernels, meter)?;
        if !text.letters_are_bytes() {
            self.kernels.widened(
                #[inline(always)]
                || {
                    for key in &mut keys[first..] {
                        *key = Key::new(start + text.offset(key.position() as usize - start), marker);
                    }
                },
            );
        }
        Ok(Some(marker))
    }

    /// A lane that has a node the same number of bytes before each node of the marker move `id`, and no
    /// other nodes, if the net shows one.
    fn fixed_distance_before(&self, id: MoveId) -> Option<(LaneId, usize)> {
        let net = self.segment.net;
        let (mut place, mut letters) = (net.moves[id as usize].source, 0);
        loop {
            let (&[way_in], 1) = (net.incoming.of(place), net.place(place).moves.len()) else { return None };
            match net.moves[way_in as usize] {
                Move { label: Label::Step { len, .. }, source, .. } => {
                    (place, letters) = (source, letters + len)
                }
                // Lanes are made in the order of their regions.
                Move { label: Label::Marker(_), source, .. }
                    if net.place(source).region < net.place(place).region =>
                {
                    let Nodes { lane, ranks } = self.linker.nodes[way_in as usize];
                    let is_fixed = letters == 0 || self.segment.reader.text.letters_are_bytes();
                    return (is_fixed && ranks.is_none()).then_some((lane, letters));
                }
                _ => return None,
            }
        }
    }

    /// Makes the lane of the marker `moves` of one region.
    pub(super) fn add_lane(&mut self, moves: &[(u32, MoveId)], meter: &mut Meter) -> Metered {
        let (net, first_key, lane) =
            (self.segment.net, self.graph.keys.len(), self.graph.lanes.len() as LaneId);
        if let [(_, id)] = *moves
            && let Label::Marker(marker) = net.moves[id as usize].label
            && let Some((earlier, bytes)) = self.fixed_distance_before(id)
        {
            self.linker.nodes[id as usize] = Nodes { lane, ranks: None };
            self.graph.add_shifted_lane(earlier, bytes, marker, meter)?;
            return self.linker.settler.note_lane(false, meter);
        }
        let first_rank = self.linker.ranks.len();
        let mut marker = None;
        for (number, &(_, id)) in moves.iter().enumerate() {
            let ranks = (moves.len() > 1).then_some(first_rank + self.graph.keys.len() - first_key);
            self.linker.nodes[id as usize] = Nodes { lane, ranks };
            let own = self.add_keys(id, meter)?;
            marker = own.filter(|_| number == 0 || own == marker);
        }
        let are_leaves =
            moves.iter().all(|&(_, id)| net.place(net.moves[id as usize].target).stage == Stage::After);
        let has_twins = moves.len() > 1 && self.sort_shared_lane(first_key, are_leaves, meter)?;
        self.graph.add_lane(first_key, marker, false, meter)?;
        self.linker.settler.note_lane(has_twins, meter)?;
        if moves.len() > 1 && !are_leaves {
            let first_list = self.graph.lists.len();
            meter.lengthen(
                &mut self.graph.lists,
                first_list + self.graph.keys.len() - first_key,
                List::END,
            )?;
            self.graph.set_children(lane, Children::Listed(first_list));
        }
        Ok(())
    }

    /// Sorts the keys from `first_key` on, and notes the rank that each gets. Equal leaves become one.
    /// Returns whether there are other equal keys.
    fn sort_shared_lane(&mut self, first_key: usize, are_leaves: bool, meter: &mut Meter) -> Metered<bool> {
        let (Linker { shared_keys, spare_keys, ranks, .. }, keys) = (&mut *self.linker, &mut self.graph.keys);
        let (len, first_rank) =
            (u32::try_from(keys.len() - first_key).map_err(|_| Stop::TableFull)?, ranks.len());
        shared_keys.clear();
        meter.reserve(shared_keys, len as usize)?;
        shared_keys.extend(keys.drain(first_key..).zip(0..len));
        merge_sort(shared_keys, spare_keys, meter)?;
        meter.lengthen(ranks, first_rank + len as usize, 0)?;
        let (mut last, mut has_twins) = (None, false);
        for &(key, index) in &*shared_keys {
            let is_twin = last.replace(key) == Some(key);
            if !(is_twin && are_leaves) {
                keys.push(key);
                has_twins |= is_twin;
            }
            ranks[first_rank + index as usize] = (keys.len() - first_key - 1) as u32;
        }
        Ok(has_twins)
    }
}

/// Sorts `items` by key. They are a few sorted rows end to end, and neighbouring rows are merged until one
/// is left. The standard library's sort does the same, but allocates where the meter cannot see.
fn merge_sort(items: &mut Vec<(Key, u32)>, spare: &mut Vec<(Key, u32)>, meter: &mut Meter) -> Metered {
    loop {
        let mut rows = items.chunk_by(|left, right| left.0 <= right.0).peekable();
        if rows.peek().is_none_or(|row| row.len() == items.len()) {
            return Ok(());
        }
        spare.clear();
        meter.reserve(spare, items.len())?;
        while let Some(left) = rows.next() {
            let right = rows.next().unwrap_or_default();
            let (mut in_left, mut in_right) = (0, 0);
            while let (Some(&first), Some(&second)) = (left.get(in_left), right.get(in_right)) {
                let is_left = first.0 <= second.0;
                spare.push(select_unpredictable(is_left, first, second));
                (in_left, in_right) = (in_left + usize::from(is_left), in_right + usize::from(!is_left));
            }
            spare.extend_from_slice(&left[in_left..]);
            spare.extend_from_slice(&right[in_right..]);
            meter.spend(left.len() + right.len())?;
        }
        std::mem::swap(items, spare);
    }
}
