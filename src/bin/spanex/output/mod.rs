//! All that the command writes: results to standard output, messages and progress to standard error.

mod escape;
mod printer;
mod progress;
mod stream;
mod style;

pub use self::escape::printable;
pub use self::printer::Printer;
pub use self::progress::Progress;
pub use self::stream::{Stdout, as_file, is_same_file, report, write_stderr};
pub use self::style::Style;
