//! The jump function of one level: each vertex's jump level, and a reachability matrix for each of
//! those levels.
//!
//! Jump levels are stored as distances, so that levels that are alike share one table.

use crate::util::{Meter, Metered, bits};

/// The distance of a vertex from which only the final vertex is left.
const FINAL: u32 = u32::MAX;

/// The table of the level that holds the final vertex.
pub(super) const FINAL_TABLE: [u32; 3] = [1, 0, FINAL];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Jumps<'a> {
    /// For each vertex, the number of kept levels to its jump level.
    distances: &'a [u32],
    /// For each distance but 0 and the final one, ascending: it, the words of a row of its matrix,
    /// and where that starts in `rows`.
    matrices: &'a [[u32; 3]],
    rows: &'a [u32],
}

impl<'a> Jumps<'a> {
    pub(super) fn decode(words: &'a [u32]) -> Self {
        let (distances, rest) = words[2..].split_at(words[0] as usize);
        let (matrices, rows) = rest.split_at(3 * words[1] as usize);
        Self { distances, matrices: matrices.as_chunks().0, rows }
    }

    pub fn width(&self) -> usize {
        self.distances.len()
    }

    /// Replaces a level set with its jump set, and returns how many levels on that is. Returns
    /// `None` for the final vertex.
    pub fn jump(&self, set: &mut Vec<u32>, spare: &mut Vec<u32>) -> Option<usize> {
        let distance = self.nearest(set).filter(|&distance| distance != FINAL)?;
        if distance > 0 {
            let (words, matrix) = self.matrix(distance);
            spare.clear();
            spare.resize(words, 0);
            bits::add_product(spare, set, matrix);
            std::mem::swap(set, spare);
        }
        Some(distance as usize)
    }

    fn nearest(&self, set: &[u32]) -> Option<u32> {
        bits::members(set).map(|vertex| self.distances[vertex]).min()
    }

    fn matrix(&self, distance: u32) -> (usize, &'a [u32]) {
        let [_, words, start] = self.matrices[self.matrices.partition_point(|matrix| matrix[0] < distance)];
        (words as usize, &self.rows[start as usize..])
    }

    /// Writes to `table` the jumps of the level before this one. `step` leads from its vertices to
    /// this level's with no marker, and `marked` says which of them can read one.
    pub(super) fn precede(
        &self,
        step: &[u32],
        marked: &[u32],
        table: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered {
        let step_words = bits::words(self.width());
        let width = marked.len();
        meter.refill(table, 2 + 2 * width, 0)?;
        for (vertex, successors) in
            step.chunks(step_words).enumerate().filter(|&(vertex, _)| marked[vertex] == 0)
        {
            table[2 + vertex] = self.nearest(successors).map_or(FINAL, |distance| distance.saturating_add(1));
        }

        // The distances that need a matrix are sorted in place, and then spread out to headers.
        let headers = 2 + width;
        table.copy_within(2..headers, headers);
        table[headers..].sort_unstable();
        let mut count = 0;
        for index in headers..table.len() {
            let distance = table[index];
            if distance != 0 && distance != FINAL && (count == 0 || table[headers + count - 1] != distance) {
                table[headers + count] = distance;
                count += 1;
            }
        }
        table.truncate(headers + count);
        let rows = headers + 3 * count;
        meter.lengthen(table, rows, 0)?;
        (0..count).rev().for_each(|index| table[headers + 3 * index] = table[headers + index]);
        (table[0], table[1]) = (width as u32, count as u32);

        for header in (headers..rows).step_by(3) {
            let distance = table[header];
            let later = (distance > 1).then(|| self.matrix(distance - 1));
            let words = later.map_or(step_words, |(words, _)| words);
            let start = table.len();
            (table[header + 1], table[header + 2]) = (words as u32, (start - rows) as u32);
            meter.lengthen(table, start + width * words, 0)?;
            // A level set that holds a vertex with a nearer jump level never jumps this far.
            for (vertex, successors) in step.chunks(step_words).enumerate() {
                if table[2 + vertex] >= distance {
                    let row = &mut table[start + vertex * words..][..words];
                    match later {
                        Some((_, later)) => bits::add_product(row, successors, later),
                        None => row.copy_from_slice(successors),
                    }
                }
            }
            meter.spend(width * (words + step_words))?;
        }
        Ok(())
    }
}
