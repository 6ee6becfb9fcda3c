//! Compiling the pattern, and showing where a bad one goes wrong.

use std::ffi::OsStr;

use spanex::{CompileOptions, Spanner};
use unicode_width::UnicodeWidthStr;

use crate::failure::explain;
use crate::output::{printable, report, write_stderr};

/// The columns shown before and after a fault, so that the excerpt fits one line of a terminal.
const COLUMNS_BEFORE: usize = 48;
const COLUMNS_AFTER: usize = 22;

pub struct Fault<'a> {
    message: String,
    /// The pattern before the fault, and from it on.
    halves: Option<(&'a [u8], &'a [u8])>,
}

pub fn compile<'a>(pattern: &'a OsStr, options: &CompileOptions) -> Result<Spanner, Fault<'a>> {
    let bytes = pattern.as_encoded_bytes();
    let pattern = str::from_utf8(bytes).map_err(|error| Fault {
        message: r"the pattern is not UTF-8; to match a byte, write it like \xE9 and pass --bytes".into(),
        halves: bytes.split_at_checked(error.valid_up_to()),
    })?;
    Spanner::with_options(pattern, options).map_err(|error| Fault {
        message: explain(&error),
        halves: error.offset().and_then(|offset| bytes.split_at_checked(offset)),
    })
}

impl Fault<'_> {
    pub fn report(&self) {
        report(&self.message);
        if let Some((before, after)) = self.halves {
            let (before, after) = (tail(&printable(before)), head(&printable(after)));
            write_stderr(&format!("  {before}{after}\n  {}^\n", " ".repeat(before.width())));
        }
    }
}

fn tail(text: &str) -> String {
    let mut starts = text.char_indices().rev().map(|(at, c)| (at, at + c.len_utf8()));
    match starts.find(|&(at, _)| text[at..].width() > COLUMNS_BEFORE) {
        Some((_, next)) => format!("...{}", &text[next..]),
        None => text.into(),
    }
}

fn head(text: &str) -> String {
    match text.char_indices().find(|&(at, c)| text[..at + c.len_utf8()].width() > COLUMNS_AFTER) {
        Some((at, _)) => format!("{}...", &text[..at]),
        None => text.into(),
    }
}
