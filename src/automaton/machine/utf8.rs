//! Cuts any bytes into letters, the same way from either direction.

use std::ops::RangeInclusive;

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
pub(crate) fn letter_start(document: &[u8], offset: usize) -> usize {
    let continues = |offset: usize| document[offset] & 0xC0 == 0x80;
    if !continues(offset) {
        return offset;
    }
    let lead = (offset.saturating_sub(3)..offset).rev().find(|&lead| !continues(lead));
    lead.filter(|&lead| lead + letter_at(document, lead).1 > offset).unwrap_or(offset)
}

/// The characters whose UTF-8 starts with `first_byte`, which is from 0xC2 to 0xF4.
pub(crate) fn letters_starting_with(first_byte: u8) -> RangeInclusive<Letter> {
    let len = first_byte.leading_ones();
    let (first, count) = (Letter::from(first_byte & 0x7F >> len) << (6 * (len - 1)), 1 << (6 * (len - 1)));
    let least = [0x80, 0x800, 0x1_0000][len as usize - 2];
    let most = if first_byte == 0xED { 0xD7FF } else { char::MAX.into() };
    first.max(least)..=most.min(first + count - 1)
}
