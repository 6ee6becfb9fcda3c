//go:build !cgo

package spanex

// Go has no directive that stops a build with a message, so a type error carries one. Every other file
// needs cgo, by an import or by a constraint, which leaves this as the only error.
var _ int = "spanex needs cgo: set CGO_ENABLED=1, and install a C compiler"
