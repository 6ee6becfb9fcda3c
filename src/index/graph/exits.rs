//! The live exits of a gap since it was last empty.
//!
//! They lie in a [`Window`] for each remainder of the time by the stride. A window is cheap while its
//! exits are neighbours, so the gap deals them into *parts*, by their lane and so that each part is in
//! order. A part has windows of its own, and an entry unites the parts.

use super::union::{CREDIT, Merger};
use super::window::{Fit, Window};
use super::{Graph, Layout, List, NO_CELL};
use crate::automaton::machine::Gap;
use crate::util::{Meter, Metered};

/// The last part takes whatever has none of its own.
const MAX_PARTS: usize = 8;
/// An exit of more runs than this is not taken apart.
const MAX_RUNS: usize = 8;

#[derive(Debug)]
pub(super) struct GapExits {
    gap: Gap,

    /// By part, and then by remainder.
    windows: Vec<Window>,
    /// The lane of each part in use.
    sources: [u32; MAX_PARTS],
    parts: usize,
    /// The parts whose windows have lanes in the present graph.
    parts_with_lanes: usize,
}

impl GapExits {
    pub fn new(gap: Gap, number: usize, layout: &Layout) -> Self {
        let windows =
            (0..gap.stride as usize).map(|remainder| Window::new(layout.gap_lane(number, remainder)));

        Self { gap, windows: windows.collect(), sources: [0; MAX_PARTS], parts: 0, parts_with_lanes: 1 }
    }

    #[inline]
    pub fn is_used(&self) -> bool {
        self.parts > 0
    }

    #[inline]
    pub fn clear(&mut self) {
        self.windows[..self.parts * self.gap.stride as usize].iter_mut().for_each(Window::clear);
        self.parts = 0;
    }

    /// Must come between two graphs.
    pub fn forget_lanes(&mut self) {
        self.parts_with_lanes = 1;
    }

    #[inline]
    pub fn add(&mut self, graph: &mut Graph, time: u64, list: List, meter: &mut Meter) -> Metered {
        if self.parts == 0 {
            (self.sources[0], self.parts) = (list.lane, 1);
        }
        let window = &mut self.windows[self.gap.remainder(time)];
        match window.fit(graph, list).filter(|_| (list.lane, list.tail) == (self.sources[0], NO_CELL)) {
            Some(Fit::Follows) => window.push(time, list, true, meter),
            Some(Fit::IfCopied) => window.add(graph, time, list, meter),
            None => self.add_by_run(graph, time, list, meter),
        }
    }

    #[inline(never)]
    fn add_by_run(&mut self, graph: &mut Graph, time: u64, list: List, meter: &mut Meter) -> Metered {
        let (mut runs, mut len, mut rest) = ([list; MAX_RUNS], 0, list);
        while !rest.is_empty() && len < MAX_RUNS {
            runs[len] = rest.prefix(rest.run_len());
            (len, rest) = (len + 1, graph.cell(rest.tail));
        }
        let pieces = if rest.is_empty() { &runs[..len] } else { &[list] };
        for &piece in pieces.iter().rev() {
            let part = self.part_for(piece, time, graph, meter)?;
            self.windows[part * self.gap.stride as usize + self.gap.remainder(time)]
                .add(graph, time, piece, meter)?;
        }
        Ok(())
    }

    fn part_for(&mut self, piece: List, time: u64, graph: &mut Graph, meter: &mut Meter) -> Metered<usize> {
        let windows = self.windows[self.gap.remainder(time)..].iter().step_by(self.gap.stride as usize);
        let mut parts = self.sources[..self.parts].iter().zip(windows);
        let known =
            parts.position(|(&source, window)| source == piece.lane && window.fit(graph, piece).is_some());
        if known.is_some() || self.parts == MAX_PARTS {
            return Ok(known.unwrap_or(MAX_PARTS - 1));
        }
        if self.parts == self.parts_with_lanes {
            let stride = self.gap.stride as usize;
            for remainder in 0..stride {
                let shared = self.windows[remainder].own_lane;
                let own_lane = graph.add_lane(shared & 1 == 1, meter)?.unwrap_or(shared);
                match self.windows.get_mut(self.parts * stride + remainder) {
                    Some(window) => window.own_lane = own_lane,
                    None => self.windows.push(Window::new(own_lane)),
                }
            }
            self.parts_with_lanes += 1;
        }
        self.sources[self.parts] = piece.lane;
        self.parts += 1;
        Ok(self.parts - 1)
    }

    /// The ways to finish for a run that enters at `time`, which is before any earlier call's.
    #[inline]
    pub fn enter(
        &mut self,
        graph: &mut Graph,
        merger: &mut Merger,
        time: u64,
        meter: &mut Meter,
    ) -> Metered<List> {
        let (earliest, latest) = (time + self.gap.min, self.gap.max.map(|max| time + max));
        let (remainder, stride) = (self.gap.remainder(earliest), self.gap.stride as usize);
        let mut all = self.windows[remainder].between(graph, merger, earliest, latest, meter)?;
        for part in 1..self.parts {
            let more =
                self.windows[part * stride + remainder].between(graph, merger, earliest, latest, meter)?;
            merger.credit += CREDIT;
            all = merger.union(graph, all, more, meter)?;
        }
        Ok(all)
    }
}
