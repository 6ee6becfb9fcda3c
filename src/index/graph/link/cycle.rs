//! Works out the lists of the places of a cycle.
//!
//! Each place depends on the others, but never on an earlier position. So the live positions of all the cycle's moves
//! are taken together, from the end of the segment to its start. Edges that read nothing come last at each position.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::{Edges, Linker, Linking, List, Lists, POSITION_CREDIT, Window, seek};
use crate::plan::net::{Label, MoveId, PlaceId};
use crate::util::{Meter, Metered, Stop, inlined};

/// The source and the target of an edge, each as a place and the index of a live position there.
type Edge = [(PlaceId, u32); 2];

/// One move of the cycle, and how far it has been followed.
#[derive(Debug, Default)]
struct Track {
    id: MoveId,
    edges: Edges,
    /// The entries that are still to be followed: the position of each and its index in the source.
    entries: Vec<(usize, u32)>,
    /// For each entry, the index of its position in the target, if the move can get there by reading nothing.
    in_place: Vec<Option<u32>>,
    windows: Vec<Window>,
    far_unions: Vec<List>,
}

#[derive(Debug, Default)]
pub(super) struct CycleScratch {
    tracks: Vec<Track>,
    /// The next entry of each track that has one, as its position and the track's index.
    queue: BinaryHeap<(usize, usize)>,
    /// The edges that read nothing at the present position.
    in_place: Vec<Edge>,
}

impl Linking<'_, '_> {
    pub(super) fn link_cycle(&mut self, cycle: Range<PlaceId>, meter: &mut Meter) -> Metered {
        let net = self.segment.net;
        let mut live = 0;
        for place in cycle.clone() {
            live += self.count(self.segment.live_in(place), meter)?;
            for (id, _) in net.moves_from(place).filter(|(_, next)| net.is_on_cycle(next)) {
                live += self.count(self.segment.live_at(id), meter)?;
            }
        }
        if live == 0 {
            return Ok(());
        } else if let Some(credit) = &mut self.linker.cycle_credit {
            *credit = credit.checked_sub(live as u64).ok_or(Stop::OverBudget)?;
        }
        for place in cycle.clone() {
            self.linker.places[place as usize].lists = self.lists_of_place(place, meter)?;
        }
        let mut scratch = std::mem::take(&mut self.linker.cycle);
        let mut count = 0;
        for (id, next) in cycle.flat_map(|place| net.moves_from(place)) {
            if net.is_on_cycle(next) && self.segment.live_at(id).is_some() {
                meter.lengthen_with(&mut scratch.tracks, count + 1, Track::default)?;
                self.prepare_track(&mut scratch.tracks[count], id, meter)?;
                let last = scratch.tracks[count].entries.last().map_or(0, |entry| entry.0);
                meter.push_heap(&mut scratch.queue, (last, count))?;
                count += 1;
            }
        }
        meter.reserve(&mut scratch.in_place, count)?;
        while let Some((position, number)) = scratch.queue.pop() {
            let track = &mut scratch.tracks[number];
            self.follow(track, &mut scratch.in_place, meter)?;
            scratch.queue.extend(track.entries.last().map(|entry| (entry.0, number)));
            if scratch.queue.peek().is_none_or(|next| next.0 < position) {
                self.follow_in_place(&mut scratch.in_place, meter)?;
            }
        }
        self.linker.cycle = scratch;
        Ok(())
    }

    fn prepare_track(&mut self, track: &mut Track, id: MoveId, meter: &mut Meter) -> Metered {
        let next = &self.segment.net.moves[id as usize];
        let entries = self.linker.write_out(self.segment.live_at(id), self.kernels, meter)?;
        let [sources, targets] =
            [next.source, next.target].map(|place| &self.linker.places[place as usize].positions);
        track.id = id;
        inlined!(self.kernels.widened(|| track.edges.find(
            self.segment,
            id,
            (&entries, targets),
            false,
            meter
        )))?;
        meter.reserve(&mut track.entries, entries.len())?;
        meter.reserve(&mut track.in_place, entries.len())?;
        let (mut source, mut target) = (0, 0);
        for &entry in &entries {
            source = seek(sources, source, entry);
            track.entries.push((entry, source as u32));
            meter.spend(1)?;
            if next.label.may_read_nothing() {
                target = seek(targets, target, entry);
                track.in_place.push((targets.get(target) == Some(&entry)).then_some(target as u32));
            }
        }
        meter.refill(&mut track.windows, track.edges.frame_count, Window::NEW)?;
        if !matches!(next.label, Label::Step { .. }) {
            meter.lengthen(&mut track.far_unions, targets.len().max(track.edges.order.len()), List::EMPTY)?;
        }
        self.linker.earn(POSITION_CREDIT, entries.len() + targets.len());
        self.linker.recycle_positions(entries, meter)
    }

    /// Adds to the list of the last entry of `track` the lists of its exits at later positions.
    #[inline(always)]
    fn follow(&mut self, track: &mut Track, in_place: &mut Vec<Edge>, meter: &mut Meter) -> Metered {
        let Track { id, edges, entries, windows, far_unions, .. } = track;
        let next = &self.segment.net.moves[*id as usize];
        let Some(((position, source), (start, end))) = entries.pop().zip(edges.ranges.pop()) else {
            return Ok(());
        };
        let staying = track.in_place.pop().flatten();
        in_place.extend(staying.map(|target| [(next.source, source), (next.target, target)]));
        if start < end {
            let Linker { places, unions, .. } = &mut *self.linker;
            let list_of = |exit: usize| places[next.target as usize].lists.get(edges.target_of(exit));
            let (window, exits) = (&mut windows[edges.frame(position)], start as usize..end as usize);
            let list = window.union(exits, list_of, far_unions, unions, meter)?;
            self.add_to((next.source, source), list, meter)?;
        }
        meter.spend(8)
    }

    /// Follows the edges that read nothing at one position. They come with the last place first, so one pass will do
    /// unless some lead backward.
    #[inline(always)]
    fn follow_in_place(&mut self, edges: &mut Vec<Edge>, meter: &mut Meter) -> Metered {
        let backward = edges.iter().filter(|[source, target]| target.0 < source.0).count();
        for _ in 0..=backward {
            for &[source, (place, index)] in &*edges {
                self.add_to(source, self.linker.places[place as usize].lists.get(index as usize), meter)?;
            }
            meter.spend(edges.len())?;
        }
        edges.clear();
        Ok(())
    }

    #[inline(always)]
    fn add_to(&mut self, (place, index): (PlaceId, u32), list: List, meter: &mut Meter) -> Metered {
        if let Lists::Each(lists) = &mut self.linker.places[place as usize].lists {
            lists[index as usize] = self.linker.unions.union(lists[index as usize], list, meter)?;
        }
        Ok(())
    }
}
