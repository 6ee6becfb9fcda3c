//! The kernels for x86-64 processors with AVX2.

use std::arch::x86_64::*;

use super::{Bank, ByteTable, Probe, REACH, each_word, near_words, portable};

#[target_feature(enable = "avx2")]
pub fn probe(bank: &Bank, bytes: &[u8], masks: &mut [u64]) -> u64 {
    // A fixed number of tests keeps their tables in registers.
    macro_rules! unrolled {
        ($kernel:ident, $tests:expr) => {
            match $tests.len() {
                0 => $kernel::<0>($tests, bytes, masks),
                1 => $kernel::<1>($tests, bytes, masks),
                2 => $kernel::<2>($tests, bytes, masks),
                3 => $kernel::<3>($tests, bytes, masks),
                4 => $kernel::<4>($tests, bytes, masks),
                5 => $kernel::<5>($tests, bytes, masks),
                _ => $kernel::<6>($tests, bytes, masks),
            }
        };
    }
    match bank {
        Bank::Exact(tests) => unrolled!(exact, tests),
        Bank::Buckets(probes) => unrolled!(buckets, probes),
    }
}

#[target_feature(enable = "avx2")]
fn exact<const N: usize>(tests: &[(usize, u8)], bytes: &[u8], masks: &mut [u64]) -> u64 {
    let tests: [_; N] =
        std::array::from_fn(|test| (tests[test].0.min(REACH), _mm256_set1_epi8(tests[test].1 as i8)));
    each_word(bytes, masks, |window| {
        let half = |start: usize| {
            let equal =
                |&(offset, byte): &(usize, _)| _mm256_cmpeq_epi8(load(&window[start + offset..]), byte);
            top_bits(
                tests.iter().map(equal).fold(_mm256_set1_epi8(-1), |all, one| _mm256_and_si256(all, one)),
            )
        };
        half(0) | half(32) << 32
    })
}

#[target_feature(enable = "avx2")]
fn buckets<const N: usize>(probes: &[Probe], bytes: &[u8], masks: &mut [u64]) -> u64 {
    let probes: [_; N] = std::array::from_fn(|probe| {
        let Probe { offset, low, high } = &probes[probe];
        (REACH.min(*offset), table(low), table(high))
    });
    each_word(bytes, masks, |window| {
        let half = |start: usize| {
            let mut buckets = _mm256_set1_epi8(-1);
            for &(offset, low, high) in &probes {
                let bytes = load(&window[start + offset..]);
                let low = _mm256_shuffle_epi8(low, _mm256_and_si256(bytes, _mm256_set1_epi8(15)));
                let high = _mm256_shuffle_epi8(high, high_halves(bytes));
                buckets = _mm256_and_si256(buckets, _mm256_and_si256(low, high));
            }
            top_bits(_mm256_cmpeq_epi8(buckets, _mm256_setzero_si256()))
        };
        !(half(0) | half(32) << 32)
    })
}

#[target_feature(enable = "avx2")]
pub fn near_non_ascii(bytes: &[u8]) -> u64 {
    near_words(bytes, |word| top_bits(_mm256_or_si256(load(word), load(&word[32..]))) != 0)
}

#[target_feature(enable = "avx2")]
pub fn run_length(set: &ByteTable, bytes: &[u8]) -> usize {
    let (ascii, rest) = (table(&set.0[0]), table(&set.0[1]));
    let bits = table(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let (vectors, tail) = bytes.as_chunks::<32>();
    for (index, vector) in vectors.iter().enumerate() {
        let bytes = load(vector);
        // A shuffle gives 0 for a byte whose top bit is set, so each table answers for its half.
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let entries = _mm256_or_si256(_mm256_shuffle_epi8(ascii, bytes), _mm256_shuffle_epi8(rest, flipped));
        let inside = _mm256_and_si256(entries, _mm256_shuffle_epi8(bits, high_halves(bytes)));
        let outside = top_bits(_mm256_cmpeq_epi8(inside, _mm256_setzero_si256()));
        if outside != 0 {
            return 32 * index + outside.trailing_zeros() as usize;
        }
    }
    32 * vectors.len() + portable::run_length(set, tail)
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    let bytes = &bytes[..32];
    // SAFETY: the slice holds the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn table(entries: &[u8; 16]) -> __m256i {
    // SAFETY: the array holds the 16 bytes that are read, and the load needs no alignment.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(entries.as_ptr().cast()) })
}

#[inline]
#[target_feature(enable = "avx2")]
fn high_halves(bytes: __m256i) -> __m256i {
    _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(15))
}

#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(bytes: __m256i) -> u64 {
    u64::from(_mm256_movemask_epi8(bytes) as u32)
}
