package spanex

// #include <spanex.h>
import "C"

import (
	"errors"
	"fmt"
)

// ErrClosed is the error of a call on a value that has been closed, or was never made.
var ErrClosed = errors.New("spanex: use of a closed spanner, index, cursor or stream")

// A Code is the kind of an [Error]. Test for one with [errors.Is]. Later versions may add more.
type Code int32

// The codes have the values of the library's SPANEX_ERROR_* statuses.
const (
	// ErrInvalidArgument: an argument is outside what the call accepts.
	ErrInvalidArgument Code = C.SPANEX_ERROR_INVALID_ARGUMENT
	// ErrInternal: a bug in spanex stopped the call, and poisoned the value that it was working on.
	ErrInternal Code = C.SPANEX_ERROR_PANIC
	// ErrPoisoned: an earlier call on this value gave ErrInternal. Close it.
	ErrPoisoned Code = C.SPANEX_ERROR_POISONED
	// ErrOutOfMemory: the system refused an allocation.
	ErrOutOfMemory Code = C.SPANEX_ERROR_OUT_OF_MEMORY
	// ErrSyntax: the pattern is not well formed.
	ErrSyntax Code = C.SPANEX_ERROR_SYNTAX
	// ErrUnsupported: the pattern uses a backreference, look-around that is unbounded or has a
	// variable, or too many mismatches.
	ErrUnsupported Code = C.SPANEX_ERROR_UNSUPPORTED
	// ErrVariableRebound: one match could bind a variable twice.
	ErrVariableRebound Code = C.SPANEX_ERROR_VARIABLE_REBOUND
	// ErrUnknownVariable: a name or number is not that of a variable.
	ErrUnknownVariable Code = C.SPANEX_ERROR_UNKNOWN_VARIABLE
	// ErrStateOutOfRange: a number is not that of a state.
	ErrStateOutOfRange Code = C.SPANEX_ERROR_STATE_OUT_OF_RANGE
	// ErrNotSequential: an automaton has an accepting run that reads its markers wrongly.
	ErrNotSequential Code = C.SPANEX_ERROR_NOT_SEQUENTIAL
	// ErrModeMismatch: one spanner reads UTF-8 and the other bytes.
	ErrModeMismatch Code = C.SPANEX_ERROR_MODE_MISMATCH
	// ErrPatternLimit: see [PatternLimit].
	ErrPatternLimit Code = C.SPANEX_ERROR_PATTERN_LIMIT
	// ErrNestingLimit: see [NestingLimit].
	ErrNestingLimit Code = C.SPANEX_ERROR_NESTING_LIMIT
	// ErrVariableLimit: see [VariableLimit].
	ErrVariableLimit Code = C.SPANEX_ERROR_VARIABLE_LIMIT
	// ErrSizeLimit: see [SizeLimit].
	ErrSizeLimit Code = C.SPANEX_ERROR_SIZE_LIMIT
	// ErrMemoryLimit: see [MemoryLimit].
	ErrMemoryLimit Code = C.SPANEX_ERROR_MEMORY_LIMIT
	// ErrCountOverflow: the number of mappings does not fit in 64 bits.
	ErrCountOverflow Code = C.SPANEX_ERROR_COUNT_OVERFLOW
)

// Error returns the name of the status, such as "SPANEX_ERROR_SYNTAX".
func (c Code) Error() string {
	return C.GoString(C.spanex_status_name(C.spanex_status(c)))
}

// An Error says why the library refused a call.
type Error struct {
	Code Code
	// Message says what went wrong and what to do about it. Its wording may change.
	Message string
	// Offset is the byte offset of the fault in the pattern, or -1 if it has none.
	Offset int
}

func (e *Error) Error() string { return "spanex: " + e.Message }

// Unwrap returns the code.
func (e *Error) Unwrap() error { return e.Code }

func errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...), Offset: -1}
}

// check gives the error of a call that has only a status.
func check(status C.spanex_status) error {
	if status >= 0 {
		return nil
	}
	return errorf(Code(status), "%v", Code(status))
}

// explain makes a call that can describe its failure, and gives that as an error.
func explain(call func(failure **C.spanex_error) C.spanex_status) error {
	var failure *C.spanex_error
	status := call(&failure)
	if failure == nil {
		return check(status)
	}
	defer C.spanex_error_free(failure)
	return &Error{
		Code:    Code(status),
		Message: C.GoString(C.spanex_error_message(failure)),
		Offset:  int(C.spanex_error_offset(failure)), // SPANEX_UNSET becomes -1.
	}
}
