//! The file of cases that every binding runs.

use crate::checks::{Row, assert_mappings, oracle};
use crate::{CompileOptions, Spanner, UNSET};

fn unescape(field: &str) -> Vec<u8> {
    let mut parts = field.split('%');
    let first = parts.next().unwrap().bytes();
    first
        .chain(parts.flat_map(|part| {
            [u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes())
        }))
        .collect()
}

fn row(spans: &str) -> Row {
    let ends = |span: &str| {
        span.split_once('-').map_or([UNSET; 2], |(start, end)| [start, end].map(|end| end.parse().unwrap()))
    };
    spans.split(',').flat_map(ends).collect()
}

#[test]
fn the_oracle_and_the_engine_pass_the_shared_cases() {
    let lines: Vec<_> =
        include_str!("../../tests/cases.tsv").lines().filter(|line| !line.starts_with('#')).collect();
    assert!(lines.len() > 50);
    for line in lines {
        let [name, flags, pattern, document, variables, mappings] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("not six fields: {line}");
        };
        let (pattern, document) = (String::from_utf8(unescape(pattern)).unwrap(), unescape(document));
        let expected: Vec<Row> = mappings.split(';').filter(|&spans| spans != "-").map(row).collect();
        let options = CompileOptions::new()
            .case_insensitive(flags.contains('i'))
            .multi_line(flags.contains('m'))
            .dot_matches_new_line(flags.contains('s'))
            .crlf(flags.contains('R'))
            .ignore_whitespace(flags.contains('x'))
            .bytes(flags.contains('b'));
        let spanner = Spanner::with_options(&pattern, &options).unwrap();
        assert!(spanner.variable_names().eq(variables.split(',')), "{name}");
        assert_mappings(&spanner, &document, &expected, &name);

        // The oracle reads no motifs. `motifs.rs` holds those to the same patterns spelt out.
        if pattern.contains("(*IUPAC)") || pattern.contains("(*PROSITE)") {
            continue;
        }
        let inline: String =
            flags.matches(['i', 'm', 's', 'R', 'x']).map(|flag| format!("(?{flag})")).collect();
        let pattern = inline + &pattern.replace("(?P<", "(?<");
        assert_eq!(oracle::mappings(&pattern, flags.contains('b'), &document), Some(expected), "{name}");
    }
}
