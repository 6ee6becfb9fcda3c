//! Finds many clues at once by hashing *grams*, which are a few letters in a row.
//!
//! If every fourth gram of the text is hashed, a table needs four grams of each clue: one of them is
//! then met wherever the clue stands. Case is folded, so a clue in any case costs no more.

use super::costs::{self, CLUE_LEN};
use super::outline::Letters;
use crate::util::{Tuning, capacity_bytes};

/// Clears the bit that tells the case of an ASCII letter.
const FOLD: u8 = !0x20;
/// The bits of a hash. The filter has a bit for each hash, and fits the first-level cache.
const FILTER_BITS: u32 = 17;
const FILTER_LEN: usize = (1 << FILTER_BITS) / 64;

impl Letters<'_> {
    /// The codes that may stand at `offset`, with their case folded, if they are at most two.
    fn folded(&self, offset: usize) -> Option<[u8; 2]> {
        let mut codes = self.at[offset]?.0.members().map(|code| code & FOLD);
        let first = codes.next()?;
        codes.try_fold([first; 2], |pair, code| match pair {
            _ if pair.contains(&code) => Some(pair),
            [first, second] => (first == second).then_some([first, code]),
        })
    }

    /// The clue's *literal*: its longest row of offsets that each allow at most two codes once case is folded.
    pub fn literal(&self) -> std::ops::Range<usize> {
        let (mut longest, mut start) = (0..0, 0);
        for offset in 0..CLUE_LEN {
            if self.folded(offset).is_none() {
                start = offset + 1;
            } else if offset + 1 - start > longest.len() {
                longest = start..offset + 1;
            }
        }
        longest
    }
}

/// The text's grams of `len` letters are hashed every `stride` positions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GramShape {
    pub len: usize,
    pub stride: usize,
}

impl GramShape {
    /// A literal of this many letters holds a whole gram that is hashed, wherever it stands.
    pub(super) fn span(self) -> usize {
        self.len + self.stride - 1
    }
}

/// The shape with which hashing beats probes by the most, if it does at all.
pub(super) fn cheapest_grams(clues: &[Letters], tuning: &Tuning) -> Option<GramShape> {
    let literals: Vec<_> = clues.iter().map(Letters::literal).collect();
    let saving = |shape: GramShape| {
        let hashed = clues.iter().zip(&literals).filter(|(_, literal)| literal.len() >= shape.span());
        let saved = hashed.map(|(letters, literal)| {
            let rate = letters.rate(literal.start..literal.start + shape.len).powf(costs::DEPENDENCE);
            costs::CLUE - 64.0 * rate * costs::GRAM_HIT
        });
        saved.sum::<f32>() - 64.0 / shape.stride as f32 * costs::GRAM
    };
    if let Some(seed) = tuning.arbitrary_cut.filter(|seed| seed % 2 == 1) {
        return Some(GramShape { len: 1 + seed as usize / 2 % 3, stride: 1 + seed as usize / 8 % 3 });
    }
    let shapes = (3..=8).flat_map(|len| (1..=8).map(move |stride| GramShape { len, stride }));
    let (shape, saved) =
        shapes.map(|shape| (shape, saving(shape))).max_by(|left, right| left.1.total_cmp(&right.1))?;
    (saved > 0.0).then_some(shape)
}

#[derive(Debug)]
pub(crate) struct Grams {
    pub shape: GramShape,
    filter: Box<[u64; FILTER_LEN]>,
    /// For each gram of a clue, the clue's index in the search and the gram's offset. They are sorted by bucket.
    entries: Vec<(u32, u32)>,
    /// Where the entries of each bucket start, and then their end. The number of buckets is a power of two.
    buckets: Vec<u32>,
}

#[inline(always)]
fn hash(gram: u64) -> usize {
    (gram.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - FILTER_BITS)) as usize
}

impl Grams {
    pub(super) fn new(shape: GramShape, clues: &[Letters]) -> Self {
        let (mut hashed, mut grams) = (Vec::new(), Vec::<u64>::new());
        for (letters, number) in clues.iter().zip(0..) {
            // The rarest span of the literal makes the fewest false hits.
            let literal = letters.literal();
            let rate = |&start: &usize| letters.rate(start..start + shape.span());
            let starts = literal.start..=literal.end - shape.span();
            let start =
                starts.min_by(|left, right| rate(left).total_cmp(&rate(right))).unwrap_or(literal.start);
            let folded: Vec<_> = (start..start + shape.span()).filter_map(|at| letters.folded(at)).collect();
            for offset in start..start + shape.stride {
                grams.clear();
                grams.push(0);
                for &[first, second] in folded[offset - start..][..shape.len].iter().rev() {
                    let known = grams.len();
                    grams.iter_mut().for_each(|gram| *gram = *gram << 8 | u64::from(first));
                    if second != first {
                        grams.extend_from_within(..);
                        grams[known..].iter_mut().for_each(|gram| *gram ^= u64::from(first ^ second));
                    }
                }
                hashed.extend(grams.iter().map(|&gram| (hash(gram), (number, offset as u32))));
            }
        }
        let bucket_count = (2 * hashed.len()).next_power_of_two();
        hashed.sort_unstable_by_key(|&(hash, _)| hash % bucket_count);
        let (mut filter, mut buckets) = (Box::new([0; FILTER_LEN]), vec![0; bucket_count + 1]);
        for &(hash, _) in &hashed {
            filter[hash / 64] |= 1 << (hash % 64);
            buckets[hash % bucket_count + 1] += 1;
        }
        (1..buckets.len()).for_each(|bucket| buckets[bucket] += buckets[bucket - 1]);
        let entries = hashed.into_iter().map(|(_, entry)| entry).collect();
        Self { shape, filter, entries, buckets }
    }

    pub(super) fn allocated_bytes(&self) -> usize {
        size_of_val(&*self.filter) + capacity_bytes(&self.entries) + capacity_bytes(&self.buckets)
    }

    /// Calls `found` with the index in the search of each clue that has a gram in `codes`, and with where the clue
    /// would start. Grams are taken from the offsets in `range`, which seven more codes must follow.
    #[inline(always)]
    pub fn find(&self, codes: &[u8], range: std::ops::Range<usize>, mut found: impl FnMut(usize, usize)) {
        const BATCH: usize = 256;
        let (mask, stride) = (u64::from_ne_bytes([FOLD; 8]) >> (64 - 8 * self.shape.len), self.shape.stride);
        let hash_of =
            |eight: &[u8]| eight.first_chunk().map_or(0, |&eight| hash(u64::from_le_bytes(eight) & mask));
        let mut passed = [0; BATCH];
        for start in range.clone().step_by(BATCH * stride) {
            // No branch depends on the text here, so a hit costs no misprediction.
            let (mut count, end) = (0, range.end.min(start + BATCH * stride));
            let (mut rest, len) = (&codes[start..end + 7], end + 7);
            while rest.len() >= 8 {
                let hash = hash_of(rest);
                passed[usize::from(count as u8)] = rest.len() as u32;
                count += (self.filter[hash / 64] >> (hash % 64) & 1) as usize;
                rest = &rest[stride.min(8)..];
            }
            for offset in passed[..count].iter().map(|&left| len - left as usize) {
                let bucket = hash_of(&codes[offset..]) & (self.buckets.len() - 2);
                let entries = self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize;
                for &(clue, before) in &self.entries[entries] {
                    if let Some(start) = offset.checked_sub(before as usize) {
                        found(clue as usize, start);
                    }
                }
            }
        }
    }
}
