//! Rebuilds an expression from the leaves up, with rules that give equal spellings one form.
//!
//! | spelling | becomes |
//! |---|---|
//! | `a(?:bc)`, `a\|(?:b\|a)` | `abc`, `[ab]` |
//! | `xx*y`, `ab(?:ab)*` | `x+y`, `(?:ab)+` |
//! | `ab\|`, `(?:(?:ab)?)+` | `(?:ab)?`, `(?:ab)*` |
//! | `(?:\w\|with)+` | `\w+` |
//! | `(?:.{4,5}){1,200}` | `(?:.{4,5}){1,2}\|.{12,1000}` |
//! | `\b(?<x>ab)\|\b(?<x>cd)` | `\b(?<x>ab\|cd)` |

use hashbrown::{HashMap, HashSet};

use crate::syntax::{ClassId, Expression, LookAround, Node, NodeId, OneBinds, Repeat, Tolerant};

/// The most copies that are split off a repeat, and the most leaves of a branch that is tested for being covered.
const FEW_COPIES: u64 = 8;
const FEW_LEAVES: u64 = 64;

/// One end of a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    First,
    Last,
}

#[derive(Default)]
pub(super) struct Rewriter {
    pub out: Expression,
    /// Whether it has made a `Trailing` or a `Leading`.
    pub has_side_context: bool,
}

struct Source<'a> {
    expression: &'a Expression,
    classes: Vec<ClassId>,
    numbers: Option<&'a [Option<u32>]>,
    /// For each node that was met, what it became.
    copies: Vec<Option<NodeId>>,
}

impl Rewriter {
    /// Copies `expression` in. Its variables get the `numbers`, and those with none are dropped.
    pub fn import(&mut self, expression: &Expression, numbers: Option<&[Option<u32>]>) -> NodeId {
        let classes = expression.classes.all().iter().map(|class| self.out.classes.add(class)).collect();
        // A node is numbered after its children.
        let copies = vec![None; expression.root as usize + 1];
        self.copy(&mut Source { expression, classes, numbers, copies }, expression.root)
    }

    fn copy(&mut self, source: &mut Source, id: NodeId) -> NodeId {
        if let Some(copy) = source.copies[id as usize] {
            return copy;
        }
        let copy = match *source.expression.node(id) {
            ref leaf @ (Node::Empty | Node::Assertion(_)) => self.out.add(leaf.clone()),
            Node::Repeat(repeat) => {
                self.out.add(Node::Repeat(Repeat { body: source.classes[repeat.body as usize], ..repeat }))
            }
            Node::Tolerant(Tolerant { repeat, wrong, mismatches }) => {
                let repeat = Repeat { body: source.classes[repeat.body as usize], ..repeat };
                let wrong = source.classes[wrong as usize];
                self.out.add(Node::Tolerant(Tolerant { repeat, wrong, mismatches }))
            }
            // Its body only has to match somehow, so its far end is context.
            Node::LookAround(around) => {
                let body = self.copy(source, around.body);
                let body = self.trim(body, if around.is_behind { End::First } else { End::Last });
                self.out.add(Node::LookAround(LookAround { body, ..around }))
            }
            Node::OneBinds(OneBinds { marked, plain, min, max, .. }) => {
                let bodies = [marked, plain].map(|body| self.copy(source, body));
                match self.out.facts(bodies[0]).is_marked {
                    true => self.out.one_binds(bodies, min, Some(max)),
                    false => self.copies(bodies[1], min, Some(max)),
                }
            }
            Node::Marker(marker) => {
                let variable =
                    source.numbers.map_or(Some(marker / 2), |numbers| numbers[marker as usize / 2]);
                self.out.add(variable.map_or(Node::Empty, |variable| Node::Marker(2 * variable + marker % 2)))
            }
            Node::Sequence(ref parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.copy(source, part)).collect();
                self.sequence(&parts)
            }
            Node::Choice(ref branches) => {
                let branches = branches.iter().map(|&branch| self.copy(source, branch)).collect();
                self.choice(branches)
            }
            Node::Copies { body, min, max } => {
                let body = self.copy(source, body);
                self.copies(body, min, max)
            }
            Node::Graph(ref transitions) => {
                let copies =
                    transitions.iter().map(|&(from, label, to)| (from, self.copy(source, label), to));
                let graph = Node::Graph(copies.collect());
                self.out.add(graph)
            }
            Node::Trailing(body) => {
                let body = self.copy(source, body);
                self.side_context(Node::Trailing(body))
            }
            Node::Leading(body) => {
                let body = self.copy(source, body);
                self.side_context(Node::Leading(body))
            }
        };
        source.copies[id as usize] = Some(copy);
        copy
    }

    pub fn side_context(&mut self, node: Node) -> NodeId {
        self.has_side_context = true;
        self.out.add(node)
    }

    pub fn sequence(&mut self, parts: &[NodeId]) -> NodeId {
        let mut flat: Vec<NodeId> = Vec::with_capacity(parts.len());
        for part in parts {
            for index in 0..self.out.parts(part).len() {
                let next = self.out.parts(part)[index];
                self.append(&mut flat, next);
            }
        }
        self.out.sequence(flat)
    }

    /// Pushes `next`, merged with the parts before it where both repeat one thing.
    fn append(&mut self, parts: &mut Vec<NodeId>, mut next: NodeId) {
        match *self.out.node(next) {
            Node::Repeat(repeat) => {
                if let Some(both) = parts.last().and_then(|&last| self.out.as_repeat(last)?.then(repeat)) {
                    parts.pop();
                    next = self.out.add(Node::Repeat(both));
                }
            }
            Node::Copies { body, mut min, mut max } => {
                while parts.ends_with(self.out.parts(&body)) && max.unwrap_or(min) < u32::MAX {
                    parts.truncate(parts.len() - self.out.parts(&body).len());
                    (min, max) = (min + 1, max.map(|max| max + 1));
                }
                next = self.out.copies(body, min, max);
            }
            _ => {}
        }
        parts.push(next);
    }

    pub fn choice(&mut self, branches: Vec<NodeId>) -> NodeId {
        let mut flat = Vec::with_capacity(branches.len());
        for branch in branches {
            match self.out.node(branch) {
                Node::Choice(inner) => flat.extend(inner),
                _ => flat.push(branch),
            }
        }
        let mut seen = HashSet::with_capacity(flat.len());
        flat.retain(|&branch| seen.insert(branch));
        let is_optional = flat.extract_if(.., |branch| *self.out.node(*branch) == Node::Empty).count() > 0;
        if is_optional && flat.is_empty() {
            return self.out.add(Node::Empty);
        }
        let letters: Vec<_> = flat.extract_if(.., |branch| self.out.as_letter(*branch).is_some()).collect();
        if !letters.is_empty() {
            flat.push(self.out.choice(letters));
        }
        let factored = self.factor(flat);
        let choice = self.out.choice(factored);
        if is_optional { self.copies(choice, 0, Some(1)) } else { choice }
    }

    /// Merges branches that have equal markers and assertions at their ends. Letters are not factored out, as the
    /// planner does best with whole literals.
    fn factor(&mut self, branches: Vec<NodeId>) -> Vec<NodeId> {
        struct Group {
            ends: [Vec<NodeId>; 2],
            middles: Vec<Vec<NodeId>>,
        }
        let (mut factored, mut groups, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for branch in branches {
            let parts = self.out.parts(&branch);
            let reads = |part: &NodeId| self.out.facts(*part).max_len != Some(0);
            match parts.iter().position(reads).zip(parts.iter().rposition(reads)) {
                Some((first, last)) if first > 0 || last + 1 < parts.len() => {
                    let ends = [parts[..first].to_vec(), parts[last + 1..].to_vec()];
                    let number = *numbers.entry(ends).or_insert_with_key(|ends| {
                        groups.push(Group { ends: ends.clone(), middles: Vec::new() });
                        groups.len() - 1
                    });
                    groups[number].middles.push(parts[first..=last].to_vec());
                }
                _ => factored.push(branch),
            }
        }
        for Group { ends: [before, after], middles } in groups {
            let middles: Vec<_> = middles.into_iter().map(|middle| self.out.sequence(middle)).collect();
            let middle = if let [only] = middles[..] { only } else { self.choice(middles) };
            factored.push(self.sequence(&[before, vec![middle], after].concat()));
        }
        factored
    }

    pub fn copies(&mut self, body: NodeId, min: u32, max: Option<u32>) -> NodeId {
        match *self.out.node(body) {
            Node::Copies { body, min: inner_min @ (0 | 1), max: inner_max @ (None | Some(1)) }
                if max != Some(0) =>
            {
                self.copies(body, min * inner_min, inner_max.and(max))
            }
            Node::Repeat(repeat) => match repeat.contiguous_from().filter(|&from| from <= FEW_COPIES) {
                Some(from)
                    if u64::from(min.max(1)) < from && max.is_none_or(|max| u64::from(max) > FEW_COPIES) =>
                {
                    let branches = vec![
                        self.out.copies(body, min, Some(from as u32 - 1)),
                        self.out.copies(body, from as u32, max),
                    ];
                    self.out.choice(branches)
                }
                _ => self.out.copies(body, min, max),
            },
            _ if max.is_none() => {
                let body = self.without_covered_branches(body);
                self.out.copies(body, min, max)
            }
            _ => self.out.copies(body, min, max),
        }
    }

    /// The body of an unbounded repeat, less the branches that a class branch *covers*: `\w|with` becomes `\w`.
    fn without_covered_branches(&mut self, id: NodeId) -> NodeId {
        let Some((class, mut others)) = self.out.split_class_off(id) else { return id };
        let is_covered = |other: &mut NodeId| {
            let facts = self.out.facts(*other);
            facts.min_len > 0 && facts.leaves <= FEW_LEAVES && self.reads_only(*other, class)
        };
        let covered: HashSet<_> = others.extract_if(.., is_covered).collect();
        let Node::Choice(branches) = self.out.node(id) else { return id };
        let kept = branches.iter().copied().filter(|branch| !covered.contains(branch)).collect();
        self.out.choice(kept)
    }

    fn reads_only(&self, id: NodeId, class: ClassId) -> bool {
        match *self.out.node(id) {
            Node::Empty | Node::Assertion(_) => true,
            Node::Repeat(Repeat { body, .. }) => {
                self.out.classes[body].intersection(&self.out.classes[class]) == self.out.classes[body]
            }
            Node::Sequence(ref nodes) | Node::Choice(ref nodes) => {
                nodes.iter().all(|&node| self.reads_only(node, class))
            }
            Node::Copies { body, .. } => self.reads_only(body, class),
            _ => false,
        }
    }
}
