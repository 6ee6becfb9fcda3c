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
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

pub use self::piece::{Contents, Part, Piece, Place, Text};
pub use self::source::{Decoding, Source};
use crate::failure::Stop;
use crate::output::as_file;
use crate::pool::Pool;

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// A pipe that takes longer than this to fill a piece counts as waiting, though it never runs dry.
const PATIENCE: Duration = Duration::from_millis(50);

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
    /// A piece has about this many bytes, unless its file ends or keeps it waiting. Other threads may change it.
    pub piece_len: &'a AtomicUsize,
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

    fn piece_len(&self) -> usize {
        self.piece_len.load(Ordering::Relaxed)
    }

    fn buffer(&self) -> Vec<u8> {
        self.buffers.take().unwrap_or_default()
    }

    /// Appends about a piece's length to `text`, or less if the next read would wait.
    fn fill(&mut self, text: &mut Vec<u8>) -> Result<Rest, Stop> {
        let (piece_len, started) = (self.piece_len(), Instant::now());
        let full = text.len() + piece_len;
        loop {
            if !self.source.append_to(text, full - text.len(), self.consumer)? {
                return Ok(Rest::None);
            } else if self.source.would_wait() || self.source.size().is_none() && started.elapsed() > PATIENCE
            {
                return Ok(Rest::Awaited);
            } else if text.len() + piece_len / 4 >= full {
                return Ok(Rest::Ready);
            }
        }
    }

    fn give(&mut self, contents: Contents, mut bytes: Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let mut pool = Some(self.buffers.clone());
        // An open match keeps its pieces, so a short one must not hold on to a whole buffer.
        if bytes.len() < bytes.capacity() / 16 {
            let copy = bytes.clone();
            drop(Text { bytes: std::mem::replace(&mut bytes, copy), pool: pool.take() });
        }
        let (text, bytes_read) = (Arc::new(Text { bytes, pool }), self.source.bytes_read());
        self.consumer.piece(Piece { contents, text, bytes_read, is_waiting: rest == Rest::Awaited })
    }

    /// Gives a part that is not the last, and leaves the next one in its place.
    fn give_part(&mut self, part: &mut Part, text: &mut Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let mut next_text = self.buffer();
        let next = part.next(text, &mut next_text);
        self.give(Contents::Part(std::mem::replace(part, next)), std::mem::replace(text, next_text), rest)
    }
}
