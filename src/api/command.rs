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

    /// The spanner for circles that are each unrolled into a line, with a margin on either side of the turns that
    /// markers may lie in. With a `fence`, it sets no marker in so many letters at the start and at the end of a line.
    ///
    /// The function tells, for a circle of up to so many letters, the letters that the first margin needs, the most
    /// in an extent, and those that the second margin needs.
    pub fn on_circle(&self, fence: [u64; 2]) -> Result<(Self, impl Fn(u64) -> [u64; 3] + use<>)> {
        let reach = self.automaton().reach();
        let spanner = match self.automaton().kept_from_line_ends(&reach, fence)? {
            Some(kept) => Self::from_automaton(kept, None, self.selection(), self.engine().tuning()),
            None => self.clone(),
        };
        Ok((spanner, move |len| {
            let margin = |side: usize| reach.context[side].on(len).saturating_add(reach.overhang[side]);
            [margin(0), reach.extent.most(), margin(1)]
        }))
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
