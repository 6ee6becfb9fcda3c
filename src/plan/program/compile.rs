//! Compiles an expression into a program, from its end to its start, so that each instruction knows what
//! can follow it.

use hashbrown::HashMap;
use regex_syntax::hir::LookSet;

use super::{
    Address, BRANCHES, ChoiceOp, END, First, Instruction, Leading, LetterClass, LookAroundOp, Op, Program,
    RepeatOp, Starts, TruthTable,
};
use crate::automaton::Look;
use crate::automaton::machine::{SIDES, Side, look};
use crate::plan::net::{Net, letters};
use crate::plan::{Sample, costs};
use crate::syntax::{Assertion, Class, ClassId, Expression, LookAround, Marker, Mode, Node, NodeId, Repeat};
use crate::vector::ByteTable;

/// A repeat of just so many letters, up to this, is an instruction for each.
const SPELT_OUT: u64 = 2;
/// The most letters in the body of a look-around.
const LOOKED_AT: u64 = 32;
/// The most sets of bytes that a short document is checked for before it is searched.
const REQUIRED: usize = 2;

/// What assertions can see of a letter outside ASCII: a word character, or nothing special.
const WIDE_SIDES: Sides = 1 | 1 << look::UNICODE_WORD;

/// A bit for each [`Side`] in a set.
type Sides = u32;

/// What is known of the runs from one instruction on.
#[derive(Clone, Copy)]
struct Onward {
    first: First,
    markers: usize,
    instructions: usize,
}

struct Compiler<'a> {
    expression: &'a Expression,
    net: &'a Net,
    mode: Mode,
    out: Program,
    /// For each instruction.
    onward: Vec<Onward>,
    /// With the first bytes of each.
    classes: HashMap<ClassId, (LetterClass, First)>,
    assertions: HashMap<Assertion, TruthTable>,
    /// The ASCII bytes and the end of the document, grouped by what assertions see of them.
    by_side: Vec<(Side, First)>,
}

pub(super) fn compile(expression: &Expression, net: &Net) -> Option<Program> {
    let alphabet = &net.conditions.coding.alphabet;
    let sides: [Side; 0x80] = std::array::from_fn(|byte| alphabet.side_after(alphabet.byte_symbols[byte]));
    let mut by_side = vec![(look::EDGE, First::new([END]))];
    for (byte, &side) in sides.iter().enumerate() {
        match by_side.iter_mut().find(|group| group.0 == side) {
            Some(group) => group.1 = group.1 | First::new([byte]),
            None => by_side.push((side, First::new([byte]))),
        }
    }
    let (first, before) = (First::NONE.table(), First::NONE.table());
    let out = Program {
        instructions: Vec::new(),
        entry: 0,
        classes: Vec::new(),
        starts: Starts {
            is_anchored: false,
            may_be_at_end: false,
            first,
            before,
            leading: None,
            required: Vec::new(),
        },
        sides,
        utf8: [0x80..=0xBF, 0xC0..=0xFF, 0xE0..=0xFF].map(ByteTable::of_bytes),
        width: 0,
        longest_run: 0,
    };
    let (classes, assertions) = Default::default();
    let mut compiler = Compiler {
        expression,
        net,
        mode: alphabet.mode,
        out,
        onward: Vec::new(),
        classes,
        assertions,
        by_side,
    };
    let accept =
        compiler.push(Op::Accept, None, 0, Onward { first: First::ALL, markers: 0, instructions: 1 })?;
    let entry = compiler.node(expression.root, accept)?;
    let (starts, Onward { markers, instructions, .. }) =
        (compiler.starts(entry), compiler.onward[entry as usize]);
    Some(Program { entry, starts, width: markers, longest_run: instructions, ..compiler.out })
}

impl Compiler<'_> {
    fn push(&mut self, op: Op, marker: Option<Marker>, next: Address, onward: Onward) -> Option<Address> {
        self.out.instructions.push(Instruction { op, marker, next });
        self.onward.push(onward);
        (self.onward.len() <= costs::PROGRAM_LEN).then(|| self.onward.len() as Address - 1)
    }

    fn add(&mut self, op: Op, first: First, next: Address) -> Option<Address> {
        let Onward { markers, instructions, .. } = self.onward[next as usize];
        let onward = Onward { first, markers, instructions };
        match self.out.instructions[next as usize] {
            Instruction { op: Op::Empty, marker, next } if !matches!(op, Op::Words(_)) => {
                self.push(op, marker, next, onward)
            }
            _ => self.push(op, None, next, Onward { instructions: instructions + 1, ..onward }),
        }
    }

    fn first(&self, address: Address) -> First {
        self.onward[address as usize].first
    }

    /// The address of a match of the node that goes on at `next`.
    fn node(&mut self, id: NodeId, mut next: Address) -> Option<Address> {
        match *self.expression.node(id) {
            Node::Empty => Some(next),
            Node::Marker(marker) => {
                let Onward { first, markers, instructions } = self.onward[next as usize];
                self.push(
                    Op::Empty,
                    Some(marker),
                    next,
                    Onward { first, markers: markers + 1, instructions: instructions + 1 },
                )
            }
            Node::Assertion(assertion) => {
                let table = self.assertion(assertion);
                self.add(
                    Op::Assertion(table),
                    self.first(next) & self.allowed(&table, self.sides_of(First::ALL), WIDE_SIDES),
                    next,
                )
            }
            Node::Repeat(repeat) => self.repeat(repeat, next),
            Node::Sequence(ref parts) => {
                parts.iter().rev().try_fold(next, |next, &part| self.node(part, next))
            }
            Node::Choice(ref branches) => {
                let list = self.net.lists_of_choices.get(&id);
                let branches = list.map_or(&branches[..], |(_, others)| others);
                let mut entries =
                    branches.iter().map(|&branch| self.node(branch, next)).collect::<Option<Vec<_>>>()?;
                if let Some(&(list, _)) = list {
                    let conditions = &self.net.conditions;
                    let class = conditions
                        .test(self.net.word_lists[list as usize].first)?
                        .class(&conditions.coding)?;
                    entries.push(self.add(Op::Words(list), First::of_class(class, self.mode), next)?);
                }
                self.choice(entries)
            }
            Node::Copies { body, min, max } => {
                let (facts, exit) = (self.expression.facts(body), next);
                // A body that can be empty makes endless or very many runs, and may add no instruction.
                if facts.min_len == 0 && max != Some(1) || facts.is_marked && max.is_none() {
                    return None;
                }
                if max.is_none() {
                    next = self.star(body, exit)?;
                }
                for _ in min..max.unwrap_or(min) {
                    let again = self.node(body, next)?;
                    next = self.choice(vec![exit, again])?;
                }
                (0..min).try_fold(next, |next, _| self.node(body, next))
            }
            Node::LookAround(around) => self.look_around(around, next),
            Node::Tolerant(_) | Node::OneBinds(_) | Node::Graph(_) | Node::Trailing(_) | Node::Leading(_) => {
                None
            }
        }
    }

    /// `None` unless the body is a few letters, or a choice of such.
    fn look_around(&mut self, around: LookAround, next: Address) -> Option<Address> {
        let LookAround { body, is_behind, is_negated } = around;
        let expression = self.expression;
        if let Node::Choice(branches) = expression.node(body) {
            let mut each = branches.iter().map(|&body| LookAround { body, ..around });
            if is_negated {
                return each.try_fold(next, |next, around| self.look_around(around, next));
            }
            let entries = each.map(|around| self.look_around(around, next)).collect::<Option<_>>()?;
            return self.choice(entries);
        }
        let mut letters = Vec::new();
        for &part in expression.parts(&body) {
            let repeat = expression.as_repeat(part)?;
            let len = repeat.fixed_len().filter(|&len| letters.len() as u64 + len <= LOOKED_AT)?;
            letters.extend(std::iter::repeat_n(self.class(repeat.body).0, len as usize));
        }
        if is_behind {
            letters.reverse();
        }
        let op = LookAroundOp { letters, is_behind, is_negated };
        let first = self.first(next) & if is_behind { First::ALL } else { self.allowed_beside(&op) };
        self.add(Op::LookAround(Box::new(op)), first, next)
    }

    /// The bytes beside a position, on the side that a look-around looks at, with which it can hold.
    fn allowed_beside(&self, around: &LookAroundOp) -> First {
        let Some(nearest) = around.letters.first() else { return First::ALL };
        let members = First::new(nearest.bytes.members().map(usize::from));
        match around.is_negated {
            true if around.letters.len() == 1 => !members,
            true => First::ALL,
            false => members | First::NON_ASCII,
        }
    }

    fn star(&mut self, body: NodeId, exit: Address) -> Option<Address> {
        // The body leads back here, so this stands in for the first instruction until that is known.
        let first = self.first_of(body) | self.first(exit);
        let stand_in = self.add(Op::Accept, first, exit)?;
        let (class, branches) = self
            .expression
            .split_class_off(body)
            .map_or((None, vec![body]), |(class, others)| (Some(class), others));
        let entries = branches.into_iter().map(|branch| self.node(branch, stand_in));
        let entries = [Some(exit)].into_iter().chain(entries).collect::<Option<_>>()?;
        let mut entry = self.choice(entries)?;
        if let Some(body) = class {
            entry = self.repeat(Repeat { body, min: 0, max: None, stride: 1 }, entry)?;
        }
        self.out.instructions[stand_in as usize] = self.out.instructions[entry as usize].clone();
        Some(entry)
    }

    /// The first bytes of the node's matches.
    fn first_of(&mut self, id: NodeId) -> First {
        let expression = self.expression;
        match *expression.node(id) {
            // A part that is shared many times over is not worth walking.
            _ if expression.facts(id).leaves > costs::PROGRAM_LEN as u64 => First::ALL,
            Node::Repeat(repeat) => self.class(repeat.body).1,
            Node::Copies { body, .. } => self.first_of(body),
            Node::Choice(ref branches) => {
                branches.iter().fold(First::NONE, |all, &branch| all | self.first_of(branch))
            }
            Node::Sequence(ref parts) => {
                let empty = parts.iter().take_while(|&&part| expression.facts(part).min_len == 0).count();
                parts.iter().take(empty + 1).fold(First::NONE, |all, &part| all | self.first_of(part))
            }
            Node::Graph(_) | Node::OneBinds(_) | Node::Tolerant(_) => First::ALL,
            _ => First::NONE,
        }
    }

    fn choice(&mut self, mut entries: Vec<Address>) -> Option<Address> {
        while entries.len() != 1 {
            let mut choice = ChoiceOp { viable: [0; END + 1], branches: [0; BRANCHES] };
            let mut all = Onward { first: First::NONE, markers: 0, instructions: 0 };
            for (number, entry) in entries.drain(entries.len().saturating_sub(BRANCHES)..).enumerate() {
                let Onward { first, markers, instructions } = self.onward[entry as usize];
                first.members().for_each(|byte| choice.viable[byte] |= 1 << number);
                choice.branches[number] = entry;
                all = Onward {
                    first: all.first | first,
                    markers: all.markers.max(markers),
                    instructions: all.instructions.max(instructions + 1),
                };
            }
            entries.push(self.push(Op::Choice(Box::new(choice)), None, 0, all)?);
        }
        entries.pop()
    }

    /// The bytes that are letters of one byte, among the first bytes of a class.
    fn whole_letters(&self, first: First) -> First {
        if self.mode == Mode::Bytes { first } else { first & !First::NON_ASCII }
    }

    fn class(&mut self, id: ClassId) -> (LetterClass, First) {
        self.classes.get(&id).copied().unwrap_or_else(|| {
            let all = self.expression.classes[id].clone();
            let first = First::of_class(&all, self.mode);
            let class = LetterClass {
                bytes: self.whole_letters(first).table(),
                index: self.out.classes.len() as u32,
            };
            self.out.classes.push(all);
            *self.classes.entry(id).or_insert((class, first))
        })
    }

    fn repeat(&mut self, Repeat { body, min, max, stride }: Repeat, next: Address) -> Option<Address> {
        let (class, first) = self.class(body);
        if max.is_some_and(|max| {
            max == min && (min <= SPELT_OUT || min <= 8 && self.expression.classes[body].len() == 1)
        }) {
            return (0..min).try_fold(next, |next, _| self.letter(body, next));
        }
        // After one of its own letters, an assertion such as `\b` rules out the others.
        let exits = if max == Some(min) {
            First::NONE
        } else {
            let wide = if first & First::NON_ASCII == First::NONE { 0 } else { self.wide_sides(body) };
            let own = self.sides_of(first & !First::NON_ASCII) | wide;
            self.first_after(if min > 0 { own } else { self.sides_of(First::ALL) }, wide, next)
        };
        let halts = !self.whole_letters(first) | exits;
        let wide_halts = match self.mode {
            Mode::Utf8 => {
                let whole = whole_first_bytes(&self.expression.classes[body]);
                halts & !(whole & !exits | First::new(0x80..0xC0))
            }
            Mode::Bytes => First::ALL,
        };
        let repeat = RepeatOp {
            class,
            min: letters(min),
            max: letters(max.unwrap_or(u64::MAX)),
            stride: stride as usize,
            exits: exits.table(),
            halts: halts.table(),
            wide_halts: wide_halts.table(),
            is_greedy: stride == 1 && first & exits & !First::NON_ASCII == First::NONE,
        };
        self.add(Op::Repeat(repeat), if min > 0 { first } else { first | self.first(next) }, next)
    }

    fn letter(&mut self, id: ClassId, next: Address) -> Option<Address> {
        let (class, first) = self.class(id);
        let Some((bits, mask, len)) = spell(&self.expression.classes[id], self.mode) else {
            return self.add(Op::Letter(class), first, next);
        };
        match self.out.instructions[next as usize] {
            Instruction {
                op: Op::Bytes { bits: later_bits, mask: later_mask, len: later },
                marker,
                next: after,
            } if len + later <= 8 => {
                let (bits, mask) = (bits | later_bits << (8 * len), mask | later_mask << (8 * len));
                self.push(
                    Op::Bytes { bits, mask, len: len + later },
                    marker,
                    after,
                    Onward { first, ..self.onward[next as usize] },
                )
            }
            _ => self.add(Op::Bytes { bits, mask, len }, first, next),
        }
    }

    fn assertion(&mut self, assertion: Assertion) -> TruthTable {
        *self.assertions.entry(assertion).or_insert_with(|| {
            let with_flag = |flag: Side| {
                (0..SIDES).filter(|&side| side as Side & flag != 0).fold(0, |sides, side| sides | 1 << side)
            };
            std::array::from_fn(|behind| {
                look::holds(assertion.0, |flag, is_behind| match is_behind {
                    true if behind as Side & flag == 0 => 0,
                    true => u32::MAX,
                    false => with_flag(flag),
                })
            })
        })
    }

    /// The sides that letters with these first bytes can have.
    fn sides_of(&self, bytes: First) -> Sides {
        let known = self.by_side.iter().filter(|(_, group)| *group & bytes != First::NONE);
        let others = if bytes & First::NON_ASCII == First::NONE { 0 } else { WIDE_SIDES };
        known.fold(others, |sides, (side, _)| sides | 1 << side)
    }

    /// The sides of the members of a class that are outside ASCII, as far as the assertions so far can tell.
    fn wide_sides(&self, class: ClassId) -> Sides {
        let sees_words = |assertion: &Assertion| LookSet::singleton(assertion.0).contains_word_unicode();
        if self.mode == Mode::Bytes || !self.assertions.keys().any(sees_words) {
            return WIDE_SIDES;
        }
        let wide = self.expression.classes[class].difference(&Class::new([(0, 0x7F)]));
        let words = wide.intersection(&look::WORD).len();
        Sides::from(words < wide.len()) | Sides::from(words > 0) << look::UNICODE_WORD
    }

    /// The bytes before which an assertion can hold after one of the sides `behind`, where a letter outside ASCII has
    /// one of the sides `wide`.
    fn allowed(&self, table: &TruthTable, behind: Sides, wide: Sides) -> First {
        let ahead = crate::util::bits::ones(behind.into()).fold(0, |ahead, side| ahead | table[side]);
        let groups =
            self.by_side.iter().map(|&(side, group)| (1 << side, group)).chain([(wide, First::NON_ASCII)]);
        groups.filter(|&(sides, _)| sides & ahead != 0).fold(First::NONE, |all, (_, group)| all | group)
    }

    /// The bytes that can stand next at `address`. The sides are those of [`Self::allowed`].
    fn first_after(&self, behind: Sides, wide: Sides, mut address: Address) -> First {
        let mut first = self.first(address);
        loop {
            let Instruction { op, next, .. } = &self.out.instructions[address as usize];
            match op {
                Op::Assertion(assertion) => first = first & self.allowed(assertion, behind, wide),
                Op::Empty | Op::LookAround(_) => {}
                _ => return first,
            }
            address = *next;
        }
    }

    fn leading(&self, mut address: Address) -> Option<Leading> {
        loop {
            let Instruction { op, next, .. } = &self.out.instructions[address as usize];
            match op {
                Op::Assertion(_) | Op::LookAround(_) | Op::Empty => address = *next,
                Op::Repeat(repeat) if repeat.min < repeat.max => {
                    let is_dead_end =
                        |&byte: &u8| repeat.halts.contains(byte) && !repeat.exits.contains(byte);
                    let dead_ends = ByteTable::of_bytes((0..0x80).filter(is_dead_end));
                    return Some(Leading { halts: repeat.halts, dead_ends });
                }
                _ => return None,
            }
        }
    }

    fn starts(&self, entry: Address) -> Starts {
        let groups = self.by_side.iter().map(|group| group.1).chain([First::NON_ASCII]);
        let before = groups
            .filter(|&group| self.first_after(self.sides_of(group), WIDE_SIDES, entry) != First::NONE)
            .fold(First::NONE, |all, group| all | group);
        let ops = std::iter::successors(Some(&self.out.instructions[entry as usize]), |instruction| {
            let reads_nothing = matches!(instruction.op, Op::Empty | Op::Assertion(_) | Op::LookAround(_));
            reads_nothing.then(|| &self.out.instructions[instruction.next as usize])
        });
        let before = ops.fold(before, |before, instruction| match &instruction.op {
            Op::LookAround(around) if around.is_behind => before & self.allowed_beside(around),
            _ => before,
        });
        let parts = self.expression.parts(&self.expression.root);
        let mut leading = parts.iter().take_while(|&&part| self.expression.facts(part).max_len == Some(0));
        let is_anchored =
            leading.any(|&part| *self.expression.node(part) == Node::Assertion(Assertion(Look::Start)));

        let typical = Sample::typical();
        let repeats =
            parts.iter().filter_map(|&part| self.expression.as_repeat(part)).filter(|repeat| repeat.min > 0);
        let mut required: Vec<_> = repeats
            .map(|repeat| self.classes[&repeat.body].1)
            .map(|first| (typical.share(|byte| first.contains(byte.into())), first))
            .collect();
        required.sort_by(|left, right| left.0.total_cmp(&right.0));
        required.dedup();
        let rare = required.into_iter().take_while(|&(share, _)| share < costs::RARE_BYTE);
        let required = rare.take(REQUIRED).map(|(_, first)| first.table()).collect();
        Starts {
            is_anchored,
            may_be_at_end: self.first(entry).contains(END),
            first: self.first(entry).table(),
            before: before.table(),
            leading: self.leading(entry).filter(|_| !is_anchored),
            required,
        }
    }
}

/// The bytes from 0xC0 up that start only characters of `class`, of two or three bytes, whatever
/// bytes continue it. That leaves out 0xE0 and 0xED, which also start sequences that are not characters.
fn whole_first_bytes(class: &Class) -> First {
    let is_whole = |&byte: &u32| {
        let (first, len) =
            if byte < 0xE0 { ((byte & 0x1F) << 6, 1 << 6) } else { ((byte & 0xF) << 12, 1 << 12) };
        let range = class.ranges().get(class.ranges().partition_point(|range| range.1 < first));
        !matches!(byte, 0xE0 | 0xED)
            && range.is_some_and(|range| range.0 <= first && first + len - 1 <= range.1)
    };
    First::new((0xC2..0xF0).filter(is_whole).map(|byte| byte as usize))
}

/// The bits, the mask and the length of [`Op::Bytes`], for one letter or for an ASCII letter in both cases.
fn spell(class: &Class, mode: Mode) -> Option<(u64, u64, u8)> {
    match *class.ranges() {
        [(byte, last)] if byte == last && mode == Mode::Bytes => Some((byte.into(), 0xFF, 1)),
        [(letter, last)] if letter == last => {
            let mut bytes = [0; 8];
            let len = char::from_u32(letter)?.encode_utf8(&mut bytes).len() as u8;
            Some((u64::from_le_bytes(bytes), u64::MAX >> (64 - 8 * len), len))
        }
        [(upper, _), (lower @ ..0x80, _)] if class.len() == 2 && upper ^ lower == 0x20 => {
            Some((upper.into(), 0xDF, 1))
        }
        _ => None,
    }
}
