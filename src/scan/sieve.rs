//! Decides which extents a [`Selection`] keeps. An *extent* runs from a mapping's first marker to its last.
//!
//! Every selection keeps at most one extent for each start: its longest or its shortest. So an index first trims each
//! start to that extent, and the sieve then takes the starts in order. Both forms and the backtracker share the sieve.

use crate::options::Selection;
use crate::util::{Meter, Metered};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sieve {
    pub selection: Selection,
    /// The end of the last extent that was kept, if that bears on later ones.
    reach: Option<u64>,
}

impl Sieve {
    pub fn new(selection: Selection) -> Self {
        Self { selection, reach: None }
    }

    /// No extent stays that starts before this offset.
    pub(super) fn next_start(&self) -> u64 {
        self.reach.filter(|_| self.selection == Selection::Disjoint).unwrap_or(0)
    }

    /// Adjusts the offsets to an input whose first `bytes` have been dropped.
    pub(super) fn drop_front(&mut self, bytes: u64) {
        self.reach = self.reach.and_then(|reach| reach.checked_sub(bytes));
    }

    /// Of the candidate extents numbered `0..count`, sets `kept` to the numbers that stay and start before `decided`.
    /// The starts must ascend. If the selection [looks ahead](Selection::looks_ahead), every extent inside one that
    /// starts before `decided` must be a candidate too.
    #[inline(always)]
    pub fn sift(
        &mut self,
        count: usize,
        (start_of, end_of): (impl Fn(usize) -> u64, impl Fn(usize) -> u64),
        decided: u64,
        kept: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered {
        meter.lengthen(kept, count, 0)?;

        let (slots, is_longest) = (&mut kept[..count], self.selection.prefers_longest());
        let (mut next, mut len) = (0, 0);
        while next < count && (start_of(next) < decided || self.selection.looks_ahead()) {
            // The candidates of one start that have its best end go after the `earlier` ones.
            let (start, mut end, earlier) = (start_of(next), end_of(next), len);
            (slots[len], len, next) = (next as u32, len + 1, next + 1);
            while next < count && start_of(next) == start {
                let other = end_of(next);
                if other != end && (other > end) == is_longest {
                    (end, len) = (other, earlier);
                }
                (slots[len], len, next) = (next as u32, len + usize::from(other == end), next + 1);
            }
            meter.spend(1)?;
            match (self.selection, self.reach) {
                (Selection::Longest | Selection::Shortest, _) => {}
                (Selection::Maximal, Some(reach)) if end <= reach => len = earlier,
                (Selection::Disjoint, Some(reach)) if end <= reach || start < reach => len = earlier,
                (Selection::Maximal | Selection::Disjoint, _) => self.reach = Some(end),
                // The ends of the kept extents ascend, so the extents that contain this one come last.
                (Selection::Minimal, _) => {
                    let mut others = earlier;
                    while others > 0 && end_of(slots[others - 1] as usize) >= end {
                        others -= 1;
                        meter.spend(1)?;
                    }
                    if others < earlier {
                        slots.copy_within(earlier..len, others);
                        len -= earlier - others;
                    }
                }
            }
        }
        let len = slots[..len].partition_point(|&number| start_of(number as usize) < decided);
        kept.truncate(len);
        Ok(())
    }
}
