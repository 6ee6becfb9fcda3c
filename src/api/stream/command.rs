//! What the `spanex` command needs of a stream beyond the API. None of it is promised to stay.

use super::Stream;
use crate::api::{IndexForm, IndexStats};
use crate::error::Result;
use crate::plan::BacktrackCredit;
use crate::stream::Lines;

#[doc(hidden)]
impl Stream<'_> {
    /// The bytes of context that [`start_after`](Self::start_after) needs: the most letters that a run may read
    /// before its first marker, and a few for assertions.
    pub const CONTEXT: usize = 4 * (BacktrackCredit::LEAD as usize + 8);

    /// As [`load_many`](Self::load_many), for the lines of `text`. A line's number is the offset at which it starts.
    pub fn load_lines(&mut self, text: &[u8]) -> Result<()> {
        let mut skim = std::mem::take(&mut self.lines_skim);
        let loaded = self.load_each(Lines { text, next: 0 }, &mut skim);
        self.lines_skim = skim;
        loaded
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
        self.reset();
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
