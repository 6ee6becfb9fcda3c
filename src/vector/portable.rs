//! The kernels for any processor.

use super::{ByteTable, Probe, WORD, Window};
use crate::util::bits::ones;

/// Compares eight bytes at a time in an integer.
pub fn exact(tests: &[(usize, u8)], bytes: &[u8]) -> u64 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7F; 8]);
    let mut differences = [0; WORD / 8];
    for &(offset, byte) in tests {
        for (difference, &bytes) in differences.iter_mut().zip(bytes[offset..][..WORD].as_chunks().0) {
            *difference |= u64::from_le_bytes(bytes) ^ u64::from_ne_bytes([byte; 8]);
        }
    }
    gather(differences.map(|difference| !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS) >> 7))
}

/// One bit for each byte of `flags`, which are each 0 or 1.
fn gather(flags: [u64; WORD / 8]) -> u64 {
    flags.iter().rev().fold(0, |mask, flags| mask << 8 | flags.wrapping_mul(0x0102_0408_1020_4080) >> 56)
}

pub fn classify(table: &ByteTable, bytes: &[u8], masks: &mut [u64]) {
    let words = masks.iter_mut().zip(bytes.as_chunks::<WORD>().0);
    if let Some(byte) = table.only() {
        return words.for_each(|(mask, word)| *mask = exact(&[(0, byte)], word));
    }
    let flags: [u8; 256] = std::array::from_fn(|byte| table.contains(byte as u8).into());
    for (mask, word) in words {
        let flags = word.map(|byte| flags[usize::from(byte)]);
        *mask = gather(std::array::from_fn(|index| u64::from_le_bytes(flags.as_chunks().0[index])));
    }
}

/// Runs the first two probes, which are the most selective, without a branch.
pub fn buckets(probes: &[Probe], window: &Window) -> u64 {
    let passes = |probes: &[Probe], at: usize| {
        probes.iter().fold(u8::MAX, |buckets, probe| buckets & probe.buckets(window[at + probe.offset])) != 0
    };
    let likely =
        (0..WORD).fold(0, |mask, at| mask | u64::from(passes(&probes[..probes.len().min(2)], at)) << at);
    ones(likely).fold(0, |mask, at| mask | u64::from(passes(probes, at)) << at)
}

pub fn classify_word(table: &ByteTable, word: &[u8; WORD]) -> u64 {
    word.iter().rev().fold(0, |mask, &byte| mask << 1 | u64::from(table.contains(byte)))
}

pub fn compress(bytes: &[u8; WORD], kept: u64) -> [u8; WORD] {
    let mut out = [0; WORD];
    out.iter_mut().zip(ones(kept)).for_each(|(out, bit)| *out = bytes[bit]);
    out
}

pub fn select(word: u64, rank: usize) -> usize {
    (0..rank).fold(word, |word, _| word & word.wrapping_sub(1)).trailing_zeros() as usize
}
