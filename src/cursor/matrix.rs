//! Walks the matrix form: the paper's main enumeration algorithm, without recursion.
//!
//! The walk holds a level set: the vertices that runs can be in after the markers chosen so far. It jumps to the next
//! level at which one of those runs can read a marker, and there lists the marker sets with a [`Flashlight`]. Each
//! marker set leads to a new level set, from which the walk goes on in the same way. A mapping is complete when only
//! the final vertex is left to jump to. The index holds live vertices only, so every choice ends in a mapping.

use super::Path;
use super::flashlight::Flashlight;
use crate::index::matrix::{LevelSet, LevelSetBuf, Matrix};
use crate::util::{Meter, Metered};

/// A level at which the walk has chosen a marker set, and may have others left to choose.
#[derive(Debug, Default)]
struct Frame {
    level: usize,
    /// The vertices in which the walk arrived at the level.
    level_set: LevelSetBuf,
    /// The length of the path on arrival. The chosen marker set follows in the path.
    depth: usize,
}

#[derive(Debug, Default)]
pub(crate) struct MatrixWalk {
    pub path: Path,
    /// The level at which the walk starts. The first `advance` takes it.
    root: Option<usize>,
    /// Whether `path` holds a mapping that has not been handed out.
    is_ahead: bool,
    /// The first `height` frames are the stack. The others stay so that their memory is used again.
    frames: Vec<Frame>,
    height: usize,
    flashlight: Flashlight,
    /// The vertices that the whole path leads to.
    level_set: LevelSetBuf,
    /// Room for the product in a jump.
    spare: LevelSetBuf,
}

impl MatrixWalk {
    /// A walk of the mappings from the level set `root` on.
    pub fn new((level, root): (usize, LevelSet), marker_count: usize) -> Self {
        Self { path: Path::new(marker_count), root: Some(level), level_set: root.into(), ..Self::default() }
    }

    /// Moves a new walk so that its next mapping is the `n`-th, if there is one. Progress goes from 0 to `n`.
    pub fn skip_to(mut self, matrix: &Matrix, n: u64, meter: &mut Meter) -> Metered<Option<Self>> {
        for passed in 0..=n {
            if !self.advance(matrix) {
                return Ok(None);
            }
            meter.reach(passed);
            meter.spend(16 + self.take_work())?;
        }
        Ok(Some(Self { is_ahead: true, ..self }))
    }

    #[cfg(test)]
    pub fn height(&self) -> usize {
        self.height
    }

    /// The number of edges and nodes that the walk has looked at since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.flashlight.work)
    }

    /// Puts the next mapping in `path`, or returns `false` at the end.
    pub fn advance(&mut self, matrix: &Matrix) -> bool {
        if std::mem::take(&mut self.is_ahead) {
            return true;
        }
        let Some(mut level) = self.backtrack(matrix) else { return false };
        while let Some(distance) = matrix.jumps(level).jump(&mut self.level_set, &mut self.spare) {
            level -= distance;
            if self.height == self.frames.len() {
                self.frames.push(Frame::default());
            }
            let frame = &mut self.frames[self.height];
            (frame.level, frame.depth) = (level, self.path.len);
            std::mem::swap(&mut frame.level_set, &mut self.level_set);
            self.height += 1;
            // A jump set can read a marker, so its first marker set is not the empty one.
            self.flashlight.first(&matrix.shape(level), frame.level_set.view());
            level = self.read_markers(matrix);
        }
        true
    }

    /// Drops the frames that have no marker set left, and moves the top frame to its next one.
    /// Returns the level that this marker set leads to, and puts the vertices there in `level_set`.
    fn backtrack(&mut self, matrix: &Matrix) -> Option<usize> {
        if let Some(level) = self.root.take() {
            return Some(level);
        }
        loop {
            let frame = self.frames[..self.height].last()?;
            let (shape, chosen) = (matrix.shape(frame.level), &self.path.markers()[frame.depth..]);
            let has_next = self.flashlight.next(&shape, frame.level_set.view(), chosen);
            self.path.len = frame.depth;
            if has_next {
                return Some(self.read_markers(matrix));
            }
            self.height -= 1;
        }
    }

    /// Takes the marker set that the flashlight found for the top frame, and returns the next level.
    fn read_markers(&mut self, matrix: &Matrix) -> usize {
        let Frame { level, depth, .. } = self.frames[self.height - 1];
        let shape = matrix.shape(level);
        self.flashlight.markers(&shape).for_each(|marker| self.path.push(marker, matrix.position(level)));
        matrix.go_on(level, self.flashlight.exits(&shape), &mut self.level_set);
        // The empty marker set comes last, so a frame that has chosen it is dropped at once. This is the
        // paper's tail call: each frame that stays has read a marker, which bounds the stack.
        self.height -= usize::from(self.path.len == depth);
        level - 1
    }
}
