//! Letters, and sets of them.

use hashbrown::HashMap;
use regex_syntax::hir::{self, ClassUnicode, Hir, HirKind};

use crate::options::CompileOptions;

pub(crate) type ClassId = u32;

/// What an automaton reads in one step: see [`Mode`].
pub(crate) type Letter = u32;

/// In UTF-8 mode, a byte `b` that is in no well-formed character is the letter `ILL_FORMED + b`.
pub(crate) const ILL_FORMED: Letter = 0x11_0000;

/// How a document is cut into letters. Positions lie between letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    /// A letter is a well-formed character, or else a single byte: see [`ILL_FORMED`].
    #[default]
    Utf8,
    /// A letter is a byte.
    Bytes,
}

impl Mode {
    pub fn of(options: &CompileOptions) -> Self {
        if options.bytes { Self::Bytes } else { Self::Utf8 }
    }
}

/// A set of letters, as sorted inclusive ranges that neither touch nor overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Class(Vec<(Letter, Letter)>);

impl Class {
    /// The union of inclusive ranges, given in any order.
    pub fn new(ranges: impl IntoIterator<Item = (Letter, Letter)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(ranges)
    }

    pub fn of_unicode(class: &ClassUnicode) -> Self {
        Self::new(class.iter().map(|range| (range.start().into(), range.end().into())))
    }

    /// The Unicode class that an escape such as `\w` stands for.
    pub fn named(escape: &'static str) -> Self {
        match regex_syntax::parse(escape).map(Hir::into_kind) {
            Ok(HirKind::Class(hir::Class::Unicode(class))) => Self::of_unicode(&class),
            _ => unreachable!("{escape} is a Unicode class"),
        }
    }

    /// Every letter that a document can hold, ill-formed bytes too.
    pub fn any(mode: Mode) -> Self {
        match mode {
            Mode::Utf8 => Self::new([(0, 0x10_FFFF), (ILL_FORMED + 0x80, ILL_FORMED + 0xFF)]),
            Mode::Bytes => Self::new([(0, 0xFF)]),
        }
    }

    pub fn ranges(&self) -> &[(Letter, Letter)] {
        &self.0
    }

    pub fn allocated_bytes(classes: &[Self]) -> usize {
        size_of_val(classes) + classes.iter().map(|class| size_of_val(class.ranges())).sum::<usize>()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let overlaps = self.0.iter().flat_map(|&(first, last)| {
            let candidates = &other.0[other.0.partition_point(|range| range.1 < first)..];
            candidates
                .iter()
                .take_while(move |range| range.0 <= last)
                .map(move |range| (first.max(range.0), last.min(range.1)))
        });
        Self(overlaps.collect())
    }

    pub fn difference(&self, other: &Self) -> Self {
        let firsts = [0].into_iter().chain(other.0.iter().map(|range| range.1 + 1));
        let holes = firsts.zip(other.0.iter().map(|range| range.0).chain([Letter::MAX]));
        self.intersection(&Self(
            holes.filter(|(first, end)| first < end).map(|(first, end)| (first, end - 1)).collect(),
        ))
    }

    /// The number of letters in it.
    pub fn len(&self) -> usize {
        self.0.iter().map(|&(first, last)| (last - first) as usize + 1).sum()
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter> + '_ {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn contains(&self, letter: Letter) -> bool {
        let index = self.0.partition_point(|&(_, last)| last < letter);
        self.0.get(index).is_some_and(|&(first, _)| first <= letter)
    }
}

/// Classes, numbered from 0. Equal classes share a number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Classes {
    all: Vec<Class>,
    ids: HashMap<Class, ClassId>,
}

impl Classes {
    pub fn add(&mut self, class: &Class) -> ClassId {
        self.ids.get(class).copied().unwrap_or_else(|| {
            let id = self.all.len() as ClassId;
            self.all.push(class.clone());
            self.ids.insert(class.clone(), id);
            id
        })
    }

    /// The letters of all these classes.
    pub fn union(&self, ids: impl IntoIterator<Item = ClassId>) -> Class {
        Class::new(ids.into_iter().flat_map(|id| self[id].ranges().iter().copied()))
    }

    pub fn all(&self) -> &[Class] {
        &self.all
    }

    pub fn allocated_bytes(&self) -> usize {
        // Each class is also a key.
        2 * Class::allocated_bytes(&self.all)
    }
}

impl std::ops::Index<ClassId> for Classes {
    type Output = Class;

    fn index(&self, id: ClassId) -> &Class {
        &self.all[id as usize]
    }
}
