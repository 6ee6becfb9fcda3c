//! Runs the recipes of the manual as they are printed.

use super::pattern;

/// The code spans of a table's cell.
fn code(cell: &str) -> Vec<String> {
    cell.split('`').skip(1).step_by(2).map(|text| text.replace(r"\|", "|")).collect()
}

#[test]
fn each_recipe_gives_the_texts_beside_it() {
    let page = include_str!("../../docs/recipes.md");
    let rows = page.lines().filter(|line| line.starts_with("| ") && !line.ends_with("| gives |"));
    let mut checked = 0;
    for row in rows {
        let [.., text, document, results] = row.split(" | ").collect::<Vec<_>>()[..] else { panic!("{row}") };
        let (spanner, document) = (pattern(&code(text)[0]), &code(document)[0]);
        let found: Vec<Vec<String>> = (spanner.matches(document.as_bytes()).map(Result::unwrap))
            .map(|found| {
                let texts = (0..spanner.variable_count()).filter_map(|variable| found.text(variable));
                texts.map(|text| String::from_utf8(text.into()).unwrap()).collect()
            })
            .collect();
        assert_eq!(found, results.split("`; ").map(code).collect::<Vec<_>>(), "{row}");
        checked += 1;
    }
    assert!(checked >= 15, "{checked}");
}
