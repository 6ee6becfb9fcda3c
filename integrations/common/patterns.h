// Compiled patterns, kept so that a query compiles each once. One connection uses a cache.
#ifndef SPANEX_SQL_PATTERNS_H
#define SPANEX_SQL_PATTERNS_H

#include "pool.h"

// The most patterns, and the most bytes for all but the one in use, with their idle streams.
enum { PATTERN_CACHE_SIZE = 64, PATTERN_CACHE_BYTES = 128 << 20 };

typedef struct {
    spanex_spanner *spanner;
    stream_pool streams;
    size_t variable_count;
    size_t references;
    bool is_bytes;
    size_t len;
    char source[];
} pattern;

// All zero is empty.
typedef struct {
    // The most recently used come first.
    pattern *entries[PATTERN_CACHE_SIZE];
    size_t len;
    // How often another pattern than the last was asked for.
    size_t switches;
} pattern_cache;

// Finds or compiles a pattern. It lasts until the cache's next call, unless it is retained.
spanex_status pattern_cache_get(pattern_cache *cache, const char *source, size_t len, bool is_bytes,
                                pattern **out, spanex_error **error);
void pattern_cache_clear(pattern_cache *cache);

pattern *pattern_retain(pattern *compiled);
// Takes NULL too.
void pattern_release(pattern *compiled);

// Why a call failed. The error may be NULL, and the string lasts as long as it does.
const char *failure_message(spanex_status status, const spanex_error *error);
// How much of the library's message to show. Its advice to raise a limit names options that SQL lacks.
int message_length(const char *message);

#endif
