#define _GNU_SOURCE
#include "call.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool call_open(call *self, duckdb_function_info info, duckdb_data_chunk input) {
    *self = (call){.info = info,
                   .row_count = duckdb_data_chunk_get_size(input),
                   .patterns = argument_at(input, 0),
                   .documents = argument_at(input, 1)};
    self->borrowed = instance_borrow(duckdb_scalar_function_get_extra_info(info));
    return call_check(self, self->borrowed ? SPANEX_OK : SPANEX_ERROR_OUT_OF_MEMORY);
}

void call_close(call *self) {
    spanex_error_free(self->error);
    if (self->borrowed) instance_give_back(duckdb_scalar_function_get_extra_info(self->info), self->borrowed);
}

bool call_compile(call *self, idx_t row) {
    string source = string_at(&self->patterns, row);
    // The rows of a constant share its bytes unless it is short, so a long one need not be compared.
    if (source.bytes == self->source.bytes && source.len == self->source.len) return true;
    if (self->patterns.is_blob && !self->documents.is_blob)
        return refuse(
            self->info,
            "spanex: a pattern in bytes mode can match inside a character, so its document must be a BLOB; "
            "use encode(document), or give the pattern as VARCHAR");
    self->source = source;
    return call_check(self, pattern_cache_get(&self->borrowed->patterns, source.bytes, source.len,
                                              self->patterns.is_blob, &self->compiled, &self->error));
}

bool call_check(call *self, spanex_status status) {
    if (status >= 0) return true;
    const char *message = failure_message(status, self->error);
    int len = message_length(message);
    uint64_t offset = spanex_error_offset(self->error);
    if (offset != SPANEX_UNSET)
        return refuse(self->info, "spanex: %.*s (at offset %" PRIu64 " of the pattern)", len, message,
                      offset);
    return refuse(self->info, "spanex: %.*s%s", len, message,
                  status == SPANEX_ERROR_MEMORY_LIMIT ? ", or raise it with spanex_memory_limit(BYTES)" : "");
}

bool refuse(duckdb_function_info info, const char *format, ...) {
    char *message;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&message, format, arguments) < 0) message = NULL;
    va_end(arguments);
    duckdb_scalar_function_set_error(info, message ? message : "spanex: out of memory");
    free(message);
    return false;
}
