//! The jump function of one level, which lets a cursor skip the levels at which its runs read no marker.
//!
//! A vertex's *jump level* is the first level at which a run from that vertex can read a marker. A level
//! set jumps to the nearest jump level of its vertices, and its *jump set* is the set of vertices that it
//! reaches there. A level has no more jump levels than vertices, so it can keep a reachability matrix for
//! each, and a jump is one product however far it goes.
//!
//! Jump levels are stored as distances in kept levels, so that levels that are alike share one table. If
//! the vertices have the distances 0, 5 and 2, the table has matrices for 2 and 5. The set {1, 2} jumps two
//! levels, the set {1} five, and a set with vertex 0 stays where it is.

use super::sets::{BitMatrix, LevelSet, LevelSetBuf, word_count};
use crate::util::{Meter, Metered, Stop};

/// The distance of a vertex whose runs read no more markers.
const FINAL: u32 = u32::MAX;

/// The table of the level that holds the final vertex: one vertex, and no matrix.
pub(super) const FINAL_TABLE: [u32; 3] = [1, 0, FINAL];

/// A view of a jump table. It is stored as the number of vertices, the number of matrices, and the fields below.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jumps<'a> {
    /// For each vertex, the distance to its jump level.
    distances: &'a [u32],
    /// For each distance other than 0 and [`FINAL`], in ascending order: the distance, the width of the
    /// level there, and where the matrix for that level begins in `rows`.
    headers: &'a [[u32; 3]],
    rows: &'a [u32],
}

impl<'a> Jumps<'a> {
    pub(super) fn decode(words: &'a [u32]) -> Self {
        let (distances, rest) = words[2..].split_at(words[0] as usize);
        let (headers, rows) = rest.split_at(3 * words[1] as usize);
        Self { distances, headers: headers.as_chunks().0, rows }
    }

    /// The number of vertices in the level.
    pub fn width(&self) -> usize {
        self.distances.len()
    }

    /// Replaces `set` with its jump set, and returns the distance jumped. Returns `None` if the set's runs
    /// read no more markers. `spare` is room for the product.
    #[inline]
    pub fn jump(&self, set: &mut LevelSetBuf, spare: &mut LevelSetBuf) -> Option<usize> {
        let distance = Some(self.nearest(set.view())).filter(|&distance| distance != FINAL)?;
        if distance > 0 {
            self.matrix(distance).unite_rows(set.view().members(), spare);
            std::mem::swap(set, spare);
        }
        Some(distance as usize)
    }

    /// The distance to the jump level of `set`.
    #[inline]
    fn nearest(&self, set: LevelSet) -> u32 {
        set.members().map(|vertex| self.distances[vertex]).fold(FINAL, u32::min)
    }

    fn matrix(&self, distance: u32) -> BitMatrix<'a> {
        let [_, width, start] = self.headers[self.headers.partition_point(|header| header[0] < distance)];
        BitMatrix::new(&self.rows[start as usize..], width as usize)
    }
}

/// Room to compute jump tables in.
#[derive(Debug, Default)]
pub(super) struct JumpWriter {
    table: Vec<u32>,
    /// The distances that need a matrix.
    distinct: Vec<u32>,
}

impl JumpWriter {
    /// The jump table of a level with `width` vertices, of which those in `marking` can read a marker.
    /// `unmarked` leads from the level with no marker to the next kept level, whose jumps are `next`.
    ///
    /// A vertex that cannot read a marker jumps one level further than the set of its successors does. So
    /// the matrix for a distance *d* is the product of `unmarked` and the matrix of `next` for *d* − 1.
    pub fn table(
        &mut self,
        width: usize,
        marking: LevelSet,
        unmarked: BitMatrix,
        next: Jumps,
        meter: &mut Meter,
    ) -> Metered<&[u32]> {
        let Self { table, distinct } = self;
        meter.refill(table, 2 + width, 0)?;
        for (vertex, distance) in
            table[2..].iter_mut().enumerate().filter(|&(vertex, _)| !marking.contains(vertex))
        {
            *distance = next.nearest(unmarked.row(vertex)).saturating_add(1);
        }
        distinct.clear();
        meter.reserve(distinct, width)?;
        distinct.extend(table[2..].iter().filter(|&&distance| distance != 0 && distance != FINAL));
        distinct.sort_unstable();
        distinct.dedup();
        (table[0], table[1]) = (width as u32, distinct.len() as u32);

        let (headers, rows) = (2 + width, 2 + width + 3 * distinct.len());
        meter.lengthen(table, rows, 0)?;
        for (index, &distance) in distinct.iter().enumerate() {
            let beyond = (distance > 1).then(|| next.matrix(distance - 1));
            let (start, target_width) = (table.len(), beyond.unwrap_or(unmarked).width());
            let offset = u32::try_from(start - rows).map_err(|_| Stop::TableFull)?;
            table[headers + 3 * index..][..3].copy_from_slice(&[distance, target_width as u32, offset]);

            let stride = word_count(target_width);
            meter.lengthen(table, start + width * stride, 0)?;
            for vertex in 0..width {
                // A set that holds a vertex with a nearer jump level never jumps this far, so the row of
                // such a vertex stays empty.
                if table[2 + vertex] >= distance {
                    let (row, successors) =
                        (&mut table[start + vertex * stride..][..stride], unmarked.row(vertex));
                    match beyond {
                        Some(beyond) => beyond.add_rows(successors.members(), row),
                        None => row.copy_from_slice(successors.words()),
                    }
                }
            }
            meter.spend(width * (stride + word_count(next.width())))?;
        }
        Ok(table)
    }
}
