package spanex

/*
#include <spanex.h>

// A spanex_documents in Go memory would hold Go pointers, which cgo does not let C see unpinned. So it
// is put together here, from arguments, which are pinned for the call.
#define PARTS const uint8_t *bytes, size_t len, const uint8_t *offsets, size_t offset_size, size_t count
#define DOCUMENTS &(spanex_documents){bytes, len, offsets, offset_size, count}

static spanex_status load_many(spanex_stream *stream, PARTS, spanex_error **error) {
    return spanex_stream_load_many(stream, DOCUMENTS, error);
}

static spanex_status count_many(spanex_stream *stream, PARTS, uint64_t *counts, spanex_error **error) {
    return spanex_stream_count_many(stream, DOCUMENTS, counts, error);
}

static spanex_status match_many(spanex_stream *stream, PARTS, uint8_t *matched, spanex_error **error) {
    return spanex_stream_match_many(stream, DOCUMENTS, matched, error);
}
*/
import "C"

import (
	"context"
	"unsafe"
)

// Documents is a view of many documents end to end in one buffer, as in a column of Apache Arrow. The
// zero value has none.
type Documents struct {
	buffer  []byte
	offsets *C.uint8_t
	// Whether an offset has 32 bits, and not 64.
	narrow bool
	count  C.size_t
}

// NewDocuments makes the view in which document n is buffer[offsets[n]:offsets[n+1]]. It copies neither
// slice. Offsets that fall or leave the buffer give [ErrInvalidArgument] when the view is used.
func NewDocuments[Offset ~int | ~int32 | ~int64](buffer []byte, offsets []Offset) Documents {
	return Documents{
		buffer:  buffer,
		offsets: (*C.uint8_t)(unsafe.Pointer(unsafe.SliceData(offsets))),
		narrow:  unsafe.Sizeof(Offset(0)) == 4,
		count:   C.size_t(max(len(offsets)-1, 0)),
	}
}

func (d Documents) offsetSize() C.size_t {
	if d.narrow {
		return 4
	}
	return 8
}

// LoadMany loads many documents at once. No match crosses two of them. Mappings come document by
// document, and their spans count from the start of their own, which [Stream.Numbered] tells.
func (s *Stream) LoadMany(ctx context.Context, d Documents) error {
	return s.restart(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		return C.load_many(stream, bytesOf(d.buffer), C.size_t(len(d.buffer)), d.offsets, d.offsetSize(), d.count, failure)
	})
}

// CountMany returns the number of mappings of each document. It resets the stream.
func (s *Stream) CountMany(ctx context.Context, d Documents) ([]uint64, error) {
	counts := make([]uint64, d.count)
	err := s.restart(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		out := (*C.uint64_t)(unsafe.Pointer(unsafe.SliceData(counts)))
		return C.count_many(stream, bytesOf(d.buffer), C.size_t(len(d.buffer)), d.offsets, d.offsetSize(), d.count, out, failure)
	})
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// MatchMany reports whether each document has a mapping. It resets the stream.
func (s *Stream) MatchMany(ctx context.Context, d Documents) ([]bool, error) {
	matched := make([]bool, d.count)
	err := s.restart(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		// The library writes bytes of 0 and 1, which is how Go stores a bool.
		out := (*C.uint8_t)(unsafe.Pointer(unsafe.SliceData(matched)))
		return C.match_many(stream, bytesOf(d.buffer), C.size_t(len(d.buffer)), d.offsets, d.offsetSize(), d.count, out, failure)
	})
	if err != nil {
		return nil, err
	}
	return matched, nil
}
