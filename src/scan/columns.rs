//! Evaluates conditions on the text of one segment.
//!
//! A condition is evaluated for one word at a time while few words are asked about. Once many have been,
//! it gets a *column*: a bitmap of the whole segment, made by vector instructions. So a rare branch of a
//! pattern costs next to nothing, and a common one little, with no estimate needed of which is which.

use std::ops::Range;

use super::positions::{Positions, and_shifted, and_with_later, read_bits};
use super::text::{CHUNK, Text};
use crate::automaton::machine::look;
use crate::plan::net::{Condition, ConditionId, Conditions, LetterTest, Part};
use crate::plan::{Plan, is_worth_a_column};
use crate::syntax::Assertion;
use crate::util::bits::{comb, doublings, low_bits};
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// The bytes that a segment's columns may take, beyond half its length.
const COLUMN_BYTES: usize = 4 << 20;

/// Beyond this length, a stretch is found faster from where its body fails than by doubling.
const LONG_STRETCH: usize = 512;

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
            self.make_column(id, meter)?;
        }
        Ok(())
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
        let from = set.origin + offset;
        self.text.kernels.widened(
            #[inline(always)]
            || {
                if let Some(column) = self.column(id) {
                    set.retain_in(column, offset);
                } else if let Some(quick) = self.quick(id) {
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
                set.settle(self.text.kernels, meter)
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
        }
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
        look::holds(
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

    /// The first of every `stride`-th position of `range` at which `body` fails, or else one at or past
    /// its end. `holding` are such positions at which it is known to hold, and is updated.
    #[inline(always)]
    pub(super) fn next_break(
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
        }
        absorb(holding, range.start..position);
        position
    }

    /// The same backward from the end of `range`: the position after the last break, or else the first
    /// of every `stride`-th position before the end that is in `range`, or one before that.
    #[inline(always)]
    pub(super) fn previous_break(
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

    /// Gives a condition a column, unless columns have taken their share of memory.
    #[inline(never)]
    fn make_column(&mut self, id: ConditionId, meter: &mut Meter) -> Metered {
        if self.column(id).is_some() {
            return Ok(());
        }
        let conditions = self.conditions;
        let mut parts = Vec::new();
        match *conditions.get(id) {
            Condition::Always | Condition::Letter(_) => {}
            Condition::Assertion(assertion) => {
                _ = look::holds(assertion.0, |flag, is_behind| {
                    parts.extend((flag != look::EDGE).then(|| conditions.side(flag, is_behind)));
                    0
                })
            }
            Condition::All(ref all) => parts.extend(all.iter().map(|part| part.condition)),
            Condition::Any(ref branches) => parts.extend(branches),
            Condition::Stretch { body, .. } => parts.push(body),
        }
        parts.iter().try_for_each(|&part| self.make_column(part, meter))?;

        let column = self.scratch.used..self.scratch.used + self.text.words() + 1;
        if 8 * column.end > (COLUMN_BYTES + self.text.len / 2).min(meter.limit() / 8) {
            return Ok(());
        }
        meter.lengthen(&mut self.scratch.words, column.end, 0)?;
        self.text.kernels.widened(
            #[inline(always)]
            || self.fill_column(id, column.clone(), meter),
        )?;
        self.scratch.used = column.end;
        self.known(id).column = column;
        Ok(())
    }

    /// The columns of the condition's parts have been made.
    #[inline(always)]
    fn fill_column(&mut self, id: ConditionId, column: Range<usize>, meter: &mut Meter) -> Metered {
        let (conditions, spelling_pays) = (self.conditions, self.spelling_pays(id));
        let ColumnScratch { words, known, .. } = &mut *self.scratch;
        let (earlier, out) = words[..column.end].split_at_mut(column.start);
        let column_of = |id: ConditionId| &earlier[known[id as usize].column.clone()];
        let text = &mut self.text;
        let len = text.len;
        match *conditions.get(id) {
            Condition::Letter(test)
                if conditions.tests[test as usize].is_exact || text.is_plain || spelling_pays =>
            {
                let test = &conditions.tests[test as usize];
                if text.is_plain && test.has_all_ascii && text.coding.has_wide_letters() {
                    out.fill(u64::MAX);
                } else if let Some(spelling) = test.spelling.as_ref().filter(|_| spelling_pays) {
                    text.find_spelling(spelling, out, meter)?;
                } else {
                    for (number, chunk) in out[..len / WORD + 1].chunks_mut(CHUNK).enumerate() {
                        let (position, letters) = (number * CHUNK * WORD, chunk.len() * WORD);
                        let set = if text.is_ascii(position, letters) { &test.ascii } else { &test.codes };
                        text.kernels.classify(set, text.codes(position, letters), chunk);
                        meter.spend(CHUNK)?;
                    }
                }
                out[len / WORD] &= low_bits(len % WORD);
                out[len / WORD + 1] = 0;
            }
            Condition::All(ref parts) => {
                out.fill(u64::MAX);
                for part in parts {
                    let column = column_of(part.condition).get(part.offset / WORD..).unwrap_or_default();
                    and_shifted(out, column, part.offset % WORD);
                    out[column.len().saturating_sub(1)..].fill(0);
                    meter.spend(out.len() / 4)?;
                }
            }
            Condition::Any(ref branches) => {
                out.fill(0);
                for &branch in branches {
                    out.iter_mut().zip(column_of(branch)).for_each(|(any, word)| *any |= word);
                    meter.spend(out.len() / 4)?;
                }
            }
            Condition::Assertion(assertion) => {
                // The edges of the document lie in the first word and the last, which are done apart.
                for (number, chunk) in out[1..].chunks_mut(CHUNK).enumerate() {
                    let words = look::holds(
                        assertion.0,
                        #[inline(always)]
                        |flag, is_behind| {
                            let side = if flag == look::EDGE {
                                &[]
                            } else {
                                &column_of(conditions.side(flag, is_behind))[number * CHUNK..]
                            };
                            Chunk::read(side, is_behind)
                        },
                    );
                    chunk.copy_from_slice(&words.0[..chunk.len()]);
                    meter.spend(CHUNK / 4)?;
                }
                for index in [0, len / WORD] {
                    self.scratch.words[column.start + index] = self.compute_apart(id, WORD * index);
                }
            }
            // A stretch of `done + step` letters is two that overlap, of `done` letters each.
            Condition::Stretch { body, len } if len <= LONG_STRETCH => {
                out.copy_from_slice(column_of(body));
                for step in doublings(len - 1) {
                    and_with_later(out, step);
                    meter.spend(out.len() / 4)?;
                }
            }
            _ => {
                for index in 0..column.len() {
                    self.scratch.words[column.start + index] = self.compute(id, WORD * index);
                    meter.spend(2)?;
                }
            }
        }
        Ok(())
    }
}

/// Many words that an assertion is evaluated on at once.
#[derive(Clone, Copy)]
struct Chunk([u64; CHUNK]);

impl Chunk {
    /// The words of `column` from its second on, as seen from the position after each letter if `is_behind`.
    #[inline(always)]
    fn read(column: &[u64], is_behind: bool) -> Self {
        let mut words = [0; CHUNK];
        for ((word, earlier), this) in words.iter_mut().zip(column).zip(column.get(1..).unwrap_or_default()) {
            *word = if is_behind { this << 1 | earlier >> (WORD - 1) } else { *this };
        }
        Self(words)
    }
}

macro_rules! chunk_operator {
    ($trait:ident, $method:ident) => {
        impl std::ops::$trait for Chunk {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word = (*word).$method(other));
                self
            }
        }
    };
}
chunk_operator!(BitAnd, bitand);
chunk_operator!(BitOr, bitor);
chunk_operator!(BitXor, bitxor);

impl std::ops::Not for Chunk {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self([u64::MAX; CHUNK])
    }
}

/// Makes `known` the union of the two ranges if they meet, and else `new`.
#[inline(always)]
pub(super) fn absorb(known: &mut Range<usize>, new: Range<usize>) {
    let meets = new.start <= known.end && known.start <= new.end;
    *known = if meets { known.start.min(new.start)..known.end.max(new.end) } else { new };
}
