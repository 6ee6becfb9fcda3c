//! Assertions, decided from what stands on each side of a position.

use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::sync::LazyLock;

use regex_syntax::hir::{Look, LookSet};

use crate::automaton::Class;

/// What an assertion can tell about one side of a position: a set of the flags below.
pub(crate) type Side = u8;

/// The start or the end of the document.
pub(crate) const EDGE: Side = 1;
pub(crate) const LINE_FEED: Side = 2;
const CARRIAGE_RETURN: Side = 4;
const ASCII_WORD: Side = 8;
pub(crate) const UNICODE_WORD: Side = 16;
/// Every side is below this.
pub(crate) const SIDES: usize = 32;

pub(crate) static WORD: LazyLock<Class> = LazyLock::new(|| Class::named(r"\w"));

/// The flags that `looks` can tell apart, each with the letters that carry it.
pub(crate) fn distinctions(looks: LookSet) -> Vec<(Side, Class)> {
    let ascii =
        |ranges: &[(u8, u8)]| Class::new(ranges.iter().map(|&(first, last)| (first.into(), last.into())));
    let mut flags = Vec::new();
    if looks.contains_anchor() {
        flags.push((EDGE, Class::default()));
    }
    if looks.contains_anchor_line() {
        flags.push((LINE_FEED, ascii(&[(b'\n', b'\n')])));
    }
    if looks.contains_anchor_crlf() {
        flags.push((CARRIAGE_RETURN, ascii(&[(b'\r', b'\r')])));
    }
    if looks.contains_word_ascii() {
        flags.push((ASCII_WORD, ascii(&[(b'0', b'9'), (b'A', b'Z'), (b'_', b'_'), (b'a', b'z')])));
    }
    if looks.contains_word_unicode() {
        flags.push((UNICODE_WORD, WORD.clone()));
    }
    flags
}

/// Those of `looks` that hold between `behind` and `ahead`.
pub(super) fn holding(looks: LookSet, behind: Side, ahead: Side) -> LookSet {
    let has = |flag: Side, is_behind: bool| (if is_behind { behind } else { ahead }) & flag != 0;
    looks.iter().filter(|&look| holds(look, has)).fold(LookSet::empty(), LookSet::insert)
}

/// Whether `look` holds, at one position or as a bit for each of many. `has(flag, is_behind)` says
/// whether `flag` is on the side behind, or on the side ahead.
#[inline(always)]
pub(crate) fn holds<T>(look: Look, mut has: impl FnMut(Side, bool) -> T) -> T
where
    T: BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>,
{
    const BEHIND: bool = true;
    const AHEAD: bool = false;
    let word = if LookSet::singleton(look).contains_word_unicode() { UNICODE_WORD } else { ASCII_WORD };
    match look {
        Look::Start => has(EDGE, BEHIND),
        Look::End => has(EDGE, AHEAD),
        Look::StartLF => has(EDGE, BEHIND) | has(LINE_FEED, BEHIND),
        Look::EndLF => has(EDGE, AHEAD) | has(LINE_FEED, AHEAD),
        Look::StartCRLF => {
            has(EDGE, BEHIND) | has(LINE_FEED, BEHIND) | has(CARRIAGE_RETURN, BEHIND) & !has(LINE_FEED, AHEAD)
        }
        Look::EndCRLF => {
            has(EDGE, AHEAD)
                | has(CARRIAGE_RETURN, AHEAD)
                | has(LINE_FEED, AHEAD) & !has(CARRIAGE_RETURN, BEHIND)
        }
        Look::WordAscii | Look::WordUnicode => has(word, BEHIND) ^ has(word, AHEAD),
        Look::WordAsciiNegate | Look::WordUnicodeNegate => !(has(word, BEHIND) ^ has(word, AHEAD)),
        Look::WordStartAscii | Look::WordStartUnicode => !has(word, BEHIND) & has(word, AHEAD),
        Look::WordEndAscii | Look::WordEndUnicode => has(word, BEHIND) & !has(word, AHEAD),
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !has(word, BEHIND),
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !has(word, AHEAD),
    }
}
