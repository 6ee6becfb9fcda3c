//! The mappings that a stream has decided and that have not been read.

use std::collections::VecDeque;

use crate::cursor::{GraphWalk, MatrixPart, Path, UNSET};
use crate::index::graph::{Counts, Graph};
use crate::scan::{Key, Rows};
use crate::util::{Meter, Metered, Stop, capacity_bytes};

/// A graph that has been read is kept for its memory, if that is at most this many bytes.
const SPARE_BYTES: usize = 8 << 20;

#[derive(Debug)]
pub(super) enum Content {
    /// So many keys of the queue's rows, whose positions count from this offset.
    Rows(usize, u64),
    /// The mapping that sets no variable.
    Empty,
    Graph(Graph),
    Matrix(Box<MatrixPart>),
}

impl Content {
    fn allocated_bytes(&self) -> usize {
        match self {
            Self::Rows(..) | Self::Empty => 0,
            Self::Graph(graph) => graph.allocated_bytes(),
            Self::Matrix(matrix) => matrix.allocated_bytes(),
        }
    }
}

/// Where some mappings come from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Source {
    pub document: u64,
    /// None of them has a position below this.
    pub from: u64,
}

#[derive(Debug)]
pub(crate) struct Queue {
    parts: VecDeque<(Content, Source)>,
    /// Whether later text may yet void the parts, so that none can be read.
    pub(super) is_held: bool,
    /// The bytes that the parts hold.
    part_bytes: usize,
    /// The rows of all parts, of which the first `read_keys` keys have been read, and their width.
    keys: Vec<Key>,
    read_keys: usize,
    width: usize,
    /// It is in the first part, if that is a graph and some of its mappings have been `given`. Its path also
    /// serves for rows.
    walk: GraphWalk,
    given: u64,
    /// An empty graph. Its memory is put on the meter when it is used.
    pub(super) spare: Graph,
}

impl Queue {
    pub fn new(markers: usize) -> Self {
        let spare = Graph::default();
        let walk = GraphWalk::new(&spare, markers);
        Self {
            parts: VecDeque::new(),
            is_held: false,
            part_bytes: 0,
            keys: Vec::new(),
            read_keys: 0,
            width: 0,
            walk,
            given: 0,
            spare,
        }
    }

    /// Whether it has nothing that can be read now.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() || self.is_held
    }

    #[inline]
    pub fn clear(&mut self) {
        self.is_held = false;
        self.drop_parts();
    }

    #[inline]
    pub(super) fn drop_parts(&mut self) {
        while !self.parts.is_empty() {
            self.pop();
        }
    }

    /// All but its spare graph.
    #[inline]
    pub fn allocated_bytes(&self) -> usize {
        self.part_bytes + capacity_bytes(&self.keys) + self.parts.capacity() * size_of::<(Content, Source)>()
    }

    /// About the bytes of the mappings that can be read now.
    pub fn used_bytes(&self) -> usize {
        if self.is_held {
            return 0;
        }
        self.part_bytes + size_of_val(&self.keys[..]) + self.parts.len() * size_of::<(Content, Source)>()
    }

    pub fn spare_bytes(&self) -> usize {
        self.spare.allocated_bytes()
    }

    /// The least position of the mappings in it, or a little less.
    pub fn needed_from(&self) -> Option<u64> {
        self.parts.front().map(|(_, source)| source.from)
    }

    /// The memory of `content` must be on the meter already.
    #[inline]
    pub(super) fn push(&mut self, content: Content, source: Source, meter: &mut Meter) -> Metered {
        if self.parts.len() == self.parts.capacity() {
            let more = self.parts.len().max(4);
            meter.charge(more * size_of::<(Content, Source)>())?;
            self.parts.try_reserve_exact(more).map_err(|_| Stop::OutOfMemory)?;
        }
        self.part_bytes += content.allocated_bytes();
        self.parts.push_back((content, source));
        Ok(())
    }

    /// Adds those of `rows` that have a marker. Their positions count from `origin`.
    #[inline]
    pub(super) fn push_rows(
        &mut self,
        rows: &Rows,
        origin: u64,
        source: Source,
        meter: &mut Meter,
    ) -> Metered {
        if rows.keys.is_empty() {
            return Ok(());
        }
        if self.read_keys > self.keys.len() / 2 {
            self.keys.drain(..std::mem::take(&mut self.read_keys));
        }
        meter.reserve(&mut self.keys, rows.keys.len())?;
        self.push(Content::Rows(rows.keys.len(), origin), source, meter)?;
        self.keys.extend_from_slice(&rows.keys);
        self.width = rows.width;
        Ok(())
    }

    #[inline]
    fn pop(&mut self) {
        match self.parts.front_mut() {
            Some((Content::Rows(keys, _), _)) => self.read_keys += *keys,
            Some((content, _)) => {
                self.part_bytes -= content.allocated_bytes();
                if let Content::Graph(graph) = content
                    && (self.spare.allocated_bytes()..=SPARE_BYTES).contains(&graph.allocated_bytes())
                {
                    std::mem::swap(graph, &mut self.spare);
                    self.spare.clear();
                }
            }
            None => {}
        }
        self.parts.pop_front();
        self.given = 0;
        if self.parts.is_empty() {
            self.keys.clear();
            self.read_keys = 0;
        }
    }

    /// The next mapping, and the number of its document.
    #[inline]
    pub fn next(&mut self) -> Option<(&Path, u64)> {
        loop {
            let has_next = match &mut self.parts.front_mut().filter(|_| !self.is_held)?.0 {
                Content::Rows(0, _) => false,
                Content::Rows(keys, origin) => {
                    self.walk.path.clear();
                    let row =
                        self.keys[self.read_keys..][..self.width].iter().take_while(|&&key| key != Key::NONE);
                    row.for_each(|key| self.walk.path.push(key.marker(), *origin + key.position()));
                    (self.read_keys, *keys) = (self.read_keys + self.width, *keys - self.width);
                    true
                }
                Content::Empty => {
                    self.walk.path.clear();
                    self.given == 0
                }
                Content::Graph(graph) => {
                    if self.given == 0 {
                        self.walk.restart(graph);
                    }
                    self.walk.advance(graph)
                }
                Content::Matrix(matrix) => matrix.advance(),
            };
            if has_next {
                break;
            }
            self.pop();
        }
        self.given += 1;
        Some(match self.parts.front()? {
            (Content::Matrix(matrix), source) => (matrix.path(), source.document),
            (_, source) => (&self.walk.path, source.document),
        })
    }

    /// Writes up to `max_rows` rows of `width` positions, and their documents' numbers as far as `documents`
    /// has room. Returns how many. It reads nothing that it has not written.
    #[inline]
    pub fn fill(&mut self, cells: &mut [u64], width: usize, documents: &mut [u64], max_rows: usize) -> usize {
        let mut filled = 0;
        while let Some((content, source)) = self.parts.front_mut().filter(|_| filled < max_rows) {
            let (cells, room, mut document) =
                (&mut cells[filled * width..max_rows * width], max_rows - filled, source.document);
            let (count, is_done) = match content {
                Content::Rows(keys, origin) => {
                    let (mut count, mut rest) = (0, &self.keys[self.read_keys..][..*keys]);
                    while count < room
                        && let Some((row, later)) = rest.split_at_checked(self.width)
                    {
                        let cells = &mut cells[count * width..][..width];
                        if row.len() < width || row[width - 1] == Key::NONE {
                            cells.fill(UNSET);
                        }
                        for key in row.iter().take_while(|&&key| key != Key::NONE) {
                            cells[key.marker() as usize] = *origin + key.position();
                        }
                        (count, rest) = (count + 1, later);
                    }
                    (self.read_keys, *keys) = (self.read_keys + *keys - rest.len(), rest.len());
                    (count, rest.is_empty())
                }
                Content::Graph(graph) if width > 0 => {
                    if self.given == 0 {
                        self.walk.restart(graph);
                    }
                    let count = self.walk.fill(graph, cells, width);
                    self.given += count as u64;
                    (count, count < room)
                }
                _ => {
                    let Some((path, number)) = self.next() else { break };
                    path.write(&mut cells[..width]);
                    document = number;
                    (1, false)
                }
            };
            if let Some(documents) = documents.get_mut(filled..filled + count) {
                documents.fill(document);
            }
            filled += count;
            if is_done {
                self.pop();
            }
        }
        filled
    }

    /// Of its parts together: how many have the matrix form, their levels, and the widest level.
    pub fn measure(&self) -> [u64; 3] {
        let (mut all, mut rest) = ([0; 3], &self.keys[self.read_keys..]);
        for (content, _) in &self.parts {
            let (levels, width) = match content {
                Content::Rows(len, _) => {
                    let mut keys = rest.split_off(..*len).unwrap_or_default().to_vec();
                    keys.retain(|&key| key != Key::NONE);
                    keys.sort_unstable();
                    keys.dedup();
                    let levels = keys.chunk_by(|left, right| left.position() == right.position());
                    levels.fold((0, 0), |(levels, width), level| (levels + 1, width.max(level.len() as u64)))
                }
                Content::Empty => (0, 0),
                Content::Graph(graph) => graph.levels_and_width(),
                Content::Matrix(matrix) => matrix.levels_and_width(),
            };
            all = [
                all[0] + u64::from(matches!(content, Content::Matrix(_))),
                all[1] + levels,
                all[2].max(width),
            ];
        }
        all
    }

    /// The number of its mappings, which is exact if it fits a `u64`.
    pub fn count(&self, meter: &mut Meter) -> Metered<u128> {
        let (mut total, mut given) = (0_u128, u128::from(self.given));
        for (content, _) in &self.parts {
            let (count, _) = meter.scope(|meter| match content {
                Content::Rows(keys, _) => Ok((keys / self.width) as u128 + given),
                Content::Empty => Ok(1),
                Content::Graph(graph) => Ok(Counts::new(graph, meter)?.total()),
                Content::Matrix(matrix) => matrix.count(meter),
            })?;
            // A count that is too large to be exact must stay too large.
            let given = std::mem::take(&mut given);
            total = total.saturating_add(if count > u64::MAX.into() { count } else { count - given });
        }
        Ok(total)
    }
}
