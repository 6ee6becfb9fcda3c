//! Enumeration: a depth-first walk of an index with an explicit stack.
//!
//! Each frame of the stack adds at least one marker to the mapping, so a walk's memory and its delay
//! depend on the automaton alone.

mod flashlight;
mod graph;
mod matrix;
mod matrix_count;

pub(crate) use self::graph::GraphWalk;
pub(crate) use self::matrix::MatrixWalk;
pub(crate) use self::matrix_count::count_matrix;
use crate::automaton::Marker;

/// In a row of a batch, both positions of a variable that the mapping leaves unset.
pub const UNSET: u64 = u64::MAX;

/// The markers that a walk has read, sorted by position and then by marker.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    markers: Vec<Marker>,
    positions: Vec<u64>,
}

impl Path {
    pub fn markers(&self) -> &[Marker] {
        &self.markers
    }

    pub fn positions(&self) -> &[u64] {
        &self.positions
    }

    #[inline]
    fn len(&self) -> usize {
        self.markers.len()
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        self.markers.truncate(len);
        self.positions.truncate(len);
    }

    #[inline]
    fn push(&mut self, marker: Marker, position: u64) {
        self.markers.push(marker);
        self.positions.push(position);
    }

    /// Writes the path as a row that is indexed by marker.
    #[inline]
    pub fn write(&self, row: &mut [u64]) {
        row.fill(UNSET);
        for (&marker, &position) in self.markers.iter().zip(&self.positions) {
            row[marker as usize] = position;
        }
    }
}
