//! What the readers of FASTA and FASTQ share.

use super::batch::{Names, RecordNames};
use super::{Feed, Rest};
use crate::output::printable;

/// The sequences of the whole records that have not been given, and then that of the present record.
#[derive(Default)]
pub(super) struct Records {
    pub text: Vec<u8>,
    names: RecordNames,
    whole_len: usize,
}

impl Records {
    /// The residues of the present record.
    pub fn present_len(&self) -> usize {
        self.text.len() - self.whole_len
    }

    /// Adds the residues among `bytes` to the present record.
    #[inline]
    pub fn add(&mut self, bytes: &[u8]) -> Result<(), String> {
        // With no early exit, the test of the usual line is vectorised.
        let bytes = bytes.trim_ascii_end();
        if bytes.iter().fold(true, |all, &byte| all & is_residue(byte)) {
            self.text.extend_from_slice(bytes);
            return Ok(());
        }
        for &byte in bytes.iter().filter(|byte| !byte.is_ascii_whitespace()) {
            if !is_residue(byte) {
                return Err(format!("a sequence cannot hold '{}'", printable(&[byte])));
            }
            self.text.push(byte);
        }
        Ok(())
    }

    pub fn end_record(&mut self, name: &[u8]) {
        self.names.push(name);
        self.text.push(b'\n');
        self.whole_len = self.text.len();
    }

    pub fn give_whole(&mut self, feed: &mut Feed, rest: Rest) {
        if self.whole_len > 0 {
            let whole = feed.split_off_front(&mut self.text, std::mem::take(&mut self.whole_len));
            feed.give_batch(Names::Records(std::mem::take(&mut self.names)), whole, rest);
        }
    }
}

/// A `>` inside a line is the header of a file that was joined to one with no last line end.
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_graphic() & (byte != b'>')
}

/// A record's name, from its header without the first character.
pub fn first_word(header: &[u8]) -> &[u8] {
    header.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default()
}

/// In a file whose lines end in CR alone, the first header or comment would swallow all the rest.
pub(super) fn check_line_end(line: &[u8]) -> Result<(), &'static str> {
    match memchr::memchr(b'\r', line.trim_ascii()) {
        Some(_) => Err(r"lines must end in LF or CRLF; convert them with tr '\r' '\n'"),
        None => Ok(()),
    }
}

/// What to say about a `line` that stands where a header should, if it is of a known kind.
pub(super) fn other_format(line: &[u8]) -> Option<&'static str> {
    match line {
        [0x1F, 0x8B, ..] => Some("it is compressed; leave out --bytes, or pipe it through gzip -dc"),
        [b'@', ..] => Some("a record must start with '>', and '@' suggests FASTQ; use --fastq"),
        [b'>', ..] => Some("a record must start with '@', and '>' suggests FASTA; use --fasta"),
        _ => None,
    }
}
