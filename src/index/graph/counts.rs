//! How many mappings lie under each node, for counting and for finding the n-th.

use std::ops::Range;

use super::{Children, Graph, List};
use crate::util::{Meter, Metered, capacity_bytes};

/// A node with more mappings than a `u64` can number counts as this, so that no sum overflows.
const TOO_MANY: u128 = 1 << 64;
/// The most lists that are counted between two calls of the meter.
const AT_ONCE: usize = 1 << 10;

#[derive(Debug)]
pub(crate) struct Counts {
    /// For each of the graph's lists, the mappings under its node and under the later ones of its lane.
    sums: Vec<u128>,
    /// For each piece of the root, the mappings under it and the pieces before it.
    root_sums: Vec<u128>,
}

/// The lists of a range of nodes, as indexes of the graph's lists.
#[derive(Clone, Copy)]
struct Stretch {
    start: usize,
    end: usize,
    /// Where the lists of the lane end.
    lane_end: usize,
}

/// The lists under the nodes of `piece`, past any aligned lanes. `None` if each node stands for one mapping.
#[inline(always)]
fn stretch(graph: &Graph, piece: List) -> Option<Stretch> {
    let lane = graph.lane(piece.lane)?;
    let Children::Listed(first) = lane.last_children else { return None };
    let [start, end, lane_end] = [piece.start, piece.end, lane.len].map(|rank| first + rank as usize);
    Some(Stretch { start, end, lane_end })
}

impl Counts {
    pub fn new(graph: &Graph, meter: &mut Meter) -> Metered<Self> {
        let mut counts = Self { sums: Vec::new(), root_sums: Vec::new() };
        // Every node has a mapping, so a sum of 0 is one that is not known yet.
        meter.lengthen(&mut counts.sums, graph.lists.len(), 0)?;
        // For each lane under way, the next list to count and the last that is needed. Children come after
        // their parent, so a lane never waits for itself and the stack is no deeper than there are lanes.
        let mut needs: Vec<(usize, Stretch)> = Vec::new();
        let (mut done, mut total) = (0, 0);
        for root in graph.pieces(&graph.root) {
            while let Some((index, need)) = needs.pop().or_else(|| counts.missing(graph, *root)) {
                let children = graph.pieces(&graph.lists[index]);
                if let Some(earlier) = children.iter().find_map(|&piece| counts.missing(graph, piece)) {
                    meter.extend(&mut needs, &[(index, need), earlier])?;
                    continue;
                }
                let later = counts.sum(index + 1, need);
                counts.sums[index] = later
                    + children.iter().map(|&piece| counts.of_piece(graph, piece)).sum::<u128>().min(TOO_MANY);
                let first = counts.go_on(graph, need.start.max(index.saturating_sub(AT_ONCE))..index);
                if first > need.start {
                    meter.push(&mut needs, (first - 1, need))?;
                }
                done += (index + 1 - first) as u64;
                meter.reach(done);
                meter.spend(2 * (index + 1 - first))?;
            }
            total += counts.of_piece(graph, *root);
            meter.push(&mut counts.root_sums, total)?;
        }
        Ok(counts)
    }

    /// The fast loop: counts the `lists` of one lane from the last backward, while they are counted ranges of one lane.
    /// The list after them must have its sum. Returns the earliest index that has a sum on return.
    #[inline(always)]
    fn go_on(&mut self, graph: &Graph, lists: Range<usize>) -> usize {
        let (mut first, mut sum) = (lists.end, self.sums[lists.end]);
        let Some(&model) = graph.lists[lists.clone()].last().filter(|list| !list.has_pieces()) else {
            return first;
        };
        let lane = stretch(graph, List { start: 0, ..model });
        for list in graph.lists[lists].iter().rev().take_while(|list| list.lane == model.lane) {
            sum += match lane {
                None => list.len() as u128,
                Some(lane) => match self.sums[lane.start + list.start as usize] {
                    0 => break,
                    from => (from - self.sum(lane.start + list.end as usize, lane)).min(TOO_MANY),
                },
            };
            first -= 1;
            self.sums[first] = sum;
        }
        first
    }

    /// The progress that [`new`](Self::new) reports goes up to this.
    pub fn work(graph: &Graph) -> u64 {
        graph.lists.len() as u64
    }

    /// If `piece` cannot be counted yet, the last list of its lane that has no sum.
    #[inline(always)]
    fn missing(&self, graph: &Graph, piece: List) -> Option<(usize, Stretch)> {
        let stretch = stretch(graph, piece).filter(|stretch| self.sums[stretch.start] == 0)?;
        // A lane is counted from its end, so the sums that are not known come first.
        let unknown = self.sums[stretch.start..stretch.lane_end].partition_point(|&sum| sum == 0);
        Some((stretch.start + unknown - 1, stretch))
    }

    #[inline(always)]
    fn sum(&self, index: usize, stretch: Stretch) -> u128 {
        if index < stretch.lane_end { self.sums[index] } else { 0 }
    }

    #[inline(always)]
    fn of_piece(&self, graph: &Graph, piece: List) -> u128 {
        stretch(graph, piece)
            .map_or(piece.len() as u128, |stretch| self.sums[stretch.start] - self.sum(stretch.end, stretch))
    }

    /// The number of mappings. It is exact if it fits a `u64`.
    pub fn total(&self) -> u128 {
        self.root_sums.last().copied().unwrap_or(0)
    }

    /// Finds the `n`-th mapping of `list`, which must exist. Returns the number of pieces before the mapping, the rest
    /// of its piece from its first node on, and its number among that node's mappings.
    pub fn find(&self, graph: &Graph, list: List, n: u64, meter: &mut Meter) -> Metered<(usize, List, u64)> {
        let (pieces, mut n) = (graph.pieces(&list), u128::from(n));
        let mut skipped = 0;
        if list == graph.root {
            skipped = self.root_sums.partition_point(|&sum| sum <= n);
            n -= skipped.checked_sub(1).map_or(0, |before| self.root_sums[before]);
        }
        while let Some(left) = n.checked_sub(self.of_piece(graph, pieces[skipped])) {
            (skipped, n) = (skipped + 1, left);
            meter.spend(1)?;
        }
        let piece = pieces[skipped];
        let Some(stretch) = stretch(graph, piece) else {
            return Ok((skipped, List { start: piece.start + n as u32, ..piece }, 0));
        };
        let sums = &self.sums[stretch.start..stretch.end];
        let passed = sums.partition_point(|&sum| sums[0] - sum <= n) - 1;
        meter.spend(sums.len().ilog2() as usize)?;
        let rest = List { start: piece.start + passed as u32, ..piece };
        Ok((skipped, rest, (n - (sums[0] - sums[passed])) as u64))
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.sums) + capacity_bytes(&self.root_sums)
    }
}
