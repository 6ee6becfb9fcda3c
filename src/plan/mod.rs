//! Decides how a spanner is searched for, as far as the pattern and a sample of the text can tell.
//!
//! 1. The spanner's expression is brought to a [normal form](normal), so that equal spellings are
//!    treated alike.
//! 2. That becomes a [`Net`]: an automaton whose moves each read much text at once, such as a literal,
//!    a counted repeat or a list of keywords. A net depends on the pattern alone, and so does the [`program`] that
//!    the backtracker runs.
//! 3. A [`Sample`] of the text at hand gives a [`Plan`]: which parts of the pattern are rare enough to
//!    be searched for first, and how.
//!
//! The scanner makes further choices for each segment, from what it finds there. The [`costs`] behind all these
//! choices stand in one file.

mod bytes;
mod clues;
pub(crate) mod costs;
mod credit;
mod cut;
pub(crate) mod explain;
mod grams;
pub(crate) mod net;
mod normal;
mod outline;
pub(crate) mod program;
mod sample;
mod search;

pub(crate) use self::bytes::ByteSearch;
pub(crate) use self::clues::Clue;
pub(crate) use self::costs::CLUE_LEN;
pub(crate) use self::credit::BacktrackCredit;
pub(crate) use self::cut::Guide;
pub(crate) use self::grams::Grams;
use self::net::{Condition, ConditionId, MoveId, Net, Part};
pub(crate) use self::normal::{NormalForm, Operand, Tail};
pub(crate) use self::outline::Outline;
pub(crate) use self::program::Program;
pub(crate) use self::sample::{Assertions, Sample};
pub(crate) use self::search::{Method, Search};
use crate::util::{Tuning, capacity_bytes};

/// How a net is run on one kind of text. The choice of plan changes the speed, never the mappings.
#[derive(Debug)]
pub(crate) struct Plan {
    /// For each move of the net.
    pub guides: Vec<Guide>,
    /// The moves whose guide is not [`Guide::None`], in ascending order.
    pub guided: Vec<MoveId>,
    pub clues: Vec<Clue>,
    /// Each clue belongs to one search.
    pub searches: Vec<Search>,
    pub byte_search: Option<ByteSearch>,
    /// For each condition, its parts with the rarest first, so that few positions are left for the others.
    parts: Vec<Vec<Part>>,
}

impl Plan {
    pub fn new(net: &Net, sample: &Sample, assertions: Assertions, tuning: &Tuning) -> Self {
        let rates = sample.rates(&net.conditions, assertions);
        let (guides, clues) = cut::choose(net, sample, &rates, tuning);
        let sorted = |condition: &Condition| {
            let mut parts = if let Condition::All(parts) = condition { parts.to_vec() } else { Vec::new() };
            sample::rarest_first(&mut parts, &rates);
            parts
        };
        Self {
            guided: (0..guides.len() as MoveId).filter(|&id| guides[id as usize] != Guide::None).collect(),
            guides,
            searches: search::choose(&clues, net, sample, &rates, tuning),
            byte_search: bytes::choose(&clues, net, sample, &rates),
            clues,
            parts: net.conditions.all().iter().map(sorted).collect(),
        }
    }

    /// What planning costs, as the number of bytes that could be scanned in that time.
    pub fn cost(net: &Net) -> usize {
        let keywords: usize = net.keyword_lists.iter().map(|list| list.spellings.len()).sum();
        costs::PLAN_BYTES + costs::PLAN_BYTES_PER_MOVE * (net.moves.len() + keywords)
    }

    /// The parts of a [`Condition::All`], in the order in which to test them.
    #[inline]
    pub fn parts(&self, condition: ConditionId) -> &[Part] {
        &self.parts[condition as usize]
    }

    pub fn allocated_bytes(&self) -> usize {
        let parts = self.parts.iter().chain(self.clues.iter().map(|clue| &clue.parts)).map(capacity_bytes);
        let tables =
            capacity_bytes(&self.guides) + capacity_bytes(&self.guided) + capacity_bytes(&self.parts);
        tables + parts.sum::<usize>() + self.searches.iter().map(Search::allocated_bytes).sum::<usize>()
    }
}
