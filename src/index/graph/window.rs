//! The union of the exits that one entry of a gap can take.
//!
//! Going backward, the exits in reach are a sliding window. Its union is kept by the two-stack
//! method, at three unions for an exit and one for an entry, whatever the gap's bounds. Each of
//! those takes constant time while successive exits are neighbours in a lane.

use super::union::{Merger, join};
use super::{Graph, Lane, Link, List};
use crate::automaton::machine::Gap;
use crate::util::{Meter, Metered, Queue};

/// The longest exit that is copied to make it a neighbour of the one before.
const MAX_COPIED: usize = 16;

#[derive(Debug)]
pub(super) struct Window {
    /// Each exit's time and list, the latest in the document first. The list of each of the first
    /// `summed` is its union with those after it among them. The first `reached` are far enough
    /// from the last entry.
    exits: Queue<(u64, List)>,
    summed: usize,
    reached: usize,
    /// The union of those that are reached and not summed.
    recent: List,
    /// The list of the exit that was added last.
    last: List,
}

impl Default for Window {
    fn default() -> Self {
        Self { exits: Queue::default(), summed: 0, reached: 0, recent: List::EMPTY, last: List::EMPTY }
    }
}

impl Window {
    pub fn len(&self) -> usize {
        self.exits.items().len()
    }

    pub fn is_used(&self) -> bool {
        !self.last.is_empty()
    }

    pub fn clear(&mut self) {
        self.exits.clear();
        (self.summed, self.reached, self.recent, self.last) = (0, 0, List::EMPTY, List::EMPTY);
    }

    #[inline]
    pub fn add_exit(
        &mut self,
        graph: &mut Graph,
        time: u64,
        mut list: List,
        own_lane: Lane,
        meter: &mut Meter,
    ) -> Metered {
        if join(graph, list, self.last).is_none() {
            list = copy_if_short(graph, list, self.last, own_lane, meter)?;
        }
        self.last = list;
        self.exits.push((time, list), meter)
    }

    /// The ways to finish for a run that enters `gap` at `time`, which is before any earlier call's.
    #[inline]
    pub fn enter(
        &mut self,
        graph: &mut Graph,
        merger: &mut Merger,
        gap: &Gap,
        time: u64,
        meter: &mut Meter,
    ) -> Metered<List> {
        let deadline = gap.max.map_or(u64::MAX, |max| time + max);
        let expired = self.exits.items().iter().take_while(|exit| exit.0 > deadline).count();
        self.exits.pop(expired);
        self.reached = self.reached.saturating_sub(expired);
        if expired > self.summed {
            // `recent` holds an exit that has expired, so what is left of it is summed anew.
            self.summed = self.reached;
            self.recent = List::EMPTY;
            let mut sum = List::EMPTY;
            for (_, list) in self.exits.items_mut()[..self.reached].iter_mut().rev() {
                sum = merger.union(graph, sum, *list, meter)?;
                *list = sum;
            }
        } else {
            self.summed -= expired;
        }
        while let Some(&(_, list)) =
            self.exits.items().get(self.reached).filter(|exit| exit.0 >= time + gap.min)
        {
            self.recent = merger.union(graph, list, self.recent, meter)?;
            self.reached += 1;
        }
        if gap.max.is_none() {
            self.exits.pop(std::mem::take(&mut self.reached));
        }
        match self.exits.items()[..self.summed].first() {
            Some(&(_, older)) => merger.union(graph, self.recent, older, meter),
            None => Ok(self.recent),
        }
    }
}

/// A copy of `list` in `lane`, if it is short and all of it comes before `later`; else `list`.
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
