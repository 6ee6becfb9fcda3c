//! Compiles an expression into a program, from its end to its start, so that each instruction knows what can follow it.

mod spelling;
mod starts;

use std::borrow::Cow;

use hashbrown::HashMap;
use regex_syntax::hir::LookSet;

use self::spelling::{second_bytes_of, spell, whole_first_bytes};
use super::first::{END, First};
use super::{
    Address, BRANCHES, ChoiceOp, Instruction, LetterClass, LookAroundOp, Op, Program, RepeatOp, TruthTable,
};
use crate::automaton::machine::{SIDES, Side, look};
use crate::plan::costs;
use crate::plan::net::{Net, letters};
use crate::syntax::{
    Assertion, Class, ClassId, Classes, Expression, Letter, LookAround, Marker, Mode, Node, NodeId, Repeat,
};
use crate::util::bits::ones;
use crate::vector::ByteTable;

/// A repeat with a fixed length of up to this many letters is an instruction for each letter.
const SPELT_OUT: u64 = 2;
/// The most letters in the body of a look-around.
const LOOKED_AT: u64 = 32;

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
    /// For each instruction, the second bytes of the wide letters that a run can read first, as a bit for each.
    seconds: Vec<u64>,
    /// The expression's classes, and any that compiling adds.
    classes: Cow<'a, Classes>,
    tables: HashMap<ClassId, (LetterClass, First)>,
    assertions: HashMap<Assertion, TruthTable>,
    /// The ASCII bytes and the end of the document, grouped by what assertions see of them.
    by_side: Vec<(Side, First)>,
}

/// `None` if the program would be long, or if `expression` has a part that only the net can run.
pub(crate) fn compile(expression: &Expression, net: &Net) -> Option<Program> {
    let alphabet = &net.conditions.coding.alphabet;
    let sides: [Side; 0x80] = std::array::from_fn(|byte| alphabet.side_after(alphabet.byte_symbols[byte]));
    let mut by_side = vec![(look::EDGE, First::new([END]))];
    for (byte, &side) in sides.iter().enumerate() {
        match by_side.iter_mut().find(|group| group.0 == side) {
            Some(group) => group.1 = group.1 | First::new([byte]),
            None => by_side.push((side, First::new([byte]))),
        }
    }
    let utf8 = [0x80..=0xBF, 0xC0..=0xFF, 0xE0..=0xFF].map(ByteTable::of_bytes);
    let (instructions, classes, starts, onward, seconds, tables, assertions) = Default::default();
    let out = Program { instructions, entry: 0, classes, starts, sides, utf8, width: 0, longest_run: 0 };
    let (mode, classes) = (alphabet.mode, Cow::Borrowed(&expression.classes));
    let mut compiler =
        Compiler { expression, net, mode, out, onward, seconds, classes, tables, assertions, by_side };
    let accept =
        compiler.push(Op::Accept, None, 0, Onward { first: First::ALL, markers: 0, instructions: 1 })?;
    let entry = compiler.node(expression.root, accept)?;
    let (starts, Onward { markers, instructions, .. }) =
        (compiler.starts(entry), compiler.onward[entry as usize]);
    Some(Program { entry, starts, width: markers, longest_run: instructions, ..compiler.out })
}

impl Compiler<'_> {
    fn push(&mut self, op: Op, marker: Option<Marker>, next: Address, onward: Onward) -> Option<Address> {
        self.seconds.push(self.second_bytes(&op, next));
        self.out.instructions.push(Instruction { op, marker, next });
        self.onward.push(onward);
        (self.onward.len() <= costs::PROGRAM_LEN).then(|| self.onward.len() as Address - 1)
    }

    fn second_bytes(&self, op: &Op, next: Address) -> u64 {
        let after = |address: Address| self.seconds[address as usize];
        let of_class = |class: &LetterClass| second_bytes_of(&self.out.classes[class.index as usize]);
        match op {
            Op::Bytes { bits, .. } => u64::from(bits & 0x80 != 0) << ((bits >> 8) % 64),
            Op::Letter(class) => of_class(class),
            Op::Repeat(repeat) => of_class(&repeat.class) | if repeat.min == 0 { after(next) } else { 0 },
            Op::Choice(choice) => choice.branches.iter().fold(0, |all, &branch| all | after(branch)),
            Op::Empty | Op::Assertion(_) | Op::LookAround(_) => after(next),
            Op::Keywords(_) | Op::Accept => u64::MAX,
        }
    }

    fn add(&mut self, op: Op, first: First, next: Address) -> Option<Address> {
        let Onward { markers, instructions, .. } = self.onward[next as usize];
        let onward = Onward { first, markers, instructions };
        match self.out.instructions[next as usize] {
            Instruction { op: Op::Empty, marker, next } if !matches!(op, Op::Keywords(_)) => {
                self.push(op, marker, next, onward)
            }
            _ => self.push(op, None, next, Onward { instructions: instructions + 1, ..onward }),
        }
    }

    fn first(&self, address: Address) -> First {
        self.onward[address as usize].first
    }

    /// Compiles the node so that its runs go on at `next`, and returns its first instruction's address.
    fn node(&mut self, id: NodeId, mut next: Address) -> Option<Address> {
        match *self.expression.node(id) {
            Node::Empty => Some(next),
            Node::Marker(marker) => {
                let Onward { first, markers, instructions } = self.onward[next as usize];
                let onward = Onward { first, markers: markers + 1, instructions: instructions + 1 };
                self.push(Op::Empty, Some(marker), next, onward)
            }
            Node::Assertion(assertion) => {
                let table = self.assertion(assertion);
                let allowed = self.allowed(&table, self.sides_of(First::ALL), WIDE_SIDES);
                self.add(Op::Assertion(table), self.first(next) & allowed, next)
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
                    let class = self.net.conditions.class(self.net.keyword_lists[list as usize].first)?;
                    entries.push(self.add(Op::Keywords(list), First::of_class(class, self.mode), next)?);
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
        // The body jumps back to the star's entry, which is compiled last. A stand-in holds its address until then.
        let first = self.first_of(body) | self.first(exit);
        let stand_in = self.add(Op::Accept, first, exit)?;
        let (class, branches) = self.expression.split_class_off(body).map_or_else(
            || (self.unguarded_letters(body), vec![body]),
            |(class, others)| (Some(class), others),
        );
        let mut entries = vec![exit];
        for branch in branches {
            entries.push(self.node(branch, stand_in)?);
        }
        if let (Some(class), false) = (class, matches!(self.expression.node(body), Node::Choice(_))) {
            // The repeat in front reads the unguarded letters, so the body need not be tried on them.
            let (unguarded, onward) = (self.class(class).1, &mut self.onward[entries[1] as usize]);
            onward.first = onward.first & (!unguarded | First::NON_ASCII);
        }
        let mut entry = self.choice(entries)?;
        if let Some(body) = class {
            entry = self.repeat(Repeat { body, min: 0, max: None, stride: 1 }, entry)?;
        }
        self.out.instructions[stand_in as usize] = self.out.instructions[entry as usize].clone();
        Some(entry)
    }

    /// For a body such as `(?!end).`, the letters that it reads whatever follows them: here all but `e`.
    fn unguarded_letters(&mut self, body: NodeId) -> Option<ClassId> {
        let (&letter, guards) = self.expression.parts(&body).split_last()?;
        let (class, mut guarded) = (self.expression.as_letter(letter)?, First::NONE);
        for &guard in guards {
            let Node::LookAround(guard) = *self.expression.node(guard) else { return None };
            let reads = self.expression.facts(guard.body).min_len > 0;
            guarded = guarded
                | (guard.is_negated && reads && !guard.is_behind).then(|| self.first_of(guard.body))?;
        }
        let ascii =
            guarded.members().take_while(|&byte| byte < 0x80).map(|byte| (byte as Letter, byte as Letter));
        let wide = (guarded & First::NON_ASCII != First::NONE).then_some((0x80, Letter::MAX - 1));
        let unguarded = self.classes[class].difference(&Class::new(ascii.chain(wide)));
        Some(self.classes.to_mut().add(&unguarded))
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
            let mut choice =
                ChoiceOp { viable: [0; END + 1], branches: [entries.last().copied().unwrap_or(0); BRANCHES] };
            let mut all = Onward { first: First::NONE, markers: 0, instructions: 0 };
            for (number, entry) in entries.drain(entries.len().saturating_sub(BRANCHES)..).enumerate() {
                let Onward { first, markers, instructions } = self.onward[entry as usize];
                first.members().for_each(|byte| choice.viable[byte] |= 1 << number);
                choice.branches[number] = entry;
                (all.first, all.markers) = (all.first | first, all.markers.max(markers));
                all.instructions = all.instructions.max(instructions + 1);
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
        self.tables.get(&id).copied().unwrap_or_else(|| {
            let all = self.classes[id].clone();
            let first = First::of_class(&all, self.mode);
            let (index, whole) = (self.out.classes.len() as u32, whole_first_bytes(&all).table());
            let class = LetterClass { bytes: self.whole_letters(first).table(), whole, index };
            self.out.classes.push(all);
            *self.tables.entry(id).or_insert((class, first))
        })
    }

    fn repeat(&mut self, Repeat { body, min, max, stride }: Repeat, next: Address) -> Option<Address> {
        let (class, first) = self.class(body);
        if max == Some(min) && (min <= SPELT_OUT || min <= 8 && self.classes[body].len() == 1) {
            return (0..min).try_fold(next, |next, _| self.letter(body, next));
        }
        // After a letter of the class, an assertion such as `\b` narrows the exits: no `\w` is an exit of `\w+\b`.
        let exits = if max == Some(min) {
            First::NONE
        } else {
            let wide = if first & First::NON_ASCII == First::NONE { 0 } else { self.wide_sides(body) };
            let own = self.sides_of(first & !First::NON_ASCII) | wide;
            self.first_after(if min > 0 { own } else { self.sides_of(First::ALL) }, wide, next)
        };
        let halts = !self.whole_letters(first) | exits;
        let wide_halts = match self.mode {
            Mode::Utf8 => halts & !(whole_first_bytes(&self.classes[body]) | First::new(0x80..0xC0)),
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
            second_exits: ByteTable::of_bytes(ones(self.seconds[next as usize]).map(|bit| 0x80 | bit as u8)),
            is_greedy: stride == 1 && first & exits & !First::NON_ASCII == First::NONE,
        };
        self.add(Op::Repeat(repeat), if min > 0 { first } else { first | self.first(next) }, next)
    }

    fn letter(&mut self, id: ClassId, next: Address) -> Option<Address> {
        let (class, first) = self.class(id);
        let Some((bits, mask, len)) = spell(&self.classes[id], self.mode) else {
            return self.add(Op::Letter(class), first, next);
        };
        let Instruction { ref op, marker, next: after } = self.out.instructions[next as usize];
        match *op {
            Op::Bytes { bits: later_bits, mask: later_mask, len: later } if len + later <= 8 => {
                let (bits, mask) = (bits | later_bits << (8 * len), mask | later_mask << (8 * len));
                let onward = Onward { first, ..self.onward[next as usize] };
                self.push(Op::Bytes { bits, mask, len: len + later }, marker, after, onward)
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
        let is_boundary = |assertion: &Assertion| LookSet::singleton(assertion.0).contains_word_unicode();
        if self.mode == Mode::Bytes || !self.assertions.keys().any(is_boundary) {
            return WIDE_SIDES;
        }
        let wide = self.classes[class].difference(&Class::new([(0, 0x7F)]));
        let word_chars = wide.intersection(&look::WORD).len();
        Sides::from(word_chars < wide.len()) | Sides::from(word_chars > 0) << look::UNICODE_WORD
    }

    /// The bytes before which an assertion can hold after one of the sides `behind`, where a letter outside ASCII has
    /// one of the sides `wide`.
    fn allowed(&self, table: &TruthTable, behind: Sides, wide: Sides) -> First {
        let ahead = ones(behind.into()).fold(0, |ahead, side| ahead | table[side]);
        let groups =
            self.by_side.iter().map(|&(side, group)| (1 << side, group)).chain([(wide, First::NON_ASCII)]);
        groups.filter(|&(sides, _)| sides & ahead != 0).fold(First::NONE, |all, (_, group)| all | group)
    }

    /// The bytes that can stand next at `address`, with `behind` and `wide` as for [`Self::allowed`].
    fn first_after(&self, behind: Sides, wide: Sides, address: Address) -> First {
        self.up_to_a_letter(address).fold(self.first(address), |first, op| match op {
            Op::Assertion(assertion) => first & self.allowed(assertion, behind, wide),
            _ => first,
        })
    }

    /// The ops from `address` on that read nothing and offer no choice, and then the first other op.
    fn up_to_a_letter(&self, address: Address) -> impl Iterator<Item = &Op> {
        let instructions = std::iter::successors(Some(&self.out.instructions[address as usize]), |this| {
            let reads_nothing = matches!(this.op, Op::Empty | Op::Assertion(_) | Op::LookAround(_));
            reads_nothing.then(|| &self.out.instructions[this.next as usize])
        });
        instructions.map(|instruction| &instruction.op)
    }
}
