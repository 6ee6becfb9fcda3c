//! Things that are kept for their memory, to be used again on any thread.

use std::sync::{Arc, Mutex};

use crate::lock::lock;

pub struct Pool<T>(Arc<Mutex<Vec<T>>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn take(&self) -> Option<T> {
        lock(&self.0).pop()
    }

    pub fn put(&self, item: T) {
        lock(&self.0).push(item);
    }
}

impl<T> Clone for Pool<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}
