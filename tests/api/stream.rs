//! Streams and the iterators, as a user of the crate sees them.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use spanex::{ErrorKind, Spanner, Stream};

fn spans(stream: &mut Stream) -> Vec<std::ops::Range<usize>> {
    std::iter::from_fn(|| stream.next_mapping().and_then(|mapping| mapping.span(0))).collect()
}

#[test]
fn a_write_after_the_finish_is_refused_and_changes_nothing() {
    let mut stream = Spanner::new("ab").unwrap().stream();
    stream.write("xab").and_then(|()| stream.finish()).unwrap();
    let error = stream.write("ab").unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains("reset"), "{error}");
    assert_eq!((stream.flush(), stream.finish()), (Ok(()), Ok(())));
    assert_eq!(spans(&mut stream), Vec::from_iter(Some(1..3)));
    stream.reset();
    stream.write("abab").and_then(|()| stream.finish()).unwrap();
    assert_eq!(spans(&mut stream), [0..2, 2..4]);
}

#[test]
fn a_failed_write_keeps_what_was_ready_and_fails_again_until_a_reset() {
    let stops = AtomicBool::new(false);
    let callback =
        |_| if stops.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let spanner = Spanner::new("a.*b").unwrap();
    for (mut stream, kind) in [
        (spanner.stream().memory_limit(1 << 20), ErrorKind::MemoryLimit),
        (spanner.stream().progress(callback), ErrorKind::Cancelled),
    ] {
        stream.write("ab\nab\n").and_then(|()| stream.flush()).unwrap();
        stops.store(true, Ordering::Relaxed);
        let error = stream.write("ab".repeat(4 << 20)).unwrap_err();
        stops.store(false, Ordering::Relaxed);
        assert_eq!(error.kind(), kind);
        assert_eq!([stream.write("\n"), stream.flush(), stream.finish()], [0; 3].map(|_| Err(error.clone())));
        assert_eq!(spans(&mut stream), [0..2, 3..5]);
        stream.load("xabb").unwrap();
        assert_eq!(spans(&mut stream), [1..3, 1..4]);
    }
}

#[test]
fn bad_offsets_are_named() {
    let mut stream = Spanner::new("a").unwrap().stream();
    for (offsets, number) in [(&[0, 2, 1][..], 2), (&[0, 4], 1), (&[-1, 2], 0)] {
        let error = stream.load_many("aaa", offsets).unwrap_err();
        assert!(error.to_string().starts_with(&format!("offset number {number} ")), "{error}");
    }
    assert_eq!(
        stream.count_many("aaa", &[0, 1, 3], &mut [0]).unwrap_err().kind(),
        ErrorKind::InvalidArgument
    );
    assert_eq!(stream.load_many("", &[0; 0]).and_then(|()| stream.count()), Ok(0));
}

#[test]
fn the_lazy_iterator_reads_no_further_than_it_must() {
    // Indexing all of it would pass any memory limit.
    let document = ["one two\n", &"x".repeat(100_000_000)].concat();
    let spanner = Spanner::new(r"(?<a>\w+) ?(?<b>\w+)").unwrap();
    let first = spanner.matches(&document).next().unwrap().unwrap();
    assert_eq!((first.text(0), first.span(1), first.text(2)), (Some(&b"o"[..]), Some(1..2), None));
}

/// Gives its pieces one by one, and then fails.
struct Pieces<'a>(std::slice::Iter<'a, &'a [u8]>);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.next().map_or(Err(io::ErrorKind::TimedOut.into()), |&(mut piece)| piece.read(buffer))
    }
}

#[test]
fn a_reader_is_not_waited_for_and_its_error_comes_last() {
    let pieces: [&[u8]; 3] = [b"caf\xC3", b"\xA9 th", b"\xC3\xA9 "];
    let mut reader = Pieces(pieces.iter());
    let spanner = Spanner::new(r"\b\w+\b").unwrap();
    let first = spanner.stream().read(&mut reader).next().unwrap().unwrap();
    assert_eq!((first.text(0), reader.0.len()), (Some("café".as_bytes()), 1));

    let found: Vec<_> = spanner.stream().read(Pieces(pieces.iter())).collect();
    assert_eq!(found[1].as_ref().unwrap().text(0), Some("thé".as_bytes()));
    assert_eq!((found.len(), found[2].as_ref().unwrap_err().kind()), (3, io::ErrorKind::TimedOut));
}

#[test]
fn matches_that_are_kept_keep_their_text() {
    let document: String = (0..200_000).map(|number| format!("{number} ")).collect();
    let matches = Spanner::new(r"\b\d+\b").unwrap().stream().read(document.as_bytes());
    let texts: Vec<_> = matches.collect::<io::Result<_>>().unwrap();
    assert!(
        texts.iter().map(|found| found.text(0).unwrap()).eq(document.split_whitespace().map(str::as_bytes))
    );
}

#[test]
fn a_stream_can_move_to_another_thread() {
    let mut stream = Spanner::new("ab").unwrap().stream();
    stream.write("a").unwrap();
    let rest = move || stream.write("b").and_then(|()| stream.finish()).and_then(|()| stream.count());
    assert_eq!(std::thread::spawn(rest).join().unwrap(), Ok(1));
}

#[test]
#[ignore = "it streams 5 GiB; `make test-huge` runs it"]
fn a_stream_past_4_gib_stays_small_and_right() {
    let mut chunk = vec![b'x'; 1 << 20];
    chunk[..2].copy_from_slice(b"le");
    chunk[(1 << 20) - 4..].copy_from_slice(b"need");
    let mut stream = Spanner::new("needle").unwrap().stream().memory_limit(16 << 20);
    let mut found = Vec::new();
    for _ in 0..5 << 10 {
        stream.write(&chunk).unwrap();
        found.extend(spans(&mut stream));
    }
    stream.finish().unwrap();
    found.extend(spans(&mut stream));
    assert!(found.into_iter().eq((1..5 << 10).map(|chunk| (chunk << 20) - 4..(chunk << 20) + 2)));
}
