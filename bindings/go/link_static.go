//go:build !spanex_shared

package spanex

// Static by default, so that a program is one file, as Go programs are. The choice is made by files and
// not by a condition on the directive, which Go's build cache would overlook.

// #cgo pkg-config: spanex-static
import "C"
