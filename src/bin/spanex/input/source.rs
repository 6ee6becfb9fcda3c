//! A file as UTF-8, a piece at a time. This is the one place that decodes.

use std::fs::File;
use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, UTF_8};

use super::{Consumer, detect};
use crate::failure::Stop;

const CHUNK_LEN: usize = 128 << 10;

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
    /// Its first `filled` bytes are read, and not yet handed on.
    chunk: Vec<u8>,
    filled: usize,
    bytes_read: u64,
    at_end: bool,
    /// Whether `chunk` holds the sample, which must go out before another read can wait.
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
            chunk: vec![0; CHUNK_LEN],
            filled: 0,
            bytes_read: 0,
            at_end: false,
            has_sample: true,
            warning: None,
        };
        // One line must do, as a pipe may send no more until that line has its answer.
        while !source.at_end && source.filled < detect::SAMPLE_LEN && !source.sample().contains(&b'\n') {
            source.read()?;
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

    /// Appends the next piece to `text`, and returns whether more may follow.
    pub fn append_to(&mut self, text: &mut Vec<u8>, consumer: &mut impl Consumer) -> Result<bool, Stop> {
        if !std::mem::take(&mut self.has_sample) {
            consumer.before_read(self.bytes_read)?;
            self.read()?;
        }
        let ready = if matches!(self.conversion, Conversion::Check) { self.check() } else { self.filled };
        if let Conversion::Decode { decoder, warned } = &mut self.conversion {
            if decode(decoder, &self.chunk[..ready], self.at_end, text)? && !std::mem::replace(warned, true) {
                self.warning = Some(format!(
                    "some bytes are not {} and are read as U+FFFD; name the right encoding with --encoding",
                    decoder.encoding().name()
                ));
            }
        } else {
            text.try_reserve(ready)?;
            text.extend_from_slice(&self.chunk[..ready]);
        }
        self.consume(ready);
        if let Some(warning) = self.warning.take() {
            consumer.warning(&warning)?;
        }
        Ok(!self.at_end)
    }

    fn sample(&self) -> &[u8] {
        &self.chunk[..self.filled.min(detect::SAMPLE_LEN)]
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
        self.consume(mark_len);
        Ok(())
    }

    /// Checks the chunk for UTF-8, and returns its length less a character that the read cut short.
    fn check(&mut self) -> usize {
        let chunk = &self.chunk[..self.filled];
        let valid = Encoding::utf8_valid_up_to(chunk);
        match str::from_utf8(&chunk[valid..]) {
            Ok(_) => {}
            Err(error) if error.error_len().is_none() && !self.at_end => return valid,
            Err(_) => {
                let offset = self.bytes_read - (chunk.len() - valid) as u64;
                let fault = format!("byte 0x{:02X} at offset {offset} is not UTF-8", chunk[valid]);
                self.warning = Some(not_utf8(&fault));
                self.conversion = Conversion::Copy;
            }
        }
        self.filled
    }

    fn read(&mut self) -> Result<(), Stop> {
        let len = loop {
            match self.file.read(&mut self.chunk[self.filled..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(Stop::unreadable)?,
            }
        };
        self.filled += len;
        self.bytes_read += len as u64;
        self.at_end = len == 0;
        Ok(())
    }

    fn consume(&mut self, len: usize) {
        self.chunk.copy_within(len..self.filled, 0);
        self.filled -= len;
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
