#include "patterns.h"

#include <stdlib.h>
#include <string.h>

static spanex_status compile(const char *source, size_t len, bool is_bytes, pattern **out,
                             spanex_error **error) {
    pattern *made = malloc(sizeof *made + len);
    spanex_compile_options *options = spanex_compile_options_new();
    spanex_status status = SPANEX_ERROR_OUT_OF_MEMORY;
    if (made && options) status = spanex_compile_options_set_flags(options, is_bytes ? SPANEX_FLAG_BYTES : 0);
    if (status >= 0) status = spanex_spanner_compile(source, len, options, &made->spanner, error);
    spanex_compile_options_free(options);
    if (status < 0) {
        free(made);
        return status;
    }
    made->variable_count = spanex_spanner_variable_count(made->spanner);
    made->streams = (stream_pool){0};
    made->references = 1;
    made->is_bytes = is_bytes;
    made->len = len;
    memcpy(made->source, source, len);
    *out = made;
    return SPANEX_OK;
}

static bool is_same(const pattern *known, const char *source, size_t len, bool is_bytes) {
    return known->len == len && known->is_bytes == is_bytes && !memcmp(known->source, source, len);
}

static size_t memory_usage(const pattern *known) {
    return spanex_spanner_memory_usage(known->spanner) + pool_memory_usage(&known->streams);
}

static void trim(pattern_cache *cache) {
    size_t kept = 1, bytes = 0;
    while (kept < cache->len && (bytes += memory_usage(cache->entries[kept])) <= PATTERN_CACHE_BYTES) kept++;
    while (cache->len > kept) pattern_release(cache->entries[--cache->len]);
}

spanex_status pattern_cache_get(pattern_cache *cache, const char *source, size_t len, bool is_bytes,
                                pattern **out, spanex_error **error) {
    size_t at = 0;
    while (at < cache->len && !is_same(cache->entries[at], source, len, is_bytes)) at++;
    bool is_known = at < cache->len;
    if (is_known) {
        *out = cache->entries[at];
    } else {
        spanex_status status = compile(source, len, is_bytes, out, error);
        if (status < 0) return status;
        if (at == PATTERN_CACHE_SIZE)
            pattern_release(cache->entries[--at]);
        else
            cache->len++;
    }
    if (at > 0) memmove(cache->entries + 1, cache->entries, at * sizeof *cache->entries);
    cache->entries[0] = *out;
    // Known patterns grow too, as their caches and streams warm up.
    if (!is_known || (at > 0 && ++cache->switches % 16 == 0)) trim(cache);
    return SPANEX_OK;
}

void pattern_cache_clear(pattern_cache *cache) {
    while (cache->len > 0) pattern_release(cache->entries[--cache->len]);
}

pattern *pattern_retain(pattern *compiled) {
    compiled->references++;
    return compiled;
}

void pattern_release(pattern *compiled) {
    if (!compiled || --compiled->references > 0) return;
    pool_clear(&compiled->streams);
    spanex_spanner_free(compiled->spanner);
    free(compiled);
}

const char *failure_message(spanex_status status, const spanex_error *error) {
    if (error) return spanex_error_message(error);
    // The sum of a document's chunks overflows outside the library, but must read the same.
    if (status == SPANEX_ERROR_COUNT_OVERFLOW)
        return "there are more than 2^64 - 1 mappings; narrow the pattern to count them";
    return spanex_status_name(status);
}

int message_length(const char *message) {
    const char *advice = strstr(message, ", or raise the ");
    return (int)(advice ? (size_t)(advice - message) : strlen(message));
}
