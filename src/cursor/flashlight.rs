//! Lists the marker sets that a level set can read, each once and in document order.
//!
//! A level can have exponentially many marker sets, and many paths for each set, so following paths would be slow and
//! would repeat sets. Flashlight search decides one marker at a time instead, trying "read" before "not read", and goes
//! down a branch only if some path through the level agrees with the decisions so far. No branch is then a dead end,
//! and getting from one set to the next takes at most two tests a marker.
//!
//! With paths that read {a, b}, {a} and {b}, the search decides a and b read, and gives {a, b}. It then sets b to "not
//! read" for {a}, and sets a to "not read" and decides b again for {b}.

use crate::automaton::Marker;
use crate::index::matrix::{LevelSet, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Decision {
    Open,
    Read,
    NotRead,
}

#[derive(Debug, Default)]
pub(super) struct Flashlight {
    /// The decision on each of the shape's markers.
    decisions: Vec<Decision>,
    /// For each node, 0 if no path that avoids the "not read" markers leads there. Otherwise 1, plus
    /// the most "read" markers on such a path.
    scores: Vec<u32>,
    /// The score of a path that has every "read" marker.
    full_score: u32,
    /// The number of edges and nodes that the tests have looked at.
    pub work: usize,
}

impl Flashlight {
    /// Finds the first marker set of `level_set`. The level is trimmed, so there is one.
    pub fn first(&mut self, shape: &Shape, level_set: LevelSet) {
        self.decisions.clear();
        self.decisions.resize(shape.markers.len(), Decision::Open);
        self.descend(shape, level_set, 0, false);
    }

    /// Finds the empty marker set, or returns `false` if `level_set` must read a marker.
    pub fn none(&mut self, shape: &Shape, level_set: LevelSet) -> bool {
        self.decisions.clear();
        self.decisions.resize(shape.markers.len(), Decision::NotRead);
        self.test(shape, level_set)
    }

    /// Finds the set after `previous`, or returns `false` if that was the last.
    pub fn next(&mut self, shape: &Shape, level_set: LevelSet, previous: &[Marker]) -> bool {
        let mut previous = previous.iter().peekable();
        let decide =
            |marker| if previous.next_if_eq(&marker).is_some() { Decision::Read } else { Decision::NotRead };
        self.decisions.clear();
        self.decisions.extend(shape.markers.iter().map(decide));
        for index in (0..self.decisions.len()).rev() {
            if std::mem::replace(&mut self.decisions[index], Decision::NotRead) == Decision::Read
                && self.test(shape, level_set)
            {
                self.descend(shape, level_set, index + 1, true);
                return true;
            }
            self.decisions[index] = Decision::Open;
        }
        false
    }

    /// The markers of the set that was found.
    pub fn markers<'a>(&'a self, shape: &Shape<'a>) -> impl Iterator<Item = Marker> + 'a {
        let decided = shape.markers.iter().zip(&self.decisions);
        decided.filter(|(_, decision)| **decision == Decision::Read).map(|(&marker, _)| marker)
    }

    /// The vertices after the level's letter that the marker set which was found leads to.
    pub fn exits<'a>(&'a self, shape: &Shape<'a>) -> impl Iterator<Item = usize> + 'a {
        let reached = shape.exits.iter().filter(|[node, _]| self.scores[*node as usize] == self.full_score);
        reached.map(|exit| exit[1] as usize)
    }

    /// Decides the markers from `first` on, and leaves `scores` up to date for [`exits`](Self::exits).
    /// `is_scored` says whether `scores` are up to date on entry.
    fn descend(&mut self, shape: &Shape, level_set: LevelSet, first: usize, mut is_scored: bool) {
        for index in first..self.decisions.len() {
            self.decisions[index] = Decision::Read;
            is_scored = self.test(shape, level_set);
            if !is_scored {
                self.decisions[index] = Decision::NotRead;
            }
        }
        if !is_scored {
            self.test(shape, level_set);
        }
    }

    /// Whether some path from the level set to an exit agrees with the decisions. No path reads a
    /// marker twice, so counting the "read" markers on a path tells whether the path has them all.
    fn test(&mut self, shape: &Shape, level_set: LevelSet) -> bool {
        self.full_score =
            1 + self.decisions.iter().filter(|&&decision| decision == Decision::Read).count() as u32;
        self.scores.clear();
        self.scores.resize(shape.node_count, 0);
        level_set.members().for_each(|vertex| self.scores[shape.entries[vertex] as usize] = 1);
        loop {
            let mut has_grown = false;
            for &[source, target, marker] in shape.edges {
                let score = match (self.scores[source as usize], self.decisions.get(marker as usize)) {
                    (0, _) | (_, Some(Decision::NotRead)) => continue,
                    (score, Some(Decision::Read)) => score + 1,
                    (score, _) => score,
                };
                has_grown |= score > self.scores[target as usize];
                self.scores[target as usize] = score.max(self.scores[target as usize]);
            }
            self.work = self.work.saturating_add(shape.node_count + shape.edges.len());
            if !(shape.has_cycles && has_grown) {
                return self.exits(shape).next().is_some();
            }
        }
    }
}
