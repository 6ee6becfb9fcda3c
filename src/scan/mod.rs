//! The forward half of indexing: which states can runs be in at each position?
//!
//! A [`Sweep`] answers that without touching most of the document. [Filters](filter) find where
//! runs may start, a lazy [DFA](dfa) follows the runs from there, and [counters](counter) carry
//! them across gaps. What it saw is a [trace](trace), which it shows to a [`Backward`] builder in
//! reverse, so that the builder keeps only what is both reachable and co-reachable.
//!
//! Where hits are dense and the automaton is one path, a [`ChainScanner`] answers it with bitmaps.

mod chain;
mod counter;
mod dfa;
mod filter;
mod sweep;
mod trace;
mod vector;
mod walker;

pub(crate) use self::chain::{Bitmaps, ChainScanner, Letters, Locator};
pub(crate) use self::dfa::{ACCEPTS, DIRECT, Dfa, PADDING, STEP_LIMIT, STEP_UNIT, Step, StepView};
pub(crate) use self::sweep::Sweep;
pub(crate) use self::trace::{Backward, Crossing};
pub(crate) use self::vector::Kernels;
