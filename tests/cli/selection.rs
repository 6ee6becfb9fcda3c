//! `--select`, and the selections that a pattern names.

use crate::harness::{among, folder, output_of, run, text};

#[test]
fn the_flag_is_the_option() {
    let input = "aabab abbb";
    let mut outputs = Vec::new();
    for policy in ["longest", "shortest", "maximal", "minimal", "disjoint"] {
        let pattern = format!("(*{})a.{{0,3}}b", policy.to_uppercase());
        let expected = run(&[&pattern], input).stdout;
        run(&["--select", policy, "a.{0,3}b"], input).is(0, &expected);
        run(&["--select", policy, &pattern], input).is(0, &expected);
        run(&["-q", &pattern], input).is(0, "");
        run(&["-q", "--select", policy, "c"], input).is(1, "");
        assert!(!outputs.contains(&expected), "{policy}");
        outputs.push(expected);
    }
    run(&["--select=minimal", "(*MAXIMAL)a"], "").says(2, "", "another selection than --select");
    run(&["--select=first", "a"], "").says(2, "", "disjoint");
}

#[test]
fn selection_is_among_all_patterns() {
    let run = among("selection", &[("terms", b"tea\ngreen tea\n")]);
    let input = "green tea and tea";
    run(&["--select=maximal", "--words=terms"], input).is(0, "match=0-9\tgreen tea\nmatch=14-17\ttea\n");
    run(&["--select=maximal", "-fterms"], input)
        .is(0, "green tea:match=0-9\tgreen tea\ntea:match=14-17\ttea\n");
    run(&["-e", "a", "-e", "(*MAXIMAL)b+"], input).says(2, "", "select among all with --select");
}

#[test]
fn disjoint_matches_are_those_of_grep() {
    let input = text(&["a", "a", "b", "c", "1", " ", "ab", "\n"], 20_000);
    let path = folder("grep", &[("input", input.as_bytes())]).join("input");
    let path = path.to_str().unwrap();
    for pattern in [
        "aba",
        "a*",
        "a|ab|abc",
        "(ab|a)(c|bcc)?",
        "[a-c]+1?",
        "a.*b",
        "^a*|b+$",
        "(a|b){2,4}",
        "b?",
        "a[^a]*a",
    ] {
        let found = run(&[&format!("(*DISJOINT)(?m){}", pattern.replace("[^a]", r"[^a\n]")), path], "");
        let matches = found.stdout.lines().filter_map(|line| {
            let (span, text) = line.strip_prefix("match=")?.split_once('\t')?;
            Some(format!("{}:{text}\n", span.split_once('-')?.0)).filter(|_| !text.is_empty())
        });
        assert!(matches.collect::<String>() == output_of("grep", &["-boE", pattern, path]), "{pattern}");
    }
}
