//! `--explain`: the plan for the start of the first file.

use spanex::Spanner;

use crate::args::Args;
use crate::failure::{self, Stop};
use crate::input::{self, Consumer, Piece, Reader, Source, Views};
use crate::output::{printable, report};
use crate::pool::Pool;

/// More than a plan takes its sample from.
const SAMPLED: usize = 1 << 20;

/// The plan, or a message. With no file, standard input is not read and the plan is for typical text.
pub fn explain(args: &Args, spanner: &Spanner) -> Result<String, String> {
    let mut start = Start(Vec::new());
    if let Some(path) = args.files.first() {
        let source = input::open(path)
            .map_err(Stop::unreadable)
            .and_then(|file| Source::new(file, args.decoding(), !args.bytes));
        let reader = source.map(|source| {
            Reader::new(source, Views::PLAIN, &SAMPLED.into(), &Pool::new(), &mut start).read(args.split())
        });
        if let Err(Stop::File(message)) = reader.and_then(|read| read) {
            return Err(format!("{}: {message}", printable(input::name(path))));
        }
    }
    spanner.explain(start.0).map_err(|error| failure::explain(&error))
}

/// Gathers the start of a file's text.
struct Start(Vec<u8>);

impl Consumer for Start {
    fn piece(&mut self, piece: Piece) -> Result<(), Stop> {
        self.0.extend_from_slice(&piece.text[piece.context()..]);
        if self.0.len() < SAMPLED / 2 { Ok(()) } else { Err(Stop::Enough) }
    }

    fn warning(&mut self, message: String) -> Result<(), Stop> {
        report(&format!("warning: {message}"));
        Ok(())
    }
}
