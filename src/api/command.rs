//! What the `spanex` command needs of a spanner beyond the API. None of it is promised to stay.

use super::Spanner;
use crate::automaton::Automaton;
use crate::error::Result;
use crate::options::{CompileOptions, IndexOptions, Selection};
use crate::plan::NormalForm;
use crate::syntax;
use crate::util::Meter;

#[doc(hidden)]
impl Spanner {
    /// How `document` would be searched, in plain words.
    pub fn explain(&self, document: impl AsRef<[u8]>) -> Result<String> {
        self.engine().explain(document.as_ref(), &mut Meter::new(&IndexOptions::new(), 0))
    }

    /// What to tell the user if `pattern` has a form that other engines read differently, and no selection.
    pub fn advice(pattern: &str, options: &CompileOptions) -> Option<&'static str> {
        syntax::parse(pattern, options).ok().filter(|parsed| parsed.selection.is_none())?.advice
    }

    /// Its projection on no variable. A selection is no obstacle, as it keeps a mapping wherever there is one.
    pub fn without_variables(&self, options: &CompileOptions) -> Result<Self> {
        self.project_unselected(&[], options)
    }

    /// The union of `spanners`, which must be some, with the variables of each kept apart and numbered after those
    /// of the one before. So a mapping's markers tell whose it is.
    pub fn side_by_side(spanners: &[Self], options: &CompileOptions) -> Result<Self> {
        let automata = spanners.iter().map(Self::unselected).collect::<Result<Vec<_>>>()?;
        let (union, numbers) = Automaton::side_by_side(&automata, options)?;
        let operands: Vec<_> =
            spanners.iter().zip(&numbers).map(|(spanner, own)| spanner.operand(own)).collect();
        Ok(spanners[0].derive(union, NormalForm::union(&operands)))
    }

    /// The selection that it has.
    pub fn selection(&self) -> Option<Selection> {
        self.engine().scanner.selection
    }

    /// Whether a mapping can set no variable.
    pub fn may_set_no_variable(&self) -> bool {
        self.engine().scanner.accepts_unmarked()
    }
}
