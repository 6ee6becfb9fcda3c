//! Follows runs round a cycle of the net.
//!
//! The places of a cycle cannot be visited once each for the whole segment, as each feeds the others. So the text is
//! taken a word at a time, in [rounds](super::round): runs go round within the word until they reach nothing new, and a
//! run that leaves the word waits for the round of the word that it lands in. A position enters a place at most once,
//! which keeps the work linear.
//!
//! In `(?:[^<]|<[^/])*`, runs sit in the star of `[^<]`, which one addition carries them through. A word then costs a
//! few operations for each `<` in it.

use super::round::{Link, Rank, Round, Station};
use super::ruler::Ruler;
use super::segment::{Goal, Segment};
use super::spread::cross_word;
use super::store::Set;
use crate::plan::net::{Label, PlaceId, Places};
use crate::util::bits::{low_bits, ones};
use crate::util::{Meter, Metered, inlined};
use crate::vector::WORD;

/// A word's [`Rank`] from its index, or its index from its rank.
#[inline(always)]
fn invert<const BACKWARD: bool>(number: usize) -> Rank {
    if BACKWARD { !(number as u32) } else { number as u32 }
}

impl Segment<'_> {
    /// Adds to the reached sets of `cycle` every position that its moves lead to from those sets. With `BACKWARD`, it
    /// adds to the sets for `goal` every position from which its moves lead into them.
    pub(super) fn close<const BACKWARD: bool>(
        &mut self,
        cycle: Places,
        goal: Goal,
        meter: &mut Meter,
    ) -> Metered {
        if cycle.clone().all(|place| self.closed_set::<BACKWARD>(place, goal).is_empty()) {
            return Ok(());
        }
        let mut round = std::mem::take(&mut self.sets.round);
        (round.cycle, round.is_for_clues) = (cycle.clone(), goal == Goal::Clue);
        self.lay_out::<BACKWARD>(&mut round, goal, meter)?;
        inlined!(self.reader.text.kernels.widened(|| self.go_round::<BACKWARD>(&mut round, meter)))?;
        for (place, Station { done, .. }) in cycle.zip(&mut round.stations) {
            if BACKWARD {
                done.reverse(meter)?;
            }
            done.thicken(&mut self.sets.spare, meter)?;
            *self.closed_set::<BACKWARD>(place, goal) = self.sets.store.take(done, meter)?;
        }
        self.sets.round = round;
        Ok(())
    }

    fn closed_set<const BACKWARD: bool>(&mut self, place: PlaceId, goal: Goal) -> &mut Set {
        let sets = &mut self.sets.places[place as usize];
        if BACKWARD { &mut sets.towards[goal as usize] } else { &mut sets.reached }
    }

    /// Gives `round` a station for each place of its cycle, then one for each star of single letters, and their links.
    fn lay_out<const BACKWARD: bool>(&mut self, round: &mut Round, goal: Goal, meter: &mut Meter) -> Metered {
        let (net, cycle, mut stations, mut rulers) = (self.net, round.cycle.clone(), round.cycle.len(), 0);
        round.links.clear();
        round.entrances.clear();
        // A star is the only move of its place, so there are no more stars than places.
        meter.lengthen_with(&mut round.stations, 2 * cycle.len(), Station::default)?;
        meter.reserve(&mut round.touched, 2 * cycle.len())?;
        meter.reserve(&mut round.unfollowed, 2 * cycle.len())?;
        for (station, place) in cycle.clone().enumerate() {
            let allowed =
                (BACKWARD && goal != Goal::Clue).then_some((self.sets.places[place as usize].reached, 0));
            let (first_link, own) = (round.links.len(), net.place(place).moves.clone());
            let (outgoing, incoming) = if BACKWARD { (0..0, net.incoming.of(place)) } else { (own, &[][..]) };
            let moves = outgoing.chain(incoming.iter().copied());
            for id in moves.filter(|&id| net.is_on_cycle(&net.moves[id as usize])) {
                let (next, mut helper) = (&net.moves[id as usize], 0);
                if next.label.as_plain_star().is_some() {
                    (helper, stations) = (stations, stations + 1);
                    (round.stations[helper].links, round.stations[helper].allowed) =
                        (round.links.len()..round.links.len() + 1, allowed);
                } else if let Label::Repeat { repeat, ticks } = next.label {
                    (helper, rulers) = (rulers, rulers + 1);
                    meter.lengthen_with(&mut round.rulers, rulers, Ruler::default)?;
                    round.rulers[helper].prepare(&mut self.reader, repeat, ticks, meter)?;
                }
                let target = (if BACKWARD { next.source } else { next.target } - cycle.start) as usize;
                let link = Link { id, label: next.label, target, helper, condition: None };
                meter.push(&mut round.links, link)?;
            }
            let arriving = *self.closed_set::<BACKWARD>(place, goal);
            let own = &mut round.stations[station];
            (own.links, own.allowed, own.arriving) =
                (first_link..round.links.len(), allowed, (self.aligned(arriving, 0, meter)?, 0));
            own.done.clear();
            if !arriving.is_empty() {
                meter.push(&mut round.entrances, station)?;
            }
        }
        meter.spend(round.links.len())
    }

    #[inline(always)]
    fn go_round<const BACKWARD: bool>(&mut self, round: &mut Round, meter: &mut Meter) -> Metered {
        loop {
            let arrival = |&station: &usize| self.word_after::<BACKWARD>(round.stations[station].arriving);
            if !round.next_word(round.entrances.iter().filter_map(arrival).map(|word| word.0).min(), meter)? {
                return Ok(());
            }
            for entrance in 0..round.entrances.len() {
                let station = round.entrances[entrance];
                let arrival = self.word_after::<BACKWARD>(round.stations[station].arriving);
                if let Some((rank, bits)) = arrival.filter(|arrival| arrival.0 == round.rank) {
                    round.stations[station].arriving.1 += 1;
                    round.add(rank, station, bits, meter)?;
                }
            }
            let mut work = round.entrances.len();
            while let Some((station, bits)) = round.take_fresh() {
                let bits = bits & self.allowed::<BACKWARD>(&mut round.stations[station], round.rank);
                for link in round.stations[station].links.clone().take_while(|_| bits != 0) {
                    self.follow::<BACKWARD>((link, bits), round, meter)?;
                    work += 2;
                }
            }
            while let Some(station) = round.touched.pop() {
                let own = &mut round.stations[station];
                let bits = std::mem::take(&mut own.reached);
                if station < round.cycle.len() {
                    let bits = bits & self.allowed::<BACKWARD>(own, round.rank);
                    own.done.reserve(1, meter)?;
                    own.done.push(invert::<BACKWARD>(round.rank as usize) as usize, bits);
                }
            }
            meter.spend(work)?;
        }
    }

    /// The rank and the bits of the word of `set` that comes after the first `taken`. The set's origin must be 0.
    #[inline(always)]
    fn word_after<const BACKWARD: bool>(&self, (set, taken): (Set, usize)) -> Option<(Rank, u64)> {
        let set = self.sets.store.get(set);
        let slot = if BACKWARD { set.words.len().wrapping_sub(taken + 1) } else { taken };
        set.words.get(slot).map(|&bits| (invert::<BACKWARD>(set.index(slot)), bits))
    }

    /// The positions at which runs may be in `station`, within the word of this `rank`.
    #[inline(always)]
    fn allowed<const BACKWARD: bool>(&self, station: &mut Station, rank: Rank) -> u64 {
        let Some(allowed) = station.allowed.as_mut().filter(|_| BACKWARD) else { return u64::MAX };
        loop {
            match self.word_after::<BACKWARD>(*allowed) {
                Some((earlier, _)) if earlier < rank => allowed.1 += 1,
                word => return word.filter(|word| word.0 == rank).map_or(0, |word| word.1),
            }
        }
    }

    /// Takes the runs at `bits` of the present word over one link.
    #[inline(always)]
    fn follow<const BACKWARD: bool>(
        &mut self,
        (link, bits): (usize, u64),
        round: &mut Round,
        meter: &mut Meter,
    ) -> Metered {
        let (rank, link) = (round.rank, &mut round.links[link]);
        let (Link { id, label, target, helper, .. }, base) =
            (*link, WORD * invert::<BACKWARD>(rank as usize) as usize);
        match (label, label.as_plain_star()) {
            (Label::EMPTY, _) => round.add(rank, target, bits, meter),
            (Label::Step { condition, len }, _) => {
                // The step's entries in a word of their own, and the position of that word's lowest bit.
                let (bits, entry) = match base.checked_sub(len) {
                    _ if !BACKWARD => {
                        (bits & low_bits(self.positions().end.saturating_sub(base + len)), base)
                    }
                    Some(entry) => (bits, entry),
                    None => (bits.unbounded_shr((len - base).min(WORD) as u32), 0),
                };
                let bits = bits & link.condition_word(rank, (condition, entry), &mut self.reader, meter)?;
                let lowest = if BACKWARD { entry } else { entry + len };
                let moved = u128::from(bits) << (lowest % WORD);
                round.add(invert::<BACKWARD>(lowest / WORD), target, moved as u64, meter)?;
                round.add(invert::<BACKWARD>(lowest / WORD + 1), target, (moved >> WORD) as u64, meter)
            }
            (_, Some(body)) => {
                // Going backward, a run steps over the letter before it.
                let first = base.saturating_sub(BACKWARD.into());
                let letters = link.condition_word(rank, (body, first), &mut self.reader, meter)?;
                let (reached, leaves) =
                    cross_word::<BACKWARD>(bits, letters << u32::from(BACKWARD && base == 0));
                round.add(rank, target, reached, meter)?;
                let waiting = u64::from(leaves) << if BACKWARD { WORD - 1 } else { 0 };
                round.add(rank.wrapping_add(1), helper, waiting, meter)
            }
            (Label::Repeat { .. }, _) => {
                let mut ruler = std::mem::take(&mut round.rulers[helper]);
                let add = |index, bits, meter: &mut Meter| {
                    round.add(invert::<BACKWARD>(index), target, bits, meter)
                };
                ruler.cross_word::<BACKWARD>(&mut self.reader, (base, bits), meter, add)?;
                round.rulers[helper] = ruler;
                Ok(())
            }
            (Label::Keywords(list), _) => ones(bits).map(|bit| base + bit).try_for_each(|position| {
                let (list, text) = (&self.net.keyword_lists[list as usize], &self.reader.text);
                let (mut result, is_for_clues) = (meter.spend(list.max_len), round.is_for_clues);
                let earliest = position.saturating_sub(list.max_len);
                let mut add = |position: usize| {
                    result = result.and_then(|()| {
                        round.add(invert::<BACKWARD>(position / WORD), target, 1 << (position % WORD), meter)
                    });
                };
                if !BACKWARD {
                    list.find(text.bytes, text.offset(position), |len, _| add(position + len));
                } else if is_for_clues {
                    (earliest..(position + 1).saturating_sub(list.min_len)).for_each(add);
                } else {
                    let found = self.sets.keywords_of(id);
                    let near = found[found.partition_point(|&(start, _)| start < earliest)..].iter();
                    near.take_while(|&&(start, _)| start < position)
                        .filter(|&&(_, end)| end == position)
                        .for_each(|&(start, _)| add(start));
                }
                result
            }),
            (label, _) => unreachable!("{label:?} lies on no cycle"),
        }
    }
}
