#include "columns.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

// Whether `name` is that of a variable and then the suffix.
static bool names_variable(const char *name, const char *suffix, const pattern *compiled, size_t *variable) {
    for (*variable = 0; *variable < compiled->variable_count; ++*variable) {
        const char *known = spanex_spanner_variable_name(compiled->spanner, *variable);
        if (!strncmp(name, known, strlen(known)) && !strcmp(name + strlen(known), suffix)) return true;
    }
    return false;
}

static column read_column(const char *name, const pattern *compiled) {
    const char *utf8 = to_utf8((string){name, strlen(name)}).bytes;
    size_t v;
    if (names_variable(utf8, "", compiled, &v)) return (column){.kind = COLUMN_TEXT, .variable = v};
    if (names_variable(utf8, "_start", compiled, &v)) return (column){.kind = COLUMN_START, .variable = v};
    if (names_variable(utf8, "_length", compiled, &v)) return (column){.kind = COLUMN_LENGTH, .variable = v};
    if (!strcmp(utf8, "mapping")) return (column){.kind = COLUMN_MAPPING};
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
            errmsg("spanex: the pattern has no variable for the column \"%s\"", name),
            errhint("A column is called VARIABLE, VARIABLE_start, VARIABLE_length or mapping. Quote a name "
                    "that has capitals."));
}

static Oid natural_type(column_kind kind, const search *s) {
    return kind != COLUMN_TEXT ? INT8OID : s->is_bytea ? BYTEAOID : TEXTOID;
}

// Whether a type holds what the natural one does. Those that would cut or round it in silence do not, such
// as `name` and `real`.
static bool is_akin(Oid type, Oid natural) {
    Oid base = getBaseType(type);
    if (natural == TEXTOID) return TypeCategory(base) == TYPCATEGORY_STRING && get_typlen(base) < 0;
    return base == natural ||
           (natural == INT8OID && (base == INT2OID || base == INT4OID || base == NUMERICOID));
}

column *read_columns(TupleDesc list, const search *s) {
    column *columns = palloc(list->natts * sizeof *columns);
    for (int i = 0; i < list->natts; i++) {
        const char *name = NameStr(TupleDescAttr(list, i)->attname);
        columns[i] = read_column(name, s->compiled);
        Oid type = TupleDescAttr(list, i)->atttypid, natural = natural_type(columns[i].kind, s), input;
        if (type == natural || (type == INT4OID && natural == INT8OID)) continue;
        if (!is_akin(type, natural))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("spanex: the column \"%s\" must be of type %s or one like it, and not %s", name,
                           format_type_be(natural), format_type_be(type)));
        getTypeInputInfo(type, &input, &columns[i].input_parameter);
        fmgr_info(input, columns[i].input = palloc(sizeof(FmgrInfo)));
    }
    return columns;
}

static Datum integer(int64 value, Oid type) {
    return type == INT8OID ? Int64GetDatum(value) : DirectFunctionCall1(int84, Int64GetDatum(value));
}

static bool natural_value(const column *wanted, Oid type, const rows *found, const search *s, Datum *value) {
    row_span span = {0};
    if (wanted->kind != COLUMN_MAPPING && !rows_span(found, wanted->variable, &span)) return false;
    switch (wanted->kind) {
    case COLUMN_MAPPING:
        *value = integer((int64)found->mapping, type);
        break;
    case COLUMN_VARIABLE:
        *value = PointerGetDatum(
            server_text(spanex_spanner_variable_name(found->source.compiled->spanner, wanted->variable)));
        break;
    case COLUMN_START:
        *value = integer(span.start, type);
        break;
    case COLUMN_LENGTH:
        *value = integer(span.length, type);
        break;
    case COLUMN_TEXT:
        *value = PointerGetDatum(span_text(s, span));
        break;
    }
    return true;
}

bool column_value(const column *wanted, Form_pg_attribute declared, const rows *found, const search *s,
                  Datum *value) {
    if (!wanted->input) return natural_value(wanted, declared->atttypid, found, s, value);
    Oid natural = natural_type(wanted->kind, s);
    Oid output = natural == INT8OID ? F_INT8OUT : natural == TEXTOID ? F_TEXTOUT : F_BYTEAOUT;
    bool is_set = natural_value(wanted, natural, found, s, value);
    // NULL is read too, as a domain may forbid it.
    char *written = is_set ? OidOutputFunctionCall(output, *value) : NULL;
    *value = InputFunctionCall(wanted->input, written, wanted->input_parameter, declared->atttypmod);
    return is_set;
}
