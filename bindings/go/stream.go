package spanex

// #include <spanex.h>
import "C"

import (
	"context"
	"runtime/cgo"
	"sync"
)

// A Stream searches a document as it arrives, or many documents in turn. It gives the mappings that
// an [Index] would, however the document is cut, and keeps no pointer to what it is given. Its memory
// follows what is undecided or unread, not what has been written.
//
// If a search fails or is cancelled part-way, the mappings that were ready can still be read. Every
// later Write, Flush or Finish gives the same error, until the stream is reset or loaded. A call
// whose context is already done changes nothing.
//
// If goroutines share a stream, their calls take turns.
type Stream struct {
	handle      *handle[watchedStream]
	variables   *variables
	progress    Progress
	memoryLimit uint64

	// mutex guards the library's stream, and all below.
	mutex   sync.Mutex
	watcher *watcher
	fetched streamBatch
	err     error
}

// A watchedStream is the library's stream and its callback's user data, which must last as long.
type watchedStream struct {
	stream  *C.spanex_stream
	watcher cgo.Handle
}

func (w watchedStream) free() {
	C.spanex_stream_free(w.stream)
	w.watcher.Delete()
}

// Stream makes a stream that is ready for a first document. The options hold for its whole life.
func (s *Spanner) Stream(options ...IndexOption) (*Stream, error) {
	spanner, err := s.acquire()
	if err != nil {
		return nil, err
	}
	defer s.handle.release()
	settings, err := newIndexSettings(options)
	if err != nil {
		return nil, err
	}
	defer settings.free()

	// The callback cannot be added later, and any call may bring a context that needs it.
	w := new(watcher)
	made := watchedStream{watcher: cgo.NewHandle(w)}
	if err = settings.watch(made.watcher); err == nil {
		err = explain(func(failure **C.spanex_error) C.spanex_status {
			return C.spanex_stream_new(spanner, settings.options, &made.stream, failure)
		})
	}
	if err != nil {
		made.free()
		return nil, err
	}
	return &Stream{
		handle:      newHandle(made, watchedStream.free),
		variables:   s.variables,
		progress:    settings.progress,
		memoryLimit: settings.memoryLimit,
		watcher:     w,
		fetched:     streamBatch{width: 2 * len(s.variables.names)},
	}, nil
}

// Write adds to the document. The bytes may end inside a character. After [Stream.Finish] it gives
// [ErrInvalidArgument].
//
// Text is searched a segment at a time, so without [Stream.Flush] mappings become ready up to about a
// megabyte late, or eight times the length of a match that is still undecided.
func (s *Stream) Write(ctx context.Context, bytes []byte) error {
	return s.run(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		return C.spanex_stream_write(stream, bytesOf(bytes), C.size_t(len(bytes)), failure)
	})
}

// WriteString is [Stream.Write] for a string.
func (s *Stream) WriteString(ctx context.Context, text string) error {
	return s.Write(ctx, readOnly(text))
}

// Flush makes ready every mapping that later text cannot change or come before. Call it before waiting
// for input. It takes time in proportion to the text that is undecided.
func (s *Stream) Flush(ctx context.Context) error {
	return s.run(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		return C.spanex_stream_flush(stream, failure)
	})
}

// Finish ends the document, which makes all its mappings ready.
func (s *Stream) Finish(ctx context.Context) error {
	return s.run(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		return C.spanex_stream_finish(stream, failure)
	})
}

// Reset drops the document, its unread mappings and any error, so that the next write starts a new one.
func (s *Stream) Reset() error {
	return s.use(func(stream *C.spanex_stream) error {
		s.fetched.drop()
		return check(C.spanex_stream_reset(stream))
	})
}

// Load resets, writes and finishes in one call, with no copy of the document.
func (s *Stream) Load(ctx context.Context, document []byte) error {
	return s.restart(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		return C.spanex_stream_load(stream, bytesOf(document), C.size_t(len(document)), failure)
	})
}

// LoadString is [Stream.Load] for a string.
func (s *Stream) LoadString(ctx context.Context, document string) error {
	return s.Load(ctx, readOnly(document))
}

// MemoryUsage returns the bytes that the library holds for the stream, apart from its spanner, or 0
// once it is closed.
func (s *Stream) MemoryUsage() (bytes int) {
	s.use(func(stream *C.spanex_stream) error {
		bytes = int(C.spanex_stream_memory_usage(stream))
		return nil
	})
	return bytes
}

// Close frees the stream, as soon as the call that is using it has returned. Close does not wait, may
// be repeated, and returns nil.
func (s *Stream) Close() error {
	if s != nil {
		s.handle.close()
	}
	return nil
}

// use lends the library's stream to work, alone.
func (s *Stream) use(work func(*C.spanex_stream) error) error {
	if s == nil {
		return ErrClosed
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	held, err := s.handle.acquire()
	if err != nil {
		return err
	}
	defer s.handle.release()
	return work(held.stream)
}

// A streamCall is a call of the library that may run a stream's callback.
type streamCall func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status

func (s *Stream) run(ctx context.Context, call streamCall) error {
	return s.use(func(stream *C.spanex_stream) error { return s.watch(ctx, stream, call) })
}

// restart is run for the calls that drop the unread mappings, as they do unless they refuse their
// arguments.
func (s *Stream) restart(ctx context.Context, call streamCall) error {
	return s.run(ctx, func(stream *C.spanex_stream, failure **C.spanex_error) C.spanex_status {
		status := call(stream, failure)
		if status != C.SPANEX_ERROR_INVALID_ARGUMENT {
			s.fetched.drop()
		}
		return status
	})
}

// watch makes the call under ctx. The caller is inside use.
func (s *Stream) watch(ctx context.Context, stream *C.spanex_stream, call streamCall) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// The cgo.Handle keeps alive all that the watcher refers to. Either of these may refer to the stream,
	// which could then never be collected, so they are only lent.
	s.watcher.ctx, s.watcher.progress = ctx, s.progress
	defer func() { s.watcher.ctx, s.watcher.progress = nil, nil }()
	return s.watcher.outcome(explain(func(failure **C.spanex_error) C.spanex_status { return call(stream, failure) }))
}
