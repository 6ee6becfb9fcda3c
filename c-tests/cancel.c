// Each long call reports progress, stops when told to, and leaves its handles usable.
#include "check.h"

enum { LEN = 1 << 20, PERIOD = 64 };

typedef struct {
    uint64_t calls, stop_at, done;
} listener;

static listener heard;
static spanex_error *error;

static int32_t listen(void *user_data, uint64_t done, uint64_t total) {
    CHECK(user_data == &heard && heard.done <= done && done <= total);
    CHECK(heard.stop_at == 0 || heard.calls < heard.stop_at); // Once stopped, it is not asked again.
    heard.done = done;
    return ++heard.calls == heard.stop_at ? -1 : 0;
}

// Has the next call stopped at this report, or never for 0.
static void stop_at(uint64_t report) { heard = (listener){0, report, 0}; }

#define CHECK_CANCELS(call, report)                                                                          \
    (stop_at(report), CHECK_FAILS(call, SPANEX_ERROR_CANCELLED, error, "cancel"), stop_at(0))

static void building(const spanex_spanner *spanner, const uint8_t *document, spanex_index_options *options) {
    spanex_index *index = NULL;
    stop_at(0);
    spanex_index_free(index_of(spanner, document, LEN, options));
    CHECK(heard.calls > 0);
    // The first report, and two that fall in later passes.
    uint64_t reports[] = {1, (heard.calls + 1) / 2, (3 * heard.calls + 3) / 4};
    for (size_t i = 0; i < LENGTH(reports); i++) {
        CHECK_CANCELS(spanex_index_build(spanner, document, LEN, options, &index, &error), reports[i]);
        CHECK(!index);
        spanex_index *small = index_of(spanner, document, 10 * PERIOD, options);
        CHECK_EQUAL(count_of(small), 10);
        spanex_index_free(small);
    }
}

static void matching(const uint8_t *document, spanex_index_options *options) {
    spanex_spanner *spanner = compile("^[^b]*(?:b[^b]*)*-$"); // Only the last byte decides.
    uint32_t matched = 77;
    CHECK_CANCELS(spanex_spanner_is_match(spanner, document, LEN, options, &matched, &error), 1);
    CHECK_EQUAL(matched, 77);
    CHECK_OK(spanex_spanner_is_match(spanner, document, LEN, options, &matched, NULL));
    CHECK_EQUAL(matched, 1);
    spanex_spanner_free(spanner);
}

// The matrix form is where these two run long.
static void counting_and_seeking(const uint8_t *document, spanex_index_options *options) {
    enum { PART = 600 * PERIOD, MAPPINGS = 600 * 601 / 2 };
    spanex_spanner *spanner = compile("a.*b");
    uint64_t count = 77;
    stop_at(0);
    spanex_index *index = index_of(spanner, document, PART, options);
    spanex_cursor *cursor = cursor_of(index);
    CHECK_NEXT(cursor, 0, 2);
    CHECK_CANCELS(spanex_cursor_seek(cursor, MAPPINGS - 1, options, &error), 1);
    CHECK_NEXT(cursor, 0, PERIOD + 2);
    CHECK_CANCELS(spanex_index_count(index, options, &count, &error), 1);
    CHECK_EQUAL(count, 77);

    CHECK_OK(spanex_index_count(index, options, &count, NULL));
    CHECK_EQUAL(count, MAPPINGS);
    stop_at(0);
    CHECK_OK(spanex_cursor_seek(cursor, MAPPINGS - 1, options, NULL));
    CHECK_NEXT(cursor, PART - PERIOD, PART - PERIOD + 2);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
}

static int32_t use_the_spanner(void *spanner, uint64_t done, uint64_t total) {
    spanex_index *index = index_of(spanner, "abab", 4, NULL);
    CHECK_EQUAL(count_of(index), 2);
    spanex_index_free(index);
    return done <= total;
}

static void a_callback_may_call_back_and_may_be_removed(spanex_spanner *spanner, const uint8_t *document) {
    spanex_index_options *options = spanex_index_options_new();
    spanex_index *index;
    CHECK_OK(spanex_index_options_set_progress(options, use_the_spanner, spanner));
    CHECK_STATUS(spanex_index_build(spanner, document, LEN, options, &index, NULL), SPANEX_ERROR_CANCELLED);
    CHECK_OK(spanex_index_options_set_progress(options, NULL, NULL));
    index = index_of(spanner, document, LEN, options);
    CHECK_EQUAL(count_of(index), LEN / PERIOD);
    spanex_index_free(index);
    spanex_index_options_free(options);
}

int main(void) {
    char unit[PERIOD + 1] = "ab";
    memset(unit + 2, '-', PERIOD - 2);
    uint8_t *document = repeated(unit, LEN);
    spanex_spanner *spanner = compile("ab");
    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) {
        spanex_index_options *options = options_for(ALGORITHMS[i]);
        CHECK_OK(spanex_index_options_set_progress(options, listen, &heard));
        building(spanner, document, options);
        matching(document, options);
        if (ALGORITHMS[i] == SPANEX_ALGORITHM_MATRIX) counting_and_seeking(document, options);
        spanex_index_options_free(options);
    }
    a_callback_may_call_back_and_may_be_removed(spanner, document);
    spanex_spanner_free(spanner);
    free(document);
    return 0;
}
