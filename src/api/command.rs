//! What the `spanex` command needs of a spanner beyond the API. None of it is promised to stay.

use super::Spanner;
use crate::error::Result;
use crate::options::{CompileOptions, IndexOptions};
use crate::syntax;
use crate::util::Meter;

#[doc(hidden)]
impl Spanner {
    /// How `document` would be searched, in plain words.
    pub fn explain(&self, document: impl AsRef<[u8]>) -> Result<String> {
        self.engine().explain(document.as_ref(), &mut Meter::new(&IndexOptions::new(), 0))
    }

    /// What to tell the user if `pattern` has a lazy or possessive repeat, and no selection.
    pub fn advice(pattern: &str, options: &CompileOptions) -> Option<&'static str> {
        syntax::parse(pattern, options).ok().filter(|parsed| parsed.selection.is_none())?.advice
    }

    /// Its projection on no variable. A selection is no obstacle, as it keeps a mapping wherever there is one.
    pub fn without_variables(&self, options: &CompileOptions) -> Result<Self> {
        self.project_unselected(&[], options)
    }

    /// Whether a mapping can set no variable.
    pub fn may_set_no_variable(&self) -> bool {
        self.engine().scanner.accepts_unmarked()
    }
}
