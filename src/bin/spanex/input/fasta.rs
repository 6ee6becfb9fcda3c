//! FASTA: each record's sequence, with its line wraps taken out, is a document.

use super::records::{Records, check_line_end, first_word, other_format};
use super::{Feed, Format, Name, Part, Place, Rest};
use crate::failure::Stop;

/// A record is searched as it is read from this many residues on. A shorter one gives no results if it has a fault.
const STREAMED: u64 = 1 << 20;

/// What the present line has turned out to be.
#[derive(Clone, Copy, Default, PartialEq)]
enum Line {
    #[default]
    Blank,
    /// A header or a comment.
    Kept,
    Sequence,
}

#[derive(Default)]
pub(super) struct Fasta {
    /// Room for the bytes of one step.
    raw: Vec<u8>,
    line: Line,
    /// The lines before the present one.
    lines: u64,
    /// The text of a line that is [kept](Line::Kept).
    kept: Vec<u8>,
    records: Records,
    /// The present record, from its header on.
    record: Option<Part>,
}

impl Format for Fasta {
    fn step(&mut self, feed: &mut Feed) -> Result<Rest, Stop> {
        let mut raw = std::mem::take(&mut self.raw);
        raw.clear();
        let rest = feed.fill(&mut raw)?;
        let parsed = self.parse(&raw, feed, rest);
        self.raw = raw;
        // The records before a fault are still searched.
        self.records.give_whole(feed, rest);
        if let Some(part) = &mut self.record {
            let text = &mut self.records.text;
            let is_long = part.origin + text.len() as u64 >= STREAMED;
            // Before a fault all is given, so that the results do not depend on where the pieces end.
            let rest = if parsed.is_err() { Rest::Awaited } else { rest };
            let is_due = match (&parsed, rest) {
                (Err(_), _) => is_long,
                (_, Rest::Awaited) => text.len() > part.context,
                _ => is_long && text.len() >= feed.piece_len / 2,
            };
            if is_due {
                feed.give_part(part, text, rest);
            }
        }
        parsed.map(|()| rest)
    }
}

impl Fasta {
    fn parse(&mut self, raw: &[u8], feed: &mut Feed, rest: Rest) -> Result<(), Stop> {
        self.records.text.try_reserve(raw.len())?;
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', raw) {
            self.add(&raw[start..end])?;
            self.end_line(feed, rest)?;
            start = end + 1;
        }
        self.add(&raw[start..])?;
        if rest == Rest::None {
            self.end_line(feed, rest)?;
            self.end_record(feed, rest);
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
                    return Err(self.fault(reason));
                }
                _ => Line::Sequence,
            };
        }
        if self.line == Line::Kept {
            self.kept.try_reserve(bytes.len())?;
            self.kept.extend_from_slice(bytes);
            return Ok(());
        }
        self.records.add(bytes).map_err(|reason| self.fault(&reason))
    }

    #[inline]
    fn end_line(&mut self, feed: &mut Feed, rest: Rest) -> Result<(), Stop> {
        if std::mem::replace(&mut self.line, Line::Blank) == Line::Kept {
            if let [b'>', header @ ..] = &self.kept[..] {
                let record = Part::first(Name::Record(first_word(header).into()));
                self.end_record(feed, rest);
                self.record = Some(record);
            }
            check_line_end(&self.kept).map_err(|reason| self.fault(reason))?;
            self.kept.clear();
        }
        self.lines += 1;
        Ok(())
    }

    fn end_record(&mut self, feed: &mut Feed, rest: Rest) {
        match self.record.take() {
            Some(Part { place: Place { name: Name::Record(name), .. }, context: 0, .. }) => {
                self.records.end_record(&name);
            }
            Some(part) => {
                let text = std::mem::replace(&mut self.records.text, feed.buffer());
                feed.give_last_part(part, text, rest);
            }
            None => {}
        }
    }

    fn fault(&self, reason: &str) -> Stop {
        Stop::File(format!("line {}: not FASTA: {reason}", self.lines + 1))
    }
}
