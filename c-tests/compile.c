// Versions, flags, variables, and the errors of bad patterns.
#include "check.h"

static void version(void) {
    char numbers[32];
    snprintf(numbers, sizeof numbers, "%d.%d.%d", SPANEX_VERSION_MAJOR, SPANEX_VERSION_MINOR,
             SPANEX_VERSION_PATCH);
    CHECK(!strncmp(SPANEX_VERSION, numbers, strlen(numbers)));
    CHECK_TEXT(spanex_version(), SPANEX_VERSION);
    CHECK_EQUAL(spanex_version_number(), SPANEX_VERSION_NUMBER);
}

static uint64_t count_under(spanex_compile_options *options, uint32_t flags, const char *pattern,
                            const char *text) {
    spanex_spanner *spanner;
    CHECK_OK(spanex_compile_options_set_flags(options, flags));
    CHECK_OK(spanex_spanner_compile(pattern, strlen(pattern), options, &spanner, NULL));
    CHECK_EQUAL(spanex_spanner_is_bytes(spanner), (flags & SPANEX_FLAG_BYTES) != 0);
    spanex_index *index = index_of(spanner, text, strlen(text), NULL);
    uint64_t count = count_of(index);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
    return count;
}

static void flags(void) {
    static const struct {
        uint32_t flag;
        const char *pattern, *text;
        uint64_t with, without;
    } cases[] = {
        {SPANEX_FLAG_CASE_INSENSITIVE, "cg", "CGcg", 2, 1},
        {SPANEX_FLAG_MULTI_LINE, "^a", "a\na", 2, 1},
        {SPANEX_FLAG_DOT_MATCHES_NEW_LINE, "a.a", "a\na", 1, 0},
        {SPANEX_FLAG_CRLF, "(?m)a$", "a\r\na", 2, 1},
        {SPANEX_FLAG_IGNORE_WHITESPACE, "a b # both", "ab", 1, 0},
        {SPANEX_FLAG_BYTES, ".", "é", 2, 1},
    };
    spanex_compile_options *options = spanex_compile_options_new();
    for (size_t i = 0; i < LENGTH(cases); i++) {
        CHECK_EQUAL(count_under(options, cases[i].flag, cases[i].pattern, cases[i].text), cases[i].with);
        CHECK_EQUAL(count_under(options, 0, cases[i].pattern, cases[i].text), cases[i].without);
    }
    spanex_compile_options_free(options);
}

static void variables(void) {
    const char *names[] = {"key", "größe"};
    spanex_spanner *spanner = compile("(?<key>a)(?<größe>b)|(?<key>c)");
    CHECK_EQUAL(spanex_spanner_variable_count(spanner), LENGTH(names));
    for (size_t i = 0, found; i < LENGTH(names); i++) {
        CHECK_TEXT(spanex_spanner_variable_name(spanner, i), names[i]);
        CHECK_OK(spanex_spanner_variable_index(spanner, names[i], &found));
        CHECK_EQUAL(found, i);
    }
    spanex_spanner_free(spanner);
}

static void a_pattern_is_its_length_and_may_hold_nul(void) {
    spanex_spanner *spanner;
    CHECK_OK(spanex_spanner_compile("a\0b(", 3, NULL, &spanner, NULL));
    spanex_index *index = index_of(spanner, "aa\0b", 4, NULL);
    CHECK_EQUAL(count_of(index), 1);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
}

static void bad_patterns(void) {
    static const struct {
        const char *pattern;
        spanex_status status;
        uint64_t offset;
        const char *words;
    } cases[] = {
        {"ab(c", SPANEX_ERROR_SYNTAX, 2, "group"},
        {"é[z-a]", SPANEX_ERROR_SYNTAX, 3, "range"},
        {"caf\xE9", SPANEX_ERROR_SYNTAX, 3, "\\xE9"},
        {"a(?=b*)", SPANEX_ERROR_UNSUPPORTED, 1, "look-"},
        {"(a)\\1", SPANEX_ERROR_UNSUPPORTED, 3, "backreference"},
        {"(?<twice>a)(?<twice>b)", SPANEX_ERROR_VARIABLE_REBOUND, 11, "twice"},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        spanex_spanner *spanner;
        spanex_error *error = NULL;
        const char *pattern = strcpy(check_context, cases[i].pattern);
        spanex_status status = spanex_spanner_compile(pattern, strlen(pattern), NULL, &spanner, &error);
        CHECK_EQUAL(spanex_error_offset(error), cases[i].offset);
        CHECK_FAILS(status, cases[i].status, error, cases[i].words);
    }
}

int main(void) {
    version();
    flags();
    variables();
    a_pattern_is_its_length_and_may_hold_nul();
    bad_patterns();
    return 0;
}
