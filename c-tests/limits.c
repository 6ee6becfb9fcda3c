// Past each limit a call is refused by name, and raising the limit lets it through.
#include "check.h"

static spanex_error *error;

static void compile_limits(void) {
    static const struct {
        spanex_status (*set)(spanex_compile_options *, size_t);
        const char *pattern;
        size_t too_low, enough;
        spanex_status status;
        const char *words;
    } cases[] = {
        {spanex_compile_options_set_pattern_limit, "abcd", 3, 4, SPANEX_ERROR_PATTERN_LIMIT, "pattern"},
        {spanex_compile_options_set_nesting_limit, "((((a))))", 3, 4, SPANEX_ERROR_NESTING_LIMIT,
         "nesting limit"},
        {spanex_compile_options_set_variable_limit, "(?<x>a)(?<y>b)", 1, 2, SPANEX_ERROR_VARIABLE_LIMIT,
         "variable limit"},
        {spanex_compile_options_set_size_limit, "(?:ab|c){100}", 100, 10000, SPANEX_ERROR_SIZE_LIMIT,
         "size limit"},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const char *pattern = strcpy(check_context, cases[i].pattern);
        size_t len = strlen(pattern), refused[] = {0, cases[i].too_low},
               allowed[] = {cases[i].enough, SIZE_MAX};
        spanex_compile_options *options = spanex_compile_options_new();
        for (size_t j = 0; j < 2; j++) {
            spanex_spanner *spanner;
            CHECK_OK(cases[i].set(options, refused[j]));
            CHECK_FAILS(spanex_spanner_compile(pattern, len, options, &spanner, &error), cases[i].status,
                        error, cases[i].words);
            CHECK_OK(cases[i].set(options, allowed[j]));
            CHECK_OK(spanex_spanner_compile(pattern, len, options, &spanner, NULL));
            spanex_spanner_free(spanner);
        }
        spanex_compile_options_free(options);
    }
    check_context[0] = 0;
}

static void check_refused(const void *pattern, size_t len, spanex_status status) {
    spanex_spanner *spanner;
    CHECK_FAILS(spanex_spanner_compile(pattern, len, NULL, &spanner, &error), status, error, "raise");
}

static void the_limits_are_on_by_default(void) {
    enum { PATTERN = (1 << 20) + 1, DEPTH = 251, VARIABLES = 1025 };
    char *text = (char *)repeated("a", PATTERN);
    size_t len = 0;
    check_refused(text, PATTERN, SPANEX_ERROR_PATTERN_LIMIT);
    memset(text, '(', DEPTH);
    memset(text + DEPTH + 1, ')', DEPTH);
    check_refused(text, 2 * DEPTH + 1, SPANEX_ERROR_NESTING_LIMIT);
    for (int i = 0; i < VARIABLES; i++) len += (size_t)sprintf(text + len, "(?<v%d>a)", i);
    check_refused(text, len, SPANEX_ERROR_VARIABLE_LIMIT);
    strcpy(text, "(?:(?:ab|c){10000}d){10000}");
    check_refused(text, strlen(text), SPANEX_ERROR_SIZE_LIMIT);
    free(text);
}

static void memory_limit(uint32_t algorithm) {
    enum { LEN = 40000 };
    spanex_spanner *spanner = compile("a[ab]");
    spanex_index_options *options = options_for(algorithm);

    uint8_t *document = repeated("aab", LEN);
    spanex_index *index = index_of(spanner, document, LEN, options), *refused = NULL;

    CHECK_OK(spanex_index_options_set_memory_limit(options, spanex_index_memory_usage(index) / 2));
    CHECK_FAILS(spanex_index_build(spanner, document, LEN, options, &refused, &error),
                SPANEX_ERROR_MEMORY_LIMIT, error, "memory limit");
    CHECK(!refused);
    CHECK_OK(spanex_index_options_set_memory_limit(options, SIZE_MAX));
    spanex_index *again = index_of(spanner, document, LEN, options);
    CHECK_EQUAL(count_of(again), LEN / 3 * 2);

    free(document);
    spanex_index_free(again);
    spanex_index_free(index);
    spanex_index_options_free(options);
    spanex_spanner_free(spanner);
}

static void a_count_past_64_bits_is_an_error(void) {
    enum { LEN = 2000 }; // Eight positions among these make more than 2^72 mappings.
    spanex_spanner *spanner = compile("(?<a>.*).*(?<b>.*).*(?<c>.*).*(?<d>.*)");
    uint8_t *document = repeated("x", LEN);
    spanex_index *index = index_of(spanner, document, LEN, NULL);
    uint64_t count;
    CHECK_FAILS(spanex_index_count(index, NULL, &count, &error), SPANEX_ERROR_COUNT_OVERFLOW, error, "64");
    spanex_index_free(index);
    free(document);
    spanex_spanner_free(spanner);
}

int main(void) {
    compile_limits();
    the_limits_are_on_by_default();
    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) memory_limit(ALGORITHMS[i]);
    a_count_past_64_bits_is_an_error();
    return 0;
}
