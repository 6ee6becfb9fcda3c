//! The union of the exits that one entry of a gap can take.
//!
//! Going backward, the exits in reach are a sliding window. While successive exits are neighbours
//! in a lane, its union is the range from its first to its last. Otherwise it is kept by the
//! two-stack method, at three unions for an exit and one for an entry, whatever the gap's bounds.

use super::union::{CREDIT, Merger, join};
use super::{Graph, Lane, Link, List, NO_CELL};
use crate::util::{Meter, Metered, Queue};

/// The longest exit that is copied to make it a neighbour of the one before.
const MAX_COPIED: usize = 16;

pub(super) enum Fit {
    Follows,
    IfCopied,
}

#[derive(Debug)]
pub(super) struct Window {
    /// Each exit's time and list, the latest in the document first.
    exits: Queue<(u64, List)>,
    /// The first so many are far enough from the entry.
    reached: usize,
    /// The last so many are single runs, each of which meets the one before and ends past it.
    chained: usize,
    /// The list of each of the first so many is its union with those after it among them.
    summed: usize,
    /// `recent` is the union of so many after those.
    folded: usize,
    recent: List,
    /// Whether `recent` holds an exit that has expired.
    is_stale: bool,
    /// The list of the exit that was added last.
    last: List,
    /// Where exits are copied to.
    pub own_lane: Lane,
}

impl Window {
    pub fn new(own_lane: Lane) -> Self {
        let (recent, last) = (List::EMPTY, List::EMPTY);
        Self {
            exits: Queue::default(),
            reached: 0,
            chained: 0,
            summed: 0,
            folded: 0,
            recent,
            is_stale: false,
            last,
            own_lane,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.exits.clear();
        (self.reached, self.chained, self.summed, self.folded) = (0, 0, 0, 0);
        (self.recent, self.is_stale, self.last) = (List::EMPTY, false, List::EMPTY);
    }

    /// How `run` can be made the neighbour of the exit before it.
    #[inline]
    pub fn fit(&self, graph: &Graph, run: List) -> Option<Fit> {
        let last = self.last;
        if run.start >= last.start && run.end >= last.end && join(graph, run, last).is_some() {
            return Some(Fit::Follows);
        }
        let is_before = || graph.key(run.lane, run.start) < graph.first(last).key;
        (run.run_len() <= MAX_COPIED && is_before()).then_some(Fit::IfCopied)
    }

    #[inline]
    pub fn add(&mut self, graph: &mut Graph, time: u64, mut list: List, meter: &mut Meter) -> Metered {
        let last = self.last;
        let mut joined = join(graph, list, last);
        if joined.is_none() {
            list = copy_if_short(graph, list, last, self.own_lane, meter)?;
            joined = join(graph, list, last);
        }
        self.push(time, list, joined.is_some() && list.start >= last.start && list.end >= last.end, meter)
    }

    /// Adds an exit as it is. It `follows` if it meets the one before, and ends past it.
    #[inline]
    pub fn push(&mut self, time: u64, list: List, follows: bool, meter: &mut Meter) -> Metered {
        let is_run = list.tail == NO_CELL;
        self.chained = if is_run && follows { self.chained + 1 } else { is_run.into() };
        self.last = list;
        self.exits.push((time, list), meter)
    }

    /// The union of the exits from the time `earliest` to `latest`, which are before any earlier call's.
    #[inline]
    pub fn between(
        &mut self,
        graph: &mut Graph,
        merger: &mut Merger,
        earliest: u64,
        latest: Option<u64>,
        meter: &mut Meter,
    ) -> Metered<List> {
        self.slide(earliest, latest.unwrap_or(u64::MAX));
        if latest.is_some() && self.chained >= self.exits.items().len() && self.summed == 0 {
            let reached = &self.exits.items()[..self.reached];
            return Ok(reached
                .first()
                .zip(reached.last())
                .map_or(List::EMPTY, |(far, near)| List { end: near.1.end, ..far.1 }));
        }
        self.unite(graph, merger, latest.is_some(), meter)
    }

    #[inline]
    fn slide(&mut self, earliest: u64, latest: u64) {
        let exits = self.exits.items();
        let expired = exits.iter().take_while(|exit| exit.0 > latest).count();
        let reached = self.reached.max(expired);
        self.reached =
            reached - expired + exits[reached..].iter().take_while(|exit| exit.0 >= earliest).count();
        self.is_stale |= expired > self.summed;
        self.summed = self.summed.saturating_sub(expired);
        self.exits.pop(expired);
    }

    /// The union of the exits that are reached. Those that never expire are not kept.
    #[inline(never)]
    fn unite(
        &mut self,
        graph: &mut Graph,
        merger: &mut Merger,
        expires: bool,
        meter: &mut Meter,
    ) -> Metered<List> {
        let mut union = |left: List, right: List, exits: usize| {
            // Unrolled, the gap would have had a vertex here for each exit in reach.
            merger.credit += CREDIT * exits as u64;
            meter.spend(1)?;
            merger.union(graph, left, right, meter)
        };
        let exits = &mut self.exits.items_mut()[..self.reached];
        if std::mem::take(&mut self.is_stale) {
            let mut sum = List::EMPTY;
            for (_, list) in exits.iter_mut().rev() {
                sum = union(sum, *list, self.reached)?;
                *list = sum;
            }
            (self.summed, self.folded, self.recent) = (self.reached, 0, List::EMPTY);
        }
        for &(_, list) in &exits[self.summed + self.folded..] {
            self.recent = union(list, self.recent, self.reached)?;
        }
        let older = exits[..self.summed].first().map_or(List::EMPTY, |exit| exit.1);
        if !expires {
            self.exits.pop(std::mem::take(&mut self.reached));
        }
        self.folded = self.reached - self.summed;
        union(self.recent, older, self.reached + 1)
    }
}

/// A copy of `list` in `lane`, if it is short and all of it comes before `later`; else `list`.
#[inline(never)]
fn copy_if_short(graph: &mut Graph, list: List, later: List, lane: Lane, meter: &mut Meter) -> Metered<List> {
    let mut nodes = [graph.first(list); MAX_COPIED];
    let (mut len, mut rest) = (0, list);
    while !rest.is_empty() && len < MAX_COPIED {
        nodes[len] = graph.first(rest);
        (len, rest) = (len + 1, graph.skip(rest, 1));
    }
    let fits = lane & 1 == 0 || nodes[..len].iter().all(|node| node.children == Link::END);
    if !rest.is_empty() || !fits || nodes[len - 1].key >= graph.first(later).key {
        return Ok(list);
    }
    nodes[..len].iter().rev().try_fold(List::EMPTY, |copy, node| {
        let added = graph.add_node(lane, node.key, node.children, meter)?;
        graph.prepend(added, copy, meter)
    })
}
