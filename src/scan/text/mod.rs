//! The letters of one segment: where each starts, and its [code](crate::plan::net::Coding).
//!
//! In *plain* text, such as ASCII, a position is a byte offset and a code is a byte, so the text is read in place.
//! Other text is [transcoded](transcode) first. After that the scanner reads both kinds alike.

mod transcode;

use std::ops::Range;

use self::transcode::Transcoded;
use super::input::{Input, Rest};

use crate::plan::net::{Coding, LetterTest};
use crate::plan::{Sample, costs};
use crate::util::bits::{low_bits, ones, read_bits};
use crate::util::{Meter, Metered, Stop};
use crate::vector::{Kernels, REACH, WORD};

/// The words of text that are handed to a kernel at once.
pub(super) const CHUNK: usize = 64;
/// The most codes that are read at once.
const LONGEST_READ: usize = (CHUNK + 1) * WORD + REACH;

#[derive(Debug, Default)]
pub(crate) struct TextScratch {
    transcoded: Transcoded,
    tail: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    document: &'a [u8],
    is_last: bool,
    /// Where the segment starts in the document.
    pub start: usize,
    pub(super) bytes: &'a [u8],
    /// The number of letters.
    pub len: usize,
    pub(super) is_plain: bool,
    pub(super) coding: &'a Coding,
    pub kernels: Kernels,
    codes: &'a [u8],
    /// A copy of the last codes with zeros after it, so that a kernel can read past the end.
    tail: &'a [u8],
    transcoded: &'a Transcoded,
}

impl<'a> Text<'a> {
    /// `range` must start and end between letters.
    pub(super) fn new(
        Input { bytes: document, rest }: Input<'a>,
        range: Range<usize>,
        coding: &'a Coding,
        kernels: Kernels,
        TextScratch { transcoded, tail }: &'a mut TextScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let is_last = rest == Rest::None && range.end == document.len();
        let (start, bytes) = (range.start, &document[range.clone()]);
        u32::try_from(bytes.len() / WORD + 2).map_err(|_| Stop::TableFull)?;
        let is_plain =
            !coding.has_wide_letters() || !transcoded.read(document, range, coding, kernels, meter)?;
        let codes = if is_plain { bytes } else { transcoded.codes() };
        let last_codes = &codes[codes.len().saturating_sub(LONGEST_READ)..];
        tail.clear();
        meter.extend(tail, last_codes)?;
        meter.lengthen(tail, last_codes.len() + LONGEST_READ, 0)?;
        // While a segment is searched, the next one is fetched into the cache.
        let kernels =
            kernels.prefetching(if is_plain { bytes.len().min(costs::PREFETCHED_BYTES) } else { 0 });
        let len = codes.len();
        Ok(Self { document, is_last, start, bytes, len, is_plain, coding, kernels, codes, tail, transcoded })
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
        self.is_last
    }

    /// The first position at which a condition that looks this many letters `ahead` waits for later text.
    #[inline(always)]
    pub(super) fn known_end(&self, ahead: usize) -> usize {
        (self.len + 1).saturating_sub(if self.is_last { 0 } else { ahead })
    }

    /// Whether each position is its own offset in the segment.
    #[inline(always)]
    pub fn letters_are_bytes(&self) -> bool {
        self.len == self.bytes.len()
    }

    /// The codes of `len` letters from `position` on. Past the end of the segment they are 0.
    #[inline(always)]
    pub(super) fn codes(&self, position: usize, len: usize) -> &'a [u8] {
        let in_tail = || self.tail.len() - LONGEST_READ - self.len.saturating_sub(position);
        self.codes.get(position..position + len).unwrap_or_else(|| &self.tail[in_tail()..][..len])
    }

    /// A bit for each of the 64 letters from `position` on that passes `test`.
    #[inline(always)]
    pub(super) fn letter_word(&self, test: &LetterTest, position: usize) -> u64 {
        let word = match self.codes.get(position..).and_then(<[u8]>::first_chunk) {
            Some(codes) => self.kernels.classify_word(&test.codes, codes),
            None => self.last_word(test, position),
        };
        if test.is_exact || self.is_plain { word } else { self.look_up(test, position, word) }
    }

    #[cold]
    fn last_word(&self, test: &LetterTest, position: usize) -> u64 {
        let codes = self.codes(position, WORD).first_chunk();
        let word = codes.map_or(0, |codes| self.kernels.classify_word(&test.codes, codes));
        word & low_bits(self.len.saturating_sub(position))
    }

    /// The `candidates` from `position` on that pass a test which their codes cannot decide.
    #[inline(never)]
    fn look_up(&self, test: &LetterTest, position: usize, candidates: u64) -> u64 {
        let alphabet = &self.coding.alphabet;
        let symbol = |bit: usize| alphabet.symbol_at(self.document, self.document_offset(position + bit)).0;
        let is_member = |&bit: &usize| test.contains(alphabet, symbol(bit));
        ones(candidates).filter(is_member).fold(0, |word, bit| word | 1 << bit)
    }

    /// The byte offset of `position` in the segment.
    #[inline(always)]
    pub fn offset(&self, position: usize) -> usize {
        if self.letters_are_bytes() {
            return position;
        }
        let Transcoded { starts, offsets, .. } = self.transcoded;
        let (mut offset, mut letters) = (offsets[position / WORD], position % WORD);
        if offsets[position / WORD + 1] == offset + WORD {
            return offset + letters;
        }
        loop {
            let starts = read_bits(starts, offset);
            match letters.checked_sub(starts.count_ones() as usize) {
                Some(left) => (offset, letters) = (offset + WORD, left),
                None => return offset + self.kernels.select(starts, letters),
            }
        }
    }

    /// The byte offset of `position` in the document, or `usize::MAX` if it lies past the segment.
    pub fn document_offset(&self, position: usize) -> usize {
        if position > self.len { usize::MAX } else { self.start + self.offset(position) }
    }

    /// The position at the byte `offset` of the document, which must lie between two letters of the segment.
    pub(super) fn position(&self, offset: usize) -> usize {
        let offset = offset - self.start;
        if self.letters_are_bytes() {
            return offset;
        }
        let first =
            WORD * (self.transcoded.offsets[..self.words()].partition_point(|&start| start <= offset) - 1);
        (first..self.len).find(|&position| self.offset(position) >= offset).unwrap_or(self.len)
    }

    pub(super) fn sample(&self) -> Sample {
        let bytes = (!self.letters_are_bytes()).then(|| Sample::new(self.bytes.to_vec(), None, self.kernels));
        Sample::new(self.codes.to_vec(), bytes, self.kernels)
    }
}
