// DuckDB's stable C extension API, at the version that mk/duckdb.mk sets. A later call does not compile.
#ifndef SPANEX_DUCKDB_API_H
#define SPANEX_DUCKDB_API_H

#include <duckdb_extension.h>
DUCKDB_EXTENSION_EXTERN

// Runs `release` on a variable when it goes out of scope. A call into DuckDB throws a C++ exception if it has
// no memory, and with -fexceptions that runs `release` too, on its way to DuckDB's own handler.
#define RELEASED_BY(release) __attribute__((cleanup(release)))

#endif
