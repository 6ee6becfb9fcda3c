// What the functions and tables of one SQLite connection share.
#ifndef SPANEX_SQLITE_CONNECTION_H
#define SPANEX_SQLITE_CONNECTION_H

#include "interrupts.h"
#include "rows.h"

typedef struct {
    sqlite3 *db;
    pattern_cache patterns;
    search_settings settings;
    interrupt_watch watched;
    sqlite3_int64 memory_limit;
    // One for each function and module, which SQLite destroys in no set order.
    size_t references;
} connection;

// The bytes of a blob, or of anything else as UTF-8. They last as long as the value.
typedef struct {
    const uint8_t *bytes;
    size_t len;
    bool is_blob;
} text_or_blob;

// An SQLite result code, and a message from sqlite3_malloc or NULL.
typedef struct {
    int code;
    char *message;
} outcome;

// With one reference, or NULL.
connection *connection_new(sqlite3 *db);
connection *connection_retain(connection *self);
void connection_release(void *self);

outcome refusal(const char *format, ...);
// Takes what a call of the library gave, and frees the error.
outcome outcome_of(spanex_status status, spanex_error *error);

// The values must not be NULL.
outcome read_pattern(connection *self, sqlite3_value *value, pattern **out);
outcome read_document(const pattern *compiled, sqlite3_value *value, text_or_blob *out);

#endif
