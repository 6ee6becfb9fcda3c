//! Unions and intersections of a segment's stored sets.
//!
//! An operation loads a set into the one that is *worked on*, changes that, and saves it as a new set.

use std::ops::Range;

use super::segment::{Segment, SetScratch};
use super::store::Set;
use crate::plan::costs;
use crate::util::{Meter, Metered, inlined};
use crate::vector::WORD;

impl Segment<'_> {
    /// Makes the members of `set` among `positions` the set that is worked on.
    #[inline]
    pub(super) fn load(&mut self, set: Set, positions: Range<usize>, meter: &mut Meter) -> Metered {
        self.load_from(self.sets.store.origin(set), set, positions, meter)
    }

    /// As [`load`](Self::load), with the words counted from `origin`. Members before the origin are left out.
    pub(super) fn load_from(
        &mut self,
        origin: usize,
        set: Set,
        within: Range<usize>,
        meter: &mut Meter,
    ) -> Metered {
        let SetScratch { work, store, .. } = &mut *self.sets;
        inlined!(self.reader.text.kernels.widest(|| work.copy(store.get(set), within, origin, meter)))
    }

    /// Stores the set that is worked on.
    pub(super) fn save(&mut self, meter: &mut Meter) -> Metered<Set> {
        let (kernels, SetScratch { work, store, .. }) = (self.reader.text.kernels, &mut *self.sets);
        inlined!(kernels.widest(|| work.settle(kernels, meter)))?;
        store.take(work, meter)
    }

    /// The members of `set` from `origin` on, counted from there.
    #[inline]
    pub(super) fn aligned(&mut self, set: Set, origin: usize, meter: &mut Meter) -> Metered<Set> {
        if set.is_empty() || self.sets.store.get(set).origin == origin as isize {
            return Ok(set);
        }
        self.load_from(origin, set, self.positions(), meter)?;
        self.save(meter)
    }

    /// The members of `set` among `positions`.
    pub(super) fn clipped(&mut self, set: Set, positions: Range<usize>, meter: &mut Meter) -> Metered<Set> {
        let view = self.sets.store.get(set);
        let is_cut = view.has_any_before(positions.start)
            || positions.end <= self.reader.text.len && view.first_from(positions.end).is_some();
        if !is_cut {
            return Ok(set);
        }
        self.load(set, positions, meter)?;
        self.save(meter)
    }

    /// Keeps, of the set that is worked on, the members of `other`.
    pub(super) fn keep(&mut self, other: Set, meter: &mut Meter) -> Metered {
        let (kernels, positions) = (self.reader.text.kernels, self.positions());
        let SetScratch { work, spare, store, accumulator, .. } = &mut *self.sets;
        let other = store.get(other);
        inlined!(kernels.widest(|| {
            if work.view().is_dense() && !other.is_dense() && other.words.len() < work.len()
                || other.origin < 0
            {
                spare.copy(other, positions, work.origin, meter)?;
                spare.intersect(work.view(), &mut accumulator.words, meter)?;
                std::mem::swap(work, spare);
                return Ok(());
            }
            if work.view().origin != other.origin {
                spare.copy(work.view(), positions, other.origin as usize, meter)?;
                std::mem::swap(work, spare);
            }
            work.intersect(other, &mut accumulator.words, meter)
        }))
    }

    pub(super) fn intersection(&mut self, left: Set, right: Set, meter: &mut Meter) -> Metered<Set> {
        if left.is_empty() || right.is_empty() || left == right {
            return Ok(left.min(right));
        }
        let mut sets = [left, right];
        sets.sort_by_key(|&set| self.sets.store.get(set).words.len());
        self.load_from(self.sets.store.origin(sets[1]), sets[0], self.positions(), meter)?;
        self.keep(sets[1], meter)?;
        self.save(meter)
    }

    /// The members of `set` that are not in `removed`.
    pub(super) fn difference(&mut self, set: Set, removed: Set, meter: &mut Meter) -> Metered<Set> {
        self.load(set, self.positions(), meter)?;
        let (origin, removed) = (self.sets.work.origin, self.sets.store.get(removed));
        self.sets.work.retain(meter, |index| !removed.bits_from(origin + WORD * index))?;
        self.save(meter)
    }

    pub(super) fn union(&mut self, sets: [Set; 2], meter: &mut Meter) -> Metered<Set> {
        let first = self.sets.terms.len();
        sets.into_iter().try_for_each(|set| self.add_term(set, meter))?;
        self.unite_terms(first, meter)
    }

    #[inline]
    pub(super) fn add_term(&mut self, set: Set, meter: &mut Meter) -> Metered {
        if set.is_empty() { Ok(()) } else { meter.push(&mut self.sets.terms, set) }
    }

    /// The union of the [terms](SetScratch::terms) from the index `first` on. It takes them off the list.
    #[inline]
    pub(super) fn unite_terms(&mut self, first: usize, meter: &mut Meter) -> Metered<Set> {
        if self.sets.terms.len() <= first + 1 {
            return Ok(self.sets.terms.drain(first..).next().unwrap_or_default());
        }
        let (positions, words) = (self.positions(), self.reader.text.words());
        let SetScratch { terms, store, accumulator, work, spare, .. } = &mut *self.sets;
        let origin = terms[first..].iter().map(|&term| store.origin(term)).min().unwrap_or(0);
        let stored: usize = terms[first..].iter().map(|&term| store.get(term).words.len()).sum();
        let is_dense = costs::is_worth_a_dense_union(stored, words);
        inlined!(self.reader.text.kernels.widest(|| {
            if is_dense {
                work.make_empty(0..words, meter)?;
            }
            for term in terms.drain(first..) {
                let mut term = store.get(term);
                if term.origin != origin as isize {
                    spare.copy(term, positions.clone(), origin, meter)?;
                    term = spare.view();
                }
                if is_dense { work.unite(term, meter) } else { accumulator.add_set(term, meter) }?;
            }
            if is_dense { Ok(()) } else { accumulator.drain(work, meter) }
        }))?;
        work.origin = origin;
        self.save(meter)
    }
}
