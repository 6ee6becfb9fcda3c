// The columns of the virtual tables, and the declaration of a wide one.
#ifndef SPANEX_SQLITE_SCHEMA_H
#define SPANEX_SQLITE_SCHEMA_H

#include "connection.h"

// The first three are the arguments, in their order.
typedef enum { PATTERN, DOCUMENT, LIMIT, MAPPING, VARIABLE, START, LENGTH, TEXT } column_kind;
enum { ARGUMENT_COUNT = LIMIT + 1 };

typedef struct {
    column_kind kind;
    // In a wide table, the variable of a START, LENGTH or TEXT.
    size_t variable;
} column;

// In both, `wide` is the pattern of a wide table, or NULL for spanex_matches.
outcome declare_columns(sqlite3 *db, const pattern *wide);
column column_at(const pattern *wide, int number);

// Compiles what stands in the brackets of `USING spanex(...)`.
outcome read_declaration(connection *owner, int count, const char *const *words, pattern **out);

#endif
