//! Searches a buffer of many documents for clues, so that the documents without any are never looked at.

use std::ops::Range;

use super::input::Input;
use super::reader::Reader;
use super::scanner::Scanner;
use super::segment::{Scratch, Segment};
use super::text::Text;
use crate::plan::{Assertions, CLUE_LEN, Plan, costs};
use crate::syntax::ILL_FORMED;
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// How far the search of a buffer has come.
#[derive(Debug, Default)]
pub(crate) struct Skim {
    start: usize,
    /// The plan, and the work that had been done when it was made. 64 bytes of the buffer are a unit of work.
    plan: Option<(Plan, u64)>,
}

impl Scanner {
    /// Whether a match can have a byte that is in no character. Such bytes of two documents can look like one
    /// character in their buffer.
    pub fn reads_ill_formed_bytes(&self) -> bool {
        let classes = &self.net.conditions.coding.alphabet.classes;
        classes.iter().any(|class| class.ranges().last().is_some_and(|range| range.1 >= ILL_FORMED))
    }

    /// Sets `found` to ascending byte ranges that cover the clues in the next part of `buffer`. A document with a match
    /// overlaps a range of some call, or is empty and lies in one. Returns whether more of the buffer is left.
    pub fn skim(
        &self,
        skim: &mut Skim,
        buffer: &[u8],
        found: &mut Vec<Range<usize>>,
        scratch: &mut Scratch,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let (net, tuning) = (&self.net, &self.tuning);
        let len =
            costs::next_segment_len(net.moves.len(), [tuning.longest_segment, 0], 0, meter.limit(), tuning);
        let own = skim.start..self.segment_end(buffer, skim.start, len);
        // A clue that starts in this part may end in the next.
        let bytes = own.start..self.segment_end(buffer, own.end, 4 * CLUE_LEN);
        let work = (own.start / WORD) as u64;
        if self.needs_plan(buffer.len(), skim.plan.as_ref().map(|&(_, then)| then..work)) {
            let sample = self.sample(&buffer[own.start..], &mut scratch.text, meter)?;
            skim.plan = Some((Plan::new(net, &sample, Assertions::Ignored, tuning), work));
        }
        let coding = &net.conditions.coding;
        let text = Text::new(Input::whole(buffer), bytes, coding, self.kernels, &mut scratch.text, meter)?;

        let plan =
            skim.plan.as_ref().map_or_else(|| self.typical_plan(Assertions::Ignored), |(plan, _)| plan);
        found.clear();
        if plan.clues.iter().any(|clue| clue.parts.is_empty()) {
            return meter.push(found, 0..usize::MAX).map(|()| false);
        }
        let reader = Reader::new(text, &net.conditions, plan, tuning.switches, &mut scratch.columns, meter)?;
        let mut segment = Segment::new(net, plan, reader, false, &mut scratch.sets, meter)?;
        segment.find_clues(meter)?;
        for index in 0..segment.sets.found.len() {
            let (id, set) = segment.sets.found[index];
            // The next segment clears the sets of the places that were touched.
            meter.push(&mut segment.sets.touched, net.moves[id as usize].source)?;
            segment.add_term(set, meter)?;
        }
        let clues = segment.unite_terms(0, meter)?;
        let (text, clues) = (&segment.reader.text, segment.sets.store.get(clues));
        meter.reserve(found, clues.words.len())?;
        for (index, word) in clues.words().filter(|&(_, word)| word != 0) {
            let [first, last] = [word.trailing_zeros(), word.ilog2()]
                .map(|bit| text.document_offset(clues.base(index) + bit as usize));
            found.push(first..last + 1);
        }
        skim.start = own.end;
        Ok(own.end < buffer.len())
    }
}
