// spanex finds every match of a pattern in a document: overlapping ones, and each assignment of
// its variables, once.
//
// A spanner is a compiled pattern. It builds an index of a document in time linear in the
// document. A cursor then gives the index's mappings in document order, with a delay that does
// not depend on the document. A mapping gives each variable a half-open span of byte offsets, or
// leaves it unset. Marker 2v is the start of variable v, and marker 2v + 1 its end.
//
//     spanex_spanner_compile("[a-z]{2,3}", 10, NULL, &spanner, &error);
//     spanex_index_build(spanner, (const uint8_t *)"wxyz", 4, NULL, &index, &error);
//     spanex_cursor_new(index, &cursor);
//     while (spanex_cursor_next(cursor, &mapping) == SPANEX_OK)
//         use(mapping.positions[0], mapping.positions[1]);  // 0-2, 0-3, 1-3, 1-4, 2-4
//
// A stream gives the same mappings for a document that arrives in pieces, in memory that does not
// grow with it. It is also the fastest way to search many short documents.
//
// Ownership
//   - Free each handle once, with its own spanex_TYPE_free, which also takes NULL.
//   - Free them in any order: a cursor keeps its index alive, and an index or a stream its
//     spanner.
//   - Nothing keeps a pointer to a pattern, a document or options after the call that took them.
//   - Strings and arrays that a call returns belong to the library. Each call says how long they last.
//
// Arguments
//   - Options may be NULL, for the defaults, and `error` may be NULL. (NULL, 0) is an empty text or
//     array. Any other NULL is SPANEX_ERROR_NULL_ARGUMENT, or 0 or NULL from a call with no status.
//   - Every other pointer must be valid, and a text must not change during the call that reads it.
//
// Errors
//   - Every error status is negative. Later versions may add more, so test for `status < 0`.
//   - A call that fails writes none of its outputs but `*error`, which the caller then frees. A call
//     that does not fail leaves `*error` alone. There is no global or thread-local error state.
//   - After any error but SPANEX_ERROR_PANIC, every handle is as it was before the call. A stream is
//     the exception: see spanex_stream.
//   - The library never prints or exits, and no input makes it abort. Running out of memory is a status
//     in all that grows with a document. In the rest, which the compile limits bound, it aborts.
//
// Threads
//   - Any number of threads may use a handle at once through a const pointer. So spanners, indexes,
//     offset maps, errors and finished options can be shared.
//   - A call that takes a non-const handle must be alone in using it. So a cursor or a stream serves
//     one thread at a time. Any handle may move between threads.
//   - The library starts no thread.
//
// This ABI grows and never changes. The file is generated from src/ffi by `make header`.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef SPANEX_H
#define SPANEX_H

#include <stddef.h>
#include <stdint.h>

// The version of this header. spanex_version() gives that of the library in use.
#define SPANEX_VERSION "0.1.0"
#define SPANEX_VERSION_MAJOR 0
#define SPANEX_VERSION_MINOR 1
#define SPANEX_VERSION_PATCH 0
#define SPANEX_VERSION_NUMBER \
    (SPANEX_VERSION_MAJOR * 1000000 + SPANEX_VERSION_MINOR * 1000 + SPANEX_VERSION_PATCH)

// Letters match in either case, as under (?i).
#define SPANEX_FLAG_CASE_INSENSITIVE (1 << 0)

// ^ and $ match at the ends of lines, as under (?m).
#define SPANEX_FLAG_MULTI_LINE (1 << 1)

// A dot matches \n, as under (?s).
#define SPANEX_FLAG_DOT_MATCHES_NEW_LINE (1 << 2)

// \r, \n and \r\n all end a line, as under (?R).
#define SPANEX_FLAG_CRLF (1 << 3)

// White space and # comments in the pattern are ignored, as under (?x).
#define SPANEX_FLAG_IGNORE_WHITESPACE (1 << 4)

// Bytes mode: a letter is a byte, any offset is a position, and the pattern starts under (?-u).
#define SPANEX_FLAG_BYTES (1 << 5)

// Build the graph form while it stays within its budget, and the matrix form past it.
#define SPANEX_ALGORITHM_AUTO 0

// Always build the matrix form: jump levels, reachability matrices and flashlight search.
#define SPANEX_ALGORITHM_MATRIX 1

// The form that an index took, a SPANEX_FORM_*.
#define SPANEX_STATISTIC_FORM 0

// The number of positions at which an index keeps anything.
#define SPANEX_STATISTIC_LEVELS 1

// The most nodes (graph form) or vertices (matrix form) at one position.
#define SPANEX_STATISTIC_WIDTH 2

// The bytes that an index holds, as spanex_index_memory_usage gives them.
#define SPANEX_STATISTIC_BYTES 3

// Level sets stored as nodes: a step is a pointer, and counting is a sum.
#define SPANEX_FORM_GRAPH 0

// Jump levels and reachability matrices.
#define SPANEX_FORM_MATRIX 1

// No position: in a row of a batch, both ends of a variable that the mapping leaves unset.
#define SPANEX_UNSET UINT64_MAX

// Characters (Unicode scalar values), as SQL and Python count.
#define SPANEX_UNIT_CHARACTERS 0

// UTF-16 code units, as Java and JavaScript count: two for a character above U+FFFF.
#define SPANEX_UNIT_UTF16 1

// As the `max` of spanex_spanner_followed_by: no upper bound.
#define SPANEX_UNBOUNDED UINT64_MAX

// A flag of spanex_spanner_dictionary: a word counts only with \b at both ends.
#define SPANEX_DICTIONARY_WHOLE_WORDS 1

// A selection: for each start, the longest extent. An extent runs from a mapping's first marker to its last.
#define SPANEX_SELECT_LONGEST 1

// A selection: for each start, the shortest extent.
#define SPANEX_SELECT_SHORTEST 2

// A selection: the extents that lie inside no other.
#define SPANEX_SELECT_MAXIMAL 3

// A selection: the extents with no other inside them.
#define SPANEX_SELECT_MINIMAL 4

// A selection: the leftmost, longest extent, and then the same among those that start at or after its end
// and end after it.
#define SPANEX_SELECT_DISJOINT 5

// A flag of spanex_builder_build: drop the runs that read their markers wrongly, instead of giving
// SPANEX_ERROR_NOT_SEQUENTIAL. That may take exponentially many states in the number of variables.
#define SPANEX_BUILD_MAKE_SEQUENTIAL 1

// A variable-set automaton in the making. Unlike a pattern, it reads the whole document. It serves
// one thread at a time, and a call that fails leaves it as it was.
typedef struct spanex_builder spanex_builder;

// Flags and limits for making a spanner.
typedef struct spanex_compile_options spanex_compile_options;

// A place in the mappings of an index.
typedef struct spanex_cursor spanex_cursor;

// Why a call failed: a status, a message, and perhaps an offset in the pattern.
typedef struct spanex_error spanex_error;

// All the mappings of a spanner on a document.
typedef struct spanex_index spanex_index;

// Options for the calls that can run long: indexing, testing for a match, counting and seeking.
// A stream takes them too.
typedef struct spanex_index_options spanex_index_options;

// Turns the byte offsets of one document into another unit.
typedef struct spanex_offset_map spanex_offset_map;

// A compiled pattern or automaton.
typedef struct spanex_spanner spanex_spanner;

// One reusable handle that searches a document as it arrives, or many documents in turn.
//
// It gives the mappings that the index of the whole document has, in the same order, however the
// document is cut. Positions count from the document's start. It keeps no pointer to the caller's
// bytes, and its memory follows what is undecided or unread, not what has been written.
//
// If a write, a flush, a finish or a load fails for any cause but a bad argument, the mappings that were
// ready can still be read, and they are the first of the document's. Every later write, flush or finish
// gives the same error, until the stream is reset or loaded.
typedef struct spanex_stream spanex_stream;

// How a call ended: SPANEX_OK, SPANEX_DONE, or a negative SPANEX_ERROR_*.
typedef int32_t spanex_status;

// Many documents end to end in one buffer, as in a column of Apache Arrow. Document `n` is the bytes from
// offset `n` to offset `n + 1`. The offsets must not fall, and the first need not be 0.
typedef struct {
    // The buffer, and its length.
    const uint8_t *bytes;
    size_t len;
    // `count + 1` offsets, or none if `count` is 0.
    const void *offsets;
    // 4 if they are int32_t, or 8 if they are int64_t.
    size_t offset_size;
    // The number of documents.
    size_t count;
} spanex_documents;

// One mapping, as `len` markers and their positions, sorted by position and then by marker. An
// unset variable has no markers in it.
typedef struct {
    // 2v opens variable v, and 2v + 1 closes it.
    const uint32_t *markers;
    // The byte offset of each marker.
    const uint64_t *positions;
    // The length of both arrays.
    size_t len;
} spanex_mapping;

// Hears how far a long call has come, on the thread that made the call. `done` never falls and never
// passes `total`; their unit is the call's own. Return 0 to go on, and anything else to end the
// call with SPANEX_ERROR_CANCELLED.
//
// It must return or end the process: no longjmp and no exception may leave it. It may call spanex, but must
// not free or change anything that the running call was given, nor use that call's cursor or stream.
typedef int32_t (*spanex_progress_callback)(void *user_data, uint64_t done, uint64_t total);

// The call did its work.
#define SPANEX_OK 0

// The cursor has no more mappings. This is not an error.
#define SPANEX_DONE 1

// A pointer that must not be NULL is NULL.
#define SPANEX_ERROR_NULL_ARGUMENT -1

// An argument is outside what the call accepts, such as an unknown flag or an impossible length.
#define SPANEX_ERROR_INVALID_ARGUMENT -2

// A bug in spanex stopped the call. The handle that it was working on is now poisoned; all others
// are unharmed.
#define SPANEX_ERROR_PANIC -3

// An earlier call on this handle gave SPANEX_ERROR_PANIC. Free the handle.
#define SPANEX_ERROR_POISONED -4

// The system refused an allocation.
#define SPANEX_ERROR_OUT_OF_MEMORY -5

// The progress callback asked to stop.
#define SPANEX_ERROR_CANCELLED -6

// The pattern is not well formed.
#define SPANEX_ERROR_SYNTAX -7

// The pattern uses a backreference, look-around that is unbounded or has a variable, or too many
// mismatches.
#define SPANEX_ERROR_UNSUPPORTED -8

// The pattern could bind a variable twice in one match.
#define SPANEX_ERROR_VARIABLE_REBOUND -9

// A name or number is not that of a variable.
#define SPANEX_ERROR_UNKNOWN_VARIABLE -10

// A number is not that of a state.
#define SPANEX_ERROR_STATE_OUT_OF_RANGE -11

// An automaton has an accepting run that reads its markers wrongly.
#define SPANEX_ERROR_NOT_SEQUENTIAL -12

// One spanner reads UTF-8 and the other bytes.
#define SPANEX_ERROR_MODE_MISMATCH -13

// The pattern is longer than spanex_compile_options_set_pattern_limit allows.
#define SPANEX_ERROR_PATTERN_LIMIT -14

// The pattern nests deeper than spanex_compile_options_set_nesting_limit allows.
#define SPANEX_ERROR_NESTING_LIMIT -15

// There are more variables than spanex_compile_options_set_variable_limit allows.
#define SPANEX_ERROR_VARIABLE_LIMIT -16

// The automaton would be larger than spanex_compile_options_set_size_limit allows.
#define SPANEX_ERROR_SIZE_LIMIT -17

// The call needs more memory than spanex_index_options_set_memory_limit allows.
#define SPANEX_ERROR_MEMORY_LIMIT -18

// The number of mappings does not fit in 64 bits.
#define SPANEX_ERROR_COUNT_OVERFLOW -19

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library in use, such as "1.2.3". The string is static.
const char *spanex_version(void);

// The version of the library in use, such as 1002003. It has all that this header declares if
// this is at least SPANEX_VERSION_NUMBER.
uint32_t spanex_version_number(void);

// The name of a status, such as "SPANEX_ERROR_SYNTAX", or "unknown status". The string is static.
const char *spanex_status_name(spanex_status status);

// Makes a stream that is ready for a first document. It copies the options: the memory limit is on all
// that the stream holds, and the callback and its `user_data` must stay valid as long as the stream.
spanex_status spanex_stream_new(const spanex_spanner *spanner,
                                const spanex_index_options *options,
                                spanex_stream **out,
                                spanex_error **error);

// Adds `len` bytes to the document. They may end anywhere, also inside a character. After the finish it
// is SPANEX_ERROR_INVALID_ARGUMENT.
//
// Text is searched a segment at a time, so mappings become ready up to about a megabyte late, or eight
// times the length of a match that is still undecided. spanex_stream_flush does not wait.
spanex_status spanex_stream_write(spanex_stream *stream,
                                  const uint8_t *bytes,
                                  size_t len,
                                  spanex_error **error);

// Makes ready every mapping that later text cannot change or come before: those whose first marker lies
// before that of any run which is still open. Call it before waiting for more input. It takes time in
// proportion to the text that the stream holds.
spanex_status spanex_stream_flush(spanex_stream *stream, spanex_error **error);

// Ends the document, which makes all its mappings ready. A second finish does nothing.
spanex_status spanex_stream_finish(spanex_stream *stream, spanex_error **error);

// Drops the document, its unread mappings and any error, so that the next write starts a new document.
spanex_status spanex_stream_reset(spanex_stream *stream);

// Resets, writes and finishes in one call, with no copy of the document. Once the stream is warm, a
// document of up to 16 KB costs no allocation, unless it takes the matrix form.
spanex_status spanex_stream_load(spanex_stream *stream,
                                 const uint8_t *document,
                                 size_t len,
                                 spanex_error **error);

// Loads many documents at once. It skips through their whole buffer, and no match crosses two of them.
// Mappings come document by document, and their positions count from the start of their own.
// spanex_stream_next_numbered_batch tells which that is.
spanex_status spanex_stream_load_many(spanex_stream *stream,
                                      const spanex_documents *documents,
                                      spanex_error **error);

// Sets each of `counts`, which has one for each document, to that document's number of mappings. It
// resets the stream. After an error, what `counts` holds is unspecified.
spanex_status spanex_stream_count_many(spanex_stream *stream,
                                       const spanex_documents *documents,
                                       uint64_t *counts,
                                       spanex_error **error);

// The same, with 1 for a document that has a mapping and 0 for one that has none.
spanex_status spanex_stream_match_many(spanex_stream *stream,
                                       const spanex_documents *documents,
                                       uint8_t *matched,
                                       spanex_error **error);

// As spanex_cursor_next. Before the finish, SPANEX_DONE means that no more is ready yet.
spanex_status spanex_stream_next(spanex_stream *stream, spanex_mapping *out);

// As spanex_cursor_next_batch. Before the finish, SPANEX_DONE means that no more is ready yet.
spanex_status spanex_stream_next_batch(spanex_stream *stream,
                                       uint64_t *buffer,
                                       size_t max_rows,
                                       size_t *rows);

// The same, and it writes the number of each row's document to `documents`, which must have room for
// `max_rows` numbers and must not overlap `buffer`.
spanex_status spanex_stream_next_numbered_batch(spanex_stream *stream,
                                                uint64_t *buffer,
                                                uint64_t *documents,
                                                size_t max_rows,
                                                size_t *rows);

// Passes over the mappings that are ready, without enumerating them, and sets `*count` to how many they
// were. To count a document, add up the counts after each write and after the finish. Each fits 64
// bits, but their sum may not.
spanex_status spanex_stream_count(spanex_stream *stream, uint64_t *count, spanex_error **error);

// No mapping still to be read has a position below this, so the caller may drop the text before it. It
// is 0 for a poisoned handle.
uint64_t spanex_stream_needed_from(const spanex_stream *stream);

// The bytes that the stream holds, apart from its spanner. It is 0 for a poisoned handle.
size_t spanex_stream_memory_usage(const spanex_stream *stream);

// Frees a stream.
void spanex_stream_free(spanex_stream *stream);

// The status that the failed call returned.
spanex_status spanex_error_status(const spanex_error *error);

// What went wrong and what to do about it, in UTF-8. The string lasts until the error is freed.
// The wording may change between versions. For NULL it is "", so that it is always safe to print.
const char *spanex_error_message(const spanex_error *error);

// The byte offset in the pattern at which the fault stands, or SPANEX_UNSET if there is none.
uint64_t spanex_error_offset(const spanex_error *error);

// Frees an error.
void spanex_error_free(spanex_error *error);

// New options that hold the defaults, or NULL if there is no memory for them.
spanex_compile_options *spanex_compile_options_new(void);

// Sets all the flags at once, to SPANEX_FLAG_* values joined by |. The default is 0.
spanex_status spanex_compile_options_set_flags(spanex_compile_options *options, uint32_t flags);

// Sets the most bytes that a pattern may have. The default is 1 MiB.
spanex_status spanex_compile_options_set_pattern_limit(spanex_compile_options *options, size_t bytes);

// Sets the deepest that a pattern may nest. The default is 250.
spanex_status spanex_compile_options_set_nesting_limit(spanex_compile_options *options, size_t depth);

// Sets the most variables that a spanner may have. The default is 1,024.
spanex_status spanex_compile_options_set_variable_limit(spanex_compile_options *options, size_t variables);

// Sets the largest automaton, counted in states, transitions and ranges of letters. The default
// is 4,000,000.
spanex_status spanex_compile_options_set_size_limit(spanex_compile_options *options, size_t size);

// Frees options. Spanners made with them are not affected.
void spanex_compile_options_free(spanex_compile_options *options);

// Compiles the `len` bytes of UTF-8 at `pattern`, in the syntax of Rust's regex crate.
//
// Named groups, (?<x>...), are the variables, numbered from 0 by first appearance. A pattern with
// none gets one, "match", around it.
spanex_status spanex_spanner_compile(const char *pattern,
                                     size_t len,
                                     const spanex_compile_options *options,
                                     spanex_spanner **out,
                                     spanex_error **error);

// The number of variables. A row of a batch has twice as many positions.
size_t spanex_spanner_variable_count(const spanex_spanner *spanner);

// The name of a variable, in UTF-8, or NULL if there is no such variable. The string lasts until
// this handle is freed.
const char *spanex_spanner_variable_name(const spanex_spanner *spanner, size_t variable);

// Finds the number of the variable with this NUL-terminated name, or gives
// SPANEX_ERROR_UNKNOWN_VARIABLE.
spanex_status spanex_spanner_variable_index(const spanex_spanner *spanner,
                                            const char *name,
                                            size_t *variable);

// 1 if the spanner is in bytes mode, and 0 if it reads UTF-8.
uint32_t spanex_spanner_is_bytes(const spanex_spanner *spanner);

// About the bytes that the spanner holds, with the caches that it keeps between calls. It is 0
// for a poisoned handle.
size_t spanex_spanner_memory_usage(const spanex_spanner *spanner);

// Sets `*matched` to 1 if the document has any mapping, and to 0 if not. It builds no index.
spanex_status spanex_spanner_is_match(const spanex_spanner *spanner,
                                      const uint8_t *document,
                                      size_t len,
                                      const spanex_index_options *options,
                                      uint32_t *matched,
                                      spanex_error **error);

// Frees a spanner. Its indexes stay usable.
void spanex_spanner_free(spanex_spanner *spanner);

// New options that hold the defaults, or NULL if there is no memory for them.
spanex_index_options *spanex_index_options_new(void);

// Chooses a SPANEX_ALGORITHM_*. All give the same mappings in the same order. The default is AUTO.
spanex_status spanex_index_options_set_algorithm(spanex_index_options *options, uint32_t algorithm);

// Sets the most bytes that one call may hold, working memory and caches included. The default is
// 4 GiB, and SIZE_MAX lifts the limit.
spanex_status spanex_index_options_set_memory_limit(spanex_index_options *options, size_t bytes);

// Has `callback` called with `user_data` after each bounded amount of work. A short call may end
// without it. NULL, the default, is no callback. Threads that share the options share both.
spanex_status spanex_index_options_set_progress(spanex_index_options *options,
                                                spanex_progress_callback callback,
                                                void *user_data);

// Frees options. Indexes built with them are not affected.
void spanex_index_options_free(spanex_index_options *options);

// Indexes the `len` bytes at `document`, in time linear in `len`. They may be any bytes. The index
// keeps no pointer to them, so they may be freed or changed as soon as this returns.
spanex_status spanex_index_build(const spanex_spanner *spanner,
                                 const uint8_t *document,
                                 size_t len,
                                 const spanex_index_options *options,
                                 spanex_index **out,
                                 spanex_error **error);

// Counts the mappings exactly, or gives SPANEX_ERROR_COUNT_OVERFLOW. On the graph form it does not
// enumerate them. Of the options it uses the memory limit and the callback.
spanex_status spanex_index_count(const spanex_index *index,
                                 const spanex_index_options *options,
                                 uint64_t *count,
                                 spanex_error **error);

// The bytes that the index holds, apart from its spanner. It is 0 for a poisoned handle.
size_t spanex_index_memory_usage(const spanex_index *index);

// Measures one SPANEX_STATISTIC_* of the index, in time at most linear in its size.
spanex_status spanex_index_statistic(const spanex_index *index, uint32_t statistic, uint64_t *value);

// Frees an index. Its cursors stay usable.
void spanex_index_free(spanex_index *index);

// Makes a cursor before the first mapping. An index may have any number of them.
spanex_status spanex_cursor_new(const spanex_index *index, spanex_cursor **out);

// Gives the next mapping in document order, or SPANEX_DONE after the last. The mapping's arrays last
// until the next call on this cursor.
spanex_status spanex_cursor_next(spanex_cursor *cursor, spanex_mapping *out);

// Writes up to `max_rows` of the next mappings to `buffer`, and their number to `*rows`. It gives
// SPANEX_OK with `*rows` above 0, or SPANEX_DONE with `*rows` 0 after the last mapping. This is the
// fastest way to read many mappings, and may be mixed with spanex_cursor_next.
//
// A row is 2 * variable_count positions, indexed by marker, with SPANEX_UNSET for no position.
// `buffer` must have room for `max_rows` rows, and `max_rows` must not be 0. Past `*rows` rows,
// what it holds afterwards is unspecified.
spanex_status spanex_cursor_next_batch(spanex_cursor *cursor,
                                       uint64_t *buffer,
                                       size_t max_rows,
                                       size_t *rows);

// Moves, forward or back, so that the next mapping is the `n`-th, counted from 0. If there is none,
// it gives SPANEX_DONE and the cursor is at the end. Of the options it uses the memory limit and the
// callback.
spanex_status spanex_cursor_seek(spanex_cursor *cursor,
                                 uint64_t n,
                                 const spanex_index_options *options,
                                 spanex_error **error);

// Frees a cursor.
void spanex_cursor_free(spanex_cursor *cursor);

// Makes a map from byte offsets in this UTF-8 document to a SPANEX_UNIT_*. Each ill-formed byte
// counts as one unit. The map keeps no pointer to the document. It holds no table for ASCII, and
// otherwise one of at most a quarter of the document's size.
spanex_status spanex_offset_map_build(const uint8_t *document,
                                      size_t len,
                                      uint32_t unit,
                                      spanex_offset_map **out,
                                      spanex_error **error);

// Converts `count` byte offsets in place, at constant cost each, and leaves SPANEX_UNSET alone, so
// a whole batch can be passed. An offset past the document's end is SPANEX_ERROR_INVALID_ARGUMENT,
// and then none is changed. One inside a character, which only bytes mode gives, lands on or between
// that character's ends.
spanex_status spanex_offset_map_convert(const spanex_offset_map *map, uint64_t *offsets, size_t count);

// Frees an offset map.
void spanex_offset_map_free(spanex_offset_map *map);

// Makes a spanner with the mappings of either, each once.
//
// In this call and those below, variables are matched by name. The result has those of `left` and
// then the others of `right`, and does not depend on its operands, which must be in one mode. Of
// `options`, only the limits apply.
spanex_status spanex_spanner_union(const spanex_spanner *left,
                                   const spanex_spanner *right,
                                   const spanex_compile_options *options,
                                   spanex_spanner **out,
                                   spanex_error **error);

// Makes a spanner with each mapping of `left` together with each of `right` that agrees with it on
// the variables that both set.
spanex_status spanex_spanner_join(const spanex_spanner *left,
                                  const spanex_spanner *right,
                                  const spanex_compile_options *options,
                                  spanex_spanner **out,
                                  spanex_error **error);

// Makes a spanner with only the `count` variables in `names`, numbered in that order, and each
// mapping once. With no variable, it has one mapping on a document that matches.
spanex_status spanex_spanner_project(const spanex_spanner *spanner,
                                     const char *const *names,
                                     size_t count,
                                     const spanex_compile_options *options,
                                     spanex_spanner **out,
                                     spanex_error **error);

// Makes a spanner in which each of the `count` variables in `old_names` has the name at the same
// index of `new_names`. All change at once, so two may swap.
spanex_status spanex_spanner_rename(const spanex_spanner *spanner,
                                    const char *const *old_names,
                                    const char *const *new_names,
                                    size_t count,
                                    const spanex_compile_options *options,
                                    spanex_spanner **out,
                                    spanex_error **error);

// Makes a spanner with the mappings whose extents `selection`, a SPANEX_SELECT_*, keeps. A mapping that
// sets no variable always stays. Selection comes last: to pass the result, or a pattern that starts with an
// option such as (*LONGEST), to any call here that makes a spanner is SPANEX_ERROR_INVALID_ARGUMENT.
spanex_status spanex_spanner_select(const spanex_spanner *spanner,
                                    uint32_t selection,
                                    spanex_spanner **out,
                                    spanex_error **error);

// Makes the join of the mappings of `left` that set `left_variable` with those of `right` that set
// `right_variable`, where the second starts from `min` to `max` characters after the first ends. In
// bytes mode the distance is in bytes.
spanex_status spanex_spanner_followed_by(const spanex_spanner *left,
                                         const char *left_variable,
                                         const spanex_spanner *right,
                                         const char *right_variable,
                                         uint64_t min,
                                         uint64_t max,
                                         const spanex_compile_options *options,
                                         spanex_spanner **out,
                                         spanex_error **error);

// Makes a spanner that sets `variable` to each occurrence of any of the `count` words.
//
// `lengths` gives the bytes of each word, or is NULL if they are NUL-terminated. `flags` is 0 or
// SPANEX_DICTIONARY_WHOLE_WORDS. Case-insensitivity, bytes mode and the limits come from `options`.
spanex_status spanex_spanner_dictionary(const char *variable,
                                        const char *const *words,
                                        const size_t *lengths,
                                        size_t count,
                                        uint32_t flags,
                                        const spanex_compile_options *options,
                                        spanex_spanner **out,
                                        spanex_error **error);

// Sets `*out` to the automaton in Graphviz's DOT language: NUL-terminated UTF-8, to be freed with
// spanex_string_free. It is a picture, and its details may change.
spanex_status spanex_spanner_to_dot(const spanex_spanner *spanner, char **out, spanex_error **error);

// Frees a string that a call has handed over, and whose length has not been changed.
void spanex_string_free(char *string);

// A builder with no states and no variables, or NULL if memory runs out.
spanex_builder *spanex_builder_new(void);

// Adds a variable with a new, NUL-terminated name that is not empty, and gives its number v, from 0.
// Marker 2v opens it and 2v + 1 closes it.
spanex_status spanex_builder_add_variable(spanex_builder *builder,
                                          const char *name,
                                          uint32_t *variable,
                                          spanex_error **error);

// Adds a state and gives its number, from 0. Any other number is SPANEX_ERROR_STATE_OUT_OF_RANGE below.
spanex_status spanex_builder_add_state(spanex_builder *builder, uint32_t *state, spanex_error **error);

// Lets runs start in `state`, at the start of the document. Several states may be initial.
spanex_status spanex_builder_set_initial(spanex_builder *builder, uint32_t state, spanex_error **error);

// Lets runs accept in `state`, at the end of the document.
spanex_status spanex_builder_set_final(spanex_builder *builder, uint32_t state, spanex_error **error);

// Adds a transition that reads a byte from `first` to `last`, both included.
spanex_status spanex_builder_add_bytes(spanex_builder *builder,
                                       uint32_t source,
                                       uint8_t first,
                                       uint8_t last,
                                       uint32_t target,
                                       spanex_error **error);

// Adds a transition that reads nothing.
spanex_status spanex_builder_add_empty(spanex_builder *builder,
                                       uint32_t source,
                                       uint32_t target,
                                       spanex_error **error);

// Adds a transition that reads `marker`, or gives SPANEX_ERROR_UNKNOWN_VARIABLE.
spanex_status spanex_builder_add_marker(spanex_builder *builder,
                                        uint32_t source,
                                        uint32_t marker,
                                        uint32_t target,
                                        spanex_error **error);

// Adds an extended transition, which reads the set of `count` markers at one position.
spanex_status spanex_builder_add_marker_set(spanex_builder *builder,
                                            uint32_t source,
                                            const uint32_t *markers,
                                            size_t count,
                                            uint32_t target,
                                            spanex_error **error);

// Makes the spanner of the automaton, in which every accepting run must set each variable once or
// not at all. `flags` is 0 or SPANEX_BUILD_MAKE_SEQUENTIAL. Bytes mode and the limits come from
// `options`. The builder stays usable.
spanex_status spanex_builder_build(const spanex_builder *builder,
                                   uint32_t flags,
                                   const spanex_compile_options *options,
                                   spanex_spanner **out,
                                   spanex_error **error);

// Frees a builder. Its spanners stay usable.
void spanex_builder_free(spanex_builder *builder);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SPANEX_H */
