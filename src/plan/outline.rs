//! A clue as a search sees it: as codes, with no assertions.

use super::clues::Clue;
use super::costs::CLUE_LEN;
use super::net::Conditions;
use crate::vector::ByteTable;

/// The codes that may stand at each offset of a clue. A code is the one byte that stands for a letter.
pub(super) struct Letters<'a> {
    /// The index of the clue in the plan.
    pub clue: u32,
    /// For each offset, its codes and their share of the text's letters. `None` allows any letter.
    pub at: [Option<(&'a ByteTable, f32)>; CLUE_LEN],
}

impl<'a> Letters<'a> {
    pub fn new(number: u32, clue: &Clue, conditions: &'a Conditions, rates: &[f32]) -> Self {
        let mut at = [None; CLUE_LEN];
        for part in clue.parts.iter().rev() {
            if let Some(test) = conditions.test(part.condition) {
                at[part.offset] = Some((&test.codes, rates[part.condition as usize]));
            }
        }
        Self { clue: number, at }
    }

    pub fn rate(&self, offsets: std::ops::Range<usize>) -> f32 {
        self.at[offsets].iter().flatten().map(|letter| letter.1).product()
    }
}

/// A quick test for a whole clue, which most of a search's false hits fail.
///
/// At each offset it tests the bits on which all the allowed codes agree. For `[Aa]b` it tests all the bits of `b`, and
/// all the bits of `a` but the one that tells its case.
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
        for (offset, letter) in letters.at.iter().enumerate() {
            let Some((codes, _)) = letter else { continue };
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
