// Package spanex finds every match of a pattern in a document: overlapping ones, and each
// assignment of its variables, once.
//
// [Compile] turns a pattern into a [Spanner], which builds an [Index] of a document in time linear
// in the document. The index gives each [Mapping] in document order, with a delay that does not
// depend on the document. Patterns have the syntax of Rust's regex crate, and their named groups are
// the variables.
//
// [Spanner.Scan] gives the same mappings, with their text, for an [io.Reader] of any length. A
// [Stream] takes a document in pieces, or many short documents at once.
//
// Spanners, indexes, cursors and streams may be used from any number of goroutines at once, Close
// included.
//
// They hold memory that the garbage collector does not count, so close them, in any order. One that
// is dropped unclosed is freed after a later collection. A call on a closed one gives [ErrClosed].
//
// The package uses cgo, and finds the spanex library with pkg-config. It links the static library,
// or the shared one under the build tag spanex_shared.
package spanex
