//! Turns a normal form into moves, and picks for each part the kind of move that reads the most at once.
//!
//! | part | move |
//! |---|---|
//! | Anything of one length, such as `TA[AG]\b` | a step, shared with its neighbours |
//! | Copies of such a part | a repeat, whatever the bounds |
//! | Copies of a [local](super::local) group | a repeat of pairs of letters, whatever the bounds |
//! | A choice of a few short words, such as `25[0-5]\|1?\d\d?` | a step for each length |
//! | A choice of many words | a trie |
//! | Any other bounded copies | unrolled |
//! | Any other unbounded copies | a cycle |

use hashbrown::HashMap;

use super::conditions::ConditionsBuilder;
use super::local::Local;
use super::spell::spell;
use super::{ConditionId, Conditions, Draft, Label, Part, PlaceId, START, Words, letters};
use crate::syntax::{Class, ClassId, Expression, Mode, Node, NodeId, Repeat};
use crate::util::Tuning;

/// The most leaves in a choice or in copies that become one condition. A larger choice is better as
/// branches, which the planner can search for.
const CONDITION_LEAVES: u64 = 64;
/// The same, for the body of a repeat, which has no better form.
const BODY_LEAVES: u64 = 2048;
/// A letter of a word in a trie is one of up to this many, which leaves room for its cases.
const WORD_CLASS_LEN: usize = 4;
/// A choice of up to so many words of up to so many letters is regrouped by their length.
const SHORT_WORDS: usize = 16;
const SHORT_WORD_LEN: u64 = 3;

/// Copies of a group that were written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unrolled {
    pub body: NodeId,
    pub copies: u32,
}

pub(super) struct Lowered {
    pub draft: Draft,
    pub conditions: ConditionsBuilder,
    pub word_lists: Vec<Words>,
    pub lists_of_choices: HashMap<NodeId, (u32, Vec<NodeId>)>,
    pub unrolled: Vec<Unrolled>,
}

pub(super) fn lower(expression: &Expression, mode: Mode, tuning: &Tuning) -> Lowered {
    let draft = Draft { place_count: 2, moves: Vec::new() };
    let out = Lowered {
        draft,
        conditions: ConditionsBuilder::new(mode),
        word_lists: Vec::new(),
        lists_of_choices: HashMap::new(),
        unrolled: Vec::new(),
    };
    let mut lowering = Lowering {
        expression,
        mode,
        tuning,
        out,
        letters: HashMap::new(),
        conditions: HashMap::new(),
        choices: HashMap::new(),
        groups: HashMap::new(),
    };
    lowering.between(START, expression.root, Draft::ACCEPT);
    let lists = lowering.choices.into_iter().filter_map(|(id, (list, others))| Some((id, (list?, others))));
    Lowered { lists_of_choices: lists.collect(), ..lowering.out }
}

/// A row of moves that is being laid. Its last move is held back, so that neighbours can share a step
/// and so that the row can end in a given place.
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

/// The conditions of a [`Local`] group.
#[derive(Clone, Copy)]
struct Group {
    first: ConditionId,
    pairs: ConditionId,
    last: ConditionId,
    /// `None` if its copies cannot be counted.
    ticks: Option<ConditionId>,
    may_be_empty: bool,
}

struct Lowering<'a> {
    expression: &'a Expression,
    mode: Mode,
    tuning: &'a Tuning,
    out: Lowered,
    // What was made of a class or a node, for when it comes up again.
    letters: HashMap<ClassId, ConditionId>,
    conditions: HashMap<NodeId, ConditionId>,
    /// The list of a choice's words, if it has one, and its other branches.
    choices: HashMap<NodeId, (Option<u32>, Vec<NodeId>)>,
    groups: HashMap<NodeId, Option<Group>>,
}

impl Lowering<'_> {
    /// Adds no other move into `source` or out of `target`, so branches can share both.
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
            Node::Graph(ref transitions) => self.append_graph(path, transitions),
            Node::Ahead(body) => {
                self.flush(path);
                let fork = self.out.draft.extend(path.place, Label::EMPTY);
                let side = self.out.draft.extend(fork, Label::LookAhead);
                self.between(side, body, Draft::ACCEPT);
                path.place = self.out.draft.extend(fork, Label::EMPTY);
            }
            Node::Behind(body) => {
                let ((source, meeting), side) = (self.fork(path), self.out.draft.add_place());
                self.between(START, body, side);
                self.out.draft.add_move(source, Label::EMPTY, meeting);
                self.out.draft.add_move(side, Label::LookBehind, meeting);
            }
            _ if self.fixed_len(id, CONDITION_LEAVES).is_some() && self.list_of(id).is_none() => {
                let condition = self.condition(id);
                self.push_step(path, condition, letters(expression.facts(id).min_len));
            }
            Node::Choice(_) => {
                let (source, target) = self.fork(path);
                if let Some(list) = self.list_of(id) {
                    self.out.draft.add_move(source, Label::Words(list), target);
                } else if let Some(steps) = self.steps_by_len(id) {
                    return steps.into_iter().for_each(|step| self.out.draft.add_move(source, step, target));
                }
                self.choices[&id]
                    .1
                    .clone()
                    .into_iter()
                    .for_each(|branch| self.between(source, branch, target));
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
        *self
            .letters
            .entry(class)
            .or_insert_with(|| self.out.conditions.letter(&self.expression.classes[class]))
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
            Node::Sequence(ref nodes) => {
                let (mut parts, mut offset) = (Vec::new(), 0);
                for &node in nodes {
                    parts.push(Part { offset, condition: self.condition(node) });
                    offset += len(node);
                }
                self.out.conditions.all(&parts)
            }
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

    /// From `min` to `max` copies of a condition that reads `stride` letters.
    fn append_copies(
        &mut self,
        path: &mut Path,
        (body, stride): (ConditionId, u32),
        min: u64,
        max: Option<u64>,
    ) {
        // The copies that every match has are tested 64 positions at a time, as part of a step.
        let required = if stride == 1 { min } else { min.min(self.tuning.unrolled_copies.into()) };
        if required > 0 {
            let condition = self.out.conditions.copies(body, stride as usize, letters(required));
            self.push_step(path, condition, letters(required.saturating_mul(stride.into())));
        }
        let len = |copies: u64| letters((copies - required).saturating_mul(stride.into())) as u64;
        self.push_repeat(path, Repeat { body, min: len(min), max: max.map(len), stride }, None);
    }

    /// An unbounded repeat becomes its least number of copies and a star. All the runs in a star are
    /// alike, which lets the scanner carry them from one segment to the next.
    fn push_repeat(&mut self, path: &mut Path, repeat: Repeat<ConditionId>, ticks: Option<ConditionId>) {
        let bounded = Repeat { max: repeat.max.or(Some(repeat.min)), ..repeat };
        if bounded.max != Some(0) || ticks.is_some() && repeat.max.is_some() {
            self.push(path, Label::Repeat { repeat: bounded, ticks });
        }
        if repeat.max.is_none() {
            self.push(path, Label::Repeat { repeat: Repeat { min: 0, ..repeat }, ticks: None });
        }
    }

    fn append_group(&mut self, path: &mut Path, body: NodeId, min: u32, max: Option<u32>) {
        let is_few = max.is_some_and(|max| max <= self.tuning.unrolled_copies.max(1));
        let fixed_len = self.fixed_len(body, BODY_LEAVES).filter(|&len| len == 1 || len > 0 && !is_few);
        if let Some(len) = fixed_len {
            let condition = self.condition(body);
            return self.append_copies(path, (condition, len), min.into(), max.map(u64::from));
        }
        match if is_few { None } else { self.group(body) } {
            Some(group) if group.ticks.is_some() => self.append_local(path, group, min, max),
            Some(group) if max.is_none() => {
                self.unroll(path, body, min.saturating_sub(1), min.saturating_sub(1));
                self.append_local(path, group, min.min(1), None);
            }
            _ if max.is_none() => self.append_cycle(path, body, min),
            _ => self.unroll(path, body, min, max.unwrap_or(min)),
        }
    }

    fn unroll(&mut self, path: &mut Path, body: NodeId, min: u32, max: u32) {
        let unrolled = Unrolled { body, copies: max };
        if max > self.tuning.unrolled_copies && self.out.unrolled.last() != Some(&unrolled) {
            self.out.unrolled.push(unrolled);
        }
        (0..min).for_each(|_| self.append(path, body));
        if min < max {
            let (mut source, target) = self.fork(path);
            for copies in min + 1..=max {
                let next = if copies == max { target } else { self.out.draft.add_place() };
                self.out.draft.add_move(source, Label::EMPTY, target);
                self.between(source, body, next);
                source = next;
            }
        }
    }

    fn group(&mut self, body: NodeId) -> Option<Group> {
        let conditions = &mut self.out.conditions;
        *self.groups.entry(body).or_insert_with(|| {
            let local = Local::new(self.expression, body)?;
            let mut pair = |classes: &[Class; 2]| {
                let parts =
                    [0, 1].map(|offset| Part { offset, condition: conditions.letter(&classes[offset]) });
                conditions.all(&parts)
            };
            let ticks = local.can_count().then(|| pair(&[local.last(), local.first()]));
            let pairs = local.pairs().iter().map(pair).collect();
            Some(Group {
                pairs: conditions.any(pairs),
                first: conditions.letter(&local.first()),
                last: conditions.letter(&local.last()),
                ticks,
                may_be_empty: local.may_be_empty(),
            })
        })
    }

    /// The repeat goes from the first letter of the copies to their last, over one tick fewer than there
    /// are copies.
    fn append_local(&mut self, path: &mut Path, group: Group, min: u32, max: Option<u32>) {
        let min = if group.may_be_empty { 0 } else { u64::from(min) };
        let bypass = (min == 0).then(|| self.flush(path));
        self.push_step(path, group.first, 0);
        let max = max.map(|max| u64::from(max) - 1);
        self.push_repeat(
            path,
            Repeat { body: group.pairs, min: min.saturating_sub(1), max, stride: 1 },
            group.ticks,
        );
        self.push_step(path, group.last, 1);
        if let Some(source) = bypass {
            let target = self.flush(path);
            self.out.draft.add_move(source, Label::EMPTY, target);
        }
    }

    /// `min` or more copies of `body`.
    fn append_cycle(&mut self, path: &mut Path, body: NodeId, min: u32) {
        // The other branches are laid twice, which must not happen again inside them.
        if let Some((class, others)) = self.expression.split_class_off(body)
            && others.len() <= 8
            && others.iter().all(|&other| self.expression.facts(other).max_len.is_some())
        {
            let letter = self.letter(class);
            self.unroll(path, body, min, min);
            self.append_copies(path, (letter, 1), 0, None);
            let ((first, target), [escaped, again]) =
                (self.fork(path), [(); 2].map(|()| self.out.draft.add_place()));
            for source in [first, again] {
                self.out.draft.add_move(source, Label::EMPTY, target);
                others.iter().for_each(|&other| self.between(source, other, escaped));
            }
            let mut star = Path::from(escaped);
            self.append_copies(&mut star, (letter, 1), 0, None);
            return self.end(star, again);
        }
        self.unroll(path, body, min.saturating_sub(1), min.saturating_sub(1));
        let (source, target) = self.fork(path);
        let before = self.out.draft.extend(source, Label::EMPTY);
        let after = if min == 0 { before } else { self.out.draft.add_place() };
        self.between(before, body, after);
        if after != before {
            self.out.draft.add_move(after, Label::EMPTY, before);
        }
        self.out.draft.add_move(after, Label::EMPTY, target);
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

    /// For a choice of a few short words, a step for each length that they have.
    fn steps_by_len(&mut self, id: NodeId) -> Option<Vec<Label>> {
        self.expression.facts(id).max_len.filter(|&len| len <= SHORT_WORD_LEN)?;
        let mut words = spell(self.expression, id).filter(|words| words.len() <= SHORT_WORDS)?;
        let classes = &self.expression.classes;
        let covers = |wide: &Vec<ClassId>, narrow: &Vec<ClassId>| {
            let is_inside = |(&wide, &narrow): (&ClassId, &ClassId)| {
                wide == narrow
                    || classes[narrow].len() <= 16 && classes[narrow].difference(&classes[wide]).is_empty()
            };
            wide != narrow && wide.len() == narrow.len() && wide.iter().zip(narrow).all(is_inside)
        };
        let all = words.clone();
        words.retain(|word| !all.iter().any(|other| covers(other, word)));
        words.sort_by_key(Vec::len);
        let steps = words.chunk_by(|left, right| left.len() == right.len()).map(|words| {
            let branches = words.iter().map(|word| {
                let parts = word
                    .iter()
                    .enumerate()
                    .map(|(offset, &class)| Part { offset, condition: self.letter(class) });
                let parts: Vec<_> = parts.collect();
                self.out.conditions.all(&parts)
            });
            let branches = branches.collect();
            Label::Step { condition: self.out.conditions.any(branches), len: words[0].len() }
        });
        Some(steps.collect())
    }

    /// The number of the list of words that a choice has, if it has enough of them for a trie.
    fn list_of(&mut self, id: NodeId) -> Option<u32> {
        let Node::Choice(branches) = self.expression.node(id) else { return None };
        if !self.choices.contains_key(&id) {
            let (mut words, mut others) = (Vec::new(), Vec::new());
            for &branch in branches {
                let is_narrow = |&class: &ClassId| self.expression.classes[class].len() <= WORD_CLASS_LEN;
                match spell(self.expression, branch).filter(|words| words.iter().flatten().all(is_narrow)) {
                    Some(spellings) => words.extend(spellings),
                    None => others.push(branch),
                }
            }
            let list = (words.len() >= self.tuning.many_words).then(|| self.add_list(&words)).flatten();
            self.choices.insert(id, (list, if list.is_some() { others } else { branches.to_vec() }));
        }
        self.choices[&id].0
    }

    fn add_list(&mut self, words: &[Vec<ClassId>]) -> Option<u32> {
        let classes = &self.expression.classes;
        let first = Class::new(words.iter().flat_map(|word| classes[word[0]].ranges().iter().copied()));
        self.out.word_lists.push(Words::new(words, classes, self.mode, self.out.conditions.letter(&first))?);
        Some(self.out.word_lists.len() as u32 - 1)
    }
}
