//! `--explain`: the plan for the first document.

use spanex::Spanner;

use crate::args::Args;
use crate::failure::{self, Stop};
use crate::input::{self, Consumer, Document, Source};
use crate::output::printable;

/// The plan, or a message. With no file, standard input is not read and the plan is for typical text.
pub fn explain(args: &Args, spanner: &Spanner) -> Result<String, String> {
    let mut first = FirstDocument { spanner, plan: spanner.explain("") };
    if let Some(path) = args.files.first() {
        let source =
            input::open(path).map_err(Stop::unreadable).and_then(|file| Source::new(file, args.decoding()));
        if let Err(Stop::File(message)) =
            source.and_then(|source| input::read_documents(source, args.split(), &mut first))
        {
            return Err(format!("{}: {message}", printable(input::name(path))));
        }
    }
    first.plan.map_err(|error| failure::explain(&error))
}

struct FirstDocument<'a> {
    spanner: &'a Spanner,
    plan: spanex::Result<String>,
}

impl Consumer for FirstDocument<'_> {
    fn document(&mut self, document: Document<'_>) -> Result<(), Stop> {
        self.plan = self.spanner.explain(document.text);
        Err(Stop::Enough)
    }

    fn before_read(&mut self, _: u64) -> Result<(), Stop> {
        Ok(())
    }

    fn warning(&mut self, message: &str) -> Result<(), Stop> {
        crate::output::report(&format!("warning: {message}"));
        Ok(())
    }
}
