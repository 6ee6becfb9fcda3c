//! Kernels that pay only where one instruction can rearrange 64 bytes. They have no portable twins, as their
//! callers do better in another way there.

use super::WORD;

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

    /// For each `chosen` offset, sets the entry of `codes` to that of a row for the low six bits of the byte that lies
    /// `PREFIX` bytes on. `row` gives the row for an offset, which may depend only on the `PREFIX` bytes there. Returns a
    /// bit for each of those entries that is 0.
    #[inline(always)]
    pub fn look_up<'t, const PREFIX: usize>(
        self,
        bytes: &[u8; WORD + 2],
        chosen: u64,
        codes: &mut [u8; WORD],
        row: impl Fn(usize) -> &'t [u8; WORD],
    ) -> u64 {
        // SAFETY: as for `compress`.
        unsafe { super::avx512::look_up::<PREFIX>(bytes, chosen, codes, row) }
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Shuffler {
    pub fn compress(self, _: &[u8; WORD], _: u64) -> [u8; WORD] {
        match self.0 {}
    }

    pub fn look_up<'t, const PREFIX: usize>(
        self,
        _: &[u8; WORD + 2],
        _: u64,
        _: &mut [u8; WORD],
        _: impl Fn(usize) -> &'t [u8; WORD],
    ) -> u64 {
        match self.0 {}
    }
}
