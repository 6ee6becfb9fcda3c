//! Holds a sequence, and then gives its views in parts.

use std::io::{self, Read, Seek, SeekFrom, Write};

use spanex::Spanner;
use tempfile::SpooledTempFile;

use super::circle::Layout;
use super::strands::Bases;
use super::turn::Unrolled;
use super::{Circles, Contents, Feed, Name, Part, Piece, Place, Strand, View};
use crate::failure::Stop;

/// A longer sequence waits for its other views in a temporary file.
const HELD_IN_MEMORY: usize = 16 << 20;

/// The parts of a sequence that have come so far.
pub(super) struct Held {
    sequence: SpooledTempFile,
    len: u64,
    bases: Bases,
    is_ascii: bool,
}

impl Held {
    pub fn new() -> Self {
        Self {
            sequence: SpooledTempFile::new(HELD_IN_MEMORY),
            len: 0,
            bases: Bases::default(),
            is_ascii: true,
        }
    }

    /// `name` is the sequence's, for an error.
    pub fn push(&mut self, text: &[u8], name: &Name) -> Result<(), Stop> {
        self.len += text.len() as u64;
        self.bases.note(text);
        self.is_ascii = self.is_ascii && text.is_ascii();
        self.sequence.write_all(text).map_err(|error| unheld(name, &error))
    }

    /// Makes `stretch` the `len` bytes from `start` on.
    fn read(&mut self, start: u64, len: u64, stretch: &mut Vec<u8>) -> io::Result<()> {
        stretch.resize(len as usize, 0);
        self.sequence.seek(SeekFrom::Start(start))?;
        self.sequence.read_exact(stretch)
    }

    fn layout(&mut self, circles: &Circles, strand: Strand, name: &Name) -> Result<Layout, Stop> {
        if let Some(layout) = circles.layout_of_ascii(self.len).filter(|_| self.is_ascii) {
            return Ok(layout);
        }
        let (mut sequence, mut turn) = (Vec::new(), Vec::new());
        sequence.try_reserve_exact(self.len as usize)?;
        turn.try_reserve_exact(self.len as usize)?;
        self.read(0, self.len, &mut sequence).map_err(|error| unheld(name, &error))?;
        self.bases.append(&sequence, strand, &mut turn).map_err(|fault| name.failure(&fault))?;
        drop(sequence);
        circles.layout(&turn).map_err(|fault| name.failure(&fault))
    }
}

/// The views of a held sequence that are still to come.
pub(super) struct Replay {
    held: Held,
    name: Name,
    /// The line of the present strand, and its own spanner. `None` for a linear sequence.
    circle: Option<Unrolled>,
    spanner: Option<Spanner>,
    strands: &'static [Strand],
    /// The bytes of the first of those that have been read, and its next part with the context of that.
    done: u64,
    next: Option<(Part, Vec<u8>)>,
    /// Whether a read after the sequence may wait.
    is_waiting: bool,
}

impl Replay {
    pub fn new(held: Held, name: Name, strands: &'static [Strand], is_waiting: bool) -> Self {
        Self { held, name, circle: None, spanner: None, strands, done: 0, next: None, is_waiting }
    }

    pub fn is_over(&self) -> bool {
        self.strands.is_empty()
    }

    pub fn next(&mut self, circles: Option<&mut Circles>, feed: &Feed) -> Result<Piece, Stop> {
        let Self { held, name, circle, .. } = self;
        let strand = self.strands[0];
        if let Some(circles) = circles.filter(|_| self.next.is_none()) {
            let mut layouts = [held.layout(circles, strand, name)?];
            self.spanner = circles.fence(&mut layouts).map_err(|fault| name.failure(&fault))?;
            *circle = Some(layouts[0].line());
        }
        let Unrolled { first, len: total, .. } =
            circle.unwrap_or(Unrolled { first: 0, origin: 0, len: held.len });
        let (mut part, mut text) = self.next.take().unwrap_or_else(|| {
            let view = View { strand, len: held.len, origin: circle.map(|circle| circle.origin) };
            (Part::first(Place { name: name.clone(), view }), feed.buffer())
        });
        let mut stretch = feed.buffer();
        while self.done < total && text.len() - part.context < feed.piece_len / 2 {
            let at = (first + self.done) % held.len;
            let len = (held.len - at).min(total - self.done).min(feed.piece_len as u64);
            let start = if strand == Strand::Plus { at } else { held.len - at - len };
            held.read(start, len, &mut stretch).map_err(|error| unheld(name, &error))?;
            held.bases.append(&stretch, strand, &mut text).map_err(|fault| name.failure(&fault))?;
            self.done += len;
        }
        feed.recycle(stretch);
        let spanner = self.spanner.clone();
        if self.done == total {
            (self.strands, self.done) = (&self.strands[1..], 0);
            let last = Contents::Part(Part { is_last: true, ..part });
            return Ok(Piece { spanner, ..feed.piece(last, text, self.is_waiting) });
        }
        let (earlier, earlier_text) = part.advance(&mut text, feed.buffer());
        self.next = Some((part, text));
        Ok(Piece { spanner, ..feed.piece(Contents::Part(earlier), earlier_text, false) })
    }
}

fn unheld(name: &Name, error: &io::Error) -> Stop {
    name.failure(&format!(
        "cannot keep the sequence in a temporary file: {error}; set TMPDIR to another folder"
    ))
}
