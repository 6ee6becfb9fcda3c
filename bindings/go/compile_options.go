package spanex

// #include <spanex.h>
import "C"

// A CompileOption is a [Flags] value or a limit, for the calls that make a [Spanner].
type CompileOption interface {
	applyCompile(*compileSettings) error
}

type compileSettings struct {
	options *C.spanex_compile_options
	flags   Flags
}

// Flags change how a pattern is read. Join them with |, or pass several.
type Flags uint32

const (
	// CaseInsensitive lets letters match in either case, as under (?i).
	CaseInsensitive Flags = C.SPANEX_FLAG_CASE_INSENSITIVE
	// MultiLine lets ^ and $ match at the ends of lines, as under (?m).
	MultiLine Flags = C.SPANEX_FLAG_MULTI_LINE
	// DotMatchesNewLine lets a dot match \n, as under (?s).
	DotMatchesNewLine Flags = C.SPANEX_FLAG_DOT_MATCHES_NEW_LINE
	// CRLF lets \r, \n and \r\n all end a line, as under (?R).
	CRLF Flags = C.SPANEX_FLAG_CRLF
	// IgnoreWhitespace skips white space and # comments in the pattern, as under (?x).
	IgnoreWhitespace Flags = C.SPANEX_FLAG_IGNORE_WHITESPACE
	// Bytes makes a letter a byte and any offset a position. The pattern starts under (?-u).
	Bytes Flags = C.SPANEX_FLAG_BYTES
)

func (f Flags) applyCompile(s *compileSettings) error {
	s.flags |= f
	if C.spanex_compile_options_set_flags(s.options, C.uint32_t(s.flags)) < 0 {
		return errorf(ErrInvalidArgument, "Flags(%#x) holds an unknown flag", uint32(f))
	}
	return nil
}

// PatternLimit sets the most bytes that a pattern may have. The default is 1 MiB.
func PatternLimit(bytes int) CompileOption {
	return compileLimit{"PatternLimit", bytes, func(o *C.spanex_compile_options, n C.size_t) C.spanex_status {
		return C.spanex_compile_options_set_pattern_limit(o, n)
	}}
}

// NestingLimit sets the deepest that a pattern may nest. The default is 250.
func NestingLimit(depth int) CompileOption {
	return compileLimit{"NestingLimit", depth, func(o *C.spanex_compile_options, n C.size_t) C.spanex_status {
		return C.spanex_compile_options_set_nesting_limit(o, n)
	}}
}

// VariableLimit sets the most variables that a spanner may have. The default is 1,024.
func VariableLimit(count int) CompileOption {
	return compileLimit{"VariableLimit", count, func(o *C.spanex_compile_options, n C.size_t) C.spanex_status {
		return C.spanex_compile_options_set_variable_limit(o, n)
	}}
}

// SizeLimit sets the largest automaton, counted in states, transitions and ranges of letters. The
// default is 4,000,000.
func SizeLimit(size int) CompileOption {
	return compileLimit{"SizeLimit", size, func(o *C.spanex_compile_options, n C.size_t) C.spanex_status {
		return C.spanex_compile_options_set_size_limit(o, n)
	}}
}

type compileLimit struct {
	name  string
	value int
	set   func(*C.spanex_compile_options, C.size_t) C.spanex_status
}

func (l compileLimit) applyCompile(s *compileSettings) error {
	if err := notNegative(l.name, l.value); err != nil {
		return err
	}
	return check(l.set(s.options, C.size_t(l.value)))
}

// notNegative refuses what would reach the library as a huge size.
func notNegative(name string, value int) error {
	if value < 0 {
		return errorf(ErrInvalidArgument, "%s must not be negative, but is %d", name, value)
	}
	return nil
}

// withCompileOptions lends use the library's form of the options.
func withCompileOptions(options []CompileOption, use func(*C.spanex_compile_options) error) error {
	settings := compileSettings{options: C.spanex_compile_options_new()}
	if settings.options == nil {
		return check(C.SPANEX_ERROR_OUT_OF_MEMORY)
	}
	defer C.spanex_compile_options_free(settings.options)
	for _, option := range options {
		if option == nil {
			continue
		}
		if err := option.applyCompile(&settings); err != nil {
			return err
		}
	}
	return use(settings.options)
}
