//! Telling an encoding from the first bytes of a file.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// The most bytes that a guess looks at.
pub const SAMPLE_LEN: usize = 4096;

pub fn has_utf32_mark(sample: &[u8]) -> bool {
    sample.starts_with(b"\xFF\xFE\0\0") || sample.starts_with(b"\0\0\xFE\xFF")
}

/// The byte order of UTF-16 that has no byte-order mark, where that is unmistakable.
pub fn unmarked_utf16(sample: &[u8], is_whole_file: bool) -> Option<&'static Encoding> {
    let (pairs, odd_byte) = sample.as_chunks::<2>();
    if is_whole_file && !odd_byte.is_empty() {
        None
    } else if is_alphabetic_text(pairs.iter().copied().map(u16::from_le_bytes)) {
        Some(UTF_16LE)
    } else if is_alphabetic_text(pairs.iter().copied().map(u16::from_be_bytes)) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Whether `units` hold some ASCII and no stray control character, and over two thirds of them have a
/// high byte that text in any other encoding would lack: 0 for Latin, 4 for Cyrillic, and so on.
fn is_alphabetic_text(units: impl Iterator<Item = u16>) -> bool {
    let is_stray = |byte: u8| byte < b' ' && !byte.is_ascii_whitespace() && byte != 0x1B;
    let (mut telling, mut others, mut has_ascii) = (0, 0, false);
    for [high, low] in units.map(u16::to_be_bytes) {
        has_ascii |= high == 0 && low.is_ascii();
        if high == 0 && is_stray(low) {
            return false;
        } else if is_stray(high) {
            telling += 1;
        } else {
            others += 1;
        }
    }
    has_ascii && telling >= 2 * others + 2
}
