//! How promptly a stream gives its mappings, and what work and memory that takes.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Random;
use crate::checks::stream::{assert_cut, indexed};
use crate::checks::{tuned, tuning_without};
use crate::util::{FastPath, TAKEN, Tuning};
use crate::{Algorithm, CompileOptions, Error, ErrorKind, Spanner, Stream};

const BOTH: [Algorithm; 2] = [Algorithm::Auto, Algorithm::Matrix];

/// The polls of the callback while `run` uses the stream. There is one for each fixed amount of work.
fn polls(spanner: &Spanner, run: impl FnOnce(&mut Stream)) -> u64 {
    let polls = AtomicU64::new(0);
    let count = |_| {
        polls.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Continue(())
    };
    run(&mut spanner.stream().progress(count));
    polls.load(Ordering::Relaxed)
}

#[test]
fn a_flush_gives_all_that_is_decided_and_no_more() {
    let words: Vec<_> = (0..40).map(|number| format!("w{number}x")).collect();
    let listed = format!("(?:{}|cat|cattle)", words.join("|"));
    for (pattern, text, ready) in [
        ("abc", "abc", 1),
        ("abc", "abc ab", 1),
        (r"abc\b", "abc", 0),
        (r"abc\b", "abc\n", 1),
        ("(?m)^.+$", "one\ntwo\n", 2),
        ("(?m)^.+$", "one\ntwo", 1),
        ("a$", "a", 0),
        (r"\d{1,3}", "1234", 6),
        (r"\d{9}", "123456789\n", 1),
        (r"x\d{9}|x", "x12345\n", 1),
        (r"x\d{9}|x", "x12345", 0),
        ("(?<x>a).*b", "a a b a", 2),
        ("a.*b", "ab ab", 0),
        ("a.*b", "ab ab\n", 3),
        ("a(?:..){0,2}b", "ab.b.b", 3),
        (r"a(?:\W+\w+){0,9}!", "a b c!", 0),
        ("é", "éé", 2),
        ("a(?!bc)", "ab", 0),
        ("a(?!bc)", "abd", 1),
        ("(*MAXIMAL)a+", "aa aa", 1),
        (&listed, "cat!", 1),
        (&listed, "catt", 0),
    ] {
        for algorithm in BOTH {
            let mut stream = Spanner::new(pattern).unwrap().stream().algorithm(algorithm);
            stream.write(text).and_then(|()| stream.flush()).unwrap();
            assert_eq!(stream.count(), Ok(ready), "{pattern} on {text:?} by {algorithm:?}");
        }
    }
}

#[test]
fn memory_and_lag_stay_small_where_a_run_is_always_alive() {
    let dna = Random(1).text("ACGT", 1 << 16);
    for (pattern, algorithm, chunks) in [
        ("TTAC.{0,1000}CACC", Algorithm::Auto, 500),
        ("^.*(?<x>GATTACA)", Algorithm::Auto, 500),
        ("A.*(?<x>GATTACA)", Algorithm::Auto, 500),
        ("TTAC.{0,20}CACC", Algorithm::Matrix, 60),
        ("A+(?<x>GATTA)", Algorithm::Matrix, 60),
        ("(*MAXIMAL)[ACG]{8,}", Algorithm::Auto, 100),
        ("(*DISJOINT)TTAC.{0,1000}CACC", Algorithm::Auto, 100),
        ("(*SHORTEST)TTAC.*CACC", Algorithm::Auto, 100),
        ("(*MINIMAL)TTAC.*CACC", Algorithm::Auto, 100),
        ("(*LONGEST)TTAC.{0,20}CACC", Algorithm::Matrix, 60),
    ] {
        let spanner = Spanner::new(pattern).unwrap();
        let (mut stream, mut count) = (spanner.stream().algorithm(algorithm).memory_limit(3 << 20), 0);
        for chunk in 1..=chunks {
            stream.write(&dna).unwrap();
            count += stream.count().unwrap();
            assert!(stream.needed_from() + (256 << 10) >= chunk << 16, "{pattern} after {chunk} chunks");
        }
        stream.finish().unwrap();
        let expected = spanner.index(dna.repeat(chunks as usize)).unwrap().count().unwrap();
        assert!(expected > 0 && count + stream.count().unwrap() == expected, "{pattern}");
    }
}

#[test]
fn a_long_write_is_searched_where_it_lies() {
    let mut random = Random(5);
    // The runs of all but the first four are too long for the backtracker at times, which ends the search in place.
    for (number, (pattern, letters)) in [
        (r"\b(?<x>XYZ)[a-h ]{0,40}Q", "abcdefgh  "),
        (r"(?<=a)XYZ(?<rest>[^Q]*)Q", "abcdefgh  "),
        ("(*DISJOINT)XYZ.{0,30}Q", "abcdefgh\n"),
        ("XYZ(?<x>.{2})", "абвгд中 "),
        ("(*MAXIMAL)XYZ.{0,300}[Qa]", "abcdefgh "),
        ("(*MINIMAL)XYZ.*Q", "абвгд中\n"),
        ("XYZ.{1,9}(?<x>Q.)", "abcdefgh "),
        ("XYZ[^Q]*(?<x>Q)", "abcdefgh "),
        (r"Q[^X]*(?<x>X)", "абвгд中 "),
        ("(*DISJOINT)Z[ a-h]*(?<x>[XQ].)", "abcdefgh "),
    ]
    .into_iter()
    .enumerate()
    {
        let letters: Vec<_> = letters.chars().collect();
        let mut document = String::new();
        while document.len() < 1_500_000 {
            let filler = random.text("0123456", 5000).into_iter();
            let len = 4000 + document.len() % 997;
            document.extend(filler.take(len).map(|digit| letters[usize::from(digit - b'0')]));
            document.push_str(["aXYZ b Q", " XYZ a XYZQ"][document.len() % 2]);
        }
        let (spanner, document) = (Spanner::new(pattern).unwrap(), document.into_bytes());
        let expected = indexed(&spanner, &document).unwrap();
        assert!(expected.len() > 50, "{pattern}");
        let small =
            Tuning { first_segment: 64, longest_segment: 900, always_plans: true, ..Tuning::default() };
        let small = tuned(pattern, &CompileOptions::new(), small);
        let copying = tuned(pattern, &CompileOptions::new(), tuning_without(FastPath::InPlace));
        let sizes = [9000, 20_011, 1 << 16, 700_001].map(|size| (&spanner, size));
        let others = [(&small, 301), (&small, 517), (&small, 3001), (&copying, 1 << 16)];
        TAKEN.take();
        for (spanner, size) in sizes.into_iter().chain(others) {
            let cuts = (size..document.len()).step_by(size).map(|cut| (cut, cut % 7 == 0));
            assert_cut(spanner.stream(), &document, cuts, &expected, &pattern);
        }
        assert!(TAKEN.take() >> FastPath::InPlace as u32 & 1 == 1 || number >= 4, "{pattern}");
        // Text that is copied waits for a whole segment, so only text that is not leaves so little undecided.
        let (mut stream, mut prompt_writes) = (spanner.stream(), 0);
        for (chunk, writes) in document.chunks_exact(20_000).zip(1..) {
            stream.write(chunk).and_then(|()| stream.count()).unwrap();
            prompt_writes += usize::from(stream.needed_from() + 4000 >= 20_000 * writes);
        }
        assert!(prompt_writes > 40 || number >= 4, "{pattern}: {prompt_writes}");
    }
}

#[test]
fn work_is_linear_for_every_size_of_write() {
    for pattern in ["TTAC.*CACC", "[ACG]+", "TTAC.{0,100000}CACC", "(?<x>A)(?:[ACGT][ACGTN]|N){9}C"] {
        let spanner = Spanner::new(pattern).unwrap();
        for size in [1, 1000, 1 << 20] {
            let [short, long] = [150_000, 1_500_000].map(|len| {
                polls(&spanner, |stream| {
                    Random(2).text("ACGT", len).chunks(size).for_each(|chunk| stream.write(chunk).unwrap());
                    stream.finish().unwrap();
                })
            });
            assert!(long > 0 && long <= 20 * (short + 1), "{pattern} by {size}: {short} then {long}");
        }
    }
}

#[test]
fn a_count_does_not_enumerate() {
    let spanner = Spanner::new("TTAC.*CACC").unwrap();
    let polls = polls(&spanner, |stream| {
        stream.write("TTACCACC".repeat(100_000)).and_then(|()| stream.finish()).unwrap();
        assert!(stream.next_mapping().is_some());
        assert_eq!((stream.count(), stream.count()), (Ok(5_000_049_999), Ok(0)));
    });
    assert!(polls < 200, "{polls}");
}

#[test]
fn an_anchored_pattern_leaves_a_document_at_its_first_wrong_byte() {
    let document = Random(3).text("ab ", 20_000_000);
    assert_eq!(polls(&Spanner::new(r"^abx\w+").unwrap(), |stream| stream.load(&document).unwrap()), 0);
    assert!(polls(&Spanner::new(r"abx\w+").unwrap(), |stream| stream.load(&document).unwrap()) > 0);
}

#[test]
fn many_documents_are_skipped_through_as_one() {
    let (buffer, spanner) = (Random(4).text("abc ", 8_000_000), Spanner::new(r"\bneedle\w*").unwrap());
    let polls = [8, 80_000].map(|len| {
        let offsets: Vec<_> = (0..=buffer.len()).step_by(len).collect();
        polls(&spanner, |stream| stream.load_many(&buffer, &offsets).unwrap())
    });
    assert!(polls[0] > 0 && polls[0] == polls[1], "{polls:?}");
}

#[test]
fn a_spanner_with_no_variables_gives_its_mapping_at_once() {
    let spanner = Spanner::new("a.*b").unwrap().project(&[], &CompileOptions::new()).unwrap();
    for algorithm in BOTH {
        let mut stream = spanner.stream().algorithm(algorithm);
        for (text, ready) in [("xa", 0), ("xb", 1), ("ab", 0)] {
            stream.write(text).and_then(|()| stream.flush()).unwrap();
            assert_eq!(stream.count(), Ok(ready), "{text}");
        }
        assert_eq!(stream.finish().and_then(|()| stream.count()), Ok(0));
    }
}

#[test]
fn a_stream_goes_on_in_the_matrix_form_when_the_credit_runs_out() {
    let tuning = Tuning { first_segment: 100, longest_segment: 100, graph_credit: 0, ..Tuning::default() };
    let cycles = [2, 3, 5, 7, 11, 13, 17].map(|prime| format!("(?:[ab]{{{prime}}})+")).join("|");
    let spanner = tuned(&format!("x+[ab]*(?<x>a)(?:{cycles})(?<y>b)"), &CompileOptions::new(), tuning);
    let easy = b"xxaaab ".repeat(100);
    let document = [&easy[..], b"x", &Random(6).text("ab", 2000), b" ", &easy].concat();
    let index = spanner.index(&document).unwrap();
    assert_eq!(index.stats().form, crate::IndexForm::Matrix);
    let mut stream = spanner.stream();
    stream.write(&document).and_then(|()| stream.finish()).unwrap();
    assert_eq!(stream.count(), index.count());
}

#[test]
fn short_writes_poll_the_callback_as_one_long_write_does() {
    let (spanner, text) = (Spanner::new("needle").unwrap(), vec![b' '; 16 << 20]);
    let by_pieces =
        |len| polls(&spanner, |stream| text.chunks(len).for_each(|piece| stream.write(piece).unwrap()));
    let (short, long) = (by_pieces(4096), by_pieces(text.len()));
    assert!(long > 0 && short >= long - 1, "{short} polls for {long}");
}

#[test]
fn segments_shrink_to_fit_a_small_limit() {
    let mut stream = Spanner::new("b").unwrap().stream().memory_limit(100 << 10);
    stream.write(" ".repeat(8 << 20) + "b").and_then(|()| stream.finish()).unwrap();
    assert_eq!(stream.count(), Ok(1));
}

/// It gives its text so many bytes at a time, and must not be read past its end.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "the reader would block here");
        let len = self.1.min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

#[test]
fn a_reader_is_not_asked_for_more_while_a_match_is_decided() {
    for len in [10, 64 << 10, 128 << 10] {
        let text = " ".repeat(len - 3) + "ab\n";
        let mut matches = Spanner::new("ab").unwrap().stream().read(Trickle(text.as_bytes(), usize::MAX));
        assert_eq!(matches.next().unwrap().unwrap().text(0), Some(&b"ab"[..]));
    }
}

#[test]
fn short_reads_inside_one_long_match_take_linear_work() {
    let spanner = Spanner::new("a.*b").unwrap();
    let work = |len| {
        let (text, polls) = (format!("a{}b\n", " ".repeat(len)), AtomicU64::new(0));
        let stream = spanner.stream().progress(|_| {
            polls.fetch_add(1, Ordering::Relaxed);
            ControlFlow::Continue(())
        });
        let reader = Trickle(text.as_bytes(), 8).take(text.len() as u64);
        assert_eq!(stream.read(reader).map(Result::unwrap).count(), 1);
        polls.load(Ordering::Relaxed)
    };
    let (short, long) = (work(50_000), work(200_000));
    assert!(short > 0 && long <= 4 * short, "{short} polls, then {long}");
}

#[test]
fn a_readers_undecided_text_is_held_to_the_limit() {
    let stream = Spanner::new("(?<x>a).*b").unwrap().stream().memory_limit(1 << 20);
    let error = stream.read(b"a".chain(io::repeat(b' ').take(64 << 20))).next().unwrap().unwrap_err();
    assert_eq!(error.downcast::<Error>().unwrap().kind(), ErrorKind::MemoryLimit);
}

#[test]
fn a_late_ill_formed_byte_voids_the_mappings_whose_tail_it_breaks() {
    let text = Random(7).text("aehlw é\n", 300_000);
    let document = [&text, &b" whale \xFF"[..], &text, b" whale"].concat();
    for (pattern, survives) in [(r"(?s)^.*\b(?<m>whale)\b.*$", false), (r"(?s)\b(?<m>whale)\b.*$", true)] {
        let reading_all = tuned(pattern, &CompileOptions::new(), tuning_without(FastPath::DroppedTail));
        let expected = indexed(&reading_all, &document).unwrap();
        assert_eq!(!expected.is_empty(), survives, "{pattern}");
        let spanner = Spanner::new(pattern).unwrap();
        assert_eq!(indexed(&spanner, &document).unwrap(), expected, "{pattern}");
        for size in [4093, 1 << 16] {
            let cuts = (size..document.len()).step_by(size).map(|cut| (cut, cut % 3 == 0));
            assert_cut(spanner.stream(), &document, cuts, &expected, &pattern);
        }
    }
}

#[test]
fn a_run_far_longer_than_a_segment_costs_a_stream_little_more_than_an_index() {
    let (mut random, mut document) = (Random(3), Vec::new());
    for len in [10, 300_000, 50, 70_000, 700_000, 9] {
        let parts =
            [random.text("abc \n", 100_000), b"/*".to_vec(), random.text("abcdefg \n", len), b"*/".to_vec()];
        document.extend(parts.concat());
    }
    let pattern = r"/\*(?<text>(?:[^*]|\*+[^*/])*)\*+/";
    let spanner = Spanner::new(pattern).unwrap();
    let expected = indexed(&spanner, &document).unwrap();
    assert_eq!(expected.len(), 6);
    for size in [1000, 20_011, 1 << 16] {
        let cuts = (size..document.len()).step_by(size).map(|cut| (cut, false));
        assert_cut(spanner.stream(), &document, cuts, &expected, &pattern);
    }
    let [at_once, in_pieces] = [document.len(), 1000].map(|size| {
        polls(&spanner, |stream| {
            document.chunks(size).for_each(|piece| stream.write(piece).unwrap());
            stream.finish().unwrap();
        })
    });
    assert!(in_pieces <= 4 * at_once, "{in_pieces} polls against {at_once}");
}

#[test]
fn a_stream_that_meets_its_limit_goes_on_in_the_matrix_form_and_loses_nothing() {
    let document = Random(2).text("ACGT", 40_000);
    for pattern in
        ["[ACG]{1,9}T", "(*DISJOINT)AC.{0,9}T", "G.*(?<x>AC).{0,9}T", "(*MAXIMAL)A.?(?:...){0,9}TA"]
    {
        let expected = Spanner::new(pattern).unwrap().index(&document).unwrap().count();
        let count = |algorithm: Algorithm, limit: usize| {
            let (mut stream, mut count) =
                (Spanner::new(pattern)?.stream().algorithm(algorithm).memory_limit(limit), 0);
            for piece in document.chunks(3000) {
                count += stream.write(piece).and_then(|()| stream.count())?;
            }
            Ok(count + stream.finish().and_then(|()| stream.count())?)
        };
        assert_eq!(count(Algorithm::Auto, 4 << 20), expected, "{pattern}");
        for limit in (2..64).map(|units| units << 15) {
            match count(Algorithm::Auto, limit) {
                Err(error) if error.kind() == ErrorKind::MemoryLimit => {
                    assert!(count(Algorithm::Matrix, limit / 2).is_err(), "{pattern} under {limit}")
                }
                counted => assert_eq!(counted, expected, "{pattern} under {limit}"),
            }
        }
    }
}
