//! Carries runs through a repeat of single letters, 64 positions at a time, whatever its bound.
//!
//! A run can leave the repeat anywhere up to the first letter that fails the body, and up to its *deadline*, which is
//! its entry plus the repeat's bound. The run that entered last gets furthest by both limits, so the two are worked out
//! apart and intersected. The first is an addition: adding a bit to a row of ones carries it to the row's end, and
//! flips all the bits on the way.
//!
//! ```text
//! text     a b c , d      (the lowest bit is on the left)
//! body     1 1 1 0 1
//! entries  0 1 0 0 0
//! sum      1 0 0 1 1
//! exits    0 1 1 1 0      the bits in which the sum differs from the body
//! ```

use super::positions::{Positions, View, and_shifted};
use super::reader::Reader;
use super::text::CHUNK;
use crate::plan::costs;
use crate::plan::net::ConditionId;
use crate::util::bits::{low_bits, read_bits, smear, smear_all};
use crate::util::{FastPath, Meter, Metered, inlined};
use crate::vector::WORD;

/// What the runs of earlier words bring into the next one.
#[derive(Default)]
struct Carry {
    /// Whether the body has held at every letter since some run entered.
    is_unbroken: bool,
    /// How many positions, from the start of the next word, are within the latest deadline.
    in_time: usize,
}

impl Carry {
    /// The positions of one word that runs reach if they have no deadline. `letters` is the body's word.
    #[inline(always)]
    fn unbroken(&mut self, entries: u64, letters: u64) -> u64 {
        let (sum, overflows) = (entries & letters).overflowing_add(letters);
        let sum = sum.wrapping_add(self.is_unbroken.into());
        self.is_unbroken = overflows | self.is_unbroken & (letters == u64::MAX);
        sum ^ letters | entries
    }

    /// [`unbroken`](Self::unbroken) on up to [`CHUNK`] words, in loops that are vectorised. The carry out of a word
    /// does not depend on the carry into it, unless the body holds all through the word.
    #[inline(always)]
    fn unbroken_all<const BACKWARD: bool>(&mut self, set: &mut [u64], letters: &[u64]) {
        let (len, mut carries) = (set.len(), [0; CHUNK + 1]);
        // The carry out of word `i` is at `i + out`, and the one into it at `i + into`.
        let (out, into) = if BACKWARD { (0, 1) } else { (1, 0) };
        carries[into * len] = self.is_unbroken.into();
        let mut has_whole_word = false;
        for ((carry, &entries), &letters) in carries[out..].iter_mut().zip(&*set).zip(letters) {
            *carry = u64::from((entries & letters).wrapping_add(letters) < letters);
            has_whole_word |= letters == u64::MAX;
        }
        if has_whole_word {
            let mut carry = carries[into * len];
            for index in (0..len).map(|index| if BACKWARD { len - 1 - index } else { index }) {
                carry = carries[index + out] | carry & u64::from(letters[index] == u64::MAX);
                carries[index + out] = carry;
            }
        }
        for ((word, &letters), &carry) in set.iter_mut().zip(letters).zip(&carries[into..]) {
            *word |= (*word & letters).wrapping_add(letters).wrapping_add(carry) ^ letters;
        }
        self.is_unbroken = carries[out * len] != 0;
    }

    /// The positions of this word within the deadline of a run from an earlier word. It notes `entries` for the next.
    #[inline(always)]
    fn in_time(&mut self, entries: u64, max: usize) -> u64 {
        let own = if entries == 0 { 0 } else { max.saturating_sub(entries.leading_zeros() as usize) };
        let earlier = self.in_time;
        self.in_time = own.max(earlier.saturating_sub(WORD));
        low_bits(earlier)
    }
}

/// Carries go upward only, so going backward each word is mirrored.
#[inline(always)]
fn mirror<const BACKWARD: bool>(word: u64) -> u64 {
    if BACKWARD { word.reverse_bits() } else { word }
}

/// Within one word: the positions that any number of `letters` lead to from `entries`, and whether a run leaves the
/// word. With `BACKWARD`, `letters` has the bit of the position after each letter.
#[inline(always)]
pub(super) fn cross_word<const BACKWARD: bool>(entries: u64, letters: u64) -> (u64, bool) {
    let mut carry = Carry::default();
    let reached = carry.unbroken(mirror::<BACKWARD>(entries), mirror::<BACKWARD>(letters));
    (mirror::<BACKWARD>(reached), carry.is_unbroken)
}

/// Sets `out` to the positions that up to `max` letters lead to from `set`, or with `BACKWARD`, lead from.
/// Both count from the same origin.
#[inline(always)]
pub(super) fn spread<const BACKWARD: bool>(
    reader: &mut Reader,
    (body, max): (ConditionId, Option<usize>),
    set: View,
    out: &mut Positions,
    meter: &mut Meter,
) -> Metered {
    let origin = set.origin as usize;
    let words = reader.text.len.saturating_sub(origin) / WORD + 1;
    reader.ask(body, set.words.len(), meter)?;
    let pays = costs::is_worth_a_dense_spread(set.words.len(), words);
    match reader.column(body) {
        Some(column) if reader.switches.take(FastPath::DenseSpread, pays) => {
            let (kernels, out) = (reader.text.kernels, out.make_dense(0..words, meter)?);
            set.write_dense(out, meter)?;
            return inlined!(
                kernels.widest(|| spread_everywhere::<BACKWARD>(column, origin, max, out, meter))
            );
        }
        Some(column) => spread_nearby::<BACKWARD>(max, words, set, out, meter, |at| read_bits(column, at))?,
        None => inlined!(spread_nearby::<BACKWARD>(max, words, set, out, meter, |at| reader.word(body, at)))?,
    }
    reader.ask(body, out.len().saturating_sub(set.words.len()), meter)
}

/// [`spread`] over every word of the segment, with no branch on what a word holds. Most loops are vectorised.
#[inline(always)]
fn spread_everywhere<const BACKWARD: bool>(
    column: &[u64],
    origin: usize,
    max: Option<usize>,
    set: &mut [u64],
    meter: &mut Meter,
) -> Metered {
    let (mut carry, chunks) = (Carry::default(), set.len().div_ceil(CHUNK));
    let mut in_time = [0; CHUNK];
    for number in 0..chunks {
        let start = CHUNK * if BACKWARD { chunks - 1 - number } else { number };
        let len = CHUNK.min(set.len() - start);
        let (set, in_time, letters) =
            (&mut set[start..][..len], &mut in_time[..len], &mut [u64::MAX; CHUNK][..len]);
        // Going backward, a run steps over the letter before it.
        match (origin + WORD * start).checked_sub(BACKWARD.into()) {
            Some(first) => and_shifted(letters, &column[first / WORD..], first % WORD),
            None => {
                letters[0] = column[0] << 1;
                and_shifted(&mut letters[1..], column, WORD - 1);
            }
        }
        for (letters, word) in letters.iter_mut().zip(&mut *set) {
            (*letters, *word) = (mirror::<BACKWARD>(*letters), mirror::<BACKWARD>(*word));
        }
        if let Some(max) = max {
            in_time.copy_from_slice(set);
            smear_all(in_time, max);
            for index in (0..len).map(|index| if BACKWARD { len - 1 - index } else { index }) {
                in_time[index] |= carry.in_time(set[index], max);
            }
        }
        carry.unbroken_all::<BACKWARD>(set, letters);
        if max.is_some() {
            set.iter_mut().zip(&*in_time).for_each(|(word, in_time)| *word &= in_time);
        }
        for word in set {
            *word = mirror::<BACKWARD>(*word);
        }
        meter.spend(len)?;
    }
    Ok(())
}

/// [`spread`] over only the words that runs are in. `words` is the number of words up to the segment's end.
#[inline(always)]
fn spread_nearby<const BACKWARD: bool>(
    max: Option<usize>,
    words: usize,
    set: View,
    out: &mut Positions,
    meter: &mut Meter,
    mut body_from: impl FnMut(usize) -> u64,
) -> Metered {
    let slot_after = |taken: usize| if BACKWARD { set.words.len().wrapping_sub(taken + 1) } else { taken };
    // The words of `set` that have been read, and the index of the next word if a run goes on into it.
    let (mut taken, mut index, mut carry) = (0, 0, Carry::default());
    out.clear();
    loop {
        out.reserve(CHUNK, meter)?;
        for _ in 0..CHUNK {
            let entered = set.words.get(slot_after(taken)).map(|&word| (set.index(slot_after(taken)), word));
            let entries = match entered {
                Some((_, 0)) if !carry.is_unbroken => {
                    taken += 1;
                    continue;
                }
                Some((next, word)) if !carry.is_unbroken || next == index => {
                    (index, taken) = (next, taken + 1);
                    mirror::<BACKWARD>(word)
                }
                _ if carry.is_unbroken && index < words => 0,
                _ => return if BACKWARD { out.reverse(meter) } else { Ok(()) },
            };
            let is_first = BACKWARD && set.base(index) == 0;
            let letters = body_from(set.base(index).saturating_sub(BACKWARD.into())) << u32::from(is_first);
            let mut reached = carry.unbroken(entries, mirror::<BACKWARD>(letters));
            if let Some(max) = max {
                reached &= smear(entries, max) | carry.in_time(entries, max);
                carry.is_unbroken &= carry.in_time > 0;
                carry.in_time *= usize::from(carry.is_unbroken);
            }
            out.push(index, mirror::<BACKWARD>(reached));
            index = if BACKWARD { index.wrapping_sub(1) } else { index + 1 };
        }
        meter.spend(CHUNK)?;
    }
}
