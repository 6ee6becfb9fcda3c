// One call of a function on a vector of rows, whose first two arguments are a pattern and a document.
#ifndef SPANEX_DUCKDB_CALL_H
#define SPANEX_DUCKDB_CALL_H

#include "instance.h"
#include "vectors.h"

typedef struct {
    duckdb_function_info info;
    idx_t row_count;
    argument patterns, documents;
    searcher *borrowed;
    // The last row's pattern, and its text in the vector.
    pattern *compiled;
    string source;
    // Where the library leaves the error of the call that failed.
    spanex_error *error;
} call;

// Each function that gives a bool gives false once it has reported an error, and the caller then returns.

// The call must be closed either way.
bool call_open(call *self, duckdb_function_info info, duckdb_data_chunk input);
void call_close(call *self);

static inline bool call_has_null(const call *self, idx_t row) {
    return is_null(&self->patterns, row) || is_null(&self->documents, row);
}

// Sets `compiled` to the row's pattern.
bool call_compile(call *self, idx_t row);
// Reports what a call of the library gave, if that is an error.
bool call_check(call *self, spanex_status status);
__attribute__((format(printf, 2, 3))) bool refuse(duckdb_function_info info, const char *format, ...);

#endif
