//! The part of the mapping DAG that lies within one level.

/// The label of an edge that reads no marker.
pub(super) const NO_MARKER: u32 = u32::MAX;

/// A small graph of nodes, stored as words. Runs come in at the level's vertices, take edges, and
/// leave by reading the level's letter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape<'a> {
    pub node_count: usize,
    /// Whether some edges go back. None of a cycle's edges has a marker.
    pub has_cycles: bool,
    /// The markers on the edges, sorted.
    pub markers: &'a [u32],
    /// The node of each vertex.
    pub entries: &'a [u32],
    /// Source, target and the marker's index in `markers`, in topological order but for cycles.
    pub edges: &'a [[u32; 3]],
    /// A node, and a vertex after the letter that it leads to.
    pub exits: &'a [[u32; 2]],
}

impl<'a> Shape<'a> {
    pub(super) fn encode(&self, words: &mut Vec<u32>) {
        let header = [
            self.node_count,
            self.has_cycles.into(),
            self.markers.len(),
            self.entries.len(),
            self.edges.len(),
        ];
        words.clear();
        words.extend(header.map(|number| number as u32));
        for part in [self.markers, self.entries, self.edges.as_flattened(), self.exits.as_flattened()] {
            words.extend(part);
        }
    }

    pub(super) fn decode(words: &'a [u32]) -> Self {
        let (header, rest) = words.split_at(5);
        let (markers, rest) = rest.split_at(header[2] as usize);
        let (entries, rest) = rest.split_at(header[3] as usize);
        let (edges, exits) = rest.split_at(3 * header[4] as usize);
        let (node_count, has_cycles) = (header[0] as usize, header[1] != 0);
        Self {
            node_count,
            has_cycles,
            markers,
            entries,
            edges: edges.as_chunks().0,
            exits: exits.as_chunks().0,
        }
    }
}
