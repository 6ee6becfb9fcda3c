package spanex_test

import (
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"spanex"
)

var flagLetters = map[rune]spanex.Flags{
	'-': 0, 'i': spanex.CaseInsensitive, 'm': spanex.MultiLine, 's': spanex.DotMatchesNewLine,
	'R': spanex.CRLF, 'x': spanex.IgnoreWhitespace, 'b': spanex.Bytes,
}

// The cases that every language passes. The file's own comments give its format.
func TestSharedCases(t *testing.T) {
	cases := 0
	for line := range strings.Lines(string(must(os.ReadFile("../../tests/cases.tsv"))(t))) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		fields := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		equal(t, len(fields), 6)
		for name, algorithm := range algorithms {
			t.Run(fields[0]+"/"+name, func(t *testing.T) { checkCase(t, fields, algorithm) })
		}
		cases++
	}
	if cases == 0 {
		t.Fatal("the file has no cases")
	}
}

func checkCase(t *testing.T, fields []string, algorithm spanex.Algorithm) {
	var flags []spanex.CompileOption
	for _, letter := range fields[1] {
		flag, known := flagLetters[letter]
		equal(t, known, true)
		flags = append(flags, flag)
	}
	pattern, document := must(url.PathUnescape(fields[2]))(t), must(url.PathUnescape(fields[3]))(t)
	s, want := compile(t, pattern, flags...), fields[5]
	equal(t, strings.Join(s.Variables(), ","), fields[4])
	equal(t, s.IsBytes(), strings.Contains(fields[1], "b"))
	equal(t, must(s.MatchString(t.Context(), document))(t), want != "-")
	equal(t, must(s.Match(t.Context(), []byte(document)))(t), want != "-")

	x := must(s.IndexString(t.Context(), document, algorithm))(t)
	mappings := collect(t, x)
	equal(t, caseText(s, mappings), want)
	equal(t, must(x.Count(t.Context()))(t), uint64(len(mappings)))

	c := must(must(s.Index(t.Context(), []byte(document), algorithm))(t).Cursor())(t)
	equal(t, caseText(s, slices.Collect(c.All())), want)
	middle := len(mappings) / 2
	equal(t, must(c.Seek(t.Context(), uint64(middle)))(t), want != "-")
	equal(t, caseText(s, slices.Collect(c.All())), caseText(s, mappings[middle:]))
	is(t, c.Err(), nil)
}

func caseText(s *spanex.Spanner, mappings []spanex.Mapping) string {
	if len(mappings) == 0 {
		return "-"
	}
	var rows []string
	for _, m := range mappings {
		var spans []string
		for v := range s.Variables() {
			if span, ok := m.Span(v); ok {
				spans = append(spans, span.String())
			} else {
				spans = append(spans, "_")
			}
		}
		rows = append(rows, strings.Join(spans, ","))
	}
	return strings.Join(rows, ";")
}
