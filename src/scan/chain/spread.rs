//! Carries the runs of a chain across a gap, a word of positions at a time, whatever its bounds.
//!
//! A run that has read the gap's least number of letters is *ripe*. It can leave anywhere from there
//! to its deadline or to the first letter outside the class. The latest ripe run is the best for
//! both, so the two can be worked out apart and intersected.

use crate::automaton::chain::Spacer;
use crate::scan::vector::WORD;

pub(super) struct Spread {
    /// From the start of the piece before the gap to where its run is ripe.
    delay: u64,
    /// Finds the letters that follow one outside the class too closely for a run to be ripe after.
    broken: Option<Dilation>,
    last_was_broken: u64,
    /// Finds the positions before the deadline of a ripe run.
    in_time: Dilation,
    /// Whether a ripe run goes on into the next word.
    carry: bool,
}

impl Spread {
    pub fn new(piece_len: usize, spacer: &Spacer) -> Self {
        Self {
            delay: piece_len as u64 + spacer.min,
            broken: spacer.min.checked_sub(1).map(Dilation::new),
            last_was_broken: 0,
            in_time: Dilation::new(spacer.max - spacer.min),
            carry: false,
        }
    }

    /// Sets `exits`, the words from `first_word` on, to where runs can leave the gap. `starts` are
    /// all the places of the piece before it, and `class` its letters in the same words as `exits`.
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
        if let Some(dilation) = &mut self.broken {
            for (ripe, &class) in exits.iter_mut().zip(class) {
                let broken = dilation.next(!class);
                *ripe &= !(broken << 1 | self.last_was_broken);
                self.last_was_broken = broken >> (WORD - 1);
            }
        }
        let (mut carry, mut in_time) = (self.carry, self.in_time);
        for (exit, &class) in exits.iter_mut().zip(class) {
            // Adding a bit to a run of ones carries it to the run's end, and flips all on the way.
            let ripe = *exit | u64::from(carry);
            let sum;
            (sum, carry) = (ripe & class).overflowing_add(class);
            *exit = (sum ^ class | ripe) & in_time.next(*exit);
        }
        (self.carry, self.in_time) = (carry, in_time);
    }
}

/// Sets the `width` bits after each set bit of a stream of words.
#[derive(Clone, Copy)]
struct Dilation {
    width: u64,
    /// The bits at the start of the next word that earlier words set.
    pending: u64,
}

impl Dilation {
    fn new(width: u64) -> Self {
        Self { width, pending: 0 }
    }

    #[inline]
    fn next(&mut self, word: u64) -> u64 {
        let inherited = if self.pending >= WORD as u64 { u64::MAX } else { (1 << self.pending) - 1 };
        self.pending = match word.checked_ilog2() {
            Some(last) => u64::from(last) + 1 + self.width,
            None => self.pending,
        }
        .saturating_sub(WORD as u64);
        if self.width >= WORD as u64 - 1 {
            return word | word.wrapping_neg() | inherited;
        }
        let (mut filled, mut covered) = (word, 1);
        while 2 * covered <= self.width {
            filled |= filled << covered;
            covered *= 2;
        }
        filled | filled << (self.width + 1 - covered) | inherited
    }
}
