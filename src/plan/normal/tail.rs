//! The *tail* of a pattern: a final `(?s:.)*$`, which people write out of the habit of matching a whole string.
//!
//! A tail would keep every run open to the end of the document, which would become one segment. But it fails only on an
//! ill-formed byte. So it is dropped, and the scanner checks the text for such bytes instead.

use crate::automaton::Look;
use crate::syntax::{Assertion, Class, Expression, ILL_FORMED, Mode, Node, NodeId};

/// What was dropped. The mappings that remain are those whose first marker lies after every ill-formed byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tail {
    /// Whether a *head*, a first `^(?s:.)*`, was dropped too. Then a document with an ill-formed byte has no mapping.
    pub has_head: bool,
}

/// The parts of the expression that come before its tail, and after its head if it has one.
pub(super) fn split(expression: &Expression, mode: Mode) -> Option<(&[NodeId], Tail)> {
    let ranges = if mode == Mode::Bytes { vec![(0, 0xFF)] } else { vec![(0, 0xD7FF), (0xE000, 0x10_FFFF)] };
    let characters = Class::new(ranges);
    let reaches = |&star: &NodeId, &anchor: &NodeId, end: Look| {
        let star = expression.as_repeat(star).filter(|repeat| repeat.is_star() && repeat.stride == 1);
        *expression.node(anchor) == Node::Assertion(Assertion(end))
            && star.is_some_and(|star| characters.difference(&expression.classes[star.body]).is_empty())
    };
    let [parts @ .., star, anchor] = expression.parts(&expression.root) else { return None };
    // A run that can pass an ill-formed byte could have its first marker before one, and its tail after it.
    let is_well_formed = |class: &Class| class.ranges().last().is_none_or(|range| range.1 < ILL_FORMED);
    if !reaches(star, anchor, Look::End) || !expression.classes.all().iter().all(is_well_formed) {
        return None;
    }
    Some(match parts {
        [anchor, star, parts @ ..] if reaches(star, anchor, Look::Start) => (parts, Tail { has_head: true }),
        _ => (parts, Tail { has_head: false }),
    })
}
