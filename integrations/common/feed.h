// Feeds one document to a stream: a short one whole, and a long one a chunk at a time, only as far as the
// mappings that are asked for need.
#ifndef SPANEX_SQL_FEED_H
#define SPANEX_SQL_FEED_H

#include "patterns.h"

// The bytes of a chunk, and the most of a document that is loaded whole.
enum { FEED_CHUNK = 64 << 10 };

// All zero is closed.
typedef struct {
    pattern *compiled;
    const search_settings *settings;
    pooled_stream *pooled;
    const uint8_t *document;
    size_t len, written;
    bool is_whole, is_finished;
    // The mappings that the caller has had, and those that the stream has given. The second falls behind
    // when the document is tried again in one piece.
    uint64_t delivered, taken;
} feed;

// It searches nothing yet. The document and the settings must last until the feed is closed.
spanex_status feed_open(feed *self, pattern *compiled, const uint8_t *document, size_t len,
                        const search_settings *settings, spanex_error **error);
void feed_close(feed *self);

// Puts the next mappings in the stream's batch, or gives SPANEX_DONE after the last. After an error, the feed
// can only be closed.
spanex_status feed_next_batch(feed *self, size_t *batch_len, spanex_error **error);

// Counts a document's mappings with a feed of its own.
spanex_status count_mappings(pattern *compiled, const uint8_t *document, size_t len,
                             const search_settings *settings, uint64_t *count, spanex_error **error);

#endif
