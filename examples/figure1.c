// Builds the automaton in figure 1 of the paper, which extracts e-mail addresses, state by state.
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static spanex_error *error;

static void check(spanex_status status) {
    if (status >= 0) return;
    fprintf(stderr, "%s\n", error ? spanex_error_message(error) : spanex_status_name(status));
    exit(1);
}

// Any byte but a space or an at sign.
static void add_address_byte(spanex_builder *builder, uint32_t source, uint32_t target) {
    check(spanex_builder_add_bytes(builder, source, 0, ' ' - 1, target, &error));
    check(spanex_builder_add_bytes(builder, source, ' ' + 1, '@' - 1, target, &error));
    check(spanex_builder_add_bytes(builder, source, '@' + 1, 255, target, &error));
}

int main(void) {
    static const uint32_t empty[][2] = {{0, 1}, {2, 1}, {5, 6}, {7, 8}, {9, 8}, {11, 12}};
    spanex_builder *builder = spanex_builder_new();
    uint32_t x, state;
    check(spanex_builder_add_variable(builder, "x", &x, &error));
    for (int i = 0; i < 13; i++) check(spanex_builder_add_state(builder, &state, &error));
    check(spanex_builder_set_initial(builder, 0, &error));
    check(spanex_builder_set_final(builder, 10, &error));
    check(spanex_builder_set_final(builder, 12, &error));
    for (int i = 0; i < 6; i++) check(spanex_builder_add_empty(builder, empty[i][0], empty[i][1], &error));
    check(spanex_builder_add_marker(builder, 0, 2 * x, 4, &error));
    check(spanex_builder_add_marker(builder, 3, 2 * x, 4, &error));
    check(spanex_builder_add_marker(builder, 9, 2 * x + 1, 10, &error));
    check(spanex_builder_add_bytes(builder, 1, 0, 255, 2, &error));
    check(spanex_builder_add_bytes(builder, 1, ' ', ' ', 3, &error));
    check(spanex_builder_add_bytes(builder, 6, '@', '@', 7, &error));
    check(spanex_builder_add_bytes(builder, 10, ' ', ' ', 11, &error));
    check(spanex_builder_add_bytes(builder, 12, 0, 255, 11, &error));
    add_address_byte(builder, 4, 5);
    add_address_byte(builder, 6, 5);
    add_address_byte(builder, 8, 9);

    const char *text = "a a@b b@c";
    spanex_spanner *spanner;
    spanex_index *index;
    spanex_cursor *cursor;
    spanex_mapping mapping;
    check(spanex_builder_build(builder, 0, NULL, &spanner, &error));
    check(spanex_index_build(spanner, (const uint8_t *)text, strlen(text), NULL, &index, &error));
    check(spanex_cursor_new(index, &cursor));
    while (spanex_cursor_next(cursor, &mapping) == SPANEX_OK)
        printf("%.*s\n", (int)(mapping.positions[1] - mapping.positions[0]), text + mapping.positions[0]);

    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
    spanex_builder_free(builder);
}
