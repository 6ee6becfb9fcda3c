// Checks and shorthands for the C and C++ tests. Include it first. A failed check ends the test.
#ifndef SPANEX_TESTS_CHECK_H
#define SPANEX_TESTS_CHECK_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <inttypes.h>
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

#define CHECK(condition) check_true(!!(condition), #condition, __FILE__, __LINE__)
#define CHECK_EQUAL(actual, expected) check_equal(actual, expected, #actual, __FILE__, __LINE__)
#define CHECK_TEXT(actual, expected) check_text(actual, expected, #actual, __FILE__, __LINE__)
#define CHECK_STATUS(call, expected) CHECK_TEXT(spanex_status_name(call), spanex_status_name(expected))
#define CHECK_OK(call) CHECK_STATUS(call, SPANEX_OK)
// Checks the status, that `error` agrees and has `words` in its message, and then frees and clears it.
#define CHECK_FAILS(call, expected, error, words)                                                            \
    (CHECK_STATUS(call, expected), check_error(&(error), expected, words, __FILE__, __LINE__))

// A test may describe here what it is trying, to be printed with a failure.
static char check_context[512];

static inline void check_fail(const char *what, const char *actual, const char *expected, const char *file,
                              int line) {
    fprintf(stderr, "%s:%d: %s\n  is:       %s\n  expected: %s\n  %s\n", file, line, what, actual, expected,
            check_context);
    _Exit(1);
}

static inline void check_true(int holds, const char *what, const char *file, int line) {
    if (!holds) check_fail(what, "false", "true", file, line);
}

static inline void check_text(const char *actual, const char *expected, const char *what, const char *file,
                              int line) {
    if (!actual || strcmp(actual, expected)) check_fail(what, actual ? actual : "NULL", expected, file, line);
}

static inline void check_equal(uint64_t actual, uint64_t expected, const char *what, const char *file,
                               int line) {
    char texts[2][24];
    if (actual == expected) return;
    snprintf(texts[0], sizeof texts[0], "%" PRIu64, actual);
    snprintf(texts[1], sizeof texts[1], "%" PRIu64, expected);
    check_fail(what, texts[0], texts[1], file, line);
}

static inline void check_error(spanex_error **error, spanex_status status, const char *words,
                               const char *file, int line) {
    const char *message = spanex_error_message(*error);
    check_true(*error && spanex_error_status(*error) == status, "the error has the status", file, line);
    if (!strstr(message, words)) check_fail("a part of the message", message, words, file, line);
    spanex_error_free(*error);
    *error = NULL;
}

static const uint32_t ALGORITHMS[] = {SPANEX_ALGORITHM_AUTO, SPANEX_ALGORITHM_MATRIX};

static inline spanex_index_options *options_for(uint32_t algorithm) {
    spanex_index_options *options = spanex_index_options_new();
    CHECK_OK(spanex_index_options_set_algorithm(options, algorithm));
    return options;
}

static inline spanex_spanner *compile(const char *pattern) {
    spanex_spanner *spanner = NULL;
    spanex_error *error = NULL;
    spanex_spanner_compile(pattern, strlen(pattern), NULL, &spanner, &error);
    CHECK_TEXT(spanex_error_message(error), "");
    return spanner;
}

static inline spanex_index *index_of(const spanex_spanner *spanner, const void *document, size_t len,
                                     const spanex_index_options *options) {
    spanex_index *index = NULL;
    CHECK_OK(spanex_index_build(spanner, (const uint8_t *)document, len, options, &index, NULL));
    return index;
}

static inline spanex_cursor *cursor_of(const spanex_index *index) {
    spanex_cursor *cursor = NULL;
    CHECK_OK(spanex_cursor_new(index, &cursor));
    return cursor;
}

static inline uint64_t count_of(const spanex_index *index) {
    uint64_t count = 0;
    CHECK_OK(spanex_index_count(index, NULL, &count, NULL));
    return count;
}

// Checks that the next mapping sets one variable, to this span.
#define CHECK_NEXT(cursor, start, end)                                                                       \
    do {                                                                                                     \
        spanex_mapping next_;                                                                                \
        CHECK_OK(spanex_cursor_next(cursor, &next_));                                                        \
        CHECK_EQUAL(next_.len, 2);                                                                           \
        CHECK_EQUAL(next_.positions[0], start);                                                              \
        CHECK_EQUAL(next_.positions[1], end);                                                                \
    } while (0)

// `len` bytes from malloc, filled with copies of `unit`.
static inline uint8_t *repeated(const char *unit, size_t len) {
    uint8_t *text = (uint8_t *)malloc(len);
    size_t period = strlen(unit);
    CHECK(text);
    for (size_t i = 0; i < len; i++) text[i] = (uint8_t)unit[i % period];
    return text;
}

#endif
