//! Turns the pieces of sequences into the pieces of their [views](super::strands).

use std::sync::Arc;

use super::circle::Unrolling;
use super::replay::{Held, Replay};
use super::strands::Bases;
use super::{Batch, Contents, Feed, Member, Part, Piece, Strand, View, Views};
use crate::failure::Stop;

/// If the margins of a batch's circles come to more letters than this, each circle is given by itself, in parts.
const BATCH_MARGINS: u64 = 4 << 20;

pub(super) struct Viewer {
    views: Views,
    /// What comes out next, in the order of the fields.
    ready: Option<Piece>,
    fault: Option<Stop>,
    replay: Option<Replay>,
    /// A batch whose sequences are given one by one, and the next of those.
    split: Option<(Arc<Batch>, Piece, Member)>,
    held: Option<Held>,
}

impl Viewer {
    pub fn new(views: Views) -> Self {
        Self { views, ready: None, fault: None, replay: None, split: None, held: None }
    }

    /// [`next`](Self::next) must have given all that came of the last piece.
    pub fn take(&mut self, piece: Piece, feed: &Feed) -> Result<(), Stop> {
        match &piece.contents {
            Contents::Batch(batch) => self.take_batch(batch, &piece, feed),
            Contents::Part(part) => self.take_part(part, &piece),
        }
    }

    pub fn next(&mut self, feed: &Feed) -> Result<Option<Piece>, Stop> {
        if self.ready.is_some() {
            return Ok(self.ready.take());
        }
        self.fault.take().map_or(Ok(()), Err)?;
        self.replay.take_if(|replay| replay.is_over());
        if self.replay.is_none()
            && let Some((batch, piece, member)) = self.split.take()
        {
            let (mut held, name) = (Held::new(), batch.names.get(member.number));
            held.push(&piece.text[member.bytes.clone()], &name)?;
            let next = Batch::member_after(&piece.text, Some(&member));
            let (circles, is_waiting) = (self.views.circles.as_mut(), piece.is_waiting && next.is_none());
            self.replay = Some(Replay::new(held, name, self.views.strands, circles, is_waiting)?);
            self.split = next.map(|next| (batch, piece, next));
        }
        self.replay.as_mut().map(|replay| replay.next(feed)).transpose()
    }

    fn take_batch(&mut self, batch: &Arc<Batch>, piece: &Piece, feed: &Feed) -> Result<(), Stop> {
        let (strands, sequences) = (self.views.strands, &piece.text[..]);
        let (mut unrolling, mut room) = (None, sequences.len());
        if let Some(circles) = &mut self.views.circles {
            let lens = Batch::members(sequences).map(|member| member.bytes.len() as u64);
            let margins = |unrolling: &Unrolling| unrolling.margins() * batch.document_count() as u64;
            // Circles that fail together may each do well alone, and else the error must name the one that fails.
            unrolling = circles.unrolling(lens).ok().filter(|unrolling| margins(unrolling) <= BATCH_MARGINS);
            let Some(unrolling) = &unrolling else {
                let first = Batch::member_after(sequences, None);
                self.split = first.map(|first| (Arc::clone(batch), piece.clone(), first));
                return Ok(());
            };
            room = 2 * sequences.len() + margins(unrolling) as usize;
        }
        let (mut text, mut turn, mut circles) = (feed.buffer(), Vec::new(), Vec::new());
        text.try_reserve(room * strands.len())?;
        for member in Batch::members(sequences) {
            let (sequence, mut bases, sound_len) = (&sequences[member.bytes], Bases::default(), text.len());
            bases.note(sequence);
            let circle = unrolling.as_ref().map(|unrolling| unrolling.of(sequence));
            let appended = strands.iter().try_for_each(|&strand| {
                if let Some(circle) = circle {
                    turn.clear();
                    bases.append(sequence, strand, &mut turn)?;
                    circle.append(&turn, &mut text);
                    circles.push(View { strand, len: turn.len() as u64, origin: Some(circle.origin) });
                } else {
                    bases.append(sequence, strand, &mut text)?;
                }
                text.push(b'\n');
                Ok::<_, String>(())
            });
            if let Err(fault) = appended {
                // The sequences before a fault are still searched.
                text.truncate(sound_len);
                self.fault = Some(batch.names.get(member.number).failure(&fault));
                break;
            }
        }
        let batch = Batch::new(Arc::clone(&batch.names), &text).with_views(strands, circles);
        let piece = feed.piece(Contents::Batch(Arc::new(batch)), text, piece.is_waiting);
        self.ready = Some(Piece { spanner: unrolling.and_then(|unrolling| unrolling.spanner), ..piece });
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
            let circles = self.views.circles.as_mut();
            self.replay = Some(Replay::new(held, name.clone(), strands, circles, piece.is_waiting)?);
        }
        Ok(())
    }
}
