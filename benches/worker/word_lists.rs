//! The peers that search for a list of words.

use aho_corasick::{AhoCorasick, AhoCorasickKind, Span, packed};
use daachorse::{CharwiseDoubleArrayAhoCorasick, DoubleArrayAhoCorasick};
use serde_json::Value;

use crate::Result;
use crate::answer::Answer;
use crate::peers::run;
use crate::query::Query;

pub struct WordList<'a> {
    words: &'a [String],
    whole: bool,
    document: &'a [u8],
    check: bool,
}

impl<'a> WordList<'a> {
    pub fn new(query: &'a Query, documents: &[&'a [u8]], check: bool) -> Result<Self> {
        let (Query::Dictionary { words, whole, .. }, [document]) = (query, documents) else {
            return Err("this engine takes a dictionary and one document".into());
        };
        Ok(Self { words, whole: *whole, document, check })
    }

    /// With no `kind`, on the automaton that the crate picks.
    pub fn aho_corasick(&self, kind: Option<AhoCorasickKind>) -> Result<Value> {
        self.run(
            || Ok(AhoCorasick::builder().kind(kind).build(self.words)?),
            |searcher, answer| {
                for found in searcher.find_overlapping_iter(self.document) {
                    self.add(found.start(), found.end(), answer);
                }
            },
        )
    }

    /// It has no overlapping search, so it starts again one byte into each match. That finds them all
    /// if no word starts with another.
    pub fn packed(&self) -> Result<Value> {
        self.run(
            || Ok(packed::Searcher::new(self.words).ok_or("the packed searcher refuses these words")?),
            |searcher, answer| {
                let mut rest = Span::from(0..self.document.len());
                while let Some(found) = searcher.find_in(self.document, rest) {
                    self.add(found.start(), found.end(), answer);
                    rest.start = found.start() + 1;
                }
            },
        )
    }

    pub fn daachorse(&self) -> Result<Value> {
        self.run(
            || Ok(DoubleArrayAhoCorasick::<u32>::new(self.words).map_err(|error| error.to_string())?),
            |searcher, answer| {
                for found in searcher.find_overlapping_iter(self.document) {
                    self.add(found.start(), found.end(), answer);
                }
            },
        )
    }

    /// The automaton that daachorse has for text with characters of several bytes.
    pub fn daachorse_by_character(&self) -> Result<Value> {
        let text = str::from_utf8(self.document)?;
        self.run(
            || Ok(CharwiseDoubleArrayAhoCorasick::<u32>::new(self.words).map_err(|error| error.to_string())?),
            |searcher, answer| {
                for found in searcher.find_overlapping_iter(text) {
                    self.add(found.start(), found.end(), answer);
                }
            },
        )
    }

    fn run<Engine>(
        &self,
        build: impl FnOnce() -> Result<Engine>,
        search: impl Fn(&Engine, &mut Answer),
    ) -> Result<Value> {
        run(build, |engine, _, answer| search(engine, answer), &[self.document], self.check)
    }

    /// The test for a whole word holds for ASCII text and words of letters.
    #[inline]
    fn add(&self, start: usize, end: usize, answer: &mut Answer) {
        let in_word =
            |at| self.document.get(at).is_some_and(|&b: &u8| b.is_ascii_alphanumeric() || b == b'_');
        if !(self.whole && (in_word(start.wrapping_sub(1)) || in_word(end))) {
            answer.add(&[start as u64, end as u64], 2);
        }
    }
}
