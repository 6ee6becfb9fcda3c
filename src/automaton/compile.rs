//! Turns a pattern into an automaton.
//!
//! Each part of the expression is built between two given states, and adds no transition into the
//! first or out of the second. That is what lets branches share both with no empty transitions.

use hashbrown::HashMap;

use super::{Automaton, ClassId, Label, Mode, Repeat, StateId};
use crate::error::{Error, Result};
use crate::options::CompileOptions;
use crate::syntax::{Expression, Node, NodeId, Tolerant};

impl Automaton {
    /// A sequential automaton for the `expression` of a pattern.
    pub fn compile(
        expression: &Expression,
        variables: Vec<String>,
        options: &CompileOptions,
    ) -> Result<Self> {
        // A leaf takes about a state and a transition. Refusing now spares building up to the limit.
        if expression.facts(expression.root).leaves > options.size_limit as u64 / 2 {
            return Err(Error::too_large(options.size_limit));
        }
        let mut automaton = Self::new(Mode::of(options), variables, options.size_limit);
        let classes = expression.classes.all().iter().map(|class| automaton.add_class(class));
        let mut compiler = Compiler {
            classes: classes.collect::<Result<_>>()?,
            automaton,
            expression,
            pending: vec![(expression.root, Self::START, Self::ACCEPT)],
            prefixes: HashMap::new(),
        };
        while let Some((node, source, target)) = compiler.pending.pop() {
            compiler.build(node, source, target)?;
        }
        Ok(compiler.automaton)
    }
}

struct Compiler<'a> {
    automaton: Automaton,
    expression: &'a Expression,
    classes: Vec<ClassId>,
    /// Nodes that are still to be built, each with the states that it lies between.
    pending: Vec<(NodeId, StateId, StateId)>,
    /// The state that only this letter from this state leads to. Branches that start alike share it.
    prefixes: HashMap<(StateId, ClassId), StateId>,
}

impl Compiler<'_> {
    fn build(&mut self, node: NodeId, source: StateId, target: StateId) -> Result<()> {
        match self.expression.node(node) {
            Node::Empty => self.automaton.add_transition(source, Label::Empty, target)?,
            Node::Assertion(assertion) => {
                self.automaton.add_transition(source, Label::Look(assertion.0), target)?
            }
            &Node::Marker(marker) => self.automaton.add_transition(source, Label::Marker(marker), target)?,
            &Node::Repeat(repeat) => {
                let repeat = Repeat { body: self.classes[repeat.body as usize], ..repeat };
                self.automaton.add_repeat(source, repeat, target)?;
            }
            Node::LookAround(_) => {
                let label = self.automaton.add_look_around(self.expression, node)?;
                self.automaton.add_transition(source, label, target)?;
            }
            &Node::Tolerant(tolerant) => self.unroll(tolerant, source, target)?,
            Node::OneBinds(binding) => self.pending.push((binding.ladder, source, target)),
            // In a pattern's graph, no transition leads into the first state or out of the last.
            Node::Graph(transitions) => {
                let mut states = HashMap::<_, _>::from([(0, source), (1, target)]);
                for &(from, label, to) in transitions {
                    for state in [from, to] {
                        if !states.contains_key(&state) {
                            states.insert(state, self.automaton.add_state()?);
                        }
                    }
                    self.pending.push((label, states[&from], states[&to]));
                }
            }
            Node::Trailing(_) | Node::Leading(_) => unreachable!("no pattern has such a node"),
            Node::Choice(branches) => {
                self.pending.extend(branches.iter().rev().map(|&branch| (branch, source, target)))
            }
            Node::Sequence(parts) => {
                let last = parts.len() - 1;
                let before_last =
                    parts[..last].iter().try_fold(source, |state, &part| self.after(part, state))?;
                self.pending.push((parts[last], before_last, target));
            }
            &Node::Copies { body, min, max: Some(max) } => {
                let mut state = source;
                for copies in 0..max {
                    if copies >= min {
                        self.automaton.add_transition(state, Label::Empty, target)?;
                    }
                    let next = if copies + 1 == max { target } else { self.automaton.add_state()? };
                    self.pending.push((body, state, next));
                    state = next;
                }
            }
            &Node::Copies { body, min, max: None } => {
                let state = (1..min).try_fold(source, |state, _| self.after(body, state))?;
                let (before, after) = (self.automaton.add_state()?, self.automaton.add_state()?);
                self.pending.push((body, before, after));
                for (source, target) in
                    [(state, before), (after, before), (if min == 0 { before } else { after }, target)]
                {
                    self.automaton.add_transition(source, Label::Empty, target)?;
                }
            }
        }
        Ok(())
    }

    /// Gives each number of letters a state for each number of mismatches among them.
    fn unroll(
        &mut self,
        Tolerant { repeat, wrong, mismatches }: Tolerant,
        source: StateId,
        target: StateId,
    ) -> Result<()> {
        let [right, wrong] = [repeat.body, wrong].map(|class| Label::Letter(self.classes[class as usize]));
        let mut states = vec![source];
        for len in 1..=repeat.max.unwrap_or(repeat.min) {
            let count = (states.len() + 1).min(mismatches as usize + 1);
            let next = (0..count).map(|_| self.automaton.add_state()).collect::<Result<Vec<_>>>()?;
            for (label, next) in [(right, &next[..]), (wrong, &next[1..])] {
                states
                    .iter()
                    .zip(next)
                    .try_for_each(|(&state, &next)| self.automaton.add_transition(state, label, next))?;
            }
            for &state in next.iter().filter(|_| len >= repeat.min) {
                self.automaton.add_transition(state, Label::Empty, target)?;
            }
            states = next;
        }
        Ok(())
    }

    /// A state that only `node` from `source` leads to.
    fn after(&mut self, node: NodeId, source: StateId) -> Result<StateId> {
        let letter = self.expression.as_letter(node).map(|class| (source, self.classes[class as usize]));
        if let Some(&state) = letter.and_then(|letter| self.prefixes.get(&letter)) {
            return Ok(state);
        }
        let state = self.automaton.add_state()?;
        self.prefixes.extend(letter.map(|letter| (letter, state)));
        self.pending.push((node, source, state));
        Ok(state)
    }
}
