#include "macros.h"

// DuckDB 2.0 plans this form of unnest as one pass over the table. With unnest in FROM it plans a join.
#define OVERLOAD(parameters)                                                                                 \
    "(" parameters ") AS TABLE (SELECT unnest(spanex_match_list(" parameters "), recursive := true))"
#define MACRO "spanex_matches" OVERLOAD("pattern, document") ", " OVERLOAD("pattern, document, \"limit\"")

// Not called `spanex`, which may well be the name of a user's file or schema.
static const char ATTACH[] = "ATTACH ':memory:' AS spanex_macros (READ_WRITE)";
static const char IN_OWN_DATABASE[] = "CREATE MACRO spanex_macros.main." MACRO;
static const char FIND_DEFAULT_IN_MEMORY[] =
    "SELECT 1 FROM duckdb_databases() "
    "WHERE database_name = current_database() AND type = 'duckdb' AND path IS NULL AND NOT readonly";
static const char IN_DEFAULT_DATABASE[] = "CREATE MACRO IF NOT EXISTS " MACRO;

// `has_rows` may be NULL.
static bool run(const loader *self, const char *sql, bool *has_rows) {
    duckdb_result result;
    bool is_done = duckdb_query(self->connection, sql, &result) == DuckDBSuccess;
    if (!is_done) self->access->set_error(self->info, duckdb_result_error(&result));
    if (is_done && has_rows) {
        duckdb_data_chunk first = duckdb_fetch_chunk(result);
        *has_rows = first && duckdb_data_chunk_get_size(first) > 0;
        duckdb_destroy_data_chunk(&first);
    }
    duckdb_destroy_result(&result);
    return is_done;
}

bool attach_macro_database(const loader *self) { return run(self, ATTACH, NULL); }

bool create_macros(const loader *self) {
    bool is_in_memory = false;
    return run(self, IN_OWN_DATABASE, NULL) && run(self, FIND_DEFAULT_IN_MEMORY, &is_in_memory) &&
           (!is_in_memory || run(self, IN_DEFAULT_DATABASE, NULL));
}
