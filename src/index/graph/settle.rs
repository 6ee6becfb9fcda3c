//! Puts the lists of a linked segment into the form that a cursor reads.
//!
//! Two things would cost a cursor more than constant time. A mask can have long stretches of zeros, so
//! its nodes are copied to a lane of their own, once for all its lists. And a lane can have *twins*: nodes
//! with one key but different children, as where both sides of a union open `x` at one position. A list
//! must not hold both, so its twins become one node with the union of their children. That does for one
//! document what determinisation does for all.

use super::masks::{WORD, indexes};
use super::union::{Unions, join};
use super::{Children, Graph, Key, Lane, LaneId, List};
use crate::util::bits::ones;
use crate::util::{Meter, Metered};

#[derive(Debug, Default)]
pub(super) struct Settler {
    first_lane: LaneId,
    first_list: usize,
    /// For each lane of the segment that has twins, the lane or the mask that stands for all its nodes.
    twins: Vec<Option<LaneId>>,
    /// For each word of each mask that was copied: a bit for each rank that starts a copied node, and the
    /// number of nodes before the word.
    tables: Vec<(u64, u32)>,
    /// The pieces of the list that is being settled.
    pieces: Vec<List>,
    /// The twins at the edge of a piece, which the next piece may add to: their lane, key and children.
    pending: Option<(Lane, Key, List)>,
    settled: Vec<List>,
}

impl Settler {
    /// Must come before the segment's first lane is made.
    pub fn begin(&mut self, graph: &Graph) {
        (self.first_lane, self.first_list) = (graph.lanes.len() as LaneId, graph.lists.len());
        self.twins.clear();
        self.tables.clear();
    }

    /// Must follow each lane that the linker makes.
    pub fn note_lane(&mut self, has_twins: bool, meter: &mut Meter) -> Metered {
        let lane = self.first_lane + self.twins.len() as LaneId;
        meter.push(&mut self.twins, has_twins.then_some(lane))
    }

    /// Settles the segment's lists, and appends the pieces of its `root` to `roots`.
    pub fn settle(
        &mut self,
        root: List,
        roots: &mut Vec<List>,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered {
        if unions.is_unused() && self.twins.iter().all(Option::is_none) {
            return meter.push(roots, root);
        }
        // This can make masks grow, so it is done before any is copied.
        let mut last = (List::END, List::END);
        for list in graph.lists[self.first_list..].iter_mut().rev().filter(|list| list.has_pieces()) {
            if *list != last.0 {
                last = (*list, unions.in_order(*list, meter)?);
            }
            *list = last.1;
        }
        self.find_pieces(root, unions, graph, meter)?;
        meter.extend(roots, &self.pieces)?;
        // Copies add lists as this goes on. They are made from the unsettled ones, so those are replaced last.
        self.settled.clear();
        let mut last = (List::END, List::END);
        while let Some(&list) = graph.lists.get(self.first_list + self.settled.len()) {
            if list != last.0 {
                self.find_pieces(list, unions, graph, meter)?;
                last = (list, graph.concatenate(&self.pieces, meter)?);
            }
            meter.push(&mut self.settled, last.1)?;
            meter.spend(2)?;
        }
        graph.lists[self.first_list..].copy_from_slice(&self.settled);
        Ok(())
    }

    #[inline(always)]
    fn twins_of(&self, lane: LaneId) -> Option<LaneId> {
        self.twins.get(lane.wrapping_sub(self.first_lane) as usize).copied().flatten()
    }

    /// Sets `pieces` to plain ranges that have the mappings of `list`, with no twins.
    #[inline(always)]
    fn find_pieces(
        &mut self,
        list: List,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered {
        self.pieces.clear();
        let list = unions.in_order(list, meter)?;
        if !list.has_pieces() {
            self.add_piece(list, unions, graph, meter)?;
        } else {
            let (pieces, len) = unions.pieces(list);
            pieces[..len].iter().try_for_each(|&piece| self.add_piece(piece, unions, graph, meter))?;
        }
        self.flush(unions, graph, meter)
    }

    #[inline(always)]
    fn add_piece(
        &mut self,
        piece: List,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered {
        let lane = unions.masks.lane_of(piece);
        if self.twins_of(lane).is_some() {
            return self.add_piece_with_twins(piece, lane, unions, graph, meter);
        }
        self.flush(unions, graph, meter)?;
        let piece = if lane == piece.lane { piece } else { self.copy_of(piece, unions, graph, meter)? };
        self.push(piece, meter)
    }

    #[inline(always)]
    fn push(&mut self, piece: List, meter: &mut Meter) -> Metered {
        match self.pieces.last_mut().and_then(|last| Some((join(*last, piece)?, last))) {
            _ if piece.is_empty() => {}
            Some((both, last)) => *last = both,
            None => meter.push(&mut self.pieces, piece)?,
        }
        Ok(())
    }

    /// The piece's edges may cut through a row of twins. Its members there are gathered one by one.
    #[inline(never)]
    fn add_piece_with_twins(
        &mut self,
        piece: List,
        lane_id: LaneId,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered {
        let lane = graph.lanes[lane_id as usize];
        let is_edge = |&rank: &u32| {
            rank == 0 || rank == lane.len || graph.key(&lane, rank - 1) != graph.key(&lane, rank)
        };
        let start = (piece.start..piece.end).find(is_edge).unwrap_or(piece.end);
        let mut whole = List { start, end: (start..=piece.end).rfind(is_edge).unwrap_or(start), ..piece };
        self.gather(List { end: whole.start, ..piece }, lane, unions, graph, meter)?;
        if !whole.is_empty() {
            self.flush(unions, graph, meter)?;
            if piece.lane == lane_id {
                let all = &mut self.twins[(lane_id - self.first_lane) as usize];
                if *all == Some(lane_id) {
                    *all = Some(unions.masks.add(lane_id, 0..lane.len, |_, _| u64::MAX, meter)?.lane);
                }
                whole.lane = all.unwrap_or(lane_id);
            }
            let copy = self.copy_of(whole, unions, graph, meter)?;
            self.push(copy, meter)?;
        }
        self.gather(List { start: whole.end, ..piece }, lane, unions, graph, meter)
    }

    fn gather(
        &mut self,
        members: List,
        lane: Lane,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered {
        unions.masks.pay(members.len(), meter)?;
        for rank in members.start..members.end {
            if unions.masks.members(List::single(members.lane, rank), rank / WORD) == 0 {
                continue;
            }
            let key = graph.key(&lane, rank);
            if self.pending.is_some_and(|pending| pending.1 != key) {
                self.flush(unions, graph, meter)?;
            }
            let known = self.pending.map_or(List::EMPTY, |pending| pending.2);
            self.pending =
                Some((lane, key, unions.union(known, graph.children(lane.children, rank), meter)?));
        }
        Ok(())
    }

    /// Makes the gathered twins one node, in a lane of its own.
    #[inline(always)]
    fn flush(&mut self, unions: &mut Unions, graph: &mut Graph, meter: &mut Meter) -> Metered {
        let Some((lane, key, children)) = self.pending.take() else { return Ok(()) };
        unions.masks.pay(size_of::<(Lane, Key, List)>() / 8, meter)?;
        meter.push(&mut graph.keys, key)?;
        meter.push(&mut graph.lists, children)?;
        let copy = graph.add_lane(graph.keys.len() - 1, lane.marker, true, meter)?;
        graph.set_children(copy, Children::Listed(graph.lists.len() - 1));
        self.push(List::single(copy, 0), meter)
    }

    /// A range of a mask as a range of the mask's copy.
    #[inline(always)]
    fn copy_of(
        &mut self,
        list: List,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<List> {
        let mask = unions.masks.get_mut(list.lane);
        let first_word = mask.ranks.start / WORD;
        let (lane, table) = match mask.copy {
            Some(copy) => copy,
            None => self.copy(list.lane, unions, graph, meter)?,
        };
        let rank = |rank: u32| {
            let (starts, before) = self.tables[table + (rank / WORD - first_word) as usize];
            before + (starts & !(u64::MAX << (rank % WORD))).count_ones()
        };
        Ok(List { lane, start: rank(list.start), end: rank(list.end) })
    }

    #[inline(never)]
    fn copy(
        &mut self,
        id: LaneId,
        unions: &mut Unions,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<(LaneId, usize)> {
        let mask = unions.masks.get_mut(id).clone();
        let (lane, all) = (
            graph.lanes[mask.lane as usize],
            List { lane: id, start: mask.ranks.start, end: mask.ranks.end },
        );
        let (first_key, first_list, table) = (graph.keys.len(), graph.lists.len(), self.tables.len());
        // Uniting the children of twins must not make this mask grow under way.
        unions.masks.get_mut(id).copy = Some((graph.lanes.len() as LaneId, table));
        let are_leaves = lane.children == Children::None;
        let mut last = None;
        for index in indexes(mask.ranks.start..mask.ranks.end + 1) {
            let members = unions.masks.members(all, index);
            let (count, mut starts) = (members.count_ones() as usize, members);
            unions.masks.pay(2 + if are_leaves { count } else { 3 * count }, meter)?;
            meter.reserve(&mut graph.keys, count)?;
            meter.reserve(&mut graph.lists, if are_leaves { 0 } else { count })?;
            let before = (graph.keys.len() - first_key) as u32;
            for bit in ones(members) {
                let rank = WORD * index + bit as u32;
                let (key, children) = (graph.key(&lane, rank), graph.children(lane.children, rank));
                match graph.lists.last_mut() {
                    Some(known) if last == Some(key) => {
                        *known = unions.union(*known, children, meter)?;
                        starts ^= 1 << bit;
                    }
                    _ => {
                        graph.keys.push(key);
                        graph.lists.extend((!are_leaves).then_some(children));
                    }
                }
                last = Some(key);
            }
            meter.push(&mut self.tables, (starts, before))?;
        }
        unions.masks.pay(size_of::<Lane>() / 8, meter)?;
        let copy = graph.add_lane(first_key, lane.marker, true, meter)?;
        graph.set_children(copy, if are_leaves { Children::None } else { Children::Listed(first_list) });
        Ok((copy, table))
    }
}
