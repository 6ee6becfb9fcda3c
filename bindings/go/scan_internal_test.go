package spanex

import (
	"runtime/cgo"
	"strings"
	"testing"
)

func TestFlushesTakeLinearTime(t *testing.T) {
	const length = 1 << 20
	var budget flushBudget
	var readAgain, lastFlush int64
	for undecided := int64(1); undecided <= length; undecided++ {
		if budget.allows(1, undecided) {
			readAgain, lastFlush = readAgain+undecided, undecided
		}
		if undecided-lastFlush > undecided/64 {
			t.Fatalf("no flush from %d to %d", lastFlush, undecided)
		}
	}
	if readAgain > 2000*length {
		t.Fatalf("flushes read %d bytes", readAgain)
	}
}

func TestLeavingAScanFreesItsStream(t *testing.T) {
	s := MustCompile("a")
	defer s.Close()
	// Handles are numbered in order, so the stream's is the next one.
	before := cgo.NewHandle(nil)
	defer before.Delete()
	isLive := func() (live bool) {
		defer func() { recover() }()
		_, live = (before + 1).Value().(*watcher)
		return live
	}
	wasLive := false
	for range s.Scan(t.Context(), strings.NewReader("aaa")) {
		wasLive = isLive()
		break
	}
	if !wasLive || isLive() {
		t.Fatalf("the stream's watcher is live in the loop: %v, and after it: %v", wasLive, isLive())
	}
}
