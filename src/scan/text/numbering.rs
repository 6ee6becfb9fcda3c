//! Finds where the letters of a segment start, in text that is not all ASCII.

use std::ops::Range;

use super::{Text, TextScratch};
use crate::syntax::Mode;
use crate::util::{Meter, Metered};
use crate::vector::{Kernels, WORD};

/// Text is checked for being ASCII in blocks of this many bytes.
const BLOCK: usize = 16 * WORD;

impl Text<'_> {
    #[inline(always)]
    pub(super) fn find_letters(&mut self, meter: &mut Meter) -> Metered {
        let (bytes, kernels, TextScratch { non_ascii, starts, offsets, .. }) =
            (self.bytes, self.kernels, &mut *self.scratch);
        let whole_words = bytes.len() / WORD;
        meter.refill(starts, whole_words + 2, u64::MAX)?;
        if self.coding.alphabet.mode == Mode::Utf8 {
            for part in non_ascii.iter().cloned() {
                self.is_well_formed &=
                    find_starts(&bytes[part.clone()], &mut starts[part.start / WORD..], kernels, meter)?;
            }
        }
        starts[whole_words] &= u64::MAX >> (WORD - 1 - bytes.len() % WORD);
        starts[whole_words + 1] = 0;

        meter.lengthen(offsets, whole_words + 4, 0)?;
        let (mut count, mut done): (usize, usize) = (0, 0);
        let parts = non_ascii.iter().map(|part| part.start / WORD..part.end / WORD);
        for part in parts.chain(std::iter::once(whole_words..whole_words + 1)) {
            let first = WORD * done + count.wrapping_neg() % WORD;
            for (offset, word) in offsets[count.div_ceil(WORD)..][..part.start - done].iter_mut().zip(0..) {
                *offset = first + WORD * word;
            }
            (count, done) = (count + WORD * (part.start - done), part.end);
            for (&word, index) in starts[part.clone()].iter().zip(part) {
                // The next 64th position is written in any case, and again if it lies in a later word.
                offsets[count.div_ceil(WORD)] =
                    WORD * index + kernels.select(word, count.wrapping_neg() % WORD);
                count += word.count_ones() as usize;
            }
        }
        offsets[count.div_ceil(WORD)..][..2].fill(usize::MAX);
        self.len = count - 1;
        meter.spend(whole_words)
    }
}

pub(super) fn find_non_ascii(
    bytes: &[u8],
    kernels: Kernels,
    parts: &mut Vec<Range<usize>>,
    meter: &mut Meter,
) -> Metered {
    kernels.widened(
        #[inline(always)]
        || {
            for (block, start) in bytes.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
                match parts.last_mut() {
                    _ if block[0].is_ascii() && kernels.is_ascii(block) => {}
                    // A part is cut now and then, between letters, so that the meter hears of it in time.
                    Some(last)
                        if last.end == start && (last.len() < BLOCK << 10 || block[0] & 0xC0 == 0x80) =>
                    {
                        last.end += block.len();
                    }
                    _ => meter.push(parts, start..start + block.len())?,
                }
                meter.spend(BLOCK / WORD)?;
            }
            Ok(())
        },
    )
}

/// Clears the bit in `starts` of each byte that continues a character. Returns whether `bytes` are well-formed.
#[inline(always)]
fn find_starts(bytes: &[u8], starts: &mut [u64], kernels: Kernels, meter: &mut Meter) -> Metered<bool> {
    let (words, rest) = bytes.as_chunks::<WORD>();
    for (starts, word) in starts.iter_mut().zip(words) {
        *starts = kernels.first_bytes(word);
    }
    let mut last = [0; WORD];
    last[..rest.len()].copy_from_slice(rest);
    starts[words.len()] = kernels.first_bytes(&last);
    meter.spend(words.len())?;
    if simdutf8::basic::from_utf8(bytes).is_ok() {
        return Ok(true);
    }
    let mut offset = 0;
    for chunk in bytes.utf8_chunks() {
        let invalid = offset + chunk.valid().len();
        offset = invalid + chunk.invalid().len();
        (invalid..offset).for_each(|byte| starts[byte / WORD] |= 1 << (byte % WORD));
        meter.spend(1 + chunk.valid().len() / 8)?;
    }
    Ok(false)
}
