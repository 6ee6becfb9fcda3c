//! The natural join: a product in which two runs read the document side by side.
//!
//! Either run may start or end while the other goes on. At each position the left run makes its
//! free moves and then the right one does, so the order of their markers does not matter. A marker
//! of a shared variable is written when the first of them reads it, and the other then *owes* it. A
//! run that goes on to the next letter still owing is *barred* from that variable, which so stays
//! unset on its side.
//!
//! A repeat stays a counter while the other run has ended, or cannot yet start. Otherwise it is
//! unrolled as far as the product needs.

use hashbrown::HashMap;

use super::pair::{Pair, Place};
use super::side::Side;
use crate::automaton::{Automaton, Class, ClassId, Label, Repeat, StateId};
use crate::error::{Error, Result};
use crate::options::CompileOptions;

/// What a state of the product counts towards the size limit while it is being built.
const BOOKKEEPING: usize = 5;

impl Automaton {
    pub fn join(&self, other: &Self, options: &CompileOptions) -> Result<Self> {
        join(self.blank_with(other, options)?, [self, other], None)
    }
}

/// Builds in `product` the join of trimmed `operands`, in which both must set `required`.
pub(super) fn join(
    product: Automaton,
    operands: [&Automaton; 2],
    required: Option<u32>,
) -> Result<Automaton> {
    let numbers =
        operands.map(|operand| product.numbers_of(operand).into_iter().flatten().collect::<Vec<_>>());
    let mut readers = vec![[false; 2]; product.variables.len()];
    for side in 0..2 {
        for (_, transition) in operands[side].edges() {
            if let Label::Marker(marker) = transition.label {
                readers[numbers[side][marker as usize / 2] as usize][side] = true;
            }
        }
    }
    if required.is_some_and(|variable| readers[variable as usize] != [true; 2]) {
        return Ok(product);
    }
    let shared: Vec<u32> = (0..)
        .zip(readers)
        .filter(|(_, readers)| *readers == [true; 2])
        .map(|(variable, _)| variable)
        .collect();
    if shared.len().saturating_mul(operands[0].state_count() + operands[1].state_count())
        > 2 * product.size_limit()
    {
        return Err(Error::too_large(product.size_limit()));
    }
    let sides = [0, 1].map(|side| Side::new(operands[side], numbers[side].clone(), &shared, required));
    let any = Class::any(product.mode);
    let mut join = Join {
        product,
        sides: &sides,
        shared,
        any,
        states: HashMap::new(),
        pending: Vec::new(),
        classes: HashMap::new(),
    };
    join.pending.push((Pair::default(), Automaton::START));
    while let Some((pair, state)) = join.pending.pop() {
        join.expand(&pair, state)?;
    }
    Ok(join.product)
}

struct Join<'a> {
    product: Automaton,
    sides: &'a [Side<'a>; 2],
    shared: Vec<u32>,
    any: Class,
    /// By the pairs' keys.
    states: HashMap<Box<[u32]>, StateId>,
    pending: Vec<(Pair, StateId)>,
    /// The intersection of a class of each side, where `None` is any letter, unless it is empty.
    classes: HashMap<[Option<ClassId>; 2], Option<ClassId>>,
}

impl Join<'_> {
    fn expand(&mut self, pair: &Pair, source: StateId) -> Result<()> {
        self.add_free_moves(pair, source)?;
        if pair.turn == 0 {
            // Only a run that can read a letter or has ended is done with this position.
            return if self.letter_moves(pair, 0).is_empty() {
                Ok(())
            } else {
                self.add(source, Label::Empty, Pair { turn: 1, ..pair.clone() })
            };
        }
        if pair.places == [Place::Before; 2] {
            return Ok(());
        }
        let mut next = Pair { barred: pair.barred.clone(), ..Pair::default() };
        for side in 0..2 {
            next.barred[side].extend(pair.owed[side].iter().map(|marker| marker / 2));
            next.barred[side].sort_unstable();
            next.barred[side].dedup();
            if next.barred[side]
                .iter()
                .any(|&variable| self.sides[side].must_read(variable, pair.places[side]))
            {
                return Ok(());
            }
        }
        if pair.places == [Place::At(Automaton::ACCEPT); 2] {
            return self.product.add_transition(source, Label::Empty, Automaton::ACCEPT);
        }
        let moves = [0, 1].map(|side| self.letter_moves(pair, side));
        self.product.grow(moves[0].len() * moves[1].len() / 64)?;
        for &left in &moves[0] {
            for &right in &moves[1] {
                self.add_letters(source, &next, [left, right])?;
            }
        }
        Ok(())
    }

    fn add_free_moves(&mut self, pair: &Pair, source: StateId) -> Result<()> {
        let (side, sides) = (pair.turn, self.sides);
        let state = match pair.places[side] {
            Place::Before => {
                return self.add(source, Label::Empty, pair.with(side, Place::At(Automaton::START)));
            }
            Place::Within(repeat, state) if repeat.min == 0 => {
                return self.add(source, Label::Empty, pair.with(side, Place::At(state)));
            }
            Place::Within(..) => return Ok(()),
            Place::At(state) => state,
        };
        for transition in sides[side].automaton.transitions(state) {
            let mut next = pair.with(side, Place::At(transition.target));
            let label = match transition.label {
                Label::Letter(_) | Label::Repeat(_) => continue,
                Label::Marker(marker) => {
                    let variable = sides[side].numbers[marker as usize / 2];
                    let mut label = Label::Marker(2 * variable + marker % 2);
                    if let Ok(shared) = self.shared.binary_search(&variable).map(|shared| shared as u32) {
                        let marker = 2 * shared + marker % 2;
                        if pair.barred[side].contains(&shared) {
                            continue;
                        } else if let Ok(index) = next.owed[side].binary_search(&marker) {
                            next.owed[side].remove(index);
                            label = Label::Empty;
                        } else if side == 1 && sides[0].must_read(shared, pair.places[0]) {
                            // The left run has had its turn, so it could never pay.
                            continue;
                        } else {
                            next.owed[1 - side].push(marker);
                            next.owed[1 - side].sort_unstable();
                        }
                    }
                    label
                }
                Label::LookAround(id) => {
                    self.product.add_look_around(&sides[side].automaton.look_arounds, id)?
                }
                label => label,
            };
            self.add(source, label, next)?;
        }
        Ok(())
    }

    /// The places from which a run can read a letter. A single letter is a repeat of one.
    fn letter_moves(&self, pair: &Pair, side: usize) -> Vec<Place> {
        let Place::At(state) = pair.places[side] else { return vec![pair.places[side]] };
        let moves = self.sides[side].automaton.transitions(state).iter().filter_map(|transition| {
            match transition.label {
                Label::Letter(class) => Some(Place::Within(Repeat::once(class), transition.target)),
                Label::Repeat(repeat) => Some(Place::Within(repeat, transition.target)),
                _ => None,
            }
        });
        moves.chain((state == Automaton::ACCEPT).then_some(Place::At(state))).collect()
    }

    fn add_letters(&mut self, source: StateId, next: &Pair, places: [Place; 2]) -> Result<()> {
        let classes =
            places.map(|place| if let Place::Within(repeat, _) = place { Some(repeat.body) } else { None });
        let Some(class) = self.intersection(classes)? else { return Ok(()) };
        let next = Pair { places, ..next.clone() };
        for side in 0..2 {
            if let Place::Within(repeat, state) = places[side]
                && let Some(tail) = self.idle_tail(places[1 - side], side, state)
                && repeat.max.is_none_or(|max| max > tail + 1)
            {
                return self.add_counted(source, &next, side, Repeat { body: class, ..repeat }, tail);
            }
        }
        let places = places.map(|place| match place {
            Place::Within(repeat, state) => {
                after(repeat).map_or(Place::At(state), |rest| Place::Within(rest, state))
            }
            idle => idle,
        });
        self.add(source, Label::Letter(class), Pair { places, ..next })
    }

    /// If the run at `other` can only idle while `side` reads a repeat that leads to `state`, but for
    /// its last few letters, the number of those.
    fn idle_tail(&self, other: Place, side: usize, state: StateId) -> Option<u64> {
        match other {
            Place::At(_) => Some(0),
            // A run that started earlier would open a variable before this side can.
            Place::Before => {
                let uses = self.sides[side].uses.iter().zip(&self.sides[1 - side].uses);
                uses.filter(|(own, _)| !own.can_avoid_opening[state as usize])
                    .filter_map(|(_, other)| other.lead)
                    .min()
            }
            Place::Within(..) => None,
        }
    }

    /// Reads at least one letter of the repeat of `side` at once, and leaves at most `tail`.
    fn add_counted(
        &mut self,
        source: StateId,
        next: &Pair,
        side: usize,
        repeat: Repeat,
        tail: u64,
    ) -> Result<()> {
        let Place::Within(own, state) = next.places[side] else { return Ok(()) };
        let leaving = |len: u64| {
            next.with(
                side,
                if len == 0 {
                    Place::At(state)
                } else {
                    Place::Within(Repeat { min: len, max: Some(len), stride: 1, ..own }, state)
                },
            )
        };
        let mut lengths =
            (repeat.min..=repeat.max.unwrap_or(u64::MAX)).step_by(repeat.stride as usize).peekable();
        while let Some(len) = lengths.next_if(|&len| len <= tail) {
            if len > 0 {
                self.add(source, Label::Letter(repeat.body), leaving(len - 1))?;
            }
        }
        let Some(min) = lengths.next() else { return Ok(()) };
        self.add(
            source,
            Label::Repeat(Repeat { min: min - tail, max: repeat.max.map(|max| max - tail), ..repeat }),
            leaving(tail),
        )
    }

    fn intersection(&mut self, classes: [Option<ClassId>; 2]) -> Result<Option<ClassId>> {
        if let Some(&known) = self.classes.get(&classes) {
            return Ok(known);
        }
        let [left, right] = [0, 1].map(|side| {
            classes[side].map_or(&self.any, |class| &self.sides[side].automaton.classes()[class as usize])
        });
        self.product.grow(1 + (left.ranges().len() + right.ranges().len()) / 64)?;
        let both = left.intersection(right);
        let class = if both.is_empty() { None } else { Some(self.product.add_class(&both)?) };
        self.classes.insert(classes, class);
        Ok(class)
    }

    /// Adds a transition to `pair`, unless one of its runs is barred from what it must read.
    fn add(&mut self, source: StateId, label: Label, mut pair: Pair) -> Result<()> {
        for side in 0..2 {
            let (uses, state) = (&self.sides[side].uses, pair.places[side].state() as usize);
            if pair.barred[side]
                .iter()
                .any(|&variable| self.sides[side].must_read(variable, pair.places[side]))
            {
                return Ok(());
            }
            pair.barred[side].retain(|&variable| uses[variable as usize].can_read[state]);
        }
        if pair.turn == 0 && !self.has_free_move(pair.places[0]) {
            pair.turn = 1;
        }
        let key = pair.key();
        let target = match self.states.get(&key) {
            Some(&state) => state,
            None => {
                self.product.grow(
                    BOOKKEEPING
                        + pair
                            .owed
                            .iter()
                            .chain(&pair.barred)
                            .map(|list| list.len().div_ceil(4))
                            .sum::<usize>(),
                )?;
                let state = self.product.add_state()?;
                self.states.insert(key, state);
                self.pending.push((pair, state));
                state
            }
        };
        self.product.add_transition(source, label, target)
    }

    fn has_free_move(&self, left: Place) -> bool {
        match left {
            Place::Before => true,
            Place::At(state) => self.sides[0]
                .automaton
                .transitions(state)
                .iter()
                .any(|transition| !transition.label.reads_letters()),
            Place::Within(repeat, _) => repeat.min == 0,
        }
    }
}

/// What is left of `repeat` after one more letter, if anything is.
fn after(repeat: Repeat) -> Option<Repeat> {
    let min = repeat.min.checked_sub(1).unwrap_or(u64::from(repeat.stride) - 1);
    (repeat.max != Some(1)).then_some(Repeat { min, max: repeat.max.map(|max| max - 1), ..repeat })
}
