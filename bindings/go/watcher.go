package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"errors"
	"runtime/cgo"
)

// A watcher is the Go side of the progress callback of one call, or of one stream.
type watcher struct {
	ctx      context.Context
	progress Progress
	panicked any
	// Why the callback stopped a call. A failed stream repeats it under later contexts.
	reason error
}

var errPanicked = errorf(C.SPANEX_ERROR_CANCELLED, "a panic in Progress stopped the search; reset the stream")

//export spanexGoProgress
func spanexGoProgress(id C.uintptr_t, done, total C.uint64_t) (stop C.int32_t) {
	w := cgo.Handle(id).Value().(*watcher)
	// A panic must not unwind through the library, so it waits for the call to return.
	defer func() {
		if value := recover(); value != nil {
			w.panicked, w.reason, stop = value, errPanicked, 1
		}
	}()
	if w.progress != nil {
		w.progress(uint64(done), uint64(total))
	}
	if err := w.ctx.Err(); err != nil {
		w.reason = err
		return 1
	}
	return 0
}

// outcome turns the library's "cancelled" back into the reason for it.
func (w *watcher) outcome(err error) error {
	if value := w.panicked; value != nil {
		w.panicked = nil
		panic(value)
	}
	if errors.Is(err, Code(C.SPANEX_ERROR_CANCELLED)) {
		return w.reason
	}
	return err
}
