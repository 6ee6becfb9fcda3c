//! Finds **every** match of a pattern in a document: overlapping ones, and each assignment of its
//! variables, once.
//!
//! A [`Spanner`] is a compiled pattern. It builds an [`Index`] in time linear in the document, and
//! a [`Cursor`] then gives the mappings in document order, with a delay that does not depend on
//! the document.
//!
//! ```
//! use spanex::Spanner;
//!
//! let document = "wxyz";
//! let mut cursor = Spanner::new("[a-z]{2,3}")?.index(document)?.cursor();
//! let mut found = Vec::new();
//! while let Some(mapping) = cursor.next_mapping() {
//!     found.extend(mapping.span(0).map(|span| &document[span]));
//! }
//! assert_eq!(found, ["wx", "wxy", "xy", "xyz", "yz"]);
//! # Ok::<(), spanex::Error>(())
//! ```

mod api;
mod automaton;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod checks;
mod cursor;
mod error;
mod ffi;
mod index;
mod options;
mod plan;
mod scan;
mod stream;
mod syntax;
#[cfg(test)]
mod tests;
mod util;
mod vector;

pub use crate::api::{
    Builder, Cursor, Index, IndexForm, IndexStats, Mapping, Match, Matches, OffsetMap, OffsetUnit,
    ReadMatches, Spanner, Stream, UNSET,
};
pub use crate::error::{Error, ErrorKind, Result};
pub use crate::options::{Algorithm, CompileOptions, IndexOptions, Progress, Selection};

/// Runs the Rust examples of the manual.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/algebra.md"), include_str!("../docs/streams.md"))]
struct Manual;
