// spanex_matches and spanex_records. They give one row for each call, so that a caller can stop early.
#include "columns.h"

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

static void close_rows(void *found) { rows_close(found); }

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

static int utf8_length(const uint8_t *utf8, size_t len) {
    int characters = 0;
    for (size_t at = 0; at < len; at += pg_utf_mblen(utf8 + at)) characters++;
    return characters;
}

static void count_characters(scan *self, Datum original) {
    const search *s = &self->source;
    if (s->is_bytea || GetDatabaseEncoding() == PG_SQL_ASCII) return;
    spanex_error *error = NULL;
    must_retry(rows_count_characters(&self->found), &error);

    // The one encoding with characters that are two in Unicode.
    if (GetDatabaseEncoding() != PG_EUC_JIS_2004) return;
    struct varlena *whole = PG_DETOAST_DATUM_PACKED(original);
    if (pg_mbstrlen_with_len(VARDATA_ANY(whole), VARSIZE_ANY_EXHDR(whole)) !=
        utf8_length(s->document, s->len))
        ereport(
            ERROR, errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
            errmsg(
                "spanex: the document has a character that is two in Unicode, so its offsets would be wrong"),
            errhint("Search convert_to(DOCUMENT, 'UTF8')."));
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
    spanex_status status;
    do
        status = rows_open(&self->found, s->compiled, s->document, s->len, (uint64_t)limit,
                           current_settings(), &error);
    while (must_retry(status, &error));
    if (status == SPANEX_DONE) return NULL;
    count_characters(self, PG_GETARG_DATUM(1));
    if (!is_wide) call->tuple_desc = result_columns(fcinfo);
    return self;
}

static Datum make_row(const scan *self, TupleDesc list) {
    Datum *values = palloc(list->natts * sizeof *values);
    bool *is_null = palloc(list->natts * sizeof *is_null);
    for (int i = 0; i < list->natts; i++) {
        column wanted =
            self->wide_columns ? self->wide_columns[i] : (column){(column_kind)i, self->found.variable};
        is_null[i] =
            !column_value(wanted, TupleDescAttr(list, i)->atttypid, &self->found, &self->source, &values[i]);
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
    spanex_status status;
    do status = (is_wide ? rows_next_mapping : rows_next_variable)(&self->found, &error);
    while (must_retry(status, &error));
    if (status == SPANEX_DONE) SRF_RETURN_DONE(call);
    SRF_RETURN_NEXT(call, make_row(self, call->tuple_desc));
}

PG_FUNCTION_INFO_V1(pg_spanex_matches);
Datum pg_spanex_matches(PG_FUNCTION_ARGS) { return next_row(fcinfo, false); }

PG_FUNCTION_INFO_V1(pg_spanex_records);
Datum pg_spanex_records(PG_FUNCTION_ARGS) { return next_row(fcinfo, true); }
