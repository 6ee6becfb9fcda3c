// rows PATTERN < FILE: treats each line as a database would treat a row. It compiles once, bounds
// the time and memory of each row, and reports the last mapping's first variable in characters.
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int32_t past_deadline(void *deadline, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    return time(NULL) > *(const time_t *)deadline;
}

static spanex_status report(const spanex_spanner *spanner, const spanex_index_options *options, size_t number,
                            const uint8_t *row, size_t len, uint64_t *positions, spanex_error **error) {
    spanex_index *index = NULL;
    spanex_cursor *cursor = NULL;
    spanex_offset_map *map = NULL;
    uint64_t count = 0;
    size_t rows;

    spanex_status status = spanex_index_build(spanner, row, len, options, &index, error);
    if (status == SPANEX_OK) status = spanex_index_count(index, options, &count, error);
    if (status == SPANEX_OK) status = spanex_cursor_new(index, &cursor);
    if (status == SPANEX_OK)
        status = count ? spanex_cursor_seek(cursor, count - 1, options, error) : SPANEX_DONE;
    if (status == SPANEX_OK) status = spanex_cursor_next_batch(cursor, positions, 1, &rows);
    if (status == SPANEX_OK) status = spanex_offset_map_build(row, len, SPANEX_UNIT_CHARACTERS, &map, error);
    if (status == SPANEX_OK) status = spanex_offset_map_convert(map, positions, 2);
    if (status == SPANEX_OK) {
        printf("line %zu: count %" PRIu64, number, count);
        if (positions[0] != SPANEX_UNSET)
            printf(", last at %" PRIu64 "-%" PRIu64, positions[0], positions[1]);
        putchar('\n');
    }

    spanex_offset_map_free(map);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    return status;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: rows PATTERN < FILE\n", stderr);
        return 2;
    }
    spanex_spanner *spanner = NULL;
    spanex_error *error = NULL;
    spanex_index_options *options = spanex_index_options_new();
    time_t deadline = 0;
    char *line = NULL;
    size_t room = 0, number = 0;

    spanex_status status = spanex_spanner_compile(argv[1], strlen(argv[1]), NULL, &spanner, &error);
    uint64_t *positions = malloc(2 * spanex_spanner_variable_count(spanner) * sizeof *positions);
    if (status == SPANEX_OK) status = spanex_index_options_set_memory_limit(options, 64 << 20);
    if (status == SPANEX_OK) status = spanex_index_options_set_progress(options, past_deadline, &deadline);
    for (ssize_t len; status >= 0 && (len = getline(&line, &room, stdin)) > 0;) {
        deadline = time(NULL) + 5;
        if (line[len - 1] == '\n') len--;
        status = report(spanner, options, ++number, (const uint8_t *)line, (size_t)len, positions, &error);
    }
    if (status < 0)
        fprintf(stderr, "rows: %s\n", error ? spanex_error_message(error) : spanex_status_name(status));

    free(line);
    free(positions);
    spanex_error_free(error);
    spanex_index_options_free(options);
    spanex_spanner_free(spanner);
    return status < 0 ? 2 : 0;
}
