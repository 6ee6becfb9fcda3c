//! Makes the narrowed lists ranges again, where the nodes that have a list's best end are not neighbours.
//!
//! A lane whose ends do not ascend is copied in the order of its ends. A narrowed list wants every node that has one
//! end and lies between two ranks. The sort is stable, so these nodes become neighbours:
//!
//! ```text
//! rank   0  1  2  3  4        the copy    1  3  0  2  4
//! end    9  7  9  7  9                    7  7  9  9  9        ranks 2 and 4 are now a range
//! ```
//!
//! [Counting](crate::index::graph::Counts) takes each lane from its back, and needs one order for all lanes. So if any
//! list is scattered, every lane whose ends do not ascend is copied.

use super::{Graph, LaneId, List, Selector, UNKNOWN};
use crate::util::{Meter, Metered};

#[derive(Debug, Default)]
pub(super) struct Scratch {
    /// For each lane of the segment that has been copied, the copy, and where its part of `new_ranks` starts.
    copies: Vec<Option<(LaneId, usize)>>,
    new_ranks: Vec<u32>,
    order: Vec<u32>,
    spare: Vec<u32>,
}

impl Selector {
    /// The pieces from `first_piece` on are those of narrowed lists.
    pub(super) fn regroup(&mut self, first_piece: usize, graph: &mut Graph, meter: &mut Meter) -> Metered {
        meter.refill(&mut self.regrouping.copies, self.lanes.len(), None)?;
        self.regrouping.new_ranks.clear();
        for index in first_piece..graph.pieces.len() {
            graph.pieces[index] = self.in_copy(graph.pieces[index], graph, meter)?;
        }
        // Copies add lists as this goes on.
        let mut index = self.before.lists;
        while let Some(&list) = graph.lists.get(index) {
            if self.ends.get(index - self.before.lists) != Some(&UNKNOWN) {
                graph.lists[index] = self.in_copy(list, graph, meter)?;
            }
            index += 1;
        }
        Ok(())
    }

    /// `list` as a range of its lane's sorted copy, or unchanged if the lane's ends ascend.
    fn in_copy(&mut self, list: List, graph: &mut Graph, meter: &mut Meter) -> Metered<List> {
        meter.spend(1)?;
        let number = (list.lane as usize).wrapping_sub(self.before.lanes);
        if self.lanes.get(number).is_none_or(|lane| self.lanes[lane.owner].is_ascending) {
            return Ok(list);
        }
        let (lane, first) =
            self.regrouping.copies[number].map_or_else(|| self.copy(list.lane, graph, meter), Ok)?;
        self.regrouping.copies[number] = Some((lane, first));
        let new_ranks = &self.regrouping.new_ranks[first..];
        Ok(List { lane, start: new_ranks[list.start as usize], end: new_ranks[list.end as usize - 1] + 1 })
    }

    fn copy(&mut self, lane: LaneId, graph: &mut Graph, meter: &mut Meter) -> Metered<(LaneId, usize)> {
        let (owner, len) = (self.owner(lane), graph.lanes[lane as usize].len);
        let (ends, mut scratch) = (self.ends_of(owner, graph), std::mem::take(&mut self.regrouping));
        scratch.order.clear();
        let known_from = self.lanes[owner].known_from;
        meter.append(&mut scratch.order, (len - known_from) as usize, |part| {
            part.map(|rank| known_from + rank as u32)
        })?;
        sort_by_radix(&mut scratch.order, &mut scratch.spare, |rank| self.end(ends, rank, graph), meter)?;

        let first = scratch.new_ranks.len();
        meter.lengthen(&mut scratch.new_ranks, first + len as usize, 0)?;
        let new_ranks = &mut scratch.new_ranks[first..];
        meter.in_parts(scratch.order.len(), |part| {
            part.for_each(|new_rank| new_ranks[scratch.order[new_rank] as usize] = new_rank as u32)
        })?;
        let copy = graph.copy_nodes(lane, &scratch.order, meter)?;
        self.regrouping = scratch;
        Ok((copy, first))
    }
}

/// A stable sort in linear time, a byte of the values at a time.
fn sort_by_radix(
    ranks: &mut Vec<u32>,
    spare: &mut Vec<u32>,
    value: impl Fn(u32) -> u64,
    meter: &mut Meter,
) -> Metered {
    let (mut least, mut most) = (u64::MAX, 0);
    let mut widen = |&rank: &u32| (least, most) = (value(rank).min(least), value(rank).max(most));
    meter.in_parts(ranks.len(), |part| ranks[part].iter().for_each(&mut widen))?;
    meter.refill(spare, ranks.len(), 0)?;
    for shift in (0..u64::BITS).step_by(8).take_while(|&shift| most.saturating_sub(least) >> shift > 0) {
        let digit = |rank: u32| usize::from(((value(rank) - least) >> shift) as u8);
        let mut next = [0; 256];
        meter.in_parts(ranks.len(), |part| ranks[part].iter().for_each(|&rank| next[digit(rank)] += 1))?;
        next.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
        meter.in_parts(ranks.len(), |part| {
            for &rank in &ranks[part] {
                spare[next[digit(rank)]] = rank;
                next[digit(rank)] += 1;
            }
        })?;
        std::mem::swap(ranks, spare);
        meter.spend(64)?;
    }
    Ok(())
}
