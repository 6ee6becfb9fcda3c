//! Many documents at once.

use super::{State, Stream};
use crate::api::index::exact_count;
use crate::error::{Error, ErrorKind, Result};
use crate::index::Engine;
use crate::stream::{Offsets, Search};
use crate::util::Meter;

impl Stream<'_> {
    /// Loads many documents at once. Number `n` is the bytes of `buffer` from `offsets[n]` to `offsets[n + 1]`, as
    /// in Apache Arrow. The buffer is skipped through as a whole, and no match crosses two documents.
    ///
    /// Mappings come document by document, and their positions count from the start of their own.
    /// [`next_numbered_batch`](Self::next_numbered_batch) tells which that is.
    ///
    /// ```
    /// let mut stream = spanex::Spanner::new("ab")?.stream();
    /// stream.load_many("xabxxabab", &[0, 3, 6, 9])?;
    /// let (mut rows, mut documents) = ([0; 8], [0; 4]);
    /// assert_eq!(stream.next_numbered_batch(&mut rows, &mut documents), 2);
    /// assert_eq!((&rows[..4], &documents[..2]), (&[1, 3, 1, 3][..], &[0, 2][..]));
    /// # Ok::<(), spanex::Error>(())
    /// ```
    pub fn load_many(
        &mut self,
        buffer: impl AsRef<[u8]>,
        offsets: &[impl Copy + TryInto<usize>],
    ) -> Result<()> {
        let mut documents = Offsets::new(buffer.as_ref(), offsets)?;
        self.reset();
        let result = self.metered(documents.buffer().len(), |engine, search, _, meter| {
            documents.search(engine, meter, |number, document, meter| {
                match search.rules_out(engine, document) {
                    true => Ok(()),
                    false => search.load(engine, document, number, meter),
                }
            })
        });
        self.settle(result, State::Finished)
    }

    /// Sets each of `counts` to the number of mappings of one document, as [`load_many`](Self::load_many) takes
    /// them. It resets the stream.
    pub fn count_many(
        &mut self,
        buffer: impl AsRef<[u8]>,
        offsets: &[impl Copy + TryInto<usize>],
        counts: &mut [u64],
    ) -> Result<()> {
        self.answer_each(
            Offsets::new(buffer.as_ref(), offsets)?,
            counts,
            |engine, search, document, meter| {
                search.load(engine, document, 0, meter)?;
                let count = search.queue.count(meter).map_err(|stop| meter.error(stop))?;
                search.queue.clear();
                exact_count(count)
            },
        )
    }

    /// The same, with 1 for a document that has a mapping and 0 for one that has none.
    pub fn match_many(
        &mut self,
        buffer: impl AsRef<[u8]>,
        offsets: &[impl Copy + TryInto<usize>],
        matched: &mut [u8],
    ) -> Result<()> {
        self.answer_each(Offsets::new(buffer.as_ref(), offsets)?, matched, |engine, _, document, meter| {
            Ok(engine.is_match(document, meter)?.into())
        })
    }

    fn answer_each<T: Copy + Default>(
        &mut self,
        mut documents: Offsets<impl Copy + TryInto<usize>>,
        answers: &mut [T],
        answer: impl Fn(&Engine, &mut Search, &[u8], &mut Meter) -> Result<T>,
    ) -> Result<()> {
        if answers.len() != documents.len() {
            let message =
                format!("there are {} documents, but room for {} answers", documents.len(), answers.len());
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        self.reset();
        answers.fill(T::default());
        let result = self.metered(documents.buffer().len(), |engine, search, _, meter| {
            documents.search(engine, meter, |number, document, meter| {
                // Nothing of a document is kept once it is answered.
                let (result, _) = meter
                    .scope(|meter| Ok(answer(engine, search, document, meter)))
                    .map_err(|stop| meter.error(stop))?;
                result.map(|result| answers[number as usize] = result)
            })
        });
        self.search.reset();
        result
    }
}
