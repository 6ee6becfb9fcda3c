//! One account of a call's memory and work.
//!
//! Whatever grows with the document grows through [`Meter::reserve`], so that the memory limit
//! holds and a refused allocation is an error. Whatever loops reports to [`Meter::spend`], which
//! polls the progress callback. A loop that grows with the document reports as it goes, and not once at its end.
//!
//! Bytes leave the account in two ways. [`Meter::free`] takes the container itself, so the amount
//! cannot be wrong. [`Meter::scope`] guards a whole piece of work: however the work ends, all that it
//! charged is taken off, except for the results that it [handed over](Meter::hand_over).

use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashTable;

use crate::error::{Error, ErrorKind};
use crate::options::{IndexOptions, Progress, ProgressCallback};

/// The work between two polls. A unit is a few nanoseconds: a byte swept, or a state visited.
const POLL_INTERVAL: u64 = 1 << 15;

/// The items that a loop takes before it tells the meter.
pub(crate) const PART: usize = 1 << 12;

/// Why work ended early. It is one byte, so that hot loops can return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    MemoryLimit,
    OutOfMemory,
    Cancelled,
    /// A table outgrew its 32-bit indexes.
    TableFull,
    /// The graph form used up its budget, and the matrix form takes over.
    OverBudget,
}

/// The result of work that a meter may stop.
pub(crate) type Metered<T = ()> = Result<T, Stop>;

pub(crate) struct Meter<'a> {
    limit: usize,
    /// The bytes now held, which never pass `limit`.
    held: usize,
    /// The part of `held` that the innermost [scope](Self::scope) has handed over.
    handed_over: usize,
    work: u64,
    next_poll: u64,
    progress: Progress,
    is_frozen: bool,
    callback: Option<ProgressCallback<'a>>,
    /// The most work that has been done between two polls.
    #[cfg(test)]
    pub longest_unpolled: u64,
    /// The most bytes that have been held at once.
    #[cfg(test)]
    pub peak: usize,
}

/// `0..len` in parts that are short enough to go without a poll.
#[inline(always)]
pub(crate) fn parts(len: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..len.div_ceil(PART)).map(move |part| PART * part..len.min(PART * (part + 1)))
}

/// The bytes that `vector` has allocated, used or not.
pub(crate) fn capacity_bytes<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

impl<'a> Meter<'a> {
    /// A meter for a call whose progress goes from 0 to `total`.
    pub fn new(options: &IndexOptions<'a>, total: u64) -> Self {
        Self {
            limit: options.memory_limit,
            held: 0,
            handed_over: 0,
            work: 0,
            next_poll: POLL_INTERVAL,
            progress: Progress { done: 0, total },
            is_frozen: false,
            callback: options.progress,
            #[cfg(test)]
            longest_unpolled: 0,
            #[cfg(test)]
            peak: 0,
        }
    }

    /// Brings the first poll forward by the `work` that earlier calls did since their last poll, so that many
    /// short calls poll as often as one long one.
    pub fn after_unpolled(mut self, work: u64) -> Self {
        self.next_poll = POLL_INTERVAL.saturating_sub(work);
        self
    }

    /// The work since the last poll.
    pub fn unpolled(&self) -> u64 {
        self.work + POLL_INTERVAL - self.next_poll
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// The bytes that can still be charged.
    pub fn available(&self) -> usize {
        self.limit - self.held
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn total(&self) -> u64 {
        self.progress.total
    }

    /// Notes progress for the next poll. Progress never goes back, and never passes the total.
    pub fn reach(&mut self, done: u64) {
        if !self.is_frozen {
            self.progress.done = done.clamp(self.progress.done, self.progress.total);
        }
    }

    /// Does `work`, which counts its progress in another unit, and keeps this meter's as it is.
    #[inline]
    pub fn without_progress<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let was_frozen = std::mem::replace(&mut self.is_frozen, true);
        let result = work(self);
        self.is_frozen = was_frozen;
        result
    }

    /// Counts `work` units as done, and polls the callback if a poll is due.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Metered {
        self.work += work as u64;
        if self.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Calls `work` on each part of `0..len` in turn, and counts a unit for each item. So a long loop is polled.
    #[inline(always)]
    pub fn in_parts(&mut self, len: usize, mut work: impl FnMut(Range<usize>)) -> Metered {
        for part in parts(len) {
            work(part.clone());
            self.spend(part.len())?;
        }
        Ok(())
    }

    /// As [`in_parts`](Self::in_parts), for a loop that is vectorised, and so takes a quarter of a unit for each item.
    #[inline(always)]
    pub fn in_vector_parts(&mut self, len: usize, mut work: impl FnMut(Range<usize>)) -> Metered {
        for part in parts(len) {
            work(part.clone());
            self.spend(part.len() / 4)?;
        }
        Ok(())
    }

    /// Copies `from` to the front of `to`.
    #[inline(always)]
    pub fn copy<T: Copy>(&mut self, from: &[T], to: &mut [T]) -> Metered {
        self.in_vector_parts(from.len(), |part| to[part.clone()].copy_from_slice(&from[part]))
    }

    /// Whether `test` holds for each part of `0..len`.
    #[inline(always)]
    pub fn all_parts(&mut self, len: usize, mut test: impl FnMut(Range<usize>) -> bool) -> Metered<bool> {
        for part in parts(len) {
            self.spend(part.len() / 4)?;
            if !test(part) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Appends to `vector` the `items` of each part of `0..len`.
    #[inline(always)]
    pub fn append<T, I: Iterator<Item = T>>(
        &mut self,
        vector: &mut Vec<T>,
        len: usize,
        mut items: impl FnMut(Range<usize>) -> I,
    ) -> Metered {
        self.reserve(vector, len)?;
        self.in_vector_parts(
            len,
            #[inline(always)]
            |part| vector.extend(items(part)),
        )
    }

    /// Makes `vector` this `len` by calls of `grow_to`, with polls between them. It counts no work, as a vector that an
    /// earlier call has left needs none, and a document's work must not depend on earlier ones.
    #[inline(always)]
    fn fill_up<T>(
        &mut self,
        vector: &mut Vec<T>,
        len: usize,
        mut grow_to: impl FnMut(&mut Vec<T>, usize),
    ) -> Metered {
        const AT_ONCE: usize = 256 << 10;
        self.reserve(vector, len - vector.len())?;
        loop {
            grow_to(vector, len.min(vector.len() + AT_ONCE));
            if vector.len() == len {
                return Ok(());
            }
            self.poll()?;
        }
    }

    #[cold]
    fn poll(&mut self) -> Metered {
        #[cfg(test)]
        {
            self.longest_unpolled = self.longest_unpolled.max(self.unpolled());
        }
        self.next_poll = self.work + POLL_INTERVAL;
        match self.callback {
            Some(callback) if callback(self.progress).is_break() => Err(Stop::Cancelled),
            _ => Ok(()),
        }
    }

    /// Does `work`, and then takes the bytes that it charged off the account. Returns its result and
    /// the number of those bytes, which the caller must either drop or charge again when it next
    /// uses them.
    ///
    /// Bytes that `work` [hands over](Self::hand_over) stay on the account, as if the caller had
    /// charged them. If `work` fails, the meter holds exactly what it held before. `work` must not
    /// free what was charged outside it.
    #[inline]
    pub fn scope<R>(&mut self, work: impl FnOnce(&mut Self) -> Metered<R>) -> Metered<(R, usize)> {
        let (held_before, handed_over_before) = (self.held, std::mem::take(&mut self.handed_over));
        let result = work(self);
        let held_after = std::mem::replace(&mut self.held, held_before);
        let handed_over = std::mem::replace(&mut self.handed_over, handed_over_before);
        let result = result?;
        self.held += handed_over;
        debug_assert!(self.held <= held_after, "a scope freed or handed over more than it charged");
        Ok((result, held_after.saturating_sub(self.held)))
    }

    /// Declares that `bytes`, which are already charged, belong to a result of the innermost
    /// [scope](Self::scope), and so still count against the limit after that scope ends. An outer
    /// scope that passes the result on hands it over again.
    #[inline]
    pub fn hand_over(&mut self, bytes: usize) {
        self.handed_over += bytes;
    }

    /// Counts `bytes` as held, until the enclosing [scope](Self::scope) ends.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Metered {
        self.held =
            self.held.checked_add(bytes).filter(|&held| held <= self.limit).ok_or(Stop::MemoryLimit)?;
        #[cfg(test)]
        {
            self.peak = self.peak.max(self.held);
        }
        Ok(())
    }

    /// Frees a vector that grew through this meter.
    pub fn free<T>(&mut self, vector: Vec<T>) {
        self.held -= capacity_bytes(&vector);
    }

    /// Frees a hash table that grew through this meter.
    pub fn free_table<T>(&mut self, table: HashTable<T>) {
        self.held -= table.allocation_size();
    }

    /// Makes room for `additional` more items.
    #[inline]
    pub fn reserve<T>(&mut self, vector: &mut Vec<T>, additional: usize) -> Metered {
        if vector.capacity() - vector.len() >= additional { Ok(()) } else { self.grow(vector, additional) }
    }

    #[inline]
    pub fn push<T>(&mut self, vector: &mut Vec<T>, item: T) -> Metered {
        self.reserve(vector, 1)?;
        vector.push(item);
        Ok(())
    }

    pub fn extend<T: Copy>(&mut self, vector: &mut Vec<T>, items: &[T]) -> Metered {
        let start = vector.len();
        self.fill_up(vector, start + items.len(), |vector, len| {
            vector.extend_from_slice(&items[vector.len() - start..len - start])
        })
    }

    /// Makes `vector` at least `len` long.
    #[inline]
    pub fn lengthen<T: Clone>(&mut self, vector: &mut Vec<T>, len: usize, fill: T) -> Metered {
        if len <= vector.len() {
            Ok(())
        } else {
            self.fill_up(vector, len, |vector, len| vector.resize(len, fill.clone()))
        }
    }

    /// Like [`lengthen`](Self::lengthen), for items that cannot be cloned.
    #[inline]
    pub fn lengthen_with<T>(&mut self, vector: &mut Vec<T>, len: usize, make: impl FnMut() -> T) -> Metered {
        if len > vector.len() {
            self.reserve(vector, len - vector.len())?;
            vector.resize_with(len, make);
        }
        Ok(())
    }

    #[inline]
    pub fn push_heap<T: Ord>(&mut self, heap: &mut BinaryHeap<T>, item: T) -> Metered {
        if heap.len() == heap.capacity() {
            let more = heap.len().max(8);
            self.charge(more * size_of::<T>())?;
            heap.try_reserve_exact(more).map_err(|_| Stop::OutOfMemory)?;
        }
        heap.push(item);
        Ok(())
    }

    /// Makes `vector` hold `len` copies of `fill`.
    pub fn refill<T: Clone>(&mut self, vector: &mut Vec<T>, len: usize, fill: T) -> Metered {
        vector.clear();
        self.lengthen(vector, len, fill)
    }

    #[cold]
    fn grow<T>(&mut self, vector: &mut Vec<T>, additional: usize) -> Metered {
        let needed = vector.len().checked_add(additional).ok_or(Stop::MemoryLimit)?;
        // A vector doubles, but takes at most a quarter of the bytes that are left. Otherwise a call
        // could fail with half of its limit unused.
        let spare = self.available() / size_of::<T>().max(1) / 4;
        let capacity = needed.max(vector.capacity() + vector.capacity().max(8).min(spare));
        let bytes = (capacity - vector.capacity()).saturating_mul(size_of::<T>());
        self.charge(bytes)?;
        vector.try_reserve_exact(capacity - vector.len()).map_err(|_| {
            self.held -= bytes;
            Stop::OutOfMemory
        })
    }

    /// Makes room for `vector` to reach `growth` times its length, as far as that is safe: for at most 16
    /// times, and in at most a quarter of the bytes that are left.
    pub fn expect<T>(&mut self, vector: &mut Vec<T>, growth: f32) {
        let times = |most: f32| (vector.len() as f32 * growth.min(most)) as usize;
        let more = times(16.0).saturating_sub(vector.capacity());
        let is_due = vector.capacity() < times(2.0) && more > vector.len() / 8;
        if is_due
            && more * size_of::<T>() <= self.available() / 4
            && vector.try_reserve_exact(times(16.0) - vector.len()).is_ok()
        {
            self.held += more * size_of::<T>();
            #[cfg(test)]
            {
                self.peak = self.peak.max(self.held);
            }
        }
    }

    /// Frees the spare room of a vector that is less than half full, if there is memory to move it to.
    pub fn shrink<T: Copy>(&mut self, vector: &mut Vec<T>) -> Metered {
        let mut smaller = Vec::new();
        if vector.capacity() > 1024 + 2 * vector.len() && self.reserve(&mut smaller, vector.len()).is_ok() {
            self.extend(&mut smaller, vector)?;
            self.free(std::mem::replace(vector, smaller));
        }
        Ok(())
    }

    /// Makes room for one more entry in a hash table.
    #[inline]
    pub fn reserve_entry<T>(&mut self, table: &mut HashTable<T>, hash: impl Fn(&T) -> u64) -> Metered {
        if table.len() < table.capacity() {
            return Ok(());
        }
        // The table doubles, and holds its old buckets while it moves.
        let old = table.allocation_size();
        self.charge(2 * old)?;
        table.try_reserve(1, hash).map_err(|_| Stop::OutOfMemory)?;
        self.held -= 3 * old;
        self.charge(table.allocation_size())
    }

    /// The error that the caller of the library sees for `stop`.
    pub fn error(&self, stop: Stop) -> Error {
        match stop {
            Stop::OutOfMemory => Error::out_of_memory(),
            Stop::Cancelled => Error::new(ErrorKind::Cancelled, "cancelled by the progress callback"),
            Stop::MemoryLimit => Error::new(
                ErrorKind::MemoryLimit,
                format!(
                    "the work needs more than the memory limit of {} bytes; narrow the pattern, \
                     split the document, or raise the memory limit in the index options",
                    self.limit
                ),
            ),
            Stop::TableFull | Stop::OverBudget => Error::new(
                ErrorKind::MemoryLimit,
                "a table of the index would pass its limit of 2^32 entries; split the document",
            ),
        }
    }
}
