package spanex

/*
#include <spanex.h>

extern int32_t spanexGoProgress(uintptr_t watcher, uint64_t done, uint64_t total);

static int32_t forward_progress(void *watcher, uint64_t done, uint64_t total) {
    return spanexGoProgress((uintptr_t)watcher, done, total);
}

// A cgo.Handle is an integer, and Go may not hold one as a pointer. So the cast is made here.
static spanex_status set_watcher(spanex_index_options *options, uintptr_t watcher) {
    return spanex_index_options_set_progress(options, forward_progress, (void *)watcher);
}
*/
import "C"

import (
	"context"
	"runtime/cgo"
)

// An IndexOption is for the calls that can run long: indexing, matching, counting and seeking.
// A [Stream] takes them too.
type IndexOption interface {
	applyIndex(*indexSettings) error
}

type indexSettings struct {
	options     *C.spanex_index_options
	progress    Progress
	memoryLimit uint64
}

// defaultMemoryLimit is the library's.
const defaultMemoryLimit = 4 << 30

// newIndexSettings applies the options. The caller must free the result.
func newIndexSettings(options []IndexOption) (*indexSettings, error) {
	s := &indexSettings{options: C.spanex_index_options_new(), memoryLimit: defaultMemoryLimit}
	if s.options == nil {
		return nil, check(C.SPANEX_ERROR_OUT_OF_MEMORY)
	}
	for _, option := range options {
		if option == nil {
			continue
		}
		if err := option.applyIndex(s); err != nil {
			s.free()
			return nil, err
		}
	}
	return s, nil
}

// watch has the library report to the watcher with this handle.
func (s *indexSettings) watch(watcher cgo.Handle) error {
	return check(C.set_watcher(s.options, C.uintptr_t(watcher)))
}

func (s *indexSettings) free() { C.spanex_index_options_free(s.options) }

// An Algorithm is an [IndexOption] that chooses how an index is built. All give the same mappings in
// the same order.
type Algorithm uint32

const (
	// Auto, the default, builds the graph form within a budget, and the matrix form past it.
	Auto Algorithm = C.SPANEX_ALGORITHM_AUTO
	// Matrix always builds the matrix form.
	Matrix Algorithm = C.SPANEX_ALGORITHM_MATRIX
)

func (a Algorithm) applyIndex(s *indexSettings) error {
	if C.spanex_index_options_set_algorithm(s.options, C.uint32_t(a)) < 0 {
		return errorf(ErrInvalidArgument, "Algorithm(%d) is unknown", uint32(a))
	}
	return nil
}

// MemoryLimit sets the most bytes that one call or one stream may hold, working memory and caches
// included. The default is 4 GiB.
func MemoryLimit(bytes int) IndexOption { return memoryLimit(bytes) }

type memoryLimit int

func (l memoryLimit) applyIndex(s *indexSettings) error {
	if err := notNegative("MemoryLimit", int(l)); err != nil {
		return err
	}
	s.memoryLimit = uint64(l)
	return check(C.spanex_index_options_set_memory_limit(s.options, C.size_t(l)))
}

// Progress is an [IndexOption] that hears how far a call has come, on the goroutine that made the
// call. A short call may end without it. done never falls and never passes total.
//
// If it panics, the call is cancelled and the panic goes on from there. It must not call
// [runtime.Goexit], nor use the cursor or stream whose call is running, except to close it.
type Progress func(done, total uint64)

func (p Progress) applyIndex(s *indexSettings) error {
	s.progress = p
	return nil
}

// A longCall is a call of the library that takes index options.
type longCall func(options *C.spanex_index_options, failure **C.spanex_error) C.spanex_status

// run makes the call under ctx and the options.
func (call longCall) run(ctx context.Context, options []IndexOption) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var lowered *C.spanex_index_options
	invoke := func(failure **C.spanex_error) C.spanex_status { return call(lowered, failure) }
	if len(options) == 0 && ctx.Done() == nil {
		return explain(invoke)
	}

	settings, err := newIndexSettings(options)
	if err != nil {
		return err
	}
	defer settings.free()
	lowered = settings.options
	if settings.progress == nil && ctx.Done() == nil {
		return explain(invoke)
	}

	w := &watcher{ctx: ctx, progress: settings.progress}
	id := cgo.NewHandle(w)
	defer id.Delete()
	if err := settings.watch(id); err != nil {
		return err
	}
	return w.outcome(explain(invoke))
}
