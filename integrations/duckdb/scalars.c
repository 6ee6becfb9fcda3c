#include "scalars.h"

#include "call.h"
#include "feed.h"

#include <inttypes.h>

// Writes the answer for one row, whose pattern is compiled.
typedef bool measure(call *self, string document, void *answers, idx_t row);

static inline void answer_rows(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output,
                               measure *answer) {
    RELEASED_BY(call_close) call self = {0};
    if (!call_open(&self, info, input)) return;
    void *answers = duckdb_vector_get_data(output);
    for (idx_t row = 0; row < self.row_count; row++) {
        if (call_has_null(&self, row))
            set_null(output, row);
        else if (!call_compile(&self, row) || !answer(&self, string_at(&self.documents, row), answers, row))
            return;
    }
}

static bool count(call *self, string document, void *answers, idx_t row) {
    uint64_t mappings = 0;
    spanex_status status = count_mappings(self->compiled, (const uint8_t *)document.bytes, document.len,
                                          &self->borrowed->settings, &mappings, &self->error);
    if (mappings > INT64_MAX)
        return refuse(self->info, "spanex: there are %" PRIu64 " mappings, more than a BIGINT holds",
                      mappings);
    ((int64_t *)answers)[row] = (int64_t)mappings;
    return call_check(self, status);
}

static bool is_match(call *self, string document, void *answers, idx_t row) {
    uint32_t matched = 0;
    spanex_status status =
        spanex_spanner_is_match(self->compiled->spanner, (const uint8_t *)document.bytes, document.len,
                                self->borrowed->settings.options, &matched, &self->error);
    ((bool *)answers)[row] = matched;
    return call_check(self, status);
}

void run_count(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
    answer_rows(info, input, output, count);
}

void run_is_match(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
    answer_rows(info, input, output, is_match);
}

void run_memory_limit(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
    instance *owner = duckdb_scalar_function_get_extra_info(info);
    int64_t *answers = duckdb_vector_get_data(output);
    argument bytes = duckdb_data_chunk_get_column_count(input) > 0 ? argument_at(input, 0) : (argument){0};
    for (idx_t row = 0; row < duckdb_data_chunk_get_size(input); row++) {
        if (bytes.values && (is_null(&bytes, row) || integer_at(&bytes, row) <= 0)) {
            refuse(info, "spanex: the memory limit must be a whole number of bytes, above 0");
            return;
        }
        if (bytes.values) owner->memory_limit = integer_at(&bytes, row);
        answers[row] = owner->memory_limit;
    }
}
