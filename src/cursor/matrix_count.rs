//! Counts the mappings of the matrix form.
//!
//! It visits the level sets that enumeration would, in document order, but each once: with it goes
//! the number of ways to get there. That is never more work than enumeration, and mostly far less.

use std::collections::BinaryHeap;

use super::flashlight::Flashlight;
use crate::index::matrix::Matrix;
use crate::util::{Interner, Meter, Metered, capacity_bytes};

/// Level sets that are still to be visited.
#[derive(Default)]
struct Frontier {
    sets: Interner,
    /// For each of `sets`, the ways to reach it.
    ways: Vec<u128>,
    /// Levels and numbers of sets; the highest level comes first in the document.
    queue: BinaryHeap<(u32, u32)>,
}

impl Frontier {
    /// `key` is a level set and then its level.
    fn add(&mut self, key: &[u32], ways: u128, meter: &mut Meter) -> Metered {
        let id = self.sets.intern(key, meter)?;
        if id as usize == self.ways.len() {
            meter.push(&mut self.ways, 0)?;
            meter.charge(2 * size_of::<(u32, u32)>())?;
            self.queue.try_reserve(1).map_err(|_| crate::util::Stop::OutOfMemory)?;
            self.queue.push((key[key.len() - 1], id));
        }
        self.ways[id as usize] = self.ways[id as usize].saturating_add(ways);
        Ok(())
    }

    /// Forgets the sets that have been visited, once they are most of them.
    fn compact(&mut self, meter: &mut Meter) -> Metered {
        if self.sets.len() > 4096 + 2 * self.queue.len() {
            let old = std::mem::take(self);
            for &(_, id) in &old.queue {
                self.add(old.sets.get(id), old.ways[id as usize], meter)?;
            }
            meter.held -= old.sets.allocated_bytes()
                + capacity_bytes(&old.ways)
                + 2 * size_of::<(u32, u32)>() * old.ways.len();
        }
        Ok(())
    }
}

/// The number of mappings, which is exact if it fits a `u64`. Progress runs up to the root's level.
pub(crate) fn count_matrix(matrix: &Matrix, meter: &mut Meter) -> Metered<u128> {
    let (mut frontier, mut flashlight) = (Frontier::default(), Flashlight::default());
    let (mut spare, mut markers) = (Vec::new(), Vec::new());
    let mut total: u128 = 0;
    let mut arrive =
        |frontier: &mut Frontier, level: usize, set: &mut Vec<u32>, ways: u128, meter: &mut Meter| {
            let Some(distance) = matrix.jumps(level).jump(set, &mut spare) else {
                total = total.saturating_add(ways);
                return Ok(());
            };
            set.push((level - distance) as u32);
            frontier.add(set, ways, meter)
        };

    let (first_level, root) = matrix.root();
    let (mut level_set, mut next) = (Vec::new(), root.to_vec());
    arrive(&mut frontier, first_level, &mut next, 1, meter)?;
    while let Some((level, id)) = frontier.queue.pop() {
        let (level, ways) = (level as usize, frontier.ways[id as usize]);
        level_set.clear();
        level_set.extend(frontier.sets.get(id));
        level_set.pop();
        let shape = matrix.shape(level);
        flashlight.first(&shape, &level_set);
        loop {
            matrix.go_on(level, flashlight.exits(&shape), &mut next);
            arrive(&mut frontier, level - 1, &mut next, ways, meter)?;
            meter.spend(16 + std::mem::take(&mut flashlight.work))?;
            markers.clear();
            markers.extend(flashlight.markers(&shape));
            if !flashlight.next(&shape, &level_set, &markers) {
                break;
            }
        }
        meter.reach((first_level - level) as u64);
        frontier.compact(meter)?;
    }
    Ok(total)
}
