//! Turns a normal form into moves, and picks for each part the kind of move that reads the most at once.
//!
//! | part | move |
//! |---|---|
//! | Anything of one length, such as `TA[AG]\b` or a look-around | a step, shared with its neighbours |
//! | Copies of such a part | a repeat, whatever the bounds |
//! | Copies of a [local](super::local) group | a repeat of pairs of letters, whatever the bounds |
//! | A choice of a few short keywords, such as `25[0-5]\|1?\d\d?` | a step for each length |
//! | A choice of many keywords | a trie |
//! | Any other bounded copies | unrolled |
//! | Any other unbounded copies | a few unrolled, and then a cycle |

mod choices;
mod copies;
mod look_around;

use hashbrown::HashMap;

use super::conditions::ConditionsBuilder;
use super::{
    ConditionId, Conditions, Draft, Keywords, Label, Part, PlaceId, START, Ticks, Unrolled, letters,
};
use crate::syntax::{ClassId, Expression, Mode, Node, NodeId, OneBinds, Repeat, Tolerant};
use crate::util::Tuning;

/// A choice or copies of one length become one condition if they have at most this many leaves (classes and assertions,
/// once unrolled). A larger choice is better as branches, which the planner can search for.
const CONDITION_LEAVES: u64 = 64;

/// The conditions of a [local](super::local) group.
#[derive(Clone, Copy)]
struct Group {
    first: ConditionId,
    pairs: ConditionId,
    last: ConditionId,
    /// `None` if its copies cannot be counted.
    ticks: Option<ConditionId>,
    may_be_empty: bool,
}

#[derive(Default)]
pub(super) struct Lowered {
    pub draft: Draft,
    pub conditions: ConditionsBuilder,
    pub keyword_lists: Vec<Keywords>,
    pub lists_of_choices: HashMap<NodeId, (u32, Vec<NodeId>)>,
    pub unrolled: Vec<Unrolled>,
}

pub(super) fn lower(expression: &Expression, mode: Mode, tuning: &Tuning) -> Lowered {
    let (draft, conditions) = (Draft { place_count: 2, moves: Vec::new() }, ConditionsBuilder::new(mode));
    let out = Lowered { draft, conditions, ..Lowered::default() };
    let (letters, conditions, choices, groups) = Default::default();
    let mut lowering =
        Lowering { expression, mode, tuning, out, letters, conditions, choices, groups, times_laid: 1 };
    lowering.between(START, expression.root, Draft::ACCEPT);
    let lists = lowering.choices.into_iter().filter_map(|(id, (list, others))| Some((id, (list?, others))));
    Lowered { lists_of_choices: lists.collect(), ..lowering.out }
}

/// A chain of moves that is being added to the draft, or *laid*. Its last move is held back, so that neighbours can
/// share a step and so that the chain can end in a given place.
struct Path {
    place: PlaceId,
    held: Option<Label>,
    /// The step that is being gathered, if `held` is `None`.
    parts: Vec<Part>,
    len: usize,
}

impl Path {
    fn from(place: PlaceId) -> Self {
        Self { place, held: None, parts: Vec::new(), len: 0 }
    }
}

struct Lowering<'a> {
    expression: &'a Expression,
    mode: Mode,
    tuning: &'a Tuning,
    out: Lowered,
    // Caches of what each class or node was lowered to.
    letters: HashMap<ClassId, ConditionId>,
    conditions: HashMap<NodeId, ConditionId>,
    /// The list of a choice's keywords, if it has one, and its other branches.
    choices: HashMap<NodeId, (Option<u32>, Vec<NodeId>)>,
    groups: HashMap<NodeId, Option<Group>>,
    /// How many copies of the present node are laid, as each cycle around it unrolls some turns.
    times_laid: u64,
}

impl Lowering<'_> {
    /// Lays the node from `source` to `target`. No move enters `source` or leaves `target`, so branches can share both.
    fn between(&mut self, source: PlaceId, id: NodeId, target: PlaceId) {
        let mut path = Path::from(source);
        self.append(&mut path, id);
        self.end(path, target);
    }

    fn take_held(&mut self, path: &mut Path) -> Label {
        path.held.take().unwrap_or_else(|| Label::Step {
            condition: self.out.conditions.all(&std::mem::take(&mut path.parts)),
            len: std::mem::take(&mut path.len),
        })
    }

    fn end(&mut self, mut path: Path, target: PlaceId) {
        let label = self.take_held(&mut path);
        self.out.draft.add_move(path.place, label, target);
    }

    /// Lays what `path` holds back, and returns the place after it.
    fn flush(&mut self, path: &mut Path) -> PlaceId {
        let label = self.take_held(path);
        if label != Label::EMPTY {
            path.place = self.out.draft.extend(path.place, label);
        }
        path.place
    }

    fn push(&mut self, path: &mut Path, label: Label) {
        self.flush(path);
        path.held = Some(label);
    }

    fn push_step(&mut self, path: &mut Path, condition: ConditionId, len: usize) {
        if path.held.is_some() {
            self.flush(path);
        }
        path.parts.push(Part { offset: path.len, condition });
        path.len = letters((path.len + len) as u64);
    }

    /// Moves `path` on to a new place, and returns the old place and the new one.
    fn fork(&mut self, path: &mut Path) -> (PlaceId, PlaceId) {
        let source = self.flush(path);
        path.place = self.out.draft.add_place();
        (source, path.place)
    }

    fn append(&mut self, path: &mut Path, id: NodeId) {
        let expression = self.expression;
        match *expression.node(id) {
            Node::Sequence(ref parts) => parts.iter().for_each(|&part| self.append(path, part)),
            Node::Marker(marker) => self.push(path, Label::Marker(marker)),
            Node::Repeat(Repeat { body, min, max, stride }) => {
                let letter = self.letter(body);
                self.append_copies(path, (letter, 1), min, Some(min));
                let turn = self.out.conditions.copies(letter, 1, stride as usize);
                self.append_copies(path, (turn, stride), 0, max.map(|max| (max - min) / u64::from(stride)));
            }
            Node::Tolerant(Tolerant { repeat, wrong, mismatches }) => {
                let body = self.out.conditions.letter(&expression.classes.union([repeat.body, wrong]));
                let ticks = Some(Ticks::AtMost(self.letter(wrong), mismatches));
                self.push(path, Label::Repeat { repeat: Repeat { body, ..repeat }, ticks });
            }
            Node::LookAround(_) => {
                let condition = self.condition(id);
                self.push_step(path, condition, 0);
            }
            Node::OneBinds(OneBinds { marked, max, ladder, .. }) => {
                self.out.unrolled.push(Unrolled { body: marked, copies: max });
                self.append(path, ladder);
            }
            Node::Graph(ref transitions) => self.append_graph(path, transitions),
            Node::Trailing(body) => {
                self.flush(path);
                let fork = self.out.draft.extend(path.place, Label::EMPTY);
                let side = self.out.draft.extend(fork, Label::SideFork);
                self.between(side, body, Draft::ACCEPT);
                path.place = self.out.draft.extend(fork, Label::EMPTY);
            }
            Node::Leading(body) => {
                let ((source, meeting), side) = (self.fork(path), self.out.draft.add_place());
                self.between(START, body, side);
                self.out.draft.add_move(source, Label::EMPTY, meeting);
                self.out.draft.add_move(side, Label::SideJoin, meeting);
            }
            _ if self.fixed_len(id, CONDITION_LEAVES).is_some() && self.list_of(id).is_none() => {
                let condition = self.condition(id);
                self.push_step(path, condition, letters(expression.facts(id).min_len));
            }
            Node::Choice(_) => {
                let (source, target) = self.fork(path);
                if let Some(list) = self.list_of(id) {
                    self.out.draft.add_move(source, Label::Keywords(list), target);
                } else if let Some(steps) = self.steps_by_len(id) {
                    return steps.into_iter().for_each(|step| self.out.draft.add_move(source, step, target));
                }
                let (_, others) = self.choices[&id].clone();
                others.into_iter().for_each(|branch| self.between(source, branch, target));
            }
            Node::Copies { body, min, max } => self.append_group(path, body, min, max),
            Node::Empty | Node::Assertion(_) => unreachable!("it has a fixed length"),
        }
    }

    /// The length of the node's matches, if the node can be a condition.
    fn fixed_len(&self, id: NodeId, most_leaves: u64) -> Option<u32> {
        let facts = self.expression.facts(id);
        let is_fixed =
            facts.max_len == Some(facts.min_len) && !facts.is_marked && facts.leaves <= most_leaves;
        u32::try_from(facts.min_len).ok().filter(|_| is_fixed)
    }

    fn letter(&mut self, class: ClassId) -> ConditionId {
        let letter = || self.out.conditions.letter(&self.expression.classes[class]);
        *self.letters.entry(class).or_insert_with(letter)
    }

    /// The node must have a [fixed length](Self::fixed_len).
    fn condition(&mut self, id: NodeId) -> ConditionId {
        if let Some(&known) = self.conditions.get(&id) {
            return known;
        }
        let expression = self.expression;
        let len = |id: NodeId| letters(expression.facts(id).min_len);
        let condition = match *expression.node(id) {
            Node::Assertion(assertion) => self.out.conditions.assertion(assertion),
            Node::Repeat(repeat) => {
                let letter = self.letter(repeat.body);
                self.out.conditions.copies(letter, 1, len(id))
            }
            Node::LookAround(around) => self.look_around(id, around),
            Node::Sequence(ref nodes) => self.condition_of_sequence(nodes).0,
            Node::Choice(ref branches) => {
                let branches = branches.iter().map(|&branch| self.condition(branch)).collect();
                self.out.conditions.any(branches)
            }
            Node::Copies { body, min, .. } => {
                let (condition, count) =
                    (self.condition(body), if len(body) == 0 { min.min(1) } else { min });
                self.out.conditions.copies(condition, len(body), count as usize)
            }
            _ => Conditions::ALWAYS,
        };
        self.conditions.insert(id, condition);
        condition
    }

    /// The condition of `nodes` of a fixed length one after another, and the sum of their lengths.
    fn condition_of_sequence(&mut self, nodes: &[NodeId]) -> (ConditionId, usize) {
        let (mut parts, mut offset) = (Vec::new(), 0);
        for &node in nodes {
            parts.push(Part { offset, condition: self.condition(node) });
            offset += letters(self.expression.facts(node).min_len);
        }
        (self.out.conditions.all(&parts), offset)
    }

    fn append_graph(&mut self, path: &mut Path, transitions: &[(u32, NodeId, u32)]) {
        let (source, target) = self.fork(path);
        // For each state, the places before its loop and after it.
        let mut places = HashMap::<_, _>::from([(1, [target; 2])]);
        for &(state, star, _) in transitions.iter().filter(|(from, _, to)| from == to) {
            let [before, after] =
                *places.entry(state).or_insert([(); 2].map(|()| self.out.draft.add_place()));
            self.between(before, star, after);
        }
        let mut place_of =
            |state: u32, draft: &mut Draft| *places.entry(state).or_insert_with(|| [draft.add_place(); 2]);
        let start = place_of(0, &mut self.out.draft)[0];
        self.out.draft.add_move(source, Label::EMPTY, start);
        for &(from, label, to) in transitions.iter().filter(|(from, _, to)| from != to) {
            let (source, target) =
                (place_of(from, &mut self.out.draft)[1], place_of(to, &mut self.out.draft)[0]);
            self.between(source, label, target);
        }
    }
}
