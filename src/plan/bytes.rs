//! A search of the raw UTF-8 bytes for where matches start. Other searches read [codes](super::net::Coding), one for
//! each letter. This search and the backtracker both read bytes, so together they spare the text its transcoding.

use super::clues::{Clue, clues_of};
use super::costs::{self, CLUE_LEN};
use super::net::{Condition, Conditions, Label, Net, Part, START};
use super::outline::Letters;
use super::sample::Sample;
use super::search::{BUCKETS, choose_probes};
use crate::automaton::Look;
use crate::syntax::{Assertion, Class, Letter, Mode};
use crate::vector::{Bank, ByteTable, WORD};

/// A class is spelt in bytes only if it has at most 100 ranges, and at most 64 characters of its shortest length.
const CLASS_RANGES: usize = 100;
const CLASS_LEN: usize = 64;

#[derive(Debug)]
pub(crate) struct ByteSearch {
    pub bank: Bank,
    /// The first bytes of the letters that the bank leaves out, if there are any. `(?i)д` also matches the
    /// archaic `ᲁ`, which is a byte longer. The search cannot be used on text that has one of these bytes.
    pub left_out: Option<ByteTable>,
    /// The share of the text's words that are not all ASCII.
    pub wide: f32,
    /// How many bytes before a match the bank's offsets begin: 1 if it looks for the LF before a line, else 0.
    pub behind: usize,
}

/// A search for the plan's `clues`, or failing that, for the clues of the net's first moves.
pub(super) fn choose(clues: &[Clue], net: &Net, sample: &Sample, rates: &[f32]) -> Option<ByteSearch> {
    let hits = WORD as f32 * clues.iter().map(|clue| clue.rate).sum::<f32>();
    let by_sets = costs::SET_OVERHEAD + costs::CLUE_HIT * hits + costs::CHECK * sample.wide_share();
    for_clues(clues, by_sets.max(costs::BYTE_SEARCH), net, sample).or_else(|| {
        // These clues have more hits than the plan's, so their search must beat a scan with sets of positions.
        let first_moves = Some(net.place(START).moves.clone()).filter(|moves| moves.len() <= BUCKETS)?;
        let clues: Vec<_> = first_moves.flat_map(|id| clues_of(net, id, sample, rates)).collect();
        for_clues(&clues, by_sets, net, sample)
    })
}

/// `None` unless every clue stands at the start of its match, and the search costs less than `most`.
fn for_clues(clues: &[Clue], most: f32, net: &Net, sample: &Sample) -> Option<ByteSearch> {
    let (sample, conditions) = (sample.bytes.as_deref().unwrap_or(sample), &net.conditions);
    let wide = sample.wide_share();
    let is_at_start = |clue: &Clue| match net.moves[clue.of as usize].label {
        Label::Repeat { .. } => false,
        label => net.depths[clue.of as usize] as usize == net.longest_read(label),
    };
    if clues.len() > BUCKETS
        || conditions.coding.alphabet.mode != Mode::Utf8
        || !clues.iter().all(is_at_start)
    {
        return None;
    }
    let mut left_out = Vec::new();
    // In ASCII text nothing is left out, as checking for left-out bytes would cost all that this search saves.
    let mut spelt: Vec<_> = clues
        .iter()
        .map(|clue| spell(clue, conditions, sample, (wide > 0.0).then_some(&mut left_out)))
        .collect();
    if spelt.iter().any(Vec::is_empty) {
        return None;
    }
    let is_line_start = |part: &Part| {
        part.offset == 0
            && matches!(conditions.get(part.condition), Condition::Assertion(Assertion(Look::StartLF)))
    };
    let starts_lines = clues.iter().all(|clue| clue.parts.iter().any(is_line_start));
    for tables in spelt.iter_mut().filter(|_| starts_lines) {
        tables.insert(0, ByteTable::of_bytes([b'\n'].into_iter()));
    }
    let letters = spelt.iter().map(|tables| {
        let at = |offset: usize| {
            tables.get(offset).map(|table| (table, sample.share(|byte| table.contains(byte))))
        };
        Letters { clue: 0, at: std::array::from_fn(at) }
    });
    let letters: Vec<_> = letters.collect();
    let (cost, bank) =
        choose_probes(&letters.iter().map(|letters| vec![letters]).collect::<Vec<_>>(), sample);
    let left_out = (!left_out.is_empty()).then(|| ByteTable::of_bytes(left_out.into_iter()));
    (cost < most).then_some(ByteSearch { bank, left_out, wide, behind: starts_lines.into() })
}

/// The bytes that may stand at each byte offset of `clue`, up to the first class whose letters differ in length. With
/// `left_out`, a class's longer letters are ignored if the sample lacks their first bytes, which are added to it.
fn spell(
    clue: &Clue,
    conditions: &Conditions,
    sample: &Sample,
    mut left_out: Option<&mut Vec<u8>>,
) -> Vec<ByteTable> {
    let letters_at = |offset: usize| {
        let mut parts = clue.parts.iter().filter(|part| part.offset == offset);
        Spelt::new(parts.find_map(|part| conditions.class(part.condition))?)
    };
    let mut tables = Vec::new();
    for Spelt { shortest, len, longer } in (0..CLUE_LEN).map_while(letters_at) {
        match left_out.as_mut().filter(|_| !longer.iter().any(|&byte| sample.has(byte))) {
            Some(left_out) => left_out.extend(longer),
            None if longer.is_empty() => {}
            None => {
                tables.push(ByteTable::of_bytes(shortest.iter().map(|letter| letter[0]).chain(longer)));
                break;
            }
        }
        tables
            .extend((0..len).map(|offset| ByteTable::of_bytes(shortest.iter().map(|letter| letter[offset]))));
    }
    tables
}

/// A class as the bytes of its shortest characters, each `len` long, and the first bytes of its `longer` ones.
struct Spelt {
    shortest: Vec<[u8; 4]>,
    len: usize,
    longer: Vec<u8>,
}

impl Spelt {
    fn new(class: &Class) -> Option<Self> {
        let ranges = Some(class.ranges()).filter(|ranges| ranges.len() <= CLASS_RANGES)?;
        let len = char::from_u32(ranges.first()?.0)?.len_utf8();
        let last_short = [0x7F, 0x7FF, 0xFFFF, Letter::from(char::MAX)][len - 1];
        let shortest = class.letters().take_while(|&letter| letter <= last_short).take(CLASS_LEN + 1);
        let shortest: Vec<_> =
            shortest.map(|letter| char::from_u32(letter).map(bytes_of)).collect::<Option<_>>()?;
        let mut longer = Vec::new();
        for &(first, last) in ranges.iter().filter(|range| range.1 > last_short) {
            longer.extend(
                bytes_of(char::from_u32(first.max(last_short + 1))?)[0]..=bytes_of(char::from_u32(last)?)[0],
            );
        }
        longer.dedup();
        (shortest.len() <= CLASS_LEN).then_some(Self { shortest, len, longer })
    }
}

fn bytes_of(letter: char) -> [u8; 4] {
    let mut bytes = [0; 4];
    letter.encode_utf8(&mut bytes);
    bytes
}
