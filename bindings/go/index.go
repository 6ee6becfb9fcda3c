package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"fmt"
	"iter"
)

// An Index holds all the mappings of a spanner on a document.
type Index struct {
	handle    *handle[*C.spanex_index]
	variables *variables
}

// All yields every mapping in document order, from the first each time it is ranged over. If it
// cannot go on, it yields one error and ends. It looks at ctx once for each batch of at most 1,024
// mappings. A loop that has begun is not affected by Close.
func (x *Index) All(ctx context.Context) iter.Seq2[Mapping, error] {
	return func(yield func(Mapping, error) bool) {
		r, err := x.newReader()
		if err != nil {
			yield(Mapping{}, err)
			return
		}
		defer r.handle.close()
		for {
			var b batch
			if err = ctx.Err(); err == nil {
				b, err = r.fetch()
			}
			if err != nil {
				yield(Mapping{}, err)
			}
			if b.rows == 0 {
				return
			}
			positions, width, variables := b.positions, r.width, r.variables
			for range b.rows {
				if !yield(Mapping{positions[:width], variables}, nil) {
					return
				}
				positions = positions[width:]
			}
		}
	}
}

// Count counts the mappings exactly, or gives [ErrCountOverflow]. On the graph form it does not
// enumerate them.
func (x *Index) Count(ctx context.Context, options ...IndexOption) (uint64, error) {
	index, err := x.acquire()
	if err != nil {
		return 0, err
	}
	defer x.handle.release()
	var count C.uint64_t
	err = longCall(func(o *C.spanex_index_options, failure **C.spanex_error) C.spanex_status {
		return C.spanex_index_count(index, o, &count, failure)
	}).run(ctx, options)
	return uint64(count), err
}

// A Form is the way that an index stores its mappings.
type Form uint32

const (
	// GraphForm stores level sets as nodes: a step is a pointer, and counting is a sum.
	GraphForm Form = C.SPANEX_FORM_GRAPH
	// MatrixForm stores jump levels and reachability matrices.
	MatrixForm Form = C.SPANEX_FORM_MATRIX
)

// String returns "graph" or "matrix".
func (f Form) String() string {
	switch f {
	case GraphForm:
		return "graph"
	case MatrixForm:
		return "matrix"
	}
	return fmt.Sprintf("Form(%d)", uint32(f))
}

// Stats describes an index.
type Stats struct {
	Form Form
	// Levels is the number of positions at which the index keeps anything.
	Levels int
	// Width is the most nodes (graph form) or vertices (matrix form) at one position.
	Width int
	// Bytes is the memory that the index holds, apart from its spanner.
	Bytes int
}

// Stats measures the index, in time at most linear in its size.
func (x *Index) Stats() (Stats, error) {
	index, err := x.acquire()
	if err != nil {
		return Stats{}, err
	}
	defer x.handle.release()
	measure := func(statistic C.uint32_t) int {
		var value C.uint64_t
		if err == nil {
			err = check(C.spanex_index_statistic(index, statistic, &value))
		}
		return int(value)
	}
	stats := Stats{
		Form:   Form(measure(C.SPANEX_STATISTIC_FORM)),
		Levels: measure(C.SPANEX_STATISTIC_LEVELS),
		Width:  measure(C.SPANEX_STATISTIC_WIDTH),
		Bytes:  measure(C.SPANEX_STATISTIC_BYTES),
	}
	return stats, err
}

// Close frees the index, as soon as its cursors are closed and the calls that are using it have
// returned. Close does not wait, may be repeated, and returns nil.
func (x *Index) Close() error {
	if x != nil {
		x.handle.close()
	}
	return nil
}

func (x *Index) acquire() (*C.spanex_index, error) {
	if x == nil {
		return nil, ErrClosed
	}
	return x.handle.acquire()
}
