//! A long list of keywords, as a trie that is walked from each position where a keyword may start.
//!
//! The trie lies in a *double array*: a node's child on a symbol is in the slot at the node's `row` plus the symbol.
//! Each slot names its parent, so the rows of many nodes can interleave in one array.

use super::conditions::ConditionId;
use super::prefixes::Prefixes;
use crate::automaton::machine::{Alphabet, LookSet, Symbol};
use crate::syntax::{Class, ClassId, Classes, Mode};
use crate::util::{FastPath, Switches, capacity_bytes};

/// How many rows are tried for a node from the first free slot on, and then how many near the array's end.
const TRIES: usize = 48;
const NO_PARENT: u32 = u32::MAX;
const ENDS_KEYWORD: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// The parent's slot, and the flag [`ENDS_KEYWORD`].
    parent: u32,
    row: u32,
}

const FREE: Slot = Slot { parent: NO_PARENT, row: 0 };
/// No node's child, and no keyword's end.
const ROOT: Slot = Slot { parent: NO_PARENT >> 1, row: 0 };

#[derive(Debug)]
pub(crate) struct Keywords {
    pub count: usize,
    pub min_len: usize,
    pub max_len: usize,
    /// Holds at the letters that start a keyword.
    pub first: ConditionId,
    /// The first letters of each keyword, for use as clues. Empty unless a search for them beats trying the trie.
    pub spellings: Vec<Vec<ConditionId>>,
    alphabet: Alphabet,
    /// The first is the root.
    slots: Vec<Slot>,
    pub prefixes: Prefixes,
}

impl Keywords {
    /// Each keyword is a class for each of its letters, and none is empty. `None` if the classes overlap
    /// so much that the trie would be far larger than the list.
    pub(super) fn new(
        keywords: &[Vec<ClassId>],
        classes: &Classes,
        mode: Mode,
        first: ConditionId,
        switches: Switches,
    ) -> Option<Self> {
        let mut is_used = vec![false; classes.all().len()];
        keywords.iter().flatten().for_each(|&class| is_used[class as usize] = true);
        let used = classes.all().iter().zip(&is_used).filter(|(_, is_used)| **is_used);
        let used: Vec<Class> = used.map(|(class, _)| class.clone()).collect();
        let alphabet = Alphabet::new(mode, &used, LookSet::empty());
        let symbols = classes.all().iter().zip(is_used).map(|(class, is_used)| {
            let letters = class.letters().take_while(|_| is_used);
            sorted_set(letters.map(|letter| alphabet.symbol_of(letter)).collect())
        });
        let slots = build_trie(keywords, &symbols.collect::<Vec<_>>())?;
        let (count, lens) = (keywords.len(), keywords.iter().map(Vec::len));
        let (min_len, max_len) = (lens.clone().min()?, lens.max()?);
        let prefixes = match switches.take(FastPath::TriePrefixes, true) {
            true => Prefixes::new(keywords, classes, mode),
            false => Prefixes::passing_all(),
        };
        Some(Self { count, min_len, max_len, first, spellings: Vec::new(), alphabet, slots, prefixes })
    }

    /// Calls `found` with the number of letters and the end of each keyword that starts at the byte `offset`,
    /// shortest first. Returns the number of letters that it read.
    #[inline(always)]
    pub fn find(&self, bytes: &[u8], mut offset: usize, mut found: impl FnMut(usize, usize)) -> usize {
        let (mut node, mut row, mut len) = (0, self.slots[0].row, 0);
        while offset < bytes.len() {
            let (symbol, width) = self.alphabet.symbol_at(bytes, offset);
            let child = row.wrapping_add(symbol);
            let is_child = |slot: &&Slot| slot.parent & !ENDS_KEYWORD == node;
            let Some(slot) = self.slots.get(child as usize).filter(is_child) else { break };
            (node, row, len, offset) = (child, slot.row, len + 1, offset + width);
            if slot.parent & ENDS_KEYWORD != 0 {
                found(len, offset);
            }
        }
        len
    }

    pub fn allocated_bytes(&self) -> usize {
        let spellings =
            capacity_bytes(&self.spellings) + self.spellings.iter().map(capacity_bytes).sum::<usize>();
        let tables = self.alphabet.allocated_bytes() + self.prefixes.allocated_bytes();
        tables + capacity_bytes(&self.slots) + spellings
    }
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// `symbols` lists the symbols of each class. `None` if the trie would be far larger than the list.
fn build_trie(keywords: &[Vec<ClassId>], symbols: &[Vec<Symbol>]) -> Option<Vec<Slot>> {
    let mut budget = 1000 + 16 * keywords.iter().map(Vec::len).sum::<usize>();
    let (mut slots, mut first_free) = (vec![ROOT], 1);
    // The nodes that still need children, each as its slot, its depth, and where its keywords start in `members`.
    let mut pending = vec![(0, 0, 0)];
    let mut members: Vec<u32> = (0..keywords.len() as u32).collect();
    let (mut onward, mut children) = (Vec::new(), Vec::new());
    while let Some((node, depth, start)) = pending.pop() {
        onward.clear();
        for keyword in members.drain(start..) {
            match keywords[keyword as usize].get(depth) {
                Some(&class) => {
                    onward.extend(symbols[class as usize].iter().map(|&symbol| (symbol, keyword)))
                }
                None => slots[node].parent |= ENDS_KEYWORD,
            }
        }
        budget = budget.checked_sub(onward.len())?;
        onward.sort_unstable_by_key(|&(symbol, _)| symbol);
        children.clear();
        children.extend(onward.chunk_by(|left, right| left.0 == right.0).map(|group| group[0].0 as usize));
        let Some(&lowest) = children.first() else { continue };

        while slots.get(first_free).is_some_and(|slot| slot.parent != NO_PARENT) {
            first_free += 1;
        }
        let first = find_room(&slots, first_free, &children);
        let len = slots.len().max(first + children[children.len() - 1] - lowest + 1);
        budget = budget.checked_sub((len - slots.len()) / 2).filter(|_| len < ROOT.parent as usize)?;
        slots.resize(len, FREE);
        slots[node].row = (first as u32).wrapping_sub(lowest as u32);
        for group in onward.chunk_by(|left, right| left.0 == right.0) {
            let child = first + group[0].0 as usize - lowest;
            slots[child].parent = node as u32;
            pending.push((child, depth + 1, members.len()));
            members.extend(group.iter().map(|&(_, keyword)| keyword));
        }
    }
    slots.shrink_to_fit();
    Some(slots)
}

/// A free slot for the first of `children`, which are ascending symbols, such that the others fall on free slots too.
fn find_room(slots: &[Slot], first_free: usize, children: &[usize]) -> usize {
    let span = children[children.len() - 1] - children[0] + 1;
    let is_free = |index: usize| slots.get(index).is_none_or(|slot| slot.parent == NO_PARENT);
    let near_end = (slots.len().saturating_sub(2 * span)..).step_by(span.div_ceil(TRIES / 2)).take(TRIES);
    let mut tries = (first_free..).take(TRIES).chain(near_end);
    tries
        .find(|first| children.iter().all(|child| is_free(first + child - children[0])))
        .unwrap_or(slots.len())
}
