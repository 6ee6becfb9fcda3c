//! The text that a scan has at hand: a whole document, or the part that a stream holds.

/// What may follow the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rest {
    /// The document ends here.
    None,
    /// More may come, and the scan waits for it rather than take a short segment.
    Awaited,
    /// More may come, but the scan does not wait: a flush wants every mapping that the text at hand decides.
    Later,
}

/// A stream's part has [`CONTEXT`] bytes before the next segment, unless it starts the document, and it does not end
/// inside a character.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input<'a> {
    pub bytes: &'a [u8],
    pub rest: Rest,
}

/// Enough bytes to hold the letter before a position, with room to tell where that letter starts.
pub(crate) const CONTEXT: usize = 8;

impl<'a> Input<'a> {
    pub fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, rest: Rest::None }
    }

    /// `bytes`, less a character at their end that the next bytes could complete.
    pub fn of_characters(bytes: &'a [u8], rest: Rest) -> Self {
        let last = bytes.iter().rev().take(3).zip(1..).find(|&(byte, _)| byte & 0xC0 != 0x80);
        let cut = last.filter(|&(byte, len)| {
            rest != Rest::None && (2..=4).contains(&byte.leading_ones()) && byte.leading_ones() > len
        });
        Self { bytes: &bytes[..bytes.len() - cut.map_or(0, |(_, len)| len as usize)], rest }
    }
}
