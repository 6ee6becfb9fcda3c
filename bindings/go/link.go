package spanex

// Static by default, so that a program is one file, as Go programs are.

// #cgo !spanex_shared pkg-config: spanex-static
// #cgo spanex_shared pkg-config: spanex
import "C"
