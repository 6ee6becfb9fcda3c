//! Mappings and counts, as lines of output.
//!
//! What many lines share (the file, the place in it, the pattern, each variable's name) is rendered once.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use spanex::{Mapping, UNSET};

use super::style::{FILE_COLOR, PATTERN_COLOR, PLACE_COLOR, Style, write_offsets};
use crate::args::{Args, Report};
use crate::input::{self, Name, Place, Split, Strand, View};
use crate::patterns::{Pattern, Query};

const INFALLIBLE: &str = "a vector takes every write";

pub struct Printer {
    style: Style,
    shows_strands: bool,
    /// What comes before all results.
    pub header: Vec<u8>,
    layouts: Vec<Layout>,
    /// For each marker of the query, the number of its pattern.
    owners: Vec<usize>,
}

/// How the mappings of one pattern are written.
struct Layout {
    /// The pattern's name, as a field. It is empty if the name is not shown, or in BED if a match is its own name.
    name: Vec<u8>,
    first_marker: usize,
    marker_count: usize,
    /// For each span, what stands before it, and its variable if the pattern has that.
    spans: Vec<(Vec<u8>, Option<usize>)>,
}

impl Printer {
    pub fn new(args: &Args, style: Style, query: &Query) -> Self {
        // A table has the same columns for all patterns.
        let (variables, mut seen) =
            (query.patterns.iter().flat_map(|pattern| &pattern.variables), HashSet::new());
        let columns: Vec<_> = variables.filter(|&name| seen.insert(name)).cloned().collect();
        let (mut layouts, mut owners) = (Vec::new(), Vec::new());
        for pattern in &query.patterns {
            let shows_name = if style == Style::Bed { pattern.text.is_some() } else { args.shows_patterns() };
            let names = if style == Style::Tsv { &columns } else { &pattern.variables };
            let layout = Layout::new(style, pattern, shows_name, names, owners.len()).expect(INFALLIBLE);
            owners.resize(owners.len() + layout.marker_count, layouts.len());
            layouts.push(layout);
        }
        let header = if style == Style::Tsv { table_header(args, &columns).into() } else { Vec::new() };
        Self { style, shows_strands: args.shows_strands() && style != Style::Bed, header, layouts, owners }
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

    pub fn add_place(&self, prefix: &mut Vec<u8>, place: &Place) {
        match (&place.name, self.style) {
            (Name::File, _) => Ok(()),
            (Name::Line(number), Style::Json) => write!(prefix, "\"line\":{number},"),
            (&Name::Line(number), style) => {
                style.write_origin(prefix, "line", PLACE_COLOR, itoa::Buffer::new().format(number).as_bytes())
            }
            (Name::Record(name), style) => style.write_origin(prefix, "record", PLACE_COLOR, name),
        }
        .expect(INFALLIBLE);
        let sign = sign(place.view.strand);
        match self.style {
            _ if !self.shows_strands => {}
            // A sign alone is no formula.
            Style::Tsv => prefix.extend([sign, b'\t']),
            style => style.write_origin(prefix, "strand", PLACE_COLOR, &[sign]).expect(INFALLIBLE),
        }
    }

    pub fn count(&self, out: &mut Vec<u8>, prefix: &[u8], count: u64) {
        out.extend_from_slice(prefix);
        match self.style {
            Style::Json => writeln!(out, "\"count\":{count}}}"),
            _ => writeln!(out, "{count}"),
        }
        .expect(INFALLIBLE);
    }

    /// Writes the line of `mapping`, after its prefix. Its document is a `view` that starts at the position `origin`,
    /// and `text` gives the bytes between two offsets in that. `row` is room to work in.
    #[inline]
    pub fn mapping<'a>(
        &self,
        out: &mut Vec<u8>,
        mapping: Mapping<'_>,
        (origin, view): (u64, View),
        row: &mut Vec<u64>,
        text: impl Fn(u64, u64) -> Cow<'a, [u8]>,
    ) {
        let (markers, positions) = (mapping.markers(), mapping.positions());
        let layout = &self.layouts[markers.first().map_or(0, |&marker| self.owners[marker as usize])];
        let [first, last] =
            [positions.first(), positions.last()].map(|end| end.map_or(0, |end| end - origin));
        if self.style == Style::Bed {
            write_offsets(out, view.on_plus_strand(first..last, last), b"\t", b"\t").expect(INFALLIBLE);
            match &layout.name[..] {
                [] => self.style.write_origin(out, "", b"", &text(first, last)).expect(INFALLIBLE),
                name => out.extend_from_slice(name),
            }
            return out.extend([b'0', b'\t', sign(view.strand), b'\n']);
        }
        row.clear();
        row.resize(layout.marker_count, UNSET);
        for (&marker, position) in markers.iter().zip(positions) {
            row[marker as usize - layout.first_marker] = position - origin;
        }
        out.extend_from_slice(&layout.name);
        for (label, variable) in &layout.spans {
            out.extend_from_slice(label);
            let span = variable.map(|variable| row[2 * variable]..row[2 * variable + 1]);
            match span.filter(|span| span.start != UNSET) {
                Some(span) => {
                    let text = text(span.start, span.end);
                    self.style.write_span(out, Some((view.on_plus_strand(span, last), &text)))
                }
                None => self.style.write_span(out, None),
            }
            .expect(INFALLIBLE);
        }
        if self.style == Style::Json {
            out.extend_from_slice(b"}}");
        }
        out.push(b'\n');
    }
}

impl Layout {
    fn new(
        style: Style,
        pattern: &Pattern,
        shows_name: bool,
        names: &[String],
        first_marker: usize,
    ) -> io::Result<Self> {
        let (mut name, mut spans) = (Vec::new(), Vec::new());
        if shows_name {
            style.write_origin(&mut name, "pattern", PATTERN_COLOR, &pattern.name)?;
        }
        for name in names {
            let mut label = Vec::new();
            style.write_label(&mut label, name, spans.is_empty())?;
            spans.push((label, pattern.variables.iter().position(|own| own == name)));
        }
        Ok(Self { name, first_marker, marker_count: 2 * pattern.variables.len(), spans })
    }
}

fn sign(strand: Strand) -> u8 {
    if strand == Strand::Plus { b'+' } else { b'-' }
}

/// A variable's name starts with a letter or `_` and has no white space or quote, so it needs no escapes.
fn table_header(args: &Args, variables: &[String]) -> String {
    let report = args.report();
    if report == Report::Nothing {
        return String::new();
    }
    let names_document = report != Report::FileCounts;
    let fixed = [
        ("file", args.shows_file_names()),
        ("line", names_document && args.split() == Split::Lines),
        ("record", names_document && args.split().has_records()),
        ("strand", names_document && args.shows_strands()),
        ("pattern", report == Report::Mappings && args.shows_patterns()),
        ("count", report != Report::Mappings),
    ];
    let mut columns: Vec<String> =
        fixed.iter().filter(|column| column.1).map(|column| column.0.into()).collect();
    if report == Report::Mappings {
        columns.extend(variables.iter().map(|name| format!("{name}_start\t{name}_end\t{name}_text")));
    }
    columns.join("\t") + "\n"
}
