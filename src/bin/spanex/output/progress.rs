//! A status line on standard error, when that is a terminal and the work has been silent for a while.

use std::fmt;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::stream::{is_capable_terminal, write_stderr};
use crate::lock::lock;

const SILENCE: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
const MEGABYTE: u64 = 1_000_000;

const ERASE_LINE: &str = "\r\x1b[K";
// A line that wrapped could not be erased, so the terminal is told to cut it off.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

/// Clones are the same line, so that the output and the library's callbacks on any thread can hold it.
#[derive(Clone)]
pub struct Progress(Arc<Mutex<State>>);

struct State {
    is_enabled: bool,
    is_visible: bool,
    next_draw: Instant,
    file_name: String,
    file_size: Option<u64>,
    bytes_read: u64,
}

impl Progress {
    pub fn new(wanted: bool) -> Self {
        Self(Arc::new(Mutex::new(State {
            is_enabled: wanted && is_capable_terminal(&io::stderr()),
            is_visible: false,
            next_draw: Instant::now() + SILENCE,
            file_name: String::new(),
            file_size: None,
            bytes_read: 0,
        })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.0)
    }

    pub fn is_enabled(&self) -> bool {
        self.state().is_enabled
    }

    /// `name` must be printable.
    pub fn start_file(&self, name: &str, size: Option<u64>) {
        let mut state = self.state();
        (state.file_name, state.file_size, state.bytes_read) = (name.into(), size, 0);
    }

    pub fn reading(&self, bytes_read: u64) {
        let mut state = self.state();
        state.bytes_read = bytes_read;
        // A pipe that trickles, or a person who types, is not long work.
        if state.file_size.is_some() || bytes_read >= MEGABYTE {
            state.draw(format_args!("searching"));
        }
    }

    /// Shows how far one call into the library has come, unless it is just one of a long file's many.
    pub fn indexing(&self, done: u64, total: u64) {
        let mut state = self.state();
        if total >= state.bytes_read / 4 {
            state.draw(format_args!("indexing {}%", 100 * u128::from(done) / u128::from(total.max(1))));
        }
    }

    pub fn printing(&self, mappings: u128) {
        self.state().draw(format_args!("{mappings} mappings"));
    }

    /// Makes way for other writing, until that has been silent for a while.
    pub fn clear(&self) {
        let mut state = self.state();
        if std::mem::take(&mut state.is_visible) {
            write_stderr(ERASE_LINE);
        }
        state.next_draw = Instant::now() + SILENCE;
    }

    pub fn disable(&self) {
        self.state().is_enabled = false;
        self.clear();
    }
}

impl State {
    fn draw(&mut self, activity: fmt::Arguments<'_>) {
        if !self.is_enabled || Instant::now() < self.next_draw {
            return;
        }
        let read = match (self.bytes_read / MEGABYTE, self.file_size) {
            (0, _) => String::new(),
            (read, Some(size)) => format!(" ({read} of {} MB read)", size / MEGABYTE),
            (read, None) => format!(" ({read} MB read)"),
        };
        write_stderr(&format!("{ERASE_LINE}{WRAP_OFF}spanex: {activity}{read}: {}{WRAP_ON}", self.file_name));
        (self.is_visible, self.next_draw) = (true, Instant::now() + REDRAW);
    }
}
