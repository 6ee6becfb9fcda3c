//! Enumeration: a depth-first walk of an index with an explicit stack.
//!
//! Each frame of the stack adds at least one marker to the mapping, so a walk's memory and its delay
//! depend on the automaton alone.

mod flashlight;
mod graph;
mod matrix;
mod matrix_count;
mod matrix_part;

pub(crate) use self::graph::GraphWalk;
pub(crate) use self::matrix::MatrixWalk;
pub(crate) use self::matrix_count::count_matrix;
pub(crate) use self::matrix_part::MatrixPart;
use crate::automaton::Marker;

/// In a row of a batch, both positions of a variable that the mapping leaves unset.
pub const UNSET: u64 = u64::MAX;

/// The markers that a walk has read, sorted by position and then by marker.
#[derive(Debug, Default)]
pub(crate) struct Path {
    /// Each has room for every marker.
    markers: Box<[Marker]>,
    positions: Box<[u64]>,
    len: usize,
}

impl Path {
    fn new(marker_count: usize) -> Self {
        Self { markers: vec![0; marker_count].into(), positions: vec![0; marker_count].into(), len: 0 }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub fn markers(&self) -> &[Marker] {
        &self.markers[..self.len]
    }

    #[inline]
    pub fn positions(&self) -> &[u64] {
        &self.positions[..self.len]
    }

    #[inline]
    pub fn push(&mut self, marker: Marker, position: u64) {
        (self.markers[self.len], self.positions[self.len]) = (marker, position);
        self.len += 1;
    }

    /// Writes the path as a row that is indexed by marker.
    #[inline]
    pub fn write(&self, row: &mut [u64]) {
        row.fill(UNSET);
        for (&marker, &position) in self.markers().iter().zip(&self.positions) {
            row[marker as usize] = position;
        }
    }
}
