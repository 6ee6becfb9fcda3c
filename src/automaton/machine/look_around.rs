//! Decides a look-around at one position, for the matrix form.
//!
//! It follows all the ways through the body at once, as the set of their distances from the position in letters.
//! The body's length is bounded, so the work does not grow with the document.

use super::{Machine, utf8};
use crate::syntax::{Letter, LookAround, Mode, Node, NodeId, Repeat};

impl Machine {
    /// Whether the look-around `id` holds at the byte `offset`. It adds what it did to `work`.
    pub fn look_around_holds(&self, id: NodeId, document: &[u8], offset: usize, work: &mut usize) -> bool {
        let &Node::LookAround(LookAround { body, is_behind, is_negated }) = self.look_arounds.node(id) else {
            unreachable!("only a look-around is a guard");
        };
        let mut walk =
            Walk { machine: self, document, is_behind, offsets: vec![offset], letters: Vec::new(), work };
        walk.ends(body, vec![0]).is_empty() == is_negated
    }
}

struct Walk<'a> {
    machine: &'a Machine,
    document: &'a [u8],
    is_behind: bool,
    /// For each distance so far, its byte offset, and the next letter away from the position.
    offsets: Vec<usize>,
    letters: Vec<Letter>,
    work: &'a mut usize,
}

impl Walk<'_> {
    /// The letter after so many, which must have been read.
    fn letter(&mut self, distance: usize) -> Option<Letter> {
        if distance == self.letters.len() {
            let (alphabet, document, offset) =
                (&self.machine.alphabet, self.document, self.offsets[distance]);
            let start = match self.is_behind {
                true => (offset > 0).then(|| offset - alphabet.symbol_before(document, offset).1)?,
                false => (offset < document.len()).then_some(offset)?,
            };
            let (letter, len) = match alphabet.mode {
                Mode::Utf8 => utf8::letter_at(document, start),
                Mode::Bytes => (document[start].into(), 1),
            };
            self.letters.push(letter);
            self.offsets.push(if self.is_behind { start } else { start + len });
        }
        Some(self.letters[distance])
    }

    /// The ascending distances at which matches of the node end that start at the ascending `starts`.
    fn ends(&mut self, id: NodeId, mut starts: Vec<usize>) -> Vec<usize> {
        let (machine, document) = (self.machine, self.document);
        *self.work += 8 + starts.len();
        let mut ends = Vec::new();
        match *machine.look_arounds.node(id) {
            _ if starts.is_empty() => {}
            Node::Empty => return starts,
            Node::Assertion(assertion) => {
                let holds = |&start: &usize| {
                    machine.alphabet.holding_at(document, self.offsets[start]).contains(assertion.0)
                };
                ends.extend(starts.into_iter().filter(holds));
            }
            Node::LookAround(_) => {
                let holds =
                    |&start: &usize| machine.look_around_holds(id, document, self.offsets[start], self.work);
                ends.extend(starts.into_iter().filter(holds));
            }
            Node::Repeat(repeat) => self.add_ends_of_repeat(repeat, &starts, &mut ends),
            Node::Sequence(ref parts) => {
                let order = (0..parts.len())
                    .map(|index| if self.is_behind { parts.len() - 1 - index } else { index });
                return order
                    .collect::<Vec<_>>()
                    .into_iter()
                    .fold(starts, |starts, index| self.ends(parts[index], starts));
            }
            Node::Choice(ref branches) => {
                branches.iter().for_each(|&branch| ends.extend(self.ends(branch, starts.clone())))
            }
            Node::Copies { body, min, max } => {
                for copies in 0..max.unwrap_or(min) {
                    ends.extend(if copies >= min { &starts[..] } else { &[] });
                    starts = self.ends(body, starts);
                    if starts.is_empty() {
                        break;
                    }
                }
                ends.extend(starts);
            }
            ref other => unreachable!("no look-around holds {other:?}"),
        }
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    fn add_ends_of_repeat(
        &mut self,
        Repeat { body, min, max, stride }: Repeat,
        starts: &[usize],
        ends: &mut Vec<usize>,
    ) {
        let class = &self.machine.look_arounds.classes[body];
        // The letters of the class go on at least this far from the last start.
        let mut unbroken = 0;
        for &start in starts {
            let farthest = start + max.unwrap_or(min) as usize;
            unbroken = start.max(unbroken);
            while unbroken < farthest && self.letter(unbroken).is_some_and(|letter| class.contains(letter)) {
                (unbroken, *self.work) = (unbroken + 1, *self.work + 1);
            }
            let unlisted = ends.last().filter(|_| stride == 1).map_or(0, |last| last + 1);
            ends.extend((unlisted.max(start + min as usize)..=unbroken).step_by(stride as usize));
        }
    }
}
