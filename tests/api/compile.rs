//! Bad patterns, the limits of compiling, and patterns at those limits.

use spanex::ErrorKind::*;
use spanex::{CompileOptions, Spanner};

use crate::{mappings, pattern};

#[test]
fn a_bad_pattern_gets_a_kind_an_offset_and_advice() {
    for (text, kind, offset, words) in [
        ("a(b", Syntax, 1, r"add the `)`"),
        ("ab)", Syntax, 2, r"write `\)`"),
        ("é[a", Syntax, 2, "add the `]`"),
        ("[z-a]", Syntax, 1, "ascending order"),
        ("*a", Syntax, 0, "what is to repeat"),
        ("a{3,2}", Syntax, 1, "m <= n"),
        ("a{99999999999}", Syntax, 2, "2^32"),
        (r"a\q", Syntax, 1, "correct the escape"),
        (r"\p{Nonsense}", Syntax, 0, r"\p{Greek}"),
        ("(?<1x>a)", Syntax, 3, "starts with no digit"),
        ("(?<>a)", Syntax, 3, "(?<name>...)"),
        ("(?>a)", Syntax, 2, "atomic groups"),
        ("(?z)a", Syntax, 2, "at most once"),
        (r"a(?-u:\xFF)", Syntax, 6, "bytes mode"),
        ("a(?=b*)", Unsupported, 1, "give its repeats a bound"),
        ("(?<!a+)b", Unsupported, 0, "put a named group around"),
        ("a(?<=(?<x>a))", Unsupported, 1, "match the context itself"),
        (r"(?=(\w+))", Unsupported, 0, "drop the look-ahead"),
        (r"(?=(?<x>ab))", Unsupported, 0, "drop the look-ahead"),
        ("(?!a)(?<=b)[", Syntax, 11, "add the `]`"),
        ("(*GREEDY)a", Syntax, 0, "(*LONGEST), (*SHORTEST), (*MAXIMAL), (*MINIMAL) and (*DISJOINT)"),
        ("(*LONGEST)(*MINIMAL)a", Syntax, 10, "conflicts"),
        ("(*MISMATCHES=1)(*MISMATCHES=2)a", Syntax, 15, "conflicts"),
        ("(*MISMATCHES=x)a", Syntax, 0, "whole number"),
        ("(*IUPAC)(*MISMATCHES=17)a", Unsupported, 8, "more than 16"),
        ("a(*LONGEST)", Syntax, 1, "very start"),
        ("(*IUPAC)GA[ST", Syntax, 10, "add the `]`"),
        ("(*PROSITE)C-x(4,2)-C", Syntax, 13, "n <= m"),
        ("(*PROSITE)C-[AG-C", Syntax, 12, "lacks its `]`"),
        ("(*PROSITE)C.-A", Syntax, 12, "final `.`"),
        ("(*PROSITE)(?<x>C)-x-(?<x>A)", VariableRebound, 20, "`x`"),
        (r"(a)\1", Unsupported, 3, "compare their texts"),
        (r"(?<x>a)\k<x>", Unsupported, 7, "backreferences"),
        ("(?<x>a)(?P=x)", Unsupported, 9, "backreferences"),
        ("^(?<f>[^;]+)(?:;(?<f>[^;]+))*$", VariableRebound, 16, "`^(?:(?<f>[^;]+)(?:;|$))+$`"),
        ("(?<x>a)(?<x>b)", VariableRebound, 7, "`x` could be bound twice in one match; rename"),
        ("(?<x>a(?<x>b))", VariableRebound, 6, "`x`"),
        // Offsets after a repeated name are still those of the user's pattern.
        ("(?<x>a)|(?<x>b)|(?<y>c)(?<y>d)", VariableRebound, 23, "`y`"),
        ("(?<x>a)|(?<x>b)|[", Syntax, 16, "add the `]`"),
        (r"(?<x>a)|(?<x>b)\p{No}\p{Nonsense}", Syntax, 21, "property"),
    ] {
        let error = Spanner::new(text).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, Some(offset)), "{text}: {error}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn text_that_only_looks_like_a_group_keeps_its_meaning() {
    let spanner = pattern(r"(?<x>a)|(?<x>[(?<x>]+)!|\(?<x>");
    assert_eq!(mappings(&spanner, "<x>"), "");
    assert_eq!(spanner.index("<x>").unwrap().count(), Ok(1));
    assert_eq!(mappings(&spanner, "_1?!"), "x=2-3");
}

#[test]
fn brackets_that_open_nothing_are_no_nesting() {
    for text in [
        "(?x)a#".to_owned() + &"(".repeat(300),
        "(?i)".repeat(300) + "a",
        r"a|\(".repeat(300),
        "a|[](]".repeat(300),
    ] {
        assert_eq!(pattern(&text).is_match("a"), Ok(true));
    }
}

#[test]
fn each_limit_is_named_and_can_be_raised() {
    let variables: String = (0..1025).map(|variable| format!("(?<v{variable}>a)")).collect();
    let options = CompileOptions::new();
    for (text, kind, words, raised) in [
        (
            "a".repeat(1 << 20) + "a",
            PatternLimit,
            "raise the pattern limit",
            options.clone().pattern_limit(2 << 20),
        ),
        (
            "(".repeat(251) + &")".repeat(251),
            NestingLimit,
            "raise the nesting limit",
            options.clone().nesting_limit(300),
        ),
        (variables, VariableLimit, "raise the variable limit", options.clone().variable_limit(1025)),
    ] {
        let error = Spanner::new(&text).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
        Spanner::with_options(&text, &raised).unwrap();
    }
    let error = Spanner::with_options("(?:ab){100}", &options.clone().size_limit(300)).unwrap_err();
    assert!(error.kind() == SizeLimit && error.to_string().contains("raise the size limit"), "{error}");
    Spanner::with_options("(?:ab){100}", &options.size_limit(500)).unwrap();
}

#[test]
fn short_patterns_that_stand_for_huge_ones_are_refused() {
    let folded: String = (0..5000).map(|n| format!(r"(?i:[\pL{n}])")).collect();
    let class = format!("[{}]", r"\w".repeat(400_000));
    let small: String = (0..5000).map(|n| format!("(?i:[а-я{n}])?")).collect();
    assert_eq!(pattern(&small).is_match("Я"), Ok(true));
    let operations = format!(r"(?i)[a{}]", r"&&\x00-\x{10FFFF}".repeat(200));
    let scattered =
        |count: u32| (0..count).map(|n| char::from_u32(0x10_0000 - 2 * n).unwrap()).collect::<String>();
    let (descending, unions) =
        (format!("[{}]", scattered(250_000)), format!("[{}{}]", scattered(30_000), r"\s".repeat(30_000)));
    assert_eq!(pattern(&format!("[{}]", scattered(20_000))).is_match("\u{100000}"), Ok(true));
    for text in [
        "(?:(?:(?:ab){1000}){1000}){1000}",
        r"(?:\b){4000000000}",
        &folded,
        &class,
        &operations,
        &descending,
        &unions,
    ] {
        assert_eq!(Spanner::new(text).unwrap_err().kind(), SizeLimit);
    }
    assert_eq!(Spanner::new(&["(?<x>a)"; 100_000].join("|")).unwrap_err().kind(), VariableLimit);
    // Repeats of one class, and of nothing, are not unrolled.
    assert_eq!(mappings(&pattern("(?:){4000000000}a"), "a"), "match=0-1");
    assert_eq!(pattern("b(?:(?:a{0,9999}){0,9999}){9999}").index("baa").unwrap().count(), Ok(3));
}

#[test]
fn hundreds_of_variables_are_set() {
    let spanner = pattern(&(0..300).map(|variable| format!("(?<v{variable}>[ab])")).collect::<String>());
    let expected = |start| {
        (0..300).map(|v| format!("v{v}={}-{}", start + v, start + v + 1)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(mappings(&spanner, "a".repeat(301)), [expected(0), expected(1)].join("; "));
}

#[test]
fn the_largest_patterns_fit_a_small_stack() {
    let nested = |open: &str, close: &str, depth: usize| open.repeat(depth) + "a" + &close.repeat(depth);
    let texts = [
        nested("(?:b|", ")?", 80),
        nested("[b", "]", 120),
        "[ab]".to_owned() + &"|b".repeat(200_000),
        "a?".to_owned() + &"b?c?".repeat(1000),
        "a|".to_owned() + &"bc".repeat(500_000),
        (0..1024)
            .map(|variable| format!("(?<v{variable}>{})", if variable == 0 { "a" } else { "b?" }))
            .collect(),
    ];
    let run = move || {
        for text in texts {
            assert!(pattern(&text).index("a").unwrap().cursor().next_mapping().is_some());
        }
        let options = CompileOptions::new().nesting_limit(usize::MAX);
        assert!(
            Spanner::with_options(&nested("(?:b|", ")", 50_000), &options).unwrap().is_match("a").unwrap()
        );
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}
