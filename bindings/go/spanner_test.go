package spanex_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"spanex"
)

func TestErrorsCarryCodeMessageAndOffset(t *testing.T) {
	s, err := spanex.Compile("ab(c")
	equal(t, s, nil)
	var detail *spanex.Error
	equal(t, errors.As(err, &detail), true)
	equal(t, detail.Code, spanex.ErrSyntax)
	equal(t, detail.Offset, 2)
	equal(t, strings.Contains(err.Error(), "unclosed"), true)
	equal(t, errors.Is(err, spanex.ErrUnsupported), false)

	equal(t, errors.As(errorOf(spanex.Compile("a{99}b{99}", spanex.SizeLimit(1))), &detail), true)
	equal(t, detail.Offset, -1)
	is(t, recovered(func() { spanex.MustCompile("(") }).(error), spanex.ErrSyntax)
}

func TestCompileRefuses(t *testing.T) {
	for _, c := range []struct {
		pattern string
		option  spanex.CompileOption
		want    spanex.Code
	}{
		{`(a)\1`, nil, spanex.ErrUnsupported},
		{"(?<x>a)(?<x>b)", nil, spanex.ErrVariableRebound},
		{"abc", spanex.PatternLimit(2), spanex.ErrPatternLimit},
		{"((((a))))", spanex.NestingLimit(2), spanex.ErrNestingLimit},
		{"(?<x>a)(?<y>b)", spanex.VariableLimit(1), spanex.ErrVariableLimit},
		{"(ab|c){50}", spanex.SizeLimit(10), spanex.ErrSizeLimit},
		{"a", spanex.SizeLimit(-1), spanex.ErrInvalidArgument},
		{"a", spanex.Flags(1 << 30), spanex.ErrInvalidArgument},
		{"a\xff", nil, spanex.ErrSyntax},
	} {
		t.Run(c.pattern, func(t *testing.T) { is(t, errorOf(spanex.Compile(c.pattern, c.option)), c.want) })
	}
}

func TestIndexRefuses(t *testing.T) {
	s, document := compile(t, "[ab]{1,3}"), strings.Repeat("ab", 50_000)
	for option, want := range map[spanex.IndexOption]spanex.Code{
		spanex.MemoryLimit(1000): spanex.ErrMemoryLimit,
		spanex.MemoryLimit(-1):   spanex.ErrInvalidArgument,
		spanex.Algorithm(99):     spanex.ErrInvalidArgument,
	} {
		is(t, errorOf(s.IndexString(t.Context(), document, nil, option)), want)
	}
}

func TestVariables(t *testing.T) {
	s := compile(t, "(?<é>a)?(?P<y>b)")
	s.Variables()[0] = "changed"
	equal(t, fmt.Sprint(s.Variables()), "[é y]")
	equal(t, must(s.Variable("y"))(t), 1)
	is(t, errorOf(s.Variable("y\x00")), spanex.ErrUnknownVariable)

	m := collect(t, must(s.IndexString(t.Context(), "b"))(t))[0]
	equal(t, fmt.Sprint(m.Named("y")), "0-1 true")
	for _, name := range []string{"é", "unknown"} {
		equal(t, fmt.Sprint(m.Named(name)), "0-0 false")
	}
	for _, variable := range []int{-1, 0, 2} {
		equal(t, fmt.Sprint(m.Span(variable)), "0-0 false")
	}
	equal(t, spanex.Mapping{}.String(), "{}")
}

func TestEmptyTextsAndNUL(t *testing.T) {
	equal(t, find(t, compile(t, ""), ""), "{match:0-0}")
	equal(t, must(compile(t, "a*").Match(t.Context(), nil))(t), true)
	equal(t, find(t, compile(t, "a\x00b"), "\x00a\x00b"), "{match:1-4}")
}

func TestTheIndexOutlivesItsDocument(t *testing.T) {
	// cgo would refuse a pointer to this whole struct, which holds a Go pointer.
	owner := &struct {
		other *int
		text  [4]byte
	}{new(int), [4]byte([]byte("abab"))}
	x := must(compile(t, "ab").Index(t.Context(), owner.text[:]))(t)
	clear(owner.text[:])
	equal(t, fmt.Sprint(collect(t, x)), "[{match:0-2} {match:2-4}]")
}

func TestDocumentsAreNotCopied(t *testing.T) {
	s, text := compile(t, "needle"), strings.Repeat("hay ", 1<<20)
	bytes := []byte(text)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(s.IndexString(t.Context(), text))(t)
	must(s.Index(t.Context(), bytes))(t)
	must(s.MatchString(t.Context(), text))(t)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > uint64(len(text))/8 {
		t.Fatalf("%d bytes were allocated", allocated)
	}
}

func TestStats(t *testing.T) {
	for algorithm, form := range map[spanex.Algorithm]string{spanex.Auto: "graph", spanex.Matrix: "matrix"} {
		stats := must(index(t, "a+", strings.Repeat("a", 100), algorithm).Stats())(t)
		equal(t, stats.Form.String(), form)
		if stats.Levels < 100 || stats.Width < 1 || stats.Width >= stats.Levels || stats.Bytes <= stats.Levels {
			t.Errorf("%+v", stats)
		}
	}
}

func TestCountOverflow(t *testing.T) {
	x := index(t, "(?<a>.*).*(?<b>.*).*(?<c>.*).*(?<d>.*)", strings.Repeat("x", 2000))
	is(t, errorOf(x.Count(t.Context())), spanex.ErrCountOverflow)
}

func TestVersion(t *testing.T) { equal(t, strings.Count(spanex.Version(), "."), 2) }
