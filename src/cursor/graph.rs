//! Walks the graph form.

use std::ops::Range;

use super::Path;
use crate::index::graph::{Children, Counts, Graph, Key, Lane, List};
use crate::util::{FastPath, Meter, Metered};

/// What is still to be visited of one list.
#[derive(Clone, Debug, Default)]
struct Frame {
    /// The rest of the present piece, and the later pieces.
    rest: List,
    pieces: Range<u32>,
    /// The length of the path above the list.
    depth: usize,
}

impl Frame {
    #[inline(always)]
    fn new(graph: &Graph, list: List, depth: usize) -> Self {
        if list.has_pieces() {
            Self { rest: graph.piece(list.start), pieces: list.start + 1..list.end, depth }
        } else {
            Self { rest: list, pieces: 0..0, depth }
        }
    }

    /// Passes this many `nodes` of the present piece.
    #[inline(always)]
    fn skip(&mut self, graph: &Graph, nodes: usize) {
        self.rest.start += nodes as u32;
        if self.rest.is_empty()
            && let Some(piece) = self.pieces.next()
        {
            self.rest = graph.piece(piece);
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct GraphWalk {
    pub path: Path,
    /// The top of the stack. Its `rest` is empty only when the walk is over, and no frame in `below` is ever empty.
    top: Frame,
    below: Vec<Frame>,
    /// The path written as a row. Each row of a batch starts as a copy of it.
    template: Vec<u64>,
    #[cfg(test)]
    pub visits: usize,
}

impl GraphWalk {
    pub fn new(graph: &Graph, marker_count: usize) -> Self {
        Self { path: Path::new(marker_count), top: Frame::new(graph, graph.root, 0), ..Self::default() }
    }

    /// Goes to the first mapping of `graph`, and keeps its memory.
    pub fn restart(&mut self, graph: &Graph) {
        self.top = Frame::new(graph, graph.root, 0);
        self.below.clear();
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
        if u128::from(n) >= counts.total() {
            return Ok(None);
        }
        let mut list = graph.root;
        loop {
            let skipped;
            (skipped, self.top.rest, n) = counts.find(graph, list, n, meter)?;
            self.top.pieces.start += skipped as u32;
            if n == 0 {
                return Ok(Some(self));
            }
            list = self.visit(graph);
        }
    }

    /// Puts the next mapping in `path`, or returns `false` at the end.
    #[inline(always)]
    pub fn advance(&mut self, graph: &Graph) -> bool {
        if self.top.rest.is_empty() {
            return false;
        }
        while self.visit(graph) != List::END {}
        true
    }

    /// Adds to the path the next node, and those that are aligned with it. Returns their children, which the walk goes
    /// on with unless they are `List::END`.
    #[inline(always)]
    fn visit(&mut self, graph: &Graph) -> List {
        #[cfg(test)]
        {
            self.visits += 1;
        }
        self.path.len = self.top.depth;
        let (rank, mut children) = (self.top.rest.start, List::END);
        if let Some(lane) = graph.lane(self.top.rest.lane) {
            let mut last = Key::NONE;
            for lane in graph.aligned(lane) {
                let key = graph.key(lane, rank);
                if std::mem::replace(&mut last, key) != key {
                    self.path.push(key.marker(), graph.origin + key.position());
                }
            }
            children = graph.children(lane.last_children, rank);
        }
        if children == List::END {
            self.skip(graph, 1);
        } else {
            self.top.skip(graph, 1);
            let above = std::mem::replace(&mut self.top, Frame::new(graph, children, self.path.len));
            self.below.extend(Some(above).filter(|above| !above.rest.is_empty()));
        }
        children
    }

    #[inline(always)]
    fn skip(&mut self, graph: &Graph, nodes: usize) {
        self.top.skip(graph, nodes);
        if self.top.rest.is_empty()
            && let Some(frame) = self.below.pop()
        {
            self.top = frame;
        }
    }

    /// Fills `rows`, of `width` positions each, and returns how many it wrote. It reads none of `rows`
    /// that it has not written.
    pub fn fill(&mut self, graph: &Graph, rows: &mut [u64], width: usize) -> usize {
        // With the width known, a row is copied in a few instructions.
        match width {
            2 => self.fill_rows(graph, rows, 2),
            4 => self.fill_rows(graph, rows, 4),
            6 => self.fill_rows(graph, rows, 6),
            8 => self.fill_rows(graph, rows, 8),
            _ => self.fill_rows(graph, rows, width),
        }
    }

    #[inline(always)]
    fn fill_rows(&mut self, graph: &Graph, rows: &mut [u64], width: usize) -> usize {
        let mut rows = Rows { cells: rows, width };
        let room = rows.room();
        let mut template = std::mem::take(&mut self.template);
        template.resize(width, 0);
        while rows.room() > 0 && !self.top.rest.is_empty() {
            self.path.len = self.top.depth;
            self.path.write(&mut template[..width]);
            match rows.write(graph, self.top.rest, &template[..width]) {
                0 if self.visit(graph) == List::END => self.path.write(rows.take(1, &template[..width])),
                0 => {}
                visited => self.skip(graph, visited),
            }
        }
        self.template = template;
        room - rows.room()
    }
}

/// The rows of a batch that are still to be written.
struct Rows<'a> {
    cells: &'a mut [u64],
    width: usize,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn room(&self) -> usize {
        self.cells.len() / self.width
    }

    /// The next `count` rows, each a copy of `template`.
    #[inline(always)]
    fn take(&mut self, count: usize, template: &[u64]) -> &'a mut [u64] {
        let taken;
        (taken, self.cells) = std::mem::take(&mut self.cells).split_at_mut(count * self.width);
        taken.chunks_exact_mut(self.width).for_each(|row| row.copy_from_slice(template));
        taken
    }

    /// Writes the mappings of the first nodes of `list`, as far as they need no stack and there is room. Returns how
    /// many nodes it finished.
    #[inline(always)]
    fn write(&mut self, graph: &Graph, list: List, template: &[u64]) -> usize {
        let width = self.width;
        let Some(lane) = graph.lane(list.lane) else {
            self.take(1, template);
            return 1;
        };
        if lane.last_children == Children::None {
            let count = list.len().min(self.room());
            write_nodes(graph, lane, list.start, self.take(count, template), width);
            return count;
        }
        let mut rank = list.start;
        while rank < list.end {
            rank += self.write_last_spans(graph, lane, rank..list.end, template);
            if rank == list.end
                || !graph.switches.take(FastPath::WholePaths, true)
                || !self.write_path(graph, List { start: rank, ..list }, template)
            {
                break;
            }
            rank += 1;
        }
        (rank - list.start) as usize
    }

    /// Writes the commonest end of a mapping: nodes that open the last variable, whose children are leaves of one lane
    /// that close it. Returns how many of `ranks` it finished.
    #[inline(always)]
    fn write_last_spans(&mut self, graph: &Graph, lane: &Lane, ranks: Range<u32>, template: &[u64]) -> u32 {
        let width = self.width;
        if lane.children != lane.last_children || lane.marker != Some(width as u32 - 2) {
            return 0;
        }
        let lists = graph.last_lists(lane);
        let leaves_id = lists[ranks.start as usize].lane;
        let is_closing = |leaves: &&Lane| {
            let closes = leaves.children == Children::None && leaves.marker == Some(width as u32 - 1);
            closes && graph.switches.take(FastPath::LastSpans, true)
        };
        let Some(leaves) = graph.lane(leaves_id).filter(is_closing) else { return 0 };
        let ranks = ranks.start as usize..ranks.end as usize;
        let (mut visited, origin) = (0, graph.origin);
        for (open, list) in graph.keys(lane, ranks.clone()).zip(&lists[ranks]) {
            if list.lane != leaves_id || list.len() > self.room() {
                break;
            }
            let rows;
            (rows, self.cells) = std::mem::take(&mut self.cells).split_at_mut(list.len() * width);
            for (row, close) in rows.chunks_exact_mut(width).zip(graph.keys(leaves, list.ranks())) {
                row[..width - 2].copy_from_slice(&template[..width - 2]);
                (row[width - 2], row[width - 1]) = (origin + open.position(), origin + close.position());
            }
            visited += 1;
        }
        visited
    }

    /// Writes the mappings of the first node of `list`, if they differ only in their last lanes and there is room.
    /// Returns whether it did.
    #[inline(always)]
    fn write_path(&mut self, graph: &Graph, list: List, template: &[u64]) -> bool {
        let width = self.width;
        let Some(row) = self.cells.get_mut(..width) else { return false };
        row.copy_from_slice(template);
        let mut list = List { end: list.start + 1, ..list };
        while let Some(lane) = graph.lane(list.lane).filter(|_| list.len() == 1) {
            write_nodes(graph, lane, list.start, row, width);
            list = graph.children(lane.last_children, list.start);
        }
        let last = graph.lane(list.lane).filter(|lane| lane.last_children == Children::None);
        if last.is_none() && list != List::END || list.len() > self.room() {
            return false;
        }
        let rows;
        (rows, self.cells) = std::mem::take(&mut self.cells).split_at_mut(list.len() * width);
        if let Some(lane) = last {
            let (first, others) = rows.split_at_mut(width);
            others.chunks_exact_mut(width).for_each(|row| row.copy_from_slice(first));
            write_nodes(graph, lane, list.start, rows, width);
        }
        true
    }
}

/// Writes to each of `rows` the markers of one node of `lane`, from `rank` on, and of the nodes aligned with it.
#[inline(always)]
fn write_nodes(graph: &Graph, lane: &Lane, rank: u32, rows: &mut [u64], width: usize) {
    let (ranks, origin) = (rank as usize..rank as usize + rows.len() / width, graph.origin);
    for lane in graph.aligned(lane) {
        let rows = rows.chunks_exact_mut(width).zip(graph.keys(lane, ranks.clone()));
        match lane.marker.map(|marker| marker as usize) {
            Some(marker) if marker < width => {
                rows.for_each(|(row, key)| row[marker] = origin + key.position())
            }
            _ => rows.for_each(|(row, key)| row[key.marker() as usize] = origin + key.position()),
        }
    }
}
