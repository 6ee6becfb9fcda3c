//go:build cgo

package spanex

import (
	"slices"
	"strings"
)

// A Match is a [Mapping] with the text of its variables. It never changes, and may be kept. Matches
// share a buffer of the text around them, so use [strings.Clone] to keep a short text for long.
type Match struct {
	Mapping
	// The document from the offset origin on.
	text   string
	origin int64
}

// Text returns the text of the variable with this number, and whether the match sets one.
func (m Match) Text(variable int) (string, bool) {
	if _, ok := m.Span(variable); !ok {
		return "", false
	}
	return m.text[m.row[2*variable]-m.origin : m.row[2*variable+1]-m.origin], true
}

// NamedText is [Match.Text] by name.
func (m Match) NamedText(name string) (string, bool) {
	return m.Text(slices.Index(m.variables.list(), name))
}

// A window holds the document from the offset origin on. A Builder only appends, so matches can share
// its bytes, and a match costs no more for being long.
type window struct {
	text   strings.Builder
	origin int64
}

func (w *window) end() int64 { return w.origin + int64(w.text.Len()) }

func (w *window) match(m Mapping) Match { return Match{m, w.text.String(), w.origin} }

// add appends bytes, and may drop the text before neededFrom.
func (w *window) add(bytes []byte, neededFrom int64) {
	if w.text.Cap()-w.text.Len() < len(bytes) {
		// The room grows with what is kept, so copying is linear in all.
		kept := w.text.String()[neededFrom-w.origin:]
		w.text.Reset()
		w.text.Grow(max(2*len(kept)+len(bytes), 4<<10))
		w.text.WriteString(kept)
		w.origin = neededFrom
	}
	w.text.Write(bytes)
}
