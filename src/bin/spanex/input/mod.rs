//! From files to documents: a [`Source`] decodes a file, and [`read_documents`] splits it.

mod detect;
mod fasta;
mod source;

use std::fs::File;
use std::io;
use std::path::Path;

pub use self::source::{Decoding, Source};
use crate::failure::Stop;
use crate::output::as_file;

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// What one document is.
#[derive(Clone, Copy)]
pub enum Split {
    Whole,
    Lines,
    Fasta,
}

#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub place: Place<'a>,
    pub text: &'a [u8],
}

/// Which part of its file a document is.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    File,
    Line(u64),
    Record(&'a [u8]),
}

/// Takes what reading a file gives.
pub trait Consumer {
    fn document(&mut self, document: Document<'_>) -> Result<(), Stop>;

    /// The next read may wait for long, so results that are held back should go out now.
    fn before_read(&mut self, bytes_read: u64) -> Result<(), Stop>;

    fn warning(&mut self, message: &str) -> Result<(), Stop>;
}

pub fn name(path: &Path) -> &[u8] {
    if path.as_os_str() == STDIN { b"(standard input)" } else { path.as_os_str().as_encoded_bytes() }
}

pub fn open(path: &Path) -> io::Result<File> {
    if path.as_os_str() == STDIN { as_file(io::stdin()) } else { File::open(path) }
}

pub fn read_documents(mut source: Source, split: Split, consumer: &mut impl Consumer) -> Result<(), Stop> {
    match split {
        Split::Whole => {
            let mut text = Vec::new();
            text.try_reserve_exact(usize::try_from(source.size().unwrap_or(0)).unwrap_or(usize::MAX))?;
            while source.append_to(&mut text, consumer)? {}
            consumer.document(Document { place: Place::File, text: &text })
        }
        Split::Lines => read_lines(source, consumer, |consumer, number, text| {
            if number == 1 && text.contains(&b'\r') {
                consumer.warning(
                    r"line 1 has a lone CR; if those end its lines, convert them with tr '\r' '\n'",
                )?;
            }
            consumer.document(Document { place: Place::Line(number), text })
        }),
        Split::Fasta => fasta::read_records(source, consumer),
    }
}

/// Hands each line to `visit` as soon as it is whole, with its number and without its LF or CRLF.
fn read_lines<C: Consumer>(
    mut source: Source,
    consumer: &mut C,
    mut visit: impl FnMut(&mut C, u64, &[u8]) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut pending = Vec::new();
    let mut number = 1;
    loop {
        let searched = pending.len();
        let more = source.append_to(&mut pending, consumer)?;
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &pending[searched..]).map(|at| searched + at) {
            let line = &pending[start..end];
            visit(consumer, number, line.strip_suffix(b"\r").unwrap_or(line))?;
            number += 1;
            start = end + 1;
        }
        pending.drain(..start);
        if !more {
            return if pending.is_empty() { Ok(()) } else { visit(consumer, number, &pending) };
        }
    }
}
