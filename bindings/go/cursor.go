//go:build cgo

package spanex

import (
	"context"
	"iter"
	"sync"
	"sync/atomic"
)

// A Cursor is a place in the mappings of an index. If goroutines share one, each mapping goes to
// exactly one of them.
type Cursor struct {
	// The mappings that have been fetched, or nil. They are claimed without the lock.
	fetched atomic.Pointer[sharedBatch]

	// mutex guards err, the reader's methods and every change of fetched.
	mutex  sync.Mutex
	reader reader
	err    error
}

type sharedBatch struct {
	batch
	claimed atomic.Int64
}

// Cursor makes a cursor before the first mapping. An index may have any number of them.
func (x *Index) Cursor() (*Cursor, error) {
	r, err := x.newReader()
	if err != nil {
		return nil, err
	}
	return &Cursor{reader: r}, nil
}

// Next returns the next mapping in document order. It returns false after the last one or on an
// error, which [Cursor.Err] tells apart.
func (c *Cursor) Next() (Mapping, bool) {
	for c != nil {
		b := c.fetched.Load()
		if b != nil && !c.reader.handle.closed() {
			if row := int(b.claimed.Add(1)); row <= b.rows {
				width := c.reader.width
				return Mapping{b.positions[(row-1)*width : row*width], c.reader.variables}, true
			}
		}
		if !c.replace(b) {
			break
		}
	}
	return Mapping{}, false
}

// replace fetches the batch after spent, unless another goroutine has. It reports whether there may
// be more mappings.
func (c *Cursor) replace(spent *sharedBatch) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.fetched.Load() != spent {
		return true
	}
	var b batch
	if c.err == nil {
		b, c.err = c.reader.fetch()
	}
	if b.rows == 0 {
		c.fetched.Store(nil)
		return false
	}
	c.fetched.Store(&sharedBatch{batch: b})
	return true
}

// All yields what [Cursor.Next] returns, so a loop that breaks leaves the cursor just after the last
// mapping that it saw. Check [Cursor.Err] afterwards.
func (c *Cursor) All() iter.Seq[Mapping] {
	return func(yield func(Mapping) bool) {
		for {
			if m, ok := c.Next(); !ok || !yield(m) {
				return
			}
		}
	}
}

// Err returns the error that ended [Cursor.Next] or [Cursor.All], if one did.
func (c *Cursor) Err() error {
	if c == nil {
		return ErrClosed
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.err
}

// Seek moves, forward or back, so that the next mapping is the n-th, counted from 0, and reports
// whether there is one. If not, the cursor is at the end. After an error it has not moved.
func (c *Cursor) Seek(ctx context.Context, n uint64, options ...IndexOption) (bool, error) {
	if c == nil {
		return false, ErrClosed
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	found, err := c.reader.seek(ctx, n, options)
	if err == nil {
		c.fetched.Store(nil)
	}
	return found, err
}

// Close frees the cursor, as soon as the calls that are using it have returned. Close does not wait,
// may be repeated, and returns nil.
func (c *Cursor) Close() error {
	if c != nil {
		c.reader.handle.close()
	}
	return nil
}
