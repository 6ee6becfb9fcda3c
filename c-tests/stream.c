// Streams: the shared cases at every cut, many documents at once, and the states that calls leave.
#include "cases.h"

static const uint8_t *bytes(const char *text) { return (const uint8_t *)text; }

static spanex_stream *stream_of(const spanex_spanner *spanner, const spanex_index_options *options) {
    spanex_stream *stream = NULL;
    CHECK_OK(spanex_stream_new(spanner, options, &stream, NULL));
    return stream;
}

static uint64_t ready(spanex_stream *stream) {
    uint64_t count = 0;
    CHECK_OK(spanex_stream_count(stream, &count, NULL));
    return count;
}

// Holds the mappings that are ready to those of `test` from number `seen` on. Returns the new number.
static size_t check_ready(const test_case *test, spanex_stream *stream, size_t seen) {
    size_t width = 2 * test->variable_count, rows;
    uint64_t *row = malloc(width * sizeof *row), needed_from = spanex_stream_needed_from(stream);
    for (; spanex_stream_next_batch(stream, row, 1, &rows) == SPANEX_OK; seen++) {
        CHECK(seen < test->row_count && !memcmp(row, test->rows + seen * width, width * sizeof *row));
        for (size_t marker = 0; marker < width; marker++) CHECK(row[marker] >= needed_from);
    }
    free(row);
    return seen;
}

static void check_case(const test_case *test) {
    const uint8_t *document = bytes(test->document);
    size_t len = test->document_len;
    spanex_compile_options *flags = spanex_compile_options_new();
    spanex_spanner *spanner;
    CHECK_OK(spanex_compile_options_set_flags(flags, test->flags));
    CHECK_OK(spanex_spanner_compile(test->pattern, test->pattern_len, flags, &spanner, NULL));
    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) {
        spanex_index_options *options = options_for(ALGORITHMS[i]);
        spanex_stream *stream = stream_of(spanner, options);
        spanex_index_options_free(options);
        for (size_t cut = 0; cut <= len; cut++) {
            CHECK_OK(spanex_stream_reset(stream));
            CHECK_OK(spanex_stream_write(stream, document, cut, NULL));
            CHECK_OK(spanex_stream_flush(stream, NULL));
            size_t seen = check_ready(test, stream, 0);
            CHECK_OK(spanex_stream_write(stream, document + cut, len - cut, NULL));
            CHECK_OK(spanex_stream_finish(stream, NULL));
            CHECK_EQUAL(check_ready(test, stream, seen), test->row_count);
        }
        CHECK_OK(spanex_stream_load(stream, document, len, NULL));
        CHECK_EQUAL(check_ready(test, stream, 0), test->row_count);
        spanex_stream_free(stream);
    }
    spanex_spanner_free(spanner);
    spanex_compile_options_free(flags);
}

static void many_documents(spanex_stream *stream) {
    const int32_t narrow[] = {1, 3, 3, 4, 9};
    const int64_t wide[] = {1, 3, 3, 4, 9};
    const spanex_documents layouts[] = {{bytes("aababab.b"), 9, narrow, 4, 4},
                                        {bytes("aababab.b"), 9, wide, 8, 4}};
    for (size_t i = 0; i < LENGTH(layouts); i++) {
        uint64_t counts[4], numbers[4], rows[8];
        uint8_t matched[4];
        size_t row_count;
        CHECK_OK(spanex_stream_count_many(stream, &layouts[i], counts, NULL));
        CHECK(!memcmp(counts, (uint64_t[]){1, 0, 0, 2}, sizeof counts));
        CHECK_OK(spanex_stream_match_many(stream, &layouts[i], matched, NULL));
        CHECK(!memcmp(matched, (uint8_t[]){1, 0, 0, 1}, sizeof matched));
        CHECK_OK(spanex_stream_load_many(stream, &layouts[i], NULL));
        CHECK_OK(spanex_stream_next_numbered_batch(stream, rows, numbers, 4, &row_count));
        CHECK(row_count == 3 && !memcmp(numbers, (uint64_t[]){0, 3, 3}, 3 * sizeof *numbers));
        CHECK(!memcmp(rows, (uint64_t[]){0, 2, 1, 3, 1, 5}, 6 * sizeof *rows));
    }
    spanex_error *error = NULL;
    spanex_documents bad = {bytes("aab"), 3, narrow, 4, 4};
    CHECK_FAILS(spanex_stream_load_many(stream, &bad, &error), SPANEX_ERROR_INVALID_ARGUMENT, error,
                "number 3");
    bad.offset_size = 2;
    CHECK_FAILS(spanex_stream_load_many(stream, &bad, &error), SPANEX_ERROR_INVALID_ARGUMENT, error,
                "4 or 8");
    CHECK_OK(spanex_stream_load_many(stream, &(spanex_documents){NULL, 0, NULL, 4, 0}, NULL));
}

static void misuse(spanex_stream *stream) {
    spanex_error *error = NULL;
    spanex_mapping mapping;
    uint64_t row[2];
    size_t rows;
    CHECK_OK(spanex_stream_load(stream, bytes("ab"), 2, NULL));
    CHECK_FAILS(spanex_stream_write(stream, bytes("b"), 1, &error), SPANEX_ERROR_INVALID_ARGUMENT, error,
                "finished");
    CHECK_FAILS(spanex_stream_load(stream, NULL, 1, &error), SPANEX_ERROR_NULL_ARGUMENT, error, "document");
    CHECK_FAILS(spanex_stream_finish(NULL, &error), SPANEX_ERROR_NULL_ARGUMENT, error, "stream");
    CHECK_STATUS(spanex_stream_next_batch(stream, row, 0, &rows), SPANEX_ERROR_INVALID_ARGUMENT);
    CHECK_OK(spanex_stream_next(stream, &mapping));
    CHECK(mapping.len == 2 && mapping.positions[1] == 2);
    CHECK_STATUS(spanex_stream_next(stream, &mapping), SPANEX_DONE);
    CHECK(spanex_stream_needed_from(NULL) == 0 && spanex_stream_memory_usage(stream) > 0);
    spanex_stream_free(NULL);
}

static int32_t stop(void *stops, uint64_t done, uint64_t total) {
    CHECK(done <= total);
    return *(int *)stops;
}

static void a_failed_write_keeps_what_was_ready(const spanex_spanner *spanner, int cancels) {
    enum { LEN = 1 << 20 };
    spanex_status expected = cancels ? SPANEX_ERROR_CANCELLED : SPANEX_ERROR_MEMORY_LIMIT;
    spanex_index_options *options = spanex_index_options_new();
    uint8_t *long_line = repeated("ab", LEN);
    int stops = 0;
    CHECK_OK(spanex_index_options_set_progress(options, stop, &stops));
    if (!cancels) CHECK_OK(spanex_index_options_set_memory_limit(options, LEN / 2));
    spanex_stream *stream = stream_of(spanner, options);
    spanex_index_options_free(options);

    CHECK_OK(spanex_stream_write(stream, bytes("ab\nab\n"), 6, NULL));
    CHECK_OK(spanex_stream_flush(stream, NULL));
    stops = cancels;
    CHECK_STATUS(spanex_stream_write(stream, long_line, LEN, NULL), expected);
    stops = 0;
    CHECK_STATUS(spanex_stream_finish(stream, NULL), expected);
    CHECK_EQUAL(ready(stream), 2);
    CHECK_OK(spanex_stream_reset(stream));
    CHECK_OK(spanex_stream_write(stream, bytes("abb"), 3, NULL));
    CHECK_OK(spanex_stream_finish(stream, NULL));
    CHECK_EQUAL(ready(stream), 2);
    spanex_stream_free(stream);
    free(long_line);
}

int main(void) {
    spanex_spanner *spanner = compile("a.*b");
    spanex_stream *stream = stream_of(spanner, NULL);
    a_failed_write_keeps_what_was_ready(spanner, 0);
    a_failed_write_keeps_what_was_ready(spanner, 1);
    // The stream keeps its spanner alive.
    spanex_spanner_free(spanner);
    many_documents(stream);
    misuse(stream);
    spanex_stream_free(stream);
    for_each_case("tests/cases.tsv", check_case);
    return 0;
}
