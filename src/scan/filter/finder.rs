//! Finds the offsets from which a run in given states may go on to accept.

use super::banks::Banks;
use super::sample::Model;
use super::strands::strands;
use crate::automaton::StateId;
use crate::automaton::machine::Closure;
use crate::scan::vector::{REACH, WORD};
use crate::util::bits::ones;

/// The words that are scanned at once, at most.
const STRETCH: usize = 64;

/// Whether an offset is a hit depends on the document alone, not on how it was asked for.
#[derive(Debug)]
pub(in crate::scan) struct Finder {
    states: Vec<StateId>,
    ascii: Banks,
    /// Whether `ascii` is wrong near other bytes.
    is_partial: bool,
    /// For the words near other bytes, made when the first is met.
    general: Option<Banks>,
    /// The offsets that were scanned last, in whole words.
    start: usize,
    end: usize,
    masks: [u64; STRETCH],
    /// A bit for each mask that is not 0.
    summary: u64,
}

impl Finder {
    pub fn new(model: &mut Model, closure: &mut Closure, states: &[StateId]) -> Self {
        let found = strands(model, closure, states, true);
        Self {
            states: states.to_vec(),
            ascii: Banks::new(model, &found.strands),
            is_partial: found.is_partial,
            general: None,
            start: 0,
            end: 0,
            masks: [0; STRETCH],
            summary: 0,
        }
    }

    /// The expected share of offsets that are hits, and the nanoseconds a byte to find them.
    pub fn estimate(&mut self, model: &mut Model) -> (f32, f32) {
        let Banks { rate, cost, .. } = self.ascii;
        let share = model.non_ascii_words();
        if !self.is_partial || share == 0.0 {
            return (rate, cost);
        }
        let general = self.general.get_or_insert_with(|| general_banks(model, &self.states));
        (rate + share * (general.rate - rate), cost + share * (general.cost - cost))
    }

    /// Forgets what was scanned, as the document changes.
    pub fn reset(&mut self) {
        self.end = 0;
    }

    /// The first hit from `from` on, or else an offset past `from` before which there is none. It
    /// scans little further than `horizon`. `from` is at most the document's length.
    #[inline]
    pub fn next(&mut self, model: &mut Model, document: &[u8], from: usize, horizon: usize) -> (usize, bool) {
        if !(self.start..self.end).contains(&from) {
            self.scan(model, document, from, horizon);
        }
        let word = (from - self.start) / WORD;
        let rest_of_word = self.masks[word] >> (from % WORD);
        let later_words = self.summary >> word >> 1;
        if rest_of_word | later_words == 0 {
            return (self.end, false);
        }
        let later = (word + 1 + later_words.trailing_zeros() as usize) % STRETCH;
        let in_later = self.start + later * WORD + self.masks[later].trailing_zeros() as usize;
        (if rest_of_word == 0 { in_later } else { from + rest_of_word.trailing_zeros() as usize }, true)
    }

    /// Appends the hits in `range`, which ends at most one past the document, and returns `false`
    /// as soon as `hits` holds more than `most`.
    pub fn collect(
        &mut self,
        model: &mut Model,
        document: &[u8],
        range: std::ops::Range<usize>,
        most: usize,
        hits: &mut Vec<usize>,
    ) -> bool {
        let mut from = range.start;
        while from < range.end && hits.len() <= most {
            self.scan(model, document, from, range.end);
            for word in ones(self.summary) {
                let offsets = ones(self.masks[word]).map(|bit| self.start + word * WORD + bit);
                hits.extend(offsets.filter(|offset| range.contains(offset)));
            }
            from = self.end;
        }
        hits.len() <= most
    }

    /// Scans from the word of `from` towards `horizon`.
    fn scan(&mut self, model: &mut Model, document: &[u8], from: usize, horizon: usize) {
        self.start = from / WORD * WORD;
        let rest = &document[self.start..];
        let wanted = (horizon.min(document.len() + 1).max(from + 1) - self.start).div_ceil(WORD).min(STRETCH);
        let words = match rest.len().saturating_sub(REACH) / WORD {
            0 => {
                let mut padded = [0; 2 * WORD + REACH];
                padded[..rest.len()].copy_from_slice(rest);
                self.scan_words(model, &padded, wanted);
                wanted
            }
            whole => {
                self.scan_words(model, rest, wanted.min(whole));
                wanted.min(whole)
            }
        };
        self.end = self.start + words * WORD;
    }

    fn scan_words(&mut self, model: &mut Model, bytes: &[u8], words: usize) {
        let kernels = model.kernels;
        let non_ascii = if self.is_partial { kernels.near_non_ascii(bytes, words) } else { 0 };
        self.masks[..words].fill(0);
        let mut word = 0;
        while word < words {
            let kinds = non_ascii >> word;
            let (banks, alike) = match kinds & 1 {
                0 => (&self.ascii, kinds.trailing_zeros()),
                _ => (
                    &*self.general.get_or_insert_with(|| general_banks(model, &self.states)),
                    kinds.trailing_ones(),
                ),
            };
            let end = words.min(word + alike as usize);
            for bank in &banks.banks {
                kernels.probe(bank, &bytes[word * WORD..], &mut self.masks[word..end]);
            }
            word = end;
        }
        self.summary = kernels.summary(&self.masks[..words]);
    }
}

#[cold]
fn general_banks(model: &mut Model, states: &[StateId]) -> Banks {
    let mut closure = Closure::new(&model.machine);
    let found = strands(model, &mut closure, states, false);
    Banks::new(model, &found.strands)
}
