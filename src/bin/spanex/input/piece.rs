//! Pieces: the stretches of a file that are searched in one go, and that threads can take apart.

use std::ops::Deref;
use std::sync::Arc;

use crate::pool::Pool;

/// The bytes before a part that a thread needs in order to start there.
const CONTEXT: usize = spanex::Stream::CONTEXT;

#[derive(Clone)]
pub struct Piece {
    pub contents: Contents,
    pub text: Arc<Text>,
    /// How much of the file has been read with it.
    pub bytes_read: u64,
    /// Whether the next read may wait for long, so that all results should go out now.
    pub is_waiting: bool,
}

impl Piece {
    /// The bytes at the start of its text that belong to earlier pieces.
    pub fn context(&self) -> usize {
        if let Contents::Part(part) = &self.contents { part.context } else { 0 }
    }
}

#[derive(Clone)]
pub enum Contents {
    /// Whole lines, of which the first has this number.
    Lines(u64),
    /// Whole FASTA records, end to end.
    Records(Arc<Records>),
    Part(Part),
}

#[derive(Default)]
pub struct Records {
    pub names: Vec<Vec<u8>>,
    /// Where each starts, and then where the last ends.
    pub offsets: Vec<usize>,
}

/// Which part of its file a document is.
#[derive(Clone)]
pub enum Place {
    File,
    Line(u64),
    Record(Vec<u8>),
}

/// A part of one document. Its text begins with the end of the parts before, from the offset `origin` on.
#[derive(Clone)]
pub struct Part {
    pub place: Place,
    pub origin: u64,
    pub context: usize,
    pub is_last: bool,
}

impl Part {
    pub fn first(place: Place) -> Self {
        Self { place, origin: 0, context: 0, is_last: false }
    }

    /// The offset in the document of its own text.
    pub fn start(&self) -> u64 {
        self.origin + self.context as u64
    }

    /// The part after this one, which has `text`. It puts the context into `next_text`.
    pub fn next(&self, text: &[u8], next_text: &mut Vec<u8>) -> Self {
        let context = text.len().min(CONTEXT);
        next_text.extend_from_slice(&text[text.len() - context..]);
        Self { origin: self.origin + (text.len() - context) as u64, context, ..self.clone() }
    }
}

/// Bytes whose vector goes back to a pool, as fresh memory costs a page fault for every few lines.
pub struct Text {
    pub(super) bytes: Vec<u8>,
    pub(super) pool: Option<Pool<Vec<u8>>>,
}

impl Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        if let Some(pool) = &self.pool {
            self.bytes.clear();
            pool.put(std::mem::take(&mut self.bytes));
        }
    }
}
