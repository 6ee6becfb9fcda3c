package spanex

// #include <spanex.h>
import "C"

import (
	"runtime"
	"strings"
	"unsafe"
)

// cStrings is an array of NUL-terminated strings for one call. cgo lets C see Go pointers inside Go
// memory only while they are pinned, so the text is one pinned buffer.
type cStrings struct {
	starts  []*C.char
	lengths []C.size_t
	pinner  runtime.Pinner
}

// newCStrings copies texts. The caller must release the result.
func newCStrings(texts []string) *cStrings {
	c := &cStrings{starts: make([]*C.char, len(texts)), lengths: make([]C.size_t, len(texts))}
	buffer := []byte(strings.Join(texts, "\x00") + "\x00")
	c.pinner.Pin(&buffer[0])
	for i, text := range texts {
		c.starts[i], c.lengths[i] = (*C.char)(unsafe.Pointer(&buffer[0])), C.size_t(len(text))
		buffer = buffer[len(text)+1:]
	}
	return c
}

// newCNames is newCStrings for names of variables, which the library would cut short at a NUL.
func newCNames(names ...string) (*cStrings, error) {
	for _, name := range names {
		if strings.ContainsRune(name, 0) {
			return nil, errorf(ErrInvalidArgument, "the name of a variable cannot hold NUL, as %q does", name)
		}
	}
	return newCStrings(names), nil
}

// from gives the array that starts at the i-th string.
func (c *cStrings) from(i int) **C.char {
	if i == len(c.starts) {
		return nil
	}
	return &c.starts[i]
}

func (c *cStrings) release() { c.pinner.Unpin() }
