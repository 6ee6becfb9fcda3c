//! Compares the command with the naive circle, on generated patterns, flags and sequences.

use std::collections::BTreeMap;

use super::naive::{Circle, Mapping};
use super::pattern::{Dice, Pattern};
use crate::harness::run;

/// A line's number, a strand, and the span of each variable that is set.
type Row = (u64, String, BTreeMap<String, [u64; 2]>);

struct Case {
    patterns: Vec<Pattern>,
    mismatches: usize,
    selection: Option<&'static str>,
    is_bytes: bool,
    is_matrix: bool,
    strands: &'static [&'static str],
    sequences: Vec<String>,
}

impl Case {
    fn new(dice: &mut Dice) -> Self {
        let names: &[_] = if dice.one_in(5) { &[["x", "y"], ["v", "w"]] } else { &[["x", "y"]] };
        let (letters, strands): (&[_], &[_]) = match dice.below(3) {
            0 => (&['A', 'A', 'T', 'C', 'é', '€', '-', '\r'], &["+"]),
            1 => (&['A', 'A', 'T', 'C', '-'], &["+", "-"]),
            _ => (&['A', 'T'], &["+"]),
        };
        let sequences = (0..=dice.below(4)).map(|_| {
            let sequence: String = (0..dice.below(8)).map(|_| dice.pick(letters)).collect();
            // At the end, it would be part of the line's end.
            sequence.trim_end_matches('\r').into()
        });
        Self {
            sequences: sequences.collect(),
            patterns: names.iter().map(|&own| dice.pattern(own, names.len() == 1)).collect(),
            mismatches: dice.pick(&[0, 0, 0, 0, 1, 2]),
            selection: dice.pick(&[
                None,
                None,
                Some("longest"),
                Some("longest"),
                Some("shortest"),
                Some("minimal"),
            ]),
            is_bytes: dice.one_in(4),
            is_matrix: dice.one_in(3),
            strands,
        }
    }

    fn args(&self) -> Vec<String> {
        let mut args = Vec::from(["--lines", "--circular", "--json"].map(String::from));
        args.push(format!("--strand={}", if self.strands.len() == 2 { "both" } else { "plus" }));
        args.extend(self.patterns.iter().flat_map(|pattern| ["-e".into(), pattern.to_string()]));
        args.extend((self.mismatches > 0).then(|| format!("--mismatches={}", self.mismatches)));
        args.extend(self.selection.map(|selection| format!("--select={selection}")));
        args.extend(self.is_bytes.then(|| "--bytes".into()));
        args.extend(self.is_matrix.then(|| "--algorithm=matrix".into()));
        args
    }

    /// The sorted rows of each strand of each sequence.
    fn expected(&self) -> Vec<Vec<Row>> {
        let views = (1..)
            .zip(&self.sequences)
            .flat_map(|line| self.strands.iter().map(move |&strand| (line, strand)));
        views.map(|((line, sequence), strand)| self.rows(line, sequence, strand)).collect()
    }

    fn rows(&self, line: u64, sequence: &str, strand: &str) -> Vec<Row> {
        let complement = |letter| char::from(b"TAG-"["ATC-".find(letter).unwrap()]);
        let letters: Vec<_> = match strand {
            "-" => sequence.chars().rev().map(complement).collect(),
            // No pattern tells apart the bytes past ASCII, and none of them is part of a word.
            _ if self.is_bytes => {
                sequence.bytes().map(|byte| if byte.is_ascii() { byte.into() } else { '?' }).collect()
            }
            _ => sequence.chars().collect(),
        };
        let (circle, len) = (Circle { letters }, sequence.len() as u64);
        let offset =
            |at| circle.letters.iter().cycle().take(at).map(|letter| letter.len_utf8() as u64).sum::<u64>();
        let row = |mapping: Mapping| {
            let spans = mapping.chunks(2).map(|markers| {
                let [start, end, last] =
                    [markers[0], markers[1], mapping[mapping.len() - 1]].map(|(_, at)| offset(at));
                let mirror = if last > len { 2 * len } else { len };
                (
                    markers[0].0.into(),
                    if strand == "+" { [start, end] } else { [mirror - end, mirror - start] },
                )
            });
            (line, strand.into(), spans.collect())
        };
        circle.mappings(&self.patterns, self.mismatches, self.selection).into_iter().map(row).collect()
    }

    /// Checks the mappings, and what one more `flag` reports of them. Returns whether there are any.
    fn check(&self, flag: &str) -> bool {
        let (args, input) = (self.args(), self.sequences.join("\n") + "\n");
        let (args, by_view) = (Vec::from_iter(args.iter().map(String::as_str)), self.expected());
        let (mut expected, case) = (by_view.concat(), format!("{args:?} on {input:?}"));
        let results = |flags: &[&str]| {
            // `-q` has no format.
            let args = args.iter().chain(flags).filter(|&&arg| arg != "--json" || flags != ["-q"]);
            let outcome = run(&Vec::from_iter(args.copied()), &input);
            assert_eq!(
                outcome.status,
                i32::from(by_view.iter().all(Vec::is_empty)),
                "{flags:?} {case}: {outcome:?}"
            );
            outcome.json()
        };
        let row = |row: &serde_json::Value| {
            let set = row["spans"].as_object().unwrap().iter().filter(|(_, span)| !span.is_null());
            let spans = set
                .map(|(name, span)| (name.clone(), ["start", "end"].map(|end| span[end].as_u64().unwrap())));
            (row["line"].as_u64().unwrap(), row["strand"].as_str().unwrap().into(), spans.collect())
        };
        let mut found: Vec<Row> = results(&[]).iter().map(row).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{case}");
        let counts = match flag {
            "-c" => vec![expected.len()],
            "--count-each" => by_view.iter().map(Vec::len).collect(),
            _ => Vec::new(),
        };
        let counted: Vec<_> =
            results(&[flag]).iter().map(|row| row["count"].as_u64().unwrap() as usize).collect();
        assert_eq!(counted, counts, "{flag} {case}");
        !expected.is_empty()
    }

    fn features(&self) -> impl Iterator<Item = &'static str> {
        let text: String = self.patterns.iter().map(Pattern::to_string).collect();
        let has = |spellings: &[&str]| spellings.iter().any(|spelling| text.contains(spelling));
        let any_sequence = |test: fn(&String) -> bool| self.sequences.iter().any(test);
        let features = [
            (self.selection.unwrap_or("no selection"), true),
            ("anchor", has(&["$", ":^", r"\A", r"\z"])),
            ("boundary", has(&[r"\b", r"\B"])),
            ("look-around", has(&["(?=", "(?!", "(?<=", "(?<!"])),
            ("unbounded", has(&[",}"])),
            ("several patterns", self.patterns.len() > 1),
            ("mismatches", self.mismatches > 0),
            ("bytes", self.is_bytes),
            ("matrix", self.is_matrix),
            ("both strands", self.strands.len() > 1),
            ("empty", any_sequence(String::is_empty)),
            ("one letter", any_sequence(|sequence| sequence.len() == 1)),
            ("not ASCII", any_sequence(|sequence| !sequence.is_ascii())),
        ];
        features.into_iter().filter_map(|(name, is_present)| is_present.then_some(name))
    }
}

#[test]
fn the_command_agrees_with_a_naive_circle() {
    let (mut dice, mut with_mappings, mut without) = (Dice(1), BTreeMap::new(), 0);
    for _ in 0..2500 {
        let case = Case::new(&mut dice);
        if case.check(dice.pick(&["-c", "--count-each", "-q"])) {
            case.features().for_each(|feature| *with_mappings.entry(feature).or_insert(0) += 1);
        } else {
            without += 1;
        }
    }
    assert_eq!(with_mappings.len(), 16, "{with_mappings:?}");
    assert!(
        with_mappings.values().all(|&cases| cases >= 100) && without >= 300,
        "{with_mappings:?} {without}"
    );
}

#[test]
fn loops_that_need_many_turns_agree_with_a_naive_circle() {
    let (mut dice, mut with_mappings) = (Dice(2), 0);
    for _ in 0..300 {
        let case = Case::new(&mut dice);
        let letters = if case.strands.len() == 2 { ['A', 'A', 'T', '-'] } else { ['A', 'A', 'T', 'é'] };
        let mut sequences = Vec::new();
        for _ in 0..3 {
            let mut sequence: Vec<_> = (0..16 + dice.below(24)).map(|_| dice.pick(&letters)).collect();
            sequence.insert(dice.below(sequence.len() + 1), 'C');
            sequences.push(String::from_iter(sequence));
        }
        let case = Case { patterns: vec![dice.pattern_with_loops()], mismatches: 0, sequences, ..case };
        with_mappings += usize::from(case.check("--count-each"));
    }
    assert!((100..290).contains(&with_mappings), "{with_mappings}");
}
