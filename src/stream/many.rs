//! Many documents in one buffer. The buffer is [skimmed](crate::scan::Skim) as a whole, and only the documents
//! in which a clue stands are searched.

use std::ops::Range;

use crate::error::{Error, ErrorKind, Result};
use crate::index::Engine;
use crate::plan::costs;
use crate::scan::Skim;
use crate::util::{FastPath, Meter, capacity_bytes};

/// Documents end to end, as in Apache Arrow: number `n` lies between `offsets[n]` and `offsets[n + 1]`.
pub(crate) struct Offsets<'a, O> {
    /// The bytes from the first offset to the last.
    buffer: &'a [u8],
    offsets: &'a [O],
    next: usize,
}

impl<'a, O: Copy + TryInto<usize>> Offsets<'a, O> {
    pub fn new(buffer: &'a [u8], offsets: &'a [O]) -> Result<Self> {
        let mut last = 0;
        for (number, &offset) in offsets.iter().enumerate() {
            last = offset.try_into().ok().filter(|offset| (last..=buffer.len()).contains(offset)).ok_or_else(|| {
                let message = format!("offset number {number} must lie from {last}, the one before it, to {}, the buffer's length", buffer.len());
                Error::new(ErrorKind::InvalidArgument, message)
            })?;
        }
        let first = offsets.first().map_or(0, |&offset| offset.try_into().unwrap_or(0));
        Ok(Self { buffer: &buffer[first..last], offsets, next: 0 })
    }

    pub fn len(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    fn offset(&self, number: usize) -> Option<usize> {
        Some((*self.offsets.get(number)?).try_into().ok()? - self.offsets[0].try_into().ok()?)
    }

    /// Calls `search` with the number and the bytes of each document that may have a match, in order.
    pub fn search(
        &mut self,
        engine: &Engine,
        meter: &mut Meter,
        mut search: impl FnMut(u64, &[u8], &mut Meter) -> Result<()>,
    ) -> Result<()> {
        let skim = &mut Skim::default();
        let (mut found, scanner) = (Vec::new(), &engine.scanner);
        let is_long = self.buffer.len() >= costs::SHORT_DOCUMENT;
        let takes_all = scanner.reads_ill_formed_bytes() && self.splits_character()
            || !scanner.tuning.switches.take(FastPath::Skim, is_long);
        let mut goes_on = true;
        while goes_on {
            let skimmed = if takes_all {
                meter.push(&mut found, 0..usize::MAX).map(|()| false)
            } else {
                engine.with_scratch(meter, |scratch, _, meter| {
                    let bytes = capacity_bytes(&found);
                    let goes_on = scanner.skim(skim, self.buffer, &mut found, scratch, meter)?;
                    meter.hand_over(capacity_bytes(&found) - bytes);
                    Ok(goes_on)
                })
            };
            goes_on = skimmed.map_err(|stop| meter.error(stop))?;
            for range in &found {
                while let Some((number, bytes)) =
                    self.next((range.end != usize::MAX).then_some(range.start), range.end)
                {
                    meter.reach(bytes.start as u64);
                    meter.spend(8 + bytes.len() / 32).map_err(|stop| meter.error(stop))?;
                    meter.without_progress(|meter| search(number, &self.buffer[bytes], meter))?;
                }
            }
        }
        Ok(())
    }

    pub fn buffer(&self) -> &[u8] {
        self.buffer
    }

    /// The number and the bytes of the next document that ends after `offset`, or with no `offset`, of the very
    /// next. It passes over those before, and gives none that starts at or after `end`.
    fn next(&mut self, offset: Option<usize>, end: usize) -> Option<(u64, Range<usize>)> {
        while offset.is_some() && self.offset(self.next + 1)? <= offset? {
            self.next += 1;
        }
        let bytes = self.offset(self.next).filter(|&start| start < end)?..self.offset(self.next + 1)?;
        self.next += 1;
        Some((self.next as u64 - 1, bytes))
    }

    /// Whether a document starts with a byte that could continue a character of the one before.
    fn splits_character(&self) -> bool {
        (0..self.len())
            .filter_map(|number| self.buffer.get(self.offset(number)?))
            .any(|byte| byte & 0xC0 == 0x80)
    }
}
