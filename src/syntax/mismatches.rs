//! `(*MISMATCHES=k)`: lays an expression out `k + 1` times, in *layers* by the mismatches so far.
//!
//! A letter leads on within its layer, and any other letter to the same place one layer down. So the size grows
//! with `k` and not with the number of variants. For `ab` and one mismatch:
//!
//! ```text
//! layer 0   ○ ─a─▶ ○ ─b─▶ ●
//!             ╲[^a]  ╲[^b]
//! layer 1          ○ ─b─▶ ●
//! ```

use hashbrown::HashMap;

use super::{Class, ClassId, Expression, Mode, Node, NodeId, Repeat, Tolerant};
use crate::error::{Error, Result};

/// A repeat of more letters than this is counted instead of being laid out letter by letter.
const UNROLLED: u64 = 16;

/// A state in every layer, as the number of the one in layer 0. The others follow it.
type Column = u32;

/// The node that matches where `root` does with up to `mismatches` letters replaced.
pub(super) fn allow(
    expression: &mut Expression,
    root: NodeId,
    mismatches: u32,
    mode: Mode,
    size_limit: usize,
) -> Result<NodeId> {
    let last = if mode == Mode::Bytes { 0xFF } else { char::MAX.into() };
    let mut layers = Layers {
        empty: expression.add(Node::Empty),
        expression,
        replacements: Class::new([(0, 9), (11, last)]),
        wrong_letters: HashMap::new(),
        mismatches,
        state_count: 2,
        transitions: Vec::new(),
        pending: Vec::new(),
    };
    let (first, last) = (layers.add_column(), layers.add_column());
    layers.transitions.push((0, layers.empty, first));
    layers.transitions.extend((0..=mismatches).map(|layer| (last + layer, layers.empty, 1)));
    layers.pending.push((root, first, last));
    while let Some((node, source, target)) = layers.pending.pop() {
        layers.lay(node, source, target, size_limit).ok_or_else(|| Error::too_large(size_limit))?;
    }
    Ok(layers.expression.add(Node::Graph(layers.transitions.into())))
}

struct Layers<'a> {
    expression: &'a mut Expression,
    empty: NodeId,
    /// The letters that may stand for another: all but `\n`.
    replacements: Class,
    /// For each class, the replacements that it lacks, if there are any.
    wrong_letters: HashMap<ClassId, Option<ClassId>>,
    mismatches: u32,
    state_count: u32,
    transitions: Vec<(u32, NodeId, u32)>,
    /// Nodes that are still to be laid, each with the columns that it lies between.
    pending: Vec<(NodeId, Column, Column)>,
}

impl Layers<'_> {
    fn add_column(&mut self) -> Column {
        self.state_count += self.mismatches + 1;
        self.state_count - self.mismatches - 1
    }

    /// Adds `node` from each layer to the one that is `down` layers below.
    fn connect(&mut self, source: Column, node: NodeId, target: Column, down: u32) {
        self.transitions
            .extend((down..=self.mismatches).map(|layer| (source + layer - down, node, target + layer)));
    }

    /// Returns a new column that `node` leads to.
    fn after(&mut self, node: NodeId, source: Column) -> Column {
        let target = self.add_column();
        self.pending.push((node, source, target));
        target
    }

    /// Whether the layers stay within `size_limit` with so many more `columns`.
    fn has_room(&self, columns: u64, size_limit: usize) -> Option<()> {
        let states =
            columns.saturating_mul(u64::from(self.mismatches) + 1).saturating_add(self.state_count.into());
        (states.saturating_add(self.transitions.len() as u64) <= size_limit.min(1 << 30) as u64).then_some(())
    }

    /// Adds no transition into `source` or out of `target`, so branches can share both. `None` past `size_limit`.
    fn lay(&mut self, id: NodeId, source: Column, target: Column, size_limit: usize) -> Option<()> {
        self.has_room(0, size_limit)?;
        match self.expression.node(id).clone() {
            Node::Repeat(repeat) => match self.wrong_letters(repeat.body) {
                Some(wrong) => self.lay_repeat(id, repeat, wrong, source, target),
                None => self.connect(source, id, target, 0),
            },
            Node::Sequence(parts) => {
                self.has_room(parts.len() as u64, size_limit)?;
                let last = parts.len() - 1;
                let before_last = parts[..last].iter().fold(source, |column, &part| self.after(part, column));
                self.pending.push((parts[last], before_last, target));
            }
            Node::Choice(branches) => {
                self.pending.extend(branches.iter().map(|&branch| (branch, source, target)))
            }
            Node::Copies { body, min, max } => {
                self.has_room(max.unwrap_or(min).into(), size_limit)?;
                let mut column = (0..min).fold(source, |column, _| self.after(body, column));
                for _ in min..max.unwrap_or(min) {
                    self.connect(column, self.empty, target, 0);
                    column = self.after(body, column);
                }
                if max.is_none() {
                    column = self.after(self.empty, column);
                    let again = self.after(body, column);
                    self.connect(again, self.empty, column, 0);
                }
                self.connect(column, self.empty, target, 0);
            }
            Node::OneBinds(binding) => self.pending.push((binding.ladder, source, target)),
            Node::Graph(transitions) => {
                self.has_room(transitions.len() as u64, size_limit)?;
                let mut columns = HashMap::<_, _>::from([(0, source), (1, target)]);
                for &(from, label, to) in &transitions {
                    let [from, to] =
                        [from, to].map(|state| *columns.entry(state).or_insert_with(|| self.add_column()));
                    self.pending.push((label, from, to));
                }
            }
            // Assertions and look-around stay exact.
            _ => self.connect(source, id, target, 0),
        }
        Some(())
    }

    fn wrong_letters(&mut self, class: ClassId) -> Option<ClassId> {
        *self.wrong_letters.entry(class).or_insert_with(|| {
            let wrong = self.replacements.difference(&self.expression.classes[class]);
            // No letter is a surrogate, so a class lacks nothing by lacking those.
            let is_real = !wrong.difference(&Class::new([(0xD800, 0xDFFF)])).is_empty();
            is_real.then(|| self.expression.classes.add(&wrong))
        })
    }

    fn lay_repeat(&mut self, id: NodeId, repeat: Repeat, wrong: ClassId, source: Column, target: Column) {
        let Repeat { body, min, max, stride } = repeat;
        let mut exactly = |len: u64| {
            self.expression.add(Node::Repeat(Repeat { body, min: len, max: Some(len), stride: 1 }))
        };
        let (letter, turn) = (exactly(1), exactly(stride.into()));
        let least = if min == 0 { self.empty } else { exactly(min) };
        let wrong_letter = self.expression.add(Node::Repeat(Repeat::once(wrong)));
        match max {
            Some(1) if min == 1 => {
                self.connect(source, letter, target, 0);
                self.connect(source, wrong_letter, target, 1);
            }
            Some(max) if max > UNROLLED && stride == 1 => {
                self.connect(source, id, target, 0);
                for mismatches in 1..=self.mismatches {
                    let tolerant =
                        Tolerant { repeat: Repeat { min: min.max(1), ..repeat }, wrong, mismatches };
                    let tolerant = self.expression.add(Node::Tolerant(tolerant));
                    self.connect(source, tolerant, target, mismatches);
                }
            }
            // A star on each layer, and a wrong letter from its end to the start of the one below.
            None if stride == 1 => {
                let star = self.expression.add(Node::Repeat(Repeat { min: 0, ..repeat }));
                let (before, after) = (self.after(least, source), self.add_column());
                self.connect(before, star, after, 0);
                self.connect(after, wrong_letter, before, 1);
                self.connect(after, self.empty, target, 0);
            }
            _ => {
                let (body, min, source) =
                    if stride == 1 { (letter, min, source) } else { (turn, 0, self.after(least, source)) };
                let turns = max.map(|max| min + (max - repeat.min) / u64::from(stride));
                // The size limit refuses far fewer copies than this.
                let max = turns.map(|turns| u32::try_from(turns).unwrap_or(u32::MAX));
                let copies = self.expression.add(Node::Copies { body, min: min as u32, max });
                self.pending.push((copies, source, target));
            }
        }
    }
}
