//! Assertions, decided from what stands on each side of a position.

use std::sync::LazyLock;

use regex_syntax::hir::{Look, LookSet};

use crate::automaton::Class;

/// What an assertion can tell about one side of a position: a set of the flags below.
pub(crate) type Side = u8;

/// The start or the end of the document.
pub(super) const EDGE: Side = 1;
const LINE_FEED: Side = 2;
const CARRIAGE_RETURN: Side = 4;
const ASCII_WORD: Side = 8;
pub(super) const UNICODE_WORD: Side = 16;
/// Every side is below this.
pub(crate) const SIDES: usize = 32;

pub(super) static WORD: LazyLock<Class> = LazyLock::new(|| Class::named(r"\w"));

/// The flags that `looks` can tell apart, each with the letters that carry it.
pub(super) fn distinctions(looks: LookSet) -> Vec<(Side, Class)> {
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
    looks.iter().filter(|&look| holds(look, behind, ahead)).fold(LookSet::empty(), LookSet::insert)
}

fn holds(look: Look, behind: Side, ahead: Side) -> bool {
    let inside_crlf = behind & CARRIAGE_RETURN != 0 && ahead & LINE_FEED != 0;
    let word = if LookSet::singleton(look).contains_word_unicode() { UNICODE_WORD } else { ASCII_WORD };
    let (word_behind, word_ahead) = (behind & word != 0, ahead & word != 0);
    match look {
        Look::Start => behind & EDGE != 0,
        Look::End => ahead & EDGE != 0,
        Look::StartLF => behind & (EDGE | LINE_FEED) != 0,
        Look::EndLF => ahead & (EDGE | LINE_FEED) != 0,
        Look::StartCRLF => behind & (EDGE | LINE_FEED | CARRIAGE_RETURN) != 0 && !inside_crlf,
        Look::EndCRLF => ahead & (EDGE | LINE_FEED | CARRIAGE_RETURN) != 0 && !inside_crlf,
        Look::WordAscii | Look::WordUnicode => word_behind != word_ahead,
        Look::WordAsciiNegate | Look::WordUnicodeNegate => word_behind == word_ahead,
        Look::WordStartAscii | Look::WordStartUnicode => !word_behind && word_ahead,
        Look::WordEndAscii | Look::WordEndUnicode => word_behind && !word_ahead,
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !word_behind,
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !word_ahead,
    }
}
