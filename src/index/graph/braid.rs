//! Two lanes merged once into a third, so that the union of a range of each is a range of that.
//!
//! Where a run has two gaps to choose from, each entry unites two windows of exits that interleave.
//! Merging them anew would cost the windows' width each time. A braid merges each node once, when it
//! is first needed, and so serves windows anywhere in the lanes.

use super::{Graph, Lane, Link, List, NO_CELL};
use crate::util::{Meter, Metered};

/// An index in each of the two lanes.
type Point = [u32; 2];

#[derive(Debug)]
pub(super) struct Braid {
    pub sources: [u32; 2],
    /// Taken when it first grows.
    lane: Option<Lane>,
    /// The index in `lane` of the node after the first point.
    first: u32,
    /// How far each source had been read before each node, and after the last. The nodes between two
    /// points are the union of the sources between them.
    points: Vec<Point>,
    /// The turns that merges have taken without it, which it may spend on catching up.
    savings: usize,
}

impl Braid {
    pub fn new(sources: [u32; 2]) -> Self {
        Self { sources, lane: None, first: 0, points: Vec::new(), savings: 0 }
    }

    pub fn free(self, meter: &mut Meter) {
        meter.free(self.points);
    }

    /// Whether a braid may pay for these runs: they are long and interleave, and their lanes hold
    /// nothing between them and what came before, so that later windows can go on from here.
    pub fn suits(graph: &Graph, runs: [List; 2], least: usize) -> bool {
        if runs[0].lane == runs[1].lane || runs.iter().any(|run| run.run_len() < least) {
            return false;
        }
        let heads = runs.map(|run| graph.first(run).key);
        let (earliest, latest) = (heads[0].min(heads[1]), heads[0].max(heads[1]));
        runs.iter().zip(heads).all(|(run, head)| {
            // A lane that ends here may yet get nodes up to this head.
            let is_last = run.end == graph.lane_len(run.lane);
            graph.key(run.lane, run.start + least as u32 / 2) >= latest
                && if is_last { head == earliest } else { graph.key(run.lane, run.end) < earliest }
        })
    }

    /// The start of the union of `runs`, up to where one ends, and the nodes of each that it stands for.
    /// `unite` is told of each new node, and gives its children from those of the two sources.
    pub fn take(
        &mut self,
        graph: &mut Graph,
        runs: [List; 2],
        meter: &mut Meter,
        unite: impl FnMut(&mut Graph, [Link; 2], &mut Meter) -> Metered<Link>,
    ) -> Metered<Option<(List, [usize; 2])>> {
        let (bottom, top) = (runs.map(|run| run.start), runs.map(|run| run.end));
        let last = self.points.last().copied().unwrap_or_default();
        if top[0] >= last[0] && top[1] >= last[1] {
            self.savings += 1;
            let distance = (top[0] - last[0]) as usize + (top[1] - last[1]) as usize;
            if distance > self.savings + 2 * runs[0].run_len().min(runs[1].run_len()) {
                return Ok(None);
            }
            self.savings = self.savings.saturating_sub(distance);
            self.extend(graph, last, top, meter, unite)?;
        }
        let Some(lane) = self.lane else { return Ok(None) };
        let end = self.points.partition_point(|point| *point < top);
        if end == 0 || self.points.get(end) != Some(&top) {
            return Ok(None);
        }
        let has_ended = |point: &Point| point[0] <= bottom[0] || point[1] <= bottom[1];
        let start = self.points[..end].partition_point(has_ended).saturating_sub(1);
        let [start_index, end_index] = [start, end].map(|point| self.first + point as u32);
        let run = List { lane: lane.into(), start: start_index, end: end_index, tail: NO_CELL };
        // What is left of a run may date from before the braid started again, and be in no order with it.
        let rest = self.points[start];
        let comes_later = |side: usize| {
            rest[side] == bottom[side]
                || graph.key(self.sources[side], rest[side] - 1) > graph.key(run.lane, run.start)
        };
        Ok((0..2).all(comes_later).then(|| (run, [0, 1].map(|side| (top[side] - rest[side]) as usize))))
    }

    fn extend(
        &mut self,
        graph: &mut Graph,
        mut at: Point,
        top: Point,
        meter: &mut Meter,
        mut unite: impl FnMut(&mut Graph, [Link; 2], &mut Meter) -> Metered<Link>,
    ) -> Metered {
        if self.lane.is_none() {
            self.lane = graph.add_lane(self.sources.iter().all(|lane| lane & 1 == 1), meter)?;
        }
        let Some(lane) = self.lane else { return Ok(()) };
        loop {
            let next =
                [0, 1].map(|side| (at[side] < top[side]).then(|| graph.node(self.sources[side], at[side])));
            let Some(latest) = next.into_iter().flatten().max_by_key(|node| node.key) else { return Ok(()) };
            // A lane is in order only within each run. Where it is not, the braid starts again.
            let len = graph.lane_len(lane.into());
            if len == 0 || graph.key(lane.into(), len - 1) <= latest.key {
                self.points.clear();
                meter.push(&mut self.points, at)?;
                self.first = len;
            }
            let taken = next.map(|node| node.filter(|node| node.key == latest.key));
            let children = unite(graph, taken.map(|node| node.unwrap_or(latest).children), meter)?;
            graph.add_node(lane, latest.key, children, meter)?;
            at = [0, 1].map(|side| at[side] + u32::from(taken[side].is_some()));
            meter.push(&mut self.points, at)?;
        }
    }
}
