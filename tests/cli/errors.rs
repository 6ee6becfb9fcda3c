//! Bad patterns, flags and files, and the limits.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;

use crate::harness::{feed, folder, run, spanex};

#[test]
fn a_caret_stands_under_the_fault() {
    let long = format!("{}){}", "a".repeat(100), "b".repeat(100));
    let excerpt = format!("...{}){}...", "a".repeat(48), "b".repeat(21));
    let cases =
        [(r"\w+)c", r"\w+)c", 3), ("é日本)", "é日本)", 5), ("\x1b\n)", r"\x1b\n)", 6), (&long, &excerpt, 51)];
    for (pattern, shown, column) in cases {
        let outcome = run(&[pattern], "");
        outcome.says(2, "", &format!("\n  {shown}\n  {}^\n", " ".repeat(column)));
        assert_eq!(outcome.stderr.lines().count(), 3);
    }
}

#[test]
fn a_pattern_must_be_utf8() {
    feed(&mut spanex(&[OsStr::from_bytes(b"caf\xe9")]), "").says(2, "", "--bytes\n  caf\\xe9\n     ^\n");
}

#[test]
fn misuse_is_status_2() {
    run(&[], "").says(2, "", "<PATTERN>");
    run(&["--lines", "--fasta", "a"], "").says(2, "", "cannot be used with");
    run(&["--dot", "a", "file"], "").says(2, "", "cannot be used with");
    run(&["--memory-limit", "1.5G", "a"], "").says(2, "", "a whole number");
}

#[test]
fn messages_quote_arguments_as_text() {
    for argument in ["x\x1b[2J\ny", "--x\x1b[2J\ny", "--limit=x\x1b[2J\ny"] {
        let outcome = run(&["a", argument], "");
        outcome.says(2, "", r"x\x1b[2J\ny");
        assert!(!outcome.stderr.contains('\x1b'), "{outcome:?}");
    }
}

#[test]
fn the_search_goes_on_past_an_unreadable_file() {
    let folder = folder("unreadable", &[("good", b"a")]);
    let run = |args: &[&str]| feed(spanex(args).current_dir(&folder), "");
    run(&["a", "missing", "good"]).says(2, "good:match=0-1\ta\n", "spanex: missing: No such file");
    run(&["-c", "a", ".", "good"]).says(2, "good:1\n", "spanex: .: Is a directory");
    run(&["-q", "a", "missing", "good"]).says(0, "", "missing");
    run(&["-q", "b", "missing", "good"]).says(2, "", "missing");
}

#[test]
fn the_output_is_not_searched() {
    let log = folder("same-file", &[("log", b"a\n")]).join("log");
    let output = File::options().append(true).open(&log).unwrap();
    feed(spanex(&["a"]).arg(&log).stdout(output), "").says(2, "", "also the output");
}

#[test]
fn each_limit_names_the_flag_that_raises_it() {
    let document = "ab".repeat(20_000);
    let cases = [
        ("--nesting-limit", "2", "20", "((((ab))))"),
        ("--variable-limit", "1", "2", "(?<x>a)(?<y>b)"),
        ("--size-limit", "2", "1000", "ab"),
        ("--memory-limit", "1k", "1G", "ab"),
    ];
    for (flag, low, high, pattern) in cases {
        run(&["-c", flag, low, pattern], &document).says(2, "", flag);
        run(&["-c", flag, high, pattern], &document).is(0, "20000\n");
    }
}

#[test]
fn a_count_that_overflows_is_an_error() {
    // A line of n letters has (n + 4 choose 4) mappings, which fits 64 bits for these n but not twice.
    let (pattern, line) = ("(?<x>a*)a*(?<y>a*)", "a".repeat(140_000) + "\n");
    let count = (140_001..=140_004u128).product::<u128>() / 24;
    run(&["-c", "--lines", pattern], &line).is(0, &format!("{count}\n"));
    run(&["-c", "--lines", pattern], line.repeat(2)).says(2, "", "more than 2^64 - 1 mappings");
    run(&["-c", pattern], line.repeat(2)).says(2, "", "more than 2^64 - 1 mappings");
    run(&["-c", "--limit=7", pattern], line.repeat(2)).is(0, "7\n");
}
