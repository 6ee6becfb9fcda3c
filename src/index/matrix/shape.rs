//! The part of the mapping DAG that lies within one level.
//!
//! At one position, a run may take several transitions that read no letter: markers, assertions and
//! empty moves. A shape is the graph of those transitions. Its *nodes* are the live states at the
//! position. The level's *vertices* are the nodes at which runs arrive from the letter before, and its
//! *exits* are the transitions that read the level's own letter.
//!
//! For `a(?<x>b)` between `a` and `b`, a run arrives at node 0, takes the edge that opens `x` to node 1,
//! and leaves by the exit that reads `b`.

use crate::util::{Meter, Metered};

/// The label of an edge that reads no marker.
pub(super) const NO_MARKER: u32 = u32::MAX;

/// A view of one level's graph. It is stored as words, so that equal shapes can share one copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape<'a> {
    pub node_count: usize,
    /// Whether the edges form a cycle. No edge of a cycle has a marker.
    pub has_cycles: bool,
    /// The markers on the edges, sorted.
    pub markers: &'a [u32],
    /// The node of each vertex.
    pub entries: &'a [u32],
    /// Each edge's source, its target, and its marker's index in `markers` or [`NO_MARKER`]. The edges
    /// are in topological order, so one pass follows every path unless there is a cycle.
    pub edges: &'a [[u32; 3]],
    /// Each exit's node, and the vertex of the next level that the letter leads to from that node.
    pub exits: &'a [[u32; 2]],
}

impl<'a> Shape<'a> {
    /// Appends to `words` what [`decode`](Self::decode) reads: five numbers, and then the four lists.
    pub(super) fn encode(&self, words: &mut Vec<u32>, meter: &mut Meter) -> Metered {
        let Self { node_count, has_cycles, markers, entries, edges, exits } = *self;
        let header = [node_count, has_cycles.into(), markers.len(), entries.len(), edges.len()];
        meter.extend(words, &header.map(|number| number as u32))?;
        for part in [markers, entries, edges.as_flattened(), exits.as_flattened()] {
            meter.extend(words, part)?;
        }
        Ok(())
    }

    pub(super) fn decode(words: &'a [u32]) -> Self {
        let (header, rest) = words.split_at(5);
        let (markers, rest) = rest.split_at(header[2] as usize);
        let (entries, rest) = rest.split_at(header[3] as usize);
        let (edges, exits) = rest.split_at(3 * header[4] as usize);
        let (node_count, has_cycles) = (header[0] as usize, header[1] != 0);
        let (edges, exits) = (edges.as_chunks().0, exits.as_chunks().0);
        Self { node_count, has_cycles, markers, entries, edges, exits }
    }
}
