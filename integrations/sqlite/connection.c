#include "connection.h"

#include <stdarg.h>
#include <stdlib.h>

connection *connection_new(sqlite3 *db) {
    connection *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    self->db = db;
    self->references = 1;
    self->memory_limit = SQL_MEMORY_LIMIT;
    self->watched.db = db;
    if (settings_init(&self->settings, should_stop, &self->watched)) return self;
    connection_release(self);
    return NULL;
}

connection *connection_retain(connection *self) {
    self->references++;
    return self;
}

void connection_release(void *data) {
    connection *self = data;
    if (--self->references > 0) return;
    pattern_cache_clear(&self->patterns);
    settings_free(&self->settings);
    free(self);
}

outcome refusal(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *cause = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    char *message = cause ? sqlite3_mprintf("spanex: %z", cause) : NULL;
    return (outcome){message ? SQLITE_ERROR : SQLITE_NOMEM, message};
}

outcome outcome_of(spanex_status status, spanex_error *error) {
    if (status >= 0) return (outcome){SQLITE_OK, NULL};
    outcome result = {status == SPANEX_ERROR_CANCELLED ? SQLITE_INTERRUPT : SQLITE_NOMEM, NULL};
    if (status != SPANEX_ERROR_CANCELLED && status != SPANEX_ERROR_OUT_OF_MEMORY) {
        const char *message = failure_message(status, error);
        const char *advice =
            status == SPANEX_ERROR_MEMORY_LIMIT ? ", or raise it with spanex_memory_limit(BYTES)" : "";
        sqlite3_uint64 offset = spanex_error_offset(error);
        int len = message_length(message);
        result = offset == SPANEX_UNSET
                     ? refusal("%.*s%s", len, message, advice)
                     : refusal("%.*s (at offset %llu of the pattern)", len, message, offset);
    }
    spanex_error_free(error);
    return result;
}

// False if there was no memory to convert the value.
static bool read_value(sqlite3_value *value, text_or_blob *out) {
    out->is_blob = sqlite3_value_type(value) == SQLITE_BLOB;
    out->bytes = out->is_blob ? sqlite3_value_blob(value) : sqlite3_value_text(value);
    out->len = (size_t)sqlite3_value_bytes(value);
    if (out->is_blob && out->len == 0) out->bytes = (const uint8_t *)"";
    return out->bytes != NULL;
}

outcome read_pattern(connection *self, sqlite3_value *value, pattern **out) {
    text_or_blob source;
    spanex_error *error = NULL;
    if (!read_value(value, &source)) return (outcome){SQLITE_NOMEM, NULL};
    spanex_status status = pattern_cache_get(&self->patterns, (const char *)source.bytes, source.len,
                                             source.is_blob, out, &error);
    return outcome_of(status, error);
}

outcome read_document(const pattern *compiled, sqlite3_value *value, text_or_blob *out) {
    if (!read_value(value, out)) return (outcome){SQLITE_NOMEM, NULL};
    if (compiled->is_bytes && !out->is_blob)
        return refusal("a pattern in bytes mode can match inside a character, so its document must be a "
                       "BLOB; cast the document to BLOB, or give the pattern as TEXT");
    return (outcome){SQLITE_OK, NULL};
}
