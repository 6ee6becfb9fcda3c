//! The mappings of a pattern, straight from the definition: try every start and every choice.
//!
//! It shares no code with the engine, and works on the syntax tree of `regex-syntax`.

use std::collections::BTreeSet;

use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};
use regex_syntax::utf8::{Utf8Range, Utf8Sequences};

use super::{Row, in_document_order};
use crate::{Selection, UNSET};

/// The oracle gives up when it has more partial matches than this.
const MAX_RUNS: usize = 20_000;

pub(crate) const SELECTIONS: [(&str, Selection); 5] = [
    ("(*LONGEST)", Selection::Longest),
    ("(*SHORTEST)", Selection::Shortest),
    ("(*MAXIMAL)", Selection::Maximal),
    ("(*MINIMAL)", Selection::Minimal),
    ("(*DISJOINT)", Selection::Disjoint),
];

/// A partial match: how far it has read, how many mismatches it may still have, and what it has bound.
type Run = (usize, u32, Row);
type Runs = BTreeSet<Run>;

/// `None` if there are too many to list. Every `(?<`, `(?=` and `(?!` in `pattern` must open a group.
pub(crate) fn mappings(mut pattern: &str, is_bytes: bool, document: &[u8]) -> Option<Vec<Row>> {
    let (mut selection, mut mismatches) = (None, 0);
    while pattern.starts_with("(*") {
        let (option, rest) = pattern.split_at(pattern.find(')').unwrap() + 1);
        match SELECTIONS.iter().find(|(name, _)| *name == option) {
            Some(known) => selection = Some(known.1),
            None => mismatches = option["(*MISMATCHES=".len()..option.len() - 1].parse().unwrap(),
        }
        pattern = rest;
    }
    let (hir, variables) = parse(pattern, is_bytes);
    let starts = positions(document, is_bytes).into_iter();
    let starts = starts.map(|start| (start, mismatches, vec![UNSET; 2 * variables]));
    let ends = Oracle { document, is_bytes }.run(&hir, true, starts.collect())?;
    let rows = in_document_order(ends.into_iter().map(|(.., row)| row));
    Some(selection.map_or(rows.clone(), |selection| select(rows, selection)))
}

/// The tree and the number of variables. The parser wants unique names and knows no look-around, so each group is
/// named after its meaning and its place: `variable0_3`, `not_ahead_4`.
fn parse(pattern: &str, is_bytes: bool) -> (Hir, usize) {
    let look_arounds = [("=", "ahead"), ("!", "not_ahead"), ("<=", "behind"), ("<!", "not_behind")];
    let mut parts = pattern.split("(?");
    let (mut unique, mut names) = (parts.next().unwrap().to_owned(), Vec::new());
    for (place, part) in parts.enumerate() {
        let look_around =
            look_arounds.iter().find_map(|(opening, meaning)| Some((meaning, part.strip_prefix(opening)?)));
        unique += &match (look_around, part.strip_prefix('<').and_then(|named| named.split_once('>'))) {
            (Some((meaning, rest)), _) => format!("(?<{meaning}_{place}>{rest}"),
            (None, Some((name, rest))) => {
                names.extend((!names.contains(&name)).then_some(name));
                let variable = names.iter().position(|other| *other == name).unwrap();
                format!("(?<variable{variable}_{place}>{rest}")
            }
            (None, None) => format!("(?{part}"),
        };
    }
    if names.is_empty() {
        unique = format!("(?<variable0_>{unique})");
    }
    let mut parser = regex_syntax::ParserBuilder::new();
    (parser.utf8(!is_bytes).unicode(!is_bytes).build().parse(&unique).unwrap(), names.len().max(1))
}

/// Those of `rows` that `selection` keeps, in the same order.
pub(crate) fn select(mut rows: Vec<Row>, selection: Selection) -> Vec<Row> {
    let extent = |row: &Row| {
        let set = || row.iter().copied().filter(|&position| position != UNSET);
        set().min().zip(set().max())
    };
    let all: BTreeSet<(u64, u64)> = rows.iter().filter_map(extent).collect();
    let all = Vec::from_iter(all);
    let unbeaten = |beats: fn((u64, u64), (u64, u64)) -> bool| {
        let is_beaten = |own| all.iter().any(|&other| other != own && beats(other, own));
        all.iter().copied().filter(|&own| !is_beaten(own)).collect()
    };
    let kept: BTreeSet<(u64, u64)> = match selection {
        Selection::Longest => unbeaten(|other, own| other.0 == own.0 && other.1 > own.1),
        Selection::Shortest => unbeaten(|other, own| other.0 == own.0 && other.1 < own.1),
        Selection::Maximal => unbeaten(|other, own| other.0 <= own.0 && own.1 <= other.1),
        Selection::Minimal => unbeaten(|other, own| own.0 <= other.0 && other.1 <= own.1),
        Selection::Disjoint => {
            let best_after = |end: Option<u64>| {
                let later = all.iter().filter(|next| end.is_none_or(|end| next.0 >= end && next.1 > end));
                later.min_by_key(|next| (next.0, std::cmp::Reverse(next.1))).copied()
            };
            std::iter::successors(best_after(None), |last| best_after(Some(last.1))).collect()
        }
    };
    rows.retain(|row| extent(row).is_none_or(|extent| kept.contains(&extent)));
    rows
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

/// What a named group stands for. See [`parse`].
fn meaning(hir: &Hir) -> Option<&str> {
    let HirKind::Capture(group) = hir.kind() else { return None };
    Some(group.name.as_ref()?.rsplit_once('_')?.0)
}

struct Oracle<'a> {
    document: &'a [u8],
    is_bytes: bool,
}

impl Oracle<'_> {
    /// What becomes of `runs` through `hir`. Unless it `binds`, its variables are plain groups.
    fn run(&self, hir: &Hir, binds: bool, mut runs: Runs) -> Option<Runs> {
        let runs: Runs = match hir.kind() {
            _ if runs.is_empty() => runs,
            HirKind::Empty => runs,
            HirKind::Literal(literal) => {
                let letters: Vec<u32> = match self.is_bytes {
                    true => literal.0.iter().map(|&byte| byte.into()).collect(),
                    false => str::from_utf8(&literal.0).unwrap().chars().map(u32::from).collect(),
                };
                letters.into_iter().fold(runs, |runs, letter| self.read(runs, &[(letter, letter)]))
            }
            HirKind::Class(Class::Unicode(class)) if self.is_bytes => {
                let spellings = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
                let read =
                    |runs, range: &Utf8Range| self.read(runs, &[(range.start.into(), range.end.into())]);
                spellings.flat_map(|bytes| bytes.as_slice().iter().fold(runs.clone(), read)).collect()
            }
            HirKind::Class(Class::Unicode(class)) => {
                let ranges = class.iter().map(|range| (range.start().into(), range.end().into()));
                self.read(runs, &ranges.collect::<Vec<_>>())
            }
            HirKind::Class(Class::Bytes(class)) => {
                let ranges = class.iter().map(|range| (range.start().into(), range.end().into()));
                self.read(runs, &ranges.collect::<Vec<_>>())
            }
            HirKind::Look(look) => {
                runs.retain(|&(at, ..)| holds(*look, &self.document[..at], &self.document[at..]));
                runs
            }
            HirKind::Capture(group) => match meaning(hir).map(|name| (name, name.strip_prefix("variable"))) {
                Some((_, Some(variable))) if binds => {
                    let open = 2 * variable.parse::<usize>().unwrap();
                    mark(self.run(&group.sub, binds, mark(runs, open))?, open + 1)
                }
                Some((look_around, None)) => {
                    let places = self.places(&group.sub, look_around.ends_with("behind"))?;
                    runs.retain(|(at, ..)| places.contains(at) != look_around.starts_with("not"));
                    runs
                }
                _ => self.run(&group.sub, binds, runs)?,
            },
            HirKind::Concat(parts) => {
                parts.iter().try_fold(runs, |runs, part| self.run(part, binds, runs))?
            }
            HirKind::Alternation(branches) => {
                let each: Option<Vec<Runs>> =
                    branches.iter().map(|branch| self.run(branch, binds, runs.clone())).collect();
                each?.into_iter().flatten().collect()
            }
            HirKind::Repetition(repeat) => self.repeat(repeat, binds, runs)?,
        };
        (runs.len() <= MAX_RUNS).then_some(runs)
    }

    /// Reads a letter of the class `ranges`, or as a mismatch any other but a line feed.
    fn read(&self, runs: Runs, ranges: &[(u32, u32)]) -> Runs {
        let step = |(at, spare, row): Run| {
            let (letter, len) = match self.is_bytes {
                true => (u32::from(*self.document.get(at)?), 1),
                false => character(&self.document[at..]).map(|next| (next.into(), next.len_utf8()))?,
            };
            if ranges.iter().any(|&(first, last)| (first..=last).contains(&letter)) {
                Some((at + len, spare, row))
            } else {
                (letter != 10).then_some((at + len, spare.checked_sub(1)?, row))
            }
        };
        runs.into_iter().filter_map(step).collect()
    }

    /// The offsets at which an exact match of `body` starts, or for `ends` ends.
    fn places(&self, body: &Hir, ends: bool) -> Option<BTreeSet<usize>> {
        let starts = positions(self.document, self.is_bytes).into_iter().map(|at| (at, 0, vec![at as u64]));
        let matches = self.run(body, false, starts.collect())?.into_iter();
        Some(matches.map(|(end, _, start)| if ends { end } else { start[0] as usize }).collect())
    }

    /// Exactly one repetition binds, so runs are kept apart by whether it is still to come or has been.
    fn repeat(&self, repeat: &Repetition, binds: bool, runs: Runs) -> Option<Runs> {
        let binds = binds && repeat.sub.properties().explicit_captures_len() > 0;
        let again = |[before, after]: [Runs; 2]| {
            let mut after = self.run(&repeat.sub, false, after)?;
            after.extend(self.run(&repeat.sub, true, before.clone())?);
            Some([self.run(&repeat.sub, false, before)?, after])
        };
        let without_turns = if repeat.min == 0 { runs.clone() } else { Runs::new() };
        let first = if binds { [runs, Runs::new()] } else { [Runs::new(), runs] };
        let mut newest = (0..repeat.min).try_fold(first, |runs, _| again(runs))?;
        let mut all = newest.clone();
        for _ in repeat.min..repeat.max.unwrap_or(u32::MAX) {
            newest = again(newest)?;
            newest
                .iter_mut()
                .zip(&mut all)
                .for_each(|(newest, all)| newest.retain(|run| all.insert(run.clone())));
            if newest.iter().all(Runs::is_empty) {
                break;
            }
            (all[1].len() <= MAX_RUNS).then_some(())?;
        }
        Some(&all[1] | &without_turns)
    }
}

fn mark(runs: Runs, marker: usize) -> Runs {
    let marked = runs.into_iter().map(|(at, spare, mut row)| {
        row[marker] = at as u64;
        (at, spare, row)
    });
    marked.collect()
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
