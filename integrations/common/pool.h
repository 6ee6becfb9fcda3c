// The idle streams of one pattern, kept so that a row of a table need not make its own. A search takes a
// stream out for as long as it runs, as a join or a nested call can have several under way at once.
#ifndef SPANEX_SQL_POOL_H
#define SPANEX_SQL_POOL_H

#include "settings.h"

enum { POOL_SIZE = 4 };

typedef struct {
    spanex_stream *stream;
    // The limit that the stream copied when it was made.
    size_t memory_limit;
    // Room for so many mappings, as spanex_stream_next_batch writes them.
    size_t batch_room;
    uint64_t batch[];
} pooled_stream;

// All zero is empty.
typedef struct {
    pooled_stream *idle[POOL_SIZE];
    size_t len;
} stream_pool;

// Finds or makes a stream that has the present memory limit, and is ready for a document.
spanex_status pool_take(stream_pool *self, const spanex_spanner *spanner, const search_settings *settings,
                        pooled_stream **out, spanex_error **error);
// The stream may be in any state.
void pool_give_back(stream_pool *self, pooled_stream *used);
size_t pool_memory_usage(const stream_pool *self);
void pool_clear(stream_pool *self);

#endif
