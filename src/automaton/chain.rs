//! Automata that are one path: pieces of fixed length with gaps between them.
//!
//! `TTAC.{0,1000}CACC` and `\b(?<word>\w+)\b` are chains. Where a piece stands decides where all its
//! markers do, so a chain's runs can be followed for 64 positions at a time, and no two of them
//! that differ in a marked piece give the same mapping.

use super::{Automaton, ClassId, Label, Look, Marker, Repeat, StateId, Transition};

/// The most letters in a piece, so that it reaches at most one word of positions ahead.
const MAX_LEN: usize = 63;
/// Each piece takes a bit for each letter of the document.
const MAX_PIECES: usize = 7;
/// Up to this many letters that a repeat requires become part of the piece before it.
const PEELED: u64 = 24;

/// What must hold at some distance from a piece's start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Letter(ClassId),
    Look(Look),
}

#[derive(Debug, Default)]
pub(crate) struct Piece {
    pub len: usize,
    pub tests: Vec<(usize, Test)>,
    /// Ascending offsets, each with the sorted markers there.
    pub markers: Vec<(usize, Vec<Marker>)>,
}

/// From `min` to `max` letters of a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spacer {
    pub class: ClassId,
    pub min: u64,
    pub max: u64,
}

#[derive(Debug)]
pub(crate) struct Chain {
    pub pieces: Vec<Piece>,
    /// One after each piece but the last.
    pub spacers: Vec<Spacer>,
}

impl Chain {
    /// `automaton` as a chain, if it is one with at least one marker. It must be trimmed.
    pub fn new(automaton: &Automaton) -> Option<Self> {
        let mut chain = Self { pieces: Vec::new(), spacers: Vec::new() };
        let mut piece = Piece::default();
        let mut state = Automaton::START;
        while state != Automaton::ACCEPT {
            let (label, is_optional);
            (label, is_optional, state) = only_way_on(automaton, state)?;
            let (class, min, max) = match label {
                Label::Letter(class) => (class, 1, 1),
                Label::Repeat(Repeat { class, min, max, stride }) if stride == 1 || max == Some(min) => {
                    (class, min, max.unwrap_or(Repeat::MAX_BOUND))
                }
                Label::Repeat(_) => return None,
                _ if is_optional => return None,
                Label::Empty => continue,
                Label::Look(look) => {
                    piece.tests.push((piece.len, Test::Look(look)));
                    continue;
                }
                Label::Marker(marker) => {
                    piece.add_marker(marker);
                    continue;
                }
            };
            let min = if is_optional { (min == 1).then_some(0)? } else { min };
            let peeled = if min <= PEELED && piece.len + min as usize <= MAX_LEN { min } else { 0 };
            piece
                .tests
                .extend((piece.len..).take(peeled as usize).map(|offset| (offset, Test::Letter(class))));
            piece.len += peeled as usize;
            if peeled < max {
                chain.pieces.push(std::mem::take(&mut piece));
                chain.spacers.push(Spacer { class, min: min - peeled, max: max - peeled });
            }
            if chain.pieces.len() == MAX_PIECES {
                return None;
            }
        }
        chain.pieces.push(piece);
        (chain.pieces.iter().any(|piece| !piece.markers.is_empty()) && chain.reads_markers_in_order())
            .then_some(chain)
    }

    /// Whether markers of different pieces that can meet at one position come in ascending order.
    fn reads_markers_in_order(&self) -> bool {
        // The least position of the piece, and the last marker with its least position.
        let (mut start, mut last) = (0, None);
        for (index, piece) in self.pieces.iter().enumerate() {
            for (offset, markers) in &piece.markers {
                let position = start + *offset as u64;
                if last > Some((position, markers[0])) {
                    return false;
                }
                last = Some((position, markers[markers.len() - 1]));
            }
            start += piece.len as u64 + self.spacers.get(index).map_or(0, |spacer| spacer.min);
        }
        true
    }
}

impl Piece {
    fn add_marker(&mut self, marker: Marker) {
        match self.markers.last_mut().filter(|(offset, _)| *offset == self.len) {
            Some((_, markers)) => markers.insert(markers.partition_point(|&other| other < marker), marker),
            None => self.markers.push((self.len, vec![marker])),
        }
    }
}

/// The label that leads on from `state`, whether an empty transition runs beside it, and its target.
fn only_way_on(automaton: &Automaton, state: StateId) -> Option<(Label, bool, StateId)> {
    match *automaton.transitions(state) {
        [Transition { label, target }] => Some((label, false, target)),
        [Transition { label: Label::Empty, target }, other]
        | [other, Transition { label: Label::Empty, target }] => {
            (other.target == target).then_some((other.label, true, target))
        }
        _ => None,
    }
}
