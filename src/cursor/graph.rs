//! Walks the graph form.

use super::Path;
use crate::automaton::machine::MarkerSets;
use crate::index::graph::{Counts, Graph, Key, Link, List};
use crate::util::{Meter, Metered};

/// The nodes that are still to be visited in one list.
#[derive(Clone, Copy, Debug)]
struct Frame {
    rest: List,
    /// The length of the path above the list.
    depth: usize,
}

#[derive(Debug)]
pub(crate) struct GraphWalk {
    pub path: Path,
    /// Its list is empty only at the end, and no other frame's ever is.
    top: Frame,
    below: Vec<Frame>,
    #[cfg(test)]
    pub visits: usize,
}

impl GraphWalk {
    pub fn new(root: List) -> Self {
        Self {
            path: Path::default(),
            top: Frame { rest: root, depth: 0 },
            below: Vec::new(),
            #[cfg(test)]
            visits: 0,
        }
    }

    #[cfg(test)]
    pub fn height(&self) -> usize {
        self.below.len() + 1
    }

    /// A walk whose next mapping is the `n`-th, if there is one.
    pub fn starting_at(
        graph: &Graph,
        counts: &Counts,
        mut n: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        if u128::from(n) >= counts.total(graph.root) {
            return Ok(None);
        }
        let mut walk = Self::new(graph.root);
        loop {
            (walk.top.rest, n) = counts.find(graph, walk.top.rest, n, meter)?;
            if n == 0 {
                return Ok(Some(walk));
            }
            walk.visit(graph);
        }
    }

    /// Puts the next mapping in `path`, or returns `false` at the end.
    #[inline]
    pub fn advance(&mut self, graph: &Graph) -> bool {
        if self.top.rest.is_empty() {
            return false;
        }
        while !self.visit(graph) {}
        true
    }

    /// Adds the next node to the path, and returns whether that completes a mapping.
    #[inline]
    fn visit(&mut self, graph: &Graph) -> bool {
        #[cfg(test)]
        {
            self.visits += 1;
        }
        let node = graph.first(self.top.rest);
        self.path.truncate(self.top.depth);
        for &marker in graph.sets.markers(node.key.set()) {
            self.path.push(marker, node.key.position());
        }
        if node.children == Link::END {
            self.skip(graph, 1);
            return true;
        }
        self.top.rest = graph.skip(self.top.rest, 1);
        if !self.top.rest.is_empty() {
            self.below.push(self.top);
        }
        self.top = Frame { rest: graph.list(node.children), depth: self.path.len() };
        false
    }

    #[inline]
    fn skip(&mut self, graph: &Graph, nodes: usize) {
        self.top.rest = graph.skip(self.top.rest, nodes);
        if self.top.rest.is_empty() {
            self.top = self.below.pop().unwrap_or(self.top);
        }
    }

    /// Fills `rows`, of `width` positions each, and returns how many it wrote; or `None` if rows of
    /// that width have no loop of their own, as writing them would outweigh what it saves.
    pub fn fill(&mut self, graph: &Graph, rows: &mut [u64], width: usize) -> Option<usize> {
        match width {
            2 => Some(self.fill_rows::<2>(graph, rows)),
            4 => Some(self.fill_rows::<4>(graph, rows)),
            6 => Some(self.fill_rows::<6>(graph, rows)),
            8 => Some(self.fill_rows::<8>(graph, rows)),
            _ => None,
        }
    }

    fn fill_rows<const WIDTH: usize>(&mut self, graph: &Graph, rows: &mut [u64]) -> usize {
        let template = &mut [0; WIDTH];
        let rows = rows.as_chunks_mut::<WIDTH>().0;
        let sets = &*graph.sets;
        let leaves_of =
            |link: Link, room: usize| link.run().filter(|list| list.is_leaves() && list.run_len() <= room);
        let mut written = 0;
        while written < rows.len() && !self.top.rest.is_empty() {
            let (list, room) = (self.top.rest, rows.len() - written);
            if !list.is_leaves() && leaves_of(graph.first(list).children, room).is_none() {
                self.visit(graph);
                continue;
            }
            self.path.truncate(self.top.depth);
            self.path.write(template);
            let mut visited = 0;
            if list.is_leaves() {
                visited = room.min(list.run_len());
                for (row, leaf) in rows[written..].iter_mut().zip(graph.leaves(list)) {
                    *row = *template;
                    write(row, leaf, sets);
                }
                written += visited;
            } else {
                // The last two markers of many mappings: a run of parents, each over a run of leaves.
                for parent in graph.parents(list) {
                    let Some(leaves) = leaves_of(parent.children, rows.len() - written) else { break };
                    for (row, leaf) in rows[written..].iter_mut().zip(graph.leaves(leaves)) {
                        *row = *template;
                        write(row, parent.key, sets);
                        write(row, leaf, sets);
                    }
                    written += leaves.run_len();
                    visited += 1;
                }
            }
            self.skip(graph, visited);
        }
        written
    }
}

#[inline(always)]
fn write<const WIDTH: usize>(row: &mut [u64; WIDTH], key: Key, sets: &MarkerSets) {
    match sets.markers(key.set()) {
        &[marker] => row[marker as usize] = key.position(),
        markers => markers.iter().for_each(|&marker| row[marker as usize] = key.position()),
    }
}
