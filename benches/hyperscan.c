// The worker for Hyperscan, which speaks the protocol of compare/workers.py. A mapping is one
// position here: the end of a match.
//
// Usage: hyperscan PATTERN FILE LENGTH UNICODE BY_LINE, where the last two are 0 or 1.

#define _POSIX_C_SOURCE 200809L

#include <hs/hs.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    uint64_t ends;
    uint64_t digest;
} answer;

static void require(int holds, const char *message) {
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(EXIT_FAILURE);
    }
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

// The digest is that of compare/answer.py, and costs too little beside the call to leave out.
static int add_end(unsigned id, unsigned long long start, unsigned long long end, unsigned flags,
                   void *context) {
    (void)id, (void)start, (void)flags;
    answer *found = context;
    uint64_t hash = 1;
    for (int marker = 0; marker < 2; marker++) {
        hash = (hash + end) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 32;
    }
    found->ends++;
    found->digest += hash;
    return 0;
}

int main(int argc, char **argv) {
    require(argc == 6, "usage: hyperscan PATTERN FILE LENGTH UNICODE BY_LINE");
    size_t length = strtoul(argv[3], NULL, 10);
    char *text = malloc(length);
    FILE *file = fopen(argv[2], "rb");
    require(text && file && fread(text, 1, length, file) == length, "cannot read the document");
    fclose(file);

    // Each document ends at a line break or at the end of the text.
    size_t *stops = malloc((length + 1) * sizeof *stops), documents = 0;
    require(stops != NULL, "out of memory");
    int by_line = atoi(argv[5]);
    for (size_t at = 0; by_line && at < length; at++) {
        if (text[at] == '\n') {
            stops[documents++] = at;
        }
    }
    stops[documents++] = length;

    hs_database_t *database;
    hs_compile_error_t *error;
    hs_scratch_t *scratch = NULL;
    unsigned flags = atoi(argv[4]) ? HS_FLAG_UTF8 | HS_FLAG_UCP : 0;
    if (hs_compile(argv[1], flags, HS_MODE_BLOCK, NULL, &database, &error) != HS_SUCCESS) {
        require(0, error->message);
    }
    require(hs_alloc_scratch(database, &scratch) == HS_SUCCESS, "cannot allocate scratch space");

    char request[16];
    while (fgets(request, sizeof request, stdin)) {
        answer found = {0, 0};
        double began = seconds();
        for (size_t i = 0, start = 0; i < documents; start = stops[i++] + 1) {
            hs_error_t status =
                hs_scan(database, text + start, (unsigned)(stops[i] - start), 0, scratch, add_end, &found);
            require(status == HS_SUCCESS, "the scan failed");
        }
        printf("{\"total\": %.9f, \"mappings\": %" PRIu64 ", \"digest\": %" PRIu64 "}\n", seconds() - began,
               found.ends, found.digest);
        fflush(stdout);
    }
    hs_free_scratch(scratch);
    hs_free_database(database);
    free(stops);
    free(text);
    return EXIT_SUCCESS;
}
