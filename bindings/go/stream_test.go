package spanex_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"weak"

	"spanex"
)

func stream(t *testing.T, pattern string, options ...spanex.IndexOption) *spanex.Stream {
	t.Helper()
	s := compile(t, pattern)
	defer s.Close()
	return must(s.Stream(options...))(t)
}

func ready(s *spanex.Stream) string { return fmt.Sprint(slices.Collect(s.All())) }

func TestFetchedMappingsAreStillUnread(t *testing.T) {
	ctx, s := t.Context(), stream(t, "a")
	is(t, s.LoadString(ctx, "aaaaa"), nil)
	first, _ := s.Next()
	equal(t, s.NeededFrom() <= 1, true)
	equal(t, must(s.Count(ctx))(t), 4)
	equal(t, ready(s), "[]")
	equal(t, s.NeededFrom(), 5)
	equal(t, s.MemoryUsage() > 0, true)

	is(t, s.LoadString(ctx, "aaa"), nil)
	s.Next()
	is(t, s.Load(ctx, []byte("..aa")), nil)
	m, _ := s.Next()
	equal(t, start(m), 2)
	is(t, s.Reset(), nil)
	equal(t, ready(s), "[]")
	equal(t, first.String(), "{match:0-1}")
}

func TestManyDocuments(t *testing.T) {
	ctx, s, buffer := t.Context(), stream(t, "a.*b"), []byte("aababab.b")
	// cgo checks the whole object around an untyped pointer, and this one holds a Go pointer.
	column := &struct {
		offsets [5]int32
		other   *int
	}{[5]int32{1, 3, 3, 4, 9}, new(int)}
	for _, d := range []spanex.Documents{
		spanex.NewDocuments(buffer, column.offsets[:]), spanex.NewDocuments(buffer, []int64{1, 3, 3, 4, 9}),
	} {
		equal(t, fmt.Sprint(must(s.CountMany(ctx, d))(t)), "[1 0 0 2]")
		is(t, s.LoadMany(ctx, d), nil)
		s.Next()
		// A call that is refused leaves the mappings alone.
		for _, bad := range [][]int{{0, 10}, {2, 1}, {-1, 1}} {
			is(t, s.LoadMany(ctx, spanex.NewDocuments(buffer, bad)), spanex.ErrInvalidArgument)
		}
		var second string
		for n, m := range s.Numbered() {
			second = fmt.Sprint(n, m)
			break
		}
		equal(t, second, "3 {match:1-3}")
		equal(t, fmt.Sprint(must(s.MatchMany(ctx, d))(t)), "[true false false true]")
		equal(t, ready(s), "[]")
	}
	equal(t, len(must(s.CountMany(ctx, spanex.Documents{}))(t)), 0)
	equal(t, len(must(s.MatchMany(ctx, spanex.NewDocuments(nil, []int{0})))(t)), 0)
}

func TestAStreamWithNoVariable(t *testing.T) {
	s := must(must(compile(t, "a").Project(nil))(t).Stream())(t)
	is(t, s.LoadString(t.Context(), "aa"), nil)
	equal(t, ready(s), "[{}]")
}

func TestAFailureLastsUntilAReset(t *testing.T) {
	ctx, longLine := t.Context(), strings.Repeat(long, 4)
	check := func(s *spanex.Stream, fail func() error) {
		t.Helper()
		is(t, errors.Join(s.WriteString(ctx, "ab\nab\n"), s.Flush(ctx)), nil)
		want := fail()
		equal(t, want != nil, true)
		for _, err := range []error{s.WriteString(ctx, "a"), s.Flush(ctx), s.Finish(ctx)} {
			equal(t, fmt.Sprint(err), want.Error())
		}
		equal(t, ready(s), "[{match:0-2} {match:3-5}]")
		is(t, errors.Join(s.Reset(), s.WriteString(ctx, "abb"), s.Finish(ctx)), nil)
		is(t, s.WriteString(ctx, "b"), spanex.ErrInvalidArgument)
		equal(t, must(s.Count(ctx))(t), 2)
	}

	s := stream(t, "a.*b", spanex.MemoryLimit(1<<19))
	check(s, func() error {
		err := s.WriteString(ctx, longLine)
		is(t, err, spanex.ErrMemoryLimit)
		return err
	})
	s = stream(t, "a.*b")
	check(s, func() error {
		running, cancel := context.WithCancel(ctx)
		is(t, s.WriteString(doneLater{running, cancel}, longLine), context.Canceled)
		return context.Canceled
	})
	s = stream(t, "a.*b", spanex.Progress(func(_, _ uint64) { panic("mine") }))
	check(s, func() error {
		equal(t, recovered(func() { s.WriteString(ctx, longLine) }), "mine")
		return s.Flush(ctx)
	})
}

func TestADoneContextLeavesAStreamAlone(t *testing.T) {
	done, cancel := context.WithCancel(t.Context())
	cancel()
	s := stream(t, "a")
	is(t, s.LoadString(t.Context(), "aa"), nil)
	s.Next()
	is(t, s.LoadString(done, "b"), context.Canceled)
	is(t, errorOf(s.Count(done)), context.Canceled)
	equal(t, ready(s), "[{match:1-2}]")
}

func TestAStreamRefusesBadOptions(t *testing.T) {
	is(t, errorOf(compile(t, "a").Stream(spanex.MemoryLimit(-1))), spanex.ErrInvalidArgument)
}

func TestAClosedStream(t *testing.T) {
	ctx, open := t.Context(), stream(t, "a")
	is(t, open.LoadString(ctx, "aaa"), nil)
	open.Next()
	for _, s := range []*spanex.Stream{open, {}, nil} {
		is(t, errors.Join(s.Close(), s.Close()), nil)
		equal(t, ready(s), "[]")
		var none spanex.Documents
		for _, err := range []error{
			s.Err(), s.Write(ctx, nil), s.Flush(ctx), s.Finish(ctx), s.Reset(), s.Load(ctx, nil), s.LoadMany(ctx, none),
			errorOf(s.Count(ctx)), errorOf(s.CountMany(ctx, none)), errorOf(s.MatchMany(ctx, none)),
		} {
			is(t, err, spanex.ErrClosed)
		}
		equal(t, s.NeededFrom(), 0)
		equal(t, s.MemoryUsage(), 0)
	}
}

func TestClosingAStreamDuringItsCall(t *testing.T) {
	var s *spanex.Stream
	s = stream(t, "[ab]{1,3}", spanex.Progress(func(_, _ uint64) { s.Close() }))
	is(t, s.LoadString(t.Context(), long), nil)
	is(t, s.Reset(), spanex.ErrClosed)
}

func TestACallbackDoesNotKeepItsStreamAlive(t *testing.T) {
	dropped := func() weak.Pointer[spanex.Stream] {
		var s *spanex.Stream
		s, err := compile(t, "a").Stream(spanex.Progress(func(_, _ uint64) { runtime.KeepAlive(s) }))
		is(t, errors.Join(err, s.LoadString(t.Context(), long)), nil)
		return weak.Make(s)
	}()
	runtime.GC()
	equal(t, dropped.Value(), nil)
}

func TestASharedStreamGivesEachMappingOnce(t *testing.T) {
	ctx, s := t.Context(), stream(t, "a")
	var seen [4 * 100]atomic.Int32
	take := func() {
		for m := range s.All() {
			seen[start(m)].Add(1)
		}
	}
	together(4, func(int) {
		for range 100 {
			if err := errors.Join(s.WriteString(ctx, "a"), s.Flush(ctx)); err != nil {
				t.Error(err)
			}
			take()
		}
	})
	is(t, s.Finish(ctx), nil)
	take()
	for i := range seen {
		equal(t, seen[i].Load(), 1)
	}
}
