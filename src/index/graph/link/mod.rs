//! Builds the nodes of one segment from its live positions.
//!
//! Each live position of a marker move is a node. Each live position of a place has a list: the nodes
//! that a run from there can read next. The lists of a place follow from those of its moves' targets,
//! so the places are taken from the last to the first, each for the whole segment at once.

mod across;
mod cycle;
mod fixed;
mod lanes;

use std::ops::Range;

use super::edges::{Edges, seek};
use super::layers::Layers;
use super::select::Selector;
use super::settle::{Settler, Settling};
use super::union::Unions;
use super::window::Window;
use super::{Children, Graph, Key, LaneId, List};
use crate::plan::costs::{self, LETTER_CREDIT, POSITION_CREDIT};
use crate::plan::net::{Label, Move, MoveId, PlaceId, Stage};
use crate::scan::{Decision, SPILL, Segment, View};
use crate::syntax::Marker;
use crate::util::{Meter, Metered, Stop, Tuning, inlined};
use crate::vector::Kernels;

/// How much more than linear work the graph form may take, before it leaves the text to the matrix form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Budget {
    /// The matrix form cannot take over.
    Unlimited,
    /// The matrix form would be slow, so only masks draw on a credit.
    Generous,
    /// The matrix form would be fast, so cycles have a credit too, and it takes over at the memory limit.
    Tight,
}

/// A list for each live position of a place or move, in their order.
#[derive(Debug)]
enum Lists {
    /// List number `n` is the one node of rank `n` in this lane.
    Aligned(LaneId),
    Each(Vec<List>),
}

impl Default for Lists {
    fn default() -> Self {
        Self::Each(Vec::new())
    }
}

impl Lists {
    /// `len` must be the number of lists, which `Aligned` does not store.
    fn append_to(&self, out: &mut Vec<List>, len: usize, meter: &mut Meter) -> Metered {
        match *self {
            Self::Aligned(lane) => {
                meter.append(out, len, |ranks| ranks.map(move |rank| List::single(lane, rank as u32)))
            }
            Self::Each(ref lists) => meter.extend(out, lists),
        }
    }

    #[inline(always)]
    fn get(&self, index: usize) -> List {
        match self {
            Self::Aligned(lane) => List::single(*lane, index as u32),
            Self::Each(lists) => lists[index],
        }
    }
}

#[derive(Debug, Default)]
struct Linked {
    lists: Lists,
    /// The place's live positions, once they are needed as a vector and not as bits.
    positions: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct MarkerMove {
    region: u32,
    marker: Marker,
    id: MoveId,
}

/// Where the nodes of a marker move lie.
#[derive(Clone, Copy, Debug, Default)]
struct Nodes {
    lane: LaneId,
    /// If the move shares its lane with other moves, where the ranks of its nodes start in [`Linker::ranks`].
    ranks: Option<usize>,
}

/// The working memory for linking, which is kept from one call to the next.
#[derive(Debug, Default)]
pub(crate) struct Linker {
    places: Vec<Linked>,
    nodes: Vec<Nodes>,
    ranks: Vec<u32>,
    /// The marker moves that are live.
    markers: Vec<MarkerMove>,
    /// For each move whose keys are being merged into one lane: where its keys end, and in `next_ranks` its next index
    /// in `ranks` and its marker.
    row_ends: Vec<usize>,
    next_ranks: Vec<(usize, Marker)>,
    spare_keys: Vec<Key>,
    roots: Vec<List>,
    unions: Unions,
    settler: Settler,
    unfolded_ranks: [Vec<u32>; 2],
    selector: Selector,
    edges: Edges,
    rows: Vec<u32>,
    layers: Layers,
    windows: Vec<Window>,
    shapes: Vec<fixed::Shape>,
    cycle: cycle::CycleScratch,
    /// Under a tight budget, how many live positions on cycles may still be linked.
    cycle_credit: Option<u64>,
    /// Vectors that are not in use.
    spare_lists: Vec<Vec<List>>,
    spare_positions: Vec<Vec<usize>>,
}

struct Linking<'a, 'b> {
    linker: &'a mut Linker,
    segment: &'a mut Segment<'b>,
    graph: &'a mut Graph,
    kernels: Kernels,
}

impl Linker {
    pub fn begin(&mut self, budget: Budget, graph: &mut Graph, tuning: &Tuning) {
        self.roots.clear();
        (graph.switches, self.unions.switches, self.unions.short) =
            (tuning.switches, tuning.switches, tuning.short_list);
        self.unions.masks.credit = if budget == Budget::Unlimited { u64::MAX } else { tuning.graph_credit };
        self.cycle_credit = (budget == Budget::Tight).then_some(tuning.graph_credit);
    }

    #[inline]
    pub fn add(&mut self, decision: Decision, graph: &mut Graph, meter: &mut Meter) -> Metered {
        match decision {
            Decision::Sets(segment, found) => self.link(segment, found.decided, graph, meter),
            Decision::Rows(rows) => {
                if rows.keys.is_empty() {
                    return Ok(());
                }
                let root = graph.add_table(&rows.keys, rows.width, meter)?;
                meter.push(&mut self.roots, root)
            }
        }
    }

    /// Adds the mappings that start in `segment` before the position `decided`.
    fn link(
        &mut self,
        segment: &mut Segment,
        decided: usize,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered {
        let net = segment.net;
        self.earn(LETTER_CREDIT, decided);
        if !segment.starts_mapping(decided) {
            return Ok(());
        }
        self.markers.clear();
        for (id, next) in segment.reached_moves() {
            if let (Label::Marker(marker), Some(_)) = (next.label, segment.live_at(id)) {
                let region = net.place(next.source).region;
                meter.push(&mut self.markers, MarkerMove { region, marker, id })?;
            }
        }
        meter.lengthen_with(&mut self.places, net.places.len(), Linked::default)?;
        meter.lengthen(&mut self.nodes, net.moves.len(), Nodes::default())?;
        self.ranks.clear();
        self.unions.clear();
        self.settler.begin(graph);
        let kernels = segment.reader.text.kernels;
        let (before, earlier_roots) = (graph.sizes(), self.roots.len());
        let looks_ahead = segment.sieve.is_some_and(|sieve| sieve.selection.looks_ahead());
        Linking { linker: self, segment, graph, kernels }
            .run(if looks_ahead { usize::MAX } else { decided }, meter)?;
        let Some(sieve) = &mut segment.sieve else { return Ok(()) };
        // The root is a lane up to some position. Twins share a position, so it splits none, and is one piece.
        debug_assert_eq!(self.roots.len(), earlier_roots + 1);
        let decided = segment.reader.text.document_offset(decided) as u64;
        self.roots[earlier_roots] =
            self.selector.select((self.roots[earlier_roots], before), (sieve, decided), graph, meter)?;
        self.roots.pop_if(|root| root.is_empty());
        Ok(())
    }

    /// Ends a graph. With `has_empty_mapping`, the mapping that sets no variable comes last.
    pub fn finish(&mut self, has_empty_mapping: bool, graph: &mut Graph, meter: &mut Meter) -> Metered {
        if has_empty_mapping {
            meter.push(&mut self.roots, List::END)?;
        }
        graph.root = graph.concatenate(&self.roots, meter)?;
        Ok(())
    }

    /// Adds `credit * times` to the credit for [masks](super::masks).
    fn earn(&mut self, credit: u64, times: usize) {
        self.unions.masks.credit = self.unions.masks.credit.saturating_add(credit * times as u64);
    }

    /// An empty vector with room for `len` lists.
    fn new_lists(&mut self, len: usize, meter: &mut Meter) -> Metered<Vec<List>> {
        let mut lists = self.spare_lists.pop().unwrap_or_default();
        lists.clear();
        meter.reserve(&mut lists, len)?;
        Ok(lists)
    }

    fn recycle(&mut self, lists: Lists, meter: &mut Meter) -> Metered {
        match lists {
            Lists::Each(lists) if lists.capacity() > 0 => meter.push(&mut self.spare_lists, lists),
            _ => Ok(()),
        }
    }

    fn recycle_positions(&mut self, positions: Vec<usize>, meter: &mut Meter) -> Metered {
        if positions.capacity() == 0 { Ok(()) } else { meter.push(&mut self.spare_positions, positions) }
    }

    fn release(&mut self, place: PlaceId, meter: &mut Meter) -> Metered {
        let Linked { lists, positions } = std::mem::take(&mut self.places[place as usize]);
        self.recycle(lists, meter)?;
        self.recycle_positions(positions, meter)
    }

    fn write_out(&mut self, set: Option<View>, kernels: Kernels, meter: &mut Meter) -> Metered<Vec<usize>> {
        let mut positions = self.spare_positions.pop().unwrap_or_default();
        positions.clear();
        set.map_or(Ok(()), |set| append(&mut positions, set, |position| position, kernels, meter))?;
        Ok(positions)
    }
}

/// Appends `convert` of each member of `set`.
#[inline(always)]
fn append<T: Clone + Default>(
    out: &mut Vec<T>,
    set: View,
    convert: impl Fn(usize) -> T + Copy,
    kernels: Kernels,
    meter: &mut Meter,
) -> Metered {
    inlined!(kernels.widest(|| {
        let (mut len, count) = (out.len(), set.len(meter)?);
        u32::try_from(count).map_err(|_| Stop::TableFull)?;
        meter.lengthen(out, len + count + SPILL, T::default())?;
        for part in set.parts() {
            let written = part.write_to(&mut out[len..], kernels, convert);
            len += written;
            meter.spend(written / 4)?;
        }
        out.truncate(len);
        Ok(())
    }))
}

impl Linking<'_, '_> {
    fn run(mut self, decided: usize, meter: &mut Meter) -> Metered {
        let (net, before, earlier_roots) = (self.segment.net, self.graph.sizes(), self.linker.roots.len());
        let mut markers = std::mem::take(&mut self.linker.markers);
        markers.sort_unstable();
        let firsts = markers.partition_point(|next| next.region == markers[0].region);
        if self.link_fixed(&markers[..firsts], decided, meter)? {
            self.linker.markers = markers;
            return Ok(());
        }
        for moves in markers.chunk_by(|left, right| left.region == right.region) {
            self.add_lane(moves, meter)?;
        }
        let nodes: u64 = self.graph.lanes[before.lanes..].iter().map(|lane| u64::from(lane.len)).sum();
        let letters = self.segment.reader.text.len as u64;
        let earned = nodes * costs::CYCLE_POSITIONS_PER_MARKER + letters / costs::LETTERS_PER_CYCLE_POSITION;
        self.linker.cycle_credit =
            self.linker.cycle_credit.map(|credit| credit.max(costs::CYCLE_POSITIONS.min(credit + earned)));
        let mut unvisited = self.segment.reached_places().len();
        while let Some(&place) = self.segment.reached_places()[..unvisited].last() {
            let component = net.component(place);
            unvisited -= component.len();
            match net.place(place) {
                own if own.stage == Stage::After => continue,
                own if own.stage == Stage::Before => {
                    for (id, next) in component.clone().flat_map(|place| net.moves_from(place)) {
                        if matches!(next.label, Label::Marker(_)) && self.segment.live_at(id).is_some() {
                            self.link_nodes(id, meter)?;
                        }
                    }
                }
                own if own.cycle.is_some() => self.link_cycle(component.clone(), meter)?,
                _ => self.linker.places[place as usize].lists = self.lists_of_place(place, meter)?,
            }
            self.release_targets(component, meter)?;
        }
        for index in 0..self.segment.reached_places().len() {
            self.linker.release(self.segment.reached_places()[index], meter)?;
        }

        let (lane, text) = (self.linker.nodes[markers[0].id as usize].lane, &self.segment.reader.text);
        let first_lane = &self.graph.lanes[lane as usize];
        let keys = &self.graph.keys[first_lane.keys..][..first_lane.len as usize];
        let is_decided = |key: &Key| key.position() < text.document_offset(decided) as u64;
        let root = List { lane, start: 0, end: keys.partition_point(is_decided) as u32 };
        let Linker { settler, unfolded_ranks, unions, roots, .. } = &mut *self.linker;
        Settling { settler, unions, graph: self.graph, meter }.run(root, roots)?;
        if let [root] = &mut roots[earlier_roots..] {
            *root = self.graph.unfold(*root, before, unfolded_ranks, meter)?;
        }
        self.linker.markers = markers;
        Ok(())
    }

    /// Frees the lists that no place before `component` needs. Unrolled repeats would otherwise keep a
    /// list for each copy and position.
    fn release_targets(&mut self, component: Range<PlaceId>, meter: &mut Meter) -> Metered {
        let net = self.segment.net;
        for (id, next) in component.flat_map(|place| net.moves_from(place)) {
            if net.incoming.of(next.target)[0] == id {
                self.linker.release(next.target, meter)?;
            }
        }
        Ok(())
    }

    fn count(&self, set: Option<View>, meter: &mut Meter) -> Metered<usize> {
        set.map_or(Ok(0), |set| inlined!(self.kernels.widest(|| set.len(meter))))
    }

    /// Takes the live positions of `place`. The caller puts them back.
    fn take_positions(&mut self, place: PlaceId, meter: &mut Meter) -> Metered<Vec<usize>> {
        match std::mem::take(&mut self.linker.places[place as usize].positions) {
            known if known.capacity() > 0 => Ok(known),
            _ => self.linker.write_out(self.segment.live_in(place), self.kernels, meter),
        }
    }

    /// For each live position of `place`, the union of the lists of its moves. Moves on a cycle are left to [`cycle`].
    fn lists_of_place(&mut self, place: PlaceId, meter: &mut Meter) -> Metered<Lists> {
        let net = self.segment.net;
        let is_used = |segment: &Segment, id: MoveId, next: &Move| {
            segment.live_at(id).is_some() && next.label != Label::SideFork && !net.is_on_cycle(next)
        };
        let mut used = net.moves_from(place).filter(|&(id, next)| is_used(self.segment, id, next));
        match (used.next(), used.next(), &net.place(place).cycle) {
            (None, _, None) => return Ok(Lists::default()),
            (Some((only, _)), None, None) => return self.lists_of_move(only, meter),
            _ => {}
        }
        let positions = self.take_positions(place, meter)?;
        let mut all = self.linker.new_lists(positions.len(), meter)?;
        for (id, next) in net.moves_from(place) {
            if !is_used(self.segment, id, next) {
                continue;
            }
            let lists = self.lists_of_move(id, meter)?;
            if all.is_empty() && self.count(self.segment.live_at(id), meter)? == positions.len() {
                lists.append_to(&mut all, positions.len(), meter)?;
                self.linker.recycle(lists, meter)?;
                continue;
            }
            meter.lengthen(&mut all, positions.len(), List::EMPTY)?;
            let entries = self.linker.write_out(self.segment.live_at(id), self.kernels, meter)?;
            inlined!(self.kernels.widened(|| {
                let mut index = 0;
                for (number, &entry) in entries.iter().enumerate() {
                    index = seek(&positions, index, entry);
                    all[index] = self.linker.unions.union(all[index], lists.get(number), meter)?;
                    meter.spend(1)?;
                }
                Ok(())
            }))?;
            self.linker.recycle(lists, meter)?;
            self.linker.recycle_positions(entries, meter)?;
        }
        meter.lengthen(&mut all, positions.len(), List::EMPTY)?;
        self.linker.places[place as usize].positions = positions;
        Ok(Lists::Each(all))
    }

    /// For each live entry of the move `id`, the nodes that it reads next.
    fn lists_of_move(&mut self, id: MoveId, meter: &mut Meter) -> Metered<Lists> {
        if !matches!(self.segment.net.moves[id as usize].label, Label::Marker(_)) {
            return self.lists_beyond(id, meter);
        }
        self.link_nodes(id, meter)?;
        let Nodes { lane, ranks } = self.linker.nodes[id as usize];
        let Some(first_rank) = ranks else { return Ok(Lists::Aligned(lane)) };
        let count = self.count(self.segment.live_at(id), meter)?;
        let mut lists = self.linker.new_lists(count, meter)?;
        let (ranks, single) = (&self.linker.ranks[first_rank..], move |&rank: &u32| List::single(lane, rank));
        meter.append(&mut lists, count, |part| ranks[part].iter().map(single))?;
        Ok(Lists::Each(lists))
    }

    /// Gives the nodes of the marker move `id` their children.
    fn link_nodes(&mut self, id: MoveId, meter: &mut Meter) -> Metered {
        let net = self.segment.net;
        if net.place(net.moves[id as usize].target).stage == Stage::After {
            return Ok(());
        }
        let children = self.lists_beyond(id, meter)?;
        let Nodes { lane, ranks } = self.linker.nodes[id as usize];
        match (&children, ranks, self.graph.lanes[lane as usize].children) {
            (_, Some(first_rank), Children::Listed(first_list)) => {
                let count = self.count(self.segment.live_at(id), meter)?;
                let (ranks, lists) = (&self.linker.ranks[first_rank..], &mut self.graph.lists[first_list..]);
                meter.in_parts(count, |part| {
                    part.for_each(|index| lists[ranks[index] as usize] = children.get(index))
                })?;
            }
            (&Lists::Aligned(next), ..) => self.graph.set_children(lane, Children::Aligned(next)),
            (Lists::Each(lists), ..) => {
                self.graph.set_children(lane, Children::Listed(self.graph.lists.len()));
                meter.extend(&mut self.graph.lists, lists)?;
            }
        }
        self.linker.recycle(children, meter)
    }
}
