//! `-j`: one thread reads, others search pieces ahead, and the caller's writes the results in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::searcher::{Searcher, Searchers};
use super::writer::Writer;
use super::{Event, File, Files, SHARED_PIECE_LEN};
use crate::failure::Stop;
use crate::input::{Contents, Piece};
use crate::pool::Pool;

/// A thread prints about this many bytes of a piece's mappings, and leaves any others to the writer.
const PRINTED_AHEAD: usize = 4 << 20;
/// The pieces under way and their results should take about this many bytes together.
const AHEAD_BYTES: usize = 16 << 20;
const SHORTEST_PIECE: usize = 16 << 10;

/// The length of the next pieces, which is short where their results take much memory.
struct Pace {
    piece_len: AtomicUsize,
    /// Each piece's share of [`AHEAD_BYTES`].
    share: usize,
}

impl Pace {
    fn note(&self, len: usize, result_bytes: usize) {
        if len >= SHORTEST_PIECE / 2 {
            let fitting = (len as u64 * self.share as u64 / (len + result_bytes) as u64) as usize;
            self.piece_len.store(fitting.clamp(SHORTEST_PIECE, SHARED_PIECE_LEN), Ordering::Relaxed);
        }
    }
}

/// A piece that has been searched as if nothing came before it.
pub struct Ahead {
    pub searcher: Searcher,
    /// Its first so many mappings, and their lines.
    pub count: u64,
    pub lines: Vec<u8>,
    pub buffers: Pool<Vec<u8>>,
}

/// A search that fails sends nothing, and the writer then meets the failure in its turn.
type Job = (Arc<File>, Piece, SyncSender<Ahead>);

/// The threads are not joined, as the reader may be waiting for input that is no longer wanted.
pub fn run(threads: usize, files: Files, searchers: &Searchers, writer: &mut Writer) -> Result<(), Stop> {
    let (job_sender, jobs) = mpsc::channel::<Job>();
    let (jobs, buffers) = (Arc::new(Mutex::new(jobs)), Pool::new());
    let unstarted = |error| Stop::File(format!("cannot start a thread: {error}; use -j 1"));
    // The bound keeps memory small, and lets the threads go on past a piece that takes long.
    let queued = 2 * threads + 2;
    let pace = Arc::new(Pace { piece_len: (4 * SHORTEST_PIECE).into(), share: AHEAD_BYTES / (queued + 2) });
    for _ in 0..threads {
        let pace = Arc::clone(&pace);
        let (jobs, searchers, buffers) = (Arc::clone(&jobs), searchers.clone(), buffers.clone());
        thread::Builder::new().spawn(move || work(&jobs, &searchers, &buffers, &pace)).map_err(unstarted)?;
    }
    let (event_sender, events) = mpsc::sync_channel(queued);
    let can_split = searchers.take().stream.can_split();
    let read = move || {
        let mut file: Option<Arc<File>> = None;
        files.read(&pace.piece_len, &mut |event| {
            let mut result = None;
            match (&event, &file) {
                (Event::Start(next), _) => file = Some(Arc::clone(next)),
                // The writer has the message.
                (Event::Piece(_), Some(file)) if file.has_failed.load(Ordering::Relaxed) => {
                    return Err(Stop::File(String::new()));
                }
                (Event::Piece(Piece { contents: Contents::Part(part), .. }), _)
                    if part.start() > 0 && !can_split => {}
                (Event::Piece(piece), Some(file)) => {
                    let (sender, receiver) = mpsc::sync_channel(1);
                    result =
                        job_sender.send((Arc::clone(file), piece.clone(), sender)).ok().map(|()| receiver);
                }
                _ => {}
            }
            event_sender.send((event, result)).map_err(|_| Stop::Enough)
        })
    };
    let reader = thread::Builder::new().spawn(read).map_err(unstarted)?;
    for (event, result) in events {
        match writer.take(event, result.and_then(|result| result.recv().ok())) {
            // The reader may be waiting for more of it.
            Err(Stop::File(_)) if writer.is_on_last_file() => return writer.take(Event::End(None), None),
            // The writer has noted it, and passes over the rest of the file.
            Ok(()) | Err(Stop::File(_)) => {}
            Err(stop) => return Err(stop),
        }
    }
    reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn work(jobs: &Mutex<Receiver<Job>>, searchers: &Searchers, buffers: &Pool<Vec<u8>>, pace: &Pace) {
    loop {
        let Ok((file, piece, result)) = jobs.lock().unwrap_or_else(PoisonError::into_inner).recv() else {
            return;
        };
        let (mut searcher, mut lines) = (searchers.take(), buffers.take().unwrap_or_default());
        let (mut count, mut ready_bytes) = (Some(0_u64), 0);
        // Returns whether there is room for more lines.
        let mut drain = |searcher: &mut Searcher| {
            ready_bytes = searcher.stream.ready_bytes().max(ready_bytes);
            let more = searcher.drain(&mut lines, PRINTED_AHEAD, None)?;
            count = count.and_then(|count| count.checked_add(more));
            Ok(lines.len() < PRINTED_AHEAD)
        };
        let started = searcher.start_in_steps(&file, &piece, true, &mut |searcher| drain(searcher).map(drop));
        let searched = started.and_then(|()| {
            while drain(&mut searcher)? && searcher.load_next().transpose()?.is_some() {}
            Ok(())
        });
        pace.note(piece.text.len(), ready_bytes + lines.len());
        if let (Ok(()), Some(count)) = (searched, count) {
            _ = result.send(Ahead { searcher, count, lines, buffers: buffers.clone() });
        }
    }
}
