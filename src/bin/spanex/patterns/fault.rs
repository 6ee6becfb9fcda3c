//! Why there is nothing to search for, and where a bad pattern goes wrong.

use unicode_width::UnicodeWidthStr;

use crate::failure::explain;
use crate::output::{printable, report, write_stderr};

/// The columns shown before and after a fault, so that the excerpt fits one line of a terminal.
const COLUMNS_BEFORE: usize = 48;
const COLUMNS_AFTER: usize = 22;

pub struct Fault {
    message: String,
    /// The pattern before the fault, and from it on, as they are shown.
    halves: Option<(String, String)>,
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self { message, halves: None }
    }
}

impl From<spanex::Error> for Fault {
    fn from(error: spanex::Error) -> Self {
        explain(&error).into()
    }
}

impl Fault {
    pub(super) fn in_pattern(message: String, pattern: &[u8], offset: Option<usize>) -> Self {
        let halves = offset.and_then(|offset| pattern.split_at_checked(offset));
        Self {
            message,
            halves: halves.map(|(before, after)| (tail(&printable(before)), head(&printable(after)))),
        }
    }

    /// The same, with `origin` before its message.
    pub(super) fn after(self, origin: &str) -> Self {
        Self { message: format!("{origin}{}", self.message), ..self }
    }

    pub fn report(&self) {
        report(&self.message);
        if let Some((before, after)) = &self.halves {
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
