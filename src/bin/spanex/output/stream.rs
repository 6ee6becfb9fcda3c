//! The standard streams.

use std::env;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Write};

use super::{Progress, printable};

/// Standard output, unbuffered, which keeps the progress line out of its way.
pub struct Stdout {
    file: File,
    destination: Destination,
    progress: Progress,
}

enum Destination {
    Terminal,
    /// A pipe or a socket, whose reader may write to the terminal at any time.
    Program,
    File(Metadata),
}

impl Stdout {
    pub fn open(progress: &Progress) -> io::Result<Self> {
        let file = as_file(io::stdout())?;
        let destination = match file.metadata() {
            _ if file.is_terminal() => Destination::Terminal,
            Ok(metadata) if !is_pipe(&metadata) => Destination::File(metadata),
            _ => Destination::Program,
        };
        Ok(Self { file, destination, progress: progress.clone() })
    }

    pub fn is_capable_terminal(&self) -> bool {
        is_capable_terminal(&self.file)
    }

    /// The file that it writes to, if it is one.
    pub fn file(&self) -> Option<Metadata> {
        match &self.destination {
            Destination::File(output) if output.is_file() => Some(output.clone()),
            _ => None,
        }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.destination {
            Destination::Terminal => self.progress.clear(),
            Destination::Program => self.progress.disable(),
            Destination::File(_) => {}
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Whether `stream` is a terminal that knows control sequences.
pub fn is_capable_terminal(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes `message` to standard error as one line, whatever it quotes.
pub fn report(message: &str) {
    write_stderr(&format!("spanex: {}\n", printable(message.as_bytes())));
}

pub fn write_stderr(text: &str) {
    // There is nowhere to report this failure, and `eprint!` would panic on it.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// A standard stream as a plain file. Rust's own handles add a buffer, and hide a bad descriptor.
#[cfg(unix)]
pub fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// A standard stream as a plain file.
#[cfg(windows)]
pub fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

#[cfg(unix)]
fn is_pipe(metadata: &Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    metadata.file_type().is_fifo() || metadata.file_type().is_socket()
}

#[cfg(windows)]
fn is_pipe(metadata: &Metadata) -> bool {
    !metadata.is_file()
}

#[cfg(unix)]
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Stable Rust gives no identity for a file on Windows.
#[cfg(windows)]
pub fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}
