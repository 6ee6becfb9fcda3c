//! Cuts any bytes into letters, the same way from either direction.

use crate::automaton::{ILL_FORMED, Letter};

/// The letter that starts at `position`, if it has two bytes.
#[inline(always)]
pub(super) fn short_letter_at(document: &[u8], position: usize) -> Option<Letter> {
    match document[position..] {
        [a @ 0xC2..0xE0, b @ 0x80..0xC0, ..] => Some(Letter::from(a & 0x1F) << 6 | Letter::from(b & 0x3F)),
        _ => None,
    }
}

/// The letter that starts at `position`, and its length.
#[inline]
pub(crate) fn letter_at(document: &[u8], position: usize) -> (Letter, usize) {
    if let Some(letter) = short_letter_at(document, position) {
        return (letter, 2);
    }
    let tail = |byte: u8| Letter::from(byte & 0x3F);
    match document[position..] {
        [a @ ..0x80, ..] => return (a.into(), 1),
        [a @ 0xE0..0xF0, b @ 0x80..0xC0, c @ 0x80..0xC0, ..] => {
            let letter = Letter::from(a & 0xF) << 12 | tail(b) << 6 | tail(c);
            if letter >= 0x800 && !(0xD800..0xE000).contains(&letter) {
                return (letter, 3);
            }
        }
        [a @ 0xF0..0xF5, b @ 0x80..0xC0, c @ 0x80..0xC0, d @ 0x80..0xC0, ..] => {
            let letter = Letter::from(a & 7) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d);
            if (0x1_0000..ILL_FORMED).contains(&letter) {
                return (letter, 4);
            }
        }
        _ => {}
    }
    (ILL_FORMED + Letter::from(document[position]), 1)
}

/// Where the letter that holds the byte at `offset` starts.
#[inline]
pub(super) fn letter_start(document: &[u8], offset: usize) -> usize {
    let continues = |offset: usize| document[offset] & 0xC0 == 0x80;
    if !continues(offset) {
        return offset;
    }
    let lead = (offset.saturating_sub(3)..offset).rev().find(|&lead| !continues(lead));
    lead.filter(|&lead| lead + letter_at(document, lead).1 > offset).unwrap_or(offset)
}
