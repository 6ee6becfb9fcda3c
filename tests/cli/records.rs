//! `--lines` and `--fasta`.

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
    let cases: [(&[u8], &str); 6] = [
        (b"\nACGT\n", "line 2: not FASTA: a record must start with '>'"),
        (b"@read\nACGT\n+\nIIII\n", "FASTQ"),
        (b"\x1f\x8b\x08\0", "gzip -dc"),
        (b">one\nACGT>two\nACGT\n", "line 2: not FASTA: a sequence cannot hold '>'"),
        (b">one\nAC\x1bGT\n", r"cannot hold '\x1b'"),
        (b">one\rACGT\r", "lines must end in LF or CRLF"),
    ];
    for (input, words) in cases {
        run(&["--fasta", "-c", "A"], input).says(2, "", words);
    }
}
