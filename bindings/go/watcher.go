package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"errors"
	"runtime/cgo"
)

// A watcher is the Go side of the progress callback of one call.
type watcher struct {
	ctx      context.Context
	progress Progress
	panicked any
}

//export spanexGoProgress
func spanexGoProgress(id C.uintptr_t, done, total C.uint64_t) (stop C.int32_t) {
	w := cgo.Handle(id).Value().(*watcher)
	// A panic must not unwind through the library, so it waits for the call to return.
	defer func() {
		if value := recover(); value != nil {
			w.panicked, stop = value, 1
		}
	}()
	if w.progress != nil {
		w.progress(uint64(done), uint64(total))
	}
	if w.ctx.Err() != nil {
		return 1
	}
	return 0
}

// outcome turns the library's "cancelled" back into the reason for it.
func (w *watcher) outcome(err error) error {
	if w.panicked != nil {
		panic(w.panicked)
	}
	if errors.Is(err, Code(C.SPANEX_ERROR_CANCELLED)) {
		return w.ctx.Err()
	}
	return err
}
