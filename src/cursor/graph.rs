//! Walks the graph form.

use super::Path;
use crate::automaton::machine::MarkerSets;
use crate::index::graph::{Counts, Graph, Key, Link, List, Node};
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
    pub fn new(graph: &Graph, marker_count: usize) -> Self {
        Self {
            path: Path::new(marker_count),
            top: Frame { rest: graph.root, depth: 0 },
            below: Vec::new(),
            #[cfg(test)]
            visits: 0,
        }
    }

    #[cfg(test)]
    pub fn height(&self) -> usize {
        self.below.len() + 1
    }

    /// Moves a new walk so that its next mapping is the `n`-th, if there is one.
    pub fn skip_to(
        mut self,
        graph: &Graph,
        counts: &Counts,
        mut n: u64,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        if u128::from(n) >= counts.total(graph.root) {
            return Ok(None);
        }
        loop {
            (self.top.rest, n) = counts.find(graph, self.top.rest, n, meter)?;
            if n == 0 {
                return Ok(Some(self));
            }
            self.visit(graph);
        }
    }

    /// Puts the next mapping in `path`, or returns `false` at the end.
    #[inline(always)]
    pub fn advance(&mut self, graph: &Graph) -> bool {
        if self.top.rest.is_empty() {
            return false;
        }
        while !self.visit(graph) {}
        true
    }

    /// Adds the next node to the path, and returns whether that completes a mapping.
    #[inline(always)]
    fn visit(&mut self, graph: &Graph) -> bool {
        #[cfg(test)]
        {
            self.visits += 1;
        }
        let Frame { rest, depth } = self.top;
        let Node { key, children } = graph.first(rest);
        self.path.len = depth;
        match graph.sets().only_marker(key.set()) {
            Some(marker) => self.path.push(marker, key.position()),
            None => graph
                .sets()
                .markers(key.set())
                .iter()
                .for_each(|&marker| self.path.push(marker, key.position())),
        }
        if children == Link::END {
            self.skip(graph, 1);
            return true;
        }
        let rest = graph.skip(rest, 1);
        if !rest.is_empty() {
            self.below.push(Frame { rest, depth });
        }
        self.top = Frame { rest: graph.list(children), depth: self.path.len };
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
        let mut written = 0;
        while written < rows.len() && !self.top.rest.is_empty() {
            let (list, room) = (self.top.rest, rows.len() - written);
            self.path.len = self.top.depth;
            self.path.write(template);
            let rest = &mut rows[written..];
            let (visited, len) = if list.is_leaves() {
                write_leaves(rest, *template, graph, list);
                (room.min(list.run_len()), room.min(list.run_len()))
            } else {
                write_pairs(rest, *template, graph, list)
                    .unwrap_or_else(|| write_paths(rest, template, graph, list))
            };
            written += len;
            if visited == 0 {
                self.visit(graph);
            } else {
                self.skip(graph, visited);
            }
        }
        written
    }
}

/// The most common end of a mapping: parents that open the last variable, over leaves in one lane
/// that close it. Returns the parents and the rows that it wrote, unless the first is not such.
#[inline(never)]
fn write_pairs<const WIDTH: usize>(
    rows: &mut [[u64; WIDTH]],
    mut row: [u64; WIDTH],
    graph: &Graph,
    parents: List,
) -> Option<(usize, usize)> {
    let first = graph.first(parents).children.run().filter(|list| list.is_leaves())?;
    if [parents, first].map(|list| graph.only_marker(list))
        != [2, 1].map(|from_end| Some(WIDTH as u32 - from_end))
    {
        return None;
    }
    let (mut visited, mut written) = (0, 0);
    for parent in graph.parents(parents) {
        let Some(leaves) =
            graph.leaves_beside(first, parent.children).filter(|leaves| leaves.len() <= rows.len() - written)
        else {
            break;
        };
        row[WIDTH - 2] = parent.key.position();
        for leaf in leaves {
            row[WIDTH - 1] = leaf.position();
            rows[written] = row;
            written += 1;
        }
        visited += 1;
    }
    Some((visited, written))
}

/// Parents from which one path leads to a run of leaves, as where each variable has one span. Returns
/// the parents and the rows that it wrote.
#[inline(never)]
fn write_paths<const WIDTH: usize>(
    rows: &mut [[u64; WIDTH]],
    template: &[u64; WIDTH],
    graph: &Graph,
    parents: List,
) -> (usize, usize) {
    let (mut visited, mut written) = (0, 0);
    'parents: for mut node in graph.parents(parents) {
        let Some((row, later_rows)) = rows[written..].split_first_mut() else { break };
        // In place: a row that is built apart would be copied before its stores have settled.
        *row = *template;
        let leaves = loop {
            store(row, node.key, graph.sets());
            match node.children.run() {
                Some(list) if list.is_leaves() && list.run_len() <= 1 + later_rows.len() => break list,
                Some(list) if list.run_len() == 1 => node = graph.first(list),
                _ => break 'parents,
            }
        };
        if leaves.run_len() > 1 {
            write_leaves(later_rows, *row, graph, graph.skip(leaves, 1));
        }
        store(row, graph.first(leaves).key, graph.sets());
        (visited, written) = (visited + 1, written + leaves.run_len());
    }
    (visited, written)
}

#[inline(always)]
fn store(row: &mut [u64], key: Key, sets: &MarkerSets) {
    match sets.only_marker(key.set()) {
        Some(marker) => row[marker as usize] = key.position(),
        None => sets.markers(key.set()).iter().for_each(|&marker| row[marker as usize] = key.position()),
    }
}

/// Writes a row for each of `leaves` that fits.
#[inline(always)]
fn write_leaves<const WIDTH: usize>(
    rows: &mut [[u64; WIDTH]],
    template: [u64; WIDTH],
    graph: &Graph,
    leaves: List,
) {
    let rows = rows.iter_mut().zip(graph.leaves(leaves));
    // Mostly the last marker is the last variable's close, and then a row is built in registers.
    if graph.only_marker(leaves) == Some(WIDTH as u32 - 1) {
        let closed = |leaf: Key| {
            std::array::from_fn(|at| if at == WIDTH - 1 { leaf.position() } else { template[at] })
        };
        return rows.for_each(|(row, leaf)| *row = closed(leaf));
    }
    for (row, leaf) in rows {
        *row = template;
        store(row, leaf, graph.sets());
    }
}
