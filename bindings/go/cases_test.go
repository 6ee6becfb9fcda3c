package spanex_test

import (
	"errors"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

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

	checkStreamCase(t, s, document, want, algorithm)
	checkManyCase(t, s, document, want, algorithm)
	checkScanCase(t, s, document, want, algorithm)
}

func checkStreamCase(t *testing.T, s *spanex.Spanner, document, want string, algorithm spanex.Algorithm) {
	ctx, stream := t.Context(), must(s.Stream(algorithm))(t)
	for cut := range len(document) + 1 {
		is(t, stream.Reset(), nil)
		is(t, errors.Join(stream.WriteString(ctx, document[:cut]), stream.Flush(ctx)), nil)
		mappings := slices.Collect(stream.All())
		is(t, errors.Join(stream.Write(ctx, []byte(document[cut:])), stream.Finish(ctx)), nil)
		equal(t, caseText(s, slices.AppendSeq(mappings, stream.All())), want)
	}
	is(t, stream.LoadString(ctx, document), nil)
	equal(t, caseText(s, slices.Collect(stream.All())), want)
	is(t, stream.Err(), nil)
}

func checkManyCase(t *testing.T, s *spanex.Spanner, document, want string, algorithm spanex.Algorithm) {
	ctx, stream := t.Context(), must(s.Stream(algorithm))(t)
	twice := spanex.NewDocuments([]byte(document+document), []int{0, len(document), 2 * len(document)})
	counts, matched := must(stream.CountMany(ctx, twice))(t), must(stream.MatchMany(ctx, twice))(t)
	is(t, stream.LoadMany(ctx, twice), nil)
	var mappings [2][]spanex.Mapping
	for n, m := range stream.Numbered() {
		mappings[n] = append(mappings[n], m)
	}
	for n := range mappings {
		equal(t, caseText(s, mappings[n]), want)
		equal(t, counts[n], uint64(len(mappings[n])))
		equal(t, matched[n], want != "-")
	}
}

func checkScanCase(t *testing.T, s *spanex.Spanner, document, want string, algorithm spanex.Algorithm) {
	readers := []io.Reader{iotest.OneByteReader(strings.NewReader(document)), iotest.DataErrReader(strings.NewReader(document))}
	for cut := range len(document) + 1 {
		readers = append(readers, io.MultiReader(strings.NewReader(document[:cut]), strings.NewReader(document[cut:])))
	}
	for _, r := range readers {
		var mappings []spanex.Mapping
		for m, err := range s.Scan(t.Context(), r, algorithm) {
			is(t, err, nil)
			for v, name := range s.Variables() {
				span, isSet := m.Span(v)
				text, hasText := m.NamedText(name)
				equal(t, hasText, isSet)
				equal(t, text, document[span.Start:span.End])
			}
			mappings = append(mappings, m.Mapping)
		}
		equal(t, caseText(s, mappings), want)
	}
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
