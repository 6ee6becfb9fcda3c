//! Tries the backtracker on a short document or on a segment. An attempt gives all the mappings that start in some
//! range, or nothing.

use std::ops::Range;

use super::backtrack::{BacktrackScratch, Backtracker, has_required_bytes};
use super::input::{Input, Rest};
use super::positions::View;
use super::rows::Rows;
use super::scanner::Scanner;
use super::segment::{Scratch, Segment};
use super::sieve::Sieve;
use super::state::Scan;
use super::text::{CHUNK, Text};
use crate::plan::{BacktrackCredit, ByteSearch, Program};
use crate::util::bits::ones;
use crate::util::{FastPath, Meter, Metered, Stop, inlined};
use crate::vector::{ByteTable, Kernels, REACH, WORD};

impl Scanner {
    #[inline(always)]
    fn credit_for_document(&self, len: usize) -> Option<(&Program, BacktrackCredit)> {
        let program =
            self.program.as_ref().filter(|_| self.tuning.switches.allow(FastPath::ShortDocuments))?;
        Some((program, BacktrackCredit::for_document(program, len, &self.tuning)?))
    }

    /// Whether `document` is short and surely has no match. The test is quick, and needs no working memory.
    #[inline]
    pub fn rules_out(&self, document: &[u8]) -> bool {
        let Some((program, _)) = self.credit_for_document(document.len()) else { return false };
        let has_bytes =
            inlined!(self.kernels.widened(|| has_required_bytes(program, document, self.kernels)));
        !has_bytes && self.tuning.switches.take(FastPath::RequiredBytes, true)
    }

    /// The mappings of a short document, or with `stops_at_first` any one. `None` if the backtracker cannot afford it.
    #[inline(never)]
    pub fn backtrack_document<'s>(
        &self,
        document: &[u8],
        stops_at_first: bool,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let Some((program, credit)) = self.credit_for_document(document.len()) else { return Ok(None) };
        let owned = self.voided_before(document, 0, meter)?.unwrap_or(0)..usize::MAX;
        let followed = inlined!(self.kernels.widened(|| {
            let mut backtracker = Backtracker::new((self, program), document, owned, credit, scratch, meter)?;
            backtracker.stops_at_first = stops_at_first;
            let followed = backtracker.run_everywhere(self.tuning.switches);
            backtracker.pay().and(followed)
        }));
        if followed == Err(Stop::OverBudget) {
            return Ok(None);
        }
        FastPath::ShortDocuments.note_taken();
        let mut sieve = self.selection.map(Sieve::new).filter(|_| !stops_at_first);
        followed.and_then(|()| scratch.rows.finish(usize::MAX, sieve.as_mut(), meter))?;
        Ok(Some(&scratch.rows))
    }
}

pub(super) struct Attempt<'a> {
    pub scanner: &'a Scanner,
    pub input: Input<'a>,
    /// The byte offsets of the first markers that it is to decide. It may stop early, once past the middle.
    pub owned: Range<usize>,
    pub scan: &'a mut Scan,
}

impl Attempt<'_> {
    /// Follows the runs from each start before the position `end` that the clues of `segment` lead back to.
    pub fn follow_clues<'s>(
        self,
        segment: &mut Segment,
        end: usize,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let (starts, text) = (segment.starts(end, meter)?, segment.reader.text);
        let (starts, bytes) = (segment.sets.store.get(starts), text.start..segment.end());
        self.follow(starts, (bytes, 0.0), Some(&text), scratch, meter)
    }

    /// Follows the runs from each of these `bytes` of the input that passes the search.
    pub fn follow_bytes<'s>(
        self,
        ByteSearch { bank, left_out, wide, behind }: &ByteSearch,
        bytes: Range<usize>,
        scratch: &'s mut Scratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let before = self.scanner.program.as_ref().and_then(|program| program.starts.before.as_ref());
        let (starts, kernels) = (&mut scratch.sets.work, self.scanner.kernels.prefetching(2 * CHUNK * WORD));
        let words = starts.make_dense(0..bytes.len().div_ceil(WORD), meter)?;
        for (words, start) in words.chunks_mut(CHUNK).zip(bytes.clone().step_by(CHUNK * WORD)) {
            let (rest, len) = (&self.input.bytes[start - behind..], words.len() * WORD + REACH);
            if let Some(left_out) = left_out
                && inlined!(kernels.widened(|| kernels.has_any(left_out, &rest[..rest.len().min(len)])))
            {
                return Ok(None);
            } else if rest.len() >= len {
                kernels.probe(bank, rest, words);
                if let Some(before) = before {
                    inlined!(kernels.widest(|| keep_after(before, &rest[*behind..], words, kernels)));
                }
            } else {
                let mut padded = [0; CHUNK * WORD + REACH];
                padded[..rest.len()].copy_from_slice(rest);
                kernels.probe(bank, &padded, words);
            }
            meter.spend(words.len())?;
        }
        starts.clip(0..bytes.len());
        self.follow(starts.view(), (bytes, *wide), None, &mut scratch.backtrack, meter)
    }

    /// The `starts` are positions of `text`, or if that is `None`, offsets from the start of `bytes`. `wide` is the
    /// share of the bytes that the sets would have to transcode, which adds to the credit.
    #[inline(always)]
    fn follow<'s>(
        self,
        starts: View,
        (bytes, wide): (Range<usize>, f32),
        text: Option<&Text>,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let Self { scanner, input, owned, scan } = self;
        let Scanner { net, kernels, tuning, program: Some(program), .. } = scanner else { return Ok(None) };
        let counts = [inlined!(kernels.widest(|| starts.count())), bytes.len()];
        let Some(credit) = BacktrackCredit::for_segment(program, net, counts, wide, tuning) else {
            return Ok(None);
        };
        let followed = inlined!(kernels.widened(|| {
            let mut backtracker =
                Backtracker::new((scanner, program), input.bytes, owned.clone(), credit, scratch, meter)?;
            backtracker.frontier = scan.frontier;
            backtracker.grant(std::mem::take(&mut scan.record.savings));

            for (first, words) in (0..).step_by(WORD).zip(starts.words.chunks(WORD)) {
                for slot in ones(kernels.non_zero(words)) {
                    for bit in ones(words[slot]) {
                        let start = starts.base(starts.index(first + slot)).wrapping_add(bit);
                        let start =
                            bytes.start + if let Some(text) = text { text.offset(start) } else { start };
                        let followed = backtracker.run_with_credit(start);
                        let frontier = std::mem::replace(&mut scan.frontier, backtracker.frontier);
                        let has_mapping = followed?;
                        if backtracker.has_met_end && input.rest != Rest::None {
                            // Only text that a stream has yet to get can decide this start. Without a mapping
                            // the sets could do no better, so the start is tried again on twice the text.
                            scanner.lead().ok_or(Stop::OverBudget)?;
                            if !has_mapping && input.rest == Rest::Awaited {
                                (scan.awaited, scan.frontier) = (2 * input.bytes.len() - start + 1, frontier);
                            }
                            return Ok(scanner.position_from(input.bytes, start));
                        }
                        // The next segment repeats a start whose mapping is not owned, so it must be near the end.
                        let is_far = |start: usize| start < owned.end.saturating_sub(bytes.len() / 4);
                        if backtracker.note_start(start).is_some_and(is_far) && scanner.lead().is_none() {
                            return Err(Stop::OverBudget);
                        }
                    }
                }
            }
            scan.record.savings = (backtracker.credit - credit.at_first).max(0);
            Ok(owned.end)
        }));
        let decided = match followed {
            Err(Stop::OverBudget) => return Ok(None),
            followed => followed?,
        };
        let mut sifted = scan.sieve;
        scratch.rows.finish(decided, sifted.as_mut(), meter)?;
        let half = owned.start.min(bytes.end).midpoint(owned.end);
        let is_enough = scratch.rows.decided == owned.end || scratch.rows.decided > half;
        Ok((is_enough || scan.awaited > input.bytes.len()).then(|| {
            scan.sieve = sifted;
            &scratch.rows
        }))
    }
}

/// Drops the `starts` in `bytes` that follow a byte outside `before`, as the `2` of `x2` does for `\b\d`. The first start of
/// each word stays, so that no byte before `bytes` is needed.
#[inline(always)]
fn keep_after(before: &ByteTable, bytes: &[u8], starts: &mut [u64], kernels: Kernels) {
    for index in ones(kernels.non_zero(starts)) {
        starts[index] &= kernels.classify_word(before, &bytes.as_chunks().0[index]) << 1 | 1;
    }
}
