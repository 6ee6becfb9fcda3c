//! What the normal form and the planner make of a pattern.

use super::Random;
use crate::{CompileOptions, Spanner};

fn normal_form(pattern: &str) -> String {
    let spanner = Spanner::new(pattern).unwrap();
    let (expression, automaton) = (&spanner.engine().normal_form.expression, spanner.automaton());
    expression.describe(expression.root, &automaton.variables, automaton.mode)
}

#[test]
fn equal_spellings_have_one_normal_form() {
    for spellings in [
        ["(?<m>abc)", ".*(?<m>abc).*", "x{0,9}(?<m>(?:a)(?:bc))(?:yz)*"],
        ["(?<m>a).{100}", "(?<m>a).{100,}", "(?<m>a).{50}.{50,70}"],
        ["[a-c]+", "(?:a|b|c)+", "[a-c](?:[ab]|c)*"],
        ["(?:ab)+c", "ab(?:ab)*c", "(?:(?:ab)+)+c"],
        ["(?:ab)?c", "(?:ab|)c", "(?:(?:ab)?){0,1}c"],
        ["a(?:...){2,5}b", "a(?:.{3}){2,5}b", "a(?:(?:.)..){2,5}b"],
        ["a(?:...){0,8}b", "a(?:(?:...){0,2}){4}b", "a(?:(?:...){1,4}){0,2}b"],
        [r"<\w+>", r"<(?:\w|with)+>", r"<(?:a\B\d*|\w+)+>"],
        [r"\b(?<x>ab|cd)", r"\b(?<x>ab)|\b(?<x>cd)", r"\b(?:(?<x>ab)|(?<x>cd)|(?<x>ab))"],
    ] {
        let forms = spellings.map(normal_form);
        assert!(forms.iter().all(|form| *form == forms[0]), "{spellings:?} give {forms:?}");
    }
    assert_eq!(normal_form(r".*\.(?<x>\((?:\d|\d)+\))?a{2,}"), r"\.(?:(?<x>\(\d+\)))?a{2}");
}

#[test]
fn the_search_is_for_what_the_text_has_least_of() {
    let spanner = Spanner::new(r"abab\w*cdcd").unwrap();
    for (letters, clue, other) in [("aabb c", "cdcd", "abab"), ("ccdd a", "abab", "cdcd")] {
        let plan = spanner.explain(Random(1).text(letters, 100_000)).unwrap();
        let search = &plan[plan.find("The search").unwrap()..];
        assert!(
            search.contains("this document") && search.contains(clue) && !search.contains(other),
            "{plan}"
        );
    }
}

#[test]
fn each_rule_of_a_union_is_found_by_its_own_literal() {
    let mut random = Random(2);
    let mut rule =
        |number| format!(r"\b(?<v{number}>\w+)\.{}", String::from_utf8(random.text("qxzjkvw", 8)).unwrap());
    let rules: Vec<_> = (0..100).map(&mut rule).collect();
    let plan = Spanner::new(&rules.join("|")).unwrap().explain("").unwrap();
    assert!(
        plan.contains("hash") && plan.contains("and 88 more") && !plan.contains("every position"),
        "{plan}"
    );
}

#[test]
fn a_union_is_planned_however_many_rules_it_has() {
    let mut random = Random(3);
    let mut rule = || format!("{}[0-9]+-[a-f]*;", String::from_utf8(random.text("qxzjkvw", 12)).unwrap());
    let rules: Vec<_> = (0..11_000).map(|_| rule()).collect();
    let spanner =
        Spanner::with_options(&rules.join("|"), &CompileOptions::new().size_limit(1 << 26)).unwrap();
    assert!(spanner.engine().scanner.net.moves.len() > 50_000);
    let plan = spanner.explain("").unwrap();
    assert!(plan.contains("hash") && !plan.contains("every position"), "{plan}");
}

#[test]
fn slow_parts_get_a_warning() {
    let warnings = |pattern: &str| {
        let plan = Spanner::new(pattern).unwrap().explain("").unwrap();
        plan.lines().filter_map(|line| line.strip_prefix("warning: ")).collect::<Vec<_>>().join("\n")
    };
    for fast in
        ["a.{0,100000}b", "a(?:.{4,5}){0,200}b", r"a(?:\W+\w+){0,5000}b", "ATG(?:[ACG]..|T[CT].){100,}TAA"]
    {
        assert_eq!(warnings(fast), "", "{fast}");
    }
    assert!(warnings("x(?:ab|a.*c){0,50}y").starts_with(r"the group (?:ab|a[^\n]*c) is unrolled 50 times"));
    assert!(warnings("x(?:ab|a.*c)*y").contains("turn by turn"));
}
