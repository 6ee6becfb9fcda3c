//! Running the pattern on each file.
//!
//! Reading the files gives a row of [events], which the [`Writer`] turns into output, in order. With several
//! [threads], each piece of text is searched ahead by a [`Searcher`](searcher::Searcher) of its own.

mod events;
mod locator;
mod searcher;
mod threads;
mod window;
mod writer;

use std::fs::Metadata;
use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;

use self::events::{Events, File};
use self::searcher::Searchers;
use self::writer::Writer;
use crate::Status;
use crate::args::{Args, Report};
use crate::failure;
use crate::input::Views;
use crate::output::{Printer, Progress, Stdout, report};
use crate::patterns::Query;
use crate::stats::Stats;

/// A piece stays in the processor's cache.
const PIECE_LEN: usize = 128 << 10;
/// A single file that is shorter does not repay starting threads.
const THREADED_LEN: u64 = 1 << 20;

/// Searches every file. It reports a file's failure itself, and returns that of the output.
pub fn run(
    args: &Args,
    query: &Query,
    stdout: Stdout,
    progress: &Progress,
) -> (io::Result<()>, Status, Stats) {
    let mut spanner = query.spanner.clone();
    // On a circle, only its markers tell whether a mapping counts.
    if args.quiet && !args.circular {
        // With no variables there is at most one mapping, which comes as soon as any run accepts.
        match spanner.without_variables(&args.compile_options()) {
            Ok(bare) => spanner = bare,
            Err(error) => {
                report(&failure::explain(&error));
                return (Ok(()), Status::Error, Stats::default());
            }
        }
    }
    let printer = Arc::new(Printer::new(args, args.style(stdout.is_capable_terminal()), query));
    let output = stdout.file().filter(|_| matches!(args.report(), Report::Mappings | Report::DocumentCounts));
    let shared_args = Arc::new(args.clone());
    let views = Views { strands: args.strands(), circles: query.circles.clone() };
    let mut events = Events::new(Arc::clone(&shared_args), views, Arc::clone(&printer), output);
    let searchers = Searchers::new(args, spanner, printer, progress);
    let mut writer = Writer::new(shared_args, searchers.clone(), stdout, progress.clone());
    let is_small = |file: Metadata| file.is_file() && file.len() < THREADED_LEN;
    let is_one_small_file = matches!(&args.files[..], [only] if only.metadata().is_ok_and(is_small));
    let searched = match args.threads() {
        threads @ 2.. if !is_one_small_file => {
            let (returned, searched) = threads::run(threads, events, searchers, writer);
            writer = returned;
            searched
        }
        _ => loop {
            if let ControlFlow::Break(searched) = writer.take(events.next(PIECE_LEN), None) {
                break searched;
            }
        },
    };
    writer.finish(searched, query)
}
