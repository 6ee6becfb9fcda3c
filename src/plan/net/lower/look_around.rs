//! Turns a look-around into a condition.
//!
//! The body is built from its far end inward, each part with the condition that holds *beyond* it. For `(?=a?bc)` that
//! gives `bc`, and then "`bc`, or `a` with `bc` one letter on". Optional letters are added by doubling: `a{0,7}` is
//! built as `a?(?:aa)?(?:aaaa)?`.

use super::Lowering;
use crate::plan::net::{ConditionId, Conditions, Part, letters};
use crate::syntax::{LookAround, Node, NodeId, Repeat};
use crate::util::bits::doublings;

struct Looking<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    is_behind: bool,
}

impl Lowering<'_> {
    pub(super) fn look_around(&mut self, id: NodeId, around: LookAround) -> ConditionId {
        let LookAround { body, is_behind, is_negated } = around;
        let matches = Looking { lowering: self, is_behind }.matching(body, Conditions::ALWAYS);
        self.out.conditions.look_around(matches, is_negated, self.expression.facts(id).overhang)
    }
}

impl Looking<'_, '_> {
    /// Holds where a match of the node starts and `beyond` holds at its end. In a look-behind, swap start and end.
    fn matching(&mut self, id: NodeId, mut beyond: ConditionId) -> ConditionId {
        let expression = self.lowering.expression;
        let is_fixed = |&id: &NodeId| expression.facts(id).max_len == Some(expression.facts(id).min_len);
        let condition = match *expression.node(id) {
            _ if is_fixed(&id) => self.fixed(&[id], beyond),
            Node::Sequence(ref parts) => {
                let mut groups: Vec<_> =
                    parts.chunk_by(|left, right| is_fixed(left) && is_fixed(right)).collect();
                if !self.is_behind {
                    groups.reverse();
                }
                groups.into_iter().fold(beyond, |beyond, group| match group {
                    &[only] => self.matching(only, beyond),
                    _ => self.fixed(group, beyond),
                })
            }
            Node::Choice(ref branches) => {
                let branches = branches.iter().map(|&branch| self.matching(branch, beyond)).collect();
                self.lowering.out.conditions.any(branches)
            }
            Node::Repeat(Repeat { body, min, max, stride }) => {
                let (letter, stride) = (self.lowering.letter(body), stride as usize);
                for turns in doublings(letters(max.unwrap_or(min) - min) / stride) {
                    let more = self.letters(letter, turns * stride, beyond);
                    beyond = self.either(beyond, more);
                }
                self.letters(letter, letters(min), beyond)
            }
            Node::Copies { body, min, max } => {
                for _ in min..max.unwrap_or(min) {
                    let more = self.matching(body, beyond);
                    beyond = self.either(beyond, more);
                }
                (0..min).fold(beyond, |beyond, _| self.matching(body, beyond))
            }
            ref other => unreachable!("no look-around holds {other:?}"),
        };
        self.lowering.out.conditions.share(condition)
    }

    fn either(&mut self, left: ConditionId, right: ConditionId) -> ConditionId {
        let either = self.lowering.out.conditions.any(vec![left, right]);
        self.lowering.out.conditions.share(either)
    }

    /// As [`matching`](Self::matching), for `nodes` of a fixed length one after another.
    fn fixed(&mut self, nodes: &[NodeId], beyond: ConditionId) -> ConditionId {
        let (condition, len) = self.lowering.condition_of_sequence(nodes);
        self.beside(condition, len, beyond)
    }

    /// As [`matching`](Self::matching), for `len` times one `letter`.
    fn letters(&mut self, letter: ConditionId, len: usize, beyond: ConditionId) -> ConditionId {
        let condition = self.lowering.out.conditions.copies(letter, 1, len);
        self.beside(condition, len, beyond)
    }

    fn beside(&mut self, condition: ConditionId, len: usize, beyond: ConditionId) -> ConditionId {
        let far = Part { offset: if self.is_behind { 0 } else { len }, condition: beyond };
        let both = self.lowering.out.conditions.all(&[Part { offset: 0, condition }, far]);
        if self.is_behind { self.lowering.out.conditions.earlier(both, len) } else { both }
    }
}
