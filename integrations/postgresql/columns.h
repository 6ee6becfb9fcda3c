// The columns of a result, and their values in a row.
#ifndef SPANEX_POSTGRESQL_COLUMNS_H
#define SPANEX_POSTGRESQL_COLUMNS_H

#include "backend.h"

#include "access/tupdesc.h"

// In the order of spanex_matches.
typedef enum { COLUMN_MAPPING, COLUMN_VARIABLE, COLUMN_START, COLUMN_LENGTH, COLUMN_TEXT } column_kind;

typedef struct {
    column_kind kind;
    // In the wide form, the variable that the column is of.
    size_t variable;
    // If the column's type is not one that values are made in: the function that reads one into it from
    // text, and so checks a length or a domain, and that function's second argument.
    FmgrInfo *input;
    Oid input_parameter;
} column;

// Finds what the column definition list of spanex_records asks for, or raises an error.
column *read_columns(TupleDesc list, const search *s);

// Sets the value, or returns false for NULL.
bool column_value(const column *wanted, Form_pg_attribute declared, const rows *found, const search *s,
                  Datum *value);

#endif
