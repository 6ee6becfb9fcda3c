// Calls every function of the release's header, and prints what the promise of compatibility covers.
#include <inttypes.h>
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MUST(call) must(call, #call)
#define SHOW_STATUS(call) (printf("%s: ", #call), show_status(call))

static const uint8_t DOCUMENT[] = "😀 Key=é\r\nb=22";
enum { LEN = sizeof DOCUMENT - 1 };

static spanex_error *error;

static void must(spanex_status status, const char *call) {
    if (status == SPANEX_OK) return;
    fprintf(stderr, "%s: %s\n", call, spanex_status_name(status));
    exit(1);
}

static void show_status(spanex_status status) {
    printf("%d %s", status, spanex_status_name(status));
    if (error)
        printf(", error %d, has a message %d", spanex_error_status(error), *spanex_error_message(error) != 0);
    putchar('\n');
    spanex_error_free(error);
    error = NULL;
}

static spanex_spanner *compile(const char *pattern, uint32_t flags) {
    spanex_spanner *spanner;
    spanex_compile_options *options = spanex_compile_options_new();
    MUST(spanex_compile_options_set_flags(options, flags));
    MUST(spanex_spanner_compile(pattern, strlen(pattern), options, &spanner, NULL));
    spanex_compile_options_free(options);
    return spanner;
}

// It frees the spanner.
static void show_mappings(const char *title, spanex_spanner *spanner) {
    spanex_index *index;
    spanex_cursor *cursor;
    uint32_t matched;
    uint64_t count;
    MUST(spanex_spanner_is_match(spanner, DOCUMENT, LEN, NULL, &matched, NULL));
    MUST(spanex_index_build(spanner, DOCUMENT, LEN, NULL, &index, NULL));
    MUST(spanex_index_count(index, NULL, &count, NULL));
    printf("%s: bytes %u, matched %u, count %" PRIu64 ", variables", title, spanex_spanner_is_bytes(spanner),
           matched, count);
    for (size_t v = 0; v < spanex_spanner_variable_count(spanner); v++)
        printf(" %s", spanex_spanner_variable_name(spanner, v));
    MUST(spanex_cursor_new(index, &cursor));
    spanex_spanner_free(spanner);
    spanex_index_free(index);
    for (spanex_mapping mapping; spanex_cursor_next(cursor, &mapping) == SPANEX_OK;) {
        printf("\n ");
        for (size_t i = 0; i < mapping.len; i++)
            printf(" %u@%" PRIu64, mapping.markers[i], mapping.positions[i]);
    }
    putchar('\n');
    spanex_cursor_free(cursor);
}

static void flags(void) {
    show_mappings("no flag", compile("(?<key>\\w+)=(?<digit>\\d)?", 0));
    show_mappings("case", compile("kEY", SPANEX_FLAG_CASE_INSENSITIVE));
    show_mappings("lines", compile("^.", SPANEX_FLAG_MULTI_LINE));
    show_mappings("dot", compile(".b", SPANEX_FLAG_DOT_MATCHES_NEW_LINE));
    show_mappings("crlf", compile(".$", SPANEX_FLAG_MULTI_LINE | SPANEX_FLAG_CRLF));
    show_mappings("white space", compile("2 2 # twice", SPANEX_FLAG_IGNORE_WHITESPACE));
    show_mappings("bytes", compile("=.", SPANEX_FLAG_BYTES));
}

static void batches_and_offsets(uint32_t algorithm, uint32_t unit) {
    spanex_spanner *spanner = compile("(?<key>\\w+)=(?<digit>\\d)?", 0);
    spanex_index_options *options = spanex_index_options_new();
    spanex_index *index;
    spanex_cursor *cursor;
    spanex_offset_map *map;
    uint64_t batch[8][4], statistic;
    size_t rows, digit;
    MUST(spanex_spanner_variable_index(spanner, "digit", &digit));
    MUST(spanex_index_options_set_algorithm(options, algorithm));
    MUST(spanex_index_build(spanner, DOCUMENT, LEN, options, &index, NULL));
    for (uint32_t which = SPANEX_STATISTIC_FORM; which <= SPANEX_STATISTIC_BYTES; which++)
        MUST(spanex_index_statistic(index, which, &statistic));
    printf("digit is %zu, sizes are known %d\n", digit,
           statistic == spanex_index_memory_usage(index) && spanex_spanner_memory_usage(spanner) > 0);
    MUST(spanex_cursor_new(index, &cursor));
    SHOW_STATUS(spanex_cursor_seek(cursor, 99, NULL, NULL));
    SHOW_STATUS(spanex_cursor_seek(cursor, 2, options, NULL));
    MUST(spanex_cursor_next_batch(cursor, batch[0], 8, &rows));
    MUST(spanex_offset_map_build(DOCUMENT, LEN, unit, &map, NULL));
    MUST(spanex_offset_map_convert(map, batch[0], 4 * rows));
    for (size_t row = 0; row < rows; row++)
        for (int i = 0; i < 4; i++)
            printf(" %d%s", batch[row][i] == SPANEX_UNSET ? -1 : (int)batch[row][i], i < 3 ? "" : "\n");
    SHOW_STATUS(spanex_cursor_next_batch(cursor, batch[0], 8, &rows));
    spanex_offset_map_free(map);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_index_options_free(options);
    spanex_spanner_free(spanner);
}

static void algebra(void) {
    spanex_spanner *key = compile("\\b(?<key>\\w+)=", 0), *value = compile("=(?<value>\\w+)\\b", 0), *made;
    const char *old_names[] = {"key"}, *new_names[] = {"name"}, *words[] = {"Key", "2", "b"};
    char *picture;
    MUST(spanex_spanner_union(key, value, NULL, &made, NULL));
    show_mappings("union", made);
    MUST(spanex_spanner_join(key, value, NULL, &made, NULL));
    show_mappings("join", made);
    MUST(spanex_spanner_followed_by(key, "key", value, "value", 2, SPANEX_UNBOUNDED, NULL, &made, NULL));
    show_mappings("followed by", made);
    MUST(spanex_spanner_project(key, NULL, 0, NULL, &made, NULL));
    show_mappings("project", made);
    MUST(spanex_spanner_rename(key, old_names, new_names, 1, NULL, &made, NULL));
    show_mappings("rename", made);
    MUST(spanex_spanner_dictionary("word", words, NULL, 3, SPANEX_DICTIONARY_WHOLE_WORDS, NULL, &made, NULL));
    show_mappings("dictionary", made);
    SHOW_STATUS(spanex_spanner_project(key, new_names, 1, NULL, &made, &error));
    MUST(spanex_spanner_to_dot(key, &picture, NULL));
    printf("%.7s\n", picture);
    spanex_string_free(picture);
    spanex_spanner_free(key);
    spanex_spanner_free(value);
}

// An automaton that sets x to each `2`, and to the empty span after each `=`.
static void builder(void) {
    spanex_builder *draft = spanex_builder_new();
    spanex_spanner *made;
    uint32_t x, state;
    MUST(spanex_builder_add_variable(draft, "x", &x, NULL));
    for (int i = 0; i < 6; i++) MUST(spanex_builder_add_state(draft, &state, NULL));
    MUST(spanex_builder_set_initial(draft, 0, NULL));
    MUST(spanex_builder_set_final(draft, state, NULL));
    MUST(spanex_builder_add_bytes(draft, 0, 0, 255, 0, NULL));
    MUST(spanex_builder_add_marker(draft, 0, 2 * x, 1, NULL));
    MUST(spanex_builder_add_bytes(draft, 1, '2', '2', 2, NULL));
    MUST(spanex_builder_add_marker(draft, 2, 2 * x + 1, 4, NULL));
    MUST(spanex_builder_add_bytes(draft, 0, '=', '=', 3, NULL));
    MUST(spanex_builder_add_marker_set(draft, 3, (uint32_t[]){2 * x, 2 * x + 1}, 2, 4, NULL));
    MUST(spanex_builder_add_empty(draft, 4, 5, NULL));
    MUST(spanex_builder_add_bytes(draft, 5, 0, 255, 5, NULL));
    MUST(spanex_builder_build(draft, 0, NULL, &made, NULL));
    show_mappings("built", made);
    MUST(spanex_builder_add_empty(draft, 1, 5, NULL));
    MUST(spanex_builder_build(draft, SPANEX_BUILD_MAKE_SEQUENTIAL, NULL, &made, NULL));
    show_mappings("made sequential", made);
    SHOW_STATUS(spanex_builder_build(draft, 0, NULL, &made, &error));
    SHOW_STATUS(spanex_builder_set_final(draft, 6, &error));
    spanex_builder_free(draft);
}

static void compile_errors(void) {
    spanex_status (*const limits[])(spanex_compile_options *, size_t) = {
        spanex_compile_options_set_pattern_limit, spanex_compile_options_set_nesting_limit,
        spanex_compile_options_set_variable_limit, spanex_compile_options_set_size_limit};
    const char *pattern = "(?<a>((a)))(?<b>bcd)";
    spanex_spanner *made;
    for (int i = 0; i < 4; i++) {
        spanex_compile_options *options = spanex_compile_options_new();
        MUST(limits[i](options, 1));
        show_status(spanex_spanner_compile(pattern, strlen(pattern), options, &made, &error));
        spanex_compile_options_free(options);
    }
    spanex_status status = spanex_spanner_compile("ab(", 3, NULL, &made, &error);
    printf("at %" PRIu64 ": ", spanex_error_offset(error));
    show_status(status);
    SHOW_STATUS(spanex_spanner_compile("a", 1, NULL, NULL, &error));
}

static int32_t stop(void *calls, uint64_t done, uint64_t total) { return ++*(int *)calls && done <= total; }

static void search_errors(void) {
    enum { LONG = 1 << 20 };
    uint8_t *run = memset(malloc(LONG), 'a', LONG);
    spanex_spanner *spanner = compile("a+", 0);
    spanex_index_options *options = spanex_index_options_new();
    spanex_index *index;
    int calls = 0;
    MUST(spanex_index_options_set_progress(options, stop, &calls));
    SHOW_STATUS(spanex_index_build(spanner, run, LONG, options, &index, &error));
    printf("calls %d\n", calls);
    MUST(spanex_index_options_set_progress(options, NULL, NULL));
    MUST(spanex_index_options_set_memory_limit(options, 10));
    SHOW_STATUS(spanex_index_build(spanner, run, LONG, options, &index, &error));
    spanex_index_options_free(options);
    spanex_spanner_free(spanner);
    free(run);
}

int main(void) {
    printf("the library is no older than the header: %d\n",
           spanex_version_number() >= SPANEX_VERSION_NUMBER && *spanex_version());
    flags();
    batches_and_offsets(SPANEX_ALGORITHM_AUTO, SPANEX_UNIT_CHARACTERS);
    batches_and_offsets(SPANEX_ALGORITHM_MATRIX, SPANEX_UNIT_UTF16);
    algebra();
    builder();
    compile_errors();
    search_errors();
    return 0;
}
