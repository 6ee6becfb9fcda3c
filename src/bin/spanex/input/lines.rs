//! `--lines`: each line, without its LF or CRLF, is a document.

use super::{Contents, Part, Place, Reader, Rest};
use crate::failure::Stop;

pub fn read(mut reader: Reader) -> Result<(), Stop> {
    let (mut text, mut number) = (reader.buffer(), 1);
    // A line that is longer than a piece is given in parts.
    let mut long_line: Option<Part> = None;
    let mut has_warned = false;
    loop {
        let searched = text.len();
        let rest = reader.fill(&mut text)?;
        if number == 1 && !has_warned && has_lone_cr(&text[searched.saturating_sub(1)..], rest) {
            has_warned = true;
            let advice = r"line 1 has a lone CR; if those end its lines, convert them with tr '\r' '\n'";
            reader.consumer.warning(advice.into())?;
        }
        let first_end = memchr::memchr(b'\n', &text[searched..]).map(|end| searched + end);
        if let Some(part) = long_line.take_if(|_| first_end.is_some() || rest == Rest::None) {
            let mut line = split_off_front(&mut text, first_end.map(|end| end + 1), &reader);
            if line.pop_if(|byte| *byte == b'\n').is_some() {
                line.pop_if(|byte| *byte == b'\r');
            }
            reader.give(Contents::Part(Part { is_last: true, ..part }), line, rest)?;
            number += 1;
        }
        if rest == Rest::None {
            return reader.give(Contents::Lines(number), text, rest);
        } else if let Some(last) = first_end.and_then(|_| memchr::memrchr(b'\n', &text)) {
            let lines = split_off_front(&mut text, Some(last + 1), &reader);
            let count = bytecount::count(&lines, b'\n');
            reader.give(Contents::Lines(number), lines, rest)?;
            number += count as u64;
        } else if text.len() >= reader.piece_len() {
            // A CR at the end may turn out to be part of the line's end.
            let held = text.pop_if(|byte| *byte == b'\r');
            reader.give_part(long_line.get_or_insert(Part::first(Place::Line(number))), &mut text, rest)?;
            text.extend(held);
        }
    }
}

/// Takes the first `len` bytes out of `text`, or else all.
fn split_off_front(text: &mut Vec<u8>, len: Option<usize>, reader: &Reader) -> Vec<u8> {
    let (mut rest, len) = (reader.buffer(), len.unwrap_or(text.len()));
    rest.extend_from_slice(&text[len..]);
    text.truncate(len);
    std::mem::replace(text, rest)
}

/// Whether the first line of `text` has a CR that is not part of its end.
fn has_lone_cr(text: &[u8], rest: Rest) -> bool {
    match memchr::memchr2(b'\r', b'\n', text).map(|first| &text[first..]) {
        Some([b'\r']) => rest == Rest::None,
        Some([b'\r', next, ..]) => *next != b'\n',
        _ => false,
    }
}
