// Prints every span of two or three letters, where an ordinary search would find only "wxy".
#include <spanex.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    const char *pattern = "[a-z]{2,3}", *text = "wxyz";
    spanex_spanner *spanner = NULL;
    spanex_index *index = NULL;
    spanex_cursor *cursor = NULL;
    spanex_mapping mapping;

    spanex_status status = spanex_spanner_compile(pattern, strlen(pattern), NULL, &spanner, NULL);
    if (status == SPANEX_OK)
        status = spanex_index_build(spanner, (const uint8_t *)text, strlen(text), NULL, &index, NULL);
    if (status == SPANEX_OK) status = spanex_cursor_new(index, &cursor);
    while (status == SPANEX_OK && (status = spanex_cursor_next(cursor, &mapping)) == SPANEX_OK)
        printf("%.*s\n", (int)(mapping.positions[1] - mapping.positions[0]), text + mapping.positions[0]);
    if (status < 0) fprintf(stderr, "%s\n", spanex_status_name(status));

    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
    return status < 0;
}
