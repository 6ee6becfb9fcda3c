//! `(*PROSITE)`: respells a motif as an ordinary pattern. `<C-x(2,4)-{DE}.` becomes `^[Cc][^\n]{2,4}[^DdEe\n]`.
//!
//! Beyond PROSITE's own syntax, a motif may have named groups, and its hyphens may be left out, as EMBOSS allows.

use crate::error::{Error, ErrorKind, Result};

pub(super) struct Respelt {
    pub pattern: String,
    /// Where each part starts, in `pattern` and in the motif.
    starts: Vec<(usize, usize)>,
}

/// What the last part of a motif was.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// Something that a count may follow.
    Element,
    Other,
    /// The final `.`.
    Stop,
}

impl Respelt {
    pub fn new(motif: &str) -> Result<Self> {
        let mut out = Self { pattern: String::new(), starts: Vec::new() };
        let (mut offset, mut last, mut has_element, mut has_ended) = (0, Last::Other, false, false);
        while let Some(first) = motif[offset..].chars().next() {
            let rest = &motif[offset..];
            let fault = |message: &str| {
                Error::new(ErrorKind::Syntax, format!("in a PROSITE motif, {message}")).at(offset)
            };
            let up_to = |end: char| {
                let len =
                    rest.find(end).ok_or_else(|| fault(&format!("this `{first}` lacks its `{end}`")))?;
                Ok::<_, Error>(&rest[..=len])
            };
            let (part, respelt, kind) = match first {
                _ if first.is_ascii_whitespace() => (&rest[..1], String::new(), last),
                _ if last == Last::Stop => {
                    return Err(fault("nothing may follow the final `.`; write `x` for any letter"));
                }
                '.' => (".", String::new(), Last::Stop),
                '-' => ("-", String::new(), Last::Other),
                '<' if has_element => return Err(fault("`<` must come before the first letter")),
                '<' => ("<", "^".into(), Last::Other),
                '>' => (">", "$".into(), Last::Other),
                ')' => (")", ")".into(), Last::Element),
                '(' if rest.starts_with("(?<") || rest.starts_with("(?P<") => {
                    let opening = up_to('>')?;
                    if opening.contains(['=', '!']) {
                        return Err(fault("there is no look-around"));
                    }
                    (opening, opening.into(), Last::Other)
                }
                '(' if last != Last::Element => {
                    return Err(fault("a count must follow a letter, `x`, `[..]`, `{..}` or a group"));
                }
                '(' => {
                    let count = up_to(')')?;
                    (
                        count,
                        respell_count(count)
                            .ok_or_else(|| fault("a count is `(n)` or `(n,m)`, with n <= m"))?,
                        Last::Other,
                    )
                }
                _ if has_ended => return Err(fault("`>` must come after the last letter")),
                '[' | '{' => {
                    let set = up_to(if first == '[' { ']' } else { '}' })?;
                    let advice = "`[..]` and `{..}` hold one or more letters other than `x`, and `[..]` also `<` or `>`";
                    (set, respell_set(set).ok_or_else(|| fault(advice))?, Last::Element)
                }
                'x' | 'X' => (&rest[..1], r"[^\n]".into(), Last::Element),
                _ if first.is_ascii_alphabetic() => {
                    (&rest[..1], format!("[{}]", both_cases(first)), Last::Element)
                }
                _ => {
                    return Err(fault(
                        "write letters, `x`, `[..]`, `{..}`, `(n,m)`, `-`, `<`, `>` or `(?<name>..)`",
                    ));
                }
            };
            out.starts.push((out.pattern.len(), offset));
            out.pattern += &respelt;
            (has_element, has_ended) = (has_element || kind == Last::Element, has_ended || first == '>');
            (offset, last) = (offset + part.len(), kind);
        }
        if has_element {
            Ok(out)
        } else {
            Err(Error::new(ErrorKind::Syntax, "the PROSITE motif has no letter").at(0))
        }
    }

    /// The start of the motif's part that became this `offset` of the pattern.
    pub fn offset_in_motif(&self, offset: usize) -> usize {
        self.starts[self.starts.partition_point(|start| start.0 <= offset) - 1].1
    }
}

fn both_cases(letter: char) -> String {
    [letter.to_ascii_uppercase(), letter.to_ascii_lowercase()].iter().collect()
}

/// `count` has its brackets.
fn respell_count(count: &str) -> Option<String> {
    let inside = &count[1..count.len() - 1];
    let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
    let number = |text: &str| text.trim().parse::<u32>().ok();
    let (min, max) = (number(min)?, number(max)?);
    (min <= max).then(|| format!("{{{min},{max}}}"))
}

/// `set` has its brackets.
fn respell_set(set: &str) -> Option<String> {
    let (is_negated, mut letters, mut anchors) = (set.starts_with('{'), String::new(), String::new());
    for member in set[1..set.len() - 1].chars() {
        match member {
            '<' if !is_negated => anchors += "|^",
            '>' if !is_negated => anchors += "|$",
            'x' | 'X' => return None,
            _ if member.is_ascii_alphabetic() => letters += &both_cases(member),
            _ => return None,
        }
    }
    let respelt = if is_negated { format!(r"[^{letters}\n]") } else { format!("(?:[{letters}]{anchors})") };
    (!letters.is_empty()).then_some(respelt)
}
