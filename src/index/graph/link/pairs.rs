//! Links a marker to the next by their positions alone, where those leave no doubt.
//!
//! The forks and the cycle of `"(?<text>(?:[^"\\]|\\.)*)"` are costly to follow. But the letters that its live runs
//! read between the two markers form *islands*, unbroken stretches of text, and no run crosses from one island to
//! another.
//!
//! ```text
//! text      "ab"  "c\"d"
//! read       ──    ────
//! opens      ^     ^  ^
//! closes       ^       ^
//! ```
//!
//! Every live node has a parent and a child. So in an island with one opening node, or with one closing node, each
//! opening node leads to each closing one. If an island has several of both, the region's places are linked one by one.

use super::{Linking, List, Lists, MarkerMove};
use crate::plan::net::{Label, Move, PlaceId};
use crate::util::bits::low_bits;
use crate::util::{FastPath, Meter, Metered};
use crate::vector::WORD;

/// How the nodes that lead into a region get their children.
#[derive(Debug, Default)]
pub(super) enum Region {
    /// From the lists of its places.
    #[default]
    Listed,
    /// As `Listed`, because more than one live marker move leads into the region.
    Shared,
    /// One marker move leads into it, and has yet to be paired.
    Entered,
    /// The islands gave these children to the nodes of the one move that leads into the region.
    Paired(Lists),
}

impl Linking<'_, '_> {
    /// Decides how to link each region that a move of `markers` leads into. The moves are live, sorted, and have lanes.
    pub(super) fn find_pairs(&mut self, markers: &[MarkerMove], meter: &mut Meter) -> Metered {
        let net = self.segment.net;
        let region_after = |next: &MarkerMove| net.place(net.moves[next.id as usize].target).region as usize;
        for next in markers {
            let region = &mut self.linker.regions[region_after(next)];
            *region = if matches!(region, Region::Listed) { Region::Entered } else { Region::Shared };
        }
        for next in markers {
            let is_only_way_in = matches!(self.linker.regions[region_after(next)], Region::Entered);
            let children = if is_only_way_in { self.pair(next, markers, meter)? } else { None };
            self.linker.regions[region_after(next)] = children.map_or(Region::Listed, Region::Paired);
        }
        Ok(())
    }

    /// Whether live runs both fork and repeat in `places`, and take only steps, plain stars and markers there.
    fn is_worth_pairing(&self, places: &[PlaceId]) -> bool {
        let live = |&place: &PlaceId| {
            self.segment.net.moves_from(place).filter(|&(id, _)| self.segment.live_at(id).is_some())
        };
        let moves = || places.iter().flat_map(live).map(|(_, next)| next);
        let is_simple =
            |label| matches!(label, Label::Step { .. } | Label::Marker(_)) || label.as_plain_star().is_some();
        let repeats = |next: &Move| next.label.is_star() || self.segment.net.is_on_cycle(next);
        let pays = places.iter().any(|place| live(place).nth(1).is_some()) && moves().any(repeats);
        self.graph.switches.favour(FastPath::Pairs, pays) && moves().all(|next| is_simple(next.label))
    }

    /// The children of each node of `next`, which is one of `all` live marker moves, if the islands tell them.
    fn pair(&mut self, next: &MarkerMove, all: &[MarkerMove], meter: &mut Meter) -> Metered<Option<Lists>> {
        let (net, text) = (self.segment.net, self.segment.reader.text);
        let target = net.place(net.moves[next.id as usize].target);
        if target.may_end || net.has_side_runs || !self.is_worth_pairing(net.regions.of(target.region)) {
            return Ok(None);
        }
        self.segment.letters_read(net.regions.of(target.region), &mut self.linker.letters_read, meter)?;
        let later = &all[all.partition_point(|other| other.region < target.region)];
        let lane = self.linker.nodes[later.id as usize].lane;
        let parents = self.linker.write_out(self.segment.live_at(next.id), self.kernels, meter)?;
        let mut lists = self.linker.new_lists(parents.len(), meter)?;
        let (graph, children) = (&*self.graph, &self.graph.lanes[lane as usize]);
        let is_before = |rank: u32, offset: usize| {
            rank < children.len && graph.key(children, rank).position() < offset as u64
        };

        // The children from the present parent to the end of its island, and the first position after that island.
        let (mut list, mut beyond, mut is_aligned) = (List { lane, start: 0, end: 0 }, 0, true);
        for (rank, &parent) in parents.iter().enumerate() {
            let is_first = parent >= beyond;
            if is_first {
                beyond = first_unread(&self.linker.letters_read, parent, meter)? + 1;
                list.start = list.end;
                while is_before(list.end, text.document_offset(beyond)) {
                    list.end += 1;
                    meter.spend(1)?;
                }
            }
            let is_alone = is_first && parents.get(rank + 1).is_none_or(|&next| next >= beyond);
            if list.len() > 1 && !is_alone {
                break;
            }
            is_aligned &= list == List::single(lane, rank as u32);
            lists.push(list);
            meter.spend(2)?;
        }
        let is_paired = lists.len() == parents.len();
        self.linker.recycle_positions(parents, meter)?;
        if is_paired {
            FastPath::Pairs.note_taken();
        }
        if is_paired && !is_aligned {
            return Ok(Some(Lists::Each(lists)));
        }
        self.linker.recycle(Lists::Each(lists), meter)?;
        Ok(is_paired.then_some(Lists::Aligned(lane)))
    }
}

/// The first position from `position` on whose bit is clear in `read`, which ends with a word of zeros.
#[inline(always)]
fn first_unread(read: &[u64], position: usize, meter: &mut Meter) -> Metered<usize> {
    let (mut index, mut unread) = (position / WORD, !read[position / WORD] & !low_bits(position % WORD));
    while unread == 0 {
        (index, unread) = (index + 1, !read[index + 1]);
        meter.spend(1)?;
    }
    Ok(WORD * index + unread.trailing_zeros() as usize)
}
