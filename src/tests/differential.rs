//! Every path of the engine against the oracle, and on long documents against the matrix form.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::Random;
use crate::checks::{self, Row, assert_mappings, oracle, retuned, tuned, tuning_without};
use crate::util::{FastPath, MatrixTuning, Switches, TAKEN, Tuning};
use crate::{Algorithm, CompileOptions, IndexOptions, Spanner};

/// Each fast path must be taken in at least this many cases that are compared, by the test that answers for it.
const TAKEN_CASES: usize = 5;

/// Runs `check` on seeded strings of bytes, and shrinks one on which it fails. It must make at least `least`
/// comparisons, and take each of `paths`. `SPANEX_CASES` raises the number of `cases`, for a longer hunt.
fn check_seeded(cases: u32, least: usize, paths: &[FastPath], check: fn(&[u8]) -> usize) {
    let cases =
        std::env::var("SPANEX_CASES").map_or(cases, |cases| cases.parse().expect("a number of cases"));
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 20_000, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let results = RefCell::new(Vec::new());
    let result = runner.run(&prop::collection::vec(any::<u8>(), 350..950), |bytes| {
        TAKEN.take();
        let compared = check(&bytes);
        results.borrow_mut().extend((compared > 0).then_some((compared, TAKEN.take())));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    let results = results.into_inner();
    let compared: usize = results.iter().map(|result| result.0).sum();
    let taken =
        |&path: &FastPath| (path, results.iter().filter(|result| result.1 >> path as u32 & 1 == 1).count());
    assert!(compared >= least, "only {compared} comparisons were made");
    let rare: Vec<_> = paths.iter().map(taken).filter(|taken| taken.1 < TAKEN_CASES).collect();
    assert!(rare.is_empty(), "too few cases take these fast paths: {rare:?}");
}

#[test]
fn seeded_patterns() {
    // Only streams take these two. `a_long_write_is_searched_where_it_lies` answers for the second.
    let is_for_streams = |path: &FastPath| matches!(path, FastPath::Skim | FastPath::InPlace);
    let paths: Vec<_> = FastPath::ALL.iter().copied().filter(|path| !is_for_streams(path)).collect();
    check_seeded(4000, 11_000, &paths, checks::pattern);
}

#[test]
fn seeded_patterns_on_long_documents() {
    use FastPath::*;
    let paths =
        [BacktrackFromBytes, BacktrackFromClues, DenseSpread, Leaps, Thinning, FixedShapes, Unfolding];
    check_seeded(800, 700, &paths, checks::long_document);
}

#[test]
fn seeded_streams() {
    check_seeded(1000, 1750, &[FastPath::Skim, FastPath::DroppedTail, FastPath::Thinning], checks::stream);
}

#[test]
fn seeded_automata_and_algebra() {
    check_seeded(1500, 2200, &[], checks::algebra);
}

#[test]
fn seeded_text_as_patterns() {
    const PIECES: &str = r"( ) (?<x> (?P<y> (?: (?= (?<! (*IUPAC) (*PROSITE) (*MISMATCHES=1) (*MAXIMAL) (2) (?i) (?x) (?-u) [ ] [^ \ \w \b \p{L} \xFF { } {2} {0,40} , * + ? | a é # - ^";
    check_seeded(3000, 570, &[], |bytes| {
        let pieces: Vec<_> = PIECES.split(' ').collect();
        let text = bytes[2..][..usize::from(bytes[1] % 12)]
            .iter()
            .flat_map(|&byte| pieces[usize::from(byte) % pieces.len()].bytes());
        checks::compile(&[bytes[0]].into_iter().chain(text).collect::<Vec<_>>())
    });
}

/// Segments, counted repeats, tries and masks from the first byte on.
fn shrunk() -> Tuning {
    Tuning {
        unrolled_copies: 0,
        many_keywords: 2,
        first_segment: 4,
        longest_segment: 4,
        overlaps: 2,
        short_list: 1,
        backtrack_credit: 0,
        always_plans: true,
        arbitrary_cut: Some(3),
        matrix: MatrixTuning { block: 1, kept_trace: 0, ..MatrixTuning::default() },
        ..Tuning::default()
    }
}

#[test]
fn all_small_patterns_on_all_small_strings() {
    let mut by_size: Vec<Vec<String>> = vec![["a", "b", ".", "", "^", r"\b"].map(String::from).to_vec()];
    for size in 1..4 {
        let unary = ["(?:@)*", "(?:@)?", "(?:@){2,3}", "(?<x>@)", "(?<y>@)"];
        let mut patterns: Vec<_> =
            by_size[size - 1].iter().flat_map(|body| unary.map(|form| form.replace('@', body))).collect();
        for left_size in 0..size - 1 {
            for (left, right) in by_size[left_size]
                .iter()
                .flat_map(|left| by_size[size - 2 - left_size].iter().map(move |right| (left, right)))
            {
                patterns.extend([format!("{left}{right}"), format!("(?:{left}|{right})")]);
            }
        }
        by_size.push(patterns);
    }
    let documents = (0..4).flat_map(|len| {
        (0..3usize.pow(len)).map(move |n| (0..len).map(|at| b"ab "[n / 3usize.pow(at) % 3]).collect())
    });
    let documents: Vec<Vec<u8>> = documents.collect();
    let options = CompileOptions::new();
    let mut checked = 0;
    for pattern in by_size.iter().flatten() {
        if let Err(error) = Spanner::new(pattern) {
            assert_eq!(error.kind(), crate::ErrorKind::VariableRebound, "{pattern}");
            continue;
        }
        let spanners = [shrunk(), Tuning::default()].map(|tuning| tuned(pattern, &options, tuning));
        for document in &documents {
            let expected = oracle::mappings(pattern, false, document).unwrap();
            spanners.iter().for_each(|spanner| assert_mappings(spanner, document, &expected, pattern));
        }
        checked += 1;
    }
    assert!(checked > 1500, "{checked}");
}

#[test]
fn selections_narrow_the_repeats_at_each_end() {
    let patterns = [
        "a+",
        "a*",
        ".{2,}",
        "a+b[ab]",
        "a*ba*",
        "a+ [ab]*",
        "[ab]+ a+",
        "(?<x>a+)(?<y>b*)",
        "a+(?<x>)",
        "(?<x>)a+(?<y>)",
        "(?<x>a+)b",
        "b(?<x>a+)",
        "a+|b+ |b",
        "a+(?: b+)?",
        "(?<x>a+)?(?<y>b+)?",
        "(?:aa)+",
        "a{1,3}b{0,2}",
        "(?<x>a+)b+(?<y>a+)|(?<y>b+)",
        "(?<x>a+)b[ab]+",
        "[ab]+(?<x> )[ab]+",
    ];
    let mut random = Random(6);
    for (pattern, (selection, _)) in
        patterns.iter().flat_map(|pattern| oracle::SELECTIONS.map(|each| (pattern, each)))
    {
        let pattern = format!("{selection}{pattern}");
        let spanners =
            [shrunk(), Tuning::default()].map(|tuning| tuned(&pattern, &CompileOptions::new(), tuning));
        for len in 0..30 {
            let document = random.text("aaabb ", len);
            let expected = oracle::mappings(&pattern, false, &document).unwrap();
            spanners.iter().for_each(|spanner| assert_mappings(spanner, &document, &expected, &pattern));
        }
    }
}

#[test]
fn lists_of_words_are_walked_as_tries() {
    let mut random = Random(9);
    for turn in 0..300 {
        let words = (0..1 + random.below(30)).map(|_| {
            let len = random.below(5);
            String::from_utf8(random.text("abé-", len)).unwrap()
        });
        let words: Vec<String> = words.collect();
        let (is_bytes, ignores_case, whole_words) = (turn % 5 == 0, turn % 3 == 0, turn % 2 == 0);
        let options = CompileOptions::new().bytes(is_bytes).case_insensitive(ignores_case);
        let (flag, boundary) = (if ignores_case { "(?i)" } else { "" }, if whole_words { r"\b" } else { "" });
        let pattern = format!("{flag}{boundary}(?<w>{}){boundary}", words.join("|"));
        let document = [random.text("aabbé-É A", 80), vec![0xC3, b'a']].concat();
        let expected = oracle::mappings(&pattern, is_bytes, &document).unwrap();

        let tuning = Tuning {
            many_keywords: 1,
            switches: [Switches::default().forcing(FastPath::KeywordClues), Switches::default()][turn % 2],
            always_plans: turn % 4 < 2,
            ..Tuning::default()
        };
        let dictionary = Spanner::dictionary("w", &words, whole_words, &options).unwrap();
        for spanner in [retuned(&dictionary, tuning), tuned(&pattern, &options, tuning)] {
            assert_mappings(&spanner, &document, &expected, &pattern);
        }
    }
}

/// The mappings by the paper's method alone: no plan, no bitmaps and no second sweep.
fn by_matrix(pattern: &str, document: &[u8]) -> Vec<Row> {
    let matrix = MatrixTuning { cache: 1 << 27, ..MatrixTuning::default() };
    let plain = Tuning { matrix, ..tuning_without(FastPath::MatrixStarts) };
    let spanner = tuned(pattern, &CompileOptions::new(), plain);
    let mut cursor =
        spanner.index_with(document, &IndexOptions::new().algorithm(Algorithm::Matrix)).unwrap().cursor();
    let mut row = vec![0; 2 * spanner.variable_count()];
    std::iter::from_fn(|| (cursor.next_batch(&mut row, 1) == 1).then(|| row.clone())).collect()
}

#[test]
fn long_words_are_found_by_hashing() {
    let mut random = Random(11);
    let document = random.text("ACGTacgt", 400_000);
    let word =
        |_| String::from_utf8(document[random.below(399_000)..][..10 + random.below(30)].to_vec()).unwrap();
    let words = (0..150).map(word).collect::<Vec<_>>().join("|");
    for pattern in
        [words.clone(), format!("(?i)A(?<x>{words})"), format!("(?<x>{words}).{{0,9000}}(?<y>{words})")]
    {
        let (spanner, expected) =
            (Spanner::new(&pattern).unwrap(), by_matrix(&pattern.replace(".{0,9000}", ".*"), &document));
        let expected: Vec<_> =
            expected.into_iter().filter(|row| row.len() == 2 || row[2] - row[1] <= 9000).collect();
        assert!(!expected.is_empty() && spanner.explain(&document).unwrap().contains("hash"));
        assert!(
            spanner
                .matches(&document)
                .map(|found| found.unwrap().span(0).unwrap())
                .eq(expected.iter().map(|row| row[0]..row[1]))
        );
    }
}

#[test]
fn long_documents_cross_every_boundary() {
    let patterns = [
        "abca.{0,70}cbb",
        "(?<a>abc)(?<gap>.{100,130})(?<b>cb)",
        "abca.{0,200}cbb[^ ]{3,90}aac",
        "(?:ca|caca).{0,40}(?:bcb|bcbcb)",
        "abca.{0,90}cbb|ccab.{35,50}aab",
        "abc(?:.{3}){12,40}(?:cba|cab)",
        "abca(?:.{0,200}cb|.{40,300}bb|.{90,120}b)",
        "(?<x>abca)(?:.{0,99}(?<y>b).{0,30}cc|.{9,150}(?<y>[bc]).{0,40}(?<z>ab))",
        "abc(?:.{3}){12,40}(?<x>c[ab])",
        "(?<x>abca).{0,60}(?<y>b)?.{0,60}cbb",
        r"\b\w+\b",
        r"\W(?<x>\w+abc\W\w+)\W",
        r"(?m)^(?<line>.*aabbc.*)$",
        "(?<x>aabbcc).*a.{24}(?<y>ccb)",
        "(?<x>a[abc]{14}b)(?<y>c)?c",
        "(?<x>abca|bbcb|cacc|aacb|bcab|cbba|abbb|ccca|baba|acbc)é?(?<y>[ab]{1,3})",
    ];
    let tunings = [
        Tuning::default(),
        Tuning { first_segment: 1000, longest_segment: 3000, always_plans: true, ..Tuning::default() },
        Tuning {
            first_segment: 333,
            longest_segment: 333,
            switches: Switches::default().without(FastPath::Vectors),
            ..shrunk()
        },
        Tuning { first_segment: 700, longest_segment: 700, backtrack_credit: 50, ..Tuning::default() },
        Tuning { arbitrary_cut: Some(8), backtrack_credit: 0, short_list: 8, ..Tuning::default() },
    ];
    let mut random = Random(5);
    // Stretches of different kinds, so that filters switch off and on, and offsets drift.
    let kinds = [
        "abc",
        "aaabbbccc \n",
        "abcabcabc é€😀",
        "xyz",
        "abcabcжяé ",
        "abcabcabcabcabcabcabcabcabcabcabcabc ",
    ];
    let document: Vec<u8> = (0..18)
        .flat_map(|turn| [random.text(kinds[turn % 6], 2500), vec![0xE2; turn % 2]].concat())
        .collect();
    for pattern in patterns {
        let expected = by_matrix(pattern, &document);
        assert!(!expected.is_empty(), "{pattern}");
        for tuning in tunings {
            assert_mappings(
                &tuned(pattern, &CompileOptions::new(), tuning),
                &document,
                &expected,
                &(pattern, tuning),
            );
        }
    }
}

/// Text is transcoded 64 KB at a time, and the backtracker passes wide letters 32 bytes at a time.
#[test]
fn wide_letters_may_straddle_any_boundary() {
    let mut random = Random(12);
    let tunings = [0, 50].map(|backtrack_credit| Tuning {
        first_segment: 1 << 20,
        backtrack_credit,
        ..Tuning::default()
    });
    for (shift, letters) in [(1, "жяéд"), (1, "中文字山"), (2, "中山😀я"), (3, "😀😁")] {
        let mut document = vec![b'a'; shift];
        for end in [&b"<\xD1\x8F>"[..], b"<\xE4\xB8", b"\xB8\xAD\xE5\xB1\xB1>", b"<\xF0\x9F\x98\x81>"] {
            document.extend(random.text(letters, 17_000));
            document.extend([end, &random.text(letters, 99), b">"].concat());
        }
        for pattern in ["<(?<x>[^<>]*)>", "<.{0,200}(?<x>я|山|😁)", r"(?<x>\w{3})[<>]"] {
            let expected = by_matrix(pattern, &document);
            assert!(!expected.is_empty() || letters == "😀😁", "{pattern} on {letters}");
            for tuning in tunings {
                let spanner = tuned(pattern, &CompileOptions::new(), tuning);
                assert_mappings(&spanner, &document, &expected, &(pattern, letters));
            }
        }
    }
}
