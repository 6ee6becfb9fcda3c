//! Mappings and counts, as lines of text or of JSON.
//!
//! What many lines share (the file, the place in it, each variable's name) is rendered once.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use spanex::{Spanner, UNSET};

use super::escape::{write_field, write_json_member, write_json_string};
use crate::input;

const INFALLIBLE: &str = "a vector takes every write";

// Files, places and text have the colours that grep gives them.
const FILE_COLOR: &[u8] = b"\x1b[35m";
const PLACE_COLOR: &[u8] = b"\x1b[32m";
const VARIABLE_COLOR: &[u8] = b"\x1b[36m";
const TEXT_COLOR: &[u8] = b"\x1b[1;31m";
const RESET: &[u8] = b"\x1b[0m";

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    Color,
    Json,
}

pub struct Printer {
    style: Style,
    /// For each variable, what stands between the previous one and its span.
    labels: Vec<Vec<u8>>,
}

impl Printer {
    pub fn new(style: Style, spanner: &Spanner) -> Self {
        let labels =
            spanner.variable_names().enumerate().map(|(number, name)| style.label(name, number == 0));
        Self { style, labels: labels.collect::<io::Result<_>>().expect(INFALLIBLE) }
    }

    /// What each line about a file starts with. The output names the file if `path` is given.
    pub fn file_prefix(&self, path: Option<&Path>) -> Vec<u8> {
        let mut prefix = Vec::from_iter((self.style == Style::Json).then_some(b'{'));
        if let Some(path) = path {
            let name = if self.style == Style::Json {
                path.as_os_str().as_encoded_bytes()
            } else {
                input::name(path)
            };
            self.style.write_origin(&mut prefix, "file", FILE_COLOR, name).expect(INFALLIBLE);
        }
        prefix
    }

    pub fn add_line_number(&self, prefix: &mut Vec<u8>, number: u64) {
        match self.style {
            Style::Json => write!(prefix, "\"line\":{number},"),
            style => {
                style.write_origin(prefix, "line", PLACE_COLOR, itoa::Buffer::new().format(number).as_bytes())
            }
        }
        .expect(INFALLIBLE);
    }

    pub fn add_record_name(&self, prefix: &mut Vec<u8>, name: &[u8]) {
        self.style.write_origin(prefix, "record", PLACE_COLOR, name).expect(INFALLIBLE);
    }

    pub fn count(&self, out: &mut Vec<u8>, file_prefix: &[u8], count: u64) {
        out.extend_from_slice(file_prefix);
        match self.style {
            Style::Json => writeln!(out, "\"count\":{count}}}"),
            _ => writeln!(out, "{count}"),
        }
        .expect(INFALLIBLE);
    }

    /// Writes one row of a batch. `text` gives the bytes of a span.
    #[inline]
    pub fn mapping<'a>(
        &self,
        out: &mut Vec<u8>,
        prefix: &[u8],
        row: &[u64],
        text: impl Fn(u64, u64) -> Cow<'a, [u8]>,
    ) {
        out.extend_from_slice(prefix);
        for (label, &[start, end]) in self.labels.iter().zip(row.as_chunks().0) {
            out.extend_from_slice(label);
            let text = (start != UNSET).then(|| text(start, end));
            let span = text.as_deref().map(|text| (start, end, text));
            match self.style {
                Style::Json => write_json_span(out, span),
                style => write_text_span(out, style, span),
            }
            .expect(INFALLIBLE);
        }
        if self.style == Style::Json {
            out.extend_from_slice(b"}}");
        }
        out.push(b'\n');
    }
}

impl Style {
    fn label(self, name: &str, is_first: bool) -> io::Result<Vec<u8>> {
        let mut label = Vec::new();
        if self == Self::Json {
            label.extend(if is_first { r#""spans":{"# } else { "," }.bytes());
            write_json_string(&mut label, name)?;
            label.push(b':');
        } else {
            label.extend((!is_first).then_some(b'\t'));
            self.paint(&mut label, VARIABLE_COLOR, name.as_bytes())?;
            label.push(b'=');
        }
        Ok(label)
    }

    /// Writes one part of a line's prefix: `text:`, or the JSON member `key`.
    fn write_origin(self, out: &mut impl Write, key: &str, color: &[u8], text: &[u8]) -> io::Result<()> {
        if self == Self::Json {
            write_json_member(out, key, text)?;
            out.write_all(b",")
        } else {
            self.paint(out, color, text)?;
            out.write_all(b":")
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

/// A variable's start, end and text, unless it is unset.
type Span<'a> = Option<(u64, u64, &'a [u8])>;

fn write_text_span(out: &mut impl Write, style: Style, span: Span<'_>) -> io::Result<()> {
    // The tab keeps every variable's text in the same column.
    let Some((start, end, text)) = span else { return out.write_all(b"unset\t") };
    write_number(out, start)?;
    out.write_all(b"-")?;
    write_number(out, end)?;
    out.write_all(b"\t")?;
    style.paint(out, TEXT_COLOR, text)
}

fn write_json_span(out: &mut impl Write, span: Span<'_>) -> io::Result<()> {
    let Some((start, end, text)) = span else { return out.write_all(b"null") };
    out.write_all(br#"{"start":"#)?;
    write_number(out, start)?;
    out.write_all(br#","end":"#)?;
    write_number(out, end)?;
    out.write_all(b",")?;
    write_json_member(out, "text", text)?;
    out.write_all(b"}")
}

#[inline]
fn write_number(out: &mut impl Write, number: u64) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(number).as_bytes())
}
