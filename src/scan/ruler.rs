//! Measures, for one run at a time, where it can leave a repeat or could have entered it.
//!
//! The answer is every `stride`-th position of a range. Positions that are a multiple of the stride apart share a
//! *frame*, as the codons of a gene do. A ruler remembers for each frame how far the body is known to hold, so asking
//! about ascending or descending positions reads the text once.

use std::ops::Range;

use super::positions::View;
use super::positions::accumulator::Accumulator;
use super::reader::{Reader, absorb};
use crate::plan::net::{ConditionId, Ticks, letters};
use crate::syntax::Repeat;
use crate::util::bits::{comb, low_bits, ones, ones_descending};
use crate::util::{Meter, Metered, PART, inlined};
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
    ticks: Option<Ticks>,
    /// The first finds the tick at `min`, or the first mismatch too many. The second finds the tick after `max`.
    tallies: [Tally; 2],
    frames: Vec<Frame>,
}

impl Ruler {
    /// Must come before the first use for each repeat, and in each segment.
    pub fn prepare(
        &mut self,
        reader: &mut Reader,
        repeat: Repeat<ConditionId>,
        ticks: Option<Ticks>,
        meter: &mut Meter,
    ) -> Metered {
        (self.body, self.stride) = (repeat.body, repeat.stride as usize);
        (self.min, self.max) = (letters(repeat.min), letters(repeat.max.unwrap_or(u64::MAX)));
        (self.ticks, self.tallies) = (ticks, Default::default());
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
            Some(Ticks::AtMost(ticks, most)) => {
                let one_too_many = self.tallies[0].find(reader, ticks, entry, most as isize, meter)?;
                (entry + self.min, one_too_many.unwrap_or(len).min(entry + self.max))
            }
            Some(Ticks::Counted(ticks)) => {
                let [fewest, most] = &mut self.tallies;
                let first = match self.min as isize {
                    0 => entry,
                    min => fewest.find(reader, ticks, entry, min - 1, meter)?.unwrap_or(len) + 1,
                };
                (first, most.find(reader, ticks, entry, self.max as isize, meter)?.unwrap_or(len))
            }
        };
        let frame = self.frame(entry);
        let holding = &mut self.frames[frame].holding;
        if holding.start <= entry && last.min(len) <= holding.end {
            return Ok(first..last.min(len) + 1);
        }
        // A long way is read a part at a time, so that the meter hears of it.
        let (last, mut end, mut limit) = (last.min(len), entry, entry);
        while end >= limit && limit < last {
            limit = last.min(end.saturating_add(PART * WORD.max(self.stride)));
            end = reader.next_break(self.body, self.stride, end..limit, holding);
            reader.pay(self.body, meter)?;
        }
        Ok(first..end.min(last) + 1)
    }

    /// Where a run that leaves at `exit` could have entered. The range starts in the exit's frame.
    #[inline(always)]
    pub fn entries(&mut self, reader: &mut Reader, exit: usize, meter: &mut Meter) -> Metered<Range<usize>> {
        let frame = self.frame(exit);
        let (first, end) = match self.ticks {
            None => (exit.checked_sub(self.max).unwrap_or(frame), (exit + 1).saturating_sub(self.min)),
            Some(Ticks::AtMost(ticks, most)) => {
                let one_too_many = self.tallies[0].find(reader, ticks, exit, -1 - most as isize, meter)?;
                let first = one_too_many.map_or(0, |tick| tick + 1).max(exit.saturating_sub(self.max));
                (first, (exit + 1).saturating_sub(self.min))
            }
            Some(Ticks::Counted(ticks)) => {
                let [fewest, most] = &mut self.tallies;
                let after = |tick: Option<usize>| tick.map_or(0, |tick| tick + 1);
                let end = match self.min as isize {
                    0 => exit + 1,
                    min => after(fewest.find(reader, ticks, exit, -min, meter)?),
                };
                (after(most.find(reader, ticks, exit, -1 - self.max as isize, meter)?), end)
            }
        };
        let (holding, mut start, mut limit) = (&mut self.frames[frame].holding, exit, exit);
        while start < limit + self.stride && limit > first {
            limit = first.max(start.saturating_sub(PART * WORD.max(self.stride)));
            start = reader.previous_break(self.body, self.stride, limit..start, holding);
            reader.pay(self.body, meter)?;
        }
        Ok(start.max(first)..end)
    }

    /// Adds to `ends` where the runs of `set` can leave, or with `BACKWARD`, could have entered.
    #[inline(always)]
    pub(super) fn cross<const BACKWARD: bool>(
        &mut self,
        reader: &mut Reader,
        set: View,
        ends: &mut Accumulator,
        meter: &mut Meter,
    ) -> Metered {
        let mut words = set.words().filter(|&(_, word)| word != 0);
        while let Some((index, mut word)) = if BACKWARD { words.next_back() } else { words.next() } {
            // The runs that cannot take one turn stay where they are, and are not measured one by one.
            let base = set.base(index);
            let turn = base.checked_sub(if BACKWARD { self.stride } else { 0 });
            if let Some(turn) = turn.filter(|_| self.min == 0 && word.count_ones() > 2) {
                let staying = u128::from(word & !reader.word(self.body, turn));
                word ^= staying as u64;
                let staying = staying << (base % WORD);
                ends.add(base / WORD, staying as u64);
                ends.add(base / WORD + 1, (staying >> WORD) as u64);
            }
            // Runs whose body fails within `min` letters are dropped, as the tick that they need may lie far away.
            if !BACKWARD && self.ticks.is_some() && self.min > 1 {
                word &= reader.stretch_word(self.body, self.min, base);
            }
            inlined!(self.cross_word::<BACKWARD>(reader, (base, word), meter, |index, bits, _| {
                ends.add(index, bits);
                Ok(())
            }))?;
        }
        Ok(())
    }

    /// [Marks](Self::mark) the exits of the runs in `word`, or with `BACKWARD` their entries. Bit 0 is at `base`.
    #[inline(always)]
    pub(super) fn cross_word<const BACKWARD: bool>(
        &mut self,
        reader: &mut Reader,
        (base, word): (usize, u64),
        meter: &mut Meter,
        mut add: impl FnMut(usize, u64, &mut Meter) -> Metered,
    ) -> Metered {
        let (mut ascending, mut descending) = (ones(word), ones_descending(word));
        while let Some(bit) = if BACKWARD { descending.next() } else { ascending.next() } {
            let run = base + bit;
            let ends =
                if BACKWARD { self.entries(reader, run, meter) } else { self.exits(reader, run, meter) };
            inlined!(self.mark(ends?, |index, bits| add(index, bits, meter).and_then(|()| meter.spend(1))))?;
        }
        meter.spend(1 + 3 * word.count_ones() as usize)
    }

    /// Gives `add` every `stride`-th position of `range`, as the index and bits of each word. It skips the positions
    /// that the frame has as `marked`, so ranges that overlap cost no more than their union.
    #[inline(always)]
    fn mark(&mut self, range: Range<usize>, mut add: impl FnMut(usize, u64) -> Metered) -> Metered {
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

/// Counts ticks from a position. It keeps the count between that position and the tick that it last found,
/// so a nearby position costs only the text that the two ends move over.
#[derive(Debug, Default)]
struct Tally {
    near: usize,
    far: usize,
    /// The ticks from `near` to `far`. It is negative if `far` comes first.
    count: isize,
}

impl Tally {
    /// The position of the tick with this `number`. The first at or after `position` is 0, and the last before it -1.
    #[inline(always)]
    fn find(
        &mut self,
        reader: &mut Reader,
        ticks: ConditionId,
        position: usize,
        number: isize,
        meter: &mut Meter,
    ) -> Metered<Option<usize>> {
        let (len, kernels, mut words) = (reader.text.len, reader.text.kernels, 0);
        if self.near.abs_diff(position) >= self.near.abs_diff(self.far) {
            *self = Self { near: position, far: position, count: 0 };
        }
        let passed = self.near.min(position)..self.near.max(position);
        for start in passed.clone().step_by(WORD) {
            let count = (reader.word(ticks, start) & low_bits(passed.end - start)).count_ones() as isize;
            self.count += if position < self.near { count } else { -count };
            words += 1;
            meter.spend(1)?;
        }
        self.near = position;
        while self.count > number && self.far > 0 {
            let letters = self.far.min(WORD);
            self.far -= letters;
            self.count -= (reader.word(ticks, self.far) & low_bits(letters)).count_ones() as isize;
            words += 1;
            meter.spend(1)?;
        }
        let mut found = None;
        while self.count <= number && self.far < len && found.is_none() {
            let word = reader.word(ticks, self.far);
            match (number - self.count) as usize {
                rank if rank < word.count_ones() as usize => {
                    found = Some(self.far + kernels.select(word, rank))
                }
                _ => (self.far, self.count) = (self.far + WORD, self.count + word.count_ones() as isize),
            }
            words += 1;
            meter.spend(1)?;
        }
        if reader.column(ticks).is_none() {
            reader.ask(ticks, words, meter)?;
        }
        Ok(found)
    }
}
