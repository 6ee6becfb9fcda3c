// The entry point, and the scalar functions.
#include "tables.h"

SQLITE_EXTENSION_INIT1

static void fail(sqlite3_context *context, outcome failure) {
    if (failure.message) sqlite3_result_error(context, failure.message, -1);
    if (failure.code == SQLITE_NOMEM) sqlite3_result_error_nomem(context);
    if (failure.code == SQLITE_INTERRUPT) sqlite3_result_error_code(context, failure.code);
    sqlite3_free(failure.message);
}

typedef spanex_status measure(pattern *, const uint8_t *, size_t, const search_settings *, uint64_t *,
                              spanex_error **);

static void release(void *compiled) { pattern_release(compiled); }

static inline void answer(sqlite3_context *context, sqlite3_value **arguments, measure *run) {
    // SQLite keeps this from row to row while the pattern is a constant.
    pattern *kept = sqlite3_get_auxdata(context, 0), *compiled = kept;
    if (!kept && sqlite3_value_type(arguments[0]) == SQLITE_NULL) return;
    if (sqlite3_value_type(arguments[1]) == SQLITE_NULL) return;
    connection *owner = sqlite3_user_data(context);
    text_or_blob document;
    uint64_t value = 0;
    outcome result = kept ? (outcome){SQLITE_OK, NULL} : read_pattern(owner, arguments[0], &compiled);
    if (!result.code) result = read_document(compiled, arguments[1], &document);
    if (!result.code) {
        spanex_error *error = NULL;
        spanex_status status = run(compiled, document.bytes, document.len, &owner->settings, &value, &error);
        result = outcome_of(status, error);
    }
    if (value > INT64_MAX)
        result = refusal("there are %llu mappings, more than an INTEGER holds", (sqlite3_uint64)value);
    if (result.code) {
        fail(context, result);
        return;
    }
    sqlite3_result_int64(context, (sqlite3_int64)value);
    if (!kept) sqlite3_set_auxdata(context, 0, pattern_retain(compiled), release);
}

static spanex_status test_match(pattern *compiled, const uint8_t *document, size_t len,
                                const search_settings *settings, uint64_t *value, spanex_error **error) {
    uint32_t matched = 0;
    spanex_status status =
        spanex_spanner_is_match(compiled->spanner, document, len, settings->options, &matched, error);
    *value = matched;
    return status;
}

static void count(sqlite3_context *context, int argument_count, sqlite3_value **arguments) {
    (void)argument_count;
    answer(context, arguments, count_mappings);
}

static void is_match(sqlite3_context *context, int argument_count, sqlite3_value **arguments) {
    (void)argument_count;
    answer(context, arguments, test_match);
}

static void memory_limit(sqlite3_context *context, int argument_count, sqlite3_value **arguments) {
    connection *owner = sqlite3_user_data(context);
    if (argument_count > 0) {
        if (sqlite3_value_numeric_type(arguments[0]) != SQLITE_INTEGER ||
            sqlite3_value_int64(arguments[0]) <= 0) {
            fail(context, refusal("the memory limit must be a whole number of bytes, above 0"));
            return;
        }
        owner->memory_limit = sqlite3_value_int64(arguments[0]);
        uint64_t bytes = (uint64_t)owner->memory_limit;
        settings_set_memory_limit(&owner->settings, bytes < SIZE_MAX ? bytes : SIZE_MAX);
    }
    sqlite3_result_int64(context, owner->memory_limit);
}

// SQLite looks for this name first, whatever the file is called.
__attribute__((visibility("default"))) int sqlite3_extension_init(sqlite3 *db, char **message,
                                                                  const sqlite3_api_routines *api) {
    enum { PURE = SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS };
    static const struct {
        const char *name;
        int arguments, flags;
        void (*run)(sqlite3_context *, int, sqlite3_value **);
    } functions[] = {
        {"spanex_count", 2, PURE, count},
        {"spanex_is_match", 2, PURE, is_match},
        {"spanex_memory_limit", 0, SQLITE_DIRECTONLY, memory_limit},
        // Not from a view or trigger, so that a stranger's database cannot lift it.
        {"spanex_memory_limit", 1, SQLITE_DIRECTONLY, memory_limit},
    };
    SQLITE_EXTENSION_INIT2(api);
    if (sqlite3_libversion_number() < 3031000) {
        *message = sqlite3_mprintf("spanex needs SQLite 3.31 or later");
        return SQLITE_ERROR;
    }
    connection *owner = connection_new(db);
    if (!owner) return SQLITE_NOMEM;
    int code = register_tables(owner);
    for (size_t i = 0; code == SQLITE_OK && i < sizeof functions / sizeof *functions; i++)
        code = sqlite3_create_function_v2(db, functions[i].name, functions[i].arguments,
                                          SQLITE_UTF8 | functions[i].flags, connection_retain(owner),
                                          functions[i].run, NULL, NULL, connection_release);
    connection_release(owner);
    return code;
}

// The name that SQLite derives from libspanex_sqlite.so, which a program may also give itself.
__attribute__((visibility("default"), alias("sqlite3_extension_init"))) int
sqlite3_spanexsqlite_init(sqlite3 *db, char **message, const sqlite3_api_routines *api);
