//! Trims one level of the mapping DAG: of the vertices that the forward sweep reached, it keeps those that
//! lead to a live vertex of the next level.
//!
//! The search around the pattern is part of the DAG, as if the pattern began and ended with `.*`. The run
//! that has yet to start is the vertex [`SEARCHING`], and a run that has accepted stays in the vertex of
//! the accepting state, which reads every letter.
//!
//! A level's live vertices are written as a *list* of their states. The accepting state is always vertex 0,
//! and is left out. The other states follow in ascending order, and `SEARCHING` comes last. So the list
//! `[4, 7, SEARCHING]` stands for four vertices, of which state 7 is vertex 2.

use super::forward::NoteView;
use super::shape::{NO_MARKER, Shape};
use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, Machine, START, StateSet};
use crate::util::{FastPath, Meter, Metered, Switches};

/// Stands in a list for the run that has yet to start.
pub(super) const SEARCHING: StateId = StateId::MAX;

/// In [`Trimmer::nodes`], a state from which no path to an exit has been found.
const DEAD: u32 = u32::MAX;
/// In [`Trimmer::nodes`], a live state that has no number yet.
const PENDING: u32 = u32::MAX - 1;

/// Working memory for trimming levels.
///
/// A level's graph is first built on all reachable states, each known by its index in the closure. The
/// live states are then numbered as nodes, and the graph is rewritten with those numbers.
#[derive(Debug)]
pub(super) struct Trimmer {
    switches: Switches,
    closure: Closure,
    /// The states of the next level's vertices, each at the index that is its vertex.
    later: StateSet,
    /// For each reachable state, its node, or [`DEAD`].
    nodes: Vec<u32>,
    /// The path of the search for live states: each state, and the next edge into it to follow.
    stack: Vec<(u32, usize)>,
    /// The parts of the level's [`Shape`].
    edges: Vec<[u32; 3]>,
    exits: Vec<[u32; 2]>,
    entries: Vec<u32>,
    markers: Vec<u32>,
}

impl Trimmer {
    pub fn new(machine: &Machine, switches: Switches) -> Self {
        let (closure, later) = (Closure::new(machine), StateSet::new(machine));
        let (nodes, stack, edges, exits, entries, markers) = Default::default();
        Self { switches, closure, later, nodes, stack, edges, exits, entries, markers }
    }

    /// Trims the level of `note`, given the next level's list `later`. Writes the level's own list to
    /// `live`, and returns its shape, or `None` if the level [only shifts](Self::only_shifts) its runs.
    pub fn trim(
        &mut self,
        machine: &Machine,
        note: &NoteView,
        later: &[StateId],
        live: &mut Vec<StateId>,
        meter: &mut Meter,
    ) -> Metered<Option<Shape<'_>>> {
        self.later.clear();
        for &state in [ACCEPT].iter().chain(later).filter(|&&state| state != SEARCHING) {
            self.later.insert(state);
        }
        if self.switches.allow(FastPath::MatrixShifts)
            && self.only_shifts(machine, note, later, live, meter)?
        {
            FastPath::MatrixShifts.note_taken();
            return Ok(None);
        }

        let state_count = self.connect(machine, note, later, live);
        meter.spend(state_count + self.edges.len() + 16)?;
        let node_count = self.number_nodes(state_count);
        self.drop_dead_states(live);
        self.number_markers();
        let Self { markers, entries, edges, exits, .. } = self;
        let has_cycles = edges.iter().any(|[source, target, _]| target < source);
        Ok(Some(Shape { node_count, has_cycles, markers, entries, edges, exits }))
    }

    /// Whether the letter alone leads each live vertex to the next level's vertex of the same number, and
    /// to no other. If so, `live` is the level's list. Most levels inside an unrolled repeat are like this,
    /// and the test spares building their graphs.
    fn only_shifts(
        &mut self,
        machine: &Machine,
        note: &NoteView,
        later: &[StateId],
        live: &mut Vec<StateId>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        live.clear();
        // Runs that start here or take a free move are no obstacle, as long as they all die.
        let roots = note.states.iter().copied().filter(|&state| !machine.free.has_none(state));
        let roots = roots.chain(note.starts.then_some(START));
        let reached = self.closure.of(machine, roots, |free| note.allows(free)).members();
        meter.spend(note.states.len() + reached.len() + 4)?;
        let mut only_shifts = true;
        for &state in reached {
            machine.read(state, note.symbol, |target| only_shifts &= !self.later.contains(target));
            if !only_shifts || state == ACCEPT {
                return Ok(false);
            }
        }
        for &state in note.states.iter().filter(|&&state| state != ACCEPT) {
            let earlier = live.len();
            machine.read(state, note.symbol, |target| {
                if let Some(vertex) = self.later.index_of(target) {
                    only_shifts &= vertex == earlier + 1 && live.len() == earlier;
                    live.push(state);
                }
            });
        }
        live.extend(later.last().filter(|&&state| state == SEARCHING));
        Ok(only_shifts && live.len() == later.len())
    }

    /// Fills `edges`, `exits` and `entries` with the graph on all reachable states, and `list` with the
    /// states of all vertices. Returns the number of reachable states, of which [`SEARCHING`] is the last.
    fn connect(
        &mut self,
        machine: &Machine,
        note: &NoteView,
        later: &[StateId],
        list: &mut Vec<StateId>,
    ) -> usize {
        let Self { closure, edges, exits, entries, .. } = self;
        let roots =
            [ACCEPT].into_iter().chain(note.states.iter().copied()).chain(note.starts.then_some(START));
        let reached = closure.of(machine, roots, |free| note.allows(free));
        let index_of = |state: StateId| reached.index_of(state).unwrap_or_default() as u32;
        let searching = reached.members().len() as u32;

        edges.clear();
        exits.clear();
        // The accepting state is the first root, and leads to the next level's vertex 0.
        exits.push([0, 0]);
        for (source, &state) in (0..).zip(reached.members()) {
            machine.read(state, note.symbol, |target| {
                exits.extend(self.later.index_of(target).map(|vertex| [source, vertex as u32]))
            });
            let allowed = machine.free.of(state).iter().filter(|free| note.allows(free));
            edges.extend(
                allowed.map(|free| [source, index_of(free.target), free.marker().unwrap_or(NO_MARKER)]),
            );
        }
        exits.extend((later.last() == Some(&SEARCHING)).then_some([searching, later.len() as u32]));
        edges.extend(note.starts.then(|| [searching, index_of(START), NO_MARKER]));

        list.clear();
        list.extend(note.states.iter().filter(|&&state| state != ACCEPT));
        entries.clear();
        entries.push(0);
        entries.extend(list.iter().map(|&state| index_of(state)));
        list.push(SEARCHING);
        entries.push(searching);
        searching as usize + 1
    }

    /// Fills `nodes`, and returns the number of live states.
    ///
    /// A depth-first search from the exits along reversed edges finds the live states. It numbers a state
    /// once it has numbered the sources of all edges into that state, which gives a topological order.
    fn number_nodes(&mut self, state_count: usize) -> usize {
        let Self { nodes, stack, edges, exits, .. } = self;
        edges.sort_unstable_by_key(|&[source, target, marker]| (target, source, marker));
        nodes.clear();
        nodes.resize(state_count, DEAD);
        let visit = |state: u32, nodes: &mut [u32], stack: &mut Vec<_>| {
            if nodes[state as usize] == DEAD {
                nodes[state as usize] = PENDING;
                stack.push((state, edges.partition_point(|edge| edge[1] < state)));
            }
        };
        let mut node_count = 0;
        for &[exit, _] in exits.iter() {
            visit(exit, nodes, stack);
            while let Some((state, edge)) = stack.last_mut() {
                if let Some(&[source, ..]) = edges.get(*edge).filter(|edge| edge[1] == *state) {
                    *edge += 1;
                    visit(source, nodes, stack);
                } else {
                    nodes[*state as usize] = node_count;
                    node_count += 1;
                    stack.pop();
                }
            }
        }
        node_count as usize
    }

    /// Rewrites the graph with the numbers of nodes, and removes the dead states from it and from `list`.
    fn drop_dead_states(&mut self, list: &mut Vec<StateId>) {
        let node_of = |state: u32| self.nodes[state as usize];
        self.edges.retain_mut(|[source, target, _]| {
            (*source, *target) = (node_of(*source), node_of(*target));
            *target != DEAD
        });
        self.edges.sort_unstable();
        self.exits.iter_mut().for_each(|[source, _]| *source = node_of(*source));

        self.entries.iter_mut().for_each(|entry| *entry = node_of(*entry));
        let mut listed_entries = self.entries[1..].iter();
        list.retain(|_| listed_entries.next() != Some(&DEAD));
        self.entries.retain(|&entry| entry != DEAD);
    }

    /// Fills `markers`, and replaces the marker of each edge with its index in `markers`.
    fn number_markers(&mut self) {
        self.markers.clear();
        self.markers.extend(self.edges.iter().map(|edge| edge[2]).filter(|&marker| marker != NO_MARKER));
        self.markers.sort_unstable();
        self.markers.dedup();
        for [.., marker] in self.edges.iter_mut().filter(|edge| edge[2] != NO_MARKER) {
            *marker = self.markers.partition_point(|other| other < marker) as u32;
        }
    }
}
