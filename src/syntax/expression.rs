//! A pattern as a tree that is stored flat, and simplified as it is built.
//!
//! Equal nodes are stored once, so two parts are spelt alike exactly if their numbers are equal.
//! Whatever repeats a single class becomes one [`Repeat`], which is counted instead of unrolled.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use regex_syntax::hir::Look;

use super::{Class, ClassId, Classes, MAX_BOUND, Marker, OneBinds, Repeat, Tolerant};
use crate::util::capacity_bytes;

pub(crate) type NodeId = u32;

/// The ranges of letters that one expression may spend on merging large classes. Without a limit,
/// `(?:\w|a)(?:\w|b)…` would take memory far beyond its length.
const MERGED_RANGES: usize = 1 << 16;
/// A class of up to this many ranges is always merged.
const SMALL_CLASS: usize = 16;

/// A [`Look`] that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Assertion(pub Look);

impl Hash for Assertion {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.as_repr().hash(hasher);
    }
}

/// Holds where a match of `body` starts (or ends, if `is_behind`), or else where none does. The body has a bounded
/// length and no marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LookAround {
    pub body: NodeId,
    pub is_behind: bool,
    pub is_negated: bool,
}

/// No pattern gives one of the last two kinds. They come from the algebra.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Empty,
    /// Its `max` is not 0, and its `min` is not 0 unless its `stride` is 1.
    Repeat(Repeat),
    Tolerant(Tolerant),
    Assertion(Assertion),
    LookAround(LookAround),
    Marker(Marker),
    Sequence(Box<[NodeId]>),
    Choice(Box<[NodeId]>),
    /// From `min` to `max` matches of a body that is more than one class, end to end.
    Copies {
        body: NodeId,
        min: u32,
        max: Option<u32>,
    },
    OneBinds(OneBinds),
    /// An automaton from state 0 to state 1, as the source, label and target of each transition. A state
    /// has at most one loop, whose label is a star.
    Graph(Box<[(u32, NodeId, u32)]>),
    /// Reads nothing, and holds where a match of its body, which has no marker, starts.
    Trailing(NodeId),
    /// The same, where a match of its body ends.
    Leading(NodeId),
}

/// What is known of a node without walking it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    /// The number of leaves other than markers, once copies are unrolled.
    pub leaves: u64,
    /// Bounds on the letters in a match.
    pub min_len: u64,
    pub max_len: Option<u64>,
    /// Whether it holds a marker, or a `Trailing` or `Leading`. Those only ever stand beside a marker.
    pub is_marked: bool,
    /// The most letters before a match and after it that its assertions and look-around look at.
    pub overhang: [u32; 2],
    /// The number of levels below it.
    pub depth: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Expression {
    pub classes: Classes,
    pub root: NodeId,
    nodes: Vec<(Node, Facts)>,
    ids: HashTable<NodeId>,
    hasher: DefaultHashBuilder,
    merged_ranges: usize,
}

impl Expression {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize].0
    }

    pub fn facts(&self, id: NodeId) -> Facts {
        self.nodes[id as usize].1
    }

    /// The parts of a sequence, and otherwise the node alone.
    pub fn parts<'a>(&'a self, id: &'a NodeId) -> &'a [NodeId] {
        match self.node(*id) {
            Node::Sequence(parts) => parts,
            Node::Empty => &[],
            _ => std::slice::from_ref(id),
        }
    }

    /// The class of a node that reads exactly one letter.
    pub fn as_letter(&self, id: NodeId) -> Option<ClassId> {
        self.as_repeat(id).filter(|repeat| repeat.fixed_len() == Some(1)).map(|repeat| repeat.body)
    }

    pub fn as_repeat(&self, id: NodeId) -> Option<Repeat> {
        if let Node::Repeat(repeat) = self.node(id) { Some(*repeat) } else { None }
    }

    /// For a choice that has a class as a branch, or `+` of one: that class and the other branches. Under a star
    /// they can be taken apart, as `(?:A|B)*` is `A*(?:BA*)*`. In a quoted string B is an escape, and is rare.
    pub fn split_class_off(&self, id: NodeId) -> Option<(ClassId, Vec<NodeId>)> {
        let Node::Choice(branches) = self.node(id) else { return None };
        let class = |&branch: &NodeId| {
            Some((
                branch,
                self.as_repeat(branch).filter(|repeat| repeat.min <= 1 && repeat.stride == 1)?.body,
            ))
        };
        let (letter, class) = branches.iter().find_map(class)?;
        Some((class, branches.iter().copied().filter(|&branch| branch != letter).collect()))
    }

    pub fn allocated_bytes(&self) -> usize {
        let boxed = self.nodes.iter().map(|(node, _)| match node {
            Node::Sequence(parts) | Node::Choice(parts) => size_of_val(&**parts),
            Node::Graph(transitions) => size_of_val(&**transitions),
            _ => 0,
        });
        let tables = capacity_bytes(&self.nodes) + self.ids.allocation_size();
        tables + boxed.sum::<usize>() + self.classes.allocated_bytes()
    }

    /// The number of `node`, which is stored as it is.
    pub fn add(&mut self, node: Node) -> NodeId {
        let hash = self.hasher.hash_one(&node);
        if let Some(&id) = self.ids.find(hash, |&id| *self.node(id) == node) {
            return id;
        }
        let (id, facts) = (self.nodes.len() as NodeId, self.facts_of(&node));
        self.nodes.push((node, facts));
        self.ids.insert_unique(hash, id, |&id| self.hasher.hash_one(&self.nodes[id as usize].0));
        id
    }

    fn facts_of(&self, node: &Node) -> Facts {
        let zero_width = Facts { max_len: Some(0), ..Facts::default() };
        // The facts of a parent that has `child` beside the children in `all`, but for the lengths.
        let adopt = |all: Facts, child: Facts| Facts {
            leaves: all.leaves.saturating_add(child.leaves),
            is_marked: all.is_marked || child.is_marked,
            overhang: [0, 1].map(|side| all.overhang[side].max(child.overhang[side])),
            depth: all.depth.max(child.depth + 1),
            ..all
        };
        let facts = match *node {
            Node::Empty => Facts { leaves: 1, ..zero_width },
            Node::Assertion(_) => Facts { leaves: 1, overhang: [1, 1], ..zero_width },
            Node::LookAround(LookAround { body, is_behind, .. }) => {
                let (mut facts, len) = (adopt(zero_width, self.facts(body)), self.facts(body).max_len);
                let overhang = &mut facts.overhang[usize::from(!is_behind)];
                *overhang =
                    overhang.saturating_add(len.and_then(|len| len.try_into().ok()).unwrap_or(u32::MAX));
                facts
            }
            Node::Tolerant(Tolerant { repeat: Repeat { min, max, .. }, mismatches, .. }) => {
                let leaves = max.unwrap_or(min).saturating_mul(u64::from(mismatches) + 1);
                Facts { leaves, min_len: min, max_len: max, ..zero_width }
            }
            Node::OneBinds(OneBinds { ladder, .. }) => adopt(Facts::default(), self.facts(ladder)),
            Node::Marker(_) => Facts { is_marked: true, ..zero_width },
            Node::Repeat(Repeat { min, max, .. }) => {
                Facts { leaves: 1, min_len: min, max_len: max, ..zero_width }
            }
            Node::Sequence(ref parts) => {
                parts.iter().map(|&part| self.facts(part)).fold(zero_width, |all, part| Facts {
                    min_len: all.min_len.saturating_add(part.min_len),
                    max_len: all.max_len.zip(part.max_len).map(|(all, part)| all.saturating_add(part)),
                    ..adopt(all, part)
                })
            }
            Node::Choice(ref branches) => {
                let none = Facts { min_len: MAX_BOUND, ..zero_width };
                branches.iter().map(|&branch| self.facts(branch)).fold(none, |all, branch| Facts {
                    min_len: all.min_len.min(branch.min_len),
                    max_len: all.max_len.zip(branch.max_len).map(|(all, branch)| all.max(branch)),
                    ..adopt(all, branch)
                })
            }
            Node::Copies { body, min, max } => {
                let body = self.facts(body);
                Facts {
                    leaves: body.leaves.saturating_mul(max.unwrap_or(min).max(1).into()),
                    min_len: body.min_len.saturating_mul(min.into()),
                    max_len: body.max_len.zip(max).map(|(len, copies)| len.saturating_mul(copies.into())),
                    ..adopt(zero_width, body)
                }
            }
            Node::Graph(ref transitions) => {
                transitions.iter().map(|&(_, label, _)| self.facts(label)).fold(Facts::default(), adopt)
            }
            Node::Trailing(body) | Node::Leading(body) => {
                Facts { is_marked: true, ..adopt(zero_width, self.facts(body)) }
            }
        };
        let max_len = facts.max_len.filter(|&max| max <= MAX_BOUND);
        Facts { min_len: facts.min_len.min(MAX_BOUND), max_len, ..facts }
    }

    /// Copies in a look-around of `other`, or a part of its body.
    pub fn import(&mut self, other: &Self, id: NodeId) -> NodeId {
        let mut all = |nodes: &[NodeId]| nodes.iter().map(|&node| self.import(other, node)).collect();
        let node = match *other.node(id) {
            Node::Sequence(ref parts) => Node::Sequence(all(parts)),
            Node::Choice(ref branches) => Node::Choice(all(branches)),
            Node::Copies { body, min, max } => Node::Copies { body: self.import(other, body), min, max },
            Node::LookAround(around) => {
                Node::LookAround(LookAround { body: self.import(other, around.body), ..around })
            }
            Node::Repeat(repeat) => {
                Node::Repeat(Repeat { body: self.classes.add(&other.classes[repeat.body]), ..repeat })
            }
            ref leaf @ (Node::Empty | Node::Assertion(_)) => leaf.clone(),
            ref other => unreachable!("no look-around holds {other:?}"),
        };
        self.add(node)
    }

    /// All the assertions that it has stored.
    pub fn assertions(&self) -> impl Iterator<Item = Look> {
        self.nodes.iter().filter_map(|(node, _)| {
            if let Node::Assertion(assertion) = node { Some(assertion.0) } else { None }
        })
    }

    /// One letter of `class`.
    pub fn letter(&mut self, class: &Class) -> NodeId {
        let class = self.classes.add(class);
        self.add(Node::Repeat(Repeat::once(class)))
    }

    /// `body` between the markers of `variable`.
    pub fn variable(&mut self, variable: u32, body: NodeId) -> NodeId {
        let [open, close] = [0, 1].map(|end| self.add(Node::Marker(2 * variable + end)));
        self.sequence(vec![open, body, close])
    }

    /// `parts` one after another. A sequence of repeats of one class, such as `aa*`, becomes one.
    pub fn sequence(&mut self, mut parts: Vec<NodeId>) -> NodeId {
        parts.retain(|&part| *self.node(part) != Node::Empty);
        let Some((&first, rest)) = parts.split_first() else { return self.add(Node::Empty) };
        let whole = self
            .as_repeat(first)
            .and_then(|first| rest.iter().try_fold(first, |all, &part| all.then(self.as_repeat(part)?)));
        match whole {
            _ if rest.is_empty() => first,
            Some(repeat) => self.add(Node::Repeat(repeat)),
            None => self.add(Node::Sequence(parts.into())),
        }
    }

    /// Any of `branches`. A choice between single letters, such as `a|[bc]`, becomes one class.
    pub fn choice(&mut self, branches: Vec<NodeId>) -> NodeId {
        if let [only] = branches[..] {
            return only;
        }
        let classes: Option<Vec<_>> =
            branches.iter().map(|&branch| Some(self.classes[self.as_letter(branch)?].ranges())).collect();
        if let Some(classes) = classes {
            let large = classes.iter().map(|ranges| ranges.len()).filter(|&len| len > SMALL_CLASS);
            let merged_ranges = self.merged_ranges + large.sum::<usize>();
            if merged_ranges <= MERGED_RANGES {
                let class = Class::new(classes.concat());
                self.merged_ranges = merged_ranges;
                return self.letter(&class);
            }
        }
        self.add(Node::Choice(branches.into()))
    }

    /// From `min` to `max` matches of `body`.
    pub fn copies(&mut self, body: NodeId, min: u32, max: Option<u32>) -> NodeId {
        if max == Some(0) || *self.node(body) == Node::Empty {
            return self.add(Node::Empty);
        }
        if (min, max) == (1, Some(1)) {
            return body;
        }
        let some = self.as_repeat(body).and_then(|body| body.copies(min.max(1).into(), max.map(u64::from)));
        match some {
            None => self.add(Node::Copies { body, min, max }),
            Some(repeat) if min > 0 => self.add(Node::Repeat(repeat)),
            Some(repeat) if repeat.min <= 1 && repeat.stride == 1 => {
                self.add(Node::Repeat(Repeat { min: 0, ..repeat }))
            }
            Some(repeat) => {
                let body = self.add(Node::Repeat(repeat));
                self.add(Node::Copies { body, min: 0, max: Some(1) })
            }
        }
    }
}
