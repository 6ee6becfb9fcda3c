//! The kernels for any processor.

use super::{ByteTable, Probe, WORD, Window};
use crate::util::bits::ones;

/// Compares eight bytes at a time in an integer.
pub fn exact(tests: &[(usize, u8)], window: &Window) -> u64 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7F; 8]);
    let mut differences = [0; WORD / 8];
    for &(offset, byte) in tests {
        for (difference, &bytes) in differences.iter_mut().zip(window[offset..][..WORD].as_chunks().0) {
            *difference |= u64::from_le_bytes(bytes) ^ u64::from_ne_bytes([byte; 8]);
        }
    }
    differences.iter().rev().fold(0, |mask, &difference| {
        let zero_bytes = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS) >> 7;
        mask << 8 | zero_bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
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

pub fn run_length(table: &ByteTable, bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| table.contains(byte)).count()
}
