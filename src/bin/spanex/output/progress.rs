//! A status line on standard error, when that is a terminal and the work has been silent for a while.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::io;
use std::time::{Duration, Instant};

use super::stream::{is_capable_terminal, write_stderr};

const SILENCE: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
const MEGABYTE: u64 = 1_000_000;

const ERASE_LINE: &str = "\r\x1b[K";
// A line that wrapped could not be erased, so the terminal is told to cut it off.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

/// It has cells, as the library's callback and the output both hold it.
pub struct Progress {
    enabled: Cell<bool>,
    visible: Cell<bool>,
    next_draw: Cell<Instant>,
    file_name: RefCell<String>,
    file_size: Cell<Option<u64>>,
    bytes_read: Cell<u64>,
}

impl Progress {
    pub fn new(wanted: bool) -> Self {
        Self {
            enabled: Cell::new(wanted && is_capable_terminal(&io::stderr())),
            visible: Cell::new(false),
            next_draw: Cell::new(Instant::now() + SILENCE),
            file_name: RefCell::default(),
            file_size: Cell::new(None),
            bytes_read: Cell::new(0),
        }
    }

    pub fn is_enabled(&self) -> bool {
        self.enabled.get()
    }

    /// `name` must be printable.
    pub fn start_file(&self, name: &str, size: Option<u64>) {
        name.clone_into(&mut self.file_name.borrow_mut());
        self.file_size.set(size);
        self.bytes_read.set(0);
    }

    pub fn reading(&self, bytes_read: u64) {
        self.bytes_read.set(bytes_read);
        // A pipe that trickles, or a person who types, is not long work.
        if self.file_size.get().is_some() || bytes_read >= MEGABYTE {
            self.draw(format_args!("reading"));
        }
    }

    pub fn working(&self, activity: &str, done: u64, total: u64) {
        self.draw(format_args!("{activity} {}%", 100 * u128::from(done) / u128::from(total.max(1))));
    }

    pub fn printing(&self, mappings: u128) {
        self.draw(format_args!("{mappings} mappings"));
    }

    /// Makes way for other writing, until that has been silent for a while.
    pub fn clear(&self) {
        if self.visible.replace(false) {
            write_stderr(ERASE_LINE);
        }
        self.next_draw.set(Instant::now() + SILENCE);
    }

    pub fn disable(&self) {
        self.clear();
        self.enabled.set(false);
    }

    fn draw(&self, activity: fmt::Arguments<'_>) {
        if !self.is_enabled() || Instant::now() < self.next_draw.get() {
            return;
        }
        let read = match (self.bytes_read.get() / MEGABYTE, self.file_size.get()) {
            (0, _) => String::new(),
            (read, Some(size)) => format!(" ({read} of {} MB read)", size / MEGABYTE),
            (read, None) => format!(" ({read} MB read)"),
        };
        let name = self.file_name.borrow();
        write_stderr(&format!("{ERASE_LINE}{WRAP_OFF}spanex: {activity}{read}: {name}{WRAP_ON}"));
        self.visible.set(true);
        self.next_draw.set(Instant::now() + REDRAW);
    }
}
