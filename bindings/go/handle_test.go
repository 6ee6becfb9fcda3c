package spanex

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"
)

func countedHandle() (*handle[*atomic.Int32], *atomic.Int32) {
	frees := new(atomic.Int32)
	return newHandle(frees, func(n *atomic.Int32) { n.Add(1) }), frees
}

func TestTheLastUserFrees(t *testing.T) {
	h, frees := countedHandle()
	if _, err := h.acquire(); err != nil {
		t.Fatal(err)
	}
	h.close()
	h.close()
	if _, err := h.acquire(); err != ErrClosed || frees.Load() != 0 {
		t.Fatalf("while in use: the error %v and %d frees", err, frees.Load())
	}
	h.release()
	if frees.Load() != 1 {
		t.Fatalf("%d frees", frees.Load())
	}
}

func TestTheCollectorFreesOnlyWhatWasNotClosed(t *testing.T) {
	h, closed := countedHandle()
	h.close()
	// The second round starts after any clean-up of the closed handle was queued.
	for range 2 {
		_, dropped := countedHandle()
		for deadline := time.Now().Add(time.Minute); dropped.Load() == 0; time.Sleep(time.Millisecond) {
			if runtime.GC(); time.Now().After(deadline) {
				t.Fatal("a dropped handle was never freed")
			}
		}
	}
	if closed.Load() != 1 {
		t.Fatalf("a closed handle was freed %d times", closed.Load())
	}
}
