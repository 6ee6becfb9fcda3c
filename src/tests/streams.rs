//! How promptly a stream gives its mappings, and what work and memory that takes.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Random;
use crate::checks::tuned;
use crate::util::Tuning;
use crate::{Algorithm, CompileOptions, Spanner, Stream};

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
