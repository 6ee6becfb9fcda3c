//! Finds *breaks*: the positions at which the body of a repeat fails.

use std::ops::Range;

use super::Reader;
use crate::plan::net::ConditionId;
use crate::util::bits::{comb, low_bits};
use crate::vector::WORD;

const READ_AHEAD: usize = 64;

impl Reader<'_> {
    /// The first of every `stride`-th position of `range` at which `body` fails, or else one at or past
    /// its end. `holding` are such positions at which it is known to hold, and is updated.
    #[inline(always)]
    pub(in crate::scan) fn next_break(
        &mut self,
        body: ConditionId,
        stride: usize,
        range: Range<usize>,
        holding: &mut Range<usize>,
    ) -> usize {
        let (comb, span) = comb(stride);
        let mut position = range.start;
        loop {
            if holding.contains(&position) {
                position = holding.end;
            }
            if position >= range.end {
                break;
            }
            self.unpaid += 1;
            let fails = !self.word(body, position) & comb;
            if fails != 0 {
                position += fails.trailing_zeros() as usize;
                break;
            }
            position += span;
            // A column is passed a whole word at a time, and a little further than asked, for the next run.
            if let Some(column) = self.column(body).filter(|_| stride == 1 && position < range.end) {
                let words =
                    column.iter().skip(position / WORD).take((range.end - position) / WORD + READ_AHEAD);
                let whole = words.take_while(|&&word| word == u64::MAX).count();
                (position, self.unpaid) =
                    (position.max((position / WORD + whole) * WORD), self.unpaid + whole);
            }
        }
        absorb(holding, range.start..position);
        position
    }

    /// The same backward from the end of `range`: the position after the last break, or else the first
    /// of every `stride`-th position before the end that is in `range`, or one before that.
    #[inline(always)]
    pub(in crate::scan) fn previous_break(
        &mut self,
        body: ConditionId,
        stride: usize,
        range: Range<usize>,
        holding: &mut Range<usize>,
    ) -> usize {
        let (comb, span) = comb(stride);
        let mut position = range.end;
        loop {
            if holding.start < position && position <= holding.end {
                position = holding.start;
            }
            if position < range.start + stride {
                break;
            }
            let step = if position >= span { span } else { position - position % stride };
            self.unpaid += 1;
            let fails = !self.word(body, position - step) & comb & low_bits(step);
            position -= step;
            if let Some(last) = fails.checked_ilog2() {
                position += last as usize + stride;
                break;
            }
        }
        absorb(holding, position..range.end);
        position
    }
}

/// Makes `known` the union of the two ranges if they meet, and else `new`.
#[inline(always)]
pub(in crate::scan) fn absorb(known: &mut Range<usize>, new: Range<usize>) {
    let meets = new.start <= known.end && known.start <= new.end;
    *known = if meets { known.start.min(new.start)..known.end.max(new.end) } else { new };
}
