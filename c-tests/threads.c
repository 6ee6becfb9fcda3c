// Many threads on one spanner, one index and one set of options, and a cursor that moves.
#include "check.h"
#include <pthread.h>

enum { THREADS = 8, ROUNDS = 10, COPIES = 200, PERIOD = 5 };

static spanex_spanner *spanner;
static spanex_index_options *options;
static spanex_index *shared;
static uint8_t *document;
static pthread_barrier_t start;

static void check_mappings(const spanex_index *index, uint64_t copies) {
    spanex_cursor *cursor = cursor_of(index);
    spanex_mapping mapping;
    CHECK_EQUAL(count_of(index), 2 * copies);
    for (uint64_t at = 0; at < copies * PERIOD; at += PERIOD) {
        CHECK_NEXT(cursor, at, at + 4);
        CHECK_NEXT(cursor, at + 1, at + 4);
    }
    CHECK_STATUS(spanex_cursor_next(cursor, &mapping), SPANEX_DONE);
    spanex_cursor_free(cursor);
}

// Returns a cursor that has given its first mapping.
static void *work(void *number) {
    pthread_barrier_wait(&start);
    check_mappings(shared, COPIES);
    for (size_t round = 0; round < ROUNDS; round++) {
        size_t copies = (uintptr_t)number * ROUNDS + round; // Each build has an answer of its own.
        uint32_t matched;
        spanex_index *own = index_of(spanner, document, copies * PERIOD, options);
        CHECK_OK(spanex_spanner_is_match(spanner, document, copies * PERIOD, options, &matched, NULL));
        CHECK_EQUAL(matched, copies > 0);
        check_mappings(own, copies);
        spanex_index_free(own);
    }
    spanex_cursor *cursor = cursor_of(shared);
    CHECK_NEXT(cursor, 0, 4);
    return cursor;
}

int main(void) {
    document = repeated("aabc ", COPIES * PERIOD);
    for (size_t a = 0; a < LENGTH(ALGORITHMS); a++) {
        pthread_t threads[THREADS];
        spanner = compile("a[ab]*c");
        options = options_for(ALGORITHMS[a]);
        shared = index_of(spanner, document, COPIES * PERIOD, options);
        CHECK(!pthread_barrier_init(&start, NULL, THREADS));
        for (uintptr_t i = 0; i < THREADS; i++) CHECK(!pthread_create(&threads[i], NULL, work, (void *)i));
        for (size_t i = 0; i < THREADS; i++) {
            void *cursor;
            CHECK(!pthread_join(threads[i], &cursor));
            CHECK_NEXT(cursor, 1, 4);
            spanex_cursor_free(cursor);
        }
        pthread_barrier_destroy(&start);
        spanex_index_free(shared);
        spanex_index_options_free(options);
        spanex_spanner_free(spanner);
    }
    free(document);
    return 0;
}
