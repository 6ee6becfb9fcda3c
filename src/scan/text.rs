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
/// The most words whose codes are kept at once, in plain text and in any other.
const PLAIN_CODES: usize = 2 * CHUNK;
const WIDE_CODES: usize = 1 << 13;
/// The words that a sample takes, spread over the segment.
const SAMPLED: usize = 32;
/// Text is *wide* if it has at least one byte beyond the first for every so many letters.
const WIDE_TEXT: usize = 16;

#[derive(Debug, Default)]
pub(super) struct TextScratch {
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
        let mut is_plain = true;
        for part in bytes.chunks(1 << 20).filter(|_| coding.has_wide_letters()) {
            is_plain = is_plain && kernels.is_ascii(part);
            meter.spend(part.len() / WORD)?;
        }
        let mut text = Self {
            document,
            start,
            bytes,
            len: bytes.len(),
            is_plain,
            is_well_formed: is_plain,
            coding,
            kernels,
            scratch,
        };
        if !is_plain {
            text.find_letters(meter)?;
        }
        let words = (text.len / WORD + 4).min(if is_plain { PLAIN_CODES } else { WIDE_CODES });
        meter.lengthen(&mut text.scratch.codes, words, [0; WORD])?;
        meter.refill(&mut text.scratch.is_coded, words.div_ceil(WORD), 0)?;
        (text.scratch.first_coded, text.scratch.coded_words) = (0, words);
        Ok(text)
    }

    #[inline(never)]
    fn find_letters(&mut self, meter: &mut Meter) -> Metered {
        let (bytes, kernels, TextScratch { starts, offsets, .. }) =
            (self.bytes, self.kernels, &mut *self.scratch);
        let is_utf8 = self.coding.alphabet.mode == Mode::Utf8;
        let (words, rest) = bytes.as_chunks::<WORD>();
        meter.lengthen(starts, words.len() + 2, 0)?;
        let table = ByteTable::new(|byte| !is_utf8 || byte & 0xC0 != 0x80);
        kernels.classify(&table, words.as_flattened(), starts);
        let mut last = [0; WORD];
        last[..rest.len()].copy_from_slice(rest);
        starts[words.len()] = kernels.classify_word(&table, &last) & u64::MAX >> (WORD - 1 - rest.len());
        starts[words.len() + 1] = 0;
        meter.spend(words.len())?;

        self.is_well_formed = is_utf8 && simdutf8::basic::from_utf8(bytes).is_ok();
        let (mut offset, unchecked) = (0, if is_utf8 && !self.is_well_formed { bytes } else { &[] });
        for chunk in unchecked.utf8_chunks() {
            let invalid = offset + chunk.valid().len();
            offset = invalid + chunk.invalid().len();
            (invalid..offset).for_each(|byte| starts[byte / WORD] |= 1 << (byte % WORD));
            meter.spend(1 + chunk.valid().len() / 8)?;
        }

        meter.lengthen(offsets, words.len() + 2, 0)?;
        let count = kernels.widened(
            #[inline(always)]
            || {
                let mut count: usize = 0;
                for (index, &word) in starts[..=words.len()].iter().enumerate() {
                    // The next 64th position is written in any case, and again if it lies in a later word.
                    offsets[count.div_ceil(WORD)] =
                        WORD * index + kernels.select(word, count.wrapping_neg() % WORD);
                    count += word.count_ones() as usize;
                }
                count
            },
        );
        offsets[count.div_ceil(WORD)] = usize::MAX;
        self.len = count - 1;
        meter.spend(words.len())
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
        self.encode(position / WORD..(position + len).div_ceil(WORD));
        &self.scratch.codes.as_flattened()[position - WORD * self.scratch.first_coded..][..len]
    }

    #[inline(never)]
    fn encode(&mut self, words: Range<usize>) {
        let TextScratch { is_coded, first_coded, coded_words, .. } = &mut *self.scratch;
        if words.start < *first_coded || words.end > *first_coded + *coded_words {
            *first_coded = words.start.saturating_sub((*coded_words - words.len()) / 2);
            is_coded.fill(0);
        }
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
