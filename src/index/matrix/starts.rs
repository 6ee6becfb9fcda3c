//! The offsets at which the forward sweep lets a run start.
//!
//! A caller that knows where matches can begin passes a bitmap of those offsets, and the sweep skips the
//! text in which no run is alive. An offset too many costs only time: a run that starts there dies
//! without accepting, and the backward pass trims it.

/// Bit `i % 64` of word `i / 64` stands for the byte offset `i`, and missing words are zeros. `None`
/// stands for every offset.
#[derive(Clone, Copy, Debug)]
pub(super) struct Starts<'a>(pub Option<&'a [u64]>);

impl Starts<'_> {
    /// The first start at or after `offset`.
    #[inline]
    pub fn first_from(self, offset: usize) -> Option<usize> {
        let Some(words) = self.0 else { return Some(offset) };
        let (&first, later) = words.get(offset / 64..)?.split_first()?;
        if first >> (offset % 64) != 0 {
            return Some(offset + (first >> (offset % 64)).trailing_zeros() as usize);
        }
        let index = later.iter().position(|&word| word != 0)?;
        Some(64 * (offset / 64 + 1 + index) + later[index].trailing_zeros() as usize)
    }

    /// The bits of the 64 offsets from `offset` on, with the bit of `offset` lowest.
    #[inline]
    pub fn window(self, offset: usize) -> u64 {
        let Some(words) = self.0 else { return u64::MAX };
        let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
        ((word(offset / 64 + 1) << 64 | word(offset / 64)) >> (offset % 64)) as u64
    }
}
