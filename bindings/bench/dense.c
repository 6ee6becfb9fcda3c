// dense PATTERN FILE: the time in C that the bindings are measured against.
//
// A round compiles the pattern, indexes the file, reads every mapping and frees it all. The output
// is one line, "MAPPINGS CHECKSUM SECONDS", with the seconds of the best round. The checksum starts
// at 0 and takes each position of each row in turn: sum = sum * 31 + position, modulo 2^64, where
// an unset position is 2^64 - 1. It is printed unsigned.
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <spanex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BATCH = 1024, ROUNDS = 100 };

typedef struct {
    uint64_t mappings, checksum;
} tally;

static spanex_error *error;

static void check(spanex_status status) {
    if (status >= 0) return;
    fprintf(stderr, "dense: %s\n", error ? spanex_error_message(error) : spanex_status_name(status));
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

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static tally run_round(const char *pattern, const uint8_t *document, size_t len) {
    spanex_spanner *spanner;
    spanex_index *index;
    spanex_cursor *cursor;
    check(spanex_spanner_compile(pattern, strlen(pattern), NULL, &spanner, &error));
    check(spanex_index_build(spanner, document, len, NULL, &index, &error));
    check(spanex_cursor_new(index, &cursor));

    size_t rows, width = 2 * spanex_spanner_variable_count(spanner);
    uint64_t *batch = malloc(BATCH * width * sizeof *batch);
    check(batch ? SPANEX_OK : SPANEX_ERROR_OUT_OF_MEMORY);
    tally total = {0, 0};
    do {
        check(spanex_cursor_next_batch(cursor, batch, BATCH, &rows));
        total.mappings += rows;
        for (size_t i = 0; i < rows * width; i++) total.checksum = total.checksum * 31 + batch[i];
    } while (rows > 0);

    free(batch);
    spanex_cursor_free(cursor);
    spanex_index_free(index);
    spanex_spanner_free(spanner);
    return total;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: dense PATTERN FILE\n", stderr);
        return 2;
    }
    size_t len;
    uint8_t *document = read_file(argv[2], &len);
    tally total = {0, 0};
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        total = run_round(argv[1], document, len);
        double seconds = now() - start;
        if (round == 0 || seconds < best) best = seconds;
    }
    printf("%" PRIu64 " %" PRIu64 " %.6f\n", total.mappings, total.checksum, best);
    free(document);
    return 0;
}
