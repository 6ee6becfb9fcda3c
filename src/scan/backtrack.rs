//! Follows the runs of a [program](crate::plan::Program) one at a time, and writes their mappings out.
//!
//! Backtracking can take exponential time, so every instruction is paid for from a *credit*, which the
//! caller grants in proportion to the text. When it runs out the attempt is dropped, and the same text is
//! scanned with sets of positions. So the paper's bounds hold, and a failed attempt wastes little.

use std::ops::Range;

use super::rows::{Key, Rows};
use crate::automaton::machine::{SIDES, Side, look, utf8};
use crate::plan::BacktrackCredit;
use crate::plan::net::Net;
use crate::plan::program::{
    Address, END, Instruction, Leading, LetterClass, LookAroundOp, Op, Program, RepeatOp, Starts,
};
use crate::syntax::Mode;
use crate::util::bits::{low_bits, ones};
use crate::util::{Meter, Metered, Stop, capacity_bytes};
use crate::vector::{ByteTable, Kernels, WORD};

/// A way on that a run has left for later.
#[derive(Clone, Copy, Debug)]
struct Choice {
    address: Address,
    /// The number of markers that the run had read.
    markers: u32,
    offset: usize,
    /// In a repeat, the letters that it had read there.
    letters: usize,
}

/// Where a run next leaves a repeat, if it can.
struct Exit {
    offset: Option<usize>,
    /// The offset and the letters read with which it could go on from there instead.
    onward: Option<(usize, usize)>,
}

#[derive(Debug, Default)]
pub(crate) struct BacktrackScratch {
    pub(super) rows: Rows,
    keys: Vec<Key>,
    choices: Vec<Choice>,
}

impl BacktrackScratch {
    pub fn allocated_bytes(&self) -> usize {
        self.rows.allocated_bytes() + capacity_bytes(&self.keys) + capacity_bytes(&self.choices)
    }
}

pub(super) struct Backtracker<'a> {
    program: &'a Program,
    net: &'a Net,
    document: &'a [u8],
    kernels: Kernels,
    scratch: &'a mut BacktrackScratch,
    /// The instructions that it may still take.
    pub credit: isize,
    /// Only mappings whose first marker is at one of these offsets are kept.
    pub owned: Range<usize>,
    pub stops_at_first: bool,
    /// Whether a run has looked at the end of the text, so that more text could change what it does.
    pub has_met_end: bool,
}

impl<'a> Backtracker<'a> {
    #[inline(always)]
    pub fn new(
        (program, net): (&'a Program, &'a Net),
        document: &'a [u8],
        kernels: Kernels,
        scratch: &'a mut BacktrackScratch,
        meter: &mut Meter,
    ) -> Metered<Self> {
        scratch.rows.clear(program.width);
        scratch.choices.clear();
        meter.lengthen(&mut scratch.keys, program.width, Key::NONE)?;
        Ok(Self {
            program,
            net,
            document,
            kernels,
            scratch,
            credit: 0,
            owned: 0..usize::MAX,
            stops_at_first: false,
            has_met_end: false,
        })
    }

    /// Follows the runs from each position of the document at which a match could start.
    #[inline(always)]
    pub fn run_everywhere(&mut self, meter: &mut Meter) -> Metered {
        let (starts, document) = (&self.program.starts, self.document);
        let alphabet = &self.net.conditions.coding.alphabet;
        if starts.is_anchored {
            return self.run_from(0, meter);
        }
        let mut carry = 1;
        for base in (0..document.len()).step_by(WORD) {
            let (word, mut padded) = (&document[base..], [0; WORD]);
            let word = pad(word, &mut padded);
            let before = self.kernels.classify_word(&starts.before, word);
            let inside = low_bits(document.len() - base);
            let mut first = self.kernels.classify_word(&starts.first, word) & inside;
            if let Some(Leading { halts, dead_ends }) = &starts.leading {
                let dead_ends = self.kernels.classify_word(dead_ends, word) & inside;
                first &= !spread_down(dead_ends, !self.kernels.classify_word(halts, word));
            }
            for start in ones(first & (before << 1 | carry)).map(|bit| base + bit) {
                if document[start].is_ascii() || alphabet.position_from(document, start) == start {
                    self.run_from(start, meter)?;
                }
                if self.stops_at_first && !self.scratch.rows.is_empty() {
                    return Ok(());
                }
            }
            carry = before >> (WORD - 1);
        }
        if starts.may_be_at_end { self.run_from(document.len(), meter) } else { Ok(()) }
    }

    /// Follows all the runs that start at the byte `offset`. It fails with [`Stop::OverBudget`] if the credit
    /// runs out.
    #[inline(always)]
    pub fn run_from(&mut self, mut offset: usize, meter: &mut Meter) -> Metered {
        let (instructions, document) = (&self.program.instructions[..], self.document);
        let (mut address, mut markers, mut letters) = (self.program.entry, 0, 0);
        loop {
            let Instruction { op, marker, next } = &instructions[address as usize];
            let later = |address: Address, offset: usize, letters: usize| Choice {
                address,
                markers,
                offset,
                letters,
            };
            self.credit -= 1;
            let end = match op {
                Op::Empty => Some(offset),
                &Op::Bytes { bits, mask, len } => {
                    let end = offset + usize::from(len);
                    let eight = match document.get(offset..offset + 8) {
                        Some(eight) => eight.first_chunk().map(|&eight| u64::from_le_bytes(eight)),
                        None => {
                            self.has_met_end = true;
                            document
                                .get(offset..end)
                                .map(|few| few.iter().rev().fold(0, |all, &byte| all << 8 | u64::from(byte)))
                        }
                    };
                    eight.filter(|eight| eight & mask == bits).map(|_| end)
                }
                Op::Letter(class) => self.after_letter(class, offset),
                Op::Repeat(repeat) => {
                    let read = std::mem::take(&mut letters);
                    let passed = self.letters_before(&repeat.halts, offset, repeat.max - read)?;
                    let (end, read) = (offset + passed, read + passed);
                    if repeat.is_greedy && self.byte_at(end).is_none_or(|byte| byte.is_ascii()) {
                        (read >= repeat.min).then_some(end)
                    } else {
                        let Exit { offset: exit, onward } = self.next_exit(repeat, end, read)?;
                        if let Some((offset, letters)) = onward {
                            meter.push(&mut self.scratch.choices, later(address, offset, letters))?;
                        }
                        exit
                    }
                }
                Op::Assertion(table) => {
                    let (behind, ahead) = self.sides(offset);
                    (table[usize::from(behind) % SIDES] >> (usize::from(ahead) % SIDES) & 1 == 1)
                        .then_some(offset)
                }
                Op::LookAround(around) => {
                    (self.has_letters(around, offset) != around.is_negated).then_some(offset)
                }
                Op::Choice(choice) => {
                    let mut viable = choice.viable[self.byte_at(offset).map_or(END, usize::from)];
                    while viable & viable.wrapping_sub(1) != 0 {
                        let last = viable.ilog2();
                        meter.push(
                            &mut self.scratch.choices,
                            later(choice.branches[last as usize], offset, 0),
                        )?;
                        viable ^= 1 << last;
                    }
                    if viable != 0 && self.credit >= 0 {
                        address = choice.branches[viable.trailing_zeros() as usize];
                        continue;
                    }
                    None
                }
                &Op::Words(list) => {
                    let (list, choices) = (&self.net.word_lists[list as usize], &mut self.scratch.choices);
                    self.has_met_end |= document.len() - offset <= 4 * list.max_len;
                    if list.prefixes.pass(&document[offset..]) {
                        meter.reserve(choices, list.max_len)?;
                        let first = choices.len();
                        self.credit -=
                            list.find(document, offset, |_, end| choices.push(later(*next, end, 0))) as isize
                                / 2;
                        choices[first..].reverse();
                    }
                    None
                }
                Op::Accept => {
                    let BacktrackScratch { rows, keys, choices } = &mut *self.scratch;
                    rows.push(&keys[..markers as usize], &self.owned, meter)?;
                    self.credit -= (rows.width / 8) as isize;
                    if self.stops_at_first {
                        choices.clear();
                    }
                    None
                }
            };
            if let Some(end) = end {
                if let Some(marker) = *marker {
                    self.scratch.keys[markers as usize] = Key::new(end, marker);
                    markers += 1;
                }
                (address, offset) = (*next, end);
                continue;
            }
            self.check_credit()?;
            let Some(choice) = self.scratch.choices.pop() else { return Ok(()) };
            Choice { address, markers, offset, letters } = choice;
            self.credit -= BacktrackCredit::TURNING_BACK;
        }
    }

    #[inline(always)]
    pub fn keys_found(&self) -> usize {
        self.scratch.rows.keys.len()
    }

    /// Must follow the runs from each `start`, in order, if not all mappings are owned. Returns the first start that has
    /// given a later one.
    #[inline(always)]
    pub fn note_start(&mut self, start: usize) -> Option<usize> {
        let rows = &mut self.scratch.rows;
        rows.has_later.then(|| *rows.later_start.get_or_insert(start))
    }

    #[inline(always)]
    fn check_credit(&self) -> Metered {
        if self.credit < 0 { Err(Stop::OverBudget) } else { Ok(()) }
    }

    #[inline(always)]
    fn byte_at(&mut self, offset: usize) -> Option<u8> {
        let byte = self.document.get(offset).copied();
        if byte.is_none() {
            self.has_met_end = true;
        }
        byte
    }

    /// The end of the letter at `offset`, if there is one and it is in `class`.
    #[inline(always)]
    fn after_letter(&mut self, class: &LetterClass, offset: usize) -> Option<usize> {
        let byte = self.byte_at(offset)?;
        if class.bytes.contains(byte) {
            return Some(offset + 1);
        } else if byte.is_ascii() || self.net.conditions.coding.alphabet.mode == Mode::Bytes {
            return None;
        }
        self.credit -= 1;
        let (letter, len) = utf8::letter_at(self.document, offset);
        self.program.classes[class.index as usize].contains(letter).then_some(offset + len)
    }

    /// Whether the letters of a look-around stand beside `offset`.
    #[inline(always)]
    fn has_letters(&mut self, around: &LookAroundOp, offset: usize) -> bool {
        let (document, alphabet) = (self.document, &self.net.conditions.coding.alphabet);
        self.credit -= around.letters.len() as isize / 4;
        let mut letters = around.letters.iter();
        let beyond = letters.try_fold(offset, |offset, class| match around.is_behind {
            true => {
                let start = (offset > 0).then(|| offset - alphabet.symbol_before(document, offset).1)?;
                self.after_letter(class, start).map(|_| start)
            }
            false => self.after_letter(class, offset),
        });
        beyond.is_some()
    }

    /// For a run that has read so many `letters` of a repeat, and has halted at `offset`.
    #[inline(always)]
    fn next_exit(&mut self, repeat: &RepeatOp, mut offset: usize, mut letters: usize) -> Metered<Exit> {
        loop {
            while let Some(half) = self.document[offset..].first_chunk()
                && !half[0].is_ascii()
                && !repeat.wide_halts.contains(half[0])
                && self.credit > 0
            {
                let (bytes, passed) = self.pass_wide_letters(&repeat.wide_halts, half, repeat.max - letters);
                (offset, letters, self.credit) = (offset + bytes, letters + passed, self.credit - 2);
                if bytes < half.len() - 3 {
                    break;
                }
            }
            let may_leave = letters >= repeat.min
                && (repeat.stride == 1 || (letters - repeat.min).is_multiple_of(repeat.stride));
            let end = if letters < repeat.max { self.after_letter(&repeat.class, offset) } else { None };
            let Some(end) = end else {
                return Ok(Exit { offset: may_leave.then_some(offset), onward: None });
            };
            if may_leave && repeat.exits.contains(self.document[offset]) {
                return Ok(Exit { offset: Some(offset), onward: Some((end, letters + 1)) });
            }
            let passed = self.letters_before(&repeat.halts, end, repeat.max - letters - 1)?;
            (offset, letters, self.credit) = (end + passed, letters + 1 + passed, self.credit - 1);
            self.check_credit()?;
        }
    }

    /// The bytes and the number of up to `most` well-formed letters at the start of `half`, before any of `halts`.
    #[inline(always)]
    fn pass_wide_letters(&self, halts: &ByteTable, half: &[u8; WORD / 2], most: usize) -> (usize, usize) {
        let find = |table: &ByteTable| u64::from(self.kernels.classify_half(table, half));
        let [continuing, two_or_more, three_or_more] = &self.program.utf8;
        let expected = find(two_or_more) << 1 | find(three_or_more) << 2;
        let first_fault = (find(halts) | expected ^ find(continuing) | 1 << half.len()).trailing_zeros();
        let positions = !expected & low_bits(first_fault as usize + 1);
        let letters = most.min(positions.count_ones() as usize - 1);
        (self.kernels.select(positions, letters), letters)
    }

    /// The number of bytes from `offset` to the first of `halts` or to the end, but at most `most`.
    #[inline(always)]
    fn letters_before(&mut self, halts: &ByteTable, offset: usize, most: usize) -> Metered<usize> {
        let (mut rest, mut passed) = (&self.document[offset..], 0);
        while let Some((half, later)) = rest.split_first_chunk() {
            let found = self.kernels.classify_half(halts, half);
            passed += found.trailing_zeros() as usize;
            if found != 0 || passed >= most {
                return Ok(passed.min(most));
            }
            (rest, self.credit) = (later, self.credit - 1);
            self.check_credit()?;
        }
        Ok((passed + rest.iter().take_while(|&&byte| !halts.contains(byte)).count()).min(most))
    }

    /// What assertions see behind `offset` and ahead of it.
    #[inline(always)]
    fn sides(&mut self, offset: usize) -> (Side, Side) {
        let (document, alphabet) = (self.document, &self.net.conditions.coding.alphabet);
        let (behind, ahead) = (document.get(offset.wrapping_sub(1)), self.byte_at(offset));
        let behind = match behind {
            Some(&byte @ ..0x80) => self.program.sides[usize::from(byte)],
            Some(_) => alphabet.side_before(document, offset),
            None => look::EDGE,
        };
        let ahead = match ahead {
            Some(byte @ ..0x80) => self.program.sides[usize::from(byte)],
            Some(_) => alphabet.sides(alphabet.symbol_at(document, offset).0).0,
            None => look::EDGE,
        };
        (behind, ahead)
    }
}

/// Adds to `bits` those of `passes` from which an unbroken row of `passes` leads up to one of them.
#[inline(always)]
fn spread_down(mut bits: u64, mut passes: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16] {
        bits |= passes & bits >> shift;
        passes &= passes >> shift;
    }
    bits | passes & bits >> 32
}

/// The first 64 of `bytes`. If they are fewer, it copies them to `padded`.
#[inline(always)]
fn pad<'a>(bytes: &'a [u8], padded: &'a mut [u8; WORD]) -> &'a [u8; WORD] {
    bytes.first_chunk().unwrap_or_else(|| {
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    })
}

/// Whether `document` has the bytes that every match has, as far as that is quick to see.
#[inline(always)]
pub(super) fn has_required_bytes(program: &Program, document: &[u8], kernels: Kernels) -> bool {
    let Starts { is_anchored, may_be_at_end, first, required, .. } = &program.starts;
    if *is_anchored && !document.first().map_or(*may_be_at_end, |&byte| first.contains(byte)) {
        return false;
    } else if document.len() > BacktrackCredit::SHORT_DOCUMENT {
        return true;
    }
    for required in required {
        if !kernels.has_any(required, document) {
            return false;
        }
    }
    true
}
