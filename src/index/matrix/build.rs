//! Builds the matrix form from a trace, going from the end of the document to its start.
//!
//! The [backward automaton](Backward) gives the [`Passage`] of each level. The builder carries one matrix,
//! `onward`, which leads from the last level read to the next kept level. A level with no marker is only
//! multiplied into `onward`, so any amount of text between two markers leaves a single matrix. A level with
//! a marker is kept: `onward` is stored with it, and begins again as the identity.

use super::backward::Backward;
use super::forward::ACCEPTS;
use super::jumps::{FINAL_TABLE, JumpWriter, Jumps};
use super::passage::Passage;
use super::sets::{BitMatrixBuf, word_count};
use super::sweep::Sweep;
use super::tracer::Input;
use super::trim::SEARCHING;
use super::{Level, Matrix};
use crate::automaton::machine::Machine;
use crate::util::{Meter, Metered, Stop, Switches};

/// The number of slots in [`LevelWriter::recent`].
const RECENT: usize = 256;

/// The caches and working memory of the backward pass.
#[derive(Debug)]
pub(super) struct Builder {
    backward: Backward,
    writer: LevelWriter,
}

impl Builder {
    pub fn new(machine: &Machine, switches: Switches, meter: &mut Meter) -> Metered<Self> {
        Ok(Self { backward: Backward::new(machine, switches, meter)?, writer: LevelWriter::default() })
    }

    /// The index of `input`, in which `sweep` has just traced an accepting run.
    pub fn build(
        &mut self,
        input: &Input,
        sweep: &mut Sweep,
        cache_bytes: usize,
        meter: &mut Meter,
    ) -> Metered<Matrix> {
        let Self { backward, writer } = self;
        backward.begin_document(cache_bytes, meter)?;
        let mut matrix = writer.begin_document(meter)?;
        let mut has_live_run = false;
        while sweep.previous_block(input, has_live_run, meter)? {
            backward.begin_block(sweep.forward(), meter)?;
            for (position, notes) in sweep.stretches() {
                backward.read(input.machine, sweep.forward(), notes, meter, |index, passage, meter| {
                    writer.add_level(&mut matrix, position + index, &passage, meter)
                })?;
                // A run may have arrived in the accepting state, which no list of live vertices shows.
                has_live_run = notes[0] & ACCEPTS != 0 || !matches!(backward.live(), [] | [SEARCHING]);
            }
        }

        // At the start of the document, the only run is the one that has yet to start: the last vertex.
        debug_assert_eq!(backward.live(), [SEARCHING]);
        meter.extend(&mut matrix.root, writer.onward.view().row(backward.live().len()).words())?;
        matrix.tables.freeze(meter);
        Ok(matrix)
    }
}

/// Turns passages into kept levels.
#[derive(Debug, Default)]
pub(super) struct LevelWriter {
    /// Leads from the vertices of the last level read to those of the next kept level.
    onward: BitMatrixBuf,
    /// Room for the product of a passage and `onward`.
    product: BitMatrixBuf,
    jumps: JumpWriter,
    /// A level's jump table follows from its shape, its onward matrix and the next level's jump table. Each slot holds
    /// the numbers of three such tables and of the result, so a level that recurs needs no products.
    recent: Vec<([u32; 3], u32)>,
}

impl LevelWriter {
    /// An index with only the level of the final vertex.
    pub fn begin_document(&mut self, meter: &mut Meter) -> Metered<Matrix> {
        self.onward.set_identity(1, meter)?;
        meter.refill(&mut self.recent, RECENT, ([u32::MAX; 3], 0))?;
        let mut matrix = Matrix::default();
        let jumps = matrix.tables.intern(&FINAL_TABLE, meter)?;
        // The final level's position, shape and onward matrix are never read.
        meter.push(&mut matrix.levels, Level { position: u64::MAX, shape: jumps, onward: jumps, jumps })?;
        Ok(matrix)
    }

    /// Goes back over the level at `position`, and keeps the level if it has a marker.
    #[inline(never)]
    pub fn add_level(
        &mut self,
        matrix: &mut Matrix,
        position: usize,
        passage: &Passage,
        meter: &mut Meter,
    ) -> Metered {
        let Passage { width, marking, unmarked, shape } = *passage;
        let onward = self.onward.view();
        meter.spend(
            unmarked.words().len() + width * word_count(onward.width()) + shape.map_or(0, <[u32]>::len),
        )?;
        let Some(shape) = shape else {
            self.product.set_product(width, [unmarked, onward], meter)?;
            std::mem::swap(&mut self.onward, &mut self.product);
            return Ok(());
        };

        let key = [
            matrix.tables.intern(shape, meter)?,
            matrix.tables.intern(onward.words(), meter)?,
            matrix.levels[matrix.levels.len() - 1].jumps,
        ];
        let hash = key.iter().fold(0, |hash, &part| 31 * hash + u64::from(part));
        let recent = &mut self.recent[hash as usize % RECENT];
        if recent.0 != key {
            self.product.set_product(width, [unmarked, onward], meter)?;
            let next = Jumps::decode(matrix.tables.get(key[2]));
            let table = self.jumps.table(width, marking, self.product.view(), next, meter)?;
            *recent = (key, matrix.tables.intern(table, meter)?);
        }
        // A distance between levels must fit a `u32`, and differ from the final distance.
        u32::try_from(matrix.levels.len() + 2).map_err(|_| Stop::TableFull)?;
        let level = Level { position: position as u64, shape: key[0], onward: key[1], jumps: recent.1 };
        meter.push(&mut matrix.levels, level)?;
        self.onward.set_identity(width, meter)
    }
}
