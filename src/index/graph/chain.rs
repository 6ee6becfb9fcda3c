//! Builds the graph form of a chain from its bitmaps, a piece at a time from the last to the first.
//!
//! Each marker set has a lane to itself, with a node for each live place of its piece. The places of
//! the next piece that one place reaches are a range, and both its ends move one way only, so two
//! pointers find them. A piece with no marker passes on the union of its places' ranges. That is a
//! range too, because every place that is left is reachable: one between two of the ranges is
//! reached from before the first or after the last, and so from that one as well.

use std::sync::Arc;

use super::{Graph, Key, Lane, Layout, Legend, Link, List, NO_CELL};
use crate::automaton::chain::{Chain, Piece, Spacer};
use crate::automaton::machine::SetId;
use crate::scan::{Bitmaps, ChainScanner, Kernels, Letters, Locator};
use crate::util::bits::ones_descending;
use crate::util::{Meter, Metered, Stop};

/// Leaves the lanes of unions and of the end as they are in any graph.
const FIRST_LANE: usize = 2;

#[derive(Debug)]
pub(in crate::index) struct ChainBuilder {
    pub scanner: ChainScanner,
    legend: Arc<Legend>,
    /// For each piece, the offset, set and lane of each of its marker sets.
    sets: Vec<Vec<(u64, SetId, Lane)>>,
}

/// The live places of a piece, in descending order.
struct Places {
    /// Each a key and a link, or in a lane of leaves a key alone.
    words: Vec<u64>,
    /// The lane that they are the nodes of; without one, each stands for its link.
    lane: Option<Lane>,
    /// From the piece's start to the keys' positions.
    offset: u64,
}

impl ChainBuilder {
    /// `None` if the chain has more marker sets than there are lanes.
    pub fn new(scanner: ChainScanner, layout: &Layout) -> Option<Self> {
        let all = &layout.legend.sets;
        let count: usize = scanner.chain.pieces.iter().map(|piece| piece.markers.len()).sum();
        let mut lane_markers = vec![None; FIRST_LANE];
        let mut place = |(offset, markers): &(usize, Vec<_>)| {
            let set = all.find(markers)?;
            let is_last = lane_markers.len() + 2 == FIRST_LANE + 2 * count;
            let lane = Lane::try_from(lane_markers.len() + usize::from(is_last))
                .ok()
                .filter(|&lane| lane < Lane::MAX)?;
            lane_markers.extend([all.only_marker(set); 2]);
            Some((*offset as u64, set, lane))
        };
        let sets = scanner.chain.pieces.iter().map(|piece| piece.markers.iter().map(&mut place).collect());
        let sets = sets.collect::<Option<_>>()?;
        Some(Self { scanner, legend: Arc::new(Legend { sets: Arc::clone(all), lane_markers }), sets })
    }

    /// `None` if `document` has no mapping.
    #[inline(never)]
    pub fn build(&self, document: &[u8], meter: &mut Meter) -> Metered<Option<Graph>> {
        let kernels = self.scanner.kernels;
        let bitmaps = kernels.widened(
            #[inline(always)]
            || self.scanner.scan(document, meter),
        )?;
        let mut graph = Graph::new(&self.legend, meter)?;
        kernels.widened(
            #[inline(always)]
            || self.link_pieces(&bitmaps, &mut graph, meter),
        )?;
        if !bitmaps.letters.are_bytes() {
            kernels.widened(
                #[inline(always)]
                || to_byte_offsets(&mut graph, &bitmaps.letters, document, meter),
            )?;
        }
        bitmaps.free(meter);
        if graph.root.is_empty() {
            meter.held -= graph.allocated_bytes();
            return Ok(None);
        }
        Ok(Some(graph))
    }

    #[inline(always)]
    fn link_pieces(&self, bitmaps: &Bitmaps, graph: &mut Graph, meter: &mut Meter) -> Metered {
        let Chain { pieces, spacers } = &self.scanner.chain;
        // The pieces before the first marker have done their part in the forward pass.
        let first = self.sets.iter().take_while(|sets| sets.is_empty()).count();
        let mut later: Option<Places> = None;
        for index in (first..pieces.len()).rev() {
            let (offset, set, lane) = self.sets[index]
                .last()
                .map_or((0, 0, None), |&(offset, set, lane)| (offset, set, Some(lane)));
            let mut places = Places { words: Vec::new(), lane, offset };
            let starts = &bitmaps.pieces[index];
            match later {
                None => places.add_each(starts, set, None, graph, self.scanner.kernels, meter)?,
                Some(later) => {
                    let reach = Reach::new(&pieces[index], spacers[index], bitmaps.gap_class(index), &later);
                    places.add_each(starts, set, Some(reach), graph, self.scanner.kernels, meter)?;
                    later.store(graph, meter);
                }
            }
            u32::try_from(places.len()).map_err(|_| Stop::TableFull)?;
            for &(offset, set, lane) in self.sets[index].iter().rev().skip(1) {
                let parents = places.parents(offset, set, lane, meter)?;
                std::mem::replace(&mut places, parents).store(graph, meter);
            }
            later = Some(places);
            meter.reach(meter.total() - meter.total() / 2 / pieces.len() as u64 * index as u64);
        }
        if let Some(places) = later {
            graph.root = places.list(0, places.len(), graph).unwrap_or(List::EMPTY);
            places.store(graph, meter);
        }
        Ok(())
    }
}

impl Places {
    /// The words of one place, as a shift.
    #[inline]
    fn shift(&self) -> usize {
        usize::from(self.lane.is_none_or(|lane| lane & 1 == 0))
    }

    fn len(&self) -> usize {
        self.words.len() >> self.shift()
    }

    /// Adds each of `starts`, from the last, that reaches a place of the next piece if there is one.
    #[inline(always)]
    fn add_each(
        &mut self,
        starts: &[u64],
        set: SetId,
        mut reach: Option<Reach>,
        graph: &mut Graph,
        kernels: Kernels,
        meter: &mut Meter,
    ) -> Metered {
        let (has_links, offset) = (self.shift() == 1, self.offset);
        // Room for a word of starts beyond what is copied out at once.
        let mut added = [0; 512];
        // No start from here on reaches anything that is still to be reached.
        let mut ceiling = u64::MAX;
        for (number, words) in starts.chunks(64).enumerate().rev() {
            let (mut work, mut len) = (words.len(), 0);
            let words = &words
                [..ceiling.div_ceil(64).saturating_sub(64 * number as u64).min(words.len() as u64) as usize];
            for index in ones_descending(kernels.summary(words)) {
                let base = 64 * (64 * number + index) as u64;
                let below =
                    |ceiling: u64| !u64::MAX.unbounded_shl(ceiling.saturating_sub(base).min(64) as u32);
                let mut word = words[index] & below(ceiling);
                while let Some(bit) = word.checked_ilog2() {
                    word ^= 1 << bit;
                    let start = base + u64::from(bit);
                    let link = match reach.as_mut() {
                        None => Link::END,
                        Some(reach) => match reach.children(start, graph) {
                            Some(list) => graph.link(list, meter)?,
                            None => {
                                ceiling = reach.ceiling();
                                word &= below(ceiling);
                                continue;
                            }
                        },
                    };
                    (added[len % 512], added[(len + 1) % 512]) = (Key::new(start + offset, set).0, link.0);
                    len += 1 + usize::from(has_links);
                }
                if len >= 512 - 128 {
                    work += len;
                    meter.extend(&mut self.words, &added[..std::mem::take(&mut len)])?;
                }
            }
            meter.extend(&mut self.words, &added[..len])?;
            meter.spend(work + len)?;
        }
        Ok(())
    }

    /// The nodes of an earlier marker set of the same piece, each with one of these as its child.
    fn parents(&self, offset: u64, set: SetId, lane: Lane, meter: &mut Meter) -> Metered<Self> {
        let mut words = Vec::new();
        meter.reserve(&mut words, 2 * self.len())?;
        let own_lane = self.lane.unwrap_or_default().into();
        for (keys, first) in self.words.chunks(4096 << self.shift()).zip((0..).step_by(4096)) {
            meter.spend(keys.len())?;
            for (&key, index) in keys.iter().step_by(1 << self.shift()).zip(first..) {
                let position = Key(key).position() - self.offset + offset;
                words.extend_from_slice(&[Key::new(position, set).0, Link::new(own_lane, 1, index).0]);
            }
        }
        Ok(Self { words, lane: Some(lane), offset })
    }

    /// The ways to finish from the places `start..end`, unless there are none.
    #[inline(always)]
    fn list(&self, start: usize, end: usize, graph: &Graph) -> Option<List> {
        let link = |index: usize| graph.list(Link(self.words[2 * index + 1]));
        if start == end {
            return None;
        }
        Some(match self.lane {
            Some(lane) => List { lane: lane.into(), start: start as u32, end: end as u32, tail: NO_CELL },
            None => List { end: link(end - 1).end, ..link(start) },
        })
    }

    fn store(self, graph: &mut Graph, meter: &mut Meter) {
        match self.lane {
            Some(lane) => graph.lanes[usize::from(lane)] = self.words,
            None => meter.free(self.words),
        }
    }
}

/// Finds the places after a gap that each place before it reaches, for descending places.
struct Reach<'a> {
    piece_len: u64,
    spacer: Spacer,
    class: &'a [u64],
    later: &'a Places,
    shift: usize,
    /// The word of `class` in which the last search started, and the first letter outside the class
    /// in a later word.
    word: usize,
    next_break: u64,
    /// The range of `later` that was reached last.
    start: usize,
    end: usize,
}

impl<'a> Reach<'a> {
    fn new(piece: &Piece, spacer: Spacer, class: &'a [u64], later: &'a Places) -> Self {
        Self {
            piece_len: piece.len as u64,
            spacer,
            class,
            later,
            shift: later.shift(),
            word: class.len() - 1,
            next_break: u64::MAX,
            start: 0,
            end: 0,
        }
    }

    #[inline(always)]
    fn children(&mut self, start: u64, graph: &Graph) -> Option<List> {
        let entry = start + self.piece_len;
        let offset = self.later.offset;
        let last = self.break_from(entry).min(entry + self.spacer.max) + offset;
        let first = entry + self.spacer.min + offset;
        self.start = self.first_before(last + 1, self.start);
        self.end = self.first_before(first, self.end);
        self.later.list(self.start, self.end, graph)
    }

    /// The first of the later places from `index` on that lies before `position`.
    #[inline(always)]
    fn first_before(&self, position: u64, mut index: usize) -> usize {
        // Counting a few at once spares the mispredicted branch that would end a loop over each.
        const AT_ONCE: usize = 4;
        let (words, shift) = (&self.later.words, self.shift);
        let is_passed = |key: u64| Key(key).position() >= position;
        while let Some(keys) = words.get(index << shift..).and_then(<[u64]>::first_chunk::<{ 2 * AT_ONCE }>) {
            let passed =
                (0..AT_ONCE).map(|ahead| usize::from(is_passed(keys[ahead << (shift & 1)]))).sum::<usize>();
            index += passed;
            if passed < AT_ONCE {
                return index;
            }
        }
        while words.get(index << shift).is_some_and(|&key| is_passed(key)) {
            index += 1;
        }
        index
    }

    /// Just past the last start that lies far enough before a place not yet reached.
    #[inline(always)]
    fn ceiling(&self) -> u64 {
        let next = self.later.words.get(self.end << self.shift);
        let distance = self.later.offset + self.piece_len + self.spacer.min;
        next.map_or(0, |&key| (Key(key).position() + 1).saturating_sub(distance))
    }

    /// The first letter from `position` on that is outside the class.
    #[inline(always)]
    fn break_from(&mut self, position: u64) -> u64 {
        let word = (position / 64) as usize;
        let first_break = |word: usize| 64 * word as u64 + u64::from(self.class[word].trailing_ones());
        if word < self.word {
            let broken = self.class[word + 1..=self.word].iter().position(|&letters| letters != u64::MAX);
            self.next_break = broken.map_or(self.next_break, |later| first_break(word + 1 + later));
            self.word = word;
        }
        match !self.class[word] >> (position % 64) {
            0 => self.next_break,
            breaks => position + u64::from(breaks.trailing_zeros()),
        }
    }
}

/// Turns the positions of all nodes, which count letters, into byte offsets.
#[inline(always)]
fn to_byte_offsets(graph: &mut Graph, letters: &Letters, document: &[u8], meter: &mut Meter) -> Metered {
    // For each lane, the words that are still to be turned, and those of one node.
    let lanes = graph.lanes.iter_mut().enumerate().skip(FIRST_LANE);
    let mut lanes: Vec<(&mut [u64], usize)> =
        lanes.map(|(lane, words)| (&mut words[..], 2 - lane % 2)).collect();
    let (mut locator, mut offsets) = (Locator::default(), [0; 64]);
    while let Some(last) = lanes.iter().filter_map(|(words, _)| words.first()).max() {
        let first = locator.locate(letters, document, Key(*last).position(), &mut offsets, meter)?;
        for (words, stride) in &mut lanes {
            let mut done = 0;
            while let Some(key) = words.get(done).map(|&key| Key(key)).filter(|key| key.position() >= first) {
                words[done] = Key::new(offsets[(key.position() - first) as usize], key.set()).0;
                done += *stride;
            }
            *words = &mut std::mem::take(words)[done..];
        }
    }
    locator.free(meter);
    Ok(())
}
