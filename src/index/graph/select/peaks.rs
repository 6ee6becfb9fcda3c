//! Finds the best end in any range of a lane in constant time.
//!
//! The lane is cut into blocks. A table holds the best of every 1, 2, 4 … blocks from each block on, so any range of
//! blocks is covered by two entries, and the few nodes beyond them are looked at one by one. A lane has fewer than 2^32
//! nodes, so the table has at most two entries for each node.

use std::ops::Range;

use super::{Ends, Graph, Selector};
use crate::util::{Meter, Metered};

const BLOCK: u32 = 16;

/// The best end among some nodes, and the ranks of the first and the last that have it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Peak {
    pub end: u64,
    pub first: u32,
    pub last: u32,
}

/// The table of one lane. Like the lane's ends, it is filled from the back.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peaks {
    /// Where it starts in [`Selector::peaks`]. It has a row of `blocks` entries for each power of two.
    offset: usize,
    blocks: u32,
    filled_from: u32,
}

impl Peaks {
    fn index(self, power: u32, block: u32) -> usize {
        self.offset + power as usize * self.blocks as usize + block as usize
    }
}

impl Selector {
    /// The peak of `ranks` in the lane `owner`. The ends must be known from the first of `ranks` to the end of the
    /// lane.
    #[inline(never)]
    pub(super) fn find_peak(
        &mut self,
        owner: usize,
        ranks: Range<u32>,
        graph: &Graph,
        meter: &mut Meter,
    ) -> Metered<Peak> {
        let (ends, blocks) = (self.ends_of(owner, graph), ranks.start.div_ceil(BLOCK)..ranks.end / BLOCK);
        meter.spend(ranks.len().min(2 * BLOCK as usize) / 2)?;
        if blocks.len() < 2 {
            return Ok(self.scan(ends, ranks, graph));
        }
        let table = self.fill_table(owner, blocks.start, graph, meter)?;
        let power = blocks.len().ilog2();
        let inner =
            [blocks.start, blocks.end - (1 << power)].map(|block| self.peaks[table.index(power, block)]);
        // Each edge takes in one node of the blocks, so that it is not empty.
        let edges = [ranks.start..BLOCK * blocks.start + 1, BLOCK * blocks.end - 1..ranks.end];
        let [before, after] = edges.map(|edge| self.scan(ends, edge, graph));
        Ok(self.better(self.better(before, inner[0]), self.better(inner[1], after)))
    }

    fn fill_table(&mut self, owner: usize, from: u32, graph: &Graph, meter: &mut Meter) -> Metered<Peaks> {
        let (ends, blocks) = (self.ends_of(owner, graph), graph.lanes[self.before.lanes + owner].len / BLOCK);
        let empty = Peaks { offset: self.peaks.len(), blocks, filled_from: blocks };
        let mut table = self.lanes[owner].peaks.unwrap_or(empty);
        meter.lengthen(&mut self.peaks, table.index(blocks.ilog2() + 1, 0), Peak::default())?;
        for block in (from..table.filled_from).rev() {
            self.peaks[table.index(0, block)] = self.scan(ends, BLOCK * block..BLOCK * (block + 1), graph);
            for power in 0..(blocks - block).ilog2() {
                let [near, far] =
                    [block, block + (1 << power)].map(|block| self.peaks[table.index(power, block)]);
                self.peaks[table.index(power + 1, block)] = self.better(near, far);
            }
            meter.spend(BLOCK as usize)?;
        }
        table.filled_from = table.filled_from.min(from);
        self.lanes[owner].peaks = Some(table);
        Ok(table)
    }

    fn scan(&self, ends: Ends, ranks: Range<u32>, graph: &Graph) -> Peak {
        let peaks = ranks.map(|rank| Peak { end: self.end(ends, rank, graph), first: rank, last: rank });
        peaks.reduce(|left, right| self.better(left, right)).unwrap_or_default()
    }

    #[inline(always)]
    fn better(&self, left: Peak, right: Peak) -> Peak {
        if left.end == right.end {
            Peak { first: left.first.min(right.first), last: left.last.max(right.last), ..left }
        } else if (left.end > right.end) == self.is_longest {
            left
        } else {
            right
        }
    }
}
