//! The vector kernels, each with a portable twin that gives the same bits.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;
#[cfg(test)]
mod tests;

/// The positions that one mask covers.
pub(super) const WORD: usize = 64;
/// A probe's offset is at most this, and a kernel reads this far past its last position.
pub(super) const REACH: usize = 64;
pub(super) const MAX_PROBES: usize = 6;

/// Which instructions to use. Only [`Kernels::new`] makes one, so AVX2 means the processor has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels {
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    avx2: bool,
}

/// A test of the byte at a fixed offset, for eight buckets at once: bucket `b` passes if bit `b`
/// is set in the entries of both halves of the byte.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Probe {
    pub offset: usize,
    pub low: [u8; 16],
    pub high: [u8; 16],
}

impl Probe {
    fn buckets(&self, byte: u8) -> u8 {
        self.low[usize::from(byte & 15)] & self.high[usize::from(byte >> 4)]
    }
}

/// Up to [`MAX_PROBES`] tests, which a position must all pass.
#[derive(Clone, Debug)]
pub(super) enum Bank {
    /// One byte at each offset.
    Exact(Vec<(usize, u8)>),
    /// Some bucket passes every probe.
    Buckets(Vec<Probe>),
}

/// A set of bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct ByteTable {
    /// Bit `(byte >> 4) & 7` of `[byte >> 7][byte & 15]`.
    halves: [[u8; 16]; 2],
    /// Its member, if it has just one.
    only: Option<u8>,
}

impl ByteTable {
    pub fn new(contains: impl Fn(u8) -> bool) -> Self {
        let (mut halves, mut only, mut len) = ([[0; 16]; 2], None, 0);
        for byte in (0..=u8::MAX).filter(|&byte| contains(byte)) {
            halves[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
            (only, len) = (Some(byte), len + 1);
        }
        Self { halves, only: only.filter(|_| len == 1) }
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.halves[usize::from(byte >> 7)][usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 != 0
    }
}

/// The bytes of a word by their part in UTF-8.
struct ByteKinds {
    non_ascii: u64,
    /// Those that can start a character of two bytes.
    firsts: u64,
    continuations: u64,
}

impl Kernels {
    pub fn new(vectors: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        let vectors = vectors && avx2::is_available();
        Self { avx2: vectors }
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

    /// Sets the bit in `masks` of each position of `bytes` that passes `bank`. There are [`REACH`]
    /// bytes beyond the last mask's.
    #[inline]
    pub(super) fn probe(self, bank: &Bank, bytes: &[u8], masks: &mut [u64]) {
        let bytes = &bytes[..masks.len() * WORD + REACH];
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::probe(bank, bytes, masks) };
        }
        match bank {
            Bank::Exact(tests) => each_word(bytes, masks, |window| portable::exact(tests, window)),
            Bank::Buckets(probes) => each_word(bytes, masks, |window| portable::buckets(probes, window)),
        }
    }

    /// A bit for each of at most 64 `masks` that is not 0.
    #[inline]
    pub fn summary(self, masks: &[u64]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 && masks.len() >= 8 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::summary(masks) };
        }
        portable::summary(masks)
    }

    /// A bit for each of the first `words` words of `bytes` from which a probe can reach a byte
    /// that is not ASCII.
    #[inline]
    pub(super) fn near_non_ascii(self, bytes: &[u8], words: usize) -> u64 {
        let bytes = &bytes[..words * WORD + REACH];
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::near_non_ascii(bytes) };
        }
        near_words(bytes, |word| !word.is_ascii())
    }

    /// Whether all of `bytes`, which are whole words, are ASCII.
    #[inline]
    pub(super) fn is_ascii(self, bytes: &[u8]) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::is_ascii(bytes) };
        }
        bytes.is_ascii()
    }

    /// Sets each of `masks` to the bytes of one word of `bytes` that lie in `table`.
    #[inline]
    pub(super) fn classify(self, table: &ByteTable, bytes: &[u8], masks: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::classify(table, bytes, masks) };
        }
        portable::classify(table, bytes, masks);
    }

    /// The longest prefix of `word` that is whole UTF-8 characters of one or two bytes: a bit for the
    /// start of each, and its length.
    #[inline(always)]
    pub(super) fn short_characters(self, word: &[u8; WORD]) -> (u64, usize) {
        let ByteKinds { non_ascii, firsts, continuations } = self.byte_kinds(word);
        let pairs = firsts & continuations >> 1;
        let len = (non_ascii & !(pairs | pairs << 1)).trailing_zeros();
        (!continuations & !u64::MAX.unbounded_shl(len), len as usize)
    }

    #[inline(always)]
    fn byte_kinds(self, word: &[u8; WORD]) -> ByteKinds {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::byte_kinds(word) };
        }
        portable::byte_kinds(word)
    }

    /// The length of the longest prefix of `bytes` that lies in `table`.
    #[inline]
    pub(super) fn run_length(self, table: &ByteTable, bytes: &[u8]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `new` found that the processor has AVX2.
            return unsafe { avx2::run_length(table, bytes) };
        }
        portable::run_length(table, bytes)
    }
}

/// The bytes that the probes of one word can read.
type Window = [u8; WORD + REACH];

#[inline(always)]
fn each_word(bytes: &[u8], masks: &mut [u64], mut test: impl FnMut(&Window) -> u64) {
    for (mask, window) in masks.iter_mut().zip(bytes.windows(WORD + REACH).step_by(WORD)) {
        *mask |= window.first_chunk().map_or(0, &mut test);
    }
}

/// A bit for each word but the last, set if it or the next one is `marked`.
#[inline(always)]
fn near_words(bytes: &[u8], marked: impl Fn(&[u8; WORD]) -> bool) -> u64 {
    let Some((last, words)) = bytes.as_chunks().0.split_last() else { return 0 };
    let (mut near, mut next) = (0, marked(last));
    for word in words.iter().rev() {
        let this = marked(word);
        near = near << 1 | u64::from(this | next);
        next = this;
    }
    near
}
