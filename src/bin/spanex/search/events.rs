//! Reads the files in turn, as one row of events.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::args::Args;
use crate::failure::Stop;
use crate::input::{self, Item, Piece, Reader, Source, Views};
use crate::output::{Printer, is_same_file, printable};
use crate::pool::Pool;

#[derive(Default)]
pub struct File {
    /// As messages name it.
    pub name: String,
    /// What each of its lines of output starts with.
    pub prefix: Vec<u8>,
    pub is_last: bool,
    /// The writer sets it, to say that the rest is not wanted.
    pub has_failed: AtomicBool,
}

pub enum Event {
    Start(Arc<File>),
    /// The file is open, and has this size. It may not be of the format that the flags name.
    Open {
        size: Option<u64>,
        warning: Option<String>,
    },
    Piece(Arc<File>, Piece),
    Warning(String),
    /// With why the file could not be read to its end.
    End(Option<String>),
}

pub struct Events {
    args: Arc<Args>,
    views: Views,
    paths: std::vec::IntoIter<PathBuf>,
    printer: Arc<Printer>,
    /// The file that mappings are written to, which must not be read.
    output: Option<Metadata>,
    buffers: Pool<Vec<u8>>,
    present: Option<(Arc<File>, Stage)>,
}

enum Stage {
    Named(PathBuf),
    Open(Box<Reader>),
}

impl Events {
    pub fn new(args: Arc<Args>, views: Views, printer: Arc<Printer>, output: Option<Metadata>) -> Self {
        let paths = if args.files.is_empty() { vec![input::STDIN.into()] } else { args.files.clone() };
        Self { args, views, paths: paths.into_iter(), printer, output, buffers: Pool::new(), present: None }
    }

    /// `None` after the last file. A piece that it has to read gets about `piece_len` bytes.
    pub fn next(&mut self, piece_len: usize) -> Option<Event> {
        let Some((file, mut stage)) = self.present.take() else { return self.start_file() };
        let event = match &mut stage {
            Stage::Named(path) => self.open(path).map(|(reader, event)| {
                stage = Stage::Open(Box::new(reader));
                Some(event)
            }),
            Stage::Open(_) if file.has_failed.load(Ordering::Relaxed) => Ok(None),
            Stage::Open(reader) => reader.next(piece_len).map(|item| match item? {
                Item::Piece(piece) => Some(Event::Piece(Arc::clone(&file), piece)),
                Item::Warning(message) => Some(Event::Warning(message)),
            }),
        };
        Some(match event {
            Ok(Some(event)) => {
                self.present = Some((file, stage));
                event
            }
            Err(Stop::File(message)) => Event::End(Some(message)),
            Ok(None) => Event::End(None),
            Err(Stop::Write(_) | Stop::Enough) => unreachable!("only the writer stops so"),
        })
    }

    fn start_file(&mut self) -> Option<Event> {
        let path = self.paths.next()?;
        let file = Arc::new(File {
            name: printable(input::name(&path)),
            prefix: self.printer.file_prefix(self.args.shows_file_names().then_some(&path)),
            is_last: self.paths.len() == 0,
            has_failed: false.into(),
        });
        self.present = Some((Arc::clone(&file), Stage::Named(path)));
        Some(Event::Start(file))
    }

    fn open(&self, path: &Path) -> Result<(Reader, Event), Stop> {
        let (args, file) = (&self.args, input::open(path).map_err(Stop::unreadable)?);
        let is_output = |output| file.metadata().is_ok_and(|input| is_same_file(&input, output));
        if self.output.as_ref().is_some_and(is_output) {
            return Err(Stop::File("the input file is also the output".into()));
        }
        let source = Source::new(file, args.decoding(), !args.bytes)?;
        let event = Event::Open { size: source.size(), warning: args.forgotten_format(source.sample()) };
        Ok((Reader::new(source, args.split(), self.views.clone(), self.buffers.clone()), event))
    }
}
