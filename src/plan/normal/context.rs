//! Context: what a pattern reads before its first marker and after its last.
//!
//! Context only has to match somehow. So at either end of a pattern a repeat needs no more than its
//! fewest copies: `.*(?<m>a).{100,}` has the mappings of `(?<m>a).{100}`.

use super::rewrite::{End, Rewriter};
use crate::syntax::{Marker, Node, NodeId, OneBinds, Repeat};

impl Rewriter {
    /// The parts of a sequence, in an order that has those at `end` last.
    pub fn parts_towards(&self, id: NodeId, end: End) -> Vec<NodeId> {
        let mut parts = self.out.parts(&id).to_vec();
        if end == End::First {
            parts.reverse();
        }
        parts
    }

    /// The opposite of [`parts_towards`](Self::parts_towards).
    pub fn sequence_towards(&mut self, mut parts: Vec<NodeId>, end: End) -> NodeId {
        if end == End::First {
            parts.reverse();
        }
        self.sequence(&parts)
    }

    /// The node without the context at `end` that cannot make a match fail.
    pub fn trim(&mut self, id: NodeId, end: End) -> NodeId {
        match self.out.node(id).clone() {
            Node::Repeat(Repeat { min: 0, .. }) => self.out.add(Node::Empty),
            Node::Repeat(repeat) => {
                self.out.add(Node::Repeat(Repeat { max: Some(repeat.min), stride: 1, ..repeat }))
            }
            Node::Sequence(_) => {
                let mut parts = self.parts_towards(id, end);
                while let Some(part) = parts.pop() {
                    let trimmed = self.trim(part, end);
                    if *self.out.node(trimmed) != Node::Empty {
                        parts.push(trimmed);
                        break;
                    }
                }
                self.sequence_towards(parts, end)
            }
            Node::Choice(branches) => {
                let trimmed: Vec<_> = branches.iter().map(|&branch| self.trim(branch, end)).collect();
                if *trimmed == *branches {
                    return id;
                }
                let choice = self.choice(trimmed);
                // A branch that has become empty makes the choice optional.
                if matches!(self.out.node(choice), Node::Copies { .. }) {
                    self.trim(choice, end)
                } else {
                    choice
                }
            }
            Node::Copies { body, min, max } if self.out.facts(body).is_marked => {
                let body = self.trim(body, end);
                self.copies(body, min, max)
            }
            // Copies further out than the one that binds are context, so they are needed only to make up `min`.
            Node::OneBinds(OneBinds { marked, plain, min, max, .. }) if min < max => {
                let inner = self.copies(plain, min - 1, Some(max - 1));
                let outermost = self.sequence_towards(vec![inner, marked], end);
                let fewest = (min > 1).then(|| self.out.one_binds([marked, plain], min, Some(min)));
                let choice = self.choice([outermost].into_iter().chain(fewest).collect());
                self.trim(choice, end)
            }
            Node::Copies { body, min: 1, .. } => self.trim(body, end),
            Node::Copies { body, min, .. } => self.out.copies(body, min, Some(min)),
            _ => id,
        }
    }

    /// The node changed so that its matches end (or start) where they read `marker`. The context
    /// beyond that, with the `outer` parts after it, becomes a `Trailing` (or a `Leading`), which other
    /// text may overlap. `None` unless every match reads `marker`, and no other marker further out.
    pub fn end_at(&mut self, id: NodeId, end: End, marker: Marker, outer: &[NodeId]) -> Option<NodeId> {
        let mut parts = self.parts_towards(id, end);
        let marked = parts.iter().rposition(|&part| self.out.facts(part).is_marked)?;
        let context = [&parts.split_off(marked + 1), outer].concat();
        let mut outermost = parts.iter().rev().take_while(|&&part| self.out.facts(part).max_len == Some(0));
        if outermost.any(|&part| *self.out.node(part) == Node::Marker(marker)) {
            let context = self.sequence_towards(context, end);
            parts.push(match end {
                _ if self.out.facts(context).max_len == Some(0) => context,
                End::First => self.side_context(Node::Leading(context)),
                End::Last => self.side_context(Node::Trailing(context)),
            });
        } else {
            let Node::Choice(branches) = self.out.node(parts[marked]).clone() else { return None };
            let branches = branches.iter().map(|&branch| self.end_at(branch, end, marker, &context));
            let branches = branches.collect::<Option<_>>()?;
            parts[marked] = self.choice(branches);
        }
        Some(self.sequence_towards(parts, end))
    }
}
