//! Turns transitions on bytes into transitions on letters.
//!
//! In UTF-8 mode a character leads wherever its bytes do, with empty transitions but no markers
//! between them. A byte that is in no character is a letter by itself.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::{Draft, Reads};
use crate::automaton::{Automaton, Class, ILL_FORMED, Letter, Mode, StateId};
use crate::error::Result;

/// For each length of character from 2 on: its first and last lead byte and code point.
const LONG: [(u8, u8, Letter, Letter); 3] =
    [(0xC0, 0xDF, 0x80, 0x7FF), (0xE0, 0xEF, 0x800, 0xFFFF), (0xF0, 0xF7, 0x1_0000, 0x10_FFFF)];

/// States, each with the values that lead to it.
type Targets = Vec<(StateId, Class)>;
type Ranges = BTreeMap<StateId, Vec<(Letter, Letter)>>;

pub(super) struct Speller<'a> {
    draft: &'a Draft,
    mode: Mode,
    /// Where so many continuation bytes lead from a state, as values of six bits for each.
    tails: HashMap<(StateId, u32), Rc<Targets>>,
}

impl<'a> Speller<'a> {
    pub fn new(draft: &'a Draft, mode: Mode) -> Self {
        Self { draft, mode, tails: HashMap::new() }
    }

    /// The work is charged to the size of `automaton`.
    pub fn letters_from(&mut self, state: StateId, automaton: &mut Automaton) -> Result<Targets> {
        let mut ranges = Ranges::new();
        for (reads, target) in &self.draft.states[state as usize].transitions {
            let &Reads::Bytes(first, last) = reads else { continue };
            let single_end = if self.mode == Mode::Bytes { 0xFF } else { 0x7F };
            let singles = ranges.entry(*target).or_default();
            singles.extend((first <= single_end).then(|| (first.into(), last.min(single_end).into())));
            if last <= single_end {
                continue;
            }
            singles.push((ILL_FORMED + Letter::from(first.max(0x80)), ILL_FORMED + Letter::from(last)));
            for (len, (first_lead, last_lead, least, most)) in (1..).zip(LONG) {
                let mut long = Ranges::new();
                let leads = (first.max(first_lead)..=last.min(last_lead)).map(|lead| lead - first_lead);
                self.prefix(leads, *target, len, &mut long, automaton)?;
                for (target, long) in long {
                    ranges
                        .entry(target)
                        .or_default()
                        .extend(Class::new(long).intersection(&Class::new([(least, most)])).ranges());
                }
            }
        }
        Ok(classes(ranges))
    }

    /// Adds to `ranges` each of `digits` before whatever `len` continuation bytes spell from `state`.
    fn prefix(
        &mut self,
        digits: impl Iterator<Item = u8> + Clone,
        state: StateId,
        len: u32,
        ranges: &mut Ranges,
        automaton: &mut Automaton,
    ) -> Result<()> {
        let count = digits.clone().count();
        if count == 0 {
            return Ok(());
        }
        for (target, tail) in self.tails(state, len, automaton)?.iter() {
            automaton.grow(1 + count * tail.ranges().len() / 16)?;
            for base in digits.clone().map(|digit| Letter::from(digit) << (6 * len)) {
                ranges
                    .entry(*target)
                    .or_default()
                    .extend(tail.ranges().iter().map(|&(first, last)| (base + first, base + last)));
            }
        }
        Ok(())
    }

    fn tails(&mut self, state: StateId, len: u32, automaton: &mut Automaton) -> Result<Rc<Targets>> {
        if len == 0 {
            return Ok(Rc::new(vec![(state, Class::new([(0, 0)]))]));
        }
        if let Some(known) = self.tails.get(&(state, len)) {
            return Ok(Rc::clone(known));
        }
        let (mut ranges, mut seen, mut stack) =
            (Ranges::new(), HashSet::<StateId>::from([state]), vec![state]);
        while let Some(source) = stack.pop() {
            automaton.grow(1 + self.draft.states[source as usize].transitions.len() / 16)?;
            for (reads, target) in &self.draft.states[source as usize].transitions {
                match reads {
                    Reads::Bytes(first, last) => {
                        let digits = (0x80.max(*first)..=0xBF.min(*last)).map(|byte| byte & 0x3F);
                        self.prefix(digits, *target, len - 1, &mut ranges, automaton)?;
                    }
                    Reads::Markers(markers) => {
                        stack.extend((markers.is_empty() && seen.insert(*target)).then_some(*target))
                    }
                }
            }
        }
        Ok(Rc::clone(self.tails.entry((state, len)).or_insert(Rc::new(classes(ranges)))))
    }
}

fn classes(ranges: Ranges) -> Targets {
    ranges.into_iter().map(|(target, ranges)| (target, Class::new(ranges))).collect()
}
