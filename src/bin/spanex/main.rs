//! The `spanex` command, which `docs/cli.md` describes.
//!
//! [`patterns`] become one spanner, [`input`] cuts files into pieces, [`search`] runs the spanner on each, and
//! [`output`] writes what it finds.

mod args;
mod failure;
mod input;
mod lock;
mod manual;
mod output;
mod patterns;
mod plan;
mod pool;
mod search;
mod stats;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Instant;

use crate::args::Args;
use crate::output::{Progress, Stdout, report};
use crate::patterns::Query;

/// The exit statuses, which are grep's.
#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    NoMapping = 1,
    Error = 2,
}

fn main() -> ExitCode {
    let status = match Args::from_command_line() {
        Ok(Args { generate: Some(kind), .. }) => print(&kind.text()),
        Ok(args) => run(&args),
        Err(misuse) if misuse.use_stderr() => {
            output::write_stderr(&misuse.to_string());
            Status::Error
        }
        Err(help) => print(&help.to_string()),
    };
    ExitCode::from(status as u8)
}

fn run(args: &Args) -> Status {
    let started = Instant::now();
    let query = match Query::new(args) {
        Ok(query) => query,
        Err(fault) => {
            fault.report();
            return Status::Error;
        }
    };
    if !args.quiet
        && io::stderr().is_terminal()
        && let Some(advice) = query.advice(args)
    {
        report(&format!("note: {advice}"));
    }
    if args.dot {
        return print(&query.spanner.to_dot());
    }
    if args.explain {
        return match plan::explain(args, &query.spanner) {
            Ok(plan) => print(&plan),
            Err(message) => {
                report(&message);
                Status::Error
            }
        };
    }
    let compile_time = started.elapsed();
    let progress = Progress::new(!args.quiet);
    let stdout = match Stdout::open(&progress) {
        Ok(stdout) => stdout,
        Err(error) => return after_writing(Err(error), Status::Error),
    };
    let (written, status, stats) = search::run(args, &query, stdout, &progress);
    progress.disable();
    let status = after_writing(written, status);
    if args.stats {
        output::write_stderr(&stats.summary(compile_time, started.elapsed()));
    }
    status
}

fn print(text: &str) -> Status {
    let progress = Progress::new(false);
    let written = Stdout::open(&progress).and_then(|mut stdout| stdout.write_all(text.as_bytes()));
    after_writing(written, Status::Success)
}

/// A reader that closes the pipe has all it wants, so that alone is no error.
fn after_writing(written: io::Result<()>, status: Status) -> Status {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            report(&format!("cannot write to standard output: {error}"));
            Status::Error
        }
        _ => status,
    }
}
