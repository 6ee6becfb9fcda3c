//! Mappings and counts, as lines of text or of JSON.
//!
//! What many lines share (the file, the place in it, each variable's name) is rendered once.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use spanex::{Spanner, UNSET};

use super::Stdout;
use super::escape::{write_field, write_json_member, write_json_string};
use crate::input::{self, Document, Place};

const BUFFER_LEN: usize = 64 << 10;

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

pub struct Printer<'a> {
    out: BufWriter<Stdout<'a>>,
    style: Style,
    /// For each variable, what stands between the previous one and its span.
    labels: Vec<Vec<u8>>,
    /// What each line about the current file starts with.
    file_prefix: Vec<u8>,
    /// The same, for the current document.
    prefix: Vec<u8>,
}

impl<'a> Printer<'a> {
    pub fn new(stdout: Stdout<'a>, style: Style, spanner: &Spanner) -> Self {
        let labels =
            spanner.variable_names().enumerate().map(|(number, name)| style.label(name, number == 0));
        Self {
            out: BufWriter::with_capacity(BUFFER_LEN, stdout),
            style,
            labels: labels.collect::<io::Result<_>>().expect("a vector takes every write"),
            file_prefix: Vec::new(),
            prefix: Vec::new(),
        }
    }

    pub fn stdout(&self) -> &Stdout<'a> {
        self.out.get_ref()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Starts on a file, which the output names if `path` is given.
    pub fn start_file(&mut self, path: Option<&Path>) -> io::Result<()> {
        let prefix = &mut self.file_prefix;
        prefix.clear();
        if self.style == Style::Json {
            prefix.push(b'{');
        }
        let Some(path) = path else { return Ok(()) };
        let name =
            if self.style == Style::Json { path.as_os_str().as_encoded_bytes() } else { input::name(path) };
        self.style.write_origin(prefix, "file", FILE_COLOR, name)
    }

    pub fn count(&mut self, count: u64) -> io::Result<()> {
        self.out.write_all(&self.file_prefix)?;
        match self.style {
            Style::Json => writeln!(self.out, "\"count\":{count}}}"),
            _ => writeln!(self.out, "{count}"),
        }
    }

    /// Writes the rows of a batch.
    pub fn mappings(&mut self, document: Document<'_>, batch: &[u64]) -> io::Result<()> {
        self.start_document(document.place)?;
        let out = &mut self.out;
        for row in batch.chunks_exact(2 * self.labels.len()) {
            out.write_all(&self.prefix)?;
            for (label, &[start, end]) in self.labels.iter().zip(row.as_chunks().0) {
                out.write_all(label)?;
                let span =
                    (start != UNSET).then(|| (start, end, &document.text[start as usize..end as usize]));
                match self.style {
                    Style::Json => write_json_span(out, span)?,
                    style => write_text_span(out, style, span)?,
                }
            }
            match self.style {
                Style::Json => out.write_all(b"}}\n")?,
                _ => out.write_all(b"\n")?,
            }
        }
        Ok(())
    }

    fn start_document(&mut self, place: Place<'_>) -> io::Result<()> {
        let prefix = &mut self.prefix;
        prefix.clone_from(&self.file_prefix);
        match place {
            Place::File => Ok(()),
            Place::Line(number) if self.style == Style::Json => write!(prefix, "\"line\":{number},"),
            Place::Line(number) => {
                let mut digits = itoa::Buffer::new();
                self.style.write_origin(prefix, "line", PLACE_COLOR, digits.format(number).as_bytes())
            }
            Place::Record(name) => self.style.write_origin(prefix, "record", PLACE_COLOR, name),
        }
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
