//! Input of many pieces, on one thread and on several, against the library's index of each whole document.

use std::fmt::Write;

use spanex::Spanner;

use crate::harness::{among, feed, folder, run, spanex, text};

/// The lines for the variable `m` in one document, whose text needs no escapes.
fn expected(spanner: &Spanner, prefix: &str, document: &str) -> String {
    let (mut cursor, mut lines) = (spanner.index(document).unwrap().cursor(), String::new());
    while let Some(mapping) = cursor.next_mapping() {
        match mapping.span(0) {
            Some(span) => {
                writeln!(lines, "{prefix}m={}-{}\t{}", span.start, span.end, &document[span.clone()])
            }
            None => writeln!(lines, "{prefix}m=unset\t"),
        }
        .unwrap();
    }
    lines
}

/// From a file and from a pipe, printed and counted.
fn assert_searched(name: &str, flags: &[&str], pattern: &str, input: &str, expected: &str) {
    let folder = folder(name, &[("input", input.as_bytes())]);
    assert!(!expected.is_empty(), "{pattern}");
    for threads in ["-j1", "-j3"] {
        let args = [flags, &[threads, pattern]].concat();
        let from_file = feed(spanex(&args).arg("input").current_dir(&folder), "");
        assert!(from_file.stdout == expected && from_file.status == 0, "{args:?}: {}", from_file.stderr);
        assert!(run(&args, input) == from_file, "{args:?}");
        run(&[&args[..], &["-c"]].concat(), input).is(0, &format!("{}\n", expected.lines().count()));
    }
}

#[test]
fn parts_of_one_document() {
    let middle = text(&["a", "b", "c", "é", " ", "€"], 1_100_000);
    let document = format!("x{middle}y{middle}z");
    for pattern in [
        r"\b(?<m>abc\w*)\b",
        "é.{40}(?<m>€€€€)",
        "(?<m>abcab).{0,9000}€é€é€",
        // A match that reaches through several parts, runs that start long before their first marker, and a
        // mapping with no variable set.
        "(?<m>x.*y|cccc).|(?<m>y).*z",
        "^x.*(?<m>aaaaa)",
        "(?<m>aaaaa)?b",
    ] {
        let spanner = Spanner::new(pattern).unwrap();
        assert_searched("parts", &[], pattern, &document, &expected(&spanner, "", &document));
    }
}

#[test]
fn selection_and_look_around_across_parts() {
    let document = text(&["a", "a", "b", "c", "é", "€", " "], 1_000_000);
    let selected = ["LONGEST", "SHORTEST", "MAXIMAL", "MINIMAL", "DISJOINT"];
    let selected = selected.map(|policy| format!("(*{policy})(?<m>abc.{{0,400}}€€é)"));
    let around = [r"(?<=é.{50})(?<m>abc)(?!.{0,300}€€€€)", r"(?<!b.{90})(?<m>abca)(?=.{2000}a)"];
    for pattern in selected.iter().map(String::as_str).chain(around) {
        let spanner = Spanner::new(pattern).unwrap();
        assert_searched("selected", &[], pattern, &document, &expected(&spanner, "", &document));
    }
}

#[test]
fn lines_that_are_searched_together_stay_apart() {
    let input = text(&["a", "a", "b", "é", " ", "\n", "\r\n"], 9000) + "\nab";
    for pattern in [
        "(?<m>)",
        "^(?<m>.*)$",
        r"\A(?<m>a*)\z",
        r"(?s)(?<m>a.*b)",
        r"(?<m>a[^b]{1,3}\s?)",
        r"(?Rm)^(?<m>a|$)",
        r"(?<m>\B)",
        r"(?<!.)(?<m>\w+)(?!\s)",
        r"(?s)(?<m>a)(?!..)",
        r"(?s)b.*(?<m>a).+",
        r"(?<m>b)|é",
        "(*MISMATCHES=1)(?<m>aab)",
        "(*DISJOINT)(?<m>a*)",
        "(*MAXIMAL)(?<m>[^b]*)",
        "(*MINIMAL)(?<m>a.*b|$)",
    ] {
        let spanner = Spanner::new(pattern).unwrap();
        let lines =
            input.lines().zip(1..).map(|(line, number)| expected(&spanner, &format!("{number}:"), line));
        assert_searched("together", &["--lines"], pattern, &input, &lines.collect::<String>());
    }
}

#[test]
fn lines_and_records_of_every_length() {
    let lens = (0..9000).map(|number| if number % 4000 == 7 { 1_200_000 + number } else { number % 150 });
    let documents: Vec<_> = lens.map(|len| text(&["A", "C", "G", "T"], len)).collect();
    for pattern in ["(?<m>GATT.{0,20}ACA)", "^(?<m>A)|(?<m>T)$"] {
        let spanner = Spanner::new(pattern).unwrap();
        let all = documents
            .iter()
            .zip(1..)
            .map(|(document, number)| expected(&spanner, &format!("{number}:"), document));
        let all: String = all.collect();
        assert_searched("lines", &["--lines"], pattern, &(documents.join("\r\n") + "\r\n"), &all);
        let wrapped = |document: &str, width| {
            document
                .as_bytes()
                .chunks(width)
                .map(|line| str::from_utf8(line).unwrap())
                .collect::<Vec<_>>()
                .join("\n")
        };
        let records = documents.iter().zip(1..).map(|(document, number)| {
            format!(">{number}\n{}\n", wrapped(document, if number < 99 { 1 << 30 } else { 60 }))
        });
        assert_searched("records", &["--fasta"], pattern, &records.collect::<String>(), &all);
    }
}

#[test]
fn files_and_their_errors_keep_their_order() {
    let large = "b".repeat(3_000_000) + "a";
    let folder = folder("order", &[("large", large.as_bytes()), ("small", b"a")]);
    for threads in ["-j1", "-j4"] {
        let outcome = feed(spanex(&[threads, "a", "large", "missing", "small"]).current_dir(&folder), "");
        outcome.says(2, "large:match=3000000-3000001\ta\nsmall:match=0-1\ta\n", "missing: ");
    }
    run(&["-j0", "a"], "").says(2, "", "from 1 to 1024");
}

#[test]
fn the_line_that_passes_the_memory_limit_is_named() {
    let input = format!("b\n{}\nb\n", "a".repeat(60_000) + "b");
    for threads in ["-j1", "-j2"] {
        run(&[threads, "--lines", "--memory-limit=200k", "a*b"], &input).says(
            2,
            "1:match=0-1\tb\n",
            "line 2: ",
        );
        run(&[threads, "--lines", "--memory-limit=200k", "--count-each", "a*b"], &input)
            .says(2, "1:1\n", "line 2: ");
    }
}

#[test]
fn a_large_input_needs_no_memory_in_proportion() {
    let input = text(&["A", "C", "G", "T"], 1 << 20).repeat(24);
    let count = Spanner::new("TTAC.{0,1000}CACC").unwrap().index(&input).unwrap().count().unwrap();
    for (flag, header) in [("--bytes", ""), ("--lines", ""), ("--fasta", ">x\n")] {
        run(&[flag, "-c", "--memory-limit=3M", "TTAC.{0,1000}CACC"], [header, &input].concat())
            .is(0, &format!("{count}\n"));
    }
}

#[test]
fn the_memory_limit_leaves_out_the_document() {
    let document = format!("BEGIN{}END", " ".repeat(3 << 20));
    // From a file, as each wait for a pipe would end a segment, and so change the working memory.
    let run = among("limit", &[("input", document.as_bytes())]);
    run(&["-c", "--memory-limit=2M", "(?s)BEGIN.*END", "input"], "").is(0, "1\n");
    run(&["-c", "--memory-limit=32K", "needle", "input"], "").is(1, "0\n");
}

#[test]
fn a_long_record_gives_the_same_before_a_fault_on_any_threads() {
    let sequence = text(&["A", "C", "G", "T"], 1_500_000);
    let folder = folder("fault", &[("input", format!(">x\n{sequence}\nNN>y\n").as_bytes())]);
    let expected = expected(&Spanner::new("(?<m>GATTACA)").unwrap(), "x:", &sequence);
    for threads in ["-j1", "-j3"] {
        let mut command = spanex(&["--fasta", threads, "(?<m>GATTACA)", "input"]);
        feed(command.current_dir(&folder), "").says(2, &expected, "a sequence cannot hold '>'");
    }
}
