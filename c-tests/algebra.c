// The algebra, dictionaries and the builder: their results, and each bad argument of each call.
#include "check.h"

#define NULL_ARGUMENT SPANEX_ERROR_NULL_ARGUMENT
#define INVALID SPANEX_ERROR_INVALID_ARGUMENT

static spanex_spanner *out;
static spanex_error *error;

// Checks how many mappings `out` has on `text`, and frees it.
static void check_made(const char *text, uint64_t count) {
    spanex_index *index = index_of(out, text, strlen(text), NULL);
    CHECK_EQUAL(count_of(index), count);
    spanex_index_free(index);
    spanex_spanner_free(out);
    out = NULL;
}

static void combining(spanex_spanner *xy, spanex_spanner *yz, spanex_spanner *bytes) {
    spanex_status (*const calls[])(const spanex_spanner *, const spanex_spanner *,
                                   const spanex_compile_options *, spanex_spanner **,
                                   spanex_error **) = {spanex_spanner_union, spanex_spanner_join};
    const uint64_t counts[] = {4, 1};
    for (size_t i = 0; i < LENGTH(calls); i++) {
        CHECK_FAILS(calls[i](NULL, yz, NULL, &out, &error), NULL_ARGUMENT, error, "left");
        CHECK_FAILS(calls[i](xy, NULL, NULL, &out, &error), NULL_ARGUMENT, error, "right");
        CHECK_FAILS(calls[i](xy, yz, NULL, NULL, &error), NULL_ARGUMENT, error, "out");
        CHECK_FAILS(calls[i](xy, bytes, NULL, &out, &error), SPANEX_ERROR_MODE_MISMATCH, error, "bytes mode");
        CHECK(!out);
        CHECK_OK(calls[i](xy, yz, NULL, &out, NULL));
        CHECK_TEXT(spanex_spanner_variable_name(out, 2), "z");
        check_made("abc ab bc", counts[i]);
    }
}

static void following(spanex_spanner *xy, spanex_spanner *z) {
    CHECK_FAILS(spanex_spanner_followed_by(NULL, "y", z, "z", 0, 1, NULL, &out, &error), NULL_ARGUMENT, error,
                "left");
    CHECK_FAILS(spanex_spanner_followed_by(xy, NULL, z, "z", 0, 1, NULL, &out, &error), NULL_ARGUMENT, error,
                "left_variable");
    CHECK_FAILS(spanex_spanner_followed_by(xy, "y", NULL, "z", 0, 1, NULL, &out, &error), NULL_ARGUMENT,
                error, "right");
    CHECK_FAILS(spanex_spanner_followed_by(xy, "y", z, NULL, 0, 1, NULL, &out, &error), NULL_ARGUMENT, error,
                "right_variable");
    CHECK_FAILS(spanex_spanner_followed_by(xy, "y", z, "z", 0, 1, NULL, NULL, &error), NULL_ARGUMENT, error,
                "out");
    CHECK_FAILS(spanex_spanner_followed_by(xy, "y", z, "z", 2, 1, NULL, &out, &error), INVALID, error,
                "distance");
    CHECK_FAILS(spanex_spanner_followed_by(xy, "q", z, "z", 0, 1, NULL, &out, &error),
                SPANEX_ERROR_UNKNOWN_VARIABLE, error, "\"q\"");
    CHECK_OK(spanex_spanner_followed_by(xy, "y", z, "z", 1, SPANEX_UNBOUNDED, NULL, &out, NULL));
    check_made("abccc", 2);
}

static void projecting_and_renaming(spanex_spanner *xy) {
    const char *names[] = {"y", "x"}, *swapped[] = {"x", "y"}, *missing[] = {NULL}, *ill_formed[] = {"\xFF"};
    CHECK_FAILS(spanex_spanner_project(NULL, names, 1, NULL, &out, &error), NULL_ARGUMENT, error, "spanner");
    CHECK_FAILS(spanex_spanner_project(xy, NULL, 1, NULL, &out, &error), NULL_ARGUMENT, error, "names");
    CHECK_FAILS(spanex_spanner_project(xy, missing, 1, NULL, &out, &error), NULL_ARGUMENT, error, "names");
    CHECK_FAILS(spanex_spanner_project(xy, ill_formed, 1, NULL, &out, &error), INVALID, error, "UTF-8");
    CHECK_FAILS(spanex_spanner_project(xy, names, SIZE_MAX, NULL, &out, &error), INVALID, error, "length");
    CHECK_FAILS(spanex_spanner_project(xy, names, 1, NULL, NULL, &error), NULL_ARGUMENT, error, "out");
    CHECK_FAILS(spanex_spanner_rename(NULL, names, swapped, 2, NULL, &out, &error), NULL_ARGUMENT, error,
                "spanner");
    CHECK_FAILS(spanex_spanner_rename(xy, NULL, swapped, 2, NULL, &out, &error), NULL_ARGUMENT, error,
                "old_names");
    CHECK_FAILS(spanex_spanner_rename(xy, names, missing, 1, NULL, &out, &error), NULL_ARGUMENT, error,
                "new_names");
    CHECK_FAILS(spanex_spanner_rename(xy, names, swapped, 1, NULL, &out, &error), INVALID, error,
                "two variables");
    CHECK_FAILS(spanex_spanner_rename(xy, names, swapped, 2, NULL, NULL, &error), NULL_ARGUMENT, error,
                "out");
    CHECK_OK(spanex_spanner_rename(xy, names, swapped, 2, NULL, &out, NULL));
    CHECK_TEXT(spanex_spanner_variable_name(out, 0), "y");
    check_made("abab", 2);

    // With no variable left, the one mapping is a row of no positions.
    CHECK_OK(spanex_spanner_project(xy, NULL, 0, NULL, &out, NULL));
    spanex_index *index = index_of(out, "abab", 4, NULL);
    spanex_cursor *cursor = cursor_of(index);
    size_t rows = 0;
    CHECK_OK(spanex_cursor_next_batch(cursor, NULL, 5, &rows));
    CHECK_EQUAL(rows, 1);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    check_made("ba", 0);
}

static void dictionaries(void) {
    const char *words[] = {"cat", "at"}, *missing[] = {NULL};
    const size_t lengths[] = {1, 2};
    CHECK_FAILS(spanex_spanner_dictionary(NULL, words, NULL, 2, 0, NULL, &out, &error), NULL_ARGUMENT, error,
                "variable");
    CHECK_FAILS(spanex_spanner_dictionary("", words, NULL, 2, 0, NULL, &out, &error), INVALID, error,
                "empty");
    CHECK_FAILS(spanex_spanner_dictionary("w", NULL, NULL, 2, 0, NULL, &out, &error), NULL_ARGUMENT, error,
                "words");
    CHECK_FAILS(spanex_spanner_dictionary("w", missing, NULL, 1, 0, NULL, &out, &error), NULL_ARGUMENT, error,
                "words");
    CHECK_FAILS(spanex_spanner_dictionary("w", missing, lengths, 1, 0, NULL, &out, &error), NULL_ARGUMENT,
                error, "words");
    CHECK_FAILS(spanex_spanner_dictionary("w", words, NULL, 2, 2, NULL, &out, &error), INVALID, error,
                "flag");
    CHECK_FAILS(spanex_spanner_dictionary("w", words, NULL, 2, 0, NULL, NULL, &error), NULL_ARGUMENT, error,
                "out");
    CHECK_OK(spanex_spanner_dictionary("w", words, lengths, 2, 0, NULL, &out, NULL));
    check_made("cat cow", 3);
    CHECK_OK(spanex_spanner_dictionary("w", words, NULL, 2, SPANEX_DICTIONARY_WHOLE_WORDS, NULL, &out, NULL));
    check_made("cat cow", 1);
}

static void selecting(void) {
    spanex_spanner *runs = compile("a{2,3}"), *selected = compile("(*LONGEST)a");
    CHECK_FAILS(spanex_spanner_select(NULL, SPANEX_SELECT_LONGEST, &out, &error), NULL_ARGUMENT, error,
                "spanner");
    CHECK_FAILS(spanex_spanner_select(runs, SPANEX_SELECT_LONGEST, NULL, &error), NULL_ARGUMENT, error,
                "out");
    CHECK_FAILS(spanex_spanner_select(runs, 0, &out, &error), INVALID, error, "selection");
    CHECK_FAILS(spanex_spanner_select(selected, SPANEX_SELECT_LONGEST, &out, &error), INVALID, error, "last");
    CHECK_FAILS(spanex_spanner_union(runs, selected, NULL, &out, &error), INVALID, error, "last");
    const uint32_t selections[] = {SPANEX_SELECT_LONGEST, SPANEX_SELECT_SHORTEST, SPANEX_SELECT_MAXIMAL,
                                   SPANEX_SELECT_MINIMAL, SPANEX_SELECT_DISJOINT};
    const uint64_t counts[] = {4, 4, 3, 4, 2};
    for (size_t i = 0; i < LENGTH(selections); i++) {
        CHECK_OK(spanex_spanner_select(runs, selections[i], &out, NULL));
        check_made("aaaaa", counts[i]);
    }
    spanex_spanner_free(runs);
    spanex_spanner_free(selected);
}

static void drawing(spanex_spanner *xy) {
    char *dot = NULL;
    CHECK_FAILS(spanex_spanner_to_dot(NULL, &dot, &error), NULL_ARGUMENT, error, "spanner");
    CHECK_FAILS(spanex_spanner_to_dot(xy, NULL, &error), NULL_ARGUMENT, error, "out");
    spanex_string_free(dot);
    CHECK_OK(spanex_spanner_to_dot(xy, &dot, NULL));
    CHECK(strstr(dot, "digraph") == dot && strstr(dot, "close y"));
    spanex_string_free(dot);
}

static void building(void) {
    const uint32_t both[] = {0, 1};
    uint32_t number = 7;
    CHECK_STATUS(spanex_builder_add_variable(NULL, "x", &number, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_state(NULL, &number, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_set_initial(NULL, 0, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_set_final(NULL, 0, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_bytes(NULL, 0, 0, 0, 0, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_empty(NULL, 0, 0, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_marker(NULL, 0, 0, 0, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_marker_set(NULL, 0, both, 2, 0, NULL), NULL_ARGUMENT);
    CHECK_FAILS(spanex_builder_build(NULL, 0, NULL, &out, &error), NULL_ARGUMENT, error, "builder");
    spanex_builder_free(NULL);

    spanex_builder *builder = spanex_builder_new();
    CHECK_STATUS(spanex_builder_add_variable(builder, NULL, &number, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_variable(builder, "x", NULL, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_add_state(builder, NULL, NULL), NULL_ARGUMENT);
    CHECK_STATUS(spanex_builder_set_initial(builder, 0, NULL), SPANEX_ERROR_STATE_OUT_OF_RANGE);
    CHECK_STATUS(spanex_builder_set_final(builder, 0, NULL), SPANEX_ERROR_STATE_OUT_OF_RANGE);
    CHECK_OK(spanex_builder_add_variable(builder, "x", &number, NULL));
    CHECK_EQUAL(number, 0);
    CHECK_OK(spanex_builder_add_state(builder, &number, NULL));
    CHECK_EQUAL(number, 0);
    CHECK_STATUS(spanex_builder_add_variable(builder, "x", &number, NULL), INVALID);
    CHECK_STATUS(spanex_builder_add_bytes(builder, 0, 'b', 'a', 0, NULL), INVALID);
    CHECK_FAILS(spanex_builder_add_empty(builder, 0, 1, &error), SPANEX_ERROR_STATE_OUT_OF_RANGE, error,
                "no state 1");
    CHECK_STATUS(spanex_builder_add_marker(builder, 0, 2, 0, NULL), SPANEX_ERROR_UNKNOWN_VARIABLE);
    CHECK_STATUS(spanex_builder_add_marker_set(builder, 0, NULL, 1, 0, NULL), NULL_ARGUMENT);

    CHECK_OK(spanex_builder_set_initial(builder, 0, NULL));
    CHECK_OK(spanex_builder_set_final(builder, 0, NULL));
    CHECK_OK(spanex_builder_add_bytes(builder, 0, 'a', 'z', 0, NULL));
    CHECK_OK(spanex_builder_add_marker_set(builder, 0, both, 2, 0, NULL));
    CHECK_FAILS(spanex_builder_build(builder, 2, NULL, &out, &error), INVALID, error, "flag");
    CHECK_FAILS(spanex_builder_build(builder, 0, NULL, NULL, &error), NULL_ARGUMENT, error, "out");
    CHECK_FAILS(spanex_builder_build(builder, 0, NULL, &out, &error), SPANEX_ERROR_NOT_SEQUENTIAL, error,
                "opens it twice");
    CHECK_OK(spanex_builder_build(builder, SPANEX_BUILD_MAKE_SEQUENTIAL, NULL, &out, NULL));
    spanex_builder_free(builder);
    check_made("ab", 4);
}

int main(void) {
    spanex_spanner *xy = compile("(?<x>a)(?<y>b)"), *yz = compile("(?<y>b)(?<z>c)"), *z = compile("(?<z>c)"),
                   *bytes;
    spanex_compile_options *options = spanex_compile_options_new();
    CHECK_OK(spanex_compile_options_set_flags(options, SPANEX_FLAG_BYTES));
    CHECK_OK(spanex_spanner_compile("a", 1, options, &bytes, NULL));
    spanex_compile_options_free(options);

    combining(xy, yz, bytes);
    following(xy, z);
    projecting_and_renaming(xy);
    dictionaries();
    selecting();
    drawing(xy);
    building();

    spanex_spanner_free(xy);
    spanex_spanner_free(yz);
    spanex_spanner_free(z);
    spanex_spanner_free(bytes);
}
