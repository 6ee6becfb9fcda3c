package spanex

// #include <spanex.h>
import "C"

import (
	"slices"
	"unsafe"
)

// A State is a state of a [Builder].
type State uint32

// A Marker opens or closes a variable of a [Builder].
type Marker uint32

// A Builder is a variable-set automaton in the making. Unlike a pattern, it reads the whole document.
//
// The zero value is empty and ready. It holds only Go memory, so it needs no closing, and Build
// reports all errors. It serves one goroutine at a time.
type Builder struct {
	variables []string
	states    State
	edits     []edit
}

type edit func(*C.spanex_builder, **C.spanex_error) C.spanex_status

// AddVariable adds a variable with a new name, and returns the markers that open and close it.
func (b *Builder) AddVariable(name string) (opening, closing Marker) {
	opening = Marker(2 * len(b.variables))
	b.variables = append(b.variables, name)
	return opening, opening + 1
}

// AddState adds a state.
func (b *Builder) AddState() State {
	b.states++
	return b.states - 1
}

// SetInitial lets runs start in state, at the start of the document.
func (b *Builder) SetInitial(state State) {
	b.edits = append(b.edits, func(p *C.spanex_builder, failure **C.spanex_error) C.spanex_status {
		return C.spanex_builder_set_initial(p, C.uint32_t(state), failure)
	})
}

// SetFinal lets runs accept in state, at the end of the document.
func (b *Builder) SetFinal(state State) {
	b.edits = append(b.edits, func(p *C.spanex_builder, failure **C.spanex_error) C.spanex_status {
		return C.spanex_builder_set_final(p, C.uint32_t(state), failure)
	})
}

// AddBytes adds a transition that reads a byte from first to last, both included.
func (b *Builder) AddBytes(source State, first, last byte, target State) {
	b.edits = append(b.edits, func(p *C.spanex_builder, failure **C.spanex_error) C.spanex_status {
		return C.spanex_builder_add_bytes(p, C.uint32_t(source), C.uint8_t(first), C.uint8_t(last), C.uint32_t(target), failure)
	})
}

// AddEmpty adds a transition that reads nothing.
func (b *Builder) AddEmpty(source, target State) { b.AddMarkerSet(source, nil, target) }

// AddMarker adds a transition that reads one marker.
func (b *Builder) AddMarker(source State, marker Marker, target State) {
	b.AddMarkerSet(source, []Marker{marker}, target)
}

// AddMarkerSet adds an extended transition, which reads a set of markers at one position.
func (b *Builder) AddMarkerSet(source State, markers []Marker, target State) {
	markers = slices.Clone(markers)
	b.edits = append(b.edits, func(p *C.spanex_builder, failure **C.spanex_error) C.spanex_status {
		set := (*C.uint32_t)(unsafe.Pointer(unsafe.SliceData(markers)))
		return C.spanex_builder_add_marker_set(p, C.uint32_t(source), set, C.size_t(len(markers)), C.uint32_t(target), failure)
	})
}

// Build makes the spanner. Every accepting run must set each variable once or not at all, or the error
// is [ErrNotSequential]. Of the flags, [Bytes] applies.
func (b *Builder) Build(options ...CompileOption) (*Spanner, error) { return b.build(0, options) }

// BuildSequential is [Builder.Build], but drops the runs that read their markers wrongly. That may take
// exponentially many states in the number of variables.
func (b *Builder) BuildSequential(options ...CompileOption) (*Spanner, error) {
	return b.build(C.SPANEX_BUILD_MAKE_SEQUENTIAL, options)
}

func (b *Builder) build(flags C.uint32_t, options []CompileOption) (*Spanner, error) {
	builder := C.spanex_builder_new()
	if builder == nil {
		return nil, check(C.SPANEX_ERROR_OUT_OF_MEMORY)
	}
	defer C.spanex_builder_free(builder)
	return derive(nil, b.variables, options, func(d derivation) (status C.spanex_status) {
		var number C.uint32_t
		for i := 0; i < len(b.variables) && status >= 0; i++ {
			status = C.spanex_builder_add_variable(builder, d.names.starts[i], &number, d.failure)
		}
		for i := State(0); i < b.states && status >= 0; i++ {
			status = C.spanex_builder_add_state(builder, &number, d.failure)
		}
		for i := 0; i < len(b.edits) && status >= 0; i++ {
			status = b.edits[i](builder, d.failure)
		}
		if status < 0 {
			return status
		}
		return C.spanex_builder_build(builder, flags, d.options, d.out, d.failure)
	})
}
