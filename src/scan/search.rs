//! Finds the plan's clues in one segment.

use super::segment::{Goal, Segment, SetScratch};
use super::store::Set;
use super::text::CHUNK;
use crate::plan::{CLUE_LEN, Grams, Method};
use crate::util::{Meter, Metered};
use crate::vector::{Bank, REACH, WORD};

impl Segment<'_> {
    /// Gives each move with clues the positions at which one stands. Returns whether there are any.
    pub(super) fn find_clues(&mut self, meter: &mut Meter) -> Metered<bool> {
        self.sets.found.clear();
        let plan = self.plan;
        for search in &plan.searches {
            let candidates = match &search.method {
                Method::Everywhere => {
                    self.sets.work.fill(self.positions(), meter)?;
                    self.save(meter)?
                }
                Method::Probes(bank) => self.probe(bank, meter)?,
                Method::Grams(grams) => {
                    self.hash(grams, meter)?;
                    continue;
                }
            };
            for &clue in search.clues.iter().filter(|_| !candidates.is_empty()) {
                // The forward pass checks all again, so a check here only serves to tell clues apart.
                let is_alone = search.clues.len() == 1 && matches!(search.method, Method::Probes(_));
                let clue_of = &plan.clues[clue as usize];
                if is_alone || clue_of.parts.is_empty() {
                    meter.push(&mut self.sets.found, (clue_of.of, candidates))?;
                } else {
                    self.load(candidates, self.positions(), meter)?;
                    self.check(clue, meter)?;
                }
            }
        }

        let mut found = std::mem::take(&mut self.sets.found);
        found.sort_unstable();
        found.dedup();
        for group in found.chunk_by(|left, right| left.0 == right.0) {
            group.iter().try_for_each(|&(_, set)| self.add_term(set, meter))?;
            self.sets.moves[group[0].0 as usize].towards[Goal::Clue as usize] = self.unite_terms(0, meter)?;
        }
        self.sets.found = found;
        Ok(!self.sets.found.is_empty())
    }

    /// Notes the positions of the set that is worked on at which `clue` stands.
    fn check(&mut self, clue: u32, meter: &mut Meter) -> Metered {
        let clue = &self.plan.clues[clue as usize];
        self.reader.filter_all(&mut self.sets.work, &clue.parts, 0, meter)?;
        let set = self.save(meter)?;
        if set.is_empty() { Ok(()) } else { meter.push(&mut self.sets.found, (clue.of, set)) }
    }

    fn probe(&mut self, bank: &Bank, meter: &mut Meter) -> Metered<Set> {
        let (positions, text) = (self.positions(), &mut self.reader.text);
        let masks = self.sets.work.make_dense(0..text.words(), meter)?;
        for (number, chunk) in masks.chunks_mut(CHUNK).enumerate() {
            text.kernels.probe(bank, text.codes(number * CHUNK * WORD, chunk.len() * WORD + REACH), chunk);
            meter.spend(chunk.len())?;
        }
        self.sets.work.clip(positions);
        self.save(meter)
    }

    fn hash(&mut self, grams: &Grams, meter: &mut Meter) -> Metered {
        let (text, mut hits) = (&mut self.reader.text, std::mem::take(&mut self.sets.hits));
        let stride = grams.shape.stride;
        hits.clear();
        text.kernels.widened(
            #[inline(always)]
            || {
                for start in (0..text.len).step_by(CHUNK * WORD) {
                    let len = (text.len - start).min(CHUNK * WORD);
                    // A clue may start before its gram.
                    let (first, mut result) = (start.saturating_sub(CLUE_LEN), Ok(()));
                    let codes = text.codes(first, start - first + len + CLUE_LEN);
                    grams.find(codes, start - first..start - first + len, |clue, offset| {
                        result = result.and_then(|()| meter.push(&mut hits, (clue, first + offset)));
                    });
                    result?;
                    meter.spend(len / stride / 4)?;
                }
                Ok(())
            },
        )?;
        meter.spend(4 * hits.len())?;
        hits.sort_unstable();
        for group in hits.chunk_by(|left, right| left.0 == right.0) {
            let SetScratch { accumulator, work, .. } = &mut *self.sets;
            group.iter().for_each(|&(_, position)| accumulator.add(position / WORD, 1 << (position % WORD)));
            accumulator.drain(work, meter)?;
            self.check(group[0].0, meter)?;
        }
        self.sets.hits = hits;
        Ok(())
    }
}
