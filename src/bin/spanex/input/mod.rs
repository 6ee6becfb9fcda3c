//! From files to [pieces](Piece): a [`Source`] decodes a file, and a [`Reader`] cuts it up.

mod detect;
mod fasta;
mod lines;
mod piece;
mod source;

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

pub use self::piece::{Contents, Part, Piece, Place, Text};
pub use self::source::{Decoding, Source};
use crate::failure::Stop;
use crate::output::as_file;
use crate::pool::Pool;

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// What one document is.
#[derive(Clone, Copy)]
pub enum Split {
    Whole,
    Lines,
    Fasta,
}

/// Takes what reading a file gives.
pub trait Consumer {
    fn piece(&mut self, piece: Piece) -> Result<(), Stop>;

    fn warning(&mut self, message: String) -> Result<(), Stop>;
}

pub fn name(path: &Path) -> &[u8] {
    if path.as_os_str() == STDIN { b"(standard input)" } else { path.as_os_str().as_encoded_bytes() }
}

pub fn open(path: &Path) -> io::Result<File> {
    if path.as_os_str() == STDIN { as_file(io::stdin()) } else { File::open(path) }
}

pub struct Reader<'a> {
    pub source: Source,
    /// A piece has about this many bytes, unless its file ends or keeps it waiting.
    pub piece_len: usize,
    pub buffers: &'a Pool<Vec<u8>>,
    pub consumer: &'a mut dyn Consumer,
}

/// What comes after the text that has been read.
#[derive(Clone, Copy, PartialEq)]
enum Rest {
    Ready,
    Awaited,
    None,
}

impl Reader<'_> {
    pub fn read(mut self, split: Split) -> Result<(), Stop> {
        match split {
            Split::Whole => self.read_whole(),
            Split::Lines => lines::read(self),
            Split::Fasta => fasta::read(self),
        }
    }

    fn read_whole(&mut self) -> Result<(), Stop> {
        let (mut part, mut text) = (Part::first(Place::File), self.buffer());
        loop {
            let rest = self.fill(&mut text)?;
            if rest == Rest::None {
                return self.give(Contents::Part(Part { is_last: true, ..part }), text, rest);
            }
            self.give_part(&mut part, &mut text, rest)?;
        }
    }

    fn buffer(&self) -> Vec<u8> {
        self.buffers.take().unwrap_or_default()
    }

    /// Appends about a piece's length to `text`, or less if the next read would wait.
    fn fill(&mut self, text: &mut Vec<u8>) -> Result<Rest, Stop> {
        let full = text.len() + self.piece_len;
        loop {
            if !self.source.append_to(text, full - text.len(), self.consumer)? {
                return Ok(Rest::None);
            } else if self.source.would_wait() {
                return Ok(Rest::Awaited);
            } else if text.len() + self.piece_len / 4 >= full {
                return Ok(Rest::Ready);
            }
        }
    }

    fn give(&mut self, contents: Contents, bytes: Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let (text, bytes_read) =
            (Arc::new(Text { bytes, pool: self.buffers.clone() }), self.source.bytes_read());
        self.consumer.piece(Piece { contents, text, bytes_read, is_waiting: rest == Rest::Awaited })
    }

    /// Gives a part that is not the last, and leaves the next one in its place.
    fn give_part(&mut self, part: &mut Part, text: &mut Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let mut next_text = self.buffer();
        let next = part.next(text, &mut next_text);
        self.give(Contents::Part(std::mem::replace(part, next)), std::mem::replace(text, next_text), rest)
    }
}
