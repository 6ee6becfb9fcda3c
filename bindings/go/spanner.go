package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"slices"
	"unsafe"
)

// Version returns the version of the library in use, such as "1.2.3".
func Version() string { return C.GoString(C.spanex_version()) }

// A Spanner is a compiled pattern or automaton.
type Spanner struct {
	handle    *handle[*C.spanex_spanner]
	variables *variables
	isBytes   bool
}

// Compile compiles a pattern. Its named groups, (?<x>...) or (?P<x>...), are the variables, numbered
// from 0 by first appearance. A pattern with none gets one, "match", around it.
func Compile(pattern string, options ...CompileOption) (*Spanner, error) {
	return newSpanner(options, func(o *C.spanex_compile_options, out **C.spanex_spanner, failure **C.spanex_error) C.spanex_status {
		return C.spanex_spanner_compile(charsOf(pattern), C.size_t(len(pattern)), o, out, failure)
	})
}

// MustCompile is [Compile] for a pattern that is known to be good. It panics with the error if not.
func MustCompile(pattern string, options ...CompileOption) *Spanner {
	s, err := Compile(pattern, options...)
	if err != nil {
		panic(err)
	}
	return s
}

// A spannerCall is a call of the library that makes a spanner.
type spannerCall func(o *C.spanex_compile_options, out **C.spanex_spanner, failure **C.spanex_error) C.spanex_status

func newSpanner(options []CompileOption, call spannerCall) (*Spanner, error) {
	var spanner *C.spanex_spanner
	err := withCompileOptions(options, func(o *C.spanex_compile_options) error {
		return explain(func(failure **C.spanex_error) C.spanex_status { return call(o, &spanner, failure) })
	})
	if err != nil {
		return nil, err
	}
	names := make([]string, C.spanex_spanner_variable_count(spanner))
	for v := range names {
		names[v] = C.GoString(C.spanex_spanner_variable_name(spanner, C.size_t(v)))
	}
	return &Spanner{
		variables: &variables{names},
		isBytes:   C.spanex_spanner_is_bytes(spanner) != 0,
		handle:    newHandle(spanner, func(p *C.spanex_spanner) { C.spanex_spanner_free(p) }),
	}, nil
}

// Variables returns the names of the variables, in the order of their numbers.
func (s *Spanner) Variables() []string { return slices.Clone(s.variables.list()) }

// Variable returns the number of the variable with this name, or [ErrUnknownVariable].
func (s *Spanner) Variable(name string) (int, error) {
	v := slices.Index(s.variables.list(), name)
	if v < 0 {
		return v, errorf(ErrUnknownVariable, "no variable is named %q; there are %q", name, s.variables.list())
	}
	return v, nil
}

// IsBytes reports whether the spanner is in [Bytes] mode.
func (s *Spanner) IsBytes() bool { return s.isBytes }

// MemoryUsage returns about the bytes that the spanner holds, with its caches, or 0 once it is closed.
func (s *Spanner) MemoryUsage() int {
	spanner, err := s.acquire()
	if err != nil {
		return 0
	}
	defer s.handle.release()
	return int(C.spanex_spanner_memory_usage(spanner))
}

// Match reports whether the document has any mapping. It builds no index, and does not copy the
// document.
func (s *Spanner) Match(ctx context.Context, document []byte, options ...IndexOption) (bool, error) {
	spanner, err := s.acquire()
	if err != nil {
		return false, err
	}
	defer s.handle.release()
	var matched C.uint32_t
	err = longCall(func(o *C.spanex_index_options, failure **C.spanex_error) C.spanex_status {
		return C.spanex_spanner_is_match(spanner, bytesOf(document), C.size_t(len(document)), o, &matched, failure)
	}).run(ctx, options)
	return matched != 0, err
}

// MatchString is [Spanner.Match] for a string.
func (s *Spanner) MatchString(ctx context.Context, document string, options ...IndexOption) (bool, error) {
	return s.Match(ctx, readOnly(document), options...)
}

// Index finds all the mappings of the document, in time linear in its length. It may hold any bytes.
// It is not copied, and the index keeps no pointer to it.
func (s *Spanner) Index(ctx context.Context, document []byte, options ...IndexOption) (*Index, error) {
	spanner, err := s.acquire()
	if err != nil {
		return nil, err
	}
	defer s.handle.release()
	var index *C.spanex_index
	err = longCall(func(o *C.spanex_index_options, failure **C.spanex_error) C.spanex_status {
		return C.spanex_index_build(spanner, bytesOf(document), C.size_t(len(document)), o, &index, failure)
	}).run(ctx, options)
	if err != nil {
		return nil, err
	}
	return &Index{newHandle(index, func(p *C.spanex_index) { C.spanex_index_free(p) }), s.variables}, nil
}

// IndexString is [Spanner.Index] for a string.
func (s *Spanner) IndexString(ctx context.Context, document string, options ...IndexOption) (*Index, error) {
	return s.Index(ctx, readOnly(document), options...)
}

// Close frees the spanner, as soon as the calls that are using it have returned. Its indexes stay
// usable. Close does not wait, may be repeated, and returns nil.
func (s *Spanner) Close() error {
	if s != nil {
		s.handle.close()
	}
	return nil
}

func (s *Spanner) acquire() (*C.spanex_spanner, error) {
	if s == nil {
		return nil, ErrClosed
	}
	return s.handle.acquire()
}

// The library reads these in place and keeps no pointer past the call, as cgo requires.

func readOnly(s string) []byte    { return unsafe.Slice(unsafe.StringData(s), len(s)) }
func bytesOf(b []byte) *C.uint8_t { return (*C.uint8_t)(unsafe.SliceData(b)) }
func charsOf(s string) *C.char    { return (*C.char)(unsafe.Pointer(unsafe.StringData(s))) }
