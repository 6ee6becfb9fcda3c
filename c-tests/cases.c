// The shared file of cases, on both algorithms and through every call that gives an answer.
#include "cases.h"

static void check_batches(const test_case *test, const spanex_index *index) {
    enum { BATCH = 3 };
    size_t width = 2 * test->variable_count, seen = 0, rows;
    uint64_t *batch = malloc(BATCH * width * sizeof *batch);
    spanex_cursor *cursor = cursor_of(index);
    spanex_status status;
    for (; (status = spanex_cursor_next_batch(cursor, batch, BATCH, &rows)) == SPANEX_OK; seen += rows) {
        CHECK(rows > 0 && rows <= BATCH && seen + rows <= test->row_count);
        for (size_t i = 0; i < rows * width; i++) CHECK_EQUAL(batch[i], test->rows[seen * width + i]);
    }
    CHECK_STATUS(status, SPANEX_DONE);
    CHECK_EQUAL(seen, test->row_count);
    spanex_cursor_free(cursor);
    free(batch);
}

static void check_next(const test_case *test, spanex_cursor *cursor, size_t n) {
    size_t width = 2 * test->variable_count, set = 0;
    const uint64_t *row = test->rows + n * width;
    spanex_mapping m;
    CHECK_OK(spanex_cursor_next(cursor, &m));
    for (size_t marker = 0; marker < width; marker++) set += row[marker] != SPANEX_UNSET;
    CHECK_EQUAL(m.len, set);
    for (size_t i = 0; i < m.len; i++) {
        CHECK(m.markers[i] < width);
        CHECK_EQUAL(m.positions[i], row[m.markers[i]]);
        if (i == 0) continue;
        CHECK(m.positions[i - 1] <= m.positions[i]);
        CHECK(m.positions[i - 1] < m.positions[i] || m.markers[i - 1] < m.markers[i]);
    }
}

static void check_steps_and_seeks(const test_case *test, const spanex_index *index) {
    spanex_cursor *cursor = cursor_of(index);
    spanex_mapping mapping;
    for (size_t n = 0; n < test->row_count; n++) check_next(test, cursor, n);
    CHECK_STATUS(spanex_cursor_next(cursor, &mapping), SPANEX_DONE);
    for (size_t n = test->row_count; n-- > 0;) {
        CHECK_OK(spanex_cursor_seek(cursor, n, NULL, NULL));
        check_next(test, cursor, n);
    }
    spanex_cursor_free(cursor);
}

static void check_case(const test_case *test) {
    const uint8_t *document = (const uint8_t *)test->document;
    spanex_compile_options *flags = spanex_compile_options_new();
    spanex_spanner *spanner;
    CHECK_OK(spanex_compile_options_set_flags(flags, test->flags));
    CHECK_OK(spanex_spanner_compile(test->pattern, test->pattern_len, flags, &spanner, NULL));
    CHECK_EQUAL(spanex_spanner_variable_count(spanner), test->variable_count);
    for (size_t v = 0; v < test->variable_count; v++)
        CHECK_TEXT(spanex_spanner_variable_name(spanner, v), test->variables[v]);

    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) {
        spanex_index_options *options = options_for(ALGORITHMS[i]);
        spanex_index *index = index_of(spanner, document, test->document_len, options);
        uint32_t matched;
        CHECK_OK(spanex_spanner_is_match(spanner, document, test->document_len, options, &matched, NULL));
        CHECK_EQUAL(matched, test->row_count > 0);
        CHECK_EQUAL(count_of(index), test->row_count);
        check_batches(test, index);
        check_steps_and_seeks(test, index);
        spanex_index_free(index);
        spanex_index_options_free(options);
    }
    spanex_spanner_free(spanner);
    spanex_compile_options_free(flags);
}

int main(void) {
    for_each_case("tests/cases.tsv", check_case);
    return 0;
}
