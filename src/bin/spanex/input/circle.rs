//! `--circular`: how a circle is unrolled into a line.
//!
//! The line has two turns for the markers, and on either side a *margin*: as much more of the circle as the
//! pattern's context and look-around can need. A mapping counts if it starts in the first turn and ends by the end
//! of the second. For `(?<=GG)(?<x>T.*A)A` on `TCAAGG`:
//!
//! ```text
//! GG TCAAGG TCAAGG T
//! ```
//!
//! Other mappings are [dropped](super::View::keeps) as they come. Where that is too late, the line gets a spanner of
//! its own, with a *fence* that keeps markers out of the margins.

use std::sync::Arc;

use spanex::{Selection, Spanner};

use crate::failure::explain;

/// The most letters in the two margins of a circle.
const MOST_MARGINS: u64 = 1 << 30;
/// Mappings that can spread over more than so many turns of margin would far outnumber those that count.
const UNFENCED_TURNS: u64 = 16;
const LONGEST_CHARACTER: usize = 4;

/// What a query needs of circles.
#[derive(Clone)]
pub struct Circles {
    linear: Spanner,
    /// See [`Spanner::on_circle`].
    reach: Arc<dyn Fn(u64) -> [u64; 3] + Send + Sync>,
    /// The last fence, and its spanner.
    fenced: Option<([u64; 2], Spanner)>,
}

impl Circles {
    /// Also returns the spanner for the lines that need no fence.
    pub fn new(linear: Spanner) -> spanex::Result<(Spanner, Self)> {
        let (spanner, reach) = linear.on_circle([0, 0])?;
        Ok((spanner, Self { linear, reach: Arc::new(reach), fenced: None }))
    }

    /// One way to unroll all the circles that have so many bytes.
    pub(super) fn unrolling(&mut self, lens: impl IntoIterator<Item = u64>) -> Result<Unrolling, String> {
        let is_bytes = self.linear.is_bytes();
        let lens = lens.into_iter().filter(|&len| len > 0).map(|len| (len, len));
        let Some((shortest, longest)) = lens.reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)))
        else {
            return Ok(Unrolling { margins: [0, 0], is_bytes, spanner: None });
        };
        let [before, extent, after] = (self.reach)(longest);
        if before.saturating_add(after) > MOST_MARGINS {
            return Err(format!(
                "the pattern's context may read more than {MOST_MARGINS} letters round this circle; \
                 shorten the repeats that stand before its first variable or after its last"
            ));
        }
        let is_longest = self.linear.selection() == Some(Selection::Longest);
        let fence = if extent.min(before + after) > UNFENCED_TURNS * shortest {
            [before, after]
        } else if is_longest && extent > shortest / LONGEST_CHARACTER as u64 {
            // An extent that ends in the margin would be selected in place of the longest that counts.
            [0, after]
        } else {
            [0, 0]
        };
        let spanner = (fence != [0, 0]).then(|| self.with_fence(fence)).transpose();
        Ok(Unrolling {
            margins: [before, after],
            is_bytes,
            spanner: spanner.map_err(|error| explain(&error))?,
        })
    }

    fn with_fence(&mut self, fence: [u64; 2]) -> spanex::Result<Spanner> {
        let spanner = match self.fenced.take() {
            Some((last, spanner)) if last == fence => spanner,
            _ => self.linear.on_circle(fence)?.0,
        };
        self.fenced = Some((fence, spanner.clone()));
        Ok(spanner)
    }
}

pub(super) struct Unrolling {
    /// In letters. A fence counts them, so a line must have just so many.
    margins: [u64; 2],
    is_bytes: bool,
    /// `None` if there is no fence.
    pub spanner: Option<Spanner>,
}

impl Unrolling {
    pub fn margins(&self) -> u64 {
        self.margins[0] + self.margins[1]
    }

    pub fn of_ascii(&self, len: u64) -> Unrolled {
        Unrolled::new(len, 0, self.margins)
    }

    pub fn of(&self, sequence: &[u8]) -> Unrolled {
        let len = sequence.len();
        if self.is_bytes || sequence.is_ascii() {
            return self.of_ascii(len as u64);
        }
        // Stray bytes at the two ends may together be a character. The turns then start where that does.
        let crosses_origin = |&early: &usize| {
            let bytes: Vec<_> =
                sequence[len - early..].iter().chain(sequence).take(LONGEST_CHARACTER).copied().collect();
            letter_lens(&bytes).next().is_some_and(|first| usize::from(first) > early)
        };
        let early = (1..len.min(LONGEST_CHARACTER)).find(crosses_origin).unwrap_or(0);
        let lens: Vec<_> =
            letter_lens(&[&sequence[len - early..], &sequence[..len - early]].concat()).collect();
        let bytes = |letters: u64, lens_outward: &mut dyn Iterator<Item = &u8>| {
            let (turns, rest) = (letters / lens.len() as u64, letters % lens.len() as u64);
            turns * len as u64 + lens_outward.take(rest as usize).map(|&len| u64::from(len)).sum::<u64>()
        };
        let margins =
            [bytes(self.margins[0], &mut lens.iter().rev()), bytes(self.margins[1], &mut lens.iter())];
        Unrolled::new(len as u64, early as u64, margins)
    }
}

/// The bytes of each letter. One that is in no character is a letter by itself.
fn letter_lens(text: &[u8]) -> impl Iterator<Item = u8> {
    text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().map(|letter| letter.len_utf8() as u8).chain(chunk.invalid().iter().map(|_| 1))
    })
}

/// The line of one circle, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Unrolled {
    /// The offset in the sequence of the line's start.
    pub first: u64,
    /// The offset in the line of the turn that mappings start in.
    pub origin: u64,
    pub len: u64,
}

impl Unrolled {
    /// The two turns start `early` bytes before the origin.
    fn new(turn_len: u64, early: u64, [before, after]: [u64; 2]) -> Self {
        if turn_len == 0 {
            return Self { first: 0, origin: 0, len: 0 };
        }
        let origin = before + early;
        Self { first: origin.next_multiple_of(turn_len) - origin, origin, len: before + 2 * turn_len + after }
    }

    /// Appends the line of the circle that has this `turn`.
    pub fn append(self, turn: &[u8], text: &mut Vec<u8>) {
        let (end, mut rest) = (text.len() + self.len as usize, &turn[self.first as usize..]);
        while text.len() < end {
            text.extend_from_slice(&rest[..rest.len().min(end - text.len())]);
            rest = turn;
        }
    }
}
