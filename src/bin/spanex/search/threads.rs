//! `-j`: each thread reads the next piece, searches it ahead, and writes whatever results are next in order.
//!
//! So a piece stays in the cache of one core, and no thread has to be woken for it.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::events::{Event, Events, File};
use super::searcher::{Searcher, Searchers};
use super::writer::Writer;
use crate::failure::Stop;
use crate::input::{Contents, Piece};
use crate::lock::lock;
use crate::pool::Pool;

/// A thread prints about this many bytes of a piece's mappings, and leaves any others to the writer.
const PRINTED_AHEAD: usize = 4 << 20;
/// The pieces under way and their results should take about this many bytes together.
const AHEAD_BYTES: usize = 16 << 20;
const SHORTEST_PIECE: usize = 16 << 10;
const LONGEST_PIECE: usize = 512 << 10;
/// A thread waits this long for its turn to read before it sleeps, as waking it takes as long as a read.
const SPIN: Duration = Duration::from_micros(150);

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
            self.piece_len.store(fitting.clamp(SHORTEST_PIECE, LONGEST_PIECE), Ordering::Relaxed);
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

/// The writer, and how the search has ended.
type Ending = (Writer, Result<(), Stop>);

/// The events that have been read and not written, in order.
struct Backlog {
    /// A slot is empty while a thread reads or searches its event.
    slots: VecDeque<Option<(Option<Event>, Option<Ahead>)>>,
    /// The number of the first slot's event.
    first: u64,
    /// A thread takes it while it writes, and does not put it back at the end.
    writer: Option<Box<Writer>>,
}

struct Team {
    events: Mutex<Events>,
    backlog: Mutex<Backlog>,
    /// The backlog has at most so many slots. That keeps memory small, and lets the threads go on past a piece that
    /// takes long.
    slots: usize,
    has_room: Condvar,
    searchers: Searchers,
    can_split: bool,
    pace: Pace,
    /// For printed lines.
    buffers: Pool<Vec<u8>>,
}

/// The threads are not joined, as one may be waiting for input that is no longer wanted.
pub fn run(threads: usize, events: Events, searchers: Searchers, writer: Writer) -> Ending {
    let slots = 2 * threads + 2;
    let team = Arc::new(Team {
        events: Mutex::new(events),
        backlog: Mutex::new(Backlog { slots: VecDeque::new(), first: 0, writer: None }),
        slots,
        has_room: Condvar::new(),
        can_split: searchers.take().stream.can_split(),
        searchers,
        pace: Pace { piece_len: (4 * SHORTEST_PIECE).into(), share: AHEAD_BYTES / (slots + 2) },
        buffers: Pool::new(),
    });
    let (sender, endings) = mpsc::channel();
    // No thread reads until all have started.
    let gate = lock(&team.events);
    for _ in 0..threads {
        let (team, sender) = (Arc::clone(&team), sender.clone());
        let work = move || {
            if let Some(ending) = panic::catch_unwind(AssertUnwindSafe(|| team.work())).transpose() {
                _ = sender.send(ending);
            }
        };
        if let Err(error) = thread::Builder::new().spawn(work) {
            std::mem::forget(gate);
            return (writer, Err(Stop::File(format!("cannot start a thread: {error}; use -j 1"))));
        }
    }
    lock(&team.backlog).writer = Some(Box::new(writer));
    drop((gate, sender));
    let ending = endings.recv().expect("the thread that writes the last event sends the ending");
    ending.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

impl Team {
    /// Works until there are no more events. Returns the ending if it was this thread that came to it.
    fn work(&self) -> Option<Ending> {
        loop {
            let (number, event) = self.read();
            let ahead = match &event {
                Some(Event::Piece(file, piece)) => self.search(file, piece),
                _ => None,
            };
            let is_end = event.is_none();
            let mut backlog = lock(&self.backlog);
            let slot = (number - backlog.first) as usize;
            backlog.slots[slot] = Some((event, ahead));
            let ending = self.write(backlog);
            if is_end || ending.is_some() {
                return ending;
            }
        }
    }

    /// The number of the next event, which now has a slot, and the event.
    fn read(&self) -> (u64, Option<Event>) {
        let started = Instant::now();
        let mut events = loop {
            match self.events.try_lock() {
                Ok(events) => break events,
                Err(_) if started.elapsed() < SPIN => thread::yield_now(),
                Err(_) => break lock(&self.events),
            }
        };
        let is_full = |backlog: &mut Backlog| backlog.slots.len() == self.slots;
        let mut backlog =
            self.has_room.wait_while(lock(&self.backlog), is_full).unwrap_or_else(PoisonError::into_inner);
        let number = backlog.first + backlog.slots.len() as u64;
        backlog.slots.push_back(None);
        drop(backlog);
        (number, events.next(self.pace.piece_len.load(Ordering::Relaxed)))
    }

    /// A search that fails gives nothing, and the writer then meets the failure in its turn.
    fn search(&self, file: &File, piece: &Piece) -> Option<Ahead> {
        let can_split = self.can_split && piece.spanner.is_none();
        if matches!(&piece.contents, Contents::Part(part) if part.start() > 0 && !can_split) {
            return None;
        }
        let (mut searcher, mut lines) =
            (self.searchers.take_for(piece), self.buffers.take().unwrap_or_default());
        let (mut count, mut ready_bytes) = (Some(0_u64), 0);
        // Returns whether there is room for more lines.
        let mut drain = |searcher: &mut Searcher| {
            ready_bytes = searcher.stream.ready_bytes().max(ready_bytes);
            let more = searcher.drain(&mut lines, PRINTED_AHEAD, None)?;
            count = count.and_then(|count| count.checked_add(more));
            Ok(lines.len() < PRINTED_AHEAD)
        };
        let started = searcher.start_in_steps(file, piece, true, &mut |searcher| drain(searcher).map(drop));
        let searched = started.and_then(|()| {
            while drain(&mut searcher)? && searcher.load_next().transpose()?.is_some() {}
            Ok(())
        });
        self.pace.note(piece.text.len(), ready_bytes + lines.len());
        searched.ok().and(count).map(|count| Ahead { searcher, count, lines, buffers: self.buffers.clone() })
    }

    /// Writes the first events of the backlog as far as they are ready, unless another thread is doing so.
    fn write<'a>(&'a self, mut backlog: MutexGuard<'a, Backlog>) -> Option<Ending> {
        let mut writer = backlog.writer.take()?;
        while let Some((event, ahead)) = backlog.slots.front_mut().and_then(Option::take) {
            if backlog.slots.len() == self.slots {
                self.has_room.notify_one();
            }
            backlog.slots.pop_front();
            backlog.first += 1;
            drop(backlog);
            if let ControlFlow::Break(searched) = writer.take(event, ahead) {
                return Some((*writer, searched));
            }
            backlog = lock(&self.backlog);
        }
        backlog.writer = Some(writer);
        None
    }
}
