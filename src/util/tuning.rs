//! What tests can change in the engine: its switches, and the thresholds that they shrink so that short documents
//! cross every boundary.

use super::Switches;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub switches: Switches,
    /// Up to this many copies of a group are unrolled even if they could be counted, as a step is faster.
    pub unrolled_copies: u32,
    /// A choice of at least this many keywords becomes a trie.
    pub many_keywords: usize,

    /// The bytes of a document's first segment. It is short, so that an early match is found early.
    pub first_segment: usize,
    /// The most bytes in a segment that no long match has stretched.
    pub longest_segment: usize,
    /// A segment is at least this many times as long as its overlap with the one before.
    pub overlaps: usize,
    /// Lists that span up to this many nodes are united bit by bit.
    pub short_list: u32,
    /// The credit that the graph form starts with on any document.
    pub graph_credit: u64,
    /// A factor on the credit of the backtracker, which is not used if it is 0.
    pub backtrack_credit: usize,
    /// Whether a document gets a plan however short it is, and a new one each time that its work has doubled.
    pub always_plans: bool,
    /// A seed from which the moves with clues and their searches are drawn at random, whatever they cost.
    pub arbitrary_cut: Option<u32>,
    pub matrix: MatrixTuning,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            switches: Switches::usual(),
            unrolled_copies: 4,
            many_keywords: 32,
            first_segment: 32 << 10,
            longest_segment: 1 << 20,
            overlaps: 8,
            short_list: 32,
            graph_credit: 1 << 16,
            backtrack_credit: 1,

            always_plans: false,
            arbitrary_cut: None,

            matrix: MatrixTuning::default(),
        }
    }
}

/// The thresholds of the matrix form.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MatrixTuning {
    /// Bytes of trace after which a block ends.
    pub block: usize,
    /// Bytes of trace that are kept rather than swept again, beyond a share of the document's size.
    pub kept_trace: usize,
    /// The share of the document's size that is kept as trace, in sixteenths.
    pub kept_trace_share: usize,
    /// Bytes that each lazy automaton may hold, beyond an allowance for each state of the machine.
    pub cache: usize,
    /// The allowance for each state, in bytes.
    pub cache_per_state: usize,
}

impl Default for MatrixTuning {
    fn default() -> Self {
        Self {
            block: 256 << 10,
            kept_trace: 4 << 20,
            kept_trace_share: 8,
            cache: 2 << 20,
            cache_per_state: 512,
        }
    }
}
