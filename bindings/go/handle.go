//go:build cgo

package spanex

import (
	"runtime"
	"sync/atomic"
)

// A handle owns a pointer from the library. It counts the calls that are using the pointer, so that
// closing never waits for them and never frees under them. A nil handle acts as a closed one.
type handle[P any] struct {
	pointer P
	free    func(P)
	cleanup runtime.Cleanup
	// The number of users, plus closedBit once closed. The owner is a user until then.
	state atomic.Uint64
}

const closedBit = 1 << 63

func newHandle[P any](pointer P, free func(P)) *handle[P] {
	h := &handle[P]{pointer: pointer, free: free}
	h.state.Store(1)
	h.cleanup = runtime.AddCleanup(h, free, pointer)
	return h
}

// acquire lends the pointer until release, which also keeps the handle from being collected.
func (h *handle[P]) acquire() (pointer P, err error) {
	for h != nil {
		state := h.state.Load()
		if state&closedBit != 0 {
			break
		}
		if h.state.CompareAndSwap(state, state+1) {
			return h.pointer, nil
		}
	}
	return pointer, ErrClosed
}

func (h *handle[P]) release() {
	if h.state.Add(^uint64(0)) == closedBit {
		h.cleanup.Stop()
		h.free(h.pointer)
		// Stop only holds if the handle is still reachable when it returns.
		runtime.KeepAlive(h)
	}
}

func (h *handle[P]) close() {
	if h != nil && h.state.Or(closedBit)&closedBit == 0 {
		h.release()
	}
}

func (h *handle[P]) closed() bool {
	return h == nil || h.state.Load()&closedBit != 0
}
