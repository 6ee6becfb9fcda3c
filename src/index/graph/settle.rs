//! Puts the lists of a linked segment into the form that a cursor reads.
//!
//! Two things would cost a cursor more than constant time. A mask can have long stretches of zeros, so its nodes are
//! copied to a lane of their own, once for all its lists. And a lane can have *twins*: nodes with one key but different
//! children, as where both sides of a union open `x` at one position. Following each twin could repeat a mapping, so
//! the twins in a list become one node with the union of their children. This does for one document what
//! determinisation does for all.

use super::masks::{WORD, indexes};
use super::union::{Unions, join};
use super::{Children, Graph, Key, Lane, LaneId, List};
use crate::util::bits::ones;
use crate::util::{Meter, Metered};

#[derive(Debug, Default)]
pub(super) struct Settler {
    first_lane: LaneId,
    first_list: usize,
    /// For each lane of the segment, `None` if it has no twins. Otherwise the lane itself, until a mask of all its
    /// nodes is made: copying that mask merges the twins.
    twins: Vec<Option<LaneId>>,
    /// Maps a copied mask's ranks to ranks in its copy. For each word of the mask: a bit for each rank that became a
    /// node, which a second twin does not, and the number of nodes before the word.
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
}

pub(super) struct Settling<'a, 'm> {
    pub settler: &'a mut Settler,
    pub unions: &'a mut Unions,
    pub graph: &'a mut Graph,
    pub meter: &'a mut Meter<'m>,
}

impl Settling<'_, '_> {
    /// Settles the segment's lists, and appends the pieces of its `root` to `roots`.
    pub fn run(mut self, root: List, roots: &mut Vec<List>) -> Metered {
        if self.unions.is_unused() && self.settler.twins.iter().all(Option::is_none) {
            return self.meter.push(roots, root);
        }
        // Putting an overlay in order can make masks grow, so it is done before any mask is copied.
        let (first_list, mut last) = (self.settler.first_list, (List::END, List::END));
        for list in self.graph.lists[first_list..].iter_mut().rev() {
            self.meter.spend(1)?;
            if list.has_pieces() {
                last = if *list == last.0 { last } else { (*list, self.unions.in_order(*list, self.meter)?) };
                *list = last.1;
            }
        }
        self.find_pieces(root)?;
        self.meter.extend(roots, &self.settler.pieces)?;

        // Copies add lists during this loop. They are made from the unsettled lists, which are therefore replaced last.
        self.settler.settled.clear();
        let mut last = (List::END, List::END);
        while let Some(&list) = self.graph.lists.get(first_list + self.settler.settled.len()) {
            if list != last.0 {
                self.find_pieces(list)?;
                last = (list, self.graph.concatenate(&self.settler.pieces, self.meter)?);
            }
            self.meter.push(&mut self.settler.settled, last.1)?;
            self.meter.spend(2)?;
        }
        self.graph.lists.truncate(first_list);
        self.meter.extend(&mut self.graph.lists, &self.settler.settled)
    }

    /// Sets the settler's pieces to plain ranges that have the mappings of `list`, with no twins.
    #[inline(always)]
    fn find_pieces(&mut self, list: List) -> Metered {
        self.settler.pieces.clear();
        let list = self.unions.in_order(list, self.meter)?;
        if list.has_pieces() {
            let (pieces, len) = self.unions.pieces(list);
            pieces[..len].iter().try_for_each(|&piece| self.add_piece(piece))?;
        } else {
            self.add_piece(list)?;
        }
        self.flush()
    }

    #[inline(always)]
    fn add_piece(&mut self, piece: List) -> Metered {
        let lane = self.unions.masks.lane_of(piece);
        if let Some(Some(_)) = self.settler.twins.get(lane.wrapping_sub(self.settler.first_lane) as usize) {
            return self.add_piece_with_twins(piece, lane);
        }
        self.flush()?;
        let piece = if lane == piece.lane { piece } else { self.copy_of(piece)? };
        self.push(piece)
    }

    #[inline(always)]
    fn push(&mut self, piece: List) -> Metered {
        match self.settler.pieces.last_mut().and_then(|last| Some((join(*last, piece)?, last))) {
            _ if piece.is_empty() => {}
            Some((both, last)) => *last = both,
            None => self.meter.push(&mut self.settler.pieces, piece)?,
        }
        Ok(())
    }

    /// An edge of the piece may cut through a group of twins. The members of a cut group are gathered one by one, and
    /// the whole groups between the edges come from a copy in which twins are merged.
    #[inline(never)]
    fn add_piece_with_twins(&mut self, piece: List, id: LaneId) -> Metered {
        let lane = self.graph.lanes[id as usize];
        let key = |rank: u32| self.graph.key(&lane, rank);
        let is_edge = |&rank: &u32| rank == 0 || rank == lane.len || key(rank - 1) != key(rank);
        let start = (piece.start..piece.end).find(is_edge).unwrap_or(piece.end);
        let mut whole = List { start, end: (start..=piece.end).rfind(is_edge).unwrap_or(start), ..piece };
        self.gather(List { end: whole.start, ..piece }, lane)?;
        if !whole.is_empty() {
            self.flush()?;
            if piece.lane == id {
                let all = &mut self.settler.twins[(id - self.settler.first_lane) as usize];
                if *all == Some(id) {
                    *all = Some(self.unions.masks.add(id, 0..lane.len, |_, _| u64::MAX, self.meter)?.lane);
                }
                whole.lane = all.unwrap_or(id);
            }
            self.copy_of(whole).and_then(|copy| self.push(copy))?;
        }
        self.gather(List { start: whole.end, ..piece }, lane)
    }

    fn gather(&mut self, members: List, lane: Lane) -> Metered {
        self.unions.masks.pay(members.len(), self.meter)?;
        for rank in members.start..members.end {
            if self.unions.masks.members(List::single(members.lane, rank), rank / WORD) == 0 {
                continue;
            }
            let (key, children) = (self.graph.key(&lane, rank), self.graph.children(lane.children, rank));
            if self.settler.pending.is_some_and(|pending| pending.1 != key) {
                self.flush()?;
            }
            let known = self.settler.pending.map_or(List::EMPTY, |pending| pending.2);
            self.settler.pending = Some((lane, key, self.unions.union(known, children, self.meter)?));
        }
        Ok(())
    }

    /// Makes the gathered twins one node, in a lane of its own.
    #[inline(always)]
    fn flush(&mut self) -> Metered {
        let Self { settler, unions, graph, meter } = self;
        let Some((lane, key, children)) = settler.pending.take() else { return Ok(()) };
        unions.masks.pay(size_of::<(Lane, Key, List)>() / 8, meter)?;
        meter.push(&mut graph.keys, key)?;
        meter.push(&mut graph.lists, children)?;
        let copy = graph.add_lane(graph.keys.len() - 1, lane.marker, meter)?;
        graph.lanes[copy as usize].is_copy = true;
        graph.set_children(copy, Children::Listed(graph.lists.len() - 1));
        self.push(List::single(copy, 0))
    }

    /// A range of a mask as a range of the mask's copy.
    #[inline(always)]
    fn copy_of(&mut self, list: List) -> Metered<List> {
        let mask = self.unions.masks.get_mut(list.lane);
        let first_word = mask.ranks.start / WORD;
        let (lane, table) = mask.copy.map_or_else(|| self.copy(list.lane), Ok)?;
        let rank = |rank: u32| {
            let (starts, before) = self.settler.tables[table + (rank / WORD - first_word) as usize];
            before + (starts & !(u64::MAX << (rank % WORD))).count_ones()
        };
        Ok(List { lane, start: rank(list.start), end: rank(list.end) })
    }

    #[inline(never)]
    fn copy(&mut self, id: LaneId) -> Metered<(LaneId, usize)> {
        let Self { settler: Settler { tables, .. }, unions, graph, meter } = self;
        let mask = unions.masks.get_mut(id).clone();
        let all = List { lane: id, start: mask.ranks.start, end: mask.ranks.end };
        let (first_key, first_list, table) = (graph.keys.len(), graph.lists.len(), tables.len());
        // Uniting the children of twins must not make this mask grow while it is copied.
        unions.masks.get_mut(id).copy = Some((graph.lanes.len() as LaneId, table));
        let (lane, mut last) = (graph.lanes[mask.lane as usize], None);
        let are_leaves = lane.children == Children::None;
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
                let is_twin = last.replace(key) == Some(key);
                if let Some(known) = graph.lists.last_mut().filter(|_| is_twin) {
                    (*known, starts) = (unions.union(*known, children, meter)?, starts ^ 1 << bit);
                } else {
                    graph.keys.push(key);
                    graph.lists.extend((!are_leaves).then_some(children));
                }
            }
            meter.push(tables, (starts, before))?;
        }
        unions.masks.pay(size_of::<Lane>() / 8, meter)?;
        let copy = graph.add_lane(first_key, lane.marker, meter)?;
        graph.lanes[copy as usize].is_copy = true;
        graph.set_children(copy, if are_leaves { Children::None } else { Children::Listed(first_list) });
        Ok((copy, table))
    }
}
