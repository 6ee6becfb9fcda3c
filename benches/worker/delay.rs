//! The time between mappings, measured as in the paper: enumeration is deterministic, so the median
//! of ten passes for each mapping leaves out the interrupts.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::Instant;

use serde_json::{Value, json};
use spanex::Index;

use crate::{Result, timed};

const PASSES: usize = 10;

/// In nanoseconds: the mean delay, the cost of reading the clock, and the histogram of the medians,
/// each of which includes that cost.
pub fn measure(index: &Index) -> Result<Value> {
    let mappings = usize::try_from(index.count()?)?;
    let mut histogram = BTreeMap::<u32, u64>::new();
    for median in medians(mappings, || stepper(index)) {
        *histogram.entry(median).or_default() += 1;
    }
    let mut clock = medians(1001, || || ());
    clock.sort_unstable();

    // A step can be shorter than a reading of the clock, so the mean comes from whole passes.
    let pass = |_| {
        let mut step = stepper(index);
        timed(|| (0..mappings).for_each(|_| step())).1
    };
    let best = (0..3).map(pass).fold(f64::INFINITY, f64::min);
    Ok(json!({
        "mean": best * 1e9 / mappings.max(1) as f64,
        "clock": clock[clock.len() / 2],
        "histogram": Vec::from_iter(histogram),
    }))
}

fn stepper(index: &Index) -> impl FnMut() {
    let mut cursor = index.cursor();
    move || assert!(black_box(cursor.next_mapping()).is_some(), "fewer mappings than were counted")
}

/// The median time of each of the first `steps` calls of what `start` returns.
fn medians<Step: FnMut()>(steps: usize, start: impl Fn() -> Step) -> Vec<u32> {
    // Not zeroes, whose pages would first be mapped while the clock runs.
    let mut passes = vec![vec![u32::MAX; steps]; PASSES];
    for pass in &mut passes {
        let mut step = start();
        let mut before = Instant::now();
        for delay in pass {
            step();
            let now = Instant::now();
            *delay = u32::try_from((now - before).as_nanos()).unwrap_or(u32::MAX);
            before = now;
        }
    }
    let median = |step: usize| {
        let mut delays: [u32; PASSES] = std::array::from_fn(|pass| passes[pass][step]);
        delays.sort_unstable();
        delays[PASSES / 2 - 1].midpoint(delays[PASSES / 2])
    };
    (0..steps).map(median).collect()
}
