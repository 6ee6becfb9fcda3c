// What the workers in C share: their arguments, their documents, and the protocol of compare/workers.py.
//
// Usage: WORKER PATTERN FILE LENGTH UNICODE BY_LINE, where the last two are 0 or 1.

#ifndef WORKER_H
#define WORKER_H

#define _POSIX_C_SOURCE 200809L

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    const char *pattern;
    bool unicode;
    char *text;
    // Each document ends at a line break or at the end of the text.
    size_t *stops, documents;
} job;

typedef struct {
    uint64_t mappings, digest;
} answer;

static inline void require(bool holds, const char *message) {
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(EXIT_FAILURE);
    }
}

static inline double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

// The hash of compare/answer.py.
static inline uint64_t hash_positions(const uint64_t *positions, size_t count) {
    uint64_t hash = 1;
    for (size_t i = 0; i < count; i++) {
        hash = (hash + positions[i]) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    return hash;
}

// The file, cut or repeated to `length` bytes.
static inline char *read_text(const char *path, size_t length) {
    char *text = malloc(length);
    FILE *file = fopen(path, "rb");
    require(text && file, "cannot open the document");
    for (size_t filled = 0; filled < length; rewind(file)) {
        size_t got = fread(text + filled, 1, length - filled, file);
        require(got > 0, "cannot read the document");
        filled += got;
    }
    fclose(file);
    return text;
}

static inline job load_job(int argc, char **argv) {
    require(argc == 6, "the arguments are PATTERN FILE LENGTH UNICODE BY_LINE");
    size_t length = strtoul(argv[3], NULL, 10);
    job task = {.pattern = argv[1], .unicode = atoi(argv[4]), .text = read_text(argv[2], length)};
    task.stops = malloc((length + 1) * sizeof *task.stops);
    require(task.stops != NULL, "out of memory");
    bool by_line = atoi(argv[5]);
    for (size_t at = 0; by_line && at < length; at++) {
        if (task.text[at] == '\n') task.stops[task.documents++] = at;
    }
    task.stops[task.documents++] = length;
    return task;
}

static inline void free_job(job *task) {
    free(task->stops);
    free(task->text);
}

static inline bool next_request(void) {
    char request[16];
    return fgets(request, sizeof request, stdin) != NULL;
}

// Compiling is not timed, so the search is the total.
static inline void reply(answer found, double search) {
    printf("{\"total\": %.9f, \"search\": %.9f, \"mappings\": %" PRIu64 ", \"digest\": %" PRIu64 "}\n",
           search, search, found.mappings, found.digest);
    fflush(stdout);
}

#endif
