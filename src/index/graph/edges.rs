//! Works out which live positions of a move's target each of its live entries reaches.
//!
//! An *entry* is a position at which a run takes the move, and an *exit* one at which it arrives. The exits are
//! numbered so that each entry reaches a range of them: frame by frame for a repeat with a stride, entry by entry for
//! keywords, and otherwise in document order.

use crate::plan::net::{Label, MoveId};
use crate::scan::{Ruler, Segment};
use crate::util::{Meter, Metered, PART};

/// The edges of one move.
#[derive(Debug, Default)]
pub(super) struct Edges {
    /// For each entry, the start and the end of its range of exits.
    pub ranges: Vec<(u32, u32)>,
    /// For each exit, the index of its position in the target. If this is empty, exit `n` has the index `n`.
    pub order: Vec<u32>,
    /// The frames that the entries lie in. Only a repeat with a stride has more than one.
    pub frame_count: usize,
    ruler: Ruler,
    /// For a repeat with a stride: the position of each exit, and for each frame three numbers of exits: the start and
    /// the end of the range that was last found, and the end of the frame.
    positions: Vec<usize>,
    frames: Vec<[u32; 3]>,
}

impl Edges {
    /// `entries` and `targets` are ascending positions. Without `in_place`, an entry has no edge to its own position.
    #[inline(always)]
    pub fn find(
        &mut self,
        segment: &mut Segment,
        id: MoveId,
        (entries, targets): (&[usize], &[usize]),
        in_place: bool,
        meter: &mut Meter,
    ) -> Metered {
        self.ranges.clear();
        self.order.clear();
        meter.reserve(&mut self.ranges, entries.len())?;
        let (mut start, mut end) = (0, 0);
        self.frame_count = 1;
        match segment.net.moves[id as usize].label {
            Label::Repeat { repeat, ticks } => {
                self.ruler.prepare(&mut segment.reader, repeat, ticks, meter)?;
                let stride = repeat.stride as usize;
                if stride > 1 {
                    self.frame_count = self.ruler.frame_count(segment.reader.text.len);
                    self.sort_by_frame(targets, meter)?;
                }
                for entries in entries.chunks(PART) {
                    for &entry in entries {
                        let exits = self.ruler.exits(&mut segment.reader, entry, meter)?;
                        let first = if in_place { exits.start } else { exits.start.max(entry + stride) };
                        if stride == 1 {
                            start = seek(targets, start, first);
                            end = seek(targets, end.max(start), exits.end);
                        } else {
                            let frame = &mut self.frames[self.ruler.frame(entry)];
                            let positions = &self.positions[..frame[2] as usize];
                            start = seek(positions, frame[0] as usize, first);
                            end = seek(positions, start.max(frame[1] as usize), exits.end);
                            (frame[0], frame[1]) = (start as u32, end as u32);
                        }
                        self.ranges.push((start as u32, end as u32));
                    }
                    meter.spend(2 * entries.len())?;
                }
            }
            Label::Keywords(_) => {
                let mut keywords = segment.keywords_of(id).iter().peekable();
                for &entry in entries {
                    let first_exit = self.order.len() as u32;
                    start = seek(targets, start, entry);
                    end = start;
                    while let Some(&(from, to)) = keywords.next_if(|keyword| keyword.0 <= entry) {
                        meter.spend(1)?;
                        if from == entry {
                            end = seek(targets, end, to);
                            if targets.get(end) == Some(&to) {
                                meter.push(&mut self.order, end as u32)?;
                            }
                        }
                    }
                    self.ranges.push((first_exit, self.order.len() as u32));
                    meter.spend(2)?;
                }
            }
            label => {
                let len = segment.net.longest_read(label);
                for entries in entries.chunks(PART) {
                    self.ranges.extend(entries.iter().map(|entry| {
                        start = seek(targets, start, entry + len);
                        (start as u32, start as u32 + u32::from(in_place || len > 0))
                    }));
                    meter.spend(entries.len())?;
                }
            }
        }
        Ok(())
    }

    /// Orders the exits by frame, with a counting sort.
    fn sort_by_frame(&mut self, targets: &[usize], meter: &mut Meter) -> Metered {
        meter.refill(&mut self.frames, self.frame_count, [0; 3])?;
        meter.refill(&mut self.order, targets.len(), 0)?;
        meter.refill(&mut self.positions, targets.len(), 0)?;
        meter.in_parts(targets.len(), |part| {
            targets[part].iter().for_each(|&target| self.frames[self.ruler.frame(target)][0] += 1)
        })?;
        let mut start = 0;
        for frame in &mut self.frames {
            start += std::mem::replace(frame, [start; 3])[0];
        }
        meter.in_parts(targets.len(), |part| {
            for (&target, index) in targets[part.clone()].iter().zip(part.start as u32..) {
                let exit = &mut self.frames[self.ruler.frame(target)][2];
                (self.order[*exit as usize], self.positions[*exit as usize]) = (index, target);
                *exit += 1;
            }
        })
    }

    #[inline(always)]
    pub fn frame(&self, entry: usize) -> usize {
        if self.frame_count > 1 { self.ruler.frame(entry) } else { 0 }
    }

    /// The index in the target's positions of `exit`.
    #[inline(always)]
    pub fn target_of(&self, exit: usize) -> usize {
        self.order.get(exit).map_or(exit, |&target| target as usize)
    }
}

/// The first index from `start` on at which the ascending `positions` are at least `position`.
#[inline(always)]
pub(super) fn seek(positions: &[usize], start: usize, position: usize) -> usize {
    // Counting a few at once spares the mispredicted branch that would end a loop over each.
    const AT_ONCE: usize = 4;
    if let Some(near) = positions[start..].first_chunk::<AT_ONCE>() {
        let passed = near.iter().map(|&near| usize::from(near < position)).sum::<usize>();
        if passed < AT_ONCE {
            return start + passed;
        }
    }
    gallop(positions, start, position)
}

#[inline(never)]
fn gallop(positions: &[usize], mut start: usize, position: usize) -> usize {
    let mut leap = 8;
    while positions.get(start + leap).is_some_and(|&far| far < position) {
        (start, leap) = (start + leap, 2 * leap);
    }
    start + positions[start..positions.len().min(start + leap)].partition_point(|&near| near < position)
}
