//! Lends working memory to calls, so that a call finds the buffers and caches that an earlier one left.
//!
//! The working memory of one call is a *scratch*. Calls that overlap, on one thread or on several, each
//! get their own. The pool remembers how many bytes each scratch holds, and charges them to the meter of
//! the call that borrows it, so a warm call is held to its memory limit just as a cold one is.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Meter, Metered};

/// A scratch, and its share of the pool's total.
#[derive(Debug)]
struct Counted<T> {
    scratch: T,
    bytes: usize,
    total: Arc<AtomicUsize>,
}

impl<T> Counted<T> {
    #[inline]
    fn set_bytes(&mut self, bytes: usize) {
        // Most calls leave the size as it was, so threads seldom contend for the total.
        if bytes != self.bytes {
            self.total.fetch_add(bytes.wrapping_sub(self.bytes), Ordering::Relaxed);
            self.bytes = bytes;
        }
    }
}

impl<T> Drop for Counted<T> {
    fn drop(&mut self) {
        self.set_bytes(0);
    }
}

#[derive(Debug)]
pub(crate) struct Pool<T> {
    /// A call takes the scratch out of its slot and puts it back on success. So a call that fails or
    /// panics cannot leave a half-updated scratch behind.
    slots: regex_automata::util::pool::Pool<Option<Box<Counted<T>>>>,
    /// The bytes of all scratches.
    total: Arc<AtomicUsize>,
}

impl<T: Send> Pool<T> {
    pub fn new() -> Self {
        Self { slots: regex_automata::util::pool::Pool::new(|| None), total: Arc::default() }
    }

    /// The bytes that the scratches held when they were last returned.
    pub fn allocated_bytes(&self) -> usize {
        self.total.load(Ordering::Relaxed)
    }

    /// Does `work` with a scratch from the pool, or with a new one from `make`.
    ///
    /// All that `make` and `work` charge and do not [hand over](Meter::hand_over) is the scratch's. Those
    /// bytes are on `meter` only until `lend` returns. The scratch is kept for the next call if it
    /// holds at most `kept_bytes`. On an error it is dropped, and `meter` holds what it held before.
    #[inline]
    pub fn lend<R>(
        &self,
        meter: &mut Meter,
        kept_bytes: usize,
        make: impl FnOnce(&mut Meter) -> Metered<T>,
        work: impl FnOnce(&mut T, &mut Meter) -> Metered<R>,
    ) -> Metered<R> {
        let mut slot = self.slots.get();
        // A scratch that grew under a higher limit could leave this call no room for its own results.
        let warm = slot.take().filter(|counted| counted.bytes <= meter.available() / 4);
        let ((result, mut counted), bytes) = meter.scope(|meter| {
            let mut counted = match warm {
                Some(counted) => counted,
                None => self.wrap(make(meter)?),
            };
            meter.charge(counted.bytes)?;
            Ok((work(&mut counted.scratch, meter)?, counted))
        })?;
        if bytes <= kept_bytes {
            counted.set_bytes(bytes);
            *slot = Some(counted);
        }
        Ok(result)
    }

    #[cold]
    fn wrap(&self, scratch: T) -> Box<Counted<T>> {
        Box::new(Counted { scratch, bytes: 0, total: Arc::clone(&self.total) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::IndexOptions;
    use crate::util::Stop;

    fn meter(limit: usize) -> Meter<'static> {
        Meter::new(&IndexOptions::new().memory_limit(limit), 0)
    }

    /// Borrows a scratch of 100 bytes that counts its loans, and returns the count.
    fn loans(
        pool: &Pool<u32>,
        meter: &mut Meter,
        kept_bytes: usize,
        work: fn(&mut Meter) -> Metered,
    ) -> Metered<u32> {
        let make = |meter: &mut Meter| meter.charge(100).map(|()| 0);
        pool.lend(meter, kept_bytes, make, |loans, meter| {
            *loans += 1;
            work(meter).map(|()| *loans)
        })
    }

    fn hand_over_30(meter: &mut Meter) -> Metered {
        meter.charge(30).map(|()| meter.hand_over(30))
    }

    #[test]
    fn a_scratch_is_charged_only_while_it_is_lent() {
        let (pool, mut meter) = (Pool::new(), meter(1000));
        meter.charge(7).unwrap();
        for count in 1..4 {
            let check = |meter: &mut Meter| {
                assert_eq!(meter.available(), 893);
                Ok(())
            };
            assert_eq!(loans(&pool, &mut meter, 100, check), Ok(count));
            assert_eq!((meter.available(), pool.allocated_bytes()), (993, 100));
        }
    }

    #[test]
    fn results_stay_on_the_meter_and_out_of_the_pool() {
        let (pool, mut meter) = (Pool::new(), meter(1000));
        loans(&pool, &mut meter, 100, hand_over_30).unwrap();
        assert_eq!((meter.available(), pool.allocated_bytes()), (970, 100));

        let nested =
            |meter: &mut Meter| loans(&Pool::new(), meter, 100, hand_over_30).map(|_| meter.hand_over(30));
        assert_eq!(loans(&pool, &mut meter, 100, nested), Ok(2));
        assert_eq!((meter.available(), pool.allocated_bytes()), (940, 100));
    }

    #[test]
    fn a_failure_drops_the_scratch_and_restores_the_meter() {
        let (pool, mut meter) = (Pool::new(), meter(1000));
        loans(&pool, &mut meter, 100, hand_over_30).unwrap();
        let fail = |meter: &mut Meter| hand_over_30(meter).and_then(|()| meter.charge(900));
        assert_eq!(loans(&pool, &mut meter, 100, fail), Err(Stop::MemoryLimit));
        assert_eq!((meter.available(), pool.allocated_bytes()), (970, 0));
        assert_eq!(loans(&pool, &mut meter, 100, |_| Ok(())), Ok(1));
    }

    #[test]
    fn a_scratch_that_is_too_large_is_dropped() {
        let pool = Pool::new();
        assert_eq!(loans(&pool, &mut meter(1000), 100, |meter| meter.charge(1)), Ok(1));
        assert_eq!(pool.allocated_bytes(), 0);
        assert_eq!(loans(&pool, &mut meter(9000), 9000, |meter| meter.charge(2000)), Ok(1));
        assert_eq!(loans(&pool, &mut meter(1000), 9000, |_| Ok(())), Ok(1));
        assert_eq!(pool.allocated_bytes(), 100);
    }
}
