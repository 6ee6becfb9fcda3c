//! Conditions: what must hold at a position and a fixed number of letters after it.
//!
//! Any part of a pattern whose matches all have one length is a condition. `TA[AG]|TGA` is *any* of two,
//! and each of those is *all* of three letters at the offsets 0, 1 and 2. Equal conditions share a
//! number, so the scanner evaluates each once.

use hashbrown::HashMap;

use super::letters::{Coding, LetterSet, LetterTest};
use crate::automaton::machine::{LookSet, SIDES, Side, look};
use crate::syntax::{Assertion, Class, Classes, Mode};
use crate::util::capacity_bytes;

pub(crate) type ConditionId = u32;

/// Up to this many copies of a one-letter condition are a part each. More become a [`Condition::Stretch`].
const SPELT_OUT: usize = 4;
/// A part of a look-around always gets a column if working it out for one word could take more tests than this.
const SHARED_TESTS: u32 = 64;

/// A condition that must hold `offset` letters further on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub offset: usize,
    pub condition: ConditionId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Always,
    /// The next letter passes the [`LetterTest`] with this number.
    Letter(u32),
    Assertion(Assertion),
    All(Box<[Part]>),
    Any(Box<[ConditionId]>),
    /// The body holds here and at each of the next `len - 1` positions.
    Stretch {
        body: ConditionId,
        len: usize,
    },
    /// The body holds `len` letters back.
    Earlier {
        body: ConditionId,
        len: usize,
    },
    /// The body holds, or if `is_negated` it does not. The answer needs the next `ahead` letters.
    LookAround {
        body: ConditionId,
        is_negated: bool,
        ahead: usize,
    },
}

#[derive(Debug)]
pub(crate) struct Conditions {
    /// A condition is numbered after its parts.
    all: Vec<Condition>,
    pub tests: Vec<LetterTest>,
    /// For each flag of a [`Side`], the conditions that test for it in the letter ahead and in the letter behind.
    sides: [[ConditionId; 2]; SIDES],
    pub coding: Coding,
    /// How many letters before a position conditions may look at. It is at least 1, for an assertion.
    pub behind: usize,
    /// How many letters past a move's end conditions may look at, not counting the one letter for an assertion.
    pub ahead: usize,
    /// The conditions that every segment needs a column for, in order: see [`ConditionsBuilder::share`].
    pub shared: Vec<ConditionId>,
}

impl Conditions {
    pub const ALWAYS: ConditionId = 0;

    pub fn all(&self) -> &[Condition] {
        &self.all
    }

    #[inline(always)]
    pub fn get(&self, id: ConditionId) -> &Condition {
        &self.all[id as usize]
    }

    /// The test of a [`Condition::Letter`].
    #[inline(always)]
    pub fn test(&self, id: ConditionId) -> Option<&LetterTest> {
        if let Condition::Letter(test) = *self.get(id) { Some(&self.tests[test as usize]) } else { None }
    }

    /// The class that a [`Condition::Letter`] tests for, if it is a class of the pattern.
    pub fn class(&self, id: ConditionId) -> Option<&Class> {
        let LetterSet::Class(class) = self.test(id)?.set else { return None };
        Some(&self.coding.alphabet.classes[class as usize])
    }

    /// The test that an assertion makes for `flag`, on the letter behind its position or on the one ahead. For `\b` it
    /// tests for a word character.
    #[inline(always)]
    pub fn side(&self, flag: Side, is_behind: bool) -> ConditionId {
        self.sides[usize::from(flag) % SIDES][usize::from(is_behind)]
    }

    pub fn allocated_bytes(&self) -> usize {
        let parts = self.all.iter().map(|condition| match condition {
            Condition::All(parts) => size_of_val(&**parts),
            Condition::Any(branches) => size_of_val(&**branches),
            _ => 0,
        });
        let tables = capacity_bytes(&self.all) + capacity_bytes(&self.tests);
        tables + parts.sum::<usize>() + self.coding.allocated_bytes()
    }
}

#[derive(Debug, Default)]
pub(super) struct ConditionsBuilder {
    mode: Mode,
    all: Vec<Condition>,
    ids: HashMap<Condition, ConditionId>,
    classes: Classes,
    sets: Vec<LetterSet>,
    set_ids: HashMap<LetterSet, ConditionId>,
    looks: LookSet,
    sides: [[ConditionId; 2]; SIDES],
    /// For each condition, the most tests that working out one word of it takes.
    tests: Vec<u32>,
    shared: Vec<ConditionId>,
    /// The most letters before a position and after it that a condition looks at.
    overhang: [usize; 2],
}

impl ConditionsBuilder {
    pub fn new(mode: Mode) -> Self {
        Self { mode, all: vec![Condition::Always], tests: vec![0], overhang: [1, 1], ..Self::default() }
    }

    fn add(&mut self, condition: Condition) -> ConditionId {
        *self.ids.entry(condition).or_insert_with_key(|condition| {
            let tests = |id: ConditionId| self.tests[id as usize];
            self.tests.push(match *condition {
                Condition::All(ref parts) => {
                    parts.iter().map(|part| tests(part.condition)).fold(0, u32::saturating_add)
                }
                Condition::Any(ref branches) => {
                    branches.iter().map(|&branch| tests(branch)).fold(0, u32::saturating_add)
                }
                Condition::Stretch { body, .. } => tests(body).saturating_mul(2),
                Condition::Earlier { body, .. } | Condition::LookAround { body, .. } => {
                    tests(body).saturating_add(1)
                }
                Condition::Always | Condition::Letter(_) | Condition::Assertion(_) => 2,
            });
            self.all.push(condition.clone());
            self.all.len() as ConditionId - 1
        })
    }

    fn add_set(&mut self, set: LetterSet) -> ConditionId {
        *self.set_ids.entry(set).or_insert_with(|| {
            self.all.push(Condition::Letter(self.sets.len() as u32));
            self.sets.push(set);
            self.tests.push(1);
            self.all.len() as ConditionId - 1
        })
    }

    pub fn letter(&mut self, class: &Class) -> ConditionId {
        let class = self.classes.add(class);
        self.add_set(LetterSet::Class(class))
    }

    pub fn assertion(&mut self, assertion: Assertion) -> ConditionId {
        if !self.looks.contains(assertion.0) {
            self.looks.set_insert(assertion.0);
            for (flag, class) in look::distinctions(LookSet::singleton(assertion.0)) {
                self.sides[usize::from(flag)] = match flag {
                    look::EDGE => continue,
                    look::UNICODE_WORD if self.mode == Mode::Bytes => {
                        [LetterSet::WordStarts, LetterSet::WordEnds].map(|set| self.add_set(set))
                    }
                    _ => [self.letter(&class); 2],
                };
            }
        }
        self.add(Condition::Assertion(assertion))
    }

    pub fn all(&mut self, parts: &[Part]) -> ConditionId {
        let mut flat = Vec::with_capacity(parts.len());
        for &part in parts {
            match &self.all[part.condition as usize] {
                Condition::Always => {}
                Condition::All(inner) => {
                    flat.extend(inner.iter().map(|&own| Part { offset: part.offset + own.offset, ..own }));
                }
                _ => flat.push(part),
            }
        }
        match flat[..] {
            [] => Conditions::ALWAYS,
            [Part { offset: 0, condition }] => condition,
            _ => self.add(Condition::All(flat.into())),
        }
    }

    pub fn any(&mut self, branches: Vec<ConditionId>) -> ConditionId {
        if let [only] = branches[..] { only } else { self.add(Condition::Any(branches.into())) }
    }

    /// `count` times `body`, each `stride` letters after the last.
    pub fn copies(&mut self, body: ConditionId, stride: usize, count: usize) -> ConditionId {
        if stride == 1 && count > SPELT_OUT {
            return self.add(Condition::Stretch { body, len: count });
        }
        let parts: Vec<_> = (0..count).map(|copy| Part { offset: copy * stride, condition: body }).collect();
        self.all(&parts)
    }

    pub fn earlier(&mut self, body: ConditionId, len: usize) -> ConditionId {
        if len == 0 { body } else { self.add(Condition::Earlier { body, len }) }
    }

    /// `overhang` is how many letters the look-around may look at before its position, and after it.
    pub fn look_around(&mut self, body: ConditionId, is_negated: bool, overhang: [u32; 2]) -> ConditionId {
        self.overhang = [0, 1].map(|side| self.overhang[side].max(overhang[side] as usize));
        self.add(Condition::LookAround { body, is_negated, ahead: overhang[1] as usize })
    }

    /// Notes that `id` may be a part of several conditions, and gives it a column if it is costly. Else each would work
    /// it out again, which in a look-around at `(?:a|bb){30}` makes a billion times.
    pub fn share(&mut self, id: ConditionId) -> ConditionId {
        if self.tests[id as usize] > SHARED_TESTS {
            self.tests[id as usize] = 1;
            self.shared.push(id);
        }
        id
    }

    pub fn finish(mut self) -> Conditions {
        self.shared.sort_unstable();
        let Self { mode, all, classes, sets, looks, sides, shared, overhang: [behind, ahead], .. } = self;
        let coding = Coding::new(mode, classes.all(), looks);
        let tests = sets.iter().map(|&set| LetterTest::new(set, &coding)).collect();
        Conditions { all, tests, sides, coding, behind, ahead: ahead - 1, shared }
    }
}
