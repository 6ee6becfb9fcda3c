//! One segment that is being scanned, and the sets of positions that the passes leave in it.

use std::ops::Range;

use super::backtrack::BacktrackScratch;

use super::leaps::Leaps;
use super::positions::accumulator::Accumulator;
use super::positions::{Positions, View};
use super::reader::{ColumnScratch, Reader};
use super::round::Round;
use super::ruler::Ruler;
use super::sieve::Sieve;
use super::store::{Set, Store};
use super::text::TextScratch;
use crate::plan::Plan;
use crate::plan::costs::FRINGE;
use crate::plan::net::{ConditionId, Move, MoveId, Net, Part, PlaceId};
use crate::util::{Meter, Metered};
use crate::vector::WORD;

/// A backward pass keeps the positions from which a run can reach its goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// A clue, or the end of the segment, beyond which a clue may stand.
    Clue,
    /// Acceptance.
    Live,
    /// The end of the segment. A run that gets there is *open*: later text decides it.
    Open,
}

/// The sets of one place or move.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sets {
    /// The positions at which a run is in the place, or tries the move.
    pub reached: Set,
    /// For a step that lies on no cycle, the reached positions at which its condition holds.
    pub passed: Set,
    /// For each [`Goal`], the positions that lead to it. Only for [`Goal::Clue`] can they be unreached positions.
    pub towards: [Set; 3],
}

/// The working memory of a scan, which is kept from one call to the next.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub text: TextScratch,
    pub(super) columns: ColumnScratch,
    pub(super) sets: SetScratch,
    pub backtrack: BacktrackScratch,
}

#[derive(Debug, Default)]
pub(super) struct SetScratch {
    pub store: Store,
    pub places: Vec<Sets>,
    pub moves: Vec<Sets>,
    /// The places whose sets, and whose moves' sets, the next segment must clear even if they are not in `reached`.
    pub touched: Vec<PlaceId>,
    /// The places that runs have reached, in order. A cycle is there whole or not at all.
    pub reached: Vec<PlaceId>,
    /// A bit for each place that the forward pass has yet to visit.
    pub pending: Vec<u64>,
    /// The start and end of each keyword that was found. The keywords of one move stand together, and are sorted.
    pub keywords: Vec<(usize, usize)>,
    pub keywords_of_move: Vec<(MoveId, Range<usize>)>,
    /// The set that is being worked on, and room to build its successor.
    pub work: Positions,
    pub spare: Positions,
    pub accumulator: Accumulator,
    /// Sets that are to be united.
    pub terms: Vec<Set>,
    pub ruler: Ruler,
    pub leaps: Leaps,
    pub round: Round,
    /// Where the clues of each move stand: as sets in `found`, and as single positions in `hits`.
    pub found: Vec<(MoveId, Set)>,
    pub hits: Vec<(MoveId, usize)>,
}

pub(crate) struct Segment<'a> {
    pub net: &'a Net,
    pub reader: Reader<'a>,
    pub(super) plan: &'a Plan,
    pub(super) sets: &'a mut SetScratch,
    /// Runs that start within this many letters of the end are left to the next segment. So any other run meets a clue
    /// near its start within the segment. Allowing for such clues beyond the end would wake every branch of a union.
    pub(super) fringe: usize,
    /// Once it is set, a run counts as open if its first marker lies at or after this position.
    pub(super) cut: Option<usize>,
    /// Once it is set, a run that reads any marker at or after this position counts as open, and not as live.
    pub(super) marker_limit: Option<usize>,
    /// Once it is set, a run may read its last marker only at these positions.
    pub(super) ends: Option<Set>,
    /// If the spanner has a selection, its state after the earlier segments.
    pub sieve: Option<Sieve>,
}

impl<'a> Segment<'a> {
    pub(super) fn new(
        net: &'a Net,
        plan: &'a Plan,
        reader: Reader<'a>,
        may_wait: bool,
        sets: &'a mut SetScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        meter.lengthen(&mut sets.places, net.places.len(), Sets::default())?;
        meter.lengthen(&mut sets.moves, net.moves.len(), Sets::default())?;
        meter.lengthen(&mut sets.pending, net.places.len().div_ceil(WORD), 0)?;
        sets.accumulator.prepare(reader.text.words() + 1, meter)?;
        for place in sets.touched.drain(..).chain(sets.reached.drain(..)) {
            let moves = &net.place(place).moves;
            sets.places[place as usize] = Sets::default();
            sets.moves[moves.start as usize..moves.end as usize].fill(Sets::default());
        }
        sets.store.clear();
        sets.keywords.clear();
        sets.keywords_of_move.clear();
        // A side run can start after the first marker, so it cannot be left to the next segment.
        let has_fringe = may_wait && !reader.text.is_last() && !net.has_side_runs;
        let fringe = if has_fringe { (reader.text.len / 8).min(FRINGE) } else { 0 };
        Ok(Self { net, reader, plan, sets, fringe, cut: None, marker_limit: None, ends: None, sieve: None })
    }

    #[inline(always)]
    pub(super) fn positions(&self) -> Range<usize> {
        0..self.reader.text.len + 1
    }

    /// No mapping is decided whose first marker lies at or after this position.
    pub(super) fn horizon(&self) -> usize {
        let unsure = self.fringe.max(self.net.conditions.ahead);
        self.reader.text.known_end(unsure + 1)
    }

    /// The number of letters at the segment's start that are there only to be looked back at. No run starts among them.
    pub(super) fn context(&self) -> usize {
        if self.reader.text.is_first() { 0 } else { self.net.conditions.behind }
    }

    /// The places that runs have reached, in order.
    pub fn reached_places(&self) -> &[PlaceId] {
        &self.sets.reached
    }

    /// The moves out of the places that runs have reached.
    pub fn reached_moves(&self) -> impl Iterator<Item = (MoveId, &'a Move)> + '_ {
        let net = self.net;
        self.sets.reached.iter().flat_map(move |&place| net.moves_from(place))
    }

    /// The positions at which an accepting run is in `place`, if there are any.
    #[inline]
    pub fn live_in(&self, place: PlaceId) -> Option<View<'_>> {
        self.view(self.sets.places[place as usize].towards[Goal::Live as usize])
    }

    /// The positions at which an accepting run takes the move `id`, if there are any.
    #[inline]
    pub fn live_at(&self, id: MoveId) -> Option<View<'_>> {
        self.view(self.sets.moves[id as usize].towards[Goal::Live as usize])
    }

    #[inline]
    fn view(&self, set: Set) -> Option<View<'_>> {
        (!set.is_empty()).then(|| self.sets.store.get(set))
    }

    /// The start and end of each keyword that the move `id` found, sorted.
    pub fn keywords_of(&self, id: MoveId) -> &[(usize, usize)] {
        self.sets.keywords_of(id)
    }

    /// Whether `condition` holds at any live position of `place`.
    pub fn holds_in(&mut self, place: PlaceId, condition: ConditionId, meter: &mut Meter) -> Metered<bool> {
        self.load(self.sets.places[place as usize].towards[Goal::Live as usize], self.positions(), meter)?;
        self.reader.filter(&mut self.sets.work, Part { offset: 0, condition }, meter)?;
        Ok(self.sets.work.len() > 0)
    }
}

impl SetScratch {
    pub fn keywords_of(&self, id: MoveId) -> &[(usize, usize)] {
        let found = self.keywords_of_move.binary_search_by_key(&id, |&(id, _)| id);
        found.map_or(&[], |index| &self.keywords[self.keywords_of_move[index].1.clone()])
    }
}
