//! A compiled pattern.

use std::fmt;
use std::sync::Arc;

use super::Index;
use crate::automaton::Automaton;
use crate::error::Result;
use crate::index::Engine;
use crate::options::{CompileOptions, IndexOptions, Selection};
use crate::plan::NormalForm;
use crate::syntax;
use crate::util::{Meter, Tuning};

/// A compiled pattern or automaton. Clones share it, and threads may use it at once.
///
/// ```
/// let spanner = spanex::Spanner::new(r"(?<key>\w+)=(?<value>\w+)")?;
/// assert_eq!(spanner.variable_index("value"), Some(1));
/// assert!(spanner.is_match("ab=cd")?);
/// assert_eq!(spanner.index("ab=cd")?.count()?, 4);
/// # Ok::<(), spanex::Error>(())
/// ```
#[derive(Clone)]
pub struct Spanner(Arc<Engine>);

impl Spanner {
    /// Compiles `pattern` with the default options.
    pub fn new(pattern: &str) -> Result<Self> {
        Self::with_options(pattern, &CompileOptions::new())
    }

    /// Compiles `pattern`.
    pub fn with_options(pattern: &str, options: &CompileOptions) -> Result<Self> {
        Self::with_tuning(pattern, options, Tuning::default())
    }

    pub(crate) fn with_tuning(pattern: &str, options: &CompileOptions, tuning: Tuning) -> Result<Self> {
        let syntax::Parsed { expression, variables, selection, .. } = syntax::parse(pattern, options)?;
        let automaton = Automaton::compile(&expression, variables, options)?;
        Ok(Self::from_automaton(automaton, NormalForm::of_expression(&expression), selection, tuning))
    }

    /// `automaton` must be sequential. Without a `normal_form`, one is worked out from it.
    pub(crate) fn from_automaton(
        automaton: Automaton,
        normal_form: Option<NormalForm>,
        selection: Option<Selection>,
        tuning: Tuning,
    ) -> Self {
        Self(Arc::new(Engine::new(automaton, normal_form, selection, tuning)))
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.0
    }

    pub(crate) fn automaton(&self) -> &Automaton {
        &self.0.automaton
    }

    /// The number of variables. A row of a batch has twice as many positions.
    pub fn variable_count(&self) -> usize {
        self.automaton().variables.len()
    }

    /// The names of the variables, in the order of their numbers.
    pub fn variable_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.automaton().variables.iter().map(String::as_str)
    }

    /// The number of the variable called `name`.
    pub fn variable_index(&self, name: &str) -> Option<usize> {
        self.variable_names().position(|candidate| candidate == name)
    }

    /// Whether this spanner is in [bytes mode](CompileOptions::bytes).
    pub fn is_bytes(&self) -> bool {
        self.automaton().mode == crate::automaton::Mode::Bytes
    }

    /// About the bytes that the spanner holds, with the caches that it keeps between calls.
    pub fn memory_usage(&self) -> usize {
        size_of::<Engine>() + self.0.allocated_bytes()
    }

    /// Indexes `document` with the default options.
    pub fn index(&self, document: impl AsRef<[u8]>) -> Result<Index> {
        self.index_with(document, &IndexOptions::new())
    }

    /// Indexes `document`, in time linear in its length. The index does not borrow it.
    pub fn index_with(&self, document: impl AsRef<[u8]>, options: &IndexOptions<'_>) -> Result<Index> {
        Index::build(self, document.as_ref(), options)
    }

    /// Whether `document` has any mapping. It builds no index, and stops at the first match.
    pub fn is_match(&self, document: impl AsRef<[u8]>) -> Result<bool> {
        self.is_match_with(document, &IndexOptions::new())
    }

    /// [`is_match`](Self::is_match), under the memory limit and callback of `options`.
    pub fn is_match_with(&self, document: impl AsRef<[u8]>, options: &IndexOptions<'_>) -> Result<bool> {
        let document = document.as_ref();
        self.0.is_match(document, &mut Meter::new(options, document.len() as u64))
    }
}

impl fmt::Debug for Spanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spanner").field("variables", &self.automaton().variables).finish_non_exhaustive()
    }
}
