//! The safe API: a [`Spanner`] builds an [`Index`], and a [`Cursor`] walks it.

mod algebra;
mod builder;
mod command;
mod cursor;
mod index;
mod matches;
mod offsets;
mod spanner;
mod stream;

pub use self::builder::Builder;
pub use self::cursor::{Cursor, Mapping};
pub use self::index::{Index, IndexForm, IndexStats};
pub use self::matches::{Match, Matches, ReadMatches};
pub use self::offsets::{OffsetMap, OffsetUnit};
pub use self::spanner::Spanner;
pub use self::stream::Stream;
pub use crate::cursor::UNSET;
