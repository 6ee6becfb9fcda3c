//! The letters of one segment: where each starts, and its [code](crate::plan::net::Coding).
//!
//! ASCII text is *plain*: a position is a byte offset and a code is a byte, so it is read in place. In
//! other text a bitmap marks the bytes that start a letter, and codes are worked out for the words
//! that are asked for.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::positions::read_bits;
use crate::plan::Sample;
use crate::plan::net::{Coding, Spelling};
use crate::syntax::Mode;
use crate::util::bits::ones;
use crate::util::{Meter, Metered, Stop};
use crate::vector::{ByteTable, Kernels, REACH, WORD};

/// The words of text that are handed to a kernel at once.
pub(super) const CHUNK: usize = 64;
/// The most words whose codes are kept at once, in narrow text and in wide text.
const NARROW_CODES: usize = 2 * CHUNK;
const WIDE_CODES: usize = 1 << 13;
/// Text is checked for being ASCII in blocks of this many bytes.
const BLOCK: usize = 16 * WORD;
/// The words that a sample takes, spread over the segment.
const SAMPLED: usize = 32;
/// Text is *wide* if it has at least one byte beyond the first for every so many letters.
const WIDE_TEXT: usize = 16;

#[derive(Debug, Default)]
pub(super) struct TextScratch {
    /// Ranges of bytes, in whole blocks, outside which the segment is ASCII.
    non_ascii: Vec<Range<usize>>,
    /// A bit for each byte that starts a letter, and for the end.
    starts: Vec<u64>,
    /// The byte offset of every 64th position.
    offsets: Vec<usize>,
    /// The codes of the words from `first_coded` on, and a bit for each word that has them.
    codes: Vec<[u8; WORD]>,
    is_coded: Vec<u64>,
    first_coded: usize,
    coded_words: usize,
}

pub(crate) struct Text<'a> {
    pub(super) document: &'a [u8],
    /// Where the segment starts in the document.
    pub start: usize,
    pub(super) bytes: &'a [u8],
    /// The number of letters.
    pub len: usize,
    pub(super) is_plain: bool,
    pub(super) is_well_formed: bool,
    pub(super) coding: &'a Coding,
    pub kernels: Kernels,
    scratch: &'a mut TextScratch,
}

impl<'a> Text<'a> {
    /// `range` must start and end between letters.
    pub(super) fn new(
        document: &'a [u8],
        range: Range<usize>,
        coding: &'a Coding,
        kernels: Kernels,
        scratch: &'a mut TextScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (start, bytes) = (range.start, &document[range]);
        u32::try_from(bytes.len() / WORD + 2).map_err(|_| Stop::TableFull)?;
        scratch.non_ascii.clear();
        if coding.has_wide_letters() {
            find_non_ascii(bytes, kernels, &mut scratch.non_ascii, meter)?;
        }
        let is_plain = scratch.non_ascii.is_empty();
        let mut text = Self {
            document,
            start,
            bytes,
            len: bytes.len(),
            is_plain,
            is_well_formed: is_plain || coding.alphabet.mode == Mode::Utf8,
            coding,
            kernels,
            scratch,
        };
        if !is_plain {
            kernels.widened(
                #[inline(always)]
                || text.find_letters(meter),
            )?;
        }
        let words = (text.len / WORD + 4).min(if text.is_wide() { WIDE_CODES } else { NARROW_CODES });
        // Pages of it that are never used are never touched.
        let missing = words.saturating_sub(text.scratch.codes.len());
        meter.reserve(&mut text.scratch.codes, missing)?;
        meter.refill(&mut text.scratch.is_coded, words.div_ceil(WORD), 0)?;
        (text.scratch.first_coded, text.scratch.coded_words) = (0, words);
        Ok(text)
    }

    #[inline(always)]
    fn find_letters(&mut self, meter: &mut Meter) -> Metered {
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

    /// The number of words that hold a position.
    #[inline(always)]
    pub(super) fn words(&self) -> usize {
        self.len / WORD + 1
    }

    pub(super) fn is_first(&self) -> bool {
        self.start == 0
    }

    pub(super) fn is_last(&self) -> bool {
        self.start + self.bytes.len() == self.document.len()
    }

    /// Whether each position is its own offset in the segment.
    #[inline(always)]
    pub fn letters_are_bytes(&self) -> bool {
        self.len == self.bytes.len()
    }

    #[inline(always)]
    pub(super) fn is_wide(&self) -> bool {
        (self.bytes.len() - self.len) * WIDE_TEXT > self.len
    }

    /// The byte offset of `position` in the segment.
    #[inline(always)]
    pub fn offset(&self, position: usize) -> usize {
        if self.letters_are_bytes() {
            return position;
        }
        let (mut offset, mut letters) = (self.scratch.offsets[position / WORD], position % WORD);
        if self.scratch.offsets[position / WORD + 1] == offset + WORD {
            return offset + letters;
        }
        loop {
            let starts = read_bits(&self.scratch.starts, offset);
            match letters.checked_sub(starts.count_ones() as usize) {
                Some(left) => (offset, letters) = (offset + WORD, left),
                None => return offset + self.kernels.select(starts, letters),
            }
        }
    }

    /// The codes of `len` letters, which are at most a chunk and a word. Past the end they are 0.
    #[inline(always)]
    pub(super) fn codes(&mut self, position: usize, len: usize) -> &[u8] {
        if self.is_plain && position + len <= self.len {
            return &self.bytes[position..position + len];
        }
        let words = position / WORD..(position + len).div_ceil(WORD);
        if self.is_well_formed && words.end <= self.len / WORD {
            let [start, end] = [words.start, words.end].map(|word| self.scratch.offsets[word]);
            if end - start == WORD * words.len() {
                return &self.bytes[start + position % WORD..][..len];
            }
        }
        self.encode(words);
        &self.scratch.codes.as_flattened()[position - WORD * self.scratch.first_coded..][..len]
    }

    #[inline(never)]
    fn encode(&mut self, words: Range<usize>) {
        let TextScratch { codes, is_coded, first_coded, coded_words, .. } = &mut *self.scratch;
        if words.start < *first_coded || words.end > *first_coded + *coded_words {
            *first_coded = words.start.saturating_sub((*coded_words - words.len()) / 2);
            is_coded.fill(0);
        }
        codes.resize(codes.len().max(words.end - *first_coded), [0; WORD]);
        self.kernels.widened(
            #[inline(always)]
            || {
                for word in words {
                    let slot = word - self.scratch.first_coded;
                    if self.scratch.is_coded[slot / WORD] >> (slot % WORD) & 1 == 0 {
                        self.scratch.is_coded[slot / WORD] |= 1 << (slot % WORD);
                        self.scratch.codes[slot] = self.encode_word(WORD * word);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn encode_word(&self, position: usize) -> [u8; WORD] {
        let mut codes = [0; WORD];
        let Some(left) = self.len.checked_sub(position) else { return codes };
        let (mut offset, len) = (self.offset(position), left.min(WORD));
        let bytes = &self.bytes[offset..];
        if let Some(word) = bytes.first_chunk().filter(|word| word.is_ascii()) {
            return *word;
        }
        if self.is_plain {
            codes[..len].copy_from_slice(&bytes[..len]);
            return codes;
        }
        let table = self.is_well_formed.then(|| self.coding.basic_plane());
        let mut filled = 0;
        while filled < len {
            for start in
                ones(read_bits(&self.scratch.starts, offset)).take(len - filled).map(|bit| offset + bit)
            {
                codes[filled % WORD] = match (table, self.bytes[start..].first_chunk()) {
                    (Some(table), Some(&bytes @ [..0xF0, _, _])) => table[usize::from(decode(bytes))],
                    _ => self.coding.code_at(self.document, self.start + start),
                };
                filled += 1;
            }
            offset += WORD;
        }
        codes
    }

    /// Sets `column` to the letters that `spelling` describes. The text must be well-formed UTF-8.
    #[inline(always)]
    pub(super) fn find_spelling(
        &self,
        spelling: &Spelling,
        column: &mut [u64],
        meter: &mut Meter,
    ) -> Metered {
        let (mut members, mut exceptions, mut padded) = ([0; CHUNK], [0; CHUNK], [0; CHUNK * WORD + REACH]);
        let has_first_bytes = spelling.first_bytes.members().next().is_some();
        // The word of the column that is being filled, and the letters so far.
        let (mut filling, mut count) = (0, 0);
        for (chunk, starts) in
            self.scratch.starts[..self.bytes.len().div_ceil(WORD)].chunks(CHUNK).enumerate()
        {
            let mut bytes = &self.bytes[chunk * CHUNK * WORD..];
            if bytes.len() < padded.len() {
                padded[..bytes.len()].copy_from_slice(bytes);
                bytes = &padded;
            }
            members.fill(0);
            if has_first_bytes {
                self.kernels.classify(&spelling.first_bytes, bytes, &mut members);
            }
            for exception in &spelling.exceptions {
                self.kernels.probe(exception, bytes, &mut exceptions);
                members.iter_mut().zip(&exceptions).for_each(|(members, exceptions)| *members ^= exceptions);
            }
            for (&members, &starts) in members.iter().zip(starts) {
                let both =
                    u128::from(self.kernels.extract(members, starts)) << (count % WORD) | u128::from(filling);
                let before = count / WORD;
                column[before] = both as u64;
                count += starts.count_ones() as usize;
                filling = select_unpredictable(count / WORD == before, both as u64, (both >> WORD) as u64);
            }
            meter.spend(CHUNK)?;
        }
        column[count / WORD] = filling;
        Ok(())
    }

    pub(super) fn sample(&mut self) -> Sample {
        let (mut counts, len) = ([0; 256], self.len);
        for position in (0..len).step_by(WORD * self.words().div_ceil(SAMPLED)) {
            self.codes(position, WORD.min(len - position))
                .iter()
                .for_each(|&code| counts[usize::from(code)] += 1);
        }
        Sample::new(&counts, self.is_wide() && self.is_well_formed)
    }
}

fn find_non_ascii(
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
                    _ if kernels.is_ascii(block) => {}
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
fn find_starts(bytes: &[u8], starts: &mut [u64], kernels: Kernels, meter: &mut Meter) -> Metered<bool> {
    let (words, rest) = bytes.as_chunks::<WORD>();
    kernels.classify(&ByteTable::FIRST_BYTES, words.as_flattened(), starts);
    let mut last = [0; WORD];
    last[..rest.len()].copy_from_slice(rest);
    starts[words.len()] = kernels.classify_word(&ByteTable::FIRST_BYTES, &last);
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

/// The character of up to three bytes that `bytes` start with. A branch on its length would be
/// mispredicted at every space between Cyrillic or Greek words.
#[inline(always)]
fn decode(bytes: [u8; 3]) -> u16 {
    let [first, second, third] = bytes.map(u16::from);
    let two = (first & 0x1F) << 6 | second & 0x3F;
    select_unpredictable(
        first < 0x80,
        first,
        select_unpredictable(first < 0xE0, two, two << 6 | third & 0x3F),
    )
}
