// Handles may be freed in any order, and nothing points into a pattern or a document.
#include "check.h"

enum { COMPILE_OPTIONS, INDEX_OPTIONS, SPANNER, INDEX, CURSOR, HANDLES, ORDERS = 5 * 4 * 3 * 2 };

typedef struct {
    spanex_compile_options *compile_options;
    spanex_index_options *index_options;
    spanex_spanner *spanner;
    spanex_index *index;
    spanex_cursor *cursor;
} handles;

static void spoil(char *text) {
    for (volatile char *byte = text; *byte; byte++) *byte = '?';
    free(text);
}

static handles make(uint32_t algorithm) {
    handles h = {spanex_compile_options_new(), options_for(algorithm), NULL, NULL, NULL};
    char *pattern = strdup("(?<x>ab)"), *document = strdup("ababababab");
    CHECK_OK(spanex_spanner_compile(pattern, strlen(pattern), h.compile_options, &h.spanner, NULL));
    spoil(pattern);
    h.index = index_of(h.spanner, document, strlen(document), h.index_options);
    spoil(document);
    h.cursor = cursor_of(h.index);
    return h;
}

static void free_one(handles *h, int which) {
    if (which == COMPILE_OPTIONS) spanex_compile_options_free(h->compile_options);
    if (which == INDEX_OPTIONS) spanex_index_options_free(h->index_options), h->index_options = NULL;
    if (which == SPANNER) spanex_spanner_free(h->spanner), h->spanner = NULL;
    if (which == INDEX) spanex_index_free(h->index), h->index = NULL;
    if (which == CURSOR) spanex_cursor_free(h->cursor), h->cursor = NULL;
}

static void use_the_rest(const handles *h, uint64_t step) {
    if (h->spanner) {
        spanex_index *index = index_of(h->spanner, "abab", 4, h->index_options);
        CHECK_EQUAL(count_of(index), 2);
        CHECK_TEXT(spanex_spanner_variable_name(h->spanner, 0), "x");
        spanex_index_free(index);
    }
    if (h->index) CHECK_EQUAL(count_of(h->index), 5);
    if (h->cursor) CHECK_NEXT(h->cursor, 2 * step, 2 * step + 2);
}

static void free_in_order(uint32_t algorithm, int order) {
    handles h = make(algorithm);
    int left[HANDLES] = {COMPILE_OPTIONS, INDEX_OPTIONS, SPANNER, INDEX, CURSOR};
    // The digits of `order` in the factorial base pick each next handle among those left.
    for (int count = HANDLES; count > 0; order /= count--) {
        free_one(&h, left[order % count]);
        left[order % count] = left[count - 1];
        use_the_rest(&h, HANDLES - count);
    }
}

// Counted gaps, assertions and wide characters are where an index might be tempted to look back.
static void a_long_document_may_go_at_once(uint32_t algorithm) {
    enum { COPIES = 300, PERIOD = 10 };
    spanex_spanner *spanner = compile("\\bé.{1,3}z\\b");
    spanex_index_options *options = options_for(algorithm);
    char *document = (char *)repeated("é€ж z ", COPIES * PERIOD + 1);
    document[COPIES * PERIOD] = 0;
    spanex_index *index = index_of(spanner, document, COPIES * PERIOD, options);
    spoil(document);
    spanex_cursor *cursor = cursor_of(index);
    CHECK_EQUAL(count_of(index), COPIES);
    for (uint64_t i = 0; i < COPIES; i++) CHECK_NEXT(cursor, i * PERIOD, i * PERIOD + PERIOD - 1);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_index_options_free(options);
    spanex_spanner_free(spanner);
}

int main(void) {
    for (size_t i = 0; i < LENGTH(ALGORITHMS); i++) {
        for (int order = 0; order < ORDERS; order++) free_in_order(ALGORITHMS[i], order);
        a_long_document_may_go_at_once(ALGORITHMS[i]);
    }
    return 0;
}
