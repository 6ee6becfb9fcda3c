//! `--strand` and `--circular`: a sequence is searched as one document for each of its *views*.
//!
//! The minus strand is searched as its own text, so every pattern and selection means there what it means on the
//! plus strand. A circle is searched as three copies of its sequence, and the mappings that start in the middle
//! one count. They have their context on both sides, and can cross the origin once.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

use tempfile::SpooledTempFile;

use super::batch::{Batch, Names};
use super::{Contents, Name, Part, Place, Reader, Rest};
use crate::failure::Stop;
use crate::output::printable;

/// A longer sequence waits for its other views in a temporary file.
const HELD_IN_MEMORY: usize = 16 << 20;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Strand {
    #[default]
    Plus,
    Minus,
}

/// The views that are searched.
#[derive(Clone, Copy, PartialEq)]
pub struct Views {
    pub strands: &'static [Strand],
    pub is_circular: bool,
}

impl Views {
    pub const PLAIN: Self = Self { strands: &[Strand::Plus], is_circular: false };

    pub(super) fn copies(self) -> usize {
        if self.is_circular { 3 } else { 1 }
    }

    pub(super) fn of(self, strand: Strand, len: u64) -> View {
        View { strand, is_circular: self.is_circular, len }
    }
}

/// How a document was made from a sequence. The default is the sequence as it is, whose length is not needed.
#[derive(Clone, Copy, Default)]
pub struct View {
    pub strand: Strand,
    is_circular: bool,
    len: u64,
}

impl View {
    /// Whether a mapping counts whose first marker is at `start`.
    pub fn keeps(self, start: u64) -> bool {
        !self.is_circular || (self.len..2 * self.len).contains(&start)
    }

    /// Where `span` lies on the plus strand, if the last marker of its mapping is at `last`. An extent that
    /// crosses the origin starts before it, and ends past the length.
    #[inline]
    pub fn on_plus_strand(self, span: Range<u64>, last: u64) -> Range<u64> {
        let before = if self.is_circular { self.len } else { 0 };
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
struct Bases {
    has_thymine: bool,
    has_uracil: bool,
}

impl Bases {
    fn note(&mut self, text: &[u8]) {
        self.has_thymine = self.has_thymine || memchr::memchr2(b'T', b't', text).is_some();
        self.has_uracil = self.has_uracil || !self.has_thymine && memchr::memchr2(b'U', b'u', text).is_some();
    }

    /// Appends `sequence` to `text` as `strand` reads it.
    fn append(&self, sequence: &[u8], strand: Strand, text: &mut Vec<u8>) -> Result<(), String> {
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

/// The parts of a sequence that have come so far.
pub(super) struct Held {
    sequence: SpooledTempFile,
    len: u64,
    bases: Bases,
}

impl Reader<'_> {
    pub(super) fn send_views_of_batch(
        &mut self,
        names: Names,
        sequences: &[u8],
        rest: Rest,
    ) -> Result<(), Stop> {
        let (mut text, mut member, mut result) = (self.buffer(), None, Ok(()));
        text.try_reserve(sequences.len() * self.views.strands.len() * self.views.copies())?;
        for number in 0.. {
            member = Batch::member_after(sequences, member.as_ref());
            let Some(sequence) = member.as_ref().map(|member| &sequences[member.bytes.clone()]) else {
                break;
            };
            let (mut bases, sound_len) = (Bases::default(), text.len());
            bases.note(sequence);
            let appended = self.views.strands.iter().try_for_each(|&strand| {
                (0..self.views.copies()).try_for_each(|_| bases.append(sequence, strand, &mut text))?;
                text.push(b'\n');
                Ok::<_, String>(())
            });
            if let Err(fault) = appended {
                // The sequences before a fault are still searched.
                text.truncate(sound_len);
                result = Err(names.get(number).failure(&fault));
                break;
            }
        }
        self.send(Contents::Batch(Arc::new(Batch::new(names, self.views, &text))), text, rest).and(result)
    }

    /// The plus strand of a linear sequence is sent as it comes. Any other view starts from the sequence's end.
    pub(super) fn send_views_of_part(&mut self, part: Part, text: Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let held = self.held.get_or_insert_with(|| Held {
            sequence: SpooledTempFile::new(HELD_IN_MEMORY),
            len: 0,
            bases: Bases::default(),
        });
        let own = &text[part.context..];
        held.sequence.write_all(own).map_err(|error| unheld(&part.place.name, &error))?;
        held.len += own.len() as u64;
        held.bases.note(own);
        let whole = self.held.take_if(|_| part.is_last).map(|held| (held, part.place.name.clone()));
        let later = match self.views {
            Views { strands: [Strand::Plus, later @ ..], is_circular: false } => {
                self.send(Contents::Part(part), text, rest)?;
                later
            }
            Views { strands, .. } => {
                self.recycle(text);
                strands
            }
        };
        let Some((mut held, name)) = whole else { return Ok(()) };
        later.iter().try_for_each(|&strand| self.send_view(&mut held, &name, strand, rest))
    }

    fn send_view(&mut self, held: &mut Held, name: &Name, strand: Strand, rest: Rest) -> Result<(), Stop> {
        let mut part = Part::first(Place { name: name.clone(), view: self.views.of(strand, held.len) });
        let (mut text, mut stretch) = (self.buffer(), self.buffer());
        for _ in 0..self.views.copies() {
            let mut done = 0;
            while done < held.len {
                if text.len() - part.context >= self.piece_len() / 2 {
                    let (earlier, earlier_text) = part.advance(&mut text, self.buffer());
                    self.send(Contents::Part(earlier), earlier_text, Rest::Ready)?;
                }
                let len = (held.len - done).min(self.piece_len() as u64);
                let start = if strand == Strand::Plus { done } else { held.len - done - len };
                stretch.resize(len as usize, 0);
                let read = held.sequence.seek(SeekFrom::Start(start));
                read.and_then(|_| held.sequence.read_exact(&mut stretch))
                    .map_err(|error| unheld(name, &error))?;
                held.bases.append(&stretch, strand, &mut text).map_err(|fault| name.failure(&fault))?;
                done += len;
            }
        }
        self.recycle(stretch);
        self.send(Contents::Part(Part { is_last: true, ..part }), text, rest)
    }
}

fn unheld(name: &Name, error: &io::Error) -> Stop {
    name.failure(&format!(
        "cannot keep the sequence in a temporary file: {error}; set TMPDIR to another folder"
    ))
}
