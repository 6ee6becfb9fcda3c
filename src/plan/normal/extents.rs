//! Leaves out mappings that a selection is sure to drop, so that they are never indexed.
//!
//! A repeat that stands right inside a pattern's outermost marker makes an extent longer with each letter.
//!
//! | selection | `\w+=\d+` becomes |
//! |---|---|
//! | longest | `\w+=\d+(?!\d)` |
//! | maximal | `(?<!\w)\w+=\d+(?!\d)` |
//! | shortest | `\w+=\d` |
//! | minimal | `\w=\d` |
//!
//! The selection still runs on what is left, and keeps what it would have kept of the whole.

use super::rewrite::{End, Rewriter};
use crate::options::Selection;
use crate::syntax::{LookAround, Node, NodeId, Repeat};

/// Where every match has a marker, seen from a node at the end of the pattern that is being narrowed.
#[derive(Clone, Copy, Default)]
struct Markers {
    /// Right beside the node, towards that end, with nothing but markers further out.
    outer: bool,
    /// Anywhere on the other side, so that the other end of the extent does not move with the node's length.
    inner: bool,
}

impl Rewriter {
    pub fn narrow_ends(&mut self, root: NodeId, selection: Selection) -> NodeId {
        let narrows_start = match selection {
            Selection::Longest | Selection::Shortest => false,
            Selection::Maximal | Selection::Minimal => true,
            Selection::Disjoint => self.never_resumes_in_a_repeat(root),
        };
        let ends = [End::Last].into_iter().chain(narrows_start.then_some(End::First));
        ends.fold(root, |root, end| self.narrow(root, end, selection.prefers_longest(), Markers::default()))
    }

    fn narrow(&mut self, id: NodeId, end: End, is_longest: bool, markers: Markers) -> NodeId {
        match self.out.node(id).clone() {
            Node::Repeat(repeat) if markers.outer && markers.inner => match repeat {
                Repeat { body, max: None, stride: 1, .. } if is_longest => {
                    let body = self.out.add(Node::Repeat(Repeat::once(body)));
                    let no_more = LookAround { body, is_behind: end == End::First, is_negated: true };
                    let no_more = self.out.add(Node::LookAround(no_more));
                    self.sequence_towards(vec![id, no_more], end)
                }
                _ if is_longest => id,
                Repeat { min: 0, .. } => self.out.add(Node::Empty),
                _ => self.out.add(Node::Repeat(Repeat { max: Some(repeat.min), stride: 1, ..repeat })),
            },
            Node::Sequence(_) => {
                let mut parts = self.parts_towards(id, end);
                let Some(last) = parts.iter().rposition(|&part| !self.is_marker(part)) else { return id };
                let markers = Markers {
                    outer: markers.outer || last + 1 < parts.len(),
                    inner: markers.inner || parts[..last].iter().any(|&part| self.is_marker(part)),
                };
                let narrowed = self.narrow(parts[last], end, is_longest, markers);
                if std::mem::replace(&mut parts[last], narrowed) == narrowed {
                    return id;
                }
                self.sequence_towards(parts, end)
            }
            Node::Choice(branches) => {
                let narrowed: Vec<_> =
                    branches.iter().map(|&branch| self.narrow(branch, end, is_longest, markers)).collect();
                if *narrowed == *branches { id } else { self.choice(narrowed) }
            }
            Node::Copies { body, min: 0, max: Some(1) } => {
                let body = self.narrow(body, end, is_longest, markers);
                self.copies(body, 0, Some(1))
            }
            _ => id,
        }
    }

    /// Whether a disjoint search never resumes amid letters that the first repeat reads. It does for `\w+=\w` on
    /// `a=bc=d`, whose second match starts at the `c`. It cannot if the last repeat reads all such letters too.
    fn never_resumes_in_a_repeat(&self, root: NodeId) -> bool {
        let parts = self.out.parts(&root);
        let inside: Vec<_> = parts.iter().filter(|&&part| !self.is_marker(part)).collect();
        let repeat = |part: Option<&&NodeId>| self.out.as_repeat(**part?);
        let Some((first, last)) = repeat(inside.first()).zip(repeat(inside.last())) else { return false };
        self.is_marker(parts[parts.len() - 1])
            && (last.max, last.stride) == (None, 1)
            && (first.min > 0 || inside.len() == 1)
            && self.out.classes[first.body].difference(&self.out.classes[last.body]).is_empty()
    }

    fn is_marker(&self, id: NodeId) -> bool {
        matches!(self.out.node(id), Node::Marker(_))
    }
}
