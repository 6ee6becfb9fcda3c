//! The matrix form: the trimmed mapping DAG with its jump function, as in the paper.
//!
//! The mapping DAG has a level for each position of the document, and in it a vertex for each state
//! that a run can be in there. A vertex is *live* if it lies on an accepting run. Only the levels at
//! which a live run reads a marker are kept. Each kept level has
//!
//! - a [`Shape`], the part of the DAG within the level, in which a cursor finds the marker sets;
//! - an *onward* matrix, which leads from the level's letter to the next kept level; and
//! - its [`Jumps`], which take a level set to its jump set in one product.
//!
//! Levels that are alike share these tables, so a level itself is a position and three numbers.
//!
//! A [`MatrixEngine`] builds the form in two passes, each with a lazy automaton:
//!
//! | pass | finds | files |
//! |---|---|---|
//! | forward | the reachable states, as a [`trace`] | [`sweep`], [`tracer`], [`forward`], [`starts`] |
//! | backward | the live vertices, and the tables | [`build`], [`backward`], [`trim`], [`passage`] |

mod backward;
mod build;
mod cache;
mod engine;
mod forward;
mod jumps;
mod passage;
mod select;
mod sets;
mod shape;
mod starts;
mod sweep;
#[cfg(test)]
mod tests;
mod trace;
mod tracer;
mod transitions;
mod trim;

pub(crate) use self::engine::MatrixEngine;
pub(crate) use self::jumps::Jumps;
use self::sets::BitMatrix;
pub(crate) use self::sets::{LevelSet, LevelSetBuf};
pub(crate) use self::shape::Shape;
use crate::util::{Interner, Meter, Metered, capacity_bytes};

/// A kept level: its position, and the numbers of its tables.
#[derive(Clone, Copy, Debug)]
struct Level {
    position: u64,
    shape: u32,
    /// A row for each vertex after the level's letter: the vertices of the next kept level that it reaches.
    onward: u32,
    jumps: u32,
}

/// The index of one document. Levels are numbered from the end: level 0 holds the final vertex alone.
#[derive(Debug, Default)]
pub(crate) struct Matrix {
    levels: Vec<Level>,
    /// Shapes, onward matrices and jump tables.
    tables: Interner,
    /// The level set at which enumeration starts, as the words of its bitmap.
    root: Vec<u32>,
}

impl Matrix {
    /// The number of the first kept level in the document, and the level set there.
    pub fn root(&self) -> (usize, LevelSet<'_>) {
        (self.levels.len() - 1, LevelSet::new(&self.root))
    }

    /// Moves all its positions on by `bytes`.
    pub fn move_by(&mut self, bytes: u64, meter: &mut Meter) -> Metered {
        let levels = &mut self.levels[1..];
        meter.in_parts(levels.len(), |part| levels[part].iter_mut().for_each(|level| level.position += bytes))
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

    /// Sets `next` to the vertices of the next kept level that are reached from `exits`, which are vertices of the
    /// position just after the letter of `level`. That position need not be a kept level.
    pub fn go_on(&self, level: usize, exits: impl Iterator<Item = usize>, next: &mut LevelSetBuf) {
        let width = self.jumps(level - 1).width();
        BitMatrix::new(self.tables.get(self.levels[level].onward), width).unite_rows(exits, next);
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
