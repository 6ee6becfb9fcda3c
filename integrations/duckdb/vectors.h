// Reads and writes DuckDB's vectors, which it flattens before it calls a function.
#ifndef SPANEX_DUCKDB_VECTORS_H
#define SPANEX_DUCKDB_VECTORS_H

#include "api.h"

#include <string.h>

// A string of up to so many bytes lies in the vector itself.
enum { SHORT_STRING_BYTES = sizeof((duckdb_string_t *)0)->value.inlined.inlined };

// All zero is an argument that was not given.
typedef struct {
    const void *values;
    // A bit for each row that is not NULL, or NULL if that is every row.
    const uint64_t *validity;
    bool is_blob;
} argument;

// The bytes of a VARCHAR or a BLOB. They last until the function returns.
typedef struct {
    const char *bytes;
    size_t len;
} string;

static inline argument argument_at(duckdb_data_chunk input, idx_t number) {
    duckdb_vector vector = duckdb_data_chunk_get_vector(input, number);
    duckdb_logical_type type = duckdb_vector_get_column_type(vector);
    bool is_blob = duckdb_get_type_id(type) == DUCKDB_TYPE_BLOB;
    duckdb_destroy_logical_type(&type);
    return (argument){duckdb_vector_get_data(vector), duckdb_vector_get_validity(vector), is_blob};
}

static inline bool is_null(const argument *self, idx_t row) {
    return self->validity && !(self->validity[row / 64] >> row % 64 & 1);
}

static inline int64_t integer_at(const argument *self, idx_t row) {
    return ((const int64_t *)self->values)[row];
}

static inline string string_at(const argument *self, idx_t row) {
    const duckdb_string_t *value = (const duckdb_string_t *)self->values + row;
    size_t len = value->value.inlined.length;
    bool is_short = len <= SHORT_STRING_BYTES;
    return (string){is_short ? value->value.inlined.inlined : value->value.pointer.ptr, len};
}

// `values` is the vector's data. A short string needs none of DuckDB's memory, and so no call into it.
static inline void set_string(duckdb_vector vector, duckdb_string_t *values, idx_t row, string value) {
    if (value.len > SHORT_STRING_BYTES) {
        duckdb_vector_assign_string_element_len(vector, row, value.bytes, value.len);
        return;
    }
    // DuckDB compares all the bytes, so the unused ones must be 0.
    values[row] = (duckdb_string_t){.value.inlined.length = (uint32_t)value.len};
    memcpy(values[row].value.inlined.inlined, value.bytes, value.len);
}

static inline void set_null(duckdb_vector vector, idx_t row) {
    duckdb_vector_ensure_validity_writable(vector);
    duckdb_validity_set_row_invalid(duckdb_vector_get_validity(vector), row);
}

#endif
