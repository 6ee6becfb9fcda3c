//! The algebra's errors, sizes and pictures, and dictionaries.

use spanex::ErrorKind::*;
use spanex::{CompileOptions, Result, Selection, Spanner};

use crate::{mappings, pattern};

#[test]
fn bad_operands_are_named_errors() {
    let options = &CompileOptions::new();
    let (xy, z) = (&pattern("(?<x>a)(?<y>b)"), &pattern("(?<z>c)"));
    let bytes = &Spanner::with_options("(?<z>c)", &options.clone().bytes(true)).unwrap();
    #[expect(clippy::reversed_empty_ranges)]
    let cases: [(Result<Spanner>, _, _); 13] = [
        (xy.union(bytes, options), ModeMismatch, "bytes mode"),
        (bytes.join(xy, options), ModeMismatch, "bytes mode"),
        (xy.followed_by("y", bytes, "z", .., options), ModeMismatch, "bytes mode"),
        (xy.project(&["x", "q"], options), UnknownVariable, r#"no variable "q"; there are ["x", "y"]"#),
        (xy.project(&["x", "x"], options), InvalidArgument, "two variables"),
        (xy.rename(&[("q", "r")], options), UnknownVariable, r#""q""#),
        (xy.rename(&[("x", "y")], options), InvalidArgument, "two variables"),
        (xy.rename(&[("x", "p"), ("x", "q")], options), InvalidArgument, "renamed twice"),
        (xy.rename(&[("x", "")], options), InvalidArgument, "is empty"),
        (xy.followed_by("y", z, "y", .., options), UnknownVariable, r#""y""#),
        (xy.followed_by("y", z, "z", 3..=2, options), InvalidArgument, "at least 3"),
        (xy.union(z, &options.clone().variable_limit(2)), VariableLimit, "raise the variable limit"),
        (Spanner::dictionary("w", [&b"ok"[..], b"\xFF"], false, options), InvalidArgument, "word 1"),
    ];
    for (result, kind, words) in cases {
        let error = result.unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn wide_gaps_stay_counters_in_joins_and_follows() {
    let small = &CompileOptions::new().size_limit(3000);
    let document = format!("A{0}B{0}C B C", "-".repeat(50_000));
    let count = |spanner: Result<Spanner>| spanner.unwrap().index(&document).unwrap().count().unwrap();
    let first = pattern("(?<x>A).{0,1000000}(?<y>B)");
    assert_eq!(count(first.join(&pattern("(?<y>B).{0,1000000}(?<z>C)"), small)), 3);
    assert_eq!(count(first.join(&pattern("-(?<y>B).{0,1000000}(?<z>C)"), small)), 2);
    assert_eq!(
        count(pattern("(?<x>A)--").followed_by(
            "x",
            &pattern(r"\W\W?(?<z>C)"),
            "z",
            100_002..=1_000_000,
            small
        )),
        1
    );
}

#[test]
fn a_product_past_the_size_limit_is_refused() {
    let options = CompileOptions::new().size_limit(100_000);
    let error = pattern("(?<x>a.{0,9000}b)").join(&pattern("(?<y>c.{0,9000}d)"), &options).unwrap_err();
    assert!(error.kind() == SizeLimit && error.to_string().contains("raise the size limit"), "{error}");
}

#[test]
fn a_dictionary_is_the_alternation_of_its_words() {
    let words = ["he", "her", "hers", "she", "ſe", "c++", "é", "he", "Σ"];
    let alternation = words.map(|word| word.replace('+', r"\+")).join("|");
    let document = "Ushers, SHE and her; se c++x É σς hé";
    for flags in 0..8 {
        let options = CompileOptions::new().case_insensitive(flags & 1 != 0).bytes(flags & 2 != 0);
        let boundary = if flags & 4 != 0 { r"\b" } else { "" };
        let single =
            Spanner::with_options(&format!("{boundary}(?<w>{alternation}){boundary}"), &options).unwrap();
        let dictionary = Spanner::dictionary("w", words, flags & 4 != 0, &options).unwrap();
        assert_ne!(mappings(&single, document), "");
        assert_eq!(mappings(&dictionary, document), mappings(&single, document), "{options:?} {boundary}");
    }
    let options = &CompileOptions::new();
    assert_eq!(mappings(&Spanner::dictionary("w", [""; 0], false, options).unwrap(), "a"), "");
    assert_eq!(mappings(&Spanner::dictionary("w", [""], false, options).unwrap(), "a"), "w=0-0; w=1-1");
}

#[test]
fn large_dictionaries_combine() {
    let options = &CompileOptions::new();
    let numbers = |name, step: u64| {
        Spanner::dictionary(name, (0..100_000u64).map(|n| (n * step).to_string()), true, options).unwrap()
    };
    let (sevens, nines) = (numbers("a", 7), numbers("b", 9));
    let near = sevens.followed_by("a", &nines, "b", 1..=8, options).unwrap();
    let either = near.union(&pattern("(?<a>!)"), options).unwrap();
    assert_eq!(
        mappings(&either, "699993 10 899991 14 x 18 700000 9!"),
        "a=0-6 b=10-16; a=17-19 b=22-24; a=33-34"
    );
    let few = Spanner::dictionary("a", (0..10_000).map(|n| (n * 7).to_string()), true, options).unwrap();
    let with_context = few.followed_by("a", &pattern("#(?<b>[a-z])"), "b", ..=1000, options).unwrap();
    assert_eq!(mappings(&with_context, "21#x y"), "a=0-2 b=3-4");
}

#[test]
fn names_and_letters_stay_text_in_a_picture() {
    let spanner = pattern(r#"(?<x>["\n]\\[^a]{2,50})\b\Wא"#)
        .rename(&[("x", "\"]; &lt;\\N\u{1b}")], &CompileOptions::new());
    let dot = spanner.unwrap().to_dot();
    for label in [
        r#"label="open \"]; &amp;lt;\\N\\u{1b}""#,
        r#"label="[\\n\"]""#,
        r#"label="\\\\""#,
        r#"label="[^a]{2,50}""#,
        r#"label="\\b""#,
        r#"label="\\W""#,
        r#"label="\\u{5d0}""#,
    ] {
        assert!(dot.contains(label), "{label} is not in {dot}");
    }
}

#[test]
fn selection_comes_last() {
    let options = CompileOptions::new();
    let terms = Spanner::dictionary("x", ["green tea", "tea"], true, &options).unwrap();
    let other = pattern("(?<y>and)");
    for selected in [terms.select(Selection::Maximal).unwrap(), pattern(r"(*MAXIMAL)(?<x>green tea|tea)")] {
        assert_eq!(mappings(&selected, "green tea and tea"), "x=0-9; x=14-17");
        for result in [
            selected.union(&other, &options),
            other.union(&selected, &options),
            other.join(&selected, &options),
            selected.followed_by("x", &other, "y", 0..=9, &options),
            other.followed_by("y", &selected, "x", 0..=9, &options),
            selected.project(&["x"], &options),
            selected.rename(&[("x", "z")], &options),
            selected.select(Selection::Longest),
        ] {
            let error = result.unwrap_err();
            assert_eq!(error.kind(), InvalidArgument);
            assert!(error.to_string().contains("(*MAXIMAL), and selection must come last"), "{error}");
        }
    }
    assert_eq!(mappings(&terms, "green tea"), "x=0-9; x=6-9");
}
