package spanex_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"spanex"
)

// letters indexes n mappings, of which the i-th starts at i.
func letters(t *testing.T, n int, options ...spanex.IndexOption) *spanex.Index {
	return index(t, "a", strings.Repeat("a", n), options...)
}

func next(t *testing.T, c *spanex.Cursor) int {
	t.Helper()
	m, ok := c.Next()
	equal(t, ok, true)
	return start(m)
}

func TestMappingsCanBeKeptAcrossBatches(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 9, 24, 2039, 2040, 2041, 10_000} {
		x := letters(t, n)
		both := [][]spanex.Mapping{collect(t, x), slices.Collect(must(x.Cursor())(t).All())}
		x.Close()
		for _, mappings := range both {
			equal(t, len(mappings), n)
			for i, m := range mappings {
				equal(t, start(m), i)
			}
		}
	}
}

func TestARowWiderThanABatch(t *testing.T) {
	var pattern strings.Builder
	for v := range 1100 {
		fmt.Fprintf(&pattern, "(?<v%d>a)", v)
	}
	s := compile(t, pattern.String(), spanex.VariableLimit(1100))
	mappings := collect(t, must(s.IndexString(t.Context(), strings.Repeat("a", 1101)))(t))
	equal(t, len(mappings), 2)
	equal(t, fmt.Sprint(mappings[1].Named("v1099")), "1100-1101 true")
}

func TestBreakLosesNothing(t *testing.T) {
	x := letters(t, 100)
	c := must(x.Cursor())(t)
	for want := range 50 {
		for m := range c.All() {
			equal(t, start(m), want)
			break
		}
		for m := range x.All(t.Context()) {
			equal(t, start(m), 0)
			break
		}
	}
	equal(t, next(t, c), 50)
}

func TestSeek(t *testing.T) {
	for _, algorithm := range algorithms {
		c := must(letters(t, 5000, algorithm).Cursor())(t)
		for _, n := range []int{4000, 3, 4999, 0, 0} {
			equal(t, must(c.Seek(t.Context(), uint64(n)))(t), true)
			equal(t, next(t, c), n)
		}
		is(t, errorOf(c.Seek(t.Context(), 77, spanex.MemoryLimit(-1))), spanex.ErrInvalidArgument)
		equal(t, next(t, c), 1)

		var seen []int
		for m := range c.All() {
			seen = append(seen, start(m))
			must(c.Seek(t.Context(), uint64(start(m)+2000)))(t)
		}
		equal(t, fmt.Sprint(seen), "[2 2002 4002]")
		equal(t, must(c.Seek(t.Context(), 5000))(t), false)
		is(t, c.Err(), nil)
	}
}

func TestASharedCursorGivesEachMappingOnce(t *testing.T) {
	const n = 50_000
	c := must(letters(t, n).Cursor())(t)
	seen := make([]int, n)
	together(8, func(int) {
		for m := range c.All() {
			seen[start(m)]++
		}
	})
	is(t, c.Err(), nil)
	equal(t, slices.Min(seen), 1)
	equal(t, slices.Max(seen), 1)
}

func TestSpannersAndIndexesCanBeShared(t *testing.T) {
	s, shared := compile(t, "a+"), letters(t, 3000)
	together(8, func(n int) {
		own, err := s.IndexString(t.Context(), strings.Repeat("a", n))
		defer own.Close()
		for x, want := range map[*spanex.Index]int{own: n * (n + 1) / 2, shared: 3000} {
			listed := 0
			for range x.All(t.Context()) {
				listed++
			}
			if counted, _ := x.Count(t.Context()); err != nil || listed != want || counted != uint64(want) {
				t.Errorf("listed %d and counted %d of %d: %v", listed, counted, want, err)
			}
		}
	})
}

// together runs work(0) to work(n - 1) at once.
func together(n int, work func(int)) {
	var group sync.WaitGroup
	begin := make(chan struct{})
	for i := range n {
		group.Add(1)
		go func() {
			defer group.Done()
			<-begin
			work(i)
		}()
	}
	close(begin)
	group.Wait()
}
