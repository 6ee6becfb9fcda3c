// Batches, the end of the mappings, seeking, and statistics, on both algorithms.
#include "check.h"

static void batches_mix_with_single_steps(const spanex_index *index) {
    spanex_cursor *cursor = cursor_of(index);
    uint64_t *batch = malloc(3 * 2 * sizeof *batch); // On the heap, where a checker sees an overrun.
    spanex_mapping mapping;
    size_t rows;
    CHECK_OK(spanex_cursor_next_batch(cursor, batch, 3, &rows));
    CHECK(rows == 3 && !memcmp(batch, (uint64_t[]){0, 2, 0, 3, 1, 3}, 6 * sizeof *batch));
    CHECK_NEXT(cursor, 1, 4);
    CHECK_OK(spanex_cursor_next_batch(cursor, batch, 3, &rows));
    CHECK(rows == 1 && batch[0] == 2 && batch[1] == 4);
    for (int again = 0; again < 2; again++) {
        CHECK_STATUS(spanex_cursor_next_batch(cursor, batch, 3, &rows), SPANEX_DONE);
        CHECK_EQUAL(rows, 0);
        CHECK_STATUS(spanex_cursor_next(cursor, &mapping), SPANEX_DONE);
    }
    free(batch);
    spanex_cursor_free(cursor);
}

static void seeks_go_both_ways(const spanex_index *index) {
    spanex_cursor *cursor = cursor_of(index);
    spanex_mapping mapping;
    CHECK_OK(spanex_cursor_seek(cursor, 4, NULL, NULL));
    CHECK_NEXT(cursor, 2, 4);
    CHECK_OK(spanex_cursor_seek(cursor, 1, NULL, NULL));
    CHECK_NEXT(cursor, 0, 3);
    CHECK_STATUS(spanex_cursor_seek(cursor, 5, NULL, NULL), SPANEX_DONE);
    CHECK_STATUS(spanex_cursor_next(cursor, &mapping), SPANEX_DONE);
    CHECK_STATUS(spanex_cursor_seek(cursor, UINT64_MAX, NULL, NULL), SPANEX_DONE);
    CHECK_OK(spanex_cursor_seek(cursor, 0, NULL, NULL));
    CHECK_NEXT(cursor, 0, 2);
    spanex_cursor_free(cursor);
}

static uint64_t statistic(const spanex_index *index, uint32_t which) {
    uint64_t value;
    CHECK_OK(spanex_index_statistic(index, which, &value));
    return value;
}

static void statistics(const spanex_index *index, uint32_t algorithm) {
    uint64_t form = algorithm == SPANEX_ALGORITHM_MATRIX ? SPANEX_FORM_MATRIX : SPANEX_FORM_GRAPH;
    CHECK_EQUAL(statistic(index, SPANEX_STATISTIC_FORM), form);
    CHECK(statistic(index, SPANEX_STATISTIC_LEVELS) >= 3); // Mappings start at three positions.
    CHECK(statistic(index, SPANEX_STATISTIC_WIDTH) >= 1);
    CHECK_EQUAL(statistic(index, SPANEX_STATISTIC_BYTES), spanex_index_memory_usage(index));
    CHECK(spanex_index_memory_usage(index) > 0);
}

int main(void) {
    spanex_spanner *spanner = compile("[a-z]{2,3}");
    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) {
        spanex_index_options *options = options_for(ALGORITHMS[i]);
        spanex_index *index = index_of(spanner, "wxyz", 4, options);
        batches_mix_with_single_steps(index);
        seeks_go_both_ways(index);
        statistics(index, ALGORITHMS[i]);
        spanex_index_free(index);
        spanex_index_options_free(options);
    }
    spanex_spanner_free(spanner);
    return 0;
}
