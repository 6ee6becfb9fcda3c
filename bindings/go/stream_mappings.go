package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"iter"
	"unsafe"
)

// Next returns the next mapping in document order. It returns false if none is ready or on an error,
// which [Stream.Err] tells apart.
func (s *Stream) Next() (Mapping, bool) {
	_, m, ok := s.next()
	return m, ok
}

// All yields the mappings that are ready, so a loop that breaks leaves the stream just after the last
// one that it saw. Check [Stream.Err] afterwards.
func (s *Stream) All() iter.Seq[Mapping] {
	return func(yield func(Mapping) bool) {
		for {
			if m, ok := s.Next(); !ok || !yield(m) {
				return
			}
		}
	}
}

// Numbered is [Stream.All] with the number of each mapping's document, which is 0 except after
// [Stream.LoadMany].
func (s *Stream) Numbered() iter.Seq2[int, Mapping] {
	return func(yield func(int, Mapping) bool) {
		for {
			if document, m, ok := s.next(); !ok || !yield(document, m) {
				return
			}
		}
	}
}

// Err returns the error that ended [Stream.Next], [Stream.All] or [Stream.Numbered], if one did. The
// errors of a search are returned by its own calls.
func (s *Stream) Err() error {
	if s == nil {
		return ErrClosed
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.err
}

// Count passes over the mappings that are ready, without enumerating them, and returns how many they
// were. To count a document, add up the counts after each write and after the finish.
func (s *Stream) Count(ctx context.Context) (total uint64, err error) {
	err = s.use(func(stream *C.spanex_stream) error {
		// A cancelled count does not fail the stream, so it must not replace the reason of a search that did.
		defer func(reason error) { s.watcher.reason = reason }(s.watcher.reason)
		var unfetched C.uint64_t
		err := s.watch(ctx, stream, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
			return C.spanex_stream_count(stream, &unfetched, failure)
		})
		if err != nil {
			return err
		}
		sum := uint64(unfetched) + uint64(s.fetched.drop())
		if sum < uint64(unfetched) {
			return errorf(ErrCountOverflow, "the number of mappings does not fit in 64 bits")
		}
		total = sum
		return nil
	})
	return total, err
}

// NeededFrom returns an offset below which no mapping still to be read has a position, so that the
// text before it may be dropped. It is 0 once the stream is closed.
func (s *Stream) NeededFrom() int64 {
	var least uint64
	s.use(func(stream *C.spanex_stream) error {
		least = uint64(C.spanex_stream_needed_from(stream))
		// The library takes the whole batch for read. SPANEX_UNSET is above every position.
		b := &s.fetched
		for _, position := range b.positions[b.taken*b.width : b.filled*b.width] {
			least = min(least, uint64(position))
		}
		return nil
	})
	return int64(least)
}

// next is the hot path, so it acquires the handle only to fetch.
func (s *Stream) next() (document int, m Mapping, ok bool) {
	if s == nil {
		return 0, Mapping{}, false
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	b := &s.fetched
	if b.taken == b.filled || s.handle.closed() {
		if s.err = b.fetch(s.handle); s.err != nil || b.taken == b.filled {
			return 0, Mapping{}, false
		}
	}
	row := b.taken
	b.taken++
	return int(b.documents[row]), Mapping{b.positions[row*b.width:][:b.width], s.variables}, true
}

// A streamBatch holds the mappings that have been fetched from a stream. A row is never reused, since
// its mapping may be kept. But a stream often has few or none ready, so a fetch fills the rows that the
// last one left.
type streamBatch struct {
	positions []int64
	documents []C.uint64_t
	// The positions in a row.
	width int
	// The rows from taken to filled are unread.
	taken, filled int
}

// fetch adds the mappings that are ready, as far as there is room. No row may be unread.
func (b *streamBatch) fetch(h *handle[watchedStream]) error {
	held, err := h.acquire()
	if err != nil {
		return err
	}
	defer h.release()
	if b.filled == len(b.documents) {
		room := batchRows(max(firstBatchRows, 2*b.filled), b.width)
		*b = streamBatch{positions: make([]int64, room*b.width), documents: make([]C.uint64_t, room), width: b.width}
	}
	buffer := (*C.uint64_t)(unsafe.Pointer(unsafe.SliceData(b.positions[b.filled*b.width:])))
	documents := b.documents[b.filled:]
	var rows C.size_t
	err = check(C.spanex_stream_next_numbered_batch(held.stream, buffer, &documents[0], C.size_t(len(documents)), &rows))
	b.filled += int(rows)
	return err
}

// drop passes over the unread rows, and returns how many they were.
func (b *streamBatch) drop() int {
	unread := b.filled - b.taken
	b.taken = b.filled
	return unread
}
