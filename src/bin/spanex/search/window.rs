//! The text of a document that mappings may still need.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use crate::input::Text;

/// Texts in order, each with its offset in the document. Neighbours may overlap, and leave no hole.
#[derive(Default)]
pub struct Window(VecDeque<(u64, Arc<Text>)>);

impl Window {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn push(&mut self, origin: u64, text: &Arc<Text>) {
        if self.0.back().is_none_or(|(_, last)| !Arc::ptr_eq(last, text)) {
            self.0.push_back((origin, Arc::clone(text)));
        }
    }

    pub fn drop_before(&mut self, offset: u64) {
        while self.0.get(1).is_some_and(|&(origin, _)| origin <= offset) {
            self.0.pop_front();
        }
    }

    #[inline]
    pub fn get(&self, start: u64, end: u64) -> Cow<'_, [u8]> {
        let first = self.0.partition_point(|&(origin, _)| origin <= start) - 1;
        let (origin, text) = &self.0[first];
        if let Some(span) = text.get((start - origin) as usize..(end - origin) as usize) {
            return span.into();
        }
        let mut span = Vec::new();
        for (origin, text) in self.0.range(first..).take_while(|(origin, _)| *origin < end) {
            let from = (start + span.len() as u64 - origin) as usize;
            span.extend_from_slice(&text[from..text.len().min((end - origin) as usize)]);
        }
        span.into()
    }
}
