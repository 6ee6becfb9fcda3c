//! Kernels that pay only where one instruction can rearrange 64 bytes. They have no portable twins, as their
//! callers do better in another way there.

use super::WORD;

/// An entry for the low six bits of a character's first byte, and those of its second.
pub(crate) type PairTable = [[u8; 64]; 64];

/// Only [`Kernels::shuffler`](super::Kernels::shuffler) makes one, so the processor has what it needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shuffler(Proof);

#[cfg(target_arch = "x86_64")]
type Proof = ();
#[cfg(not(target_arch = "x86_64"))]
type Proof = std::convert::Infallible;

#[cfg(target_arch = "x86_64")]
impl Shuffler {
    pub(super) fn new() -> Self {
        Self(())
    }

    /// The `bytes` whose bits are set in `kept`, moved together at the front.
    #[inline(always)]
    pub fn compress(self, bytes: &[u8; WORD], kept: u64) -> [u8; WORD] {
        // SAFETY: a shuffler exists only if the processor has the parts of AVX-512 that this needs.
        unsafe { super::avx512::compress(bytes, kept) }
    }

    /// The first 64 of `bytes`, with each that starts a wide character replaced by its entry in `table`. It also
    /// gives a bit for each such entry that is 0.
    #[inline(always)]
    pub fn look_up_pairs(self, table: &PairTable, bytes: &[u8; WORD + 1]) -> ([u8; WORD], u64) {
        // SAFETY: as for `compress`.
        unsafe { super::avx512::look_up_pairs(table, bytes) }
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Shuffler {
    pub fn compress(self, _: &[u8; WORD], _: u64) -> [u8; WORD] {
        match self.0 {}
    }

    pub fn look_up_pairs(self, _: &PairTable, _: &[u8; WORD + 1]) -> ([u8; WORD], u64) {
        match self.0 {}
    }
}
