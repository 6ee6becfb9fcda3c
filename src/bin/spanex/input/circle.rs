//! `--circular`: how a circle is unrolled into a line.
//!
//! A mapping counts if it starts in the first turn and ends by the end of the second. The line's *body* has as much
//! of those two as an extent can reach. On either side is a *margin*: as much more of the circle as context and
//! look-around need. For `(?<=GG)(?<x>T.*A)A` on `TCAAGG`:
//!
//! ```text
//! GG TCAAGG TCAAGG T
//! ```
//!
//! Other mappings are [dropped](super::View::keeps) as they come. Where that is too late, the line gets a spanner of
//! its own, with a *fence* that keeps markers out of the margins.

use std::ops::Range;
use std::sync::Arc;

use spanex::{Selection, Spanner};

use super::turn::{Turn, Unrolled};
use crate::failure::explain;

/// The most letters in a margin.
const LONGEST_MARGIN: u64 = 1 << 30;
/// Reading a circle to find shorter margins pays only if they come to more than so many turns and letters.
const CHEAP_TURNS: u64 = 2;
const CHEAP_LETTERS: u64 = 64;
/// Mappings that can spread over more than so many turns of margin would far outnumber those that count.
const UNFENCED_TURNS: u64 = 16;

type NeededMargins = dyn Fn(u64, &dyn Fn(Range<i64>) -> Vec<u8>) -> spanex::Result<[u64; 2]> + Send + Sync;

/// What a query needs of circles.
#[derive(Clone)]
pub struct Circles {
    is_bytes: bool,
    is_longest: bool,
    /// These three are from [`Spanner::on_circle`].
    with_fence: Arc<dyn Fn([u64; 2]) -> spanex::Result<Spanner> + Send + Sync>,
    reach: Arc<dyn Fn(u64) -> [u64; 3] + Send + Sync>,
    needed_margins: Arc<NeededMargins>,
    /// The last fence, and its spanner.
    fenced: Option<([u64; 2], Spanner)>,
}

/// The parts of one circle's line, in letters.
pub(super) struct Layout {
    pub turn: Turn,
    extent: u64,
    margins: [u64; 2],
}

impl Layout {
    pub fn margins(&self) -> u64 {
        self.margins[0].saturating_add(self.margins[1])
    }

    pub fn line(&self) -> Unrolled {
        let ([before, after], len) = (self.margins, self.turn.letter_count());
        self.turn.unroll(-(before as i64)..(len + len.min(self.extent) + after) as i64)
    }
}

impl Circles {
    /// Also returns the spanner for the lines that need no fence.
    pub fn new(linear: &Spanner, memory_limit: Option<usize>) -> spanex::Result<(Spanner, Self)> {
        let (with_fence, reach, needed_margins) = linear.on_circle(LONGEST_MARGIN, memory_limit);
        let (is_bytes, is_longest) = (linear.is_bytes(), linear.selection() == Some(Selection::Longest));
        Ok((
            with_fence([0, 0])?,
            Self { is_bytes, is_longest, with_fence, reach, needed_margins, fenced: None },
        ))
    }

    /// The layout for any circle of `len` letters of one byte, if it is not worth looking for a shorter one.
    pub(super) fn layout_of_ascii(&self, len: u64) -> Option<Layout> {
        let layout = self.widest_layout(Turn::of_bytes(len));
        self.is_cheap(&layout).then_some(layout)
    }

    pub(super) fn layout(&self, sequence: &[u8]) -> Result<Layout, String> {
        let is_bytes = self.is_bytes || sequence.is_ascii();
        let turn = if is_bytes { Turn::of_bytes(sequence.len() as u64) } else { Turn::of_text(sequence) };
        let mut layout = self.widest_layout(turn);
        if !self.is_cheap(&layout) {
            let stretch = |letters| {
                let mut text = Vec::new();
                layout.turn.unroll(letters).append(sequence, &mut text);
                text
            };
            layout.margins = (self.needed_margins)(layout.turn.letter_count(), &stretch)
                .map_err(|error| explain(&error))?;
        }
        if layout.margins.iter().any(|&margin| margin > LONGEST_MARGIN) {
            return Err(format!(
                "the pattern's context may read more than {LONGEST_MARGIN} letters round this circle; \
                 shorten the repeats that stand before its first variable or after its last"
            ));
        }
        Ok(layout)
    }

    fn widest_layout(&self, turn: Turn) -> Layout {
        let [before, extent, after] = if turn.len == 0 { [0; 3] } else { (self.reach)(turn.letter_count()) };
        Layout { turn, extent, margins: [before, after] }
    }

    fn is_cheap(&self, layout: &Layout) -> bool {
        // The matrix form reads all of a fence wherever it tests it.
        let turns = if self.needs_fence(layout) == [false; 2] { CHEAP_TURNS } else { 0 };
        let cheap = LONGEST_MARGIN.min(turns * layout.turn.letter_count() + CHEAP_LETTERS);
        layout.margins() <= cheap
    }

    fn needs_fence(&self, layout: &Layout) -> [bool; 2] {
        let len = layout.turn.letter_count();
        let is_crowded = layout.margins().min(layout.extent) > UNFENCED_TURNS * len;
        // An extent that ends in the margin would be selected in place of the longest that counts.
        [is_crowded, is_crowded || self.is_longest && layout.extent > len]
    }

    /// The spanner for lines that are searched together, if they need a fence. That counts letters, so it widens
    /// their margins to match.
    pub(super) fn fence(&mut self, layouts: &mut [Layout]) -> Result<Option<Spanner>, String> {
        let mut fence = [0, 0];
        for (side, letters) in fence.iter_mut().enumerate() {
            if layouts.iter().any(|layout| self.needs_fence(layout)[side]) {
                *letters = layouts.iter().map(|layout| layout.margins[side]).fold(0, u64::max);
                layouts.iter_mut().for_each(|layout| layout.margins[side] = *letters);
            }
        }
        if fence == [0, 0] {
            return Ok(None);
        }
        if self.fenced.as_ref().is_none_or(|(last, _)| *last != fence) {
            self.fenced = Some((fence, (self.with_fence)(fence).map_err(|error| explain(&error))?));
        }
        Ok(self.fenced.as_ref().map(|(_, spanner)| spanner.clone()))
    }
}
