//! Every cost that a choice of method rests on.
//!
//! Times are in nanoseconds, and were measured with AVX2. Unless it says otherwise, a cost is for one
//! *word* of text, which is 64 letters. Costs change only the speed, never the mappings.

use std::ops::Range;

use super::Program;
use super::net::{ConditionId, Label, Move, Net, Stage};
use crate::syntax::Repeat;
use crate::util::Tuning;

/// Running one move over a word in which runs are alive.
pub(super) const MOVE: f32 = 2.0;
/// A move before a clue is run three times: back from the clue, forward, and back again.
pub(super) const PASSES_BEFORE_CLUE: f32 = 3.0;
/// A move on a cycle costs this many others, and a run stays on a cycle for about this many letters.
pub(super) const CYCLE_MOVES: f32 = 10.0;
pub(super) const CYCLE_LETTERS: f32 = 32.0;
/// Trying a list of words costs this many other moves.
pub(super) const WORDS_MOVES: f32 = 10.0;
/// The letters that one tick of a repeat stands for.
pub(super) const TICK_LETTERS: f32 = 6.0;

/// One clue's share of a search.
pub(super) const CLUE: f32 = 0.6;
/// The search for all the words of a list, which are hashed.
pub(super) const WORD_CLUES: f32 = 12.0;
/// If words may start at this many of 64 positions, it is faster to test the prefixes at all of them.
pub(crate) const CROWDED_STARTS: u32 = 24;
/// A clue that stands in more than this share of the words is not worth a search.
pub(super) const COMMON_CLUE: f32 = 0.6;
/// A clue that stands at fewer than this share of the positions is made no longer.
pub(super) const RARE_CLUE: f32 = 1e-7;
/// A clue that stands at more than this share of the positions is made longer, even past a repeat.
pub(super) const WEAK_CLUE: f32 = 1e-4;
/// A condition that holds at more than this share of the positions is left out of a clue.
pub(super) const COMMON_CONDITION: f32 = 0.8;

/// Comparing the letters at one offset with one byte, and with a table for each of eight clues.
pub(super) const EXACT_PROBE: f32 = 0.4;
pub(super) const BUCKET_PROBE: f32 = 1.1;
/// In choosing whether to add a probe, the earlier ones are taken to pass at least this share of the positions, as a
/// letter that the sample lacks may be common later.
pub(super) const PROBED_RATE: f32 = 0.004;
/// Checking a position that probes have passed, and the share of that for each of their clues.
pub(super) const CHECK: f32 = 10.0;
pub(super) const CLUE_CHECK: f32 = 0.6;
/// Hashing the letters at one position, and looking up a hash that is in the table.
pub(super) const GRAM: f32 = 0.9;
pub(super) const GRAM_HIT: f32 = 15.0;
/// Letters go together in words, so a few of them are expected at the product of their rates to this power.
pub(super) const DEPENDENCE: f32 = 0.8;
/// In wide text, up to this many clues are found faster by their bytes than by working out all codes.
pub(super) const SPELT_CLUES: usize = 8;

/// Working out the codes of wide text, for a search that cannot do without.
pub(super) const CODING: f32 = 10.0;
/// A search of the bytes that costs more than this has too many hits for the backtracker.
pub(super) const BYTE_SEARCH: f32 = 30.0;

/// A net of more moves than this is run from its start, with no clues.
pub(super) const PLANNED_MOVES: usize = 50_000;
/// That would try each branch of a wide union everywhere, so a net may also have this many moves for each branch.
pub(super) const PLANNED_BRANCH_MOVES: usize = 16;
/// Planning takes about as long as scanning this many bytes, and this many more for each move.
const PLAN_BYTES: usize = 16 << 10;
const PLAN_BYTES_PER_MOVE: usize = 1 << 10;
/// A plan is renewed after this many units of work for each of those bytes, or up to 16 times as many later in a
/// document. So a plan that does badly on the text is soon made again, and planning stays a small share of the time.
const PLAN_LIFE: u64 = 16;

/// Short segments stay in the cache, but each costs some time for every move. These bytes balance the two.
const SEGMENT_BYTES: usize = 96 << 10;
const SEGMENT_BYTES_PER_MOVE: usize = 1 << 10;
/// An overlap is scanned several times, so a segment may also grow to this many times that.
const SEGMENT_OVERLAPS: usize = 24;
/// A segment grows while its sets take less than this many bytes, and shrinks at four times as many.
const SEGMENT_MEMORY: usize = 1 << 20;

/// The share of the words that hold a hit or lie up to `letters` before one, for hits at `rate`.
pub(super) fn share_of_words(rate: f32, letters: f32) -> f32 {
    1.0 - (-rate * (64.0 + letters)).exp()
}

/// The share of its cost that a move is expected to have after so many `steps`, each of which ends some runs. So in
/// `GG(?:A|CT){5,50}CC` few runs from `GG` get to the last copies, while a run back from `CC` enters all of them at once.
pub(super) fn survival(steps: u32) -> f32 {
    const SURE_STEPS: f32 = 8.0;
    (SURE_STEPS / (steps as f32).max(SURE_STEPS)).powi(2)
}

/// Whether a document of at least `len` bytes repays a plan of its own, if the last has done the `work` in that range.
pub(crate) fn is_worth_a_plan(net: &Net, len: usize, work: Option<Range<u64>>, tuning: &Tuning) -> bool {
    let words: usize = net.word_lists.iter().map(|list| list.spellings.len()).sum();
    let cost = PLAN_BYTES + PLAN_BYTES_PER_MOVE * (net.moves.len() + words);
    let life = PLAN_LIFE * cost as u64;
    if tuning.always_plans {
        return work.is_none_or(|work| work.end / 2 >= work.start);
    }
    len >= cost
        && work
            .is_none_or(|work| work.end - work.start >= work.start.saturating_mul(3).clamp(life, 16 * life))
}

/// Whether a condition that has been asked about `asked` of a segment's `words` is best worked out for
/// all of them at once. That is faster for each word, the more so for one with parts or one that `spares_codes`.
#[inline]
pub(crate) fn is_worth_a_column(asked: usize, words: usize, is_letter: bool, spares_codes: bool) -> bool {
    let speedup = if spares_codes {
        10
    } else if is_letter {
        2
    } else {
        5
    };
    asked >= 8 && asked >= words / speedup
}

/// Whether so many `runs` in so many `words` cross a repeat with a stride faster all at once than one by one.
/// One run costs as much as doubling the leaps of eight words.
#[inline]
pub(crate) fn is_worth_leaps(repeat: Repeat<ConditionId>, runs: usize, words: usize) -> bool {
    let doublings = repeat.max.map(|max| (max / u64::from(repeat.stride) + 1).ilog2() as usize + 1);
    doublings.is_some_and(|doublings| 8 * runs >= words * doublings)
}

/// The bytes for the segment after one of `len` bytes, whose sets took `memory` and which it overlaps by `overlap`.
pub(crate) fn next_segment_len(
    net: &Net,
    [len, overlap]: [usize; 2],
    memory: usize,
    limit: usize,
    tuning: &Tuning,
) -> usize {
    let allowed = SEGMENT_MEMORY.min(limit / 64);
    let len = if memory < allowed {
        4 * len
    } else if memory > 4 * allowed {
        len / 2
    } else {
        len
    };
    let longest = (SEGMENT_BYTES + SEGMENT_BYTES_PER_MOVE * net.moves.len())
        .max(overlap.saturating_mul(SEGMENT_OVERLAPS))
        .min(tuning.longest_segment);
    // A stream holds the segment's text, which counts against the limit too.
    len.min(limit / 16).clamp(tuning.first_segment.min(1 << 10), longest)
}

/// A program has at most this many instructions.
pub(super) const PROGRAM_LEN: usize = 2048;
/// A short document is checked for a byte that every match has, if at most this share of text is that byte.
pub(super) const RARE_BYTE: f32 = 0.1;

/// What text the backtracker is tried on, as how many times as much the sets would cost there.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TextKind {
    Plain = 1,
    /// Its letters have been numbered already.
    Wide = 2,
    WideBytes = 4,
}

/// The instructions that the backtracker may take before sets of positions would have been faster.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BacktrackCredit {
    pub at_first: isize,
    pub for_each_start: isize,
    /// For each start that gives a mapping.
    pub for_each_match: isize,
}

impl BacktrackCredit {
    /// Setting up a segment takes as long as this many instructions, and this many more for each move.
    const SEGMENT: usize = 400;
    const SEGMENT_MOVE: usize = 25;
    /// A longer document is searched for clues first.
    pub const SHORT_DOCUMENT: usize = 2 << 10;
    const ADVANCED_STARTS: usize = 32;
    /// With sparse sets, a start costs as much as this many runs of the backtracker.
    const SPARSE_RUNS: f32 = 3.0;
    /// With dense sets, a step costs as much as this many instructions for each word, a repeat of one class this
    /// many, and a repeat of a group this many.
    const DENSE_STEP: f32 = 0.15;
    const DENSE_REPEAT: f32 = 0.55;
    const DENSE_GROUP: f32 = 3.0;
    /// In linking a match, a marker costs this many, and a place where runs fork between markers this many.
    const MARKER: f32 = 0.5;
    const FORK: f32 = 2.5;
    /// Further forks cost little, as their branches mostly come to the same lists.
    const COSTLY_FORKS: usize = 4;
    /// Going back to a choice is seldom predicted by the processor, and so costs this many instructions.
    pub const TURNING_BACK: isize = 2;
    /// Runs that may read more letters than this before their first marker may be carried from one segment to
    /// the next, which only sets can do.
    pub const LEAD: u32 = 64;

    /// For trying every position of a document of `len` bytes, if it is short enough for that.
    #[inline]
    pub fn for_document(program: &Program, len: usize, tuning: &Tuning) -> Option<isize> {
        let credit = Self::SEGMENT
            + Self::SEGMENT_MOVE * program.longest_run.min(32)
            + len.min(Self::SHORT_DOCUMENT) / 2;
        ((len <= Self::SHORT_DOCUMENT || program.starts.is_anchored) && tuning.backtracks_documents)
            .then_some((credit * tuning.backtrack_credit) as isize)
    }

    /// For so many `starts` in a segment of `len` bytes, if that is worth trying.
    pub fn for_segment(
        program: &Program,
        net: &Net,
        starts: usize,
        len: usize,
        text: TextKind,
        tuning: &Tuning,
    ) -> Option<Self> {
        let words = (len / 64 + 1) * text as usize;
        let move_cost = |next: &Move| match next.label {
            _ if net.longest_read(next.label) == 0 => 0.0,
            Label::Step { .. } => Self::DENSE_STEP,
            Label::Repeat { repeat, .. } if net.conditions.test(repeat.body).is_none() => Self::DENSE_GROUP,
            _ => Self::DENSE_REPEAT,
        };
        let moves: f32 = net
            .moves
            .iter()
            .take(64)
            .map(|next| survival(net.place(next.source).steps) * move_cost(next))
            .sum();
        let forks = net
            .places
            .iter()
            .take(64)
            .filter(|place| place.stage == Stage::Between && place.moves.len() > 1)
            .count();
        let dense = moves * words as f32 / starts.max(1) as f32;
        let sparse = Self::SPARSE_RUNS * (program.longest_run * text as usize) as f32;
        let linking = Self::MARKER * program.width as f32 + Self::FORK * forks.min(Self::COSTLY_FORKS) as f32;
        let [each, matching] =
            [dense.min(sparse), linking].map(|credit| tuning.backtrack_credit as f32 * credit);
        // The first few starts are paid for in advance, as one costly start says little about the others.
        let advanced = starts.clamp(8, Self::ADVANCED_STARTS) + starts.min(words) / 16;
        let at_first = ((each + matching) * advanced as f32) as isize;
        let credit =
            Self { at_first, for_each_start: each.ceil() as isize, for_each_match: matching as isize };
        (each + matching >= program.longest_run.min(8) as f32).then_some(credit)
    }
}
