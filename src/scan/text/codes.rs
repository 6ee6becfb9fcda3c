//! Gives the [codes](crate::plan::net::Coding) of a segment's letters, and tests letters where codes do not pay.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::{CHUNK, Text, TextScratch};
use crate::plan::Sample;
use crate::plan::net::{LetterTest, Spelling};
use crate::scan::positions::read_bits;
use crate::util::bits::{low_bits, ones};
use crate::util::{Meter, Metered};
use crate::vector::{REACH, WORD};

impl<'a> Text<'a> {
    /// Whether `len` letters from `position` on are known to be ASCII.
    #[inline(always)]
    pub(in crate::scan) fn is_ascii(&self, position: usize, len: usize) -> bool {
        if self.is_plain {
            return self.coding.has_wide_letters();
        }
        let (first, end, offsets) = (position / WORD, (position + len).div_ceil(WORD), &self.scratch.offsets);
        self.is_well_formed && end <= self.len / WORD && offsets[end] - offsets[first] == WORD * (end - first)
    }

    /// The codes of `len` letters, which are at most a chunk and a word. Past the end they are 0.
    #[inline(always)]
    pub(in crate::scan) fn codes(&mut self, position: usize, len: usize) -> &[u8] {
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
    pub(in crate::scan) fn ascii_word(&self, position: usize) -> Option<&'a [u8; WORD]> {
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
            self.kernels.widest(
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

    #[inline(always)]
    fn encode_slots(&mut self, slots: Range<usize>) {
        let position = WORD * (self.scratch.first_coded + slots.start);
        let len = self.len.saturating_sub(position).min(WORD * slots.len());
        let (mut offset, mut filled) = (if len == 0 { 0 } else { self.offset(position) }, 0);
        // It writes 64 codes at a time, and so may spill into the next word, which is put back at the end.
        let next_word = self.scratch.codes[slots.end];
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
                let code = |start: usize| {
                    table
                        .code([bytes[start], bytes[start + 1], bytes[start + 2]])
                        .unwrap_or_else(|| slowly(start))
                };
                if let Some((shuffler, bytes)) = self.kernels.shuffler().zip(bytes.first_chunk()) {
                    let (codes, unknown) = shuffler.look_up_pairs(&table.by_two_bytes, bytes);
                    out.copy_from_slice(&shuffler.compress(&codes, starts));
                    for start in ones(unknown & starts) {
                        out[(starts & low_bits(start)).count_ones() as usize] = code(start);
                    }
                } else {
                    for (index, start) in ones(starts).enumerate() {
                        out[index % WORD] = code(start % WORD);
                    }
                }
            } else {
                out.iter_mut().zip(ones(starts)).for_each(|(code, start)| *code = slowly(start));
            }
            (offset, filled) = (offset + WORD, filled + starts.count_ones() as usize);
        }
        codes[len..WORD * slots.len()].fill(0);
        self.scratch.codes[slots.end] = next_word;
    }

    /// A bit for each of the 64 letters from `position` on that passes `test`. It keeps no codes.
    #[cold]
    pub(in crate::scan) fn letter_by_letter(&self, test: &LetterTest, position: usize) -> u64 {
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
    pub(in crate::scan) fn look_up(&self, test: &LetterTest, position: usize, candidates: u64) -> u64 {
        let is_member = |&bit: &usize| {
            let (symbol, _) =
                self.coding.alphabet.symbol_at(self.document, self.start + self.offset(position + bit));
            test.contains(&self.coding.alphabet, symbol)
        };
        ones(candidates).filter(is_member).fold(0, |word, bit| word | 1 << bit)
    }

    /// Sets `column` to the letters that `spelling` describes. The text must be well-formed UTF-8.
    #[inline(always)]
    pub(in crate::scan) fn find_spelling(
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

    /// All its letters, which must be at most a chunk.
    pub(in crate::scan) fn sample(&mut self) -> Sample {
        let codes = self.codes(0, self.len).to_vec();
        let bytes = self.is_wide().then(|| Sample::new(self.bytes.to_vec(), None, self.kernels));
        Sample::new(codes, bytes, self.kernels)
    }
}
