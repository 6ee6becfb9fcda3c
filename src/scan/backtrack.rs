//! Follows the runs of a [program](crate::plan::Program) one at a time, and writes their mappings out.
//!
//! Backtracking can take exponential time, so every instruction is paid for from a *credit*, which the
//! caller grants in proportion to the text. When it runs out the attempt is dropped, and the same text is
//! scanned with sets of positions. So the paper's bounds hold, and a failed attempt wastes little.

use std::ops::Range;

use super::rows::{Key, Rows};
use super::scanner::Scanner;
use crate::automaton::machine::{SIDES, Side, look, utf8};
use crate::plan::net::Net;
use crate::plan::program::{
    Address, END, Instruction, Leading, LetterClass, LookAroundOp, Op, Program, RepeatOp, Starts,
};
use crate::plan::{BacktrackCredit, costs};
use crate::syntax::Mode;
use crate::util::bits::{low_bits, ones};
use crate::util::{FastPath, Meter, Metered, Stop, Switches, capacity_bytes};
use crate::vector::{ByteTable, Kernels, WORD};

const MOST_CREDIT: isize = 1 << 16;

/// An alternative that a run has not taken, and that the backtracker comes back to.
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
    /// If the run could stay in the repeat instead: the offset at which it goes on, and the letters read by then.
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

pub(super) struct Backtracker<'a, 'm> {
    program: &'a Program,
    net: &'a Net,
    document: &'a [u8],
    kernels: Kernels,
    scratch: &'a mut BacktrackScratch,
    meter: &'a mut Meter<'m>,
    rates: BacktrackCredit,
    /// The instructions that it may still take. `paid_at - credit` of them have not been reported to the meter.
    pub credit: isize,
    paid_at: isize,
    /// It has had its credit for passing the text before this offset. Text that is passed again brings none, which
    /// keeps the work linear.
    pub frontier: usize,
    /// The furthest offset at which a run has ended.
    reached: usize,
    /// Only mappings whose first marker is at one of these offsets are kept.
    owned: Range<usize>,
    pub stops_at_first: bool,
    /// Whether a run has looked at the end of the text, so that more text could change what it does.
    pub has_met_end: bool,
}

impl<'a, 'm> Backtracker<'a, 'm> {
    #[inline(always)]
    pub fn new(
        (scanner, program): (&'a Scanner, &'a Program),
        document: &'a [u8],
        owned: Range<usize>,
        rates: BacktrackCredit,
        scratch: &'a mut BacktrackScratch,
        meter: &'a mut Meter<'m>,
    ) -> Metered<Self> {
        scratch.rows.clear(program.width);
        scratch.choices.clear();
        meter.lengthen(&mut scratch.keys, program.width, Key::NONE)?;
        let (net, kernels, credit, paid_at) = (&scanner.net, scanner.kernels, rates.at_first, rates.at_first);
        let (frontier, reached, stops_at_first, has_met_end) = Default::default();
        Ok(Self {
            program,
            net,
            document,
            kernels,
            scratch,
            meter,
            rates,
            credit,
            paid_at,
            frontier,
            reached,
            owned,
            stops_at_first,
            has_met_end,
        })
    }

    /// Follows the runs from each position of the document at which a match could start.
    #[inline(always)]
    pub fn run_everywhere(&mut self, switches: Switches) -> Metered {
        let (starts, document) = (&self.program.starts, self.document);
        let alphabet = &self.net.conditions.coding.alphabet;
        if starts.is_anchored {
            return self.run_from(0);
        }
        let mut carry = 1;
        for base in (0..document.len()).step_by(WORD) {
            let (word, mut padded) = (&document[base..], [0; WORD]);
            let word = pad(word, &mut padded);
            let before = if let Some(before) = &starts.before {
                self.kernels.classify_word(before, word)
            } else {
                u64::MAX
            };
            let inside = low_bits(document.len() - base);
            let mut first = self.kernels.classify_word(&starts.first, word) & inside;
            if let Some(Leading { halts, dead_ends }) = &starts.leading
                && switches.take(FastPath::LeadingRepeat, true)
            {
                let dead_ends = self.kernels.classify_word(dead_ends, word) & inside;
                first &= !spread_down(dead_ends, !self.kernels.classify_word(halts, word));
            }
            for start in ones(first & (before << 1 | carry)).map(|bit| base + bit) {
                if document[start].is_ascii() || alphabet.position_from(document, start) == start {
                    self.run_from(start)?;
                }
                if self.stops_at_first && !self.scratch.rows.is_empty() {
                    return Ok(());
                }
            }
            carry = before >> (WORD - 1);
        }
        if starts.may_be_at_end { self.run_from(document.len()) } else { Ok(()) }
    }

    /// [Follows](Self::run_from) the runs from one of a segment's starts, and collects the credit for that.
    /// Returns whether they gave a mapping.
    #[inline(always)]
    pub fn run_with_credit(&mut self, start: usize) -> Metered<bool> {
        let keys = self.scratch.rows.keys.len();
        // The credit for a start covers its first 64 bytes.
        self.frontier = self.frontier.max(start + WORD);
        self.grant(self.rates.for_each_start);
        let followed = self.run_from(start);
        let has_mapping = self.scratch.rows.keys.len() > keys;
        self.grant(if has_mapping { self.rates.for_each_match } else { 0 });
        self.renew_credit(self.reached).and(followed).map(|()| has_mapping)
    }

    /// Follows all the runs that start at the byte `offset`. It fails with [`Stop::OverBudget`] if the credit
    /// runs out.
    #[inline(always)]
    fn run_from(&mut self, mut offset: usize) -> Metered {
        let (instructions, document) = (&self.program.instructions[..], self.document);
        let (mut address, mut markers, mut letters) = (self.program.entry, 0, 0);
        loop {
            let Instruction { op, marker, next } = &instructions[address as usize];
            let later = |address: Address, offset, letters| Choice { address, markers, offset, letters };
            self.credit -= 1;
            let end = match op {
                Op::Empty => Some(offset),
                &Op::Bytes { bits, mask, len } => {
                    let end = offset + usize::from(len);
                    let eight = match document.get(offset..offset + 8) {
                        Some(eight) => eight.first_chunk().map(|&eight| u64::from_le_bytes(eight)),
                        None => {
                            self.has_met_end = true;
                            let append = |all: u64, &byte: &u8| all << 8 | u64::from(byte);
                            document.get(offset..end).map(|few| few.iter().rev().fold(0, append))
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
                            self.meter.push(&mut self.scratch.choices, later(address, offset, letters))?;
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
                        let choice = later(choice.branches[last as usize], offset, 0);
                        self.meter.push(&mut self.scratch.choices, choice)?;
                        viable ^= 1 << last;
                    }
                    if viable != 0 {
                        self.check_credit(offset)?;
                        address = choice.branches[viable.trailing_zeros() as usize];
                        continue;
                    }
                    None
                }
                &Op::Keywords(list) => {
                    let (list, choices) = (&self.net.keyword_lists[list as usize], &mut self.scratch.choices);
                    self.has_met_end |= document.len() - offset <= 4 * list.max_len;
                    if list.prefixes.pass(&document[offset..]) {
                        self.meter.reserve(choices, list.max_len)?;
                        let first = choices.len();
                        let read = list.find(document, offset, |_, end| choices.push(later(*next, end, 0)));
                        self.credit -= read as isize / 2;
                        choices[first..].reverse();
                    }
                    None
                }
                Op::Accept => {
                    let BacktrackScratch { rows, keys, choices } = &mut *self.scratch;
                    rows.push(&keys[..markers as usize], &self.owned, self.meter)?;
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
            self.reached = self.reached.max(offset);
            self.check_credit(offset)?;
            let Some(choice) = self.scratch.choices.pop() else { return Ok(()) };
            Choice { address, markers, offset, letters } = choice;
            self.credit -= costs::TURNING_BACK;
        }
    }

    /// Call it after the runs from each `start`, in order, if not all mappings are owned. Returns the first start that
    /// has given a mapping whose first marker lies after the owned offsets.
    #[inline(always)]
    pub fn note_start(&mut self, start: usize) -> Option<usize> {
        let rows = &mut self.scratch.rows;
        rows.has_later.then(|| *rows.later_start.get_or_insert(start))
    }

    #[inline(always)]
    pub fn grant(&mut self, credit: isize) {
        (self.credit, self.paid_at) = (self.credit + credit, self.paid_at + credit);
    }

    /// Tells the meter of the instructions so far.
    #[inline(always)]
    pub fn pay(&mut self) -> Metered {
        self.meter.spend((std::mem::replace(&mut self.paid_at, self.credit) - self.credit) as usize)
    }

    /// Collects the credit for the text that a run has passed on its way to `offset`, and fails if none is left.
    #[inline(always)]
    fn renew_credit(&mut self, offset: usize) -> Metered {
        let passed = offset.saturating_sub(self.frontier);
        self.frontier += passed;
        self.pay()?;
        // Unused credit lapses beyond a bound, so that the meter hears of it in time.
        self.credit =
            MOST_CREDIT.min(self.credit + passed as isize * self.rates.for_each_word / WORD as isize);
        self.paid_at = self.credit;
        let may_go_on = self.credit >= 0 && self.scratch.rows.keys.len() <= costs::BACKTRACKED_KEYS;
        may_go_on.then_some(()).ok_or(Stop::OverBudget)
    }

    #[inline(always)]
    fn check_credit(&mut self, offset: usize) -> Metered {
        if self.credit < 0 { self.renew_credit(offset) } else { Ok(()) }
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
        let is_known = len > 1 && class.whole.contains(byte);
        (is_known || self.program.classes[class.index as usize].contains(letter)).then_some(offset + len)
    }

    /// Whether the letters of a look-around stand beside `offset`.
    #[inline(always)]
    fn has_letters(&mut self, around: &LookAroundOp, mut offset: usize) -> bool {
        let (document, alphabet) = (self.document, &self.net.conditions.coding.alphabet);
        self.credit -= around.letters.len() as isize / 4;
        for class in &around.letters {
            let beyond = match around.is_behind {
                true if offset == 0 => None,
                true => {
                    let start = offset - alphabet.symbol_before(document, offset).1;
                    self.after_letter(class, start).and(Some(start))
                }
                false => self.after_letter(class, offset),
            };
            let Some(beyond) = beyond else { return false };
            offset = beyond;
        }
        true
    }

    /// The next exit of a run that has read this many `letters` of `repeat`, and has halted at `offset`.
    #[inline(always)]
    fn next_exit(&mut self, repeat: &RepeatOp, mut offset: usize, mut letters: usize) -> Metered<Exit> {
        loop {
            while let Some(half) = self.document[offset..].first_chunk()
                && !half[0].is_ascii()
                && !repeat.wide_halts.contains(half[0])
                && self.credit > 0
            {
                let (bytes, passed) = self.pass_wide_letters(repeat, half, repeat.max - letters);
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
            self.check_credit(offset)?;
        }
    }

    /// Passes up to `most` well-formed letters of `half` that `repeat` need not decode. Returns (bytes, letters).
    #[inline(always)]
    fn pass_wide_letters(&self, repeat: &RepeatOp, half: &[u8; WORD / 2], most: usize) -> (usize, usize) {
        let find = |table: &ByteTable| u64::from(self.kernels.classify_half(table, half));
        let [continuing, two_or_more, three_or_more] = &self.program.utf8;
        let expected = find(two_or_more) << 1 | find(three_or_more) << 2;
        let halts = find(&repeat.wide_halts) | find(&repeat.exits) & find(&repeat.second_exits) >> 1;
        let first_fault = (halts | expected ^ find(continuing) | 1 << half.len()).trailing_zeros();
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
            self.check_credit(offset + passed)?;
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
    } else if document.len() > costs::SHORT_DOCUMENT {
        return true;
    }
    for required in required {
        if !kernels.has_any(required, document) {
            return false;
        }
    }
    true
}
