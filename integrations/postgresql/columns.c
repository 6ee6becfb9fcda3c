#include "columns.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

// Whether `name` is that of a variable and then the suffix.
static bool names_variable(const char *name, const char *suffix, const pattern *compiled, size_t *variable) {
    for (*variable = 0; *variable < compiled->variable_count; ++*variable) {
        const char *known = spanex_spanner_variable_name(compiled->spanner, *variable);
        if (!strncmp(name, known, strlen(known)) && !strcmp(name + strlen(known), suffix)) return true;
    }
    return false;
}

static column read_column(const char *name, const pattern *compiled) {
    const char *utf8 = pg_server_to_any(name, (int)strlen(name), PG_UTF8);
    size_t variable;
    if (names_variable(utf8, "", compiled, &variable)) return (column){COLUMN_TEXT, variable};
    if (names_variable(utf8, "_start", compiled, &variable)) return (column){COLUMN_START, variable};
    if (names_variable(utf8, "_length", compiled, &variable)) return (column){COLUMN_LENGTH, variable};
    if (!strcmp(utf8, "mapping")) return (column){COLUMN_MAPPING, 0};
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
            errmsg("spanex: the pattern has no variable for the column \"%s\"", name),
            errhint("A column is called VARIABLE, VARIABLE_start, VARIABLE_length or mapping. Quote a name "
                    "that has capitals."));
}

column *read_columns(TupleDesc list, const search *s) {
    column *columns = palloc(list->natts * sizeof *columns);
    for (int i = 0; i < list->natts; i++) {
        const char *name = NameStr(TupleDescAttr(list, i)->attname);
        Oid type = TupleDescAttr(list, i)->atttypid;
        columns[i] = read_column(name, s->compiled);
        Oid needed = columns[i].kind != COLUMN_TEXT ? INT8OID : s->is_bytea ? BYTEAOID : TEXTOID;
        if (type != needed && !(type == INT4OID && needed == INT8OID))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("spanex: the column \"%s\" must be of type %s", name, format_type_be(needed)));
    }
    return columns;
}

static Datum integer(int64 value, Oid type) {
    return type == INT8OID ? Int64GetDatum(value) : DirectFunctionCall1(int84, Int64GetDatum(value));
}

bool column_value(column wanted, Oid type, const rows *found, const search *s, Datum *value) {
    row_span span = {0};
    if (wanted.kind != COLUMN_MAPPING && !rows_span(found, wanted.variable, &span)) return false;
    const char *bytes = (const char *)s->document + span.byte_start;
    switch (wanted.kind) {
    case COLUMN_MAPPING:
        *value = integer((int64)found->mapping, type);
        break;
    case COLUMN_VARIABLE:
        bytes = spanex_spanner_variable_name(found->source.compiled->spanner, wanted.variable);
        *value = PointerGetDatum(server_text(bytes, strlen(bytes)));
        break;
    case COLUMN_START:
        *value = integer(span.start, type);
        break;
    case COLUMN_LENGTH:
        *value = integer(span.length, type);
        break;
    case COLUMN_TEXT:
        // A bytea is laid out as a text is.
        *value = PointerGetDatum(s->is_converted ? server_text(bytes, span.byte_length)
                                                 : cstring_to_text_with_len(bytes, (int)span.byte_length));
        break;
    }
    return true;
}
