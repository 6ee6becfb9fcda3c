// spanex_matches, a table macro over spanex_match_list. A table function of the stable API takes only
// constants, where a macro takes columns too.
//
// That API cannot put a macro beside the functions, in the system catalog. A temporary macro would go with
// the connection that loads the extension, which is not the user's. So the macro lives in a database of its
// own, in memory, and also in the default database if that has no file.
#ifndef SPANEX_DUCKDB_MACROS_H
#define SPANEX_DUCKDB_MACROS_H

#include "api.h"

// What DuckDB gives the entry point.
typedef struct {
    duckdb_connection connection;
    duckdb_extension_info info;
    struct duckdb_extension_access *access;
} loader;

// Each gives false after it has reported an error.
bool attach_macro_database(const loader *self);
// The functions must be registered by then.
bool create_macros(const loader *self);

#endif
