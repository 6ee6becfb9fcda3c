//! Sharing the interpreter during a long call: other threads run, and signals are handled.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use spanex::Progress;

/// Taking the GIL back from a busy thread takes 5 ms, which is far more than a search of fewer bytes does.
const SHORT_TEXT: usize = 2048;

/// Several times that wait, and still too short for a person to notice.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    static LAST_POLL: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Does `work` on `len` bytes, without the GIL unless they are few.
pub fn run<T: Send>(py: Python<'_>, len: usize, work: impl FnOnce() -> T + Send) -> T {
    if len < SHORT_TEXT { work() } else { py.detach(work) }
}

/// Every so often, lets other threads and the handlers of signals run. The caller may hold the GIL or not.
pub fn poll() -> PyResult<()> {
    if LAST_POLL.get().is_some_and(|last| last.elapsed() < POLL_INTERVAL) {
        return Ok(());
    }
    let handled = Python::try_attach(|py| {
        py.detach(|| ());
        py.check_signals()
    });
    LAST_POLL.set(Some(Instant::now()));
    handled.unwrap_or(Ok(()))
}

/// The progress callback of every search. If a signal's handler raises, it leaves that exception set and cancels.
pub fn on_progress(_: Progress) -> ControlFlow<()> {
    let Err(error) = poll() else { return ControlFlow::Continue(()) };
    Python::attach(|py| error.restore(py));
    ControlFlow::Break(())
}
