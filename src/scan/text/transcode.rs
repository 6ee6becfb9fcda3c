//! Gives each letter of a segment a code of one byte, in text that is not all ASCII.
//!
//! Most letters have their first byte as their code. So the bytes that continue a character are squeezed out, 64
//! bytes at a time, and only the letters that the pattern tells apart by their later bytes are looked up.
//!
//! ```text
//! bytes    a  C3 A9  b  E2 82 AC      "aéb€", for a pattern that names é
//! starts   1  1  0   1  1  0  0
//! codes    a  81     b  E2
//! ```

use std::ops::Range;

use crate::plan::net::Coding;
use crate::syntax::Mode;
use crate::util::bits::{low_bits, ones};
use crate::util::{Meter, Metered, inlined};
use crate::vector::{Kernels, WORD};

/// Text is checked for being ASCII in blocks of this many bytes.
const BLOCK: usize = 16 * WORD;
/// After this many bytes a stretch ends at the next block that starts a letter, so that the meter hears of the work.
const LONGEST_STRETCH: usize = 64 * BLOCK;

#[derive(Debug, Default)]
pub(super) struct Transcoded {
    /// A bit for each byte that starts a letter, and for the end.
    pub starts: Vec<u64>,
    /// The byte offset of every 64th position.
    pub offsets: Vec<usize>,
    /// The first `len` are in use.
    codes: Vec<u8>,
    len: usize,
}

impl Transcoded {
    pub fn codes(&self) -> &[u8] {
        &self.codes[..self.len]
    }

    /// Transcodes this `range` of `document`, unless it is all ASCII. Returns whether it did.
    pub fn read(
        &mut self,
        document: &[u8],
        range: Range<usize>,
        coding: &Coding,
        kernels: Kernels,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let bytes = &document[range.clone()];
        inlined!(kernels.widest(|| {
            // The bytes before this offset have been transcoded.
            let mut done = 0;
            while let Some(stretch) = next_non_ascii(bytes, done, kernels, meter)? {
                if done == 0 {
                    self.prepare(bytes.len(), meter)?;
                }
                self.copy_ascii(bytes, done..stretch.start, meter)?;
                done = stretch.end;
                let is_well_formed = self.find_starts(bytes, stretch.clone(), coding, kernels);
                meter.spend(stretch.len() / 16)?;
                self.encode((document, range.start), stretch, is_well_formed, coding, kernels);
            }
            if done > 0 {
                self.copy_ascii(bytes, done..bytes.len(), meter)?;
                self.finish(bytes.len());
            }
            Ok(done > 0)
        }))
    }

    fn prepare(&mut self, bytes: usize, meter: &mut Meter) -> Metered {
        self.len = 0;
        meter.refill(&mut self.starts, bytes / WORD + 2, u64::MAX)?;
        meter.lengthen(&mut self.offsets, bytes / WORD + 4, 0)?;
        meter.lengthen(&mut self.codes, bytes + WORD, 0)
    }

    /// Notes the end of the text, which is a position too.
    fn finish(&mut self, bytes: usize) {
        let (last, end) = (bytes / WORD, 1 << (bytes % WORD));
        (self.starts[last], self.starts[last + 1]) = (self.starts[last] & (end - 1) | end, 0);
        self.offsets[self.len.div_ceil(WORD)] = bytes;
        self.offsets[self.len / WORD + 1..][..2].fill(usize::MAX);
    }

    #[inline(always)]
    fn copy_ascii(&mut self, bytes: &[u8], range: Range<usize>, meter: &mut Meter) -> Metered {
        for (ascii, start) in bytes[range.clone()].chunks(LONGEST_STRETCH).zip(range.step_by(LONGEST_STRETCH))
        {
            let (end, first) = (self.len + ascii.len(), start + self.len.wrapping_neg() % WORD);
            self.codes[self.len..end].copy_from_slice(ascii);
            let offsets = &mut self.offsets[self.len.div_ceil(WORD)..end.div_ceil(WORD)];
            offsets.iter_mut().zip(0..).for_each(|(offset, word)| *offset = first + WORD * word);
            self.len = end;
            meter.spend(ascii.len() / WORD)?;
        }
        Ok(())
    }

    /// Clears the bit of each byte of `stretch` that continues a character. Returns whether it is well-formed UTF-8.
    #[inline(always)]
    fn find_starts(
        &mut self,
        bytes: &[u8],
        stretch: Range<usize>,
        coding: &Coding,
        kernels: Kernels,
    ) -> bool {
        if coding.alphabet.mode == Mode::Bytes {
            return false;
        }
        let (starts, (words, rest)) =
            (&mut self.starts[stretch.start / WORD..], bytes[stretch.clone()].as_chunks());
        for (starts, word) in starts.iter_mut().zip(words) {
            *starts = kernels.first_bytes(word);
        }
        let mut last = [0; WORD];
        last[..rest.len()].copy_from_slice(rest);
        starts[words.len()] = kernels.first_bytes(&last);
        // A letter belongs to the stretch that it starts in.
        let [mut offset, end] =
            [stretch.start, stretch.end].map(|at| coding.alphabet.position_from(bytes, at));
        if simdutf8::basic::from_utf8(&bytes[offset..end]).is_ok() {
            return true;
        }
        // Each byte that is in no character is a letter of its own.
        for chunk in bytes[offset..end].utf8_chunks() {
            let invalid = offset + chunk.valid().len();
            offset = invalid + chunk.invalid().len();
            (invalid..offset).for_each(|byte| self.starts[byte / WORD] |= 1 << (byte % WORD));
        }
        false
    }

    /// Appends the codes of `stretch`, whose offsets count from `origin` in `document`.
    #[inline(always)]
    fn encode(
        &mut self,
        (document, origin): (&[u8], usize),
        stretch: Range<usize>,
        is_well_formed: bool,
        coding: &Coding,
        kernels: Kernels,
    ) {
        let needs_look_up = if is_well_formed { &coding.undecided } else { &coding.non_ascii };
        for offset in stretch.clone().step_by(WORD) {
            let (rest, mut padded) = (&document[origin + offset..], [0; WORD + 2]);
            let bytes: &[u8; WORD + 2] = rest.first_chunk().unwrap_or_else(|| {
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            });
            let starts = self.starts[offset / WORD] & low_bits(stretch.end - offset);
            let (own, out) = (&bytes.as_chunks().0[0], &mut self.codes[self.len..].as_chunks_mut().0[0]);
            let mut unknown = kernels.classify_word(needs_look_up, own) & starts;
            let table = (is_well_formed && unknown != 0).then(|| coding.table());
            if let Some((table, shuffler)) = table.zip(kernels.shuffler()) {
                *out = *own;
                unknown =
                    inlined!(shuffler.look_up::<1>(bytes, unknown, out, |at| table.by_second(bytes[at])));
                unknown =
                    inlined!(shuffler.look_up::<2>(bytes, unknown, out, |at| {
                        table.by_third(bytes[at], bytes[at + 1])
                    }));
                *out = shuffler.compress(out, starts);
            } else {
                *out = kernels.compress(own, starts);
            }
            for start in ones(unknown) {
                let code =
                    table.map_or(0, |table| table.code([bytes[start], bytes[start + 1], bytes[start + 2]]));
                out[(starts & low_bits(start)).count_ones() as usize % WORD] =
                    if code == 0 { coding.code_at(document, origin + offset + start) } else { code };
            }
            // The next 64th position's offset is written with no branch. If it lies in later bytes, it is overwritten.
            self.offsets[self.len.div_ceil(WORD)] =
                offset + kernels.select(starts, self.len.wrapping_neg() % WORD);
            self.len += starts.count_ones() as usize;
        }
    }
}

/// The next blocks of `bytes` from the offset `from` on that are not all ASCII.
#[inline(always)]
fn next_non_ascii(
    bytes: &[u8],
    from: usize,
    kernels: Kernels,
    meter: &mut Meter,
) -> Metered<Option<Range<usize>>> {
    let mut stretch = from..from;
    for block in bytes[from..].chunks(BLOCK) {
        let is_ascii = block[0].is_ascii() && kernels.is_ascii(block);
        if stretch.len() >= LONGEST_STRETCH || is_ascii && !stretch.is_empty() {
            break;
        }
        stretch.end += block.len();
        stretch.start = if is_ascii { stretch.end } else { stretch.start };
        meter.spend(BLOCK / WORD)?;
    }
    Ok((!stretch.is_empty()).then_some(stretch))
}
