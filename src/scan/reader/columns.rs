//! Works a condition out for a whole segment at once.

use std::ops::Range;

use super::{ColumnScratch, Reader};
use crate::automaton::machine::look;
use crate::plan::net::{Condition, ConditionId};
use crate::scan::positions::{and_shifted, and_with_later};
use crate::scan::text::CHUNK;
use crate::util::bits::{doublings, low_bits};
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// Beyond this length, a stretch is found faster from where its body fails than by doubling.
const LONG_STRETCH: usize = 512;

impl Reader<'_> {
    /// Gives a condition a column, unless columns would then take more than `room` bytes.
    #[inline(never)]
    pub(super) fn make_column(&mut self, id: ConditionId, room: usize, meter: &mut Meter) -> Metered {
        if self.column(id).is_some() {
            return Ok(());
        }
        let conditions = self.conditions;
        let mut make = |part| self.make_column(part, room, meter);
        match *conditions.get(id) {
            Condition::Always | Condition::Letter(_) => {}
            Condition::Assertion(assertion) => {
                let mut made = Ok(());
                look::holds(assertion.0, |flag, is_behind| {
                    if flag != look::EDGE {
                        made = made.and_then(|()| make(conditions.side(flag, is_behind)));
                    }
                    0
                });
                made?;
            }
            Condition::All(ref all) => all.iter().map(|part| part.condition).try_for_each(make)?,
            Condition::Any(ref branches) => branches.iter().copied().try_for_each(make)?,
            Condition::Stretch { body, .. }
            | Condition::Earlier { body, .. }
            | Condition::LookAround { body, .. } => make(body)?,
        }

        let column = self.scratch.used..self.scratch.used + self.text.words() + 1;
        if 8 * column.end > room {
            return Ok(());
        }
        meter.lengthen(&mut self.scratch.words, column.end, 0)?;
        self.text.kernels.widest(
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
        let known_end = if let Condition::LookAround { ahead, .. } = *conditions.get(id) {
            self.known_end(ahead)
        } else {
            0
        };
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
            Condition::Earlier { body, len } if len < WORD => {
                let body = column_of(body);
                out[0] = body[0] << len;
                for ((word, earlier), this) in out[1..].iter_mut().zip(body).zip(&body[1..]) {
                    *word = this << len | earlier >> (WORD - len);
                }
                meter.spend(out.len() / 4)?;
            }
            Condition::LookAround { body, is_negated, .. } => {
                let flip = if is_negated { u64::MAX } else { 0 };
                out.iter_mut().zip(column_of(body)).for_each(|(word, body)| *word = body ^ flip);
                out[known_end / WORD] &= low_bits(known_end % WORD);
                out[known_end / WORD + 1..].fill(0);
                meter.spend(out.len() / 4)?;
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
