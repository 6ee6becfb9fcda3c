//! Byte offsets in other units.
//!
//! A bitmap has one set bit for each unit, at a byte of the character that the unit belongs to. An
//! offset's value is then the number of set bits before it: a stored sum plus one population count.
//! The ASCII with which a document starts needs no bitmap, as a byte is a unit there.

use super::UNSET;
use crate::error::{Error, ErrorKind, Result};

/// The bytes that one word of the bitmap covers.
const BLOCK: usize = 64;

/// What an [`OffsetMap`] counts. In each, an ill-formed byte counts as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OffsetUnit {
    /// Characters (Unicode scalar values), as SQL and Python count.
    Characters,
    /// UTF-16 code units, as Java and JavaScript count: two for a character above U+FFFF.
    Utf16,
}

/// Turns the byte offsets of one UTF-8 document into another unit, at constant cost each.
///
/// It does not borrow the document. It allocates nothing for ASCII, and otherwise at most 16 bytes
/// for each 64 of the document.
///
/// ```
/// use spanex::{OffsetMap, OffsetUnit, UNSET};
///
/// let map = OffsetMap::new("é😀!", OffsetUnit::Utf16)?;
/// assert_eq!(map.convert(6), Some(3));
///
/// let mut batch = [2, 7, UNSET, UNSET];
/// map.convert_all(&mut batch)?;
/// assert_eq!(batch, [1, 4, UNSET, UNSET]);
/// # Ok::<(), spanex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OffsetMap {
    len: u64,
    /// The length of the ASCII that comes before the first block.
    ascii: u64,
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    units_before: u64,
    units: u64,
}

impl OffsetMap {
    /// Reads `document`, in time linear in its length. It fails only for want of memory.
    pub fn new(document: impl AsRef<[u8]>, unit: OffsetUnit) -> Result<Self> {
        Self::from_bytes(document.as_ref(), unit)
    }

    fn from_bytes(document: &[u8], unit: OffsetUnit) -> Result<Self> {
        let ascii: usize = document.chunks(4 * BLOCK).take_while(|c| c.is_ascii()).map(<[u8]>::len).sum();
        let mut map = Self { len: document.len() as u64, ascii: ascii as u64, blocks: Vec::new() };
        let rest = &document[ascii..];
        if !rest.is_empty() {
            map.blocks.try_reserve_exact(rest.len().div_ceil(BLOCK)).map_err(|_| Error::out_of_memory())?;
            map.mark_characters(rest, unit);
            map.mark_ill_formed(rest);
            map.sum_units();
        }
        Ok(map)
    }

    /// Marks each first byte and, for UTF-16, the byte after the first of four. In ill-formed text
    /// that marks too few bytes, but never a wrong one.
    fn mark_characters(&mut self, text: &[u8], unit: OffsetUnit) {
        let mut carry = 0;
        self.blocks.extend(text.chunks(BLOCK).map(|bytes| {
            let (continuations, firsts_of_four) = classify(bytes);
            let pairs = if unit == OffsetUnit::Utf16 { firsts_of_four } else { 0 };
            let units = !continuations | pairs << 1 | carry;
            carry = pairs >> (BLOCK - 1);
            Block { units_before: 0, units }
        }));
    }

    fn mark_ill_formed(&mut self, text: &[u8]) {
        let mut end = 0;
        while let Err(fault) = str::from_utf8(&text[end..]) {
            let start = end + fault.valid_up_to();
            end = fault.error_len().map_or(text.len(), |len| start + len);
            for at in start..end {
                self.blocks[at / BLOCK].units |= 1 << (at % BLOCK);
            }
        }
    }

    fn sum_units(&mut self) {
        let mut sum = self.ascii;
        for block in &mut self.blocks {
            block.units_before = sum;
            sum += u64::from(block.units.count_ones());
        }
    }

    /// The number of units before the byte offset `offset`, or `None` past the document's end.
    ///
    /// An offset inside a character, which only bytes mode gives, lands on or between that
    /// character's ends.
    pub fn convert(&self, offset: u64) -> Option<u64> {
        (offset <= self.len).then(|| self.rank(offset))
    }

    /// [Converts](Self::convert) every offset in place but [`UNSET`], so a whole batch can be passed.
    /// One past the document's end is [`ErrorKind::InvalidArgument`], and then none is changed.
    pub fn convert_all(&self, offsets: &mut [u64]) -> Result<()> {
        // Adding 1 wraps `UNSET` to 0, so that one comparison passes it and every good offset.
        if offsets.iter().any(|offset| offset.wrapping_add(1) > self.len + 1) {
            return Err(Error::new(ErrorKind::InvalidArgument, "an offset is past the end of the document"));
        }
        if !self.blocks.is_empty() {
            for offset in offsets.iter_mut().filter(|offset| **offset != UNSET) {
                *offset = self.rank(*offset);
            }
        }
        Ok(())
    }

    fn rank(&self, offset: u64) -> u64 {
        if offset <= self.ascii {
            return offset;
        }
        // By the last byte before the offset, so that the document's end needs no block of its own.
        let last = (offset - self.ascii - 1) as usize;
        let block = self.blocks[last / BLOCK];
        block.units_before + u64::from((block.units << (BLOCK - 1 - last % BLOCK)).count_ones())
    }
}

/// For up to a block of bytes, bitmaps of those like `10xxxxxx` and of those like `1111xxxx`.
fn classify(bytes: &[u8]) -> (u64, u64) {
    let mut padded = [0; BLOCK];
    let block = <&[u8; BLOCK]>::try_from(bytes).unwrap_or_else(|_| {
        padded[..bytes.len()].copy_from_slice(bytes);
        &padded
    });
    let (mut continuations, mut firsts_of_four) = (0, 0);
    if !block.is_ascii() {
        for (i, &eight) in block.as_chunks::<8>().0.iter().enumerate() {
            let word = u64::from_le_bytes(eight);
            continuations |= top_bits(word & !(word << 1)) << (8 * i);
            firsts_of_four |= top_bits(word & word << 1 & word << 2 & word << 3) << (8 * i);
        }
    }
    (continuations, firsts_of_four)
}

/// The top bit of each byte of `word`, gathered into one byte by a multiplication.
fn top_bits(word: u64) -> u64 {
    (word & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNITS: [OffsetUnit; 2] = [OffsetUnit::Characters, OffsetUnit::Utf16];

    /// Each boundary of a character or ill-formed byte, with the number of units before it.
    fn boundaries(document: &[u8], unit: OffsetUnit) -> Vec<(u64, u64)> {
        let mut found = vec![(0, 0)];
        for chunk in document.utf8_chunks() {
            let width = |c: char| if unit == OffsetUnit::Utf16 { c.len_utf16() } else { 1 };
            let characters = chunk.valid().chars().map(|c| (c.len_utf8() as u64, width(c) as u64));
            for (bytes, units) in characters.chain(chunk.invalid().iter().map(|_| (1, 1))) {
                let (offset, before) = found[found.len() - 1];
                found.push((offset + bytes, before + units));
            }
        }
        found
    }

    fn check(document: &[u8]) {
        for unit in UNITS {
            let map = OffsetMap::new(document, unit).unwrap();
            let mut all: Vec<u64> = (0..=document.len() as u64).collect();
            map.convert_all(&mut all).unwrap();
            assert!(all.is_sorted(), "{unit:?} in {document:x?}");
            for (offset, units) in boundaries(document, unit) {
                assert_eq!(all[offset as usize], units, "{unit:?} at {offset} in {document:x?}");
                assert_eq!(map.convert(offset), Some(units));
            }
            assert_eq!(map.convert(document.len() as u64 + 1), None);
        }
    }

    #[test]
    fn every_short_text_agrees_with_decoding_across_block_boundaries() {
        let bytes = [b'a', 0x80, 0x9F, 0xA0, 0xC0, 0xC3, 0xE0, 0xED, 0xF0, 0xFF];
        for n in 0..bytes.len().pow(4) {
            let text = [0, 1, 2, 3].map(|place| bytes[n / bytes.len().pow(place) % bytes.len()]);
            for lead in [0, 60, 61, 62, 63] {
                check(&[&vec![b'x'; lead][..], &text].concat());
            }
        }
    }

    #[test]
    fn every_cut_of_a_long_text_agrees_with_decoding() {
        let text = ["x".repeat(300), "aé€😀ж😀😀".repeat(9), "y".repeat(150), "😀".into()].concat();
        for cut in 0..=text.len() {
            let (head, tail) = text.as_bytes().split_at(cut);
            check(head);
            check(tail);
        }
    }

    #[test]
    fn ascii_needs_no_table() {
        for unit in UNITS {
            assert_eq!(OffsetMap::new("a".repeat(1000), unit).unwrap().blocks.capacity(), 0);
        }
    }

    #[test]
    fn an_offset_past_the_end_changes_nothing() {
        for document in ["éé", "abcd"] {
            for bad in [5, UNSET - 1] {
                let mut offsets = [4, UNSET, bad];
                let map = OffsetMap::new(document, OffsetUnit::Characters).unwrap();
                assert_eq!(map.convert_all(&mut offsets).unwrap_err().kind(), ErrorKind::InvalidArgument);
                assert_eq!(offsets, [4, UNSET, bad]);
            }
        }
    }
}
