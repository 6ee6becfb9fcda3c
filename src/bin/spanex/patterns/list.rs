//! The files of `-f` and `--words`. They are decoded as any other input is.

use std::path::Path;

use crate::failure::Stop;
use crate::input::{self, Decoding, Source, first_word};
use crate::output::printable;

const READ_LEN: usize = 128 << 10;

/// A pattern that is yet to be compiled.
pub struct Entry {
    pub name: Vec<u8>,
    pub text: Vec<u8>,
    /// What a message about it starts with.
    pub origin: String,
}

impl Entry {
    pub fn unnamed(text: &[u8], origin: String) -> Self {
        Self { name: text.into(), text: text.into(), origin }
    }
}

/// The patterns in a file. Spaces around a line are a part of it, unless it is FASTA or `is_for_sequences`.
pub fn patterns(path: &Path, is_for_sequences: bool) -> Result<Vec<Entry>, String> {
    let text = read(path)?;
    let is_fasta = text.trim_ascii_start().starts_with(b">");
    let mut entries: Vec<Entry> = Vec::new();
    for (line, number) in lines(&text) {
        match (line.trim_ascii(), entries.last_mut()) {
            ([b'>', header @ ..], _) if is_fasta => {
                entries.push(Entry {
                    name: first_word(header).into(),
                    text: Vec::new(),
                    origin: origin(path, number),
                });
            }
            ([b';', ..], _) if is_fasta => {}
            (bare, Some(entry)) if is_fasta => entry.text.extend_from_slice(bare),
            (bare, _) => {
                entries.push(Entry::unnamed(if is_for_sequences { bare } else { line }, origin(path, number)))
            }
        }
    }
    match entries.iter().find(|entry| entry.text.is_empty()) {
        Some(Entry { origin, .. }) => Err(format!(
            "{origin}no pattern follows this name; a file that starts with '>' is FASTA, so write [>] to match one"
        )),
        None => Ok(entries),
    }
}

/// The lines of a file, without the spaces around them.
pub fn words(path: &Path, may_be_any_bytes: bool) -> Result<Vec<Vec<u8>>, String> {
    let text = read(path)?;
    let word = |(line, number): (&[u8], u64)| match may_be_any_bytes || str::from_utf8(line).is_ok() {
        true => Ok(line.trim_ascii().into()),
        false => Err(format!("{}it is not UTF-8; save the file as UTF-8 or UTF-16", origin(path, number))),
    };
    lines(&text).map(word).collect()
}

fn origin(path: &Path, line: u64) -> String {
    format!("{}: line {line}: ", printable(input::name(path)))
}

/// The lines that are not blank, with their numbers. An LF, a CRLF or a CR ends one.
fn lines(text: &[u8]) -> impl Iterator<Item = (&[u8], u64)> {
    let lines = text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let lines = lines.flat_map(|line| line.split(|&byte| byte == b'\r'));
    // Files that were joined keep the byte-order marks that they started with.
    let lines = lines.map(|line| line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line));
    lines.zip(1..).filter(|(line, _)| !line.trim_ascii().is_empty())
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let read_all = || {
        let mut source = Source::new(input::open(path).map_err(Stop::unreadable)?, Decoding::Detect, true)?;
        let mut text = Vec::new();
        while source.append_to(&mut text, READ_LEN)? {}
        Ok((text, source.has_lost_text()))
    };
    let reason = match read_all() {
        Ok((text, _)) if lines(&text).next().is_none() => {
            "it is empty, so there is nothing to search for".into()
        }
        Ok((text, false)) if !text.contains(&0) => return Ok(text),
        Ok(_) => "it is not sound text; save it as UTF-8, or as UTF-16 with a byte-order mark".into(),
        Err(Stop::File(message)) => message,
        Err(Stop::Write(_) | Stop::Enough) => unreachable!("reading writes nothing"),
    };
    Err(format!("{}: {reason}", printable(input::name(path))))
}
