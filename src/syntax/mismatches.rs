//! `(*MISMATCHES=k)`: lays an expression out `k + 1` times, as *tiers*. Tier `i` holds the runs with `i` mismatches.
//!
//! The expected letter leads on within its tier, and a wrong letter leads to the matching state one tier down. So the
//! size grows with `k` and not with the number of variants. For `ab` and one mismatch:
//!
//! ```text
//! tier 0    ○ ─a─▶ ○ ─b─▶ ●
//!             ╲[^a]  ╲[^b]
//! tier 1           ○ ─b─▶ ●
//! ```

use hashbrown::HashMap;

use super::{Class, ClassId, Expression, Mode, Node, NodeId, Repeat, Tolerant};
use crate::error::{Error, Result};

/// A repeat of more letters than this is counted instead of being laid out letter by letter.
const UNROLLED: u64 = 16;

/// A point of the expression. It has a state in each tier: `site + i` in tier `i`.
type Site = u32;

/// The node that matches where `root` does with up to `mismatches` letters replaced.
pub(super) fn allow(
    expression: &mut Expression,
    root: NodeId,
    mismatches: u32,
    mode: Mode,
    size_limit: usize,
) -> Result<NodeId> {
    let last = if mode == Mode::Bytes { 0xFF } else { char::MAX.into() };
    let mut tiers = Tiers {
        empty: expression.add(Node::Empty),
        expression,
        replacements: Class::new([(0, 9), (11, last)]),
        wrong_letters: HashMap::new(),
        mismatches,
        state_count: 2,
        transitions: Vec::new(),
        pending: Vec::new(),
    };
    let (first, last) = (tiers.add_site(), tiers.add_site());
    tiers.transitions.push((0, tiers.empty, first));
    tiers.transitions.extend((0..=mismatches).map(|tier| (last + tier, tiers.empty, 1)));
    tiers.pending.push((root, first, last));
    while let Some((node, source, target)) = tiers.pending.pop() {
        tiers.lay(node, source, target, size_limit).ok_or_else(|| Error::too_large(size_limit))?;
    }
    Ok(tiers.expression.add(Node::Graph(tiers.transitions.into())))
}

struct Tiers<'a> {
    expression: &'a mut Expression,
    empty: NodeId,
    /// The letters that may stand for another: all but `\n`.
    replacements: Class,
    /// For each class, the replacements that it lacks, if there are any.
    wrong_letters: HashMap<ClassId, Option<ClassId>>,
    mismatches: u32,
    state_count: u32,
    transitions: Vec<(u32, NodeId, u32)>,
    /// Nodes that are still to be laid, each with the sites that it lies between.
    pending: Vec<(NodeId, Site, Site)>,
}

impl Tiers<'_> {
    fn add_site(&mut self) -> Site {
        self.state_count += self.mismatches + 1;
        self.state_count - self.mismatches - 1
    }

    /// Adds `node` from each tier to the one that is `down` tiers below.
    fn connect(&mut self, source: Site, node: NodeId, target: Site, down: u32) {
        self.transitions
            .extend((down..=self.mismatches).map(|tier| (source + tier - down, node, target + tier)));
    }

    /// Returns a new site, and queues `node` to be laid from `source` to it.
    fn after(&mut self, node: NodeId, source: Site) -> Site {
        let target = self.add_site();
        self.pending.push((node, source, target));
        target
    }

    /// `Some` if the states and transitions stay within `size_limit` after `sites` more sites are added.
    fn has_room(&self, sites: u64, size_limit: usize) -> Option<()> {
        let states =
            sites.saturating_mul(u64::from(self.mismatches) + 1).saturating_add(self.state_count.into());
        (states.saturating_add(self.transitions.len() as u64) <= size_limit.min(1 << 30) as u64).then_some(())
    }

    /// Adds no transition into `source` or out of `target`, so branches can share both. `None` past `size_limit`.
    fn lay(&mut self, id: NodeId, source: Site, target: Site, size_limit: usize) -> Option<()> {
        self.has_room(0, size_limit)?;
        match self.expression.node(id).clone() {
            Node::Repeat(repeat) => match self.wrong_letters(repeat.body) {
                Some(wrong) => self.lay_repeat(id, repeat, wrong, source, target),
                None => self.connect(source, id, target, 0),
            },
            Node::Sequence(parts) => {
                self.has_room(parts.len() as u64, size_limit)?;
                let last = parts.len() - 1;
                let before_last = parts[..last].iter().fold(source, |site, &part| self.after(part, site));
                self.pending.push((parts[last], before_last, target));
            }
            Node::Choice(branches) => {
                self.pending.extend(branches.iter().map(|&branch| (branch, source, target)))
            }
            Node::Copies { body, min, max } => {
                self.has_room(max.unwrap_or(min).into(), size_limit)?;
                let mut site = (0..min).fold(source, |site, _| self.after(body, site));
                for _ in min..max.unwrap_or(min) {
                    self.connect(site, self.empty, target, 0);
                    site = self.after(body, site);
                }
                if max.is_none() {
                    site = self.after(self.empty, site);
                    let again = self.after(body, site);
                    self.connect(again, self.empty, site, 0);
                }
                self.connect(site, self.empty, target, 0);
            }
            Node::OneBinds(binding) => self.pending.push((binding.ladder, source, target)),
            Node::Graph(transitions) => {
                self.has_room(transitions.len() as u64, size_limit)?;
                let mut sites = HashMap::<_, _>::from([(0, source), (1, target)]);
                for &(from, label, to) in &transitions {
                    let [from, to] =
                        [from, to].map(|state| *sites.entry(state).or_insert_with(|| self.add_site()));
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

    fn lay_repeat(&mut self, id: NodeId, repeat: Repeat, wrong: ClassId, source: Site, target: Site) {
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
            // A star on each tier, and a wrong letter from its end to the start of the one below.
            None if stride == 1 => {
                let star = self.expression.add(Node::Repeat(Repeat { min: 0, ..repeat }));
                let (before, after) = (self.after(least, source), self.add_site());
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
