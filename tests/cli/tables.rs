//! `--tsv` and `--bed`.

use crate::harness::{among, run};

#[test]
fn a_table_has_a_header_and_the_same_columns_in_each_row() {
    let run = among("table", &[("in", b">x\nACG\n")]);
    run(&["--tsv", "--fasta", "--strand=both", "-e(?<a>A)(?<b>T)?", "-e(?<b>GT)", "in"], "").is(
        0,
        "file\trecord\tstrand\tpattern\ta_start\ta_end\ta_text\tb_start\tb_end\tb_text\n\
         in\tx\t+\t(?<a>A)(?<b>T)?\t0\t1\tA\t\t\t\n\
         in\tx\t-\t(?<b>GT)\t\t\t\t0\t2\tGT\n",
    );
    run(&["--tsv", "--lines", "z", "in"], "").is(1, "file\tline\tmatch_start\tmatch_end\tmatch_text\n");
    run(&["--tsv", "--fasta", "-c", "A", "in"], "").is(0, "file\tcount\nin\t1\n");
    run(&["--tsv", "--fasta", "--count-each", "--no-filename", "A", "in"], "").is(0, "record\tcount\nx\t1\n");
    run(&["--tsv", "-q", "A", "in"], "").is(0, "");
}

#[test]
fn text_in_a_table_stays_text() {
    for (text, cell) in [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        (" @x", "' @x"),
        ("'a", "''a"),
        ("\t=1\n", r"'\t=1\n"),
        (r#""=1""#, r#""""=1""""#),
        (r#"=a"\"#, r#""'=a""\\""#),
        ("a=b", "a=b"),
    ] {
        run(&["--tsv", "--no-filename", "(?s)^(?<t>.*)$"], text)
            .is(0, &format!("t_start\tt_end\tt_text\n0\t{}\t{cell}\n", text.len()));
    }
    let table = among("names", &[("=in", b">=x\n=\n")])(&["--tsv", "--fasta", "-e", "=", "-ez", "=in"], "");
    assert_eq!(table.stdout.lines().nth(1), Some("'=in\t'=x\t'=\t0\t1\t'="));
}

#[test]
fn a_row_of_bed_is_an_extent() {
    let input = ">x\nAAGGTCTTTGACCAA\n";
    let among = among("bed", &[("motifs", b">site\n(?<a>G)T(?<b>C)\n"), ("words", b"TTT\nCCA\n")]);
    among(&["--bed", "--fasta", "--strand=both", "-fmotifs"], input)
        .is(0, "x\t3\t6\tsite\t0\t+\nx\t9\t12\tsite\t0\t-\n");
    among(&["--bed", "--fasta", "--words=words"], input).is(0, "x\t6\t9\tTTT\t0\t+\nx\t11\t14\tCCA\t0\t+\n");
    among(&["--bed", "CA", "words"], "").is(0, "words\t5\t7\tCA\t0\t+\n");
    run(&["--bed", "--fasta", "A|\t"], ">\nA\n>\x1b\nA")
        .is(0, ".\t0\t1\tA|\\t\t0\t+\n\\x1b\t0\t1\tA|\\t\t0\t+\n");
    run(&["--bed", "(?<x>a)?"], "").says(2, "", "no variable set");
    run(&["--bed", "--json", "a"], "").says(2, "", "cannot be used with");
}
