//! The letters of one segment: where each starts, and its [code](crate::plan::net::Coding).
//!
//! ASCII text is *plain*: a position is a byte offset and a code is a byte, so it is read in place. In
//! other text a bitmap marks the bytes that start a letter, and codes are worked out for the words
//! that are asked for.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::positions::read_bits;
use crate::plan::Sample;
use crate::plan::net::{Coding, LetterTest, Spelling};
use crate::syntax::Mode;
use crate::util::bits::{low_bits, ones};
use crate::util::{Meter, Metered, Stop};
use crate::vector::{Kernels, REACH, WORD};

/// The words of text that are handed to a kernel at once.
pub(super) const CHUNK: usize = 64;
/// The most words whose codes are kept at once, in plain text and in any other.
const PLAIN_CODES: usize = 2 * CHUNK;
const WIDE_CODES: usize = 1 << 15;
/// Text is checked for being ASCII in blocks of this many bytes.
const BLOCK: usize = 16 * WORD;
/// While a segment is searched, the next one is fetched into the cache, if both fit there.
const FURTHEST_PREFETCH: usize = 256 << 10;
/// A sample is so many pieces of so many letters, spread over the segment.
const SAMPLED_PIECES: usize = 16;
const SAMPLED_LETTERS: usize = 2 * WORD;
/// Text is *wide* if it has at least one byte beyond the first for every so many letters.
const WIDE_TEXT: usize = 16;
/// It is *nearly plain* if it has at most one for every so many.
const NEARLY_PLAIN: usize = 512;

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
            kernels: kernels.prefetching(bytes.len().min(FURTHEST_PREFETCH)),
            scratch,
        };
        if !is_plain {
            kernels.widened(
                #[inline(always)]
                || text.find_letters(meter),
            )?;
        }
        let words = (text.len / WORD + 4).min(if is_plain { PLAIN_CODES } else { WIDE_CODES });
        // Pages of it that are never used are never touched.
        let missing = (words + 1).saturating_sub(text.scratch.codes.len());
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

    /// Whether nearly every word of letters is an [`ascii_word`](Self::ascii_word).
    #[inline(always)]
    pub(super) fn is_nearly_plain(&self) -> bool {
        self.is_well_formed && (self.bytes.len() - self.len) * NEARLY_PLAIN <= self.len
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

    /// The byte offset of `position` in the document, or the largest number if it lies past the segment.
    pub fn document_offset(&self, position: usize) -> usize {
        if position > self.len { usize::MAX } else { self.start + self.offset(position) }
    }

    /// The position at the byte `offset` of the segment, which must lie between letters.
    pub(super) fn position(&self, offset: usize) -> usize {
        if self.letters_are_bytes() {
            return offset;
        }
        let first =
            WORD * (self.scratch.offsets[..self.words()].partition_point(|&start| start <= offset) - 1);
        (first..self.len).find(|&position| self.offset(position) >= offset).unwrap_or(self.len)
    }

    /// Whether `len` letters from `position` on are known to be ASCII.
    #[inline(always)]
    pub(super) fn is_ascii(&self, position: usize, len: usize) -> bool {
        if self.is_plain {
            return self.coding.has_wide_letters();
        }
        let (first, end, offsets) = (position / WORD, (position + len).div_ceil(WORD), &self.scratch.offsets);
        self.is_well_formed && end <= self.len / WORD && offsets[end] - offsets[first] == WORD * (end - first)
    }

    /// The codes of `len` letters, which are at most a chunk and a word. Past the end they are 0.
    #[inline(always)]
    pub(super) fn codes(&mut self, position: usize, len: usize) -> &[u8] {
        if self.is_plain && position + len <= self.len {
            return &self.bytes[position..position + len];
        }
        if !self.is_plain && self.is_ascii(position, len) {
            return &self.bytes[self.scratch.offsets[position / WORD] + position % WORD..][..len];
        }
        self.encode(position / WORD..(position + len).div_ceil(WORD));
        &self.scratch.codes.as_flattened()[position - WORD * self.scratch.first_coded..][..len]
    }

    /// The 64 letters from `position` on, if they are ASCII. The text must be well-formed.
    #[inline(always)]
    pub(super) fn ascii_word(&self, position: usize) -> Option<&'a [u8; WORD]> {
        if self.is_plain {
            return self.bytes.get(position..)?.first_chunk();
        }
        let &[start, _, end] = self.scratch.offsets.get(position / WORD..)?.first_chunk()?;
        self.bytes
            .get(start.checked_add(position % WORD)?..)?
            .first_chunk()
            .filter(|_| end == start + 2 * WORD && position < self.len)
    }

    #[inline(never)]
    fn encode(&mut self, words: Range<usize>) {
        let TextScratch { codes, is_coded, first_coded, coded_words, .. } = &mut *self.scratch;
        if words.start < *first_coded || words.end > *first_coded + *coded_words {
            *first_coded = words.start.saturating_sub((*coded_words - words.len()) / 2);
            is_coded.fill(0);
        }
        codes.resize(codes.len().max(words.end + 1 - *first_coded), [0; WORD]);
        let mut slots = words.start - *first_coded..words.end - *first_coded;
        while let Some(start) = slots.find(|&slot| self.note_coded(slot)) {
            let end = slots.find(|&slot| !self.note_coded(slot)).unwrap_or(slots.end);
            self.kernels.widened(
                #[inline(always)]
                || self.encode_slots(start..end),
            );
        }
    }

    /// Returns whether the word in `slot` had no codes before.
    #[inline(always)]
    fn note_coded(&mut self, slot: usize) -> bool {
        let (bits, own) = (&mut self.scratch.is_coded[slot / WORD], 1 << (slot % WORD));
        std::mem::replace(bits, *bits | own) & own == 0
    }

    /// It takes 64 bytes at a time, and so may write the first codes of the next word too.
    #[inline(always)]
    fn encode_slots(&mut self, slots: Range<usize>) {
        let position = WORD * (self.scratch.first_coded + slots.start);
        let len = self.len.saturating_sub(position).min(WORD * slots.len());
        let (mut offset, mut filled) = (if len == 0 { 0 } else { self.offset(position) }, 0);
        let codes = self.scratch.codes[slots.start..=slots.end].as_flattened_mut();
        let table = (self.is_well_formed && !self.is_plain).then(|| self.coding.table());
        while filled < len {
            let (bytes, out) = (&self.bytes[offset..], &mut codes[filled..][..WORD]);
            let slowly = |start: usize| self.coding.code_at(self.document, self.start + offset + start);
            let ascii = &bytes[..bytes.len().min(WORD)];
            if self.is_plain || self.kernels.is_ascii(ascii) {
                out[..ascii.len()].copy_from_slice(ascii);
                (offset, filled) = (offset + WORD, filled + ascii.len());
                continue;
            }
            let starts = read_bits(&self.scratch.starts, offset) & low_bits(bytes.len());
            if let Some((table, bytes)) = table.zip(bytes.first_chunk::<{ WORD + 2 }>()) {
                for (index, start) in ones(starts).map(|start| start % WORD).enumerate() {
                    let code = table.code([bytes[start], bytes[start + 1], bytes[start + 2]]);
                    out[index % WORD] = code.unwrap_or_else(|| slowly(start));
                }
            } else {
                out.iter_mut().zip(ones(starts)).for_each(|(code, start)| *code = slowly(start));
            }
            (offset, filled) = (offset + WORD, filled + starts.count_ones() as usize);
        }
        codes[len..WORD * slots.len()].fill(0);
    }

    /// A bit for each of the 64 letters from `position` on that passes `test`. It keeps no codes.
    #[cold]
    pub(super) fn letter_by_letter(&self, test: &LetterTest, position: usize) -> u64 {
        let Some(left) = self.len.checked_sub(position) else { return 0 };
        let (mut word, mut offset, mut codes) = (0, self.offset(position), [0; WORD]);
        for (bit, code) in codes.iter_mut().enumerate().take(left) {
            *code = self.bytes[offset];
            if code.is_ascii() || self.is_plain {
                offset += 1;
            } else {
                let (symbol, len) = self.coding.alphabet.symbol_at(self.document, self.start + offset);
                word |= u64::from(test.contains(&self.coding.alphabet, symbol)) << bit;
                offset += len;
            }
        }
        let wide = if self.is_plain {
            0
        } else {
            codes.iter().rev().fold(0, |wide, code| wide << 1 | u64::from(code >> 7))
        };
        word | self.kernels.classify_word(&test.codes, &codes) & !wide & low_bits(left)
    }

    /// Those of the `candidates` from `position` on that are in a set whose codes are not exact.
    #[inline(never)]
    pub(super) fn look_up(&self, test: &LetterTest, position: usize, candidates: u64) -> u64 {
        let is_member = |&bit: &usize| {
            let (symbol, _) =
                self.coding.alphabet.symbol_at(self.document, self.start + self.offset(position + bit));
            test.contains(&self.coding.alphabet, symbol)
        };
        ones(candidates).filter(is_member).fold(0, |word, bit| word | 1 << bit)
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
        let (mut codes, len) = (Vec::with_capacity(SAMPLED_PIECES * SAMPLED_LETTERS), self.len);
        for position in (0..len).step_by(len.div_ceil(SAMPLED_PIECES).max(SAMPLED_LETTERS)) {
            codes.extend_from_slice(self.codes(position, SAMPLED_LETTERS.min(len - position)));
        }
        let pieces = self.bytes.chunks(self.bytes.len().div_ceil(SAMPLED_PIECES).max(SAMPLED_LETTERS));
        let bytes = || pieces.flat_map(|piece| piece.iter().take(SAMPLED_LETTERS).copied()).collect();
        Sample::new(codes, self.is_wide().then(|| Sample::new(bytes(), None, self.kernels)), self.kernels)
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
