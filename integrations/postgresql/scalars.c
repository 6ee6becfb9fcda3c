// spanex_is_match and spanex_count.
#include "backend.h"

PG_FUNCTION_INFO_V1(pg_spanex_is_match);
Datum pg_spanex_is_match(PG_FUNCTION_ARGS) {
    search s = read_search(fcinfo);
    spanex_error *error = NULL;
    spanex_status status;
    uint32_t matched;
    do
        status = spanex_spanner_is_match(s.compiled->spanner, s.document, s.len, current_settings()->options,
                                         &matched, &error);
    while (must_retry(status, &error));
    PG_RETURN_BOOL(matched != 0);
}

PG_FUNCTION_INFO_V1(pg_spanex_count);
Datum pg_spanex_count(PG_FUNCTION_ARGS) {
    search s = read_search(fcinfo);
    spanex_error *error = NULL;
    spanex_status status;
    uint64_t count;
    do status = count_mappings(s.compiled, s.document, s.len, current_settings(), &count, &error);
    while (must_retry(status, &error));
    if (count > PG_INT64_MAX)
        ereport(
            ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("spanex: there are " UINT64_FORMAT " mappings, more than a bigint holds", (uint64)count));
    PG_RETURN_INT64((int64)count);
}
