//! Turns the pieces of sequences into the pieces of their [views](super::strands).

use std::sync::Arc;

use super::replay::{Held, Replay};
use super::strands::Bases;
use super::{Batch, Contents, Feed, Member, Part, Piece, Strand, View, Views};
use crate::failure::Stop;

/// The most letters in the margins of one piece's circles. A circle that has more by itself is given in parts.
const PIECE_MARGINS: u64 = 4 << 20;

pub(super) struct Viewer {
    views: Views,
    /// What comes out next, in the order of the fields.
    ready: Option<Piece>,
    fault: Option<Stop>,
    replay: Option<Replay>,
    /// A batch, and the first of its sequences that is still to come.
    rest: Option<(Arc<Batch>, Piece, Member)>,
    held: Option<Held>,
}

impl Viewer {
    pub fn new(views: Views) -> Self {
        Self { views, ready: None, fault: None, replay: None, rest: None, held: None }
    }

    /// [`next`](Self::next) must have given all that came of the last piece.
    pub fn take(&mut self, piece: Piece, feed: &Feed) -> Result<(), Stop> {
        match &piece.contents {
            Contents::Batch(batch) => {
                self.take_batch(batch, &piece, Batch::member_after(&piece.text, None), feed)
            }
            Contents::Part(part) => self.take_part(part, &piece),
        }
    }

    pub fn next(&mut self, feed: &Feed) -> Result<Option<Piece>, Stop> {
        self.replay.take_if(|replay| replay.is_over());
        if self.ready.is_none()
            && self.replay.is_none()
            && let Some((batch, piece, first)) = self.rest.take()
        {
            self.take_batch(&batch, &piece, Some(first), feed)?;
        }
        if self.ready.is_some() {
            return Ok(self.ready.take());
        }
        self.fault.take().map_or(Ok(()), Err)?;
        self.replay.as_mut().map(|replay| replay.next(self.views.circles.as_mut(), feed)).transpose()
    }

    /// Takes the sequences from `next` on, as far as they fit one piece.
    fn take_batch(
        &mut self,
        batch: &Arc<Batch>,
        piece: &Piece,
        mut next: Option<Member>,
        feed: &Feed,
    ) -> Result<(), Stop> {
        let (strands, first_number) = (self.views.strands, next.as_ref().map_or(0, |first| first.number));
        let (mut text, mut layouts, mut widest) = (feed.buffer(), Vec::new(), 0);
        text.try_reserve(piece.text.len() * strands.len())?;
        while let Some(member) = next.take() {
            let (sequence, mut bases, sound_len) =
                (&piece.text[member.bytes.clone()], Bases::default(), text.len());
            bases.note(sequence);
            let appended = strands
                .iter()
                .try_for_each(|&strand| bases.append(sequence, strand, &mut text).map(|()| text.push(b'\n')));
            if let Err(fault) = appended {
                // The sequences before a fault are still searched.
                text.truncate(sound_len);
                self.fault = Some(batch.names.get(member.number).failure(&fault));
                break;
            }
            next = Batch::member_after(&piece.text, Some(&member));
            let Some(circles) = &self.views.circles else { continue };
            let sound_count = layouts.len();
            let fits = text[sound_len..].chunks(sequence.len() + 1).all(|turn| {
                circles.layout(&turn[..sequence.len()]).is_ok_and(|layout| {
                    // A fence may give all the circles the widest margins.
                    widest = layout.margins().max(widest);
                    layouts.push(layout);
                    widest * layouts.len() as u64 <= PIECE_MARGINS
                })
            });
            if !fits {
                text.truncate(sound_len);
                layouts.truncate(sound_count);
                if sound_count > 0 {
                    next = Some(member);
                    break;
                }
                // A circle that is refused also goes this way, and gets its error there.
                let (mut held, name) = (Held::new(), batch.names.get(member.number));
                held.push(sequence, &name)?;
                self.replay = Some(Replay::new(held, name, strands, piece.is_waiting && next.is_none()));
                break;
            }
        }
        let (mut views, mut spanner) = (Vec::new(), None);
        if let Some(circles) = &mut self.views.circles {
            spanner = circles.fence(&mut layouts).map_err(Stop::File)?;
            let (turns, mut start) = (std::mem::replace(&mut text, feed.buffer()), 0);
            for (layout, &strand) in layouts.iter().zip(strands.iter().cycle()) {
                let (line, len) = (layout.line(), layout.turn.len);
                text.try_reserve(line.len as usize + 1)?;
                line.append(&turns[start..][..len as usize], &mut text);
                text.push(b'\n');
                views.push(View { strand, len, origin: Some(line.origin) });
                start += len as usize + 1;
            }
            feed.recycle(turns);
        }
        if self.replay.is_none() {
            let viewed = Batch::new(Arc::clone(&batch.names), &text).with_views(first_number, strands, views);
            let is_waiting = piece.is_waiting && next.is_none();
            self.ready =
                Some(Piece { spanner, ..feed.piece(Contents::Batch(Arc::new(viewed)), text, is_waiting) });
        }
        self.rest = next.map(|next| (Arc::clone(batch), piece.clone(), next));
        Ok(())
    }

    /// The plus strand of a linear sequence is passed on as it comes. Any other view waits for the sequence's end.
    fn take_part(&mut self, part: &Part, piece: &Piece) -> Result<(), Stop> {
        let (held, name) = (self.held.get_or_insert_with(Held::new), &part.place.name);
        held.push(&piece.text[part.context..], name)?;
        let strands = match self.views {
            Views { strands: [Strand::Plus, later @ ..], circles: None } => {
                self.ready = Some(piece.clone());
                later
            }
            Views { strands, .. } => strands,
        };
        if let Some(held) = self.held.take_if(|_| part.is_last) {
            self.replay = Some(Replay::new(held, name.clone(), strands, piece.is_waiting));
        }
        Ok(())
    }
}
