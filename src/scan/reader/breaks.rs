//! Finds *breaks*: the positions at which the body of a repeat fails.

use std::ops::Range;

use super::Reader;
use crate::plan::net::ConditionId;
use crate::util::PART;
use crate::util::bits::{comb, low_bits};
use crate::vector::WORD;

/// The words of a column that are read beyond what is asked.
const READ_AHEAD: usize = 64;

impl Reader<'_> {
    /// The first break among the positions `range.start`, `range.start + stride` and so on. If `range` has none, the
    /// result lies at or past its end. The body is known to hold at `holding`, which grows by what is read.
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
                let most = PART.min((range.end - position) / WORD + READ_AHEAD);
                let words = column.iter().skip(position / WORD).take(most);
                let whole = words.take_while(|&&word| word == u64::MAX).count();
                (position, self.unpaid) =
                    (position.max((position / WORD + whole) * WORD), self.unpaid + whole);
            }
        }
        absorb(holding, range.start..position);
        position
    }

    /// Goes back from the end of `range`, `stride` letters at a time, while `body` holds where it lands. Returns the
    /// last position that it gets to, which is one stride *after* the break, or up to a word before `range` if there is
    /// no break. With the body `a`, from the end of `xaa` it gets to 1.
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
            let back = if position >= span { span } else { position - position % stride };
            self.unpaid += 1;
            let fails = !self.word(body, position - back) & comb & low_bits(back);
            position -= back;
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
