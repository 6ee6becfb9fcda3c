// The mappings of one document, as the rows that SQL gives. Nothing here calls the host, so nothing
// here can be left by a host's error.
#ifndef SPANEX_SQL_ROWS_H
#define SPANEX_SQL_ROWS_H

#include "patterns.h"

// The default of the most bytes that the search of one document may hold.
#define SQL_MEMORY_LIMIT (1 << 30)

// All zero is closed. Close it before it is freed, also after an error.
typedef struct {
    pattern *compiled;
    spanex_cursor *cursor;
    // NULL if offsets are in bytes.
    spanex_offset_map *characters;
    uint64_t limit;
    // A batch in bytes, and then the same in the host's units.
    uint64_t *positions;
    size_t batch_room, batch_len, batch_row;
    // The number of the current mapping, from 1, or 0 before the first.
    uint64_t mapping;
    // In the long form, the current row's variable. It is the number of variables if none is set.
    size_t variable;
} rows;

// A variable's span, as `substr` takes it and as bytes.
typedef struct {
    int64_t start, length;
    size_t byte_start, byte_length;
} row_span;

// Indexes the document, and stands before the first row. It gives SPANEX_DONE if there is none.
spanex_status rows_open(rows *self, pattern *compiled, const uint8_t *document, size_t len, uint64_t limit,
                        const spanex_index_options *options, spanex_error **error);
// Before the first row, makes offsets count the characters of this UTF-8 text.
spanex_status rows_count_characters(rows *self, const uint8_t *text, size_t len, spanex_error **error);
void rows_close(rows *self);

// The wide form: one row for each mapping. It gives SPANEX_DONE after the last.
spanex_status rows_next_mapping(rows *self);
// The long form: one row for each set variable, or one for a mapping that sets none.
spanex_status rows_next_variable(rows *self);
// False if the current mapping does not set the variable.
bool rows_span(const rows *self, size_t variable, row_span *span);

spanex_status count_mappings(const pattern *compiled, const uint8_t *document, size_t len,
                             const spanex_index_options *options, uint64_t *count, spanex_error **error);

#endif
