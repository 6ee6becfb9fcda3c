//! What the builder needs to know about one trimmed level.
//!
//! Jumps are made of paths that read no marker. A level's *passage* sums up its [`Shape`] for that
//! purpose: which vertices can read a marker, and which vertices of the next level each vertex reaches
//! without one. Both are found by going through the edges from the exits back to the vertices.

use std::num::NonZeroU32;

use super::sets::{BitMatrix, BitMatrixBuf, LevelSet, LevelSetBuf, word_count};
use super::shape::{NO_MARKER, Shape};
use crate::util::{Interner, Meter, Metered};

/// One more than a passage's number, so that an optional passage fits a `u32`.
pub(super) type PassageId = NonZeroU32;

pub(super) struct Passage<'a> {
    /// The number of vertices in the level.
    pub width: usize,
    /// The vertices that can read a marker.
    pub marking: LevelSet<'a>,
    /// For each vertex, the vertices of the next level that it reaches with no marker.
    pub unmarked: BitMatrix<'a>,
    /// The encoded shape, if any vertex can read a marker.
    pub shape: Option<&'a [u32]>,
}

/// The passages that the backward automaton refers to, and room to compute more.
#[derive(Debug, Default)]
pub(super) struct Passages {
    /// Each passage as the widths of its level and the next, and then `marking`, `unmarked` and `shape`.
    encoded: Interner,
    /// As the fields of a [`Passage`], but for every node of a shape.
    marking_nodes: LevelSetBuf,
    unmarked_by_node: BitMatrixBuf,
    marking: LevelSetBuf,
    words: Vec<u32>,
}

impl Passages {
    #[inline]
    pub fn get(&self, id: PassageId) -> Passage<'_> {
        let words = self.encoded.get(id.get() - 1);
        let (width, next_width) = (words[0] as usize, words[1] as usize);
        let (marking, rest) = words[2..].split_at(word_count(width));
        let (unmarked, shape) = rest.split_at(width * word_count(next_width));
        Passage {
            width,
            marking: LevelSet::new(marking),
            unmarked: BitMatrix::new(unmarked, next_width),
            shape: (!shape.is_empty()).then_some(shape),
        }
    }

    /// Adds the passage of a level with `shape`, whose next level has `next_width` vertices. Returns `None`
    /// if the level has no marker and leads each vertex to the vertex of the same number, since the
    /// builder then has nothing to do.
    pub fn add(&mut self, shape: &Shape, next_width: usize, meter: &mut Meter) -> Metered<Option<PassageId>> {
        self.follow_edges_back(shape, next_width, meter)?;
        let (width, by_node) = (shape.entries.len(), self.unmarked_by_node.view());
        let rows = || shape.entries.iter().map(|&node| by_node.row(node as usize));
        if shape.markers.is_empty()
            && width == next_width
            && rows().enumerate().all(|(vertex, row)| row.members().eq([vertex]))
        {
            return Ok(None);
        }

        self.marking.reset(width);
        for (vertex, &node) in shape.entries.iter().enumerate() {
            if self.marking_nodes.view().contains(node as usize) {
                self.marking.insert(vertex);
            }
        }
        self.words.clear();
        meter.reserve(&mut self.words, 2 + word_count(width) + width * word_count(next_width))?;
        self.words.extend([width as u32, next_width as u32]);
        self.words.extend(self.marking.view().words());
        self.words.extend(rows().flat_map(LevelSet::words));
        if !shape.markers.is_empty() {
            shape.encode(&mut self.words, meter)?;
        }
        Ok(PassageId::new(self.encoded.intern(&self.words, meter)? + 1))
    }

    pub fn used_bytes(&self) -> usize {
        self.encoded.used_bytes()
    }

    pub fn clear(&mut self) {
        self.encoded.clear();
    }

    /// Fills `marking_nodes` and `unmarked_by_node`.
    fn follow_edges_back(&mut self, shape: &Shape, next_width: usize, meter: &mut Meter) -> Metered {
        let (marking, unmarked) = (&mut self.marking_nodes, &mut self.unmarked_by_node);
        marking.reset(shape.node_count);
        unmarked.reset(shape.node_count, next_width, meter)?;
        for &[node, vertex] in shape.exits {
            unmarked.insert(node as usize, vertex as usize);
        }
        loop {
            meter.spend(shape.edges.len() * word_count(next_width))?;
            let mut has_grown = false;
            for &[source, target, marker] in shape.edges.iter().rev() {
                let (source, target) = (source as usize, target as usize);
                if marker == NO_MARKER {
                    has_grown |= unmarked.add_row(target, source);
                }
                if marker != NO_MARKER || marking.view().contains(target) {
                    has_grown |= marking.insert(source);
                }
            }
            if !(shape.has_cycles && has_grown) {
                return Ok(());
            }
        }
    }
}
