//! Walking the mappings of an index.

use std::fmt;
use std::ops::Range;

use super::Index;
use crate::cursor::{GraphWalk, MatrixWalk, Path};
use crate::error::Result;
use crate::index::Form;
use crate::index::graph::Counts;
use crate::options::IndexOptions;
use crate::util::Meter;

/// A place in the mappings of an index, which it keeps alive. Its memory does not depend on the
/// document.
///
/// ```
/// let index = spanex::Spanner::new("(?<x>a)?b")?.index("ab")?;
/// let mut rows = [0; 8];
/// assert_eq!(index.cursor().next_batch(&mut rows, 4), 2);
/// assert_eq!(rows[..4], [0, 1, spanex::UNSET, spanex::UNSET]);
/// # Ok::<(), spanex::Error>(())
/// ```
pub struct Cursor {
    index: Index,
    walk: Walk,
}

/// It is of the index's form.
enum Walk {
    Done,
    Graph(GraphWalk),
    Matrix(Box<MatrixWalk>),
}

/// One mapping, as its markers and their positions, sorted by position and then by marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapping<'a> {
    markers: &'a [u32],
    positions: &'a [u64],
}

impl<'a> Mapping<'a> {
    #[inline]
    pub(super) fn new(path: &'a Path) -> Self {
        Self { markers: path.markers(), positions: path.positions() }
    }

    /// The markers: `2v` opens variable `v`, and `2v + 1` closes it.
    pub fn markers(&self) -> &'a [u32] {
        self.markers
    }

    /// The byte offset of each marker.
    pub fn positions(&self) -> &'a [u64] {
        self.positions
    }

    /// The bytes of the document that `variable` spans, or `None` if it is unset.
    pub fn span(&self, variable: usize) -> Option<Range<usize>> {
        let pairs = self.markers.iter().zip(self.positions);
        let mut ends =
            pairs.filter(|&(&marker, _)| marker as usize / 2 == variable).map(|(_, &at)| at as usize);
        Some(ends.next()?..ends.next()?)
    }
}

impl Cursor {
    pub(super) fn new(index: Index) -> Self {
        let markers = 2 * index.spanner().variable_count();
        let walk = match index.built().map(|built| &built.form) {
            None => Walk::Done,
            Some(Form::Graph(graph)) => Walk::Graph(GraphWalk::new(graph, markers)),
            Some(Form::Matrix(matrix)) => Walk::Matrix(Box::new(MatrixWalk::new(matrix.root(), markers))),
        };
        Self { index, walk }
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<&Path> {
        match (&mut self.walk, &self.index.built()?.form) {
            (Walk::Graph(walk), Form::Graph(graph)) => walk.advance(graph).then_some(&walk.path),
            (Walk::Matrix(walk), Form::Matrix(matrix)) => walk.advance(matrix).then_some(&walk.path),
            _ => None,
        }
    }

    /// The index that this cursor walks.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// The next mapping in document order, or `None` after the last.
    #[inline]
    pub fn next_mapping(&mut self) -> Option<Mapping<'_>> {
        self.advance().map(Mapping::new)
    }

    /// Writes the next mappings to `buffer` and returns how many: at most `max_rows`, and 0 only
    /// after the last mapping or for a `max_rows` of 0.
    ///
    /// A row is `2 * variable_count` positions, indexed by marker, with [`UNSET`](crate::UNSET) for
    /// no position.
    ///
    /// # Panics
    ///
    /// If `buffer` is shorter than `max_rows` rows.
    pub fn next_batch(&mut self, buffer: &mut [u64], max_rows: usize) -> usize {
        let width = 2 * self.index.spanner().variable_count();
        let rows = &mut buffer[..max_rows.saturating_mul(width)];
        if let (Walk::Graph(walk), Some(Form::Graph(graph))) =
            (&mut self.walk, self.index.built().map(|built| &built.form))
            && width > 0
        {
            return walk.fill(graph, rows, width);
        }
        (0..max_rows)
            .map_while(|row| self.advance().map(|path| path.write(&mut rows[row * width..][..width])))
            .count()
    }

    /// Moves, forward or back, so that the next mapping is the `n`-th, counted from 0. If there is
    /// none, it returns `false` and the cursor is at the end.
    ///
    /// On the graph form it takes logarithmic time, once the index's first seek has made a table in
    /// time linear in the index. On the matrix form it steps through the first `n` mappings.
    pub fn seek(&mut self, n: u64) -> Result<bool> {
        self.seek_with(n, &IndexOptions::new())
    }

    /// [`seek`](Self::seek), under the memory limit and callback of `options`. After an error the
    /// cursor is where it was.
    pub fn seek_with(&mut self, n: u64, options: &IndexOptions<'_>) -> Result<bool> {
        let Some(built) = self.index.built() else { return Ok(false) };
        let markers = 2 * self.index.spanner().variable_count();
        let mut meter;
        let walk = match &built.form {
            Form::Graph(graph) => {
                meter = Meter::new(options, Counts::work(graph));
                let walk = built
                    .counts(graph, &mut meter)
                    .and_then(|counts| GraphWalk::new(graph, markers).skip_to(graph, counts, n, &mut meter));
                walk.map(|walk| walk.map(Walk::Graph))
            }
            Form::Matrix(matrix) => {
                meter = Meter::new(options, n);
                MatrixWalk::new(matrix.root(), markers)
                    .skip_to(matrix, n, &mut meter)
                    .map(|walk| walk.map(|walk| Walk::Matrix(Box::new(walk))))
            }
        };
        self.walk = walk.map_err(|stop| meter.error(stop))?.unwrap_or(Walk::Done);
        Ok(!matches!(self.walk, Walk::Done))
    }
}

impl fmt::Debug for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor").field("index", &self.index).finish_non_exhaustive()
    }
}
