//! Allocating and freeing the objects that C holds by pointer.

use std::alloc::{self, Layout};

use super::failure::Failure;
use super::guard::catch;
use crate::Error;

/// `Box::new`, but a refused allocation is a failure and not an abort.
#[inline]
pub(super) fn boxed<T>(value: T) -> Result<Box<T>, Failure> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero.
    let place = unsafe { alloc::alloc(Layout::new::<T>()) }.cast::<T>();
    if place.is_null() {
        return Err(Error::out_of_memory().into());
    }
    // SAFETY: `place` is fresh from the global allocator with the layout of `T`, as `Box` requires.
    unsafe {
        place.write(value);
        Ok(Box::from_raw(place))
    }
}

/// The body of every `spanex_TYPE_free`.
#[inline]
pub(super) fn free<T: ?Sized>(handle: Option<Box<T>>) {
    // There is no status to give, and the caller is done with the handle either way.
    drop(catch(|| drop(handle)));
}
