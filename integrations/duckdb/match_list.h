// spanex_match_list, which gives the rows of spanex_matches for each document as a list of structs.
#ifndef SPANEX_DUCKDB_MATCH_LIST_H
#define SPANEX_DUCKDB_MATCH_LIST_H

#include "api.h"

// The caller destroys the type. `document` is VARCHAR or BLOB.
duckdb_logical_type match_list_type(duckdb_type document);
void run_match_list(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output);

#endif
