//! A document whose offsets do not fit in 32 bits.

use crate::{mappings, pattern};

#[test]
#[ignore = "needs 6 GB of memory; `make test-huge` runs it"]
fn offsets_past_4_gib_are_right() {
    const EDGE: usize = 1 << 32;
    let mut document = vec![b'-'; EDGE + 1000];
    for (offset, text) in [(10, "TTAC"), (EDGE - 2, "TTACé"), (EDGE + 500, "CACC")] {
        document[offset..][..text.len()].copy_from_slice(text.as_bytes());
    }
    assert_eq!(mappings(&pattern(r"\bTTAC.{0,600}CACC"), &document), "match=4294967294-4294967800");

    let mut cursor = pattern("(?<a>TTAC).{1000,}(?<b>CACC)|(?<a>é)").index(&document).unwrap().cursor();
    assert_eq!(cursor.next_mapping().unwrap().positions(), [10, 14, 4_294_967_796, 4_294_967_800]);
    assert_eq!(cursor.next_mapping().unwrap().positions(), [4_294_967_298, 4_294_967_300]);
    assert_eq!(cursor.next_mapping(), None);

    // Every letter is a hit for this one, so it is scanned with bitmaps.
    let roomy = spanex::IndexOptions::new().memory_limit(usize::MAX);
    let mut cursor = pattern(r"(?<gap>\b\W+\b)[^T]").index_with(&document, &roomy).unwrap().cursor();
    assert_eq!(cursor.next_mapping().unwrap().positions(), [4_294_967_300, 4_294_967_796]);
}
