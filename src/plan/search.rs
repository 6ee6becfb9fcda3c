//! Chooses how the clues are searched for.
//!
//! A few clues are found with vector *probes*, each of which tests the letters at one offset for up to
//! eight clues at once. Many clues are found by [hashing](super::grams), which costs the
//! same for any number of them. A search may find too much, as each of its
//! clues is then checked.

use super::grams::{Grams, cheapest_grams};
use super::net::{Conditions, Net};
use super::{CLUE_LEN, Clue, Sample, costs};
use crate::util::Tuning;
use crate::vector::{Bank, ByteTable, MAX_PROBES, Probe};

/// The clues that share one bank of probes.
const BUCKETS: usize = 8;

#[derive(Debug)]
pub(crate) struct Search {
    pub method: Method,
    /// Indexes of the plan's clues.
    pub clues: Vec<u32>,
}

#[derive(Debug)]
pub(crate) enum Method {
    /// The clues are checked at every position, 64 at a time.
    Everywhere,
    Probes(Bank),
    Grams(Grams),
}

impl Search {
    pub fn allocated_bytes(&self) -> usize {
        let Method::Grams(grams) = &self.method else { return size_of::<Self>() };
        size_of::<Self>() + grams.allocated_bytes()
    }
}

/// A clue as the codes that may stand at each of its offsets.
pub(super) struct Letters<'a> {
    pub clue: u32,
    /// With the share of the text's letters that each offset passes.
    pub at: [Option<(&'a ByteTable, f32)>; CLUE_LEN],
}

pub(super) fn choose(
    clues: &[Clue],
    net: &Net,
    sample: &Sample,
    rates: &[f32],
    tuning: &Tuning,
) -> Vec<Search> {
    let conditions = &net.conditions;
    let is_spelt = |clue: &Clue| {
        clue.parts
            .first()
            .and_then(|part| conditions.test(part.condition))
            .is_some_and(|test| test.spelling.is_some())
    };
    let spares_codes = sample.is_wide && clues.len() <= costs::SPELT_CLUES && clues.iter().all(is_spelt);
    let (mut searched, mut others) = (Vec::new(), Vec::new());
    for (number, clue) in (0..).zip(clues) {
        let letters = Letters::new(number, clue, conditions, rates);
        // A clue such as `^[a-z]` is rare only by its assertion, which no search sees.
        let is_rare = costs::share_of_words(letters.rate(0..CLUE_LEN), 0.0) < costs::COMMON_CLUE;
        if (is_rare || tuning.arbitrary_cut.is_some()) && !spares_codes {
            searched.push(letters);
        } else {
            others.push(number);
        }
    }

    let mut searches = Vec::new();
    if let Some(shape) = cheapest_grams(&searched, tuning) {
        let hashed: Vec<_> =
            searched.extract_if(.., |letters| letters.literal().len() >= shape.span()).collect();
        let clues = hashed.iter().map(|letters| letters.clue).collect();
        searches.push(Search { method: Method::Grams(Grams::new(shape, &hashed)), clues });
    }
    // A short clue passes every probe beyond its end, so clues of like length share a bank.
    searched.sort_by_key(|letters| letters.at.iter().flatten().count());
    for bank in searched.chunks(searched.len().div_ceil(searched.len().div_ceil(BUCKETS).max(1)).max(1)) {
        let clues = bank.iter().map(|letters| letters.clue).collect();
        searches.push(Search { method: Method::Probes(choose_probes(bank, sample)), clues });
    }
    searches.extend((!others.is_empty()).then_some(Search { method: Method::Everywhere, clues: others }));
    searches
}

impl<'a> Letters<'a> {
    fn new(number: u32, clue: &Clue, conditions: &'a Conditions, rates: &[f32]) -> Self {
        let mut at = [None; CLUE_LEN];
        for part in clue.parts.iter().rev() {
            if let Some(test) = conditions.test(part.condition) {
                at[part.offset] = Some((&test.codes, rates[part.condition as usize]));
            }
        }
        Self { clue: number, at }
    }

    pub fn rate(&self, offsets: std::ops::Range<usize>) -> f32 {
        self.at[offsets].iter().flatten().map(|letter| letter.1).product()
    }
}

fn choose_probes(clues: &[Letters], sample: &Sample) -> Bank {
    let probe = |offset: usize| {
        let mut probe = Probe { offset, ..Probe::default() };
        for (bucket, letters) in clues.iter().enumerate() {
            let Some((codes, _)) = letters.at[offset] else {
                probe.low.iter_mut().chain(&mut probe.high).for_each(|buckets| *buckets |= 1 << bucket);
                continue;
            };
            for code in codes.members().map(usize::from) {
                probe.low[code & 15] |= 1 << bucket;
                probe.high[code >> 4] |= 1 << bucket;
            }
        }
        let rate = |bucket: usize| match clues.get(bucket) {
            Some(letters) if letters.at[offset].is_none() => 1.0,
            Some(_) => sample.share(|code| probe.buckets(code) >> bucket & 1 == 1),
            None => 0.0,
        };
        (probe, std::array::from_fn(rate))
    };
    let offsets = (0..CLUE_LEN).filter(|&offset| clues.iter().any(|letters| letters.at[offset].is_some()));
    let (cost, probes) = cheapest_probes(offsets.map(probe).collect(), costs::BUCKET_PROBE, clues.len());
    if let [only] = clues {
        let byte = |offset: usize| {
            let (codes, rate) = only.at[offset]?;
            Some((
                (offset, codes.only()?),
                std::array::from_fn(|bucket| if bucket == 0 { rate } else { 0.0 }),
            ))
        };
        let (exact_cost, bytes) =
            cheapest_probes((0..CLUE_LEN).filter_map(byte).collect(), costs::EXACT_PROBE, 1);
        if exact_cost <= cost {
            return Bank::Exact(bytes);
        }
    }
    Bank::Buckets(probes)
}

/// Takes the best of `probes` while that saves more checks than it costs. Each comes with the share of
/// positions that it passes for each of the `clues`. Returns the cost of the search, and its probes.
fn cheapest_probes<P>(mut probes: Vec<(P, [f32; BUCKETS])>, probe_cost: f32, clues: usize) -> (f32, Vec<P>) {
    // Unlike a share of words, this does not level off, so a first probe is seen to help.
    let checks = |rates: &[f32; BUCKETS]| 64.0 * rates.iter().sum::<f32>() * costs::CHECK * clues as f32;
    let (mut chosen, mut rates) = (Vec::new(), [1.0; BUCKETS]);
    while chosen.len() < MAX_PROBES {
        let with = |probe: &[f32; BUCKETS]| std::array::from_fn(|bucket| rates[bucket] * probe[bucket]);
        let costs = probes.iter().map(|probe| checks(&with(&probe.1))).enumerate();
        match costs.min_by(|left, right| left.1.total_cmp(&right.1)) {
            Some((best, cost)) if cost + probe_cost < checks(&rates) => {
                rates = with(&probes[best].1);
                chosen.push(probes.swap_remove(best).0);
            }
            _ => break,
        }
    }
    (probe_cost * chosen.len() as f32 + checks(&rates), chosen)
}
