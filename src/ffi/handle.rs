//! Ownership of handles. A handle is an object that the library allocates and C holds by pointer.
//!
//! Each handle type declares its content once, with [`handle!`]. Exports then make the handle with
//! [`new`] or [`give`], and release it with [`free`].

use std::alloc::{self, Layout};
use std::mem::MaybeUninit;

use libc::size_t;

use super::failure::Failure;
use super::guard::{Guarded, catch};
use crate::Error;

/// A type that C sees as an opaque struct, and that owns one Rust value.
pub(super) trait Handle: Sized {
    type Value;

    fn wrap(value: Self::Value) -> Result<Self, Failure>;
}

/// A handle whose value a panic could leave half updated, and which therefore holds a [`Guarded`].
pub(super) trait GuardedHandle: Handle {
    fn guarded(&self) -> &Guarded<Self::Value>;

    fn guarded_mut(&mut self) -> &mut Guarded<Self::Value>;

    /// Runs `work` on the value, unless the handle is poisoned.
    #[inline]
    fn with<R, E>(&self, work: impl FnOnce(&Self::Value) -> Result<R, E>) -> Result<R, Failure>
    where
        Failure: From<E>,
    {
        self.guarded().with(work)
    }

    /// Like [`with`](Self::with), for `work` that changes the value.
    #[inline]
    fn with_mut<R, E>(&mut self, work: impl FnOnce(&mut Self::Value) -> Result<R, E>) -> Result<R, Failure>
    where
        Failure: From<E>,
    {
        self.guarded_mut().with_mut(work)
    }

    /// Like [`with`](Self::with), for `work` that cannot fail.
    #[inline]
    fn read<R>(&self, work: impl FnOnce(&Self::Value) -> R) -> Result<R, Failure> {
        self.with(|value| Ok::<_, Failure>(work(value)))
    }
}

/// Declares the content of a handle that is a tuple struct with one field.
///
/// `handle!(name holds T)` is for a field of type `T`, and `handle!(name guards T)` for a `Guarded<T>`.
/// The struct itself stands outside the macro, because cbindgen does not expand macros.
macro_rules! handle {
    ($name:ident holds $value:ty) => {
        impl $crate::ffi::handle::Handle for $name {
            type Value = $value;

            fn wrap(value: $value) -> Result<Self, $crate::ffi::failure::Failure> {
                Ok(Self(value))
            }
        }
    };
    ($name:ident guards $value:ty) => {
        impl $crate::ffi::handle::Handle for $name {
            type Value = $value;

            fn wrap(value: $value) -> Result<Self, $crate::ffi::failure::Failure> {
                Ok(Self($crate::ffi::guard::Guarded::new(value)))
            }
        }

        impl $crate::ffi::handle::GuardedHandle for $name {
            fn guarded(&self) -> &$crate::ffi::guard::Guarded<$value> {
                &self.0
            }

            fn guarded_mut(&mut self) -> &mut $crate::ffi::guard::Guarded<$value> {
                &mut self.0
            }
        }
    };
}
pub(super) use handle;

/// Allocates a handle that owns `value`.
#[inline]
pub(super) fn new<H: Handle>(value: H::Value) -> Result<Box<H>, Failure> {
    boxed(H::wrap(value)?)
}

/// Allocates a handle that owns `value`, and passes the handle to C through `out`.
#[inline]
pub(super) fn give<H: Handle>(out: &mut MaybeUninit<Box<H>>, value: H::Value) -> Result<(), Failure> {
    out.write(new(value)?);
    Ok(())
}

/// The body of every `spanex_TYPE_memory_usage`. Those exports have no status to return, so the
/// result is 0 for NULL, for a poisoned handle, and when `measure` panics.
pub(super) fn memory_usage<H: GuardedHandle>(
    handle: Option<&H>,
    measure: impl FnOnce(&H::Value) -> size_t,
) -> size_t {
    catch(|| handle?.read(measure).ok()).ok().flatten().unwrap_or(0)
}

/// Like `Box::new`, but returns a failure when memory runs out, where `Box::new` would abort.
#[inline]
pub(super) fn boxed<T>(value: T) -> Result<Box<T>, Failure> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: `alloc` requires a layout of non-zero size, which the assertion above guarantees.
    let place = unsafe { alloc::alloc(Layout::new::<T>()) }.cast::<T>();
    if place.is_null() {
        return Err(Error::out_of_memory().into());
    }
    // SAFETY: `place` is not NULL and comes from the global allocator with the layout of `T`, so it is
    // valid for the write. After the write it holds a `T` with no other owner, as `Box` requires.
    unsafe {
        place.write(value);
        Ok(Box::from_raw(place))
    }
}

/// The body of every `spanex_TYPE_free`.
#[inline]
pub(super) fn free<T: ?Sized>(handle: Option<Box<T>>) {
    // A panic in the destructor is discarded: these exports return no status, and the caller will not
    // use the handle again.
    drop(catch(|| drop(handle)));
}
