//! Machines that are a list of words: one variable around a trie, with assertions outside it.
//!
//! A lazy DFA of a large trie spends its time on learning transitions that it meets once. The trie
//! itself is deterministic from any one start, so it is walked as it is, from a double array.

use super::{ACCEPT, Alphabet, FreeMove, Guard, LookSet, Machine, SIDES, START, Side, Symbol, look};
use crate::automaton::{Marker, StateId};
use crate::util::capacity_bytes;

/// A start reads at most this many letters, which keeps the walks' overlap a constant factor.
const MAX_DEPTH: usize = 256;
/// How far back from the array's end a row looks for room.
const SEARCHED: usize = 256;
const FREE: Slot = Slot { parent: u32::MAX, row: 0, ends_word: false };

#[derive(Clone, Copy, Debug)]
struct Slot {
    parent: u32,
    /// The child on a symbol, if there is one, lies that far past this.
    row: u32,
    ends_word: bool,
}

/// For each side behind a position, a bit for each side ahead with which some assertions all hold.
#[derive(Debug)]
pub(crate) struct Boundary([u32; SIDES]);

impl Boundary {
    fn new(looks: LookSet) -> Self {
        let holds =
            |behind: usize, ahead: usize| look::holding(looks, behind as Side, ahead as Side) == looks;
        Self(std::array::from_fn(|behind| {
            (0..SIDES).map(|ahead| u32::from(holds(behind, ahead)) << ahead).sum()
        }))
    }

    #[inline]
    pub fn holds(&self, alphabet: &Alphabet, document: &[u8], position: usize) -> bool {
        let sides = self.0[usize::from(alphabet.side_before(document, position)) % SIDES];
        let ahead = || {
            if position < document.len() { alphabet.symbol_at(document, position).0 } else { alphabet.end() }
        };
        sides == u32::MAX || sides >> alphabet.sides(ahead()).0 & 1 == 1
    }
}

#[derive(Debug)]
pub(crate) struct Lexicon {
    pub before: Boundary,
    pub after: Boundary,
    /// The first is the root.
    slots: Vec<Slot>,
}

impl Lexicon {
    pub fn new(machine: &Machine) -> Option<Self> {
        let (before, root) = assertions_until(machine, START, Some(0))?;
        let closes = |&state: &StateId| machine.free.of(state).iter().any(|free| free.marker() == Some(1));
        let found = machine.states().find(closes)?;
        let (between, closed) = assertions_until(machine, found, Some(1))?;
        let (after, _) = assertions_until(machine, closed, None)?;

        let mut slots = vec![Slot { parent: u32::MAX - 1, ..FREE }];
        let mut first_free = 0;
        let mut pending = vec![(root, 0, 0)];
        let mut children: Vec<(Symbol, Option<StateId>, bool)> = Vec::new();
        while let Some((state, slot, depth)) = pending.pop() {
            slots[slot].ends_word |= match machine.free.of(state) {
                [] => false,
                [FreeMove { guard: Guard::Nothing, target }] if *target == found => true,
                _ => return None,
            };
            children.clear();
            for letter in machine.letters.of(state) {
                if children.last().is_none_or(|child| child.0 != letter.symbol) {
                    children.push((letter.symbol, None, false));
                }
                let (symbol, onward, ends_word) = children.last_mut()?;
                *ends_word |= letter.target == found;
                if *symbol == Symbol::MAX || letter.target != found && onward.replace(letter.target).is_some()
                {
                    return None;
                }
            }
            let (Some(&(lowest, ..)), Some(&(highest, ..))) = (children.first(), children.last()) else {
                continue;
            };
            let is_free = |index: usize| slots.get(index).is_none_or(|slot| slot.parent == FREE.parent);
            first_free =
                (first_free.max(slots.len().saturating_sub(SEARCHED))..).find(|&index| is_free(index))?;
            let fits = |&row: &usize| children.iter().all(|child| is_free(row + child.0 as usize));
            let row = (first_free.saturating_sub(lowest as usize)..).find(fits)?;
            slots.resize(slots.len().max(row + highest as usize + 1), FREE);
            if depth == MAX_DEPTH || slots.len() > 4 * machine.size() + machine.alphabet.len() {
                return None;
            }
            slots[slot].row = u32::try_from(row).ok()?;
            for &(symbol, onward, ends_word) in &children {
                slots[row + symbol as usize] = Slot { parent: slot as u32, row: 0, ends_word };
                pending.extend(onward.map(|state| (state, row + symbol as usize, depth + 1)));
            }
        }
        between.is_empty().then(|| Self { before: Boundary::new(before), after: Boundary::new(after), slots })
    }

    pub fn allocated_bytes(&self) -> usize {
        capacity_bytes(&self.slots)
    }

    /// Appends to `ends`, in ascending order, the end of each word that starts at `start`. Returns
    /// the letters that it read.
    #[inline]
    pub fn find_ends(
        &self,
        alphabet: &Alphabet,
        document: &[u8],
        start: usize,
        ends: &mut Vec<usize>,
    ) -> usize {
        let (mut index, mut slot, mut position) = (0, self.slots[0], start);
        loop {
            if slot.ends_word {
                ends.push(position);
            }
            if position == document.len() {
                break;
            }
            let (symbol, len) = alphabet.symbol_at(document, position);
            let child = slot.row as usize + alphabet.plain(symbol) as usize;
            let Some(&next) = self.slots.get(child).filter(|next| next.parent as usize == index) else {
                break;
            };
            (index, slot, position) = (child, next, position + len);
        }
        position - start
    }
}

/// The assertions on the only path from `state`, and the state after it, if it reads no letter and
/// ends with `marker`, or else at the accepting state.
fn assertions_until(
    machine: &Machine,
    mut state: StateId,
    marker: Option<Marker>,
) -> Option<(LookSet, StateId)> {
    let mut looks = LookSet::empty();
    while state != ACCEPT {
        let (&[free], []) = (machine.free.of(state), machine.letters.of(state)) else { return None };
        match free.guard {
            Guard::Nothing => {}
            Guard::Look(look) => looks.set_insert(look),
            Guard::Marker(read) => return (Some(read) == marker).then_some((looks, free.target)),
        }
        state = free.target;
    }
    marker.is_none().then_some((looks, state))
}
