//! The kernels for little-endian AArch64 processors.

use std::arch::aarch64::*;

use super::table::Shape;
use super::{Bank, ByteTable, Probe, REACH, WORD, each_word};

/// The bytes in a register.
const LANES: usize = 16;
/// The bit that stands for each lane, among its group of eight.
const BITS: [u8; LANES] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

pub fn is_available() -> bool {
    cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("neon")
}

#[target_feature(enable = "neon")]
pub fn probe(bank: &Bank, bytes: &[u8], masks: &mut [u64]) {
    match bank {
        Bank::Exact(tests) => unrolled!(exact(tests, bytes, masks)),
        Bank::Buckets(probes) => unrolled!(buckets(probes, bytes, masks)),
    }
}

#[target_feature(enable = "neon")]
fn exact<const N: usize>(tests: &[(usize, u8)], bytes: &[u8], masks: &mut [u64]) {
    let tests: [_; N] = std::array::from_fn(|test| (tests[test].0.min(REACH), vdupq_n_u8(tests[test].1)));
    each_word(bytes, masks, |window| {
        word_mask(|start| {
            let equal = |&(offset, byte): &(usize, _)| vceqq_u8(load(&window[start + offset..]), byte);
            tests.iter().map(equal).fold(vdupq_n_u8(u8::MAX), |all, one| vandq_u8(all, one))
        })
    })
}

#[target_feature(enable = "neon")]
fn buckets<const N: usize>(probes: &[Probe], bytes: &[u8], masks: &mut [u64]) {
    let probes: [_; N] = std::array::from_fn(|probe| {
        let Probe { offset, low, high } = &probes[probe];
        (REACH.min(*offset), load(low), load(high))
    });
    each_word(bytes, masks, |window| {
        word_mask(|start| {
            let mut buckets = vdupq_n_u8(u8::MAX);
            for &(offset, low, high) in &probes {
                let bytes = load(&window[start + offset..]);
                let low = vqtbl1q_u8(low, vandq_u8(bytes, vdupq_n_u8(15)));
                let high = vqtbl1q_u8(high, vshrq_n_u8::<4>(bytes));
                buckets = vandq_u8(buckets, vandq_u8(low, high));
            }
            vtstq_u8(buckets, buckets)
        })
    })
}

#[inline]
#[target_feature(enable = "neon")]
pub fn is_ascii(bytes: &[u8]) -> bool {
    let (words, rest) = bytes.as_chunks::<WORD>();
    let all = words.iter().fold(vdupq_n_u8(0), |all, word| {
        let half = |bytes: &[u8]| vorrq_u8(load(bytes), load(&bytes[LANES..]));
        vorrq_u8(all, vorrq_u8(half(word), half(&word[WORD / 2..])))
    });
    vmaxvq_u8(all).is_ascii() && rest.is_ascii()
}

#[target_feature(enable = "neon")]
pub fn classify(set: &ByteTable, bytes: &[u8], masks: &mut [u64]) {
    let words = masks.iter_mut().zip(bytes.as_chunks::<WORD>().0);
    if let Shape::Range(first, last) = set.shape {
        // Bytes below the range wrap round to above it, so it takes one comparison.
        let (first, width) = (vdupq_n_u8(first), vdupq_n_u8(last - first));
        for (mask, word) in words {
            *mask = word_mask(|start| vcleq_u8(vsubq_u8(load(&word[start..]), first), width));
        }
    } else {
        words.for_each(|(mask, word)| *mask = classify_word(set, word));
    }
}

#[inline]
#[target_feature(enable = "neon")]
pub fn classify_word(set: &ByteTable, word: &[u8; WORD]) -> u64 {
    word_mask(|start| inside(set, &word[start..]))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn classify_half(set: &ByteTable, half: &[u8; WORD / 2]) -> u32 {
    let (first, second) = (inside(set, half), inside(set, &half[LANES..]));
    gather(first, second, first, second) as u32
}

#[inline]
#[target_feature(enable = "neon")]
pub fn first_bytes(word: &[u8; WORD]) -> u64 {
    // As signed numbers, the bytes that continue a character are the lowest.
    word_mask(|start| vcgtq_s8(vreinterpretq_s8_u8(load(&word[start..])), vdupq_n_s8(0xBF_u8 as i8)))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn non_zero(words: &[u64; WORD]) -> u64 {
    let two =
        |at: usize| vreinterpretq_u8_u64(vcombine_u64(vcreate_u64(words[at]), vcreate_u64(words[at + 1])));
    // Three rounds of pairwise maxima leave the largest byte of each word.
    let four = |at| vpmaxq_u8(two(at), two(at + 2));
    let eight = |at| vpmaxq_u8(four(at), four(at + 4));
    word_mask(|start| {
        let largest = vpmaxq_u8(eight(start), eight(start + 8));
        vtstq_u8(largest, largest)
    })
}

/// All ones for each of 16 bytes that is in `set`.
#[inline]
#[target_feature(enable = "neon")]
fn inside(set: &ByteTable, bytes: &[u8]) -> uint8x16_t {
    let bytes = load(bytes);
    // A byte's row is its top bit and then its low four bits.
    let row = vsliq_n_u8::<4>(bytes, vshrq_n_u8::<7>(bytes));
    let rows = vqtbl2q_u8(uint8x16x2_t(load(&set.halves[0]), load(&set.halves[1])), row);
    vtstq_u8(rows, vqtbl1q_u8(load(&BITS), vshrq_n_u8::<4>(bytes)))
}

/// The mask of a word, from a `test` of the 16 positions at each start.
#[inline]
#[target_feature(enable = "neon")]
fn word_mask(test: impl Fn(usize) -> uint8x16_t) -> u64 {
    gather(test(0), test(LANES), test(2 * LANES), test(3 * LANES))
}

/// A bit for each lane, which is all ones or all zeros. NEON has no instruction for that, so each lane
/// keeps its own bit, and three rounds of pairwise sums join each eight.
#[inline]
#[target_feature(enable = "neon")]
fn gather(first: uint8x16_t, second: uint8x16_t, third: uint8x16_t, fourth: uint8x16_t) -> u64 {
    let pairs = |left, right| vpaddq_u8(vandq_u8(left, load(&BITS)), vandq_u8(right, load(&BITS)));
    let fours = vpaddq_u8(pairs(first, second), pairs(third, fourth));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
}

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8]) -> uint8x16_t {
    let bytes = &bytes[..LANES];
    // SAFETY: the slice holds the 16 bytes that are read, and the load needs no alignment.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}
