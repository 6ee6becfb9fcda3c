//! One account of a call's memory and work.
//!
//! Whatever grows with the document grows through [`Meter::reserve`], so that the memory limit
//! holds and a refused allocation is an error. Whatever loops reports to [`Meter::spend`], which
//! polls the progress callback.

use crate::error::{Error, ErrorKind};
use crate::options::{IndexOptions, Progress, ProgressCallback};

/// The work between two polls. A unit is a few nanoseconds: a byte swept, or a state visited.
const POLL_INTERVAL: u64 = 1 << 15;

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

pub(crate) type Metered<T = ()> = Result<T, Stop>;

pub(crate) struct Meter<'a> {
    limit: usize,
    /// The bytes now held.
    pub held: usize,
    work: u64,
    next_poll: u64,
    progress: Progress,
    callback: Option<ProgressCallback<'a>>,
}

pub(crate) fn capacity_bytes<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

impl<'a> Meter<'a> {
    /// A meter for a call whose progress runs up to `total`.
    pub fn new(options: &IndexOptions<'a>, total: u64) -> Self {
        Self {
            limit: options.memory_limit,
            held: 0,
            work: 0,
            next_poll: POLL_INTERVAL,
            progress: Progress { done: 0, total },
            callback: options.progress,
        }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    #[cfg(test)]
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn total(&self) -> u64 {
        self.progress.total
    }

    /// Notes progress for the next poll.
    pub fn reach(&mut self, done: u64) {
        self.progress.done = done.clamp(self.progress.done, self.progress.total);
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Metered {
        self.work += work as u64;
        if self.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Metered {
        self.next_poll = self.work + POLL_INTERVAL;
        match self.callback {
            Some(callback) if callback(self.progress).is_break() => Err(Stop::Cancelled),
            _ => Ok(()),
        }
    }

    /// Counts `bytes` as held.
    pub fn charge(&mut self, bytes: usize) -> Metered {
        self.held =
            self.held.checked_add(bytes).filter(|&held| held <= self.limit).ok_or(Stop::MemoryLimit)?;
        Ok(())
    }

    /// Frees a vector that grew through this meter.
    pub fn free<T>(&mut self, vector: Vec<T>) {
        self.held -= capacity_bytes(&vector);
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
        self.reserve(vector, items.len())?;
        vector.extend_from_slice(items);
        Ok(())
    }

    /// Makes `vector` at least `len` long.
    #[inline]
    pub fn lengthen<T: Clone>(&mut self, vector: &mut Vec<T>, len: usize, fill: T) -> Metered {
        if len > vector.len() {
            self.reserve(vector, len - vector.len())?;
            vector.resize(len, fill);
        }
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
        // Near the limit, growth takes only a part of what is left, so that the limit is usable.
        let spare = (self.limit - self.held) / size_of::<T>().max(1) / 4;
        let capacity = needed.max(vector.capacity() + vector.capacity().max(8).min(spare));
        self.charge((capacity - vector.capacity()).saturating_mul(size_of::<T>()))?;
        vector.try_reserve_exact(capacity - vector.len()).map_err(|_| Stop::OutOfMemory)
    }

    /// Makes room for one more entry in a hash table.
    #[inline]
    pub fn reserve_entry<T>(
        &mut self,
        table: &mut hashbrown::HashTable<T>,
        hash: impl Fn(&T) -> u64,
    ) -> Metered {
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
