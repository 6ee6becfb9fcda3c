//! Turns the pieces of sequences into the pieces of their [views](super::strands).

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use tempfile::SpooledTempFile;

use super::strands::Bases;
use super::{Batch, Contents, Feed, Name, Part, Piece, Place, Strand, Views};
use crate::failure::Stop;

/// A longer sequence waits for its other views in a temporary file.
const HELD_IN_MEMORY: usize = 16 << 20;

pub(super) struct Viewer {
    views: Views,
    /// What comes out next, in the order of the fields.
    ready: Option<Piece>,
    fault: Option<Stop>,
    replay: Option<Replay>,
    held: Option<Held>,
}

/// The parts of a sequence that have come so far.
struct Held {
    sequence: SpooledTempFile,
    len: u64,
    bases: Bases,
}

/// The views of a held sequence that are still to come.
struct Replay {
    held: Held,
    name: Name,
    strands: &'static [Strand],
    /// The letters of the first of those that have been read, and its next part with the context of that.
    done: u64,
    next: Option<(Part, Vec<u8>)>,
    /// Whether a read after the sequence may wait.
    is_waiting: bool,
}

impl Viewer {
    pub fn new(views: Views) -> Self {
        Self { views, ready: None, fault: None, replay: None, held: None }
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
        self.replay.take_if(|replay| replay.strands.is_empty());
        self.replay.as_mut().map(|replay| replay.next(self.views, feed)).transpose()
    }

    fn take_batch(&mut self, batch: &Batch, piece: &Piece, feed: &Feed) -> Result<(), Stop> {
        let (mut text, mut member, sequences) = (feed.buffer(), None, &piece.text[..]);
        text.try_reserve(sequences.len() * self.views.strands.len() * self.views.copies())?;
        for number in 0.. {
            member = Batch::member_after(sequences, member.as_ref());
            let Some(sequence) = member.as_ref().map(|member| &sequences[member.bytes.clone()]) else {
                break;
            };
            let (mut bases, sound_len) = (Bases::default(), text.len());
            bases.note(sequence);
            let appended = self.views.strands.iter().try_for_each(|&strand| {
                (0..self.views.copies()).try_for_each(|_| bases.append(sequence, strand, &mut text))?;
                text.push(b'\n');
                Ok::<_, String>(())
            });
            if let Err(fault) = appended {
                // The sequences before a fault are still searched.
                text.truncate(sound_len);
                self.fault = Some(batch.names.get(number).failure(&fault));
                break;
            }
        }
        let batch = Batch::new(Arc::clone(&batch.names), self.views, &text);
        self.ready = Some(feed.piece(Contents::Batch(Arc::new(batch)), text, piece.is_waiting));
        Ok(())
    }

    /// The plus strand of a linear sequence is passed on as it comes. Any other view waits for the sequence's end.
    fn take_part(&mut self, part: &Part, piece: &Piece) -> Result<(), Stop> {
        let held = self.held.get_or_insert_with(|| Held {
            sequence: SpooledTempFile::new(HELD_IN_MEMORY),
            len: 0,
            bases: Bases::default(),
        });
        let (own, name) = (&piece.text[part.context..], &part.place.name);
        held.sequence.write_all(own).map_err(|error| unheld(name, &error))?;
        held.len += own.len() as u64;
        held.bases.note(own);
        let strands = match self.views {
            Views { strands: [Strand::Plus, later @ ..], is_circular: false } => {
                self.ready = Some(piece.clone());
                later
            }
            Views { strands, .. } => strands,
        };
        self.replay = self.held.take_if(|_| part.is_last).map(|held| Replay {
            held,
            name: name.clone(),
            strands,
            done: 0,
            next: None,
            is_waiting: piece.is_waiting,
        });
        Ok(())
    }
}

impl Replay {
    fn next(&mut self, views: Views, feed: &Feed) -> Result<Piece, Stop> {
        let Self { held, name, .. } = self;
        let (strand, total) = (self.strands[0], held.len * views.copies() as u64);
        let (mut part, mut text) = self.next.take().unwrap_or_else(|| {
            (Part::first(Place { name: name.clone(), view: views.of(strand, held.len) }), feed.buffer())
        });
        let mut stretch = feed.buffer();
        while self.done < total && text.len() - part.context < feed.piece_len / 2 {
            let done = self.done % held.len;
            let len = (held.len - done).min(feed.piece_len as u64);
            let start = if strand == Strand::Plus { done } else { held.len - done - len };
            stretch.resize(len as usize, 0);
            let read = held.sequence.seek(SeekFrom::Start(start));
            read.and_then(|_| held.sequence.read_exact(&mut stretch))
                .map_err(|error| unheld(name, &error))?;
            held.bases.append(&stretch, strand, &mut text).map_err(|fault| name.failure(&fault))?;
            self.done += len;
        }
        feed.recycle(stretch);
        if self.done == total {
            (self.strands, self.done) = (&self.strands[1..], 0);
            return Ok(feed.piece(Contents::Part(Part { is_last: true, ..part }), text, self.is_waiting));
        }
        let (earlier, earlier_text) = part.advance(&mut text, feed.buffer());
        self.next = Some((part, text));
        Ok(feed.piece(Contents::Part(earlier), earlier_text, false))
    }
}

fn unheld(name: &Name, error: &io::Error) -> Stop {
    name.failure(&format!(
        "cannot keep the sequence in a temporary file: {error}; set TMPDIR to another folder"
    ))
}
