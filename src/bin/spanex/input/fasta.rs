//! FASTA: each record's sequence, with its line wraps taken out, is a document.

use super::records::{Records, check_line_end, first_word, other_format};
use super::{Name, Part, Place, Reader, Rest};
use crate::failure::Stop;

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
    records: Records,
    /// The present record, from its header on.
    record: Option<Part>,
}

pub fn read(reader: Reader) -> Result<(), Stop> {
    let records = Records::default();
    let mut fasta = Fasta { reader, line: Line::Blank, number: 1, kept: Vec::new(), records, record: None };
    let mut raw = Vec::new();
    loop {
        raw.clear();
        let rest = fasta.reader.fill(&mut raw)?;
        let parsed = fasta.parse(&raw, rest);
        // The records before a fault are still searched.
        fasta.records.give_whole(&mut fasta.reader, rest)?;
        if let Some(part) = &mut fasta.record {
            let text = &mut fasta.records.text;
            let is_long = part.origin + text.len() as u64 >= STREAMED;
            // Before a fault all is given, so that the results do not depend on where the pieces end.
            let rest = if parsed.is_err() { Rest::Awaited } else { rest };
            let is_due = match (&parsed, rest) {
                (Err(_), _) => is_long,
                (_, Rest::Awaited) => text.len() > part.context,
                _ => is_long && text.len() >= fasta.reader.piece_len() / 2,
            };
            if is_due {
                fasta.reader.give_part(part, text, rest)?;
            }
        }
        if parsed.is_err() || rest == Rest::None {
            return parsed;
        }
    }
}

impl Fasta<'_> {
    fn parse(&mut self, raw: &[u8], rest: Rest) -> Result<(), Stop> {
        self.records.text.try_reserve(raw.len())?;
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
                _ if self.record.is_none() => {
                    let reason = other_format(bytes).unwrap_or("a record must start with '>' and a name");
                    return Err(not_fasta(self.number, reason));
                }
                _ => Line::Sequence,
            };
        }
        if self.line == Line::Kept {
            self.kept.try_reserve(bytes.len())?;
            self.kept.extend_from_slice(bytes);
            return Ok(());
        }
        self.records.add(bytes).map_err(|reason| not_fasta(self.number, &reason))
    }

    #[inline]
    fn end_line(&mut self, rest: Rest) -> Result<(), Stop> {
        if std::mem::replace(&mut self.line, Line::Blank) == Line::Kept {
            if let [b'>', header @ ..] = &self.kept[..] {
                let record = Part::first(Name::Record(first_word(header).into()));
                self.end_record(rest)?;
                self.record = Some(record);
            }
            check_line_end(&self.kept).map_err(|reason| not_fasta(self.number, reason))?;
            self.kept.clear();
        }
        self.number += 1;
        Ok(())
    }

    fn end_record(&mut self, rest: Rest) -> Result<(), Stop> {
        match self.record.take() {
            Some(Part { place: Place { name: Name::Record(name), .. }, context: 0, .. }) => {
                self.records.end_record(&name);
                Ok(())
            }
            Some(part) => {
                let text = std::mem::replace(&mut self.records.text, self.reader.buffer());
                self.reader.give_last_part(part, text, rest)
            }
            None => Ok(()),
        }
    }
}

fn not_fasta(number: u64, reason: &str) -> Stop {
    Stop::File(format!("line {number}: not FASTA: {reason}"))
}
