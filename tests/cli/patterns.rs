//! `-e`, `-f` and `--words`.

use serde_json::json;

use crate::harness::{among, run};

#[test]
fn several_patterns_say_which_one_matched() {
    let args = ["-e", "ab", "-e", "(?<x>a)(?<y>c)?", "-e", "-?ab"];
    run(&args, "ab").is(0, "ab:match=0-2\tab\n(?<x>a)(?<y>c)?:x=0-1\ta\ty=unset\t\n-?ab:match=0-2\tab\n");
    let spans = json!({"x": {"start": 0, "end": 1, "text": "a"}, "y": null});
    assert_eq!(
        run(&[&args[..], &["--json"]].concat(), "a").json(),
        [json!({"file": "-", "pattern": "(?<x>a)(?<y>c)?", "spans": spans})]
    );
    run(&[&args[..], &["-c"]].concat(), "ab").is(0, "3\n");
    run(&[&args[..], &["-q"]].concat(), "ab").is(0, "");
    run(&["-e", "(*IUPAC)R", "-e", "(?i)c", "-e", "t"], "gCT")
        .is(0, "(*IUPAC)R:match=0-1\tg\n(?i)c:match=1-2\tC\n");
}

#[test]
fn with_a_pattern_flag_every_argument_is_a_file() {
    let run = among("arguments", &[("one", b"a"), ("two", b"ba")]);
    run(&["-e", "a", "one"], "").is(0, "match=0-1\ta\n");
    run(&["one", "-e", "a", "two"], "").is(0, "one:match=0-1\ta\ntwo:match=1-2\ta\n");
}

#[test]
fn lists_are_read_as_people_save_them() {
    let saved = |text: &str| {
        let untidy = format!("\u{FEFF}\r\n{}\r\n  \r\n", text.replace('\n', "\r\n\r\n"));
        let utf16 = untidy.encode_utf16().flat_map(u16::to_le_bytes).collect();
        [text.into(), text.replace('\n', "\r").into(), untidy.into(), utf16]
    };
    let cases = [
        ("-f", "é+\nb c", "é+:match=0-2\té\nb c:match=3-6\tb c\n"),
        ("-f", ">one first\né\n+\n;comment\n>two\nb", "one:match=0-2\té\ntwo:match=3-4\tb\n"),
        ("--words", "é+\n b c ", "match=0-3\té+\nmatch=3-6\tb c\n"),
    ];
    for (flag, list, expected) in cases {
        for bytes in saved(list) as [Vec<u8>; 4] {
            among("lists", &[("list", &bytes)])(&[flag, "list"], "é+b c").is(0, expected);
        }
    }
}

#[test]
fn a_bad_list_is_named_with_its_line() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("-f", b"a\n\nb)\n", "list: line 3: unopened group"),
        ("-f", b"a\ncaf\xE9\n", "list: line 2: the pattern is not UTF-8"),
        ("-f", b">a\n>b\nA\n", "list: line 1: no pattern follows this name"),
        ("-f", b"a\n(?<x>b)?\n", "list: line 2: the pattern can match with no variable set"),
        ("-f", b"\r\n \n", "list: it is empty"),
        ("--words", b"a\ncaf\xE9\n", "list: line 2: it is not UTF-8"),
        ("--words", b"\xFF\xFEa\0\0\xD8", "list: it is not sound text"),
        ("--words", b"", "list: it is empty"),
    ];
    for (flag, list, words) in cases {
        among("bad-lists", &[("list", list)])(&[flag, "list"], "a").says(2, "", words);
    }
    run(&["-f", "no-such-list"], "").says(2, "", "no-such-list: No such file");
    run(&["--iupac", "A)"], "").says(2, "", "\n  A)\n   ^\n");
}

#[test]
fn a_list_may_be_long() {
    let list = |count: usize| (0..count).map(|number| format!("w{number}x\n")).collect::<String>();
    let run = among("long-lists", &[("words", list(20_000).as_bytes()), ("patterns", list(2000).as_bytes())]);
    let input = "w19999x, w20000x W7X aw1999x";
    run(&["--words", "words"], input).is(0, "match=0-7\tw19999x\nmatch=22-28\tw1999x\n");
    run(&["--words", "words", "--whole-words", "-i"], input).is(0, "match=0-7\tw19999x\nmatch=17-20\tW7X\n");
    run(&["-f", "patterns"], input).is(0, "w1999x:match=22-28\tw1999x\n");
    run(&["--words", "words", "-e", ","], "w1x,").is(0, "words:match=0-3\tw1x\n,:match=3-4\t,\n");
}
