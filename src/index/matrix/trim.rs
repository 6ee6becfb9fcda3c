//! Trims one level of the mapping DAG: of the vertices that a trace shows to be reachable, it keeps
//! those that lead to a live vertex of the next level.
//!
//! The search around the pattern is part of the DAG. The vertex [`SEARCHING`] is the run that has
//! yet to start, and the accepting state's vertex reads every letter.

use std::sync::Arc;

use super::shape::{NO_MARKER, Shape};
use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, Machine, START, StateSet};
use crate::index::memo::{NO_ACTION, Teacher};
use crate::scan::{Dfa, Step, StepView};
use crate::util::{Interner, Meter, Metered, bits};

/// A backward state lists the live vertices but for vertex 0, which is the accepting state's.
pub(super) const SEARCHING: StateId = StateId::MAX;

const UNSEEN: u32 = u32::MAX;
const DEAD: u32 = u32::MAX - 1;

/// What one level does, as an action of the backward automaton.
pub(super) struct Passage<'a> {
    /// For each vertex, 1 if it can read a marker, else 0.
    pub marked: &'a [u32],
    /// For each vertex, the vertices of the next level that it reaches with no marker.
    pub rows: &'a [u32],
    /// The encoded [`Shape`] if any vertex can read a marker, else empty.
    pub shape: &'a [u32],
}

#[derive(Debug)]
pub(super) struct Trimmer {
    machine: Arc<Machine>,
    passages: Interner,
    closure: Closure,
    /// The states of the next level's vertices, in their order.
    later: StateSet,
    /// For each reachable state, its node, or [`DEAD`].
    nodes: Vec<u32>,
    /// Edges and exits, first between reachable states and then between live nodes.
    edges: Vec<[u32; 3]>,
    exits: Vec<[u32; 2]>,
    entries: Vec<u32>,
    markers: Vec<u32>,
    stack: Vec<(u32, usize)>,
    /// For each node, a word that is 1 if it can read a marker, and then its row.
    reach: Vec<u32>,
    words: Vec<u32>,
    shape: Vec<u32>,
}

impl Teacher for Trimmer {
    const WAKES_ON_ACCEPT: bool = false;

    fn learn(
        &mut self,
        live: &[u32],
        step: Step,
        dfa: &Dfa,
        next: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered<u32> {
        let step = dfa.view(step);
        self.later.clear();
        for &state in [ACCEPT].iter().chain(live).filter(|&&state| state != SEARCHING) {
            self.later.insert(state);
        }
        if self.passes_on(live, &step, next) {
            return meter.spend(step.states.len() + 4).map(|()| NO_ACTION);
        }
        next.clear();
        let (node_count, has_cycles) = self.find_live(live, &step, next);
        meter.spend(self.nodes.len() + self.edges.len() + 16)?;
        self.number_markers();

        let words = bits::words(live.len() + 1);
        meter.spend(self.edges.len() * words)?;
        self.find_reach(node_count, 1 + words, has_cycles, meter)?;
        let reach = |&node: &u32| &self.reach[node as usize * (1 + words)..][..1 + words];
        let passes_on = |(vertex, node)| bits::members(&reach(node)[1..]).eq([vertex]);
        if self.markers.is_empty()
            && next.len() == live.len()
            && self.entries.iter().enumerate().all(passes_on)
        {
            return Ok(NO_ACTION);
        }

        self.words.clear();
        meter.reserve(&mut self.words, 2 + self.entries.len() * (1 + words))?;
        self.words.extend([self.entries.len() as u32, words as u32]);
        self.words.extend(self.entries.iter().map(|node| reach(node)[0]));
        self.words.extend(self.entries.iter().flat_map(|node| &reach(node)[1..]));
        if !self.markers.is_empty() {
            let Self { markers, entries, edges, exits, .. } = self;
            Shape { node_count, has_cycles, markers, entries, edges, exits }.encode(&mut self.shape);
            meter.extend(&mut self.words, &self.shape)?;
        }
        Ok(self.passages.intern(&self.words, meter)? + 1)
    }

    fn used_bytes(&self) -> usize {
        self.passages.used_bytes()
    }

    fn forget_actions(&mut self) {
        self.passages.clear();
    }
}

impl Trimmer {
    pub fn new(machine: Arc<Machine>) -> Self {
        Self {
            closure: Closure::new(&machine),
            later: StateSet::new(&machine),
            machine,
            passages: Interner::default(),
            nodes: Vec::new(),
            edges: Vec::new(),
            exits: Vec::new(),
            entries: Vec::new(),
            markers: Vec::new(),
            stack: Vec::new(),
            reach: Vec::new(),
            words: Vec::new(),
            shape: Vec::new(),
        }
    }

    pub fn passage(&self, action: u32) -> Passage<'_> {
        let words = self.passages.get(action - 1);
        let (marked, rest) = words[2..].split_at(words[0] as usize);
        let (rows, shape) = rest.split_at(marked.len() * words[1] as usize);
        Passage { marked, rows, shape }
    }

    /// Whether each live vertex has just one before it, in the same order and by a letter alone: most
    /// levels inside an unrolled repeat. If so, `next` holds those.
    fn passes_on(&self, live: &[u32], step: &StepView, next: &mut Vec<u32>) -> bool {
        let mut is_plain = !step.starts;
        for &state in step.states.iter().filter(|&&state| state != ACCEPT) {
            let before = next.len();
            is_plain &= self.machine.free.has_none(state);
            self.machine.read(state, step.symbol, |target| {
                if let Some(vertex) = self.later.index_of(target) {
                    is_plain &= vertex == before + 1 && next.len() == before;
                    next.push(state);
                }
            });
        }
        next.extend(live.last().filter(|&&state| state == SEARCHING));
        is_plain && next.len() == live.len()
    }

    /// Fills `edges`, `exits` and `entries`, and `next` with the live vertices. Returns the number of
    /// nodes, and whether they have a cycle.
    fn find_live(&mut self, live: &[u32], step: &StepView, next: &mut Vec<u32>) -> (usize, bool) {
        let Self { machine, closure, later, nodes, edges, exits, entries, stack, .. } = self;
        let roots =
            [ACCEPT].into_iter().chain(step.states.iter().copied()).chain(step.starts.then_some(START));
        let reached = closure.of(machine, roots, |free| free.is_allowed(step.holding));
        let index_of = |state: StateId| reached.index_of(state).unwrap_or_default() as u32;
        let searching = reached.members().len() as u32;

        edges.clear();
        exits.clear();
        exits.push([0, 0]);
        for (source, &state) in (0..).zip(reached.members()) {
            machine.read(state, step.symbol, |target| {
                exits.extend(later.index_of(target).map(|vertex| [source, vertex as u32]))
            });
            let allowed = machine.free.of(state).iter().filter(|free| free.is_allowed(step.holding));
            edges.extend(
                allowed.map(|free| [source, index_of(free.target), free.marker().unwrap_or(NO_MARKER)]),
            );
        }
        exits.extend((live.last() == Some(&SEARCHING)).then_some([searching, live.len() as u32]));
        edges.extend(step.starts.then(|| [searching, index_of(START), NO_MARKER]));

        // A search along reversed edges finds the live nodes, and finishes sources before targets.
        edges.sort_unstable_by_key(|&[source, target, marker]| (target, source, marker));
        nodes.clear();
        nodes.resize(searching as usize + 1, UNSEEN);
        let mut node_count = 0;
        let visit = |node: u32, nodes: &mut [u32], stack: &mut Vec<_>| {
            if nodes[node as usize] == UNSEEN {
                nodes[node as usize] = DEAD;
                stack.push((node, edges.partition_point(|edge| edge[1] < node)));
            }
        };
        for &[exit, _] in exits.iter() {
            visit(exit, nodes, stack);
            while let Some((node, edge)) = stack.last_mut() {
                if let Some(&[source, ..]) = edges.get(*edge).filter(|edge| edge[1] == *node) {
                    *edge += 1;
                    visit(source, nodes, stack);
                } else {
                    nodes[*node as usize] = node_count;
                    node_count += 1;
                    stack.pop();
                }
            }
        }
        edges.retain_mut(|[source, target, _]| {
            (*source, *target) = (nodes[*source as usize], nodes[*target as usize]);
            *target != UNSEEN
        });
        edges.sort_unstable();
        exits.iter_mut().for_each(|[node, _]| *node = nodes[*node as usize]);

        entries.clear();
        entries.push(nodes[0]);
        let vertices =
            step.states.iter().filter(|&&state| state != ACCEPT).map(|&state| (state, index_of(state)));
        for (state, index) in
            vertices.chain([(SEARCHING, searching)]).filter(|&(_, index)| nodes[index as usize] != UNSEEN)
        {
            next.push(state);
            entries.push(nodes[index as usize]);
        }
        (node_count as usize, edges.iter().any(|[source, target, _]| target < source))
    }

    /// Fills `markers`, and puts each marker's index there on its edges.
    fn number_markers(&mut self) {
        self.markers.clear();
        self.markers.extend(self.edges.iter().map(|edge| edge[2]).filter(|&marker| marker != NO_MARKER));
        self.markers.sort_unstable();
        self.markers.dedup();
        for [.., marker] in self.edges.iter_mut().filter(|edge| edge[2] != NO_MARKER) {
            *marker = self.markers.partition_point(|other| other < marker) as u32;
        }
    }

    fn find_reach(
        &mut self,
        node_count: usize,
        stride: usize,
        has_cycles: bool,
        meter: &mut Meter,
    ) -> Metered {
        let reach = &mut self.reach;
        meter.refill(reach, node_count * stride, 0)?;
        for &[node, vertex] in &self.exits {
            bits::insert(&mut reach[node as usize * stride + 1..], vertex as usize);
        }
        loop {
            let mut grown = 0;
            for &[source, target, marker] in self.edges.iter().rev() {
                for word in 0..if marker == NO_MARKER { stride } else { 1 } {
                    let added = if marker == NO_MARKER { reach[target as usize * stride + word] } else { 1 };
                    grown |= added & !reach[source as usize * stride + word];
                    reach[source as usize * stride + word] |= added;
                }
            }
            if !has_cycles || grown == 0 {
                return Ok(());
            }
            meter.spend(self.edges.len() * stride)?;
        }
    }
}
