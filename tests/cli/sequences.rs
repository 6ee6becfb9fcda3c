//! `--strand`, `--circular`, and the hints for a search that finds nothing.

use std::fmt::Write;

use serde_json::json;
use spanex::Spanner;

use crate::harness::{feed, run, spanex, text};

#[test]
fn the_minus_strand_has_its_own_text_and_the_offsets_of_the_plus_strand() {
    let (plus, minus) = ("+:match=2-6\tGGTC\n", "-:match=9-13\tGGTC\n");
    for (strand, expected) in [("plus", plus), ("minus", minus), ("both", &[plus, minus].concat())] {
        run(&["--strand", strand, "GGTC"], "AAGGTCTTTGACCAA\n").is(0, expected);
    }
    run(&["--strand=both", "--lines", "GAATTC"], "\nGAATTC")
        .is(0, "2:+:match=0-6\tGAATTC\n2:-:match=0-6\tGAATTC\n");
    let spans = json!({"match": {"start": 1, "end": 2, "text": "T"}});
    assert_eq!(
        run(&["--strand=minus", "--fastq", "--json", "T"], "@x\nCA\n+\nII\n").json(),
        [json!({"file": "-", "record": "x", "strand": "-", "spans": spans})]
    );
}

#[test]
fn codes_case_and_rna_have_their_complements() {
    let whole = |input| run(&["--fasta", "--strand=minus", "^.*$"], input);
    whole(">x\nACGTRYSWKMBDHVN-acgtn\n").is(0, "x:-:match=0-21\tnacgt-NBDHVKMWSRYACGT\n");
    whole(">rna\nAACGU\n>dna\nAAC\n").is(0, "rna:-:match=0-5\tACGUU\ndna:-:match=0-3\tGTT\n");
    whole(">x\nA\n>protein\nMKVLE\n").says(2, "x:-:match=0-1\tT\n", "record protein: 'L' has no complement");
}

#[test]
fn selection_runs_along_each_strand() {
    // The second start codon would be the first one met on the plus strand.
    let frames = run(&["--fasta", "--strand=minus", "(*SHORTEST)ATG(?:...)*TAA"], ">x\nTTATTACATCAT\n");
    frames.is(0, "x:-:match=3-12\tATGATGTAA\nx:-:match=3-9\tATGTAA\n");
}

#[test]
fn a_forgotten_format_or_syntax_is_named() {
    run(&["-c", "--strand=both", "GGTC"], ">1\nAAGG\nTCGGTC\n").says(0, "1\n", "pass --fasta");
    run(&["-c", "--iupac", "--lines", "GS"], "@1\nGC\n+\nII\n").says(0, "1\n", "pass --fastq");
    run(&["-c", "GGTC"], ">1\nGGTC\n").is(0, "1\n");
    run(&["--fasta", "N{P}[ST]{P}"], "").says(2, "", "--prosite");
    run(&["-f", "-"], "tea\n").says(2, "", "both the patterns and the text");
}

#[test]
fn a_circle_has_no_ends() {
    let circle = |args: &[&str], sequence: &str| run(&[&["--lines", "--circular"], args].concat(), sequence);
    circle(&["GGTC"], "TCAAGG").is(0, "1:match=4-8\tGGTC\n");
    circle(&["--strand=minus", "(?<a>GA)(?<b>CC)"], "TCAAGG").is(0, "1:-:a=6-8\tGA\tb=4-6\tCC\n");
    circle(&["G(?<x>T)"], "TCAAGG").is(0, "1:x=0-1\tT\n");
    circle(&["(?<!N)N+(?!N)"], "NNACN").is(0, "1:match=4-7\tNNN\n");
    circle(&["(*LONGEST)A.*G"], "ACGTTT").is(0, "1:match=0-9\tACGTTTACG\n");
    circle(&["(*MAXIMAL)A.*G"], "ACGTTT").says(2, "", "a circle has no first");
    circle(&["--select=disjoint", "AAAA"], "AAAAAAA").says(2, "", "a circle has no first");
    circle(&["-c", "A.*C"], "CA").is(0, "1\n");
    circle(&["--count-each", "AA"], "A\n\nAAA\n").is(0, "1:1\n2:0\n3:3\n");
    circle(&["-q", "GT"], "TG").is(0, "");
    circle(&["-q", "CACA"], "AC").is(1, "");
    run(&["--circular", "A"], "").says(2, "", "--fasta");
}

/// The BED for one view of a sequence, from the index of its text or of two copies of that.
fn expected(pattern: &str, name: usize, sequence: &str, strand: char, is_circular: bool) -> String {
    let complement = |base| char::from(b"TGCA"["ACGT".find(base).unwrap()]);
    let text = if strand == '+' {
        sequence.into()
    } else {
        sequence.chars().rev().map(complement).collect::<String>()
    };
    let mut cursor =
        Spanner::new(pattern).unwrap().index(text.repeat(1 + usize::from(is_circular))).unwrap().cursor();
    let (len, mut rows) = (sequence.len(), String::new());
    while let Some(span) =
        cursor.next_mapping().and_then(|found| found.span(0)).filter(|span| span.start < len)
    {
        let start = if strand == '+' { span.start } else { (2 * len - span.end) % len };
        writeln!(rows, "{name}\t{start}\t{}\t{pattern}\t0\t{strand}", start + span.len()).unwrap();
    }
    rows
}

#[test]
fn views_of_records_of_every_length() {
    let lens = (0..300).map(|number| if number == 200 { 1_100_000 } else { number });
    let sequences: Vec<_> = lens.map(|len| format!("CA{}GAT", text(&["A", "C", "G", "T"], len))).collect();
    let input: String =
        sequences.iter().enumerate().map(|(name, bases)| format!(">{name}\n{bases}\n")).collect();
    let pattern = "GAT.{0,30}CA[AT]";
    for is_circular in [false, true] {
        let views = sequences.iter().enumerate().flat_map(|record| ['+', '-'].map(|strand| (record, strand)));
        let rows: String = views
            .map(|((name, bases), strand)| expected(pattern, name, bases, strand, is_circular))
            .collect();
        for threads in ["-j1", "-j3"] {
            let mut args = vec![threads, "--fasta", "--strand=both", pattern];
            args.extend(is_circular.then_some("--circular"));
            assert!(run(&[&args[..], &["--bed"]].concat(), &input).stdout == rows, "{args:?}");
            run(&[&args[..], &["-c"]].concat(), &input).is(0, &format!("{}\n", rows.lines().count()));
        }
    }
}

#[test]
fn a_very_long_sequence_waits_in_a_temporary_file() {
    let (args, input) = (["--strand=minus", "GGTC"], format!("GACC{}GACC", "A".repeat(17 << 20)));
    run(&args, &input).is(0, "-:match=17825796-17825800\tGGTC\n-:match=0-4\tGGTC\n");
    feed(spanex(&args).env("TMPDIR", "no-such-folder"), &input).says(2, "", "set TMPDIR");
}

#[test]
fn finding_nothing_names_the_option_that_was_left_out() {
    let (dna, protein) = (">x\nTTGACTCAA\n", ">x\nMCAACAAAHKE\n");
    for (pattern, input, words, flags) in [
        ("GASTC", dna, "(*IUPAC)", &["--iupac"][..]),
        ("(?<site>GAC)U", dna, "(*IUPAC)", &["--iupac"]),
        ("C-x(2,4)-C", protein, "(*PROSITE)", &["--prosite"]),
        ("G-N(1,2)-T", dna, "(*PROSITE)(*IUPAC)", &["--prosite", "--iupac"]),
        ("(*MISMATCHES=1)GACTC", ">x\ngactc\n", "pass -i", &["-i"]),
        ("gactc", dna, "pass -i", &["-i"]),
    ] {
        let outcome = run(&["--fasta", "-c", pattern], input);
        outcome.says(1, "0\n", words);
        assert_eq!(outcome.stderr.lines().count(), 1);
        run(&[flags, &["--fasta", "-c", pattern]].concat(), input).is(0, "1\n");
        run(&["--fasta", "-q", pattern], input).is(1, "");
        run(&["--lines", pattern], input).is(1, "");
    }
    run(&["--fastq", "GASTC"], "@x\nGACTC\n+\nIIIII\n").says(1, "", "--iupac");
    run(&["--fasta", "N-{P}-[ST]"], protein).says(2, "", "--prosite");
    for (pattern, input) in
        [("GGG", dna), ("N+", dna), (r"\b(?<word>GG[A-C])", dna), ("(*IUPAC)SSS", dna), ("HRD", protein)]
    {
        run(&["--fasta", pattern], input).is(1, "");
    }
}
