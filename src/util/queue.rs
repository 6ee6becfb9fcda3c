//! A first-in, first-out queue that is one slice and grows through a [`Meter`].

use super::{Meter, Metered};

#[derive(Debug)]
pub(crate) struct Queue<T> {
    items: Vec<T>,
    head: usize,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), head: 0 }
    }
}

impl<T> Queue<T> {
    /// The items, oldest first.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items[self.head..]
    }

    #[inline]
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items[self.head..]
    }

    #[inline]
    pub fn push(&mut self, item: T, meter: &mut Meter) -> Metered {
        if self.items.len() == self.items.capacity() && self.head > self.items.len() / 2 {
            self.items.drain(..self.head);
            self.head = 0;
        }
        meter.push(&mut self.items, item)
    }

    /// Removes the oldest `count` items, which must exist.
    #[inline]
    pub fn pop(&mut self, count: usize) {
        debug_assert!(count <= self.items().len());
        self.head += count;
    }

    pub fn free(self, meter: &mut Meter) {
        meter.free(self.items);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.items.clear();
        self.head = 0;
    }
}
