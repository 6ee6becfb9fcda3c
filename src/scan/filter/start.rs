//! Finds, a chunk at a time, the positions at which a run may start.

use std::ops::Range;

use super::cut::lightest_cut;
use super::reverse::Reverse;
use super::{Finder, Model};
use crate::automaton::machine::{Closure, START};
use crate::util::{Meter, Metered};

/// About the nanoseconds to sweep from one start.
const START_COST: f32 = 150.0;
/// About the nanoseconds a byte to sweep with no filter.
const UNFILTERED_COST: f32 = 15.0;
/// Nanoseconds a byte below which no other search is looked for.
const CHEAP: f32 = 0.1;
/// A filter gives up on a chunk in which more than one position in this many is a hit.
const DENSE: usize = 10;

#[derive(Debug)]
pub(in crate::scan) struct StartFilter {
    finder: Finder,
    /// Present if the finder looks for a place inside the match rather than for its start.
    reverse: Option<Reverse>,
    hits: Vec<usize>,
    /// About the nanoseconds a byte to find the starts and to sweep from them.
    pub cost: f32,
    /// The expected share of offsets that are hits.
    pub rate: f32,
}

impl StartFilter {
    pub fn new(model: &mut Model, closure: &mut Closure, cache: usize, eager: bool) -> Self {
        let mut finder = Finder::new(model, closure, &[START]);
        let (mut rate, probing) = finder.estimate(model);
        let mut cost = probing + rate * START_COST;
        let mut reverse = None;
        if (eager || rate * START_COST > CHEAP)
            && let Some(cut) = lightest_cut(model, closure, eager)
        {
            let mut inner = Finder::new(model, closure, &cut.states);
            let (inner_rate, probing) = inner.estimate(model);
            let inner_cost = probing + inner_rate * cut.hit_cost;
            if eager || 1.5 * inner_cost < cost {
                (finder, cost, rate) = (inner, inner_cost, inner_rate);
                reverse = Some(Reverse::new(&model.machine, cut.states, cache));
            }
        }
        Self { finder, reverse, hits: Vec::new(), cost: cost.min(UNFILTERED_COST), rate }
    }

    pub fn free(self, meter: &mut Meter) {
        meter.free(self.hits);
        if let Some(reverse) = self.reverse {
            reverse.free(meter);
        }
    }

    /// Whether `document` has no hit, and so no match.
    #[inline]
    pub fn rules_out(&mut self, model: &mut Model, document: &[u8]) -> bool {
        self.finder.reset();
        let mut from = 0;
        while from <= document.len() {
            let is_hit;
            (from, is_hit) = self.finder.next(model, document, from, usize::MAX);
            if is_hit {
                return from > document.len();
            }
        }
        true
    }

    /// Puts in `starts`, in ascending order, the offsets in `chunk` at which an accepting run may
    /// start. If `may_give_up`, it returns `false` where that costs more than it saves.
    pub fn find(
        &mut self,
        model: &mut Model,
        document: &[u8],
        chunk: Range<usize>,
        may_give_up: bool,
        starts: &mut Vec<usize>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let most = if may_give_up { 8 + chunk.len() / DENSE } else { usize::MAX };
        starts.clear();
        meter.reserve(starts, chunk.len() + 1)?;
        let Some(reverse) = &mut self.reverse else {
            return Ok(self.finder.collect(model, document, chunk, most, starts));
        };
        self.hits.clear();
        meter.reserve(&mut self.hits, chunk.len())?;
        if !self.finder.collect(model, document, chunk.clone(), most, &mut self.hits) {
            return Ok(false);
        }
        if self.hits.is_empty() && chunk.end > document.len() {
            return Ok(true);
        }
        let alphabet = &model.machine.alphabet;
        let is_done =
            reverse.find_starts(alphabet, document, chunk, &self.hits, most.max(64), starts, meter)?;
        starts.reverse();
        Ok(is_done && starts.len() <= most)
    }
}
