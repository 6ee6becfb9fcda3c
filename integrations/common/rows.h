// The mappings of one document, as the rows that SQL gives. The host is only asked whether to stop, so
// nothing here can be left by a host's error.
#ifndef SPANEX_SQL_ROWS_H
#define SPANEX_SQL_ROWS_H

#include "characters.h"
#include "feed.h"

// All zero is closed. Close it before it is freed, also after an error.
typedef struct {
    feed source;
    // If not, offsets are in bytes.
    bool counts_characters;
    character_map characters;
    uint64_t limit;
    // The mappings in the stream's batch, and how many of them have been visited.
    size_t batch_len, batch_used;
    // The current mapping, and its number from 1, or 0 before the first.
    const uint64_t *positions;
    uint64_t mapping;
    // In the long form, the current row's variable. It is the number of variables if none is set.
    size_t variable;
} rows;

// A variable's span, as `substr` takes it and as bytes.
typedef struct {
    int64_t start, length;
    size_t byte_start, byte_length;
} row_span;

// Searches up to the first row, and stands before it. It gives SPANEX_DONE if there is none. Later rows are
// found as they are asked for, so the document and the settings must last until the rows are closed.
spanex_status rows_open(rows *self, pattern *compiled, const uint8_t *document, size_t len, uint64_t limit,
                        const search_settings *settings, spanex_error **error);
// Goes on in a copy of the document, so that the original need not last.
void rows_move_document(rows *self, const uint8_t *copy);
// Before the first row, makes offsets count the characters of the document, which is UTF-8.
spanex_status rows_count_characters(rows *self);
void rows_close(rows *self);

// The wide form: one row for each mapping. It gives SPANEX_DONE after the last.
spanex_status rows_next_mapping(rows *self, spanex_error **error);
// The same for the long form: one row for each set variable, or one for a mapping that sets none.
spanex_status rows_next_variable(rows *self, spanex_error **error);
// False if the current mapping does not set the variable.
bool rows_span(const rows *self, size_t variable, row_span *span);

#endif
