//! From the positions of a stream to the document that they lie in, and to their text.

use std::borrow::Cow;
use std::sync::Arc;

use super::File;
use super::window::Window;
use crate::input::{Batch, Contents, Member, Part, Piece, Place, Text};
use crate::output::Printer;

#[derive(Default)]
pub struct Locator {
    /// The present document, and the position in the stream at which it starts.
    pub place: Place,
    pub origin: u64,
    /// What the lines of the present document start with, and how much of that is about its file.
    pub prefix: Vec<u8>,
    file_prefix_len: usize,
    /// The text is that of a batch, or else in the window.
    batch: Option<Loaded>,
    window: Window,
}

struct Loaded {
    batch: Arc<Batch>,
    text: Arc<Text>,
    present: Option<Member>,
    /// Whether the stream has only the present document, and not the whole batch.
    is_one_by_one: bool,
}

impl Locator {
    /// Lets go of all text.
    pub fn clear(&mut self) {
        self.batch = None;
        self.window.clear();
    }

    pub fn start(&mut self, file: &File, piece: &Piece, printer: &Printer) {
        self.clear();
        self.prefix.clone_from(&file.prefix);
        (self.file_prefix_len, self.origin) = (file.prefix.len(), 0);
        match &piece.contents {
            Contents::Part(part) => self.enter(part.place.clone(), printer),
            Contents::Batch(batch) => {
                let (batch, text) = (Arc::clone(batch), Arc::clone(&piece.text));
                self.batch = Some(Loaded { batch, text, present: None, is_one_by_one: false });
            }
        }
    }

    fn enter(&mut self, place: Place, printer: &Printer) {
        self.prefix.truncate(self.file_prefix_len);
        printer.add_place(&mut self.prefix, &place);
        self.place = place;
    }

    /// Keeps the text of `part`, and drops that before the offset `needed_from`.
    pub fn hold(&mut self, part: &Part, piece: &Piece, needed_from: u64) {
        self.window.drop_before(needed_from);
        self.window.push(part.origin, &piece.text);
    }

    /// Goes to the document that has `position`, which is not in an earlier one.
    #[inline]
    pub fn go_to(&mut self, position: u64, printer: &Printer) {
        if let Some(Loaded { batch, text, present, is_one_by_one: false, .. }) = &mut self.batch
            && present.as_ref().is_none_or(|member| position > member.bytes.end as u64)
        {
            let member = present.insert(batch.member_at(text, position as usize, present.as_ref()));
            self.origin = member.bytes.start as u64;
            let place = batch.place(member);
            self.enter(place, printer);
        }
    }

    pub fn take_one_by_one(&mut self) {
        if let Some(loaded) = &mut self.batch {
            (loaded.present, loaded.is_one_by_one, self.origin) = (None, true, 0);
        }
    }

    /// Goes to the next of the documents that are taken one by one, and returns its text.
    pub fn next_document(&mut self, printer: &Printer) -> Option<&[u8]> {
        let loaded = self.batch.as_mut().filter(|loaded| loaded.is_one_by_one)?;
        let member = Batch::member_after(&loaded.text, loaded.present.as_ref())?;
        let (place, bytes) = (loaded.batch.place(&member), member.bytes.clone());
        loaded.present = Some(member);
        self.enter(place, printer);
        self.batch.as_ref().map(|loaded| &loaded.text[bytes])
    }

    /// The bytes between two offsets of the present document.
    #[inline]
    pub fn text(&self, start: u64, end: u64) -> Cow<'_, [u8]> {
        match &self.batch {
            Some(Loaded { text, present: Some(member), .. }) => {
                text[member.bytes.start + start as usize..member.bytes.start + end as usize].into()
            }
            _ => self.window.get(start, end),
        }
    }
}
