//! Turns an automaton back into an expression, as far as that can be done without duplicating any part.
//!
//! This is state elimination. Transitions carry expressions, two with the same ends become a choice, and a state with
//! one way in and one way out is bridged: `a`, a loop `b` and `c` become `ab*c`. A state whose only way in or out reads
//! nothing is merged with that neighbour. The states that are left make a [`Node::Graph`].

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::automaton::{Automaton, Label, StateId};
use crate::syntax::{Assertion, Expression, Node, NodeId, Repeat};

/// The planner recurses on expressions. One that nests deeper than this is reduced from its automaton
/// instead, which leaves a flat graph of shallow parts.
pub(super) const MAX_DEPTH: u32 = 40;

/// The branches of a choice, each as the parts of a sequence. They become a node only when they must,
/// so that a long chain of states is joined in linear time.
type Branches = Vec<VecDeque<NodeId>>;

#[derive(Default)]
struct State {
    /// The other states that have a transition to this one.
    sources: BTreeSet<StateId>,
    targets: BTreeMap<StateId, Branches>,
    loops: Branches,
}

struct Reduction {
    out: Expression,
    states: Vec<State>,
    /// States whose transitions have changed.
    pending: Vec<StateId>,
}

pub(super) fn reduce(automaton: &Automaton) -> Expression {
    let mut out = Expression::default();
    let classes: Vec<_> = automaton.classes().iter().map(|class| out.classes.add(class)).collect();
    let states = automaton.states().map(|_| State::default()).collect();
    let mut reduction = Reduction { out, states, pending: automaton.states().collect() };
    for (source, transition) in automaton.edges() {
        let node = match transition.label {
            Label::Empty => None,
            Label::Letter(class) => Some(Node::Repeat(Repeat::once(classes[class as usize]))),
            Label::Repeat(repeat) => {
                Some(Node::Repeat(Repeat { body: classes[repeat.body as usize], ..repeat }))
            }
            Label::Marker(marker) => Some(Node::Marker(marker)),
            Label::Look(look) => Some(Node::Assertion(Assertion(look))),
            Label::LookAround(id) => {
                let copy = reduction.out.import(&automaton.look_arounds, id);
                Some(reduction.out.node(copy).clone())
            }
        };
        let parts = node.map(|node| reduction.out.add(node)).into_iter().collect();
        reduction.connect(source, vec![parts], transition.target);
    }
    while let Some(state) = reduction.pending.pop() {
        if state > Automaton::ACCEPT {
            reduction.eliminate(state);
        }
    }
    reduction.finish()
}

impl Reduction {
    fn connect(&mut self, source: StateId, mut branches: Branches, target: StateId) {
        let known = if source == target {
            &mut self.states[source as usize].loops
        } else {
            self.states[target as usize].sources.insert(source);
            self.states[source as usize].targets.entry(target).or_default()
        };
        if known.len() < branches.len() {
            std::mem::swap(known, &mut branches);
        }
        known.append(&mut branches);
    }

    fn disconnect(&mut self, source: StateId, target: StateId) -> Branches {
        self.pending.extend([source, target]);
        self.states[target as usize].sources.remove(&source);
        self.states[source as usize].targets.remove(&target).unwrap_or_default()
    }

    fn eliminate(&mut self, state: StateId) {
        let State { sources, targets, loops } = &self.states[state as usize];
        let source = sources.first().copied().filter(|_| sources.len() == 1);
        let target = targets.keys().next().copied().filter(|_| targets.len() == 1);
        let between = |source: StateId, target: StateId| &self.states[source as usize].targets[&target];
        let reads_nothing = |branches: &Branches| matches!(&branches[..], [parts] if parts.is_empty());

        if let Some((source, target)) = source.zip(target)
            && [between(source, state), between(state, target)]
                .iter()
                .all(|way| way.len() == 1 || self.is_shallow(way))
            && self.is_shallow(loops)
        {
            let (way_in, way_out) = (self.disconnect(source, state), self.disconnect(state, target));
            let (mut before, mut after) = (self.parts(way_in), self.parts(way_out));
            before.extend(self.take_loops(state));
            if before.len() < after.len() {
                before.drain(..).rev().for_each(|part| after.push_front(part));
                before = after;
            } else {
                before.append(&mut after);
            }
            self.connect(source, vec![before], target);
        } else if !loops.is_empty() {
            // Merging would give the loops to runs that do not pass this state.
        } else if let Some(source) = source.filter(|&source| reads_nothing(between(source, state))) {
            let targets: Vec<_> = targets.keys().copied().collect();
            self.disconnect(source, state);
            for target in targets {
                let branches = self.disconnect(state, target);
                self.connect(source, branches, target);
            }
        } else if let Some(target) = target.filter(|&target| reads_nothing(between(state, target))) {
            let sources: Vec<_> = sources.iter().copied().collect();
            self.disconnect(state, target);
            for source in sources {
                let branches = self.disconnect(source, state);
                self.connect(source, branches, target);
            }
        }
    }

    /// Whether there is room for the few levels that a node around `branches` adds.
    fn is_shallow(&self, branches: &Branches) -> bool {
        branches.iter().flatten().all(|&part| self.out.facts(part).depth + 8 <= MAX_DEPTH)
    }

    fn parts(&mut self, mut branches: Branches) -> VecDeque<NodeId> {
        if branches.len() == 1 { branches.swap_remove(0) } else { [self.node(branches)].into() }
    }

    fn node(&mut self, branches: Branches) -> NodeId {
        let branches = branches.into_iter().map(|parts| self.out.sequence(parts.into())).collect();
        self.out.choice(branches)
    }

    /// Any number of the loops of `state`, if it has some.
    fn take_loops(&mut self, state: StateId) -> Option<NodeId> {
        let loops = std::mem::take(&mut self.states[state as usize].loops);
        let body = (!loops.is_empty()).then(|| self.node(loops))?;
        Some(self.out.copies(body, 0, None))
    }

    fn finish(mut self) -> Expression {
        let mut transitions = Vec::new();
        for source in 0..self.states.len() as StateId {
            if let Some(star) = self.take_loops(source) {
                transitions.push((source, star, source));
            }
            for (target, branches) in std::mem::take(&mut self.states[source as usize].targets) {
                transitions.push((source, self.node(branches), target));
            }
        }
        self.out.root = match transitions[..] {
            [] => self.out.choice(Vec::new()),
            [(_, only, _)] => only,
            _ => self.out.add(Node::Graph(transitions.into())),
        };
        self.out
    }
}
