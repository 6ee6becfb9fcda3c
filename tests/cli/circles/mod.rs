//! `--circular`: a circle is its sequence repeated without end, in both directions.

mod generated;
mod margins;
mod naive;
mod pattern;

use crate::harness::{Outcome, among, run, text};

fn circle(args: &[&str], lines: impl AsRef<[u8]>) -> Outcome {
    run(&[&["--lines", "--circular"], args].concat(), lines)
}

#[test]
fn no_pattern_finds_an_end() {
    for algorithm in ["--algorithm=auto", "--algorithm=matrix"] {
        for pattern in
            ["AA.*$", "^.*(?<x>AA)", "TC.*GG(?!T)", "(?<x>A).*(?!.)", "(?<!.).*(?<x>A)", r"(?<x>A).*\b"]
        {
            circle(&[algorithm, pattern], "TCAAGG").is(1, "");
        }
        circle(&[algorithm, "GG(?=(?:TCAAGG){2})"], "TCAAGG").is(0, "1:match=4-6\tGG\n");
    }
}

#[test]
fn context_goes_round_as_often_as_it_needs() {
    circle(&["(?<x>GG)(?:TCAAGG){5}"], "TCAAGG").is(0, "1:x=4-6\tGG\n");
    circle(&["(?<x>A)(?:.{7})*C"], "TCAAGG").is(0, "1:x=2-3\tA\n1:x=3-4\tA\n");
    circle(&["C(?:.{7})*(?<x>A)"], "TCAAGG").is(0, "1:x=2-3\tA\n1:x=3-4\tA\n");
    circle(&["(?<x>A)(?:.{9})*C"], "TCAAGG").is(0, "1:x=3-4\tA\n");
    circle(&["(*LONGEST)(?<x>C.*A)(?:.{7})*T"], "TCAAGG").is(0, "1:x=1-10\tCAAGGTCAA\n");
}

#[test]
fn circles_with_wide_margins_are_searched_one_by_one() {
    // The gap is whole turns of each of these circles.
    let (pattern, lines) = ("(?<x>A.*C).{1200000}G", "ACG\n\nCGéA\nAGC\nGAC\n");
    for threads in ["-j1", "-j3"] {
        circle(&[threads, "--count-each", pattern], lines).is(0, "1:2\n2:0\n3:1\n4:0\n5:2\n");
    }
    for (strand, lines) in [("--strand=both", "ACG\nTTGC\nC\n"), ("--strand=plus", "éCG€\nG€C\n")] {
        let without_gaps = circle(&[strand, "(*LONGEST)G(?<x>.+)C"], lines);
        assert_eq!(without_gaps.stdout.lines().count(), if lines.is_ascii() { 4 } else { 2 });
        circle(&[strand, "(*LONGEST)G.{1200000}(?<x>.+).{1200000}C"], lines).is(0, &without_gaps.stdout);
    }
}

#[test]
fn a_long_circle_has_its_context_and_its_longest_extents() {
    // The length is odd, so steps of two come to the G in the second turn.
    let input = format!(">x\nC{}G{}\n", text(&["A", "T"], 600_001), text(&["A", "T"], 600_000));
    for threads in ["-j1", "-j3"] {
        let bed = |pattern| run(&[threads, "--fasta", "--circular", "--bed", pattern], &input);
        for (pattern, extent) in [
            ("(?<x>C)(?:..)*G", "0\t1"),
            ("G(?:..)*(?<x>C).*G.*G", "0\t1"),
            ("(*LONGEST)(?<x>C.*G)(?:..)*C", "0\t1800006"),
            ("(*LONGEST)(?<x>G.*)[ACT]", "600002\t2400006"),
        ] {
            bed(pattern).is(0, &format!("x\t{extent}\t{pattern}\t0\t+\n"));
        }
        bed(r"(?<x>C).*\b").is(1, "");
    }
}

#[test]
fn stray_bytes_are_letters_too() {
    let count = |pattern, line: &[u8]| circle(&["--encoding=utf-8", "-c", pattern], line);
    count("(?<x>A).*(?!.)", b"CAT\xFF").is(0, "1\n");
    count("(*LONGEST)(?<x>A+)(?!..A)", b"AA\xFF").is(0, "2\n");
    // The two ends make an `é`, inside which there is no position.
    count("(?<=é)Aé", b"\xA9A\xC3").is(0, "1\n");
    count("(?<x>)", b"\xA9A\xC3").is(0, "2\n");
}

#[test]
fn a_dictionary_sees_round_the_circle() {
    let words = among("circle-words", &[("words", b"GT\nA\nAAA\nAAAAA\n")]);
    let flags = ["--lines", "--circular", "--words=words", "--select=longest"];
    words(&[&flags[..], &["--whole-words"]].concat(), "T-G\nA\n").is(0, "1:match=2-4\tGT\n");
    words(&flags, "AA\n").is(0, "1:match=0-3\tAAA\n1:match=1-4\tAAA\n");
}

#[test]
fn context_that_needs_too_much_of_a_circle_is_refused() {
    circle(&["(?<x>A).{2000000000}C"], "\nAC\n").says(
        2,
        "",
        "line 2: the pattern's context may read more than",
    );
    circle(&["(?<x>A).{0,2000000000}C"], "AC\n").is(0, "1:x=0-1\tA\n");
}
