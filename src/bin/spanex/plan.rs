//! `--explain`: the plan for the start of the first file.

use std::path::Path;

use spanex::Spanner;

use crate::args::Args;
use crate::failure::{self, Stop};
use crate::input::{self, Item, Reader, Source, Views};
use crate::output::{printable, report};
use crate::pool::Pool;

/// About the text that a search has in hand for its first plan.
const SAMPLED: usize = 128 << 10;

/// The plan, or a message. With no file, standard input is not read and the plan is for typical text.
pub fn explain(args: &Args, spanner: &Spanner) -> Result<String, String> {
    let mut start = Vec::new();
    if let Some(path) = args.files.first()
        && let Err(Stop::File(message)) = read_start(args, path, &mut start)
    {
        return Err(format!("{}: {message}", printable(input::name(path))));
    }
    spanner.explain(start).map_err(|error| failure::explain(&error))
}

fn read_start(args: &Args, path: &Path, start: &mut Vec<u8>) -> Result<(), Stop> {
    let source = Source::new(input::open(path).map_err(Stop::unreadable)?, args.decoding(), !args.bytes)?;
    let mut reader = Reader::new(source, args.split(), Views::PLAIN, Pool::new());
    while start.len() < SAMPLED
        && let Some(item) = reader.next(SAMPLED)?
    {
        match item {
            Item::Piece(piece) => start.extend_from_slice(&piece.text[piece.context()..]),
            Item::Warning(message) => report(&format!("warning: {message}")),
        }
    }
    Ok(())
}
