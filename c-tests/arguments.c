// Each bad argument of each export: its status, its message, and that no output is written.
#include "check.h"

#define NULL_ARGUMENT SPANEX_ERROR_NULL_ARGUMENT
#define INVALID SPANEX_ERROR_INVALID_ARGUMENT

static const uint8_t TEXT[] = "aaa";
static const size_t TOO_LONG[] = {SIZE_MAX, SIZE_MAX / 2 + 1};
static uint64_t untouched_place;
static void *const UNTOUCHED = &untouched_place;

static spanex_spanner *spanner;
static spanex_index *built;
static spanex_error *error;

static void compile_options(void) {
    spanex_spanner *out;
    spanex_compile_options *options = spanex_compile_options_new();
    CHECK_STATUS(spanex_compile_options_set_flags(NULL, 0), NULL_ARGUMENT);
    CHECK_STATUS(spanex_compile_options_set_pattern_limit(NULL, 1), NULL_ARGUMENT);
    CHECK_STATUS(spanex_compile_options_set_nesting_limit(NULL, 1), NULL_ARGUMENT);
    CHECK_STATUS(spanex_compile_options_set_variable_limit(NULL, 1), NULL_ARGUMENT);
    CHECK_STATUS(spanex_compile_options_set_size_limit(NULL, 1), NULL_ARGUMENT);
    for (uint32_t flag = SPANEX_FLAG_BYTES << 1; flag; flag <<= 1)
        CHECK_STATUS(spanex_compile_options_set_flags(options, flag | SPANEX_FLAG_BYTES), INVALID);
    CHECK_OK(spanex_spanner_compile("a", 1, options, &out, NULL));
    CHECK_EQUAL(spanex_spanner_is_bytes(out), 0);
    spanex_spanner_free(out);
    spanex_compile_options_free(options);
}

static void compiling(void) {
    spanex_spanner *out = UNTOUCHED;
    CHECK_FAILS(spanex_spanner_compile(NULL, 1, NULL, &out, &error), NULL_ARGUMENT, error, "`pattern`");
    CHECK_FAILS(spanex_spanner_compile("a", 1, NULL, NULL, &error), NULL_ARGUMENT, error, "`out`");
    for (size_t i = 0; i < LENGTH(TOO_LONG); i++)
        CHECK_FAILS(spanex_spanner_compile("a", TOO_LONG[i], NULL, &out, &error), INVALID, error,
                    "`pattern`");
    CHECK_STATUS(spanex_spanner_compile("(", 1, NULL, &out, NULL), SPANEX_ERROR_SYNTAX);
    CHECK(out == UNTOUCHED);
}

static void variables(void) {
    size_t variable = 77;
    CHECK_EQUAL(spanex_spanner_variable_count(NULL), 0);
    CHECK_EQUAL(spanex_spanner_is_bytes(NULL), 0);
    CHECK_EQUAL(spanex_spanner_memory_usage(NULL), 0);
    CHECK(!spanex_spanner_variable_name(NULL, 0));
    CHECK(!spanex_spanner_variable_name(spanner, 1));
    CHECK(!spanex_spanner_variable_name(spanner, SIZE_MAX));
    CHECK_STATUS(spanex_spanner_variable_index(NULL, "match", &variable), NULL_ARGUMENT);
    CHECK_STATUS(spanex_spanner_variable_index(spanner, NULL, &variable), NULL_ARGUMENT);
    CHECK_STATUS(spanex_spanner_variable_index(spanner, "match", NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_spanner_variable_index(spanner, "\xFF", &variable), INVALID);
    CHECK_STATUS(spanex_spanner_variable_index(spanner, "matc", &variable), SPANEX_ERROR_UNKNOWN_VARIABLE);
    CHECK_EQUAL(variable, 77);
}

static void index_options(void) {
    spanex_index_options *options = spanex_index_options_new();
    CHECK_STATUS(spanex_index_options_set_algorithm(NULL, SPANEX_ALGORITHM_AUTO), NULL_ARGUMENT);
    CHECK_STATUS(spanex_index_options_set_algorithm(options, SPANEX_ALGORITHM_MATRIX + 1), INVALID);
    CHECK_STATUS(spanex_index_options_set_algorithm(options, UINT32_MAX), INVALID);
    CHECK_STATUS(spanex_index_options_set_memory_limit(NULL, 1), NULL_ARGUMENT);
    CHECK_STATUS(spanex_index_options_set_progress(NULL, NULL, NULL), NULL_ARGUMENT);
    spanex_index_options_free(options);
}

static void matching(void) {
    uint32_t out = 77;
    CHECK_FAILS(spanex_spanner_is_match(NULL, TEXT, 3, NULL, &out, &error), NULL_ARGUMENT, error,
                "`spanner`");
    CHECK_FAILS(spanex_spanner_is_match(spanner, NULL, 3, NULL, &out, &error), NULL_ARGUMENT, error,
                "`document`");
    CHECK_FAILS(spanex_spanner_is_match(spanner, TEXT, 3, NULL, NULL, &error), NULL_ARGUMENT, error,
                "`matched`");
    for (size_t i = 0; i < LENGTH(TOO_LONG); i++)
        CHECK_FAILS(spanex_spanner_is_match(spanner, TEXT, TOO_LONG[i], NULL, &out, &error), INVALID, error,
                    "`document`");
    CHECK_EQUAL(out, 77);
}

static void building(void) {
    spanex_index *out = UNTOUCHED;
    CHECK_FAILS(spanex_index_build(NULL, TEXT, 3, NULL, &out, &error), NULL_ARGUMENT, error, "`spanner`");
    CHECK_FAILS(spanex_index_build(spanner, NULL, 3, NULL, &out, &error), NULL_ARGUMENT, error, "`document`");
    CHECK_FAILS(spanex_index_build(spanner, TEXT, 3, NULL, NULL, &error), NULL_ARGUMENT, error, "`out`");
    for (size_t i = 0; i < LENGTH(TOO_LONG); i++)
        CHECK_FAILS(spanex_index_build(spanner, TEXT, TOO_LONG[i], NULL, &out, &error), INVALID, error,
                    "`document`");
    CHECK(out == UNTOUCHED);
}

static void measuring(void) {
    uint64_t out = 77;
    CHECK_FAILS(spanex_index_count(NULL, NULL, &out, &error), NULL_ARGUMENT, error, "`index`");
    CHECK_FAILS(spanex_index_count(built, NULL, NULL, &error), NULL_ARGUMENT, error, "`count`");
    CHECK_STATUS(spanex_index_statistic(NULL, SPANEX_STATISTIC_FORM, &out), NULL_ARGUMENT);
    CHECK_STATUS(spanex_index_statistic(built, SPANEX_STATISTIC_FORM, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_index_statistic(built, SPANEX_STATISTIC_BYTES + 1, &out), INVALID);
    CHECK_EQUAL(spanex_index_memory_usage(NULL), 0);
    CHECK_EQUAL(out, 77);
}

static uint64_t *misaligned(uint64_t *array) { return (uint64_t *)((uintptr_t)array + 1); }

static void cursors(void) {
    spanex_cursor *out = UNTOUCHED, *cursor = cursor_of(built);
    spanex_mapping mapping = {NULL, NULL, 77};
    uint64_t buffer[3] = {77, 77, 77};
    size_t rows = 77;
    CHECK_STATUS(spanex_cursor_new(NULL, &out), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_new(built, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_next(NULL, &mapping), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_next(cursor, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_next_batch(NULL, buffer, 1, &rows), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_next_batch(cursor, NULL, 1, &rows), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_next_batch(cursor, buffer, 1, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_cursor_next_batch(cursor, buffer, 0, &rows), INVALID);
    CHECK_STATUS(spanex_cursor_next_batch(cursor, misaligned(buffer), 1, &rows), INVALID);
    // Rows whose positions, and rows whose bytes, wrap round to a small number.
    CHECK_STATUS(spanex_cursor_next_batch(cursor, buffer, SIZE_MAX / 2 + 2, &rows), INVALID);
    CHECK_STATUS(spanex_cursor_next_batch(cursor, buffer, SIZE_MAX / 16 + 2, &rows), INVALID);
    CHECK_FAILS(spanex_cursor_seek(NULL, 0, NULL, &error), NULL_ARGUMENT, error, "`cursor`");
    CHECK(out == UNTOUCHED && mapping.len == 77 && rows == 77 && buffer[0] == 77 && buffer[1] == 77);
    CHECK_NEXT(cursor, 0, 1); // No refused call has used up a mapping.
    spanex_cursor_free(cursor);
}

static void offset_maps(void) {
    const uint32_t unit = SPANEX_UNIT_UTF16;
    spanex_offset_map *map = UNTOUCHED;
    uint64_t offsets[] = {2, 3};
    CHECK_FAILS(spanex_offset_map_build(NULL, 3, unit, &map, &error), NULL_ARGUMENT, error, "`document`");
    CHECK_FAILS(spanex_offset_map_build(TEXT, SIZE_MAX, unit, &map, &error), INVALID, error, "`document`");
    CHECK_FAILS(spanex_offset_map_build(TEXT, 3, unit + 1, &map, &error), INVALID, error, "`unit`");
    CHECK_FAILS(spanex_offset_map_build(TEXT, 3, unit, NULL, &error), NULL_ARGUMENT, error, "`out`");
    CHECK(map == UNTOUCHED);
    CHECK_OK(spanex_offset_map_build((const uint8_t *)"é", 2, unit, &map, NULL));
    CHECK_STATUS(spanex_offset_map_convert(NULL, offsets, 1), NULL_ARGUMENT);
    CHECK_STATUS(spanex_offset_map_convert(map, NULL, 1), NULL_ARGUMENT);
    CHECK_STATUS(spanex_offset_map_convert(map, misaligned(offsets), 1), INVALID);
    CHECK_STATUS(spanex_offset_map_convert(map, offsets, SIZE_MAX / 8 + 2), INVALID);
    CHECK_STATUS(spanex_offset_map_convert(map, offsets, 2), INVALID);
    CHECK(offsets[0] == 2 && offsets[1] == 3);
    spanex_offset_map_free(map);
}

static void errors_and_frees(void) {
    CHECK_STATUS(spanex_error_status(NULL), NULL_ARGUMENT);
    CHECK_TEXT(spanex_error_message(NULL), "");
    CHECK_EQUAL(spanex_error_offset(NULL), SPANEX_UNSET);
    CHECK_TEXT(spanex_status_name(INT32_MIN), "unknown status");
    CHECK_TEXT(spanex_status_name(SPANEX_DONE + 1), "unknown status");
    spanex_error_free(NULL);
    spanex_compile_options_free(NULL);
    spanex_spanner_free(NULL);
    spanex_index_options_free(NULL);
    spanex_index_free(NULL);
    spanex_cursor_free(NULL);
    spanex_offset_map_free(NULL);
}

static void null_and_zero_is_empty(void) {
    spanex_spanner *empty;
    spanex_index *index;
    spanex_offset_map *map;
    uint32_t matched;
    error = UNTOUCHED;
    CHECK_OK(spanex_spanner_compile(NULL, 0, NULL, &empty, &error));
    CHECK_OK(spanex_spanner_is_match(empty, NULL, 0, NULL, &matched, &error));
    CHECK_OK(spanex_index_build(empty, NULL, 0, NULL, &index, &error));
    CHECK_OK(spanex_offset_map_build(NULL, 0, SPANEX_UNIT_CHARACTERS, &map, &error));
    CHECK_OK(spanex_offset_map_convert(map, NULL, 0));
    CHECK(matched == 1 && count_of(index) == 1 && error == UNTOUCHED);
    spanex_offset_map_free(map);
    spanex_index_free(index);
    spanex_spanner_free(empty);
}

int main(void) {
    spanner = compile("a");
    built = index_of(spanner, TEXT, 3, NULL);
    compile_options();
    compiling();
    variables();
    index_options();
    matching();
    building();
    measuring();
    cursors();
    offset_maps();
    errors_and_frees();
    null_and_zero_is_empty();
    spanex_index_free(built);
    spanex_spanner_free(spanner);
    return 0;
}
