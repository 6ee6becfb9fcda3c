//! A file as UTF-8, a piece at a time. This is the one place that decodes.

use std::fs::File;
use std::io::ErrorKind;

use encoding_rs::{Decoder, Encoding, UTF_8};

use super::detect;
use super::stored::{self, GZIP_MAGIC, Stored};
use crate::failure::Stop;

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
    stored: Stored,
    /// The length of the file, unless it is a pipe or the like.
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
    /// Reads enough of `file` to settle its encoding, and if it `may_be_compressed`, its compression.
    pub fn new(file: File, decoding: Decoding, may_be_compressed: bool) -> Result<Self, Stop> {
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let mut source = Self {
            stored: Stored::Plain(file),
            size,
            conversion: Conversion::Copy,
            held: Vec::new(),
            bytes_read: 0,
            at_end: false,
            has_sample: true,
            warning: None,
        };
        source.read_sample()?;
        if may_be_compressed && source.held.starts_with(GZIP_MAGIC) {
            source.stored.gunzip(std::mem::take(&mut source.held)).map_err(Stop::unreadable)?;
            (source.bytes_read, source.at_end) = (0, false);
            source.read_sample()?;
        }
        if may_be_compressed && let Some(message) = stored::refusal(source.sample()) {
            return Err(Stop::File(message));
        }
        if decoding != Decoding::Raw {
            source.choose_conversion(decoding)?;
        }
        Ok(source)
    }

    fn read_sample(&mut self) -> Result<(), Stop> {
        // One line must do, as a pipe may send no more until that line has its answer.
        let is_enough = |sample: &[u8]| {
            sample.len() >= detect::SAMPLE_LEN || sample.contains(&b'\n') || sample.starts_with(GZIP_MAGIC)
        };
        while !self.at_end && !is_enough(self.sample()) {
            let mut held = std::mem::take(&mut self.held);
            self.read(&mut held, detect::SAMPLE_LEN)?;
            self.held = held;
        }
        Ok(())
    }

    /// The bytes that will have been read at its end, if that is known.
    pub fn size(&self) -> Option<u64> {
        self.size.filter(|_| matches!(self.stored, Stored::Plain(_)))
    }

    /// Whether decoding has replaced any bytes.
    pub fn has_lost_text(&self) -> bool {
        matches!(self.conversion, Conversion::Decode { warned: true, .. })
    }

    /// What the user should know about the text that has been read.
    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Whether the next read would keep its caller waiting.
    pub fn would_wait(&self) -> bool {
        self.size.is_none() && !self.stored.is_readable()
    }

    /// Appends to `text` what one read of about `len` bytes gives, and returns whether more may follow.
    pub fn append_to(&mut self, text: &mut Vec<u8>, len: usize) -> Result<bool, Stop> {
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
        Ok(!self.at_end)
    }

    /// The first bytes, until any are taken.
    pub fn sample(&self) -> &[u8] {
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
            match self.stored.read_into_room(bytes) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(Stop::unreadable)?,
            }
        };
        self.bytes_read += len as u64;
        self.at_end = len == 0;
        if self.at_end && self.stored.lacks_end_marker() {
            self.warning = Some("it lacks the block that ends a bgzip file, so it may be truncated".into());
        }
        Ok(())
    }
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
