//! The mappings of a pattern, straight from the definition: try every start and every choice.
//!
//! It shares no code with the engine, and works on the syntax tree of `regex-syntax`.

use std::collections::BTreeSet;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::{Row, in_document_order};
use crate::UNSET;

/// The oracle gives up when it has more partial matches than this.
const MAX_RUNS: usize = 20_000;

/// Partial matches: how far each has read, and what it has bound.
type Runs = BTreeSet<(usize, Row)>;

/// `None` if there are too many to list. Every `(?<` in `pattern` must open a named group.
pub(crate) fn mappings(pattern: &str, is_bytes: bool, document: &[u8]) -> Option<Vec<Row>> {
    let named = if pattern.contains("(?<") { pattern.to_owned() } else { format!("(?<match>{pattern})") };
    // Each group is renamed after its variable and its own place, as the parser wants unique names.
    let mut parts = named.split("(?<");
    let (mut unique, mut names) = (parts.next()?.to_owned(), Vec::new());
    for (group, part) in parts.enumerate() {
        let (name, rest) = part.split_once('>').unwrap();
        names.extend((!names.contains(&name)).then_some(name));
        unique += &format!("(?<g{group}_{}>{rest}", names.iter().position(|other| *other == name)?);
    }
    let hir =
        regex_syntax::ParserBuilder::new().utf8(!is_bytes).unicode(!is_bytes).build().parse(&unique).unwrap();
    let starts = positions(document, is_bytes).into_iter().map(|start| (start, vec![UNSET; 2 * names.len()]));
    Some(in_document_order(run(&hir, document, starts.collect())?.into_iter().map(|(_, row)| row)))
}

/// The offsets that are not inside a well-formed character, or in bytes mode all offsets.
pub(crate) fn positions(document: &[u8], is_bytes: bool) -> Vec<usize> {
    let is_inside = |at: usize| {
        (1..=at.min(3)).any(|back| character(&document[at - back..]).is_some_and(|c| c.len_utf8() > back))
    };
    (0..=document.len()).filter(|&at| is_bytes || !is_inside(at)).collect()
}

fn character(bytes: &[u8]) -> Option<char> {
    bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

fn run(hir: &Hir, document: &[u8], runs: Runs) -> Option<Runs> {
    let read = |runs: Runs, len: &dyn Fn(usize) -> Option<usize>| {
        runs.into_iter().filter_map(|(at, row)| Some((at + len(at)?, row))).collect()
    };
    let mark = |runs: Runs, marker: usize| {
        let marked = runs.into_iter().map(|(at, mut row)| {
            row[marker] = at as u64;
            (at, row)
        });
        marked.collect()
    };
    let runs: Runs = match hir.kind() {
        HirKind::Empty => runs,
        HirKind::Literal(literal) => {
            read(runs, &|at| document[at..].starts_with(&literal.0).then_some(literal.0.len()))
        }
        HirKind::Class(Class::Unicode(class)) => read(runs, &|at| {
            let next = character(&document[at..])?;
            class.iter().any(|range| (range.start()..=range.end()).contains(&next)).then_some(next.len_utf8())
        }),
        HirKind::Class(Class::Bytes(class)) => read(runs, &|at| {
            let next = document.get(at)?;
            class.iter().any(|range| (range.start()..=range.end()).contains(next)).then_some(1)
        }),
        HirKind::Look(look) => read(runs, &|at| holds(*look, &document[..at], &document[at..]).then_some(0)),
        HirKind::Capture(group) => match group.name.as_ref().and_then(|name| name.split_once('_')) {
            Some((_, variable)) => {
                let open = 2 * variable.parse::<usize>().unwrap();
                mark(run(&group.sub, document, mark(runs, open))?, open + 1)
            }
            None => run(&group.sub, document, runs)?,
        },
        HirKind::Concat(parts) => parts.iter().try_fold(runs, |runs, part| run(part, document, runs))?,
        HirKind::Alternation(branches) => {
            let each: Option<Vec<Runs>> =
                branches.iter().map(|branch| run(branch, document, runs.clone())).collect();
            each?.into_iter().flatten().collect()
        }
        HirKind::Repetition(repeat) => {
            let mut newest = (0..repeat.min).try_fold(runs, |runs, _| run(&repeat.sub, document, runs))?;
            let mut all = newest.clone();
            for _ in repeat.min..repeat.max.unwrap_or(u32::MAX) {
                newest = run(&repeat.sub, document, newest)?;
                newest.retain(|run| all.insert(run.clone()));
                if newest.is_empty() || all.len() > MAX_RUNS {
                    break;
                }
            }
            all
        }
    };
    (runs.len() <= MAX_RUNS).then_some(runs)
}

fn holds(look: Look, before: &[u8], after: &[u8]) -> bool {
    let (last, next) = (before.last().copied(), after.first().copied());
    let ascii = [last, next].map(|byte| byte.is_some_and(regex_syntax::is_word_byte));
    let last_character = (1..=before.len().min(4))
        .find_map(|len| character(&before[before.len() - len..]).filter(|c| c.len_utf8() == len));
    let unicode = [last_character, character(after)].map(|c| c.is_some_and(regex_syntax::is_word_character));
    let splits_crlf = (last, next) == (Some(b'\r'), Some(b'\n'));
    match look {
        Look::Start => last.is_none(),
        Look::End => next.is_none(),
        Look::StartLF => matches!(last, None | Some(b'\n')),
        Look::EndLF => matches!(next, None | Some(b'\n')),
        Look::StartCRLF => matches!(last, None | Some(b'\n' | b'\r')) && !splits_crlf,
        Look::EndCRLF => matches!(next, None | Some(b'\n' | b'\r')) && !splits_crlf,
        Look::WordAscii => ascii[0] != ascii[1],
        Look::WordAsciiNegate => ascii[0] == ascii[1],
        Look::WordStartAscii => ascii == [false, true],
        Look::WordEndAscii => ascii == [true, false],
        Look::WordStartHalfAscii => !ascii[0],
        Look::WordEndHalfAscii => !ascii[1],
        Look::WordUnicode => unicode[0] != unicode[1],
        Look::WordUnicodeNegate => unicode[0] == unicode[1],
        Look::WordStartUnicode => unicode == [false, true],
        Look::WordEndUnicode => unicode == [true, false],
        Look::WordStartHalfUnicode => !unicode[0],
        Look::WordEndHalfUnicode => !unicode[1],
    }
}
