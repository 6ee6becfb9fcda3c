#include "rows.h"

#include <string.h>

static size_t variable_count(const rows *self) { return self->source.compiled->variable_count; }

// Counts the characters of as much text as the stream has had, as no mapping reaches further.
static spanex_status keep_up(rows *self) {
    const feed *source = &self->source;
    bool has_memory = !self->counts_characters ||
                      characters_read(&self->characters, source->document, source->len, source->written);
    return has_memory ? SPANEX_OK : SPANEX_ERROR_OUT_OF_MEMORY;
}

static spanex_status next_batch(rows *self, spanex_error **error) {
    size_t len;
    spanex_status status = feed_next_batch(&self->source, &len, error);
    if (status < 0) return status;
    self->batch_len = len;
    self->batch_used = 0;
    // Also after the last mapping, so that SQLite learns of ill-formed text there.
    spanex_status counted = keep_up(self);
    return counted < 0 ? counted : status;
}

spanex_status rows_open(rows *self, pattern *compiled, const uint8_t *document, size_t len, uint64_t limit,
                        const search_settings *settings, spanex_error **error) {
    rows_close(self);
    if (limit == 0) return SPANEX_DONE;
    self->limit = limit;
    spanex_status status = feed_open(&self->source, compiled, document, len, settings, error);
    return status < 0 ? status : next_batch(self, error);
}

void rows_move_document(rows *self, const uint8_t *copy) { self->source.document = copy; }

spanex_status rows_count_characters(rows *self) {
    self->counts_characters = true;
    return keep_up(self);
}

void rows_close(rows *self) {
    if (!self->source.pooled) return;
    feed_close(&self->source);
    characters_free(&self->characters);
    memset(self, 0, sizeof *self);
}

spanex_status rows_next_mapping(rows *self, spanex_error **error) {
    if (self->mapping == self->limit) return SPANEX_DONE;
    if (self->batch_used == self->batch_len) {
        spanex_status status = next_batch(self, error);
        if (status != SPANEX_OK) return status;
    }
    self->positions = self->source.pooled->batch + 2 * variable_count(self) * self->batch_used++;
    self->mapping++;
    return SPANEX_OK;
}

// Goes to the first set variable at or after `from`, and says whether there is one.
static bool find_variable(rows *self, size_t from) {
    for (self->variable = from; self->variable < variable_count(self); self->variable++)
        if (self->positions[2 * self->variable] != SPANEX_UNSET) return true;
    return false;
}

spanex_status rows_next_variable(rows *self, spanex_error **error) {
    if (self->mapping > 0 && find_variable(self, self->variable + 1)) return SPANEX_OK;
    spanex_status status = rows_next_mapping(self, error);
    if (status == SPANEX_OK) find_variable(self, 0);
    return status;
}

static int64_t in_units(const rows *self, size_t offset) {
    return (int64_t)(self->counts_characters ? characters_before(&self->characters, offset) : offset);
}

bool rows_span(const rows *self, size_t variable, row_span *span) {
    if (variable >= variable_count(self) || self->positions[2 * variable] == SPANEX_UNSET) return false;
    size_t start = self->positions[2 * variable], end = self->positions[2 * variable + 1];
    int64_t before = in_units(self, start);
    *span = (row_span){before + 1, in_units(self, end) - before, start, end - start};
    return true;
}
