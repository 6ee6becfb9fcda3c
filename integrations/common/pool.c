#include "pool.h"

#include <stdlib.h>

// Small enough that a query which stops after a row has wasted little.
enum { BATCH_POSITIONS = 256 };

static void discard(pooled_stream *unwanted) {
    spanex_stream_free(unwanted->stream);
    free(unwanted);
}

spanex_status pool_take(stream_pool *self, const spanex_spanner *spanner, const search_settings *settings,
                        pooled_stream **out, spanex_error **error) {
    while (self->len > 0) {
        pooled_stream *kept = self->idle[--self->len];
        if (kept->memory_limit == settings->memory_limit) {
            *out = kept;
            return SPANEX_OK;
        }
        discard(kept);
    }
    size_t width = 2 * spanex_spanner_variable_count(spanner), room = BATCH_POSITIONS / width + 1;
    pooled_stream *made = malloc(sizeof *made + room * width * sizeof *made->batch);
    if (!made) return SPANEX_ERROR_OUT_OF_MEMORY;
    spanex_status status = spanex_stream_new(spanner, settings->options, &made->stream, error);
    if (status < 0) {
        free(made);
        return status;
    }
    made->memory_limit = settings->memory_limit;
    made->batch_room = room;
    *out = made;
    return SPANEX_OK;
}

void pool_give_back(stream_pool *self, pooled_stream *used) {
    // The reset frees what a large document took. It fails only if the stream is poisoned.
    if (self->len < POOL_SIZE && spanex_stream_reset(used->stream) == SPANEX_OK)
        self->idle[self->len++] = used;
    else
        discard(used);
}

size_t pool_memory_usage(const stream_pool *self) {
    size_t bytes = 0;
    for (size_t i = 0; i < self->len; i++) bytes += spanex_stream_memory_usage(self->idle[i]->stream);
    return bytes;
}

void pool_clear(stream_pool *self) {
    while (self->len > 0) discard(self->idle[--self->len]);
}
