package spanex_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"spanex"
)

var algorithms = map[string]spanex.Algorithm{"auto": spanex.Auto, "matrix": spanex.Matrix}

// must(call())(t) gives the call's value, and closes it at the end of the test if it can be closed.
func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		if closer, ok := any(value).(io.Closer); ok {
			t.Cleanup(func() { closer.Close() })
		}
		return value
	}
}

func errorOf[T any](_ T, err error) error { return err }

func compile(t testing.TB, pattern string, options ...spanex.CompileOption) *spanex.Spanner {
	t.Helper()
	return must(spanex.Compile(pattern, options...))(t)
}

func index(t testing.TB, pattern, document string, options ...spanex.IndexOption) *spanex.Index {
	t.Helper()
	return must(compile(t, pattern).IndexString(t.Context(), document, options...))(t)
}

func collect(t testing.TB, x *spanex.Index) (mappings []spanex.Mapping) {
	t.Helper()
	for m, err := range x.All(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		mappings = append(mappings, m)
	}
	return mappings
}

// find gives all the mappings as text.
func find(t testing.TB, s *spanex.Spanner, document string) string {
	t.Helper()
	var text strings.Builder
	for _, m := range collect(t, must(s.IndexString(t.Context(), document))(t)) {
		text.WriteString(m.String())
	}
	return text.String()
}

// lastError ranges over an index to the end.
func lastError(mappings func(func(spanex.Mapping, error) bool)) (err error) {
	for _, err = range mappings {
	}
	return err
}

func start(m spanex.Mapping) int {
	span, _ := m.Span(0)
	return span.Start
}

func equal[T comparable](t testing.TB, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func is(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got the error %v, want %v", got, want)
	}
}

func recovered(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}
