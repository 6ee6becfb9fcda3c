//! The bytes that spell the letters of a class.

use crate::automaton::machine::utf8;
use crate::plan::program::first::First;
use crate::syntax::{Class, Mode};

/// The first bytes of two- and three-byte characters that need no decoding, as all their characters are in `class`.
/// 0xE0 and 0xED are left out, since they also start sequences that are not characters.
pub(super) fn whole_first_bytes(class: &Class) -> First {
    let is_whole = |&byte: &u8| {
        let letters = utf8::letters_starting_with(byte);
        let range = class.ranges().get(class.ranges().partition_point(|range| range.1 < *letters.start()));
        range.is_some_and(|range| range.0 <= *letters.start() && *letters.end() <= range.1)
    };
    First::new((0xC2..0xE0).chain(0xE1..0xED).chain(0xEE..0xF0).filter(is_whole).map(usize::from))
}

/// The second bytes of the wide letters of `class`, as a bit for each value of the low six bits. All, if they are many.
pub(super) fn second_bytes_of(class: &Class) -> u64 {
    let wide = class.letters().filter(|&letter| letter >= 0x80).zip(0..65);
    wide.fold(0, |all, (letter, number)| match char::from_u32(letter).filter(|_| number < 64) {
        Some(letter) => all | 1 << (letter.encode_utf8(&mut [0; 4]).as_bytes()[1] % 64),
        None => u64::MAX,
    })
}

/// The bits, the mask and the length of [`Op::Bytes`], for one letter or for an ASCII letter in both cases.
pub(super) fn spell(class: &Class, mode: Mode) -> Option<(u64, u64, u8)> {
    match *class.ranges() {
        [(byte, last)] if byte == last && mode == Mode::Bytes => Some((byte.into(), 0xFF, 1)),
        [(letter, last)] if letter == last => {
            let mut bytes = [0; 8];
            let len = char::from_u32(letter)?.encode_utf8(&mut bytes).len() as u8;
            Some((u64::from_le_bytes(bytes), u64::MAX >> (64 - 8 * len), len))
        }
        [(upper, _), (lower @ ..0x80, _)] if class.len() == 2 && upper ^ lower == 0x20 => {
            Some((upper.into(), 0xDF, 1))
        }
        _ => None,
    }
}
