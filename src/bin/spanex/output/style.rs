//! How each format writes the fields of a line.

use std::io::{self, Write};
use std::ops::Range;

use super::escape::{write_cell, write_field, write_json_member, write_json_string};

// Files, places and text have the colours that grep gives them.
pub(super) const FILE_COLOR: &[u8] = b"\x1b[35m";
pub(super) const PLACE_COLOR: &[u8] = b"\x1b[32m";
pub(super) const PATTERN_COLOR: &[u8] = b"\x1b[33m";
const VARIABLE_COLOR: &[u8] = b"\x1b[36m";
const TEXT_COLOR: &[u8] = b"\x1b[1;31m";
const RESET: &[u8] = b"\x1b[0m";

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    Color,
    Json,
    Tsv,
    Bed,
}

/// A variable's offsets and text, unless it is unset.
pub(super) type Span<'a> = Option<(Range<u64>, &'a [u8])>;

impl Style {
    /// Writes what stands between a variable's span and the previous one.
    pub(super) fn write_label(self, out: &mut impl Write, name: &str, is_first: bool) -> io::Result<()> {
        if self == Self::Json {
            out.write_all(if is_first { br#""spans":{"# } else { b"," })?;
            write_json_string(out, name)?;
            return out.write_all(b":");
        }
        if !is_first {
            out.write_all(b"\t")?;
        }
        if self == Self::Tsv {
            return Ok(());
        }
        self.paint(out, VARIABLE_COLOR, name.as_bytes())?;
        out.write_all(b"=")
    }

    /// Writes one part of a line's prefix: `text:`, a column, or the JSON member `key`.
    pub(super) fn write_origin(
        self,
        out: &mut impl Write,
        key: &str,
        color: &[u8],
        text: &[u8],
    ) -> io::Result<()> {
        let (written, separator) = match self {
            Self::Json => (write_json_member(out, key, text), b","),
            Self::Tsv => (write_cell(out, text), b"\t"),
            // BED has no empty column.
            Self::Bed => (write_field(out, if text.is_empty() { b"." } else { text }), b"\t"),
            Self::Plain | Self::Color => (self.paint(out, color, text), b":"),
        };
        written.and_then(|()| out.write_all(separator))
    }

    #[inline]
    pub(super) fn write_span(self, out: &mut impl Write, span: Span<'_>) -> io::Result<()> {
        match (self, span) {
            (Self::Json, None) => out.write_all(b"null"),
            (Self::Json, Some((offsets, text))) => {
                out.write_all(br#"{"start":"#)?;
                write_offsets(out, offsets, br#","end":"#, b",")?;
                write_json_member(out, "text", text)?;
                out.write_all(b"}")
            }
            (Self::Tsv, None) => out.write_all(b"\t\t"),
            (Self::Tsv, Some((offsets, text))) => {
                write_offsets(out, offsets, b"\t", b"\t")?;
                write_cell(out, text)
            }
            // The tab keeps every variable's text in the same column.
            (_, None) => out.write_all(b"unset\t"),
            (_, Some((offsets, text))) => {
                write_offsets(out, offsets, b"-", b"\t")?;
                self.paint(out, TEXT_COLOR, text)
            }
        }
    }

    #[inline]
    fn paint(self, out: &mut impl Write, color: &[u8], text: &[u8]) -> io::Result<()> {
        if self != Self::Color {
            return write_field(out, text);
        }
        out.write_all(color)?;
        write_field(out, text)?;
        out.write_all(RESET)
    }
}

#[inline(always)]
pub(super) fn write_offsets(
    out: &mut impl Write,
    offsets: Range<u64>,
    between: &[u8],
    after: &[u8],
) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(offsets.start).as_bytes())?;
    out.write_all(between)?;
    out.write_all(itoa::Buffer::new().format(offsets.end).as_bytes())?;
    out.write_all(after)
}
