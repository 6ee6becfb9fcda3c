//! Options for compiling and for indexing.

use std::fmt;
use std::ops::ControlFlow;

use crate::error::{Error, ErrorKind, Result};

/// Flags and limits for making a [`Spanner`](crate::Spanner).
///
/// ```
/// use spanex::{CompileOptions, Spanner};
///
/// let options = CompileOptions::new().case_insensitive(true);
/// assert_eq!(Spanner::with_options("cg", &options)?.index("CGcg")?.count()?, 2);
/// # Ok::<(), spanex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CompileOptions {
    pub(crate) case_insensitive: bool,
    pub(crate) multi_line: bool,
    pub(crate) dot_matches_new_line: bool,
    pub(crate) crlf: bool,
    pub(crate) ignore_whitespace: bool,
    pub(crate) bytes: bool,
    pub(crate) within_lines: bool,
    pub(crate) without_ends: bool,
    pub(crate) pattern_limit: usize,
    pub(crate) nesting_limit: usize,
    pub(crate) variable_limit: usize,
    pub(crate) size_limit: usize,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            case_insensitive: false,
            multi_line: false,
            dot_matches_new_line: false,
            crlf: false,
            ignore_whitespace: false,
            bytes: false,
            within_lines: false,
            without_ends: false,
            pattern_limit: 1 << 20,
            nesting_limit: 250,
            variable_limit: 1024,
            size_limit: 4_000_000,
        }
    }
}

impl CompileOptions {
    /// The defaults: UTF-8 mode, and every flag off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Letters match in either case, as under `(?i)`.
    #[must_use]
    pub fn case_insensitive(self, yes: bool) -> Self {
        Self { case_insensitive: yes, ..self }
    }

    /// `^` and `$` match at the ends of lines, as under `(?m)`.
    #[must_use]
    pub fn multi_line(self, yes: bool) -> Self {
        Self { multi_line: yes, ..self }
    }

    /// `.` matches `\n`, as under `(?s)`.
    #[must_use]
    pub fn dot_matches_new_line(self, yes: bool) -> Self {
        Self { dot_matches_new_line: yes, ..self }
    }

    /// `\r`, `\n` and `\r\n` all end a line, as under `(?R)`.
    #[must_use]
    pub fn crlf(self, yes: bool) -> Self {
        Self { crlf: yes, ..self }
    }

    /// White space and `#` comments in the pattern are ignored, as under `(?x)`.
    #[must_use]
    pub fn ignore_whitespace(self, yes: bool) -> Self {
        Self { ignore_whitespace: yes, ..self }
    }

    /// Bytes mode: a letter is a byte, any byte offset is a position, and the pattern starts
    /// under `(?-u)`.
    #[must_use]
    pub fn bytes(self, yes: bool) -> Self {
        Self { bytes: yes, ..self }
    }

    /// Makes a pattern match in each line of a text as if that line, without its LF, were the document. It is for
    /// the `spanex` command, and is not part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn within_lines(self, yes: bool) -> Self {
        Self { within_lines: yes, ..self }
    }

    /// Makes `^`, `$`, `\A` and `\z` hold nowhere, as on a circle. It is for the `spanex` command, and is not part of
    /// the API.
    #[doc(hidden)]
    #[must_use]
    pub fn without_ends(self, yes: bool) -> Self {
        Self { without_ends: yes, ..self }
    }

    /// The most bytes that a pattern may have. The default is 1 MiB.
    #[must_use]
    pub fn pattern_limit(self, bytes: usize) -> Self {
        Self { pattern_limit: bytes, ..self }
    }

    /// The deepest that a pattern may nest. The default is 250.
    #[must_use]
    pub fn nesting_limit(self, depth: usize) -> Self {
        Self { nesting_limit: depth, ..self }
    }

    /// The most variables that a spanner may have. The default is 1,024.
    #[must_use]
    pub fn variable_limit(self, variables: usize) -> Self {
        Self { variable_limit: variables, ..self }
    }

    /// The largest automaton, counted in states, transitions and ranges of letters. The default
    /// is 4,000,000.
    #[must_use]
    pub fn size_limit(self, size: usize) -> Self {
        Self { size_limit: size, ..self }
    }

    pub(crate) fn check_variable_count(&self, count: usize) -> Result<()> {
        if count <= self.variable_limit {
            return Ok(());
        }
        let limit = self.variable_limit;
        let message = format!(
            "there are more variables than the variable limit of {limit}; \
             use fewer, or raise the variable limit in the compile options"
        );
        Err(Error::new(ErrorKind::VariableLimit, message))
    }
}

/// Which mappings a [selected](crate::Spanner::select) spanner keeps.
///
/// A mapping's *extent* runs from its first marker to its last. A selection keeps some extents, and all the mappings
/// of those. A mapping that sets no variable has no extent, and always stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// For each start, the longest extent, as under `(*LONGEST)`.
    Longest,
    /// For each start, the shortest extent, as under `(*SHORTEST)`.
    Shortest,
    /// The extents that lie inside no other, as under `(*MAXIMAL)`.
    Maximal,
    /// The extents with no other inside them, as under `(*MINIMAL)`.
    Minimal,
    /// The leftmost, longest extent, and then the same among those that start at or after its end and end after
    /// it, as under `(*DISJOINT)`.
    Disjoint,
}

impl Selection {
    /// Whether an extent that stays is the longest of its start, and not the shortest.
    pub(crate) fn prefers_longest(self) -> bool {
        !matches!(self, Self::Shortest | Self::Minimal)
    }

    /// Whether an extent can be dropped for one that starts later.
    pub(crate) fn looks_ahead(self) -> bool {
        self == Self::Minimal
    }

    /// Whether an extent can be dropped for one that starts earlier.
    pub(crate) fn looks_back(self) -> bool {
        matches!(self, Self::Maximal | Self::Disjoint)
    }
}

/// How an index is built. Both give the same mappings in the same order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The graph form while it stays within its budget, and the matrix form past it.
    #[default]
    Auto,
    /// Always the matrix form: jump levels, reachability matrices and flashlight search.
    Matrix,
}

/// How far a long call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The work done, in the call's own unit. It never falls and never passes `total`.
    pub done: u64,
    /// The work in all.
    pub total: u64,
}

pub(crate) type ProgressCallback<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + 'a);

/// Options for the calls that can run long: indexing, testing for a match, counting and seeking.
#[derive(Clone, Copy)]
pub struct IndexOptions<'a> {
    pub(crate) algorithm: Algorithm,
    pub(crate) memory_limit: usize,
    pub(crate) progress: Option<ProgressCallback<'a>>,
}

impl Default for IndexOptions<'_> {
    fn default() -> Self {
        let memory_limit = usize::try_from(4u64 << 30).unwrap_or(usize::MAX);
        Self { algorithm: Algorithm::Auto, memory_limit, progress: None }
    }
}

impl<'a> IndexOptions<'a> {
    /// The defaults: [`Algorithm::Auto`], a memory limit of 4 GiB, and no callback.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the algorithm.
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The most bytes that one call may hold, working memory and caches included.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Calls `callback` on the calling thread after each bounded amount of work. A short call may
    /// end without it. [`ControlFlow::Break`] ends the call with [`ErrorKind::Cancelled`].
    #[must_use]
    pub fn progress(self, callback: &'a (dyn Fn(Progress) -> ControlFlow<()> + 'a)) -> Self {
        Self { progress: Some(callback), ..self }
    }
}

impl fmt::Debug for IndexOptions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexOptions")
            .field("algorithm", &self.algorithm)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}
