//! Says what is wrong with a pattern, and what to do about it.

use regex_syntax::{ast, hir};

use crate::error::{Error, ErrorKind};

pub(super) fn of_parser(kind: &ast::ErrorKind) -> Error {
    use ast::ErrorKind::*;
    let unsupported = |message| Error::new(ErrorKind::Unsupported, message);
    let advice = match kind {
        UnsupportedLookAround => {
            return unsupported(
                "look-around is not supported; match the context itself and put a named group around \
                 the part that you want, as in `a(?<x>b)c`, since matches may overlap",
            );
        }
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

pub(super) fn rebound(name: &str, advice: &str) -> Error {
    Error::new(
        ErrorKind::VariableRebound,
        format!("the variable `{name}` could be bound twice in one match; {advice}"),
    )
}
