//! How many mappings lie under each node, for counting and for finding the n-th.

use super::{Graph, List, NO_CELL};
use crate::util::{Meter, Metered, capacity_bytes};

/// A node with more mappings than a `u64` can number counts as this, so that no sum overflows.
const TOO_MANY: u128 = 1 << 64;

#[derive(Clone, Copy, Debug)]
struct CellCount {
    mappings: u128,
    /// The cells from this one to the end of its list.
    depth: u32,
    /// A later cell, placed as in a skew-binary list so that a search takes logarithmic time.
    jump: u32,
}

const PAST_THE_END: CellCount = CellCount { mappings: 0, depth: 0, jump: NO_CELL };

#[derive(Debug)]
pub(crate) struct Counts {
    /// For each lane of parents, the mappings under the nodes before each index.
    sums: Vec<Vec<u128>>,
    cells: Vec<CellCount>,
}

/// The counts that must be known before another can be: those of a lane's nodes below an index, or
/// of the cells below one.
#[derive(Clone, Copy)]
enum Need {
    Nodes(u32, u32),
    Cells(u32),
}

impl Counts {
    pub fn new(graph: &Graph, meter: &mut Meter) -> Metered<Self> {
        let mut counts = Self { sums: Vec::new(), cells: Vec::new() };
        meter.lengthen(&mut counts.sums, graph.lanes.len(), Vec::new())?;
        for (sums, words) in
            counts.sums.iter_mut().zip(&graph.lanes).step_by(2).filter(|(_, words)| !words.is_empty())
        {
            meter.reserve(sums, words.len() / 2 + 1)?;
            sums.push(0);
        }
        meter.reserve(&mut counts.cells, graph.cells.len())?;

        // Whatever a node or cell refers to was made before it, so no table waits for itself and
        // the stack is no deeper than there are lanes.
        let mut needs = Vec::new();
        let mut done = 0;
        while let Some(need) = needs.last().copied().or_else(|| counts.missing(graph.root)) {
            let next = match need {
                Need::Nodes(lane, end) if counts.sums[lane as usize].len() <= end as usize => {
                    graph.list(graph.node(lane, counts.sums[lane as usize].len() as u32 - 1).children)
                }
                Need::Cells(end) if counts.cells.len() < end as usize => graph.cells[counts.cells.len()],
                _ => {
                    needs.pop();
                    continue;
                }
            };
            if let Some(earlier) = counts.missing(next) {
                needs.push(earlier);
                continue;
            }
            let mappings = counts.total(next);
            match need {
                Need::Nodes(lane, _) => {
                    let sums = &mut counts.sums[lane as usize];
                    sums.push(sums[sums.len() - 1] + mappings.min(TOO_MANY));
                }
                Need::Cells(_) => counts.add_cell(mappings, next.tail),
            }
            done += 1;
            meter.reach(done);
            meter.spend(2)?;
        }
        Ok(counts)
    }

    /// The progress that [`new`](Self::new) reports runs up to this.
    pub fn work(graph: &Graph) -> u64 {
        (graph.lanes.iter().step_by(2).map(|words| words.len() / 2).sum::<usize>() + graph.cells.len()) as u64
    }

    fn missing(&self, list: List) -> Option<Need> {
        if !list.is_leaves() && self.sums[list.lane as usize].len() <= list.end as usize {
            return Some(Need::Nodes(list.lane, list.end));
        }
        (list.tail != NO_CELL && self.cells.len() <= list.tail as usize).then(|| Need::Cells(list.tail + 1))
    }

    fn add_cell(&mut self, mappings: u128, tail: u32) {
        let next = self.cell(tail);
        let jumped = self.cell(next.jump);
        let doubles = next.depth - jumped.depth == jumped.depth - self.cell(jumped.jump).depth;
        self.cells.push(CellCount {
            mappings,
            depth: next.depth + 1,
            jump: if doubles { jumped.jump } else { tail },
        });
    }

    fn cell(&self, cell: u32) -> CellCount {
        self.cells.get(cell as usize).copied().unwrap_or(PAST_THE_END)
    }

    /// The mappings under `list`. It is exact if it fits a `u64`.
    pub fn total(&self, list: List) -> u128 {
        let run = if list.is_leaves() {
            list.run_len() as u128
        } else {
            let sums = &self.sums[list.lane as usize];
            sums[list.end as usize] - sums[list.start as usize]
        };
        run + self.cell(list.tail).mappings
    }

    /// The suffix of `list` whose first node leads to its `n`-th mapping, which must exist, and that
    /// mapping's number under the node.
    pub fn find(&self, graph: &Graph, mut list: List, n: u64, meter: &mut Meter) -> Metered<(List, u64)> {
        let from_end = self.total(list) - u128::from(n);
        let holds = |cell: u32| self.cell(cell).mappings >= from_end;
        while holds(list.tail) {
            let mut cell = list.tail;
            while holds(self.cell(cell).jump) {
                cell = self.cell(cell).jump;
                meter.spend(1)?;
            }
            list = graph.cell(cell);
            meter.spend(1)?;
        }
        let from_run_end = from_end - self.cell(list.tail).mappings;
        if list.is_leaves() {
            return Ok((List { end: list.start + from_run_end as u32, ..list }, 0));
        }
        let sums = &self.sums[list.lane as usize][list.start as usize..=list.end as usize];
        let len = sums.partition_point(|&sum| sum - sums[0] < from_run_end);
        Ok((List { end: list.start + len as u32, ..list }, (sums[len] - sums[0] - from_run_end) as u64))
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.sums)
            + self.sums.iter().map(capacity_bytes).sum::<usize>()
            + capacity_bytes(&self.cells)
    }
}
