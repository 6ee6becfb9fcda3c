//! Makes the column of a condition. A *stretch* is the condition that a body holds at `len` letters in a row.

use std::ops::Range;

use super::{ColumnScratch, Reader};
use crate::automaton::machine::look;
use crate::plan::net::{Condition, ConditionId};
use crate::scan::positions::and_with_later;
use crate::scan::text::CHUNK;
use crate::util::bits::{doublings, low_bits};
use crate::util::{Meter, Metered, inlined, parts};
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
            // The rarest parts often leave so few positions that the others need no column.
            Condition::All(_) => {
                let mut passed = self.scratch.spare.pop().unwrap_or_default();
                passed.fill(0..self.text.len + 1, meter)?;
                self.filter_all(&mut passed, self.plan.parts(id), 0, meter)?;
                meter.push(&mut self.scratch.spare, passed)?;
            }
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
        inlined!(self.text.kernels.widest(|| self.fill_column(id, column.clone(), meter)))?;
        self.scratch.used = column.end;
        self.known(id).column = column;
        Ok(())
    }

    /// The columns of the condition's parts must have been made. For `All`, the last spare set must hold the result.
    #[inline(always)]
    fn fill_column(&mut self, id: ConditionId, column: Range<usize>, meter: &mut Meter) -> Metered {
        let conditions = self.conditions;

        let ColumnScratch { words, known, spare, .. } = &mut *self.scratch;
        let (earlier, out) = words[..column.end].split_at_mut(column.start);
        let column_of = |id: ConditionId| &earlier[known[id as usize].column.clone()];
        let text = &self.text;
        let len = text.len;
        match *conditions.get(id) {
            Condition::Letter(test) if conditions.tests[test as usize].is_exact || text.is_plain => {
                let test = &conditions.tests[test as usize];
                let is_ascii = text.is_plain && text.coding.has_wide_letters();
                if is_ascii && test.has_all_ascii {
                    meter.in_vector_parts(out.len(), |part| out[part].fill(u64::MAX))?;
                } else {
                    for (number, chunk) in out[..len / WORD + 1].chunks_mut(CHUNK).enumerate() {
                        let (position, letters) = (number * CHUNK * WORD, chunk.len() * WORD);
                        let set = if is_ascii { &test.ascii } else { &test.codes };
                        text.kernels.classify(set, text.codes(position, letters), chunk);
                        meter.spend(CHUNK)?;
                    }
                }
                out[len / WORD] &= low_bits(len % WORD);
                out[len / WORD + 1] = 0;
            }
            Condition::All(_) => {
                spare.last().map_or(Ok(()), |passed| passed.view().write_dense(out, meter))?
            }
            Condition::Any(ref branches) => {
                for part in parts(out.len()) {
                    out[part.clone()].fill(0);
                    for &branch in branches {
                        let words = out[part.clone()].iter_mut().zip(&column_of(branch)[part.clone()]);
                        words.for_each(|(any, word)| *any |= word);
                        meter.spend(part.len() / 4)?;
                    }
                }
            }
            Condition::Assertion(assertion) => {
                // The edges of the document lie in the first word and the last, which are done apart.
                for (number, chunk) in out[1..].chunks_mut(CHUNK).enumerate() {
                    let words = look::holds(
                        assertion.0,
                        #[inline(always)]
                        |flag, is_behind| match flag {
                            look::EDGE => Chunk([0; CHUNK]),
                            _ => Chunk::read(
                                &column_of(conditions.side(flag, is_behind))[number * CHUNK..],
                                is_behind,
                            ),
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
                inlined!(meter.in_vector_parts(out.len() - 1, |part| {
                    let body = &body[part.start..];
                    for ((word, earlier), this) in out[1..][part].iter_mut().zip(body).zip(&body[1..]) {
                        *word = this << len | earlier >> (WORD - len);
                    }
                }))?;
            }
            Condition::LookAround { body, is_negated, ahead } => {
                let known_end = text.known_end(ahead);
                let (flip, body) = (if is_negated { u64::MAX } else { 0 }, column_of(body));
                inlined!(meter.in_vector_parts(out.len(), |part| {
                    out[part.clone()].iter_mut().zip(&body[part]).for_each(|(word, own)| *word = own ^ flip)
                }))?;
                out[known_end / WORD] &= low_bits(known_end % WORD);
                out[known_end / WORD + 1..].fill(0);
            }
            // A stretch of `done + more` letters is two that overlap, of `done` letters each.
            Condition::Stretch { body, len } if len <= LONG_STRETCH => {
                meter.copy(column_of(body), out)?;
                for more in doublings(len - 1) {
                    and_with_later(out, more, meter)?;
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
    /// The words of `column` from its second on. If `is_behind`, each position has the bit of the letter before it.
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
