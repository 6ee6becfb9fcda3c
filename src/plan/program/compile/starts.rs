//! What a program tells of where its matches can start, and of the bytes that they must have.

use super::{Compiler, WIDE_SIDES};
use crate::automaton::Look;
use crate::plan::costs;
use crate::plan::program::first::{END, First};
use crate::plan::program::{Address, Leading, Op, RepeatOp, Starts};
use crate::plan::sample::Sample;
use crate::syntax::{Assertion, Node};
use crate::vector::ByteTable;

/// The most sets of bytes that a short document is checked for before it is searched.
const REQUIRED: usize = 2;

impl Compiler<'_> {
    pub(super) fn starts(&self, entry: Address) -> Starts {
        let groups = self.by_side.iter().map(|group| group.1).chain([First::NON_ASCII]);
        let before = groups
            .filter(|&group| self.first_after(self.sides_of(group), WIDE_SIDES, entry) != First::NONE)
            .fold(First::NONE, |all, group| all | group);
        let before = self.up_to_a_letter(entry).fold(before, |before, op| match op {
            Op::LookAround(around) if around.is_behind => before & self.allowed_beside(around),
            _ => before,
        });
        let parts = self.expression.parts(&self.expression.root);
        let mut leading = parts.iter().take_while(|&&part| self.expression.facts(part).max_len == Some(0));
        let is_anchored =
            leading.any(|&part| *self.expression.node(part) == Node::Assertion(Assertion(Look::Start)));

        let typical = Sample::typical();
        let repeats =
            parts.iter().filter_map(|&part| self.expression.as_repeat(part)).filter(|repeat| repeat.min > 0);
        let mut required: Vec<_> = repeats
            .map(|repeat| self.tables[&repeat.body].1)
            .map(|first| (typical.share(|byte| first.contains(byte.into())), first))
            .collect();
        required.sort_by(|left, right| left.0.total_cmp(&right.0));
        required.dedup();
        let rare = required.into_iter().take_while(|&(share, _)| share < costs::RARE_BYTE);
        let required = rare.take(REQUIRED).map(|(_, first)| first.table()).collect();
        Starts {
            is_anchored,
            may_be_at_end: self.first(entry).contains(END),
            first: self.first(entry).table(),
            before: (!before & First::new(0..END) != First::NONE).then(|| before.table()),
            leading: self.leading(entry).filter(|_| !is_anchored),
            required,
        }
    }

    fn leading(&self, entry: Address) -> Option<Leading> {
        let Op::Repeat(RepeatOp { min, max, halts, exits, .. }) = self.up_to_a_letter(entry).last()? else {
            return None;
        };
        let dead_ends = (0..0x80).filter(|&byte| halts.contains(byte) && !exits.contains(byte));
        (min < max).then(|| Leading { halts: *halts, dead_ends: ByteTable::of_bytes(dead_ends) })
    }
}
