//! Streams: a document as it arrives, or many documents in turn.

use std::mem::MaybeUninit;

use libc::{c_void, size_t};

use super::args::{array, array_mut, require};
use super::cursor::{batch_buffer, give_mapping, ok_or_done, spanex_mapping};
use super::error::{call_reporting, spanex_error};
use super::failure::Failure;
use super::guard::{Guarded, call, catch};
use super::handle::{GuardedHandle, free, give, handle, memory_usage};
use super::index_options::spanex_index_options;
use super::spanner::spanex_spanner;
use super::status::spanex_status;
use crate::Stream;

/// One reusable handle that searches a document as it arrives, or many documents in turn.
///
/// It gives the mappings that the index of the whole document has, in the same order, however the
/// document is cut. Positions count from the document's start. It keeps no pointer to the caller's
/// bytes, and its memory follows what is undecided or unread, not what has been written.
///
/// If a write, a flush, a finish or a load fails for any cause but a bad argument, the mappings that were
/// ready can still be read, and they are the first of the document's. Every later write, flush or finish
/// gives the same error, until the stream is reset or loaded.
pub struct spanex_stream(Guarded<Stream<'static>>);

handle!(spanex_stream guards Stream<'static>);

/// Makes a stream that is ready for a first document. It copies the options: the memory limit is on all
/// that the stream holds, and the callback and its `user_data` must stay valid as long as the stream.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_new(
    spanner: Option<&spanex_spanner>,
    options: Option<&spanex_index_options>,
    out: Option<&mut MaybeUninit<Box<spanex_stream>>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(spanner, out);
        let stream = spanner.read(crate::Spanner::stream)?;
        give(
            out,
            match options {
                Some(options) => options.configure(stream),
                None => stream,
            },
        )
    })
}

/// Adds `len` bytes to the document. They may end anywhere, also inside a character. After the finish it
/// is SPANEX_ERROR_INVALID_ARGUMENT.
///
/// Text is searched a segment at a time, so mappings become ready up to about a megabyte late, or eight
/// times the length of a match that is still undecided. spanex_stream_flush does not wait.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_write(
    stream: Option<&mut spanex_stream>,
    bytes: *const u8,
    len: size_t,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream);
        // SAFETY: the header requires `bytes` to point to `len` bytes that do not change during the call.
        // The slice does not outlive the call.
        let bytes = unsafe { array(bytes, len, "bytes") }?;
        stream.with_mut(|stream| stream.write(bytes))
    })
}

/// Makes ready every mapping that later text cannot change or come before: those whose first marker lies
/// before that of any run which is still open. Call it before waiting for more input. It takes time in
/// proportion to the text that the stream holds.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_flush(
    stream: Option<&mut spanex_stream>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream);
        stream.with_mut(Stream::flush)
    })
}

/// Ends the document, which makes all its mappings ready. A second finish does nothing.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_finish(
    stream: Option<&mut spanex_stream>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream);
        stream.with_mut(Stream::finish)
    })
}

/// Drops the document, its unread mappings and any error, so that the next write starts a new document.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_reset(stream: Option<&mut spanex_stream>) -> spanex_status {
    call(|| {
        require!(stream);
        stream.with_mut(|stream| -> Result<(), Failure> {
            stream.reset();
            Ok(())
        })
    })
}

/// Resets, writes and finishes in one call, with no copy of the document. Once the stream is warm, a
/// document of up to 16 KB costs no allocation, unless it takes the matrix form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_load(
    stream: Option<&mut spanex_stream>,
    document: *const u8,
    len: size_t,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream);
        // SAFETY: the header requires `document` to point to `len` bytes that do not change during the
        // call. The slice does not outlive the call.
        let document = unsafe { array(document, len, "document") }?;
        stream.with_mut(|stream| stream.load(document))
    })
}

/// Many documents end to end in one buffer, as in a column of Apache Arrow. Document `n` is the bytes from
/// offset `n` to offset `n + 1`. The offsets must not fall, and the first need not be 0.
#[repr(C)]
pub struct spanex_documents {
    /// The buffer, and its length.
    pub bytes: *const u8,
    pub len: size_t,
    /// `count + 1` offsets, or none if `count` is 0.
    pub offsets: *const c_void,
    /// 4 if they are int32_t, or 8 if they are int64_t.
    pub offset_size: size_t,
    /// The number of documents.
    pub count: size_t,
}

/// Evaluates `$work` with the buffer and the offsets of `$documents`, whichever type those have.
macro_rules! with_documents {
    ($documents:ident, |$bytes:ident, $offsets:ident| $work:expr) => {{
        let len = if $documents.count == 0 { 0 } else { $documents.count.saturating_add(1) };
        // SAFETY: the header requires `bytes` to point to `len` bytes that do not change during the call.
        let $bytes = unsafe { array($documents.bytes, $documents.len, "bytes") }?;
        match $documents.offset_size {
            4 => {
                // SAFETY: it requires `offsets` to point to `count + 1` numbers of this size, in the same way.
                let $offsets = unsafe { array($documents.offsets.cast::<i32>(), len, "offsets") }?;
                $work
            }
            8 => {
                // SAFETY: as for the other size.
                let $offsets = unsafe { array($documents.offsets.cast::<i64>(), len, "offsets") }?;
                $work
            }
            _ => Err(Failure::Invalid("offset_size", "must be 4 or 8")),
        }
    }};
}

/// Loads many documents at once. It skips through their whole buffer, and no match crosses two of them.
/// Mappings come document by document, and their positions count from the start of their own.
/// spanex_stream_next_numbered_batch tells which that is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_load_many(
    stream: Option<&mut spanex_stream>,
    documents: Option<&spanex_documents>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream, documents);
        with_documents!(documents, |bytes, offsets| stream
            .with_mut(|stream| stream.load_many(bytes, offsets)))
    })
}

/// Sets each of `counts`, which has one for each document, to that document's number of mappings. It
/// resets the stream. After an error, what `counts` holds is unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_count_many(
    stream: Option<&mut spanex_stream>,
    documents: Option<&spanex_documents>,
    counts: *mut u64,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream, documents);
        // SAFETY: the header requires room for one number a document, for this call's use. None is read
        // before it is written.
        let counts = unsafe { array_mut(counts, documents.count, "counts") }?;
        with_documents!(documents, |bytes, offsets| stream
            .with_mut(|stream| stream.count_many(bytes, offsets, counts)))
    })
}

/// The same, with 1 for a document that has a mapping and 0 for one that has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_match_many(
    stream: Option<&mut spanex_stream>,
    documents: Option<&spanex_documents>,
    matched: *mut u8,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream, documents);
        // SAFETY: the header requires room for one flag a document, for this call's use. None is read
        // before it is written.
        let matched = unsafe { array_mut(matched, documents.count, "matched") }?;
        with_documents!(documents, |bytes, offsets| stream
            .with_mut(|stream| stream.match_many(bytes, offsets, matched)))
    })
}

/// As spanex_cursor_next. Before the finish, SPANEX_DONE means that no more is ready yet.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_next(
    stream: Option<&mut spanex_stream>,
    out: Option<&mut MaybeUninit<spanex_mapping>>,
) -> spanex_status {
    call(|| {
        require!(stream, out);
        stream.with_mut(|stream| Ok::<_, Failure>(give_mapping(stream.next_mapping(), out)))
    })
}

/// As spanex_cursor_next_batch. Before the finish, SPANEX_DONE means that no more is ready yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_next_batch(
    stream: Option<&mut spanex_stream>,
    buffer: *mut u64,
    max_rows: size_t,
    rows: Option<&mut MaybeUninit<size_t>>,
) -> spanex_status {
    call(|| {
        require!(stream, rows);
        stream.with_mut(|stream| -> Result<_, Failure> {
            // SAFETY: the header requires `buffer` to have room for `max_rows` rows, for this call's use.
            let buffer = unsafe { batch_buffer(buffer, max_rows, stream.spanner()) }?;
            Ok(ok_or_done(*rows.write(stream.next_batch(buffer, max_rows)) > 0))
        })
    })
}

/// The same, and it writes the number of each row's document to `documents`, which must have room for
/// `max_rows` numbers and must not overlap `buffer`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spanex_stream_next_numbered_batch(
    stream: Option<&mut spanex_stream>,
    buffer: *mut u64,
    documents: *mut u64,
    max_rows: size_t,
    rows: Option<&mut MaybeUninit<size_t>>,
) -> spanex_status {
    call(|| {
        require!(stream, rows);
        stream.with_mut(|stream| -> Result<_, Failure> {
            // SAFETY: the header requires `buffer` to have room for `max_rows` rows, for this call's use.
            let buffer = unsafe { batch_buffer(buffer, max_rows, stream.spanner()) }?;
            // SAFETY: it requires the same of `documents`, for one number a row. None is read.
            let documents = unsafe { array_mut(documents, max_rows, "documents") }?;
            Ok(ok_or_done(*rows.write(stream.next_numbered_batch(buffer, documents)) > 0))
        })
    })
}

/// Passes over the mappings that are ready, without enumerating them, and sets `*count` to how many they
/// were. To count a document, add up the counts after each write and after the finish. Each fits 64
/// bits, but their sum may not.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_count(
    stream: Option<&mut spanex_stream>,
    count: Option<&mut MaybeUninit<u64>>,
    error: Option<&mut MaybeUninit<*mut spanex_error>>,
) -> spanex_status {
    call_reporting(error, || {
        require!(stream, count);
        count.write(stream.with_mut(Stream::count)?);
        Ok(())
    })
}

/// No mapping still to be read has a position below this, so the caller may drop the text before it. It
/// is 0 for a poisoned handle.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_needed_from(stream: Option<&spanex_stream>) -> u64 {
    catch(|| stream?.read(Stream::needed_from).ok()).ok().flatten().unwrap_or(0)
}

/// The bytes that the stream holds, apart from its spanner. It is 0 for a poisoned handle.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_memory_usage(stream: Option<&spanex_stream>) -> size_t {
    memory_usage(stream, Stream::memory_usage)
}

/// Frees a stream.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_stream_free(stream: Option<Box<spanex_stream>>) {
    free(stream);
}
