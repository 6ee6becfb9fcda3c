//! Applies a selection to the matrix form, by trimming its DAG once more.
//!
//! Each vertex gets a *score*: how good a last marker the runs from there can have. Edges that would lower the score
//! go, so all the mappings of one start have its best extent, and the [`Sieve`] picks among the starts. What a run
//! may do depends on the markers that it has read, so the trimmed DAG has each node of a level in three *phases*:
//!
//! | phase | the run has read | it keeps |
//! |---|---|---|
//! | unstarted | no marker | the ways to the starts that stay, and to the mapping that sets no variable |
//! | started | one at an earlier level | the edges that preserve its score |
//! | marking | one at this level | the edges that preserve its score, where reading no more markers means ending here |

use std::ops::Range;

use super::Matrix;
use super::build::LevelWriter;
use super::passage::{Passage, Passages};
use super::sets::{BitMatrix, BitMatrixBuf, LevelSet, LevelSetBuf};
use super::shape::{NO_MARKER, Shape};
use crate::scan::Sieve;
use crate::util::{Meter, Metered};

/// A run's end, coded so that higher is better: the level of its last marker, or a value for "no more markers".
type Score = u32;
/// A level at which mappings have their first marker, and their score.
type Start = (usize, Score);

impl Matrix {
    /// The mappings that stay and whose first marker lies among `firsts`, and the one that sets no variable. `None`
    /// if there are none. The result's bytes stay charged to `meter`.
    pub fn select(&self, sieve: &mut Sieve, firsts: Range<u64>, meter: &mut Meter) -> Metered<Option<Self>> {
        let selected = meter.scope(|meter| {
            let wanted = self.kept_starts(sieve, firsts, meter)?;
            let selected = self.trimmed(Scores::new(sieve), &wanted, meter)?;
            meter.hand_over(selected.as_ref().map_or(0, Self::allocated_bytes));
            Ok(selected)
        });
        Ok(selected?.0)
    }

    /// The matrix from the vertices after the letter of `level` to the next kept level, and its number of rows.
    fn onward(&self, level: usize) -> (BitMatrix<'_>, usize) {
        let onward =
            BitMatrix::new(self.tables.get(self.levels[level].onward), self.jumps(level - 1).width());
        (onward, onward.height())
    }

    /// Each level and node to which a first marker leads, from the offset `from` on and in document order.
    fn first_markers(&self, from: u64, meter: &mut Meter) -> Metered<Vec<(usize, u32)>> {
        let (mut firsts, mut nodes) = (Vec::new(), LevelSetBuf::default());
        let mut vertices = LevelSetBuf::from(self.root().1);
        for level in (1..self.levels.len()).rev() {
            let shape = self.shape(level);
            nodes.reset(shape.node_count);
            vertices.view().members().for_each(|vertex| _ = nodes.insert(shape.entries[vertex] as usize));
            until_stable(&shape, meter, || {
                let unmarked = shape.edges.iter().filter(|edge| edge[2] == NO_MARKER);
                unmarked.fold(false, |grew, edge| {
                    grew | (nodes.view().contains(edge[0] as usize) && nodes.insert(edge[1] as usize))
                })
            })?;
            let is_reached = |node: u32| nodes.view().contains(node as usize);
            let is_first = |edge: &&[u32; 3]| edge[2] != NO_MARKER && is_reached(edge[0]);
            for edge in shape.edges.iter().filter(is_first).filter(|_| self.position(level) >= from) {
                meter.push(&mut firsts, (level, edge[1]))?;
            }
            let exits = shape.exits.iter().filter(|exit| is_reached(exit[0]));
            self.go_on(level, exits.map(|exit| exit[1] as usize), &mut vertices);
        }
        Ok(firsts)
    }

    /// The starts of the mappings that stay, in document order.
    fn kept_starts(&self, sieve: &mut Sieve, firsts: Range<u64>, meter: &mut Meter) -> Metered<Vec<Start>> {
        let (mut starts, mut scores) = (self.first_markers(firsts.start, meter)?, Scores::new(sieve));

        let mut unscored = starts.iter_mut().rev().peekable();
        for level in 1..self.levels.len() {
            scores.move_to(self, level, meter)?;
            while let Some((_, node)) = unscored.next_if(|start| start.0 == level) {
                *node = scores.marking[*node as usize];
            }
        }
        let start_of = |number: usize| self.position(starts[number].0);
        let end_of = |number: usize| self.position(scores.of_level(starts[number].1 as usize) as usize);
        let (mut kept, mut wanted) = (Vec::new(), Vec::new());
        sieve.sift(starts.len(), (start_of, end_of), firsts.end, &mut kept, meter)?;
        for &number in &kept {
            if wanted.last() != Some(&starts[number as usize]) {
                meter.push(&mut wanted, starts[number as usize])?;
            }
            meter.spend(1)?;
        }
        Ok(wanted)
    }

    fn trimmed(&self, mut scores: Scores, wanted: &[Start], meter: &mut Meter) -> Metered<Option<Self>> {
        let (mut writer, mut passages, mut phases) =
            (LevelWriter::default(), Passages::default(), Phases::default());
        let (mut trimmed, mut wanted) = (writer.begin_document(meter)?, wanted.iter().rev().peekable());
        phases.live_vertices.push(true);
        for level in 1..self.levels.len() {
            let (position, shape) = (self.position(level) as usize, self.shape(level));
            scores.move_to(self, level, meter)?;
            let height = phases.trim_onward(self, level, &scores, meter)?;
            let (marking, unmarked) = (LevelSet::new(&[]), phases.onward.view());
            let onward = Passage { width: height, marking, unmarked, shape: None };
            writer.add_level(&mut trimmed, position, &onward, meter)?;

            let wanted = wanted.next_if(|wanted| wanted.0 == level).map(|wanted| wanted.1);
            passages.clear();
            let shape = phases.trim_shape(&shape, &scores, wanted, meter)?;
            if let Some(passage) = passages.add(&shape, height, meter)? {
                writer.add_level(&mut trimmed, position, &passages.get(passage), meter)?;
            }
        }
        let ((level, old_root), mut root) = (self.root(), LevelSetBuf::default());
        let width = phases.live_vertices.len();
        root.reset(unstarted(level, width, width - 1) + 1);
        for vertex in old_root.members().filter(|&vertex| phases.live_vertices[vertex]) {
            root.insert(unstarted(level, width, vertex));
        }
        meter.extend(&mut trimmed.root, root.view().words())?;
        trimmed.tables.freeze(meter);
        Ok(root.view().members().next().map(|_| trimmed))
    }
}

/// The number of `vertex` in the unstarted phase, which comes after the started one. The final vertex is in both.
fn unstarted(level: usize, width: usize, vertex: usize) -> usize {
    if level == 0 { 0 } else { width + vertex }
}

/// Repeats a `pass` over the edges of `shape` while it changes anything. One will do unless they have a cycle.
fn until_stable(shape: &Shape, meter: &mut Meter, mut pass: impl FnMut() -> bool) -> Metered {
    loop {
        meter.spend(4 + shape.edges.len() + shape.exits.len())?;
        if !(pass() && shape.has_cycles) {
            return Ok(());
        }
    }
}

/// The scores of one level, which follow from those of the next.
#[derive(Default)]
struct Scores {
    is_longest: bool,
    /// The score of a last marker at this level.
    here: Score,
    /// Scores in the started phase: of this level's vertices, the next kept level's, and those after this level's
    /// letter.
    vertices: Vec<Score>,
    later: Vec<Score>,
    exits: Vec<Score>,
    /// The score of each node, in the started and in the marking phase.
    started: Vec<Score>,
    marking: Vec<Score>,
}

impl Scores {
    /// The scores of the final level.
    fn new(sieve: &Sieve) -> Self {
        let mut scores = Self { is_longest: sieve.selection.prefers_longest(), ..Self::default() };
        scores.vertices.push(scores.no_more_markers());
        scores
    }

    /// The score of a last marker at `level`, where a lower level is later. The function is its own inverse.
    fn of_level(&self, level: usize) -> Score {
        if self.is_longest { !(level as Score) } else { level as Score }
    }

    /// The score of a run that reads no more markers, and so has ended earlier than any run that reads one.
    fn no_more_markers(&self) -> Score {
        if self.is_longest { Score::MIN } else { Score::MAX }
    }

    /// The score of leaving by the vertex `exit` after a marker at this level.
    fn after_marker(&self, exit: u32) -> Score {
        Some(self.exits[exit as usize]).filter(|&score| score != self.no_more_markers()).unwrap_or(self.here)
    }

    fn move_to(&mut self, matrix: &Matrix, level: usize, meter: &mut Meter) -> Metered {
        let (shape, (onward, height)) = (matrix.shape(level), matrix.onward(level));
        std::mem::swap(&mut self.later, &mut self.vertices);
        self.here = self.of_level(level);
        meter.refill(&mut self.exits, height, 0)?;
        meter.spend(onward.words().len())?;
        for (exit, score) in self.exits.iter_mut().enumerate() {
            *score = onward.row(exit).members().map(|vertex| self.later[vertex]).fold(0, Score::max);
        }
        meter.refill(&mut self.started, shape.node_count, 0)?;
        meter.refill(&mut self.marking, shape.node_count, 0)?;
        for &[node, exit] in shape.exits {
            let after_marker = self.after_marker(exit);
            raise(&mut self.started, node, self.exits[exit as usize]);
            raise(&mut self.marking, node, after_marker);
        }
        until_stable(&shape, meter, || {
            shape.edges.iter().rev().fold(false, |grew, &[source, target, marker]| {
                let marking = self.marking[target as usize];
                let started = if marker == NO_MARKER { self.started[target as usize] } else { marking };
                grew | raise(&mut self.marking, source, marking) | raise(&mut self.started, source, started)
            })
        })?;
        self.vertices.clear();
        meter.reserve(&mut self.vertices, shape.entries.len())?;
        self.vertices.extend(shape.entries.iter().map(|&node| self.started[node as usize]));
        Ok(())
    }
}

/// Returns whether the node's score rose.
fn raise(scores: &mut [Score], node: u32, score: Score) -> bool {
    let known = &mut scores[node as usize];
    score > std::mem::replace(known, score.max(*known))
}

/// Room for the tables of one trimmed level.
#[derive(Default)]
struct Phases {
    /// What still leads to a mapping in the unstarted phase: vertices of the last level that was trimmed, vertices
    /// after the present level's letter, and its nodes.
    live_vertices: Vec<bool>,
    live_exits: Vec<bool>,
    live_nodes: Vec<bool>,
    onward: BitMatrixBuf,

    entries: Vec<u32>,
    edges: Vec<[u32; 3]>,
    exits: Vec<[u32; 2]>,
}

impl Phases {
    /// Fills `onward`, and returns the number of its rows.
    fn trim_onward(
        &mut self,
        matrix: &Matrix,
        level: usize,
        scores: &Scores,
        meter: &mut Meter,
    ) -> Metered<usize> {
        let ((onward, height), width) = (matrix.onward(level), self.live_vertices.len());
        self.onward.reset(2 * height, unstarted(level - 1, width, width - 1) + 1, meter)?;
        meter.refill(&mut self.live_exits, height, false)?;
        for exit in 0..height {
            for vertex in onward.row(exit).members() {
                if scores.later[vertex] == scores.exits[exit] {
                    self.onward.insert(exit, vertex);
                }
                if self.live_vertices[vertex] {
                    self.onward.insert(height + exit, unstarted(level - 1, width, vertex));
                    self.live_exits[exit] = true;
                }
            }
        }
        Ok(2 * height)
    }

    /// A mapping may start at this level only with the `wanted` score.
    fn trim_shape<'a>(
        &'a mut self,
        shape: &Shape<'a>,
        scores: &Scores,
        wanted: Option<Score>,
        meter: &mut Meter,
    ) -> Metered<Shape<'a>> {
        let Self { live_vertices, live_exits, live_nodes, entries, edges, exits, .. } = self;
        let may_take = |live: &[bool], &[_, target, marker]: &[u32; 3]| match marker {
            NO_MARKER => live[target as usize],
            _ => Some(scores.marking[target as usize]) == wanted,
        };
        meter.refill(live_nodes, shape.node_count, false)?;
        shape.exits.iter().for_each(|&[node, exit]| live_nodes[node as usize] |= live_exits[exit as usize]);
        until_stable(shape, meter, || {
            shape.edges.iter().rev().fold(false, |grew, edge| {
                grew | (may_take(live_nodes, edge)
                    && !std::mem::replace(&mut live_nodes[edge[0] as usize], true))
            })
        })?;
        live_vertices.clear();
        live_vertices.extend(shape.entries.iter().map(|&node| live_nodes[node as usize]));

        // The nodes of the unstarted phase keep their numbers.
        let (started, marking) = (shape.node_count as u32, 2 * shape.node_count as u32);
        let beyond = |marker: u32, phase: u32| if marker == NO_MARKER { phase } else { marking };
        let of_phase = |node: u32| if node < marking { &scores.started } else { &scores.marking };
        let score = |node: u32| of_phase(node)[(node % started) as usize];
        edges.clear();
        exits.clear();
        for phase in [0, started, marking] {
            for edge @ &[source, target, marker] in shape.edges {
                let (source, target) = (phase + source, beyond(marker, phase) + target);
                let stays =
                    if phase == 0 { may_take(live_nodes, edge) } else { score(source) == score(target) };
                edges.extend(stays.then_some([source, target, marker]));
            }
        }
        for &[node, exit] in shape.exits {
            exits.extend(live_exits[exit as usize].then_some([node, live_exits.len() as u32 + exit]));
            for (phase, best) in
                [(started, scores.exits[exit as usize]), (marking, scores.after_marker(exit))]
            {
                exits.extend((score(phase + node) == best).then_some([phase + node, exit]));
            }
        }
        entries.clear();
        entries.extend(shape.entries.iter().map(|node| started + node).chain(shape.entries.iter().copied()));
        Ok(Shape { node_count: 3 * shape.node_count, entries, edges, exits, ..*shape })
    }
}
