//! What the `spanex` command needs of a stream beyond the API. None of it is promised to stay.

use super::{State, Stream, input_of};
use crate::api::{IndexForm, IndexStats};
use crate::error::{Error, Result};
use crate::index::Engine;
use crate::plan::costs;
use crate::scan::{Outcome, Rest};
use crate::stream::Search;
use crate::util::Meter;

#[doc(hidden)]
impl Stream<'_> {
    /// The bytes of context that [`start_after`](Self::start_after) needs: the most letters that a run may read
    /// before its first marker, and a few for assertions.
    pub const CONTEXT: usize = 4 * (costs::LEAD + 8);

    /// As [`reset`](Self::reset), for a next document that is like the last. The plan is kept.
    pub fn reset_alike(&mut self) {
        let last = self.search.take_scan();
        self.reset();
        if let Some(last) = last {
            let engine = self.spanner.engine();
            self.search.scan(engine).learn_from(last, &engine.scanner);
        }
    }

    /// As [`load`](Self::load), for a document that is like the last.
    pub fn load_alike(&mut self, document: &[u8]) -> Result<()> {
        self.reset_alike();
        self.written = document.len() as u64;
        let result = self.metered(2 * document.len(), |engine, search, _, meter| {
            scan_fitted(engine, search, document, Rest::None, meter)
        });
        self.settle(result, State::Finished)
    }

    /// [Writes](Self::write) `text[from..]`. The bytes before those must be the last that were written. If they are
    /// all that the stream still needs, the text is searched where it lies, and only its undecided end is copied.
    pub fn write_from(&mut self, text: &[u8], from: usize) -> Result<()> {
        if self.charges_text || !matches!(self.state, State::Open { .. }) {
            return self.write(&text[from..]);
        }
        self.written += (text.len() - from) as u64;
        let hold = |held: &mut Vec<u8>, bytes: &[u8]| {
            held.try_reserve(bytes.len())
                .map_err(|_| Error::out_of_memory())
                .map(|()| held.extend_from_slice(bytes))
        };
        let result = self.metered(text.len() - from, |engine, search, held, meter| {
            let Some(start) = from.checked_sub(held.len()) else {
                hold(held, &text[from..])?;
                return scan_fitted(engine, search, held, Rest::Awaited, meter).map(|()| search.trim(held));
            };
            scan_fitted(engine, search, &text[start..], Rest::Awaited, meter)?;
            held.clear();
            hold(held, &text[start + search.drop_unneeded()..])
        });
        self.settle(result, State::Open { is_dirty: true })
    }

    /// Leaves the document's text out of what the memory limit covers.
    #[must_use]
    pub fn exempt_text(self) -> Self {
        Self { charges_text: false, ..self }
    }

    /// About the bytes that the mappings which are ready take.
    pub fn ready_bytes(&self) -> usize {
        self.search.queue.used_bytes()
    }

    /// Whether several streams can each take a part of one document.
    pub fn can_split(&self) -> bool {
        self.spanner.engine().scanner.can_split()
    }

    /// Resets the stream to give only the mappings whose first marker lies after `context`. That text starts at
    /// the offset `origin` of the document, and has [`CONTEXT`](Self::CONTEXT) bytes unless that is 0.
    pub fn start_after(&mut self, context: &[u8], origin: u64) {
        self.reset_alike();
        self.search.start_after(self.spanner.engine(), context, origin);
        self.text.extend_from_slice(context);
        self.written = origin + context.len() as u64;
    }

    /// Holds back the mappings whose first marker lies at or after `offset`. It must be set back to the largest
    /// number before the finish.
    pub fn stop_at(&mut self, offset: u64) {
        self.search.stop_at(self.spanner.engine(), offset);
    }

    /// Measures the mappings that are ready as one index, and counts its parts that have the matrix form.
    pub fn measure(&self) -> (IndexStats, u64) {
        let [matrices, levels, width] = self.search.queue.measure();
        let form = if matrices > 0 { IndexForm::Matrix } else { IndexForm::Graph };
        (IndexStats { form, levels, width, bytes: self.search.queue.allocated_bytes() }, matrices)
    }
}

/// Scans `text` in segments that leave little of it over.
fn scan_fitted(
    engine: &Engine,
    search: &mut Search,
    text: &[u8],
    rest: Rest,
    meter: &mut Meter,
) -> Result<()> {
    let input = input_of(engine, text, rest);
    loop {
        if rest == Rest::Awaited {
            search.scan(engine).fit(input.bytes.len());
            if input.bytes.len() < search.wanted(engine) {
                return Ok(());
            }
        }
        if meter.without_progress(|meter| search.scan_segment(engine, input, meter))? != Outcome::GoesOn {
            return Ok(());
        }
    }
}
