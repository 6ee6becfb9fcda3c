//! Variable-set automata: what patterns compile to and what the algebra works on.
//!
//! An [`Automaton`] is searched for anywhere: a run starts at any position in the start state and
//! counts once it reaches the accepting state. Assertions anchor it. It reads letters rather than
//! bytes, so a Unicode class is one transition, and so is a counted repeat of a class.

mod algebra;
pub(crate) mod builder;
pub(crate) mod circle;
mod compile;
mod dictionary;
mod dot;
pub(crate) mod machine;
mod trim;

pub(crate) use regex_syntax::hir::Look;

use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;
pub(crate) use crate::syntax::{
    Class, ClassId, Classes, ILL_FORMED, Letter, MAX_BOUND, Marker, Mode, Repeat,
};
use crate::syntax::{Expression, NodeId};
use crate::util::capacity_bytes;

pub(crate) type StateId = u32;

/// A repeat counts towards the size limit as if up to this many of its letters were unrolled.
const SIZED_LETTERS: u64 = 32;

/// What a transition reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Empty,
    Letter(ClassId),
    /// Its `min` is at least 1.
    Repeat(Repeat),
    Marker(Marker),
    /// Reads nothing, and may be taken only where the assertion holds.
    Look(Look),
    /// The same, for the look-around that has this number in [`Automaton::look_arounds`].
    LookAround(NodeId),
}

impl Label {
    pub fn reads_letters(self) -> bool {
        matches!(self, Self::Letter(_) | Self::Repeat(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transition {
    pub label: Label,
    pub target: StateId,
}

/// A variable-set automaton. The engine takes it once it is sequential and [trimmed](Self::trim).
#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub mode: Mode,
    pub variables: Vec<String>,
    classes: Classes,
    pub look_arounds: Expression,
    states: Vec<Vec<Transition>>,
    size: usize,
    size_limit: usize,
}

impl Automaton {
    pub const START: StateId = 0;
    /// No transition may leave it.
    pub const ACCEPT: StateId = 1;

    /// An automaton of the start and accepting states, which may grow up to `size_limit`.
    pub fn new(mode: Mode, variables: Vec<String>, size_limit: usize) -> Self {
        Self {
            mode,
            variables,
            classes: Classes::default(),
            look_arounds: Expression::default(),
            states: vec![Vec::new(); 2],
            size: 2,
            // State and class numbers must fit their types whatever the caller allows.
            size_limit: size_limit.min(1 << 30),
        }
    }

    /// Like [`new`](Self::new), for names that a caller gave.
    fn with_names(mode: Mode, names: &[&str], options: &CompileOptions) -> Result<Self> {
        options.check_variable_count(names.len())?;
        let mut seen = hashbrown::HashSet::new();
        names.iter().try_for_each(|name| check_name(name, seen.insert(name)))?;
        Ok(Self::new(mode, names.iter().map(|&name| name.into()).collect(), options.size_limit))
    }

    pub fn add_state(&mut self) -> Result<StateId> {
        self.grow(1)?;
        self.states.push(Vec::new());
        Ok((self.states.len() - 1) as StateId)
    }

    /// The number of `class`, which equal classes share.
    pub fn add_class(&mut self, class: &Class) -> Result<ClassId> {
        let known = self.classes.all().len();
        let id = self.classes.add(class);
        if id as usize == known {
            self.grow(class.ranges().len())?;
        }
        Ok(id)
    }

    /// The label for the look-around `id` of `expression`.
    fn add_look_around(&mut self, expression: &Expression, id: NodeId) -> Result<Label> {
        self.grow(usize::try_from(expression.facts(id).leaves).unwrap_or(usize::MAX))?;
        Ok(Label::LookAround(self.look_arounds.import(expression, id)))
    }

    pub fn add_transition(&mut self, source: StateId, label: Label, target: StateId) -> Result<()> {
        debug_assert_ne!(source, Self::ACCEPT);
        self.grow(match label {
            // A state and up to two transitions a letter.
            Label::Repeat(repeat) => 3 * repeat.max.unwrap_or(repeat.min).min(SIZED_LETTERS) as usize + 4,
            _ => 1,
        })?;
        let transitions = &mut self.states[source as usize];
        if transitions.is_empty() {
            transitions.reserve_exact(1);
        }
        transitions.push(Transition { label, target });
        Ok(())
    }

    /// Like a transition on `repeat`, whose `min` may here be 0 if its `stride` is 1.
    pub fn add_repeat(&mut self, source: StateId, repeat: Repeat, target: StateId) -> Result<()> {
        if repeat.min == 0 {
            self.add_transition(source, Label::Empty, target)?;
        }
        match repeat.max {
            Some(0) => Ok(()),
            Some(1) => self.add_transition(source, Label::Letter(repeat.body), target),
            _ => self.add_transition(
                source,
                Label::Repeat(Repeat { min: repeat.min.max(1), ..repeat }),
                target,
            ),
        }
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.states.len() as StateId
    }

    pub fn transitions(&self, state: StateId) -> &[Transition] {
        &self.states[state as usize]
    }

    /// Every transition, with its source.
    pub fn edges(&self) -> impl Iterator<Item = (StateId, &Transition)> {
        self.states()
            .flat_map(|state| self.transitions(state).iter().map(move |transition| (state, transition)))
    }

    /// The classes, indexed by their numbers.
    pub fn classes(&self) -> &[Class] {
        self.classes.all()
    }

    pub fn allocated_bytes(&self) -> usize {
        let transitions: usize = self.states.iter().map(capacity_bytes).sum();
        let names: usize = self.variables.iter().map(String::capacity).sum();
        let classes = self.classes.allocated_bytes() + self.look_arounds.allocated_bytes();
        capacity_bytes(&self.states) + transitions + capacity_bytes(&self.variables) + names + classes
    }

    pub fn size_limit(&self) -> usize {
        self.size_limit
    }

    /// Counts `amount` towards the size limit: also the work of a construction that it bounds.
    fn grow(&mut self, amount: usize) -> Result<()> {
        self.size = self.size.saturating_add(amount);
        if self.size > self.size_limit { Err(Error::too_large(self.size_limit)) } else { Ok(()) }
    }
}

pub(crate) fn check_name(name: &str, is_new: bool) -> Result<()> {
    let fault = match name {
        "" => "is empty",
        _ if name.contains('\0') => "holds a NUL",
        _ if !is_new => "would be that of two variables",
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::InvalidArgument, format!("the name {name:?} {fault}")))
}
