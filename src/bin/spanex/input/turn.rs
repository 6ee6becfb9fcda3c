//! One turn of a circle: from its letters, which patterns count, to its bytes.

use std::ops::Range;

const LONGEST_CHARACTER: usize = 4;

pub(super) struct Turn {
    /// In bytes.
    pub len: u64,
    /// Stray bytes at the two ends may together be a character. The first letter then starts so far before the origin.
    early: u64,
    /// The bytes of each letter, unless each has one.
    letter_lens: Option<Vec<u8>>,
}

impl Turn {
    pub fn of_bytes(len: u64) -> Self {
        Self { len, early: 0, letter_lens: None }
    }

    pub fn of_text(sequence: &[u8]) -> Self {
        let len = sequence.len();
        let crosses_origin = |&early: &usize| {
            let bytes: Vec<_> =
                sequence[len - early..].iter().chain(sequence).take(LONGEST_CHARACTER).copied().collect();
            letter_lens(&bytes).next().is_some_and(|first| usize::from(first) > early)
        };
        let early = (1..len.min(LONGEST_CHARACTER)).find(crosses_origin).unwrap_or(0);
        let lens = letter_lens(&[&sequence[len - early..], &sequence[..len - early]].concat()).collect();
        Self { len: len as u64, early: early as u64, letter_lens: Some(lens) }
    }

    pub fn letter_count(&self) -> u64 {
        self.letter_lens.as_ref().map_or(self.len, |lens| lens.len() as u64)
    }

    /// The line that has these `letters`, which may go round any number of times.
    pub fn unroll(&self, letters: Range<i64>) -> Unrolled {
        if self.len == 0 {
            return Unrolled { first: 0, origin: 0, len: 0 };
        }
        let [start, end] = [letters.start, letters.end].map(|letter| self.offset(letter));
        let first = start.rem_euclid(self.len as i64) as u64;
        Unrolled { first, origin: (-start).max(0) as u64, len: (end - start) as u64 }
    }

    fn offset(&self, letter: i64) -> i64 {
        let Some(lens) = &self.letter_lens else { return letter };
        let (turns, rest) = (letter.div_euclid(lens.len() as i64), letter.rem_euclid(lens.len() as i64));
        let rest_len: i64 = lens[..rest as usize].iter().map(|&len| i64::from(len)).sum();
        turns * self.len as i64 + rest_len - self.early as i64
    }
}

/// The bytes of each letter. One that is in no character is a letter by itself.
fn letter_lens(text: &[u8]) -> impl Iterator<Item = u8> {
    text.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().map(|letter| letter.len_utf8() as u8).chain(chunk.invalid().iter().map(|_| 1))
    })
}

/// The line of one circle, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Unrolled {
    /// The offset in the sequence of the line's start.
    pub first: u64,
    /// The offset in the line of the turn that mappings start in.
    pub origin: u64,
    pub len: u64,
}

impl Unrolled {
    /// Appends the line of the circle that has this `sequence`.
    pub fn append(self, sequence: &[u8], text: &mut Vec<u8>) {
        let (end, mut rest) = (text.len() + self.len as usize, &sequence[self.first as usize..]);
        while text.len() < end {
            text.extend_from_slice(&rest[..rest.len().min(end - text.len())]);
            rest = sequence;
        }
    }
}
