//! Keeps panics on this side of the boundary: caught, unprinted, and confined to one handle.
//!
//! Rust prints a panic from a process-wide hook before anything can catch it. The shared library has
//! that hook to itself, but the static one may share it with other Rust code. So the hook is wrapped
//! and not replaced: the wrapper passes on every panic but those inside an export.

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::failure::Failure;
use super::status::{SPANEX_OK, spanex_status};

thread_local! {
    /// Whether this thread is running the body of an export.
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// What the body of an export gives when it does not fail.
pub(super) trait Success {
    fn status(self) -> spanex_status;
}

impl Success for () {
    fn status(self) -> spanex_status {
        SPANEX_OK
    }
}

impl Success for spanex_status {
    fn status(self) -> spanex_status {
        self
    }
}

/// Runs the body of an export that has no `error` parameter.
#[inline]
pub(super) fn call<S: Success>(body: impl FnOnce() -> Result<S, Failure>) -> spanex_status {
    // The status is taken inside, so that the hot calls never build a `Failure` in memory.
    catch(|| body().map_or_else(|failure| failure.status(), S::status))
        .unwrap_or_else(|payload| Failure::Panic(payload).status())
}

/// Runs the host's own code from inside an export. Its panics are not ours to silence.
pub(super) fn outside<R>(host: impl FnOnce() -> R) -> R {
    with_inside(false, host)
}

#[inline]
pub(super) fn catch<R>(body: impl FnOnce() -> R) -> Result<R, Box<dyn Any + Send>> {
    // Unwind safety: whatever a panic leaves half done is behind a `Guarded`, which it poisons.
    with_inside(true, || panic::catch_unwind(AssertUnwindSafe(body)))
}

/// `body` must not unwind.
#[inline]
fn with_inside<R>(value: bool, body: impl FnOnce() -> R) -> R {
    INSIDE.with(|inside| {
        let before = inside.replace(value);
        let result = body();
        inside.set(before);
        result
    })
}

#[inline]
pub(super) fn wrap_panic_hook() {
    static WRAPPED: Once = Once::new();
    // A thread that is unwinding may not touch the hook. A later call will.
    if WRAPPED.is_completed() || thread::panicking() {
        return;
    }
    WRAPPED.call_once(|| {
        let host_hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !INSIDE.get() {
                host_hook(panic);
            }
        }));
    });
}

/// The value in a handle. Once a panic has unwound through a use of it, it refuses every other.
pub(super) struct Guarded<T> {
    value: T,
    poisoned: AtomicBool,
}

impl<T> Guarded<T> {
    pub(super) fn new(value: T) -> Self {
        Self { value, poisoned: AtomicBool::new(false) }
    }

    #[inline]
    pub(super) fn with<R, E>(&self, work: impl FnOnce(&T) -> Result<R, E>) -> Result<R, Failure>
    where
        Failure: From<E>,
    {
        unless_poisoned(&self.poisoned, || Ok(work(&self.value)?))
    }

    #[inline]
    pub(super) fn with_mut<R, E>(&mut self, work: impl FnOnce(&mut T) -> Result<R, E>) -> Result<R, Failure>
    where
        Failure: From<E>,
    {
        unless_poisoned(&self.poisoned, || Ok(work(&mut self.value)?))
    }
}

#[inline]
fn unless_poisoned<R>(
    poisoned: &AtomicBool,
    work: impl FnOnce() -> Result<R, Failure>,
) -> Result<R, Failure> {
    struct PoisonOnDrop<'a>(&'a AtomicBool);

    impl Drop for PoisonOnDrop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    if poisoned.load(Ordering::Relaxed) {
        return Err(Failure::Poisoned);
    }
    let on_unwind = PoisonOnDrop(poisoned);
    let result = work();
    mem::forget(on_unwind);
    result
}
