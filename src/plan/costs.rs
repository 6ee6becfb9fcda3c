//! The costs and thresholds that the choices of method rest on. They change only the speed, never the mappings.
//!
//! Times are in nanoseconds, and were measured with AVX2. Unless its comment says otherwise, a time is for one *word*
//! of text, which is 64 positions. *Work* is what the [meter](crate::util::Meter) counts.

use std::ops::Range;

use crate::util::Tuning;

// Lowering a pattern to a net.

/// A choice of up to 16 keywords of up to 3 letters is regrouped by their length.
pub(super) const SHORT_KEYWORDS: usize = 16;
pub(super) const SHORT_KEYWORD_LEN: u64 = 3;
/// The keywords of a trie are also clues if they are at most 2,000 and each has at least 10 letters. A clue keeps the
/// first 16 letters.
pub(super) const SPELT_KEYWORDS: usize = 2000;
pub(super) const LONG_KEYWORD: usize = 10;
pub(super) const SPELT_LEN: usize = 16;
/// Three turns of a cycle are unrolled, unless all the copies of its body would then have more than 512 leaves.
pub(super) const UNROLLED_TURNS: u32 = 3;
pub(super) const UNROLLED_LEAVES: u64 = 512;
/// A program has at most this many instructions.
pub(super) const PROGRAM_LEN: usize = 2048;
/// A short document is checked for a byte that every match has, if at most this share of typical text is that byte.
pub(super) const RARE_BYTE: f32 = 0.1;

// Choosing the clues.

/// A clue looks at fewer letters than this.
pub(crate) const CLUE_LEN: usize = 32;
/// Running one move over a word in which runs are alive.
pub(super) const MOVE: f32 = 4.0;
/// A move before a clue is run three times: back from the clue, forward, and back again.
pub(super) const PASSES_BEFORE_CLUE: f32 = 3.0;
/// A move on a cycle costs as much as this many plain moves.
pub(super) const CYCLE_MOVES: f32 = 10.0;
/// A run takes about this many turns of a cycle.
pub(super) const CYCLE_TURNS: f32 = 32.0;
/// A clue may stand beyond the end of any segment, so runs are followed back from this share of the positions too.
pub(super) const SEGMENT_END_RATE: f32 = 1e-5;
/// Of a large net or cycle, only this many moves or places are weighed, as few runs get further.
pub(super) const WEIGHED: usize = 64;
/// Trying a list of keywords costs as much as this many plain moves.
pub(super) const KEYWORDS_MOVES: f32 = 10.0;
/// The expected number of letters from one tick of a repeat to the next.
pub(super) const TICK_LETTERS: f32 = 6.0;
/// What one more clue adds to a search.
pub(super) const CLUE: f32 = 0.6;
/// The search for all the keywords of a list, which are hashed.
pub(super) const KEYWORD_CLUES: f32 = 12.0;
/// A clue that stands in more than this share of the words is not worth a search.
pub(super) const COMMON_CLUE: f32 = 0.6;
/// A clue whose parts' rates multiply to less than this is not extended, unless the sample shows it to be weak.
pub(super) const RARE_CLUE: f32 = 1e-7;
/// A clue that stands at more than this share of the positions is *weak*, and is extended even past a repeat.
pub(super) const WEAK_CLUE: f32 = 1e-4;
/// A condition that holds at more than this share of the positions is left out of a clue.
pub(super) const COMMON_CONDITION: f32 = 0.8;
/// A net of more moves than this takes too long to plan, and is run from its start with no clues.
pub(super) const PLANNED_MOVES: usize = 50_000;
/// A union of many rules is planned anyway, if it has at most this many moves for each. Without clues, every rule
/// would be tried everywhere.
pub(super) const PLANNED_BRANCH_MOVES: usize = 16;

/// The share of the words that hold a hit or lie up to `letters` before one, if hits stand at this `rate`.
pub(super) fn share_of_words(rate: f32, letters: f32) -> f32 {
    1.0 - (-rate * (64.0 + letters)).exp()
}

/// The share of its full cost that a move is expected to have after `steps` moves that read letters, as each of them
/// ends some runs. In `GG(?:A|CT){5,50}CC` few runs from `GG` get to the last copies, while a run back from `CC` enters
/// all the copies at once.
pub(super) fn survival(steps: u32) -> f32 {
    const SURE_STEPS: f32 = 8.0;
    (SURE_STEPS / (steps as f32).max(SURE_STEPS)).powi(2)
}

// Searching for the clues.

/// Comparing the letters at one offset with one byte.
pub(super) const EXACT_PROBE: f32 = 0.4;
/// Looking the letters at one offset up in a table, for eight groups of clues at once.
pub(super) const BUCKET_PROBE: f32 = 1.1;
/// A letter that the sample lacks may be common later. So in deciding whether to add a probe, each earlier probe is
/// taken to pass at least this share of the positions.
pub(super) const PROBED_RATE: f32 = 0.004;
/// Checking one position that the probes have passed, and what each clue of the search adds to the check.
pub(super) const CHECK: f32 = 10.0;
pub(super) const CLUE_CHECK: f32 = 0.6;
/// Hashing the letters at one position, and looking up one hash that is in the table.
pub(super) const GRAM: f32 = 0.9;
pub(super) const GRAM_HIT: f32 = 15.0;
/// Letters in real text are not independent. A few in a row are expected at the product of their rates to this power.
pub(super) const DEPENDENCE: f32 = 0.8;
/// A search of the bytes that costs more than this has too many hits for the backtracker.
pub(super) const BYTE_SEARCH: f32 = 30.0;
/// What a search for clues among the letters costs beyond a search of the bytes, and what each hit adds to that.
pub(super) const SET_OVERHEAD: f32 = 6.0;
pub(super) const CLUE_HIT: f32 = 20.0;
/// The most bytes ahead that a search has the processor fetch. Further ones would not stay in the cache.
pub(crate) const PREFETCHED_BYTES: usize = 256 << 10;

/// Whether this many `hits` in a segment of `words` are few enough to be checked one by one.
pub(crate) fn are_few_hits(hits: usize, words: usize) -> bool {
    hits <= words / 2
}

// Planning, and planning again.

/// Planning takes about as long as scanning 16 KB, and 1 KB more for each move.
pub(super) const PLAN_BYTES: usize = 16 << 10;
pub(super) const PLAN_BYTES_PER_MOVE: usize = 1 << 10;
/// A plan is made again once scanning has cost 48 times what planning costs. Each later plan lasts longer, up to 512
/// times that cost. So a bad plan is soon replaced, and planning stays a small share of the time.
const PLAN_LIFE: [u64; 2] = [48, 512];

/// Whether to make a plan that has this `cost`, for a document of at least `len` bytes. If the document has a plan,
/// `work` goes from the work that had been done when it was made to the work that has been done now.
pub(crate) fn is_worth_a_plan(cost: usize, len: usize, work: Option<Range<u64>>, tuning: &Tuning) -> bool {
    if tuning.always_plans {
        return work.is_none_or(|work| work.end / 2 >= work.start);
    }
    let [shortest, longest] = PLAN_LIFE.map(|life| life * cost as u64);
    len >= cost
        && work
            .is_none_or(|work| work.end - work.start >= work.start.saturating_mul(3).clamp(shortest, longest))
}

// Segments.

/// Short segments stay in the cache, but each segment costs some time for every move. 64 KB, and 1 KB more for each
/// move, balance the two.
const SEGMENT_BYTES: usize = 64 << 10;
const SEGMENT_BYTES_PER_MOVE: usize = 1 << 10;
/// An overlap is scanned several times, so a segment may also grow to this many times the overlap's length.
const SEGMENT_OVERLAPS: usize = 24;
/// Segments grow while their sets take fewer bytes than this, and shrink when the sets take four times as many.
const SEGMENT_MEMORY: usize = 1 << 20;
/// A segment that leaves more than half of itself undecided is scanned again at this many times the length.
pub(crate) const SEGMENT_GROWTH: usize = 8;
/// A stream waits for a 64th of a segment's length beyond its end, which the backtracker may read on into.
pub(crate) const LOOK_AHEAD: usize = 64;
/// The most letters in the *fringe*: the end of a segment, where the runs that start are left to the next segment.
pub(crate) const FRINGE: usize = 256;
/// If runs may read more letters than this before their first marker, they are carried from one segment to the next.
/// Fewer letters are cheaper to read again.
pub(crate) const LEAD: usize = 64;
/// Runs that started in the last 128th of a first segment's length are read again, however short the segment is.
pub(crate) const NEAR_STARTS: usize = 128;
/// A segment of more letters than this is worth *thinning*: dropping, before linking, what a selection will not keep.
pub(crate) const THINNED_LETTERS: usize = 200 << 10;
/// Thinning goes on while it has taken at most this much work for each letter up to the end of its last extent.
pub(crate) const THINNING: u64 = 16;

/// The bytes of the next segment for a net of `moves`. The last segment had `len` bytes, of which the next one takes
/// `overlap` again, and its sets took `memory`. `limit` is the memory limit.
pub(crate) fn next_segment_len(
    moves: usize,
    [len, overlap]: [usize; 2],
    memory: usize,
    limit: usize,
    tuning: &Tuning,
) -> usize {
    let allowed = SEGMENT_MEMORY.min(limit / 64);
    let len = match memory {
        _ if memory < allowed => 4 * len,
        _ if memory > 4 * allowed => len / 2,
        _ => len,
    };
    let usual = SEGMENT_BYTES + SEGMENT_BYTES_PER_MOVE * moves;
    let longest = usual.max(overlap.saturating_mul(SEGMENT_OVERLAPS)).min(tuning.longest_segment);
    // A stream holds the segment's text, which counts against the limit too.
    len.min(limit / 16).clamp(tuning.first_segment.min(1 << 10), longest)
}

// Sets of positions.

/// A dense set becomes sparse when fewer than one in 6 of its words are in use, and a sparse one dense from one in 3.
pub(crate) const SPARSE: usize = 6;
pub(crate) const DENSE: usize = 3;

/// Whether sets that store `stored` words in all are united faster in a row of all the segment's `words`.
#[inline]
pub(crate) fn is_worth_a_dense_union(stored: usize, words: usize) -> bool {
    stored >= words / 8
}

/// Whether runs that lie in `used` of a segment's `words` cross a repeat faster if every word is taken.
#[inline]
pub(crate) fn is_worth_a_dense_spread(used: usize, words: usize) -> bool {
    used > words / SPARSE
}

/// Whether a condition that has been asked about `asked` of a segment's `words` is best worked out for
/// all of them at once. That is faster for each word, the more so for a condition with parts.
#[inline]
pub(crate) fn is_worth_a_column(asked: usize, words: usize, is_letter: bool) -> bool {
    asked >= 8 && asked >= words / if is_letter { 3 } else { 8 }
}

/// Whether `runs` in a segment of `words` cross a repeat of up to `turns` faster all at once, by doubling, than one by
/// one. One run costs as much as one doubling of eight words.
#[inline]
pub(crate) fn is_worth_leaps(turns: u64, runs: usize, words: usize) -> bool {
    8 * runs >= words * ((turns + 1).ilog2() as usize + 1)
}

// The backtracker. These costs are in its instructions, and say what sets of positions would take for the same text.

/// A longer document is searched for clues before the backtracker sees it.
pub(crate) const SHORT_DOCUMENT: usize = 2 << 10;
/// The backtracker takes segments of up to this many bytes, and gives up when it has written this many keys. More of
/// either would make the sort of its rows too long to go without a poll.
pub(crate) const BACKTRACKED_BYTES: usize = 2 << 20;
pub(crate) const BACKTRACKED_KEYS: usize = 1 << 18;
/// Setting up a segment, and what each move adds to that.
pub(super) const SEGMENT_SETUP: usize = 400;
pub(super) const MOVE_SETUP: usize = 25;
/// With sparse sets, a start costs as much as this many runs of the backtracker.
pub(super) const SPARSE_RUNS: f32 = 3.0;
/// With dense sets, what each word costs for a step, for a repeat of one class, and for a repeat of a group.
pub(super) const DENSE_STEP: f32 = 0.15;
pub(super) const DENSE_REPEAT: f32 = 0.55;
pub(super) const DENSE_GROUP: f32 = 3.0;
/// Transcoding one word that is not all ASCII.
pub(super) const TRANSCODING: f32 = 6.0;
/// What each word costs that a long run passes: in a repeat of one class, in a repeat of a group, and on a cycle.
pub(super) const PASSED_REPEAT: isize = 4;
pub(super) const PASSED_GROUP: isize = 16;
pub(super) const PASSED_CYCLE: isize = 64;
/// In linking one match, what each marker costs, and each place where runs fork between markers.
pub(super) const MARKER: f32 = 0.5;
pub(super) const FORK: f32 = 2.5;
/// Further forks cost little, as their branches mostly come to the same lists.
pub(super) const COSTLY_FORKS: usize = 4;
/// Going back to a choice, which the processor seldom predicts.
pub(crate) const TURNING_BACK: isize = 2;

/// The credit of this many starts is granted in advance, as one costly start says little about the others.
pub(super) const ADVANCED_STARTS: usize = 32;

// Linking. The credit is in units of eight bytes of memory, or of the work to fill them.

/// The credit for masks and their copies that each letter brings, and each live position of a move.
pub(crate) const LETTER_CREDIT: u64 = 4;
pub(crate) const POSITION_CREDIT: u64 = 12;
/// A segment with more starts than this is left as lists. A table would be a second copy of it while it is made.
pub(crate) const TABLE_ROWS: usize = 1 << 18;
/// The matrix form is fast for an automaton whose repeats unroll to no more than this.
pub(crate) const SMALL_UNROLLING: u64 = 3000;
/// For a small automaton, the matrix form takes as long for one live marker as linking takes for 4 live positions on a
/// cycle, and as long for 4 letters as linking takes for one.
pub(crate) const CYCLE_POSITIONS_PER_MARKER: u64 = 4;
pub(crate) const LETTERS_PER_CYCLE_POSITION: u64 = 4;
/// The most live positions on a cycle that one segment may link if the matrix form is fast. With the places around
/// the cycle, each takes about 100 bytes.
pub(crate) const CYCLE_POSITIONS: u64 = 1 << 17;
