// Extracts film reviews as the paper's text queries do: dictionaries, joined by "follows" and united.
// It checks the mappings against those of the same query written as one pattern.
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VARIABLES = 4, MAX_ROWS = 64 };

static spanex_error *error;

static void check(spanex_status status) {
    if (status >= 0) return;
    fprintf(stderr, "%s\n", error ? spanex_error_message(error) : spanex_status_name(status));
    exit(1);
}

static spanex_spanner *either_word(const char *variable, const char *one, const char *other) {
    const char *words[] = {one, other};
    spanex_spanner *spanner;
    check(spanex_spanner_dictionary(variable, words, NULL, 2, SPANEX_DICTIONARY_WHOLE_WORDS, NULL, &spanner,
                                    &error));
    return spanner;
}

// Takes over both spanners.
static spanex_spanner *within(spanex_spanner *left, const char *first, uint64_t distance,
                              spanex_spanner *right, const char *second) {
    spanex_spanner *both;
    check(spanex_spanner_followed_by(left, first, right, second, 0, distance, NULL, &both, &error));
    spanex_spanner_free(left);
    spanex_spanner_free(right);
    return both;
}

static size_t find(const spanex_spanner *spanner, const char *text, uint64_t rows[][2 * VARIABLES]) {
    spanex_index *index;
    spanex_cursor *cursor;
    size_t count = 0;
    check(spanex_index_build(spanner, (const uint8_t *)text, strlen(text), NULL, &index, &error));
    check(spanex_cursor_new(index, &cursor));
    check(spanex_cursor_next_batch(cursor, rows[0], MAX_ROWS, &count));
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    return count;
}

int main(void) {
    const char *text = "We saw Alien last night: a great film, if a little dull at first. "
                       "Then we watched Brazil. The acting was dull, but what a plot!";
    spanex_spanner *seen = within(either_word("action", "saw", "watched"), "action", 10,
                                  either_word("title", "Alien", "Brazil"), "title");
    spanex_spanner *judged = within(seen, "title", 40, either_word("verdict", "great", "dull"), "verdict");
    spanex_spanner *detail = within(either_word("aspect", "acting", "plot"), "aspect", 10,
                                    either_word("verdict", "great", "dull"), "verdict");
    spanex_spanner *reviews, *single;
    check(spanex_spanner_union(judged, detail, NULL, &reviews, &error));

    const char *pattern = "(?s)\\b(?<action>saw|watched)\\b.{0,10}\\b(?<title>Alien|Brazil)\\b.{0,40}\\b(?<"
                          "verdict>great|dull)\\b"
                          "|\\b(?<aspect>acting|plot)\\b.{0,10}\\b(?<verdict>great|dull)\\b";
    check(spanex_spanner_compile(pattern, strlen(pattern), NULL, &single, &error));

    uint64_t rows[MAX_ROWS][2 * VARIABLES], expected[MAX_ROWS][2 * VARIABLES];
    size_t count = find(reviews, text, rows);
    for (size_t row = 0; row < count; row++) {
        for (size_t v = 0; v < VARIABLES; v++) {
            uint64_t start = rows[row][2 * v], end = rows[row][2 * v + 1];
            if (start != SPANEX_UNSET)
                printf("[%s %.*s]", spanex_spanner_variable_name(reviews, v), (int)(end - start),
                       text + start);
        }
        putchar('\n');
    }
    int agree = find(single, text, expected) == count && !memcmp(rows, expected, count * sizeof *rows);
    puts(agree ? "The single pattern gives the same." : "The single pattern differs.");

    spanex_spanner_free(judged);
    spanex_spanner_free(detail);
    spanex_spanner_free(reviews);
    spanex_spanner_free(single);
    return !agree;
}
