//! Batches: many short documents in one text, each followed by an LF.
//!
//! No document holds an LF, and the pattern is compiled so that no match does. So a batch can be searched as one
//! document, and only a mapping that is printed has to find out which line or record it lies in.

use std::ops::Range;
use std::sync::Arc;

use super::piece::{Name, Place};
use super::strands::{Strand, View, Views};

/// The documents are counted once, and the count is noted after each so many bytes.
const BLOCK: usize = 4 << 10;

pub struct Batch {
    pub(super) names: Arc<Names>,
    /// The number among the names of its first line or record.
    first: usize,
    /// Each line or record is there once for each of these.
    strands: &'static [Strand],
    /// If they are circles, the view of each document. Otherwise its length tells all.
    circles: Vec<View>,
    /// For the start of each block, and then for the end, the documents that end before it.
    counts: Vec<usize>,
}

pub enum Names {
    /// The number of the first line.
    Lines(u64),
    Records(RecordNames),
}

#[derive(Default)]
pub struct RecordNames {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl RecordNames {
    pub fn push(&mut self, name: &[u8]) {
        self.bytes.extend_from_slice(name);
        self.ends.push(self.bytes.len());
    }
}

impl Names {
    pub fn get(&self, number: usize) -> Name {
        match self {
            Self::Lines(first) => Name::Line(first + number as u64),
            Self::Records(RecordNames { bytes, ends }) => {
                Name::Record(bytes[number.checked_sub(1).map_or(0, |last| ends[last])..ends[number]].into())
            }
        }
    }
}

/// One document of a batch: its number there, and its bytes without the LF.
#[derive(Clone)]
pub struct Member {
    pub(super) number: usize,
    pub bytes: Range<usize>,
}

impl Batch {
    pub(super) fn new(names: Arc<Names>, text: &[u8]) -> Self {
        let mut counts = vec![0];
        counts.extend(text.chunks(BLOCK).scan(0, |count, block| {
            *count += bytecount::count(block, b'\n');
            Some(*count)
        }));
        Self { names, first: 0, strands: Views::PLAIN.strands, circles: Vec::new(), counts }
    }

    /// The same, with each line or record from the `first` on there once for each of the `strands`.
    pub(super) fn with_views(self, first: usize, strands: &'static [Strand], circles: Vec<View>) -> Self {
        Self { first, strands, circles, ..self }
    }

    pub fn document_count(&self) -> usize {
        self.counts[self.counts.len() - 1]
    }

    /// The document that has the position `at`, which must lie after the document `earlier`.
    pub fn member_at(&self, text: &[u8], at: usize, earlier: Option<&Member>) -> Member {
        let (from, before) = match earlier {
            Some(earlier) if earlier.bytes.end >= at / BLOCK * BLOCK => (earlier.bytes.end, earlier.number),
            _ => (at / BLOCK * BLOCK, self.counts[at / BLOCK]),
        };
        let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1);
        let end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |len| at + len);
        Member { number: before + bytecount::count(&text[from..start.max(from)], b'\n'), bytes: start..end }
    }

    /// The document after `last`, or with no `last`, the first.
    pub fn member_after(text: &[u8], last: Option<&Member>) -> Option<Member> {
        let (number, start) = last.map_or((0, 0), |last| (last.number + 1, last.bytes.end + 1));
        memchr::memchr(b'\n', &text[start..]).map(|len| Member { number, bytes: start..start + len })
    }

    pub fn place(&self, member: &Member) -> Place {
        let strand = self.strands[member.number % self.strands.len()];
        let linear = View { strand, len: member.bytes.len() as u64, origin: None };
        Place {
            name: self.names.get(self.first + member.number / self.strands.len()),
            view: self.circles.get(member.number).copied().unwrap_or(linear),
        }
    }
}
