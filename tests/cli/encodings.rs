//! Byte-order marks, UTF-16, `--encoding`, and input that is not UTF-8.

use crate::harness::{feed, folder, run, spanex};

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn unicode_forms(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into_bytes(),
    ]
}

#[test]
fn every_unicode_form_gives_what_utf8_gives() {
    let cases: [(&[&str], &str); 4] = [
        (&[r"^\w|\S+$"], "café and more text 😀"),
        (&["--lines", r"^\w+$"], "привет\r\nмир\n"),
        (&["--fasta", "CG"], ">é\nAC\nGT\n"),
        (&["b"], "ab"),
    ];
    for (args, text) in cases {
        let clean = run(args, text);
        for form in unicode_forms(text) {
            run(args, form).is(0, &clean.stdout);
        }
    }
}

#[test]
fn characters_may_cross_reads() {
    // Units of odd length, so that the ends of the reads fall at every place in a character.
    for (number, form) in unicode_forms(&"abcdefghi😀".repeat(60_000)).iter().enumerate() {
        let folder = folder(&format!("long-{number}"), &[("text", form)]);
        feed(spanex(&["-c", "i😀", "text"]).current_dir(folder), "").is(0, "60000\n");
    }
}

#[test]
fn a_named_encoding_is_decoded_unless_a_mark_says_otherwise() {
    for name in ["latin1", "latin-1", "ISO_8859_15", "cp1252"] {
        run(&["--encoding", name, "é."], b"caf\xe9s").is(0, "match=3-6\tés\n");
    }
    run(&["--encoding", "shift_jis", "本"], b"\x93\xfa\x96\x7b").is(0, "match=3-6\t本\n");
    run(&["--encoding", "utf-16-le", "本"], utf16("日本", u16::to_le_bytes)).is(0, "match=3-6\t本\n");
    run(&["--encoding", "latin1", "é"], "\u{feff}é").is(0, "match=0-2\té\n");
    run(&["--encoding", "klingon", "a"], "a").says(2, "", "such as utf-16le");
}

#[test]
fn input_that_is_not_utf8_is_searched_with_one_warning() {
    let outcome = run(&["--lines", "s"], b"caf\xe9s\n\xff\n");
    outcome.says(0, "1:match=4-5\ts\n", "0xE9 at offset 3 is not UTF-8; name its encoding with --encoding");
    assert_eq!(outcome.stderr.lines().count(), 1);

    let cut_short = ["a".repeat(300_000).as_bytes(), b"\xe2\x82"].concat();
    run(&["-c", "a"], cut_short).says(0, "300000\n", "0xE2 at offset 300000");
    run(&["--encoding", "utf-8", "s"], b"\xe9s").is(0, "match=1-2\ts\n");
}

#[test]
fn replacing_bytes_gets_a_warning() {
    run(&["-c", "\u{fffd}"], b"\xff\xfea\0\x00\xd8b\0c").says(0, "2\n", "not UTF-16LE");
}

#[test]
fn nul_bytes_alone_do_not_make_utf16() {
    for input in ["a\0b\0c\n", "a\0b\0c", "a\0b\0\0\0", "a\0b.txt\0c.txt\0"] {
        run(&["b"], input).says(0, "match=2-3\tb\n", "--encoding");
    }
}

#[test]
fn utf32_is_not_taken_for_utf16() {
    run(&["a"], b"\xff\xfe\0\0a\0\0\0").says(2, "", "UTF-32");
}

#[test]
fn bytes_mode_decodes_only_on_request() {
    run(&["--bytes", "a"], b"\xff\xfea\0").is(0, "match=2-3\ta\n");
    run(&["--bytes", "--encoding", "utf-16", "a"], b"\xff\xfea\0").is(0, "match=0-1\ta\n");
}
