package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"unsafe"
)

// Batches double in size, so that a few mappings cost little and many share the cost of a cgo call.
const (
	firstBatchRows = 8
	// The most positions in a batch of more than one row: 16 KiB.
	batchPositions = 2048
)

// batchRows gives as many of the wanted rows as a batch may have.
func batchRows(wanted, width int) int { return max(1, min(wanted, batchPositions/max(2, width))) }

// A reader fetches batches from a cursor of the library, for one goroutine at a time.
type reader struct {
	handle    *handle[*C.spanex_cursor]
	variables *variables
	// The positions in a row. It is 0 for a spanner with no variables.
	width    int
	nextRows int
}

// A batch is never reused, since the mappings that point into it may be kept.
type batch struct {
	positions []int64
	rows      int
}

func (x *Index) newReader() (reader, error) {
	index, err := x.acquire()
	if err != nil {
		return reader{}, err
	}
	defer x.handle.release()
	var cursor *C.spanex_cursor
	if err := check(C.spanex_cursor_new(index, &cursor)); err != nil {
		return reader{}, err
	}
	return reader{
		handle:    newHandle(cursor, func(p *C.spanex_cursor) { C.spanex_cursor_free(p) }),
		variables: x.variables,
		width:     2 * len(x.variables.names),
		nextRows:  firstBatchRows,
	}, nil
}

// fetch gives the next batch, which has no rows at the end.
func (r *reader) fetch() (batch, error) {
	cursor, err := r.handle.acquire()
	if err != nil {
		return batch{}, err
	}
	defer r.handle.release()
	room := batchRows(r.nextRows, r.width)
	positions := make([]int64, room*r.width)
	buffer := (*C.uint64_t)(unsafe.Pointer(unsafe.SliceData(positions)))
	var rows C.size_t
	if err := check(C.spanex_cursor_next_batch(cursor, buffer, C.size_t(room), &rows)); err != nil {
		return batch{}, err
	}
	// After a short batch, the next call most likely only finds the end.
	if r.nextRows = 2 * room; int(rows) < room {
		r.nextRows = 1
	}
	return batch{positions, int(rows)}, nil
}

func (r *reader) seek(ctx context.Context, n uint64, options []IndexOption) (found bool, err error) {
	cursor, err := r.handle.acquire()
	if err != nil {
		return false, err
	}
	defer r.handle.release()
	err = longCall(func(o *C.spanex_index_options, failure **C.spanex_error) C.spanex_status {
		status := C.spanex_cursor_seek(cursor, C.uint64_t(n), o, failure)
		found = status == C.SPANEX_OK
		return status
	}).run(ctx, options)
	r.nextRows = firstBatchRows
	return found, err
}
