//! Sets of bytes, in the form that vector instructions look them up in.

use crate::util::bits::ones;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ByteTable {
    /// Bit `(byte >> 4) & 7` of `[byte >> 7][byte & 15]`.
    pub(super) halves: [[u8; 16]; 2],
    pub(super) shape: Shape,
}

impl Default for ByteTable {
    fn default() -> Self {
        Self::new(|_| false)
    }
}

/// Most sets can be tested with fewer instructions than the general look-up takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// The bytes from the first to the second.
    Range(u8, u8),
    /// ASCII bytes of which no two have the same low four bits, such as `[ACGT]`.
    Few,
    AllButFew,
    Ascii,
    Any,
}

impl ByteTable {
    pub fn new(contains: impl Fn(u8) -> bool) -> Self {
        Self::of_bytes((0..=u8::MAX).filter(|&byte| contains(byte)))
    }

    pub fn of_bytes(bytes: impl Iterator<Item = u8>) -> Self {
        let (mut halves, mut first, mut last) = ([[0_u8; 16]; 2], u8::MAX, 0);
        for byte in bytes {
            halves[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
            (first, last) = (first.min(byte), last.max(byte));
        }
        let len: u32 = halves.map(|half| u128::from_ne_bytes(half).count_ones()).iter().sum();
        let shape = match halves[1] {
            _ if first <= last && len == u32::from(last - first) + 1 => Shape::Range(first, last),
            high if high == [0; 16] && halves[0].iter().all(|row| row.count_ones() <= 1) => Shape::Few,
            high if high == [0; 16] => Shape::Ascii,
            high if high == [u8::MAX; 16] && halves[0].iter().all(|row| row.count_zeros() <= 1) => {
                Shape::AllButFew
            }
            _ => Shape::Any,
        };
        Self { halves, shape }
    }

    /// A set that agrees with this one on ASCII, and is as quick to test as can be.
    pub fn for_ascii(&self) -> Self {
        let ascii = || self.members().filter(u8::is_ascii);
        let lacks_few = self.halves[0].iter().all(|row| row.count_zeros() <= 1);
        Self::of_bytes(ascii().chain((0x80..=u8::MAX).take_while(|_| lacks_few)))
    }

    /// Its member, if it has just one.
    pub fn only(&self) -> Option<u8> {
        if let Shape::Range(first, last) = self.shape { (first == last).then_some(first) } else { None }
    }

    pub fn members(&self) -> impl Iterator<Item = u8> + '_ {
        let words = self.halves.as_flattened().as_chunks().0.iter().zip(0..);
        words.flat_map(|(&rows, word): (_, u8)| {
            ones(u64::from_le_bytes(rows)).map(move |bit| {
                let (row, high) = (8 * word + bit as u8 / 8, bit as u8 % 8);
                (row >> 4) << 7 | high << 4 | row & 15
            })
        })
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.halves[usize::from(byte >> 7)][usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 != 0
    }
}
