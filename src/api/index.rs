//! The mappings of one spanner on one document.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::{Cursor, Spanner};
use crate::cursor::count_matrix;
use crate::error::{Error, ErrorKind, Result};
use crate::index::Form;
use crate::index::graph::{Counts, Graph};
use crate::options::IndexOptions;
use crate::util::{Meter, Metered};

/// All the mappings of a spanner on a document. Clones share it, and threads may use it at once.
///
/// ```
/// let spanner = spanex::Spanner::new("TTAC.*CACC")?;
/// let index = spanner.index("TTACCACC".repeat(100_000))?;
/// assert_eq!(index.count()?, 5_000_050_000);
/// assert!(index.memory_usage() < 10_000_000);
/// # Ok::<(), spanex::Error>(())
/// ```
#[derive(Clone)]
pub struct Index {
    spanner: Spanner,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    /// A document with no mapping costs no allocation.
    Empty(IndexForm),
    Built(Arc<Built>),
}

pub(crate) struct Built {
    pub form: Form,
    count: OnceLock<u128>,
    /// Made by the first seek on the graph form.
    counts: OnceLock<Counts>,
}

impl Built {
    /// The table for seeking in `graph`, which is this index's form.
    pub fn counts(&self, graph: &Graph, meter: &mut Meter) -> Metered<&Counts> {
        if let Some(counts) = self.counts.get() {
            return Ok(counts);
        }
        let counts = Counts::new(graph, meter)?;
        Ok(self.counts.get_or_init(|| counts))
    }

    fn count(&self, options: &IndexOptions) -> Result<u128> {
        if let Some(&count) = self.count.get() {
            return Ok(count);
        }
        let mut meter;
        let count = match &self.form {
            Form::Graph(graph) => {
                meter = Meter::new(options, Counts::work(graph));
                Counts::new(graph, &mut meter).map(|counts| counts.total())
            }
            Form::Matrix(matrix) => {
                meter = Meter::new(options, matrix.root().0 as u64);
                count_matrix(matrix, matrix.root(), &mut meter)
            }
        };
        let count = count.map_err(|stop| meter.error(stop))?;
        Ok(*self.count.get_or_init(|| count))
    }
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
    pub(super) fn build(spanner: &Spanner, document: &[u8], options: &IndexOptions) -> Result<Self> {
        let engine = spanner.engine();
        let mut meter = Meter::new(options, 2 * document.len() as u64);
        let contents = match engine.index(document, options.algorithm, &mut meter)? {
            Some(form) => {
                Contents::Built(Arc::new(Built { form, count: OnceLock::new(), counts: OnceLock::new() }))
            }
            None if engine.tries_graph(options.algorithm) => Contents::Empty(IndexForm::Graph),
            None => Contents::Empty(IndexForm::Matrix),
        };
        Ok(Self { spanner: spanner.clone(), contents })
    }

    #[inline]
    pub(crate) fn built(&self) -> Option<&Built> {
        match &self.contents {
            Contents::Empty(_) => None,
            Contents::Built(built) => Some(built),
        }
    }

    /// The spanner that built this index.
    pub fn spanner(&self) -> &Spanner {
        &self.spanner
    }

    /// A cursor before the first mapping.
    pub fn cursor(&self) -> Cursor {
        Cursor::new(self.clone())
    }

    /// The exact number of mappings, or [`ErrorKind::CountOverflow`].
    ///
    /// On the graph form it takes time linear in the size of the index. On the matrix form it visits
    /// each distinct level set once, which at worst is as slow as enumeration.
    pub fn count(&self) -> Result<u64> {
        self.count_with(&IndexOptions::new())
    }

    /// [`count`](Self::count), under the memory limit and callback of `options`.
    pub fn count_with(&self, options: &IndexOptions<'_>) -> Result<u64> {
        let count = self.built().map_or(Ok(0), |built| built.count(options))?;
        exact_count(count)
    }

    /// The bytes that this index holds, apart from its spanner.
    pub fn memory_usage(&self) -> usize {
        let built = self.built().map_or(0, |built| {
            size_of::<Built>()
                + built.form.allocated_bytes()
                + built.counts.get().map_or(0, Counts::allocated_bytes)
        });
        size_of::<Self>() + built
    }

    /// Measures the index, in time linear in its size.
    pub fn stats(&self) -> IndexStats {
        let (form, (levels, width)) = match &self.contents {
            Contents::Empty(form) => (*form, (0, 0)),
            Contents::Built(built) => match &built.form {
                Form::Graph(graph) => (IndexForm::Graph, graph.levels_and_width()),
                Form::Matrix(matrix) => (IndexForm::Matrix, matrix.levels_and_width()),
            },
        };
        IndexStats { form, levels, width, bytes: self.memory_usage() }
    }
}

/// `count` must be exact if it fits.
pub(super) fn exact_count(count: u128) -> Result<u64> {
    u64::try_from(count).map_err(|_| {
        Error::new(
            ErrorKind::CountOverflow,
            "there are more than 2^64 - 1 mappings; narrow the pattern to count them",
        )
    })
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").field("spanner", &self.spanner).finish_non_exhaustive()
    }
}
