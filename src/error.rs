//! The one error type of the library.

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong. The [`Error`]'s message says what to do about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The pattern is not well formed.
    Syntax,
    /// The pattern uses a backreference, look-around that is unbounded or has a variable, or too many mismatches.
    Unsupported,
    /// The pattern could bind a variable twice in one match.
    VariableRebound,
    /// An argument is outside what the call accepts.
    InvalidArgument,
    /// A name or number is not that of a variable.
    UnknownVariable,
    /// A number is not that of a state.
    StateOutOfRange,
    /// An automaton has an accepting run that reads its markers wrongly.
    NotSequential,
    /// One spanner reads UTF-8 and the other bytes.
    ModeMismatch,
    /// The pattern is longer than the pattern length limit.
    PatternLimit,
    /// The pattern nests deeper than the nesting limit.
    NestingLimit,
    /// There are more variables than the variable limit.
    VariableLimit,
    /// The automaton would be larger than the size limit.
    SizeLimit,
    /// The work needs more memory than the memory limit.
    MemoryLimit,
    /// The system refused an allocation.
    OutOfMemory,
    /// The progress callback asked to stop.
    Cancelled,
    /// The number of mappings does not fit in 64 bits.
    CountOverflow,
}

/// A failure: its [kind](Error::kind), a message, and where it stands in the pattern.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    /// Borrowed where it can be, so that running out of memory is reported without allocating.
    message: std::borrow::Cow<'static, str>,
    offset: Option<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<std::borrow::Cow<'static, str>>) -> Self {
        Self { kind, message: message.into(), offset: None }
    }

    /// The same error, placed at a byte offset of the pattern.
    pub(crate) fn at(self, offset: usize) -> Self {
        Self { offset: Some(offset), ..self }
    }

    /// The same error, with its offset changed by `change` if it has one.
    pub(crate) fn map_offset(self, change: impl FnOnce(usize) -> usize) -> Self {
        Self { offset: self.offset.map(change), ..self }
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::new(ErrorKind::OutOfMemory, "out of memory: the system refused an allocation")
    }

    pub(crate) fn too_large(size_limit: usize) -> Self {
        let message = format!(
            "the automaton would pass the size limit of {size_limit} states and transitions; \
             make it smaller, or raise the size limit in the compile options"
        );
        Self::new(ErrorKind::SizeLimit, message)
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The byte offset in the pattern at which the fault stands, if it is a fault of a pattern.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }
}
