//! Criterion benches of each stage alone, on generated text: `cargo bench`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use spanex::{Algorithm, IndexOptions, Spanner};

const LENGTH: usize = 1 << 20;
const FORMS: [(&str, Algorithm); 2] = [("auto", Algorithm::Auto), ("matrix", Algorithm::Matrix)];

/// About `LENGTH` bytes of `pieces`, drawn evenly and the same in every run.
fn generate(pieces: &str) -> String {
    let pieces: Vec<&str> = pieces.split('|').collect();
    let mut text = String::new();
    let mut state = 1u64;
    while text.len() < LENGTH {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        text.push_str(pieces[(state >> 33) as usize % pieces.len()]);
    }
    text
}

fn dna() -> String {
    generate("A|C|G|T")
}

fn latin() -> String {
    generate("the |of |river |Stone |run|ing |sta|tion |qu|ick |bro|wn |key=|42 |and |a |, |.\n")
}

fn cyrillic() -> String {
    generate("и |на |река |Камень |бе|жать |стан|ция |бы|стро |, |.\n")
}

fn spanner(pattern: &str) -> Spanner {
    Spanner::new(pattern).expect("the pattern is valid")
}

fn compile(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    for (name, pattern) in [
        ("literal", "Shakespeare"),
        ("gap-10", "TTAC.{0,10}CACC"),
        ("gap-1000000", "TTAC.{0,1000000}CACC"),
        ("unicode", r"\b(?<key>\w+)=(?<value>\w+)\b"),
        ("unrolled", "(?:ab|c){0,1000}d"),
    ] {
        group.bench_function(name, |bencher| bencher.iter(|| spanner(black_box(pattern))));
    }
}

/// No pattern here matches, so the sweep reads the whole document.
fn scan(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scan");
    for (name, pattern, document) in [
        ("literal", "Shakespeare", latin()),
        ("words", "granite|marble|basalt|slate|quartz", latin()),
        ("inner-literal", r"\w+@\w+", latin()),
        ("classes", "[AC]{3}[GT]{3}GATTACAGATTACA", dna()),
        ("cyrillic", r"\b\w+ость\b", cyrillic()),
    ] {
        let spanner = spanner(pattern);
        assert!(!spanner.is_match(&document).unwrap(), "{pattern} would stop early");
        group.throughput(Throughput::Bytes(document.len() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| spanner.is_match(&document).unwrap()));
    }
}

fn cases() -> [(&'static str, Spanner, String); 4] {
    [
        ("gap", spanner("TTAC.{0,100}CACC"), dna()),
        ("k-mers", spanner("[ACGT]{12}"), dna()),
        ("fields", spanner(r"\b(?<key>\w+)=(?<value>\w+)\b"), latin()),
        ("cyrillic-words", spanner(r"\b\w+\b"), cyrillic()),
    ]
}

fn index(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("index");
    for (name, spanner, document) in cases() {
        group.throughput(Throughput::Bytes(document.len() as u64));
        for (form, algorithm) in FORMS {
            let options = IndexOptions::new().algorithm(algorithm);
            group.bench_function(format!("{name}/{form}"), |bencher| {
                bencher.iter(|| spanner.index_with(&document, &options).unwrap());
            });
        }
    }
}

fn enumerate(criterion: &mut Criterion) {
    const BATCH: usize = 1024;
    let mut group = criterion.benchmark_group("enumerate");
    for (name, spanner, document) in cases() {
        let mut rows = vec![0; BATCH * 2 * spanner.variable_count()];
        for (form, algorithm) in FORMS {
            let index = spanner.index_with(&document, &IndexOptions::new().algorithm(algorithm)).unwrap();
            group.throughput(Throughput::Elements(index.count().unwrap()));
            group.bench_function(format!("{name}/{form}/single"), |bencher| {
                bencher.iter(|| {
                    let mut cursor = index.cursor();
                    while black_box(cursor.next_mapping()).is_some() {}
                });
            });
            group.bench_function(format!("{name}/{form}/batch"), |bencher| {
                bencher.iter(|| {
                    let mut cursor = index.cursor();
                    while cursor.next_batch(black_box(&mut rows), BATCH) > 0 {}
                });
            });
        }
    }
}

criterion_group! {
    name = stages;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = compile, scan, index, enumerate
}
criterion_main!(stages);
