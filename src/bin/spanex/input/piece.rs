//! Pieces: the stretches of a file that are searched in one go, and that threads can take apart.

use std::ops::Deref;
use std::sync::Arc;

use spanex::Spanner;

use super::batch::Batch;
use super::strands::View;
use crate::failure::Stop;
use crate::output::printable;
use crate::pool::Pool;

/// The bytes before a part that a thread needs in order to start there.
const CONTEXT: usize = spanex::Stream::CONTEXT;
/// A part starts with this share of the one before, so that a stream finds there all that it has left undecided.
const CONTEXT_SHARE: usize = 32;

#[derive(Clone)]
pub struct Piece {
    pub contents: Contents,
    pub text: Arc<Text>,
    /// How much of the file has been read with it.
    pub bytes_read: u64,
    /// Whether the next read may wait for long, so that all results should go out now.
    pub is_waiting: bool,
    /// What to search it with in place of the query's spanner, which some [circles](super::circle) need.
    pub spanner: Option<Spanner>,
}

impl Piece {
    /// The bytes at the start of its text that belong to earlier pieces.
    pub fn context(&self) -> usize {
        if let Contents::Part(part) = &self.contents { part.context } else { 0 }
    }
}

#[derive(Clone)]
pub enum Contents {
    Batch(Arc<Batch>),
    Part(Part),
}

/// Which part of its file a document is, and how that is read.
#[derive(Clone, Default)]
pub struct Place {
    pub name: Name,
    pub view: View,
}

#[derive(Clone, Default)]
pub enum Name {
    #[default]
    File,
    Line(u64),
    Record(Vec<u8>),
}

impl Name {
    pub fn failure(&self, message: &str) -> Stop {
        Stop::File(match self {
            Self::File => message.into(),
            Self::Line(number) => format!("line {number}: {message}"),
            Self::Record(name) => format!("record {}: {message}", printable(name)),
        })
    }
}

impl From<Name> for Place {
    fn from(name: Name) -> Self {
        Self { name, view: View::default() }
    }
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
    pub fn first(place: impl Into<Place>) -> Self {
        Self { place: place.into(), origin: 0, context: 0, is_last: false }
    }

    /// The offset in the document of its own text.
    pub fn start(&self) -> u64 {
        self.origin + self.context as u64
    }

    /// Returns this part and its `text`. In their places it leaves the next part, and its context in `buffer`.
    pub fn advance(&mut self, text: &mut Vec<u8>, mut buffer: Vec<u8>) -> (Self, Vec<u8>) {
        let context = text.len().min(CONTEXT.max(text.len() / CONTEXT_SHARE));
        buffer.extend_from_slice(&text[text.len() - context..]);
        let next = Self { origin: self.origin + (text.len() - context) as u64, context, ..self.clone() };
        (std::mem::replace(self, next), std::mem::replace(text, buffer))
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
