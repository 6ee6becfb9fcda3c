//! From files to [pieces](Piece): a [`Source`] decodes a file, and a [`Reader`] cuts it up.

mod batch;
mod circle;
mod detect;
mod fasta;
mod fastq;
mod feed;
mod lines;
mod piece;
mod records;
mod replay;
mod source;
mod stored;
mod strands;
mod turn;
mod viewer;

use std::fs::File;
use std::io;
use std::path::Path;

pub use self::batch::{Batch, Member};
pub use self::circle::Circles;
use self::feed::{Feed, Format, Rest};
pub use self::piece::{Contents, Name, Part, Piece, Place, Text};
pub use self::records::first_word;
pub use self::source::{Decoding, Source};
pub use self::strands::{Strand, View, Views};
use self::viewer::Viewer;
use crate::failure::Stop;
use crate::output::as_file;
use crate::pool::Pool;

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// What one document is.
#[derive(Clone, Copy, PartialEq)]
pub enum Split {
    Whole,
    Lines,
    Fasta,
    Fastq,
}

impl Split {
    pub fn has_records(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }
}

/// What reading a file gives.
pub enum Item {
    Piece(Piece),
    Warning(String),
}

pub fn name(path: &Path) -> &[u8] {
    if path.as_os_str() == STDIN { b"(standard input)" } else { path.as_os_str().as_encoded_bytes() }
}

pub fn open(path: &Path) -> io::Result<File> {
    if path.as_os_str() == STDIN { as_file(io::stdin()) } else { File::open(path) }
}

pub struct Reader {
    feed: Feed,
    /// `None` once the file has ended, perhaps with a `fault`.
    format: Option<Box<dyn Format>>,
    fault: Option<Stop>,
    viewer: Option<Viewer>,
}

impl Reader {
    pub fn new(source: Source, split: Split, views: Views, buffers: Pool<Vec<u8>>) -> Self {
        let feed = Feed::new(source, buffers);
        let format: Box<dyn Format> = match split {
            Split::Whole => Box::new(Whole { part: Part::first(Name::File), text: feed.buffer() }),
            Split::Lines => Box::new(lines::Lines::new(&feed)),
            Split::Fasta => Box::new(fasta::Fasta::default()),
            Split::Fastq => Box::new(fastq::Fastq::default()),
        };
        let viewer = (!views.is_plain()).then(|| Viewer::new(views));
        Self { feed, format: Some(format), fault: None, viewer }
    }

    /// `None` at the end of the file. A piece that it has to read gets about `piece_len` bytes.
    pub fn next(&mut self, piece_len: usize) -> Result<Option<Item>, Stop> {
        self.feed.piece_len = piece_len;
        loop {
            if let Some(viewer) = &mut self.viewer
                && let Some(piece) = viewer.next(&self.feed)?
            {
                return Ok(Some(Item::Piece(piece)));
            }
            match (self.feed.given.pop_front(), &mut self.viewer, &mut self.format) {
                (Some(Item::Piece(piece)), Some(viewer), _) => viewer.take(piece, &self.feed)?,
                (Some(item), ..) => return Ok(Some(item)),
                (None, _, None) => return self.fault.take().map_or(Ok(None), Err),
                (None, _, Some(format)) => match format.step(&mut self.feed) {
                    Ok(Rest::Ready | Rest::Awaited) => {}
                    end => (self.format, self.fault) = (None, end.err()),
                },
            }
        }
    }
}

/// The file is one document. This is its next part.
struct Whole {
    part: Part,
    text: Vec<u8>,
}

impl Format for Whole {
    fn step(&mut self, feed: &mut Feed) -> Result<Rest, Stop> {
        let rest = feed.fill(&mut self.text)?;
        if rest == Rest::None {
            feed.give_last_part(self.part.clone(), std::mem::take(&mut self.text), rest);
        } else {
            feed.give_part(&mut self.part, &mut self.text, rest);
        }
        Ok(rest)
    }
}
