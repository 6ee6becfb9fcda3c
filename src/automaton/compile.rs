//! Turns a pattern into an automaton.

use super::Automaton;
use crate::error::Result;
use crate::options::CompileOptions;

impl Automaton {
    /// A sequential automaton for `pattern`.
    pub fn from_pattern(pattern: &str, options: &CompileOptions) -> Result<Self> {
        todo!()
    }
}
