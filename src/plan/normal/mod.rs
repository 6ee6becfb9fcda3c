//! The normal form of a spanner: an expression in which many equal spellings have become one.
//!
//! A pattern is [rewritten](rewrite) into it, and its [context](context) is cut to what can fail. The
//! algebra works on normal forms directly where it can, which keeps counted repeats and lists of keywords
//! in sight. An automaton that has no expression, such as a join, is [reduced](reduce) to one.

mod context;
mod extents;
mod reduce;
mod rewrite;
mod tail;

use self::reduce::MAX_DEPTH;
use self::rewrite::{End, Rewriter};
pub(crate) use self::tail::Tail;
use crate::automaton::Automaton;
use crate::options::Selection;
use crate::syntax::{Class, Expression, MAX_BOUND, Marker, Mode, Node, NodeId, Repeat};
use crate::util::{FastPath, Switches};

#[derive(Debug)]
pub(crate) struct NormalForm {
    pub expression: Expression,
    /// Whether it has *side context*: a `Trailing` or a `Leading`, which a [follows](Self::follows) lets text overlap.
    has_side_context: bool,
}

/// A normal form, and for each of its variables the variable's number in the result, or `None` to drop it.
pub(crate) type Operand<'a> = (&'a NormalForm, &'a [Option<u32>]);

impl NormalForm {
    /// `None` if `expression` nests too deeply.
    pub fn of_expression(expression: &Expression) -> Option<Self> {
        is_shallow(expression).then(|| Self::rewritten(expression))
    }

    pub fn of_automaton(automaton: &Automaton) -> Self {
        Self::rewritten(&reduce::reduce(automaton))
    }

    fn rewritten(expression: &Expression) -> Self {
        let mut rewriter = Rewriter::default();
        let root = rewriter.import(expression, None);
        Self::finish(rewriter, root)
    }

    /// The mappings of any operand. With one operand, this is a projection or a renaming. `None` if
    /// the result must be reduced from its automaton.
    pub fn union(operands: &[Operand]) -> Option<Self> {
        let mut rewriter = Rewriter::default();
        let branches =
            operands.iter().map(|&operand| import(&mut rewriter, operand)).collect::<Option<_>>()?;
        let root = rewriter.choice(branches);
        Some(Self::finish(rewriter, root))
    }

    /// The mappings in which `right` reads `open` from `min` to `max` letters after `left` reads `close`. The two must
    /// share no variable. `None` unless `close` is the last marker of `left`, and `open` the first of `right`.
    pub fn follows(
        (left, close): (Operand, Marker),
        (right, open): (Operand, Marker),
        (min, max): (u64, Option<u64>),
        mode: Mode,
    ) -> Option<Self> {
        let mut rewriter = Rewriter::default();
        let roots = [import(&mut rewriter, left)?, import(&mut rewriter, right)?];
        let before = rewriter.end_at(roots[0], End::Last, close, &[])?;
        let after = rewriter.end_at(roots[1], End::First, open, &[])?;
        let body = rewriter.out.classes.add(&Class::any(mode));
        let gap =
            Repeat { body, min: min.min(MAX_BOUND), max: max.filter(|&max| max < MAX_BOUND), stride: 1 };
        let gap = rewriter.out.add(if max == Some(0) { Node::Empty } else { Node::Repeat(gap) });
        let root = rewriter.sequence(&[before, gap, after]);
        Some(Self::finish(rewriter, root))
    }

    /// This form without its [`Tail`], if it has one.
    pub fn without_tail(&self, mode: Mode) -> Option<(Self, Tail)> {
        let (parts, tail) = tail::split(&self.expression, mode).filter(|_| !self.has_side_context)?;
        let mut rewriter = Rewriter { out: self.expression.clone(), has_side_context: false };
        let root = rewriter.sequence(parts);
        Some((Self::finish(rewriter, root), tail))
    }

    /// A form that may lack some of the mappings that `selection` [drops](extents), and has all the others.
    pub fn for_selection(self, selection: Option<Selection>, switches: Switches) -> Self {
        let Some(selection) = selection.filter(|_| switches.take(FastPath::NarrowedEnds, true)) else {
            return self;
        };
        let mut rewriter = Rewriter { out: self.expression, has_side_context: self.has_side_context };
        rewriter.out.root = rewriter.narrow_ends(rewriter.out.root, selection);
        Self { expression: rewriter.out, ..self }
    }

    fn finish(mut rewriter: Rewriter, root: NodeId) -> Self {
        let root = [End::First, End::Last].into_iter().fold(root, |root, end| rewriter.trim(root, end));
        rewriter.out.root = root;
        Self { expression: rewriter.out, has_side_context: rewriter.has_side_context }
    }
}

fn is_shallow(expression: &Expression) -> bool {
    expression.facts(expression.root).depth <= MAX_DEPTH
}

fn import(rewriter: &mut Rewriter, (form, numbers): Operand) -> Option<NodeId> {
    // Side context must stay beside a marker, which a projection could drop.
    let strands_context = form.has_side_context && numbers.contains(&None);
    (is_shallow(&form.expression) && !strands_context)
        .then(|| rewriter.import(&form.expression, Some(numbers)))
}
