//! How often each letter stands in the text, and so how often each condition holds.

use std::ops::Range;

use super::costs::CLUE_LEN;
use super::net::{Condition, Conditions, Part};
use crate::automaton::Look;
use crate::automaton::machine::{LookSet, look};
use crate::syntax::Assertion;
use crate::util::bits::ones;
use crate::vector::{Bank, Kernels, REACH, WORD};

/// A sample is `PIECES` pieces of `PIECE_LEN` bytes. They are spread over the first `SAMPLED_LEN` bytes of the text, as
/// a file's first lines are seldom like the others.
const PIECES: usize = 16;
const PIECE_LEN: usize = 2 * WORD;
const SAMPLED_LEN: usize = 16 << 20;
/// The share of the text that is assumed for a letter which the sample lacks.
const UNSEEN: f32 = 3e-4;
/// What text is taken to be like when there is too little of it to sample: English with a few digits
/// and signs, each letter about as often as it stands here.
const TYPICAL_TEXT: &[u8] = b"                eeeeeeeeeettttttttaaaaaaaooooooiiiiiinnnnnnssssssrrrrrhhhh\
    lllldddcccuuummffppggwybvk\n\n..,,0011223456789-:_/=()\"ACEGIST";

/// Whether clues may rely on assertions. They cannot in a buffer of documents, whose edges the search does not see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Assertions {
    Used,
    Ignored,
}

#[derive(Debug)]
pub(crate) struct Sample {
    /// The codes of some pieces of the text. Typical text has none.
    codes: Vec<u8>,
    kernels: Kernels,
    /// Each code that occurs, and its share of the letters.
    shares: Vec<(u8, f32)>,
    /// If the text has wide letters, a sample of its bytes.
    pub bytes: Option<Box<Sample>>,
}

impl Sample {
    pub fn new(codes: Vec<u8>, bytes: Option<Self>, kernels: Kernels) -> Self {
        let mut counts = [0; 256];
        codes.iter().for_each(|&code| counts[usize::from(code)] += 1);
        let seen = (0..=u8::MAX).zip(counts).filter(|&(_, count): &(_, u32)| count > 0);
        let shares = seen.map(|(code, count)| (code, count as f32 / codes.len() as f32)).collect();
        Self { codes, kernels, shares, bytes: bytes.map(Box::new) }
    }

    /// The bytes that a sample takes of a text of `len` bytes.
    pub fn pieces(len: usize) -> impl Iterator<Item = Range<usize>> {
        let len = len.min(SAMPLED_LEN);
        (0..len)
            .step_by(len.div_ceil(PIECES).max(PIECE_LEN))
            .map(move |start| start..len.min(start + PIECE_LEN))
    }

    pub fn typical() -> Self {
        Self { codes: Vec::new(), ..Self::new(TYPICAL_TEXT.to_vec(), None, Kernels::new(false)) }
    }

    /// The share of positions at which `parts` are expected, with these `rates` for each alone.
    ///
    /// Letters are not independent: each digit may be rare in a text that has a year on every line. So the parts are
    /// counted together in the sample, less one hit for chance. Once the hits run out, further rates are multiplied in.
    pub(super) fn rate_of(&self, parts: &[Part], conditions: &Conditions, rates: &[f32]) -> f32 {
        let words = (self.codes.len().saturating_sub(CLUE_LEN) / WORD).min(WORD);
        let (found, passed) = (&mut [u64::MAX; WORD][..words], &mut [0; WORD][..words]);
        // The rate of the letters so far, and that of the other assertions, which the sample does not show.
        let (mut letters, mut assertions, mut count) = (1.0_f32, 1.0, WORD * words);
        for part in parts {
            let rate = rates[part.condition as usize];
            // The start or the end of a line is seen by its LF. The sample is read from its second letter for that.
            let (letter, offset) = match *conditions.get(part.condition) {
                Condition::Assertion(Assertion(Look::StartLF | Look::StartCRLF)) if rate < 1.0 => {
                    (conditions.side(look::LINE_FEED, true), part.offset)
                }
                Condition::Assertion(Assertion(Look::EndLF)) if rate < 1.0 => {
                    (conditions.side(look::LINE_FEED, false), part.offset + 1)
                }
                _ => (part.condition, part.offset + 1),
            };
            let Some(test) = conditions.test(letter) else {
                assertions *= rate;
                continue;
            };
            letters *= rate;
            if count > 1 {
                self.kernels.classify(&test.codes, &self.codes[offset..], passed);
                found.iter_mut().zip(&*passed).for_each(|(found, passed)| *found &= passed);
                count = found.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum();
                letters = letters.max(count.saturating_sub(1) as f32 / (WORD * words) as f32);
            }
        }
        letters * assertions
    }

    /// The share of the sample's positions that pass `bank`, less one position for chance.
    pub(super) fn passing(&self, bank: &Bank) -> f32 {
        let words = (self.codes.len().saturating_sub(REACH) / WORD).min(WORD);
        if words == 0 {
            return 0.0;
        }
        let passed = &mut [0; WORD][..words];
        self.kernels.probe(bank, &self.codes, passed);
        let count: u32 = passed.iter().filter(|&&word| word != 0).map(|word| word.count_ones()).sum();
        count.saturating_sub(1) as f32 / (WORD * words) as f32
    }

    /// The share of the text's words that are not all ASCII.
    pub(super) fn wide_share(&self) -> f32 {
        let words = self.codes.chunks(WORD);
        words.clone().filter(|word| !word.is_ascii()).count() as f32 / words.len().max(1) as f32
    }

    pub(super) fn has(&self, code: u8) -> bool {
        self.shares.iter().any(|share| share.0 == code)
    }

    /// The share of the letters whose code `passes`.
    pub(super) fn share(&self, passes: impl Fn(u8) -> bool) -> f32 {
        let shares = self.shares.iter().map(|&(code, share)| if passes(code) { share } else { 0.0 });
        shares.sum::<f32>().clamp(UNSEEN, 1.0)
    }

    /// The share of the letters that pass each of eight tests, for which `passes` gives a bit each.
    pub(super) fn shares(&self, passes: impl Fn(u8) -> u8) -> [f32; 8] {
        let mut shares = [0.0; 8];
        for &(code, share) in &self.shares {
            ones(passes(code).into()).for_each(|test| shares[test] += share);
        }
        shares.map(|share| share.clamp(UNSEEN, 1.0))
    }

    /// For each condition, the share of positions at which it holds, if letters are independent.
    pub(super) fn rates(&self, conditions: &Conditions, assertions: Assertions) -> Vec<f32> {
        let mut rates: Vec<f32> = Vec::with_capacity(conditions.all().len());
        for condition in conditions.all() {
            let rate = |id: u32| rates[id as usize];
            rates.push(match *condition {
                Condition::Always => 1.0,
                Condition::Letter(test) => {
                    self.share(|code| conditions.tests[test as usize].codes.contains(code))
                }
                // A rate of 1 keeps the condition out of every clue.
                Condition::Assertion(_) | Condition::LookAround { .. }
                    if assertions == Assertions::Ignored =>
                {
                    1.0
                }
                Condition::Assertion(assertion) => match assertion.0 {
                    Look::Start | Look::End => 0.0,
                    line if LookSet::singleton(line).contains_anchor_line() => {
                        rate(conditions.side(look::LINE_FEED, false))
                    }
                    _ => 0.4,
                },
                Condition::All(ref parts) => parts.iter().map(|part| rate(part.condition)).product(),
                Condition::Any(ref branches) => {
                    branches.iter().map(|&branch| rate(branch)).sum::<f32>().min(1.0)
                }
                Condition::Stretch { body, len } => rate(body).powf(len as f32),
                Condition::Earlier { body, .. } => rate(body),
                Condition::LookAround { body, is_negated: true, .. } => (1.0 - rate(body)).max(UNSEEN),
                Condition::LookAround { body, .. } => rate(body),
            });
        }
        rates
    }
}

pub(super) fn rarest_first(parts: &mut [Part], rates: &[f32]) {
    parts.sort_by(|left, right| rates[left.condition as usize].total_cmp(&rates[right.condition as usize]));
}
