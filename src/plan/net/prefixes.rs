//! A quick test for where a keyword of a list may start: a bit for the hash of each keyword's first few bytes, with
//! their case folded. The test costs a fraction of a walk of the trie, and most positions fail it.

use crate::syntax::{Class, ClassId, Classes, ILL_FORMED, Letter, Mode};
use crate::util::bits::low_bits;
use crate::util::capacity_bytes;

/// The most bytes that are hashed.
const PREFIX_LEN: usize = 6;
/// If the hashed bytes of one keyword have more spellings than this, every position passes.
const SPELLINGS: usize = 64;
const LOWER_CASE: u64 = u64::from_ne_bytes([0x20; 8]);

/// Some bytes, with the first in the lowest bits, and their number.
type Bytes = (u64, usize);

#[derive(Debug)]
pub(crate) struct Prefixes {
    /// Covers the bytes that are hashed.
    mask: u64,
    /// Its length is a power of two.
    bits: Vec<u64>,
}

impl Prefixes {
    /// Each keyword is a row of small classes, and none is empty.
    pub(super) fn new(keywords: &[Vec<ClassId>], classes: &Classes, mode: Mode) -> Self {
        let spell_all = |class: &Class| {
            let mut all: Vec<_> = class.letters().map(|letter| spell(letter, mode)).collect();
            all.sort_unstable_by_key(|&(bytes, len)| (len, bytes));
            all.dedup();
            all
        };
        let mut spellings: Vec<Vec<Bytes>> = vec![Vec::new(); classes.all().len()];
        for &class in keywords.iter().flat_map(|keyword| keyword.iter().take(PREFIX_LEN)) {
            if spellings[class as usize].is_empty() {
                spellings[class as usize] = spell_all(&classes[class]);
            }
        }
        let shortest = |&class: &ClassId| spellings[class as usize].first().map_or(0, |letter| letter.1);
        let lens = keywords.iter().map(|keyword| keyword.iter().take(PREFIX_LEN).map(shortest).sum());
        let len = lens.fold(PREFIX_LEN, usize::min);
        let bits = vec![0; keywords.len().next_power_of_two().clamp(64, 1 << 15)];
        let (mut all, mut pending) = (Self { mask: low_bits(8 * len), bits }, Vec::new());
        for keyword in keywords {
            let mut count = 0;
            pending.push(((0, 0), &keyword[..]));
            while let Some(((prefix, known), rest)) = pending.pop() {
                if let Some((&class, rest)) = rest.split_first().filter(|_| known < len) {
                    let longer =
                        |&(bytes, more): &Bytes| ((prefix | bytes << (8 * known), known + more), rest);
                    pending.extend(spellings[class as usize].iter().map(longer));
                    continue;
                } else if count == SPELLINGS {
                    return Self::passing_all();
                }
                let (index, bit) = all.slot(prefix);
                all.bits[index] |= 1 << bit;
                count += 1;
            }
        }
        all
    }

    pub(super) fn passing_all() -> Self {
        Self { mask: 0, bits: vec![u64::MAX] }
    }

    #[inline(always)]
    fn slot(&self, bytes: u64) -> (usize, u32) {
        let hash = ((bytes | LOWER_CASE) & self.mask).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 43) as usize & (self.bits.len() - 1), (hash >> 58) as u32)
    }

    /// `false` only if no keyword starts at the front of `bytes`.
    #[inline(always)]
    pub fn pass(&self, bytes: &[u8]) -> bool {
        bytes.first_chunk().is_none_or(|&eight| {
            let (index, bit) = self.slot(u64::from_le_bytes(eight));
            self.bits[index] >> bit & 1 == 1
        })
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.bits)
    }
}

/// The bytes of `letter`, folded.
fn spell(letter: Letter, mode: Mode) -> Bytes {
    let mut bytes = [(letter % ILL_FORMED) as u8, 0, 0, 0, 0, 0, 0, 0];
    let character = char::from_u32(letter).filter(|_| mode == Mode::Utf8);
    let len = character.map_or(1, |character| character.encode_utf8(&mut bytes).len());
    ((u64::from_le_bytes(bytes) | LOWER_CASE) & low_bits(8 * len), len)
}
