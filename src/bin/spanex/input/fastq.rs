//! FASTQ: each record's sequence is a document, once its qualities have been seen to be whole.

use super::records::{Records, check_line_end, first_word, other_format};
use super::{Feed, Format, Rest};
use crate::failure::Stop;

/// What the next line must be.
#[derive(Clone, Copy, Default)]
enum Expected {
    #[default]
    Header,
    /// After so many lines of it. The `+` line ends it.
    Sequence { lines: u64 },
    /// So many have come. Only their number tells where they end, as a line of them may start with `@`.
    Qualities { count: usize, may_wrap: bool },
}

#[derive(Default)]
pub(super) struct Fastq {
    /// The start of a line whose end has not been read.
    raw: Vec<u8>,
    records: Records,
    expected: Expected,
    name: Vec<u8>,
    /// The number of the last line that was taken.
    number: u64,
}

impl Format for Fastq {
    fn step(&mut self, feed: &mut Feed) -> Result<Rest, Stop> {
        let mut raw = std::mem::take(&mut self.raw);
        let searched = raw.len();
        let rest = feed.fill(&mut raw)?;
        if rest == Rest::None && raw.last().is_some_and(|&last| last != b'\n') {
            raw.push(b'\n');
        }
        self.records.text.try_reserve(raw.len())?;
        let mut start = 0;
        let mut parsed = memchr::memchr_iter(b'\n', &raw[searched..]).try_for_each(|end| {
            self.take(&raw[std::mem::replace(&mut start, searched + end + 1)..searched + end])
        });
        raw.drain(..start);
        self.raw = raw;
        if rest == Rest::None {
            parsed = parsed.and_then(|()| self.finish());
        }
        // The records before a fault are still searched.
        self.records.give_whole(feed, rest);
        parsed
            .map(|()| rest)
            .map_err(|reason| Stop::File(format!("line {}: not FASTQ: {reason}", self.number)))
    }
}

impl Fastq {
    #[inline]
    fn take(&mut self, line: &[u8]) -> Result<(), String> {
        self.number += 1;
        self.expected = match (self.expected, line.trim_ascii()) {
            (Expected::Header, []) => Expected::Header,
            (Expected::Header, [b'@', header @ ..]) => {
                check_line_end(header)?;
                first_word(header).clone_into(&mut self.name);
                Expected::Sequence { lines: 0 }
            }
            (Expected::Header, line) => {
                return Err(other_format(line).unwrap_or("a record must start with '@' and a name").into());
            }
            (Expected::Sequence { lines }, [b'+', ..]) => {
                Expected::Qualities { count: 0, may_wrap: lines > 1 }
            }
            (Expected::Sequence { .. }, [b'@', ..]) => {
                return Err("a record starts here, but the one before has no '+' line".into());
            }
            (Expected::Sequence { lines }, line) => {
                self.records.add(line)?;
                Expected::Sequence { lines: lines + u64::from(!line.is_empty()) }
            }
            (Expected::Qualities { count, may_wrap }, line) => {
                let (count, len) = (count + line.len(), self.records.present_len());
                if count > len || count < len && !may_wrap {
                    return Err(format!("the sequence has {len} letters, but there are {count} qualities"));
                } else if count < len {
                    Expected::Qualities { count, may_wrap }
                } else {
                    self.records.end_record(&self.name);
                    Expected::Header
                }
            }
        };
        Ok(())
    }

    fn finish(&mut self) -> Result<(), String> {
        match self.expected {
            Expected::Header => Ok(()),
            // Its empty last line has no line end.
            Expected::Qualities { .. } if self.records.present_len() == 0 => self.take(b""),
            _ => Err("the file ends inside a record".into()),
        }
    }
}
