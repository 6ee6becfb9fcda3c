//! Filters: cheap tests that rule out most positions, so that no later stage touches them.
//!
//! A filter may accept too much and never too little. A [`Finder`] tests a few bytes at fixed
//! offsets, 64 positions at a time. The [`StartFilter`] uses one to find where runs may start, and
//! each gap uses one to find where runs may leave it. Which bytes to test, and from where in the
//! automaton, is chosen from the byte frequencies in a [`Sample`] of the text.

mod banks;
mod cut;
mod finder;
mod reverse;
mod sample;
mod start;
mod strands;

pub(super) use self::finder::Finder;
pub(super) use self::sample::{Model, Sample};
pub(super) use self::start::StartFilter;
