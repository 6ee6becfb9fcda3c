//! The bytes that can stand next where a run is at some instruction.

use std::ops::{BitAnd, BitOr, Not};

use crate::syntax::{Class, Letter, Mode};
use crate::util::bits::ones;
use crate::vector::ByteTable;

/// In a table by the next byte, the entry for the end of the document.
pub(crate) const END: usize = 256;

/// A set of bytes that may also hold [`END`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct First([u64; 5]);

impl First {
    pub const NONE: Self = Self([0; 5]);
    pub const ALL: Self = Self([u64::MAX, u64::MAX, u64::MAX, u64::MAX, 1]);
    pub const NON_ASCII: Self = Self([0, 0, u64::MAX, u64::MAX, 0]);

    pub fn new(members: impl IntoIterator<Item = usize>) -> Self {
        let mut bits = [0; 5];
        members.into_iter().for_each(|member| bits[member / 64] |= 1 << (member % 64));
        Self(bits)
    }

    /// The first bytes of the letters of `class`.
    pub fn of_class(class: &Class, mode: Mode) -> Self {
        let first_byte = |letter: Letter| match letter {
            _ if mode == Mode::Bytes => letter,
            ..0x80 => letter,
            0x80..0x800 => 0xC0 | letter >> 6,
            0x800..0x1_0000 => 0xE0 | letter >> 12,
            _ => 0xF0 | letter >> 18,
        } as usize;
        let is_ill_formed = |&(_, last): &(Letter, Letter)| last > Letter::from(char::MAX);
        let ill_formed =
            if class.ranges().last().is_some_and(is_ill_formed) { Self::NON_ASCII } else { Self::NONE };
        let of_range =
            |&(first, last): &(Letter, Letter)| Self::new(first_byte(first)..first_byte(last).min(0xFF) + 1);
        class.ranges().iter().map(of_range).fold(ill_formed, Self::bitor)
    }

    pub fn contains(self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub fn members(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, bits)| ones(bits).map(move |bit| 64 * index + bit))
    }

    pub fn table(self) -> ByteTable {
        ByteTable::of_bytes(self.members().take_while(|&member| member != END).map(|byte| byte as u8))
    }
}

impl BitOr for First {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl BitAnd for First {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl Not for First {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(Not::not)) & Self::ALL
    }
}
