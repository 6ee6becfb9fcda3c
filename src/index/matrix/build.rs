//! Builds the matrix form from a trace.

use std::sync::Arc;

use super::jumps::{FINAL_TABLE, Jumps};
use super::trim::{Passage, SEARCHING, Trimmer};
use super::{Level, Matrix};
use crate::automaton::machine::Machine;
use crate::index::memo::{BATCH, Memo};
use crate::scan::{ACCEPTS, Backward, Crossing, Dfa, Step, Sweep};
use crate::util::{Meter, Metered, Stop, bits};

/// The levels that are remembered, to spare the products of those that recur.
const RECENT: usize = 256;

/// The caches and working memory for building matrix indexes with one machine.
#[derive(Debug)]
pub(in crate::index) struct MatrixBuilder {
    memo: Memo,
    trimmer: Trimmer,
    work: Products,
}

#[derive(Debug, Default)]
struct Products {
    /// From the live vertices to those of the next kept level.
    onward: Vec<u32>,
    spare: Vec<u32>,
    table: Vec<u32>,
    /// A level's shape, its onward matrix and the next level's jumps, which decide its own jumps.
    recent: Vec<([u32; 3], u32)>,
}

impl MatrixBuilder {
    pub fn new(machine: Arc<Machine>) -> Self {
        Self { memo: Memo::new(), trimmer: Trimmer::new(machine), work: Products::default() }
    }

    /// The index of `document`, in which `sweep` has just traced a match.
    pub fn build(&mut self, sweep: &mut Sweep, document: &[u8], meter: &mut Meter) -> Metered<Matrix> {
        self.memo.reset(sweep.cache_size(meter));
        meter.refill(&mut self.work.onward, 1, 1)?;
        meter.refill(&mut self.work.recent, RECENT, ([u32::MAX; 3], 0))?;
        let mut matrix = Matrix::default();
        let jumps = matrix.tables.intern(&FINAL_TABLE, meter)?;
        meter.push(&mut matrix.levels, Level { position: u64::MAX, shape: jumps, onward: jumps, jumps })?;

        let mut building = Building { builder: self, matrix, has_accepted: false };
        sweep.unwind(document, &mut building, meter)?;
        let mut matrix = building.matrix;
        debug_assert_eq!(self.memo.key().last(), Some(&SEARCHING));
        let words = bits::words(matrix.jumps(matrix.levels.len() - 1).width());
        meter.extend(&mut matrix.root, &self.work.onward[self.work.onward.len() - words..])?;
        matrix.tables.freeze(meter);
        Ok(matrix)
    }
}

struct Building<'a> {
    builder: &'a mut MatrixBuilder,
    matrix: Matrix,
    /// Whether a run accepts at the last step shown. The accepting vertex is in no key.
    has_accepted: bool,
}

impl Backward for Building<'_> {
    fn is_waiting(&self) -> bool {
        self.has_accepted || !matches!(self.builder.memo.key(), [] | [SEARCHING])
    }

    fn begin_block(&mut self, dfa: &Dfa, meter: &mut Meter) -> Metered {
        self.builder.memo.begin_block(dfa, &mut self.builder.trimmer, meter)
    }

    fn steps(&mut self, dfa: &Dfa, position: usize, steps: &[Step], meter: &mut Meter) -> Metered {
        let MatrixBuilder { memo, trimmer, work } = &mut *self.builder;
        self.has_accepted = steps[0] & ACCEPTS != 0;
        let mut position = position + steps.len();
        for batch in steps.rchunks(BATCH) {
            position -= batch.len();
            meter.spend(batch.len())?;
            for index in memo.read(batch, dfa, trimmer, meter)? {
                work.pass(
                    &mut self.matrix,
                    (position + index) as u64,
                    &trimmer.passage(memo.action(index)),
                    meter,
                )?;
            }
        }
        Ok(())
    }

    fn cross(&mut self, _: &Dfa, _: Crossing, _: usize, _: u64, _: &mut Meter) -> Metered {
        unreachable!("the matrix form runs on a machine without counters")
    }
}

impl Products {
    /// Goes back over the level at `position`, and keeps it if a marker stands there.
    fn pass(&mut self, matrix: &mut Matrix, position: u64, passage: &Passage, meter: &mut Meter) -> Metered {
        let width = passage.marked.len();
        let next_jumps = matrix.levels[matrix.levels.len() - 1].jumps;
        let words = bits::words(Jumps::decode(matrix.tables.get(next_jumps)).width());
        meter.spend(passage.rows.len() + width * words + passage.shape.len())?;
        let multiply = |product: &mut Vec<u32>, onward: &[u32], meter: &mut Meter| {
            meter.refill(product, width * words, 0)?;
            let rows = passage.rows.chunks(passage.rows.len() / width);
            product
                .chunks_mut(words)
                .zip(rows)
                .for_each(|(product, row)| bits::add_product(product, row, onward));
            Ok(())
        };
        if passage.shape.is_empty() {
            multiply(&mut self.spare, &self.onward, meter)?;
            std::mem::swap(&mut self.onward, &mut self.spare);
            return Ok(());
        }

        let (shape, onward) =
            (matrix.tables.intern(passage.shape, meter)?, matrix.tables.intern(&self.onward, meter)?);
        let key = [shape, onward, next_jumps];
        let slot = key.iter().fold(0, |hash, &part| 31 * hash + part as usize) % RECENT;
        if self.recent[slot].0 != key {
            multiply(&mut self.spare, &self.onward, meter)?;
            Jumps::decode(matrix.tables.get(next_jumps)).precede(
                &self.spare,
                passage.marked,
                &mut self.table,
                meter,
            )?;
            self.recent[slot] = (key, matrix.tables.intern(&self.table, meter)?);
        }
        u32::try_from(matrix.levels.len() + 2).map_err(|_| Stop::TableFull)?;
        meter.push(&mut matrix.levels, Level { position, shape, onward, jumps: self.recent[slot].1 })?;

        let words = bits::words(width);
        meter.refill(&mut self.onward, width * words, 0)?;
        self.onward.chunks_mut(words).enumerate().for_each(|(vertex, row)| bits::insert(row, vertex));
        Ok(())
    }
}
