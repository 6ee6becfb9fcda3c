//! Streams: documents that are searched as they arrive, or many in turn with one handle.
//!
//! The scanner works a segment at a time anyway, so a stream only has to keep the text from the next segment's
//! start on. Each segment's mappings become a small index of their own, which waits in a [queue] until it has
//! been read.

mod many;
mod queue;
mod search;

pub(crate) use self::many::Offsets;
pub(crate) use self::search::Search;
