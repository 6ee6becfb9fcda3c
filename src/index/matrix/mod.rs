//! The matrix form: the trimmed mapping DAG with its jump function, as in the paper.
//!
//! Only the levels at which a live marker stands are kept. Each has a [`Shape`], the part of the DAG
//! within the level, on which flashlight search runs; a matrix that leads from there to the next
//! kept level; and its [`Jumps`], which take a level set to its jump set in one product. Levels that
//! are alike share these, so a level itself is a position and three numbers.

mod build;
mod jumps;
mod shape;
mod trim;

pub(super) use self::build::MatrixBuilder;
pub(crate) use self::jumps::Jumps;
pub(crate) use self::shape::Shape;
use crate::util::{Interner, bits, capacity_bytes};

#[derive(Clone, Copy, Debug)]
struct Level {
    position: u64,
    shape: u32,
    /// From the vertices after the level's letter to those of the next kept level.
    onward: u32,
    jumps: u32,
}

/// Levels are numbered from the end: level 0 holds the final vertex alone.
#[derive(Debug, Default)]
pub(crate) struct Matrix {
    levels: Vec<Level>,
    /// Shapes, matrices and jump tables.
    tables: Interner,
    /// The level set at which enumeration starts, in the last level.
    root: Vec<u32>,
}

impl Matrix {
    /// The number of the first level in the document, and the level set there.
    pub fn root(&self) -> (usize, &[u32]) {
        (self.levels.len() - 1, &self.root)
    }

    pub fn position(&self, level: usize) -> u64 {
        self.levels[level].position
    }

    pub fn shape(&self, level: usize) -> Shape<'_> {
        Shape::decode(self.tables.get(self.levels[level].shape))
    }

    pub fn jumps(&self, level: usize) -> Jumps<'_> {
        Jumps::decode(self.tables.get(self.levels[level].jumps))
    }

    /// Sets `next` to the vertices of the next level that `exits` of `level` lead to.
    pub fn go_on(&self, level: usize, exits: impl Iterator<Item = usize>, next: &mut Vec<u32>) {
        let words = bits::words(self.jumps(level - 1).width());
        let onward = self.tables.get(self.levels[level].onward);
        next.clear();
        next.resize(words, 0);
        exits.for_each(|exit| bits::union(next, &onward[exit * words..][..words]));
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.levels) + self.tables.allocated_bytes() + capacity_bytes(&self.root)
    }

    /// The number of kept levels, and the most vertices in one.
    pub fn levels_and_width(&self) -> (u64, u64) {
        let widths = (1..self.levels.len()).map(|level| self.jumps(level).width() as u64);
        (self.levels.len() as u64 - 1, widths.max().unwrap_or(0))
    }
}
