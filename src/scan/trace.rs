//! The record of a forward sweep, from which an index is built backward.

use super::dfa::{Dfa, PADDING, Step};
use crate::util::{Meter, Metered};

/// Builds something from a trace, which it is shown from the end to the start.
///
/// Stretches in which no accepting run is outside a counted gap may be left out.
pub(crate) trait Backward {
    /// Whether what it has been shown needs any of the runs before it.
    fn is_waiting(&self) -> bool;

    /// What follows, up to the next such call, was traced by `dfa` as it now is.
    fn begin_block(&mut self, dfa: &Dfa, meter: &mut Meter) -> Metered;

    /// One step for each byte from `position` on, and for the end of the document.
    fn steps(&mut self, dfa: &Dfa, position: usize, steps: &[Step], meter: &mut Meter) -> Metered;

    /// A run enters or leaves a counted gap.
    fn cross(&mut self, dfa: &Dfa, crossing: Crossing, gap: usize, time: u64, meter: &mut Meter) -> Metered;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crossing {
    /// A run enters a gap that is empty, and the gap's clock starts.
    FirstEntry,
    Entry,
    Exit,
}

/// A point between two steps at which the trace says where it is.
#[derive(Clone, Copy, Debug)]
struct Mark {
    position: usize,
    time: u64,
    steps_before: u32,
    /// The gap's number, shifted past the kind of crossing; 0 for no crossing.
    event: u32,
}

/// A length of a trace.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    pub steps: usize,
    marks: usize,
}

impl Extent {
    pub fn bytes(self) -> usize {
        self.steps * size_of::<Step>() + self.marks * size_of::<Mark>()
    }
}

#[derive(Debug, Default)]
pub(super) struct Trace {
    /// Longer than `len`, so that the sweep writes without growing it.
    pub steps: Vec<Step>,
    pub len: usize,
    marks: Vec<Mark>,
}

impl Trace {
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent { steps: self.len, marks: self.marks.len() }
    }

    #[inline]
    pub fn truncate(&mut self, extent: Extent) {
        self.len = extent.steps;
        self.marks.truncate(extent.marks);
    }

    /// Makes room for the steps over `bytes` bytes, and the letter that may end past them.
    #[inline]
    pub fn make_room(&mut self, bytes: usize, meter: &mut Meter) -> Metered {
        let len = self.len + bytes + 4;
        u32::try_from(len).map_err(|_| crate::util::Stop::TableFull)?;
        meter.lengthen(&mut self.steps, len, PADDING)
    }

    /// Says that the next step is at `position`.
    #[inline]
    pub fn resume(&mut self, position: usize, meter: &mut Meter) -> Metered {
        meter.push(&mut self.marks, Mark { position, time: 0, steps_before: self.len as u32, event: 0 })
    }

    #[inline]
    pub fn cross(
        &mut self,
        position: usize,
        crossing: Crossing,
        gap: u32,
        time: u64,
        meter: &mut Meter,
    ) -> Metered {
        let event = gap << 2 | (crossing as u32 + 1);
        meter.push(&mut self.marks, Mark { position, time, steps_before: self.len as u32, event })
    }

    /// Shows `builder` all that follows `start`, and removes it.
    pub fn unwind(
        &mut self,
        start: Extent,
        dfa: &Dfa,
        builder: &mut impl Backward,
        meter: &mut Meter,
    ) -> Metered {
        builder.begin_block(dfa, meter)?;
        let mut end = self.len;
        for mark in self.marks[start.marks..].iter().rev() {
            let steps = &self.steps[mark.steps_before as usize..end];
            if !steps.is_empty() {
                builder.steps(dfa, mark.position, steps, meter)?;
            }
            end = mark.steps_before as usize;
            let crossing = match mark.event & 3 {
                0 => continue,
                1 => Crossing::FirstEntry,
                2 => Crossing::Entry,
                _ => Crossing::Exit,
            };
            builder.cross(dfa, crossing, mark.event as usize >> 2, mark.time, meter)?;
        }
        self.truncate(start);
        Ok(())
    }
}
