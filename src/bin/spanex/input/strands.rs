//! `--strand` and `--circular`: a sequence is searched as one document for each of its *views*.
//!
//! The minus strand is searched as its own text, so every pattern and selection means there what it means on the
//! plus strand. A circle is [unrolled](super::circle), and only some of the mappings of that text count.

use std::ops::Range;

use super::Circles;
use crate::output::printable;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Strand {
    #[default]
    Plus,
    Minus,
}

/// The views that are searched.
#[derive(Clone)]
pub struct Views {
    pub strands: &'static [Strand],
    /// `None` if sequences are linear.
    pub circles: Option<Circles>,
}

impl Views {
    pub const PLAIN: Self = Self { strands: &[Strand::Plus], circles: None };

    pub(super) fn is_plain(&self) -> bool {
        self.strands == Self::PLAIN.strands && self.circles.is_none()
    }
}

/// How a document was made from a sequence. The default is the sequence as it is, whose length is not needed.
#[derive(Clone, Copy, Default)]
pub struct View {
    pub strand: Strand,
    pub(super) len: u64,
    /// For a circle, the offset in the document of the turn that mappings start in.
    pub(super) origin: Option<u64>,
}

impl View {
    /// Whether a mapping counts that has this `extent`, or none. An empty circle has no place for any.
    pub fn keeps(self, extent: Option<Range<u64>>) -> bool {
        let Some(origin) = self.origin else { return true };
        let Range { start, end } = extent.unwrap_or(origin..origin);
        (origin..origin + self.len).contains(&start) && end <= origin + 2 * self.len
    }

    /// Where `span` lies on the plus strand, if the last marker of its mapping is at `last`. An extent that
    /// crosses the origin starts before it, and ends past the length.
    #[inline]
    pub fn on_plus_strand(self, span: Range<u64>, last: u64) -> Range<u64> {
        let before = self.origin.unwrap_or(0);
        if self.strand == Strand::Plus {
            return span.start - before..span.end - before;
        }
        let end = before + self.len;
        let mirror = if last > end { end + self.len } else { end };
        mirror - span.end..mirror - span.start
    }
}

/// For each byte, that of the other strand, or 0 if it has none.
type Complements = [u8; 256];

const fn complements(of_adenine: u8) -> Complements {
    let (codes, opposites) = (b"ACGTURYSWKMBDHVNX", b".GCAAYRSWMKVHDBNX");
    let (mut table, mut at) = ([0; 256], 0);
    // Gaps, stops and line ends stand for themselves.
    while at < 128 {
        table[at] = if (at as u8).is_ascii_alphabetic() { 0 } else { at as u8 };
        at += 1;
    }
    at = 0;
    while at < codes.len() {
        let opposite = if at == 0 { of_adenine } else { opposites[at] };
        table[codes[at] as usize] = opposite;
        table[codes[at].to_ascii_lowercase() as usize] = opposite.to_ascii_lowercase();
        at += 1;
    }
    table
}

/// What tells RNA from DNA.
#[derive(Default)]
pub(super) struct Bases {
    has_thymine: bool,
    has_uracil: bool,
}

impl Bases {
    pub fn note(&mut self, text: &[u8]) {
        self.has_thymine = self.has_thymine || memchr::memchr2(b'T', b't', text).is_some();
        self.has_uracil = self.has_uracil || !self.has_thymine && memchr::memchr2(b'U', b'u', text).is_some();
    }

    /// Appends `sequence` to `text` as `strand` reads it.
    pub fn append(&self, sequence: &[u8], strand: Strand, text: &mut Vec<u8>) -> Result<(), String> {
        static TABLES: [Complements; 2] = [complements(b'T'), complements(b'U')];
        if strand == Strand::Plus {
            text.extend_from_slice(sequence);
            return Ok(());
        }
        let (table, start) = (&TABLES[usize::from(self.has_uracil && !self.has_thymine)], text.len());
        text.extend(sequence.iter().rev().map(|&byte| table[usize::from(byte)]));
        let Some(at) = memchr::memrchr(0, &text[start..]) else { return Ok(()) };
        let letter = printable(&sequence[sequence.len() - 1 - at..][..1]);
        Err(format!("'{letter}' has no complement; --strand is for DNA and RNA"))
    }
}
