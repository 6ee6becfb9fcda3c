#include "backend.h"

#include "interrupts.h"

#include <limits.h>

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

PG_MODULE_MAGIC;

void _PG_init(void);

static pattern_cache patterns;
static search_settings settings;
static int memory_limit_kb = SQL_MEMORY_LIMIT / 1024;

void _PG_init(void) {
    DefineCustomIntVariable("spanex.memory_limit",
                            "The most memory that the search of one document may hold.", NULL,
                            &memory_limit_kb, SQL_MEMORY_LIMIT / 1024, 1, MAX_KILOBYTES, PGC_USERSET,
                            GUC_UNIT_KB, NULL, NULL, NULL);
#if PG_VERSION_NUM >= 150000
    MarkGUCPrefixReserved("spanex");
#else
    EmitWarningsOnPlaceholders("spanex");
#endif
}

const search_settings *current_settings(void) {
    if (!settings.options && !settings_init(&settings, serve_interrupts, NULL))
        ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
    settings_set_memory_limit(&settings, (size_t)memory_limit_kb * 1024);
    return &settings;
}

static int sql_state(spanex_status status) {
    switch (status) {
    case SPANEX_ERROR_INVALID_ARGUMENT:
    case SPANEX_ERROR_SYNTAX:
    case SPANEX_ERROR_UNSUPPORTED:
    case SPANEX_ERROR_VARIABLE_REBOUND:
        return ERRCODE_INVALID_REGULAR_EXPRESSION;
    case SPANEX_ERROR_PATTERN_LIMIT:
    case SPANEX_ERROR_NESTING_LIMIT:
    case SPANEX_ERROR_VARIABLE_LIMIT:
    case SPANEX_ERROR_SIZE_LIMIT:
        return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case SPANEX_ERROR_MEMORY_LIMIT:
        return ERRCODE_CONFIGURATION_LIMIT_EXCEEDED;
    case SPANEX_ERROR_OUT_OF_MEMORY:
        return ERRCODE_OUT_OF_MEMORY;
    case SPANEX_ERROR_COUNT_OVERFLOW:
        return ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
    default:
        return ERRCODE_INTERNAL_ERROR;
    }
}

spanex_status or_raise(spanex_status status, spanex_error **error) {
    if (status >= 0 && !has_caught_error()) return status;
    // On the stack, as even allocating could raise an error and leak the handle.
    char message[1024];
    const char *full = failure_message(status, *error);
    int len = pg_encoding_mbcliplen(PG_UTF8, full, message_length(full), sizeof message - 1);
    strlcpy(message, full, len + 1);
    uint64 offset = spanex_error_offset(*error);
    spanex_error_free(*error);
    if (has_caught_error()) raise_caught_error();
    const char *converted = server_message(message);
    ereport(ERROR, errcode(sql_state(status)), errmsg("spanex: %s", converted),
            offset != SPANEX_UNSET ? errdetail("At offset " UINT64_FORMAT " of the pattern.", offset) : 0,
            status == SPANEX_ERROR_MEMORY_LIMIT ? errhint("Or raise spanex.memory_limit.") : 0);
}

// One C function serves all the overloads of an SQL function.
static bool is_bytea_argument(FunctionCallInfo fcinfo, int argument) {
    Oid type = get_fn_expr_argtype(fcinfo->flinfo, argument);
    if (type == TEXTOID || type == BYTEAOID) return type == BYTEAOID;
    // The call has no expression, so the catalogue is asked.
    Oid *declared;
    int count;
    get_func_signature(fcinfo->flinfo->fn_oid, &declared, &count);
    return declared[argument] == BYTEAOID;
}

static string detoast(Datum value) {
    struct varlena *whole = PG_DETOAST_DATUM_PACKED(value);
    return (string){VARDATA_ANY(whole), VARSIZE_ANY_EXHDR(whole)};
}

search read_search(FunctionCallInfo fcinfo) {
    bool is_bytes = is_bytea_argument(fcinfo, 0);
    string source = detoast(PG_GETARG_DATUM(0));
    if (!is_bytes) source = to_utf8(source);
    search read = {.original = detoast(PG_GETARG_DATUM(1)), .is_bytea = is_bytea_argument(fcinfo, 1)};
    string document = read.is_bytea ? read.original : to_utf8(read.original);
    read.document = (const uint8_t *)document.bytes;
    read.len = document.len;
    spanex_error *error = NULL;
    or_raise(pattern_cache_get(&patterns, source.bytes, source.len, is_bytes, &read.compiled, &error),
             &error);
    return read;
}

text *span_text(const search *s, row_span span) {
    string part = is_converted(s) ? characters_of(s->original, s->landmarks, span.start - 1, span.length)
                                  : (string){s->original.bytes + span.byte_start, span.byte_length};
    // A bytea is laid out as a text is.
    return cstring_to_text_with_len(part.bytes, (int)part.len);
}
