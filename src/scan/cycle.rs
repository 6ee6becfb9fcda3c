//! Follows runs round a cycle of the net.
//!
//! The places of a cycle cannot be visited once each for the whole segment, as each feeds the others.
//! So the text is taken a word at a time: runs go round within that word until they reach nothing new,
//! and those that leave it wait in a queue for their word's turn. A position enters a place at most
//! once, which keeps the work linear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::ruler::Ruler;
use super::segment::{Goal, Segment, SetScratch};
use super::store::Set;
use crate::plan::net::{Label, MoveId, PlaceId};
use crate::util::bits::{low_bits, ones, ones_descending};
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// Positions of one word at which runs are in one place of the cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Runs {
    /// The word's index. Going backward it is inverted, so that the next word is still the least.
    turn: u32,
    place: PlaceId,
    bits: u64,
}

#[derive(Debug, Default)]
pub(super) struct CycleScratch {
    /// The runs that come from outside the cycle, the next last.
    arriving: Vec<Runs>,
    round: Round,
    /// All that was reached.
    done: Vec<Runs>,
    /// For each move out of the cycle's places.
    rulers: Vec<Ruler>,
}

/// The runs in the present word.
#[derive(Debug, Default)]
struct Round {
    turn: u32,
    first_place: PlaceId,
    /// For each place, the positions that runs have reached, and those of them that are still to be followed.
    places: Vec<(u64, u64)>,
    touched: Vec<PlaceId>,
    unfollowed: Vec<PlaceId>,
    /// The runs that have left for a later word.
    waiting: BinaryHeap<Reverse<Runs>>,
}

impl Round {
    #[inline(always)]
    fn add(&mut self, runs: Runs, meter: &mut Meter) -> Metered {
        if runs.bits == 0 {
            return Ok(());
        }
        if runs.turn != self.turn {
            return meter.push_heap(&mut self.waiting, Reverse(runs));
        }
        let (reached, fresh) = &mut self.places[(runs.place - self.first_place) as usize];
        let new = runs.bits & !*reached;
        if *reached == 0 {
            self.touched.push(runs.place);
        }
        if *fresh == 0 && new != 0 {
            self.unfollowed.push(runs.place);
        }
        (*reached, *fresh) = (*reached | new, *fresh | new);
        Ok(())
    }
}

/// A word's turn from its index, or its index from its turn.
#[inline(always)]
fn invert<const BACKWARD: bool>(number: u32) -> u32 {
    if BACKWARD { !number } else { number }
}

impl Segment<'_> {
    /// Adds to the reached sets of `cycle` all that its moves lead to from them.
    pub(super) fn close_forward(&mut self, cycle: Range<PlaceId>, meter: &mut Meter) -> Metered {
        self.close::<false>(cycle, Goal::Live, meter)
    }

    /// Adds to the sets of `cycle` for `goal` all that its moves lead from.
    pub(super) fn close_backward(&mut self, cycle: Range<PlaceId>, goal: Goal, meter: &mut Meter) -> Metered {
        self.close::<true>(cycle, goal, meter)
    }

    fn set_of<const BACKWARD: bool>(&mut self, place: PlaceId, goal: Goal) -> &mut Set {
        let sets = &mut self.sets.places[place as usize];
        if BACKWARD { &mut sets.towards[goal as usize] } else { &mut sets.reached }
    }

    fn close<const BACKWARD: bool>(
        &mut self,
        cycle: Range<PlaceId>,
        goal: Goal,
        meter: &mut Meter,
    ) -> Metered {
        if cycle.clone().all(|place| self.set_of::<BACKWARD>(place, goal).is_empty()) {
            return Ok(());
        }
        let mut scratch = std::mem::take(&mut self.sets.cycle);
        self.prepare::<BACKWARD>(&mut scratch, cycle.clone(), goal, meter)?;
        self.reader.text.kernels.widened(
            #[inline(always)]
            || self.go_round::<BACKWARD>(&mut scratch, goal, meter),
        )?;
        scratch.done.sort_unstable_by_key(|runs| (runs.place, invert::<BACKWARD>(runs.turn)));
        cycle.for_each(|place| *self.set_of::<BACKWARD>(place, goal) = Set::EMPTY);
        for group in scratch.done.chunk_by(|left, right| left.place == right.place) {
            let SetScratch { work, .. } = &mut *self.sets;
            work.clear();
            work.reserve(group.len(), meter)?;
            group.iter().for_each(|runs| work.push(invert::<BACKWARD>(runs.turn) as usize, runs.bits));
            *self.set_of::<BACKWARD>(group[0].place, goal) = self.save(meter)?;
        }
        self.sets.cycle = scratch;
        Ok(())
    }

    fn prepare<const BACKWARD: bool>(
        &mut self,
        CycleScratch { arriving, round, done, rulers }: &mut CycleScratch,
        cycle: Range<PlaceId>,
        goal: Goal,
        meter: &mut Meter,
    ) -> Metered {
        let net = self.net;
        done.clear();
        round.first_place = cycle.start;
        meter.refill(&mut round.places, cycle.len(), (0, 0))?;
        meter.reserve(&mut round.touched, cycle.len())?;
        meter.reserve(&mut round.unfollowed, cycle.len())?;
        let first_move = net.place(cycle.start).moves.start;
        for place in cycle {
            let set = *self.set_of::<BACKWARD>(place, goal);
            let set = self.aligned(set, 0, meter)?;
            let set = self.sets.store.get(set);
            meter.reserve(arriving, set.words.len())?;
            let words = set.words().filter(|&(_, bits)| bits != 0);
            arriving.extend(words.map(|(index, bits)| Runs {
                turn: invert::<BACKWARD>(index as u32),
                place,
                bits,
            }));
            for (id, next) in net.moves_from(place).filter(|(_, next)| net.is_on_cycle(next)) {
                if let Label::Repeat { repeat, ticks } = next.label {
                    let slot = (id - first_move) as usize;
                    meter.lengthen_with(rulers, slot + 1, Ruler::default)?;
                    rulers[slot].prepare(&mut self.reader, repeat, ticks, meter)?;
                }
            }
        }
        arriving.sort_unstable_by_key(|runs| Reverse(runs.turn));
        meter.spend(arriving.len())
    }

    #[inline(always)]
    fn go_round<const BACKWARD: bool>(
        &mut self,
        scratch: &mut CycleScratch,
        goal: Goal,
        meter: &mut Meter,
    ) -> Metered {
        let CycleScratch { arriving, round, done, rulers } = scratch;
        let net = self.net;
        let first_move = net.place(round.first_place).moves.start;
        loop {
            let turns = [arriving.last().map(|runs| runs.turn), round.waiting.peek().map(|runs| runs.0.turn)];
            let Some(turn) = turns.into_iter().flatten().min() else { return Ok(()) };
            round.turn = turn;
            while let Some(runs) = arriving.pop_if(|runs| runs.turn == turn) {
                round.add(runs, meter)?;
            }
            while let Some(&Reverse(runs)) = round.waiting.peek().filter(|runs| runs.0.turn == turn) {
                round.waiting.pop();
                round.add(runs, meter)?;
            }
            let index = invert::<BACKWARD>(turn) as usize;
            while let Some(place) = round.unfollowed.pop() {
                let bits = std::mem::take(&mut round.places[(place - round.first_place) as usize].1);
                let (outgoing, incoming) = (net.place(place).moves.clone(), net.incoming.of(place));
                let (forward, backward) =
                    if BACKWARD { (0..0, incoming) } else { (outgoing.clone(), &[][..]) };
                for id in forward.chain(backward.iter().copied()) {
                    if net.is_on_cycle(&net.moves[id as usize]) {
                        self.follow::<BACKWARD>(
                            id,
                            (index, bits),
                            goal,
                            round,
                            rulers.get_mut((id - first_move) as usize),
                            meter,
                        )?;
                    }
                }
                meter.spend(4 * (outgoing.len() + incoming.len()))?;
            }
            meter.reserve(done, round.touched.len())?;
            for place in round.touched.drain(..) {
                let mut bits = std::mem::take(&mut round.places[(place - round.first_place) as usize].0);
                if BACKWARD && goal != Goal::Clue {
                    bits &= self.sets.store.get(self.sets.places[place as usize].reached).word(index);
                }
                done.push(Runs { turn, place, bits });
            }
        }
    }

    /// Takes the runs at `bits` of the word `index` over the move `id`.
    #[inline(always)]
    fn follow<const BACKWARD: bool>(
        &mut self,
        id: MoveId,
        (index, mut bits): (usize, u64),
        goal: Goal,
        round: &mut Round,
        ruler: Option<&mut Ruler>,
        meter: &mut Meter,
    ) -> Metered {
        let next = &self.net.moves[id as usize];
        let place = if BACKWARD { next.source } else { next.target };
        if BACKWARD && goal != Goal::Clue {
            bits &= self.sets.store.get(self.sets.places[next.target as usize].reached).word(index);
        }
        let runs = |index: usize, bits: u64| Runs { turn: invert::<BACKWARD>(index as u32), place, bits };
        let single = |position: usize| runs(position / WORD, 1 << (position % WORD));
        let (base, reader) = (WORD * index, &mut self.reader);
        match (next.label, ruler) {
            (Label::Step { condition, len }, _) => {
                // The step's entries in a word of their own, and the position of its lowest bit.
                let (bits, entry) = match base.checked_sub(len) {
                    _ if !BACKWARD => {
                        (bits & low_bits((reader.text.len + 1).saturating_sub(base + len)), base)
                    }
                    Some(entry) => (bits, entry),
                    None => (bits.unbounded_shr((len - base).min(WORD) as u32), 0),
                };
                reader.note_word();
                reader.pay(condition, meter)?;
                let lowest = if BACKWARD { entry } else { entry + len };
                let moved = u128::from(bits & reader.word(condition, entry)) << (lowest % WORD);
                round.add(runs(lowest / WORD, moved as u64), meter)?;
                round.add(runs(lowest / WORD + 1, (moved >> WORD) as u64), meter)?;
            }
            (Label::Repeat { .. }, Some(ruler)) if BACKWARD => {
                for bit in ones_descending(bits) {
                    let entries = ruler.entries(reader, base + bit, meter)?;
                    ruler.mark(entries, |index, bits| round.add(runs(index, bits), meter))?;
                }
            }
            (Label::Repeat { .. }, Some(ruler)) => {
                for bit in ones(bits) {
                    let exits = ruler.exits(reader, base + bit, meter)?;
                    ruler.mark(exits, |index, bits| round.add(runs(index, bits), meter))?;
                }
            }
            (Label::Words(list), _) => {
                let list = &self.net.word_lists[list as usize];
                for position in ones(bits).map(|bit| base + bit) {
                    let mut result = meter.spend(list.max_len);
                    let mut add =
                        |position: usize| result = result.and_then(|()| round.add(single(position), meter));
                    let earliest = position.saturating_sub(list.max_len);
                    if !BACKWARD {
                        list.find(reader.text.bytes, reader.text.offset(position), |len, _| {
                            add(position + len)
                        });
                    } else if goal == Goal::Clue {
                        (earliest..(position + 1).saturating_sub(list.min_len)).for_each(add);
                    } else {
                        let words = self.sets.words_of(id);
                        let near = words[words.partition_point(|word| word.0 < earliest)..].iter();
                        near.take_while(|word| word.0 < position)
                            .filter(|word| word.1 == position)
                            .for_each(|word| add(word.0));
                    }
                    result?;
                }
            }
            (label, _) => unreachable!("{label:?} lies on no cycle"),
        }
        Ok(())
    }
}
