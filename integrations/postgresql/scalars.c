// spanex_is_match and spanex_count.
#include "backend.h"

PG_FUNCTION_INFO_V1(pg_spanex_is_match);
Datum pg_spanex_is_match(PG_FUNCTION_ARGS) {
    search s = read_search(fcinfo);
    spanex_error *error = NULL;
    uint32_t matched;
    const spanex_index_options *options = current_settings()->options;
    or_raise(spanex_spanner_is_match(s.compiled->spanner, s.document, s.len, options, &matched, &error),
             &error);
    PG_RETURN_BOOL(matched != 0);
}

PG_FUNCTION_INFO_V1(pg_spanex_count);
Datum pg_spanex_count(PG_FUNCTION_ARGS) {
    search s = read_search(fcinfo);
    spanex_error *error = NULL;
    uint64_t count;
    or_raise(count_mappings(s.compiled, s.document, s.len, current_settings(), &count, &error), &error);
    if (count > PG_INT64_MAX)
        ereport(
            ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("spanex: there are " UINT64_FORMAT " mappings, more than a bigint holds", (uint64)count));
    PG_RETURN_INT64((int64)count);
}
