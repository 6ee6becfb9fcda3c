//! Writing other people's text so that it stays text: on one line, and with no hold on a terminal.

use std::io::{self, Write};

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    /// For people. A backslash stays single, so that a pattern looks as it was typed.
    Message,
    /// For a field of a line of output. It can be undone.
    Field,
    /// For the inside of a JSON string.
    Json,
}

/// `text` as a message may quote it. Escaping the result again changes nothing.
pub fn printable(text: &[u8]) -> String {
    let mut escaped = Vec::new();
    write_escaped(&mut escaped, text, Dialect::Message).expect("a vector takes every write");
    String::from_utf8(escaped).expect("ill-formed bytes were escaped")
}

#[inline]
pub fn write_field(out: &mut impl Write, text: &[u8]) -> io::Result<()> {
    if is_plain(text) { out.write_all(text) } else { write_escaped(out, text, Dialect::Field).map(drop) }
}

/// Writes a cell of a table. A spreadsheet would run one that starts like a formula, so that gets an apostrophe, and
/// so does one that has an apostrophe there already. Readers of tables expect a cell with a `"` to be quoted.
pub fn write_cell(out: &mut impl Write, text: &[u8]) -> io::Result<()> {
    let quote: &[u8] = if text.contains(&b'"') { b"\"" } else { b"" };
    out.write_all(quote)?;
    if let [b'=' | b'+' | b'-' | b'@' | b'\'', ..] = text.trim_ascii_start() {
        out.write_all(b"'")?;
    }
    for (number, unquoted) in text.split(|&byte| byte == b'"').enumerate() {
        if number > 0 {
            out.write_all(b"\"\"")?;
        }
        write_field(out, unquoted)?;
    }
    out.write_all(quote)
}

/// Writes the member `"key":"text"`. JSON cannot hold ill-formed bytes, so text that has any is
/// followed by all of its bytes, as `"key_hex":"…"`.
#[inline]
pub fn write_json_member(out: &mut impl Write, key: &str, text: &[u8]) -> io::Result<()> {
    out.write_all(b"\"")?;
    out.write_all(key.as_bytes())?;
    out.write_all(b"\":\"")?;
    if is_plain(text) {
        out.write_all(text)?;
    } else if !write_escaped(out, text, Dialect::Json)? {
        write!(out, "\",\"{key}_hex\":\"")?;
        text.iter().try_for_each(|&byte| out.write_all(&hex(byte)))?;
    }
    out.write_all(b"\"")
}

pub fn write_json_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    out.write_all(b"\"")?;
    write_escaped(out, text.as_bytes(), Dialect::Json)?;
    out.write_all(b"\"")
}

/// Whether no dialect would change `text`. With no early exit, the loop is vectorised.
#[inline]
fn is_plain(text: &[u8]) -> bool {
    text.iter().fold(true, |all, &byte| all & matches!(byte, b' '..=b'~') & (byte != b'\\') & (byte != b'"'))
}

/// Controls, the line and paragraph separators, and the characters that reorder text on display.
fn is_disruptive(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Returns whether `text` was well formed.
fn write_escaped(out: &mut impl Write, text: &[u8], dialect: Dialect) -> io::Result<bool> {
    let needs_escape = |&(_, c): &(usize, char)| match c {
        '\\' => dialect != Dialect::Message,
        '"' => dialect == Dialect::Json,
        _ => is_disruptive(c),
    };
    let mut well_formed = true;
    for chunk in text.utf8_chunks() {
        let (valid, mut written) = (chunk.valid().as_bytes(), 0);
        for (at, c) in chunk.valid().char_indices().filter(needs_escape) {
            out.write_all(&valid[written..at])?;
            write_escape(out, c, dialect)?;
            written = at + c.len_utf8();
        }
        out.write_all(&valid[written..])?;
        for &byte in chunk.invalid() {
            well_formed = false;
            match dialect {
                Dialect::Json => out.write_all("\u{FFFD}".as_bytes())?,
                _ => write_byte_escape(out, byte)?,
            }
        }
    }
    Ok(well_formed)
}

fn write_escape(out: &mut impl Write, c: char, dialect: Dialect) -> io::Result<()> {
    match c {
        '\n' => out.write_all(br"\n"),
        '\r' => out.write_all(br"\r"),
        '\t' => out.write_all(br"\t"),
        '\\' | '"' => out.write_all(&[b'\\', c as u8]),
        _ if dialect == Dialect::Json => write!(out, r"\u{:04x}", u32::from(c)),
        _ if c.is_ascii() => write_byte_escape(out, c as u8),
        _ => write!(out, "{}", c.escape_unicode()),
    }
}

fn write_byte_escape(out: &mut impl Write, byte: u8) -> io::Result<()> {
    let [high, low] = hex(byte);
    out.write_all(&[b'\\', b'x', high, low])
}

fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xF].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}
