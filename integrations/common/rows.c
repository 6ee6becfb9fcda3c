#include "rows.h"

#include <stdlib.h>
#include <string.h>

// Small enough that a query which stops after a row has wasted little.
enum { BATCH_POSITIONS = 256 };
enum { SHORT_DOCUMENT = 1024 };

static size_t width(const rows *self) { return 2 * self->compiled->variable_count; }

static uint64_t *in_units(const rows *self) {
    return self->positions + (self->characters ? self->batch_room * width(self) : 0);
}

// It gives SPANEX_DONE, and no index, if a short document has no mapping. Most rows of a table have none,
// and testing one costs less than its handles would.
static spanex_status build_index(const pattern *compiled, const uint8_t *document, size_t len,
                                 const spanex_index_options *options, spanex_index **index,
                                 spanex_error **error) {
    if (len <= SHORT_DOCUMENT) {
        uint32_t matched;
        spanex_status status =
            spanex_spanner_is_match(compiled->spanner, document, len, options, &matched, error);
        if (status < 0 || !matched) return status < 0 ? status : SPANEX_DONE;
    }
    return spanex_index_build(compiled->spanner, document, len, options, index, error);
}

spanex_status rows_open(rows *self, pattern *compiled, const uint8_t *document, size_t len, uint64_t limit,
                        const spanex_index_options *options, spanex_error **error) {
    rows_close(self);
    if (limit == 0) return SPANEX_DONE;
    spanex_index *index;
    spanex_status status = build_index(compiled, document, len, options, &index, error);
    if (status != SPANEX_OK) return status;
    status = spanex_cursor_new(index, &self->cursor);
    spanex_index_free(index);
    if (status < 0) return status;

    self->compiled = pattern_retain(compiled);
    self->limit = limit;
    self->batch_room = BATCH_POSITIONS / width(self) + 1;
    if (!(self->positions = malloc(2 * self->batch_room * width(self) * sizeof *self->positions)))
        return SPANEX_ERROR_OUT_OF_MEMORY;
    return spanex_cursor_next_batch(self->cursor, self->positions, self->batch_room, &self->batch_len);
}

static spanex_status convert_batch(rows *self) {
    if (!self->characters) return SPANEX_OK;
    size_t count = self->batch_len * width(self);
    memcpy(in_units(self), self->positions, count * sizeof *self->positions);
    return spanex_offset_map_convert(self->characters, in_units(self), count);
}

spanex_status rows_count_characters(rows *self, const uint8_t *text, size_t len, spanex_error **error) {
    spanex_status status =
        spanex_offset_map_build(text, len, SPANEX_UNIT_CHARACTERS, &self->characters, error);
    return status < 0 ? status : convert_batch(self);
}

void rows_close(rows *self) {
    if (!self->cursor) return;
    spanex_cursor_free(self->cursor);
    spanex_offset_map_free(self->characters);
    pattern_release(self->compiled);
    free(self->positions);
    memset(self, 0, sizeof *self);
}

spanex_status rows_next_mapping(rows *self) {
    if (self->mapping == self->limit) return SPANEX_DONE;
    if (self->mapping++ == 0 || ++self->batch_row < self->batch_len) return SPANEX_OK;
    self->batch_row = 0;
    spanex_status status =
        spanex_cursor_next_batch(self->cursor, self->positions, self->batch_room, &self->batch_len);
    return status == SPANEX_OK ? convert_batch(self) : status;
}

// Goes to the first set variable at or after `from`, and says whether there is one.
static bool find_variable(rows *self, size_t from) {
    const uint64_t *row = self->positions + self->batch_row * width(self);
    for (self->variable = from; self->variable < self->compiled->variable_count; self->variable++)
        if (row[2 * self->variable] != SPANEX_UNSET) return true;
    return false;
}

spanex_status rows_next_variable(rows *self) {
    if (self->mapping > 0 && find_variable(self, self->variable + 1)) return SPANEX_OK;
    spanex_status status = rows_next_mapping(self);
    if (status == SPANEX_OK) find_variable(self, 0);
    return status;
}

bool rows_span(const rows *self, size_t variable, row_span *span) {
    size_t at = self->batch_row * width(self) + 2 * variable;
    if (variable >= self->compiled->variable_count || self->positions[at] == SPANEX_UNSET) return false;
    const uint64_t *bytes = self->positions + at, *units = in_units(self) + at;
    *span = (row_span){(int64_t)units[0] + 1, (int64_t)(units[1] - units[0]), bytes[0], bytes[1] - bytes[0]};
    return true;
}

spanex_status count_mappings(const pattern *compiled, const uint8_t *document, size_t len,
                             const spanex_index_options *options, uint64_t *count, spanex_error **error) {
    spanex_index *index;
    spanex_status status = build_index(compiled, document, len, options, &index, error);
    if (status == SPANEX_DONE) *count = 0;
    if (status != SPANEX_OK) return status;
    status = spanex_index_count(index, options, count, error);
    spanex_index_free(index);
    return status;
}
