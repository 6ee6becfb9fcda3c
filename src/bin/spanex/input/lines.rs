//! `--lines`: each line, without its LF or CRLF, is a document.

use super::batch::Names;
use super::{Name, Part, Reader, Rest};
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
            let len = first_end.map_or(text.len(), |end| end + 1);
            let mut line = reader.split_off_front(&mut text, len);
            if line.pop_if(|byte| *byte == b'\n').is_some() {
                line.pop_if(|byte| *byte == b'\r');
            }
            reader.give_last_part(part, line, rest)?;
            number += 1;
        }
        if rest == Rest::None {
            drop_returns(&mut text);
            if text.last().is_some_and(|&last| last != b'\n') {
                text.push(b'\n');
            }
            return reader.give_batch(Names::Lines(number), text, rest).map(drop);
        } else if let Some(last) = first_end.and_then(|_| memchr::memrchr(b'\n', &text)) {
            let mut lines = reader.split_off_front(&mut text, last + 1);
            drop_returns(&mut lines);
            number += reader.give_batch(Names::Lines(number), lines, rest)? as u64;
        } else if text.len() >= reader.piece_len() {
            // A CR at the end may turn out to be part of the line's end.
            let held = text.pop_if(|byte| *byte == b'\r');
            reader.give_part(long_line.get_or_insert(Part::first(Name::Line(number))), &mut text, rest)?;
            text.extend(held);
        }
    }
}

/// Turns each CRLF into an LF.
fn drop_returns(text: &mut Vec<u8>) {
    // The bytes before `moved` have been moved down, and now end at `len`.
    let (mut len, mut moved, mut searched) = (0, 0, 0);
    while let Some(at) = memchr::memchr(b'\r', &text[searched..]).map(|at| searched + at) {
        searched = at + 1;
        if text.get(searched) == Some(&b'\n') {
            text.copy_within(moved..at, len);
            (len, moved) = (len + at - moved, searched);
        }
    }
    text.drain(len..moved);
}

/// Whether the first line of `text` has a CR that is not part of its end.
fn has_lone_cr(text: &[u8], rest: Rest) -> bool {
    match memchr::memchr2(b'\r', b'\n', text).map(|first| &text[first..]) {
        Some([b'\r']) => rest == Rest::None,
        Some([b'\r', next, ..]) => *next != b'\n',
        _ => false,
    }
}
