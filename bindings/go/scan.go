//go:build cgo

package spanex

import (
	"context"
	"errors"
	"io"
	"iter"
)

const (
	// The bytes that a reader is asked for at once.
	chunkSize = 64 << 10
	// As in bufio, so many reads in a row with no bytes and no error are io.ErrNoProgress.
	mostEmptyReads = 100
	// The most matches between two looks at the context.
	matchesPerLook = 1024
)

// Scan yields every mapping of what is left of r, in document order and with its text. It holds only the
// text that is still needed, and reads ahead of the matches that it has yielded. [MemoryLimit] applies
// to the search and, apart from that, to the undecided text.
//
// It yields what is decided before it reads again, so r may be one that waits for more. Only after a
// match has stayed open for long may a mapping wait for more input, which keeps the time linear.
//
// If it cannot go on, it yields one error and ends. An error of r or of the search comes after the
// matches before it. It looks at ctx between reads and every 1,024 matches, but cannot interrupt a
// Read. A loop that has begun is not affected by Close, and leaving it frees all that it holds.
func (s *Spanner) Scan(ctx context.Context, r io.Reader, options ...IndexOption) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		stream, err := s.Stream(options...)
		if err != nil {
			yield(Match{}, err)
			return
		}
		defer stream.Close()
		sc := scanner{stream: stream, input: r, chunk: make([]byte, chunkSize)}
		if err := sc.run(ctx, yield); err != nil {
			yield(Match{}, err)
		}
	}
}

// A scanner feeds a stream from a reader.
type scanner struct {
	stream *Stream
	input  io.Reader
	chunk  []byte
	window window
	budget flushBudget
	// Whether text has been written since the last flush.
	isDirty bool
}

// run yields the matches, and returns the error that is to follow them.
func (s *scanner) run(ctx context.Context, yield func(Match, error) bool) error {
	for seen := 0; ; {
		more, err := s.advance(ctx)
		for m := range s.stream.All() {
			if !yield(s.window.match(m), nil) {
				return nil
			}
			if seen++; seen%matchesPerLook == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if err == nil {
			err = s.stream.Err()
		}
		if err != nil || !more {
			return err
		}
	}
}

// advance searches what one read gives, and reports whether more may follow. No mapping is ready when it
// is called.
func (s *scanner) advance(ctx context.Context) (more bool, err error) {
	// The stream may drop the text of a long match, so its own limit does not bound the window.
	from := s.stream.NeededFrom()
	if limit := s.stream.memoryLimit; uint64(s.window.end()-from) > limit {
		if s.isDirty {
			return true, s.flush(ctx)
		}
		return false, errorf(ErrMemoryLimit, "the undecided text is longer than the memory limit of %d bytes", limit)
	}
	n, readErr := s.read(ctx)
	s.window.add(s.chunk[:n], from)
	s.isDirty = true
	err = s.stream.Write(ctx, s.chunk[:n])
	switch {
	case err != nil:
	case readErr == io.EOF:
		err = s.stream.Finish(ctx)
	case readErr != nil:
		// What was read before an error is still searched, but it is not the end of the document.
		err = s.flush(ctx)
	case s.budget.allows(n, s.window.end()-from):
		err = s.flush(ctx)
	}
	switch {
	case readErr == nil || readErr == io.EOF || readErr == err:
	case err == nil:
		err = readErr
	default:
		err = errors.Join(readErr, err)
	}
	return readErr == nil, err
}

func (s *scanner) flush(ctx context.Context) error {
	s.isDirty = false
	return s.stream.Flush(ctx)
}

// read gives some bytes, or an error, or both.
func (s *scanner) read(ctx context.Context) (int, error) {
	for range mostEmptyReads {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n, err := s.input.Read(s.chunk)
		if n < 0 || n > len(s.chunk) {
			return 0, errorf(ErrInvalidArgument, "a Read into %d bytes returned the count %d", len(s.chunk), n)
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// A flushBudget says when to flush. Any read may block, but a flush reads all undecided text again, so
// a flush before every read would take quadratic time. Reads earn credit and flushes spend it, which
// keeps the time linear. Credit is counted in bytes.
type flushBudget struct{ earned, spent int64 }

const (
	firstCredit   = 64 << 20
	creditPerRead = 1 << 10
	creditPerByte = 64
)

// allows notes a read of n bytes, and reports whether to flush after it.
func (b *flushBudget) allows(n int, undecided int64) bool {
	b.earned += creditPerRead + creditPerByte*int64(n)
	// After a full read more is most likely waiting, so only a cheap flush is worth it.
	if n == chunkSize && undecided > 2*chunkSize || b.spent+undecided > firstCredit+b.earned {
		return false
	}
	b.spent += undecided
	return true
}
