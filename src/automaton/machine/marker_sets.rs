//! The sets of markers that a machine can read at one position: its extended transitions.
//!
//! There can be exponentially many. The graph form needs them listed; past a budget there is no
//! list, and the matrix form finds them by flashlight search instead.

use std::cmp::Ordering;

use hashbrown::{HashMap, HashSet};

use super::{ACCEPT, ByState, Guard, LookSet, Machine};
use crate::automaton::{Marker, StateId};

/// The rank of a marker set in document order.
pub(crate) type SetId = u16;

/// A path of free moves that starts and ends with a marker.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExtendedMove {
    pub set: SetId,
    /// The assertions on the way.
    pub looks: LookSet,
    pub target: StateId,
}

#[derive(Debug)]
pub(crate) struct MarkerSets {
    /// By rank, each sorted. The empty set is the last.
    sets: Vec<Box<[Marker]>>,
    /// By rank, the marker of a set that has just one.
    only_markers: Vec<Option<Marker>>,
    pub moves: ByState<ExtendedMove>,
}

impl MarkerSets {
    pub fn new(machine: &Machine) -> Option<Self> {
        let mut budget = 200_000 + 8 * machine.size();
        let mut ids: HashMap<Box<[Marker]>, usize> = HashMap::from([(Box::default(), 0)]);
        let mut sets: Vec<Box<[Marker]>> = vec![Box::default()];
        let mut found = Vec::new();
        let (mut seen, mut stack) = (HashSet::new(), Vec::new());
        let reads_letter = |state| state == ACCEPT || !machine.letters.of(state).is_empty();
        let has_marker = |state| machine.free.of(state).iter().any(|free| free.marker().is_some());
        let may_end_path =
            |state| reads_letter(state) || machine.free.of(state).iter().any(|free| free.marker().is_none());

        for source in machine.states().filter(|&state| has_marker(state)) {
            seen.clear();
            stack.push((source, 0, LookSet::empty()));
            while let Some((state, set, looks)) = stack.pop() {
                for free in machine.free.of(state) {
                    budget = budget.checked_sub(8)?;
                    let (set, looks) = match free.guard {
                        Guard::Marker(marker) => {
                            budget = budget.checked_sub(sets[set].len() / 8)?;
                            let mut markers = sets[set].to_vec();
                            markers.insert(markers.partition_point(|&other| other < marker), marker);
                            let id = ids.entry(markers.into()).or_insert_with_key(|markers| {
                                sets.push(markers.clone());
                                sets.len() - 1
                            });
                            (*id, looks)
                        }
                        _ if set == 0 => continue,
                        Guard::Nothing => (set, looks),
                        Guard::Look(look) => (set, looks.insert(look)),
                    };
                    if free.marker().is_some() && may_end_path(free.target) {
                        found.push((source, set, looks, free.target));
                    }
                    if seen.insert((free.target, set, looks.bits)) {
                        stack.push((free.target, set, looks));
                    }
                }
            }
        }

        SetId::try_from(sets.len()).ok()?;
        sets.sort_by(|left, right| document_order(left, right));
        let mut ranks = vec![0; sets.len()];
        for (rank, set) in sets.iter().enumerate() {
            ranks[ids[set]] = rank as SetId;
        }
        let ranked = found
            .into_iter()
            .map(|(source, set, looks, target)| (source, ExtendedMove { set: ranks[set], looks, target }))
            .collect();
        let only_markers =
            sets.iter().map(|set| if let [marker] = **set { Some(marker) } else { None }).collect();
        Some(Self { sets, only_markers, moves: ByState::new(machine.state_count(), ranked) })
    }

    #[inline]
    pub fn markers(&self, set: SetId) -> &[Marker] {
        &self.sets[usize::from(set)]
    }

    #[inline]
    pub fn only_marker(&self, set: SetId) -> Option<Marker> {
        self.only_markers[usize::from(set)]
    }

    /// The rank of the sorted set `markers`, if the machine can read it.
    pub fn find(&self, markers: &[Marker]) -> Option<SetId> {
        self.sets.binary_search_by(|set| document_order(set, markers)).ok().map(|rank| rank as SetId)
    }

    pub fn empty_set(&self) -> SetId {
        self.sets.len() as SetId - 1
    }

    pub fn allocated_bytes(&self) -> usize {
        let markers: usize = self.sets.iter().map(|set| size_of_val(&**set)).sum();
        markers + size_of_val(&*self.sets) + size_of_val(&*self.only_markers) + self.moves.allocated_bytes()
    }
}

/// Lexicographic, but a set that has ended is the larger: its next marker stands further on.
fn document_order(left: &[Marker], right: &[Marker]) -> Ordering {
    let common = left.len().min(right.len());
    left[..common].cmp(&right[..common]).then(right.len().cmp(&left.len()))
}
