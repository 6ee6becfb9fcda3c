//! Spanners from other spanners, and from lists of words.

use std::ops::{Bound, RangeBounds};

use super::Spanner;
use crate::automaton::Automaton;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{CompileOptions, Selection};
use crate::plan::{NormalForm, Operand};
use crate::util::Tuning;

/// The algebra. Variables are matched by name, and a result has those of `self` and then the other
/// operand's. Of `options`, only the limits apply unless a call says otherwise.
///
/// A spanner that has a [selection](Self::select) cannot be an operand.
impl Spanner {
    /// Sets `variable` to each occurrence of any of `words`; with `whole_words`, only to those that
    /// have `\b` at both ends. Case-insensitivity and bytes mode come from `options`.
    ///
    /// ```
    /// use spanex::{CompileOptions, Spanner};
    ///
    /// let options = CompileOptions::new().case_insensitive(true);
    /// let pets = Spanner::dictionary("pet", ["cat", "dog"], true, &options)?;
    /// assert_eq!(pets.index("Cat, dog, catalogue")?.count()?, 2);
    /// # Ok::<(), spanex::Error>(())
    /// ```
    pub fn dictionary(
        variable: &str,
        words: impl IntoIterator<Item: AsRef<[u8]>>,
        whole_words: bool,
        options: &CompileOptions,
    ) -> Result<Self> {
        let (automaton, expression) = Automaton::dictionary(variable, words, whole_words, options)?;
        Ok(Self::from_automaton(automaton, NormalForm::of_expression(&expression), None, Tuning::default()))
    }

    /// The mappings of either spanner, each once.
    pub fn union(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        let union = self.unselected()?.union(other.unselected()?, options)?;
        let [own, others] = [self, other].map(|operand| union.numbers_of(operand.automaton()));
        Ok(self.derive(union, NormalForm::union(&[self.operand(&own), other.operand(&others)])))
    }

    /// Each mapping of `self` together with each of `other` that agrees with it on the variables
    /// that both set.
    pub fn join(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        Ok(self.derive(self.unselected()?.join(other.unselected()?, options)?, None))
    }

    /// The mappings with only the variables in `names`, each once. They are numbered in that order.
    pub fn project(&self, names: &[&str], options: &CompileOptions) -> Result<Self> {
        self.unselected()?;
        self.project_unselected(names, options)
    }

    /// The same, of the mappings before any selection.
    pub(super) fn project_unselected(&self, names: &[&str], options: &CompileOptions) -> Result<Self> {
        let projection = self.automaton().project(names, options)?;
        let numbers = projection.numbers_of(self.automaton());
        Ok(self.derive(projection, NormalForm::union(&[self.operand(&numbers)])))
    }

    /// The same mappings, with the first name of each pair replaced by the second, all at once.
    pub fn rename(&self, renamings: &[(&str, &str)], options: &CompileOptions) -> Result<Self> {
        let renamed = self.unselected()?.rename(renamings, options)?;
        let numbers = renamed.numbers_of(&renamed);
        Ok(self.derive(renamed, NormalForm::union(&[self.operand(&numbers)])))
    }

    /// The [join](Self::join) of the mappings of `self` that set `variable` with those of `next` that
    /// set `next_variable`, where that starts `distance` characters after `variable` ends. In bytes
    /// mode the distance is in bytes.
    ///
    /// ```
    /// use spanex::{CompileOptions, Spanner};
    ///
    /// let (verb, number) = (Spanner::new("(?<verb>pay)")?, Spanner::new(r"\b(?<sum>\d+)\b")?);
    /// let near = verb.followed_by("verb", &number, "sum", 1..=10, &CompileOptions::new())?;
    /// assert_eq!(near.index("pay 10 or 20 but never 30")?.count()?, 2);
    /// # Ok::<(), spanex::Error>(())
    /// ```
    pub fn followed_by(
        &self,
        variable: &str,
        next: &Self,
        next_variable: &str,
        distance: impl RangeBounds<u64>,
        options: &CompileOptions,
    ) -> Result<Self> {
        let min = match distance.start_bound() {
            Bound::Included(&min) => min,
            Bound::Excluded(below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let max = match distance.end_bound() {
            Bound::Included(&max) => Some(max),
            Bound::Excluded(0) => {
                return Err(Error::new(ErrorKind::InvalidArgument, "no distance is below 0"));
            }
            Bound::Excluded(above) => Some(above - 1),
            Bound::Unbounded => None,
        };
        let both = self.unselected()?.followed_by(
            variable,
            next.unselected()?,
            next_variable,
            (min, max),
            options,
        )?;
        let [own, others] = [self, next].map(|operand| both.numbers_of(operand.automaton()));
        let (close, open) = (2 * both.variable(variable)? + 1, 2 * both.variable(next_variable)?);
        let shares_none = both.variables.len() == own.len() + others.len();
        let (left, right) = ((self.operand(&own), close), (next.operand(&others), open));
        let normal_form =
            shares_none.then(|| NormalForm::follows(left, right, (min, max), both.mode)).flatten();
        Ok(self.derive(both, normal_form))
    }

    /// The mappings that `selection` keeps. It comes last: the result cannot be an operand, nor be selected again.
    ///
    /// ```
    /// use spanex::{CompileOptions, Selection, Spanner};
    ///
    /// let terms = Spanner::dictionary("term", ["tea", "green tea"], true, &CompileOptions::new())?;
    /// assert_eq!(terms.index("green tea")?.count()?, 2);
    /// assert_eq!(terms.select(Selection::Maximal)?.index("green tea")?.count()?, 1);
    /// # Ok::<(), spanex::Error>(())
    /// ```
    pub fn select(&self, selection: Selection) -> Result<Self> {
        let normal_form = NormalForm::of_expression(&self.engine().normal_form.expression);
        Ok(Self::from_automaton(
            self.unselected()?.clone(),
            normal_form,
            Some(selection),
            self.engine().tuning(),
        ))
    }

    /// Its automaton, if that has its mappings.
    pub(super) fn unselected(&self) -> Result<&Automaton> {
        let Some(selection) = self.engine().scanner.selection else { return Ok(self.automaton()) };
        let message = format!(
            "the spanner already has the selection (*{}), and selection must come last; combine the spanners first, \
             and then select once",
            format!("{selection:?}").to_uppercase()
        );
        Err(Error::new(ErrorKind::InvalidArgument, message))
    }

    /// `numbers` are those of this spanner's variables in a result.
    pub(super) fn operand<'a>(&'a self, numbers: &'a [Option<u32>]) -> Operand<'a> {
        (&self.engine().normal_form, numbers)
    }

    /// A result that has this spanner as an operand.
    pub(super) fn derive(&self, automaton: Automaton, normal_form: Option<NormalForm>) -> Self {
        Self::from_automaton(automaton, normal_form, None, self.engine().tuning())
    }

    /// The automaton in Graphviz's DOT language. It is a picture: its details may change.
    pub fn to_dot(&self) -> String {
        self.automaton().to_dot()
    }
}
