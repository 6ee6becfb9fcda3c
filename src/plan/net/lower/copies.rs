//! Copies of a class or a group. They become a repeat where they can, and else are unrolled or make a cycle.

use super::{Group, Lowering, Path};
use crate::plan::costs::{UNROLLED_LEAVES, UNROLLED_TURNS};
use crate::plan::net::local::Local;
use crate::plan::net::{ConditionId, Label, Part, Ticks, Unrolled, letters};
use crate::syntax::{Class, NodeId, Repeat};
use crate::util::FastPath;

/// A repeated group of one length becomes one condition if it has at most this many leaves.
const BODY_LEAVES: u64 = 2048;

impl Lowering<'_> {
    /// From `min` to `max` copies of a condition that reads `stride` letters.
    pub(super) fn append_copies(
        &mut self,
        path: &mut Path,
        (body, stride): (ConditionId, u32),
        min: u64,
        max: Option<u64>,
    ) {
        // The copies that every match has are tested 64 positions at a time, as part of a step.
        let required = if stride == 1 { min } else { min.min(self.tuning.unrolled_copies.into()) };
        if required > 0 {
            let condition = self.out.conditions.copies(body, stride as usize, letters(required));
            self.push_step(path, condition, letters(required.saturating_mul(stride.into())));
        }
        let len = |copies: u64| letters((copies - required).saturating_mul(stride.into())) as u64;
        self.push_repeat(path, Repeat { body, min: len(min), max: max.map(len), stride }, None);
    }

    /// An unbounded repeat is split: `a{3,}` becomes `a{3}a*`. A run in a star has no count to remember, which lets the
    /// scanner carry it from one segment to the next.
    fn push_repeat(&mut self, path: &mut Path, repeat: Repeat<ConditionId>, ticks: Option<ConditionId>) {
        let bounded = Repeat { max: repeat.max.or(Some(repeat.min)), ..repeat };
        if bounded.max != Some(0) || ticks.is_some() && repeat.max.is_some() {
            self.push(path, Label::Repeat { repeat: bounded, ticks: ticks.map(Ticks::Counted) });
        }
        if repeat.max.is_none() {
            self.push(path, Label::Repeat { repeat: Repeat { min: 0, ..repeat }, ticks: None });
        }
    }

    pub(super) fn append_group(&mut self, path: &mut Path, body: NodeId, min: u32, max: Option<u32>) {
        let is_few = max.is_some_and(|max| max <= self.tuning.unrolled_copies.max(1));
        let fixed_len = self.fixed_len(body, BODY_LEAVES).filter(|&len| len == 1 || len > 0 && !is_few);
        if let Some(len) = fixed_len {
            let condition = self.condition(body);
            return self.append_copies(path, (condition, len), min.into(), max.map(u64::from));
        }
        match if is_few { None } else { self.group(body) } {
            // A star needs no ticks, which are slow to count where runs are many.
            Some(group)
                if group.ticks.is_some() && (max.is_some() || min > 2 * self.tuning.unrolled_copies) =>
            {
                self.append_local(path, group, min, max)
            }
            Some(group) if max.is_none() => {
                self.unroll(path, body, min.saturating_sub(1), min.saturating_sub(1));
                self.append_local(path, group, min.min(1), None);
            }
            _ if max.is_none() => self.append_cycle(path, body, min),
            _ => self.unroll(path, body, min, max.unwrap_or(min)),
        }
    }

    fn unroll(&mut self, path: &mut Path, body: NodeId, min: u32, max: u32) {
        let unrolled = Unrolled { body, copies: max };
        if max > self.tuning.unrolled_copies && self.out.unrolled.last() != Some(&unrolled) {
            self.out.unrolled.push(unrolled);
        }
        (0..min).for_each(|_| self.append(path, body));
        if min < max {
            let (mut source, target) = self.fork(path);
            for copies in min + 1..=max {
                let next = if copies == max { target } else { self.out.draft.add_place() };
                self.out.draft.add_move(source, Label::EMPTY, target);
                self.between(source, body, next);
                source = next;
            }
        }
    }

    fn group(&mut self, body: NodeId) -> Option<Group> {
        let conditions = &mut self.out.conditions;
        *self.groups.entry(body).or_insert_with(|| {
            let local = Local::new(self.expression, body)
                .filter(|_| self.tuning.switches.take(FastPath::LocalGroups, true))?;
            let mut pair = |classes: &[Class; 2]| {
                let parts =
                    [0, 1].map(|offset| Part { offset, condition: conditions.letter(&classes[offset]) });
                conditions.all(&parts)
            };
            let ticks = local.can_count().then(|| pair(&[local.last(), local.first()]));
            let pairs = local.pairs().iter().map(pair).collect();
            Some(Group {
                pairs: conditions.any(pairs),
                first: conditions.letter(&local.first()),
                last: conditions.letter(&local.last()),
                ticks,
                may_be_empty: local.may_be_empty(),
            })
        })
    }

    /// Copies of a local group: a check of the first letter, a repeat that reads each letter but the last and checks it
    /// with its successor, and a step over the last letter. The repeat passes one tick fewer than there are copies.
    fn append_local(&mut self, path: &mut Path, group: Group, min: u32, max: Option<u32>) {
        let min = if group.may_be_empty { 0 } else { u64::from(min) };
        let bypass = (min == 0).then(|| self.flush(path));
        self.push_step(path, group.first, 0);
        let max = max.map(|max| u64::from(max) - 1);
        let repeat = Repeat { body: group.pairs, min: min.saturating_sub(1), max, stride: 1 };
        self.push_repeat(path, repeat, group.ticks);
        self.push_step(path, group.last, 1);
        if let Some(source) = bypass {
            let target = self.flush(path);
            self.out.draft.add_move(source, Label::EMPTY, target);
        }
    }

    /// `min` or more copies of `body`. A cycle is slow and most runs take few turns, so the first few are unrolled.
    fn append_cycle(&mut self, path: &mut Path, body: NodeId, min: u32) {
        let unrolled = match self.tuning.switches.take(FastPath::UnrolledTurns, true) {
            true => UNROLLED_TURNS.min(self.tuning.unrolled_copies),
            false => 0,
        };
        let times = self.times_laid * u64::from(unrolled + 2);
        if times.saturating_mul(self.expression.facts(body).leaves) > UNROLLED_LEAVES {
            return self.append_bare_cycle(path, body, min);
        }
        let outer_times = std::mem::replace(&mut self.times_laid, times);
        self.unroll(path, body, min, min);
        // `(?:A|B)*` is laid as `A*(?:BA*)*`, so that a turn passes all the letters of a class `A` at once.
        let split = self.expression.split_class_off(body).map(|(class, others)| (self.letter(class), others));
        if let Some((letter, _)) = split {
            self.append_copies(path, (letter, 1), 0, None);
        }
        let (mut source, target) = self.fork(path);
        for turn in 0..=unrolled {
            // The last turn leads back to its own start.
            if turn == unrolled {
                source = self.out.draft.extend(source, Label::EMPTY);
            }
            let next = if turn == unrolled { source } else { self.out.draft.add_place() };
            self.out.draft.add_move(source, Label::EMPTY, target);
            if let Some((letter, others)) = &split {
                let mut star = Path::from(self.out.draft.add_place());
                others.iter().for_each(|&other| self.between(source, other, star.place));
                self.append_copies(&mut star, (*letter, 1), 0, None);
                self.end(star, next);
            } else {
                self.between(source, body, next);
            }
            source = next;
        }
        self.times_laid = outer_times;
    }

    /// `min` or more copies of a large `body`, with no further turns unrolled.
    fn append_bare_cycle(&mut self, path: &mut Path, body: NodeId, min: u32) {
        self.unroll(path, body, min.saturating_sub(1), min.saturating_sub(1));
        let (source, target) = self.fork(path);
        let before = self.out.draft.extend(source, Label::EMPTY);
        let after = if min == 0 { before } else { self.out.draft.add_place() };
        self.between(before, body, after);
        if after != before {
            self.out.draft.add_move(after, Label::EMPTY, before);
        }
        self.out.draft.add_move(after, Label::EMPTY, target);
    }
}
