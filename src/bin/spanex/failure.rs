//! Why the search of a file ends early.

use std::collections::TryReserveError;
use std::io;

use spanex::ErrorKind;

pub enum Stop {
    /// This file cannot be searched further, but the next may be.
    File(String),
    /// Standard output takes no more.
    Write(io::Error),
    /// `--limit` or `--quiet` has what it asked for.
    Enough,
}

impl Stop {
    pub fn unreadable(error: io::Error) -> Self {
        Self::File(error.to_string())
    }
}

impl From<TryReserveError> for Stop {
    fn from(_: TryReserveError) -> Self {
        Self::File("there is no memory left to read it into".into())
    }
}

/// The library's message, and the flag that does what it advises.
pub fn explain(error: &spanex::Error) -> String {
    let flag = match error.kind() {
        ErrorKind::NestingLimit => "--nesting-limit",
        ErrorKind::VariableLimit => "--variable-limit",
        ErrorKind::SizeLimit => "--size-limit",
        ErrorKind::MemoryLimit => "--memory-limit",
        _ => return error.to_string(),
    };
    format!("{error} ({flag})")
}
