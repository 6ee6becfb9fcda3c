//! Real genomes and reads, against `seqkit locate` and EMBOSS's `fuzznuc`. All come from Debian's packages.

use std::collections::BTreeSet;
use std::path::Path;

use crate::harness::{folder, output_of, run, text};

const E_COLI: &str = "/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz";
const LAMBDA: &str = "/usr/share/doc/bowtie2/examples/reference/lambda_virus.fa.gz";
const READS: &str = "/usr/share/doc/bowtie2/examples/reads/reads_1.fq.gz";

fn sorted(bed: &str) -> Vec<&str> {
    let mut rows: Vec<_> = bed.lines().collect();
    rows.sort_unstable();
    rows
}

fn located(flags: &[&str], file: &str) -> String {
    assert!(Path::new(file).exists(), "{file} is missing; `make test` installs it");
    let outcome = run(&[flags, &["--bed", file]].concat(), "");
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""), "{flags:?}");
    outcome.stdout
}

#[test]
fn seqkit_finds_the_same() {
    let motifs =
        (0..100).map(|number| format!(">m{number}\n{}\n", &text(&["A", "C", "G", "T"], 99 + number)[..7]));
    let motifs = folder("seqkit", &[("motifs.fa", motifs.collect::<String>().as_bytes())]).join("motifs.fa");
    let motifs = motifs.to_str().unwrap();
    for (ours, theirs, file) in [
        ("--fasta --strand=both GAATTC", "-p GAATTC", E_COLI),
        ("--fasta --strand=both --iupac GASTCNNR", "-d -p GASTCNNR", E_COLI),
        ("--fasta -i gctggtgg", "-P -i -p gctggtgg", E_COLI),
        ("--fasta --strand=both --mismatches=2 GATTACAGG", "-m 2 -p GATTACAGG", LAMBDA),
        // The first motif lies across the origin, and the second does on the minus strand.
        ("--fasta --strand=both --circular -e TACGGGGC -e CCCCGT", "-c -p TACGGGGC -p CCCCGT", LAMBDA),
        ("--fastq --strand=both GGATCC", "-p GGATCC", READS),
        ("--fasta --strand=both -f MOTIFS", "-f MOTIFS", LAMBDA),
    ] {
        let with_motifs = |flag| if flag == "MOTIFS" { motifs } else { flag };
        let theirs: Vec<_> =
            ["locate", "--bed", file].into_iter().chain(theirs.split(' ').map(with_motifs)).collect();
        let found = located(&ours.split(' ').map(with_motifs).collect::<Vec<_>>(), file);
        assert_eq!(sorted(&found), sorted(&output_of("seqkit", &theirs)), "{ours}");
    }
}

#[test]
#[ignore = "`make test-fuzznuc` installs EMBOSS and runs it"]
fn fuzznuc_finds_the_same_across_gaps_with_mismatches() {
    let genome =
        folder("fuzznuc", &[("lambda.fa", output_of("gzip", &["-dc", LAMBDA]).as_bytes())]).join("lambda.fa");
    let genome = genome.to_str().unwrap();
    for (pattern, mismatches) in
        [("TTGACA-N(15,19)-TATAAT", "2"), ("GAATTC-N(0,40)-GGWCC", "1"), ("[AG]CC{T}GGA-N(3)-TTYAC", "2")]
    {
        let flags = ["--fasta", "--strand=both", "--prosite", "--iupac", "--mismatches", mismatches, pattern];
        let found = located(&flags, genome);
        let rows = found.lines().map(|row| row.split('\t').collect::<Vec<_>>());
        let ours: BTreeSet<_> =
            rows.map(|row| (row[1].parse::<u64>().unwrap() + 1, row[2], row[5])).collect();
        let flags = ["-auto", "-stdout", "-complement", "-rformat2", "gff", "-pmismatch", mismatches];
        let report =
            output_of("fuzznuc", &[&flags[..], &["-sequence", genome, "-pattern", pattern]].concat());
        let rows =
            report.lines().filter(|row| !row.starts_with('#')).map(|row| row.split('\t').collect::<Vec<_>>());
        assert_eq!(ours, rows.map(|row| (row[3].parse().unwrap(), row[4], row[6])).collect(), "{pattern}");
    }
}
