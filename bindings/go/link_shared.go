//go:build spanex_shared

package spanex

// #cgo pkg-config: spanex
import "C"
