//! The graph form: the mappings as sorted lists that share their parts.
//!
//! A [`Node`] says "read this marker set at this position, then go on with one of these", and the
//! list of its children is in document order with no two alike. A mapping is a path from the root
//! list to the end, so enumeration follows pointers and counting is a sum.
//!
//! Each live vertex of the mapping DAG has such a list: the ways to finish from it. The builder
//! computes them from the end of the document to its start, and where a run has a choice it takes
//! the [union](union) of two lists, which does for one document what determinisation does for all.
//!
//! Nodes are appended to *lanes*, one for each stretch of the automaton between markers. The
//! members of a list then tend to be neighbours in a lane, so a [`List`] is a range, however long.

mod braid;
mod build;
mod chain;
mod counts;
mod exits;
mod layout;
mod lexicon;
mod program;
mod union;
mod window;

use std::collections::BinaryHeap;
use std::sync::Arc;

pub(super) use self::build::GraphBuilder;
pub(super) use self::chain::ChainBuilder;
pub(crate) use self::counts::Counts;
pub(super) use self::layout::Layout;
pub(super) use self::lexicon::LexiconBuilder;
use crate::automaton::Marker;
use crate::automaton::machine::{MarkerSets, SetId};
use crate::util::{Meter, Metered, Stop, capacity_bytes};

/// An odd lane holds only leaves, as one word each; an even one holds two words a node.
pub(crate) type Lane = u8;

/// Holds the nodes that unions make.
const UNION_LANE: Lane = 0;
/// Holds the leaf that reads no marker, which comes after every other node.
const END_LANE: Lane = 1;
/// In a [`Link`], stands for a cell.
const NO_LANE: Lane = Lane::MAX;
const NO_CELL: u32 = u32::MAX;

/// A position and a marker set, which compare in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(u64);

impl Key {
    /// Every position is below this.
    pub const POSITION_LIMIT: u64 = u64::MAX >> SetId::BITS;

    #[inline]
    fn new(position: u64, set: SetId) -> Self {
        Self(position << SetId::BITS | u64::from(set))
    }

    #[inline]
    pub fn position(self) -> u64 {
        self.0 >> SetId::BITS
    }

    #[inline]
    pub fn set(self) -> SetId {
        self.0 as SetId
    }
}

/// The nodes `end - 1` down to `start` of a lane, and then the list in the cell `tail`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct List {
    lane: u32,
    start: u32,
    end: u32,
    tail: u32,
}

impl List {
    pub const EMPTY: Self = Self { lane: NO_LANE as u32, start: 0, end: 0, tail: NO_CELL };
    /// The one way to finish without another marker.
    pub const END: Self = Self { lane: END_LANE as u32, start: 0, end: 1, tail: NO_CELL };

    #[inline]
    pub fn is_empty(self) -> bool {
        self.end == 0
    }

    /// The number of nodes before the tail.
    #[inline]
    pub fn run_len(self) -> usize {
        (self.end - self.start) as usize
    }

    /// Whether the nodes before the tail are all leaves.
    #[inline]
    pub fn is_leaves(self) -> bool {
        self.lane & 1 == 1
    }

    /// The first `len` nodes, which lie before the tail.
    fn prefix(self, len: usize) -> Self {
        Self { start: self.end - len as u32, tail: NO_CELL, ..self }
    }
}

/// A [`List`] in one word: a lane, a length and a start, or else the number of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(u64);

impl Link {
    const MAX_LEN: usize = (1 << 24) - 1;
    pub const END: Self = Self::new(END_LANE as u32, 1, 0);

    const fn new(lane: u32, len: usize, start: u32) -> Self {
        Self((lane as u64) << 56 | (len as u64) << 32 | start as u64)
    }

    /// The list, unless it is in a cell.
    #[inline]
    pub fn run(self) -> Option<List> {
        let (lane, len, start) =
            ((self.0 >> 56) as Lane, (self.0 >> 32) as usize & Self::MAX_LEN, self.0 as u32);
        (lane != NO_LANE).then_some(List { lane: lane.into(), start, end: start + len as u32, tail: NO_CELL })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub key: Key,
    pub children: Link,
}

/// What the numbers in a graph stand for.
#[derive(Debug)]
struct Legend {
    sets: Arc<MarkerSets>,
    /// For each lane, the marker that all its nodes read, if they read just that.
    lane_markers: Vec<Option<Marker>>,
}

#[derive(Debug)]
pub(crate) struct Graph {
    legend: Arc<Legend>,
    pub root: List,
    lanes: Vec<Vec<u64>>,
    cells: Vec<List>,
}

impl Graph {
    fn new(legend: &Arc<Legend>, meter: &mut Meter) -> Metered<Self> {
        let mut graph =
            Self { legend: Arc::clone(legend), root: List::EMPTY, lanes: Vec::new(), cells: Vec::new() };
        meter.lengthen(&mut graph.lanes, legend.lane_markers.len(), Vec::new())?;
        graph.add_node(END_LANE, Key::new(Key::POSITION_LIMIT, legend.sets.empty_set()), Link::END, meter)?;
        Ok(graph)
    }

    #[inline]
    pub fn sets(&self) -> &MarkerSets {
        &self.legend.sets
    }

    #[inline]
    fn node(&self, lane: u32, index: u32) -> Node {
        let (words, index) = (&self.lanes[lane as usize], index as usize);
        match lane & 1 {
            1 => Node { key: Key(words[index]), children: Link::END },
            _ => Node { key: Key(words[2 * index]), children: Link(words[2 * index + 1]) },
        }
    }

    #[inline]
    fn key(&self, lane: u32, index: u32) -> Key {
        Key(self.lanes[lane as usize][(index as usize) << (!lane & 1)])
    }

    fn lane_len(&self, lane: u32) -> u32 {
        (self.lanes[lane as usize].len() >> (!lane & 1)) as u32
    }

    /// One beyond those of the legend, unless all are in use.
    fn add_lane(&mut self, is_leaves: bool, meter: &mut Meter) -> Metered<Option<Lane>> {
        let pair = self.lanes.len();
        if pair + 2 > usize::from(NO_LANE) {
            return Ok(None);
        }
        meter.lengthen(&mut self.lanes, pair + 2, Vec::new())?;
        Ok(Some(pair as Lane + Lane::from(is_leaves)))
    }

    /// The first node of a list that is not empty.
    #[inline]
    pub fn first(&self, list: List) -> Node {
        self.node(list.lane, list.end - 1)
    }

    /// The keys before the tail of a list of leaves, in order.
    #[inline]
    pub fn leaves(&self, list: List) -> impl ExactSizeIterator<Item = Key> {
        keys(&self.lanes[list.lane as usize][list.start as usize..list.end as usize])
    }

    /// Like [`leaves`](Self::leaves), if `link` is one run in the same lane as `list`.
    #[inline(always)]
    pub fn leaves_beside(&self, list: List, link: Link) -> Option<impl ExactSizeIterator<Item = Key>> {
        let words = &self.lanes[list.lane as usize];
        let run = link.run().filter(|run| run.lane == list.lane)?;
        words.get(run.start as usize..run.end as usize).map(keys)
    }

    /// The marker that every node in the lane of `list` reads, if they all read just that.
    #[inline]
    pub fn only_marker(&self, list: List) -> Option<Marker> {
        self.legend.lane_markers.get(list.lane as usize).copied().flatten()
    }

    /// The nodes before the tail of any other list, in order.
    #[inline]
    pub fn parents(&self, list: List) -> impl Iterator<Item = Node> {
        let nodes = &self.lanes[list.lane as usize].as_chunks().0[list.start as usize..list.end as usize];
        nodes.iter().rev().map(|&[key, children]| Node { key: Key(key), children: Link(children) })
    }

    /// `list` without its first `len` nodes, which lie before the tail.
    #[inline]
    pub fn skip(&self, list: List, len: usize) -> List {
        if len < list.run_len() { List { end: list.end - len as u32, ..list } } else { self.cell(list.tail) }
    }

    #[inline]
    fn cell(&self, cell: u32) -> List {
        self.cells.get(cell as usize).copied().unwrap_or(List::EMPTY)
    }

    #[inline]
    pub fn list(&self, link: Link) -> List {
        link.run().unwrap_or_else(|| self.cell(link.0 as u32))
    }

    /// Returns the list of the new node alone. In a lane of leaves, `children` must be the end.
    #[inline(always)]
    fn add_node(&mut self, lane: Lane, key: Key, children: Link, meter: &mut Meter) -> Metered<List> {
        let words = &mut self.lanes[usize::from(lane)];
        let len = if lane & 1 == 1 {
            debug_assert_eq!(children, Link::END);
            meter.push(words, key.0)?;
            words.len()
        } else {
            meter.extend(words, &[key.0, children.0])?;
            words.len() / 2
        };
        let end = u32::try_from(len).map_err(|_| Stop::TableFull)?;
        Ok(List { lane: lane.into(), start: end - 1, end, tail: NO_CELL })
    }

    fn add_cell(&mut self, list: List, meter: &mut Meter) -> Metered<u32> {
        let len = self.cells.len();
        if self.cells.last() == Some(&list) {
            return Ok(len as u32 - 1);
        }
        meter.push(&mut self.cells, list)?;
        u32::try_from(len + 1).map(|len| len - 1).map_err(|_| Stop::TableFull)
    }

    #[inline]
    fn link(&mut self, list: List, meter: &mut Meter) -> Metered<Link> {
        if list.tail == NO_CELL && list.run_len() <= Link::MAX_LEN {
            return Ok(Link::new(list.lane, list.run_len(), list.start));
        }
        Ok(Link::new(NO_LANE.into(), 0, self.add_cell(list, meter)?))
    }

    /// The nodes of `run`, which has no tail, and then those of `rest`, which all come later.
    #[inline]
    fn prepend(&mut self, run: List, rest: List, meter: &mut Meter) -> Metered<List> {
        if rest.lane == run.lane && rest.end == run.start {
            Ok(List { end: run.end, ..rest })
        } else if rest.is_empty() {
            Ok(run)
        } else {
            Ok(List { tail: self.add_cell(rest, meter)?, ..run })
        }
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.lanes)
            + self.lanes.iter().map(capacity_bytes).sum::<usize>()
            + capacity_bytes(&self.cells)
    }

    /// The number of positions that have nodes, and the most nodes at one.
    pub fn levels_and_width(&self) -> (u64, u64) {
        // Lanes descend but for a few nodes, which are copies and are met a little out of turn. So the
        // lanes are merged, and the positions are sorted within a window.
        const WINDOW: usize = 1 << 12;

        let head = |lane: usize, index: u32| {
            (index < self.lane_len(lane as u32))
                .then(|| (self.key(lane as u32, index).position(), lane, index))
        };
        let mut heads: BinaryHeap<_> =
            (usize::from(END_LANE) + 1..self.lanes.len()).filter_map(|lane| head(lane, 0)).collect();
        let mut window = BinaryHeap::new();
        let (mut levels, mut width, mut level, mut nodes) = (0, 0, u64::MAX, 0);
        loop {
            while window.len() < WINDOW
                && let Some((position, lane, index)) = heads.pop()
            {
                window.push(position);
                heads.extend(head(lane, index + 1));
            }
            let Some(position) = window.pop() else { return (levels, width) };
            if position < level {
                (levels, level, nodes) = (levels + 1, position, 0);
            }
            nodes += u64::from(position == level);
            width = width.max(nodes);
        }
    }
}

#[inline(always)]
fn keys(leaves: &[u64]) -> impl ExactSizeIterator<Item = Key> {
    leaves.iter().rev().map(|&key| Key(key))
}
