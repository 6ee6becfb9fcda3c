//! A quick test for a whole clue, which most of a search's false hits fail.

use super::CLUE_LEN;
use super::search::Letters;

/// The bits on which all the codes that a clue allows agree, at each of its offsets. For `[Aa]b` it asks
/// for all the bits of `b`, and for those of `a` but the one that tells its case.
#[derive(Debug)]
pub(crate) struct Outline {
    /// The index of its clue in the plan.
    pub clue: u32,
    mask: [u8; CLUE_LEN],
    bits: [u8; CLUE_LEN],
}

impl Outline {
    pub(super) fn new(letters: &Letters) -> Self {
        let (mut mask, mut bits) = ([0; CLUE_LEN], [0; CLUE_LEN]);
        for (offset, (codes, _)) in
            letters.at.iter().enumerate().filter_map(|(offset, at)| Some((offset, (*at)?)))
        {
            let (all, any) = codes.members().fold((u8::MAX, 0), |(all, any), code| (all & code, any | code));
            (mask[offset], bits[offset]) = (all | !any, all);
        }
        Self { clue: letters.clue, mask, bits }
    }

    #[inline(always)]
    pub fn fits(&self, codes: &[u8; CLUE_LEN]) -> bool {
        let masked: [u8; CLUE_LEN] = std::array::from_fn(|offset| codes[offset] & self.mask[offset]);
        masked == self.bits
    }
}
