//! The union of the lists of a range of exits, as that range slides towards the start of the text.
//!
//! The exits that one entry of a repeat reaches are its *window*, and earlier entries have earlier
//! windows. Uniting each window anew would cost its width, which can be the whole document.

use std::ops::Range;

use super::List;
use super::masks::{Masks, WORD, indexes};
use super::union::{Unions, join};
use crate::util::{Meter, Metered};

/// Holes between the lists of exits are closed only if the mask takes at most this many words for each exit.
const WORDS_PER_EXIT: usize = 16;

/// A queue made of two stacks. It costs two unions for each exit and one for each entry, however wide the window is.
///
/// Exits come in at the near end and are added to one running union. They leave at the far end, where each holds the
/// union of its own list and the nearer ones of that stack, so dropping one needs no new union. With the far exits a,
/// b, c it holds a, a∪b, a∪b∪c. When that stack is used up, the whole window becomes the new one.
#[derive(Clone, Debug)]
pub(super) struct Window {
    /// The exits in the near stack. The far stack has the window's later exits.
    near: Range<usize>,
    near_union: List,
}

impl Window {
    pub const NEW: Self = Self { near: usize::MAX..usize::MAX, near_union: List::EMPTY };

    /// The union of the lists of `exits`. Neither end of the range may move forward from one call to the next.
    /// `far_unions` has room for a list for each exit.
    #[inline(always)]
    pub fn union(
        &mut self,
        exits: Range<usize>,
        list_of: impl Fn(usize) -> List,
        far_unions: &mut [List],
        unions: &mut Unions,
        meter: &mut Meter,
    ) -> Metered<List> {
        if exits.len() == 1 {
            return Ok(list_of(exits.start));
        }
        if exits.end <= self.near.end {
            let mut all = List::EMPTY;
            for exit in exits.clone() {
                all = unions.union(all, list_of(exit), meter)?;
                far_unions[exit] = all;
                meter.spend(1)?;
            }
            *self = Self { near: exits.start..exits.start, near_union: List::EMPTY };
            return Ok(all);
        }
        for exit in (exits.start..self.near.start).rev() {
            self.near_union = unions.union(self.near_union, list_of(exit), meter)?;
            meter.spend(1)?;
        }
        self.near.start = exits.start;
        unions.union(self.near_union, far_unions[exits.end - 1], meter)
    }
}

/// Whether `next` *goes on from* `list`: both are ranges of one lane or mask, and `next` starts and ends no earlier.
#[inline(always)]
fn goes_on(list: List, next: List) -> bool {
    list.lane == next.lane && list.start <= next.start && list.end <= next.end && !list.has_pieces()
}

/// Sets `rows` to the index at which the *row* of each exit starts. A row is a sequence of exits whose lists each go on
/// from the one before with no hole, such as `0..2`, `1..4`, `4..5`. The union of a window within a row is the range
/// from its first list to its last, so no [`Window`] is needed. Where it is cheap, holes are closed by moving the lists
/// to a mask that lacks the nodes in the holes.
pub fn find_rows(lists: &mut [List], rows: &mut Vec<u32>, masks: &mut Masks, meter: &mut Meter) -> Metered {
    rows.clear();
    meter.reserve(rows, lists.len())?;
    let mut rest = lists;
    while !rest.is_empty() {
        let (mut len, mut has_holes) = (1, false);
        while let Some(&next) = rest.get(len).filter(|&&next| goes_on(rest[len - 1], next)) {
            (has_holes, len) = (has_holes | (rest[len - 1].end < next.start), len + 1);
            meter.spend(1)?;
        }
        let lists;
        (lists, rest) = rest.split_at_mut(len);
        if has_holes && len > 2 && indexes(lists[0].start..lists[len - 1].end).len() <= WORDS_PER_EXIT * len {
            close_holes(lists, masks, meter)?;
        }
        let mut row = rows.len() as u32;
        meter.in_parts(len, |part| {
            for index in part {
                let touches = index > 0 && join(lists[index - 1], lists[index]).is_some();
                row = if touches { row } else { rows.len() as u32 };
                rows.push(row);
            }
        })?;
    }
    Ok(())
}

/// Gives `lists`, of which each goes on from the one before, a mask of just their members, and makes them touch.
fn close_holes(lists: &mut [List], masks: &mut Masks, meter: &mut Meter) -> Metered {
    let (span, mut rest) = (lists[0].start..lists[lists.len() - 1].end, &*lists);
    let word = |masks: &Masks, index: u32| {
        let mut word = 0;
        while let Some(&list) = rest.first().filter(|list| list.start < WORD * (index + 1)) {
            word |= masks.members(list, index);
            if list.end > WORD * (index + 1) {
                break;
            }
            // Exits with equal lists can be as many as the letters, so a long row of them is passed at once.
            let is_long = rest.get(WORD as usize) == Some(&list);
            rest = &rest[if is_long { rest.partition_point(|&other| other == list) } else { 1 }..];
        }
        word
    };
    let lane = masks.add(masks.lane_of(lists[0]), span.clone(), word, meter)?.lane;
    meter.in_parts(lists.len(), |part| {
        for index in part {
            let next_start = lists.get(index + 1).map_or(span.end, |next| next.start);
            lists[index] = List { lane, start: lists[index].start, end: lists[index].end.max(next_start) };
        }
    })
}
