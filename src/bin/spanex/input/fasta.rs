//! FASTA: each record's sequence, with its line wraps taken out, is a document.

use std::sync::Arc;

use super::piece::Records;
use super::{Contents, Part, Place, Reader, Rest};
use crate::failure::Stop;
use crate::output::printable;

/// A record is searched as it is read from this many residues on. A shorter one gives no results if it has a fault.
const STREAMED: u64 = 1 << 20;

/// What the present line has turned out to be.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    Blank,
    /// A header or a comment.
    Kept,
    Sequence,
}

struct Fasta<'a> {
    reader: Reader<'a>,
    line: Line,
    number: u64,
    /// The text of a line that is [kept](Line::Kept).
    kept: Vec<u8>,
    /// The sequences of the whole records that have not been given, and then that of the present one.
    text: Vec<u8>,
    whole: Records,
    /// The present record, from its header on.
    record: Option<Part>,
}

pub fn read(reader: Reader) -> Result<(), Stop> {
    let (text, whole) = (reader.buffer(), Records::default());
    let mut fasta =
        Fasta { reader, line: Line::Blank, number: 1, kept: Vec::new(), text, whole, record: None };
    let mut raw = Vec::new();
    loop {
        raw.clear();
        let rest = fasta.reader.fill(&mut raw)?;
        let parsed = fasta.parse(&raw, rest);
        // The records before a fault are still searched.
        fasta.give_whole(rest)?;
        if let Some(part) = &mut fasta.record {
            let is_long = part.origin + fasta.text.len() as u64 >= STREAMED;
            // Before a fault all is given, so that the results do not depend on where the pieces end.
            let rest = if parsed.is_err() { Rest::Awaited } else { rest };
            let is_due = match (&parsed, rest) {
                (Err(_), _) => is_long,
                (_, Rest::Awaited) => fasta.text.len() > part.context,
                _ => is_long && fasta.text.len() >= fasta.reader.piece_len() / 2,
            };
            if is_due {
                fasta.reader.give_part(part, &mut fasta.text, rest)?;
            }
        }
        if parsed.is_err() || rest == Rest::None {
            return parsed;
        }
    }
}

impl Fasta<'_> {
    fn parse(&mut self, raw: &[u8], rest: Rest) -> Result<(), Stop> {
        self.text.try_reserve(raw.len())?;
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', raw) {
            self.add(&raw[start..end])?;
            self.end_line(rest)?;
            start = end + 1;
        }
        self.add(&raw[start..])?;
        if rest == Rest::None {
            self.end_line(rest)?;
            self.end_record(rest)?;
        }
        Ok(())
    }

    /// Takes the next bytes of the present line.
    #[inline]
    fn add(&mut self, mut bytes: &[u8]) -> Result<(), Stop> {
        if self.line == Line::Blank {
            bytes = bytes.trim_ascii_start();
            self.line = match bytes {
                [] => return Ok(()),
                [b'>' | b';', ..] => Line::Kept,
                _ if self.record.is_none() => return Err(not_fasta(self.number, missing_header(bytes))),
                _ => Line::Sequence,
            };
        }
        if self.line == Line::Kept {
            self.kept.try_reserve(bytes.len())?;
            self.kept.extend_from_slice(bytes);
            return Ok(());
        }
        // With no early exit, the test of the usual line is vectorised.
        let bytes = bytes.trim_ascii_end();
        if bytes.iter().fold(true, |all, &byte| all & is_residue(byte)) {
            self.text.extend_from_slice(bytes);
            return Ok(());
        }
        for &byte in bytes.iter().filter(|byte| !byte.is_ascii_whitespace()) {
            if !is_residue(byte) {
                return Err(not_fasta(
                    self.number,
                    &format!("a sequence cannot hold '{}'", printable(&[byte])),
                ));
            }
            self.text.push(byte);
        }
        Ok(())
    }

    #[inline]
    fn end_line(&mut self, rest: Rest) -> Result<(), Stop> {
        if std::mem::replace(&mut self.line, Line::Blank) == Line::Kept {
            if let [b'>', header @ ..] = &self.kept[..] {
                let first_word =
                    header.trim_ascii_start().iter().take_while(|byte| !byte.is_ascii_whitespace());
                let record = Part::first(Place::Record(first_word.copied().collect()));
                self.end_record(rest)?;
                self.record = Some(record);
            }
            check_line_end(&self.kept, self.number)?;
            self.kept.clear();
        }
        self.number += 1;
        Ok(())
    }

    fn end_record(&mut self, rest: Rest) -> Result<(), Stop> {
        match self.record.take() {
            Some(Part { place: Place::Record(name), context: 0, .. }) => {
                self.whole.names.push(name);
                self.whole.offsets.push(self.text.len());
                Ok(())
            }
            Some(part) => {
                let text = std::mem::replace(&mut self.text, self.reader.buffer());
                self.reader.give(Contents::Part(Part { is_last: true, ..part }), text, rest)
            }
            None => Ok(()),
        }
    }

    fn give_whole(&mut self, rest: Rest) -> Result<(), Stop> {
        let Some(&end) = self.whole.offsets.last() else { return Ok(()) };
        let (mut records, mut present) = (std::mem::take(&mut self.whole), self.reader.buffer());
        records.offsets.insert(0, 0);
        present.extend_from_slice(&self.text[end..]);
        self.reader.give(
            Contents::Records(Arc::new(records)),
            std::mem::replace(&mut self.text, present),
            rest,
        )
    }
}

/// A `>` inside a line is the header of a file that was joined to one with no last line end.
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_graphic() & (byte != b'>')
}

/// In a file whose lines end in CR alone, the first header or comment would swallow all the rest.
fn check_line_end(line: &[u8], number: u64) -> Result<(), Stop> {
    if line.trim_ascii().contains(&b'\r') {
        return Err(not_fasta(number, r"lines must end in LF or CRLF; convert them with tr '\r' '\n'"));
    }
    Ok(())
}

fn missing_header(line: &[u8]) -> &'static str {
    match line {
        [0x1F, 0x8B, ..] => "it is compressed; pipe it through gzip -dc",
        [b'@', ..] => "a record must start with '>', and '@' suggests FASTQ",
        _ => "a record must start with '>' and a name",
    }
}

fn not_fasta(number: u64, reason: &str) -> Stop {
    Stop::File(format!("line {number}: not FASTA: {reason}"))
}
