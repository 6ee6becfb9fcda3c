package spanex

// #include <spanex.h>
import "C"

import (
	"maps"
	"math"
	"slices"
	"unsafe"
)

// Unbounded, as the Max of a [Gap], sets no upper bound.
const Unbounded = math.MaxUint64

// A Gap is a distance of Min to Max characters, or bytes in [Bytes] mode.
type Gap struct{ Min, Max uint64 }

// Dictionary makes a spanner that sets variable to each occurrence of any of the words. Of the flags,
// [CaseInsensitive] and [Bytes] apply.
func Dictionary(variable string, words []string, options ...CompileOption) (*Spanner, error) {
	return dictionary(variable, words, 0, options)
}

// WholeWordDictionary is [Dictionary], but a word counts only with \b at both ends.
func WholeWordDictionary(variable string, words []string, options ...CompileOption) (*Spanner, error) {
	return dictionary(variable, words, C.SPANEX_DICTIONARY_WHOLE_WORDS, options)
}

func dictionary(variable string, words []string, flags C.uint32_t, options []CompileOption) (*Spanner, error) {
	list := newCStrings(words)
	defer list.release()
	return derive(nil, []string{variable}, options, func(d derivation) C.spanex_status {
		return C.spanex_spanner_dictionary(d.names.starts[0], list.from(0), unsafe.SliceData(list.lengths),
			C.size_t(len(words)), flags, d.options, d.out, d.failure)
	})
}

// Union makes a spanner with the mappings of either, each once.
//
// Here and in the other operations, variables are matched by name, the result does not depend on its
// operands staying open, and of the options only the limits apply.
func (s *Spanner) Union(other *Spanner, options ...CompileOption) (*Spanner, error) {
	return derive([]*Spanner{s, other}, nil, options, func(d derivation) C.spanex_status {
		return C.spanex_spanner_union(d.operands[0], d.operands[1], d.options, d.out, d.failure)
	})
}

// Join makes a spanner with each mapping of s together with each of other that agrees with it on the
// variables that both set.
func (s *Spanner) Join(other *Spanner, options ...CompileOption) (*Spanner, error) {
	return derive([]*Spanner{s, other}, nil, options, func(d derivation) C.spanex_status {
		return C.spanex_spanner_join(d.operands[0], d.operands[1], d.options, d.out, d.failure)
	})
}

// Project makes a spanner with only the named variables, in that order, and each mapping once.
func (s *Spanner) Project(names []string, options ...CompileOption) (*Spanner, error) {
	return derive([]*Spanner{s}, names, options, func(d derivation) C.spanex_status {
		return C.spanex_spanner_project(d.operands[0], d.names.from(0), C.size_t(len(names)), d.options, d.out, d.failure)
	})
}

// Rename makes a spanner in which each variable that is a key of names has that key's value as its
// name. All change at once, so two may swap.
func (s *Spanner) Rename(names map[string]string, options ...CompileOption) (*Spanner, error) {
	oldThenNew := slices.Sorted(maps.Keys(names))
	for i := range len(names) {
		oldThenNew = append(oldThenNew, names[oldThenNew[i]])
	}
	return derive([]*Spanner{s}, oldThenNew, options, func(d derivation) C.spanex_status {
		return C.spanex_spanner_rename(d.operands[0], d.names.from(0), d.names.from(len(names)),
			C.size_t(len(names)), d.options, d.out, d.failure)
	})
}

// FollowedBy makes the join of the mappings of s and next in which nextVariable starts within gap
// after variable ends.
func (s *Spanner) FollowedBy(variable string, next *Spanner, nextVariable string, gap Gap, options ...CompileOption) (*Spanner, error) {
	return derive([]*Spanner{s, next}, []string{variable, nextVariable}, options, func(d derivation) C.spanex_status {
		return C.spanex_spanner_followed_by(d.operands[0], d.names.starts[0], d.operands[1], d.names.starts[1],
			C.uint64_t(gap.Min), C.uint64_t(gap.Max), d.options, d.out, d.failure)
	})
}

// A Selection says which mappings [Spanner.Select] keeps, by their extents. An extent runs from a
// mapping's first marker to its last.
type Selection uint32

const (
	// Longest keeps the longest extent for each start.
	Longest Selection = C.SPANEX_SELECT_LONGEST
	// Shortest keeps the shortest extent for each start.
	Shortest Selection = C.SPANEX_SELECT_SHORTEST
	// Maximal keeps the extents that lie inside no other.
	Maximal Selection = C.SPANEX_SELECT_MAXIMAL
	// Minimal keeps the extents with no other inside them.
	Minimal Selection = C.SPANEX_SELECT_MINIMAL
	// Disjoint keeps the leftmost, longest extent, and then the same among those that follow it.
	Disjoint Selection = C.SPANEX_SELECT_DISJOINT
)

// Select makes a spanner with the mappings that selection keeps. Selection comes last: the result is
// refused as an operand.
func (s *Spanner) Select(selection Selection) (*Spanner, error) {
	return derive([]*Spanner{s}, nil, nil, func(d derivation) C.spanex_status {
		return C.spanex_spanner_select(d.operands[0], C.uint32_t(selection), d.out, d.failure)
	})
}

// DOT draws the automaton in Graphviz's language.
func (s *Spanner) DOT() (string, error) {
	spanner, err := s.acquire()
	if err != nil {
		return "", err
	}
	defer s.handle.release()
	var dot *C.char
	err = explain(func(failure **C.spanex_error) C.spanex_status {
		return C.spanex_spanner_to_dot(spanner, &dot, failure)
	})
	defer C.spanex_string_free(dot)
	return C.GoString(dot), err
}

// A derivation holds the arguments of an operation, in the library's form.
type derivation struct {
	operands []*C.spanex_spanner
	names    *cStrings
	options  *C.spanex_compile_options
	out      **C.spanex_spanner
	failure  **C.spanex_error
}

func derive(operands []*Spanner, names []string, options []CompileOption, call func(derivation) C.spanex_status) (*Spanner, error) {
	var pointers []*C.spanex_spanner
	for _, operand := range operands {
		pointer, err := operand.acquire()
		if err != nil {
			return nil, err
		}
		defer operand.handle.release()
		pointers = append(pointers, pointer)
	}
	cNames, err := newCNames(names...)
	if err != nil {
		return nil, err
	}
	defer cNames.release()
	return newSpanner(options, func(o *C.spanex_compile_options, out **C.spanex_spanner, failure **C.spanex_error) C.spanex_status {
		return call(derivation{pointers, cNames, o, out, failure})
	})
}
