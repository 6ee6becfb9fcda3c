//go:build cgo

package spanex

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// A Span is the part document[Start:End] of a document.
type Span struct{ Start, End int }

// String returns the span as "START-END".
func (s Span) String() string { return fmt.Sprintf("%d-%d", s.Start, s.End) }

// A Mapping gives each variable a span, or leaves it unset. It never changes and holds only Go
// memory, so it may be kept after its index or stream is closed.
type Mapping struct {
	// The start and end of each variable. SPANEX_UNSET reads as -1.
	row       []int64
	variables *variables
}

// Span returns the span of the variable with this number, and whether the mapping sets one.
func (m Mapping) Span(variable int) (Span, bool) {
	if uint(variable) >= uint(len(m.row))/2 || m.row[2*variable] < 0 {
		return Span{}, false
	}
	return Span{int(m.row[2*variable]), int(m.row[2*variable+1])}, true
}

// Named is [Mapping.Span] by name. Use [Spanner.Variable] to tell an unknown name from an unset
// variable, or to look a name up only once.
func (m Mapping) Named(name string) (Span, bool) {
	return m.Span(slices.Index(m.variables.list(), name))
}

// All yields the name and span of each variable that is set, in the order of their numbers.
func (m Mapping) All() iter.Seq2[string, Span] {
	return func(yield func(string, Span) bool) {
		for v, name := range m.variables.list() {
			if span, ok := m.Span(v); ok && !yield(name, span) {
				return
			}
		}
	}
}

// String returns the variables that are set, as in "{key:0-2 value:3-5}".
func (m Mapping) String() string {
	var parts []string
	for name, span := range m.All() {
		parts = append(parts, name+":"+span.String())
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// variables holds a spanner's names behind one word, which keeps a Mapping in registers.
type variables struct{ names []string }

func (v *variables) list() []string {
	if v == nil {
		return nil
	}
	return v.names
}
