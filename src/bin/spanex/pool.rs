//! Things that are kept for their memory, to be used again on any thread.

use std::sync::{Arc, Mutex, PoisonError};

pub struct Pool<T>(Arc<Mutex<Vec<T>>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Arc::default())
    }

    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    pub fn put(&self, item: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(item);
    }
}

impl<T> Clone for Pool<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}
