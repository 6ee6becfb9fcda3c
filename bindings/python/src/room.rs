//! Memory for bulk results, which can be far larger than their document.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::over_memory_limit;

/// The rows that a bulk call takes from its stream at once.
pub const BATCH: usize = 1024;

/// What one result may still take of the memory limit.
pub struct Room {
    limit: usize,
    left: usize,
}

impl Room {
    pub fn new(limit: usize) -> Self {
        Self { limit, left: limit }
    }

    /// Makes room for `more` items, which the caller then adds.
    #[inline]
    pub fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> PyResult<()> {
        let Some(left) = self.left.checked_sub(more.saturating_mul(size_of::<T>())) else {
            return Err(over_memory_limit("the result", self.limit, "narrow the pattern, use finditer"));
        };
        self.left = left;
        if items.capacity() - items.len() >= more { Ok(()) } else { grow(items, more) }
    }
}

#[cold]
fn grow<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    #[cfg(target_os = "linux")]
    if huge_pages::grow(items, more).is_some() {
        return Ok(());
    }
    items.try_reserve(more).map_err(|_| PyMemoryError::new_err("there is no memory for the result"))
}

/// Touching fresh memory 4 KiB at a time takes longer than finding the mappings that fill it. So a large result asks
/// for huge pages, as NumPy's arrays do.
#[cfg(target_os = "linux")]
mod huge_pages {
    const LARGE: usize = 128 << 10;
    /// Address space that is never touched costs nothing. With this much, the allocator makes a mapping of its own,
    /// which then grows with no copy.
    const FIRST_RESERVE: usize = 32 << 20;

    pub fn grow<T>(items: &mut Vec<T>, more: usize) -> Option<()> {
        if items.len() + more < LARGE / size_of::<T>() {
            return None;
        }
        items.try_reserve(more.max(FIRST_RESERVE / size_of::<T>())).ok()?;
        // SAFETY: the pages are those that the vector lies in, and this advice leaves their contents alone. If it is
        // refused, they are only slower.
        unsafe {
            let before = items.as_ptr().addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let first_page = items.as_mut_ptr().wrapping_byte_sub(before).cast();
            libc::madvise(first_page, before + items.capacity() * size_of::<T>(), libc::MADV_HUGEPAGE);
        }
        Some(())
    }
}

/// Gives back the room that a finished result did not need.
pub fn trimmed<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}
