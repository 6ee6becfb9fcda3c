//! The engine's fast paths, and a switch for each.
//!
//! A *fast path* is code that a more general method could stand in for, with the same mappings. The tests switch each
//! one off, force each one on, and check that it is taken.

macro_rules! fast_paths {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum FastPath {
            $($(#[$doc])* $name,)*
        }

        #[cfg(any(test, fuzzing, switches))]
        impl FastPath {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

fast_paths! {
    /// Vector instructions, where the processor has them.
    Vectors,
    /// Under a selection, a repeat at either end of the pattern reads as much as it can, or as little.
    NarrowedEnds,
    /// A final `(?s:.)*$` is replaced by a check that the document is well-formed.
    DroppedTail,
    /// A choice of many keywords is walked as a trie.
    Tries,
    /// A hash of the first few bytes rules out most starts before the trie is walked.
    TriePrefixes,
    /// The keywords of a trie are searched for as clues.
    KeywordClues,
    /// A choice of a few short keywords is one step for each length.
    ShortChoices,
    /// A repeated group that can be checked a pair of letters at a time is one repeat.
    LocalGroups,
    /// The first turns of a cycle are unrolled.
    UnrolledTurns,
    /// The scan starts from clues, and not at every position.
    Clues,
    /// Many clues are found by hashing.
    Grams,
    /// A few hits of a search are checked one by one, and not as sets.
    Outlines,
    /// A condition that is asked about often is worked out for the whole segment.
    Columns,
    /// Many runs cross a repeat of single letters in loops without branches.
    DenseSpread,
    /// Many runs cross a repeat with a stride by doubling.
    Leaps,
    /// The backtracker takes a short document.
    ShortDocuments,
    /// A short document that lacks a byte which every match has is not searched.
    RequiredBytes,
    /// In a short document, no run starts whose first repeat leads nowhere.
    LeadingRepeat,
    /// The backtracker takes a segment, from the starts that a search of its bytes finds.
    BacktrackFromBytes,
    /// The backtracker takes a segment, from the starts that its clues lead back to.
    BacktrackFromClues,
    /// In a long segment, the starts and ends that a selection is sure to drop are not linked.
    Thinning,
    /// Of many documents in one buffer, only those with a clue are searched.
    Skim,
    /// A stream searches a long write where it lies.
    InPlace,
    /// A move whose entries have one exit each passes its lists on unchanged.
    OneToOne,
    /// A lane at a fixed distance from another shares that lane's keys.
    ShiftedLanes,
    /// A union of branches whose markers lie at fixed distances is written as a table.
    FixedShapes,
    /// Starts that nearly all have one mapping are written as a table.
    Unfolding,
    /// A window whose exits have lists on a few masks is united mask by mask.
    Overlays,
    /// The ragged edges of an overlay get no masks of their own.
    OverlayEdges,
    /// A cursor writes the last variable of many mappings in one loop.
    LastSpans,
    /// A cursor writes a mapping without using its stack, if only the last nodes offer a choice.
    WholePaths,
    /// The scanner tells the matrix form where runs start.
    MatrixStarts,
    /// The matrix form builds no graph for a level in which runs only move on.
    MatrixShifts,
}

impl FastPath {
    /// Records, in a test, that the path has been taken.
    #[inline(always)]
    pub fn note_taken(self) {
        #[cfg(test)]
        TAKEN.with(|taken| taken.set(taken.get() | 1 << self as u32));
    }
}

#[cfg(test)]
thread_local! {
    /// A bit for each path that this thread has taken.
    pub(crate) static TAKEN: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

/// The setting of each switch. By default a path is taken where it is expected to pay.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Switches {
    off: u64,
    forced: u64,
}

impl Switches {
    /// Whether `path` is not switched off. The caller [notes](FastPath::note_taken) the path if it then takes it.
    #[inline(always)]
    pub fn allow(self, path: FastPath) -> bool {
        self.off >> path as u32 & 1 == 0
    }

    /// Whether to try `path`: it is not switched off, and it `pays` or is forced on.
    #[inline(always)]
    pub fn favour(self, path: FastPath, pays: bool) -> bool {
        self.allow(path) && (pays || self.forced >> path as u32 & 1 == 1)
    }

    /// As [`favour`](Self::favour), for a path that is sure to apply, so it is noted as taken.
    #[inline(always)]
    pub fn take(self, path: FastPath, pays: bool) -> bool {
        let is_taken = self.favour(path, pays);
        if is_taken {
            path.note_taken();
        }
        is_taken
    }

    /// The default. In a build with `--cfg switches`, the paths that `SPANEX_OFF` names are off, for measuring.
    pub fn usual() -> Self {
        #[cfg(switches)]
        if let Ok(names) = std::env::var("SPANEX_OFF") {
            let named = |name| FastPath::ALL.iter().find(|path| format!("{path:?}") == name);
            let paths = names.split_terminator(',').map(|name| named(name).expect("the name of a fast path"));
            return paths.fold(Self::default(), |switches, &path| switches.without(path));
        }
        Self::default()
    }
}

#[cfg(any(test, fuzzing, switches))]
impl Switches {
    pub fn without(self, path: FastPath) -> Self {
        Self { off: self.off | 1 << path as u32, ..self }
    }

    #[cfg(not(switches))]
    pub fn forcing(self, path: FastPath) -> Self {
        Self { forced: self.forced | 1 << path as u32, ..self }
    }
}
