//! Finds the plan's clues in one segment.

use super::segment::{Goal, Segment, SetScratch};
use super::store::Set;
use super::text::CHUNK;
use crate::plan::costs::are_few_hits;
use crate::plan::{CLUE_LEN, Grams, Method, Outline};
use crate::util::bits::ones;
use crate::util::{FastPath, Meter, Metered, PART, inlined};
use crate::vector::{Bank, REACH, WORD};

impl Segment<'_> {
    /// Gives each move with clues the positions at which one stands. Returns whether there are any.
    pub(super) fn find_clues(&mut self, meter: &mut Meter) -> Metered<bool> {
        self.sets.found.clear();
        let plan = self.plan;
        for search in &plan.searches {
            let (outlines, words) = (&search.outlines[..], self.reader.text.words());
            let candidates = match &search.method {
                Method::Everywhere => {
                    self.sets.work.fill(self.positions(), meter)?;
                    self.save(meter)?
                }
                Method::Probes(bank) => self.probe(bank, meter)?,
                Method::Grams(grams) => {
                    self.hash(grams, outlines, meter)?;
                    continue;
                }
            };
            // The forward pass checks every condition again, so a check here only serves to keep the sets sparse.
            let is_probed = matches!(search.method, Method::Probes(_));
            let move_of = |outline: &Outline| plan.clues[outline.clue as usize].of;
            let are_for_one_move = outlines.iter().all(|outline| move_of(outline) == move_of(&outlines[0]));
            let are_common = !are_few_hits(self.sets.store.get(candidates).words.len(), words);
            let needs_no_check = is_probed && (outlines.len() == 1 || are_for_one_move && are_common);
            if is_probed && !needs_no_check {
                let hits = inlined!(
                    self.reader.text.kernels.widened(|| self.sets.store.get(candidates).len(meter))
                )?;
                if self.reader.switches.take(FastPath::Outlines, are_few_hits(hits, words)) {
                    self.compare(candidates, outlines, meter)?;
                    continue;
                }
            }
            for outline in outlines.iter().filter(|_| !candidates.is_empty()) {
                let clue = &plan.clues[outline.clue as usize];
                if needs_no_check || clue.parts.is_empty() {
                    meter.push(&mut self.sets.found, (clue.of, candidates))?;
                } else {
                    self.load(candidates, self.positions(), meter)?;
                    self.check(outline.clue, meter)?;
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

    /// Adds to `found` the positions at which `clue` stands, among the set that is worked on.
    fn check(&mut self, clue: u32, meter: &mut Meter) -> Metered {
        let clue = &self.plan.clues[clue as usize];
        self.reader.filter_all(&mut self.sets.work, &clue.parts, 0, meter)?;
        let set = self.save(meter)?;
        if set.is_empty() { Ok(()) } else { meter.push(&mut self.sets.found, (clue.of, set)) }
    }

    fn probe(&mut self, bank: &Bank, meter: &mut Meter) -> Metered<Set> {
        let (positions, text) = (self.positions(), &self.reader.text);
        let passed = self.sets.work.make_dense(0..text.words(), meter)?;
        for (number, chunk) in passed.chunks_mut(CHUNK).enumerate() {
            text.kernels.probe(bank, text.codes(number * CHUNK * WORD, chunk.len() * WORD + REACH), chunk);
            meter.spend(chunk.len())?;
        }
        self.sets.work.clip(positions);
        self.save(meter)
    }

    /// Tries each of `outlines` at each of a few `candidates`.
    fn compare(&mut self, candidates: Set, outlines: &[Outline], meter: &mut Meter) -> Metered {
        let (text, SetScratch { hits, store, .. }) = (&self.reader.text, &mut *self.sets);
        let kernels = text.kernels;
        hits.clear();
        inlined!(kernels.widened(|| {
            for (index, word) in store.get(candidates).words().filter(|&(_, word)| word != 0) {
                meter.reserve(hits, WORD * outlines.len())?;
                meter.spend(4 + outlines.len())?;
                for position in ones(word).map(|bit| WORD * index + bit) {
                    let Some(codes) = text.codes(position, CLUE_LEN).first_chunk() else { continue };
                    for outline in outlines {
                        if outline.fits(codes) {
                            hits.push((self.plan.clues[outline.clue as usize].of, position));
                        }
                    }
                }
            }
            Ok(())
        }))?;
        self.note_hits(meter)
    }

    fn hash(&mut self, grams: &Grams, outlines: &[Outline], meter: &mut Meter) -> Metered {
        let (text, hits) = (&self.reader.text, &mut self.sets.hits);
        hits.clear();
        inlined!(text.kernels.widened(|| {
            for start in (0..text.len).step_by(CHUNK * WORD) {
                let len = (text.len - start).min(CHUNK * WORD);
                // A clue may start before its gram.
                let (first, mut result) = (start.saturating_sub(CLUE_LEN), Ok(()));
                let codes = text.codes(first, start - first + len + CLUE_LEN);
                let offsets = start - first..start - first + len;
                inlined!(grams.find(codes, offsets, |clue, offset| {
                    if codes[offset..].first_chunk().is_some_and(|codes| outlines[clue].fits(codes)) {
                        let hit = (self.plan.clues[outlines[clue].clue as usize].of, first + offset);
                        result = result.and_then(|()| meter.push(hits, hit));
                    }
                }));
                result?;
                meter.spend(len / grams.shape.stride / 2)?;
            }
            Ok(())
        }))?;
        self.note_hits(meter)
    }

    /// Makes sets of the hits of each move. A move may get several, as a long list of hits is sorted in parts.
    fn note_hits(&mut self, meter: &mut Meter) -> Metered {
        let mut hits = std::mem::take(&mut self.sets.hits);
        for hits in hits.chunks_mut(PART) {
            meter.spend(4 * hits.len())?;
            hits.sort_unstable_by_key(|&(id, _)| id);
            for group in hits.chunk_by(|left, right| left.0 == right.0) {
                let SetScratch { accumulator, work, .. } = &mut *self.sets;
                group.iter().for_each(|&(_, position)| accumulator.insert(position));
                accumulator.drain(work, meter)?;
                let set = self.save(meter)?;
                meter.push(&mut self.sets.found, (group[0].0, set))?;
            }
        }
        self.sets.hits = hits;
        Ok(())
    }
}
