//! spanex, through its public API. Each run compiles anew, so it finds every cache cold.

use std::fs;
use std::sync::OnceLock;

use serde_json::{Value, json};
use spanex::{Algorithm, Index, IndexOptions, Spanner};

use crate::answer::Answer;
use crate::query::Query;
use crate::{Result, delay, timed};

const BATCH: usize = 1024;
/// The bytes of one write to a stream.
const PIECE: usize = 64 << 10;

pub struct Product<'a> {
    pub query: &'a Query,
    pub documents: &'a [&'a [u8]],
    pub algorithm: Algorithm,
}

impl Product<'_> {
    /// Compiles, searches, and writes every mapping to a buffer. One document is indexed, unless it `streams`.
    pub fn enumerate(&self, check: bool, streams: bool) -> Result<Value> {
        let (spanner, compile) = timed(|| self.query.compile());
        let spanner = spanner?;
        let width = 2 * spanner.variable_count();
        let mut rows = vec![0; BATCH * width];
        let mut answer = Answer::new(check);
        let mut drain = |next_batch: &mut dyn FnMut(&mut [u64]) -> usize| {
            while let count @ 1.. = next_batch(&mut rows) {
                answer.add(&rows[..count * width], width);
            }
        };
        let mut reply = json!({ "compile": compile });
        let search = if let ([document], true) = (self.documents, streams) {
            let mut stream = spanner.stream().algorithm(self.algorithm);
            let (outcome, seconds) = timed(|| {
                for piece in document.chunks(PIECE) {
                    stream.write(piece)?;
                    drain(&mut |rows| stream.next_batch(rows, BATCH));
                }
                stream.finish().map(|()| drain(&mut |rows| stream.next_batch(rows, BATCH)))
            });
            outcome?;
            seconds
        } else if let [document] = self.documents {
            let (index, build) = timed(|| self.index(&spanner, document));
            let index = index?;
            reply["index"] = build.into();
            reply["bytes"] = index.memory_usage().into();
            let mut cursor = index.cursor();
            build + timed(|| drain(&mut |rows| cursor.next_batch(rows, BATCH))).1
        } else {
            // Reading the clock for each line would cost about as much as the line.
            let mut stream = spanner.stream().algorithm(self.algorithm);
            let each = |document: &&[u8]| {
                stream.load(document).map(|()| drain(&mut |rows| stream.next_batch(rows, BATCH)))
            };
            let (outcome, seconds) = timed(|| self.documents.iter().try_for_each(each));
            outcome?;
            seconds
        };
        reply["search"] = search.into();
        reply["total"] = (compile + search).into();
        reply["mappings"] = answer.mappings.into();
        reply["digest"] = answer.digest.into();
        Ok(reply)
    }

    /// Searches all the documents in one buffer. The time leaves out compiling and reading the mappings.
    pub fn enumerate_many(&self, check: bool) -> Result<Value> {
        let (spanner, buffer, mut offsets) = (self.query.compile()?, self.documents.concat(), vec![0]);
        self.documents.iter().for_each(|document| offsets.push(offsets[offsets.len() - 1] + document.len()));
        let (width, mut stream) = (2 * spanner.variable_count(), spanner.stream());
        let (mut rows, mut answer) = (vec![0; BATCH * width], Answer::new(check));
        let (outcome, total) = timed(|| stream.load_many(&buffer, &offsets));
        outcome?;
        while let count @ 1.. = stream.next_batch(&mut rows, BATCH) {
            answer.add(&rows[..count * width], width);
        }
        Ok(json!({ "total": total, "mappings": answer.mappings, "digest": answer.digest }))
    }

    /// Compiles, indexes and counts.
    pub fn count(&self) -> Result<Value> {
        let (outcome, total) = timed(|| self.whole_index().and_then(|index| Ok(index.count()?)));
        Ok(json!({ "total": total, "mappings": outcome? }))
    }

    /// Compiles and indexes. The peak is the resident memory over that before the first run.
    pub fn build(&self) -> Result<Value> {
        static AT_REST: OnceLock<u64> = OnceLock::new();
        let resident = status_bytes("VmRSS:")?;
        // Forgets the peak of loading the document.
        fs::write("/proc/self/clear_refs", "5")?;
        let at_rest = *AT_REST.get_or_init(|| resident);
        let (index, total) = timed(|| self.whole_index());
        let peak = status_bytes("VmHWM:")?.saturating_sub(at_rest);
        Ok(json!({ "total": total, "bytes": index?.memory_usage(), "peak": peak }))
    }

    pub fn delay(&self) -> Result<Value> {
        delay::measure(&self.whole_index()?)
    }

    fn whole_index(&self) -> Result<Index> {
        let [document] = self.documents else { return Err("this job takes one document".into()) };
        Ok(self.index(&self.query.compile()?, document)?)
    }

    fn index(&self, spanner: &Spanner, document: &[u8]) -> spanex::Result<Index> {
        spanner.index_with(document, &IndexOptions::new().algorithm(self.algorithm))
    }
}

fn status_bytes(field: &str) -> Result<u64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let kilobytes = status.split_whitespace().skip_while(|&word| word != field).nth(1);
    Ok(1024 * kilobytes.ok_or("the process has no such status")?.parse::<u64>()?)
}
