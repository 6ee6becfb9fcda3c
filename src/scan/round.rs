//! The runs on a cycle that are in one word of text, and those that wait for a later word.
//!
//! A *station* is a place of the cycle, or the inside of one of its stars, where a run waits if the word ends while it
//! is in the star. A *link* is a move, in the direction in which the cycle is being followed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::positions::Positions;
use super::reader::Reader;
use super::ruler::Ruler;
use super::store::Set;
use crate::plan::net::{ConditionId, Label, MoveId, Places};
use crate::util::{Meter, Metered};

/// Orders words as they are visited: a word's index going forward, and the index with its bits flipped going backward.
pub(super) type Rank = u32;

#[derive(Debug, Default)]
pub(super) struct Station {
    pub links: Range<usize>,
    /// The runs that come from outside the cycle, and how many of their words have been taken.
    pub arriving: (Set, usize),
    /// Going backward, the only positions at which runs may be, and how many words of that set have been passed.
    pub allowed: Option<(Set, usize)>,
    /// In the present word: the positions that runs have reached, and the `fresh` ones that are yet to be followed.
    pub reached: u64,
    fresh: u64,
    /// All that was reached in earlier words.
    pub done: Positions,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub id: MoveId,
    pub label: Label,
    pub target: usize,
    /// For a star the station inside it, and for any other repeat the number of its ruler.
    pub helper: usize,
    /// A cache: the rank of the word for which the move's condition was last read, and the condition's bits.
    pub condition: Option<(Rank, u64)>,
}

impl Link {
    /// The bits of a condition from a position on. They are cached by `rank`, so `at` must not change within a word.
    #[inline(always)]
    pub fn condition_word(
        &mut self,
        rank: Rank,
        at: (ConditionId, usize),
        reader: &mut Reader,
        meter: &mut Meter,
    ) -> Metered<u64> {
        if self.condition.is_none_or(|known| known.0 != rank) {
            reader.ask(at.0, 1, meter)?;
            self.condition = Some((rank, reader.word(at.0, at.1)));
        }
        Ok(self.condition.map_or(0, |known| known.1))
    }
}

#[derive(Debug, Default)]
pub(super) struct Round {
    pub cycle: Places,
    pub is_for_clues: bool,
    pub rank: Rank,
    pub stations: Vec<Station>,
    pub links: Vec<Link>,
    pub rulers: Vec<Ruler>,
    /// The stations that have runs from outside the cycle.
    pub entrances: Vec<usize>,
    /// The stations that runs have reached in the present word, and the stations that have fresh positions.
    pub touched: Vec<usize>,
    pub unfollowed: Vec<usize>,
    waiting: BinaryHeap<Reverse<(Rank, u32, u64)>>,
}

impl Round {
    /// Notes runs in `station` at the `bits` of the word of this `rank`, which is the present word or a later one.
    #[inline(always)]
    pub fn add(&mut self, rank: Rank, station: usize, bits: u64, meter: &mut Meter) -> Metered {
        if bits == 0 {
            return Ok(());
        } else if rank != self.rank {
            return meter.push_heap(&mut self.waiting, Reverse((rank, station as u32, bits)));
        }
        let Station { reached, fresh, .. } = &mut self.stations[station];
        let new = bits & !*reached;
        if *reached == 0 {
            self.touched.push(station);
        }
        if *fresh == 0 && new != 0 {
            self.unfollowed.push(station);
        }
        (*reached, *fresh) = (*reached | new, *fresh | new);
        Ok(())
    }

    /// A station that has runs to follow in the present word, and their positions.
    #[inline(always)]
    pub fn take_fresh(&mut self) -> Option<(usize, u64)> {
        let station = self.unfollowed.pop()?;
        Some((station, std::mem::take(&mut self.stations[station].fresh)))
    }

    /// Goes on to the first word that runs wait for, or to the word of `arrival` if that comes earlier. Returns whether
    /// there is one.
    #[inline(always)]
    pub fn next_word(&mut self, arrival: Option<Rank>, meter: &mut Meter) -> Metered<bool> {
        let Some(rank) = self.waiting.peek().map(|runs| runs.0.0).into_iter().chain(arrival).min() else {
            return Ok(false);
        };
        self.rank = rank;
        while let Some(&Reverse((_, station, bits))) = self.waiting.peek().filter(|runs| runs.0.0 == rank) {
            self.waiting.pop();
            self.add(rank, station as usize, bits, meter)?;
        }
        Ok(true)
    }
}
