package spanex_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"spanex"
)

const number = `\b\d+\b`

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// pieces gives what piece returns for each number from 0, and ends at an empty one.
func pieces(piece func(n int) string) io.Reader {
	n, rest := 0, ""
	return readerFunc(func(p []byte) (int, error) {
		if rest == "" {
			if rest, n = piece(n), n+1; rest == "" {
				return 0, io.EOF
			}
		}
		copied := copy(p, rest)
		rest = rest[copied:]
		return copied, nil
	})
}

func text(m spanex.Match) string {
	text, _ := m.Text(0)
	return text
}

// texts gives the text of each match, and the error, after which nothing may come.
func texts(t *testing.T, matches iter.Seq2[spanex.Match, error]) (all string, last error) {
	t.Helper()
	for m, err := range matches {
		is(t, last, nil)
		if last = err; err == nil {
			all += text(m) + ";"
		}
	}
	return all, last
}

func TestAMatchComesBeforeTheNextRead(t *testing.T) {
	// The second fills the scanner's buffer exactly.
	for _, padding := range []int{0, 64<<10 - 3, 300_000} {
		made, seen := 0, 0
		lines := pieces(func(n int) string { made++; return fmt.Sprintf("%*s%d\n", padding, "", 10+n) })
		for m, err := range compile(t, number).Scan(t.Context(), lines) {
			is(t, err, nil)
			equal(t, text(m), fmt.Sprint(10+seen))
			seen++
			if equal(t, made, seen); seen == 3 {
				break
			}
		}
		equal(t, seen, 3)
	}
}

func TestAReadErrorFollowsTheMatches(t *testing.T) {
	broken := errors.New("broken")
	then := func(r io.Reader) io.Reader { return io.MultiReader(strings.NewReader("1 2 3"), r) }
	for _, c := range []struct {
		reader io.Reader
		want   error
	}{
		{then(iotest.ErrReader(broken)), broken},
		{iotest.DataErrReader(then(iotest.ErrReader(broken))), broken},
		{then(readerFunc(func([]byte) (int, error) { return 0, nil })), io.ErrNoProgress},
		{then(readerFunc(func([]byte) (int, error) { return -1, nil })), spanex.ErrInvalidArgument},
	} {
		all, err := texts(t, compile(t, number).Scan(t.Context(), c.reader))
		// The 3 is undecided, since the input did not end.
		equal(t, all, "1;2;")
		is(t, err, c.want)
	}
}

func TestAnEndlessMatchMeetsTheLimit(t *testing.T) {
	endless := pieces(func(n int) string { equal(t, n < 50, true); return strings.Repeat("a", 50_000) })
	r := io.MultiReader(strings.NewReader("<a> <"), endless)
	all, err := texts(t, compile(t, "<a*>").Scan(t.Context(), r, spanex.MemoryLimit(2<<20)))
	equal(t, all, "<a>;")
	is(t, err, spanex.ErrMemoryLimit)
}

func TestCancellingAScan(t *testing.T) {
	// The first has a match for each read, and the second very many.
	for _, piece := range []string{"a", strings.Repeat("a", 50_000)} {
		ctx, cancel := context.WithCancel(t.Context())
		var failures []error
		seen := 0
		for _, err := range compile(t, "a").Scan(ctx, pieces(func(int) string { return piece })) {
			if cancel(); err != nil {
				failures = append(failures, err)
			} else {
				seen++
			}
		}
		cancel()
		equal(t, len(failures), 1)
		equal(t, failures[0], context.Canceled)
		equal(t, seen > 0 && seen <= 1024, true)
	}
}

func TestScanningWithAClosedSpanner(t *testing.T) {
	s := compile(t, number)
	all, err := texts(t, s.Scan(t.Context(), pieces(func(n int) string { s.Close(); return []string{"1 ", "2", ""}[n] })))
	equal(t, all, "1;2;")
	is(t, err, nil)
	is(t, errorOf(texts(t, s.Scan(t.Context(), strings.NewReader("1")))), spanex.ErrClosed)
}

func TestALongInputTakesBoundedMemory(t *testing.T) {
	const count, size = 8000, 8000
	padding := strings.Repeat(" ", size-7)
	// Each number starts in one piece and ends in the next.
	numbers := pieces(func(n int) string {
		if n > count {
			return ""
		}
		return fmt.Sprint("0", padding, 100_000+n)
	})
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	var kept []spanex.Match
	seen, before := 0, heap()
	for m, err := range compile(t, `\b\d{7}\b`).Scan(t.Context(), numbers, spanex.MemoryLimit(4<<20)) {
		is(t, err, nil)
		equal(t, text(m), fmt.Sprint(100_000+seen, "0"))
		equal(t, start(m.Mapping), (seen+1)*size-6)
		if seen%1000 == 0 {
			kept = append(kept, m)
			equal(t, heap()-before < 2<<20, true)
		}
		seen++
	}
	equal(t, seen, count)
	for i, m := range kept {
		equal(t, text(m), fmt.Sprint(100_000+1000*i, "0"))
	}
}

func TestALongMatchInReadsOfOneByte(t *testing.T) {
	document := "<" + strings.Repeat("a", 20_000) + ">"
	all, err := texts(t, compile(t, "<a*>").Scan(t.Context(), iotest.OneByteReader(strings.NewReader(document))))
	equal(t, all, document+";")
	is(t, err, nil)
}
