// The functions that give one plain value for each row.
#ifndef SPANEX_DUCKDB_SCALARS_H
#define SPANEX_DUCKDB_SCALARS_H

#include "api.h"

void run_count(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output);
void run_is_match(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output);
// With an argument it sets the limit. Either way it gives the limit.
void run_memory_limit(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output);

#endif
