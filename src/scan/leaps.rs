//! Carries many runs through a bounded repeat with a stride, by doubling.
//!
//! Two turns can be taken from a position if one can be taken there and one a stride later. Likewise four follow from
//! two, and eight from four. Any number of turns is a sum of such *leaps*: `(?:...){0,10}` has optional leaps of 1, 1,
//! 2, 2 and 4 turns, which can add up to every number from 0 to 10.

use super::positions::{and_shifted, and_with_later};
use crate::plan::net::{ConditionId, letters};
use crate::syntax::Repeat;
use crate::util::{Meter, Metered, inlined};
use crate::vector::WORD;

#[derive(Debug, Default)]
pub(super) struct Leaps {
    /// The positions from which the present leap can be taken.
    possible: Vec<u64>,
    leaping: Vec<u64>,
}

impl Leaps {
    /// Changes `set` to where its runs can leave `repeat`, or with `BACKWARD`, could have entered. `column` is the
    /// column of the repeat's body, and bit 0 of `set` is the position `origin`.
    #[inline(always)]
    pub fn cross<const BACKWARD: bool>(
        &mut self,
        repeat: Repeat<ConditionId>,
        (column, origin): (&[u64], usize),
        set: &mut [u64],
        meter: &mut Meter,
    ) -> Metered {
        let mut distance = repeat.stride as usize;
        let mut required = letters(repeat.min) / distance;
        let mut optional = (letters(repeat.max.unwrap_or(u64::MAX)) - letters(repeat.min)) / distance;
        meter.refill(&mut self.possible, set.len(), u64::MAX)?;
        meter.lengthen(&mut self.leaping, set.len() + 1, 0)?;
        let column = &column[origin / WORD..];
        inlined!(meter.in_vector_parts(set.len(), |part| and_shifted(
            &mut self.possible[part.clone()],
            &column[part.start..],
            origin % WORD
        )))?;
        while required + optional > 0 && distance < WORD * set.len() {
            if required % 2 == 1 {
                self.leap::<BACKWARD>(set, distance, false, meter)?;
            }
            // One or two leaps of this size leave an even number of them, which the larger leaps make up.
            let leaps = optional.min(2 - optional % 2);
            for _ in 0..leaps {
                self.leap::<BACKWARD>(set, distance, true, meter)?;
            }
            and_with_later(&mut self.possible, distance, meter)?;
            (required, optional, distance) = (required / 2, (optional - leaps) / 2, 2 * distance);
        }
        meter.in_vector_parts(if required > 0 { set.len() } else { 0 }, |part| set[part].fill(0))
    }

    /// Moves the runs of `set` by `distance`, where that is possible. If the leap `is_optional`, they also stay.
    #[inline(always)]
    fn leap<const BACKWARD: bool>(
        &mut self,
        set: &mut [u64],
        distance: usize,
        is_optional: bool,
        meter: &mut Meter,
    ) -> Metered {
        let (words, bits, kept) = (distance / WORD, distance % WORD, if is_optional { u64::MAX } else { 0 });
        let (leaping, possible, landing) =
            (&mut self.leaping[..=set.len()], &self.possible, set.len() - words);
        if BACKWARD {
            meter.copy(&set[words..], leaping)?;
            meter.in_vector_parts(words + 1, |part| leaping[landing..][part].fill(0))?;
            return inlined!(meter.in_vector_parts(set.len(), |part| {
                let (possible, leaping) = (&possible[part.start..], &leaping[part.start..]);
                let pairs = leaping.iter().zip(&leaping[1..]);
                for ((word, possible), (this, next)) in set[part].iter_mut().zip(possible).zip(pairs) {
                    *word = *word & kept | possible & (this >> bits | next << 1 << (WORD - 1 - bits));
                }
            }));
        }
        leaping[0] = 0;
        inlined!(meter.in_vector_parts(set.len(), |part| {
            let words = set[part.clone()].iter_mut().zip(&possible[part.clone()]);
            for (leaping, (word, possible)) in leaping[1..][part].iter_mut().zip(words) {
                (*leaping, *word) = (*word & possible, *word & kept);
            }
        }))?;
        inlined!(meter.in_vector_parts(landing, |part| {
            let leaping = &leaping[part.start..];
            for ((word, earlier), this) in set[words..][part].iter_mut().zip(leaping).zip(&leaping[1..]) {
                *word |= this << bits | earlier >> 1 >> (WORD - 1 - bits);
            }
        }))
    }
}
