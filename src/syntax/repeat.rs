//! Repeats that are counted rather than unrolled.

use super::ClassId;

/// From `min` to `max` letters, in steps of `stride`: `.{2,5}`, or `(?:...){1,4}` with a stride of 3.
///
/// `body` says which letters may be read. It is a class, except in a [net](crate::plan::net::Net).
/// `max - min` is a multiple of `stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Repeat<Body = ClassId> {
    pub body: Body,
    pub min: u64,
    pub max: Option<u64>,
    pub stride: u32,
}

/// The largest `min` and `max` of a repeat: longer than any document, and far from overflow.
pub(crate) const MAX_BOUND: u64 = 1 << 60;

impl<Body> Repeat<Body> {
    /// Its length, if it has only one.
    pub fn fixed_len(&self) -> Option<u64> {
        self.max.filter(|&max| max == self.min)
    }

    /// Whether it may be of any length that the stride allows, as `a*` and `(?:ab)*` may.
    pub fn is_star(&self) -> bool {
        self.min == 0 && self.max.is_none()
    }
}

impl Repeat {
    /// One letter of `class`.
    pub fn once(class: ClassId) -> Self {
        Self { body: class, min: 1, max: Some(1), stride: 1 }
    }

    /// From `min` (at least 1) to `max` copies of this repeat, if their lengths are those of one repeat.
    pub(super) fn copies(self, min: u64, max: Option<u64>) -> Option<Self> {
        let times = |len: u64, copies: u64| len.checked_mul(copies).filter(|&total| total <= MAX_BOUND);
        let stride = match self.fixed_len() {
            _ if max == Some(min) => self.stride,
            Some(len) => u32::try_from(len).ok()?,
            None => (self.contiguous_from()? <= min).then_some(self.stride)?,
        };
        let max = match self.max.zip(max) {
            Some((len, copies)) => Some(times(len, copies)?),
            None => None,
        };
        Some(Self { min: times(self.min, min)?, max, stride, ..self })
    }

    /// The fewest copies from which on no length is left out between so many copies and one more. For `.{4,5}`
    /// it is 3: two copies read 8 to 10 letters, three 12 to 15, and four 16 to 20.
    pub fn contiguous_from(self) -> Option<u64> {
        let stride = u64::from(self.stride);
        let slack = self.max.map_or(u64::MAX, |max| max - self.min);
        (slack > 0 && self.min.is_multiple_of(stride))
            .then(|| self.min.saturating_sub(stride).div_ceil(slack).max(1))
    }

    /// This repeat and then `next`, if together they are one repeat.
    pub fn then(self, next: Self) -> Option<Self> {
        let sum = |left: u64, right: u64| Some(left + right).filter(|&sum| sum <= MAX_BOUND);
        let max = match self.max.zip(next.max) {
            Some((left, right)) => Some(sum(left, right)?),
            None => None,
        };
        let is_one = self.body == next.body && self.stride == 1 && next.stride == 1;
        is_one.then_some(Self { min: sum(self.min, next.min)?, max, ..self })
    }
}

/// A bounded repeat, with a `min` of at least 1 and a stride of 1, of whose letters up to `mismatches` may be of the
/// class `wrong` instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tolerant {
    pub repeat: Repeat,
    pub wrong: ClassId,
    pub mismatches: u32,
}
