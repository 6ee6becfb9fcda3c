//! Tries the backtracker on a short document or on a segment. An attempt gives all the mappings there, or
//! nothing.

use std::ops::Range;

use super::backtrack::{BacktrackScratch, Backtracker, has_required_bytes};
use super::driver::Scanner;
use super::input::{Input, Rest};
use super::positions::View;
use super::rows::Rows;
use super::segment::{Scratch, Segment};
use super::sieve::Sieve;
use super::text::CHUNK;
use crate::plan::{BacktrackCredit, ByteSearch, TextKind};
use crate::util::bits::ones;
use crate::util::{Meter, Metered, Stop};
use crate::vector::{REACH, WORD};

/// Spaces out the backtracker's attempts while they fail: it sits out one segment, then 4, then 16, then 64.
#[derive(Debug, Default)]
pub(super) struct Attempts {
    failures: u32,
    pause: u32,
}

impl Attempts {
    pub fn is_due(&mut self) -> bool {
        let left = self.pause.checked_sub(1);
        self.pause = left.unwrap_or(0);
        left.is_none()
    }

    pub fn note(&mut self, has_succeeded: bool) {
        self.failures = if has_succeeded { 0 } else { self.failures + 1 };
        self.pause = 1 << (2 * self.failures.min(4)) >> 2;
    }
}

/// The text that one attempt is about.
struct Stretch<'a> {
    input: Input<'a>,
    len: usize,
    kind: TextKind,
    /// The byte offsets of the first markers that it is to decide.
    owned: Range<usize>,
    sieve: &'a mut Option<Sieve>,
}

impl Scanner {
    /// A quick test that needs no working memory. It tells only of short documents that they have no match.
    #[inline]
    pub fn rules_out(&self, document: &[u8]) -> bool {
        self.program.as_ref().is_some_and(|program| {
            BacktrackCredit::for_document(program, document.len(), &self.tuning).is_some()
                && !self.kernels.widened(
                    #[inline(always)]
                    || has_required_bytes(program, document, self.kernels),
                )
        })
    }

    /// The mappings of a short document, or the first that is found, if the backtracker gets through it.
    #[inline(never)]
    pub fn backtrack_document<'s>(
        &self,
        document: &[u8],
        stops_at_first: bool,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let Some(program) = &self.program else { return Ok(None) };
        let Some(credit) = BacktrackCredit::for_document(program, document.len(), &self.tuning) else {
            return Ok(None);
        };
        let followed = self.kernels.widened(
            #[inline(always)]
            || {
                let mut backtracker =
                    Backtracker::new((program, &self.net), document, self.kernels, scratch, meter)?;
                (backtracker.credit, backtracker.stops_at_first) = (credit, stops_at_first);
                let followed = backtracker.run_everywhere(meter);
                meter.spend((credit - backtracker.credit) as usize).and(followed)
            },
        );
        let mut sieve = self.selection.map(Sieve::new).filter(|_| !stops_at_first);
        finish_rows(followed, 0..usize::MAX, &mut sieve, scratch, meter)
    }

    /// The mappings of `segment` whose first markers are at these `positions`.
    pub(super) fn backtrack_segment<'s>(
        &self,
        input: Input,
        segment: &mut Segment,
        positions: Range<usize>,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let starts = segment.starts(positions.end, meter)?;
        let text = &segment.reader.text;
        let owned = text.document_offset(positions.start)..text.document_offset(positions.end);
        let stretch = Stretch {
            input,
            len: text.bytes.len(),
            kind: if text.is_wide() { TextKind::Wide } else { TextKind::Plain },
            owned,
            sieve: &mut segment.sieve,
        };
        self.backtrack(
            stretch,
            segment.sets.store.get(starts),
            #[inline(always)]
            |position| text.start + text.offset(position),
            scratch,
            meter,
        )
    }

    /// The mappings whose first markers are at the `owned` offsets, of the runs that start where the search passes
    /// the `bytes` of the document.
    pub(super) fn backtrack_bytes<'s>(
        &self,
        ByteSearch { bank, left_out, is_wide, behind }: &ByteSearch,
        input: Input,
        [bytes, owned]: [Range<usize>; 2],
        sieve: &mut Option<Sieve>,
        scratch: &'s mut Scratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let (starts, kernels) = (&mut scratch.sets.work, self.kernels.prefetching(2 * CHUNK * WORD));
        let masks = starts.make_dense(0..bytes.len().div_ceil(WORD), meter)?;
        for (masks, start) in masks.chunks_mut(CHUNK).zip(bytes.clone().step_by(CHUNK * WORD)) {
            let rest = &input.bytes[start - behind..];
            let near = &rest[..rest.len().min(masks.len() * WORD + REACH)];
            if left_out.is_some_and(|left_out| {
                kernels.widened(
                    #[inline(always)]
                    || kernels.has_any(&left_out, near),
                )
            }) {
                return Ok(None);
            } else if rest.len() >= masks.len() * WORD + REACH {
                kernels.probe(bank, rest, masks);
            } else {
                let mut padded = [0; CHUNK * WORD + REACH];
                padded[..rest.len()].copy_from_slice(rest);
                kernels.probe(bank, &padded, masks);
            }
            meter.spend(masks.len())?;
        }
        starts.clip(0..bytes.len());
        let kind = if *is_wide { TextKind::WideBytes } else { TextKind::Plain };
        let stretch = Stretch { input, len: bytes.len(), kind, owned, sieve };
        self.backtrack(stretch, starts.view(), |offset| bytes.start + offset, &mut scratch.backtrack, meter)
    }

    /// `offset_of` gives the byte offset of each of `starts`.
    #[inline(always)]
    fn backtrack<'s>(
        &self,
        Stretch { input, len, kind, owned, sieve }: Stretch,
        starts: View,
        offset_of: impl Fn(usize) -> usize,
        scratch: &'s mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Option<&'s Rows>> {
        let Some(program) = &self.program else { return Ok(None) };
        let earliest_restart = if self.lead().is_some() { 0 } else { owned.end.saturating_sub(len / 4) };
        let followed = self.kernels.widened(
            #[inline(always)]
            || {
                let credit =
                    BacktrackCredit::for_segment(program, &self.net, starts.count(), len, kind, &self.tuning);
                let credit = credit.ok_or(Stop::OverBudget)?;
                let mut backtracker =
                    Backtracker::new((program, &self.net), input.bytes, self.kernels, scratch, meter)?;
                (backtracker.credit, backtracker.owned) = (credit.at_first, owned.clone());
                for (first, words) in (0..).step_by(WORD).zip(starts.words.chunks(WORD)) {
                    for slot in ones(self.kernels.non_zero(words)) {
                        for bit in ones(words[slot]) {
                            let granted = backtracker.credit + credit.for_each_start;
                            backtracker.credit = granted;
                            let keys = backtracker.keys_found();
                            let start = offset_of(starts.base(starts.index(first + slot)).wrapping_add(bit));
                            let followed = backtracker.run_from(start, meter);
                            meter.spend((granted - backtracker.credit) as usize).and(followed)?;
                            // The next segment must take this start again, so it must not lie far back.
                            if backtracker.note_start(start).is_some_and(|start| start < earliest_restart) {
                                return Err(Stop::OverBudget);
                            }
                            backtracker.credit +=
                                if backtracker.keys_found() > keys { credit.for_each_match } else { 0 };
                        }
                    }
                }
                if backtracker.has_met_end && input.rest != Rest::None {
                    Err(Stop::OverBudget)
                } else {
                    Ok(())
                }
            },
        );
        finish_rows(followed, owned, sieve, scratch, meter)
    }
}

/// `None` if the backtracker's credit ran out while it `followed` the runs, or if a selection leaves most of the
/// `owned` offsets undecided.
#[inline]
fn finish_rows<'s>(
    followed: Metered,
    owned: Range<usize>,
    sieve: &mut Option<Sieve>,
    scratch: &'s mut BacktrackScratch,
    meter: &mut Meter,
) -> Metered<Option<&'s Rows>> {
    if followed == Err(Stop::OverBudget) {
        return Ok(None);
    }
    followed.and_then(|()| scratch.rows.sort(meter))?;
    scratch.rows.decided = owned.end;
    let Some(sieve) = sieve else { return Ok(Some(&scratch.rows)) };
    scratch.rows.select(sieve, meter)?;
    Ok(Some(&scratch.rows)
        .filter(|rows| rows.decided == owned.end || rows.decided > owned.start.midpoint(owned.end)))
}
