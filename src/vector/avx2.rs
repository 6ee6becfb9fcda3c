//! The kernels for x86-64 processors with AVX2.

use std::arch::x86_64::*;

use super::table::Shape;
use super::{Bank, ByteTable, Probe, REACH, WORD, each_word};

const PAGE: usize = 4096;

pub fn is_available() -> bool {
    let has_bit_instructions = is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt");
    is_x86_feature_detected!("avx2") && has_bit_instructions
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub fn widened<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx2")]
pub fn probe(bank: &Bank, bytes: &[u8], masks: &mut [u64], ahead: usize) {
    match bank {
        Bank::Exact(tests) => unrolled!(exact(tests, bytes, masks, ahead)),
        Bank::Buckets(probes) => unrolled!(buckets(probes, bytes, masks, ahead)),
    }
}

#[target_feature(enable = "avx2")]
fn exact<const N: usize>(tests: &[(usize, u8)], bytes: &[u8], masks: &mut [u64], ahead: usize) {
    let tests: [_; N] =
        std::array::from_fn(|test| (tests[test].0.min(REACH), _mm256_set1_epi8(tests[test].1 as i8)));
    each_word(bytes, masks, |window| {
        prefetch(window, ahead);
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
fn buckets<const N: usize>(probes: &[Probe], bytes: &[u8], masks: &mut [u64], ahead: usize) {
    let probes: [_; N] = std::array::from_fn(|probe| {
        let Probe { offset, low, high } = &probes[probe];
        (REACH.min(*offset), table(low), table(high))
    });
    each_word(bytes, masks, |window| {
        prefetch(window, ahead);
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

#[inline]
#[target_feature(enable = "avx2")]
pub fn is_ascii(bytes: &[u8]) -> bool {
    let (words, rest) = bytes.as_chunks::<WORD>();
    let all = words.iter().fold(_mm256_setzero_si256(), |all, word| {
        prefetch(word, 2 * PAGE);
        _mm256_or_si256(all, _mm256_or_si256(load(word), load(&word[32..])))
    });
    top_bits(all) == 0 && rest.is_ascii()
}

#[target_feature(enable = "avx2")]
pub fn classify(set: &ByteTable, bytes: &[u8], masks: &mut [u64], ahead: usize) {
    macro_rules! each_half {
        ($inside:expr, $invert:expr) => {{
            let inside = $inside;
            for (mask, word) in masks.iter_mut().zip(bytes.as_chunks::<WORD>().0) {
                prefetch(word, ahead);
                *mask = (inside(&word[..]) | inside(&word[32..]) << 32) ^ $invert;
            }
        }};
    }
    // Each byte is compared with the one that the table has for its low four bits.
    let few = |rows: [u8; 16]| {
        let bytes = std::array::from_fn(|low| (rows[low].trailing_zeros() << 4) as u8 | low as u8);
        let bytes = table(&bytes);
        move |half: &[u8]| top_bits(_mm256_cmpeq_epi8(_mm256_shuffle_epi8(bytes, load(half)), load(half)))
    };
    match set.shape {
        Shape::Range(first, last) => {
            // Moved so that the range starts at the lowest signed number, it takes one comparison.
            let [shift, last] =
                [0x80_u8.wrapping_sub(first), (last - first) ^ 0x80].map(|byte| _mm256_set1_epi8(byte as i8));
            each_half!(|half| top_bits(_mm256_cmpgt_epi8(_mm256_add_epi8(load(half), shift), last)), u64::MAX)
        }
        Shape::Few => each_half!(few(set.halves[0]), 0),
        Shape::AllButFew => each_half!(few(set.halves[0].map(|row| !row)), u64::MAX),
        Shape::Ascii => {
            // With a table of zeros in sight, the compiler drops the look-up for bytes above 127.
            let set = ByteTable { halves: [set.halves[0], [0; 16]], ..*set };
            each_half!(|half| outside(&set, half), u64::MAX)
        }
        Shape::Any => {
            let set = *set;
            each_half!(|half| outside(&set, half), u64::MAX)
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn classify_word(set: &ByteTable, word: &[u8; WORD]) -> u64 {
    !(outside(set, word) | outside(set, &word[32..]) << 32)
}

#[inline]
#[target_feature(enable = "bmi2,popcnt")]
pub fn compress(bytes: &[u8; WORD], kept: u64) -> [u8; WORD] {
    let (mut out, mut len) = ([0; WORD], 0);
    for (&eight, kept) in bytes.as_chunks().0.iter().zip(kept.to_le_bytes()) {
        let mask = _pdep_u64(kept.into(), u64::from_ne_bytes([1; 8])) * 0xFF;
        out[len..][..8].copy_from_slice(&_pext_u64(u64::from_le_bytes(eight), mask).to_le_bytes());
        len += kept.count_ones() as usize;
    }
    out
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn first_bytes(word: &[u8; WORD]) -> u64 {
    // As signed numbers, the bytes that continue a character are the lowest.
    let half = |bytes: &[u8]| top_bits(_mm256_cmpgt_epi8(load(bytes), _mm256_set1_epi8(0xBF_u8 as i8)));
    half(word) | half(&word[32..]) << 32
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn non_zero(words: &[u64; WORD]) -> u64 {
    let mut zeros = 0;
    for (number, &[first, second, third, fourth]) in words.as_chunks().0.iter().enumerate() {
        let four = _mm256_set_epi64x(fourth as i64, third as i64, second as i64, first as i64);
        let are_zero = _mm256_castsi256_pd(_mm256_cmpeq_epi64(four, _mm256_setzero_si256()));
        zeros |= (_mm256_movemask_pd(are_zero) as u64) << (4 * number);
    }
    !zeros
}

/// A bit for each of 32 bytes that is not in `set`.
#[inline]
#[target_feature(enable = "avx2")]
pub fn outside(set: &ByteTable, bytes: &[u8]) -> u64 {
    let bytes = load(bytes);
    // A shuffle gives 0 for a byte whose top bit is set, so each table answers for its half.
    let ascii = _mm256_shuffle_epi8(table(&set.halves[0]), bytes);
    let rest = _mm256_shuffle_epi8(table(&set.halves[1]), _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN)));
    let bits = table(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let inside =
        _mm256_and_si256(_mm256_or_si256(ascii, rest), _mm256_shuffle_epi8(bits, high_halves(bytes)));
    top_bits(_mm256_cmpeq_epi8(inside, _mm256_setzero_si256()))
}

/// The processor's own prefetching stops at the end of each page. The address need not be valid.
#[inline]
#[target_feature(enable = "avx2")]
pub fn prefetch(bytes: &[u8], ahead: usize) {
    _mm_prefetch::<_MM_HINT_T1>(bytes.as_ptr().wrapping_add(ahead).cast());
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
