#include "schema.h"

#include <string.h>

// BLOB, or no type at all, keeps SQLite from turning text such as '007' into a number. HIDDEN alone would
// count as a numeric type.
#define LONG_COLUMNS                                                                                         \
    "pattern BLOB HIDDEN, document BLOB HIDDEN, \"limit\" INTEGER HIDDEN, "                                  \
    "mapping INTEGER, variable TEXT, start INTEGER, length INTEGER, text"

// Then come three for each variable.
#define WIDE_COLUMNS "document BLOB HIDDEN, \"limit\" INTEGER HIDDEN, mapping INTEGER HIDDEN"
#define VARIABLE_COLUMNS ", \"%w_start\" INTEGER HIDDEN, \"%w_length\" INTEGER HIDDEN, \"%w\""

column column_at(const pattern *wide, int number) {
    if (!wide) return (column){(column_kind)number, 0};
    if (number < 3) return (column){(column_kind)(DOCUMENT + number), 0};
    return (column){(column_kind)(START + number % 3), (size_t)number / 3 - 1};
}

outcome declare_columns(sqlite3 *db, const pattern *wide) {
    sqlite3_str *text = sqlite3_str_new(NULL);
    sqlite3_str_appendf(text, "CREATE TABLE x(%s", wide ? WIDE_COLUMNS : LONG_COLUMNS);
    for (size_t v = 0; wide && v < wide->variable_count; v++) {
        const char *name = spanex_spanner_variable_name(wide->spanner, v);
        sqlite3_str_appendf(text, VARIABLE_COLUMNS, name, name, name);
    }
    sqlite3_str_appendall(text, ")");
    char *sql = sqlite3_str_finish(text);
    int code = sql ? sqlite3_declare_vtab(db, sql) : SQLITE_NOMEM;
    sqlite3_free(sql);
    if (code != SQLITE_ERROR) return (outcome){code, NULL};
    return refusal("the variables cannot be columns (%s); rename them, or use spanex_matches",
                   sqlite3_errmsg(db));
}

// Copies what a string literal stands for, and says whether the word is exactly one.
static bool unquote(const char *word, char *out, size_t *len) {
    if (*word++ != '\'') return false;
    for (*len = 0; *word; out[(*len)++] = *word++)
        if (*word == '\'' && *++word != '\'') return !*word;
    return false;
}

outcome read_declaration(connection *owner, int count, const char *const *words, pattern **out) {
    bool is_bytes = count == 2 && !sqlite3_stricmp(words[1], "bytes");
    char *source = sqlite3_malloc64(count > 0 ? strlen(words[0]) + 1 : 1);
    if (!source) return (outcome){SQLITE_NOMEM, NULL};
    size_t len;
    outcome result;
    if (count == 1 + is_bytes && unquote(words[0], source, &len)) {
        spanex_error *error = NULL;
        spanex_status status = pattern_cache_get(&owner->patterns, source, len, is_bytes, out, &error);
        result = outcome_of(status, error);
    } else {
        result = refusal("declare the table as USING spanex('PATTERN') or USING spanex('PATTERN', bytes)");
    }
    sqlite3_free(source);
    return result;
}
