//! Drawn automata against their runs, and the algebra against the same operations on sets.

use std::collections::BTreeSet;

use super::generate::Choices;
use super::{Row, assert_mappings, in_document_order, oracle, retuned};
use crate::util::Tuning;
use crate::{Algorithm, Builder, CompileOptions, ErrorKind, IndexOptions, Spanner, UNSET};

const NAMES: [&str; 4] = ["x", "y", "z", "match"];
const MAX_MAPPINGS: usize = 3000;

/// A mapping, as a position for each marker of [`NAMES`].
type Full = [u64; 8];

/// A spanner, and what its mappings on the document must be.
struct Known {
    spanner: Spanner,
    mappings: BTreeSet<Full>,
    description: String,
}

fn slot(name: &str) -> usize {
    2 * NAMES.iter().take_while(|&&known| known != name).count()
}

/// Draws a document and a term of the algebra, and checks the term and each of its parts.
pub fn algebra(bytes: &[u8]) -> usize {
    let mut choices = Choices::new(bytes);
    let (tuning, is_bytes) = (choices.tuning(), choices.one_in(5));
    let mut document = choices.document();
    document.truncate(choices.pick(&[5, 9, 14, 30]));
    let options = CompileOptions::new().bytes(is_bytes).size_limit(60_000);
    let depth = 1 + choices.below(2);
    let mut terms = Terms { choices, document: &document, is_bytes, options, tuning, compared: 0 };
    terms.term(depth);
    terms.compared
}

struct Terms<'a> {
    choices: Choices<'a>,
    document: &'a [u8],
    is_bytes: bool,
    options: CompileOptions,
    tuning: Tuning,
    /// The operations whose result has been checked.
    compared: usize,
}

impl Terms<'_> {
    /// `None` if it is too large to check.
    fn term(&mut self, depth: usize) -> Option<Known> {
        let (result, mappings, description) = match depth {
            0 if self.choices.one_in(3) => self.automaton(),
            0 => self.pattern()?,
            _ => {
                let (left, right_depth) = (self.term(depth - 1)?, self.choices.below(depth));
                if self.choices.one_in(5) {
                    self.unary(&left)
                } else {
                    let right = self.term(right_depth)?;
                    self.binary(&left, &right)
                }
            }
        };
        // The matrix form may meet the size limit where the spanner itself does not.
        let matrix = IndexOptions::new().algorithm(Algorithm::Matrix);
        let result = result.and_then(|spanner| spanner.index_with("", &matrix).map(|_| spanner));
        let spanner =
            result.map_err(|error| assert_eq!(error.kind(), ErrorKind::SizeLimit, "{description}")).ok()?;
        let spanner = retuned(&spanner, self.tuning);
        let slots: Vec<usize> =
            spanner.variable_names().flat_map(|name| [slot(name), slot(name) + 1]).collect();
        let rows =
            in_document_order(mappings.iter().map(|full| slots.iter().map(|&slot| full[slot]).collect()));
        assert_eq!(rows.len(), mappings.len(), "{description} has lost a variable");
        if rows.len() > MAX_MAPPINGS {
            return None;
        }
        assert_mappings(&spanner, self.document, &rows, &(&description, self.is_bytes, self.tuning));
        self.compared += usize::from(depth > 0);
        if self.choices.one_in(3) {
            let selection = self.choices.pick(&oracle::SELECTIONS).1;
            let case = (selection, &description, self.is_bytes, self.tuning);
            assert_mappings(
                &spanner.select(selection).unwrap(),
                self.document,
                &oracle::select(rows, selection),
                &case,
            );
        }
        Some(Known { spanner, mappings, description })
    }

    fn pattern(&mut self) -> Option<(crate::Result<Spanner>, BTreeSet<Full>, String)> {
        let depth = self.choices.below(2);
        let pattern = self.choices.sequence(depth, &mut NAMES[..3].to_vec());
        let spanner = Spanner::with_options(&pattern, &self.options).ok()?;
        let widen = |row: Row| {
            let mut full = [UNSET; 8];
            spanner
                .variable_names()
                .zip(row.chunks(2))
                .for_each(|(name, span)| full[slot(name)..][..2].copy_from_slice(span));
            full
        };
        let mappings =
            oracle::mappings(&pattern, self.is_bytes, self.document)?.into_iter().map(widen).collect();
        Some((Ok(spanner), mappings, pattern))
    }

    fn automaton(&mut self) -> (crate::Result<Spanner>, BTreeSet<Full>, String) {
        const RANGES: [(u8, u8); 7] =
            [(0, 255), (0, 255), (b'a', b'a'), (b'b', b'c'), (0, 0x7F), (0x80, 0xBF), (0xC3, 0xE2)];
        let choices = &mut self.choices;
        let mut builder = Builder::new();
        let markers = 2 * (1 + choices.below(2));
        NAMES[..markers / 2].iter().for_each(|name| _ = builder.add_variable(name).unwrap());
        let states: Vec<u32> = (0..1 + choices.below(5)).map(|_| builder.add_state().unwrap()).collect();
        let [initial, last] = [0, states.len() as u32 - 1].map(|sure| [sure, choices.pick(&states)]);
        initial.iter().for_each(|&state| builder.set_initial(state).unwrap());
        last.iter().for_each(|&state| builder.set_final(state).unwrap());
        let (mut letters, mut sets) = (Vec::new(), Vec::new());
        for _ in 0..2 + choices.below(12) {
            let source = choices.pick(&states);
            let target = if choices.one_in(3) { source } else { choices.pick(&states) };
            if choices.one_in(2) {
                let (first, last) = choices.pick(&RANGES);
                builder.add_bytes(source, first..=last, target).unwrap();
                letters.push((source, first..=last, target));
            } else {
                let set: BTreeSet<u32> =
                    (0..choices.pick(&[1, 1, 0, 2, 3])).map(|_| choices.below(markers) as u32).collect();
                builder.add_marker_set(source, &set.iter().copied().collect::<Vec<_>>(), target).unwrap();
                sets.push((source, set, target));
            }
        }

        // Every run, as its state, its offset, its markers, and whether it has read one twice.
        let positions = oracle::positions(self.document, self.is_bytes);
        let mut pending: Vec<_> = initial.map(|state| (state, 0, [UNSET; 8], false)).to_vec();
        let (mut seen, mut mappings, mut has_invalid_run) = (BTreeSet::new(), BTreeSet::new(), false);
        while let Some(run @ (state, at, full, is_spoilt)) = pending.pop() {
            if !seen.insert(run) {
                continue;
            }
            let byte = self.document.get(at);
            let reads = letters.iter().filter(|(source, range, _)| {
                *source == state && byte.is_some_and(|byte| range.contains(byte))
            });
            pending.extend(reads.map(|&(_, _, target)| (target, at + 1, full, is_spoilt)));
            for (_, set, target) in sets
                .iter()
                .filter(|(source, set, _)| *source == state && (set.is_empty() || positions.contains(&at)))
            {
                let mut marked = full;
                let repeats = set
                    .iter()
                    .any(|&marker| std::mem::replace(&mut marked[marker as usize], at as u64) != UNSET);
                pending.push(if is_spoilt || repeats {
                    (*target, at, [0; 8], true)
                } else {
                    (*target, at, marked, false)
                });
            }
            if byte.is_none() && last.contains(&state) {
                let is_valid = !is_spoilt
                    && full
                        .chunks(2)
                        .all(|span| span[0] <= span[1] && (span[0] == UNSET) == (span[1] == UNSET));
                mappings.extend(is_valid.then_some(full));
                has_invalid_run |= !is_valid;
            }
        }
        let description = format!("{builder:?}");
        match builder.build(&self.options) {
            Ok(_) => assert!(!has_invalid_run, "{description} passed as sequential"),
            Err(error) => assert_eq!(error.kind(), ErrorKind::NotSequential, "{description}"),
        }
        (builder.build_sequential(&self.options), mappings, description)
    }

    fn unary(&mut self, operand: &Known) -> (crate::Result<Spanner>, BTreeSet<Full>, String) {
        let names: Vec<&str> = operand.spanner.variable_names().collect();
        if self.choices.one_in(3) {
            let next = |name| NAMES[(slot(name) / 2 + 1) % NAMES.len()];
            let renamings: Vec<_> = names.iter().map(|&name| (name, next(name))).collect();
            let mappings = operand
                .mappings
                .iter()
                .map(|full| std::array::from_fn(|marker| full[(marker + 6) % 8]))
                .collect();
            return (
                operand.spanner.rename(&renamings, &self.options),
                mappings,
                format!("rename({})", operand.description),
            );
        }
        let kept: Vec<&str> = names.into_iter().rev().filter(|_| self.choices.one_in(2)).collect();
        let keep = |full: &Full| {
            std::array::from_fn(|marker| if kept.contains(&NAMES[marker / 2]) { full[marker] } else { UNSET })
        };
        let description = format!("project({}, {kept:?})", operand.description);
        (
            operand.spanner.project(&kept, &self.options),
            operand.mappings.iter().map(keep).collect(),
            description,
        )
    }

    fn binary(&mut self, left: &Known, right: &Known) -> (crate::Result<Spanner>, BTreeSet<Full>, String) {
        let describe =
            |operation: &str| format!("({}) {operation} ({})", left.description, right.description);
        let joined = |accepts: &dyn Fn(&Full, &Full) -> bool| {
            let pairs =
                left.mappings.iter().flat_map(|left| right.mappings.iter().map(move |right| (left, right)));
            let agree = |left: &Full, right: &Full| {
                left.iter().zip(right).all(|(&a, &b)| a == b || a.max(b) == UNSET)
            };
            let pairs = pairs.filter(|(left, right)| agree(left, right) && accepts(left, right));
            pairs.map(|(left, right)| std::array::from_fn(|marker| left[marker].min(right[marker]))).collect()
        };
        let names = [left, right].map(|operand| operand.spanner.variable_names().nth(self.choices.below(2)));
        match (self.choices.below(5), names) {
            (0, _) => (
                left.spanner.union(&right.spanner, &self.options),
                &left.mappings | &right.mappings,
                describe("union"),
            ),
            (1..4, [Some(first), Some(second)]) if first != second => {
                let min = self.choices.pick(&[0, 0, 1, 3]);
                let distance = min..=self.choices.pick(&[min, min + 1, min + 4, 100, u64::MAX]);
                let positions = oracle::positions(self.document, self.is_bytes);
                let letters = |offset: u64| positions.iter().position(|&position| position as u64 == offset);
                let follows = |left: &Full, right: &Full| {
                    let ends = letters(left[slot(first) + 1]).zip(letters(right[slot(second)]));
                    ends.and_then(|(end, start)| start.checked_sub(end))
                        .is_some_and(|len| distance.contains(&(len as u64)))
                };
                let result =
                    left.spanner.followed_by(first, &right.spanner, second, distance.clone(), &self.options);
                (result, joined(&follows), describe(&format!("{first} then {distance:?} then {second}")))
            }
            _ => (left.spanner.join(&right.spanner, &self.options), joined(&|_, _| true), describe("join")),
        }
    }
}
