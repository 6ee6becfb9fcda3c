//! Evaluates conditions on the text of one segment.
//!
//! A condition is evaluated for one word at a time while few words are asked about. Once many have been,
//! it gets a *column*: a bitmap of the whole segment, made by vector instructions. So a rare branch of a
//! pattern costs next to nothing, and a common one little, with no estimate needed of which is which.

mod breaks;
mod columns;

use std::ops::Range;

pub(super) use self::breaks::absorb;
use super::positions::Positions;
use super::text::Text;
use crate::automaton::machine::look;
use crate::plan::Plan;
use crate::plan::costs::is_worth_a_column;
use crate::plan::net::{Condition, ConditionId, Conditions, Part};
use crate::syntax::Assertion;
use crate::util::bits::{doublings, low_bits, read_bits};
use crate::util::{FastPath, Meter, Metered, Switches, inlined};
use crate::vector::WORD;

/// The bytes that a segment's columns may take, beyond half its length.
const COLUMN_BYTES: usize = 4 << 20;

/// What is known of one condition in the present segment.
#[derive(Clone, Debug, Default)]
struct Knowledge {
    /// Where its column lies, if it has one.
    column: Range<usize>,
    /// How many words it has been asked about.
    asked: usize,
    /// That number in the document's last segment, which is likely to be much like this one.
    asked_before: usize,
    /// What `asked` was when a column was last tried, which fails if there is no room.
    tried: usize,
    /// A range in which it holds everywhere. That spares a long stretch from being read again and again.
    holding: Range<usize>,
    /// The number of the segment that the other fields describe. In any other segment they are stale.
    segment: u64,
}

#[derive(Debug, Default)]
pub(super) struct ColumnScratch {
    known: Vec<Knowledge>,
    segment: u64,
    /// The columns, end to end, and spare room after `used`.
    words: Vec<u64>,
    used: usize,
    /// Sets to work in. While an `All` condition gets its column, the last holds the positions at which it holds.
    spare: Vec<Positions>,
}

impl ColumnScratch {
    /// Skips a segment's number, so that a document takes over nothing from the last one.
    pub fn begin_document(&mut self) {
        self.segment += 1;
    }
}

pub(crate) struct Reader<'a> {
    pub text: Text<'a>,
    conditions: &'a Conditions,
    plan: &'a Plan,
    pub switches: Switches,
    scratch: &'a mut ColumnScratch,
    /// How many words were read one at a time, and have not been reported to the meter.
    unpaid: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        text: Text<'a>,
        conditions: &'a Conditions,
        plan: &'a Plan,
        switches: Switches,
        scratch: &'a mut ColumnScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        meter.lengthen(&mut scratch.known, conditions.all().len(), Knowledge::default())?;
        (scratch.segment, scratch.used) = (scratch.segment + 1, 0);
        Ok(Self { text, conditions, plan, switches, scratch, unpaid: 0 })
    }

    #[inline(always)]
    fn known(&mut self, id: ConditionId) -> &mut Knowledge {
        let known = &mut self.scratch.known[id as usize];
        if known.segment != self.scratch.segment {
            let asked_before = if known.segment + 1 == self.scratch.segment { known.asked } else { 0 };
            *known = Knowledge { segment: self.scratch.segment, asked_before, ..Knowledge::default() };
        }
        known
    }

    /// A column has a word beyond the last position's, so that it can be read at any offset.
    #[inline(always)]
    pub(super) fn column(&self, id: ConditionId) -> Option<&[u64]> {
        let known = &self.scratch.known[id as usize];
        (known.segment == self.scratch.segment && known.column.end > 0)
            .then(|| &self.scratch.words[known.column.clone()])
    }

    /// Says that a condition is about to be evaluated for this many `words`, which may give it a column.
    #[inline]
    pub(super) fn ask(&mut self, id: ConditionId, words: usize, meter: &mut Meter) -> Metered {
        meter.spend(1 + std::mem::take(&mut self.unpaid))?;

        let (all, is_letter, switches) =
            (self.text.words(), self.conditions.test(id).is_some(), self.switches);
        let known = self.known(id);
        known.asked += words;
        let pays = is_worth_a_column((known.asked - known.tried).max(known.asked_before), all, is_letter);
        if known.column.end == 0 && switches.take(FastPath::Columns, pays) {
            (known.tried, known.asked_before) = (known.asked, 0);
            self.make_column(id, (COLUMN_BYTES + self.text.len / 2).min(meter.limit() / 8), meter)?;
        }
        Ok(())
    }

    /// Makes the columns without which a look-around could take exponential time.
    pub(super) fn make_shared_columns(&mut self, meter: &mut Meter) -> Metered {
        self.conditions.shared.iter().try_for_each(|&id| self.make_column(id, usize::MAX, meter))
    }

    /// Tells the meter of the words that were read for `id` one at a time, once there are enough of them.
    #[inline(always)]
    pub(super) fn pay(&mut self, id: ConditionId, meter: &mut Meter) -> Metered {
        if self.unpaid < 32 {
            return Ok(());
        }
        self.ask(id, self.unpaid, meter)
    }

    /// Keeps the positions of `set` at which `part` holds.
    pub(super) fn filter(&mut self, set: &mut Positions, part: Part, meter: &mut Meter) -> Metered {
        let Part { offset, condition: id } = part;
        match self.conditions.get(id) {
            Condition::Always => return Ok(()),
            Condition::All(_) => return self.filter_all(set, self.plan.parts(id), offset, meter),
            _ => self.ask(id, set.len(), meter)?,
        }
        let (from, kernels) = (set.origin + offset, self.text.kernels);
        if let Some(column) = self.column(id) {
            return inlined!(kernels.widest(|| {
                set.retain_in(column, offset, meter)?;
                set.settle(kernels, meter)
            }));
        }
        inlined!(kernels.widened(|| {
            if let Some(test) = self.conditions.test(id) {
                let text = self.text;
                inlined!(set.retain(meter, |index| text.letter_word(test, WORD * index + from)))?;
            } else {
                inlined!(set.retain(meter, |index| self.compute(id, WORD * index + from)))?;
            }
            set.settle(kernels, meter)
        }))
    }

    /// Keeps the positions of `set` at which all of `parts` hold, `offset` letters further on.
    pub(super) fn filter_all(
        &mut self,
        set: &mut Positions,
        parts: &[Part],
        offset: usize,
        meter: &mut Meter,
    ) -> Metered {
        for part in parts {
            if set.len() > 0 {
                self.filter(set, Part { offset: offset + part.offset, ..*part }, meter)?;
            }
        }
        Ok(())
    }

    /// A bit for each of the 64 positions from `position` on at which the condition holds.
    #[inline(always)]
    pub(super) fn word(&mut self, id: ConditionId, position: usize) -> u64 {
        match (self.column(id), self.conditions.test(id)) {
            (Some(column), _) => read_bits(column, position),
            (None, Some(test)) => self.text.letter_word(test, position),
            (None, None) => self.compute_apart(id, position),
        }
    }

    #[inline(never)]
    fn compute_apart(&mut self, id: ConditionId, position: usize) -> u64 {
        inlined!(self.text.kernels.widened(|| self.compute(id, position)))
    }

    #[inline(always)]
    fn compute(&mut self, id: ConditionId, position: usize) -> u64 {
        let conditions = self.conditions;
        match *conditions.get(id) {
            Condition::Always => u64::MAX,
            Condition::Letter(test) => self.text.letter_word(&conditions.tests[test as usize], position),
            Condition::Assertion(assertion) => self.assertion_word(assertion, position),
            Condition::All(_) => {
                let mut all = u64::MAX;
                for part in self.plan.parts(id) {
                    all &= self.word(part.condition, position + part.offset);
                    if all == 0 {
                        break;
                    }
                }
                all
            }
            Condition::Any(ref branches) => {
                let mut any = 0;
                for &branch in branches {
                    any |= self.word(branch, position);
                }
                any
            }
            Condition::Stretch { body, len } => self.stretch_word(body, len, position),
            Condition::Earlier { body, len } => match position.checked_sub(len) {
                Some(earlier) => self.word(body, earlier),
                None => self.word(body, 0).unbounded_shl((len - position).min(WORD) as u32),
            },
            Condition::LookAround { body, is_negated, ahead } => {
                let holds = self.word(body, position) ^ if is_negated { u64::MAX } else { 0 };
                holds & low_bits(self.text.known_end(ahead).saturating_sub(position))
            }
        }
    }

    #[inline(always)]
    fn assertion_word(&mut self, assertion: Assertion, position: usize) -> u64 {
        // At the end of a segment an assertion waits for the next letter.
        let known =
            if self.text.is_last() { u64::MAX } else { low_bits(self.text.len.saturating_sub(position)) };
        let holds = look::holds(
            assertion.0,
            #[inline(always)]
            |flag, is_behind| match (flag, is_behind) {
                (look::EDGE, true) => u64::from(position == 0 && self.text.is_first()),
                (look::EDGE, false) => {
                    let distance = self.text.len.wrapping_sub(position);
                    if distance < WORD && self.text.is_last() { 1 << distance } else { 0 }
                }
                (_, true) if position == 0 => self.word(self.conditions.side(flag, true), 0) << 1,
                _ => self.word(self.conditions.side(flag, is_behind), position - usize::from(is_behind)),
            },
        );
        holds & known
    }

    /// As [`word`](Self::word), but whatever lies past the end of the segment is taken to hold.
    pub(super) fn hopeful_word(&mut self, id: ConditionId, position: usize) -> u64 {
        let (conditions, end) = (self.conditions, self.text.len);
        let from = |first: usize| !low_bits(first.saturating_sub(position));
        self.unpaid += 1;
        match *conditions.get(id) {
            Condition::All(ref parts) => {
                let inside = parts.iter().filter(|part| position + part.offset < end);
                let mut words = inside.map(|part| self.hopeful_word(part.condition, position + part.offset));
                words.try_fold(u64::MAX, |all, word| Some(all & word).filter(|&all| all != 0)).unwrap_or(0)
            }
            Condition::Any(ref branches) => {
                branches.iter().fold(0, |any, &branch| any | self.hopeful_word(branch, position))
            }
            Condition::Stretch { body, len }
                if conditions.ahead > 0 || end > 0 && self.hopeful_word(body, end - 1) & 1 == 1 =>
            {
                // The body may be waiting for later text from here on.
                let edge = end.saturating_sub(1 + conditions.ahead);
                let mut holding = std::mem::take(&mut self.known(body).holding);
                let first = self.previous_break(body, 1, edge.saturating_sub(len)..edge, &mut holding);
                self.known(body).holding = holding;
                self.word(id, position) | from(first)
            }
            Condition::LookAround { ahead, .. } => {
                self.word(id, position) | from(self.text.known_end(ahead).min(end))
            }
            _ => self.word(id, position) | from(end),
        }
    }

    /// A bit for each of the 64 positions from `position` on from which `body` holds `len` times in a row.
    #[inline(always)]
    pub(super) fn stretch_word(&mut self, body: ConditionId, len: usize, position: usize) -> u64 {
        // A letter that fails spoils the `len` stretches that would hold it.
        let mut fails = !self.word(body, position);
        doublings(len.min(WORD) - 1).for_each(|shift| fails |= fails >> shift);
        let clean = !fails;
        if clean & !low_bits((WORD + 1).saturating_sub(len)) == 0 {
            return clean;
        }
        let mut holding = std::mem::take(&mut self.known(body).holding);
        let end = self.next_break(body, 1, position + WORD..position + WORD - 1 + len, &mut holding);
        self.known(body).holding = holding;
        clean & low_bits((end + 1 - position).saturating_sub(len))
    }
}
