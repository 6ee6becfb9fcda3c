//! Repeats of a group that can be checked a pair of letters at a time.
//!
//! In `(?:\w+\W+)*` no letter is in two of the classes, so a letter tells which part of the group
//! reads it. The text then matches if its first letter may start the group, its last may end it, and
//! each letter may follow the one before. Such a language is called *local*. A pair that ends one copy
//! and starts the next, here `\W\w`, is a *tick*, and counting the ticks counts the copies.

use crate::syntax::{Class, ClassId, Expression, Node, NodeId, Repeat};
use crate::util::bits::ones;

/// The most classes in a local group.
const MAX_CLASSES: usize = 8;

/// Some of the group's classes, as a bit for each.
type ClassSet = u32;

#[derive(Clone, Copy, Default)]
struct Ends {
    first: ClassSet,
    last: ClassSet,
    may_be_empty: bool,
}

/// Which classes of a group can come first, last and after each other, as in Glushkov's construction.
pub(super) struct Local<'a> {
    expression: &'a Expression,
    classes: Vec<ClassId>,
    /// For each class, the classes that can follow it within one copy.
    follow: Vec<ClassSet>,
    ends: Ends,
}

impl<'a> Local<'a> {
    /// `None` unless `body` is made of disjoint classes under sequences, choices, `?`, `*` and `+`.
    pub fn new(expression: &'a Expression, body: NodeId) -> Option<Self> {
        let mut local = Self { expression, classes: Vec::new(), follow: Vec::new(), ends: Ends::default() };
        local.ends = local.visit(body)?;
        Some(local)
    }

    fn visit(&mut self, id: NodeId) -> Option<Ends> {
        match *self.expression.node(id) {
            Node::Repeat(Repeat { body, min: min @ (0 | 1), max: max @ (None | Some(1)), stride: 1 }) => {
                let classes = &self.expression.classes;
                let overlaps = |&other: &ClassId| !classes[body].intersection(&classes[other]).is_empty();
                if self.classes.len() == MAX_CLASSES || self.classes.iter().any(overlaps) {
                    return None;
                }
                let own = 1 << self.classes.len();
                self.classes.push(body);
                self.follow.push(if max.is_none() { own } else { 0 });
                Some(Ends { first: own, last: own, may_be_empty: min == 0 })
            }
            Node::Sequence(ref parts) => {
                parts.iter().try_fold(Ends { may_be_empty: true, ..Ends::default() }, |before, &part| {
                    let next = self.visit(part)?;
                    self.connect(before.last, next.first);
                    Some(Ends {
                        first: before.first | if before.may_be_empty { next.first } else { 0 },
                        last: next.last | if next.may_be_empty { before.last } else { 0 },
                        may_be_empty: before.may_be_empty && next.may_be_empty,
                    })
                })
            }
            Node::Choice(ref branches) => branches.iter().try_fold(Ends::default(), |all, &branch| {
                let own = self.visit(branch)?;
                let may_be_empty = all.may_be_empty || own.may_be_empty;
                Some(Ends { first: all.first | own.first, last: all.last | own.last, may_be_empty })
            }),
            Node::Copies { body, min: min @ (0 | 1), max: max @ (None | Some(1)) } => {
                let ends = self.visit(body)?;
                if max.is_none() {
                    self.connect(ends.last, ends.first);
                }
                Some(Ends { may_be_empty: ends.may_be_empty || min == 0, ..ends })
            }
            _ => None,
        }
    }

    fn connect(&mut self, sources: ClassSet, targets: ClassSet) {
        ones(sources.into()).for_each(|source| self.follow[source] |= targets);
    }

    /// The classes that can follow class number `source` across the end of a copy.
    fn follow_across(&self, source: usize) -> ClassSet {
        if self.ends.last >> source & 1 == 1 { self.ends.first } else { 0 }
    }

    fn union(&self, set: ClassSet) -> Class {
        self.expression.classes.union(ones(set.into()).map(|bit| self.classes[bit]))
    }

    pub fn may_be_empty(&self) -> bool {
        self.ends.may_be_empty
    }

    /// Whether the letters tell where each copy ends. In `(?:a+b?){3}` they do not.
    pub fn can_count(&self) -> bool {
        (0..self.classes.len()).all(|source| self.follow[source] & self.follow_across(source) == 0)
    }

    pub fn first(&self) -> Class {
        self.union(self.ends.first)
    }

    pub fn last(&self) -> Class {
        self.union(self.ends.last)
    }

    /// The pairs of classes whose letters may follow each other in a row of copies.
    pub fn pairs(&self) -> Vec<[Class; 2]> {
        // Classes that have the same followers share a pair.
        let mut pairs: Vec<[ClassSet; 2]> = Vec::new();
        for source in 0..self.classes.len() {
            let targets = self.follow[source] | self.follow_across(source);
            match pairs.iter_mut().find(|pair| pair[1] == targets) {
                Some(pair) => pair[0] |= 1 << source,
                None => pairs.push([1 << source, targets]),
            }
        }
        pairs.into_iter().map(|pair| pair.map(|set| self.union(set))).collect()
    }
}
