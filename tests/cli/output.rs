//! What is printed for mappings, counts, statistics and automata.

use serde_json::json;

use crate::harness::{feed, folder, run, spanex};

#[test]
fn every_mapping_is_a_line_on_both_algorithms() {
    for algorithm in ["auto", "matrix"] {
        run(&["--algorithm", algorithm, "[a-z]{2,3}"], "wxyz")
            .is(0, "match=0-2\twx\nmatch=0-3\twxy\nmatch=1-3\txy\nmatch=1-4\txyz\nmatch=2-4\tyz\n");
    }
    run(&[r"(?<k>\w+)=(?<v>\w)"], "ab=c").is(0, "k=0-2\tab\tv=3-4\tc\nk=1-2\tb\tv=3-4\tc\n");
}

#[test]
fn no_mapping_is_status_1() {
    run(&["x"], "abc").is(1, "");
    run(&["--count", "x"], "abc").is(1, "0\n");
    run(&["--quiet", "x"], "abc").is(1, "");
    run(&["--limit", "0", "a"], "abc").is(1, "");
}

#[test]
fn an_unset_variable_differs_from_an_empty_one() {
    run(&["(?<x>a)?(?<y>)b"], "ab").is(0, "x=0-1\ta\ty=1-1\t\nx=unset\t\ty=1-1\t\n");
    let empty = json!({"start": 0, "end": 0, "text": ""});
    assert_eq!(
        run(&["--json", "(?<x>a)?(?<y>)b"], "b").json(),
        [json!({"file": "-", "spans": {"x": null, "y": empty}})]
    );
}

#[test]
fn pattern_flags_reach_the_compiler() {
    run(&["-i", "CG"], "CGcg").is(0, "match=0-2\tCG\nmatch=2-4\tcg\n");
    run(&["."], "é").is(0, "match=0-2\té\n");
    run(&["--bytes", "."], "é").is(0, "match=0-1\t\\xc3\nmatch=1-2\t\\xa9\n");
    run(&["--", "-a"], "-a").is(0, "match=0-2\t-a\n");
}

#[test]
fn files_are_named_when_there_are_several() {
    let folder = folder("names", &[("one", b"a"), ("two", b"baa"), ("none", b"")]);
    let run = |args: &[&str]| feed(spanex(args).current_dir(&folder), "ca");
    run(&["a", "one"]).is(0, "match=0-1\ta\n");
    run(&["a", "one", "-"]).is(0, "one:match=0-1\ta\n(standard input):match=1-2\ta\n");
    run(&["-H", "a", "one"]).is(0, "one:match=0-1\ta\n");
    run(&["-H", "--no-filename", "-c", "a", "one", "two"]).is(0, "1\n2\n");
    run(&["--no-filename", "-H", "-c", "a", "one"]).is(0, "one:1\n");
    run(&["-c", "a", "one", "none", "two"]).is(0, "one:1\nnone:0\ntwo:2\n");
    run(&["-c", "--json", "a", "two"]).is(0, "{\"file\":\"two\",\"count\":2}\n");
    run(&["--limit", "2", "a", "one", "two", "-"]).is(0, "one:match=0-1\ta\ntwo:match=1-2\ta\n");
    run(&["--limit", "2", "-c", "a", "one", "two", "-"]).is(0, "one:1\ntwo:1\n");
}

#[test]
fn batches_lose_and_repeat_nothing() {
    let lines = |count| (0..count).map(|at| format!("match={at}-{}\ta\n", at + 1)).collect::<String>();
    run(&["a"], "a".repeat(5000)).is(0, &lines(5000));
    for limit in [1, 1023, 1024, 1025, 5000, 5001] {
        let flag = format!("--limit={limit}");
        run(&[&flag, "a"], "a".repeat(5000)).is(0, &lines(limit.min(5000)));
        run(&[&flag, "-c", "a"], "a".repeat(5000)).is(0, &format!("{}\n", limit.min(5000)));
    }
}

#[test]
fn a_count_does_not_enumerate() {
    run(&["-c", "a+"], "a".repeat(200_000)).is(0, "20000100000\n");
}

const HOSTILE: &str = "\x1b[2J\r\n\t\"\\\x7f\u{9b}\u{2028}\u{202e}é";
const ESCAPED: &str = r#"\x1b[2J\r\n\t"\\\x7f\u{9b}\u{2028}\u{202e}é"#;

#[test]
fn text_and_file_names_stay_text() {
    let folder = folder("hostile", &[(HOSTILE, HOSTILE.as_bytes())]);
    let run = |flag| feed(spanex(&[flag, "(?s)^.*$", HOSTILE]).current_dir(&folder), "");
    run("-H").is(0, &format!("{ESCAPED}:match=0-20\t{ESCAPED}\n"));

    let json = run("--json");
    let span = json!({"start": 0, "end": 20, "text": HOSTILE});
    assert_eq!(json.json(), [json!({"file": HOSTILE, "spans": {"match": span}})]);
    assert!(json.stdout.trim_end().chars().all(|c| c.is_ascii_graphic() || c == 'é'), "{json:?}");
}

#[test]
fn record_names_stay_text() {
    run(&["--fasta", "A"], ">\x1b[2J\nA").is(0, "\\x1b[2J:match=0-1\tA\n");
}

#[test]
fn json_keeps_ill_formed_bytes() {
    let span = json!({"start": 0, "end": 3, "text": "a\u{fffd}\0", "text_hex": "61ff00"});
    assert_eq!(
        run(&["--json", "--bytes", "^.*$"], b"a\xff\0").json(),
        [json!({"file": "-", "spans": {"match": span}})]
    );
    let found = run(&["--json", "--fasta", "A"], b">r\xe9\nA").json();
    assert_eq!((&found[0]["record"], &found[0]["record_hex"]), (&json!("r\u{fffd}"), &json!("72e9")));
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = run(&["--stats", "--lines", "-c", "a+"], "aa\nb\na\n");
    outcome.says(0, "4\n", "documents: 3\ndocument bytes: 4\nmappings: 4\nindex form: graph\n");
    run(&["--stats", "--algorithm=matrix", "-c", "a"], "a").says(0, "1\n", "index form: matrix\n");
}

#[test]
fn explain_gives_the_plan_for_the_first_file() {
    let plan = |document: &str| spanex::Spanner::new("ab.*c").unwrap().explain(document).unwrap();
    // With no file it reads nothing, and else it plans for the file's start.
    let long = "ab ".repeat(30_000);
    assert_ne!(plan(""), plan(&long));
    run(&["--explain", "ab.*c"], "").is(0, &plan(""));
    run(&["--explain", "ab.*c", "-"], &long).is(0, &plan(&long));
    run(&["--explain", "ab.*c", "missing"], "").says(2, "", "missing");
}

#[test]
fn dot_is_the_librarys_drawing() {
    run(&["--dot", "(?<x>a)b"], "").is(0, &spanex::Spanner::new("(?<x>a)b").unwrap().to_dot());
}

#[test]
fn the_manual_has_every_flag() {
    let (help, manual) = (run(&["--help"], ""), include_str!("../../docs/cli.md"));
    let flags: Vec<_> = help.stdout.split_whitespace().filter(|word| word.starts_with("--")).collect();
    assert!(help.status == 0 && flags.contains(&"--fasta"), "{help:?}");
    for flag in flags {
        assert!(manual.contains(&format!("`{flag}")), "{flag} is not in the manual");
    }
}

#[test]
fn the_man_page_and_completions_have_every_flag() {
    let help = run(&["--help"], "").stdout;
    let flags: Vec<_> = help.split([' ', ',', '\n']).filter_map(|word| word.strip_prefix("--")).collect();
    assert!(flags.contains(&"strand"));
    for kind in ["man", "bash", "zsh", "fish"] {
        let text = run(&["--generate", kind], "").stdout.replace(r"\-", "-");
        assert_eq!(flags.iter().find(|flag| !text.contains(**flag)), None, "{kind}");
    }
}
