//! Reads a column of text from a producer of Arrow.
//!
//! The interface gives no sizes of buffers, so it trusts a producer to describe its own memory truly, and to leave
//! that unchanged while it is lent.

use std::ffi::{CStr, c_int};
use std::ops::Range;
use std::{mem, slice};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::{Array, ArrayStream, STREAM_CAPSULE, Schema};

/// The bytes of a view, and the most text that it holds by itself.
const VIEW: usize = 16;
const INLINE: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// Texts end to end, with offsets of so many bytes.
    Offsets(usize),
    Views,
    Nulls,
}

/// The chunks of a column.
pub struct Reader {
    layout: Layout,
    /// `None` for the type that has only nulls.
    pub is_utf8: Option<bool>,
    stream: ArrayStream,
    /// The only chunk of a column that is no stream.
    array: Array,
}

impl Reader {
    /// `None` if `column` does not speak Arrow.
    pub fn open(column: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let (mut schema, mut stream, mut array) =
            (Schema::released(), ArrayStream::released(), Array::released());
        if let Some(export) = column.getattr_opt("__arrow_c_stream__")? {
            // SAFETY: by the protocol, a capsule of this name holds a stream.
            unsafe { take(&export.call0()?, STREAM_CAPSULE, &mut stream) }?;
            let get_schema =
                stream.release.and(stream.get_schema).ok_or_else(|| malformed("it was already read"))?;
            // SAFETY: the stream is live, and `schema` owns nothing.
            let status = unsafe { get_schema(&raw mut stream, &raw mut schema) };
            check(&mut stream, status)?;
        } else if let Some(export) = column.getattr_opt("__arrow_c_array__")? {
            let (schema_capsule, array_capsule) = export.call0()?.extract()?;
            // SAFETY: by the protocol, capsules of these names hold a schema and an array.
            unsafe {
                take(&schema_capsule, c"arrow_schema", &mut schema)?;
                take(&array_capsule, c"arrow_array", &mut array)?;
            }
        } else {
            return Ok(None);
        }
        let (layout, is_utf8) = layout_of(&schema)?;
        Ok(Some(Self { layout, is_utf8, stream, array }))
    }

    pub fn next(&mut self) -> PyResult<Option<Chunk>> {
        let mut array = mem::replace(&mut self.array, Array::released());
        if let Some(get_next) = self.stream.get_next {
            // SAFETY: the stream is live, and `array` owns nothing.
            let status = unsafe { get_next(&raw mut self.stream, &raw mut array) };
            check(&mut self.stream, status)?;
        }
        if array.release.is_none() {
            return Ok(None);
        }
        if array.length < 0 || array.offset < 0 || self.layout != Layout::Nulls && array.n_buffers < 3 {
            return Err(malformed("an array does not have the shape of its type"));
        }
        Ok(Some(Chunk { layout: self.layout, array }))
    }
}

/// Moves the struct out of `capsule`, which must hold a `T` if it is called `name`, and leaves `released` there.
unsafe fn take<T>(capsule: &Bound<'_, PyAny>, name: &CStr, released: &mut T) -> PyResult<()> {
    let pointer = capsule.cast::<PyCapsule>()?.pointer_checked(Some(name))?;
    // SAFETY: the caller vouches for the type, and nothing else uses the capsule while the GIL is held.
    mem::swap(unsafe { pointer.cast().as_mut() }, released);
    Ok(())
}

fn layout_of(schema: &Schema) -> PyResult<(Layout, Option<bool>)> {
    schema.release.ok_or_else(|| malformed("it was already read"))?;
    // SAFETY: a live schema has a format.
    let format = unsafe { CStr::from_ptr(schema.format) }.to_string_lossy();
    let fault = match &*format {
        _ if !schema.dictionary.is_null() => "a categorical column; cast it to strings".into(),
        "u" | "z" => return Ok((Layout::Offsets(4), Some(format == "u"))),
        "U" | "Z" => return Ok((Layout::Offsets(8), Some(format == "U"))),
        "vu" | "vz" => return Ok((Layout::Views, Some(format == "vu"))),
        "n" => return Ok((Layout::Nulls, None)),
        "+s" => "a table; pass one of its columns".into(),
        _ => format!("one of Arrow's format '{format}'"),
    };
    Err(PyTypeError::new_err(format!("documents must be a column of strings or bytes, not {fault}")))
}

fn check(stream: &mut ArrayStream, status: c_int) -> PyResult<()> {
    if status == 0 {
        return Ok(());
    }
    // SAFETY: the live stream's last call failed. The message is null or a C string, and is copied at once.
    let message = unsafe {
        let message = stream.get_last_error.map(|get| get(stream)).filter(|message| !message.is_null());
        message.map(|message| CStr::from_ptr(message).to_string_lossy().into_owned())
    };
    Err(malformed(&message.unwrap_or_else(|| std::io::Error::from_raw_os_error(status).to_string())))
}

fn malformed(fault: &str) -> PyErr {
    PyValueError::new_err(format!("cannot read the Arrow column: {fault}"))
}

/// Consecutive rows of a column.
pub struct Chunk {
    layout: Layout,
    array: Array,
}

// SAFETY: a shared chunk only reads buffers, which do not change.
unsafe impl Sync for Chunk {}

impl Chunk {
    pub fn len(&self) -> usize {
        self.array.length as usize
    }

    /// The `bytes` of buffer `number`, which must both exist. A buffer that is absent is empty.
    unsafe fn buffer(&self, number: usize, bytes: Range<usize>) -> &[u8] {
        // SAFETY: the caller vouches for the bounds, and the live array keeps its buffers.
        unsafe {
            let start = self.array.buffers.add(number).read().cast::<u8>();
            if start.is_null() { &[] } else { slice::from_raw_parts(start.add(bytes.start), bytes.len()) }
        }
    }

    /// Its rows, in a form that is safe to read.
    pub fn rows(&self) -> PyResult<Rows<'_>> {
        let (first, end) = (self.array.offset as usize, self.array.offset as usize + self.len());
        let texts = match self.layout {
            _ if self.len() == 0 => return Ok(Rows { validity: &[], first, texts: Texts::Nulls }),
            Layout::Nulls => return Ok(Rows { validity: &[], first, texts: Texts::Nulls }),
            Layout::Offsets(width) => {
                // SAFETY: buffer 1 has an offset for each row, and one more.
                let offsets = unsafe { self.buffer(1, first * width..(end + 1) * width) };
                let last =
                    integer(offsets, width, self.len()).ok_or_else(|| malformed("an offset is negative"))?;
                // SAFETY: buffer 2 reaches the last offset.
                Texts::Offsets { width, offsets, bytes: unsafe { self.buffer(2, 0..last) } }
            }
            Layout::Views => {
                let count = self.array.n_buffers as usize - 3;
                // SAFETY: buffer 1 has a view for each row. The buffers of text follow, and the last has their sizes.
                unsafe {
                    let sizes = self.buffer(count + 2, 0..8 * count);
                    let buffers =
                        (0..count).map(|n| self.buffer(n + 2, 0..integer(sizes, 8, n).unwrap_or(0)));
                    Texts::Views {
                        views: self.buffer(1, first * VIEW..end * VIEW),
                        buffers: buffers.collect(),
                    }
                }
            }
        };
        // SAFETY: buffer 0 is absent, or has a bit for each row.
        let validity = unsafe { self.buffer(0, 0..end.div_ceil(8)) };
        let validity = if self.array.null_count == 0 { &[] } else { validity };
        Ok(Rows { validity, first, texts })
    }
}

pub struct Rows<'a> {
    /// Empty if no row is null.
    validity: &'a [u8],
    /// The bit of row 0.
    first: usize,
    texts: Texts<'a>,
}

enum Texts<'a> {
    Offsets { width: usize, offsets: &'a [u8], bytes: &'a [u8] },
    Views { views: &'a [u8], buffers: Vec<&'a [u8]> },
    Nulls,
}

impl<'a> Rows<'a> {
    #[inline]
    pub fn is_null(&self, row: usize) -> bool {
        let bit = self.first + row;
        matches!(self.texts, Texts::Nulls)
            || self.validity.get(bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 == 0)
    }

    /// The bytes of the first of `rows`, which must not be null, and of those after it that lie end to end with it,
    /// until there are `enough`. It sets `ends` to where each of them ends in those bytes.
    pub fn run(&self, rows: Range<usize>, enough: usize, ends: &mut Vec<usize>) -> PyResult<&'a [u8]> {
        ends.clear();
        let run = match self.texts {
            Texts::Offsets { width: 4, offsets, bytes } => self
                .run_of_offsets(
                    offsets.as_chunks().0,
                    |item| i32::from_ne_bytes(item) as usize,
                    rows,
                    enough,
                    ends,
                )
                .and_then(|run| bytes.get(run)),
            Texts::Offsets { offsets, bytes, .. } => self
                .run_of_offsets(
                    offsets.as_chunks().0,
                    |item| i64::from_ne_bytes(item) as usize,
                    rows,
                    enough,
                    ends,
                )
                .and_then(|run| bytes.get(run)),
            Texts::Views { views, ref buffers } => {
                self.run_of_views(views.as_chunks().0, buffers, rows, enough, ends)
            }
            Texts::Nulls => None,
        };
        run.ok_or_else(|| malformed("a text lies outside its buffer"))
    }

    /// A negative offset decodes to a huge one, which lies in no buffer.
    fn run_of_offsets<const WIDTH: usize>(
        &self,
        offsets: &[[u8; WIDTH]],
        decode: impl Fn([u8; WIDTH]) -> usize,
        rows: Range<usize>,
        enough: usize,
        ends: &mut Vec<usize>,
    ) -> Option<Range<usize>> {
        let (&start, later) = offsets.get(rows.start..=rows.end)?.split_first()?;
        let start = decode(start);
        let end_of = |&offset: &[u8; WIDTH]| decode(offset).wrapping_sub(start);
        let mut count = later.len().min(later.partition_point(|offset| end_of(offset) < enough) + 1);
        if !self.validity.is_empty() {
            count = rows.take(count).take_while(|&row| !self.is_null(row)).count();
        }
        ends.extend(later[..count].iter().map(end_of));
        ends.is_sorted().then_some(start..start.checked_add(*ends.last()?)?)
    }

    fn run_of_views(
        &self,
        views: &'a [[u8; VIEW]],
        buffers: &[&'a [u8]],
        rows: Range<usize>,
        enough: usize,
        ends: &mut Vec<usize>,
    ) -> Option<&'a [u8]> {
        let (first, later) = views.get(rows.clone())?.split_first()?;
        let View { mut len, buffer, start } = View::decode(first);
        ends.push(len);
        if len <= INLINE {
            return Some(&first[4..4 + len]);
        }
        for (row, next) in (rows.start + 1..).zip(later.iter().map(View::decode)) {
            let adjoins =
                next.len > INLINE && next.buffer == buffer && next.start.checked_sub(start) == Some(len);
            if !adjoins || len >= enough || self.is_null(row) {
                break;
            }
            len = len.checked_add(next.len)?;
            ends.push(len);
        }
        buffers.get(buffer)?.get(start..)?.get(..len)
    }
}

/// Where a text lies. One of up to [`INLINE`] bytes stands in the view itself, after its length.
struct View {
    len: usize,
    buffer: usize,
    start: usize,
}

impl View {
    /// A view is four 32-bit integers, of which the second is a prefix of the text.
    #[inline]
    fn decode(view: &[u8; VIEW]) -> Self {
        let field = |n: usize| u32::from_ne_bytes(view.as_chunks().0[n]) as usize;
        Self { len: field(0), buffer: field(2), start: field(3) }
    }
}

/// Item `n` of signed integers of 4 or 8 bytes, unless it is negative. Arrow does not promise to align them.
fn integer(bytes: &[u8], width: usize, n: usize) -> Option<usize> {
    let bytes = bytes.get(n * width..)?;
    match width {
        4 => i32::from_ne_bytes(*bytes.first_chunk()?).try_into().ok(),
        _ => i64::from_ne_bytes(*bytes.first_chunk()?).try_into().ok(),
    }
}
