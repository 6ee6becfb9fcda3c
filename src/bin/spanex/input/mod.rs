//! From files to [pieces](Piece): a [`Source`] decodes a file, and a [`Reader`] cuts it up.

mod batch;
mod detect;
mod fasta;
mod fastq;
mod lines;
mod piece;
mod records;
mod source;
mod stored;
mod strands;

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use self::batch::Names;
pub use self::batch::{Batch, Member};
pub use self::piece::{Contents, Name, Part, Piece, Place, Text};
pub use self::records::first_word;
pub use self::source::{Decoding, Source};
use self::strands::Held;
pub use self::strands::{Strand, View, Views};
use crate::failure::Stop;
use crate::output::as_file;
use crate::pool::Pool;

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// A pipe that takes longer than this to fill a piece counts as waiting, though it never runs dry.
const PATIENCE: Duration = Duration::from_millis(50);

/// Some processors copy several times as slowly to an address that lies just past the source's, within a page. Reads
/// of whole pages would keep that distance for a whole file, so each is this much longer.
const READ_SKEW: usize = 64;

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
    source: Source,
    views: Views,
    /// A piece has about this many bytes, unless its file ends or keeps it waiting. Other threads may change it.
    piece_len: &'a AtomicUsize,
    buffers: &'a Pool<Vec<u8>>,
    consumer: &'a mut dyn Consumer,
    held: Option<Held>,
}

/// What comes after the text that has been read.
#[derive(Clone, Copy, PartialEq)]
enum Rest {
    Ready,
    Awaited,
    None,
}

impl<'a> Reader<'a> {
    pub fn new(
        source: Source,
        views: Views,
        piece_len: &'a AtomicUsize,
        buffers: &'a Pool<Vec<u8>>,
        consumer: &'a mut dyn Consumer,
    ) -> Self {
        Self { source, views, piece_len, buffers, consumer, held: None }
    }

    pub fn read(mut self, split: Split) -> Result<(), Stop> {
        match split {
            Split::Whole => self.read_whole(),
            Split::Lines => lines::read(self),
            Split::Fasta => fasta::read(self),
            Split::Fastq => fastq::read(self),
        }
    }

    fn read_whole(&mut self) -> Result<(), Stop> {
        let (mut part, mut text) = (Part::first(Name::File), self.buffer());
        loop {
            let rest = self.fill(&mut text)?;
            if rest == Rest::None {
                return self.give_last_part(part, text, rest);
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

    fn recycle(&self, bytes: Vec<u8>) {
        drop(Text { bytes, pool: Some(self.buffers.clone()) });
    }

    /// Takes the first `len` bytes out of `text`.
    fn split_off_front(&self, text: &mut Vec<u8>, len: usize) -> Vec<u8> {
        let mut rest = self.buffer();
        rest.extend_from_slice(&text[len..]);
        text.truncate(len);
        std::mem::replace(text, rest)
    }

    /// Appends about a piece's length to `text`, or less if the next read would wait.
    fn fill(&mut self, text: &mut Vec<u8>) -> Result<Rest, Stop> {
        let (piece_len, started) = (self.piece_len(), Instant::now());
        let full = text.len() + piece_len + READ_SKEW;
        loop {
            let goes_on = self.source.append_to(text, full - text.len())?;
            self.source.take_warning().map_or(Ok(()), |warning| self.consumer.warning(warning))?;
            if !goes_on {
                return Ok(Rest::None);
            } else if self.source.would_wait() || self.source.size().is_none() && started.elapsed() > PATIENCE
            {
                return Ok(Rest::Awaited);
            } else if text.len() + piece_len / 4 >= full {
                return Ok(Rest::Ready);
            }
        }
    }

    fn send(&mut self, contents: Contents, mut bytes: Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let mut pool = Some(self.buffers.clone());
        // An open match keeps its pieces, so a short one must not hold on to a whole buffer.
        if bytes.len() < bytes.capacity() / 16 {
            let copy = bytes.clone();
            self.recycle(std::mem::replace(&mut bytes, copy));
            pool = None;
        }
        let (text, bytes_read) = (Arc::new(Text { bytes, pool }), self.source.bytes_read());
        self.consumer.piece(Piece { contents, text, bytes_read, is_waiting: rest == Rest::Awaited })
    }

    /// Gives whole documents, each of which an LF follows in `text`, and returns how many they are.
    fn give_batch(&mut self, names: Names, text: Vec<u8>, rest: Rest) -> Result<usize, Stop> {
        let batch = Batch::new(names, Views::PLAIN, &text);
        let count = batch.document_count();
        if self.views == Views::PLAIN {
            self.send(Contents::Batch(Arc::new(batch)), text, rest)?;
        } else {
            self.send_views_of_batch(batch.names, &text, rest)?;
            self.recycle(text);
        }
        Ok(count)
    }

    /// Gives a part that is not the last, and leaves the next one in its place.
    fn give_part(&mut self, part: &mut Part, text: &mut Vec<u8>, rest: Rest) -> Result<(), Stop> {
        let (part, text) = part.advance(text, self.buffer());
        self.send_part(part, text, rest)
    }

    fn give_last_part(&mut self, part: Part, text: Vec<u8>, rest: Rest) -> Result<(), Stop> {
        self.send_part(Part { is_last: true, ..part }, text, rest)
    }

    fn send_part(&mut self, part: Part, text: Vec<u8>, rest: Rest) -> Result<(), Stop> {
        if self.views == Views::PLAIN {
            self.send(Contents::Part(part), text, rest)
        } else {
            self.send_views_of_part(part, text, rest)
        }
    }
}
