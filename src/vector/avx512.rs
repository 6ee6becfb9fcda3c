//! The kernels that read long stretches of text, for processors that take a whole word in one vector.
//!
//! They need VBMI, which also leaves out the early processors that slow their clock for such vectors.

use std::arch::x86_64::*;

use super::avx2::prefetch;
use super::table::Shape;
use super::{Bank, ByteTable, Probe, REACH, WORD, each_word};

pub fn is_available() -> bool {
    let moves_bytes = is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2");
    let counts_bits = is_x86_feature_detected!("avx512vpopcntdq") && is_x86_feature_detected!("gfni");
    moves_bytes && counts_bits && is_x86_feature_detected!("avx512vl")
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vl,avx512vpopcntdq,gfni")]
#[target_feature(enable = "bmi1,bmi2,lzcnt,popcnt")]
pub fn widened<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
pub fn compress(bytes: &[u8; WORD], kept: u64) -> [u8; WORD] {
    store(_mm512_maskz_compress_epi8(kept, load(bytes)))
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
pub fn look_up<'t, const PREFIX: usize>(
    bytes: &[u8; WORD + 2],
    chosen: u64,
    codes: &mut [u8; WORD],
    row: impl Fn(usize) -> &'t [u8; WORD],
) -> u64 {
    // One script has few different prefixes, and each takes one permutation.
    let (mut out, mut left) = (load(codes), chosen);
    while left != 0 {
        let (first, mut alike) = (left.trailing_zeros() as usize, left);
        for offset in 0..PREFIX {
            alike = _mm512_mask_cmpeq_epi8_mask(
                alike,
                load(&bytes[offset..]),
                _mm512_set1_epi8(bytes[first + offset] as i8),
            );
        }
        out = _mm512_mask_permutexvar_epi8(out, alike, load(&bytes[PREFIX..]), load(row(first)));
        left &= !alike;
    }
    *codes = store(out);
    _mm512_mask_testn_epi8_mask(chosen, out, out)
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub fn probe(bank: &Bank, bytes: &[u8], masks: &mut [u64], ahead: usize) {
    match bank {
        Bank::Exact(tests) => unrolled!(exact(tests, bytes, masks, ahead)),
        Bank::Buckets(probes) => unrolled!(buckets(probes, bytes, masks, ahead)),
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
fn exact<const N: usize>(tests: &[(usize, u8)], bytes: &[u8], masks: &mut [u64], ahead: usize) {
    let tests: [_; N] =
        std::array::from_fn(|test| (tests[test].0.min(REACH), _mm512_set1_epi8(tests[test].1 as i8)));
    each_word(bytes, masks, |window| {
        prefetch(window, ahead);
        let mut equal = u64::MAX;
        for &(offset, byte) in &tests {
            equal &= _mm512_cmpeq_epi8_mask(load(&window[offset..]), byte);
        }
        equal
    })
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
fn buckets<const N: usize>(probes: &[Probe], bytes: &[u8], masks: &mut [u64], ahead: usize) {
    let probes: [_; N] = std::array::from_fn(|probe| {
        let Probe { offset, low, high } = &probes[probe];
        (REACH.min(*offset), table(low), table(high))
    });
    each_word(bytes, masks, |window| {
        prefetch(window, ahead);
        let mut buckets = _mm512_set1_epi8(-1);
        for &(offset, low, high) in &probes {
            let bytes = load(&window[offset..]);
            buckets = _mm512_and_si512(buckets, _mm512_and_si512(by_low(low, bytes), by_high(high, bytes)));
        }
        _mm512_test_epi8_mask(buckets, buckets)
    })
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub fn classify(set: &ByteTable, bytes: &[u8], masks: &mut [u64], ahead: usize) {
    macro_rules! each {
        ($inside:expr) => {
            for (mask, word) in masks.iter_mut().zip(bytes.as_chunks::<WORD>().0) {
                prefetch(word, ahead);
                *mask = $inside(load(word));
            }
        };
    }
    let (ascii, rest) = (table(&set.halves[0]), table(&set.halves[1]));
    let bits = table(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    match set.shape {
        Shape::Range(first, last) => {
            let (first, span) = (_mm512_set1_epi8(first as i8), _mm512_set1_epi8((last - first) as i8));
            each!(|word| _mm512_cmple_epu8_mask(_mm512_sub_epi8(word, first), span))
        }
        // A shuffle gives 0 for a byte whose top bit is set, so each table answers for its half.
        Shape::Few | Shape::Ascii => {
            each!(|word| _mm512_test_epi8_mask(_mm512_shuffle_epi8(ascii, word), by_high(bits, word)))
        }
        Shape::AllButFew | Shape::Any => each!(|word| {
            let rest = _mm512_shuffle_epi8(rest, _mm512_xor_si512(word, _mm512_set1_epi8(i8::MIN)));
            _mm512_test_epi8_mask(
                _mm512_or_si512(_mm512_shuffle_epi8(ascii, word), rest),
                by_high(bits, word),
            )
        }),
    }
}

/// The entries of a [`table`] for the low four bits of each byte. The permutation reads six bits, and the table
/// is there four times over, so the other two do not matter.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn by_low(table: __m512i, bytes: __m512i) -> __m512i {
    _mm512_permutexvar_epi8(bytes, table)
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn by_high(table: __m512i, bytes: __m512i) -> __m512i {
    by_low(table, _mm512_srli_epi16(bytes, 4))
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn load(bytes: &[u8]) -> __m512i {
    let bytes = &bytes[..WORD];
    // SAFETY: the slice holds the 64 bytes that are read, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn store(vector: __m512i) -> [u8; WORD] {
    let mut bytes = [0; WORD];
    // SAFETY: the array holds the 64 bytes that are written, and the store needs no alignment.
    unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().cast(), vector) };
    bytes
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn table(entries: &[u8; 16]) -> __m512i {
    // SAFETY: the array holds the 16 bytes that are read, and the load needs no alignment.
    _mm512_broadcast_i32x4(unsafe { _mm_loadu_si128(entries.as_ptr().cast()) })
}
