//! Says what is wrong with a pattern, and what to do about it.

use regex_syntax::{ast, hir};

use crate::error::{Error, ErrorKind};

pub(super) fn of_parser(kind: &ast::ErrorKind) -> Error {
    use ast::ErrorKind::*;
    let unsupported = |message| Error::new(ErrorKind::Unsupported, message);
    let advice = match kind {
        UnsupportedBackreference => {
            return unsupported(
                "backreferences are not supported; give each part its own named group, and compare \
                 their texts in your program",
            );
        }
        NestLimitExceeded(limit) => {
            let message = format!(
                "the pattern nests deeper than the nesting limit of {limit}; \
                 flatten it, or raise the nesting limit in the compile options"
            );
            return Error::new(ErrorKind::NestingLimit, message);
        }
        GroupUnclosed => r"add the `)`, or write `\(` for a literal one",
        GroupUnopened => r"add the `(`, or write `\)` for a literal one",
        ClassUnclosed => r"add the `]`, or write `\[` for a literal one",
        ClassRangeInvalid | ClassRangeLiteral => {
            r"put single characters in ascending order, or write `\-` for a hyphen"
        }
        RepetitionMissing => "put what is to repeat before it, or a backslash for the character itself",
        RepetitionCountInvalid
        | RepetitionCountUnclosed
        | RepetitionCountDecimalEmpty
        | DecimalEmpty
        | DecimalInvalid => r"write `{m}`, `{m,}` or `{m,n}` with m <= n < 2^32, or `\{` for a literal brace",
        GroupNameEmpty | GroupNameInvalid | GroupNameUnexpectedEof => {
            "write `(?<name>...)`, with a name of letters, digits and `_` that starts with no digit"
        }
        FlagDanglingNegation
        | FlagDuplicate { .. }
        | FlagRepeatedNegation { .. }
        | FlagUnexpectedEof
        | FlagUnrecognized => {
            "write `(?flags)` or `(?flags:...)`, with each of i, m, s, R, U, u and x at most once"
        }
        EscapeHexEmpty | EscapeHexInvalid | EscapeHexInvalidDigit => r"write `\x7F` or `\x{10FFFF}`",
        _ => r"correct the escape, or write `\\` for a literal backslash",
    };
    Error::new(ErrorKind::Syntax, format!("{kind}; {advice}"))
}

pub(super) fn of_translator(kind: &hir::ErrorKind) -> Error {
    let advice = match kind {
        hir::ErrorKind::InvalidUtf8 => "compile it in bytes mode, or leave Unicode on",
        hir::ErrorKind::UnicodeNotAllowed => "put it in `(?u:...)`",
        _ => r"name a general category, script or property, as in `\p{Lu}` or `\p{Greek}`",
    };
    Error::new(ErrorKind::Syntax, format!("{kind}; {advice}"))
}

pub(super) fn atomic_group() -> Error {
    Error::new(ErrorKind::Syntax, "atomic groups are not supported, as every match is found; write `(?:...)`")
}

pub(super) fn misplaced_option() -> Error {
    Error::new(
        ErrorKind::Syntax,
        "an option such as (*LONGEST) must stand at the very start of the pattern; move it there",
    )
}

pub(super) fn rebound(name: &str) -> Error {
    let message = format!(
        "the variable `{name}` could be bound twice in one match; rename one group, or put them in different \
         branches. To get each item of a list, write one group under a repeat, as in `^(?:(?<{name}>[^;]+)(?:;|$))+$`"
    );
    Error::new(ErrorKind::VariableRebound, message)
}

/// What is wrong with the body of a look-around.
#[derive(Clone, Copy)]
pub(super) enum BadBody {
    HasVariable,
    Unbounded,
    /// It is one group, and one of the other two. Other engines need `(?=(…))` to find overlapping matches.
    OverlapIdiom,
}

pub(super) fn of_look_around(fault: BadBody) -> Error {
    let message = match fault {
        BadBody::OverlapIdiom => {
            "this look-around is not supported, nor needed: matches overlap already, so drop the look-ahead and write \
             `(?<x>...)` in place of `(?=(...))`"
        }
        BadBody::HasVariable => {
            "a variable in look-around is not supported; matches overlap already, so drop the look-around and match \
             the context itself, as in `a(?<x>b)c`"
        }
        BadBody::Unbounded => {
            "look-around of unbounded length is not supported; give its repeats a bound, as in `(?=.{0,100}c)`, or \
             match the context itself and put a named group around the part that you want, as in `(?<x>b).*c`"
        }
    };
    Error::new(ErrorKind::Unsupported, message)
}

pub(super) const LAZY_ADVICE: &str = "a lazy repeat such as `*?` means the plain one here, as every match is found; \
    for the shortest match from each start, begin the pattern with (*SHORTEST)";
pub(super) const OVERLAP_ADVICE: &str = "`(?=(...))` gives empty spans here, and is not needed: matches overlap already, \
    so drop the look-ahead";
pub(super) const POSSESSIVE_ADVICE: &str = "a `+` after a repeat is not possessive here, but repeats it again; \
    for the longest match from each start, begin the pattern with (*LONGEST), or with (*MAXIMAL) for whole runs";
