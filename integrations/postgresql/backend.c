#include "backend.h"

#include <limits.h>

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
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
    MarkGUCPrefixReserved("spanex");
}

// It only looks: serving the interrupt here would jump across the library's frames.
static int32_t should_stop(void *user_data, uint64_t done, uint64_t total) {
    (void)user_data, (void)done, (void)total;
    return (QueryCancelPending || ProcDiePending) && INTERRUPTS_CAN_BE_PROCESSED();
}

const search_settings *current_settings(void) {
    if (!settings.options && !settings_init(&settings, should_stop, NULL))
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

// SQL_ASCII names no encoding. Its text is taken for UTF-8, and its offsets are in bytes.
static bool needs_conversion(void) {
    return GetDatabaseEncoding() != PG_UTF8 && GetDatabaseEncoding() != PG_SQL_ASCII;
}

bool must_retry(spanex_status status, spanex_error **error) {
    if (status >= 0) return false;
    // On the stack, as even allocating could raise an error and leak the handle.
    char message[1024];
    const char *full = failure_message(status, *error);
    int len = pg_encoding_mbcliplen(PG_UTF8, full, message_length(full), sizeof message - 1);
    strlcpy(message, full, len + 1);
    uint64 offset = spanex_error_offset(*error);
    spanex_error_free(*error);
    *error = NULL;
    if (status == SPANEX_ERROR_CANCELLED) {
        CHECK_FOR_INTERRUPTS();
        return true;
    }
    const char *converted = pg_any_to_server(message, len, PG_UTF8);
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

static const char *read_argument(Datum value, bool is_bytea, size_t *len) {
    struct varlena *whole = PG_DETOAST_DATUM_PACKED(value);
    const char *bytes = VARDATA_ANY(whole);
    *len = VARSIZE_ANY_EXHDR(whole);
    if (is_bytea || !needs_conversion()) return bytes;
    const char *converted = pg_server_to_any(bytes, (int)*len, PG_UTF8);
    if (converted != bytes) *len = strlen(converted);
    return converted;
}

search read_search(FunctionCallInfo fcinfo) {
    bool is_bytes = is_bytea_argument(fcinfo, 0), is_bytea = is_bytea_argument(fcinfo, 1);
    search read = {.is_bytea = is_bytea, .is_converted = !is_bytea && needs_conversion()};
    size_t len;
    const char *source = read_argument(PG_GETARG_DATUM(0), is_bytes, &len);
    read.document = (const uint8_t *)read_argument(PG_GETARG_DATUM(1), is_bytea, &read.len);
    spanex_error *error = NULL;
    must_retry(pattern_cache_get(&patterns, source, len, is_bytes, &read.compiled, &error), &error);
    return read;
}

text *server_text(const char *utf8, size_t len) {
    const char *converted = needs_conversion() ? pg_any_to_server(utf8, (int)len, PG_UTF8) : utf8;
    return converted == utf8 ? cstring_to_text_with_len(utf8, (int)len) : cstring_to_text(converted);
}
