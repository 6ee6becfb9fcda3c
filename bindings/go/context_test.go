package spanex_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"spanex"
)

// long is enough work for several reports of progress.
var long = strings.Repeat("ab", 150_000)

func TestAContextThatIsAlreadyDone(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	s, x := compile(t, "a"), letters(t, 3)
	is(t, errorOf(s.IndexString(ctx, "a")), context.DeadlineExceeded)
	is(t, errorOf(s.MatchString(ctx, "a")), context.DeadlineExceeded)
	is(t, errorOf(x.Count(ctx)), context.DeadlineExceeded)
	is(t, errorOf(must(x.Cursor())(t).Seek(ctx, 1)), context.DeadlineExceeded)
	is(t, lastError(x.All(ctx)), context.DeadlineExceeded)
}

// doneLater is cancelled just after the check that starts a call.
type doneLater struct {
	context.Context
	cancel func()
}

func (c doneLater) Err() error {
	defer c.cancel()
	return c.Context.Err()
}

func TestCancellingARunningCall(t *testing.T) {
	later := func() context.Context {
		ctx, cancel := context.WithCancel(t.Context())
		return doneLater{ctx, cancel}
	}
	s := compile(t, "[ab]{1,3}")
	is(t, errorOf(s.IndexString(later(), long)), context.Canceled)
	is(t, errorOf(compile(t, `[ab]+\b[ab]`).MatchString(later(), strings.Repeat(long, 20))), context.Canceled)

	x := must(s.IndexString(t.Context(), long, spanex.Matrix))(t)
	is(t, errorOf(x.Count(later())), context.Canceled)
	c := must(x.Cursor())(t)
	equal(t, next(t, c), 0)
	is(t, errorOf(c.Seek(later(), 800_000)), context.Canceled)
	m, _ := c.Next()
	equal(t, m.String(), "{match:0-2}")
}

func TestCancellingALoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var failures []error
	seen := 0
	for _, err := range letters(t, 50_000).All(ctx) {
		if err != nil {
			failures = append(failures, err)
		} else if seen++; seen == 10_000 {
			cancel()
		}
	}
	equal(t, len(failures), 1)
	is(t, failures[0], context.Canceled)
	equal(t, seen < 10_000+1024, true)
}

func TestProgress(t *testing.T) {
	var last uint64
	s := compile(t, "[ab]{1,3}")
	must(s.IndexString(context.Background(), long, spanex.Progress(func(done, total uint64) {
		if found, err := s.MatchString(t.Context(), "a"); done < last || done > total || !found {
			t.Errorf("%d of %d after %d; a nested call gave %v, %v", done, total, last, found, err)
		}
		last = done
	})))(t)
	equal(t, last > 0, true)
}

func TestAPanicInProgressReachesTheCaller(t *testing.T) {
	s := compile(t, "[ab]{1,3}")
	equal(t, recovered(func() {
		s.IndexString(t.Context(), long, spanex.Progress(func(_, _ uint64) { panic("mine") }))
	}), "mine")
	equal(t, find(t, s, "a"), "{match:0-1}")
}
