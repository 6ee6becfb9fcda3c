// What SQL cannot show of the code that the hosts share: how far it reads, which streams it keeps, and how it
// tries a document again in one piece.
#include "check.h"
#include "rows.h"

// Each unit has 100 bytes and 99 characters.
enum { UNIT = 100, UNITS = 25000, LEN = UNIT * UNITS };

static pattern_cache cache;
static search_settings settings;
static uint8_t document[LEN];
static int polls, stopping_poll;
// The search that is to be stopped while it passes over the mappings that it has given before.
static const feed *stopped_in_repeats;

static int32_t should_stop(void *host, uint64_t done, uint64_t total) {
    (void)host, (void)done, (void)total;
    if (stopped_in_repeats) return stopped_in_repeats->is_whole && stopped_in_repeats->taken > 0;
    return ++polls == stopping_poll;
}

static pattern *pattern_of(const char *source) {
    pattern *compiled = NULL;
    CHECK_OK(pattern_cache_get(&cache, source, strlen(source), false, &compiled, NULL));
    return compiled;
}

static void open_rows(rows *found, size_t len, uint64_t limit) {
    spanex_error *error = NULL;
    CHECK_OK(rows_open(found, pattern_of("(?<x>é)(?<y>a)"), document, len, limit, &settings, &error));
    CHECK_OK(rows_count_characters(found));
}

// Checks every row from the first on, and gives the status that ends them.
static spanex_status read_rows(rows *found, uint64_t mappings) {
    uint64_t row = 0;
    spanex_error *error = NULL;
    spanex_status status;
    for (; (status = rows_next_variable(found, &error)) == SPANEX_OK; row++) {
        row_span span = {0};
        CHECK(rows_span(found, found->variable, &span));
        CHECK_EQUAL(found->mapping, row / 2 + 1);
        CHECK_EQUAL(span.start, row / 2 * (UNIT - 1) + row % 2 + 1);
    }
    spanex_error_free(error);
    CHECK_EQUAL(row, 2 * mappings);
    return status;
}

static void a_limit_leaves_the_rest_unread(void) {
    rows found = {0};
    open_rows(&found, LEN, 3);
    CHECK_STATUS(read_rows(&found, 3), SPANEX_DONE);
    CHECK_EQUAL(found.source.written, FEED_CHUNK);
    CHECK_EQUAL(found.characters.read, FEED_CHUNK);
    rows_close(&found);
}

static void streams_are_kept_but_not_shared(void) {
    rows found[POOL_SIZE + 1] = {0};
    for (size_t i = 0; i < LENGTH(found); i++) open_rows(&found[i], (i + 1) * UNIT, UINT64_MAX);
    const stream_pool *pool = &found[0].source.compiled->streams;
    CHECK_EQUAL(pool->len, 0);
    for (size_t i = 0; i < LENGTH(found); i++) {
        CHECK_STATUS(read_rows(&found[i], i + 1), SPANEX_DONE);
        rows_close(&found[i]);
    }
    CHECK_EQUAL(pool->len, POOL_SIZE);
    open_rows(&found[0], UNIT, UINT64_MAX);
    CHECK_EQUAL(pool->len, POOL_SIZE - 1);
    rows_close(&found[0]);
}

// The last mapping stays undecided over more text than the limit lets a stream hold.
static void a_second_try_repeats_no_row_and_can_be_cancelled(void) {
    enum { EARLY = 300, LONG_LEN = 4 << 20 };
    uint8_t *text = repeated(" ", LONG_LEN);
    memcpy(text, document, EARLY * UNIT + 3);
    text[EARLY * UNIT + 3] = '<';
    text[LONG_LEN - 1] = '>';
    settings_set_memory_limit(&settings, 3 << 20);
    for (int is_stopped = 0; is_stopped < 2; is_stopped++) {
        rows found = {0};
        spanex_error *error = NULL;
        CHECK_OK(rows_open(&found, pattern_of("(?<x>é)(?<y>a)(?: |< *>)"), text, LONG_LEN, UINT64_MAX,
                           &settings, &error));
        CHECK_OK(rows_count_characters(&found));
        CHECK(!found.source.is_whole);
        stopped_in_repeats = is_stopped ? &found.source : NULL;
        CHECK_STATUS(read_rows(&found, EARLY + !is_stopped),
                     is_stopped ? SPANEX_ERROR_CANCELLED : SPANEX_DONE);
        CHECK(found.source.is_whole);
        rows_close(&found);
    }
    stopped_in_repeats = NULL;
    settings_set_memory_limit(&settings, SQL_MEMORY_LIMIT);
    free(text);
}

static void a_quick_search_can_be_cancelled(void) {
    uint64_t count;
    spanex_error *error = NULL;
    stopping_poll = polls + 1;
    CHECK_STATUS(count_mappings(pattern_of("absent"), document, LEN, &settings, &count, &error),
                 SPANEX_ERROR_CANCELLED);
    spanex_error_free(error);
}

int main(void) {
    memset(document, ' ', LEN);
    for (size_t at = 0; at < LEN; at += UNIT) memcpy(document + at, "éa", 3);
    CHECK(settings_init(&settings, should_stop, NULL));
    a_limit_leaves_the_rest_unread();
    streams_are_kept_but_not_shared();
    a_second_try_repeats_no_row_and_can_be_cancelled();
    a_quick_search_can_be_cancelled();
    pattern_cache_clear(&cache);
    settings_free(&settings);
    puts("sql common: 4 passed, 0 failed");
    return 0;
}
