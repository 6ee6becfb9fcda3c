//! gzip, and the compressions that are not read.

use std::io::{BufRead, BufReader, Write};

use flate2::write::GzEncoder;
use flate2::{Compression, GzBuilder};

use crate::harness::{among, finish, run, spanex, text, unless_stuck};

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_known_by_its_bytes_and_may_have_many_members() {
    let plain = text(&["A", "C", "G", "T", "\n"], 1_200_000);
    let members: Vec<_> = plain.as_bytes().chunks(65_280).chain([&b""[..]]).flat_map(gzip).collect();
    let expected = run(&["--lines", "GATTACA"], &plain);
    assert_eq!(expected.status, 0);
    let among = among("gzip", &[("one", &gzip(&plain)), ("many", &members), ("plain.gz", plain.as_bytes())]);
    for threads in ["-j1", "-j3"] {
        for file in ["one", "many", "plain.gz"] {
            assert_eq!(among(&[threads, "--lines", "GATTACA", file], ""), expected);
        }
        assert_eq!(run(&[threads, "--lines", "GATTACA"], &members), expected);
    }
    run(&["é"], gzip(b"\xFF\xFEa\0\xE9\0")).is(0, "match=1-3\té\n");
    run(&["^$"], gzip("")).is(0, "match=0-0\t\n");
}

#[test]
fn a_member_is_answered_before_the_next_is_sent() {
    let mut child = spanex(&["--lines", "a"]).spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    unless_stuck(move || {
        let mut lines = BufReader::new(stdout).lines();
        for number in 1..=3 {
            stdin.write_all(&gzip("a\n")).unwrap();
            assert_eq!(lines.next().unwrap().unwrap(), format!("{number}:match=0-1\ta"));
        }
    });
    finish(child).is(0, "");
}

#[test]
fn bytes_are_read_as_they_are_stored() {
    run(&["--bytes", r"^\x1F\x8B"], gzip("a")).is(0, "match=0-2\t\\x1f\\x8b\n");
    run(&["--bytes", "-c", "^BZh"], "BZh91AY&SY").is(0, "1\n");
    run(&["--bytes", "--fasta", "A"], gzip(">x\nA\n")).says(2, "", "leave out --bytes");
}

#[test]
fn broken_gzip_is_an_error_that_names_the_file() {
    let whole = gzip(text(&["A", "C", "G", "T", "\n"], 20_000));
    let flipped = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
    let cases = [
        (whole[..2].to_vec(), "truncated"),
        (whole[..whole.len() / 2].to_vec(), "truncated"),
        (whole[..whole.len() - 1].to_vec(), "truncated"),
        (flipped(2), "corrupt"),
        (flipped(whole.len() - 6), "corrupt"),
        ([&whole[..], b"and some more text"].concat(), "corrupt"),
    ];
    for (bytes, word) in cases {
        let outcome = among("broken-gzip", &[("reads.gz", &bytes)])(&["-c", "A", "reads.gz"], "");
        outcome.says(2, "", "spanex: reads.gz: its gzip data");
        outcome.says(2, "", word);
    }
}

#[test]
fn bgzip_that_is_cut_between_blocks_gets_a_warning() {
    let block = |text: &str, size: u8| {
        let builder = GzBuilder::new().extra([b'B', b'C', 2, 0, size, 0]);
        let mut encoder = builder.write(Vec::new(), Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    run(&["-c", "A"], [block("A\n", 29), block("", 27)].concat()).is(0, "1\n");
    run(&["-c", "A"], block("A\n", 29)).says(0, "1\n", "may be truncated");
}

#[test]
fn other_compressions_are_named() {
    let cases: [(&[u8], &str); 6] = [
        (b"BZh91AY&SY", "bzip2 -dc"),
        (b"\xFD7zXZ\0\0", "xz -dc"),
        (b"\x28\xB5\x2F\xFD\x04", "zstd -dc"),
        (b"PK\x03\x04", "unzip -p"),
        (&gzip(b"BAM\x01"), "samtools"),
        (&gzip(gzip("A")), "gzip twice"),
    ];
    for (input, words) in cases {
        run(&["-c", "A"], input).says(2, "", words);
    }
    run(&["-c", "BZh"], "BZh9 is text").is(0, "1\n");
}

#[test]
fn the_text_before_a_fault_is_searched_on_any_threads() {
    let plain = text(&["A", "C", "G", "T", "\n"], 2_000_000) + "\n";
    // The second member ends inside its header, so it is known what can be read.
    let cut = [gzip(&plain), gzip("GATTA")[..5].to_vec()].concat();
    let among = among("gzip-fault", &[("cut", &cut), ("empty", b"")]);
    for flags in [&["GATTA"][..], &["--lines", "GATTA"]] {
        let expected = run(flags, &plain).stdout.lines().count();
        assert!(expected > 100);
        for threads in ["-j1", "-j2", "-j8"] {
            let outcome = among(&[&[threads], flags, &["cut", "empty"]].concat(), "");
            assert_eq!(
                (outcome.status, outcome.stdout.lines().count()),
                (2, expected),
                "{threads} {flags:?}"
            );
        }
    }
}
