//! Carries the runs of a chain across a gap, a word of positions at a time, whatever its bounds.
//!
//! A run that has read the gap's least number of letters is *ripe*. It can leave anywhere from there
//! to its deadline or to the first letter outside the class. The latest ripe run is the best for
//! both, so the two can be worked out apart and intersected.

use crate::automaton::Repeat;
use crate::automaton::chain::Spacer;
use crate::scan::vector::WORD;

pub(super) struct Spread {
    /// From the start of the piece before the gap to where its run is ripe.
    delay: u64,
    /// Finds the letters that follow one outside the class too closely for a run to be ripe after.
    broken: Option<Dilation>,
    last_was_broken: u64,
    /// Finds the positions before the deadline of a ripe run.
    in_time: Option<Dilation>,
    /// Whether a ripe run goes on into the next word.
    carry: bool,
    spare: Vec<u64>,
}

impl Spread {
    pub fn new(piece_len: usize, spacer: &Spacer, words: usize) -> Self {
        Self {
            delay: piece_len as u64 + spacer.min,
            broken: spacer.min.checked_sub(1).map(Dilation::new),
            last_was_broken: 0,
            in_time: (spacer.max - spacer.min < Repeat::MAX_BOUND / 2)
                .then(|| Dilation::new(spacer.max - spacer.min)),
            spare: vec![0; words],
            carry: false,
        }
    }

    /// Sets `exits`, the words from `first_word` on, to where runs can leave the gap. `starts` are
    /// all the places of the piece before it, and `class` its letters in the same words as `exits`.
    #[inline(always)]
    pub fn carry(&mut self, starts: &[u64], first_word: usize, class: &[u64], exits: &mut [u64]) {
        let (words, bits) = (self.delay / WORD as u64, self.delay as usize % WORD);
        let unripe = words.saturating_sub(first_word as u64).min(exits.len() as u64) as usize;
        exits[..unripe].fill(0);
        if let Some((first, rest)) = exits[unripe..].split_first_mut() {
            let source = first_word + unripe - words as usize;
            let shifted = |earlier: u64, this: u64| this << bits | earlier >> 1 >> (WORD - 1 - bits);
            *first = shifted(source.checked_sub(1).map_or(0, |earlier| starts[earlier]), starts[source]);
            for ((exit, &earlier), &this) in rest.iter_mut().zip(&starts[source..]).zip(&starts[source + 1..])
            {
                *exit = shifted(earlier, this);
            }
        }
        let spare = &mut self.spare[..exits.len()];
        if let Some(dilation) = &mut self.broken {
            spare.iter_mut().zip(class).for_each(|(outside, class)| *outside = !class);
            dilation.apply(spare);
            for (ripe, &broken) in exits.iter_mut().zip(&*spare) {
                *ripe &= !(broken << 1 | self.last_was_broken);
                self.last_was_broken = broken >> (WORD - 1);
            }
        }
        spare.copy_from_slice(exits);
        let mut carry = self.carry;
        for (exit, &class) in exits.iter_mut().zip(class) {
            // Adding a bit to a run of ones carries it to the run's end, and flips all on the way.
            let ripe = *exit | u64::from(carry);
            let sum;
            (sum, carry) = (ripe & class).overflowing_add(class);
            *exit = sum ^ class | ripe;
        }
        self.carry = carry;
        if let Some(dilation) = &mut self.in_time {
            dilation.apply(spare);
            exits.iter_mut().zip(&*spare).for_each(|(exit, in_time)| *exit &= in_time);
        }
    }
}

/// Sets the `width` bits after each set bit of a stream of words.
struct Dilation {
    width: u64,
    /// For a width of less than a word, the last word before each doubling.
    last_words: [u64; 6],
    /// For any other, the bits at the start of the next word that earlier words set.
    pending: u64,
}

impl Dilation {
    fn new(width: u64) -> Self {
        Self { width, last_words: [0; 6], pending: 0 }
    }

    #[inline(always)]
    fn apply(&mut self, words: &mut [u64]) {
        const BITS: u64 = WORD as u64;
        if self.width >= BITS {
            let mut pending = self.pending;
            for word in words {
                let inherited = if pending >= BITS { u64::MAX } else { (1 << pending) - 1 };
                let own = if *word == 0 { 0 } else { self.width - u64::from(word.leading_zeros()) };
                pending = pending.saturating_sub(BITS).max(own);
                *word |= word.wrapping_neg() | inherited;
            }
            self.pending = pending;
            return;
        }
        let mut covered = 0;
        for last in &mut self.last_words {
            let shift = (covered + 1).min(self.width - covered);
            if shift == 0 {
                break;
            }
            for word in &mut *words {
                let earlier = std::mem::replace(last, *word);
                *word |= *word << shift | earlier >> (BITS - shift);
            }
            covered += shift;
        }
    }
}
