//! Spanners from other spanners, and from lists of words.

use std::ops::{Bound, RangeBounds};

use super::Spanner;
use crate::automaton::Automaton;
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

/// The algebra. Variables are matched by name, and a result has those of `self` and then the other
/// operand's. Of `options`, only the limits apply unless a call says otherwise.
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
        Self::from_automaton(Automaton::dictionary(variable, words, whole_words, options)?)
    }

    /// The mappings of either spanner, each once.
    pub fn union(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        Self::from_automaton(self.automaton().union(other.automaton(), options)?)
    }

    /// Each mapping of `self` together with each of `other` that agrees with it on the variables
    /// that both set.
    pub fn join(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        Self::from_automaton(self.automaton().join(other.automaton(), options)?)
    }

    /// The mappings with only the variables in `names`, each once. They are numbered in that order.
    pub fn project(&self, names: &[&str], options: &CompileOptions) -> Result<Self> {
        Self::from_automaton(self.automaton().project(names, options)?)
    }

    /// The same mappings, with the first name of each pair replaced by the second, all at once.
    pub fn rename(&self, renamings: &[(&str, &str)], options: &CompileOptions) -> Result<Self> {
        Self::from_automaton(self.automaton().rename(renamings, options)?)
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
        Self::from_automaton(self.automaton().followed_by(
            variable,
            next.automaton(),
            next_variable,
            (min, max),
            options,
        )?)
    }

    /// The automaton in Graphviz's DOT language. It is a picture: its details may change.
    pub fn to_dot(&self) -> String {
        self.automaton().to_dot()
    }
}
