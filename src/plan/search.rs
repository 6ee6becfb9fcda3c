//! Chooses how the clues are searched for.
//!
//! A few clues are found with vector *probes*. A probe tests the letters at one offset for eight *buckets* of clues at
//! once, and the probes of one search are a *bank*. Many clues are found by [hashing](super::grams), whose cost does
//! not grow with their number. A search may have false hits, as each hit is then checked against the clues.

use super::clues::Clue;
use super::costs::{self, CLUE_LEN};
use super::grams::{Grams, cheapest_grams};
use super::net::Net;
use super::outline::{Letters, Outline};
use super::sample::Sample;
use crate::util::{FastPath, Tuning, capacity_bytes};
use crate::vector::{Bank, MAX_PROBES, Probe};

pub(super) const BUCKETS: usize = 8;

#[derive(Debug)]
pub(crate) struct Search {
    pub method: Method,
    pub outlines: Vec<Outline>,
}

#[derive(Debug)]
pub(crate) enum Method {
    /// The clues are checked at every position, 64 at a time.
    Everywhere,
    Probes(Bank),
    Grams(Grams),
}

impl Search {
    fn new<'a>(method: Method, clues: impl IntoIterator<Item = &'a Letters<'a>>) -> Self {
        Self { method, outlines: clues.into_iter().map(Outline::new).collect() }
    }

    pub fn allocated_bytes(&self) -> usize {
        let grams = if let Method::Grams(grams) = &self.method { grams.allocated_bytes() } else { 0 };
        size_of::<Self>() + capacity_bytes(&self.outlines) + grams
    }
}

pub fn choose(clues: &[Clue], net: &Net, sample: &Sample, rates: &[f32], tuning: &Tuning) -> Vec<Search> {
    let (mut searched, mut others) = (Vec::new(), Vec::new());
    for (number, clue) in (0..).zip(clues) {
        let letters = Letters::new(number, clue, &net.conditions, rates);
        // A clue such as `^[a-z]` is rare only by its assertion, which no search sees.
        let is_rare = costs::share_of_words(letters.rate(0..CLUE_LEN), 0.0) < costs::COMMON_CLUE;
        if is_rare || tuning.arbitrary_cut.is_some() {
            searched.push(letters);
        } else {
            others.push(letters);
        }
    }

    let mut searches = Vec::new();
    if let Some(shape) = cheapest_grams(&searched, tuning)
        && tuning.switches.take(FastPath::Grams, true)
    {
        let hashed: Vec<_> =
            searched.extract_if(.., |letters| letters.literal().len() >= shape.span()).collect();
        searches.push(Search::new(Method::Grams(Grams::new(shape, &hashed)), &hashed));
    }
    searches.extend(choose_banks(searched, sample));
    searches.extend((!others.is_empty()).then(|| Search::new(Method::Everywhere, &others)));
    searches
}

/// Deals `clues` into buckets and banks. Fuller buckets have more false hits, but need fewer banks.
fn choose_banks(mut clues: Vec<Letters>, sample: &Sample) -> Vec<Search> {
    let start = |letters: &Letters| {
        [0, 1, 2].map(|offset| letters.at[offset].map(|(codes, _)| codes.members().next()))
    };
    // A short clue passes every probe beyond its end, so clues of like length share a bank.
    clues.sort_by_cached_key(|letters| (letters.at.iter().flatten().count().min(4), start(letters)));
    // Clues that start alike lose little by sharing.
    let alike: Vec<_> =
        clues.chunk_by(|left, right| clues.len() > BUCKETS && start(left) == start(right)).collect();
    let with_banks = |count: usize| {
        let buckets: Vec<Vec<_>> =
            split(&alike, BUCKETS * count).map(|groups| groups.iter().copied().flatten().collect()).collect();
        let (costs, searches): (Vec<f32>, Vec<_>) = split(&buckets, count)
            .map(|buckets| {
                let (cost, bank) = choose_probes(buckets, sample);
                (cost, Search::new(Method::Probes(bank), buckets.iter().flatten().copied()))
            })
            .unzip();
        (costs.iter().sum::<f32>(), searches)
    };
    let most = alike.len().div_ceil(BUCKETS);
    let counts = [most].into_iter().chain((most > 1).then(|| most.div_ceil(2)));
    counts.map(with_banks).min_by(|left, right| left.0.total_cmp(&right.0)).map_or(Vec::new(), |best| best.1)
}

/// `items` in up to `count` parts of nearly equal length.
fn split<T>(items: &[T], count: usize) -> impl Iterator<Item = &[T]> {
    let count = count.min(items.len());
    (0..count).map(move |part| &items[part * items.len() / count..(part + 1) * items.len() / count])
}

/// The cost of a search for the clues in `buckets`, and its probes.
pub(super) fn choose_probes(buckets: &[Vec<&Letters>], sample: &Sample) -> (f32, Bank) {
    let probe = |offset: usize| {
        let mut probe = Probe { offset, ..Probe::default() };
        for (bucket, clues) in buckets.iter().enumerate() {
            for letters in clues {
                let Some((codes, _)) = letters.at[offset] else {
                    probe.low.iter_mut().chain(&mut probe.high).for_each(|buckets| *buckets |= 1 << bucket);
                    continue;
                };
                for code in codes.members().map(usize::from) {
                    probe.low[code & 15] |= 1 << bucket;
                    probe.high[code >> 4] |= 1 << bucket;
                }
            }
        }
        let rates: [f32; BUCKETS] = sample.shares(|code| probe.buckets(code));
        (probe, std::array::from_fn(|bucket| if bucket < buckets.len() { rates[bucket] } else { 0.0 }))
    };
    let clues = || buckets.iter().flatten();
    let offsets = (0..CLUE_LEN).filter(|&offset| clues().any(|letters| letters.at[offset].is_some()));
    let (probes, count) = (offsets.map(probe).collect(), clues().count());
    let best = cheapest_probes(probes, (Bank::Buckets, costs::BUCKET_PROBE), count, sample);
    let (Some(only), 1) = (clues().next(), count) else { return best };
    let byte = |offset: usize| {
        let (codes, rate) = only.at[offset]?;
        Some(((offset, codes.only()?), std::array::from_fn(|bucket| if bucket == 0 { rate } else { 0.0 })))
    };
    let probes = (0..CLUE_LEN).filter_map(byte).collect();
    let exact = cheapest_probes(probes, (Bank::Exact, costs::EXACT_PROBE), 1, sample);
    if exact.0 <= best.0 { exact } else { best }
}

/// Takes the best of `probes` while that saves more checks than it costs. Each comes with the share of
/// positions that it passes for each bucket. Returns the cost of the search, and the `bank` of its probes.
fn cheapest_probes<P: Copy>(
    mut probes: Vec<(P, [f32; BUCKETS])>,
    (bank, probe_cost): (fn(Vec<P>) -> Bank, f32),
    clues: usize,
    sample: &Sample,
) -> (f32, Bank) {
    // Unlike a share of words, this does not level off, so a first probe is seen to help.
    let check = 64.0 * (costs::CHECK + costs::CLUE_CHECK * clues as f32);
    let checks = |rates: &[f32; BUCKETS]| check * rates.iter().sum::<f32>();
    let dependent = |rate: f32| rate.powf(costs::DEPENDENCE);
    // The share of positions that pass the chosen probes: as expected, and as feared if a rare letter proves common.
    let (mut chosen, mut rates, mut feared) = (Vec::new(), [1.0; BUCKETS], [1.0; BUCKETS]);
    probes.iter_mut().flat_map(|probe| &mut probe.1).for_each(|rate| *rate = dependent(*rate));
    let least = dependent(costs::PROBED_RATE);
    while chosen.len() < MAX_PROBES {
        let with = |known: [f32; BUCKETS], probe: &[f32; BUCKETS], least: f32| {
            std::array::from_fn(|bucket| {
                if probe[bucket] > 0.0 { known[bucket] * probe[bucket].max(least) } else { 0.0 }
            })
        };
        let costs = probes.iter().map(|probe| checks(&with(rates, &probe.1, 0.0))).enumerate();
        let Some((best, _)) = costs.min_by(|left, right| left.1.total_cmp(&right.1)) else { break };
        let fewer = with(feared, &probes[best].1, least);
        if checks(&fewer) + probe_cost >= checks(&feared) {
            break;
        }
        (rates, feared) = (with(rates, &probes[best].1, 0.0), fewer);
        chosen.push(probes.swap_remove(best).0);
    }
    // Rare letters can come together, as `x` and `:` do in `xml:lang`. The sample shows that, and which probe helps.
    let mut seen = check * sample.passing(&bank(chosen.clone()));
    while chosen.len() < MAX_PROBES && seen > probe_cost {
        let with = |probe: &(P, _)| check * sample.passing(&bank([&chosen[..], &[probe.0]].concat()));
        let best = probes.iter().map(with).enumerate().min_by(|left, right| left.1.total_cmp(&right.1));
        let Some((best, fewer)) = best.filter(|best| best.1 + probe_cost < seen) else { break };
        chosen.push(probes.swap_remove(best).0);
        seen = fewer;
    }
    (probe_cost * chosen.len() as f32 + checks(&rates).max(seen), bank(chosen))
}
