//! Carries runs through a repeat of single letters, 64 positions at a time, whatever its bound.
//!
//! A run can leave the repeat anywhere up to the first letter that fails the body, and up to its
//! deadline. The run that entered last is the best for both, so the two are worked out apart and
//! intersected. The first is an addition: adding a bit to a row of ones carries it to the row's end,
//! and flips all the bits on the way.
//!
//! ```text
//! text     a b c , d      (the lowest bit is on the left)
//! body     1 1 1 0 1
//! entries  0 1 0 0 0
//! sum      1 0 0 1 1
//! exits    0 1 1 1 0      the bits in which the sum differs from the body
//! ```

use super::columns::{Reader, low_bits, smear};
use super::positions::{Positions, View};
use crate::plan::net::ConditionId;
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// The words between two reports to the meter.
const BATCH: usize = 64;

/// Sets `out` to the positions that up to `max` letters lead to from `set`, or with `BACKWARD`, lead from.
#[inline(always)]
pub(super) fn spread<const BACKWARD: bool>(
    reader: &mut Reader,
    (body, max): (ConditionId, Option<usize>),
    set: View,
    out: &mut Positions,
    meter: &mut Meter,
) -> Metered {
    // Carries go upward only, so going backward each word is mirrored.
    let mirror = |word: u64| if BACKWARD { word.reverse_bits() } else { word };
    let stored = set.words.len();
    let slot_after = |taken: usize| if BACKWARD { stored.wrapping_sub(taken + 1) } else { taken };
    let words = reader.text.words();
    // The words of `set` that have been read, and the index of the next word if a run goes on into it.
    let (mut taken, mut index, mut carry) = (0, 0, false);
    // The positions of the next words that lie before the deadline of an earlier run.
    let mut in_time = 0;
    out.clear();
    reader.ask(body, stored, meter)?;
    loop {
        out.reserve(BATCH, meter)?;
        let taken_before = taken;
        for _ in 0..BATCH {
            let entered = set.words.get(slot_after(taken)).map(|&word| (set.index(slot_after(taken)), word));
            let seeds = match entered {
                Some((next, word)) if !carry || next == index => {
                    (index, taken) = (next, taken + 1);
                    mirror(word)
                }
                _ if carry && index < words => 0,
                _ => {
                    if BACKWARD {
                        out.reverse();
                    }
                    return Ok(());
                }
            };
            let letters = mirror(reader.word(body, WORD * index));
            let mut reached;
            if BACKWARD {
                // A run steps back over the letter before it, and so onto the positions of the body.
                let stepped = (seeds << 1 | u64::from(carry)) & letters;
                reached = (stepped.wrapping_add(letters) ^ letters | stepped) & letters | seeds;
                carry = reached >> (WORD - 1) == 1;
            } else {
                let waiting = seeds | u64::from(carry);
                let (sum, overflows) = (waiting & letters).overflowing_add(letters);
                (reached, carry) = (sum ^ letters | waiting, overflows);
            }
            if let Some(max) = max {
                reached &= smear(seeds, max) | low_bits(in_time);
                let own = if seeds == 0 { 0 } else { max.saturating_sub(seeds.leading_zeros() as usize) };
                in_time = if carry { own.max(in_time.saturating_sub(WORD)) } else { 0 };
                carry = in_time > 0;
            }
            out.push(index, mirror(reached));
            index = if BACKWARD { index.wrapping_sub(1) } else { index + 1 };
        }
        reader.ask(body, BATCH - (taken - taken_before), meter)?;
    }
}
