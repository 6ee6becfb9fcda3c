//! Makes the lanes of a segment: the keys of each region's marker moves, in document order.

use super::{Children, Key, LaneId, Linker, Linking, List, MarkerMove, Nodes, append};
use crate::plan::net::{Label, Move, MoveId, Stage};
use crate::util::{FastPath, Meter, Metered, PART, Stop, inlined};

impl Linking<'_, '_> {
    /// Appends to the graph a key for each live position of the move `id`, with `label` as its marker.
    fn add_keys(&mut self, id: MoveId, label: u32, meter: &mut Meter) -> Metered {
        let (text, keys) = (&self.segment.reader.text, &mut self.graph.keys);
        let (start, first) = (text.start, keys.len());
        let Some(live) = self.segment.live_at(id) else { return Ok(()) };
        let key = move |position: usize| Key::new(start.wrapping_add(position), label);
        append(keys, live, key, self.kernels, meter)?;
        let in_bytes = if text.letters_are_bytes() { &mut [][..] } else { &mut keys[first..] };
        for keys in in_bytes.chunks_mut(PART) {
            inlined!(self.kernels.widened(|| {
                for key in &mut *keys {
                    *key = Key::new(start + text.offset(key.position() as usize - start), label);
                }
            }));
            meter.spend(keys.len())?;
        }
        Ok(())
    }

    /// Appends the sorted keys of each of `moves` as one *row*, and notes where the rows end, for [`merge_rows`]. A key
    /// has the index of its move in place of its marker, so that its move is still known after the merge.
    pub(super) fn add_numbered_keys(&mut self, moves: &[MarkerMove], meter: &mut Meter) -> Metered {
        let first_key = self.graph.keys.len();
        self.linker.row_ends.clear();
        for (next, number) in moves.iter().zip(0..) {
            Key::can_hold(0, number as usize + 1).then_some(()).ok_or(Stop::OverBudget)?;
            self.add_keys(next.id, number, meter)?;
            meter.push(&mut self.linker.row_ends, self.graph.keys.len() - first_key)?;
        }
        Ok(())
    }

    /// A lane whose nodes lie a fixed number of bytes before those of the marker move `id`, one for one, and the
    /// distance. In `(?<h>\d\d)` the closing nodes lie 2 after the opening ones.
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

    /// Makes the lane of the marker `moves` of one region, which are sorted.
    pub(super) fn add_lane(&mut self, moves: &[MarkerMove], meter: &mut Meter) -> Metered {
        let &[MarkerMove { id, marker, .. }] = moves else { return self.add_shared_lane(moves, meter) };
        let (first_key, lane) = (self.graph.keys.len(), self.graph.lanes.len() as LaneId);
        self.linker.nodes[id as usize] = Nodes { lane, ranks: None };
        if let Some((earlier, bytes)) = self.fixed_distance_before(id)
            && self.graph.switches.take(FastPath::ShiftedLanes, true)
        {
            self.graph.add_shifted_lane(earlier, bytes, marker, meter)?;
        } else {
            self.add_keys(id, marker, meter)?;
            self.graph.add_lane(first_key, Some(marker), meter)?;
        }
        self.linker.settler.note_lane(false, meter)
    }

    /// Merges the keys of several moves, and notes the rank that each gets. Equal leaves become one.
    fn add_shared_lane(&mut self, moves: &[MarkerMove], meter: &mut Meter) -> Metered {
        let (net, first_key, lane) =
            (self.segment.net, self.graph.keys.len(), self.graph.lanes.len() as LaneId);
        let first_rank = self.linker.ranks.len();
        self.add_numbered_keys(moves, meter)?;
        self.linker.next_ranks.clear();
        let mut ranks = first_rank;
        for (next, &end) in moves.iter().zip(&self.linker.row_ends) {
            self.linker.nodes[next.id as usize] = Nodes { lane, ranks: Some(ranks) };
            meter.push(&mut self.linker.next_ranks, (ranks, next.marker))?;
            ranks = first_rank + end;
        }
        let Linker { spare_keys, row_ends, next_ranks, ranks, .. } = &mut *self.linker;
        let keys = &mut self.graph.keys[first_key..];
        meter.lengthen(spare_keys, keys.len(), Key::NONE)?;
        meter.lengthen(ranks, first_rank + keys.len(), 0)?;
        merge_rows(keys, spare_keys, row_ends, meter)?;

        let are_leaves =
            moves.iter().all(|next| net.place(net.moves[next.id as usize].target).stage == Stage::After);
        let (ranks, next_ranks) = (&mut ranks[..], &mut next_ranks[..]);
        let (mut len, mut last, mut has_twins) = (0, Key::NONE, false);
        meter.in_parts(keys.len(), |part| {
            for index in part {
                let (slot, marker) = &mut next_ranks[keys[index].marker() as usize];
                let key = Key::new(keys[index].position() as usize, *marker);
                if std::mem::replace(&mut last, key) == key {
                    (len, has_twins) = (len - usize::from(are_leaves), !are_leaves);
                }
                (keys[len], ranks[*slot]) = (key, len as u32);
                (len, *slot) = (len + 1, *slot + 1);
            }
        })?;
        self.graph.keys.truncate(first_key + len);
        let marker = Some(moves[0].marker).filter(|&marker| marker == moves[moves.len() - 1].marker);
        self.graph.add_lane(first_key, marker, meter)?;
        if !are_leaves {
            let first_list = self.graph.lists.len();
            meter.lengthen(&mut self.graph.lists, first_list + len, List::END)?;
            self.graph.set_children(lane, Children::Listed(first_list));
        }
        self.linker.settler.note_lane(has_twins, meter)
    }
}

/// Sorts `keys`, which are sorted rows with these `ends`, by merging neighbours until one row is left. The standard
/// library's sort would merge them too, but allocates where the meter cannot see.
pub fn merge_rows(keys: &mut [Key], spare: &mut [Key], ends: &mut Vec<usize>, meter: &mut Meter) -> Metered {
    let len = keys.len();
    // Each pass merges from one buffer into the other.
    let (mut keys, mut spare, mut is_in_spare) = (keys, &mut spare[..len], false);
    while ends.len() > 1 {
        let mut start = 0;
        for pair in 0..ends.len().div_ceil(2) {
            let (middle, end) = (ends[2 * pair], ends[(2 * pair + 1).min(ends.len() - 1)]);
            let (left, right) = keys[start..end].split_at(middle - start);
            let (out, mut in_left, mut in_right) = (&mut spare[start..end], 0, 0);
            while let (Some(&first), Some(&second)) = (left.get(in_left), right.get(in_right)) {
                out[in_left + in_right] = first.min(second);
                in_left += usize::from(first < second);
                in_right += usize::from(first >= second);
                if (in_left + in_right) % PART == 0 {
                    meter.spend(PART)?;
                }
            }
            meter.spend((in_left + in_right) % PART)?;
            let rest = if in_left < left.len() { &left[in_left..] } else { &right[in_right..] };
            meter.copy(rest, &mut out[in_left + in_right..])?;
            (ends[pair], start) = (end, end);
        }
        ends.truncate(ends.len().div_ceil(2));
        (keys, spare, is_in_spare) = (spare, keys, !is_in_spare);
    }
    if is_in_spare { meter.copy(keys, spare) } else { Ok(()) }
}
