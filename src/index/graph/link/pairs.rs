//! Links a marker to the next by their positions alone, where those leave no doubt.
//!
//! The forks of `(?<ip>(?:25[0-5]|1?\d?\d)(?:\.…){3})` are costly to follow, but its runs read 7 to 15 letters. Every
//! node has a child. So if just one closing node lies that far after each opening one, it is the child.

use super::{LaneId, Linking, MarkerMove};
use crate::util::{Meter, Metered};

/// How the nodes that lead into a region get their children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Region {
    Unseen,
    /// From the lists of its places.
    Listed,
    /// Each has the node of the same rank in this lane.
    Paired(LaneId),
}

impl Linking<'_, '_> {
    /// Notes how each region is linked that one of the live `markers` leads into. They are sorted and have their lanes.
    pub(super) fn find_pairs(&mut self, markers: &[MarkerMove], meter: &mut Meter) -> Metered {
        let net = self.segment.net;
        let region_after = |next: &MarkerMove| net.place(net.moves[next.id as usize].target).region as usize;
        markers.iter().for_each(|next| self.linker.regions[region_after(next)] = Region::Unseen);
        for next in markers {
            let is_only_way_in = self.linker.regions[region_after(next)] == Region::Unseen;
            let lane = if is_only_way_in { self.partners(next, markers, meter)? } else { None };
            self.linker.regions[region_after(next)] = lane.map_or(Region::Listed, Region::Paired);
        }
        Ok(())
    }

    /// A region that no live move leads into may have what an earlier segment left, but it has no live positions.
    pub(super) fn paired_lane(&self, region: u32) -> Option<LaneId> {
        if let Region::Paired(lane) = self.linker.regions[region as usize] { Some(lane) } else { None }
    }

    /// The lane of the next markers, if each node of `next` can reach only the node of the same rank there.
    fn partners(
        &self,
        next: &MarkerMove,
        markers: &[MarkerMove],
        meter: &mut Meter,
    ) -> Metered<Option<LaneId>> {
        let (net, own) = (self.segment.net, self.linker.nodes[next.id as usize]);
        let target = net.place(net.moves[next.id as usize].target);
        // A fixed distance costs nothing to link.
        let lengths = target.to_marker.filter(|[least, most]| least < most && !net.has_side_runs);
        let (Some([least, most]), None) = (lengths, own.ranks) else { return Ok(None) };
        let later = &markers[markers.partition_point(|other| other.region < target.region)];
        let lane = self.linker.nodes[later.id as usize].lane;
        let [parents, children] = [own.lane, lane].map(|lane| &self.graph.lanes[lane as usize]);
        if parents.len != children.len {
            return Ok(None);
        }
        let longest_letter = if self.segment.reader.text.letters_are_bytes() { 1 } else { 4 };
        let (least, most, len) = (u64::from(least), u64::from(most) * longest_letter, parents.len as usize);
        let from = |lane, rank| self.graph.keys(lane, rank..len).map(|key| key.position());
        let are_paired = from(parents, 0).zip(from(children, 1)).all(|(parent, later)| later > parent + most)
            && from(parents, 1).zip(from(children, 0)).all(|(parent, earlier)| earlier < parent + least);
        meter.spend(len).map(|()| are_paired.then_some(lane))
    }
}
