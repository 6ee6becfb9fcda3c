//! The mappings of one spanner on one document.

use super::{Cursor, Spanner};
use crate::error::Result;
use crate::options::IndexOptions;

/// All the mappings of a spanner on a document. Clones share it, and threads may use it at once.
#[derive(Clone, Debug)]
pub struct Index {
    spanner: Spanner,
}

/// The form that an index took.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndexForm {
    /// Level sets stored as nodes: a step is a pointer, and counting is a sum.
    Graph,
    /// Jump levels and reachability matrices.
    Matrix,
}

/// The shape and size of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IndexStats {
    /// The form that the index took.
    pub form: IndexForm,
    /// The number of positions at which it keeps anything.
    pub levels: u64,
    /// The most nodes (graph form) or vertices (matrix form) at one position.
    pub width: u64,
    /// Its [memory usage](Index::memory_usage).
    pub bytes: usize,
}

impl Index {
    /// The spanner that built this index.
    pub fn spanner(&self) -> &Spanner {
        &self.spanner
    }

    /// A cursor before the first mapping.
    pub fn cursor(&self) -> Cursor {
        todo!()
    }

    /// The exact number of mappings, or [`ErrorKind::CountOverflow`](crate::ErrorKind).
    pub fn count(&self) -> Result<u64> {
        self.count_with(&IndexOptions::new())
    }

    /// [`count`](Self::count), under the memory limit and callback of `options`.
    pub fn count_with(&self, options: &IndexOptions<'_>) -> Result<u64> {
        todo!()
    }

    /// The bytes that this index holds, apart from its spanner.
    pub fn memory_usage(&self) -> usize {
        todo!()
    }

    /// Measures the index, in time linear in its size.
    pub fn stats(&self) -> IndexStats {
        todo!()
    }
}
