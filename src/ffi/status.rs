//! Statuses and their names.

use libc::c_char;

use crate::error::ErrorKind;

/// How a call ended: SPANEX_OK, SPANEX_DONE, or a negative SPANEX_ERROR_*.
pub type spanex_status = i32;

/// The call did its work.
pub const SPANEX_OK: spanex_status = 0;
/// The cursor has no more mappings. This is not an error.
pub const SPANEX_DONE: spanex_status = 1;
/// A pointer that must not be NULL is NULL.
pub const SPANEX_ERROR_NULL_ARGUMENT: spanex_status = -1;
/// An argument is outside what the call accepts, such as an unknown flag or an impossible length.
pub const SPANEX_ERROR_INVALID_ARGUMENT: spanex_status = -2;
/// A bug in spanex stopped the call. The handle that it was working on is now poisoned; all others
/// are unharmed.
pub const SPANEX_ERROR_PANIC: spanex_status = -3;
/// An earlier call on this handle gave SPANEX_ERROR_PANIC. Free the handle.
pub const SPANEX_ERROR_POISONED: spanex_status = -4;
/// The system refused an allocation.
pub const SPANEX_ERROR_OUT_OF_MEMORY: spanex_status = -5;
/// The progress callback asked to stop.
pub const SPANEX_ERROR_CANCELLED: spanex_status = -6;
/// The pattern is not well formed.
pub const SPANEX_ERROR_SYNTAX: spanex_status = -7;
/// The pattern uses a backreference, look-around that is unbounded or has a variable, or too many
/// mismatches.
pub const SPANEX_ERROR_UNSUPPORTED: spanex_status = -8;
/// The pattern could bind a variable twice in one match.
pub const SPANEX_ERROR_VARIABLE_REBOUND: spanex_status = -9;
/// A name or number is not that of a variable.
pub const SPANEX_ERROR_UNKNOWN_VARIABLE: spanex_status = -10;
/// A number is not that of a state.
pub const SPANEX_ERROR_STATE_OUT_OF_RANGE: spanex_status = -11;
/// An automaton has an accepting run that reads its markers wrongly.
pub const SPANEX_ERROR_NOT_SEQUENTIAL: spanex_status = -12;
/// One spanner reads UTF-8 and the other bytes.
pub const SPANEX_ERROR_MODE_MISMATCH: spanex_status = -13;
/// The pattern is longer than spanex_compile_options_set_pattern_limit allows.
pub const SPANEX_ERROR_PATTERN_LIMIT: spanex_status = -14;
/// The pattern nests deeper than spanex_compile_options_set_nesting_limit allows.
pub const SPANEX_ERROR_NESTING_LIMIT: spanex_status = -15;
/// There are more variables than spanex_compile_options_set_variable_limit allows.
pub const SPANEX_ERROR_VARIABLE_LIMIT: spanex_status = -16;
/// The automaton would be larger than spanex_compile_options_set_size_limit allows.
pub const SPANEX_ERROR_SIZE_LIMIT: spanex_status = -17;
/// The call needs more memory than spanex_index_options_set_memory_limit allows.
pub const SPANEX_ERROR_MEMORY_LIMIT: spanex_status = -18;
/// The number of mappings does not fit in 64 bits.
pub const SPANEX_ERROR_COUNT_OVERFLOW: spanex_status = -19;

pub(super) fn status_of(kind: ErrorKind) -> spanex_status {
    match kind {
        ErrorKind::InvalidArgument => SPANEX_ERROR_INVALID_ARGUMENT,
        ErrorKind::OutOfMemory => SPANEX_ERROR_OUT_OF_MEMORY,
        ErrorKind::Cancelled => SPANEX_ERROR_CANCELLED,
        ErrorKind::Syntax => SPANEX_ERROR_SYNTAX,
        ErrorKind::Unsupported => SPANEX_ERROR_UNSUPPORTED,
        ErrorKind::VariableRebound => SPANEX_ERROR_VARIABLE_REBOUND,
        ErrorKind::UnknownVariable => SPANEX_ERROR_UNKNOWN_VARIABLE,
        ErrorKind::StateOutOfRange => SPANEX_ERROR_STATE_OUT_OF_RANGE,
        ErrorKind::NotSequential => SPANEX_ERROR_NOT_SEQUENTIAL,
        ErrorKind::ModeMismatch => SPANEX_ERROR_MODE_MISMATCH,
        ErrorKind::PatternLimit => SPANEX_ERROR_PATTERN_LIMIT,
        ErrorKind::NestingLimit => SPANEX_ERROR_NESTING_LIMIT,
        ErrorKind::VariableLimit => SPANEX_ERROR_VARIABLE_LIMIT,
        ErrorKind::SizeLimit => SPANEX_ERROR_SIZE_LIMIT,
        ErrorKind::MemoryLimit => SPANEX_ERROR_MEMORY_LIMIT,
        ErrorKind::CountOverflow => SPANEX_ERROR_COUNT_OVERFLOW,
    }
}

/// The name of a status, such as "SPANEX_ERROR_SYNTAX", or "unknown status". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn spanex_status_name(status: spanex_status) -> *const c_char {
    macro_rules! name_among {
        ($($known:ident),*) => {
            match status {
                $($known => concat!(stringify!($known), "\0"),)*
                _ => "unknown status\0",
            }
        };
    }
    let name = name_among!(
        SPANEX_OK,
        SPANEX_DONE,
        SPANEX_ERROR_NULL_ARGUMENT,
        SPANEX_ERROR_INVALID_ARGUMENT,
        SPANEX_ERROR_PANIC,
        SPANEX_ERROR_POISONED,
        SPANEX_ERROR_OUT_OF_MEMORY,
        SPANEX_ERROR_CANCELLED,
        SPANEX_ERROR_SYNTAX,
        SPANEX_ERROR_UNSUPPORTED,
        SPANEX_ERROR_VARIABLE_REBOUND,
        SPANEX_ERROR_UNKNOWN_VARIABLE,
        SPANEX_ERROR_STATE_OUT_OF_RANGE,
        SPANEX_ERROR_NOT_SEQUENTIAL,
        SPANEX_ERROR_MODE_MISMATCH,
        SPANEX_ERROR_PATTERN_LIMIT,
        SPANEX_ERROR_NESTING_LIMIT,
        SPANEX_ERROR_VARIABLE_LIMIT,
        SPANEX_ERROR_SIZE_LIMIT,
        SPANEX_ERROR_MEMORY_LIMIT,
        SPANEX_ERROR_COUNT_OVERFLOW
    );
    name.as_ptr().cast()
}
