//! `--lines`: each line, without its LF or CRLF, is a document.

use super::batch::Names;
use super::{Feed, Format, Item, Name, Part, Rest};
use crate::failure::Stop;

pub(super) struct Lines {
    /// What has been read and not given. It starts in the line with this `number`.
    text: Vec<u8>,
    number: u64,
    /// A line that is longer than a piece is given in parts.
    long_line: Option<Part>,
    has_warned: bool,
}

impl Lines {
    pub fn new(feed: &Feed) -> Self {
        Self { text: feed.buffer(), number: 1, long_line: None, has_warned: false }
    }
}

impl Format for Lines {
    fn step(&mut self, feed: &mut Feed) -> Result<Rest, Stop> {
        let Self { text, number, long_line, has_warned } = self;
        let searched = text.len();
        let rest = feed.fill(text)?;
        if *number == 1 && !*has_warned && has_lone_cr(&text[searched.saturating_sub(1)..], rest) {
            *has_warned = true;
            let advice = r"line 1 has a lone CR; if those end its lines, convert them with tr '\r' '\n'";
            feed.given.push_back(Item::Warning(advice.into()));
        }
        let first_end = memchr::memchr(b'\n', &text[searched..]).map(|end| searched + end);
        if let Some(part) = long_line.take_if(|_| first_end.is_some() || rest == Rest::None) {
            let mut line = feed.split_off_front(text, first_end.map_or(text.len(), |end| end + 1));
            if line.pop_if(|byte| *byte == b'\n').is_some() {
                line.pop_if(|byte| *byte == b'\r');
            }
            feed.give_last_part(part, line, rest);
            *number += 1;
        }
        if rest == Rest::None {
            drop_returns(text);
            if text.last().is_some_and(|&last| last != b'\n') {
                text.push(b'\n');
            }
            feed.give_batch(Names::Lines(*number), std::mem::take(text), rest);
        } else if let Some(last) = first_end.and_then(|_| memchr::memrchr(b'\n', text)) {
            let mut lines = feed.split_off_front(text, last + 1);
            drop_returns(&mut lines);
            *number += feed.give_batch(Names::Lines(*number), lines, rest) as u64;
        } else if text.len() >= feed.piece_len {
            // A CR at the end may turn out to be part of the line's end.
            let held = text.pop_if(|byte| *byte == b'\r');
            feed.give_part(long_line.get_or_insert(Part::first(Name::Line(*number))), text, rest);
            text.extend(held);
        }
        Ok(rest)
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
