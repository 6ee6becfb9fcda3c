//! Options for the calls that can run long.

use std::ops::ControlFlow;
use std::ptr;

use libc::{c_void, size_t};

use super::args::require;
use super::failure::Failure;
use super::guard::{call, outside};
use super::handle::{boxed, free};
use super::status::spanex_status;
use crate::{Algorithm, IndexOptions, Progress, Stream};

/// Build the graph form while it stays within its budget, and the matrix form past it.
pub const SPANEX_ALGORITHM_AUTO: u32 = 0;
/// Always build the matrix form: jump levels, reachability matrices and flashlight search.
pub const SPANEX_ALGORITHM_MATRIX: u32 = 1;

/// Hears how far a long call has come, on the thread that made the call. `done` never falls and never
/// passes `total`; their unit is the call's own. Return 0 to go on, and anything else to end the
/// call with SPANEX_ERROR_CANCELLED.
///
/// It must return or end the process: no longjmp and no exception may leave it. It may call spanex, but must
/// not free or change anything that the running call was given, nor use that call's cursor or stream.
pub type spanex_progress_callback =
    Option<unsafe extern "C" fn(user_data: *mut c_void, done: u64, total: u64) -> i32>;

/// Options for the calls that can run long: indexing, testing for a match, counting and seeking.
/// A stream takes them too.
pub struct spanex_index_options {
    /// Every option except the callback. `IndexOptions` only borrows a callback, so `lend` attaches
    /// the callback for the length of each call.
    plain: IndexOptions<'static>,
    callback: spanex_progress_callback,
    user_data: *mut c_void,
}

impl spanex_index_options {
    fn new() -> Self {
        Self { plain: IndexOptions::new(), callback: None, user_data: ptr::null_mut() }
    }

    /// Runs `work` with the Rust form of `options`, callback included, or with the defaults for NULL.
    #[inline]
    pub(super) fn lend<R>(options: Option<&Self>, work: impl FnOnce(&IndexOptions<'_>) -> R) -> R {
        let defaults = Self::new();
        let &Self { plain, callback, user_data } = options.unwrap_or(&defaults);
        let relay = callback
            .map(|callback| Relay { callback, user_data })
            .map(|relay| move |progress| relay.call(progress));
        work(&relay.as_ref().map_or(plain, |relay| plain.progress(relay)))
    }

    /// Gives `stream` a copy of these options.
    pub(super) fn configure(&self, stream: Stream<'static>) -> Stream<'static> {
        let stream = stream.algorithm(self.plain.algorithm).memory_limit(self.plain.memory_limit);
        match self.callback.map(|callback| Relay { callback, user_data: self.user_data }) {
            Some(relay) => stream.progress(move |progress| relay.call(progress)),
            None => stream,
        }
    }
}

/// A callback of the host, with its data.
struct Relay {
    callback: unsafe extern "C" fn(*mut c_void, u64, u64) -> i32,
    user_data: *mut c_void,
}

// SAFETY: the library only hands `user_data` back to the callback, and the header says that the callback
// runs on whichever thread makes a call.
unsafe impl Send for Relay {}

impl Relay {
    fn call(&self, Progress { done, total }: Progress) -> ControlFlow<()> {
        // SAFETY: the host registered `callback` and `user_data` together, and the header requires the
        // callback to return normally, so no jump crosses a Rust frame.
        let stop = outside(|| unsafe { (self.callback)(self.user_data, done, total) });
        if stop == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// New options that hold the defaults, or NULL if there is no memory for them.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_options_new() -> Option<Box<spanex_index_options>> {
    boxed(spanex_index_options::new()).ok()
}

/// Chooses a SPANEX_ALGORITHM_*. All give the same mappings in the same order. The default is AUTO.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_options_set_algorithm(
    options: Option<&mut spanex_index_options>,
    algorithm: u32,
) -> spanex_status {
    call(|| {
        require!(options);
        options.plain = options.plain.algorithm(match algorithm {
            SPANEX_ALGORITHM_AUTO => Algorithm::Auto,
            SPANEX_ALGORITHM_MATRIX => Algorithm::Matrix,
            _ => return Err(Failure::Invalid("algorithm", "is not a SPANEX_ALGORITHM_* value")),
        });
        Ok(())
    })
}

/// Sets the most bytes that one call may hold, working memory and caches included. The default is
/// 4 GiB, and SIZE_MAX lifts the limit.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_options_set_memory_limit(
    options: Option<&mut spanex_index_options>,
    bytes: size_t,
) -> spanex_status {
    call(|| {
        require!(options);
        options.plain = options.plain.memory_limit(bytes);
        Ok(())
    })
}

/// Has `callback` called with `user_data` after each bounded amount of work. A short call may end
/// without it. NULL, the default, is no callback. Threads that share the options share both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_index_options_set_progress(
    options: Option<&mut spanex_index_options>,
    callback: spanex_progress_callback,
    user_data: *mut c_void,
) -> spanex_status {
    call(|| {
        require!(options);
        (options.callback, options.user_data) = (callback, user_data);
        Ok(())
    })
}

/// Frees options. Indexes built with them are not affected.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_index_options_free(options: Option<Box<spanex_index_options>>) {
    free(options);
}
