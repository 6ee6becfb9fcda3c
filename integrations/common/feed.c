#include "feed.h"

spanex_status feed_open(feed *self, pattern *compiled, const uint8_t *document, size_t len,
                        const search_settings *settings, spanex_error **error) {
    pooled_stream *pooled;
    spanex_status status = pool_take(&compiled->streams, compiled->spanner, settings, &pooled, error);
    if (status < 0) return status;
    *self = (feed){.compiled = pattern_retain(compiled),
                   .settings = settings,
                   .pooled = pooled,
                   .document = document,
                   .len = len,
                   .is_whole = len <= FEED_CHUNK};
    return SPANEX_OK;
}

void feed_close(feed *self) {
    if (!self->pooled) return;
    pool_give_back(&self->compiled->streams, self->pooled);
    pattern_release(self->compiled);
    self->pooled = NULL;
}

// Gives the stream more of the document, or its end.
static spanex_status advance(feed *self, spanex_error **error) {
    spanex_stream *stream = self->pooled->stream;
    size_t from = self->written, left = self->len - from;
    if (self->is_whole || left == 0) {
        self->written = self->len;
        self->is_finished = true;
        return self->is_whole ? spanex_stream_load(stream, self->document, self->len, error)
                              : spanex_stream_finish(stream, error);
    }
    self->written += left < FEED_CHUNK ? left : FEED_CHUNK;
    return spanex_stream_write(stream, self->document + from, self->written - from, error);
}

// Written text is copied, and counts against the memory limit. A load copies none, so with few mappings it
// may fit. This gives SPANEX_OK if it has gone back to the document's start to try that.
static spanex_status fall_back(feed *self, spanex_status failure, spanex_error **error) {
    if (failure != SPANEX_ERROR_MEMORY_LIMIT || self->is_whole) return failure;
    spanex_error_free(*error);
    *error = NULL;
    spanex_stream_reset(self->pooled->stream);
    self->written = self->taken = 0;
    self->is_finished = false;
    self->is_whole = true;
    return SPANEX_OK;
}

spanex_status feed_next_batch(feed *self, size_t *batch_len, spanex_error **error) {
    pooled_stream *pooled = self->pooled;
    // Nothing is ready before the first write.
    bool may_be_ready = self->written > 0 || self->is_finished;
    for (;; may_be_ready = true) {
        uint64_t repeats = self->delivered - self->taken;
        size_t room = repeats > 0 && repeats < pooled->batch_room ? (size_t)repeats : pooled->batch_room;
        spanex_status status = may_be_ready
                                   ? spanex_stream_next_batch(pooled->stream, pooled->batch, room, batch_len)
                                   : SPANEX_DONE;
        if (status == SPANEX_OK) {
            self->taken += *batch_len;
            if (repeats == 0) {
                self->delivered = self->taken;
                return SPANEX_OK;
            }
            // There may be billions to pass over, and the library does not poll while it lists them.
            if (self->settings->should_stop(self->settings->host, self->taken, self->delivered))
                return SPANEX_ERROR_CANCELLED;
            continue;
        }
        if (status < 0 || self->is_finished) return status;
        status = advance(self, error);
        if (status < 0) status = fall_back(self, status, error);
        if (status < 0) return status;
    }
}

static spanex_status count_ready(feed *self, spanex_error **error) {
    uint64_t ready;
    spanex_status status = spanex_stream_count(self->pooled->stream, &ready, error);
    if (status < 0) return status;
    if (ready > UINT64_MAX - self->taken) return SPANEX_ERROR_COUNT_OVERFLOW;
    self->taken += ready;
    return SPANEX_OK;
}

spanex_status count_mappings(pattern *compiled, const uint8_t *document, size_t len,
                             const search_settings *settings, uint64_t *count, spanex_error **error) {
    feed source = {0};
    spanex_status status = feed_open(&source, compiled, document, len, settings, error);
    while (status >= 0 && !source.is_finished) {
        status = advance(&source, error);
        if (status >= 0) status = count_ready(&source, error);
        if (status < 0) status = fall_back(&source, status, error);
    }
    if (status >= 0) *count = source.taken;
    feed_close(&source);
    return status;
}
