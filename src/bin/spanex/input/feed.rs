//! What every format needs to read text, and to give it out as pieces.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::batch::{Batch, Names};
use super::{Contents, Item, Part, Piece, Source, Text};
use crate::failure::Stop;
use crate::pool::Pool;

/// A pipe that takes longer than this to fill a piece counts as waiting, though it never runs dry.
const PATIENCE: Duration = Duration::from_millis(50);

/// Some processors copy several times as slowly to an address that lies just past the source's, within a page. Reads
/// of whole pages would keep that distance for a whole file, so each is this much longer.
const READ_SKEW: usize = 64;

/// What comes after the text that has been read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rest {
    Ready,
    Awaited,
    None,
}

/// A way to cut a file into documents.
pub(super) trait Format: Send {
    /// Reads about a piece's length, and gives what that completes. It may give pieces and then fail.
    fn step(&mut self, feed: &mut Feed) -> Result<Rest, Stop>;
}

pub(super) struct Feed {
    source: Source,
    /// A piece has about this many bytes, unless its file ends or keeps it waiting.
    pub piece_len: usize,
    buffers: Pool<Vec<u8>>,
    /// What has been given and not yet taken.
    pub given: VecDeque<Item>,
    /// Why the last read failed.
    fault: Option<Stop>,
}

impl Feed {
    pub fn new(source: Source, buffers: Pool<Vec<u8>>) -> Self {
        Self { source, piece_len: 0, buffers, given: VecDeque::new(), fault: None }
    }

    pub fn buffer(&self) -> Vec<u8> {
        self.buffers.take().unwrap_or_default()
    }

    pub fn recycle(&self, bytes: Vec<u8>) {
        drop(Text { bytes, pool: Some(self.buffers.clone()) });
    }

    /// Takes the first `len` bytes out of `text`.
    pub fn split_off_front(&self, text: &mut Vec<u8>, len: usize) -> Vec<u8> {
        let mut rest = self.buffer();
        rest.extend_from_slice(&text[len..]);
        text.truncate(len);
        std::mem::replace(text, rest)
    }

    /// Appends about a piece's length to `text`, or less if the next read would wait.
    ///
    /// A read that fails counts as a wait, and the next call returns its error. So the text before a fault is
    /// searched, wherever the pieces end.
    pub fn fill(&mut self, text: &mut Vec<u8>) -> Result<Rest, Stop> {
        self.fault.take().map_or(Ok(()), Err)?;
        let (full, started) = (text.len() + self.piece_len + READ_SKEW, Instant::now());
        loop {
            let goes_on = match self.source.append_to(text, full - text.len()) {
                Ok(goes_on) => goes_on,
                Err(fault) => {
                    self.fault = Some(fault);
                    return Ok(Rest::Awaited);
                }
            };
            self.given.extend(self.source.take_warning().map(Item::Warning));
            if !goes_on {
                return Ok(Rest::None);
            } else if self.source.would_wait() || self.source.size().is_none() && started.elapsed() > PATIENCE
            {
                return Ok(Rest::Awaited);
            } else if text.len() + self.piece_len / 4 >= full {
                return Ok(Rest::Ready);
            }
        }
    }

    pub fn piece(&self, contents: Contents, mut bytes: Vec<u8>, is_waiting: bool) -> Piece {
        let mut pool = Some(self.buffers.clone());
        // An open match keeps its pieces, so a short one must not hold on to a whole buffer.
        if bytes.len() < bytes.capacity() / 16 {
            let copy = bytes.clone();
            self.recycle(std::mem::replace(&mut bytes, copy));
            pool = None;
        }
        let (text, bytes_read) = (Arc::new(Text { bytes, pool }), self.source.bytes_read());
        Piece { contents, text, bytes_read, is_waiting, spanner: None }
    }

    fn give(&mut self, contents: Contents, text: Vec<u8>, rest: Rest) {
        self.given.push_back(Item::Piece(self.piece(contents, text, rest == Rest::Awaited)));
    }

    /// Gives whole documents, each of which an LF follows in `text`, and returns how many they are.
    pub fn give_batch(&mut self, names: Names, text: Vec<u8>, rest: Rest) -> usize {
        let batch = Batch::new(Arc::new(names), &text);
        let count = batch.document_count();
        self.give(Contents::Batch(Arc::new(batch)), text, rest);
        count
    }

    /// Gives a part that is not the last, and leaves the next one in its place.
    pub fn give_part(&mut self, part: &mut Part, text: &mut Vec<u8>, rest: Rest) {
        let (part, text) = part.advance(text, self.buffer());
        self.give(Contents::Part(part), text, rest);
    }

    pub fn give_last_part(&mut self, part: Part, text: Vec<u8>, rest: Rest) {
        self.give(Contents::Part(Part { is_last: true, ..part }), text, rest);
    }
}
