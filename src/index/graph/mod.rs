//! The graph form: the mappings as sorted lists that share their parts.
//!
//! A *node* says "read this marker at this position, then go on with one of my children". Its [`Key`] is the marker and
//! the position, as a byte offset. Its children are a [`List`] in document order. A mapping is a path from the root
//! list to [`List::END`], and no two paths have equal keys, so enumeration follows pointers and counting is a sum.
//!
//! Nodes lie in [`Lane`]s, sorted by position: one lane for all the markers that the runs of one region
//! of the net can read next. The children of a node are then mostly neighbours in a lane, so their list
//! is a range, however long it is. `a.*b` on `aabb` has two lanes:
//!
//! ```text
//! lane 0   open at 0 ─┐   open at 1 ─┐
//!                     ├──────────────┘
//! lane 1   [ close at 3,  close at 4 ]
//! ```
//!
//! The [linker](link) makes the lanes of each segment from its live positions.

mod copy;
mod counts;
mod edges;
mod layers;
mod link;
mod masks;
mod select;
mod settle;
mod table;
mod union;
mod window;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

pub(crate) use self::counts::Counts;
pub(crate) use self::link::{Budget, Linker};
use crate::automaton::Marker;
pub(crate) use crate::scan::Key;
use crate::util::{Meter, Metered, Stop, Switches, capacity_bytes};

/// The number of a lane, or one of the special numbers of [`List`].
pub(crate) type LaneId = u32;

/// The nodes `start..end` of a lane. A node's number in its lane is its *rank*.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct List {
    pub lane: LaneId,
    pub start: u32,
    pub end: u32,
}

impl List {
    /// Lanes are numbered below this. While a segment is linked, its [masks](masks) are numbered from here.
    const FIRST_MASK: LaneId = 1 << 31;
    /// As a lane, it makes `start..end` a range of *pieces*: lists that are read one after another.
    const PIECES: LaneId = LaneId::MAX - 1;
    /// As `PIECES`, but the pieces may overlap. Only [unions](union) that are not yet [settled](settle) have it.
    const OVERLAY: LaneId = LaneId::MAX - 2;
    /// The one way to finish with no further marker. It comes after every node.
    pub const END: Self = Self { lane: LaneId::MAX, start: u32::MAX - 1, end: u32::MAX };
    const EMPTY: Self = Self { lane: 0, start: 0, end: 0 };

    #[inline(always)]
    fn single(lane: LaneId, rank: u32) -> Self {
        Self { lane, start: rank, end: rank + 1 }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline(always)]
    pub fn has_pieces(self) -> bool {
        matches!(self.lane, Self::OVERLAY | Self::PIECES)
    }

    #[inline(always)]
    pub fn ranks(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where the nodes of a lane have their children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Children {
    /// The nodes are leaves: each ends its mapping.
    None,
    /// Each node has one child: the node of equal rank in the lane named here. So a line that parses in one way needs
    /// no lists, and only choices take memory.
    Aligned(LaneId),
    /// The lists of the nodes start at this index of the graph's lists.
    Listed(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    /// Where its keys start in [`Graph::keys`].
    keys: usize,
    /// What is added to each stored key. A lane whose nodes lie a fixed distance after those of another shares that
    /// lane's keys, so `(?<h>\d\d):(?<m>\d\d)` stores one key for a mapping and not four.
    shift: u64,
    len: u32,
    pub children: Children,
    /// The `children` of the last lane that [`Graph::aligned`] leads to from this one, so never `Aligned`.
    pub last_children: Children,
    /// The marker of its nodes, if they are known to have only one.
    pub marker: Option<Marker>,
    /// Whether its nodes are copies of another lane's.
    is_copy: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub root: List,
    /// The offset in the document from which the positions of its keys count.
    pub origin: u64,
    /// The fast paths that its cursors may take, as set for the spanner that built it.
    pub switches: Switches,
    lanes: Vec<Lane>,
    keys: Vec<Key>,
    lists: Vec<List>,
    /// No piece has pieces itself, and none is empty.
    pieces: Vec<List>,
}

impl Graph {
    /// Makes it empty, and keeps its memory.
    pub fn clear(&mut self) {
        (self.root, self.origin) = (List::EMPTY, 0);
        self.lanes.clear();
        self.keys.clear();
        self.lists.clear();
        self.pieces.clear();
    }

    /// `None` for the special lanes.
    #[inline(always)]
    pub fn lane(&self, id: LaneId) -> Option<&Lane> {
        self.lanes.get(id as usize)
    }

    /// `lane`, and then each lane that is reached from it through [`Children::Aligned`].
    #[inline(always)]
    pub fn aligned<'a>(&'a self, lane: &'a Lane) -> impl Iterator<Item = &'a Lane> {
        let next =
            |lane: &&Lane| if let Children::Aligned(next) = lane.children { self.lane(next) } else { None };
        std::iter::successors(Some(lane), next)
    }

    #[inline(always)]
    pub fn key(&self, lane: &Lane, rank: u32) -> Key {
        Key(self.keys[lane.keys + rank as usize].0.wrapping_add(lane.shift))
    }

    #[inline(always)]
    pub fn keys(&self, lane: &Lane, ranks: Range<usize>) -> impl Iterator<Item = Key> {
        let shift = lane.shift;
        self.keys[lane.keys..][ranks].iter().map(move |key| Key(key.0.wrapping_add(shift)))
    }

    /// For each node of `lane`, the list of the last node that is aligned with it. Empty if those last nodes are
    /// leaves.
    #[inline(always)]
    pub fn last_lists(&self, lane: &Lane) -> &[List] {
        let Children::Listed(first) = lane.last_children else { return &[] };
        &self.lists[first..][..lane.len as usize]
    }

    /// The list of the node of rank `rank`, in a lane that has these `children`.
    #[inline(always)]
    pub fn children(&self, children: Children, rank: u32) -> List {
        match children {
            Children::None => List::END,
            Children::Aligned(lane) => List::single(lane, rank),
            Children::Listed(first) => self.lists[first + rank as usize],
        }
    }

    #[inline(always)]
    pub fn piece(&self, index: u32) -> List {
        self.pieces[index as usize]
    }

    /// The pieces of `list`, or else the list alone.
    #[inline(always)]
    fn pieces<'a>(&'a self, list: &'a List) -> &'a [List] {
        if list.has_pieces() { &self.pieces[list.ranks()] } else { std::slice::from_ref(list) }
    }

    /// Makes a lane of the keys from `first_key` on.
    fn add_lane(&mut self, first_key: usize, marker: Option<Marker>, meter: &mut Meter) -> Metered<LaneId> {
        let len = u32::try_from(self.keys.len() - first_key).ok().filter(|&len| len < List::END.start / 2);
        let (len, children) = (len.ok_or(Stop::TableFull)?, Children::None);
        let (keys, shift, is_copy) = (first_key, 0, false);
        self.push_lane(Lane { keys, shift, len, children, last_children: children, marker, is_copy }, meter)
    }

    /// Makes a lane with a node for `marker` at `bytes` after each node of the lane `id`, whose nodes read one marker.
    fn add_shifted_lane(&mut self, id: LaneId, bytes: usize, marker: Marker, meter: &mut Meter) -> Metered {
        let lane = self.lanes[id as usize];
        let first = Key::new(self.key(&lane, 0).position() as usize + bytes, marker);
        let shift = first.0.wrapping_sub(self.keys[lane.keys].0);
        self.push_lane(Lane { shift, marker: Some(marker), ..lane }, meter).map(drop)
    }

    fn push_lane(&mut self, lane: Lane, meter: &mut Meter) -> Metered<LaneId> {
        meter.push(&mut self.lanes, lane)?;
        LaneId::try_from(self.lanes.len() - 1).ok().filter(|&id| id < List::FIRST_MASK).ok_or(Stop::TableFull)
    }

    fn set_children(&mut self, lane: LaneId, children: Children) {
        let last_children = match children {
            Children::Aligned(next) => self.lanes[next as usize].last_children,
            _ => children,
        };
        let lane = &mut self.lanes[lane as usize];
        (lane.children, lane.last_children) = (children, last_children);
    }

    /// The list of `pieces`, one after another.
    fn concatenate(&mut self, pieces: &[List], meter: &mut Meter) -> Metered<List> {
        match *pieces {
            [] => Ok(List::EMPTY),
            [only] => Ok(only),
            _ => list_of_pieces(&mut self.pieces, pieces, meter),
        }
    }

    /// Reserves memory for the rest of a document of `total` bytes, if it goes on like the part that is `done`. Growing
    /// by doubling would copy the graph again and again, and touch twice its memory.
    pub(super) fn forecast(&mut self, done: usize, total: usize, meter: &mut Meter) {
        if done < total {
            let growth = 1.1 * total as f32 / done.max(1) as f32;
            meter.expect(&mut self.keys, growth);
            meter.expect(&mut self.lists, growth);
        }
    }

    /// Gives back the room that a forecast made in vain.
    pub(super) fn shrink(&mut self, meter: &mut Meter) -> Metered {
        meter.shrink(&mut self.keys)?;
        meter.shrink(&mut self.lists)
    }

    pub fn allocated_bytes(&self) -> usize {
        let Self { lanes, keys, lists, pieces, .. } = self;
        capacity_bytes(lanes) + capacity_bytes(keys) + capacity_bytes(lists) + capacity_bytes(pieces)
    }

    /// The number of positions that have nodes, and the most markers at one.
    pub fn levels_and_width(&self) -> (u64, u64) {
        let head = |lane: usize, rank: u32| {
            (rank < self.lanes[lane].len).then(|| Reverse((self.key(&self.lanes[lane], rank), lane, rank)))
        };
        let originals = (0..self.lanes.len()).filter(|&lane| !self.lanes[lane].is_copy);
        let mut heads: BinaryHeap<_> = originals.filter_map(|lane| head(lane, 0)).collect();
        let (mut levels, mut width, mut markers, mut last) = (0, 0, 0, None::<Key>);
        while let Some(Reverse((key, lane, rank))) = heads.pop() {
            heads.extend(head(lane, rank + 1));
            if last.is_none_or(|last| last.position() != key.position()) {
                (levels, markers) = (levels + 1, 0);
            }
            markers += u64::from(last.replace(key) != Some(key));
            width = width.max(markers);
        }
        (levels, width)
    }
}

/// Appends `pieces` to `all`, and returns the list that refers to them there.
fn list_of_pieces(all: &mut Vec<List>, pieces: &[List], meter: &mut Meter) -> Metered<List> {
    meter.extend(all, pieces)?;
    let end = u32::try_from(all.len()).map_err(|_| Stop::TableFull)?;
    Ok(List { lane: List::PIECES, start: end - pieces.len() as u32, end })
}
