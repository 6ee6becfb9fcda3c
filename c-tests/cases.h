// Reads tests/cases.tsv, whose first lines give its format. For C and C++; include it first.
#ifndef SPANEX_TESTS_CASES_H
#define SPANEX_TESTS_CASES_H

#include "check.h"

// Its pointers last until the function that is given it returns.
typedef struct {
    const char *name;
    uint32_t flags;
    const char *pattern;
    size_t pattern_len;
    const char *document;
    size_t document_len;
    const char *const *variables;
    size_t variable_count;
    // The mappings in order, laid out as a batch.
    const uint64_t *rows;
    size_t row_count;
} test_case;

static inline uint32_t case_flags(const char *field) {
    static const char letters[] = "imsRxb-";
    static const uint32_t values[] = {SPANEX_FLAG_CASE_INSENSITIVE,
                                      SPANEX_FLAG_MULTI_LINE,
                                      SPANEX_FLAG_DOT_MATCHES_NEW_LINE,
                                      SPANEX_FLAG_CRLF,
                                      SPANEX_FLAG_IGNORE_WHITESPACE,
                                      SPANEX_FLAG_BYTES,
                                      0};
    uint32_t flags = 0;
    for (; *field; field++) {
        const char *letter = strchr(letters, *field);
        CHECK(letter);
        flags |= values[letter - letters];
    }
    return flags;
}

// Replaces each %XX in place, and returns the new length.
static inline size_t case_unescape(char *field) {
    size_t len = 0;
    for (const char *from = field; *from;) {
        unsigned byte = (unsigned char)*from++;
        if (byte == '%') {
            CHECK(from[0] && from[1] && sscanf(from, "%2x", &byte) == 1);
            from += 2;
        }
        field[len++] = (char)byte;
    }
    return len;
}

// Returns the number of positions that it wrote.
static inline size_t case_positions(char *field, uint64_t *positions) {
    size_t len = 0;
    if (!strcmp(field, "-")) return 0;
    for (const char *span; (span = strsep(&field, ",;")); len += 2) {
        positions[len] = positions[len + 1] = SPANEX_UNSET;
        if (strcmp(span, "_"))
            CHECK(sscanf(span, "%" SCNu64 "-%" SCNu64, &positions[len], &positions[len + 1]) == 2);
    }
    return len;
}

static inline void case_run(char *line, void (*run)(const test_case *)) {
    // A name or a position takes at least one byte of the line.
    const char **variables = (const char **)malloc(strlen(line) * sizeof *variables);
    uint64_t *rows = (uint64_t *)malloc(strlen(line) * sizeof *rows);
    char *fields[6];
    for (size_t i = 0; i < LENGTH(fields); i++) CHECK((fields[i] = strsep(&line, "\t")));
    CHECK(!line && variables && rows);
    snprintf(check_context, sizeof check_context, "in the case %s", fields[0]);

    size_t variable_count = 0, positions = case_positions(fields[5], rows);
    while (fields[4]) variables[variable_count++] = strsep(&fields[4], ",");
    CHECK_EQUAL(positions % (2 * variable_count), 0);
    test_case parsed = {fields[0], case_flags(fields[1]),           fields[2], case_unescape(fields[2]),
                        fields[3], case_unescape(fields[3]),        variables, variable_count,
                        rows,      positions / (2 * variable_count)};
    run(&parsed);
    free(rows);
    free(variables);
}

// Calls `run` on each case in the file. The tests run in the project's root.
static inline void for_each_case(const char *path, void (*run)(const test_case *)) {
    FILE *file = fopen(path, "r");
    char *line = NULL;
    size_t room = 0, cases = 0;
    CHECK(file);
    while (getline(&line, &room, file) > 0) {
        line[strcspn(line, "\n")] = 0;
        if (!*line || *line == '#') continue;
        case_run(line, run);
        cases++;
    }
    CHECK(cases > 0 && feof(file));
    free(line);
    fclose(file);
}

#endif
