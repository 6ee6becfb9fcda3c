//! Chooses the probes that test a set of strands most cheaply.
//!
//! The offsets with the rarest bytes are probed. Strands that are alike at those offsets share one
//! of a bank's eight buckets, as in Hyperscan's Teddy.

use super::sample::{ByteSet, Model};
use crate::scan::vector::{Bank, MAX_PROBES, Probe};
use crate::util::bits::ones;

/// Nanoseconds a byte for one probe of each kind.
const EXACT_COST: f32 = 0.015;
const BUCKETS_COST: f32 = 0.055;
/// Nanoseconds for a hit that leads nowhere.
const HIT_COST: f32 = 120.0;
const MAX_BANKS: usize = 4;

/// A position is a hit if it passes any of the banks.
#[derive(Debug)]
pub(super) struct Banks {
    pub banks: Vec<Bank>,
    /// The expected share of positions that are hits.
    pub rate: f32,
    /// Nanoseconds a byte for the probes.
    pub cost: f32,
}

impl Banks {
    pub fn new(model: &Model, strands: &[Vec<ByteSet>]) -> Self {
        let offsets = rarest_offsets(model, strands);
        let mut buckets: Vec<Bucket> =
            strands.iter().map(|strand| Bucket::of(model, strand, &offsets)).collect();
        buckets.sort_by(|left, right| right.chance(MAX_PROBES).total_cmp(&left.chance(MAX_PROBES)));

        let total = |banks: &Self| banks.cost + banks.rate * HIT_COST;
        let with = |count: usize| Self::with_buckets(model, &offsets, &group(model, &buckets, count));
        let mut best = with(8);
        // One bucket for all is best where the strands differ only in what is not worth testing.
        for count in [1]
            .into_iter()
            .chain((2..=MAX_BANKS).map(|banks| 8 * banks))
            .filter(|&count| count.saturating_sub(8).max(1) < strands.len())
        {
            let other = with(count);
            if total(&other) < total(&best) {
                best = other;
            } else if count > 1 {
                break;
            }
        }
        best
    }

    /// Takes as many of `offsets` as pay for themselves.
    fn with_buckets(model: &Model, offsets: &[usize], buckets: &[Bucket]) -> Self {
        let mut all = Self { banks: Vec::new(), rate: 0.0, cost: 0.0 };
        for buckets in buckets.chunks(8) {
            let (mut best, mut best_rate, mut best_cost) = (Bank::Exact(Vec::new()), 1.0, 0.0);
            for probes in 1..=offsets.len() {
                let (bank, cost) = bank(buckets, &offsets[..probes]);
                let mut rate = buckets.iter().map(|bucket| bucket.chance(probes)).sum::<f32>().min(1.0);
                let is_better = |rate: f32| cost + rate * HIT_COST < best_cost + best_rate * HIT_COST;
                if is_better(rate) {
                    rate = rate.max(model.measure(&bank));
                }
                if is_better(rate) {
                    (best, best_rate, best_cost) = (bank, rate, cost);
                }
            }
            all.banks.push(best);
            (all.rate, all.cost) = ((all.rate + best_rate).min(1.0), all.cost + best_cost);
        }
        all
    }
}

/// The bank that tests `buckets` at `offsets`, and its nanoseconds a byte.
fn bank(buckets: &[Bucket], offsets: &[usize]) -> (Bank, f32) {
    if let [bucket] = buckets
        && let Some(tests) =
            offsets.iter().zip(&bucket.0).map(|(&offset, set)| Some((offset, set.only_byte()?))).collect()
    {
        return (Bank::Exact(tests), EXACT_COST * offsets.len() as f32);
    }
    let probes = offsets.iter().enumerate().map(|(index, &offset)| probe(buckets, index, offset));
    (Bank::Buckets(probes.collect()), BUCKETS_COST * offsets.len() as f32)
}

fn probe(buckets: &[Bucket], index: usize, offset: usize) -> Probe {
    let mut probe = Probe { offset, ..Probe::default() };
    for (bit, bucket) in buckets.iter().enumerate() {
        ones(bucket.0[index].low.into()).for_each(|half| probe.low[half] |= 1 << bit);
        ones(bucket.0[index].high.into()).for_each(|half| probe.high[half] |= 1 << bit);
    }
    probe
}

/// Offsets, each the one that makes the strands rarest given those before it.
fn rarest_offsets(model: &Model, strands: &[Vec<ByteSet>]) -> Vec<usize> {
    let shares: Vec<Vec<f32>> =
        strands.iter().map(|strand| strand.iter().map(|set| model.share(set)).collect()).collect();
    let share = |strand: usize, offset: usize| shares[strand].get(offset).copied().unwrap_or(1.0);
    let mut unused: Vec<usize> = (0..strands.iter().map(Vec::len).max().unwrap_or(0)).collect();
    let mut chances = vec![1.0; strands.len()];
    let mut offsets = Vec::new();
    while offsets.len() < MAX_PROBES {
        let rate = |offset| {
            chances.iter().enumerate().map(|(strand, chance)| chance * share(strand, offset)).sum::<f32>()
        };
        let rates = unused.iter().enumerate().map(|(index, &offset)| (index, rate(offset)));
        let Some((index, _)) = rates.min_by(|left, right| left.1.total_cmp(&right.1)) else { break };
        let offset = unused.remove(index);
        chances.iter_mut().enumerate().for_each(|(strand, chance)| *chance *= share(strand, offset));
        offsets.push(offset);
    }
    offsets
}

/// Merges `strands` into at most `count` buckets, each into the one that it widens least.
fn group(model: &Model, strands: &[Bucket], count: usize) -> Vec<Bucket> {
    let mut buckets = strands[..count.min(strands.len())].to_vec();
    for strand in &strands[buckets.len()..] {
        let choices = buckets.iter().enumerate().map(|(index, bucket)| {
            let merged = bucket.merge(model, strand);
            (merged.chance(MAX_PROBES) - bucket.chance(MAX_PROBES), index, merged)
        });
        if let Some((_, index, merged)) = choices.min_by(|left, right| left.0.total_cmp(&right.0)) {
            buckets[index] = merged;
        }
    }
    buckets
}

/// The bytes whose low half is in `low` and whose high half is in `high`.
#[derive(Clone, Copy)]
struct Halves {
    low: u16,
    high: u16,
    share: f32,
}

impl Halves {
    const ANY: Self = Self { low: u16::MAX, high: u16::MAX, share: 1.0 };

    fn new(model: &Model, low: u16, high: u16) -> Self {
        let bytes = ones(high.into()).flat_map(|high| ones(low.into()).map(move |low| high << 4 | low));
        Self { low, high, share: bytes.map(|byte| model.frequency(byte)).sum::<f32>().min(1.0) }
    }

    fn only_byte(&self) -> Option<u8> {
        let is_single = self.low.is_power_of_two() && self.high.is_power_of_two();
        is_single.then(|| (self.high.trailing_zeros() << 4 | self.low.trailing_zeros()) as u8)
    }
}

/// What passes at each chosen offset.
#[derive(Clone, Copy)]
struct Bucket([Halves; MAX_PROBES]);

impl Bucket {
    fn of(model: &Model, strand: &[ByteSet], offsets: &[usize]) -> Self {
        Self(std::array::from_fn(|index| {
            offsets.get(index).and_then(|&offset| strand.get(offset)).map_or(Halves::ANY, |set| {
                let halves = |(low, high), byte: usize| (low | 1 << (byte & 15), high | 1 << (byte >> 4));
                let (low, high) = set.bytes().fold((0, 0), halves);
                Halves::new(model, low, high)
            })
        }))
    }

    fn merge(&self, model: &Model, other: &Self) -> Self {
        Self(std::array::from_fn(|index| {
            let pair = [self.0[index], other.0[index]];
            let (low, high) = (pair[0].low | pair[1].low, pair[0].high | pair[1].high);
            let unchanged = pair.into_iter().find(|halves| (halves.low, halves.high) == (low, high));
            unchanged.unwrap_or_else(|| Halves::new(model, low, high))
        }))
    }

    fn chance(&self, probes: usize) -> f32 {
        self.0[..probes].iter().map(|halves| halves.share).product()
    }
}
