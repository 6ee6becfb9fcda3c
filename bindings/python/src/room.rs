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
        items.try_reserve(more).map_err(|_| PyMemoryError::new_err("there is no memory for the result"))
    }
}
