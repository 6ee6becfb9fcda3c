//! A pattern as a flat tree, simplified as it is built.
//!
//! The simplifications serve one end: whatever repeats a single class becomes one [`Run`], which the
//! engine can count instead of unrolling.

use hashbrown::HashMap;
use regex_syntax::hir::Look;

pub(crate) type NodeId = usize;

/// From `min` to `max` letters of one class, in steps of `stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// An index of [`Expression::classes`].
    pub class: usize,
    pub min: u64,
    pub max: Option<u64>,
    pub stride: u32,
}

impl Run {
    /// The largest `stride`: the engine keeps a queue for each remainder.
    pub const MAX_STRIDE: u32 = 16;
    /// The largest `min` and `max`: longer than any document, and far from overflow.
    pub const MAX_BOUND: u64 = 1 << 60;

    /// Its length, if it has only one.
    pub fn fixed_len(self) -> Option<u64> {
        self.max.filter(|&max| max == self.min)
    }

    /// From `min` (at least 1) to `max` copies of it, if those are a run.
    fn repeated(self, min: u64, max: Option<u64>) -> Option<Self> {
        let times = |len: u64, copies: u64| len.checked_mul(copies).filter(|&total| total <= Self::MAX_BOUND);
        let stride = match self.fixed_len() {
            _ if max == Some(min) => self.stride,
            Some(len) => u32::try_from(len).ok().filter(|&len| len <= Self::MAX_STRIDE)?,
            // The lengths of `min` copies must reach those of one more; later ones then do too.
            None => {
                let reach = self.max.map_or(u64::MAX, |len| len.saturating_mul(min).saturating_add(1));
                (self.stride == 1 && times(self.min, min + 1)? <= reach).then_some(1)?
            }
        };
        let max = match self.max.zip(max) {
            Some((len, copies)) => Some(times(len, copies)?),
            None => None,
        };
        Some(Self { min: times(self.min, min)?, max, stride, ..self })
    }

    /// It and then `next`, if those are a run.
    fn then(self, next: Self) -> Option<Self> {
        let sum = |left: u64, right: u64| Some(left + right).filter(|&sum| sum <= Self::MAX_BOUND);
        let max = match self.max.zip(next.max) {
            Some((left, right)) => Some(sum(left, right)?),
            None => None,
        };
        let is_run = self.class == next.class && self.stride == 1 && next.stride == 1;
        is_run.then_some(Self { min: sum(self.min, next.min)?, max, ..self })
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Empty,
    /// Its `max` is not 0, and its `min` is not 0 unless its `stride` is 1.
    Run(Run),
    Look(Look),
    Concatenation(Vec<NodeId>),
    Alternation(Vec<NodeId>),
    Repeat {
        body: NodeId,
        min: u32,
        max: Option<u32>,
    },
    Variable(u32, NodeId),
}

#[derive(Debug, Default)]
pub(crate) struct Expression {
    pub variables: Vec<String>,
    /// Each a set of letters, as inclusive ranges.
    pub classes: Vec<Vec<(u32, u32)>>,
    class_ids: HashMap<Vec<(u32, u32)>, usize>,
    /// Each node with its number of leaves once repeats are unrolled.
    nodes: Vec<(Node, u64)>,
    pub root: NodeId,
}

impl Expression {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id].0
    }

    /// The number of leaves once repeats other than runs are unrolled.
    pub fn unrolled_len(&self) -> u64 {
        self.nodes[self.root].1
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        let leaves = |id: &NodeId| self.nodes[*id].1;
        let leaves = match &node {
            Node::Empty | Node::Run(_) | Node::Look(_) => 1,
            Node::Concatenation(parts) | Node::Alternation(parts) => {
                parts.iter().map(leaves).fold(0, u64::saturating_add)
            }
            Node::Repeat { body, min, max } => leaves(body).saturating_mul(max.unwrap_or(*min).max(1).into()),
            Node::Variable(_, body) => leaves(body),
        };
        self.nodes.push((node, leaves));
        self.nodes.len() - 1
    }

    /// One letter of the class that `ranges` make up.
    pub(super) fn letter(&mut self, ranges: Vec<(u32, u32)>) -> NodeId {
        let class = *self.class_ids.entry(ranges).or_insert_with_key(|ranges| {
            self.classes.push(ranges.clone());
            self.classes.len() - 1
        });
        self.add(Node::Run(Run { class, min: 1, max: Some(1), stride: 1 }))
    }

    fn run(&self, id: NodeId) -> Option<Run> {
        if let Node::Run(run) = self.node(id) { Some(*run) } else { None }
    }

    pub(super) fn concatenation(&mut self, mut parts: Vec<NodeId>) -> NodeId {
        parts.retain(|&part| !matches!(self.node(part), Node::Empty));
        let Some((&first, rest)) = parts.split_first() else { return self.add(Node::Empty) };
        match self
            .run(first)
            .and_then(|first| rest.iter().try_fold(first, |all, &part| all.then(self.run(part)?)))
        {
            _ if rest.is_empty() => first,
            Some(run) => self.add(Node::Run(run)),
            None => self.add(Node::Concatenation(parts)),
        }
    }

    pub(super) fn alternation(&mut self, branches: Vec<NodeId>) -> NodeId {
        // Larger classes are left apart, as their unions could take memory quadratic in the pattern.
        let small_class = |&branch: &NodeId| {
            let run = self.run(branch).filter(|run| run.fixed_len() == Some(1))?;
            Some(&self.classes[run.class][..]).filter(|ranges| ranges.len() <= 16)
        };
        match branches.iter().map(small_class).collect::<Option<Vec<_>>>().map(|classes| classes.concat()) {
            Some(ranges) if ranges.len() <= 1024 => self.letter(ranges),
            _ => self.add(Node::Alternation(branches)),
        }
    }

    pub(super) fn repeat(&mut self, body: NodeId, min: u32, max: Option<u32>) -> NodeId {
        if max == Some(0) || matches!(self.node(body), Node::Empty) {
            return self.add(Node::Empty);
        }
        let Some(run) = self.run(body).and_then(|run| run.repeated(min.max(1).into(), max.map(u64::from)))
        else {
            return self.add(Node::Repeat { body, min, max });
        };
        if min > 0 {
            self.add(Node::Run(run))
        } else if run.min <= 1 && run.stride == 1 {
            self.add(Node::Run(Run { min: 0, ..run }))
        } else {
            let body = self.add(Node::Run(run));
            self.add(Node::Repeat { body, min: 0, max: Some(1) })
        }
    }
}
