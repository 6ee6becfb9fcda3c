//! Walks the matrix form: the paper's main enumeration algorithm, without recursion.

use super::Path;
use super::flashlight::Flashlight;
use crate::index::matrix::Matrix;
use crate::util::{Meter, Metered};

/// A level set that has read the marker set which the path holds from `depth` on.
#[derive(Debug, Default)]
struct Frame {
    level: usize,
    level_set: Vec<u32>,
    depth: usize,
}

#[derive(Debug)]
pub(crate) struct MatrixWalk {
    pub path: Path,
    has_started: bool,
    /// Whether `path` holds a mapping that has not been handed out.
    is_ahead: bool,
    /// The first `height` are the stack; the rest keep their memory for later.
    frames: Vec<Frame>,
    height: usize,
    flashlight: Flashlight,
    level_set: Vec<u32>,
    spare: Vec<u32>,
}

impl MatrixWalk {
    pub fn new(marker_count: usize) -> Self {
        Self {
            path: Path::new(marker_count),
            has_started: false,
            is_ahead: false,
            frames: Vec::new(),
            height: 0,
            flashlight: Flashlight::default(),
            level_set: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// Moves a new walk so that its next mapping is the `n`-th, if there is one. Progress runs up
    /// to `n`.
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

    /// The edges and nodes that the walk has looked at since this was last called.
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
            self.flashlight.first(&matrix.shape(level), &frame.level_set);
            level = self.read_markers(matrix);
        }
        true
    }

    /// Moves the deepest frame that can to its next marker set. Returns the level that this leads
    /// to, with `level_set` there.
    fn backtrack(&mut self, matrix: &Matrix) -> Option<usize> {
        if !std::mem::replace(&mut self.has_started, true) {
            let (level, level_set) = matrix.root();
            self.level_set.extend(level_set);
            return Some(level);
        }
        loop {
            let frame = self.frames[..self.height].last()?;
            let has_next = self.flashlight.next(
                &matrix.shape(frame.level),
                &frame.level_set,
                &self.path.markers()[frame.depth..],
            );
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
        // The empty set comes last, so its frame is done: the paper's tail call.
        self.height -= usize::from(self.path.len == depth);
        level - 1
    }
}
