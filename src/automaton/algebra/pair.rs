//! The states of the product that a [join](super::join) builds.

use crate::automaton::{Automaton, Marker, Repeat, StateId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Place {
    /// The run has yet to start.
    #[default]
    Before,
    /// At the accepting state, the run has ended.
    At(StateId),
    /// The run has this much left of a repeat, and then is at the state.
    Within(Repeat, StateId),
}

impl Place {
    /// The next state that the run is at.
    pub fn state(self) -> StateId {
        match self {
            Self::Before => Automaton::START,
            Self::At(state) | Self::Within(_, state) => state,
        }
    }
}

/// A state of the product. Variables and markers are numbered among the shared ones.
#[derive(Clone, Debug, Default)]
pub(super) struct Pair {
    pub places: [Place; 2],
    /// The side that may make free moves. Letters are read in the right one's turn.
    pub turn: usize,
    pub owed: [Vec<Marker>; 2],
    pub barred: [Vec<u32>; 2],
}

impl Pair {
    pub fn with(&self, side: usize, place: Place) -> Self {
        let mut pair = self.clone();
        pair.places[side] = place;
        pair
    }

    /// Tells it from every other pair, in a fraction of its own size.
    pub fn key(&self) -> Box<[u32]> {
        let mut words = vec![self.turn as u32];
        for place in self.places {
            match place {
                Place::Before => words.push(0),
                Place::At(state) => words.extend([1, state]),
                Place::Within(Repeat { body: class, min, max, stride }, state) => {
                    let halves = |bound: u64| [bound as u32, (bound >> 32) as u32];
                    words.extend([1 + stride, state, class]);
                    words.extend([min, max.unwrap_or(u64::MAX)].into_iter().flat_map(halves));
                }
            }
        }
        for list in self.owed.iter().chain(&self.barred) {
            words.push(list.len() as u32);
            words.extend(list);
        }
        words.as_slice().into()
    }
}
