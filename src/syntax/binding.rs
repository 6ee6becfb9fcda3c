//! Variables under a repeat: one copy binds them, and each copy can be that one.
//!
//! The other copies are the *plain* body, which lacks the variables. `(?<x>a)+` is `a*(?<x>a)a*`. Under an upper
//! bound the copies before and after must be counted together. That takes a *ladder* of two rails, with the
//! binding copy as each rung, so its size is three times the bound and not its square. For `{2,3}`:
//!
//! ```text
//! ○ ─plain─▶ ○ ─plain─▶ ○
//!  ╲ binding  ╲ binding  ╲ binding
//!   ▶ ○ ─plain─▶ ● ─plain─▶ ●
//! ```

use super::{Expression, Node, NodeId};

/// Up to this many copies, each choice of the binding one is a branch, which the backtracker can run.
const FEW_COPIES: u32 = 4;

/// From `min` (at least 1) to `max` copies, of which one is `marked` and the others are `plain`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OneBinds {
    pub marked: NodeId,
    pub plain: NodeId,
    pub min: u32,
    pub max: u32,
    /// The same, as a [`Node::Graph`].
    pub ladder: NodeId,
}

impl Expression {
    /// From `min` to `max` copies, of which one is `marked` and the others are `plain`. The work grows with the bounds.
    pub fn one_binds(&mut self, [marked, plain]: [NodeId; 2], min: u32, max: Option<u32>) -> NodeId {
        match max {
            Some(0) => self.add(Node::Empty),
            _ if min == 0 => {
                let some = self.one_binds([marked, plain], 1, max);
                self.copies(some, 0, Some(1))
            }
            None => {
                let (star, least) =
                    (self.copies(plain, 0, None), self.one_binds([marked, plain], min, Some(min)));
                self.sequence(vec![star, least, star])
            }
            Some(max @ ..=FEW_COPIES) => {
                let branches = (0..max).map(|earlier| {
                    let before = self.copies(plain, earlier, Some(earlier));
                    let after =
                        self.copies(plain, (min - 1).saturating_sub(earlier), Some(max - 1 - earlier));
                    self.sequence(vec![before, marked, after])
                });
                let branches = branches.collect();
                self.choice(branches)
            }
            Some(max) => {
                let ladder = self.ladder([marked, plain], min, max);
                self.add(Node::OneBinds(OneBinds { marked, plain, min, max, ladder }))
            }
        }
    }

    fn ladder(&mut self, [marked, plain]: [NodeId; 2], min: u32, max: u32) -> NodeId {
        // The states after so many copies. State 0 starts the graph, and state 1 ends it.
        let (unbound, bound) = (|copies: u32| 2 * copies, |copies: u32| 2 * copies + 1);
        let (empty, mut transitions) = (self.add(Node::Empty), Vec::new());
        for copies in 1..=max {
            transitions.push((unbound(copies - 1), marked, bound(copies)));
            if copies < max {
                transitions.push((unbound(copies - 1), plain, unbound(copies)));
                transitions.push((bound(copies), plain, bound(copies + 1)));
            }
            transitions.extend((copies >= min).then_some((bound(copies), empty, 1)));
        }
        self.add(Node::Graph(transitions.into()))
    }
}
