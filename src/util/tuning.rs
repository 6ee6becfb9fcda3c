//! The engine's thresholds. Tests shrink them so that short documents cross every boundary.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Bytes of document that are filtered at once.
    pub chunk: usize,
    /// Bytes of trace after which a block ends.
    pub block: usize,
    /// Bytes of trace that are kept rather than recomputed, beyond a share of the document's size.
    pub kept_trace: usize,
    /// That share, in sixteenths.
    pub kept_trace_share: usize,
    /// Bytes that a lazy automaton may hold, beyond an allowance for each state of the machine.
    pub cache: usize,
    /// That allowance.
    pub cache_per_state: usize,
    /// Repeats of up to this many letters may be unrolled.
    pub unrolled: u64,
    /// The words of letters that a chain's scanner reads at once.
    pub stretch: usize,
    /// Whether a chain is scanned with bitmaps, or `None` to go by the expected cost.
    pub bitmaps: Option<bool>,
    /// A list of words with at least this many states is walked as a trie.
    pub lexicon_states: usize,
    /// Union work that the graph form may do on any document.
    pub graph_credit: u64,
    /// Runs of at least this many nodes, and at least 2, are merged through a braid.
    pub braided: usize,

    /// Less text than this is swept faster than filters are made for it.
    pub least_sample: usize,
    /// Whether to use vector instructions where the processor has them.
    pub vectors: bool,
    /// Whether to take every filter that is sound, whatever it is expected to cost.
    pub eager_filters: bool,
}

impl Tuning {
    pub const MOST_UNROLLED: u64 = 32;
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            chunk: 32 << 10,
            block: 256 << 10,
            kept_trace: 4 << 20,
            kept_trace_share: 8,
            cache: 2 << 20,
            cache_per_state: 512,
            unrolled: Self::MOST_UNROLLED,
            stretch: 128,
            bitmaps: None,
            lexicon_states: 10_000,
            graph_credit: 1 << 16,
            braided: 6,

            least_sample: 1 << 10,
            vectors: true,
            eager_filters: false,
        }
    }
}
