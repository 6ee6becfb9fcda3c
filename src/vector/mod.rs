//! The vector kernels, each with a portable twin that gives the same bits.
#![allow(unsafe_code)]

/// Calls a kernel with the number of its tests as a constant, which keeps their tables in registers.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! unrolled {
    ($kernel:ident($tests:expr, $($rest:expr),*)) => {
        match $tests.len() {
            0 => $kernel::<0>($tests, $($rest),*),
            1 => $kernel::<1>($tests, $($rest),*),
            2 => $kernel::<2>($tests, $($rest),*),
            3 => $kernel::<3>($tests, $($rest),*),
            4 => $kernel::<4>($tests, $($rest),*),
            5 => $kernel::<5>($tests, $($rest),*),
            _ => $kernel::<6>($tests, $($rest),*),
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod shuffler;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use self::shuffler::Shuffler;
pub(crate) use self::table::ByteTable;

/// The positions that one mask covers.
pub(crate) const WORD: usize = 64;
/// A probe's offset is at most this, and a kernel reads this far past its last position.
pub(crate) const REACH: usize = 64;
pub(crate) const MAX_PROBES: usize = 6;

/// Which instructions to use. Only [`Kernels::new`] makes one, so the processor has those that it names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels {
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    avx2: bool,
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    avx512: bool,
    #[cfg(target_arch = "aarch64")]
    neon: bool,
    /// How many bytes ahead a search asks the processor to fetch.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    prefetch: u32,
}

/// A test of the byte at a fixed offset, for eight buckets at once: bucket `b` passes if bit `b`
/// is set in the entries of both halves of the byte.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Probe {
    pub offset: usize,
    pub low: [u8; 16],
    pub high: [u8; 16],
}

impl Probe {
    pub fn buckets(&self, byte: u8) -> u8 {
        self.low[usize::from(byte & 15)] & self.high[usize::from(byte >> 4)]
    }
}

/// Up to [`MAX_PROBES`] tests, which a position must all pass.
#[derive(Clone, Debug)]
pub(crate) enum Bank {
    /// One byte at each offset.
    Exact(Vec<(usize, u8)>),
    /// Some bucket passes every probe.
    Buckets(Vec<Probe>),
}

impl Kernels {
    pub fn new(vectors: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        let vectors = vectors && avx2::is_available();
        #[cfg(target_arch = "x86_64")]
        let avx512 = vectors && avx512::is_available();
        #[cfg(not(target_arch = "x86_64"))]
        let avx512 = false;
        Self {
            avx2: vectors,
            avx512,
            #[cfg(target_arch = "aarch64")]
            neon: vectors && neon::is_available(),
            prefetch: 0,
        }
    }

    pub fn prefetching(self, bytes: usize) -> Self {
        Self { prefetch: bytes as u32, ..self }
    }

    /// Runs `work` compiled for the same instructions, as far as it is inlined. It is for plain loops
    /// over words, which the compiler can widen by itself.
    #[inline(always)]
    pub fn widened<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2 and the bit instructions.
            return unsafe { avx2::widened(work) };
        }
        work()
    }

    /// The same, with the widest vectors. Each use is compiled once more, so it is kept for loops over whole sets.
    #[inline(always)]
    pub fn widest<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx512 {
            // SAFETY: `new` found that the processor has those parts of AVX-512, and the bit instructions.
            return unsafe { avx512::widened(work) };
        }
        self.widened(work)
    }

    /// The kernels that rearrange the bytes of a whole word, if the processor has instructions for that.
    #[inline(always)]
    pub fn shuffler(self) -> Option<Shuffler> {
        #[cfg(target_arch = "x86_64")]
        if self.avx512 {
            return Some(Shuffler::new());
        }
        None
    }

    /// Sets `masks` to the positions of `bytes` that pass `bank`. There are [`REACH`]
    /// bytes beyond the last mask's.
    #[inline]
    pub fn probe(self, bank: &Bank, bytes: &[u8], masks: &mut [u64]) {
        let bytes = &bytes[..masks.len() * WORD + REACH];
        #[cfg(target_arch = "x86_64")]
        if self.avx512 {
            // SAFETY: `new` found that the processor has the parts of AVX-512 that this needs.
            return unsafe { avx512::probe(bank, bytes, masks, self.prefetch as usize) };
        } else if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::probe(bank, bytes, masks, self.prefetch as usize) };
        }
        #[cfg(target_arch = "aarch64")]
        if self.neon {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::probe(bank, bytes, masks) };
        }
        match bank {
            Bank::Exact(tests) => each_word(bytes, masks, |window| portable::exact(tests, window)),
            Bank::Buckets(probes) => each_word(bytes, masks, |window| portable::buckets(probes, window)),
        }
    }

    /// Whether all of `bytes` are ASCII.
    #[inline(always)]
    pub fn is_ascii(self, bytes: &[u8]) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::is_ascii(bytes) };
        }
        #[cfg(target_arch = "aarch64")]
        if self.neon {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::is_ascii(bytes) };
        }
        bytes.is_ascii()
    }

    /// Sets each of `masks` to the bytes of one word of `bytes` that lie in `table`.
    #[inline]
    pub fn classify(self, table: &ByteTable, bytes: &[u8], masks: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if self.avx512 {
            // SAFETY: `new` found that the processor has the parts of AVX-512 that this needs.
            return unsafe { avx512::classify(table, bytes, masks, self.prefetch as usize) };
        } else if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::classify(table, bytes, masks, self.prefetch as usize) };
        }
        #[cfg(target_arch = "aarch64")]
        if self.neon {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::classify(table, bytes, masks) };
        }
        portable::classify(table, bytes, masks);
    }

    /// A bit for each byte of `word` that lies in `table`.
    #[inline(always)]
    pub fn classify_word(self, table: &ByteTable, word: &[u8; WORD]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::classify_word(table, word) };
        }
        #[cfg(target_arch = "aarch64")]
        if self.neon {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::classify_word(table, word) };
        }
        portable::classify_word(table, word)
    }

    /// The same for 32 bytes.
    #[inline(always)]
    pub fn classify_half(self, table: &ByteTable, half: &[u8; WORD / 2]) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return !unsafe { avx2::outside(table, half) } as u32;
        }
        #[cfg(target_arch = "aarch64")]
        if self.neon {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::classify_half(table, half) };
        }
        half.iter().rev().fold(0, |bits, &byte| bits << 1 | u32::from(table.contains(byte)))
    }

    /// Whether any of `bytes` lies in `table`.
    #[inline(always)]
    pub fn has_any(self, table: &ByteTable, bytes: &[u8]) -> bool {
        let Some(last) = bytes.last_chunk() else {
            // Two pieces from the ends cover any length up to twice theirs, with no loop.
            let mut half = [0; WORD / 2];
            if let Some((first, last)) = bytes.first_chunk::<16>().zip(bytes.last_chunk::<16>()) {
                half.copy_from_slice([*first, *last].as_flattened());
            } else if let Some((first, last)) = bytes.first_chunk::<8>().zip(bytes.last_chunk::<8>()) {
                half.copy_from_slice([*first, *last, *first, *last].as_flattened());
            } else {
                return bytes.iter().any(|&byte| table.contains(byte));
            }
            return self.classify_half(table, &half) != 0;
        };
        for half in bytes.as_chunks().0 {
            if self.classify_half(table, half) != 0 {
                return true;
            }
        }
        self.classify_half(table, last) != 0
    }

    /// A bit for each byte of `word` that continues no UTF-8 character.
    #[inline(always)]
    pub fn first_bytes(self, word: &[u8; WORD]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::first_bytes(word) };
        }
        #[cfg(target_arch = "aarch64")]
        if self.neon {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::first_bytes(word) };
        }
        word.iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(byte & 0xC0 != 0x80))
    }

    /// A bit for each of up to 64 `words` that is not 0.
    #[inline(always)]
    pub fn non_zero(self, words: &[u64]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if let (true, Some(words)) = (self.avx2, words.first_chunk()) {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::non_zero(words) };
        }
        #[cfg(target_arch = "aarch64")]
        if let (true, Some(words)) = (self.neon, words.first_chunk()) {
            // SAFETY: `new` found that the processor has NEON.
            return unsafe { neon::non_zero(words) };
        }
        words.iter().rev().fold(0, |bits, &word| bits << 1 | u64::from(word != 0))
    }

    /// The `bytes` whose bits are set in `kept`, moved together at the front. Any bytes may follow them.
    #[inline(always)]
    pub fn compress(self, bytes: &[u8; WORD], kept: u64) -> [u8; WORD] {
        if let Some(shuffler) = self.shuffler() {
            return shuffler.compress(bytes, kept);
        }
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has the bit instructions.
            return unsafe { avx2::compress(bytes, kept) };
        }
        portable::compress(bytes, kept)
    }

    /// The number of the set bit of `word` that has `rank` (below 64) set bits below it, or else 64.
    #[inline(always)]
    pub fn select(self, word: u64, rank: usize) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has the bit instructions.
            return unsafe { std::arch::x86_64::_pdep_u64(1 << rank, word) }.trailing_zeros() as usize;
        }
        portable::select(word, rank)
    }
}

/// The bytes that the probes of one word can read.
type Window = [u8; WORD + REACH];

#[inline(always)]
fn each_word(bytes: &[u8], masks: &mut [u64], mut test: impl FnMut(&Window) -> u64) {
    for (mask, window) in masks.iter_mut().zip(bytes.windows(WORD + REACH).step_by(WORD)) {
        *mask = window.first_chunk().map_or(0, &mut test);
    }
}
