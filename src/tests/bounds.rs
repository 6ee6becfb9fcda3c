//! Holds both algorithms to the paper's bounds, by counted work and not by time.

use super::Random;
use crate::checks::oracle::SELECTIONS;
use crate::checks::tuned;
use crate::cursor::{GraphWalk, MatrixWalk};
use crate::index::Form;
use crate::index::graph::Counts;
use crate::util::{MatrixTuning, Meter, Tuning};
use crate::{Algorithm, CompileOptions, ErrorKind, IndexForm, IndexOptions, Spanner};

const BOTH: [Algorithm; 2] = [Algorithm::Auto, Algorithm::Matrix];
/// The mappings over which the delay is taken.
const WALKED: usize = 3000;

#[derive(Debug)]
struct Cost {
    work: u64,
    bytes: usize,
    /// The most work between two mappings.
    delay: usize,
    /// The most frames on the cursor's stack.
    height: usize,
    is_graph: bool,
}

fn cost(pattern: &str, document: &[u8], algorithm: Algorithm) -> Cost {
    // A small cache puts short documents in the regime that long ones are in.
    let matrix = MatrixTuning { cache: 32 << 10, cache_per_state: 0, ..MatrixTuning::default() };
    let tuning = Tuning { matrix, graph_credit: 1 << 10, ..Tuning::default() };
    let spanner = tuned(pattern, &CompileOptions::new(), tuning);
    let mut meter = Meter::new(&IndexOptions::new(), 2 * document.len() as u64);
    let form = spanner.engine().index(document, algorithm, &mut meter).unwrap().expect("a match");
    let markers = 2 * spanner.variable_count();
    let steps: Vec<(usize, usize)> = match &form {
        Form::Graph(graph) => {
            let mut walk = GraphWalk::new(graph, markers);
            std::iter::from_fn(|| {
                walk.advance(graph).then(|| (std::mem::take(&mut walk.visits), walk.height()))
            })
            .take(WALKED)
            .collect()
        }
        Form::Matrix(matrix) => {
            let mut walk = MatrixWalk::new(matrix.root(), markers);
            std::iter::from_fn(|| walk.advance(matrix).then(|| (walk.take_work(), walk.height())))
                .take(WALKED)
                .collect()
        }
    };
    let cost = Cost {
        work: meter.work(),
        bytes: form.allocated_bytes(),
        delay: steps.iter().map(|step| step.0).max().unwrap(),
        height: steps.iter().map(|step| step.1).max().unwrap(),
        is_graph: matches!(form, Form::Graph(_)),
    };
    assert!(cost.height <= markers, "{pattern}: {cost:?}");
    cost
}

/// At ten times the length, work and memory grow about tenfold at most, and the delay hardly.
fn assert_linear(pattern: &str, len: usize, document: impl Fn(usize) -> Vec<u8>) {
    assert_work_grows(14, pattern, len, document);
}

fn assert_work_grows(times: u64, pattern: &str, len: usize, document: impl Fn(usize) -> Vec<u8>) {
    for algorithm in BOTH {
        let [short, long] = [len, 10 * len].map(|len| cost(pattern, &document(len), algorithm));
        let report = format!("{pattern} {algorithm:?}: {short:?} then {long:?}");
        assert!(long.work <= times * short.work, "{report}");
        // A vector's capacity may be up to twice its length.
        assert!(long.bytes <= 22 * short.bytes, "{report}");
        assert!(long.delay <= 2 * short.delay, "{report}");
    }
}

/// At twice the size of the pattern, work and delay grow no faster than its fourth power.
fn assert_polynomial(pattern: impl Fn(usize) -> String, size: usize, document: &[u8]) {
    for algorithm in BOTH {
        let [small, large] = [size, 2 * size].map(|size| cost(&pattern(size), document, algorithm));
        let report = format!("{} {algorithm:?}: {small:?} then {large:?}", pattern(size));
        assert!(large.work <= 16 * small.work, "{report}");
        assert!(large.delay <= 16 * small.delay, "{report}");
    }
}

fn coin_flips(len: usize) -> Vec<u8> {
    Random(1).text("ab", len)
}

fn dna(len: usize) -> Vec<u8> {
    Random(2).text("ACGT", len)
}

/// `len` letters that no counter can stand for.
fn any(len: usize) -> String {
    "[ab][abc]".repeat(len / 2)
}

fn variables(count: usize, each: impl Fn(String) -> String) -> String {
    (0..count).map(|variable| each(format!("v{variable}"))).collect()
}

#[test]
fn determinisation_that_explodes_forward() {
    let pattern = |size| format!("(?<x>a)[ab]*a{}(?<y>b)", any(size));
    assert_linear(&pattern(20), 2000, coin_flips);
    assert_polynomial(pattern, 16, &coin_flips(3000));
}

#[test]
fn determinisation_that_explodes_backward() {
    let pattern = |size| format!("(?<x>a){}a[ab]*(?<y>b)", any(size));
    assert_linear(&pattern(20), 2000, coin_flips);
    assert_polynomial(pattern, 16, &coin_flips(3000));
}

/// After `x`, a run is in one of exponentially many sets of cycles, and no two sets ever merge.
fn cycles(size: usize) -> String {
    let primes = [2, 3, 5, 7, 11, 13, 17, 19];
    let branches: Vec<_> = primes[..size].iter().map(|prime| format!("(?:[ab]{{{prime}}})+")).collect();
    format!("(?<x>a)(?:{})(?<y>b)", branches.join("|"))
}

#[test]
fn level_sets_that_never_merge_take_the_matrix_form() {
    assert!(!cost(&cycles(7), &coin_flips(2000), Algorithm::Auto).is_graph);
    assert_linear(&cycles(7), 1500, coin_flips);
}

#[test]
fn exponentially_many_marker_sets_at_one_position() {
    let optional = |size| variables(size, |name| format!("(?<{name}>)?"));
    let pattern = |size| optional(size) + "a";
    assert!(cost(&pattern(40), b"a", Algorithm::Auto).is_graph);
    // The first branch numbers the variables, and the second has them in reverse order.
    let reversed: String = (0..40).rev().map(|variable| format!("(?<v{variable}>)?")).collect();
    assert!(!cost(&format!("{}b|{reversed}a", optional(40)), b"a", Algorithm::Auto).is_graph);
    assert_linear(&pattern(20), 200, coin_flips);
    assert_polynomial(pattern, 20, b"bab");
    assert_eq!(Spanner::new(&pattern(14)).unwrap().index("bab").unwrap().count(), Ok(1 << 14));
}

#[test]
fn exponentially_many_runs_for_one_mapping() {
    let pattern = "^(?<x>(?:a|aa|a+|(?:a*)*)*)(?<y>b)$";
    let document = |len| [vec![b'a'; len], vec![b'b']].concat();
    // Both documents are longer than a segment.
    assert_linear(pattern, 70_000, document);
    assert_polynomial(|size| format!("^(?<x>{})b", "(?:a|aa)*".repeat(size)), 10, &document(500));
    assert_eq!(Spanner::new(pattern).unwrap().index(document(5000)).unwrap().count(), Ok(1));
}

#[test]
fn markers_a_million_bytes_apart() {
    let pattern = "(?<x>x)(?:a|b|ab)*(?<y>y)|(?<z>a)";
    let document = |len| [b"x".to_vec(), coin_flips(len), b"y".to_vec()].concat();
    for algorithm in BOTH {
        // Between the markers of `x` and `y` lie the levels of every `z`.
        let [near, far] = [1000, 1_000_000].map(|len| cost(pattern, &document(len), algorithm));
        assert_eq!(far.delay, near.delay, "{algorithm:?}");
        let alone = cost("(?<x>x)(?:a|b|ab)*(?<y>y)", &document(1_000_000), algorithm);
        assert!(alone.bytes < 2000, "{algorithm:?}: {alone:?}");
    }
}

#[test]
fn a_group_that_few_runs_repeat_costs_only_the_turns_that_they_take() {
    let comments =
        [b"/* ".to_vec(), Random(6).text("abc \n", 3000), b" * x */ ".to_vec()].concat().repeat(100);
    let (genome, words) = (dna(300_000), Random(7).text("aaaaaaabbbbbb ,\n", 300_000));
    for (pattern, once, document, times) in [
        (r"(?s)/\*(?:[^*]|\*+[^*/])*\*/", r"(?s)/\*[^*]*\*[^*/][^*]*\*/", &comments, 2),
        ("(?:A{3,}T{3,}|T{3,}A{3,})+GC", "(?:A{3,}T{3,}|T{3,}A{3,})GC", &genome, 2),
        ("GG(?:A|CT|T){5,200}CC", "GG(?:A|CT|T){5}CC", &genome, 2),
        (r"(?m)^(?:(?<w>\w+)[ ,]+){1,100}$", r"(?m)^(?<w>\w+)[ ,]+$", &words, 20),
    ] {
        let [repeated, single] = [pattern, once].map(|pattern| cost(pattern, document, Algorithm::Auto).work);
        assert!(repeated <= times * single, "{pattern}: {repeated} and {single}");
    }
}

#[test]
fn dense_sparse_and_interleaved_matches() {
    for pattern in [
        "[ACG]+",
        "TTAC.{0,50}CACC",
        "ATG(?:...)*TAA",
        "A.?(?:...)*TAA",
        "(?<a>A).*(?<b>C).*(?<c>G)",
        "A.*(?<x>C)",
    ] {
        // Only the longer text gets a plan, with which the backtracker tries this one's segments in vain.
        assert_work_grows(if pattern == "ATG(?:...)*TAA" { 15 } else { 14 }, pattern, 8000, dna);
        let [long, longer] = [80_000, 800_000].map(|len| cost(pattern, &dna(len), Algorithm::Auto));
        assert!(long.is_graph && longer.work <= 14 * long.work, "{pattern}: {long:?} then {longer:?}");
    }
}

#[test]
fn the_width_of_a_gap_costs_nothing() {
    let patterns = [
        "TTAC.{0,N}CACC",
        "TTAC.{N}C",
        "TTAC[ACGTЖ]{100,N}CACC",
        "(?<a>TTAC)(?<gap>.{0,N})(?<b>CACC)",
        "(?<a>TTAC).{0,N}(?<b>CACC).{50,N}(?<c>GGA)",
        "TTAC.{0,N}CACC.{0,N}GGA",
        "TTAC.{0,N}CACC|GGAT.{10,N}AAGT",
        "(?<a>TTAC).{0,N}(?:(?<b>CACC)|(?<c>GGAT))",
        "(?:TA|TATA).{0,N}(?:GC|GCGC)",
        "ATG(?:.{3}){10,N}TAA",
        "TTAC.{N,}CACC",
        "TTAC.{0,N}GGAT|TTAC.{0,N}CACC",
        "TTAC(?:.{0,N}GGAT|.{500,2000}CACC|.{90,N}AAGT|.{0,N}TCTC)",
        "(?<a>TTAC)(?:.{0,N}(?<b>GGAT)|.{0,N}(?<c>CACC))",
        "ATG(?:...){10,N}(?<x>TAA)",
        "(?<a>TTAC).*ATG(?:...){0,N}(?<x>TAA)",
        "(?<a>TTAC).*(?<b>GG)?.{0,N}(?<c>CACC)",
        "(?<a>TTAC).{0,N}(?<b>GG)?.{0,N}(?<c>CACC)",
        "TTAC.{0,N}(?:GGAT|CA.{0,50}CC)",
    ];
    for (letters, pattern) in
        ["ACGT", "ACGTЖ"].into_iter().flat_map(|letters| patterns.map(|pattern| (letters, pattern)))
    {
        let document = Random(3).text(letters, 200_000);
        let with = |bound: usize| cost(&pattern.replace('N', &bound.to_string()), &document, Algorithm::Auto);
        let narrow = with(3000);
        let widest = if pattern.contains("{N") { 100_000 } else { 1_000_000_000 };
        for wide in [with(30_000), with(widest)] {
            let report = format!("{pattern} on {letters}: {narrow:?} then {wide:?}");
            // A wider gap makes more hits live, and more of their lists need a copy.
            assert!(
                wide.is_graph && wide.work <= 2 * narrow.work && wide.bytes <= 4 * narrow.bytes,
                "{report}"
            );
        }
    }
}

#[test]
fn the_bounds_of_a_group_cost_nothing() {
    let prose = Random(4).text("aabbcc  ", 200_000);
    for (pattern, document) in [
        ("ATG(?:...){10,N}GT.{20,500}AG(?:...){10,N}(?:TAA|TAG|TGA)", &dna(100_000)),
        ("ATG(?:.{21}){1,N}TAA", &dna(100_000)),
        ("ATG(?:[ACG]..|T[CT].){3,N}TAA", &dna(100_000)),
        (r"\b(?<a>abc)(?:\W+\w+){0,N}\W+(?<b>cba)\b", &prose),
    ] {
        let with = |bound: usize| cost(&pattern.replace('N', &bound.to_string()), document, Algorithm::Auto);
        let [narrow, wide] = [1000, 20_000].map(with);
        let report = format!("{pattern}: {narrow:?} then {wide:?}");
        assert!(wide.is_graph && wide.work <= 2 * narrow.work && wide.bytes <= 3 * narrow.bytes, "{report}");
    }
}

/// The work of indexing `document` with `spanner`, whichever form that ends in.
fn work(spanner: &Spanner, document: &[u8]) -> u64 {
    let mut meter = Meter::new(&IndexOptions::new(), 2 * document.len() as u64);
    spanner.engine().index(document, Algorithm::Auto, &mut meter).unwrap();
    meter.work()
}

#[test]
fn the_graph_form_is_given_up_after_work_in_proportion_to_the_text() {
    for len in [2000, 20_000] {
        let (pattern, document) = (cycles(7), coin_flips(len));
        let [auto, matrix] = BOTH.map(|algorithm| cost(&pattern, &document, algorithm));
        assert!(!auto.is_graph);
        assert!(auto.work - matrix.work <= 2000 * len as u64, "{len}: {auto:?} against {matrix:?}");
    }
}

#[test]
fn backtracking_that_explodes_is_given_up() {
    let pattern = "(?<x>x)(?:a|aa|[ab]a)+(?<y>y)";
    for len in [100, 1000, 100_000] {
        let document = [b"xay x".to_vec(), vec![b'a'; len]].concat();
        let spanner = Spanner::new(pattern).unwrap();
        let by_sets =
            tuned(pattern, &CompileOptions::new(), Tuning { backtrack_credit: 0, ..Tuning::default() });
        assert!(work(&spanner, &document) <= 2000 + 2 * work(&by_sets, &document), "{len}");
    }
}

#[test]
fn the_work_on_a_document_does_not_depend_on_earlier_ones() {
    let documents = [dna(90_000), Random(6).text("abc  ,é\n", 12_000), coin_flips(70_000), b"ab ba".to_vec()];
    for pattern in [r"(?<w>\w+) .*(?<x>,a)", "TTAC.{0,500}CACC|ab*a{9}", r"\b(?:ab|ba)(?:\W+\w+){0,9}\b"] {
        let used = Spanner::new(pattern).unwrap();
        for document in documents.iter().chain(documents.iter().rev()) {
            assert_eq!(work(&used, document), work(&Spanner::new(pattern).unwrap(), document), "{pattern}");
        }
    }
}

#[test]
fn the_algebra_keeps_word_lists_and_gaps_cheap() {
    let mut random = Random(7);
    let words: Vec<_> =
        (0..3000).map(|_| String::from_utf8(random.text("天地玄黄宇宙洪荒abcdefgh", 4)).unwrap()).collect();
    let document = random.text("天地玄黄宇宙洪荒abcdefgh  ", 100_000);
    let list = Spanner::dictionary("a", &words, false, &CompileOptions::new()).unwrap();
    let alone = work(&list, &document);
    assert!(
        work(&list.union(&Spanner::new("(?<b>ab+c)").unwrap(), &CompileOptions::new()).unwrap(), &document)
            <= 2 * alone
    );

    let (left, right) = (Spanner::new(r"(?<a>abc)\w+ ").unwrap(), Spanner::new(r" \w+(?<b>fgh)").unwrap());
    for left in [&list, &left] {
        let [near, far] = [50, 5000].map(|distance| {
            work(
                &left.followed_by("a", &right, "b", 0..=distance, &CompileOptions::new()).unwrap(),
                &document,
            )
        });
        assert!(near <= 2 * alone && far <= 2 * alone, "{near} then {far}, and {alone} for the list alone");
    }
}

#[test]
fn seeking_takes_logarithmic_work() {
    for pattern in ["TTAC.*CACC", "ATG(?:...)*TAA"] {
        let index = Spanner::new(pattern).unwrap().index(dna(300_000)).unwrap();
        let built = index.built().unwrap();
        let Form::Graph(graph) = &built.form else { panic!("{pattern} took the matrix form") };
        let mut meter = Meter::new(&IndexOptions::new(), 0);
        let counts = built.counts(graph, &mut meter).unwrap();
        for n in (0..index.count().unwrap()).step_by(997) {
            let before = meter.work();
            assert!(GraphWalk::new(graph, 2).skip_to(graph, counts, n, &mut meter).unwrap().is_some());
            assert!(meter.work() - before <= 60, "{pattern}: {} for mapping {n}", meter.work() - before);
        }
    }
}

#[test]
fn a_count_past_64_bits_is_an_error_and_seeking_still_works() {
    let spanner = Spanner::new(&variables(10, |name| format!("(?<{name}>a)a*"))).unwrap();
    for algorithm in BOTH {
        let options = IndexOptions::new().algorithm(algorithm);
        // Ten of 300 letters, and then of 400.
        assert_eq!(spanner.index_with([b'a'; 300], &options).unwrap().count(), Ok(1_398_320_233_241_701_770));
        assert_eq!(
            spanner.index_with([b'a'; 400], &options).unwrap().count().unwrap_err().kind(),
            ErrorKind::CountOverflow
        );
    }
    let index = spanner.index([b'a'; 400]).unwrap();
    assert_eq!(index.stats().form, IndexForm::Graph);
    let (mut stepped, mut sought) = (index.cursor(), index.cursor());
    assert!(stepped.seek(u64::MAX - 500).unwrap() && sought.seek(u64::MAX).unwrap());
    (0..500).for_each(|_| assert!(stepped.next_mapping().is_some()));
    assert_eq!(stepped.next_mapping(), sought.next_mapping());
}

#[test]
fn a_match_is_reported_without_reading_on() {
    let document = [b"needle".to_vec(), dna(4 << 20)].concat();
    for pattern in ["needle", r"\w+dle", "ne.{0,1000000}le"] {
        let mut meter = Meter::new(&IndexOptions::new(), document.len() as u64);
        assert_eq!(Spanner::new(pattern).unwrap().engine().is_match(&document, &mut meter), Ok(true));
        assert!(meter.work() < 100_000, "{pattern}: {}", meter.work());
    }
}

#[test]
fn a_selection_never_enumerates_what_it_drops() {
    for (selection, _) in SELECTIONS {
        let check = |pattern: &str, document: fn(usize) -> Vec<u8>| {
            assert_linear(&format!("{selection}{pattern}"), 3000, document);
        };
        // Quadratically many mappings, or more.
        check("N+", |len| vec![b'N'; len]);
        check("N[NA]*N", |len| vec![b'N'; len]);
        check("(?<x>a).*(?<y>b)", coin_flips);
        check("(?<x>a)[ab]*(?<y>b)[ab]*(?<z>a+)", |len| [coin_flips(len), b"baab".to_vec()].concat());
        // The ends do not ascend with the starts.
        check("(?<x>a)(?:..)*(?<y>b)|(?<x>b).{0,9}(?<y>b)", coin_flips);
        // A search that restarts after each match would read to the end from each start.
        check("a|a.*c", |len| vec![b'a'; len]);
        check("(?<x>a)(?:.*(?<y>c))?", |len| vec![b'a'; len]);
    }
}

#[test]
fn a_selection_of_whole_runs_costs_less_than_all_their_parts() {
    let document = Random(5).text("abcdefghijklm ", 100_000);
    let work = |selection: &str| cost(&format!(r"{selection}\w+"), &document, Algorithm::Auto).work;
    assert!(2 * work("(*MAXIMAL)") < work("") && 2 * work("(*DISJOINT)") < work(""));
}

#[test]
fn a_variable_under_a_repeat_is_not_tried_in_each_pair_of_copies() {
    let document = Random(4).text("aaab,", 10_000);
    let work = |start: &str, bounds: &str| {
        let cost = cost(&format!("{start}{bounds}bb"), &document, Algorithm::Auto);
        assert!(cost.is_graph, "{start}{bounds}");
        cost.work
    };
    let (plain, binding) = ("(?<x>bbb)(?:a|[b,]a?)", "bbb(?<x>a|[b,]a?)");
    for bounds in ["+", "{2,}", "{1,8}", "{3,40}"] {
        assert!(work(binding, bounds) <= 8 * work(plain, bounds), "{bounds}");
    }
    // With a start everywhere, each copy is live everywhere whatever the bound.
    let dense = binding.replace("bbb", "[ab]");
    assert!(work(&dense, "{3,160}") <= 10 * work(&dense, "{3,40}"), "the square would be 16");
}

#[test]
fn mismatches_do_not_enumerate_variants() {
    let document = [dna(50_000), b"GACGTTAGCATCGGATCCATAGGTTACGTACAAGGATCC".to_vec()].concat();
    for motif in ["GACGTTAGCATCGGATCCATAGG", "ACGTAC.{0,10000}GGATCC"] {
        let [one, three] =
            [1, 3].map(|count| cost(&format!("(*MISMATCHES={count}){motif}"), &document, Algorithm::Auto));
        // The variants of the first motif grow 700-fold.
        assert!(three.is_graph && three.work <= 30 * one.work, "{motif}: {one:?} then {three:?}");
    }
}

/// The work, the most work between two polls, and the most memory at once, for the index of `document`.
fn footprint(pattern: &str, document: &[u8], algorithm: Algorithm) -> (u64, u64, usize) {
    let mut meter = Meter::new(&IndexOptions::new(), 2 * document.len() as u64);
    let form = Spanner::new(pattern).unwrap().engine().index(document, algorithm, &mut meter).unwrap();
    if let Form::Graph(graph) = form.expect("a match") {
        Counts::new(&graph, &mut meter).unwrap();
    }
    (meter.work(), meter.longest_unpolled.max(meter.unpolled()), meter.peak)
}

fn letters_then(letter: u8, len: usize, end: &str) -> Vec<u8> {
    [&vec![letter; len], end.as_bytes()].concat()
}

/// Each of these becomes one segment, so any pass over a set or a lane covers the whole document.
#[test]
fn no_pass_goes_without_a_poll_for_longer_in_a_longer_document() {
    const LEN: usize = 2 << 20;
    let (row, wide) = (letters_then(b'a', LEN, "b c"), format!("{}b c", "aé".repeat(LEN / 2)).into_bytes());
    // No letter starts at a multiple of 64 bytes.
    let straddling = format!("a{}c", "é".repeat(LEN)).into_bytes();
    for (pattern, document) in [
        ("a.*c", &row),
        ("a.*c", &wide),
        ("a.*c", &straddling),
        ("(?<x>a)(?:.*(?<y>b)|.{0,99}(?<y>c))", &row),
        ("(?<x>a).*(?<y>b)|(?<y>a).*(?<x>c)", &row),
        ("(?<x>a+)(?:..)*c", &row),
        ("(?<x>a)(?:...){9,9000000}c", &row),
        (r"(?<x>a)(?:\w+ ){1,50}c", &row),
        ("(?<x>a)(?:ab|a)+ ", &row),
        ("(*LONGEST)a.*[bc]", &row),
        ("(*SHORTEST)a.*c", &row),
        ("(*MINIMAL)a.*b", &row),
        ("(*MAXIMAL)a.*c|a", &row),
        ("(*DISJOINT)(?:ab|a)+", &row),
    ] {
        let (work, unpolled, _) = footprint(pattern, document, Algorithm::Auto);
        assert!(unpolled <= 100_000 && work > 2 * unpolled, "{pattern}: {unpolled} of {work}");
    }
}

#[test]
fn cycles_that_are_live_everywhere_cost_little_more_than_on_the_matrix_form() {
    for len in [100_000, 300_000, 900_000] {
        for (pattern, document) in
            [("(?:AT|A.*C)*C", dna(len)), ("(?:ab|a.*c)+", Random(3).text("abc ", len))]
        {
            let [(work, _, peak), (matrix_work, _, matrix_peak)] =
                BOTH.map(|algorithm| footprint(pattern, &document, algorithm));
            assert!(2 * work <= 3 * matrix_work, "{pattern} on {len}: {work} against {matrix_work}");
            assert!(peak <= matrix_peak + (16 << 20), "{pattern} on {len}: {peak} against {matrix_peak}");
        }
    }
}

#[test]
fn the_default_works_under_a_limit_that_the_matrix_form_works_under() {
    let document = letters_then(b'a', 300_000, "b");
    for pattern in ["(?<x>a)a*(?:ab|a)*b", "(?<x>a)(?:..)*(?:a|b$)"] {
        let spanner = Spanner::new(pattern).unwrap();
        let limit = footprint(pattern, &document, Algorithm::Matrix).2 + (64 << 10);
        let [by_default, by_matrix] = BOTH.map(|algorithm| {
            let options = IndexOptions::new().algorithm(algorithm).memory_limit(limit);
            spanner.index_with(&document, &options).map(|index| index.stats().levels)
        });
        assert!(by_default.is_ok() && by_matrix.is_ok(), "{pattern}: {by_default:?}, {by_matrix:?}");
    }
}

#[test]
fn a_selection_builds_no_node_for_the_starts_that_it_drops() {
    let document = letters_then(b'a', 2 << 20, "b");
    for pattern in
        ["(*DISJOINT)(?:ab|a)+", r"(*MAXIMAL)(?:\w+ ?)+", "(*MINIMAL)a.*b", "(*MAXIMAL)a(?:..)*[ab]"]
    {
        // A node for each start would take 8 bytes a letter for its key alone.
        let peak = footprint(pattern, &document, Algorithm::Auto).2;
        assert!(peak < 8 * document.len(), "{pattern}: {peak}");
    }
}

#[test]
fn a_tail_that_cannot_fail_costs_next_to_nothing() {
    let document = Random(8).text("aehlw   \n", 2 << 20);
    let [plain, with_tail] = [r"\b(?<m>whale)\b", r"(?s)^.*\b(?<m>whale)\b.*$"]
        .map(|pattern| footprint(pattern, &document, Algorithm::Auto));
    assert!(with_tail.0 <= 2 * plain.0 && with_tail.2 <= 2 * plain.2, "{plain:?} then {with_tail:?}");
}
