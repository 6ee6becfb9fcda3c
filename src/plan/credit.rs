//! The backtracker's credit: how many instructions it may run before a scan with sets of positions would be faster.

use super::costs::{self, WEIGHED, survival};
use super::net::{Label, Move, Net, Stage};
use super::program::Program;
use crate::util::Tuning;
use crate::vector::WORD;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BacktrackCredit {
    pub at_first: isize,
    pub for_each_start: isize,
    /// For each start that gives a mapping.
    pub for_each_match: isize,
    /// For each word of text that a run is the first to pass.
    pub for_each_word: isize,
}

impl BacktrackCredit {
    /// The credit for trying every position of a document of `len` bytes. `None` if it is long and not anchored.
    #[inline]
    pub fn for_document(program: &Program, len: usize, tuning: &Tuning) -> Option<Self> {
        let setup = costs::SEGMENT_SETUP + costs::MOVE_SETUP * program.longest_run.min(32);
        let at_first = ((setup + len.min(costs::SHORT_DOCUMENT) / 2) * tuning.backtrack_credit) as isize;
        (len <= costs::SHORT_DOCUMENT || program.starts.is_anchored)
            .then_some(Self { at_first, ..Self::default() })
    }

    /// The credit for a segment of `len` bytes with this many `starts`, or `None` if they are too many to try. `wide`
    /// is the share of its words that are not all ASCII, which a scan with sets would have to transcode.
    pub fn for_segment(
        program: &Program,
        net: &Net,
        [starts, len]: [usize; 2],
        wide: f32,
        tuning: &Tuning,
    ) -> Option<Self> {
        let words = len / WORD + 1;
        let moves = || net.moves.iter().take(WEIGHED).filter(|next| net.longest_read(next.label) > 0);
        // What a move costs for each word of dense sets, and for each word that a long run passes.
        let move_costs = |next: &Move| match next.label {
            Label::Step { .. } => (costs::DENSE_STEP, 0),
            Label::Repeat { repeat, .. } if net.conditions.test(repeat.body).is_none() => {
                (costs::DENSE_GROUP, costs::PASSED_GROUP)
            }
            _ => (costs::DENSE_REPEAT, costs::PASSED_REPEAT),
        };
        let dense: f32 =
            moves().map(|next| survival(net.place(next.source).steps) * move_costs(next).0).sum();
        let dense = (dense + wide * costs::TRANSCODING) * words as f32 / starts.max(1) as f32;
        let sparse = costs::SPARSE_RUNS * program.longest_run as f32
            + wide * costs::TRANSCODING * words as f32 / starts.max(1) as f32;
        let passing = |next: &Move| {
            if net.is_on_cycle(next) { costs::PASSED_CYCLE } else { move_costs(next).1 }
        };
        let places = net.places.iter().take(WEIGHED);
        let forks = places.filter(|place| place.stage == Stage::Between && place.moves.len() > 1).count();
        let linking =
            costs::MARKER * program.width as f32 + costs::FORK * forks.min(costs::COSTLY_FORKS) as f32;
        let [each, matching] =
            [dense.min(sparse), linking].map(|credit| tuning.backtrack_credit as f32 * credit);
        let advanced = starts.clamp(8, costs::ADVANCED_STARTS) + starts.min(words) / 16;
        (each + matching >= program.longest_run.min(8) as f32).then(|| Self {
            at_first: ((each + matching) * advanced as f32) as isize,
            for_each_start: each.ceil() as isize,
            for_each_match: matching as isize,
            for_each_word: moves().map(passing).max().unwrap_or(0) * tuning.backtrack_credit as isize,
        })
    }
}
