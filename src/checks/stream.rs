//! A stream gives what the index of the whole document does, however the document is cut.

use std::fmt::Debug;

use super::generate::Choices;
use super::{Row, pairs, tuned};
use crate::{Algorithm, CompileOptions, IndexOptions, Spanner, Stream, UNSET};

/// Documents with more mappings than this are not compared one mapping at a time.
const COMPARED: usize = 20_000;

/// Reads mappings from a stream in several ways, and holds them to `expected`.
struct Reading<'a> {
    stream: Stream<'static>,
    expected: &'a [Row],
    turn: usize,
    needed_from: u64,
    case: &'a dyn Debug,
}

impl Reading<'_> {
    /// Takes all that is ready, or if not `all`, perhaps only some of it.
    fn take(&mut self, all: bool) {
        let (width, case) = (2 * self.stream.spanner().variable_count(), self.case);
        loop {
            let needed_from = self.stream.needed_from();
            let first = self.expected.first().and_then(|row| row.iter().min()).copied().unwrap_or(UNSET);
            assert!((self.needed_from..=first).contains(&needed_from), "{needed_from} is needed of {case:?}");
            (self.needed_from, self.turn) = (needed_from, self.turn + 1);
            let taken = match self.turn % 7 {
                0 if !all => return,
                1 | 4 => self.stream.next_mapping().map_or(0, |found| {
                    let found = found.positions().iter().copied().zip(found.markers().to_vec()).collect();
                    assert_eq!(Some(found), self.expected.first().map(pairs), "{case:?}");
                    1
                }),
                2 if self.turn % 5 == 4 => self.stream.count().unwrap() as usize,
                _ => {
                    let mut rows = vec![0; (1 + self.turn % 40) * width];
                    let taken = self.stream.next_batch(&mut rows, 1 + self.turn % 40);
                    assert_eq!(
                        Some(&rows[..taken * width]),
                        self.expected.get(..taken).map(<[Row]>::concat).as_deref(),
                        "{case:?}"
                    );
                    taken
                }
            };
            if taken == 0 {
                return;
            }
            self.expected =
                self.expected.get(taken..).unwrap_or_else(|| panic!("too many mappings of {case:?}"));
        }
    }
}

/// Writes `document` to `stream` in pieces that end at `cuts`, with a flush after those that are marked.
pub(crate) fn assert_cut(
    stream: Stream<'static>,
    document: &[u8],
    cuts: impl IntoIterator<Item = (usize, bool)>,
    expected: &[Row],
    case: &dyn Debug,
) -> Stream<'static> {
    let cuts: Vec<_> = cuts.into_iter().collect();
    let case = (case, document.escape_ascii().to_string(), &cuts);
    let mut reading = Reading { stream, expected, turn: cuts.len(), needed_from: 0, case: &case };
    let mut start = 0;
    reading.stream.reset();
    for &(end, flushes) in &cuts {
        reading.stream.write(&document[start..end]).unwrap();
        if flushes {
            reading.stream.flush().unwrap();
        }
        reading.take(false);
        start = end;
    }
    reading.stream.write(&document[start..]).unwrap();
    reading.stream.finish().unwrap();
    reading.take(true);
    assert!(reading.expected.is_empty(), "{:?} is missing from {case:?}", reading.expected[0]);
    reading.stream
}

/// Loads `document`, and writes it a byte at a time if it is short and else in a few pieces.
pub(crate) fn assert_streamed(
    spanner: &Spanner,
    algorithm: Algorithm,
    document: &[u8],
    expected: &[Row],
    case: &dyn Debug,
) {
    let case = (case, algorithm);
    let cuts = (0..=document.len()).step_by(1 + document.len() / 10).map(|cut| (cut, true));
    let mut stream = assert_cut(spanner.stream().algorithm(algorithm), document, cuts, expected, &case);
    stream.load(document).unwrap();
    let mut reading = Reading { stream, expected, turn: 0, needed_from: 0, case: &case };
    reading.take(true);
    assert!(reading.expected.is_empty(), "{case:?}");
}

/// The mappings of the index, unless they are too many.
pub(crate) fn indexed(spanner: &Spanner, document: &[u8]) -> Option<Vec<Row>> {
    let index = spanner.index_with(document, &IndexOptions::new().memory_limit(1 << 28)).ok()?;
    let (mut cursor, mut row) = (index.cursor(), vec![0; 2 * spanner.variable_count()]);
    let rows: Vec<_> = std::iter::from_fn(|| (cursor.next_batch(&mut row, 1) == 1).then(|| row.clone()))
        .take(COMPARED)
        .collect();
    (rows.len() < COMPARED).then_some(rows)
}

/// A drawn document at drawn cuts, and then as many documents that end at those.
pub fn stream(bytes: &[u8]) -> usize {
    let mut choices = Choices::new(bytes);
    let (tuning, options) = (choices.tuning(), CompileOptions::new().bytes(choices.one_in(6)));
    let is_long = choices.one_in(2);
    let document = if is_long { choices.long_document() } else { choices.document() };
    let algorithm =
        if choices.one_in(if is_long { 8 } else { 3 }) { Algorithm::Matrix } else { Algorithm::Auto };
    let mut cuts: Vec<_> = (0..choices.below(40))
        .map(|_| ((256 * choices.below(256) + choices.below(256)) % (document.len() + 1), choices.one_in(2)))
        .collect();
    cuts.sort_unstable();
    let pattern = choices.pattern();
    let (spanner, case) = (tuned(&pattern, &options, tuning), (&pattern, options.bytes, tuning, algorithm));
    let Some(expected) = indexed(&spanner, &document) else { return 0 };
    let mut stream = spanner.stream().algorithm(algorithm);
    for cut in (0..=document.len()).filter(|_| document.len() <= 20) {
        stream = assert_cut(stream, &document, [(cut, true)], &expected, &case);
    }
    stream = assert_cut(stream, &document, cuts.clone(), &expected, &case);
    let lazy =
        spanner.matches(&document).map(|found| found.unwrap().span(0).map(|span| [span.start, span.end]));
    assert!(
        lazy.map(|span| span.unwrap_or([UNSET; 2])).eq(expected.iter().map(|row| [row[0], row[1]])),
        "{case:?}"
    );

    let offsets: Vec<_> = cuts.iter().map(|cut| cut.0).collect();
    let each = offsets.windows(2).map(|pair| indexed(&spanner, &document[pair[0]..pair[1]]));
    let Some(each) = each.collect::<Option<Vec<_>>>() else { return 1 };
    let case = (case, document.escape_ascii().to_string(), &offsets);
    let (mut counts, mut matched) = (vec![7; each.len()], vec![7; each.len()]);
    stream.count_many(&document, &offsets, &mut counts).unwrap();
    stream.match_many(&document, &offsets, &mut matched).unwrap();
    assert!(
        each.iter()
            .map(|rows| (rows.len() as u64, u8::from(!rows.is_empty())))
            .eq(counts.into_iter().zip(matched)),
        "{case:?}"
    );
    stream.load_many(&document, &offsets).unwrap();
    let (mut row, mut number) = (vec![0; 2 * spanner.variable_count()], [0]);
    let found = std::iter::from_fn(|| {
        (stream.next_numbered_batch(&mut row, &mut number) == 1).then(|| (row.clone(), number[0]))
    });
    assert!(
        found.eq(each
            .into_iter()
            .zip(0..)
            .flat_map(|(rows, number)| rows.into_iter().map(move |row| (row, number)))),
        "{case:?}"
    );
    2
}
