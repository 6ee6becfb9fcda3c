//! How often each letter stands in the text, and so how often each condition holds.

use super::net::{Condition, Conditions, Part};
use crate::automaton::Look;
use crate::automaton::machine::{LookSet, look};

/// The share of a letter that the sample does not hold.
const UNSEEN: f32 = 3e-4;
/// What text is taken to be like when there is too little of it to sample: English with a few digits
/// and signs, each letter about as often as it stands here.
const TYPICAL_TEXT: &[u8] = b"                eeeeeeeeeettttttttaaaaaaaooooooiiiiiinnnnnnssssssrrrrrhhhh\
    lllldddcccuuummffppggwybvk\n\n..,,0011223456789-:_/=()\"ACEGIST";

#[derive(Debug)]
pub(crate) struct Sample {
    /// Each code that occurs, and its share of the letters.
    shares: Vec<(u8, f32)>,
    /// Whether so many letters are wide that working out all their codes is a cost of its own.
    pub is_wide: bool,
}

impl Sample {
    pub fn new(counts: &[u32; 256], is_wide: bool) -> Self {
        let total = counts.iter().sum::<u32>() as f32;
        let seen = (0..=u8::MAX).zip(counts).filter(|(_, count)| **count > 0);
        Self { shares: seen.map(|(code, &count)| (code, count as f32 / total)).collect(), is_wide }
    }

    pub fn typical() -> Self {
        let mut counts = [0; 256];
        TYPICAL_TEXT.iter().for_each(|&code| counts[usize::from(code)] += 1);
        Self::new(&counts, false)
    }

    /// The share of the letters whose code `passes`.
    pub(super) fn share(&self, passes: impl Fn(u8) -> bool) -> f32 {
        let shares = self.shares.iter().map(|&(code, share)| if passes(code) { share } else { 0.0 });
        shares.sum::<f32>().clamp(UNSEEN, 1.0)
    }

    /// For each condition, the share of positions at which it holds, if letters are independent.
    pub(super) fn rates(&self, conditions: &Conditions) -> Vec<f32> {
        let mut rates: Vec<f32> = Vec::with_capacity(conditions.all().len());
        for condition in conditions.all() {
            let rate = |id: u32| rates[id as usize];
            rates.push(match *condition {
                Condition::Always => 1.0,
                Condition::Letter(test) => {
                    self.share(|code| conditions.tests[test as usize].codes.contains(code))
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
            });
        }
        rates
    }
}

pub(super) fn rarest_first(parts: &mut [Part], rates: &[f32]) {
    parts.sort_by(|left, right| rates[left.condition as usize].total_cmp(&rates[right.condition as usize]));
}
