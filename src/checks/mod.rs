//! Checks of the engine against definitions, on cases drawn from a string of bytes.
//!
//! The property tests draw those bytes from a seed, and the fuzz targets from the fuzzer. A drawn case can be too
//! large to check, so each check returns the number of comparisons that it made, and the tests demand enough.

mod algebra;
pub(crate) mod generate;
pub(crate) mod oracle;
pub(crate) mod stream;

use std::ops::ControlFlow;

pub use self::algebra::algebra;
use self::generate::Choices;
pub use self::stream::stream;
use crate::plan::NormalForm;
use crate::util::{FastPath, Switches, Tuning};
use crate::{Algorithm, CompileOptions, IndexOptions, Spanner, UNSET};

/// A mapping, as a position for each marker.
pub(crate) type Row = Vec<u64>;

pub(crate) fn pairs(row: &Row) -> Vec<(u64, u32)> {
    let mut pairs: Vec<_> = row.iter().copied().zip(0..).filter(|&(position, _)| position != UNSET).collect();
    pairs.sort_unstable();
    pairs
}

/// Sorts `rows` in document order, in which a list that has ended is the larger.
pub(crate) fn in_document_order(rows: impl IntoIterator<Item = Row>) -> Vec<Row> {
    let mut rows: Vec<Row> = rows.into_iter().collect();
    rows.sort_by_cached_key(|row| [pairs(row), vec![(UNSET, 0)]].concat());
    rows.dedup();
    rows
}

/// Checks every way of asking `spanner` about `document`, with both algorithms.
pub(crate) fn assert_mappings(
    spanner: &Spanner,
    document: &[u8],
    expected: &[Row],
    case: &dyn std::fmt::Debug,
) {
    let width = 2 * spanner.variable_count();
    let text = document.escape_ascii();
    assert_eq!(spanner.is_match(document), Ok(!expected.is_empty()), "{case:?} on {text}");
    for algorithm in [Algorithm::Auto, Algorithm::Matrix] {
        let index = spanner.index_with(document, &IndexOptions::new().algorithm(algorithm)).unwrap();
        let mut cursor = index.cursor();
        let next_is = |cursor: &mut crate::Cursor, n: usize| {
            let found = cursor
                .next_mapping()
                .map(|found| found.positions().iter().copied().zip(found.markers().to_vec()).collect());
            assert_eq!(
                found,
                expected.get(n).map(pairs),
                "mapping {n} of {case:?} on {text} by {algorithm:?}"
            );
        };
        (0..expected.len() + 2).for_each(|n| next_is(&mut cursor, n));
        assert_eq!(index.count(), Ok(expected.len() as u64), "{case:?} on {text} by {algorithm:?}");
        stream::assert_streamed(spanner, algorithm, document, expected, case);

        // Batches of growing size, with a single mapping after each.
        let (mut cursor, mut n, mut buffer) = (index.cursor(), 0, Vec::new());
        for size in (1..).map(|turn| turn * turn) {
            buffer.resize(size * width, 0);
            let rows = cursor.next_batch(&mut buffer, size);
            let wanted = &expected[expected.len().min(n)..expected.len().min(n + size)];
            assert_eq!(
                (rows, &buffer[..rows * width]),
                (wanted.len(), &wanted.concat()[..]),
                "{case:?} on {text} by {algorithm:?}"
            );
            if rows == 0 {
                break;
            }
            next_is(&mut cursor, n + rows);
            n += rows + 1;
        }
        for n in [expected.len() / 2, expected.len(), expected.len() / 7, expected.len().saturating_sub(1)] {
            assert_eq!(cursor.seek(n as u64), Ok(n < expected.len()), "{case:?} on {text} by {algorithm:?}");
            (n..n + 3).for_each(|n| next_is(&mut cursor, n));
        }
    }
}

pub(crate) fn tuned(pattern: &str, options: &CompileOptions, tuning: Tuning) -> Spanner {
    Spanner::with_tuning(pattern, options, tuning).unwrap_or_else(|error| panic!("{pattern}: {error}"))
}

pub(crate) fn tuning_without(path: FastPath) -> Tuning {
    Tuning { switches: Switches::default().without(path), ..Tuning::default() }
}

/// The same spanner, under other thresholds.
pub(crate) fn retuned(spanner: &Spanner, tuning: Tuning) -> Spanner {
    let normal_form = NormalForm::of_expression(&spanner.engine().normal_form.expression);
    Spanner::from_automaton(
        spanner.automaton().clone(),
        normal_form,
        spanner.engine().scanner.selection,
        tuning,
    )
}

/// Any pattern compiles or is refused with an offset inside it, and what compiles can be run.
pub fn compile(bytes: &[u8]) -> usize {
    let Some((&flags, pattern)) = bytes.split_first() else { return 0 };
    let pattern = String::from_utf8_lossy(pattern);
    let is_on = |bit: u8| flags >> bit & 1 == 1;
    let options = CompileOptions::new()
        .bytes(is_on(0))
        .case_insensitive(is_on(1))
        .ignore_whitespace(is_on(2))
        .size_limit(20_000);
    match Spanner::with_options(&pattern, &options) {
        Ok(spanner) => {
            let first = spanner.index(bytes).map(|index| index.cursor().next_mapping().is_some());
            assert!(first.is_err() || first == spanner.is_match(bytes), "{pattern}");
            usize::from(first.is_ok())
        }
        Err(error) => {
            assert!(
                error.offset().is_none_or(|offset| pattern.is_char_boundary(offset)),
                "{pattern}: {error:?}"
            );
            0
        }
    }
}

/// A pattern gives what the oracle does, however the engine's thresholds are set.
pub fn pattern(bytes: &[u8]) -> usize {
    let mut choices = Choices::new(bytes);
    let (tuning, is_bytes) = (choices.tuning(), choices.one_in(6));
    let pattern = choices.pattern();
    let spanner = tuned(&pattern, &CompileOptions::new().bytes(is_bytes), tuning);
    let mut compared = 0;
    // Later documents find the caches as the earlier ones left them.
    for _ in 0..3 {
        let document = choices.document();
        if let Some(expected) = oracle::mappings(&pattern, is_bytes, &document) {
            assert_mappings(&spanner, &document, &expected, &(&pattern, is_bytes, tuning));
            compared += 1;
        }
    }
    compared
}

/// On a document that is too long for the oracle, a pattern gives what the paper's method does alone.
pub fn long_document(bytes: &[u8]) -> usize {
    const COMPARED: u64 = 300;

    let mut choices = Choices::new(bytes);
    let (tuning, options) = (choices.tuning(), CompileOptions::new().bytes(choices.one_in(6)));
    let (document, pattern) = (choices.long_document(), choices.pattern());
    let case = (&pattern, options.bytes, tuning, document.escape_ascii().to_string());
    // The matrix form can be very slow, so it gets a limited number of polls.
    let polls = std::cell::Cell::new(0);
    let tire = |_| {
        if polls.replace(polls.get() + 1) < 300 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let limited = IndexOptions::new().progress(&tire);
    let plain = tuned(&pattern, &options, tuning_without(FastPath::MatrixStarts));
    let Ok(expected) = plain.index_with(&document, &limited.algorithm(Algorithm::Matrix)) else { return 0 };
    let Ok(count) = expected.count_with(&limited) else { return 0 };

    // Only the paths that the spanner under test takes count as reached.
    #[cfg(test)]
    crate::util::TAKEN.take();
    let spanner = tuned(&pattern, &options, tuning);
    assert_eq!(spanner.is_match(&document), Ok(count > 0), "{case:?}");
    let by_matrix = spanner.index_with(&document, &IndexOptions::new().algorithm(Algorithm::Matrix)).unwrap();
    assert_eq!(by_matrix.count(), Ok(count), "{case:?}");
    let index = spanner.index(&document).unwrap();
    assert_eq!(index.count(), Ok(count), "{case:?}");
    let (mut cursor, mut expected) = (index.cursor(), expected.cursor());
    let mut rows = [0, 1].map(|_| vec![0; 2 * spanner.variable_count() * COMPARED as usize]);
    for batch in 0..count.div_ceil(COMPARED).min(40) {
        if batch % 4 == 3 {
            assert_eq!(cursor.seek(batch * COMPARED), Ok(true), "{case:?}");
        }
        let lens = [
            cursor.next_batch(&mut rows[0], COMPARED as usize),
            expected.next_batch(&mut rows[1], COMPARED as usize),
        ];
        assert!(lens[0] == lens[1] && rows[0] == rows[1], "batch {batch} of {case:?}");
    }
    1
}
