//! Counts the mappings of the matrix form without listing them.
//!
//! How a mapping can go on depends only on the level set that its markers so far lead to. So the count visits the level
//! sets that enumeration would, in document order, but each only once, and carries the number of ways to reach it. In
//! `(?<x>a).*(?<y>b)`, a thousand choices of `x` all lead to the same level set at the next `b`, which is then visited
//! once with 1000 ways. That is never more work than enumeration, and mostly far less.

use std::collections::BinaryHeap;

use super::flashlight::Flashlight;
use crate::index::matrix::{LevelSet, LevelSetBuf, Matrix};
use crate::util::{Interner, Meter, Metered};

/// Up to this many visited level sets are not worth forgetting.
const FEW_SETS: usize = 4096;

/// The level sets that are still to be visited.
#[derive(Default)]
struct Frontier {
    /// Each key is the words of a level set, followed by the number of its level.
    keys: Interner,
    /// For each key, the number of ways to reach its level set.
    ways: Vec<u128>,
    /// The level and number of each key that has not been visited. The highest level comes first in
    /// the document, so all ways to a level set are added before it is visited.
    queue: BinaryHeap<(u32, u32)>,
}

impl Frontier {
    /// Adds `ways` to the level set of `key`, and queues the set if it is new.
    fn add(&mut self, key: &[u32], ways: u128, meter: &mut Meter) -> Metered {
        let id = self.keys.intern(key, meter)?;
        if id as usize == self.ways.len() {
            meter.push(&mut self.ways, 0)?;
            meter.push_heap(&mut self.queue, (key[key.len() - 1], id))?;
        }
        self.ways[id as usize] = self.ways[id as usize].saturating_add(ways);
        Ok(())
    }

    fn level_set(&self, id: u32) -> LevelSet<'_> {
        let key = self.keys.get(id);
        LevelSet::new(&key[..key.len() - 1])
    }

    /// Forgets the visited level sets once they outnumber the queued ones, so that memory follows
    /// the queue and not the document.
    fn compact(&mut self, meter: &mut Meter) -> Metered {
        if self.keys.len() > FEW_SETS + 2 * self.queue.len() {
            let Self { keys, ways, queue } = std::mem::take(self);
            for &(_, id) in &queue {
                self.add(keys.get(id), ways[id as usize], meter)?;
            }
            keys.free(meter);
            meter.free(ways);
            meter.free(queue.into_vec());
        }
        Ok(())
    }
}

/// The number of mappings from the level set `root` on, which is exact if it fits a `u64`. Progress goes from 0 to the
/// root's level.
pub(crate) fn count_matrix(
    matrix: &Matrix,
    (first_level, root): (usize, LevelSet),
    meter: &mut Meter,
) -> Metered<u128> {
    let (mut frontier, mut flashlight) = (Frontier::default(), Flashlight::default());
    let (mut spare, mut key, mut markers) = (LevelSetBuf::default(), Vec::new(), Vec::new());
    let mut total: u128 = 0;
    // Queues the jump set of `set`, or counts `ways` as mappings if no marker is left to read.
    let mut arrive =
        |frontier: &mut Frontier, level: usize, set: &mut LevelSetBuf, ways: u128, meter: &mut Meter| {
            let Some(distance) = matrix.jumps(level).jump(set, &mut spare) else {
                total = total.saturating_add(ways);
                return Ok(());
            };
            key.clear();
            key.extend(set.view().words());
            key.push((level - distance) as u32);
            frontier.add(&key, ways, meter)
        };

    let mut next = root.into();
    arrive(&mut frontier, first_level, &mut next, 1, meter)?;
    while let Some((level, id)) = frontier.queue.pop() {
        let (level, ways) = (level as usize, frontier.ways[id as usize]);
        let shape = matrix.shape(level);
        flashlight.first(&shape, frontier.level_set(id));
        loop {
            matrix.go_on(level, flashlight.exits(&shape), &mut next);
            arrive(&mut frontier, level - 1, &mut next, ways, meter)?;
            meter.spend(16 + std::mem::take(&mut flashlight.work))?;
            markers.clear();
            markers.extend(flashlight.markers(&shape));
            if !flashlight.next(&shape, frontier.level_set(id), &markers) {
                break;
            }
        }
        meter.reach((first_level - level) as u64);
        frontier.compact(meter)?;
    }
    Ok(total)
}
