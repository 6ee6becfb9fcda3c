// Dense times the binding against the C program of bindings/bench, on the same work.
//
//	dense C-PROGRAM PATTERN FILE
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"time"

	"spanex"
)

const (
	// As many rounds as the C program runs.
	rounds = 100
	// The programs take turns, so that a busy moment does not fall on one alone.
	turns = 3
)

type tally struct{ mappings, checksum uint64 }

func (t tally) add(m spanex.Mapping, variables int) tally {
	for v := range variables {
		span, ok := m.Span(v)
		if !ok {
			span = spanex.Span{Start: -1, End: -1}
		}
		t.checksum = (t.checksum*31+uint64(span.Start))*31 + uint64(span.End)
	}
	t.mappings++
	return t
}

type readFunc func(ctx context.Context, index *spanex.Index, variables int) tally

func readIndex(ctx context.Context, index *spanex.Index, variables int) (total tally) {
	for m, err := range index.All(ctx) {
		check(err)
		total = total.add(m, variables)
	}
	return total
}

func readCursor(_ context.Context, index *spanex.Index, variables int) (total tally) {
	cursor, err := index.Cursor()
	check(err)
	defer cursor.Close()
	for m := range cursor.All() {
		total = total.add(m, variables)
	}
	check(cursor.Err())
	return total
}

func round(pattern string, document []byte, read readFunc) tally {
	// A context that can be cancelled, as a server's is, costs callbacks.
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	spanner, err := spanex.Compile(pattern)
	check(err)
	defer spanner.Close()
	index, err := spanner.Index(ctx, document)
	check(err)
	defer index.Close()
	return read(ctx, index, len(spanner.Variables()))
}

func timeGo(pattern string, document []byte, read readFunc, want tally) float64 {
	best := math.Inf(1)
	for range rounds {
		start := time.Now()
		got := round(pattern, document, read)
		best = min(best, time.Since(start).Seconds())
		if got != want {
			log.Fatalf("Go found %+v, but C found %+v", got, want)
		}
	}
	return best
}

func timeC(program, pattern, path string) (total tally, seconds float64) {
	command := exec.Command(program, pattern, path)
	command.Stderr = os.Stderr
	output, err := command.Output()
	check(err)
	_, err = fmt.Sscan(string(output), &total.mappings, &total.checksum, &seconds)
	check(err)
	return total, seconds
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 4 {
		log.Fatal("usage: dense C-PROGRAM PATTERN FILE")
	}
	program, pattern, path := os.Args[1], os.Args[2], os.Args[3]
	document, err := os.ReadFile(path)
	check(err)

	var want tally
	c, index, cursor := math.Inf(1), math.Inf(1), math.Inf(1)
	for range turns {
		var seconds float64
		want, seconds = timeC(program, pattern, path)
		c = min(c, seconds)
		index = min(index, timeGo(pattern, document, readIndex, want))
		cursor = min(cursor, timeGo(pattern, document, readCursor, want))
	}
	fmt.Printf("%d mappings of %s: compile, index and read, best of %d\n", want.mappings, pattern, turns*rounds)
	fmt.Printf("C               %7.2f ms\n", 1e3*c)
	fmt.Printf("Go, Index.All   %7.2f ms  %.2f times C\n", 1e3*index, index/c)
	fmt.Printf("Go, Cursor.All  %7.2f ms  %.2f times C\n", 1e3*cursor, cursor/c)
}
