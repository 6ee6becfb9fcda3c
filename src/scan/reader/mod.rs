//! Evaluates conditions on the text of one segment.
//!
//! A condition is evaluated for one word at a time while few words are asked about. Once many have been,
//! it gets a *column*: a bitmap of the whole segment, made by vector instructions. So a rare branch of a
//! pattern costs next to nothing, and a common one little, with no estimate needed of which is which.

mod breaks;
mod columns;

use std::ops::Range;

pub(super) use self::breaks::absorb;
use super::positions::{Positions, read_bits};
use super::text::Text;
use crate::automaton::machine::look;
use crate::plan::net::{Condition, ConditionId, Conditions, LetterTest, Part};
use crate::plan::{Plan, is_worth_a_column};
use crate::syntax::Assertion;
use crate::util::bits::{doublings, low_bits};
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// The bytes that a segment's columns may take, beyond half its length.
const COLUMN_BYTES: usize = 4 << 20;

/// What is known of one condition in the present segment.
#[derive(Clone, Debug, Default)]
struct Knowledge {
    /// Where its column lies, if it has one.
    column: Range<usize>,
    /// The words that it has been asked about.
    asked: usize,
    /// Positions at all of which it holds. They spare a long stretch from being read again and again.
    holding: Range<usize>,
    /// The segment that all this is about.
    segment: u64,
}

#[derive(Debug, Default)]
pub(super) struct ColumnScratch {
    known: Vec<Knowledge>,
    segment: u64,
    /// The columns, end to end, and spare room after `used`.
    words: Vec<u64>,
    used: usize,
}

pub(crate) struct Reader<'a> {
    pub text: Text<'a>,
    conditions: &'a Conditions,
    plan: &'a Plan,
    scratch: &'a mut ColumnScratch,
    /// Words that were read outside a batch, and that the meter has yet to hear of.
    unpaid: usize,
}

/// Reads one condition with no change to the [`Reader`], which lets a loop keep all it needs in registers.
#[derive(Clone, Copy)]
pub(super) enum Quick<'r, 'a> {
    Column(&'r [u64]),
    /// A letter, in text that is nearly all ASCII.
    Letter(&'r LetterTest, &'r Text<'a>),
}

impl Quick<'_, '_> {
    /// As [`Reader::word`].
    #[inline(always)]
    pub fn word(self, position: usize) -> u64 {
        match self {
            Self::Column(column) => read_bits(column, position),
            Self::Letter(test, text) => match text.ascii_word(position) {
                Some(word) => text.kernels.classify_word(&test.codes, word),
                None => text.letter_by_letter(test, position),
            },
        }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        text: Text<'a>,
        conditions: &'a Conditions,
        plan: &'a Plan,
        scratch: &'a mut ColumnScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        meter.lengthen(&mut scratch.known, conditions.all().len(), Knowledge::default())?;
        (scratch.segment, scratch.used) = (scratch.segment + 1, 0);
        Ok(Self { text, conditions, plan, scratch, unpaid: 0 })
    }

    #[inline(always)]
    fn known(&mut self, id: ConditionId) -> &mut Knowledge {
        let known = &mut self.scratch.known[id as usize];
        if known.segment != self.scratch.segment {
            *known = Knowledge { segment: self.scratch.segment, ..Knowledge::default() };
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

    #[inline(always)]
    pub(super) fn quick(&self, id: ConditionId) -> Option<Quick<'_, 'a>> {
        let letter = || self.conditions.test(id).filter(|_| self.text.is_nearly_plain());
        self.column(id).map(Quick::Column).or_else(|| Some(Quick::Letter(letter()?, &self.text)))
    }

    /// Says that about so many `words` are evaluated for a condition, which may give it a column.
    #[inline]
    pub(super) fn ask(&mut self, id: ConditionId, words: usize, meter: &mut Meter) -> Metered {
        meter.spend(words + std::mem::take(&mut self.unpaid))?;
        let spares_codes = self.spelling_pays(id);
        let (all, is_letter) = (self.text.words(), self.conditions.test(id).is_some());
        let known = self.known(id);
        known.asked += words;
        if known.column.end == 0 && is_worth_a_column(known.asked, all, is_letter, spares_codes) {
            known.asked = 0;
            self.make_column(id, (COLUMN_BYTES + self.text.len / 2).min(meter.limit() / 8), meter)?;
        }
        Ok(())
    }

    /// Makes the columns without which a look-around could take exponential time.
    pub(super) fn make_shared_columns(&mut self, meter: &mut Meter) -> Metered {
        self.conditions.shared.iter().try_for_each(|&id| self.make_column(id, usize::MAX, meter))
    }

    /// Counts one word that is read outside a batch.
    #[inline(always)]
    pub(super) fn note_word(&mut self) {
        self.unpaid += 1;
    }

    /// Tells the meter of the words that were read for `id` outside a batch.
    #[inline(always)]
    pub(super) fn pay(&mut self, id: ConditionId, meter: &mut Meter) -> Metered {
        if self.unpaid < 32 {
            return Ok(());
        }
        let words = std::mem::take(&mut self.unpaid);
        self.ask(id, words, meter)
    }

    #[inline(always)]
    fn spelling_pays(&self, id: ConditionId) -> bool {
        self.text.is_wide()
            && self.text.is_well_formed
            && self.conditions.test(id).is_some_and(|test| test.spelling.is_some())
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
            return kernels.widest(
                #[inline(always)]
                || {
                    set.retain_in(column, offset);
                    set.settle(kernels, meter)
                },
            );
        }
        kernels.widened(
            #[inline(always)]
            || {
                if let Some(quick) = self.quick(id) {
                    set.retain(
                        #[inline(always)]
                        |index| quick.word(WORD * index + from),
                    );
                } else {
                    set.retain(
                        #[inline(always)]
                        |index| self.compute(id, WORD * index + from),
                    );
                }
                set.settle(kernels, meter)
            },
        )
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
            if set.len() == 0 {
                break;
            }
            self.filter(set, Part { offset: offset + part.offset, ..*part }, meter)?;
        }
        Ok(())
    }

    /// A bit for each of the 64 positions from `position` on at which the condition holds.
    #[inline(always)]
    pub(super) fn word(&mut self, id: ConditionId, position: usize) -> u64 {
        match self.column(id) {
            Some(column) => read_bits(column, position),
            None => match self
                .conditions
                .test(id)
                .filter(|_| self.text.is_well_formed)
                .and_then(|test| Some((test, self.text.ascii_word(position)?)))
            {
                Some((test, word)) => self.text.kernels.classify_word(&test.codes, word),
                None => self.compute_apart(id, position),
            },
        }
    }

    #[inline(never)]
    fn compute_apart(&mut self, id: ConditionId, position: usize) -> u64 {
        self.text.kernels.widened(
            #[inline(always)]
            || self.compute(id, position),
        )
    }

    #[inline(always)]
    fn compute(&mut self, id: ConditionId, position: usize) -> u64 {
        let conditions = self.conditions;
        match *conditions.get(id) {
            Condition::Always => u64::MAX,
            Condition::Letter(test) => self.letter_word(&conditions.tests[test as usize], position),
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
                holds & low_bits(self.known_end(ahead).saturating_sub(position))
            }
        }
    }

    /// The first position at which a condition that looks so many letters `ahead` waits for later text.
    #[inline(always)]
    fn known_end(&self, ahead: usize) -> usize {
        (self.text.len + 1).saturating_sub(if self.text.is_last() { 0 } else { ahead })
    }

    #[inline(always)]
    fn letter_word(&mut self, test: &LetterTest, position: usize) -> u64 {
        let Some(left) = self.text.len.checked_sub(position) else { return 0 };
        let kernels = self.text.kernels;
        let codes = self.text.codes(position, WORD).first_chunk();
        let word = codes.map_or(0, |codes| kernels.classify_word(&test.codes, codes)) & low_bits(left);
        if test.is_exact || self.text.is_plain { word } else { self.text.look_up(test, position, word) }
    }

    #[inline(always)]
    fn assertion_word(&mut self, assertion: Assertion, position: usize) -> u64 {
        // At the end of a segment an assertion waits for the next letter.
        let known =
            if self.text.is_last() { u64::MAX } else { low_bits(self.text.len.saturating_sub(position)) };
        known
            & look::holds(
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
            )
    }

    /// As [`word`](Self::word), but whatever lies past the end of the segment is taken to hold.
    pub(super) fn hopeful_word(&mut self, id: ConditionId, position: usize) -> u64 {
        let (conditions, end) = (self.conditions, self.text.len);
        let from = |first: usize| !low_bits(first.saturating_sub(position));
        self.unpaid += 1;
        match *conditions.get(id) {
            Condition::All(ref parts) => parts
                .iter()
                .try_fold(u64::MAX, |all, part| {
                    let hopeful = if position + part.offset >= end {
                        u64::MAX
                    } else {
                        self.hopeful_word(part.condition, position + part.offset)
                    };
                    Some(all & hopeful).filter(|&all| all != 0)
                })
                .unwrap_or(0),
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
                self.word(id, position) | from(self.known_end(ahead).min(end))
            }
            _ => self.word(id, position) | from(end),
        }
    }

    #[inline(always)]
    fn stretch_word(&mut self, body: ConditionId, len: usize, position: usize) -> u64 {
        // A letter that fails spoils the `len` stretches that would hold it.
        let mut fails = !self.word(body, position);
        doublings(len.min(WORD) - 1).for_each(|step| fails |= fails >> step);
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
