//! A file as UTF-8, a piece at a time. This is the one place that decodes.

use std::fs::File;
use std::io::{self, ErrorKind};

use encoding_rs::{Decoder, Encoding, UTF_8};

use super::{Consumer, detect};
use crate::failure::Stop;

/// A read that takes longer than this many nanoseconds is a wait.
#[cfg(unix)]
const PATIENCE: i32 = 2_000_000;

/// What the flags say about the encoding.
#[derive(Clone, Copy, PartialEq)]
pub enum Decoding {
    /// UTF-8, unless the file shows itself to be UTF-16.
    Detect,
    /// This encoding, unless a byte-order mark names another.
    Named(&'static Encoding),
    /// The bytes as they are, a byte-order mark included.
    Raw,
}

enum Conversion {
    /// Bytes pass unchanged.
    Copy,
    /// Bytes pass unchanged, and the first that is not UTF-8 gets a warning.
    Check,
    Decode {
        decoder: Decoder,
        warned: bool,
    },
}

pub struct Source {
    file: File,
    size: Option<u64>,
    conversion: Conversion,
    /// Bytes that are read, and not yet handed on.
    held: Vec<u8>,
    bytes_read: u64,
    at_end: bool,
    /// Whether `held` is the sample, which must go out before another read can wait.
    has_sample: bool,
    warning: Option<String>,
}

impl Source {
    /// Reads enough of `file` to settle its encoding.
    pub fn new(file: File, decoding: Decoding) -> Result<Self, Stop> {
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let mut source = Self {
            file,
            size,
            conversion: Conversion::Copy,
            held: Vec::new(),
            bytes_read: 0,
            at_end: false,
            has_sample: true,
            warning: None,
        };
        // One line must do, as a pipe may send no more until that line has its answer.
        while !source.at_end && source.held.len() < detect::SAMPLE_LEN && !source.sample().contains(&b'\n') {
            let mut held = std::mem::take(&mut source.held);
            source.read(&mut held, detect::SAMPLE_LEN)?;
            source.held = held;
        }
        if decoding != Decoding::Raw {
            source.choose_conversion(decoding)?;
        }
        Ok(source)
    }

    /// The length of the file, if it has one.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Whether the next read would keep its caller waiting.
    pub fn would_wait(&self) -> bool {
        self.size.is_none() && !is_readable(&self.file)
    }

    /// Appends to `text` what one read of about `len` bytes gives, and returns whether more may follow.
    pub fn append_to(
        &mut self,
        text: &mut Vec<u8>,
        len: usize,
        consumer: &mut dyn Consumer,
    ) -> Result<bool, Stop> {
        let (mut held, start) = (std::mem::take(&mut self.held), text.len());
        // Bytes that need no decoding are read straight into their place.
        let raw = if matches!(self.conversion, Conversion::Decode { .. }) {
            &mut held
        } else {
            text.append(&mut held);
            &mut *text
        };
        if !std::mem::take(&mut self.has_sample) {
            self.read(raw, len)?;
        }
        match &mut self.conversion {
            Conversion::Copy => {}
            Conversion::Check => held.extend(text.drain(start + self.check(&text[start..])..)),
            Conversion::Decode { decoder, warned } => {
                if decode(decoder, &held, self.at_end, text)? && !std::mem::replace(warned, true) {
                    self.warning = Some(format!(
                        "some bytes are not {} and are read as U+FFFD; name the right encoding with --encoding",
                        decoder.encoding().name()
                    ));
                }
                held.clear();
            }
        }
        self.held = held;
        self.warning.take().map_or(Ok(()), |warning| consumer.warning(warning))?;
        Ok(!self.at_end)
    }

    fn sample(&self) -> &[u8] {
        &self.held[..self.held.len().min(detect::SAMPLE_LEN)]
    }

    fn choose_conversion(&mut self, decoding: Decoding) -> Result<(), Stop> {
        let sample = self.sample();
        if decoding == Decoding::Detect && detect::has_utf32_mark(sample) {
            return Err(Stop::File(
                "UTF-32 is not supported; convert it with iconv -f UTF-32 -t UTF-8".into(),
            ));
        }
        let (encoding, mark_len) = Encoding::for_bom(sample).unwrap_or_else(|| match decoding {
            Decoding::Named(encoding) => (encoding, 0),
            _ => (detect::unmarked_utf16(sample, self.at_end).unwrap_or(UTF_8), 0),
        });
        self.conversion = if encoding != UTF_8 {
            Conversion::Decode { decoder: encoding.new_decoder_without_bom_handling(), warned: false }
        } else if decoding == Decoding::Named(UTF_8) {
            Conversion::Copy
        } else if mark_len == 0 && sample.contains(&0) {
            self.warning = Some(not_utf8("it has NUL bytes, so it may not be UTF-8 text"));
            Conversion::Copy
        } else {
            Conversion::Check
        };
        self.held.drain(..mark_len);
        Ok(())
    }

    /// Checks the bytes that were last read for UTF-8, and returns their length less a character that the read
    /// cut short.
    fn check(&mut self, bytes: &[u8]) -> usize {
        let Err(error) = simdutf8::compat::from_utf8(bytes) else { return bytes.len() };
        let valid = error.valid_up_to();
        if error.error_len().is_none() && !self.at_end {
            return valid;
        }
        let offset = self.bytes_read - (bytes.len() - valid) as u64;
        self.warning =
            Some(not_utf8(&format!("byte 0x{:02X} at offset {offset} is not UTF-8", bytes[valid])));
        self.conversion = Conversion::Copy;
        bytes.len()
    }

    fn read(&mut self, bytes: &mut Vec<u8>, len: usize) -> Result<(), Stop> {
        bytes.try_reserve_exact(len)?;
        let len = loop {
            match read_into_room(&self.file, bytes) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(Stop::unreadable)?,
            }
        };
        self.bytes_read += len as u64;
        self.at_end = len == 0;
        Ok(())
    }
}

/// Appends one read to `bytes`, of up to as many as they have room for.
#[cfg(unix)]
fn read_into_room(file: &File, bytes: &mut Vec<u8>) -> io::Result<usize> {
    Ok(rustix::io::read(file, rustix::buffer::spare_capacity(bytes))?)
}

#[cfg(windows)]
fn read_into_room(mut file: &File, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let start = bytes.len();
    bytes.resize(bytes.capacity(), 0);
    let read = io::Read::read(&mut file, &mut bytes[start..]);
    bytes.truncate(start + read.as_ref().map_or(0, |len| *len));
    read
}

#[cfg(unix)]
fn is_readable(file: &File) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let patience = Timespec { tv_sec: 0, tv_nsec: PATIENCE.into() };
    poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&patience)).is_ok_and(|ready| ready > 0)
}

#[cfg(windows)]
fn is_readable(_: &File) -> bool {
    false
}

/// Appends `bytes` to `text` as UTF-8, and returns whether any were ill-formed.
fn decode(decoder: &mut Decoder, bytes: &[u8], last: bool, text: &mut Vec<u8>) -> Result<bool, Stop> {
    let room = decoder.max_utf8_buffer_length(bytes.len()).expect("a chunk is far shorter than usize::MAX");
    let start = text.len();
    text.try_reserve(room)?;
    text.resize(start + room, 0);
    let (_, _, written, replaced) = decoder.decode_to_utf8(bytes, &mut text[start..], last);
    text.truncate(start + written);
    Ok(replaced)
}

fn not_utf8(evidence: &str) -> String {
    format!("{evidence}; name its encoding with --encoding, or search its bytes with --bytes")
}
