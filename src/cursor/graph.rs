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
    #[inline]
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
        let leaves_of =
            |link: Link, room: usize| link.run().filter(|list| list.is_leaves() && list.run_len() <= room);
        let mut written = 0;
        while written < rows.len() && !self.top.rest.is_empty() {
            let (list, room) = (self.top.rest, rows.len() - written);
            if !list.is_leaves() && leaves_of(graph.first(list).children, room).is_none() {
                self.visit(graph);
                continue;
            }
            self.path.len = self.top.depth;
            self.path.write(template);
            let mut visited = 0;
            if list.is_leaves() {
                visited = room.min(list.run_len());
                write_leaves(&mut rows[written..], *template, graph, list);
                written += visited;
            } else if let Some((parents, len)) = write_pairs(&mut rows[written..], *template, graph, list) {
                (visited, written) = (parents, written + len);
            } else {
                // The last two markers of many mappings: a run of parents, each over a run of leaves.
                for parent in graph.parents(list) {
                    let Some(leaves) = leaves_of(parent.children, rows.len() - written) else { break };
                    let mut row = *template;
                    write(&mut row, parent.key, graph.sets());
                    write_leaves(&mut rows[written..], row, graph, leaves);
                    written += leaves.run_len();
                    visited += 1;
                }
            }
            self.skip(graph, visited);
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
    let first = graph.first(parents).children.run()?;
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
        return rows.for_each(|(row, leaf)| *row = with(template, WIDTH - 1, leaf.position()));
    }
    for (row, leaf) in rows {
        *row = template;
        write(row, leaf, graph.sets());
    }
}

#[inline(always)]
fn write<const WIDTH: usize>(row: &mut [u64; WIDTH], key: Key, sets: &MarkerSets) {
    match sets.only_marker(key.set()) {
        Some(marker) => *row = with(*row, marker as usize, key.position()),
        None => sets
            .markers(key.set())
            .iter()
            .for_each(|&marker| *row = with(*row, marker as usize, key.position())),
    }
}

/// `row` with one position replaced. A store at a computed index would keep it out of registers.
#[inline(always)]
fn with<const WIDTH: usize>(row: [u64; WIDTH], marker: usize, position: u64) -> [u64; WIDTH] {
    std::array::from_fn(|index| if index == marker { position } else { row[index] })
}
