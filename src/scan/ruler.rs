//! Measures, for one run at a time, where it can leave a repeat or could have entered it.
//!
//! The answer is every `stride`-th position of a range. Positions that are a multiple of the stride
//! apart are in the same *frame*, as the codons of a gene are. A ruler remembers for each frame how far
//! the body is known to hold, so asking about ascending or descending positions reads the text once.

use std::ops::Range;

use super::columns::{Reader, absorb, comb, low_bits};
use crate::plan::net::{ConditionId, letters};
use crate::syntax::Repeat;
use crate::util::{Meter, Metered};
use crate::vector::WORD;

#[derive(Clone, Debug, Default)]
struct Frame {
    /// The body holds at these positions.
    holding: Range<usize>,
    /// These positions have been [marked](Ruler::mark).
    marked: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Ruler {
    body: ConditionId,
    stride: usize,
    min: usize,
    max: usize,
    /// For a repeat with ticks, where the reader has their ranks.
    ticks: Option<usize>,
    /// The words in which the last tick for `min` and the last for `max` were found.
    hints: [usize; 2],
    frames: Vec<Frame>,
}

impl Ruler {
    /// Must come before the first use for each repeat, and in each segment.
    pub fn prepare(
        &mut self,
        reader: &mut Reader,
        repeat: Repeat<ConditionId>,
        ticks: Option<ConditionId>,
        meter: &mut Meter,
    ) -> Metered {
        (self.body, self.stride, self.hints) = (repeat.body, repeat.stride as usize, [0; 2]);
        (self.min, self.max) = (letters(repeat.min), letters(repeat.max.unwrap_or(u64::MAX)));
        self.ticks = ticks.map(|ticks| reader.make_ranks(ticks, meter)).transpose()?;
        let frame_count = self.frame_count(reader.text.len);
        meter.refill(&mut self.frames, frame_count, Frame::default())?;
        meter.spend(self.frames.len())
    }

    /// The number of frames that the positions up to `len` lie in.
    pub fn frame_count(&self, len: usize) -> usize {
        self.stride.min(len + 1)
    }

    #[inline(always)]
    pub fn frame(&self, position: usize) -> usize {
        match (u32::try_from(position), self.stride) {
            (_, 1) => 0,
            // A division of 32 bits is the faster one.
            (Ok(position), stride) => (position % stride as u32) as usize,
            (_, stride) => position % stride,
        }
    }

    /// Where a run that enters at `entry` can leave. The range starts in the entry's frame.
    #[inline(always)]
    pub fn exits(&mut self, reader: &mut Reader, entry: usize, meter: &mut Meter) -> Metered<Range<usize>> {
        let len = reader.text.len;
        let (first, last) = match self.ticks {
            None => (entry + self.min, entry + self.max),
            Some(ranks) => {
                let before = rank(reader, ranks, entry);
                let mut tick =
                    |count: usize, hint: usize| select(reader, ranks, before + count, &mut self.hints[hint]);
                (self.min.checked_sub(1).map_or(entry, |count| tick(count, 0) + 1), tick(self.max, 1))
            }
        };
        let frame = self.frame(entry);
        let end =
            reader.next_break(self.body, self.stride, entry..last.min(len), &mut self.frames[frame].holding);
        reader.pay(self.body, meter)?;
        Ok(first..end.min(last).min(len) + 1)
    }

    /// Where a run that leaves at `exit` could have entered. The range starts in the exit's frame.
    #[inline(always)]
    pub fn entries(&mut self, reader: &mut Reader, exit: usize, meter: &mut Meter) -> Metered<Range<usize>> {
        let frame = self.frame(exit);
        let (first, end) = match self.ticks {
            None => (exit.checked_sub(self.max).unwrap_or(frame), (exit + 1).saturating_sub(self.min)),
            Some(ranks) => {
                let before = rank(reader, ranks, exit);
                let mut after_tick = |count: usize, hint: usize| {
                    before
                        .checked_sub(count)
                        .map_or(0, |tick| select(reader, ranks, tick, &mut self.hints[hint]) + 1)
                };
                (after_tick(self.max + 1, 1), if self.min == 0 { exit + 1 } else { after_tick(self.min, 0) })
            }
        };
        let start =
            reader.previous_break(self.body, self.stride, first..exit, &mut self.frames[frame].holding);
        reader.pay(self.body, meter)?;
        Ok(start.max(first)..end)
    }

    /// Gives `add` the index and bits of each word of `range`'s positions, less those that the last
    /// calls gave it. So ranges that overlap cost no more than their union.
    #[inline(always)]
    pub(super) fn mark(
        &mut self,
        range: Range<usize>,
        mut add: impl FnMut(usize, u64) -> Metered,
    ) -> Metered {
        if range.is_empty() {
            return Ok(());
        }
        let (frame, comb) = (self.frame(range.start), comb(self.stride).0);
        let marked = &mut self.frames[frame].marked;
        let (mut position, mut skipped) = (range.start, marked.clone());
        while position < range.end {
            let mut end = range.end;
            if skipped.contains(&position) {
                position = std::mem::take(&mut skipped).end;
                continue;
            } else if position < skipped.start {
                end = end.min(skipped.start);
            }
            let bits = (comb & low_bits(end - position)) << (position % WORD);
            add(position / WORD, bits)?;
            position += bits.count_ones() as usize * self.stride;
        }
        absorb(marked, range.start..position);
        Ok(())
    }
}

/// The number of ticks before `position`.
#[inline(always)]
fn rank(reader: &Reader, ranks: usize, position: usize) -> usize {
    let (word, before) = reader.ranks(ranks)[position / WORD];
    before + (word & low_bits(position % WORD)).count_ones() as usize
}

/// The position of the tick that has `rank` ticks before it, or the end of the text if there is none.
#[inline(always)]
fn select(reader: &Reader, ranks: usize, rank: usize, hint: &mut usize) -> usize {
    let ranks = reader.ranks(ranks);
    if rank >= ranks[ranks.len() - 1].1 {
        return reader.text.len;
    }
    while ranks[*hint].1 > rank {
        *hint -= 1;
    }
    while ranks[*hint + 1].1 <= rank {
        *hint += 1;
    }
    let (word, before) = ranks[*hint];
    WORD * *hint + reader.text.kernels.select(word, rank - before)
}
