//! Applies a selection to the nodes of one segment, with no mapping enumerated.
//!
//! The *end* of a node is the best position at which a mapping through it can have its last marker: the latest, or
//! for a selection of short extents the earliest. From the leaves up, each list is narrowed to the nodes that have
//! its best end. All the mappings under a node then have one extent, and the [`Sieve`] picks among the root's nodes.
//!
//! ```text
//! a.*b on aabb, longest      open at 0: [close at 3, close at 4]  becomes  [close at 4], and has the end 4
//! ```
//!
//! Ends nearly always ascend along a lane, so the best of a range lie at one of its edges. In any other lane they
//! are [searched for](peaks), and [brought together](regroup) if a list needs several.

mod peaks;
mod regroup;

use self::peaks::Peaks;
use super::table::Sizes;
use super::{Children, Graph, Lane, LaneId, List};
use crate::scan::Sieve;
use crate::util::{Meter, Metered};

/// In place of the end of a node whose list has not been narrowed.
const UNKNOWN: u64 = u64::MAX;

/// What is known of the ends of one lane. Aligned lanes have the same ends, so only the last keeps a record.
#[derive(Clone, Copy, Debug)]
struct Progress {
    /// The number within the segment of the last lane that is aligned with this one.
    owner: usize,
    /// The ends are known from this rank on. `is_ascending` says that the known ends never decrease.
    known_from: u32,
    is_ascending: bool,
    peaks: Option<Peaks>,
}

/// A lane of the segment, and the rank down to which its ends are needed.
type Need = (usize, u32);

/// The working memory for selecting, which is kept from one call to the next.
#[derive(Debug, Default)]
pub(super) struct Selector {
    before: Sizes,
    is_longest: bool,
    /// For each lane of the segment.
    lanes: Vec<Progress>,
    /// For each list of the segment, the end of its node.
    ends: Vec<u64>,
    /// The lanes whose ends are being worked out.
    needs: Vec<Need>,
    /// Whether a list has been narrowed to several nodes that may have others between them.
    has_scattered_list: bool,
    peaks: Vec<peaks::Peak>,
    pieces: Vec<List>,
    ranks: Vec<u32>,
    regrouping: regroup::Scratch,
}

/// Reads the ends of one lane's nodes.
#[derive(Clone, Copy)]
enum Ends {
    /// A leaf's end is its own position.
    Leaves(Lane),
    /// The ends start at this index of [`Selector::ends`].
    Listed(usize),
}

impl Selector {
    /// Returns the nodes of `root` that stay and start before the offset `decided`. All that `graph` has gained since
    /// `before` must belong to `root`.
    pub fn select(
        &mut self,
        (root, before): (List, Sizes),
        (sieve, decided): (&mut Sieve, u64),
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<List> {
        self.begin(before, sieve.selection.prefers_longest(), graph, meter)?;
        let first_piece = graph.pieces.len();
        self.narrow_below(root, graph, meter)?;
        if self.has_scattered_list {
            self.regroup(first_piece, graph, meter)?;
        }

        let (lane, ends) = (graph.lanes[root.lane as usize], self.ends_of(self.owner(root.lane), graph));
        let mut ranks = std::mem::take(&mut self.ranks);
        let start_of = |number: usize| graph.key(&lane, root.start + number as u32).position();
        let end_of = |number: usize| self.end(ends, root.start + number as u32, graph);
        sieve.sift(root.len(), (start_of, end_of), decided, &mut ranks, meter)?;
        let kept = match ranks.last() {
            None => {
                graph.truncate(before);
                List::EMPTY
            }
            Some(&last) if last as usize + 1 == ranks.len() => List { end: root.start + last + 1, ..root },
            Some(_) => {
                meter.in_vector_parts(ranks.len(), |part| {
                    ranks[part].iter_mut().for_each(|rank| *rank += root.start)
                })?;
                graph.keep_only(root.lane, &mut ranks, before, meter)?
            }
        };
        self.ranks = ranks;
        Ok(kept)
    }

    fn begin(&mut self, before: Sizes, is_longest: bool, graph: &Graph, meter: &mut Meter) -> Metered {
        (self.before, self.is_longest, self.has_scattered_list) = (before, is_longest, false);
        self.peaks.clear();
        self.lanes.clear();
        meter.refill(&mut self.ends, graph.lists.len() - before.lists, UNKNOWN)?;
        for (number, lane) in graph.lanes[before.lanes..].iter().enumerate() {
            let (mut owner, mut children) = (number, lane.children);
            while let Children::Aligned(next) = children {
                (owner, children) = (next as usize - before.lanes, graph.lanes[next as usize].children);
            }
            let known_from = if children == Children::None { 0 } else { lane.len };
            meter.push(&mut self.lanes, Progress { owner, known_from, is_ascending: true, peaks: None })?;
            meter.spend(1)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn owner(&self, lane: LaneId) -> usize {
        self.lanes[lane as usize - self.before.lanes].owner
    }

    #[inline(always)]
    fn ends_of(&self, owner: usize, graph: &Graph) -> Ends {
        let lane = graph.lanes[self.before.lanes + owner];
        match lane.children {
            Children::Listed(first) => Ends::Listed(first - self.before.lists),
            _ => Ends::Leaves(lane),
        }
    }

    #[inline(always)]
    fn end(&self, ends: Ends, rank: u32, graph: &Graph) -> u64 {
        match ends {
            Ends::Leaves(lane) => graph.key(&lane, rank).position(),
            Ends::Listed(first) => self.ends[first + rank as usize],
        }
    }

    /// Narrows the lists of `root` and all those below. A lane is taken from its last node to its first. Children
    /// come after their parent, so a lane never waits for itself.
    fn narrow_below(&mut self, root: List, graph: &mut Graph, meter: &mut Meter) -> Metered {
        let need = (self.owner(root.lane), root.start);
        meter.push(&mut self.needs, need)?;
        while let Some(&need) = self.needs.last() {
            match self.narrow_lane(need, graph, meter)? {
                Some(earlier) => meter.push(&mut self.needs, earlier)?,
                None => _ = self.needs.pop(),
            }
        }
        Ok(())
    }

    /// Narrows a lane's lists from its back down to the rank of `need`. Stops at a list whose nodes have no known ends
    /// yet, and returns that need.
    fn narrow_lane(&mut self, need: Need, graph: &mut Graph, meter: &mut Meter) -> Metered<Option<Need>> {
        let (owner, from) = need;
        let lane = graph.lanes[self.before.lanes + owner];
        let Children::Listed(first) = lane.children else { return Ok(None) };
        let first_end = first - self.before.lists;
        while self.lanes[owner].known_from > from {
            let rank = self.lanes[owner].known_from - 1;
            let list = graph.lists[first + rank as usize];
            for piece in graph.pieces(&list).iter().filter(|&&piece| piece != List::END) {
                if self.lanes[self.owner(piece.lane)].known_from > piece.start {
                    return Ok(Some((self.owner(piece.lane), piece.start)));
                }
            }
            let (end, narrowed) = match list.has_pieces() || list == List::END {
                true => self.narrow_pieces(list, graph.key(&lane, rank).position(), graph, meter)?,
                false => self.narrow(list, graph, meter)?,
            };
            graph.lists[first + rank as usize] = narrowed;
            self.ends[first_end + rank as usize] = end;
            let progress = &mut self.lanes[owner];
            progress.is_ascending &= rank + 1 == lane.len || end <= self.ends[first_end + rank as usize + 1];
            progress.known_from = rank;
            meter.spend(1)?;
        }
        Ok(None)
    }

    /// The best end in a range of a lane, and the range from the first node that has it to the last.
    #[inline(always)]
    fn narrow(&mut self, list: List, graph: &Graph, meter: &mut Meter) -> Metered<(u64, List)> {
        let owner = self.owner(list.lane);
        let ends = self.ends_of(owner, graph);
        let (edge, far) =
            if self.is_longest { (list.end - 1, list.start) } else { (list.start, list.end - 1) };
        let best = self.end(ends, edge, graph);
        if self.lanes[owner].is_ascending || edge == far {
            let beside = if self.is_longest { edge.saturating_sub(1).max(far) } else { (edge + 1).min(far) };
            if (edge == far) | (self.end(ends, beside, graph) != best) {
                return Ok((best, List::single(list.lane, edge)));
            } else if self.end(ends, far, graph) == best {
                return Ok((best, list));
            }
        }
        let peak = self.find_peak(owner, list.start..list.end, graph, meter)?;
        self.has_scattered_list |= peak.first < peak.last && !self.lanes[owner].is_ascending;
        Ok((peak.end, List { start: peak.first, end: peak.last + 1, ..list }))
    }

    /// As [`narrow`](Self::narrow), for any list. Its parent is at `position`, which is the end that `List::END` gives.
    #[inline(never)]
    fn narrow_pieces(
        &mut self,
        list: List,
        position: u64,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Metered<(u64, List)> {
        let mut best = None;
        self.pieces.clear();
        for &piece in graph.pieces(&list) {
            let (end, piece) = match piece {
                List::END => (position, List::END),
                piece => self.narrow(piece, graph, meter)?,
            };
            if best.is_none_or(|best| end != best && (end > best) == self.is_longest) {
                best = Some(end);
                self.pieces.clear();
            }
            if best == Some(end) {
                meter.push(&mut self.pieces, piece)?;
            }
        }
        meter.spend(list.len())?;
        Ok((best.unwrap_or(position), graph.concatenate(&self.pieces, meter)?))
    }
}
