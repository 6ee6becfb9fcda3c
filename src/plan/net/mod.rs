//! The net: an automaton whose transitions each read much text at once.
//!
//! Its states are *places* and its transitions *moves*, to tell them from the states and transitions of the matrix
//! form's automaton. `\b(?<key>\w+)=` has six moves: a step that checks `\b`, a marker, a step over one `\w`, a repeat
//! of `\w`, a marker, and a step over `=`.
//!
//! A move maps a set of positions to a set of positions, so the scanner runs it once for a whole segment, in the order
//! of the places. A *side run* checks context that other text may overlap. A *star* is a repeat with no bounds.

mod arrange;
mod build;
mod conditions;
mod keywords;
mod letters;
mod local;
mod lower;
mod markers;
mod prefixes;
mod spell;

use std::ops::Range;

use hashbrown::HashMap;

pub(crate) use self::conditions::{Condition, ConditionId, Conditions, Part};
pub(crate) use self::letters::{Coding, LetterTest};

pub(crate) use self::keywords::Keywords;

use crate::automaton::machine::ByState;
use crate::syntax::{Marker, NodeId, Repeat};
use crate::util::capacity_bytes;

pub(crate) type PlaceId = u32;
pub(crate) type MoveId = u32;
pub(crate) type Places = Range<PlaceId>;

pub(crate) const START: PlaceId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    /// Reads `len` letters from a position at which the condition holds.
    Step {
        condition: ConditionId,
        len: usize,
    },
    /// Reads `stride` letters at a time, each time from a position at which the body holds.
    Repeat {
        repeat: Repeat<ConditionId>,
        ticks: Option<Ticks>,
    },
    /// Reads any keyword of the list with this number.
    Keywords(u32),
    Marker(Marker),
    /// Starts a side run. The other move of the same place may be taken only where that run accepts.
    SideFork,
    /// Ends a side run. The other move into the same place counts only where that run arrives too.
    SideJoin,
}

/// A repeat's *ticks* are the positions in it at which a condition holds. This says how they limit the repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ticks {
    /// The repeat's bounds count ticks, not letters. `(?:\w+\W+){1,50}` ticks at each `\W\w`, where a copy ends.
    Counted(ConditionId),
    /// The ticks are mismatches, and a run may pass at most this many. The repeat's `min` is at least 1.
    AtMost(ConditionId, u32),
}

impl Ticks {
    pub fn condition(self) -> ConditionId {
        let (Self::Counted(condition) | Self::AtMost(condition, _)) = self;
        condition
    }

    /// Whether the bounds of a repeat with `ticks` count ticks, and not letters.
    pub fn are_counted(ticks: Option<Self>) -> bool {
        matches!(ticks, Some(Self::Counted(_)))
    }
}

impl Label {
    pub const EMPTY: Self = Self::Step { condition: Conditions::ALWAYS, len: 0 };

    pub fn may_read_nothing(&self) -> bool {
        match *self {
            Self::Step { len, .. } => len == 0,
            Self::Repeat { repeat, .. } => repeat.min == 0,
            Self::Keywords(_) => false,
            Self::Marker(_) | Self::SideFork | Self::SideJoin => true,
        }
    }

    /// The body of a repeat of any number of single letters.
    pub fn as_plain_star(&self) -> Option<ConditionId> {
        let Self::Repeat { repeat, ticks: None } = *self else { return None };
        (repeat.is_star() && repeat.stride == 1).then_some(repeat.body)
    }

    pub fn is_star(&self) -> bool {
        matches!(self, Self::Repeat { repeat, .. } if repeat.is_star())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub source: PlaceId,
    pub label: Label,
    pub target: PlaceId,
}

/// How far the runs in a place have come with their markers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// They have read none.
    Before,
    /// They have read some, and can read more.
    Between,
    /// They have read all that they will.
    After,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub moves: Range<MoveId>,
    pub stage: Stage,
    /// Whether a run can accept from here with no further marker.
    pub may_end: bool,
    /// The places that it shares a cycle with, itself included, if it lies on one.
    pub cycle: Option<Places>,
    /// Places between markers share a region if a move with no marker joins them, or if moves on one marker lead to
    /// them from one region. All the places before the first marker share one too. It is named by its first place.
    pub region: u32,
    /// The fewest moves that must read a letter on any way from the start to here.
    pub steps: u32,
}

#[derive(Debug)]
pub(crate) struct Net {
    /// Every move that lies on no cycle leads to a later place.
    pub places: Vec<Place>,
    /// In the order of their sources. A star is the only move of its source.
    pub moves: Vec<Move>,
    pub incoming: ByState<MoveId>,
    /// The places in which runs accept: at most one for runs that have read a marker, and one for runs that have not.
    pub accepting: Vec<PlaceId>,
    pub conditions: Conditions,
    pub keyword_lists: Vec<Keywords>,
    /// For each choice that has a list of keywords, the list's number and the branches that are not in the list.
    pub lists_of_choices: HashMap<NodeId, (u32, Vec<NodeId>)>,
    /// For each move, the most letters from the start of a run to the move's end, or `u32::MAX` if there is no bound.
    pub depths: Vec<u32>,
    /// The most letters that a run reads before its first marker, or `u32::MAX` if there is no bound.
    pub lead: u32,
    /// Whether every run reads the markers of one position in ascending order, as the graph form needs.
    pub has_ordered_markers: bool,
    pub has_side_runs: bool,
    /// The repeats of groups that had to be unrolled, for `--explain` to warn of.
    pub unrolled: Vec<Unrolled>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unrolled {
    pub body: NodeId,
    pub copies: u32,
}

/// A net whose places are not yet in order. Place 0 starts, and as lowered, place 1 accepts.
#[derive(Debug, Default)]
struct Draft {
    place_count: PlaceId,
    moves: Vec<Move>,
}

impl Draft {
    const ACCEPT: PlaceId = 1;

    fn add_place(&mut self) -> PlaceId {
        self.place_count += 1;
        self.place_count - 1
    }

    fn add_move(&mut self, source: PlaceId, label: Label, target: PlaceId) {
        self.moves.push(Move { source, label, target });
    }

    /// Adds a move from `source` to a new place, and returns the new place.
    fn extend(&mut self, source: PlaceId, label: Label) -> PlaceId {
        let target = self.add_place();
        self.add_move(source, label, target);
        target
    }

    /// The moves that `keep` allows, grouped by `place`.
    fn grouped(&self, place: impl Fn(&Move) -> PlaceId, keep: impl Fn(&Move) -> bool) -> ByState<Move> {
        let moves = self.moves.iter().filter(|next| keep(next)).map(|next| (place(next), *next));
        ByState::new(self.place_count as usize, moves.collect())
    }
}

impl Net {
    #[inline(always)]
    pub fn place(&self, id: PlaceId) -> &Place {
        &self.places[id as usize]
    }

    /// The moves out of `place`, with their numbers.
    #[inline]
    pub fn moves_from(&self, place: PlaceId) -> impl DoubleEndedIterator<Item = (MoveId, &Move)> {
        self.place(place).moves.clone().map(|id| (id, &self.moves[id as usize]))
    }

    /// The cycle that `place` lies on, or else the place alone.
    #[inline]
    pub fn component(&self, place: PlaceId) -> Places {
        self.place(place).cycle.clone().unwrap_or(place..place + 1)
    }

    #[inline]
    pub fn is_on_cycle(&self, next: &Move) -> bool {
        self.place(next.source).cycle.as_ref().is_some_and(|cycle| cycle.contains(&next.target))
    }

    /// Whether no other move leads where `next` does.
    #[inline]
    pub fn is_only_way_in(&self, next: &Move) -> bool {
        self.incoming.of(next.target).len() == 1
    }

    /// Whether `next` is a marker that can be the first of a mapping.
    #[inline]
    pub fn is_first_marker(&self, next: &Move) -> bool {
        matches!(next.label, Label::Marker(_)) && self.place(next.source).stage == Stage::Before
    }

    /// Whether `next` is a marker after which a run can read no other.
    #[inline]
    pub fn is_last_marker(&self, next: &Move) -> bool {
        matches!(next.label, Label::Marker(_)) && self.place(next.target).stage == Stage::After
    }

    /// The most letters that one step, one turn of a repeat or one keyword reads.
    pub fn longest_read(&self, label: Label) -> usize {
        match label {
            Label::Step { len, .. } => len,
            Label::Repeat { repeat, .. } => repeat.stride as usize,
            Label::Keywords(list) => self.keyword_lists[list as usize].max_len,
            Label::Marker(_) | Label::SideFork | Label::SideJoin => 0,
        }
    }

    pub fn allocated_bytes(&self) -> usize {
        let keywords: usize = self.keyword_lists.iter().map(Keywords::allocated_bytes).sum();
        let graph = capacity_bytes(&self.places) + capacity_bytes(&self.moves) + capacity_bytes(&self.depths);
        graph + self.incoming.allocated_bytes() + keywords + self.conditions.allocated_bytes()
    }
}

/// A number of letters as a `usize`, capped above any document's length but low enough that a few can be added.
#[inline]
pub(crate) fn letters(count: u64) -> usize {
    count.min((usize::MAX / 16) as u64) as usize
}
