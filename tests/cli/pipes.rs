//! Input that does not end, and output that does.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};

use crate::harness::{feed, finish, spanex, unless_stuck};

#[test]
fn what_is_decided_is_answered_before_more_is_sent() {
    let cases = [
        ("--lines", [("a\n", "1:match=0-1\ta"), ("ba\n", "2:match=1-2\ta")]),
        ("--bytes", [("a\n", "match=0-1\ta"), ("ba", "match=3-4\ta")]),
        ("--fasta", [(">x\na\n", "x:match=0-1\ta"), ("ba", "x:match=2-3\ta")]),
        ("--fasta", [(">x\na\n>y\n", "x:match=0-1\ta"), ("ba\n>z\n", "y:match=1-2\ta")]),
    ];
    for ((flag, exchanges), threads) in cases.into_iter().flat_map(|case| [(case, "-j1"), (case, "-j3")]) {
        let mut child = spanex(&[flag, threads, "a"]).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        unless_stuck(move || {
            for (sent, answer) in exchanges {
                stdin.write_all(sent.as_bytes()).unwrap();
                assert_eq!(lines.next().unwrap().unwrap(), answer);
            }
        });
        finish(child).is(0, "");
    }
}

#[test]
fn limit_and_quiet_do_not_wait_for_the_end() {
    for (flag, stdout) in [("--limit=1", "2:match=0-1\ta\n"), ("-q", "")] {
        let mut child = spanex(&["--lines", flag, "a"]).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(b"b\na\n").unwrap();
        finish(child).is(0, stdout);
    }
}

#[test]
fn limit_and_quiet_stop_within_a_document() {
    for (args, stdout) in [(["--limit=1", "a"], "match=2-3\ta\n"), (["-q", "(?s)b.*a.*"], "")] {
        let mut child = spanex(&args).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(b"b\na").unwrap();
        finish(child).is(0, stdout);
    }
}

#[test]
fn a_closed_pipe_ends_the_work_in_silence() {
    // There are 5 billion mappings to print.
    for args in [&["a+"][..], &["--json", "a+"], &["-c", "a+"], &["--dot", "a"], &["--help"]] {
        let (_, writer) = io::pipe().unwrap();
        feed(spanex(args).stdout(writer), "a".repeat(100_000)).is(0, "");
    }
}

#[test]
fn any_other_write_error_is_reported() {
    for args in [&["a"][..], &["-c", "a"], &["--dot", "a"], &["--help"]] {
        let read_only = File::open("/dev/null").unwrap();
        feed(spanex(args).stdout(read_only), "a").says(2, "", "cannot write to standard output");
    }
}

#[test]
fn a_failure_is_reported_while_the_pipe_is_open() {
    let line = format!("{}\n", "a".repeat(200));
    let pattern: String = (0..16).map(|number| format!("(?<v{number}>a*)")).collect();
    for threads in ["-j1", "-j3"] {
        let mut child = spanex(&["--lines", "-c", threads, &pattern]).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(format!("b\n{line}").as_bytes()).unwrap();
        finish(child).says(2, "", "line 2: there are more than");
    }
}

#[test]
fn a_result_comes_from_a_pipe_that_never_runs_dry() {
    for args in [["--lines", "-j1"], ["--lines", "-j3"], ["--bytes", "-j1"]] {
        let mut child = spanex(&args).arg("needle").spawn().unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        stdin.write_all(b"needle\n").unwrap();
        std::thread::spawn(move || while stdin.write_all(b"hay\n").is_ok() {});
        let line = unless_stuck(|| BufReader::new(stdout).lines().next().unwrap().unwrap());
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(line.ends_with("match=0-6\tneedle"), "{line}");
    }
}
