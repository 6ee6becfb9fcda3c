package spanex_test

import (
	"strings"
	"testing"

	"spanex"
)

func TestAlgebra(t *testing.T) {
	x, y := compile(t, "(?<x>a+)"), compile(t, "(?<y>b)")
	both := must(x.Join(y))(t)
	equal(t, find(t, must(x.Union(y))(t), "ab"), "{x:0-1}{y:1-2}")
	equal(t, find(t, must(x.Join(compile(t, "(?<x>..)")))(t), "aab"), "{x:0-2}")
	equal(t, find(t, must(both.Project([]string{"y", "x"}))(t), "ab"), "{y:1-2 x:0-1}")
	equal(t, find(t, must(x.Project(nil))(t), "aaa"), "{}")
	equal(t, find(t, must(both.Rename(map[string]string{"x": "y", "y": "x"}))(t), "ab"), "{y:0-1 x:1-2}")
	equal(t, find(t, must(x.Rename(nil))(t), "a"), "{x:0-1}")
	equal(t, find(t, must(x.FollowedBy("x", y, "y", spanex.Gap{Min: 1, Max: spanex.Unbounded}))(t), "ab b"), "{x:0-1 y:3-4}")
	equal(t, strings.HasPrefix(must(x.DOT())(t), "digraph"), true)
}

func TestSelection(t *testing.T) {
	runs := compile(t, "(?<x>a{2,3}|b|abb)")
	for selection, expected := range map[spanex.Selection]string{
		spanex.Longest:  "{x:0-3}{x:1-3}{x:2-5}{x:3-4}{x:4-5}",
		spanex.Shortest: "{x:0-2}{x:1-3}{x:2-5}{x:3-4}{x:4-5}",
		spanex.Maximal:  "{x:0-3}{x:2-5}",
		spanex.Minimal:  "{x:0-2}{x:1-3}{x:3-4}{x:4-5}",
		spanex.Disjoint: "{x:0-3}{x:3-4}{x:4-5}",
	} {
		selected := must(runs.Select(selection))(t)
		equal(t, find(t, selected, "aaabb"), expected)
		is(t, errorOf(runs.Union(selected)), spanex.ErrInvalidArgument)
	}
	is(t, errorOf(runs.Select(0)), spanex.ErrInvalidArgument)
}

func TestDictionaries(t *testing.T) {
	equal(t, find(t, must(spanex.Dictionary("w", []string{"he", "she", "e\x00"}))(t), "she\x00"), "{w:0-3}{w:1-3}{w:2-4}")
	equal(t, find(t, must(spanex.WholeWordDictionary("w", []string{"he"}, spanex.CaseInsensitive))(t), "she HE"), "{w:4-6}")
	equal(t, find(t, must(spanex.Dictionary("w", nil))(t), "she"), "")
}

func TestAlgebraErrors(t *testing.T) {
	x, closed := compile(t, "(?<x>a)"), compile(t, "a")
	closed.Close()
	equal(t, x.MemoryUsage() > 0 && closed.MemoryUsage() == 0, true)
	is(t, errorOf(x.Union(closed)), spanex.ErrClosed)
	is(t, errorOf(x.Join(nil)), spanex.ErrClosed)
	is(t, errorOf(closed.DOT()), spanex.ErrClosed)
	is(t, errorOf(x.Join(compile(t, "a", spanex.Bytes))), spanex.ErrModeMismatch)
	is(t, errorOf(x.Project([]string{"z"})), spanex.ErrUnknownVariable)
	is(t, errorOf(x.Project([]string{"x\x00z"})), spanex.ErrInvalidArgument)
	is(t, errorOf(x.Union(x, spanex.SizeLimit(2))), spanex.ErrSizeLimit)
}

func TestBuilder(t *testing.T) {
	var b spanex.Builder
	opening, closing := b.AddVariable("x")
	before, inside, after, end := b.AddState(), b.AddState(), b.AddState(), b.AddState()
	b.SetInitial(before)
	b.AddMarker(before, opening, inside)
	b.AddBytes(inside, 'a', 'z', inside)
	b.AddMarkerSet(inside, []spanex.Marker{closing}, after)
	b.AddEmpty(after, end)
	b.SetFinal(end)
	equal(t, find(t, must(b.Build())(t), "abc"), "{x:0-3}")

	b.SetFinal(inside)
	is(t, errorOf(b.Build()), spanex.ErrNotSequential)
	equal(t, find(t, must(b.BuildSequential())(t), "abc"), "{x:0-3}")

	b.SetFinal(9)
	err := errorOf(b.Build())
	is(t, err, spanex.ErrStateOutOfRange)
	equal(t, strings.Contains(err.Error(), "no state 9"), true)
}
