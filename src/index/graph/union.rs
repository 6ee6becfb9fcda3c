//! The union of two lists, in order and without duplicates.
//!
//! Lists that are neighbours or overlap in one lane join in constant time. Others are merged run by
//! run, and two nodes with one key become one node with the union of their children. Merges are
//! remembered, so one that meets the same two suffixes again stops there, and long runs that interleave
//! go through a [braid](super::braid). Merges are paid for
//! from a credit that grows with the document; when it runs out the graph form is given up, which
//! is what keeps indexing linear in the document and polynomial in the automaton.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::braid::Braid;
use super::{Graph, Link, List, NO_CELL, UNION_LANE};
use crate::util::{Meter, Metered, Stop, Tuning};

/// The turns of merging that each step and each union pays for.
pub(super) const CREDIT: u64 = 4;
/// Children are merged by recursion, which this keeps within a small stack.
const MAX_DEPTH: usize = 64;
/// Most merges are over in this many turns, sooner than they could be looked up.
const FREE_TURNS: usize = 3;

type Pair = (List, List);

#[derive(Debug, Default)]
pub(super) struct Merger {
    pub credit: u64,
    /// The runs of the merges under way, each with the pair that it heads, if that is to be kept.
    runs: Vec<(List, Option<Pair>)>,
    merged: HashTable<(Pair, List)>,
    hasher: DefaultHashBuilder,
    /// One is taken out while it grows, as that can merge children.
    braids: Vec<Braid>,
    least_braided: usize,
}

impl Merger {
    /// Starts on a new graph.
    pub fn reset(&mut self, tuning: &Tuning) {
        (self.credit, self.least_braided) = (tuning.graph_credit, tuning.braided);
        self.merged.clear();
    }

    /// Ends a graph.
    pub fn finish(&mut self, meter: &mut Meter) {
        self.braids.drain(..).for_each(|braid| braid.free(meter));
    }

    #[inline]
    pub fn union(&mut self, graph: &mut Graph, left: List, right: List, meter: &mut Meter) -> Metered<List> {
        match join(graph, left, right) {
            Some(list) => Ok(list),
            None => self.merge(graph, left, right, 0, meter),
        }
    }

    #[inline(never)]
    fn merge(
        &mut self,
        graph: &mut Graph,
        mut near: List,
        mut far: List,
        depth: usize,
        meter: &mut Meter,
    ) -> Metered<List> {
        let base = self.runs.len();
        let mut rest = loop {
            if let Some(list) = join(graph, near, far) {
                break list;
            }
            let order = |list: List| (graph.first(list).key, list.lane, list.end);
            if order(far) < order(near) {
                (near, far) = (far, near);
            }
            if Braid::suits(graph, [near, far], self.least_braided) {
                let mut lists = if near.lane < far.lane { [near, far] } else { [far, near] };
                if let Some((run, lens)) = self.braid(graph, lists, depth, meter)? {
                    self.pay(1, meter)?;
                    meter.push(&mut self.runs, (run, None))?;
                    lists = [0, 1].map(|side| graph.skip(lists[side], lens[side]));
                    [near, far] = lists;
                    continue;
                }
            }
            let pair = (depth > 0 || self.runs.len() - base >= FREE_TURNS).then_some((near, far));
            if let Some(&(_, list)) =
                pair.and_then(|pair| self.merged.find(self.hasher.hash_one(pair), |entry| entry.0 == pair))
            {
                break list;
            }
            self.pay(1, meter)?;

            let (near_node, far_node) = (graph.first(near), graph.first(far));
            let (run, near_len, far_len) = if (near.lane, near.end) == (far.lane, far.end) {
                let len = near.run_len().min(far.run_len());
                (near.prefix(len), len, len)
            } else if near_node.key < far_node.key {
                let len = self.lead(graph, near, far, meter)?;
                (near.prefix(len), len, 0)
            } else {
                (self.merge_heads(graph, near, far, depth, meter)?, 1, 1)
            };
            meter.push(&mut self.runs, (run, pair))?;
            (near, far) = (graph.skip(near, near_len), graph.skip(far, far_len));
        };
        for (run, pair) in self.runs.drain(base..).rev() {
            rest = graph.prepend(run, rest, meter)?;
            if let Some(pair) = pair {
                let hash = |entry: &(Pair, List)| self.hasher.hash_one(entry.0);
                meter.reserve_entry(&mut self.merged, hash)?;
                self.merged.insert_unique(self.hasher.hash_one(pair), (pair, rest), hash);
            }
        }
        Ok(rest)
    }

    /// As [`Braid::take`], from the braid of the lanes of `runs`.
    #[inline(never)]
    fn braid(
        &mut self,
        graph: &mut Graph,
        runs: [List; 2],
        depth: usize,
        meter: &mut Meter,
    ) -> Metered<Option<(List, [usize; 2])>> {
        meter.spend(8 + self.braids.len() / 4)?;
        let sources = runs.map(|run| run.lane);
        let known = self.braids.iter().position(|braid| braid.sources == sources);
        let mut braid = known.map_or_else(|| Braid::new(sources), |known| self.braids.swap_remove(known));
        let taken = braid.take(graph, runs, meter, |graph, children, meter| {
            self.pay(1, meter)?;
            self.unite_children(graph, children, depth, meter)
        })?;
        meter.push(&mut self.braids, braid)?;
        Ok(taken)
    }

    /// How many nodes before the tail of `near` come before all of `far`.
    fn lead(&mut self, graph: &Graph, near: List, far: List, meter: &mut Meter) -> Metered<usize> {
        if near.lane == far.lane && (near.start + 1..near.end).contains(&far.end) {
            return Ok((near.end - far.end) as usize);
        }
        let bound = graph.first(far).key;
        let leads = |index: usize| graph.key(near.lane, near.end - 1 - index as u32) < bound;
        if leads(near.run_len() - 1) {
            return Ok(near.run_len());
        }
        let mut reach = 1;
        while reach < near.run_len() && leads(reach) {
            reach *= 2;
        }
        self.pay(reach.ilog2().into(), meter)?;
        let (mut leading, mut trailing) = (reach / 2, reach.min(near.run_len() - 1));
        while trailing - leading > 1 {
            let middle = leading.midpoint(trailing);
            *if leads(middle) { &mut leading } else { &mut trailing } = middle;
        }
        Ok(trailing)
    }

    /// One node for the first nodes of two lists, which have the same key.
    fn merge_heads(
        &mut self,
        graph: &mut Graph,
        left: List,
        right: List,
        depth: usize,
        meter: &mut Meter,
    ) -> Metered<List> {
        let children = [left, right].map(|list| graph.first(list).children);
        let both = self.unite_children(graph, children, depth, meter)?;
        match children.iter().position(|&link| link == both) {
            Some(same) => Ok([left, right][same].prefix(1)),
            None => graph.add_node(UNION_LANE, graph.first(left).key, both, meter),
        }
    }

    /// One of `links` itself, if it holds the other.
    fn unite_children(
        &mut self,
        graph: &mut Graph,
        links: [Link; 2],
        depth: usize,
        meter: &mut Meter,
    ) -> Metered<Link> {
        if links[0] == links[1] {
            return Ok(links[0]);
        }
        if depth == MAX_DEPTH {
            return Err(Stop::OverBudget);
        }
        let lists = links.map(|link| graph.list(link));
        let both = self.merge(graph, lists[0], lists[1], depth + 1, meter)?;
        match lists.iter().position(|&list| list == both) {
            Some(same) => Ok(links[same]),
            None => graph.link(both, meter),
        }
    }

    fn pay(&mut self, turns: u64, meter: &mut Meter) -> Metered {
        self.credit = self.credit.checked_sub(turns).ok_or(Stop::OverBudget)?;
        meter.spend(4 * turns as usize)
    }
}

/// The union, if it takes no new node or cell.
#[inline]
pub(super) fn join(graph: &Graph, left: List, right: List) -> Option<List> {
    if left.lane != right.lane {
        return if left.is_empty() { Some(right) } else { right.is_empty().then_some(left) };
    }
    let (near, far) = if left.end >= right.end { (left, right) } else { (right, left) };
    if near.tail == NO_CELL && near.start >= far.start {
        // Each run is in order, so two that share a node are in order together.
        let meets = near.start < far.end
            || near.start == far.end
                && (near.is_empty() || graph.key(near.lane, near.start) < graph.key(far.lane, far.end - 1));
        return meets.then_some(List { end: near.end, ..far });
    }
    let contains =
        near.start <= far.start && far.tail == NO_CELL || (near.start, near.tail) == (far.start, far.tail);
    contains.then_some(near)
}
