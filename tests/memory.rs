//! Memory, watched and refused by an allocator of the test's own.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use spanex::{Algorithm, ErrorKind, IndexOptions, Result, Spanner};

/// What the engine allocates for these patterns alone is smaller than this.
const LARGE: usize = 16 << 10;

thread_local! {
    /// The large allocations that succeed before one is refused.
    static GRANTS: Cell<usize> = const { Cell::new(usize::MAX) };
    static HELD: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Watched;

fn grant(old: usize, new: usize) -> bool {
    if new >= LARGE && GRANTS.replace(GRANTS.get().wrapping_sub(1)) == 0 {
        return false;
    }
    CALLS.set(CALLS.get() + 1);
    HELD.set(HELD.get() + new as isize - old as isize);
    PEAK.set(PEAK.get().max(HELD.get()));
    true
}

// SAFETY: every call is the system allocator's, or reports failure as an allocator may.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        if grant(0, layout.size()) { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !grant(layout.size(), size) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn dna(len: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1u64), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.map(|state| b"ACGT"[(state >> 62) as usize]).take(len).collect()
}

/// Patterns that between them fill each of the engine's tables, with their documents' lengths.
const CASES: [(&str, usize, Algorithm); 9] = [
    ("T(?:.{0,3000}G|.{9,900}C.{0,40}A)", 20_000, Algorithm::Auto),
    ("[ACG]+", 100_000, Algorithm::Auto),
    ("(?<a>A).{2000,3000}(?<b>C).{5000}G", 40_000, Algorithm::Auto),
    ("A.?(?:...)*TAA", 30_000, Algorithm::Auto),
    ("[ACG]+TTAC", 100_000, Algorithm::Auto),
    ("(?<x>A)(?:[ACGT][ACGTN]|N){9}C", 150_000, Algorithm::Auto),
    ("(?<x>A)(?:(?:.{5})+|(?:.{7})+|(?:.{11})+|(?:.{13})+)(?<y>CG)", 2500, Algorithm::Auto),
    ("[ACG]+", 30_000, Algorithm::Matrix),
    ("TTA.{0,40}CAC", 30_000, Algorithm::Matrix),
];

fn index_count_and_seek(spanner: &Spanner, document: &[u8], options: &IndexOptions) -> Result<u64> {
    let index = spanner.index_with(document, options)?;
    assert!(index.cursor().seek_with(7, options)?);
    index.count_with(options)
}

#[test]
fn each_large_allocation_may_be_refused() {
    for (pattern, len, algorithm) in CASES {
        let (document, options) = (dna(len), IndexOptions::new().algorithm(algorithm));
        let expected = index_count_and_seek(&Spanner::new(pattern).unwrap(), &document, &options);
        let mut refusals = 0;
        for grants in 0.. {
            let spanner = Spanner::new(pattern).unwrap();
            GRANTS.set(grants);
            let result = index_count_and_seek(&spanner, &document, &options);
            let was_refused = GRANTS.replace(usize::MAX) > grants;
            if !was_refused {
                assert!(
                    refusals > 3 && result == expected,
                    "{pattern}: {result:?} after {grants} allocations"
                );
                break;
            }
            // Room that is only taken to save time can be done without.
            let is_refusal = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::OutOfMemory);
            assert!(is_refusal || result == expected, "{pattern}, allocation {grants}: {result:?}");
            refusals += usize::from(is_refusal);
            if grants % 16 == 0 {
                assert_eq!(index_count_and_seek(&spanner, &document, &options), expected, "{pattern}");
            }
        }
    }
}

#[test]
fn a_build_never_holds_more_than_its_memory_limit() {
    for (pattern, len, algorithm) in CASES {
        let (document, options) = (dna(len), IndexOptions::new().algorithm(algorithm));
        let expected = Spanner::new(pattern).unwrap().index_with(&document, &options).unwrap().count();
        let mut outcomes = Vec::new();
        for limit in (14..28).map(|power| 1 << power) {
            let spanner = Spanner::new(pattern).unwrap();
            let before = HELD.get();
            PEAK.set(before);
            let result = spanner.index_with(&document, &options.memory_limit(limit));
            // The slack is what the pattern alone needs: its filters, and its unrolled machine.
            assert!(
                PEAK.get() - before <= limit as isize + (128 << 10),
                "{pattern}: {} under {limit}",
                PEAK.get() - before
            );
            outcomes.push(result.is_ok());
            match result {
                Ok(index) => assert_eq!(index.count(), expected, "{pattern} under {limit}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::MemoryLimit, "{pattern} under {limit}"),
            }
            if outcomes.ends_with(&[true, true]) {
                break;
            }
        }
        assert!(!outcomes[0] && outcomes[outcomes.len() - 1], "{pattern}: {outcomes:?}");
    }
}

#[test]
fn a_row_without_a_match_and_a_mapping_cost_no_allocation() {
    let spanner = Spanner::new("(?<a>TTAC).{0,50}(?<b>CACC)").unwrap();
    let document = dna(200_000);
    for algorithm in [Algorithm::Auto, Algorithm::Matrix] {
        let options = IndexOptions::new().algorithm(algorithm);
        let mut cursor = spanner.index_with(&document, &options).unwrap().cursor();
        let row = || spanner.index_with("GGTTACGGGGG", &options).unwrap().cursor().next_mapping().is_some();
        assert!(!row() && (0..20).all(|_| cursor.next_mapping().is_some()));

        let calls = CALLS.get();
        assert!(!row());
        assert!(std::iter::from_fn(|| cursor.next_mapping().map(drop)).count() > 100);
        assert_eq!(CALLS.get(), calls, "{algorithm:?}");
    }
}

#[test]
fn a_warm_stream_loads_rows_with_no_allocation() {
    let document = dna(60_000);
    for pattern in ["(?<a>TTAC).{0,50}(?<b>CACC)", "[ACG]+", "A+(?:.{0,30}G|.{9,90}C.{0,4}A)"] {
        let mut stream = Spanner::new(pattern).unwrap().stream();
        let mut load_all = || {
            let rows = [10, 100, 3000].into_iter().flat_map(|len| document.chunks(len));
            let found = rows.map(|row| {
                stream.load(row).map(|()| std::iter::from_fn(|| stream.next_mapping().map(drop)).count())
            });
            found.sum::<Result<usize>>().unwrap()
        };
        // Buffers change places, so it takes a few rounds for each to reach its size.
        let (found, calls) = ([(); 4].map(|()| load_all())[3], CALLS.get());
        assert_eq!((load_all(), CALLS.get()), (found, calls), "{pattern}");
    }
}

#[test]
fn a_stream_may_be_refused_memory_and_keeps_to_its_limit() {
    for (pattern, len, algorithm) in CASES {
        let (document, spanner) = (dna(3 * len.min(30_000) / 2), || Spanner::new(pattern).unwrap());
        let count = |mut stream: spanex::Stream| {
            document.chunks(5000).try_for_each(|chunk| stream.write(chunk))?;
            stream.finish().and_then(|()| stream.count())
        };
        let expected = count(spanner().stream().algorithm(algorithm));
        for grants in 0..12 {
            let stream = spanner().stream().algorithm(algorithm);
            GRANTS.set(grants);
            let result = count(stream);
            GRANTS.set(usize::MAX);
            assert!(
                result == expected || result.as_ref().unwrap_err().kind() == ErrorKind::OutOfMemory,
                "{pattern}: {result:?}"
            );
        }
        for limit in [1 << 16, 1 << 19, 1 << 22] {
            let (stream, before) = (spanner().stream().algorithm(algorithm).memory_limit(limit), HELD.get());
            PEAK.set(before);
            let result = count(stream);
            assert!(
                PEAK.get() - before <= limit as isize + (128 << 10),
                "{pattern}: {} under {limit}",
                PEAK.get() - before
            );
            assert!(
                result == expected || result.as_ref().unwrap_err().kind() == ErrorKind::MemoryLimit,
                "{pattern}: {result:?}"
            );
        }
    }
}

#[test]
fn memory_usage_is_what_the_index_holds() {
    for (pattern, len, algorithm) in CASES {
        let spanner = Spanner::new(pattern).unwrap();
        let index = spanner.index_with(dna(len), &IndexOptions::new().algorithm(algorithm)).unwrap();
        assert!(index.cursor().seek(1).unwrap());
        let (usage, before) = (index.memory_usage(), HELD.get());
        drop(index);
        assert!(
            usage.abs_diff((before - HELD.get()) as usize) < 64,
            "{pattern}: {usage}, {}",
            before - HELD.get()
        );
    }
}

#[test]
fn memory_usage_is_about_what_the_spanner_holds() {
    let words: Vec<_> =
        dna(200_000).chunks(20).map(|word| String::from_utf8_lossy(word).into_owned()).collect();
    let classes: String = (0..300).map(|n| format!(r"[\w&&[^\u{{{:x}}}]]?", 0x4E00 + n)).collect();
    for pattern in ["(?:AC|G){0,20000}T", "A[ACGT]{14}(?:C|GT)", &words.join("|"), &classes] {
        let spanner = Spanner::new(pattern).unwrap();
        for algorithm in [Algorithm::Auto, Algorithm::Matrix] {
            spanner.index_with(dna(20_000), &IndexOptions::new().algorithm(algorithm)).unwrap();
        }
        let (usage, before) = (spanner.memory_usage(), HELD.get());
        drop(spanner);
        let held = (before - HELD.get()) as usize;
        assert!(usage.abs_diff(held) < held / 4, "{:.20}: {usage} for {held}", pattern);
    }
}

#[test]
fn a_refusal_takes_little_memory() {
    let options = spanex::CompileOptions::new();
    let join = |left, right| Spanner::new(left)?.join(&Spanner::new(right)?, &options);
    let refusals: [(&dyn Fn() -> Result<Spanner>, _, isize); 5] = [
        (&|| Spanner::new(&"(".repeat(1_000_000)), ErrorKind::NestingLimit, 2),
        (&|| Spanner::new(&"(?:a[".repeat(200_000)), ErrorKind::NestingLimit, 2),
        (&|| Spanner::new(&"(?<x>a)".repeat(100_000)), ErrorKind::VariableLimit, 2),
        (&|| Spanner::new("(?:(?:(?:ab){1000}){1000}){1000}"), ErrorKind::SizeLimit, 1),
        (&|| join("(?<x>a.{0,100000}b)", "(?<y>c.{0,100000}d)"), ErrorKind::SizeLimit, 200),
    ];
    for (refuse, kind, megabytes) in refusals {
        let before = HELD.get();
        PEAK.set(before);
        assert_eq!(refuse().unwrap_err().kind(), kind);
        assert!(PEAK.get() - before < megabytes << 20, "{kind:?}: {}", PEAK.get() - before);
    }
}
