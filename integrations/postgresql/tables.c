// spanex_matches and spanex_records. They give one row for each call, so that a caller can stop early.
#include "columns.h"
#include "interrupts.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"

typedef struct {
    search source;
    rows found;
    // NULL for spanex_matches.
    column *wide_columns;
    MemoryContextCallback on_delete;
} scan;

static void close_rows(void *found) {
    // A FATAL interrupt cleans up and exits from inside the library, which is still using the stream.
    if (!is_serving_interrupts()) rows_close(found);
}

static TupleDesc result_columns(FunctionCallInfo fcinfo) {
    // The executor has it ready, which spares a look at the catalogue for each document.
    ReturnSetInfo *caller = (ReturnSetInfo *)fcinfo->resultinfo;
    if (caller->expectedDesc) return BlessTupleDesc(CreateTupleDescCopy(caller->expectedDesc));
    TupleDesc list;
    if (get_call_result_type(fcinfo, NULL, &list) != TYPEFUNC_COMPOSITE)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("spanex: spanex_records needs a list of columns"),
                errhint("Write FROM spanex_records(PATTERN, DOCUMENT) AS m(VARIABLE text, ...)."));
    return BlessTupleDesc(list);
}

static void count_characters(scan *self) {
    search *s = &self->source;
    if (s->is_bytea || GetDatabaseEncoding() == PG_SQL_ASCII) return;
    spanex_error *error = NULL;
    or_raise(rows_count_characters(&self->found), &error);
    if (is_converted(s))
        s->landmarks = find_landmarks(s->original, (string){(const char *)s->document, s->len});
}

// NULL if there is no row. It runs in the scan's memory context, which PostgreSQL deletes at the scan's
// end, when the caller stops early, and after an error.
static scan *start_scan(FunctionCallInfo fcinfo, FuncCallContext *call, bool is_wide) {
    int64 limit = PG_GETARG_INT64(2);
    if (limit < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("spanex: the limit must be a whole number, and not negative"));
    scan *self = palloc0(sizeof *self);
    self->on_delete = (MemoryContextCallback){.func = close_rows, .arg = &self->found};
    MemoryContextRegisterResetCallback(CurrentMemoryContext, &self->on_delete);
    // The executor keeps the arguments until the scan's end.
    const search *s = &self->source;
    self->source = read_search(fcinfo);
    if (is_wide) {
        call->tuple_desc = result_columns(fcinfo);
        self->wide_columns = read_columns(call->tuple_desc, s);
    }

    spanex_error *error = NULL;
    spanex_status status = rows_open(&self->found, s->compiled, s->document, s->len, (uint64_t)limit,
                                     current_settings(), &error);
    if (or_raise(status, &error) == SPANEX_DONE) return NULL;
    count_characters(self);
    if (!is_wide) call->tuple_desc = result_columns(fcinfo);
    return self;
}

static Datum make_row(const scan *self, TupleDesc list) {
    Datum *values = palloc(list->natts * sizeof *values);
    bool *is_null = palloc(list->natts * sizeof *is_null);
    for (int i = 0; i < list->natts; i++) {
        column long_form = {.kind = (column_kind)i, .variable = self->found.variable};
        is_null[i] = !column_value(self->wide_columns ? &self->wide_columns[i] : &long_form,
                                   TupleDescAttr(list, i), &self->found, &self->source, &values[i]);
    }
    return HeapTupleGetDatum(heap_form_tuple(list, values, is_null));
}

static Datum next_row(FunctionCallInfo fcinfo, bool is_wide) {
    if (SRF_IS_FIRSTCALL()) {
        FuncCallContext *first = SRF_FIRSTCALL_INIT();
        MemoryContext outer = MemoryContextSwitchTo(first->multi_call_memory_ctx);
        first->user_fctx = start_scan(fcinfo, first, is_wide);
        MemoryContextSwitchTo(outer);
    }
    FuncCallContext *call = SRF_PERCALL_SETUP();
    scan *self = call->user_fctx;
    if (!self) SRF_RETURN_DONE(call);
    spanex_error *error = NULL;
    spanex_status status = (is_wide ? rows_next_mapping : rows_next_variable)(&self->found, &error);
    if (or_raise(status, &error) == SPANEX_DONE) SRF_RETURN_DONE(call);
    SRF_RETURN_NEXT(call, make_row(self, call->tuple_desc));
}

PG_FUNCTION_INFO_V1(pg_spanex_matches);
Datum pg_spanex_matches(PG_FUNCTION_ARGS) { return next_row(fcinfo, false); }

PG_FUNCTION_INFO_V1(pg_spanex_records);
Datum pg_spanex_records(PG_FUNCTION_ARGS) { return next_row(fcinfo, true); }
