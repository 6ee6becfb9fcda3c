//! The program: a spanner as instructions that follow one run at a time, for the [backtracker](crate::scan).
//!
//! Sets of positions pay off where many runs are alive. Where runs are few and seldom have a choice, as in a database
//! row or at each `func` of a source file, it is cheaper to follow each by itself. Tables say which branches the next
//! byte allows, so the backtracker never saves a branch that the byte rules out.

pub(crate) mod compile;
mod first;

pub(crate) use self::first::END;
use crate::automaton::machine::{SIDES, Side};
use crate::syntax::{Class, Marker};
use crate::util::capacity_bytes;
use crate::vector::ByteTable;

/// The index of an instruction.
pub(crate) type Address = u32;

/// The most branches of one [`Op::Choice`]. A longer choice is a chain of them.
pub(crate) const BRANCHES: usize = 8;

#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Op {
    Empty,
    /// Reads `len` bytes, which as a little-endian number must equal `bits` under `mask`.
    Bytes {
        bits: u64,
        mask: u64,
        len: u8,
    },
    Letter(LetterClass),
    Repeat(RepeatOp),
    Assertion(TruthTable),
    LookAround(Box<LookAroundOp>),
    Choice(Box<ChoiceOp>),
    /// Reads any keyword of the net's list with this number.
    Keywords(u32),
    Accept,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    /// A marker that is read after the op. A choice and a list of keywords have none.
    pub marker: Option<Marker>,
    pub next: Address,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LetterClass {
    /// Its letters of one byte.
    pub bytes: ByteTable,
    /// The first bytes whose well-formed characters are all in the class, which spares those a search of its ranges.
    pub whole: ByteTable,
    /// Its index among the program's classes.
    pub index: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RepeatOp {
    pub class: LetterClass,
    /// A run may leave after `min` letters, and then after every `stride` more, up to `max`.
    pub min: usize,
    pub max: usize,
    pub stride: usize,
    /// The bytes with which the rest of the pattern can go on. In `[^<]*</p>` it is `<`, and in `.*:` it is `:`.
    pub exits: ByteTable,
    /// The bytes at which a run must stop and look: the exits, and every byte that is not a letter of the class.
    pub halts: ByteTable,
    /// The halts for text that is known to be well-formed. They leave out the bytes that continue a character, and the
    /// first bytes whose characters are all in the class, so `[^<]*` passes Chinese text without decoding it.
    pub wide_halts: ByteTable,
    /// A letter of several bytes is an exit only if its first byte is in `exits`, and its second in this table.
    pub second_exits: ByteTable,
    /// Whether its stride is 1 and no ASCII letter of the class is an exit, as in `\w+=`. In ASCII text a run then
    /// has no choice but to read all it can.
    pub is_greedy: bool,
}

/// A look-around whose body is a few letters.
#[derive(Clone, Debug)]
pub(crate) struct LookAroundOp {
    /// The nearest first.
    pub letters: Vec<LetterClass>,
    pub is_behind: bool,
    pub is_negated: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ChoiceOp {
    /// By the next byte or [`END`], a bit for each branch that is worth trying.
    pub viable: [u8; END + 1],
    pub branches: [Address; BRANCHES],
}

/// Indexed by the [`Side`] behind a position: a bit for each side ahead with which the assertion holds.
pub(crate) type TruthTable = [u32; SIDES];

/// Where a match can start in a short document. Every field but `is_anchored` may allow false starts.
#[derive(Debug, Default)]
pub(crate) struct Starts {
    /// Whether a match can start only at the start of the document.
    pub is_anchored: bool,
    pub may_be_at_end: bool,
    /// The bytes that a match can start with, and the bytes that can stand before a match.
    pub first: ByteTable,
    pub before: Option<ByteTable>,
    pub leading: Option<Leading>,
    /// Every match has a byte from each of these sets.
    pub required: Vec<ByteTable>,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub instructions: Vec<Instruction>,
    pub entry: Address,
    pub classes: Vec<Class>,
    pub starts: Starts,
    /// What assertions see of each ASCII byte.
    pub sides: [Side; 0x80],
    /// The bytes that continue a UTF-8 character, that start one of two bytes or more, and of three or more.
    pub utf8: [ByteTable; 3],
    /// The most markers in a mapping.
    pub width: usize,
    /// The most instructions that a run takes, if it goes round no cycle.
    pub longest_run: usize,
}

impl Program {
    pub fn allocated_bytes(&self) -> usize {
        let choices =
            self.instructions.iter().filter(|instruction| matches!(instruction.op, Op::Choice(_))).count();
        Class::allocated_bytes(&self.classes)
            + capacity_bytes(&self.instructions)
            + choices * size_of::<ChoiceOp>()
    }
}

/// A repeat with which every run starts. A start is ruled out if the first of `halts` after it is a *dead end*, a byte
/// that neither the repeat nor what follows can read. In `\w+\.` a space is a dead end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leading {
    pub halts: ByteTable,
    pub dead_ends: ByteTable,
}
