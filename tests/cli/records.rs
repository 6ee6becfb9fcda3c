//! `--lines`, `--fasta` and `--fastq`.

use serde_json::json;

use crate::harness::run;

#[test]
fn a_line_is_a_document() {
    for input in ["ab\n\nb\n", "ab\r\n\r\nb\r\n", "ab\n\r\nb"] {
        run(&["--lines", "^.*$"], input).is(0, "1:match=0-2\tab\n2:match=0-0\t\n3:match=0-1\tb\n");
    }
    run(&["--lines", "(?s)a.*b"], "a\nb\n").is(1, "");
    let span = json!({"start": 0, "end": 1, "text": "b"});
    assert_eq!(
        run(&["--lines", "--json", "b"], "a\nb").json(),
        [json!({"file": "-", "line": 2, "spans": {"match": span}})]
    );
}

#[test]
fn a_lone_cr_ends_no_line_and_gets_a_warning() {
    run(&["--lines", "b"], "a\rb\r").says(0, "1:match=2-3\tb\n", "lone CR");
}

#[test]
fn empty_input_is_one_document_but_has_no_line_or_record() {
    run(&["^$"], "").is(0, "match=0-0\t\n");
    run(&["--lines", "^$"], "").is(1, "");
    run(&["--fasta", "^$"], "").is(1, "");
}

#[test]
fn lines_may_cross_reads() {
    run(&["--lines", "-c", "^aéb$"], "aéb\r\n".repeat(60_001)).is(0, "60001\n");
    let long = format!("x\n{}b\r\nb", "a".repeat(400_000));
    run(&["--lines", "b$"], long).is(0, "2:match=400000-400001\tb\n3:match=0-1\tb\n");
}

#[test]
fn matches_cross_wraps_but_not_records() {
    let clean = ">one first\nGAT\nTAC\nAT\n>empty\n>two\nTACATT\nA\n";
    let untidy = "\n; a comment\n> one\tfirst\nGAT \n\nT AC\nAT\n\n>empty\n\n>two\nTACATT\n;\nA";
    for input in [clean, &clean.replace('\n', "\r\n"), untidy] {
        run(&["--fasta", "ATTA"], input).is(0, "one:match=1-5\tATTA\ntwo:match=3-7\tATTA\n");
        run(&["--fasta", "^$"], input).is(0, "empty:match=0-0\t\n");
        run(&["--fasta", "-c", "A"], input).is(0, "6\n");
    }
}

#[test]
fn what_is_not_fasta_is_refused() {
    let cases: [(&[u8], &str); 5] = [
        (b"\nACGT\n", "line 2: not FASTA: a record must start with '>'"),
        (b"@read\nACGT\n+\nIIII\n", "--fastq"),
        (b">one\nACGT>two\nACGT\n", "line 2: not FASTA: a sequence cannot hold '>'"),
        (b">one\nAC\x1bGT\n", r"cannot hold '\x1b'"),
        (b">one\rACGT\r", "lines must end in LF or CRLF"),
    ];
    for (input, words) in cases {
        run(&["--fasta", "-c", "A"], input).says(2, "", words);
    }
}

#[test]
fn only_the_sequence_of_fastq_is_searched() {
    let clean = "@AC one\nGACA\n+AC\n@ACA\n@empty\n\n+\n\n@two\nACC\n+\n+AC\n";
    let wrapped = "\n@AC\nGA\nCA\n+\n@A\n@A\n\n@empty\n\n+\n\n@two\nACC\n+\n>AC";
    for input in [clean, &clean.replace('\n', "\r\n"), wrapped] {
        run(&["--fastq", "AC"], input).is(0, "AC:match=1-3\tAC\ntwo:match=0-2\tAC\n");
        run(&["--fastq", "--count-each", "C"], input).is(0, "AC:1\nempty:0\ntwo:2\n");
    }
    run(&["--fastq", "-c", "^GACA$"], clean.repeat(40_000)).is(0, "40000\n");
}

#[test]
fn a_broken_fastq_record_is_named_by_its_line() {
    for (broken, words) in [
        ("@b\nAAA\n+\nII\n@c\n", "line 8: not FASTQ: the sequence has 3 letters, but there are 2 qualities"),
        ("@b\nAAA\n+\nIIII\n", "line 8: not FASTQ: the sequence has 3 letters, but there are 4 qualities"),
        ("@b\nAAA\n@c\nA\n+\nI\n", "line 7: not FASTQ: a record starts here, but the one before has no '+'"),
        ("@b\nAAA\n+\n", "line 7: not FASTQ: the file ends inside a record"),
        ("@b", "line 5: not FASTQ: the file ends inside a record"),
        ("b\nAAA\n+\nIII\n", "line 5: not FASTQ: a record must start with '@'"),
        (">b\nAAA\n", "use --fasta"),
        ("@b\rA\r+\rI\r", "lines must end in LF or CRLF"),
    ] {
        run(&["--fastq", "A"], format!("@a\nA\n+\nI\n{broken}")).says(2, "a:match=0-1\tA\n", words);
    }
}

#[test]
fn each_line_or_record_has_a_count() {
    let long = "a".repeat(1_500_000);
    for threads in ["-j1", "-j3"] {
        let lines = format!("aa\n\n{long}\nba\n{long}");
        run(&[threads, "--lines", "--count-each", "a"], lines).is(0, "1:2\n2:0\n3:1500000\n4:1\n5:1500000\n");
        let records = format!(">x\n{long}\n>y\nttg\n");
        run(&[threads, "--fasta", "--strand=both", "--count-each", "a"], records)
            .is(0, "x:+:1500000\nx:-:0\ny:+:0\ny:-:2\n");
        let counts: String = (1..=700_000).map(|line| format!("{line}:1\n")).collect();
        assert!(run(&[threads, "--lines", "--count-each", "a"], "a\n".repeat(700_000)).stdout == counts);
    }
    let counts = run(&["--lines", "--count-each", "--json", "a"], "b\n");
    assert_eq!((counts.status, counts.json()), (1, vec![json!({"file": "-", "line": 1, "count": 0})]));
    run(&["--count-each", "a"], "").says(2, "", "--lines");
}
