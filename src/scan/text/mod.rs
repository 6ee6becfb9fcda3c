//! The letters of one segment: where each starts, and its [code](crate::plan::net::Coding).
//!
//! ASCII text is *plain*: a position is a byte offset and a code is a byte, so it is read in place. In
//! other text a bitmap marks the bytes that start a letter, and codes are worked out for the words
//! that are asked for.

mod codes;
mod numbering;

use std::ops::Range;

use self::numbering::find_non_ascii;
use super::input::{Input, Rest};
use super::positions::read_bits;
use crate::plan::net::Coding;
use crate::syntax::Mode;
use crate::util::{Meter, Metered, Stop};
use crate::vector::{Kernels, WORD};

/// The words of text that are handed to a kernel at once.
pub(super) const CHUNK: usize = 64;
/// The most words whose codes are kept at once, in plain text and in any other.
const PLAIN_CODES: usize = 2 * CHUNK;
const WIDE_CODES: usize = 1 << 15;
/// While a segment is searched, the next one is fetched into the cache, if both fit there.
const FURTHEST_PREFETCH: usize = 256 << 10;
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
    is_last: bool,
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
        Input { bytes: document, rest }: Input<'a>,
        range: Range<usize>,
        coding: &'a Coding,
        kernels: Kernels,
        scratch: &'a mut TextScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let is_last = rest == Rest::None && range.end == document.len();
        let (start, bytes) = (range.start, &document[range]);
        u32::try_from(bytes.len() / WORD + 2).map_err(|_| Stop::TableFull)?;
        scratch.non_ascii.clear();
        if coding.has_wide_letters() {
            find_non_ascii(bytes, kernels, &mut scratch.non_ascii, meter)?;
        }
        let is_plain = scratch.non_ascii.is_empty();
        let mut text = Self {
            document,
            is_last,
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
}
