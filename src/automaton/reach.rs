//! How far round a circle an automaton may have to read.
//!
//! Context only has to match somehow. A run that comes to the same state at the same place of the circle twice can
//! leave out what it read between. So even an unbounded context needs only a few turns, which its loops tell.

use super::{Automaton, Label, Repeat, StateId, Transition};

/// A repeat with up to this many optional letters is counted in full, as that is less than most turns.
const FEW_LETTERS: u64 = 64;

/// The most that some paths need to read: `fixed` letters, and of `optional` more, no more than so many `turns`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Distance {
    fixed: u64,
    optional: u64,
    turns: u64,
}

impl Distance {
    /// The letters that it comes to on a circle of up to `len`.
    pub fn on(self, len: u64) -> u64 {
        self.fixed.saturating_add(self.optional.min(self.turns.saturating_mul(len)))
    }

    /// The letters of the longest path, needed or not.
    pub fn most(self) -> u64 {
        self.on(u64::MAX)
    }

    /// Whether a run may read further than it needs to.
    pub fn is_open(self) -> bool {
        self.turns > 0
    }

    fn of(label: Label) -> Self {
        let fixed = |fixed| Self { fixed, ..Self::default() };
        match label {
            Label::Letter(_) => fixed(1),
            Label::Repeat(Repeat { min, max: Some(max), .. }) if max - min <= FEW_LETTERS => fixed(max),
            // After `stride` turns, a repeat is at the same place and in the same step of its stride.
            Label::Repeat(Repeat { min, max, stride, .. }) => {
                Self { fixed: min, optional: max.map_or(u64::MAX, |max| max - min), turns: stride.into() }
            }
            _ => fixed(0),
        }
    }

    /// For a transition in a loop. Each of its letters, once unrolled, can be read at every place of the circle.
    fn of_looping(label: Label) -> Self {
        let turns = match label {
            Label::Repeat(Repeat { min, max, stride, .. }) => max.unwrap_or(min + u64::from(stride)),
            _ => label.reads_letters().into(),
        };
        Self { fixed: 0, optional: if turns > 0 { u64::MAX } else { 0 }, turns }
    }

    fn then(self, next: Self) -> Self {
        self.combine(next, u64::saturating_add)
    }

    fn or(self, other: Self) -> Self {
        self.combine(other, u64::max)
    }

    fn combine(self, other: Self, both: fn(u64, u64) -> u64) -> Self {
        Self {
            fixed: both(self.fixed, other.fixed),
            optional: both(self.optional, other.optional),
            turns: both(self.turns, other.turns),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Reach {
    /// Before a run's first marker, and after its last. A run with no marker counts as all after.
    pub context: [Distance; 2],
    /// From its first marker to its last.
    pub extent: Distance,
    /// The most letters that assertions and look-around see behind a run, and ahead of it.
    pub overhang: [u64; 2],
    pub has_unmarked_run: bool,
}

/// The paths that lead to a state, if there are any, by where they come from.
#[derive(Clone, Copy, Default)]
struct Paths {
    /// From the start, with no marker.
    unmarked: Option<Distance>,
    since_first_marker: Option<Distance>,
    since_last_marker: Option<Distance>,
}

impl Paths {
    fn then(self, distance: Distance) -> Self {
        let extend = |path: Option<Distance>| path.map(|path| path.then(distance));
        Self {
            unmarked: extend(self.unmarked),
            since_first_marker: extend(self.since_first_marker),
            since_last_marker: extend(self.since_last_marker),
        }
    }

    fn or(self, other: Self) -> Self {
        let either = |own: Option<Distance>, other| own.into_iter().chain(other).reduce(Distance::or);
        Self {
            unmarked: either(self.unmarked, other.unmarked),
            since_first_marker: either(self.since_first_marker, other.since_first_marker),
            since_last_marker: either(self.since_last_marker, other.since_last_marker),
        }
    }
}

impl Automaton {
    /// It must be sequential and trimmed, so that no marker lies in a loop.
    pub fn reach(&self) -> Reach {
        let (components, numbers) = self.components();
        let number = |state: StateId| numbers[state as usize];
        let (mut reach, mut paths) = (Reach::default(), vec![Paths::default(); components.len()]);
        paths[number(Self::START)].unmarked = Some(Distance::default());
        for (own, states) in components.iter().enumerate() {
            let transitions = || states.iter().flat_map(|&state| self.transitions(state));
            let looping = transitions().filter(|transition| number(transition.target) == own);
            let here = looping.fold(paths[own], |paths, inner| paths.then(Distance::of_looping(inner.label)));
            for &Transition { label, target } in transitions() {
                let overhang = match label {
                    Label::Look(_) => [1, 1],
                    Label::LookAround(id) => self.look_arounds.facts(id).overhang,
                    _ => [0, 0],
                };
                reach.overhang = [0, 1].map(|side| reach.overhang[side].max(overhang[side].into()));
                let further = if let Label::Marker(_) = label {
                    let extent = here.since_first_marker.unwrap_or_default();
                    reach.context[0] = reach.context[0].or(here.unmarked.unwrap_or_default());
                    reach.extent = reach.extent.or(extent);
                    let since_last_marker = Some(Distance::default());
                    Paths { unmarked: None, since_first_marker: Some(extent), since_last_marker }
                } else {
                    here.then(Distance::of(label))
                };
                if number(target) != own {
                    paths[number(target)] = paths[number(target)].or(further);
                }
            }
        }
        let Paths { unmarked, since_last_marker, .. } = paths[number(Self::ACCEPT)];
        reach.context[1] = unmarked.unwrap_or_default().or(since_last_marker.unwrap_or_default());
        Reach { has_unmarked_run: unmarked.is_some(), ..reach }
    }
}
