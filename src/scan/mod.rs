//! Runs a [net](crate::plan::net::Net) over a document, with sets of positions as bitmaps.
//!
//! The document is cut into [segments](driver) that fit the processor's cache. In each one:
//!
//! 1. The plan's clues are [searched for](search), and followed backward to where runs may start.
//! 2. A forward [pass](passes) finds, for each place, the positions at which a run is in it.
//! 3. A backward pass keeps those from which the run can accept. They are the *live* ones.
//!
//! Each pass runs a [move](moves) once for the whole segment, 64 positions at a time, and touches only
//! the words in which runs are alive. Positions count letters. The [`text`] turns them into byte offsets.
//!
//! Where few runs start, and in a short document, the [backtracker](backtrack) is tried in place of the passes.
//! The [`strategy`] says when.

mod algebra;
mod attempt;
mod backtrack;
mod cycle;
mod driver;
mod handover;
mod input;
mod leaps;
mod moves;
mod passes;
mod positions;
mod reader;
mod round;
mod rows;
mod ruler;
mod scanner;
mod search;
mod segment;
mod sieve;
mod skim;
mod spread;
mod state;
mod store;
mod strategy;
mod text;
mod thin;

pub(crate) use self::backtrack::BacktrackScratch;
pub(crate) use self::driver::{Decision, Outcome};
pub(crate) use self::handover::Purpose;
pub(crate) use self::input::{Input, Rest};
pub(crate) use self::positions::{SPILL, View};
pub(crate) use self::rows::{Key, Rows};
pub(crate) use self::ruler::Ruler;
pub(crate) use self::scanner::Scanner;
pub(crate) use self::segment::{Scratch, Segment};
pub(crate) use self::sieve::Sieve;
pub(crate) use self::skim::Skim;
pub(crate) use self::state::Scan;
