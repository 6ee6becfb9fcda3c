//! The forward and the backward pass over one segment. Each visits the places once, in their order.

use super::segment::{Goal, Segment};
use super::store::Set;
use crate::plan::net::{Label, MoveId, PlaceId, Places, START, Stage};
use crate::plan::{CLUE_LEN, Guide};
use crate::util::{Meter, Metered};
use crate::vector::WORD;

impl Segment<'_> {
    /// Follows the clues that were found back to the start.
    pub(super) fn follow_clues(&mut self, meter: &mut Meter) -> Metered {
        let mut done = PlaceId::MAX;
        for &id in self.plan.guided.iter().rev() {
            let source = self.net.moves[id as usize].source;
            if source < done {
                let component = self.net.component(source);
                meter.reserve(&mut self.sets.touched, component.len())?;
                self.sets.touched.extend(component.clone());
                done = component.start;
                self.visit_backward(component, Goal::Clue, meter)?;
            }
        }
        Ok(())
    }

    /// Puts `place` among the places that the forward pass has yet to visit.
    #[inline]
    pub(super) fn schedule(&mut self, place: PlaceId) {
        self.sets.pending[place as usize / WORD] |= 1 << (place as usize % WORD);
    }

    /// Finds the positions that runs reach. No run reads its first marker before the position `from`.
    pub(super) fn forward(&mut self, from: usize, meter: &mut Meter) -> Metered {
        self.schedule(START);
        self.visit_scheduled(from, meter)
    }

    pub(super) fn visit_scheduled(&mut self, from: usize, meter: &mut Meter) -> Metered {
        for group in 0..self.sets.pending.len() {
            while self.sets.pending[group] != 0 {
                let place = (WORD * group) as PlaceId + self.sets.pending[group].trailing_zeros();
                self.visit_forward(self.net.component(place), from, meter)?;
            }
        }
        // A move finds its keywords when its target is visited, which is not in the order of the moves.
        self.sets.keywords_of_move.sort_unstable_by_key(|&(id, _)| id);
        Ok(())
    }

    fn visit_forward(&mut self, component: Places, from: usize, meter: &mut Meter) -> Metered {
        let net = self.net;
        for place in component.clone() {
            self.sets.pending[place as usize / WORD] &= !(1 << (place as usize % WORD));
            meter.push(&mut self.sets.reached, place)?;
            self.sets.places[place as usize].reached = self.arrivals(place, meter)?;
        }
        if net.place(component.start).cycle.is_some() {
            self.close::<false>(component.clone(), Goal::Live, meter)?;
        }
        for (id, next) in component.flat_map(|place| net.moves_from(place)) {
            let reached = self.sets.places[next.source as usize].reached;
            let guided = self.sets.moves[id as usize].towards[Goal::Clue as usize];
            let is_on_cycle = net.is_on_cycle(next);
            let mut entries = match self.plan.guides[id as usize] {
                _ if next.source == START => self.clipped(guided, self.context()..usize::MAX, meter)?,
                Guide::Clue | Guide::BeforeClue if !is_on_cycle => {
                    self.intersection(reached, guided, meter)?
                }
                _ => reached,
            };
            if net.is_first_marker(next) {
                entries = self.clipped(entries, from..usize::MAX, meter)?;
            } else if let Some(ends) = self.ends.filter(|_| net.is_last_marker(next)) {
                entries = self.intersection(entries, ends, meter)?;
            }
            self.sets.moves[id as usize].reached = entries;
            match next.label {
                _ if entries.is_empty() => {}
                _ if !is_on_cycle => self.schedule(next.target),
                Label::Keywords(list) => self.find_keywords(id, list, meter)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The positions at which runs come into `place`, other than by a move of its own cycle.
    fn arrivals(&mut self, place: PlaceId, meter: &mut Meter) -> Metered<Set> {
        let net = self.net;
        let mut side_run = None;
        self.add_term(self.sets.places[place as usize].reached, meter)?;
        meter.spend(net.incoming.of(place).len())?;
        for &id in net.incoming.of(place) {
            let entries = self.sets.moves[id as usize].reached;
            if net.moves[id as usize].label == Label::SideJoin {
                side_run = Some(entries);
            } else if !entries.is_empty() {
                let exits = self.advance(id, meter)?;
                self.add_term(exits, meter)?;
            }
        }
        let arrivals = self.unite_terms(0, meter)?;
        side_run.map_or(Ok(arrivals), |side_run| self.intersection(arrivals, side_run, meter))
    }

    /// Finds the reached positions that lead to `goal`. Without `to_start`, it stops at the first markers.
    pub(super) fn backward(&mut self, goal: Goal, to_start: bool, meter: &mut Meter) -> Metered {
        let net = self.net;
        let mut unvisited = self.sets.reached.len();
        while let Some(&place) = self.sets.reached[..unvisited].last() {
            let component = net.component(place);
            unvisited -= component.len();
            if to_start || net.place(place).stage != Stage::Before {
                self.visit_backward(component, goal, meter)?;
                continue;
            }
            for (id, next) in component.flat_map(|place| net.moves_from(place)) {
                if net.is_first_marker(next) {
                    self.sets.moves[id as usize].towards[goal as usize] = self.departures(id, goal, meter)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn visit_backward(&mut self, component: Places, goal: Goal, meter: &mut Meter) -> Metered {
        let net = self.net;
        for place in component.clone() {
            let mut side_run = None;
            meter.spend(net.place(place).moves.len())?;
            for (id, next) in net.moves_from(place) {
                let entries = self.departures(id, goal, meter)?;
                self.sets.moves[id as usize].towards[goal as usize] = entries;
                match next.label {
                    Label::SideFork if goal == Goal::Live => side_run = Some(entries),
                    // Runs may start anywhere, so the start needs no set of its own.
                    _ if place == START && goal == Goal::Clue => {}
                    _ => self.add_term(entries, meter)?,
                }
            }
            let mut all = self.unite_terms(0, meter)?;
            if goal == Goal::Live && net.accepting.contains(&place) {
                all = self.sets.places[place as usize].reached;
            } else if let Some(side_run) = side_run {
                all = self.intersection(all, side_run, meter)?;
                let moves = net.place(place).moves.clone();
                moves.for_each(|id| self.sets.moves[id as usize].towards[goal as usize] = all);
            }
            self.sets.places[place as usize].towards[goal as usize] = all;
        }
        if net.place(component.start).cycle.is_none() {
            return Ok(());
        }
        self.close::<true>(component.clone(), goal, meter)?;
        for (id, next) in component.flat_map(|place| net.moves_from(place)) {
            if goal == Goal::Live && net.is_on_cycle(next) {
                let exits = self.sets.places[next.target as usize].towards[goal as usize];
                self.sets.moves[id as usize].towards[goal as usize] = self.retreat(id, exits, goal, meter)?;
            }
        }
        Ok(())
    }

    /// The positions from which the move `id` leads to `goal` without going round a cycle.
    fn departures(&mut self, id: MoveId, goal: Goal, meter: &mut Meter) -> Metered<Set> {
        let (net, own) = (self.net, self.sets.moves[id as usize]);
        let next = &net.moves[id as usize];
        let target = self.sets.places[next.target as usize].towards;
        let (mut exits, mut look) =
            (if net.is_on_cycle(next) { Set::EMPTY } else { target[goal as usize] }, 0);
        let entries = match (goal, self.plan.guides[id as usize]) {
            (Goal::Clue, Guide::None) => return Ok(Set::EMPTY),
            (Goal::Clue, Guide::Clue) => {
                look = CLUE_LEN;
                own.towards[goal as usize]
            }
            (Goal::Open, _)
                if self.cut.is_some() && (net.is_first_marker(next) || next.label == Label::SideJoin) =>
            {
                return self.clipped(own.reached, self.cut.unwrap_or(0)..usize::MAX, meter);
            }
            (Goal::Live | Goal::Open, _) if own.reached.is_empty() || next.label == Label::SideJoin => {
                return Ok(Set::EMPTY);
            }
            _ => {
                // A run that has read its last marker and can accept is decided, whatever else it could read.
                let is_past_markers = |place: PlaceId| net.place(place).stage == Stage::After;
                if goal == Goal::Open
                    && !exits.is_empty()
                    && is_past_markers(next.target)
                    && !is_past_markers(next.source)
                {
                    exits = self.difference(exits, target[Goal::Live as usize], meter)?;
                }
                self.retreat(id, exits, goal, meter)?
            }
        };
        match (next.label, self.marker_limit) {
            // A marker from the limit on makes a run open, and not live.
            (Label::Marker(_), Some(limit)) if goal == Goal::Live => {
                return self.clipped(entries, 0..limit, meter);
            }
            (Label::Marker(_), Some(limit)) => {
                let late = self.clipped(own.reached, limit..usize::MAX, meter)?;
                return self.union([entries, late], meter);
            }
            _ => {}
        }
        let is_shallow =
            (net.depths[id as usize] as usize).saturating_add(look + net.conditions.ahead) < self.fringe;
        if goal == Goal::Live || self.reader.text.is_last() || goal == Goal::Clue && is_shallow {
            return Ok(entries);
        }
        let near_end =
            if goal == Goal::Clue { self.near_end(id, look, meter)? } else { self.undecided(id, meter)? };
        self.union([entries, near_end], meter)
    }
}
