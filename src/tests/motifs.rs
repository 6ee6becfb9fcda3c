//! IUPAC and PROSITE motifs against the oracle on the same patterns spelt out.

use super::Random;
use crate::Spanner;
use crate::checks::{assert_mappings, oracle};

/// Each code with its bases, from the IUPAC's table.
const CODES: [(&str, &str); 16] = [
    ("A", "a"),
    ("C", "c"),
    ("G", "g"),
    ("T", "tu"),
    ("U", "tu"),
    ("R", "ag"),
    ("Y", "ctu"),
    ("S", "cg"),
    ("W", "atu"),
    ("K", "gtu"),
    ("M", "ac"),
    ("B", "cgtu"),
    ("D", "agtu"),
    ("H", "actu"),
    ("V", "acg"),
    ("N", "acgtu"),
];

/// One element of a motif: in PROSITE's syntax, in the usual one, and the latter with no code in it.
fn element(random: &mut Random, is_iupac: bool) -> [String; 3] {
    let mut code = || {
        let (code, bases) = random.pick(&CODES);
        let code = if random.below(4) == 0 { code.to_lowercase() } else { code.into() };
        (code.clone(), if is_iupac { bases.into() } else { code })
    };
    let ((first, first_bases), (second, second_bases)) = (code(), code());
    let (codes, bases) = (format!("{first}{second}"), format!("{first_bases}{second_bases}"));
    let letter = match random.below(5) {
        0 => ["x".into(), ".".into(), ".".into()],
        1 => [format!("[{codes}]"), format!("[{codes}]"), format!("[{bases}]")],
        2 => [format!("{{{codes}}}"), format!(r"[^{codes}\n]"), format!(r"[^{bases}\n]")],
        _ => [first.clone(), first, format!("[{first_bases}]")],
    };
    let (prosite, usual) =
        random.pick(&[("", ""), ("", ""), ("(2)", "{2}"), ("(0,3)", "{0,3}"), ("(1,20)", "{1,20}")]);
    [format!("{}{prosite}", letter[0]), format!("{}{usual}", letter[1]), format!("{}{usual}", letter[2])]
}

#[test]
fn motifs_mean_the_patterns_that_spell_them_out() {
    let (mut random, mut found) = (Random(3), 0);
    for _ in 0..400 {
        let (is_iupac, is_prosite) = random.pick(&[(true, false), (false, true), (true, true)]);
        let elements: Vec<_> = (0..1 + random.below(4)).map(|_| element(&mut random, is_iupac)).collect();
        let spelling = |number: usize, joint| {
            elements.iter().map(|element| element[number].as_str()).collect::<Vec<_>>().join(joint)
        };
        let (start, end) =
            (random.pick(&[("", ""), ("", ""), ("<", "^")]), random.pick(&[(".", ""), ("", ""), (">", "$")]));
        let options = random.pick(&["", "", "(*MISMATCHES=1)", "(*MAXIMAL)(*MISMATCHES=2)", "(*DISJOINT)"]);
        let motif = match is_prosite {
            true => format!("(*PROSITE){}{}{}", start.0, spelling(0, "-"), end.0),
            false => format!("{}{}{}", start.1, spelling(1, ""), end.1),
        };
        let motif = format!("{}{options}{motif}", if is_iupac { "(*IUPAC)" } else { "" });
        let spelt_out = format!("{options}(?i){}{}{}", start.1, spelling(2, ""), end.1);
        let document = random.text("ACGTACGTacgtUuNnRKs\n", 40);
        let expected = oracle::mappings(&spelt_out, false, &document).unwrap();
        assert_mappings(&Spanner::new(&motif).unwrap(), &document, &expected, &motif);
        found += usize::from(!expected.is_empty());
    }
    assert!(found > 200, "{found}");
}
