//! The bytes of a file, or those that its gzip holds.

use std::fs::File;
use std::io::{self, BufReader, Chain, Cursor, ErrorKind, Read};

use flate2::GzHeader;
use flate2::bufread::MultiGzDecoder;

/// A read that takes longer than this many nanoseconds is a wait.
#[cfg(unix)]
const PATIENCE: i32 = 2_000_000;
const COMPRESSED_BUFFER_LEN: usize = 64 << 10;
/// How the header of bgzip's empty block gives its size.
const EMPTY_BLOCK_SIZE: &[u8] = &[27, 0];

pub const GZIP_MAGIC: &[u8] = b"\x1F\x8B";

/// The first bytes of a file, which have been read, and then the others.
type Rewound = Chain<Cursor<Vec<u8>>, File>;

pub enum Stored {
    Plain(File),
    Gzip(Box<MultiGzDecoder<BufReader<Rewound>>>),
}

impl Stored {
    /// Decompresses it from its start, which is the bytes `read` so far.
    pub fn gunzip(&mut self, read: Vec<u8>) -> io::Result<()> {
        let rewound = Cursor::new(read).chain(self.file().try_clone()?);
        *self =
            Self::Gzip(MultiGzDecoder::new(BufReader::with_capacity(COMPRESSED_BUFFER_LEN, rewound)).into());
        Ok(())
    }

    fn file(&self) -> &File {
        match self {
            Self::Plain(file) => file,
            Self::Gzip(decoder) => decoder.get_ref().get_ref().get_ref().1,
        }
    }

    /// Appends one read to `bytes`, of up to as many as they have room for, and returns its length.
    pub fn read_into_room(&mut self, bytes: &mut Vec<u8>) -> io::Result<usize> {
        match self {
            #[cfg(unix)]
            Self::Plain(file) => Ok(rustix::io::read(file, rustix::buffer::spare_capacity(bytes))?),
            #[cfg(windows)]
            Self::Plain(file) => read_into_zeroed_room(file, bytes),
            Self::Gzip(decoder) => {
                read_into_zeroed_room(decoder, bytes).map_err(|error| match error.kind() {
                    ErrorKind::UnexpectedEof => {
                        io::Error::other("its gzip data is truncated, or a few other bytes follow it")
                    }
                    ErrorKind::InvalidInput => io::Error::other(format!("its gzip data is corrupt: {error}")),
                    _ => error,
                })
            }
        }
    }

    /// Whether the last member was a block of bgzip, but not the empty one that ends its files.
    pub fn lacks_end_marker(&self) -> bool {
        let Self::Gzip(decoder) = self else { return false };
        matches!(decoder.header().and_then(GzHeader::extra), Some([b'B', b'C', 2, 0, size @ ..]) if size != EMPTY_BLOCK_SIZE)
    }

    #[cfg(unix)]
    pub fn is_readable(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let patience = Timespec { tv_sec: 0, tv_nsec: PATIENCE.into() };
        poll(&mut [PollFd::new(self.file(), PollFlags::IN)], Some(&patience)).is_ok_and(|ready| ready > 0)
    }

    #[cfg(windows)]
    pub fn is_readable(&self) -> bool {
        false
    }
}

fn read_into_zeroed_room(reader: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let start = bytes.len();
    // One read seldom fills more, so zeroing it would be wasted.
    bytes.resize(bytes.capacity().min(start + 2 * COMPRESSED_BUFFER_LEN), 0);
    let read = reader.read(&mut bytes[start..]);
    bytes.truncate(start + read.as_ref().map_or(0, |len| *len));
    read
}

/// Why a file that starts with `sample` cannot be searched, if it is packed in a way that is not read.
pub fn refusal(sample: &[u8]) -> Option<String> {
    let (format, command) = match sample {
        [0x1F, 0x8B, ..] => ("gzip twice", "gzip -dc"),
        [0x1F, 0x9D, ..] => ("compress", "gzip -dc"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', b'S', b'Y', ..] => ("bzip2", "bzip2 -dc"),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => ("xz", "xz -dc"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => ("zstd", "zstd -dc"),
        [0x04, 0x22, 0x4D, 0x18, ..] => ("lz4", "lz4 -dc"),
        [b'P', b'K', 3, 4, ..] => ("zip", "unzip -p"),
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => ("7-Zip", "7z x -so"),
        [b'B', b'A', b'M', 1, ..] => ("BAM", "samtools fastq"),
        _ => return None,
    };
    Some(format!(
        "it is compressed with {format}; pipe it in from `{command}`, or search it as stored with --bytes"
    ))
}
