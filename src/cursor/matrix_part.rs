//! The mappings of a matrix index whose first marker lies in a range. A stream's segments overlap, so the index of one
//! also has mappings that belong to its neighbours.

use std::ops::Range;

use super::flashlight::Flashlight;
use super::{MatrixWalk, Path, count_matrix};
use crate::index::matrix::{LevelSetBuf, Matrix};
use crate::util::{Meter, Metered};

/// A level and a level set there, whose runs have read no marker.
type Root = (usize, LevelSetBuf);

#[derive(Debug)]
pub(crate) struct MatrixPart {
    matrix: Matrix,
    root: Root,
    /// The end of the range. With none, the mapping that sets no variable belongs to the part too.
    end: Option<u64>,
    walk: MatrixWalk,
}

impl MatrixPart {
    /// Without a range, all the mappings. `None` if none is left from the range's start on.
    pub fn new(
        matrix: Matrix,
        range: Option<Range<u64>>,
        markers: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let (root, start) =
            ((matrix.root().0, matrix.root().1.into()), range.as_ref().map_or(0, |range| range.start));
        let Some(root) = root_at(&matrix, &root, start, meter)? else { return Ok(None) };
        let walk = MatrixWalk::new((root.0, root.1.view()), markers);
        Ok(Some(Self { matrix, root, end: range.map(|range| range.end), walk }))
    }

    /// Moves to the next mapping, or returns `false` at the end.
    pub fn advance(&mut self) -> bool {
        self.walk.advance(&self.matrix)
            && self.end.is_none_or(|end| self.path().positions().first().is_some_and(|&first| first < end))
    }

    pub fn path(&self) -> &Path {
        &self.walk.path
    }

    /// The number of mappings in the part, however far the walk has come. It is exact if it fits a `u64`.
    pub fn count(&self, meter: &mut Meter) -> Metered<u128> {
        let past = self.end.map(|end| root_at(&self.matrix, &self.root, end, meter)).transpose()?.flatten();
        let mut count = |(level, set): &Root| count_matrix(&self.matrix, (*level, set.view()), meter);
        match count(&self.root)? {
            u128::MAX => Ok(u128::MAX),
            all => Ok(all - past.as_ref().map_or(Ok(0), count)?),
        }
    }

    pub fn levels_and_width(&self) -> (u64, u64) {
        self.matrix.levels_and_width()
    }

    pub fn allocated_bytes(&self) -> usize {
        self.matrix.allocated_bytes()
    }
}

/// Follows the runs from `root` that read no marker before `position`, and returns their level set, if there are any.
fn root_at(matrix: &Matrix, root: &Root, position: u64, meter: &mut Meter) -> Metered<Option<Root>> {
    let (mut level, mut set) = (root.0, LevelSetBuf::from(root.1.view()));
    let (mut jumped, mut spare, mut flashlight): (LevelSetBuf, _, Flashlight) = Default::default();
    loop {
        jumped.copy_from(set.view());
        let next = matrix.jumps(level).jump(&mut jumped, &mut spare).map(|distance| level - distance);
        let Some(next) = next.filter(|&next| matrix.position(next) < position) else {
            return Ok(Some((level, set)));
        };
        let shape = matrix.shape(next);
        if !flashlight.none(&shape, jumped.view()) {
            return Ok(None);
        }
        matrix.go_on(next, flashlight.exits(&shape), &mut set);
        level = next - 1;
        meter.spend(16 + std::mem::take(&mut flashlight.work))?;
    }
}
