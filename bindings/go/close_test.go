package spanex_test

import (
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"spanex"
)

func TestUseAfterCloseIsAnError(t *testing.T) {
	ctx, s, x := t.Context(), compile(t, "a"), letters(t, 100)
	c := must(x.Cursor())(t)
	next(t, c)
	for _, s := range []*spanex.Spanner{s, {}, nil} {
		is(t, errors.Join(s.Close(), s.Close()), nil)
		is(t, errorOf(s.IndexString(ctx, "a")), spanex.ErrClosed)
		is(t, errorOf(s.MatchString(ctx, "a")), spanex.ErrClosed)
	}
	for _, x := range []*spanex.Index{x, {}, nil} {
		is(t, errors.Join(x.Close(), x.Close()), nil)
		is(t, errorOf(x.Count(ctx)), spanex.ErrClosed)
		is(t, errorOf(x.Stats()), spanex.ErrClosed)
		is(t, errorOf(x.Cursor()), spanex.ErrClosed)
		is(t, lastError(x.All(ctx)), spanex.ErrClosed)
	}
	for _, c := range []*spanex.Cursor{c, {}, nil} {
		is(t, errors.Join(c.Close(), c.Close()), nil)
		equal(t, len(slices.Collect(c.All())), 0)
		is(t, c.Err(), spanex.ErrClosed)
		is(t, errorOf(c.Seek(ctx, 0)), spanex.ErrClosed)
	}
}

func TestAnyOrderOfClosing(t *testing.T) {
	s := compile(t, "a")
	x := must(s.IndexString(t.Context(), strings.Repeat("a", 100)))(t)
	s.Close()
	c := must(x.Cursor())(t)
	seen := 0
	for _, err := range x.All(t.Context()) {
		is(t, err, nil)
		x.Close()
		seen++
	}
	equal(t, seen, 100)
	equal(t, len(slices.Collect(c.All())), 100)
	c.Close()
	is(t, c.Err(), nil)
}

func TestCloseDuringACall(t *testing.T) {
	s := compile(t, "[ab]{1,3}")
	x := must(s.IndexString(t.Context(), long, spanex.Progress(func(_, _ uint64) {
		s.Close()
		runtime.GC()
	})))(t)
	is(t, errorOf(s.MatchString(t.Context(), "a")), spanex.ErrClosed)
	equal(t, must(x.Count(t.Context()))(t), uint64(3*len(long)-3))
}

func TestCloseRacesWithUse(t *testing.T) {
	ctx, document := t.Context(), strings.Repeat("a", 300)
	for round := range 200 {
		s, x := compile(t, "a"), letters(t, 300)
		c := must(x.Cursor())(t)
		uses := []func() error{
			func() error { x, err := s.IndexString(ctx, document); x.Close(); return err },
			func() error { return errorOf(s.MatchString(ctx, document)) },
			func() error { return errorOf(x.Count(ctx)) },
			func() error { return errorOf(x.Stats()) },
			func() error { return lastError(x.All(ctx)) },
			func() error { return errorOf(c.Seek(ctx, 7)) },
			func() error { c.Next(); return c.Err() },
		}
		together(len(uses), func(i int) {
			var err error
			for calls := 0; err == nil; calls++ {
				if calls == 3+round%5 && i%3 == round%3 {
					s.Close()
					x.Close()
					c.Close()
				}
				err = uses[i]()
				runtime.Gosched()
			}
			if err != spanex.ErrClosed {
				t.Errorf("use %d: %v", i, err)
			}
		})
	}
}
