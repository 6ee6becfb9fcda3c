//! The offsets at which the forward sweep lets a run start.
//!
//! A caller that knows where matches can begin passes a bitmap of those offsets, and the sweep skips the
//! text in which no run is alive. An offset too many costs only time: a run that starts there dies
//! without accepting, and the backward pass trims it.

use std::ops::Range;

use crate::util::{Meter, Metered};

/// Bit `i % 64` of word `i / 64` stands for the byte offset `i`, and missing words are zeros. `None`
/// stands for every offset.
#[derive(Clone, Copy, Debug)]
pub(super) struct Starts<'a>(pub Option<&'a [u64]>);

impl Starts<'_> {
    /// The first start among `offsets`, or else their end.
    #[inline]
    pub fn first_among(self, offsets: Range<usize>, meter: &mut Meter) -> Metered<usize> {
        for offset in offsets.clone().step_by(64) {
            match self.bits_from(offset) {
                0 => meter.spend(1)?,
                starts => return Ok(offsets.end.min(offset + starts.trailing_zeros() as usize)),
            }
        }
        Ok(offsets.end)
    }

    /// The bits of the 64 offsets from `offset` on, with the bit of `offset` lowest.
    #[inline]
    pub fn bits_from(self, offset: usize) -> u64 {
        let Some(words) = self.0 else { return u64::MAX };
        let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
        ((word(offset / 64 + 1) << 64 | word(offset / 64)) >> (offset % 64)) as u64
    }
}
