//! Stops panics from reaching C. A panic is caught, is not printed, and poisons only the handle in use.
//!
//! Rust prints a panic from a process-wide hook before anything can catch it. The shared library has
//! that hook to itself, but the static one may share it with other Rust code. So the hook is wrapped
//! and not replaced: the wrapper calls the host's hook for every panic that is raised outside an export.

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

/// The result of an export that did not fail: `()` for SPANEX_OK, or a status chosen by the export.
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
    // The failure becomes a status inside the closure. Only an integer then passes through
    // `catch_unwind`, so frequent calls such as `spanex_cursor_next` never store a `Failure`.
    catch(|| body().map_or_else(|failure| failure.status(), S::status))
        .unwrap_or_else(|payload| Failure::Panic(payload).status())
}

/// Runs a callback of the host from inside an export. A panic in the callback is the host's, so the
/// host's panic hook stays active while the callback runs.
pub(super) fn outside<R>(host: impl FnOnce() -> R) -> R {
    with_inside(false, host)
}

/// Runs `body` with the host's panic hook silenced, and returns the payload of a panic as the error.
#[inline]
pub(super) fn catch<R>(body: impl FnOnce() -> R) -> Result<R, Box<dyn Any + Send>> {
    // `AssertUnwindSafe` holds because any value that a panic can leave half updated is inside a
    // `Guarded`. The panic poisons that `Guarded`, so no later call sees the value.
    with_inside(true, || panic::catch_unwind(AssertUnwindSafe(body)))
}

/// Sets `INSIDE` to `value` while `body` runs. `body` must not unwind, or the flag is not restored.
#[inline]
fn with_inside<R>(value: bool, body: impl FnOnce() -> R) -> R {
    INSIDE.with(|inside| {
        let before = inside.replace(value);
        let result = body();
        inside.set(before);
        result
    })
}

/// Installs, once per process, a panic hook that calls the host's hook only outside exports.
#[inline]
pub(super) fn wrap_panic_hook() {
    static WRAPPED: Once = Once::new();
    // `take_hook` and `set_hook` panic on a thread that is already panicking, so such a thread
    // leaves the installation to a later call.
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

/// The value in a handle, with a poison flag. A panic during work on the value sets the flag, and all
/// later work fails with [`Failure::Poisoned`], because the value may be half updated.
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

/// Runs `work` if `poisoned` is clear, and sets `poisoned` if `work` panics.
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
