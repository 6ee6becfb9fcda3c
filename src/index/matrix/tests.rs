//! The matrix form by itself: with given starts, with shrunk thresholds, and from one document to the next.

use std::collections::BTreeSet;

use super::{Matrix, MatrixEngine};
use crate::cursor::{MatrixWalk, count_matrix};
use crate::util::{MatrixTuning, Meter, Tuning};
use crate::{ErrorKind, IndexOptions, Spanner};

/// The position of each marker.
type Row = Vec<u64>;

struct Subject {
    engine: MatrixEngine,
    marker_count: usize,
}

impl Subject {
    fn new(pattern: &str, tuning: MatrixTuning) -> Self {
        let spanner = Spanner::new(pattern).unwrap();
        let engine =
            MatrixEngine::new(spanner.automaton(), &Tuning { matrix: tuning, ..Tuning::default() }).unwrap();
        Self { engine, marker_count: 2 * spanner.variable_count() }
    }

    /// The index, and the work that it took.
    fn index(&self, document: &[u8], starts: Option<&[u64]>) -> (Option<Matrix>, u64) {
        let mut meter = Meter::new(&IndexOptions::new(), 2 * document.len() as u64);
        let matrix = self.engine.index(document, starts, &mut meter).unwrap();
        assert_eq!(meter.limit() - meter.available(), matrix.as_ref().map_or(0, Matrix::allocated_bytes));
        (matrix, meter.work())
    }

    /// The mappings, and the number and width of the kept levels.
    fn results(&self, document: &[u8], starts: Option<&[u64]>) -> (Vec<Row>, (u64, u64)) {
        let Some(matrix) = self.index(document, starts).0 else { return Default::default() };
        let (mut walk, mut rows) = (MatrixWalk::new(matrix.root(), self.marker_count), Vec::new());
        while walk.advance(&matrix) {
            let mut row = vec![0; self.marker_count];
            walk.path.write(&mut row);
            rows.push(row);
        }
        assert_eq!(
            count_matrix(&matrix, matrix.root(), &mut Meter::new(&IndexOptions::new(), 0)),
            Ok(rows.len() as u128)
        );
        (rows, matrix.levels_and_width())
    }
}

fn random(seed: u64) -> impl Iterator<Item = usize> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), next).skip(2).map(|state| (state >> 33) as usize)
}

fn text(letters: &str, len: usize) -> Vec<u8> {
    let letters: Vec<char> = letters.chars().collect();
    random(len as u64).take(len).map(|n| letters[n % letters.len()]).collect::<String>().into_bytes()
}

/// The shortest bitmap that holds `offsets`.
fn bitmap(offsets: impl IntoIterator<Item = usize>) -> Vec<u64> {
    let mut words = Vec::new();
    for offset in offsets {
        words.resize(words.len().max(offset / 64 + 1), 0);
        words[offset / 64] |= 1 << (offset % 64);
    }
    words
}

fn tunings() -> [MatrixTuning; 5] {
    let usual = MatrixTuning::default();
    let shrunk = MatrixTuning { kept_trace: 0, kept_trace_share: 0, cache_per_state: 0, ..usual };
    [
        usual,
        MatrixTuning { block: 1, ..shrunk },
        MatrixTuning { block: 100, kept_trace: 400, ..shrunk },
        MatrixTuning { cache: 0, ..shrunk },
        MatrixTuning { block: 300, kept_trace: 1000, cache: 3000, ..shrunk },
    ]
}

#[test]
fn exact_starts_a_superset_and_none_give_the_same_index() {
    // Each pattern opens its first variable where its runs start.
    let patterns = [
        "abc",
        "",
        "$",
        "^a?",
        r"\b\w+\b",
        "é[^ ]{0,3}😀",
        "(?<x>abc).{0,70}(?<y>cb)",
        "(?<x>aab)(?:.*(?<y>ccc))?",
        "(?<x>)a[abc]{6}b(?<y>c)?c",
        "(?m)(?<line>^.*aab.*)$",
    ];
    let mixed = [text("abc", 300), text("xyz", 200), vec![0xE2], text("aabbcc é😀\n", 400)].concat();
    let documents = [mixed, Vec::new(), text("abc", 63), text("abc", 64), text("xyz", 100), text("é😀a", 90)];
    for pattern in patterns {
        let subjects = tunings().map(|tuning| (Subject::new(pattern, tuning), tuning));
        for document in &documents {
            let expected = subjects[0].0.results(document, None);
            let exact: BTreeSet<usize> = expected.0.iter().map(|row| row[0] as usize).collect();
            // The extra offsets fall inside letters and past the end of the document too.
            let with_extra = |one_in: usize| {
                let extra = (0..document.len() + 70).zip(random(7)).filter(|(_, n)| n % one_in == 0);
                Some(bitmap(extra.map(|(offset, _)| offset).chain(exact.iter().copied())))
            };
            for starts in [Some(bitmap(exact.clone())), with_extra(40), with_extra(3), with_extra(1), None] {
                for (subject, tuning) in &subjects {
                    let found = subject.results(document, starts.as_deref());
                    assert!(found == expected, "{pattern} with {tuning:?} from {starts:x?}");
                }
            }
        }
    }
}

#[test]
fn the_text_between_starts_is_not_read() {
    let filler = text("ACGT", 1 << 19);
    let document = [&filler[..], b"needle", &filler[..]].concat();
    let subject = Subject::new("ne+dle", MatrixTuning::default());
    let starts = bitmap([5, filler.len()]);
    assert_eq!(subject.results(&document, Some(&starts)).0, [[1 << 19, (1 << 19) + 6]]);
    assert!(subject.index(&document, Some(&starts)).1 < document.len() as u64 / 50);
    assert!(subject.index(&document, Some(&[])).0.is_none());
}

#[test]
fn a_document_that_thrashes_does_not_slow_the_next() {
    let tuning = MatrixTuning { cache: 64 << 10, cache_per_state: 0, ..MatrixTuning::default() };
    let easy = b"ab".repeat(20_000);
    // The first pattern thrashes the forward cache, and the second the backward one.
    for pattern in ["^(?<x>)[ab]*a[ab]{20}(?<y>)a", "^[ab]*(?<x>)[ab]{20}a[ab]*$"] {
        let cold = Subject::new(pattern, tuning).index(&easy, None).1;
        for len in (100..3000).step_by(130) {
            let subject = Subject::new(pattern, tuning);
            subject.index(&text("ab", len), None);
            let warm = subject.index(&easy, None).1;
            assert!(warm < cold + cold / 10, "{pattern} after {len} letters: {warm} for {cold}");
        }
    }
}

#[test]
fn a_repeat_too_long_to_unroll_is_refused() {
    let spanner = Spanner::new("a.{0,1000000000}b").unwrap();
    let error = MatrixEngine::new(spanner.automaton(), &Tuning::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SizeLimit);
    assert!(error.to_string().starts_with("the matrix form unrolls counted repeats, and "), "{error}");
}
