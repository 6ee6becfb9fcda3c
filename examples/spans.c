// spans PATTERN FILE: prints each variable of each mapping, reading them in batches.
#include <inttypes.h>
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 256 };

static spanex_error *error;

static void check(spanex_status status) {
    if (status >= 0) return;
    fprintf(stderr, "spans: %s\n", error ? spanex_error_message(error) : spanex_status_name(status));
    exit(2);
}

static uint8_t *read_file(const char *path, size_t *len) {
    FILE *file = fopen(path, "rb");
    uint8_t *bytes = NULL;
    *len = 0;
    for (size_t room = 1 << 16; file && !ferror(file) && (bytes = realloc(bytes, room)); room *= 2) {
        *len += fread(bytes + *len, 1, room - *len, file);
        if (feof(file)) {
            fclose(file);
            return bytes;
        }
    }
    perror(path);
    exit(2);
}

static void print_row(const spanex_spanner *spanner, const uint8_t *document, const uint64_t *row) {
    const char *separator = "";
    for (size_t v = 0; v < spanex_spanner_variable_count(spanner); v++) {
        uint64_t start = row[2 * v], end = row[2 * v + 1];
        if (start == SPANEX_UNSET) continue;
        printf("%s%s %" PRIu64 "-%" PRIu64 " ", separator, spanex_spanner_variable_name(spanner, v), start,
               end);
        fwrite(document + start, 1, end - start, stdout);
        separator = "\t";
    }
    putchar('\n');
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: spans PATTERN FILE\n", stderr);
        return 2;
    }
    spanex_spanner *spanner;
    spanex_index *index;
    spanex_cursor *cursor;
    size_t len, rows;
    uint8_t *document = read_file(argv[2], &len);
    check(spanex_spanner_compile(argv[1], strlen(argv[1]), NULL, &spanner, &error));
    check(spanex_index_build(spanner, document, len, NULL, &index, &error));
    check(spanex_cursor_new(index, &cursor));

    size_t width = 2 * spanex_spanner_variable_count(spanner);
    uint64_t *batch = malloc(BATCH * width * sizeof *batch);
    check(batch ? SPANEX_OK : SPANEX_ERROR_OUT_OF_MEMORY);
    do {
        check(spanex_cursor_next_batch(cursor, batch, BATCH, &rows));
        for (size_t i = 0; i < rows; i++) print_row(spanner, document, batch + i * width);
    } while (rows > 0);

    free(batch);
    free(document);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
    return 0;
}
