//! What the `spanex` command needs of a spanner beyond the API. None of it is promised to stay.

use std::sync::Arc;

use super::Spanner;
use crate::automaton::Automaton;
use crate::automaton::circle::{Circular, Counter, Margins, Stretch};
use crate::error::Result;
use crate::options::{CompileOptions, IndexOptions, Selection};
use crate::plan::NormalForm;
use crate::syntax;
use crate::util::Meter;

type WithFence = Arc<dyn Fn([u64; 2]) -> Result<Spanner> + Send + Sync>;
type Reach = Arc<dyn Fn(u64) -> [u64; 3] + Send + Sync>;
type NeededMargins = Arc<dyn Fn(u64, Stretch) -> Result<[u64; 2]> + Send + Sync>;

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

    /// Three functions for searching circles that are each unrolled into a line, with margins round the letters that
    /// markers may lie in. All lengths are in letters.
    ///
    /// 1. The spanner for such lines that sets no marker in so many letters at their start and at their end.
    /// 2. For any circle of a length: a first margin that is enough, the longest extent, and a second margin.
    /// 3. For a circle's length and a way to read it: the margins that it needs, or one of over `longest_margin`.
    pub fn on_circle(
        &self,
        longest_margin: u64,
        memory_limit: Option<usize>,
    ) -> (WithFence, Reach, NeededMargins) {
        let (circular, tuning) = (Arc::new(Circular::new(self.automaton())), self.engine().tuning());
        let margins = Margins::new(Arc::clone(&circular), move |automaton| -> Counter {
            let spanner = Self::from_automaton(automaton, None, None, tuning);
            Arc::new(move |text| {
                let options = IndexOptions::new().memory_limit(memory_limit.unwrap_or(usize::MAX));
                match spanner.variable_count() {
                    0 => spanner.is_match_with(text, &options).map(u64::from),
                    _ => spanner.index_with(text, &options)?.count(),
                }
            })
        });
        let (linear, lines) = (self.clone(), Arc::clone(&circular));
        let with_fence = move |fence| {
            let compile = |line| Self::from_automaton(line, None, linear.selection(), tuning);
            Ok(lines.for_line(fence)?.map_or_else(|| linear.clone(), compile))
        };
        (
            Arc::new(with_fence),
            Arc::new(move |len| circular.reach(len)),
            Arc::new(move |len, stretch| margins.of(len, stretch, longest_margin)),
        )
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
