//! A circle gets the margins that its text needs, and not those that the worst text would.

use crate::harness::{run, text};

const BASES: [&str; 4] = ["A", "C", "G", "T"];

/// The count of `pattern` on the circles of `lines`, and the bytes that were searched for it.
fn count_and_work(flags: &[&str], pattern: &str, lines: &str) -> (usize, usize) {
    let outcome = run(&[&["--lines", "--circular", "--stats", "-c", pattern], flags].concat(), lines);
    assert!(outcome.status < 2, "{pattern}: {outcome:?}");
    let bytes = outcome.stderr.lines().find_map(|line| line.strip_prefix("document bytes: "));
    (outcome.stdout.trim().parse().unwrap(), bytes.unwrap().parse().unwrap())
}

fn occurrences(motif: &str, circle: &str) -> usize {
    let line = [circle, &circle[..motif.len() - 1]].concat();
    line.as_bytes().windows(motif.len()).filter(|&letters| letters == motif.as_bytes()).count()
}

#[test]
fn loops_in_context_cost_a_long_circle_about_one_turn() {
    // A thousand turns of it are more than a margin may have.
    let circle = text(&BASES, 1_200_001);
    let sites = occurrences("GAATTC", &circle);
    assert!(sites > 100);
    for (pattern, expected) in [
        ("(?<x>GAATTC)(?:.{0,1000}C)+", sites),
        ("(?<x>GAATTC)(?:.{0,1000}C)+T", sites),
        ("(?<x>GAATTC)(?:.{0,1000}C)+N", 0),
        ("(?:C.{0,1000})+(?<x>GAATTC)", sites),
        ("T(?:C.{0,1000})+(?<x>GAATTC)", sites),
        ("N(?:C.{0,1000})+(?<x>GAATTC)", 0),
        ("(?<x>GAATTC)(?:.{7})*CC", sites),
        ("CC(?:.{7})*(?<x>GAATTC)(?:.{300})*C", sites),
        ("(?<x>GAATTC)(?:[ACG]..|T[CT].|TA[CT]|TG[CGT])*(?:TAA|TAG|TGA)", sites),
    ] {
        let (count, work) = count_and_work(&[], pattern, &circle);
        assert_eq!(count, expected, "{pattern}");
        assert!(work < circle.len() * 11 / 10, "{pattern}: {work}");
    }
}

#[test]
fn short_circles_do_not_pay_for_each_others_margins() {
    let bases = text(&BASES, 2000 * 100);
    let mut reads: Vec<_> = (0..2000).map(|number| &bases[100 * number..][..100]).collect();
    // No C is followed by a T here, so its runs go round for ever.
    reads.push("GAATTCA");
    let sites = |read: &str| if occurrences("CT", read) > 0 { occurrences("GAATTC", read) } else { 0 };
    let (expected, lines) = (reads.iter().map(|read| sites(read)).sum::<usize>(), reads.join("\n") + "\n");
    assert!(expected > 20);
    for pattern in ["(?<x>GAATTC)(?:.{0,1000}C)+T", "C(?:T.{0,1000})+(?<x>GAATTC)"] {
        let (count, work) = count_and_work(&[], pattern, &lines);
        assert_eq!(count, expected, "{pattern}");
        assert!(work < lines.len() * 3 / 2, "{pattern}: {work}");
    }
}

#[test]
fn each_strand_gets_as_many_turns_as_it_needs() {
    // Steps of 101 come to the other letter after up to 100 turns.
    for len in [1000, 200_000] {
        let circle = format!("C{}G{}\n", "A".repeat(6), "A".repeat(len - 8));
        for pattern in ["(?<x>C)(?:.{101})*G", "G(?:.{101})*(?<x>C)"] {
            let (count, work) = count_and_work(&["--strand=both"], pattern, &circle);
            assert_eq!(count, 2, "{pattern}");
            assert!(work > 10 * len, "{pattern}: {work}");
        }
    }
}

#[test]
fn the_fence_for_longest_is_as_short_as_the_text_allows() {
    // The matrix form reads the margin at each end of an extent, so a margin of a turn would take quadratic time.
    let circle = text(&BASES, 50_000);
    for pattern in ["(*LONGEST)(?<x>GAATTC.*A).*C", "(*LONGEST)(?<x>GAATTC.*A)(?:...)*CC"] {
        let (count, work) = count_and_work(&["--algorithm=matrix"], pattern, &circle);
        assert_eq!(count, occurrences("GAATTC", &circle), "{pattern}");
        assert!(count > 0 && work < 2 * circle.len() + 1100, "{pattern}: {work}");
    }
}

#[test]
fn circles_keep_their_names_when_their_margins_fill_several_pieces() {
    // The gap is whole turns of each circle.
    let lines = ["ACG\n", "AGC\n", "\n"].repeat(30).concat();
    let found: String = (0..30).map(|number| format!("{}:+:x=0-1\tA\n", 3 * number + 1)).collect();
    for threads in ["-j1", "-j3"] {
        let args = [threads, "--lines", "--circular", "--strand=both", "(?<x>A).{300000}C"];
        run(&args, &lines).is(0, &found);
    }
}
